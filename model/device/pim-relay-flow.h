// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_RELAY_FLOW_H
#define PIM_RELAY_FLOW_H

#include "pim-mac-flow.h"
#include "pim-relay.h"

namespace ns3
{

namespace pim
{

/**
 * One hop of one direction of a user over a relay, with a link adaptation of its own.
 *
 * The bytes stay in the sender's queue until they have crossed both hops, and the relay holds the
 * first of them. So order is kept, a lost second hop is repeated without the first, and the direct
 * link can take over at any time.
 */
class RelayFlow : public MacFlow
{
  public:
    /**
     * @param direct the same user's flow without the relay
     * @param relay outlives this object
     * @param first the hop to the relay if this is the hop from it, or else null
     */
    RelayFlow(const MacFlow& direct, PimRelay& relay, const RelayFlow* first);

    /** @return the first bytes of the queue, which the relay has decoded */
    uint64_t GetHeldBytes() const;

    /** Also forgets a little of the interference, which only a transport block could measure. */
    void RelaxMargin() override;

    std::vector<double> externalW; //!< What the last block met from other cells, in each subband.

  private:
    uint64_t GetBytes() const override;
    uint64_t GetSkippedBytes() const override;
    void Deliver(const TransportBlock& block) const override;
    void Settle(const TransportBlock& block) override;

    /** @return the bytes that have left the queue since it was made */
    uint64_t GetDepartedBytes() const;

    PimRelay* m_relay;
    const RelayFlow* m_first;
    uint64_t m_decodedUntil{0}; //!< Counted as the departed bytes are. Only the first hop has it.
};

} // namespace pim

} // namespace ns3

#endif // PIM_RELAY_FLOW_H

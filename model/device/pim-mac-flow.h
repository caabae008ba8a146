// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_MAC_FLOW_H
#define PIM_MAC_FLOW_H

#include "pim-link-adaptation.h"
#include "pim-net-device.h"

#include "ns3/pim-flow.h"

#include <optional>

namespace ns3
{

namespace pim
{

/** One direction of one user: its queue, its link adaptation, and the block that is on the air. */
class MacFlow : public Flow
{
  public:
    /**
     * @param queue the sender's
     * @param lane in that queue
     * @param blank the user and the direction of its blocks
     */
    MacFlow(PimNetDevice* sender,
            PimNetDevice* receiver,
            PimTxQueue* queue,
            size_t lane,
            const LinkAdaptation& adaptation,
            const PimBlock& blank,
            double frameSymbols);

    bool HasData() const override;
    Backlog GetBacklog() const override;
    double GetRate(const std::vector<double>& sinrs, double symbols) const override;
    double GetSufficientSinr(double rate, double symbols) const override;
    double GetMinSinr() const override;
    double GetMargin() const override;
    void RelaxMargin() override;
    void Flush() override;

    /** @return the bytes that wait, if both ends have power */
    uint64_t GetBytes() const;

    /** @return the bits of a block that empties the queue */
    double GetBitsToEmpty() const;

    /** @return whether other signals left the last block an SINR that no margin would have saved */
    bool WasJammed() const;

    PimNetDevice* sender;
    PimNetDevice* receiver;
    PimTxQueue* queue;
    size_t lane;
    LinkAdaptation adaptation;
    PimBlock block;
    double blockSymbols{0};
    bool couldBeFaster{false};
    bool wasFull{false}; //!< The queue, when its last block ended.

  private:
    double m_frameSymbols;
    mutable std::optional<double> m_minSinr; //!< Without the margin.
};

} // namespace pim

} // namespace ns3

#endif // PIM_MAC_FLOW_H

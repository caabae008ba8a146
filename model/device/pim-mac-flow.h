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

/** One direction of one user: its queue and its link adaptation. */
class MacFlow : public Flow
{
  public:
    /**
     * @param queue the sender's
     * @param lane in that queue
     */
    MacFlow(PimNetDevice* sender,
            PimNetDevice* receiver,
            PimTxQueue* queue,
            size_t lane,
            const LinkAdaptation& adaptation,
            double frameSymbols);

    bool HasData() const override;
    Backlog GetBacklog() const override;
    double GetTxPowerW() const override;
    double GetNoiseW() const override;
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

    /** @return whether other signals left a transport block an SINR that no margin would have saved
     */
    bool WasJammed(const PimBlock& block) const;

    PimNetDevice* sender;
    PimNetDevice* receiver;
    PimTxQueue* queue;
    size_t lane;
    LinkAdaptation adaptation;
    double txPowerW{0};
    double noiseW{0};
    bool wasFull{false}; //!< The queue, when its last block ended.

  private:
    double m_frameSymbols;
    mutable std::optional<double> m_minSinr; //!< Without the margin.
};

} // namespace pim

} // namespace ns3

#endif // PIM_MAC_FLOW_H

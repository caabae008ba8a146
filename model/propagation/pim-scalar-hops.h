// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SCALAR_HOPS_H
#define PIM_SCALAR_HOPS_H

#include "pim-path-loss.h"

#include <map>

namespace ns3
{

namespace pim
{

/** The hops that a link model without geometry leaves to a PropagationLossModel. */
class ScalarHops
{
  public:
    explicit ScalarHops(Ptr<PropagationLossModel> chain)
        : m_chain(chain)
    {
    }

    /** @return as many streams as the loss model takes */
    int64_t AssignStreams(int64_t stream);

    /** Asks the loss model anew. @return one gain for all antennas */
    PimMatrix GetGains(const PimHopEnd& from, const PimHopEnd& to, double carrierHz);

  private:
    Ptr<PropagationLossModel> m_chain;
    DrawSource m_draws;
    std::map<HopKey, PathLoss> m_losses;
    WarnOnce m_warn;
};

} // namespace pim

} // namespace ns3

#endif // PIM_SCALAR_HOPS_H

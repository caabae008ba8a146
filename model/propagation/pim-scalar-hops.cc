// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-scalar-hops.h"

#include "ns3/pim-error.h"

#include <algorithm>

namespace ns3
{

namespace pim
{

int64_t
ScalarHops::AssignStreams(int64_t stream)
{
    m_losses.clear();
    m_draws.AssignStreams(stream); // If the model takes none, what is drawn here has no effect.
    return m_chain->AssignStreams(stream);
}

PimMatrix
ScalarHops::GetGains(const PimHopEnd& from, const PimHopEnd& to, double carrierHz)
{
    const HopQuery hop{from, to, carrierHz, m_warn};
    PathLoss& loss = m_losses.try_emplace(GetSiteKey(from, to), m_draws, from, to).first->second;
    loss.Ask(nullptr, m_chain, hop);
    const double amplitude =
        loss.GetAmplitudeAt1m() / GetMobility(from)->GetDistanceFrom(GetMobility(to));
    if (!std::isfinite(amplitude))
    {
        throw PimError("The PropagationLossModel gives a gain of ",
                       20 * std::log10(amplitude),
                       " dB between nodes ",
                       from.node->GetId(),
                       " and ",
                       to.node->GetId(),
                       ". Check its attributes.");
    }
    PimMatrix gains(to.offsets.size(), from.offsets.size());
    std::fill_n(gains.GetData(), to.offsets.size() * from.offsets.size(), amplitude);
    return gains;
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-unserved.h"

#include "pim-algebra.h"

#include <algorithm>
#include <cmath>
#include <sstream>

namespace ns3
{

namespace pim
{

namespace
{

/** A flow that could carry nothing even with the whole power. */
void
ExplainNoCandidate(std::ostream& text,
                   const ControlSetup& setup,
                   const ReachMonitor& reach,
                   const Schedule& schedule,
                   bool usesPilots,
                   const Allocation& allocation)
{
    const bool uplink = schedule.demand.uplink;
    const uint32_t user = allocation.user;
    const Flow& flow = *setup.flows[uplink][user];
    const std::vector<double> snrs = GetRowPowers(schedule.gains, user);
    if (flow.GetRate(snrs, setup.GetSymbols(setup.frame)) > 0)
    {
        text << "no airtime: the " << schedule.symbols << " symbols that are left hold no byte";
    }
    else if (reach.AwaitsMirror(uplink, user))
    {
        text << "waiting for the mirror: ";
        if (allocation.aimedRate > 0)
        {
            text << "turned to it, the mirror would give " << allocation.aimedRate << " bit/s/Hz";
        }
        else
        {
            text << "the search for its beam is not over";
        }
    }
    else if (usesPilots && schedule.demand.scales.front()[user] == 0)
    {
        text << "no estimate: its pilots are lost in the noise";
    }
    else
    {
        text << "out of reach: the whole power gives an SINR of "
             << 10 * std::log10(GetMeanRowPower(schedule.gains, user)) << " dB, and "
             << 10 * std::log10(flow.GetMinSinr()) << " dB are needed";
    }
}

/** A candidate that the scheduler passed over. */
void
ExplainNotGranted(std::ostream& text, const Schedule& schedule, const PimCandidate& candidate)
{
    if (candidate.beamShare < LEAST_SHARE_IN_BEAM)
    {
        text << "waiting for the mirror: it has " << candidate.beamShare
             << " of the rate of a beam of its own, and is ";
    }
    text << "not selected, in favour of "
         << (schedule.set.empty() ? "nobody" : NameUsers(GetUsers(schedule.set)));
    if (candidate.urgency < 1)
    {
        text << "; its data would not fill the frame";
    }
}

/** A user that was granted, and that the planner left out. */
void
ExplainLeftOut(std::ostream& text, const Schedule& schedule, uint32_t user)
{
    const auto& exclusions = schedule.exclusions;
    const auto isOwn = [user](const Exclusion& exclusion) { return exclusion.user == user; };
    switch (std::find_if(exclusions.begin(), exclusions.end(), isOwn)->cause)
    {
    case Exclusion::MIN_RATE_INFEASIBLE:
        text << "minimum rate infeasible: the power does not suffice for the minimum rates of "
             << NameUsers(GetUsers(schedule.set));
        break;
    case Exclusion::NOT_SEPARABLE:
        text << "not separable: its channel depends on those of the other granted users";
        break;
    case Exclusion::NO_POWER:
        text << "no power from water-filling: the other streams gain more from it";
        break;
    case Exclusion::BELOW_LOWEST_MCS:
        text << "below the lowest MCS: beside the other streams, its own would carry nothing";
        break;
    }
}

} // namespace

std::string
ExplainUnserved(const ControlSetup& setup,
                const ReachMonitor& reach,
                const Schedule& schedule,
                bool usesPilots,
                uint32_t user)
{
    const auto& allocations = schedule.allocations;
    const auto allocation =
        std::find_if(allocations.begin(), allocations.end(), [user](const Allocation& other) {
            return other.user == user;
        });
    std::ostringstream text;
    text.precision(3);
    if (allocation == allocations.end())
    {
        text << "waiting for the mirror: the downlink's users are in the beam, and have the frame";
    }
    else if (!allocation->candidate)
    {
        ExplainNoCandidate(text, setup, reach, schedule, usesPilots, *allocation);
    }
    else if (!allocation->isGranted)
    {
        ExplainNotGranted(text, schedule, *allocation->candidate);
    }
    else
    {
        ExplainLeftOut(text, schedule, user);
    }
    return text.str();
}

} // namespace pim

} // namespace ns3

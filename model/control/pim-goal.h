// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_GOAL_H
#define PIM_GOAL_H

#include "ns3/pim-solver.h"

#include <vector>

namespace ns3
{

namespace pim
{

/** What an objective owes to one user. Rates are in bit/s/Hz, and time is in frames. */
struct Claim
{
    /** Its weight; under least power, the rate that it needs if it is served in every frame. */
    double weight{0};

    double bestSnr{0};  //!< Of the whole power, with the mirror turned to it.
    double bestRate{0}; //!< That this gives: as a capacity, but under least power as an MCS.
    double lead{0};     //!< What it has been delivered beyond its due, over its weight.

    // Under least power, if the users were served one at a time:
    double timeShare{0};
    double meanPower{0}; //!< Over all time, as a share of the budget.
};

/** What a downlink is planned for, in a frame or an interval. The sum rate needs none of it. */
struct Goal
{
    PimObjective objective{PimObjective::SUM_RATE};
    PimPowerModel powerModel{};  //!< All that is fixed is in its staticPowerW.
    std::vector<Claim> claims{}; //!< By user.

    /** The candidates around whom a set may be formed, the one that is furthest behind first. */
    std::vector<uint32_t> leaders{};

    double leadFrames{1}; //!< A user that leads by so many frames of service gets 1/e of its share.
    double pace{1};       //!< Under least power, the factor on all rates that makes up for errors.
    double worth{1};      //!< Of an ordinary plan, beside the uplink's weighted sum rate.

    /** The weighted rate for each watt over the recent frames; 0 if each frame stands alone. */
    double meanEfficiency{0};

    bool IsSumRate() const
    {
        return objective == PimObjective::SUM_RATE;
    }

    /** @return whether the objective may leave power unspent on a user that has more data */
    bool SavesPower() const
    {
        return objective == PimObjective::MIN_POWER || objective == PimObjective::EFFICIENCY;
    }
};

} // namespace pim

} // namespace ns3

#endif // PIM_GOAL_H

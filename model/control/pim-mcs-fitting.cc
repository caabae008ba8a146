// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-mcs-fitting.h"

#include "pim-flow.h"

#include <cmath>

namespace ns3
{

namespace pim
{

namespace
{

/** SINRs up to so many dB above and below the solver's are tried. */
constexpr int FITTING_RANGE_DB = 10;

/** A rate that is exactly an MCS's must not be rounded up to the next. */
constexpr double JUST_BELOW = 1 - 1e-9;

double
SumGoalRates(const ScheduledSet& set, const StreamPlan& plan)
{
    double rate = 0;
    for (const Member& member : set)
    {
        rate += member.goalWeight * GetUserRate(plan, member);
    }
    return rate;
}

} // namespace

StreamPlan
FitToRateModel(const Demand& demand,
               PimPrecoder precoder,
               const std::vector<PimMatrix>& gains,
               const ScheduledSet& set,
               StreamPlan plan)
{
    if (plan.users.empty())
    {
        return plan;
    }
    // One step of Dinkelbach's method: at this price of power, each user can choose for itself.
    // The price is that of the whole run. A frame's own ratio would spend most in fades.
    const double consumedW =
        demand.goal.powerModel.GetConsumedW(GetPlanPower(plan) * demand.txPowersW.front(), 0, 0);
    const double efficiency = demand.goal.meanEfficiency > 0 ? demand.goal.meanEfficiency
                                                             : SumGoalRates(set, plan) / consumedW;
    const double price =
        efficiency * demand.txPowersW.front() / demand.goal.powerModel.amplifierEfficiency;
    const std::vector<double> powers = GetMeanStreamPowers(plan);
    double spare = 1 - GetPlanPower(plan);
    ScheduledSet fitted;
    bool hasMoved = false;
    for (const UserStreams& own : plan.users)
    {
        const Flow& flow = *(*demand.flows)[own.user];
        const double sinr = std::expm1(M_LN2 * GetCapacity(own.sinrs));
        const double cost = powers[fitted.size()] / sinr;
        Member& member = fitted.emplace_back(*Find(set, own.user));
        double bestSinr = sinr;
        double bestGain = member.goalWeight * member.getRate(own.sinrs) - price * cost * sinr;
        for (int db = -FITTING_RANGE_DB; db <= FITTING_RANGE_DB; ++db)
        {
            const double rate =
                member.getRate(std::vector(gains.size(), sinr * std::pow(10, db / 10.0)));
            const double needed =
                rate > 0 ? flow.GetSufficientSinr(rate * JUST_BELOW, demand.blockSymbols) : 0;
            const double gain = member.goalWeight * rate - price * cost * needed;
            if (rate > 0 && gain > bestGain && cost * (needed - sinr) <= spare)
            {
                bestSinr = needed;
                bestGain = gain;
                hasMoved = true;
            }
        }
        spare -= cost * (bestSinr - sinr);
        member.minRate = std::log2(1 + bestSinr);
    }
    if (!hasMoved)
    {
        return plan;
    }
    Demand leastPower = demand;
    leastPower.goal.objective = PimObjective::MIN_POWER;
    StreamPlan other = MakePlan(leastPower, precoder, gains, fitted);
    const auto getGain = [&](const StreamPlan& tried) {
        return SumGoalRates(set, tried) - price * GetPlanPower(tried);
    };
    const bool isBetter = other.users.size() == plan.users.size() && getGain(other) > getGain(plan);
    return isBetter ? std::move(other) : std::move(plan);
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-goal-selection.h"

#include "pim-flow.h"
#include "pim-planner.h"
#include "pim-user-selection.h"

#include "ns3/pim-equal-rates.h"

#include <cmath>
#include <numeric>
#include <utility>

namespace ns3
{

namespace pim
{

namespace
{

/** The search ends when so many further users in a row have added nothing. */
constexpr size_t FRUITLESS_STEPS = 2;

/** Emptying a short queue counts as this share of a frame, so the others give that much for it. */
constexpr double EMPTYING_WORTH = 0.1;

/** A user that leads by more of Goal::leadFrames than this is not served. */
constexpr double MAX_LEAD = 3;

/** Of a plan or a grant, beside one for the user that is furthest behind. */
constexpr double LATER_USER_FACTOR = 1e-3;

/** One user's part in a set. Powers are shares of the budget. */
struct Part
{
    const PimCandidate* candidate;
    double cost;      //!< The power for an SINR of 1.
    double weight{0}; //!< As Member::goalWeight.
    double sinr{0};
};

using Parts = std::vector<Part>;

const Claim&
GetClaim(const Goal& goal, const Part& part)
{
    return goal.claims[part.candidate->user];
}

double
GetPower(const Parts& parts)
{
    return std::accumulate(parts.begin(), parts.end(), 0.0, [](double sum, const Part& part) {
        return sum + part.cost * part.sinr;
    });
}

/** @return the share of the time that a set has under least power: that of its members together */
double
GetTimeShare(const Goal& goal, const Parts& parts)
{
    double share = 0;
    for (const Part& part : parts)
    {
        const Claim& claim = GetClaim(goal, part);
        share += claim.timeShare * part.weight / claim.weight;
    }
    return share;
}

/** @return the SINR that a member needs under least power; far more beyond its best rate */
double
GetNominalSinr(const Goal& goal, const Part& part, double timeShare)
{
    const double rate = part.weight / timeShare;
    const double excess = std::max(rate - GetClaim(goal, part).bestRate, 0.0);
    return std::expm1(M_LN2 * std::min(rate + 8 * excess, 400.0));
}

/** @return how many frames of serving its members one at a time a frame of this set replaces */
double
GetSpeedUp(const Goal& goal, const Parts& parts)
{
    double sum = 0;
    for (const Part& part : parts)
    {
        const Claim& claim = GetClaim(goal, part);
        const double progress = std::log1p(part.sinr) / (M_LN2 * claim.bestRate);
        const bool empties = part.sinr > 0.999 * part.candidate->maxSinr;
        sum += std::min(part.weight / claim.weight, 1.0) *
               std::max(progress, empties ? EMPTYING_WORTH : 0);
    }
    return sum;
}

/** @param amplifiersW as GetWorth takes it @return what GetWorth says, but for Goal::worth */
double
Assess(const Demand& demand, Parts parts, double amplifiersW)
{
    const Goal& goal = demand.goal;
    if (goal.objective == PimObjective::MAX_MIN)
    {
        return GetSpeedUp(goal, parts);
    }
    const PimPowerModel& model = goal.powerModel;
    const double budgetW = demand.txPowersW.front();
    double sum = 0;
    if (goal.objective == PimObjective::EFFICIENCY)
    {
        for (const Part& part : parts)
        {
            sum += part.weight * std::log1p(part.sinr) / M_LN2;
        }
        return sum / (model.GetConsumedW(GetPower(parts) * budgetW, 0, 0) + amplifiersW);
    }
    const double timeShare = GetTimeShare(goal, parts);
    for (Part& part : parts)
    {
        const Claim& claim = GetClaim(goal, part);
        part.sinr = GetNominalSinr(goal, part, timeShare);
        sum += claim.meanPower * part.weight / claim.weight;
    }
    const double power = GetPower(parts) + amplifiersW * model.amplifierEfficiency / budgetW;
    return std::log1p(sum / (timeShare * power)) / M_LN2;
}

/** @param[out] costs of the parts @return what they ask for, as the solver's allocators take it */
solver::Demands
ListDemands(const Parts& parts, std::vector<double>& costs)
{
    solver::Demands demands;
    for (const Part& part : parts)
    {
        demands.weights.push_back(part.weight);
        demands.minSinrs.push_back(0);
        demands.maxSinrs.push_back(part.candidate->maxSinr);
        costs.push_back(part.cost);
    }
    return demands;
}

void
SetSinrs(Parts& parts, const std::vector<double>& sinrs)
{
    for (size_t i = 0; i < parts.size(); ++i)
    {
        parts[i].sinr = sinrs[i];
    }
}

/** Gives each part the same rate for its weight, as far as it can use that. */
void
EqualizeRates(Parts& parts)
{
    std::vector<double> costs;
    const solver::Demands demands = ListDemands(parts, costs);
    solver::EqualRates equalRates(demands);
    equalRates.Fill(costs, [&costs](const std::vector<double>& sinrs) {
        return std::inner_product(costs.begin(), costs.end(), sinrs.begin(), 0.0);
    });
    SetSinrs(parts, equalRates.GetSinrs());
}

/** Dinkelbach's method: each ratio is the price of power in the next water-filling. */
void
MaximizeEfficiency(const Demand& demand, Parts& parts)
{
    std::vector<double> costs;
    const solver::Demands demands = ListDemands(parts, costs);
    solver::WaterFilling waterFilling(demands);
    const double budgetW = demand.txPowersW.front() / demand.goal.powerModel.amplifierEfficiency;
    double ratio = 0;
    for (double before = -1; ratio > 1.001 * before;)
    {
        waterFilling.Fill(costs, M_LN2 * ratio * budgetW);
        SetSinrs(parts, waterFilling.GetReceived());
        before = std::exchange(ratio, Assess(demand, parts, 0));
    }
}

/** Gives the parts their weights. The first is the leader. @return whether all may be served */
bool
Weigh(const Goal& goal, Parts& parts)
{
    // What a frame adds to a lead: a frame under least power, and else about the slowest one's
    // rate.
    double leadPerFrame = goal.objective == PimObjective::MAX_MIN ? INFINITY : 1;
    for (size_t i = 0; goal.objective == PimObjective::MAX_MIN && i < parts.size(); ++i)
    {
        const Claim& claim = GetClaim(goal, parts[i]);
        leadPerFrame = std::min(leadPerFrame, claim.bestRate / claim.weight);
    }
    for (Part& part : parts)
    {
        const Claim& claim = GetClaim(goal, part);
        if (goal.objective == PimObjective::EFFICIENCY)
        {
            const PimCandidate& candidate = *part.candidate;
            part.weight = claim.weight * GetShortfallFactor(candidate) *
                          (candidate.shortfall > 0 ? GetBeamFactor(candidate) : 1);
            continue;
        }
        const double lead =
            (claim.lead - GetClaim(goal, parts.front()).lead) / (goal.leadFrames * leadPerFrame);
        part.weight = lead > MAX_LEAD ? 0 : claim.weight * std::exp(std::min(-lead, 1.0));
    }
    return std::all_of(parts.begin(), parts.end(), [](const Part& part) {
        return part.weight > 0;
    });
}

/** Gives the parts their SINRs, and raises their costs by the leakage. @return what they are worth
 */
double
ShareOut(const Demand& demand, Parts& parts)
{
    const Goal& goal = demand.goal;
    if (!Weigh(goal, parts))
    {
        return 0;
    }
    const double othersShare = 1 - 1.0 / parts.size();
    double power = 1;
    if (goal.objective == PimObjective::MIN_POWER)
    {
        // The power P must also overcome its own leakage: P = alone + leaked·P.
        const double timeShare = GetTimeShare(goal, parts);
        double leaked = 0;
        for (Part& part : parts)
        {
            part.sinr = GetNominalSinr(goal, part, timeShare);
            leaked += part.cost * part.sinr * part.candidate->leakage * othersShare;
        }
        power = GetPower(parts) / std::max(1 - leaked, 1e-6);
    }
    else if (goal.objective == PimObjective::EFFICIENCY)
    {
        MaximizeEfficiency(demand, parts);
        power = GetPower(parts);
    }
    bool leaks = false;
    for (Part& part : parts)
    {
        part.cost *= 1 + part.candidate->leakage * othersShare * power;
        leaks = leaks || part.candidate->leakage > 0;
    }
    if (goal.objective == PimObjective::MAX_MIN)
    {
        EqualizeRates(parts);
    }
    else if (goal.objective == PimObjective::EFFICIENCY && leaks)
    {
        MaximizeEfficiency(demand, parts);
    }
    const auto carries = [&goal](const Part& part) {
        const double least = part.candidate->minSinr;
        return goal.objective == PimObjective::MIN_POWER
                   ? part.cost * least <= 1
                   : part.sinr >= std::min(least, part.candidate->maxSinr);
    };
    // A candidate alone is known to carry data, if only at a power that is not the most efficient.
    const bool isSure =
        parts.size() == 1 && parts.front().cost * parts.front().candidate->minSinr <= 1.01;
    return isSure || std::all_of(parts.begin(), parts.end(), carries) ? Assess(demand, parts, 0)
                                                                      : 0;
}

/** @return the best of the sets that adding one user at a time leads through */
Parts
GrowSet(const Demand& demand, const std::vector<PimMatrix>& gains)
{
    const std::vector<PimCandidate>& candidates = demand.candidates;
    UserSelection selection(candidates, gains);
    Parts chosen;
    const auto tryOut = [&](size_t index, Parts& parts) {
        if (!selection.IsSeparable(index))
        {
            return 0.0;
        }
        parts = chosen;
        parts.push_back({&candidates[index], 0});
        const std::vector<double> costs = selection.GetMeanCosts(index);
        for (size_t i = 0; i < parts.size(); ++i)
        {
            parts[i].cost = costs[i];
        }
        return ShareOut(demand, parts);
    };
    Parts best;
    double bestWorth = 0;
    Parts parts;
    for (uint32_t user : demand.goal.leaders)
    {
        const size_t index = Find(candidates, user) - candidates.data();
        if ((bestWorth = tryOut(index, parts)) > 0)
        {
            selection.Choose(index);
            best = chosen = parts;
            break;
        }
    }
    const bool goesOn = !chosen.empty() || demand.goal.objective == PimObjective::EFFICIENCY;
    while (goesOn && chosen.size() < best.size() + FRUITLESS_STEPS)
    {
        Parts next;
        double nextWorth = 0;
        for (size_t index = 0; index < candidates.size(); ++index)
        {
            if (const double worth = tryOut(index, parts); worth > nextWorth)
            {
                next = parts;
                nextWorth = worth;
            }
        }
        if (next.empty())
        {
            break;
        }
        selection.Choose(next.back().candidate - candidates.data());
        chosen = std::move(next);
        if (nextWorth > bestWorth)
        {
            best = chosen;
            bestWorth = nextWorth;
        }
    }
    return best;
}

/** @return the capacity at which a transport block delivers this rate */
double
GetTargetCapacity(const Demand& demand, uint32_t user, double rate)
{
    const Flow& flow = *(*demand.flows)[user];
    const double symbols = demand.blockSymbols;
    const double sinr = flow.GetSufficientSinr(rate + flow.GetOverheadBits() / symbols, symbols);
    return std::log2(1 + std::max(sinr, flow.GetMinSinr()));
}

} // namespace

ScheduledSet
SelectForGoal(const Demand& demand, const std::vector<PimMatrix>& gains)
{
    const Goal& goal = demand.goal;
    if (demand.candidates.empty() || goal.pace == 0)
    {
        return {};
    }
    const Parts parts = GrowSet(demand, gains);
    ScheduledSet set;
    for (const Part& part : parts)
    {
        Member& member = set.emplace_back(Member{*part.candidate});
        member.goalWeight = part.weight;
        member.minRate = 0;
        // This weight only says whose beam is worth a trial.
        if (goal.objective == PimObjective::EFFICIENCY)
        {
            member.weight = goal.worth * part.weight /
                            goal.powerModel.GetConsumedW(demand.txPowersW.front(), 0, 0);
            continue;
        }
        member.weight = goal.worth / GetClaim(goal, part).bestRate *
                        (member.user == goal.leaders.front() ? 1 : LATER_USER_FACTOR);
        if (goal.objective == PimObjective::MIN_POWER)
        {
            const double rate = goal.pace * part.weight / GetTimeShare(goal, parts);
            member.minRate = GetTargetCapacity(demand, member.user, rate);
        }
    }
    std::sort(set.begin(), set.end(), [](const auto& a, const auto& b) { return a.user < b.user; });
    return set;
}

double
GetWorth(const Demand& demand, const ScheduledSet& set, const StreamPlan& plan, double amplifiersW)
{
    const Goal& goal = demand.goal;
    if (goal.IsSumRate() || plan.users.empty())
    {
        return std::accumulate(set.begin(), set.end(), 0.0, [&](double sum, const Member& member) {
            return sum + member.weight * GetUserRate(plan, member);
        });
    }
    const std::vector<double> powers = GetMeanStreamPowers(plan);
    Parts parts;
    for (const UserStreams& own : plan.users)
    {
        const Member* member = Find(set, own.user);
        const double sinr = std::expm1(M_LN2 * GetCapacity(own.sinrs));
        parts.push_back({member, powers[parts.size()] / sinr, member->goalWeight, sinr});
    }
    const bool isDue = goal.leaders.empty() || HasStream(plan, goal.leaders.front());
    return goal.worth * Assess(demand, parts, amplifiersW) * (isDue ? 1 : LATER_USER_FACTOR);
}

} // namespace pim

} // namespace ns3

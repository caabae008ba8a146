// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-planner.h"

#include "pim-algebra.h"
#include "pim-stream-alignment.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

namespace ns3
{

namespace pim
{
namespace
{

/** No power reaches this rate, and the solver takes no more. */
constexpr double MAX_MIN_RATE = 200;

constexpr double MAX_WEIGHT_GAP = 100;
constexpr double MIN_WEIGHT_SHARE = 1e-25;
constexpr int LEAKAGE_PASSES = 4;

/** Beside so much static power, it is efficient to send with the whole budget. */
constexpr double MAX_STATIC_OVER_BUDGET = 1e3;

/** Why each user was last removed from a plan. */
using Causes = std::map<uint32_t, Exclusion::Cause>;

/** @return the power of each column of a precoder */
std::vector<double>
GetStreamPowers(const PimMatrix& precoder)
{
    std::vector<double> powers(precoder.GetColumns());
    for (size_t antenna = 0; antenna < precoder.GetRows(); ++antenna)
    {
        for (size_t stream = 0; stream < powers.size(); ++stream)
        {
            powers[stream] += std::norm(precoder(antenna, stream));
        }
    }
    return powers;
}

/** @return for each member, the sum of the values of its streams */
std::vector<double>
SumByMember(const ScheduledSet& set, const std::vector<double>& values)
{
    std::vector<double> sums;
    sums.reserve(set.size());
    auto first = values.begin();
    for (const Member& member : set)
    {
        sums.push_back(std::accumulate(first, first + member.CountStreams(), 0.0));
        first += member.CountStreams();
    }
    return sums;
}

/** @param leaked what leakage adds to each stream's noise */
std::vector<double>
GetDownlinkSinrs(const PimMatrix& rows, const PimMatrix& precoder, std::vector<double> leaked)
{
    const size_t streams = rows.GetRows();
    PimMatrix received = MultiplyMatrices(rows, precoder);
    for (size_t stream = 0; stream < streams; ++stream)
    {
        const double wanted = std::norm(received(stream, stream));
        received(stream, stream) = 0;
        leaked[stream] = wanted / (1 + leaked[stream] + GetRowPower(received, stream));
    }
    return leaked;
}

/** Rates that the budget cannot give under least power all fall short by the same factor. */
PimSolution
PrecodeWithinBudget(const PimProblem& problem)
{
    PimSolution solution = Precode(problem);
    if (problem.objective != PimObjective::MIN_POWER || solution.status != PimStatus::INFEASIBLE)
    {
        return solution;
    }
    PimProblem shared = problem;
    shared.objective = PimObjective::MAX_MIN;
    shared.weights = std::exchange(shared.minRates, {});
    for (size_t i = 0; i < shared.weights.size(); ++i)
    {
        shared.maxSinrs[i] = std::expm1(M_LN2 * shared.weights[i]);
    }
    return Precode(shared);
}

/**
 * A stream's leakage grows with the power of the others. The first pass assumes the whole budget;
 * where the users need less, further passes lower the powers and the leakage together. An objective
 * that saves power raises both from below instead. A user's own
 * streams do not count, since its combiner separates them.
 */
PimSolution
PrecodeDownlink(const Demand& demand,
                PimPrecoder precoder,
                const std::vector<PimMatrix>& gains,
                const ScheduledSet& set)
{
    PimProblem problem;
    problem.precoder = precoder;
    SetUsers(problem, demand, set);
    const std::vector<uint32_t> rows = GetStreamRows(set);
    const std::vector<PimMatrix> shares = AlignStreams(demand, precoder, gains, set);
    for (size_t subband = 0; subband < gains.size(); ++subband)
    {
        problem.subbands.push_back({{},
                                    {},
                                    shares.empty()
                                        ? SelectRows(gains[subband], rows)
                                        : MultiplyMatrices(shares[subband], gains[subband])});
    }
    std::vector<double> worst;
    for (const Member& member : set)
    {
        worst.insert(worst.end(), member.CountStreams(), set.size() > 1 ? member.leakage : 0);
    }
    if (*std::max_element(worst.begin(), worst.end()) == 0)
    {
        return PrecodeWithinBudget(problem);
    }

    const bool isFromBelow = demand.goal.SavesPower();
    if (isFromBelow)
    {
        worst.assign(worst.size(), 0);
    }
    std::vector<std::vector<double>> leaked(gains.size(), worst);
    PimSolution solution;
    bool hasSpare = true;
    for (int pass = 0; pass < LEAKAGE_PASSES && hasSpare; ++pass)
    {
        PimProblem noisier = problem;
        for (size_t subband = 0; subband < gains.size(); ++subband)
        {
            for (size_t i = 0; i < rows.size(); ++i)
            {
                ScaleRow(noisier.subbands[subband].hd, i, 1 / std::sqrt(1 + leaked[subband][i]));
            }
        }
        solution = PrecodeWithinBudget(noisier);
        if (solution.status != PimStatus::OK)
        {
            break;
        }
        for (size_t subband = 0; subband < gains.size(); ++subband)
        {
            const std::vector<double> powers = GetStreamPowers(solution.precoders[subband]);
            const double total = std::accumulate(powers.begin(), powers.end(), 0.0);
            hasSpare = isFromBelow || (hasSpare && total < FULL_POWER_SHARE);
            const std::vector<double> ownPowers = SumByMember(set, powers);
            auto next = leaked[subband].begin();
            for (size_t i = 0; i < set.size(); ++i)
            {
                next = std::fill_n(next,
                                   set[i].CountStreams(),
                                   set[i].leakage * (total - ownPowers[i]));
            }
            solution.sinrs[subband] = GetDownlinkSinrs(problem.subbands[subband].hd,
                                                       solution.precoders[subband],
                                                       leaked[subband]);
        }
    }
    return solution;
}

/** @return the streams of each member, from SINRs that are listed by subband */
std::vector<UserStreams>
MakeStreams(const ScheduledSet& set, const std::vector<std::vector<double>>& sinrs)
{
    std::vector<UserStreams> users(set.size());
    size_t stream = 0;
    for (size_t i = 0; i < set.size(); ++i)
    {
        users[i].user = set[i].user;
        users[i].count = set[i].CountStreams();
        users[i].sinrs.reserve(users[i].count * sinrs.size());
        for (const size_t end = stream + users[i].count; stream < end; ++stream)
        {
            for (const std::vector<double>& subband : sinrs)
            {
                users[i].sinrs.push_back(subband[stream]);
            }
        }
    }
    return users;
}

/** A user's streams share its power equally, as in NR. */
StreamPlan
PlanUplink(const Demand& demand, const std::vector<PimMatrix>& gains, const ScheduledSet& set)
{
    const std::vector<uint32_t> rows = GetStreamRows(set);
    std::vector<double> leakages;
    std::vector<double> amplitudes;
    for (const Member& member : set)
    {
        const size_t count = member.CountStreams();
        leakages.insert(leakages.end(), count, member.leakage / count);
        amplitudes.insert(amplitudes.end(), count, 1 / std::sqrt(count));
    }
    StreamPlan plan;
    std::vector<std::vector<double>> sinrs;
    const std::vector<PimMatrix> shares = AlignStreams(demand, PimPrecoder::WMMSE, gains, set);
    for (size_t subband = 0; subband < gains.size(); ++subband)
    {
        PimMatrix streams = shares.empty() ? SelectRows(gains[subband], rows)
                                           : MultiplyMatrices(shares[subband], gains[subband]);
        if (!shares.empty())
        {
            plan.precoders.push_back(Transpose(shares[subband]));
        }
        for (size_t i = 0; rows.size() > set.size() && i < rows.size(); ++i)
        {
            ScaleRow(streams, i, amplitudes[i]);
        }
        plan.combiners.push_back(MakeCombiners(streams, leakages, sinrs.emplace_back()));
    }
    plan.users = MakeStreams(set, sinrs);
    return plan;
}

/** Takes a member's weakest stream away. The one before takes over what that was to carry. */
void
DropLastStream(Member& member)
{
    const double minRate = member.streams.back().minRate;
    member.streams.pop_back();
    member.streams.back().minRate += minRate;
    for (Member::Stream& stream : member.streams)
    {
        stream.maxSinr = member.maxSinr;
    }
    if (member.streams.size() == 1)
    {
        member.streams.clear();
    }
}

/**
 * Further streams make the nulls costlier. If all users can be served without them, they are given
 * up one by one, the weakest first.
 */
PimSolution
PrecodeOrDropStreams(const Demand& demand,
                     PimPrecoder precoder,
                     const std::vector<PimMatrix>& gains,
                     ScheduledSet& set)
{
    PimSolution solution = PrecodeDownlink(demand, precoder, gains, set);
    if (solution.status == PimStatus::OK || GetStreamRows(set).size() == set.size() ||
        PrecodeDownlink(demand, precoder, gains, KeepFirstStreams(set)).status != PimStatus::OK)
    {
        return solution;
    }
    const auto getLastPower = [&gains](const Member& member) {
        return member.streams.empty() ? INFINITY
                                      : GetMeanRowPower(gains, member.streams.back().row);
    };
    while (solution.status != PimStatus::OK)
    {
        DropLastStream(*std::min_element(set.begin(), set.end(), [&](const auto& a, const auto& b) {
            return getLastPower(a) < getLastPower(b);
        }));
        solution = PrecodeDownlink(demand, precoder, gains, set);
    }
    return solution;
}

/** Plans for as many of the users as can have their minimum rates. */
StreamPlan
PlanDownlink(const Demand& demand,
             PimPrecoder precoder,
             const std::vector<PimMatrix>& gains,
             const ScheduledSet& set,
             const std::vector<uint32_t>& untuned,
             Causes& causes)
{
    ScheduledSet served = set;
    PimSolution solution;
    while (!served.empty())
    {
        solution = PrecodeOrDropStreams(demand, precoder, gains, served);
        if (solution.status == PimStatus::OK)
        {
            break;
        }
        const auto users = GetUsers(served);
        const auto first =
            std::find_first_of(users.begin(), users.end(), untuned.begin(), untuned.end());
        const size_t removed =
            first != users.end() ? first - users.begin() : FindCostliest(solution, served);
        causes[users[removed]] = solution.status == PimStatus::INFEASIBLE
                                     ? Exclusion::MIN_RATE_INFEASIBLE
                                     : Exclusion::NOT_SEPARABLE;
        served.erase(served.begin() + removed);
    }

    // One that was removed early may fit again, now that others are gone too.
    if (served.size() + 1 < set.size())
    {
        size_t place = 0;
        for (const Member& member : set)
        {
            if (place == served.size() || served[place].user != member.user)
            {
                served.insert(served.begin() + place, member);
                PimSolution tried = PrecodeOrDropStreams(demand, precoder, gains, served);
                if (tried.status != PimStatus::OK)
                {
                    served.erase(served.begin() + place);
                    continue;
                }
                solution = std::move(tried);
            }
            ++place;
        }
    }
    if (served.empty())
    {
        return {};
    }
    return {MakeStreams(served, solution.sinrs), std::move(solution.precoders), {}};
}

/** Removes the streams that water-filling gave no power, which changes nothing for the others. */
void
RemoveSilentStreams(StreamPlan& plan, Causes& causes)
{
    const auto hasPower = [](double sinr) { return sinr > 0; };
    const auto isLoud = [&](const UserStreams& own) {
        return std::all_of(own.sinrs.begin(), own.sinrs.end(), hasPower);
    };
    std::vector<UserStreams>& users = plan.users;
    if (std::all_of(users.begin(), users.end(), isLoud))
    {
        return;
    }
    std::vector<uint32_t> kept;
    uint32_t column = 0;
    for (UserStreams& own : users)
    {
        const size_t subbands = own.sinrs.size() / own.count;
        for (auto first = own.sinrs.begin(); first != own.sinrs.end(); ++column)
        {
            if (std::any_of(first, first + subbands, hasPower))
            {
                kept.push_back(column);
                first += subbands;
                continue;
            }
            causes[own.user] = Exclusion::NO_POWER;
            first = own.sinrs.erase(first, first + subbands);
            --own.count;
        }
    }
    const auto isSilent = [](const UserStreams& own) { return own.count == 0; };
    users.erase(std::remove_if(users.begin(), users.end(), isSilent), users.end());
    for (auto* weights : {&plan.precoders, &plan.combiners})
    {
        for (PimMatrix& subband : *weights)
        {
            subband = SelectColumns(subband, kept);
        }
    }
}

/** @return of the members whose streams would carry nothing, the one that counts least; or null */
const Member*
FindLeastEmpty(const Demand& demand, const ScheduledSet& set, const StreamPlan& plan)
{
    const Member* found = nullptr;
    double least = INFINITY;
    for (const UserStreams& own : plan.users)
    {
        if (!demand.CanCarry(own.user, own.sinrs))
        {
            const Member* member = Find(set, own.user);
            const double worth = member->weight * GetCapacity(own.sinrs);
            found = worth < least ? member : found;
            least = std::min(least, worth);
        }
    }
    return found;
}

} // namespace

std::string
NameUsers(const std::vector<uint32_t>& users)
{
    std::string text = users.size() == 1 ? "user " : "users ";
    for (size_t i = 0; i < users.size(); ++i)
    {
        text += (i > 0 ? ", " : "") + std::to_string(users[i]);
    }
    return text;
}

ScheduledSet
NarrowWeights(ScheduledSet set, const std::vector<PimMatrix>& gains)
{
    std::vector<std::pair<double, size_t>> ranking; // By weighted rate alone.
    for (size_t i = 0; i < set.size(); ++i)
    {
        ranking.emplace_back(set[i].weight * set[i].getRate(GetRowPowers(gains, set[i].user)), i);
    }
    std::sort(ranking.begin(), ranking.end());
    double factor = 1;
    for (size_t rank = 1; rank < ranking.size(); ++rank)
    {
        if (ranking[rank - 1].first > 0)
        {
            factor *= std::min(1.0, MAX_WEIGHT_GAP * ranking[rank - 1].first / ranking[rank].first);
        }
        set[ranking[rank].second].weight *= factor;
    }
    return set;
}

void
SetUsers(PimProblem& problem, const Demand& demand, const ScheduledSet& set)
{
    problem.objective = demand.goal.objective;
    if (demand.goal.SavesPower())
    {
        problem.powerModel = demand.goal.powerModel;
        problem.powerModel.staticPowerW /= demand.txPowersW.front();
    }
    double largest = 0;
    for (const Member& member : set)
    {
        largest = std::max(largest, member.GetSolverWeight());
    }
    for (const Member& member : set)
    {
        for (size_t stream = 0; stream < member.CountStreams(); ++stream)
        {
            const auto [row, maxSinr, minRate] = member.GetStream(stream);
            problem.weights.push_back(
                std::max(member.GetSolverWeight(), MIN_WEIGHT_SHARE * largest));
            problem.maxSinrs.push_back(maxSinr);
            // An emptying queue needs no more than its maximum SINR, whatever is due to the user.
            problem.minRates.push_back(
                std::min({minRate, std::log2(1 + maxSinr) * (1 - 1e-12), MAX_MIN_RATE}));
        }
    }
}

double
GetSharedAmplitude(const ScheduledSet& set, const Member& member)
{
    double leakage = set.size() == 1 ? 0 : member.leakage;
    if (member.uplink && set.size() > 1)
    {
        const auto add = [](double sum, const Member& other) { return sum + other.leakage; };
        leakage = std::accumulate(set.begin(), set.end(), 0.0, add) - member.leakage;
    }
    return std::sqrt((member.uplink ? set.size() : 1) / (1 + leakage));
}

PimSolution
Precode(const PimProblem& problem, PimSetting setting)
{
    PimSolverOptions options;
    options.method = PimMethod::NONE;
    options.startSetting = std::move(setting);
    return PimSolve(problem, options);
}

size_t
FindCostliest(const PimSolution& failed, const ScheduledSet& set)
{
    // The user whose minimum rate costs most, or for want of rank the last.
    if (failed.status != PimStatus::INFEASIBLE)
    {
        return set.size() - 1;
    }
    const std::vector<double> costs = SumByMember(set, failed.minRateCostsW);
    return std::max_element(costs.begin(), costs.end()) - costs.begin();
}

StreamPlan
MakePlan(const Demand& demand,
         PimPrecoder precoder,
         const std::vector<PimMatrix>& gains,
         const ScheduledSet& set,
         const std::vector<uint32_t>& untuned,
         std::vector<Exclusion>* exclusions)
{
    StreamPlan plan;
    Causes causes;
    for (ScheduledSet served = set; !served.empty(); plan = {})
    {
        plan = demand.uplink ? PlanUplink(demand, gains, served)
                             : PlanDownlink(demand, precoder, gains, served, untuned, causes);
        RemoveSilentStreams(plan, causes);
        const Member* empty = FindLeastEmpty(demand, served, plan);
        if (!empty)
        {
            break;
        }
        const auto member = served.begin() + (empty - served.data());
        if (member->CountStreams() > 1)
        {
            DropLastStream(*member);
            continue;
        }
        causes[empty->user] = Exclusion::BELOW_LOWEST_MCS;
        served.erase(member);
    }
    if (plan.users.empty() && !set.empty() && demand.goal.objective == PimObjective::EFFICIENCY &&
        demand.goal.powerModel.staticPowerW < MAX_STATIC_OVER_BUDGET * demand.txPowersW.front())
    {
        // The most efficient power is too little for any MCS. It grows with the static power.
        Demand costlier = demand;
        double& staticW = costlier.goal.powerModel.staticPowerW;
        staticW = std::max(4 * staticW, 1e-6 * demand.txPowersW.front());
        return MakePlan(costlier, precoder, gains, set, untuned, exclusions);
    }
    for (const auto& [user, cause] : causes)
    {
        if (exclusions && !HasStream(plan, user))
        {
            exclusions->push_back({user, cause});
        }
    }
    return plan;
}

std::vector<double>
GetMeanStreamPowers(const StreamPlan& plan)
{
    std::vector<double> means;
    for (const PimMatrix& subband : plan.precoders)
    {
        const std::vector<double> powers = GetStreamPowers(subband);
        means.resize(powers.size());
        for (size_t stream = 0; stream < means.size(); ++stream)
        {
            means[stream] += powers[stream] / plan.precoders.size();
        }
    }
    return means;
}

double
GetPlanPower(const StreamPlan& plan)
{
    const std::vector<double> powers = GetMeanStreamPowers(plan);
    return std::accumulate(powers.begin(), powers.end(), 0.0);
}

bool
Allocation::EmptiesQueue(const StreamPlan& plan) const
{
    return hasStream && GetUserRate(plan, *candidate) >= neededRate;
}

bool
HasStream(const StreamPlan& plan, uint32_t user)
{
    return Find(plan.users, user) != nullptr;
}

double
GetUserRate(const StreamPlan& plan, const PimCandidate& candidate)
{
    const UserStreams* own = Find(plan.users, candidate.user);
    return own ? candidate.getRate(own->sinrs) : 0;
}

} // namespace pim

} // namespace ns3

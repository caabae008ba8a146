// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-planner.h"

#include "pim-algebra.h"

#include "ns3/pim-error.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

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

/**
 * A stream's leakage grows with the power of the others. The first pass assumes the whole budget;
 * where the users need less, further passes lower the powers and the leakage together.
 */
PimSolution
PrecodeDownlink(PimPrecoder precoder, const std::vector<PimMatrix>& gains, const ScheduledSet& set)
{
    PimProblem problem;
    problem.precoder = precoder;
    SetUsers(problem, set);
    for (const PimMatrix& subband : gains)
    {
        problem.subbands.push_back({{}, {}, SelectRows(subband, GetUsers(set))});
    }
    std::vector<double> worst;
    for (const PimCandidate& member : set)
    {
        worst.push_back(set.size() > 1 ? member.leakage : 0);
    }
    if (*std::max_element(worst.begin(), worst.end()) == 0)
    {
        return Precode(problem);
    }

    std::vector<std::vector<double>> leaked(gains.size(), worst);
    PimSolution solution;
    bool hasSpare = true;
    for (int pass = 0; pass < LEAKAGE_PASSES && hasSpare; ++pass)
    {
        PimProblem noisier = problem;
        for (size_t subband = 0; subband < gains.size(); ++subband)
        {
            for (size_t i = 0; i < set.size(); ++i)
            {
                ScaleRow(noisier.subbands[subband].hd, i, 1 / std::sqrt(1 + leaked[subband][i]));
            }
        }
        solution = Precode(noisier);
        if (solution.status != PimStatus::OK)
        {
            break;
        }
        for (size_t subband = 0; subband < gains.size(); ++subband)
        {
            const std::vector<double> powers = GetStreamPowers(solution.precoders[subband]);
            const double total = std::accumulate(powers.begin(), powers.end(), 0.0);
            hasSpare = hasSpare && total < 0.99;
            for (size_t i = 0; i < set.size(); ++i)
            {
                leaked[subband][i] = worst[i] * (total - powers[i]);
            }
            solution.sinrs[subband] = GetDownlinkSinrs(problem.subbands[subband].hd,
                                                       solution.precoders[subband],
                                                       leaked[subband]);
        }
    }
    return solution;
}

/** @return a stream for each member, from SINRs that are listed by subband */
std::vector<Stream>
MakeStreams(const ScheduledSet& set, const std::vector<std::vector<double>>& sinrs)
{
    std::vector<Stream> streams(set.size());
    for (size_t i = 0; i < set.size(); ++i)
    {
        streams[i].user = set[i].user;
        streams[i].sinrs.reserve(sinrs.size());
        for (const std::vector<double>& subband : sinrs)
        {
            streams[i].sinrs.push_back(subband[i]);
        }
    }
    return streams;
}

StreamPlan
PlanUplink(const std::vector<PimMatrix>& gains, const ScheduledSet& set)
{
    const std::vector<uint32_t> users = GetUsers(set);
    std::vector<double> leakages;
    for (const PimCandidate& member : set)
    {
        leakages.push_back(member.leakage);
    }
    StreamPlan plan;
    std::vector<std::vector<double>> sinrs;
    for (const PimMatrix& subband : gains)
    {
        plan.combiners.push_back(
            MakeCombiners(SelectRows(subband, users), leakages, sinrs.emplace_back()));
    }
    plan.streams = MakeStreams(set, sinrs);
    return plan;
}

/** Plans for as many of the users as can have their minimum rates. */
StreamPlan
PlanDownlink(PimPrecoder precoder,
             const std::vector<PimMatrix>& gains,
             const ScheduledSet& set,
             const std::vector<uint32_t>& untuned,
             Causes& causes)
{
    ScheduledSet served = set;
    PimSolution solution;
    while (!served.empty())
    {
        solution = PrecodeDownlink(precoder, gains, served);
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
        for (const PimCandidate& member : set)
        {
            if (place == served.size() || served[place].user != member.user)
            {
                served.insert(served.begin() + place, member);
                PimSolution tried = PrecodeDownlink(precoder, gains, served);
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
    const auto isSilent = [](const Stream& stream) {
        return std::none_of(stream.sinrs.begin(), stream.sinrs.end(), [](double sinr) {
            return sinr > 0;
        });
    };
    std::vector<Stream>& streams = plan.streams;
    if (std::none_of(streams.begin(), streams.end(), isSilent))
    {
        return;
    }
    std::vector<uint32_t> kept;
    for (uint32_t stream = 0; stream < streams.size(); ++stream)
    {
        if (isSilent(streams[stream]))
        {
            causes[streams[stream].user] = Exclusion::NO_POWER;
        }
        else
        {
            kept.push_back(stream);
        }
    }
    streams.erase(std::remove_if(streams.begin(), streams.end(), isSilent), streams.end());
    for (auto* weights : {&plan.precoders, &plan.combiners})
    {
        for (PimMatrix& subband : *weights)
        {
            subband = SelectColumns(subband, kept);
        }
    }
}

/** @return of the members whose streams would carry nothing, the one that counts least; or null */
const PimCandidate*
FindLeastEmpty(const Demand& demand, const ScheduledSet& set, const StreamPlan& plan)
{
    const PimCandidate* found = nullptr;
    double least = INFINITY;
    for (const Stream& stream : plan.streams)
    {
        if (!demand.canCarry(stream.user, stream.sinrs))
        {
            const PimCandidate* member = Find(set, stream.user);
            const double worth = member->weight * GetCapacity(stream.sinrs);
            found = worth < least ? member : found;
            least = std::min(least, worth);
        }
    }
    return found;
}

} // namespace

std::vector<PimMatrix>
Demand::Scale(std::vector<PimMatrix> gains) const
{
    for (size_t subband = 0; subband < gains.size(); ++subband)
    {
        for (size_t user = 0; user < scales[subband].size(); ++user)
        {
            ScaleRow(gains[subband], user, scales[subband][user]);
        }
    }
    return gains;
}

std::vector<double>
Demand::GetSnrs(const std::vector<PimMatrix>& gains, uint32_t user) const
{
    std::vector<double> snrs = GetRowPowers(gains, user);
    for (size_t subband = 0; subband < snrs.size(); ++subband)
    {
        snrs[subband] *= scales[subband][user] * scales[subband][user];
    }
    return snrs;
}

const PimCandidate*
Find(const std::vector<PimCandidate>& candidates, uint32_t user)
{
    const auto found =
        std::partition_point(candidates.begin(), candidates.end(), [user](const auto& candidate) {
            return candidate.user < user;
        });
    return found != candidates.end() && found->user == user ? &*found : nullptr;
}

std::vector<uint32_t>
GetUsers(const ScheduledSet& set)
{
    std::vector<uint32_t> users;
    users.reserve(set.size());
    for (const PimCandidate& member : set)
    {
        users.push_back(member.user);
    }
    return users;
}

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

bool
AreAlike(const ScheduledSet& a, const ScheduledSet& b)
{
    return std::equal(a.begin(), a.end(), b.begin(), b.end(), [&a](const auto& x, const auto& y) {
        return x.user == y.user && x.minRate == y.minRate && x.maxSinr == y.maxSinr &&
               x.uplink == y.uplink &&
               (a.size() == 1 || (x.weight == y.weight && x.leakage == y.leakage));
    });
}

ScheduledSet
MakeScheduledSet(const PimScheduler& scheduler,
                 std::vector<PimGrant> grants,
                 const std::vector<PimCandidate>& candidates,
                 size_t antennas)
{
    const auto refuse = [&scheduler](const auto&... parts) {
        return PimError("The scheduler ",
                        scheduler.GetInstanceTypeId().GetName(),
                        " granted ",
                        parts...);
    };
    if (grants.size() > antennas)
    {
        throw refuse(grants.size(),
                     " users. Grant at most one for each of the ",
                     antennas,
                     " antennas.");
    }
    std::sort(grants.begin(), grants.end(), [](const PimGrant& a, const PimGrant& b) {
        return a.user < b.user;
    });
    ScheduledSet set;
    set.reserve(grants.size());
    for (const PimGrant& grant : grants)
    {
        const PimCandidate* candidate = Find(candidates, grant.user);
        if (!candidate || (!set.empty() && set.back().user == grant.user))
        {
            throw refuse("user ",
                         grant.user,
                         ", who is no candidate or came twice. Grant each candidate at most once.");
        }
        if (!(std::isfinite(grant.weight) && grant.weight > 0 && std::isfinite(grant.minRate) &&
              grant.minRate >= 0))
        {
            throw refuse("user ",
                         grant.user,
                         " the weight ",
                         grant.weight,
                         " and the minimum rate ",
                         grant.minRate,
                         ". Both must be finite, the weight positive and the rate not negative.");
        }
        set.push_back(*candidate);
        set.back().weight = grant.weight;
        set.back().minRate = grant.minRate;
    }
    return set;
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
SetUsers(PimProblem& problem, const ScheduledSet& set)
{
    double largest = 0;
    for (const PimCandidate& member : set)
    {
        largest = std::max(largest, member.weight);
    }
    for (const PimCandidate& member : set)
    {
        problem.weights.push_back(std::max(member.weight, MIN_WEIGHT_SHARE * largest));
        problem.maxSinrs.push_back(member.maxSinr);
        // An emptying queue needs no more than its maximum SINR, whatever is due to the user.
        problem.minRates.push_back(
            std::min({member.minRate, std::log2(1 + member.maxSinr) * (1 - 1e-12), MAX_MIN_RATE}));
    }
}

PimSolution
Precode(const PimProblem& problem, std::vector<double> phasesRad)
{
    PimSolverOptions options;
    options.method = PimMethod::NONE;
    options.startPhasesRad = std::move(phasesRad);
    return PimSolve(problem, options);
}

size_t
FindCostliest(const PimSolution& failed, const ScheduledSet& set)
{
    // The user whose minimum rate costs most, or for want of rank the last.
    const auto& costs = failed.minRateCostsW;
    return failed.status == PimStatus::INFEASIBLE
               ? std::max_element(costs.begin(), costs.end()) - costs.begin()
               : set.size() - 1;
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
        plan = demand.uplink ? PlanUplink(gains, served)
                             : PlanDownlink(precoder, gains, served, untuned, causes);
        RemoveSilentStreams(plan, causes);
        const PimCandidate* empty = FindLeastEmpty(demand, served, plan);
        if (!empty)
        {
            break;
        }
        causes[empty->user] = Exclusion::BELOW_LOWEST_MCS;
        served.erase(served.begin() + (empty - served.data()));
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

bool
HasStream(const StreamPlan& plan, uint32_t user)
{
    return std::any_of(plan.streams.begin(), plan.streams.end(), [user](const Stream& stream) {
        return stream.user == user;
    });
}

double
GetUserRate(const StreamPlan& plan, const PimCandidate& candidate)
{
    double rate = 0;
    for (const Stream& stream : plan.streams)
    {
        rate += stream.user == candidate.user ? candidate.getRate(stream.sinrs) : 0;
    }
    return rate;
}

double
GetUserCapacity(const StreamPlan& plan, uint32_t user)
{
    double capacity = 0;
    for (const Stream& stream : plan.streams)
    {
        capacity += stream.user == user ? GetCapacity(stream.sinrs) : 0;
    }
    return capacity;
}

} // namespace pim

} // namespace ns3

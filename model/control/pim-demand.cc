// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-demand.h"

#include "pim-flow.h"
#include "pim-user-selection.h"

#include "ns3/pim-error.h"

#include <cmath>
#include <numeric>

namespace ns3
{

namespace pim
{

namespace
{

/** Keeps an absurd minimum rate within what a rate model takes. */
constexpr double UNREACHED_SINR = 1e60;

/**
 * Divides the SINR that a member's queue needs among its streams. One MCS does best on equal SINRs,
 * but what a weak stream cannot reach is left to the stronger ones.
 */
void
ShareMaxSinr(const Demand& demand, const std::vector<PimMatrix>& gains, Member& member)
{
    const size_t count = member.streams.size();
    const double equalSinr =
        (*demand.flows)[member.user]->GetSufficientSinr(demand.neededRates[member.user] / count,
                                                        count * demand.blockSymbols);
    double nats = count * std::log1p(equalSinr);
    for (size_t left = count; left > 0; --left)
    {
        Member::Stream& stream = member.streams[left - 1];
        const std::vector<double> snrs = GetRowPowers(gains, stream.row);
        const auto [weakest, strongest] = std::minmax_element(snrs.begin(), snrs.end());
        const double sinr = std::min(std::expm1(nats / left), member.maxSinr);
        nats -= std::log1p(std::min(sinr, *weakest / count));
        // A maximum that cannot be reached must not make an unchanged plan look new.
        stream.maxSinr = sinr > *strongest ? INFINITY : sinr;
    }
}

/**
 * A minimum is the capacity that one stream needs for some rate. The gap between the two depends on
 * the MCS, and each stream has it.
 * @return the capacity that a member's streams need together
 */
double
GetMinCapacity(const Demand& demand, const Member& member)
{
    const Flow& flow = *(*demand.flows)[member.user];
    const double symbols = demand.blockSymbols;
    const double minSinr = std::min(std::exp2(member.minRate) - 1, UNREACHED_SINR);
    const double rate = flow.GetRate({minSinr * flow.GetMargin()}, symbols);
    const auto getCapacity = [&](double streams) {
        const double sinr = flow.GetSufficientSinr(rate / streams, streams * symbols);
        return streams * std::log2(1 + sinr / std::max(flow.GetMargin(), 1.0));
    };
    return member.minRate + (rate > 0 ? getCapacity(member.streams.size()) - getCapacity(1) : 0);
}

/** Divides a capacity among a member's streams as their minimum rates, for the least power. */
void
ShareMinRate(double total, const std::vector<PimMatrix>& gains, Member& member)
{
    std::vector<double> logGains;
    for (const Member::Stream& stream : member.streams)
    {
        logGains.push_back(std::log2(GetMeanRowPower(gains, stream.row)));
    }
    for (size_t first = 0; first < logGains.size() && total > 0; ++first)
    {
        // Water-filling over this stream and the weaker ones that are worth using.
        double level = total - logGains[first];
        for (size_t next = first + 1; next < logGains.size() && level + logGains[next] > 0; ++next)
        {
            level -= (level + logGains[next]) / (next - first + 1);
        }
        Member::Stream& stream = member.streams[first];
        stream.minRate =
            std::isfinite(level) ? std::clamp(level + logGains[first], 0.0, total) : total;
        total -= std::min(stream.minRate, std::log2(1 + stream.maxSinr));
    }
}

void
SetStreams(const Demand& demand, const std::vector<PimMatrix>& gains, Member& member, size_t count)
{
    if (count == 1)
    {
        return;
    }
    for (size_t stream = 0; stream < count; ++stream)
    {
        member.streams.push_back(
            {static_cast<uint32_t>(stream * demand.GetUserCount() + member.user), 0, 0});
    }
    ShareMaxSinr(demand, gains, member);
    if (member.minRate > 0)
    {
        ShareMinRate(GetMinCapacity(demand, member), gains, member);
    }
}

/** Gives the members further streams for as long as their weighted sum rate grows. */
void
AdaptRanks(const Demand& demand, const std::vector<PimMatrix>& gains, ScheduledSet& set)
{
    std::vector<PimCandidate> candidates(set.begin(), set.end());
    std::vector<double> weights;
    for (PimCandidate& candidate : candidates)
    {
        candidate.maxStreams = gains.front().GetRows() / demand.GetUserCount();
        weights.push_back(candidate.weight);
    }
    UserSelection selection(candidates, gains);
    selection.AddStreamsToAll(weights);
    const std::vector<PimGrant> grants = selection.GetGrants(weights);
    for (size_t i = 0; i < grants.size(); ++i)
    {
        SetStreams(demand, gains, set[i], grants[i].streams);
    }
}

} // namespace

size_t
Demand::GetUserCount() const
{
    return txPowersW.size();
}

void
Demand::ScalePower(uint32_t user, double factor)
{
    txPowersW[user] *= factor;
    leakages[user] *= factor;
    for (std::vector<double>& subband : scales)
    {
        subband[user] *= std::sqrt(factor);
    }
}

bool
Demand::CanCarry(uint32_t user, const std::vector<double>& sinrs) const
{
    return (*flows)[user]->GetBlockRate(sinrs, scales.size(), blockSymbols) > 0;
}

std::vector<PimMatrix>
Demand::Scale(const std::vector<PimMatrix>& gains) const
{
    return ScaleModes(modeFinder.Find(gains).gains);
}

std::vector<PimMatrix>
Demand::ScaleModes(std::vector<PimMatrix> modes) const
{
    const size_t users = GetUserCount();
    for (size_t subband = 0; subband < modes.size(); ++subband)
    {
        for (size_t first = 0; first < modes[subband].GetRows(); first += users)
        {
            for (size_t user = 0; user < users; ++user)
            {
                ScaleRow(modes[subband], first + user, scales[subband][user]);
            }
        }
    }
    return modes;
}

std::vector<double>
Demand::GetSnrs(const std::vector<PimMatrix>& modes, uint32_t user) const
{
    std::vector<double> snrs = GetModePowers(modes, user, GetUserCount());
    for (size_t first = 0; first < snrs.size(); first += modes.size())
    {
        for (size_t subband = 0; subband < modes.size(); ++subband)
        {
            snrs[first + subband] *= scales[subband][user] * scales[subband][user];
        }
    }
    return snrs;
}

Rank
Demand::GetRankAlone(uint32_t user, const std::vector<double>& snrs, double symbols) const
{
    return FindBestRank(snrs,
                        scales.size(),
                        uplink ? leakages[user] : 0,
                        [&](const std::vector<double>& sinrs) {
                            return (*flows)[user]->GetBlockRate(sinrs, scales.size(), symbols);
                        });
}

bool
Demand::HidesStreams() const
{
    return modeFinder.userAntennas > 1 && !scheduler->ChoosesStreams();
}

std::vector<PimMatrix>
Demand::GetFirstStreams(const std::vector<PimMatrix>& modes) const
{
    std::vector<uint32_t> users(GetUserCount());
    std::iota(users.begin(), users.end(), 0);
    std::vector<PimMatrix> first;
    first.reserve(modes.size());
    for (const PimMatrix& subband : modes)
    {
        first.push_back(SelectRows(subband, users));
    }
    return first;
}

std::vector<uint32_t>
GetUsers(const ScheduledSet& set)
{
    std::vector<uint32_t> users;
    users.reserve(set.size());
    for (const Member& member : set)
    {
        users.push_back(member.user);
    }
    return users;
}

std::vector<uint32_t>
GetStreamRows(const ScheduledSet& set)
{
    std::vector<uint32_t> rows;
    rows.reserve(set.size());
    for (const Member& member : set)
    {
        for (size_t stream = 0; stream < member.CountStreams(); ++stream)
        {
            rows.push_back(member.GetStream(stream).row);
        }
    }
    return rows;
}

ScheduledSet
KeepFirstStreams(ScheduledSet set)
{
    for (Member& member : set)
    {
        member.streams.clear();
    }
    return set;
}

ScheduledSet
FillAntennas(const Demand& demand, const std::vector<PimMatrix>& gains, ScheduledSet set)
{
    const size_t users = demand.GetUserCount();
    const size_t antennas = gains.front().GetColumns();
    std::vector<std::pair<double, size_t>> further;
    for (size_t i = 0; i < set.size(); ++i)
    {
        // One stream is enough for a short queue.
        const Member& member = set[i];
        const double firstRate = std::log2(1 + GetMeanRowPower(gains, member.user) / antennas);
        for (size_t row = member.user + users;
             row < gains.front().GetRows() && demand.neededRates[member.user] > firstRate;
             row += users)
        {
            if (const double snr = GetMeanRowPower(gains, row) / antennas; snr > 1)
            {
                further.emplace_back(-member.weight * std::log1p(snr), i);
            }
        }
    }
    std::sort(further.begin(), further.end());
    further.resize(std::min(further.size(), antennas - set.size()));
    std::vector<size_t> counts(set.size(), 1);
    for (const auto& [worth, i] : further)
    {
        ++counts[i];
    }
    set = KeepFirstStreams(std::move(set));
    for (size_t i = 0; i < set.size(); ++i)
    {
        SetStreams(demand, gains, set[i], counts[i]);
    }
    return set;
}

bool
AreAlike(const ScheduledSet& a, const ScheduledSet& b)
{
    const auto asksTheSame = [](const auto& x, const auto& y) {
        return x.minRate == y.minRate && x.maxSinr == y.maxSinr;
    };
    return std::equal(a.begin(), a.end(), b.begin(), b.end(), [&](const auto& x, const auto& y) {
        return x.user == y.user && x.uplink == y.uplink && asksTheSame(x, y) &&
               std::equal(x.streams.begin(),
                          x.streams.end(),
                          y.streams.begin(),
                          y.streams.end(),
                          asksTheSame) &&
               (a.size() == 1 ||
                (x.GetSolverWeight() == y.GetSolverWeight() && x.leakage == y.leakage));
    });
}

ScheduledSet
MakeScheduledSet(const Demand& demand,
                 std::vector<PimGrant> grants,
                 const std::vector<PimMatrix>& gains)
{
    const auto refuse = [&demand](const auto&... parts) {
        return PimError("The scheduler ",
                        demand.scheduler->GetInstanceTypeId().GetName(),
                        " granted ",
                        parts...);
    };
    size_t streams = 0;
    for (const PimGrant& grant : grants)
    {
        streams += grant.streams;
    }
    if (const size_t antennas = gains.front().GetColumns(); streams > antennas)
    {
        throw refuse(streams,
                     streams == grants.size() ? " users" : " streams",
                     ". Grant at most one for each of the ",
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
        const PimCandidate* candidate = Find(demand.candidates, grant.user);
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
        if (grant.streams == 0 || grant.streams > candidate->maxStreams)
        {
            throw refuse(grant.streams,
                         " streams to user ",
                         grant.user,
                         ". Grant from 1 to its maxStreams, which is ",
                         candidate->maxStreams,
                         demand.HidesStreams() ? " unless ChoosesStreams is overridden." : ".");
        }
        Member& member = set.emplace_back(Member{*candidate});
        member.weight = grant.weight;
        member.minRate = grant.minRate;
        SetStreams(demand, gains, member, grant.streams);
    }
    if (demand.HidesStreams() && !set.empty())
    {
        AdaptRanks(demand, gains, set);
    }
    return set;
}

} // namespace pim

} // namespace ns3

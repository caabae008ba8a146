// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-user-selection.h"

#include "pim-algebra.h"

#include "ns3/pim-kernels.h"
#include "ns3/pim-water-filling.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ns3
{

namespace pim
{
namespace
{

/** A row with less than this share of its power left is taken as dependent. */
constexpr double LEAST_RESIDUAL = 1e-9;

/** The search ends when this many of the most promising candidates add nothing. */
constexpr size_t TRIED_CANDIDATES = 4;

constexpr double SHORTFALL_GAIN = 100;
constexpr double MAX_SHORTFALL_EXPONENT = 12;
constexpr double OFF_BEAM_EXPONENT = 4; //!< A tenth less rate needs 1.7 times the weight.
constexpr double LEAST_BEAM_FACTOR = 1e-6;

/** @return the SINR that link adaptation will use */
double
GetUsableSinr(const PimCandidate& candidate, double sinr)
{
    return std::min(sinr, candidate.maxSinr) / candidate.margin;
}

double
GetRate(const PimCandidate& candidate, const std::vector<double>& sinrs)
{
    // A candidate that was made by hand may have no rate model.
    return candidate.getRate ? candidate.getRate(sinrs) : GetCapacity(sinrs);
}

double
GetUsableCapacity(const PimCandidate& candidate, std::vector<double> sinrs)
{
    for (double& sinr : sinrs)
    {
        sinr = GetUsableSinr(candidate, sinr);
    }
    return GetCapacity(sinrs);
}

} // namespace

double
GetShortfallFactor(const PimCandidate& candidate)
{
    return std::exp(std::min(SHORTFALL_GAIN * candidate.shortfall, MAX_SHORTFALL_EXPONENT));
}

double
GetBeamFactor(const PimCandidate& candidate)
{
    return std::max(std::pow(candidate.beamShare, OFF_BEAM_EXPONENT), LEAST_BEAM_FACTOR);
}

UserSelection::UserSelection(const std::vector<PimCandidate>& candidates,
                             const std::vector<PimMatrix>& gains)
    : m_candidates(candidates),
      m_antennas(gains.front().GetColumns()),
      m_uplink(!candidates.empty() && candidates.front().uplink),
      m_progress(candidates.size())
{
    const size_t users =
        gains.front().GetRows() / (candidates.empty() ? 1 : candidates.front().maxStreams);
    size_t streams = 0;
    for (size_t index = 0; index < candidates.size(); ++index)
    {
        const PimCandidate& candidate = candidates[index];
        Progress& progress = m_progress[index];
        if (candidate.maxStreams > 1)
        {
            progress.alone =
                FindBestRank(GetModePowers(gains, candidate.user, users), gains.size(), candidate);
        }
        progress.offered = progress.alone.streams;
        progress.split = streams;
        streams += candidate.maxStreams;
    }
    m_storage.resize(gains.size() * streams * 2 * m_antennas);
    auto* next = m_storage.data();
    for (const PimMatrix& subband : gains)
    {
        auto& splits = m_splits.emplace_back();
        splits.reserve(streams);
        for (size_t index = 0; index < candidates.size(); ++index)
        {
            for (size_t stream = 0; stream < candidates[index].maxStreams; ++stream)
            {
                std::copy_n(&subband(stream * users + candidates[index].user, 0), m_antennas, next);
                const double power = SquaredNorm(next, m_antennas);
                splits.push_back({next, next + m_antennas, power, power, 0});
                next += 2 * m_antennas;
            }
        }
    }
    std::vector<double> snrs(gains.size());
    for (size_t index = 0; index < candidates.size(); ++index)
    {
        Progress& progress = m_progress[index];
        for (size_t subband = 0; subband < snrs.size(); ++subband)
        {
            snrs[subband] =
                std::min(m_splits[subband][progress.split].power, candidates[index].maxSinr);
        }
        const double capacity = GetUsableCapacity(candidates[index], snrs);
        progress.efficiency = capacity > 0 ? GetRate(candidates[index], snrs) / capacity : 0;
    }
}

bool
UserSelection::IsSeparable(size_t index)
{
    Progress& progress = m_progress[index];
    if (progress.chosen == progress.offered || m_chosen.size() == m_antennas || m_isClosed)
    {
        return false;
    }
    const size_t remaining = m_candidates[index].maxStreams - progress.chosen;
    bool separable = true;
    for (auto& splits : m_splits)
    {
        Split& own = splits[progress.split];
        for (size_t mode = 0; mode < remaining; ++mode)
        {
            Project(splits[progress.split + mode], splits, progress.projected);
        }
        if (remaining > 1 && progress.projected < m_chosen.size())
        {
            TurnToResidual(&own, remaining);
        }
        own.residualPower = SquaredNorm(own.residual, m_antennas) +
                            (m_uplink ? 1 + SquaredNorm(own.coefficients, m_chosen.size()) : 0);
        separable = separable && own.residualPower > LEAST_RESIDUAL * own.power;
    }
    progress.projected = m_chosen.size();
    return separable;
}

void
UserSelection::Project(Split& own, const std::vector<Split>& splits, size_t firstStep) const
{
    for (size_t step = firstStep; step < m_chosen.size(); ++step)
    {
        const Split& chosen = splits[m_chosenSplits[step]];
        std::complex<double> share = 0;
        for (size_t m = 0; m < m_antennas; ++m)
        {
            share += Multiply(own.residual[m], std::conj(chosen.residual[m]));
        }
        for (size_t i = 0; m_uplink && i < step; ++i)
        {
            share += Multiply(own.coefficients[i], std::conj(chosen.coefficients[i]));
        }
        share /= chosen.residualPower;
        for (size_t m = 0; m < m_antennas; ++m)
        {
            own.residual[m] -= Multiply(share, chosen.residual[m]);
        }
        for (size_t i = 0; i < step; ++i)
        {
            own.coefficients[i] -= Multiply(share, chosen.coefficients[i]);
        }
        own.coefficients[step] = share;
    }
}

void
UserSelection::TurnToResidual(Split* rows, size_t count) const
{
    // Each row's residual is followed by its coefficients, and those by the next row.
    PimMatrix all(count, 2 * m_antennas);
    std::copy_n(rows->residual, count * 2 * m_antennas, all.GetData());
    PimMatrix residuals = all;
    for (size_t row = 0; !m_uplink && row < count; ++row)
    {
        std::fill_n(&residuals(row, m_antennas), m_antennas, 0.0);
    }
    const PimMatrix turns = FindStrongestDirections(residuals, count);
    std::copy_n(MultiplyMatrices(turns, all).GetData(), count * 2 * m_antennas, rows->residual);
    std::vector<double> powers(count);
    for (size_t i = 0; i < count * count; ++i)
    {
        powers[i / count] += std::norm(turns.GetData()[i]) * rows[i % count].power;
    }
    for (size_t row = 0; row < count; ++row)
    {
        rows[row].power = powers[row];
    }
}

std::vector<size_t>
UserSelection::GetMembers(size_t index) const
{
    std::vector<size_t> members = m_chosen;
    members.push_back(index);
    return members;
}

size_t
UserSelection::CountStreams(const std::vector<size_t>& members, size_t i) const
{
    return m_progress[members[i]].alone.streams == 1
               ? 1
               : std::count(members.begin(), members.end(), members[i]);
}

double
UserSelection::GetExactRate(const std::vector<size_t>& members,
                            const std::vector<std::vector<double>>& sinrs,
                            size_t i) const
{
    const size_t streams = CountStreams(members, i);
    if (streams == 1)
    {
        return GetRate(m_candidates[members[i]], sinrs[i]);
    }
    std::vector<double> all;
    for (size_t other = 0; other < members.size(); ++other)
    {
        if (members[other] == members[i])
        {
            all.insert(all.end(), sinrs[other].begin(), sinrs[other].end());
        }
    }
    return m_candidates[members[i]].getRate(all) / streams;
}

std::vector<double>
UserSelection::GetCosts(size_t index, const std::vector<Split>& splits) const
{
    const Split& own = splits[m_progress[index].split];
    std::vector<double> costs(m_chosen.size() + 1, 1 / own.residualPower);
    for (size_t i = 0; i < m_chosen.size(); ++i)
    {
        costs[i] = splits[m_chosenSplits[i]].cost + std::norm(own.coefficients[i]) * costs.back();
    }
    return costs;
}

std::vector<double>
UserSelection::GetMeanCosts(size_t index) const
{
    if (m_splits.size() == 1)
    {
        return GetCosts(index, m_splits.front());
    }
    std::vector<double> means(m_chosen.size() + 1, 1);
    for (const auto& splits : m_splits)
    {
        const std::vector<double> costs = GetCosts(index, splits);
        for (size_t i = 0; i < means.size(); ++i)
        {
            means[i] *= std::pow(costs[i], 1.0 / m_splits.size());
        }
    }
    return means;
}

std::vector<double>
UserSelection::GetUplinkSinrs(const std::vector<size_t>& members, std::vector<double> costs) const
{
    // A user's streams share its power. To the others each counts in full, which errs on the safe
    // side.
    double leakage = 0;
    for (size_t i = 0; i < members.size(); ++i)
    {
        leakage += m_candidates[members[i]].leakage / CountStreams(members, i);
    }
    for (size_t i = 0; i < members.size(); ++i)
    {
        const double streams = CountStreams(members, i);
        costs[i] = std::max(1 / costs[i] - 1, 0.0) /
                   (streams * (1 + (leakage - m_candidates[members[i]].leakage / streams)));
    }
    return costs;
}

bool
UserSelection::CanAllCarry(size_t index) const
{
    const std::vector<size_t> members = GetMembers(index);
    std::vector<double> aloneSinrs(members.size()); // With the whole power, and all nulls.
    for (const auto& splits : m_splits)
    {
        const std::vector<double> costs = GetCosts(index, splits);
        const auto uplinkSinrs = m_uplink ? GetUplinkSinrs(members, costs) : std::vector<double>();
        for (size_t i = 0; i < members.size(); ++i)
        {
            aloneSinrs[i] +=
                m_uplink ? uplinkSinrs[i] : 1 / (costs[i] * (1 + m_candidates[members[i]].leakage));
        }
    }
    double power = 0;
    for (size_t i = 0; i < members.size(); ++i)
    {
        const double share = m_candidates[members[i]].minSinr * m_splits.size() / aloneSinrs[i];
        power = m_uplink ? std::max(power, share) : power + share;
    }
    return power <= 1;
}

std::vector<std::vector<double>>
UserSelection::GetSinrs(size_t index, const std::vector<double>& weights) const
{
    const std::vector<size_t> members = GetMembers(index);
    const size_t streams = members.size();
    solver::Demands demands;
    demands.minSinrs.resize(streams);
    for (size_t member : members)
    {
        demands.weights.push_back(weights[member]);
        demands.maxSinrs.push_back(m_candidates[member].maxSinr);
    }
    solver::WaterFilling waterFilling(demands);

    const bool hasSeveralUsers = CountStreams(members, 0) < streams;
    std::vector<std::vector<double>> streamSinrs(streams);
    for (const auto& splits : m_splits)
    {
        const std::vector<double> costs = GetCosts(index, splits);
        std::vector<double> sinrs;
        if (m_uplink)
        {
            sinrs = GetUplinkSinrs(members, costs);
        }
        else
        {
            // The powers are the planner's, which are chosen for the worst leakage.
            std::vector<double> powers = costs;
            for (size_t i = 0; hasSeveralUsers && i < streams; ++i)
            {
                powers[i] *= 1 + m_candidates[members[i]].leakage;
            }
            waterFilling.Fill(powers);
            double total = 0;
            for (size_t i = 0; i < streams; ++i)
            {
                total += powers[i] *= waterFilling.GetReceived()[i];
            }
            for (size_t i = 0; i < streams; ++i)
            {
                // A user's combiner separates its own streams, wherever they leak.
                double own = powers[i];
                for (size_t j = 0; m_progress[members[i]].alone.streams > 1 && j < streams; ++j)
                {
                    own += j != i && members[j] == members[i] ? powers[j] : 0;
                }
                sinrs.push_back(powers[i] / costs[i] /
                                (1 + m_candidates[members[i]].leakage * (total - own)));
            }
        }
        for (size_t i = 0; i < streams; ++i)
        {
            streamSinrs[i].push_back(std::min(sinrs[i], m_candidates[members[i]].maxSinr));
        }
    }
    return streamSinrs;
}

std::vector<double>
UserSelection::GetRates(size_t index, const std::vector<std::vector<double>>& sinrs) const
{
    const std::vector<size_t> members = GetMembers(index);
    std::vector<double> rates(members.size());
    for (size_t i = 0; i < members.size(); ++i)
    {
        if (CountStreams(members, i) > 1)
        {
            rates[i] = GetExactRate(members, sinrs, i);
            continue;
        }
        // A candidate alone is known to carry data, by its rate model's own word.
        const PimCandidate& member = m_candidates[members[i]];
        const double capacity = GetUsableCapacity(member, sinrs[i]);
        if (members.size() == 1 ||
            capacity >= 0.999 * std::log2(1 + GetUsableSinr(member, member.minSinr)))
        {
            rates[i] = m_progress[members[i]].efficiency * capacity;
        }
    }
    return rates;
}

double
UserSelection::EstimateGain(size_t index, const std::vector<double>& weights) const
{
    const double streams = m_chosen.size() + 1;
    const auto getSinr = [&](size_t member, double cost) {
        const PimCandidate& candidate = m_candidates[member];
        const double equalPowerSinr = m_uplink ? std::max(1 / cost - 1, 0.0) : 1 / (cost * streams);
        return GetUsableSinr(candidate,
                             equalPowerSinr / (1 + candidate.leakage * (1 - 1 / streams)));
    };
    double gain = 0;
    for (const auto& splits : m_splits)
    {
        const Split& own = splits[m_progress[index].split];
        const double ownCost = 1 / own.residualPower;
        gain += weights[index] * m_progress[index].efficiency * std::log1p(getSinr(index, ownCost));
        for (size_t i = 0; i < m_chosen.size(); ++i)
        {
            const size_t other = m_chosen[i];
            const double cost = splits[m_chosenSplits[i]].cost;
            const double before = 1 + getSinr(other, cost);
            const double after =
                1 + getSinr(other, cost + std::norm(own.coefficients[i]) * ownCost);
            // Padé's form of log(before / after): this loop is most of the scheduler's cost.
            gain -= weights[other] * m_progress[other].efficiency * 2 * (before - after) /
                    (before + after);
        }
    }
    return gain;
}

void
UserSelection::Choose(size_t index)
{
    for (auto& splits : m_splits)
    {
        Split& own = splits[m_progress[index].split];
        own.cost = 1 / own.residualPower;
        for (size_t i = 0; i < m_chosen.size(); ++i)
        {
            splits[m_chosenSplits[i]].cost += std::norm(own.coefficients[i]) * own.cost;
        }
    }
    m_chosen.push_back(index);
    Progress& progress = m_progress[index];
    m_chosenSplits.push_back(progress.split++);
    ++progress.chosen;
}

double
UserSelection::Weigh(const std::vector<double>& rates,
                     size_t count,
                     const std::vector<double>& weights) const
{
    double sum = 0;
    for (size_t i = 0; i < count; ++i)
    {
        sum += weights[m_chosen[i]] * rates[i];
    }
    return sum;
}

UserSelection::Growth
UserSelection::Grow(const std::vector<double>& weights, size_t idle)
{
    std::vector<std::pair<double, size_t>> ranking;
    Growth growth;
    for (bool goesOn = true; goesOn;)
    {
        ranking.clear();
        for (size_t index = 0; index < m_candidates.size(); ++index)
        {
            if (IsSeparable(index))
            {
                ranking.emplace_back(-EstimateGain(index, weights), index);
            }
        }
        const size_t tried = std::min(ranking.size(), TRIED_CANDIDATES);
        std::partial_sort(ranking.begin(), ranking.begin() + tried, ranking.end());
        goesOn = false;
        for (size_t place = 0; place < tried; ++place)
        {
            const size_t index = ranking[place].second;
            Progress& progress = m_progress[index];
            std::vector<std::vector<double>> sinrs = GetSinrs(index, weights);
            const std::vector<double> rates = GetRates(index, sinrs);
            const double added = weights[index] * rates.back();
            const double sum = Weigh(rates, m_chosen.size(), weights) + added;
            if (sum > m_weightedRate + LEAST_STREAM_GAIN * progress.chosen * added && added > 0 &&
                static_cast<size_t>(std::count(rates.begin(), rates.end(), 0.0)) <= idle)
            {
                Choose(index);
                m_weightedRate = sum;
                growth = {std::move(sinrs), m_chosen.size() == 1 ? sum : growth.firstRate};
                goesOn = true;
                break;
            }
            if (progress.chosen > 0) // It must not keep other users from being tried.
            {
                progress.offered = progress.chosen;
                goesOn = true;
            }
        }
    }
    return growth;
}

void
UserSelection::KeepOnly(size_t index, size_t streams)
{
    m_chosen.assign(streams, index);
    m_isClosed = true;
}

void
UserSelection::AddGreedily(const std::vector<double>& weights)
{
    const Growth growth = Grow(weights, 0);

    // Smooth rates flatter streams at the slowest MCSs. A set that the best user alone would beat
    // could cost that user its fair share.
    std::vector<double> exactRates;
    for (size_t i = 0; i < m_chosen.size(); ++i)
    {
        exactRates.push_back(GetExactRate(m_chosen, growth.sinrs, i));
    }
    double best = Weigh(exactRates, m_chosen.size(), weights);
    if (m_chosen.size() > 1 && best < growth.firstRate)
    {
        KeepOnly(m_chosen.front(), 1);
        best = growth.firstRate;
    }
    // The best user on several streams need not be the one that was best on one.
    for (size_t index = 0; index < m_candidates.size(); ++index)
    {
        const Rank& alone = m_progress[index].alone;
        if (alone.streams > 1 && weights[index] * alone.rate > (1 + LEAST_STREAM_GAIN) * best)
        {
            KeepOnly(index, alone.streams);
            best = weights[index] * alone.rate;
        }
    }
}

void
UserSelection::AddStreamsToAll(const std::vector<double>& weights)
{
    std::vector<double> rates;
    for (size_t index = 0; index < m_candidates.size(); ++index)
    {
        if (!IsSeparable(index))
        {
            return;
        }
        if (index + 1 == m_candidates.size())
        {
            rates = GetRates(index, GetSinrs(index, weights));
        }
        Choose(index);
    }
    m_weightedRate = Weigh(rates, rates.size(), weights);
    Grow(weights, std::count(rates.begin(), rates.end(), 0.0));
}

void
UserSelection::AddAtLittleCost(std::vector<double>& weights,
                               const std::vector<double>& fullWeights,
                               double loss)
{
    std::vector<std::pair<double, size_t>> ranking;
    for (size_t index = 0; index < m_candidates.size(); ++index)
    {
        if (fullWeights[index] > weights[index] && m_progress[index].chosen == 0)
        {
            ranking.emplace_back(-m_candidates[index].urgency, index);
        }
    }
    std::sort(ranking.begin(), ranking.end());
    const size_t chosenBefore = m_chosen.size();
    for (const auto& ranked : ranking)
    {
        const size_t index = ranked.second;
        if (IsSeparable(index))
        {
            weights[index] = fullWeights[index];
            const std::vector<double> rates = GetRates(index, GetSinrs(index, weights));
            if (Weigh(rates, chosenBefore, weights) >= (1 - loss) * m_weightedRate &&
                *std::min_element(rates.begin(), rates.end()) > 0)
            {
                Choose(index);
            }
        }
    }
}

std::vector<PimGrant>
UserSelection::GetGrants(const std::vector<double>& weights) const
{
    std::vector<PimGrant> grants;
    grants.reserve(m_chosen.size());
    for (size_t i = 0; i < m_chosen.size(); ++i)
    {
        const size_t index = m_chosen[i];
        const uint32_t streams = CountStreams(m_chosen, i);
        if (streams == 1 || std::count(m_chosen.begin(), m_chosen.begin() + i, index) == 0)
        {
            grants.push_back({m_candidates[index].user, weights[index], 0, streams});
        }
    }
    return grants;
}

} // namespace pim

} // namespace ns3

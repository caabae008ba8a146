// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-stream-set.h"

#include <cmath>
#include <limits>
#include <numeric>

namespace ns3
{

namespace pim::solver
{

namespace
{

constexpr int MAX_WEIGHT_ROUNDS = 20;
constexpr double LEVEL_TOLERANCE = 1e-6; //!< The error that remains is about its square.

} // namespace

std::pair<size_t, size_t>
FindStreams(const MimoStreams& streams, size_t user)
{
    const auto countBefore = [&](size_t bound) -> size_t {
        const auto isBefore = [&](const MimoStream& stream) { return stream.user < bound; };
        return std::partition_point(streams.begin(), streams.end(), isBefore) - streams.begin();
    };
    return {countBefore(user), countBefore(user + 1)};
}

double
GetTotalPower(const MimoStreams& streams)
{
    double sum = 0;
    for (const MimoStream& stream : streams)
    {
        sum += stream.power;
    }
    return sum;
}

StreamSet::StreamSet(const MimoSubband& subband, MimoStreams streams)
    : m_subband(&subband),
      m_streams(std::move(streams)),
      m_demands(std::make_unique<Demands>())
{
    SetUpPrecoding();
    std::vector<double> shares;
    std::vector<double> powers;
    for (const MimoStream& stream : m_streams)
    {
        powers.push_back(stream.power);
        if (!subband.shares.empty())
        {
            shares.push_back(subband.shares[stream.user]);
        }
    }
    m_precoding->Restart(shares);
    m_precoding->HoldPowers(subband.isHeld);
    m_precoding->SetPrice(subband.price);
    if (!subband.isHeld && GetTotalPower(m_streams) > 0)
    {
        m_precoding->Resume(powers);
    }
    m_outcome = m_precoding->Assess();
    if (IsSingular())
    {
        return;
    }
    if (!subband.isHeld && ShareMinRates())
    {
        m_outcome = m_precoding->Assess();
    }
    if (subband.problem.objective == PimObjective::MAX_MIN)
    {
        ShareWeights();
    }
    ReadPrecoding();
}

void
StreamSet::SetUpPrecoding()
{
    const ScaledProblem& problem = m_subband->problem;
    const Shape shape{m_streams.size(), problem.shape.antennas, problem.shape.elements};
    m_demands->weights.resize(shape.rows);
    m_demands->minSinrs.resize(shape.rows);
    m_demands->maxSinrs.resize(shape.rows);
    m_adjoint.resize(shape.antennas, shape.rows);
    for (size_t i = 0; i < shape.rows; ++i)
    {
        const MimoStream& stream = m_streams[i];
        m_demands->weights[i] = problem.demands.weights[stream.user];
        m_demands->maxSinrs[i] = problem.demands.maxSinrs[stream.user];
        m_adjoint.col(i) = m_subband->GetAdjoint(stream.user).lazyProduct(stream.combiner);
    }
    m_precoding = MakePrecoding(problem.precoder, problem.objective, shape, *m_demands);
    SetToAdjoint(m_adjoint, m_precoding->GetChannel());
}

std::vector<double>
StreamSet::SplitRate(size_t user, double nats) const
{
    const auto getCost = [this](size_t i) { return m_precoding->GetInverse().Re(i)[i]; };
    const auto [first, end] = FindStreams(m_streams, user);
    std::vector<size_t> used(end - first);
    std::iota(used.begin(), used.end(), first);
    std::sort(used.begin(), used.end(), [&](size_t a, size_t b) {
        return getCost(a) < getCost(b);
    });
    const auto getRate = [&](size_t i) {
        double sum = nats;
        for (const size_t j : used)
        {
            sum += std::log(getCost(j) / getCost(i));
        }
        return sum / used.size();
    };
    while (getRate(used.back()) < 0)
    {
        used.pop_back();
    }
    std::vector<double> rates(end - first);
    for (const size_t i : used)
    {
        rates[i - first] = getRate(i);
    }
    return rates;
}

bool
StreamSet::ShareMinRates()
{
    // A user's own water level is the lowest that reaches its rate. Where the common level is
    // higher, it lifts all of these minimum SINRs together, so the water-filling stays optimal.
    const std::vector<double>& minSinrs = m_subband->problem.demands.minSinrs;
    bool hasMinRates = false;
    for (size_t k = 0; k < minSinrs.size(); ++k)
    {
        if (minSinrs[k] == 0)
        {
            continue;
        }
        hasMinRates = true;
        size_t i = FindStreams(m_streams, k).first;
        for (const double nats : SplitRate(k, std::log1p(minSinrs[k])))
        {
            m_demands->minSinrs[i++] = std::min(std::expm1(nats), minSinrs[k]);
        }
    }
    if (m_subband->problem.objective == PimObjective::MIN_POWER)
    {
        m_demands->maxSinrs = m_demands->minSinrs;
    }
    return hasMinRates;
}

void
StreamSet::ShareWeights()
{
    const Demands& users = m_subband->problem.demands;
    for (int round = 0; round < MAX_WEIGHT_ROUNDS && m_outcome.level.value_or(0) > 0; ++round)
    {
        const double level = *m_outcome.level;
        for (size_t k = 0, i = 0; k < users.weights.size(); ++k)
        {
            const double total = std::max(level * users.weights[k], std::log1p(users.minSinrs[k]));
            for (const double nats : SplitRate(k, total))
            {
                m_demands->weights[i++] = users.weights[k] * nats / total;
            }
        }
        m_outcome = m_precoding->Assess();
        if (std::abs(m_outcome.level.value_or(0) - level) < LEVEL_TOLERANCE * level)
        {
            break;
        }
    }
}

void
StreamSet::ReadPrecoding()
{
    const size_t count = m_streams.size();
    const bool isLoaded = m_subband->problem.precoder == PimPrecoder::WMMSE;
    const std::vector<double> powers = m_precoding->GetPowers();
    m_prices = Eigen::Map<const Eigen::VectorXd>(m_precoding->GetPrices().data(), count);
    m_inverse = ToAdjoint(m_precoding->GetInverse());
    m_loadings.resize(count);
    for (size_t i = 0; i < count; ++i)
    {
        m_streams[i].power = powers[i];
        m_loadings[i] = isLoaded && powers[i] > 0 ? 1 / powers[i] : 0;
    }
}

Score
StreamSet::GetScore() const
{
    const auto [regime, rate, power, level] = m_outcome;
    const double least = std::numeric_limits<double>::min();
    return {regime,
            regime == Regime::LIMITED ? m_outcome.GetValue(m_subband->price)
                                      : -std::log(std::max(power, least)),
            rate};
}

void
StreamSet::Differentiate(double factor, SplitMatrix& byChannel)
{
    const SplitMatrix& byEffective = m_precoding->Differentiate(factor);
    const size_t userAntennas = m_subband->problem.userAntennas;
    byChannel.SetZero();
    for (size_t i = 0; i < m_streams.size(); ++i)
    {
        for (size_t r = 0; r < userAntennas; ++r)
        {
            const size_t row = m_streams[i].user * userAntennas + r;
            const std::complex<double> weight = std::conj(m_streams[i].combiner[r]);
            for (size_t m = 0; m < byChannel.GetColumns(); ++m)
            {
                byChannel.Set(row, m, byChannel.Get(row, m) + weight * byEffective.Get(i, m));
            }
        }
    }
}

SubbandSolution
StreamSet::Finish()
{
    SubbandSolution solution = m_precoding->Finish();
    if (solution.regime == Regime::SINGULAR)
    {
        return solution;
    }
    const ScaledProblem& problem = m_subband->problem;
    std::vector<double> minRateCosts(problem.users);
    solution.combiners = PimMatrix(problem.userAntennas, m_streams.size());
    for (size_t i = 0; i < m_streams.size(); ++i)
    {
        solution.streamUsers.push_back(m_streams[i].user);
        minRateCosts[m_streams[i].user] += solution.minRateCosts[i];
        for (size_t r = 0; r < problem.userAntennas; ++r)
        {
            solution.combiners(r, i) = m_streams[i].combiner[r];
        }
    }
    solution.minRateCosts = std::move(minRateCosts);
    return solution;
}

} // namespace pim::solver

} // namespace ns3

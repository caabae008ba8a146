// SPDX-License-Identifier: GPL-2.0-only

#include "pim-separation.h"

#include "ns3/pim-arithmetic.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

namespace pim
{
namespace
{

/** A row with less than this share of its power left is taken as dependent. */
constexpr double LEAST_RESIDUAL = 1e-9;

} // namespace

Separation::Separation(const std::vector<PimCandidate>& candidates,
                       const std::vector<PimMatrix>& gains)
    : m_candidates(candidates),
      m_antennas(gains.front().GetColumns()),
      m_storage(gains.size() * candidates.size() * 2 * m_antennas),
      m_projected(candidates.size()),
      m_isChosen(candidates.size())
{
    auto* next = m_storage.data();
    for (const PimMatrix& subband : gains)
    {
        auto& splits = m_splits.emplace_back();
        for (const PimCandidate& candidate : candidates)
        {
            std::copy_n(&subband(candidate.user, 0), m_antennas, next);
            const double power = SquaredNorm(next, m_antennas);
            splits.push_back({next, next + m_antennas, power, power, 0});
            next += 2 * m_antennas;
        }
    }
}

bool
Separation::IsReachable(size_t index) const
{
    return std::all_of(m_splits.begin(), m_splits.end(), [index](const auto& splits) {
        return splits[index].power > 0;
    });
}

bool
Separation::IsContent(size_t index) const
{
    const double needed = m_candidates[index].maxSinr * std::min(m_candidates.size(), m_antennas);
    return std::all_of(m_splits.begin(), m_splits.end(), [=](const auto& splits) {
        return splits[index].power >= needed;
    });
}

bool
Separation::IsSeparable(size_t index)
{
    if (m_isChosen[index] || m_chosen.size() == m_antennas)
    {
        return false;
    }
    bool separable = true;
    for (auto& splits : m_splits)
    {
        Split& own = splits[index];
        for (size_t step = m_projected[index]; step < m_chosen.size(); ++step)
        {
            const Split& chosen = splits[m_chosen[step]];
            std::complex<double> share = 0;
            for (size_t m = 0; m < m_antennas; ++m)
            {
                share += Multiply(own.residual[m], std::conj(chosen.residual[m]));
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
        own.residualPower = SquaredNorm(own.residual, m_antennas);
        separable = separable && own.residualPower > LEAST_RESIDUAL * own.power;
    }
    m_projected[index] = m_chosen.size();
    return separable;
}

double
Separation::GetResidualShare(size_t index) const
{
    double share = 1;
    for (const auto& splits : m_splits)
    {
        share = std::min(share, splits[index].residualPower / splits[index].power);
    }
    return share;
}

double
Separation::GetSinr(size_t index, double cost, size_t streams) const
{
    return std::min(1 / (cost * streams), m_candidates[index].maxSinr);
}

double
Separation::EstimateGain(size_t index, const std::vector<double>& weights) const
{
    const size_t streams = m_chosen.size() + 1;
    double gain = 0;
    for (const auto& splits : m_splits)
    {
        const Split& own = splits[index];
        const double ownCost = 1 / own.residualPower;
        gain += weights[index] * std::log1p(GetSinr(index, ownCost, streams));
        for (size_t i = 0; i < m_chosen.size(); ++i)
        {
            const size_t other = m_chosen[i];
            const double cost = splits[other].cost;
            const double before = 1 + GetSinr(other, cost, streams);
            const double after =
                1 + GetSinr(other, cost + std::norm(own.coefficients[i]) * ownCost, streams);
            // Padé's form of log(before / after): this loop is the scheduler's whole cost.
            gain -= weights[other] * 2 * (before - after) / (before + after);
        }
    }
    return gain;
}

void
Separation::Choose(size_t index)
{
    for (auto& splits : m_splits)
    {
        Split& own = splits[index];
        own.cost = 1 / own.residualPower;
        for (size_t i = 0; i < m_chosen.size(); ++i)
        {
            splits[m_chosen[i]].cost += std::norm(own.coefficients[i]) * own.cost;
        }
    }
    m_chosen.push_back(index);
    m_isChosen[index] = true;
}

double
Separation::GetWeightedRate(const std::vector<double>& weights) const
{
    double rate = 0;
    for (const auto& splits : m_splits)
    {
        for (size_t index : m_chosen)
        {
            rate +=
                weights[index] * std::log1p(GetSinr(index, splits[index].cost, m_chosen.size()));
        }
    }
    return rate;
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-equal-rates.h"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <numeric>

namespace ns3
{

namespace pim::solver
{

namespace
{

/** @return the largest x up to a bound whose power is at most 1, as that of x = 0 must be */
double
FindAffordable(double bound, const std::function<double(double)>& getPower)
{
    const auto getExcess = [&](double x) { return 1 - 2 / (1 + getPower(x)); }; // Stays finite.
    const double excess = getExcess(bound);
    if (excess <= 0)
    {
        return bound;
    }
    std::uintmax_t evaluations = 200;
    return boost::math::tools::toms748_solve(getExcess,
                                             0.0,
                                             bound,
                                             getExcess(0),
                                             excess,
                                             boost::math::tools::eps_tolerance<double>(46),
                                             evaluations)
        .first;
}

} // namespace

EqualRates::EqualRates(const Demands& demands)
    : m_demands(demands),
      m_sinrs(demands.weights.size())
{
}

void
EqualRates::SetLevel(double level)
{
    const auto& [weights, minSinrs, maxSinrs] = m_demands;
    for (size_t k = 0; k < m_sinrs.size(); ++k)
    {
        m_sinrs[k] = std::max(std::min(std::expm1(level * weights[k]), maxSinrs[k]), minSinrs[k]);
    }
}

double
EqualRates::BoundLevel(const std::vector<double>& costs) const
{
    const auto& [weights, minSinrs, maxSinrs] = m_demands;
    double saturating = 0;
    double exhausting = INFINITY;
    for (size_t k = 0; k < costs.size(); ++k)
    {
        if (weights[k] > 0)
        {
            saturating = std::max(saturating, std::log1p(maxSinrs[k]) / weights[k]);
            if (costs[k] * maxSinrs[k] > 1)
            {
                exhausting = std::min(exhausting, std::log1p(1 / costs[k]) / weights[k]);
            }
        }
    }
    return std::min(saturating, exhausting);
}

Outcome
EqualRates::Fill(const std::vector<double>& costs, const PowerFunction& getPower)
{
    const auto& [weights, minSinrs, maxSinrs] = m_demands;
    if (getPower(minSinrs) > 1)
    {
        const auto getPowerOfShare = [&](double share) {
            std::transform(m_demands.minSinrs.begin(),
                           m_demands.minSinrs.end(),
                           m_sinrs.begin(),
                           [share](double sinr) { return share * sinr; });
            return getPower(m_sinrs);
        };
        const double least = std::inner_product(costs.begin(), costs.end(), minSinrs.begin(), 0.0);
        const double share = FindAffordable(std::min(1 / least, 1.0), getPowerOfShare);
        getPowerOfShare(share);
        return m_outcome = {Regime::INFEASIBLE, 0, 1 / share};
    }
    const bool isBounded = std::all_of(maxSinrs.begin(), maxSinrs.end(), [](double maxSinr) {
        return std::isfinite(maxSinr);
    });
    const double fullPower = isBounded ? getPower(maxSinrs) : INFINITY;
    m_outcome = {Regime::SATURATED, 0, fullPower, BoundLevel(costs)};
    m_sinrs = maxSinrs;
    if (fullPower > 1)
    {
        const double level = FindAffordable(*m_outcome.level, [&](double trial) {
            SetLevel(trial);
            return getPower(m_sinrs);
        });
        SetLevel(level);
        m_outcome = {Regime::LIMITED, 0, 1, level};
    }
    for (size_t k = 0; k < costs.size(); ++k)
    {
        m_outcome.rate += m_demands.GetRate(k, m_sinrs[k]);
    }
    return m_outcome;
}

double
EqualRates::GetWorth(const std::vector<double>& marginalCosts) const
{
    if (m_outcome.regime == Regime::SATURATED)
    {
        return 1;
    }
    if (m_outcome.regime == Regime::INFEASIBLE)
    {
        return m_outcome.power /
               std::inner_product(m_sinrs.begin(), m_sinrs.end(), marginalCosts.begin(), 0.0);
    }
    const auto& [weights, minSinrs, maxSinrs] = m_demands;
    double powerPerLevel = 0;
    for (size_t k = 0; k < m_sinrs.size(); ++k)
    {
        if (m_sinrs[k] > minSinrs[k] && m_sinrs[k] < maxSinrs[k])
        {
            powerPerLevel += marginalCosts[k] * weights[k] * (1 + m_sinrs[k]);
        }
    }
    return powerPerLevel > 0 ? 1 / powerPerLevel : 0;
}

} // namespace pim::solver

} // namespace ns3

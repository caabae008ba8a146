// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-water-filling.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

namespace ns3
{

namespace pim::solver
{

bool
Demands::HasMaxSinrs() const
{
    return std::any_of(maxSinrs.begin(), maxSinrs.end(), [](double maxSinr) {
        return std::isfinite(maxSinr);
    });
}

double
Demands::GetRate(size_t user, double sinr) const
{
    return weights[user] * std::log1p(std::min(sinr, maxSinrs[user]));
}

WaterFilling::WaterFilling(const Demands& demands)
    : m_demands(demands),
      m_slopes(demands.weights.size()),
      m_received(demands.weights.size())
{
    m_breakpoints.reserve(2 * m_received.size());
    for (size_t k = 0; k < m_received.size(); ++k)
    {
        m_breakpoints.push_back({0, k, false});
        if (std::isfinite(demands.maxSinrs[k]))
        {
            m_breakpoints.push_back({0, k, true});
        }
    }
}

void
WaterFilling::SortBreakpoints(const std::vector<double>& costs)
{
    for (auto& [level, k, isMax] : m_breakpoints)
    {
        level = costs[k] * (1 + (isMax ? m_demands.maxSinrs : m_demands.minSinrs)[k]) /
                m_demands.weights[k];
    }
    // The order is total, so it does not depend on the last call's, which is nearly right.
    std::sort(m_breakpoints.begin(),
              m_breakpoints.end(),
              [](const Breakpoint& a, const Breakpoint& b) {
                  return std::tie(a.level, a.isMax, a.user) < std::tie(b.level, b.isMax, b.user);
              });
}

void
WaterFilling::RaiseLevel(const std::vector<double>& costs, double spare)
{
    // Only differences of levels are used: at low SNR, α·ω_k/c_k − 1 would cancel to nothing.
    const auto& [weights, minSinrs, maxSinrs] = m_demands;
    std::fill(m_slopes.begin(), m_slopes.end(), 0.0);
    double slope = 0;
    size_t last = 0;
    for (;; ++last)
    {
        const auto& [level, k, isMax] = m_breakpoints[last];
        m_slopes[k] = isMax ? 0 : weights[k];
        slope = isMax ? std::accumulate(m_slopes.begin(), m_slopes.end(), 0.0) : slope + weights[k];
        if (last + 1 == m_breakpoints.size())
        {
            break;
        }
        const double toNext = slope > 0 ? slope * (m_breakpoints[last + 1].level - level) : 0;
        if (toNext > spare)
        {
            break;
        }
        spare -= toNext;
    }
    const double rise = slope > 0 ? spare / slope : 0;
    m_level = m_breakpoints[last].level + rise;
    for (size_t i = 0; i <= last; ++i)
    {
        const auto& [level, k, isMax] = m_breakpoints[i];
        const double depth = (m_breakpoints[last].level - level) + rise;
        m_received[k] = isMax ? maxSinrs[k]
                              : std::min(minSinrs[k] + weights[k] * depth / costs[k], maxSinrs[k]);
    }
}

std::optional<Outcome>
WaterFilling::FillToPrice(const std::vector<double>& costs, double price)
{
    const auto& [weights, minSinrs, maxSinrs] = m_demands;
    m_level = 1 / price;
    Outcome outcome{Regime::LIMITED};
    for (size_t k = 0; k < costs.size(); ++k)
    {
        m_received[k] =
            std::max(std::min(m_level * weights[k] / costs[k] - 1, maxSinrs[k]), minSinrs[k]);
        outcome.rate += weights[k] * std::log1p(m_received[k]);
        outcome.power += costs[k] * m_received[k];
    }
    return outcome.power <= 1 ? std::optional(outcome) : std::nullopt;
}

Outcome
WaterFilling::Fill(const std::vector<double>& costs, double price)
{
    if (const auto priced = price > 0 ? FillToPrice(costs, price) : std::nullopt)
    {
        return *priced;
    }
    const auto& [weights, minSinrs, maxSinrs] = m_demands;
    m_received = minSinrs;
    const double leastPower = std::inner_product(costs.begin(), costs.end(), minSinrs.begin(), 0.0);
    if (leastPower > 1)
    {
        return {Regime::INFEASIBLE, 0, leastPower};
    }
    Outcome outcome{Regime::SATURATED,
                    0,
                    std::inner_product(costs.begin(), costs.end(), maxSinrs.begin(), 0.0)};
    if (outcome.power <= 1)
    {
        m_received = maxSinrs;
    }
    else
    {
        outcome = {Regime::LIMITED, 0, 1};
        SortBreakpoints(costs);
        RaiseLevel(costs, 1 - leastPower);
    }
    for (size_t k = 0; k < costs.size(); ++k)
    {
        outcome.rate += weights[k] * std::log1p(m_received[k]);
    }
    return outcome;
}

} // namespace pim::solver

} // namespace ns3

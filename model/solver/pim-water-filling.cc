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
Demands::HasCaps() const
{
    return std::any_of(caps.begin(), caps.end(), [](double cap) { return std::isfinite(cap); });
}

double
Demands::GetRate(size_t user, double sinr) const
{
    return weights[user] * std::log1p(std::min(sinr, caps[user]));
}

WaterFilling::WaterFilling(const Demands& demands)
    : m_demands(demands),
      m_intake(demands.weights.size()),
      m_received(demands.weights.size())
{
    m_marks.reserve(2 * m_received.size());
    for (size_t k = 0; k < m_received.size(); ++k)
    {
        m_marks.push_back({0, k, false});
        if (std::isfinite(demands.caps[k]))
        {
            m_marks.push_back({0, k, true});
        }
    }
}

void
WaterFilling::SortMarks(const std::vector<double>& costs)
{
    for (auto& [level, k, isCap] : m_marks)
    {
        level =
            costs[k] * (1 + (isCap ? m_demands.caps : m_demands.floors)[k]) / m_demands.weights[k];
    }
    // The order is total, so it does not depend on the last call's, which is nearly right.
    std::sort(m_marks.begin(), m_marks.end(), [](const Mark& a, const Mark& b) {
        return std::tie(a.level, a.isCap, a.user) < std::tie(b.level, b.isCap, b.user);
    });
}

void
WaterFilling::Pour(const std::vector<double>& costs, double spare)
{
    // Only differences of levels are used: at low SNR, α·ω_k/c_k − 1 would cancel to nothing.
    const auto& [weights, floors, caps] = m_demands;
    std::fill(m_intake.begin(), m_intake.end(), 0.0);
    double intake = 0;
    size_t last = 0;
    for (;; ++last)
    {
        const auto& [level, k, isCap] = m_marks[last];
        m_intake[k] = isCap ? 0 : weights[k];
        intake =
            isCap ? std::accumulate(m_intake.begin(), m_intake.end(), 0.0) : intake + weights[k];
        if (last + 1 == m_marks.size())
        {
            break;
        }
        const double toNext = intake > 0 ? intake * (m_marks[last + 1].level - level) : 0;
        if (toNext > spare)
        {
            break;
        }
        spare -= toNext;
    }
    const double rise = intake > 0 ? spare / intake : 0;
    m_level = m_marks[last].level + rise;
    for (size_t i = 0; i <= last; ++i)
    {
        const auto& [level, k, isCap] = m_marks[i];
        const double depth = (m_marks[last].level - level) + rise;
        m_received[k] =
            isCap ? caps[k] : std::min(floors[k] + weights[k] * depth / costs[k], caps[k]);
    }
}

Outcome
WaterFilling::Fill(const std::vector<double>& costs)
{
    const auto& [weights, floors, caps] = m_demands;
    m_received = floors;
    const double floorsCost = std::inner_product(costs.begin(), costs.end(), floors.begin(), 0.0);
    if (floorsCost > 1)
    {
        return {Regime::INFEASIBLE, 0, floorsCost};
    }
    Outcome outcome{Regime::SATURATED,
                    0,
                    std::inner_product(costs.begin(), costs.end(), caps.begin(), 0.0)};
    if (outcome.power <= 1)
    {
        m_received = caps;
    }
    else
    {
        outcome = {Regime::LIMITED, 0, 1};
        SortMarks(costs);
        Pour(costs, 1 - floorsCost);
    }
    for (size_t k = 0; k < costs.size(); ++k)
    {
        outcome.rate += weights[k] * std::log1p(m_received[k]);
    }
    return outcome;
}

} // namespace pim::solver

} // namespace ns3

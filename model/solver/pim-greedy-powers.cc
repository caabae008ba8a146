// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-greedy-powers.h"

#include <cmath>

namespace ns3
{

namespace pim::solver
{

namespace
{

constexpr double LEFT_OUT = 1e100;     //!< A cost at which water-filling gives a user nothing.
constexpr double MIN_RESIDUAL = 1e-10; //!< Nulling that leaves a smaller share is rounding error.

} // namespace

GreedyPowers::GreedyPowers(const Demands& demands)
    : m_demands(demands),
      m_partialInverse(demands.weights.size(), demands.weights.size()),
      m_isSelected(demands.weights.size()),
      m_costs(demands.weights.size()),
      m_powers(demands.weights.size())
{
}

void
GreedyPowers::ComputeCosts(size_t candidate)
{
    const double cost = 1 / m_partialInverse.Re(candidate)[candidate];
    for (size_t k = 0; k < m_costs.size(); ++k)
    {
        m_costs[k] = m_isSelected[k] ? m_partialInverse.Re(k)[k] +
                                           std::norm(m_partialInverse.Get(k, candidate)) * cost
                                     : LEFT_OUT;
    }
    m_costs[candidate] = cost;
}

void
GreedyPowers::Add(size_t user)
{
    const size_t users = m_costs.size();
    const double inverse = 1 / m_partialInverse.Re(user)[user];
    m_partialInverse.Set(user, user, 1);
    for (size_t j = 0; j < users; ++j)
    {
        m_partialInverse.Set(user, j, m_partialInverse.Get(user, j) * inverse);
    }
    for (size_t k = 0; k < users; ++k)
    {
        if (k != user)
        {
            const auto factor = m_partialInverse.Get(k, user);
            m_partialInverse.Set(k, user, 0);
            for (size_t j = 0; j < users; ++j)
            {
                m_partialInverse.Set(k,
                                     j,
                                     m_partialInverse.Get(k, j) -
                                         factor * m_partialInverse.Get(user, j));
            }
        }
    }
    m_isSelected[user] = true;
}

double
GreedyPowers::Select(const SplitMatrix& gram, WaterFilling& filling)
{
    const size_t users = m_costs.size();
    m_partialInverse = gram;
    m_isSelected.assign(users, false);
    m_powers.assign(users, 0);
    for (double rate = 0;;)
    {
        size_t best = users;
        double bestRate = rate;
        for (size_t k = 0; k < users; ++k)
        {
            const double gain = m_partialInverse.Re(k)[k];
            // A user adds at most what it would get with all the power.
            if (m_isSelected[k] || !(gain > MIN_RESIDUAL * gram.Re(k)[k] + 1 / LEFT_OUT) ||
                rate + m_demands.GetRate(k, gain) <= bestRate)
            {
                continue;
            }
            ComputeCosts(k);
            if (const double next = filling.Fill(m_costs).rate; next > bestRate)
            {
                best = k;
                bestRate = next;
                for (size_t j = 0; j < users; ++j)
                {
                    m_powers[j] = m_costs[j] < LEFT_OUT ? m_costs[j] * filling.GetReceived()[j] : 0;
                }
            }
        }
        if (best == users)
        {
            return rate;
        }
        Add(best);
        rate = bestRate;
    }
}

} // namespace pim::solver

} // namespace ns3

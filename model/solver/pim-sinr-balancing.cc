// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-sinr-balancing.h"

#include "ns3/pim-kernels.h"

#include <cmath>
#include <numeric>
#include <utility>

namespace ns3
{

namespace pim::solver
{

namespace
{

constexpr int MAX_BALANCING_ROUNDS = 50;
constexpr double BALANCING_TOLERANCE = 1e-10;

} // namespace

SinrBalancing::SinrBalancing(const Shape& shape, const Demands& demands)
    : DualUplink(shape, demands),
      m_equalRates(demands),
      m_filters(shape.antennas, m_users),
      m_leaks(m_users, m_users),
      m_system(m_users, m_users),
      m_noiseCosts(m_users),
      m_needs(m_users),
      m_marginalCosts(m_users)
{
}

void
SinrBalancing::Restart(const std::vector<double>& /* shares */)
{
    m_accepted.assign(m_users, 1.0 / m_users); // There is only one optimum.
}

void
SinrBalancing::Accept()
{
    m_accepted = m_powers;
}

void
SinrBalancing::ComputeCoupling()
{
    // Filter k is column k of Hᴴ·R. It passes 1 − MSE_k of its own user, and −R_jk/q_j of user j.
    GetKernels().multiply(AsLeftFactor(m_adjoint), m_inverse, m_filters, false);
    for (size_t k = 0; k < m_users; ++k)
    {
        const double scale = 1 + 1 / m_sinrs[k];
        double noise = 0;
        for (size_t m = 0; m < m_filters.GetRows(); ++m)
        {
            noise += std::norm(scale * m_filters.Get(m, k));
        }
        m_noiseCosts[k] = std::max(noise, 1 / std::max(m_gram.Re(k)[k], MIN_SNR));
        for (size_t j = 0; j < m_users; ++j)
        {
            m_leaks.Re(k)[j] = j == k ? 0 : std::norm(scale * m_inverse.Get(j, k) / m_powers[j]);
        }
    }
}

double
SinrBalancing::ComputeNeeds(const std::vector<double>& sinrs)
{
    m_system.SetZero();
    for (size_t k = 0; k < m_users; ++k)
    {
        for (size_t j = 0; j < m_users; ++j)
        {
            m_system.Re(k)[j] = j == k ? 1 : -sinrs[k] * m_leaks.Re(k)[j];
        }
    }
    if (!GetKernels().invert(m_system))
    {
        return INFINITY;
    }
    for (size_t k = 0; k < m_users; ++k)
    {
        m_needs[k] = 0;
        for (size_t j = 0; j < m_users; ++j)
        {
            m_needs[k] += m_system.Re(k)[j] * sinrs[j] * m_noiseCosts[j];
        }
    }
    const double power = std::accumulate(m_needs.begin(), m_needs.end(), 0.0);
    return power >= 0 ? power : INFINITY;
}

Outcome
SinrBalancing::Balance()
{
    ComputeCoupling();
    const Outcome outcome =
        m_equalRates.Fill(m_noiseCosts, [this](const auto& sinrs) { return ComputeNeeds(sinrs); });
    ComputeNeeds(m_equalRates.GetSinrs());
    for (size_t k = 0; k < m_users; ++k)
    {
        m_powers[k] = std::max(m_needs[k], OFF);
    }
    ComputeFilters();
    return outcome;
}

Outcome
SinrBalancing::Assess()
{
    ComputeGram();
    m_powers = m_accepted;
    for (size_t k = 0; k < m_users; ++k)
    {
        if (m_demands.maxSinrs[k] > 0 && !(m_gram.Re(k)[k] > MIN_SNR))
        {
            return m_outcome = {};
        }
    }
    ComputeFilters();
    const auto getProgress = [](const Outcome& outcome) {
        return outcome.regime == Regime::LIMITED ? *outcome.level : 1 / outcome.power;
    };
    m_outcome = Balance();
    for (int round = 1; round < MAX_BALANCING_ROUNDS; ++round)
    {
        const Outcome before = std::exchange(m_outcome, Balance());
        if (m_outcome.regime == before.regime &&
            !(getProgress(m_outcome) > getProgress(before) * (1 + BALANCING_TOLERANCE)))
        {
            break;
        }
    }
    for (size_t k = 0; k < m_users; ++k)
    {
        m_marginalCosts[k] = 0;
        for (size_t j = 0; j < m_users; ++j)
        {
            m_marginalCosts[k] += m_system.Re(j)[k] * m_costs[k];
        }
    }
    const double worth = m_equalRates.GetWorth(m_marginalCosts);
    for (size_t k = 0; k < m_users; ++k)
    {
        m_weights[k] = worth * m_marginalCosts[k] * (1 + m_sinrs[k]);
    }
    return m_outcome;
}

SubbandSolution
SinrBalancing::Finish()
{
    SubbandSolution beams = DualUplink::Finish();
    for (size_t k = 0; beams.regime == Regime::INFEASIBLE && k < m_users; ++k)
    {
        beams.minRateCosts[k] = m_needs[k] * m_outcome.power;
    }
    return beams;
}

} // namespace pim::solver

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-wmmse.h"

#include "ns3/pim-kernels.h"

#include <cmath>
#include <numeric>

namespace ns3
{

namespace pim::solver
{

namespace
{

constexpr int MAX_POWER_STEPS = 100;
constexpr int MAX_IDLE_POWER_STEPS = 15; //!< So many steps without a new best end the search.

} // namespace

Wmmse::Wmmse(const Shape& shape, const Demands& demands)
    : DualUplink(shape, demands),
      m_filling(demands),
      m_best(m_users),
      m_proposal(m_users),
      m_changes(m_users),
      m_totalPowers(m_users),
      m_interferencePrices(m_users),
      m_wasPinned(m_users),
      m_isPinned(m_users),
      m_reachesMaxSinr(m_users),
      m_sensitivities(m_users, m_users)
{
    if (shape.rows > shape.antennas && demands.HasMaxSinrs())
    {
        m_greedy.emplace(demands);
    }
}

void
Wmmse::Restart(const std::vector<double>& shares)
{
    Precoding::Restart(shares);
    m_isCold = shares.empty();
    for (size_t k = 0; k < m_users; ++k)
    {
        m_accepted[k] = std::max(m_shares[k], OFF);
        m_wasPinned[k] = false;
    }
}

void
Wmmse::Accept()
{
    m_accepted = m_powers;
    m_wasPinned = m_isPinned;
    m_isCold = m_isCold && m_isHeld;
}

void
Wmmse::Resume(const std::vector<double>& powers)
{
    m_isCold = false;
    for (size_t k = 0; k < m_users; ++k)
    {
        m_accepted[k] = std::max(powers[k], OFF);
    }
}

double
Wmmse::GetValue() const
{
    double rate = 0;
    for (size_t k = 0; k < m_users; ++k)
    {
        const double maxSinr = m_demands.maxSinrs[k];
        rate += m_demands.weights[k] * (m_sinrs[k] >= maxSinr ? std::log1p(maxSinr) : m_rates[k]);
    }
    return m_price > 0 ? rate - m_price * std::accumulate(m_powers.begin(), m_powers.end(), 0.0)
                       : rate;
}

Outcome
Wmmse::Converge()
{
    ComputeFilters();
    // A step that overshoots can lead on to a better optimum, so it is taken and the best is kept.
    double value = GetValue();
    double bestValue = value;
    m_best = m_powers;
    for (int step = 0, idle = 0; step < MAX_POWER_STEPS && idle < MAX_IDLE_POWER_STEPS && Step();
         ++step)
    {
        value = GetValue();
        idle = value > bestValue * (1 + 1e-6) ? 0 : idle + 1;
        if (value >= bestValue)
        {
            bestValue = value;
            m_best = m_powers;
        }
    }
    if (value < bestValue)
    {
        m_powers = m_best;
        ComputeFilters();
        ChoosePinnedUsers();
    }
    const bool isSaturated = m_price == 0 && IsSaturated();
    for (size_t k = 0; isSaturated && k < m_users; ++k)
    {
        // The outcome is now the power, so a nat counts for the power that it takes.
        m_weights[k] = m_totalPowers[k] * (m_powers[k] + m_costs[k]);
    }
    const double power = std::accumulate(m_powers.begin(), m_powers.end(), 0.0);
    return {isSaturated ? Regime::SATURATED : Regime::LIMITED, bestValue + m_price * power, power};
}

bool
Wmmse::IsSaturated() const
{
    return std::equal(m_sinrs.begin(),
                      m_sinrs.end(),
                      m_demands.maxSinrs.begin(),
                      std::greater_equal());
}

double
Wmmse::FillZeroForcing()
{
    m_inverse = m_gram;
    for (size_t k = 0; k < m_users; ++k)
    {
        m_inverse.Re(k)[k] += DIAGONAL_LOADING * m_gram.Re(k)[k] + MIN_SNR;
    }
    if (!GetKernels().invert(m_inverse))
    {
        return 0;
    }
    for (size_t k = 0; k < m_users; ++k)
    {
        m_costs[k] = m_inverse.Re(k)[k];
    }
    const double value = m_filling.Fill(m_costs, m_price).GetValue(m_price);
    for (size_t k = 0; k < m_users; ++k)
    {
        m_proposal[k] = m_costs[k] * m_filling.GetReceived()[k];
    }
    return value;
}

Outcome
Wmmse::ConvergeFrom(const std::vector<double>& powers)
{
    for (size_t k = 0; k < m_users; ++k)
    {
        m_powers[k] = std::max(powers[k], OFF);
        m_isPinned[k] = false;
    }
    return Converge();
}

bool
Wmmse::IsUserCrowdedOut() const
{
    double leastPinned = INFINITY;
    double mostForgone = 0;
    for (size_t k = 0; k < m_users; ++k)
    {
        const double rate = m_demands.weights[k] * m_rates[k];
        leastPinned =
            m_isPinned[k] && m_demands.maxSinrs[k] > 0 ? std::min(leastPinned, rate) : leastPinned;
        mostForgone = std::max(mostForgone, m_demands.GetRate(k, m_gram.Re(k)[k]) - rate);
    }
    return mostForgone > 2 * leastPinned;
}

Outcome
Wmmse::TrySimplePowers(Outcome outcome)
{
    const auto getPowerAlone = [this](size_t k) {
        const double cost = 1 / std::max(m_gram.Re(k)[k], MIN_SNR);
        const double most = std::min(1.0, cost * m_demands.maxSinrs[k]);
        return m_price > 0 ? std::clamp(m_demands.weights[k] / m_price - cost, 0.0, most) : 1;
    };
    size_t best = 0;
    double bestValue = 0;
    for (size_t k = 0; k < m_users; ++k)
    {
        const double power = getPowerAlone(k);
        const double value = m_demands.GetRate(k, power * m_gram.Re(k)[k]) - m_price * power;
        best = value > bestValue ? k : best;
        bestValue = std::max(value, bestValue);
    }
    if (bestValue > outcome.GetValue(m_price))
    {
        m_proposal.assign(m_users, 0);
        m_proposal[best] = getPowerAlone(best);
        outcome = ConvergeFrom(m_proposal);
    }
    if (m_users > m_channel.GetColumns())
    {
        const bool isGreedyBetter = m_greedy && m_price == 0 && IsUserCrowdedOut() &&
                                    m_greedy->Select(m_gram, m_filling) > outcome.rate;
        return isGreedyBetter ? ConvergeFrom(m_greedy->GetPowers()) : outcome;
    }
    if (FillZeroForcing() > outcome.GetValue(m_price))
    {
        return ConvergeFrom(m_proposal);
    }
    ComputeFilters();
    return outcome;
}

Outcome
Wmmse::Assess()
{
    ComputeGram();
    m_powers = m_accepted;
    m_isPinned = m_wasPinned;
    if (m_isHeld)
    {
        ComputeFilters();
        Outcome outcome{Regime::LIMITED, 0, 1};
        for (size_t k = 0; k < m_users; ++k)
        {
            const auto [rate, weight] = GetHeldRate(k, m_sinrs[k]);
            outcome.rate += rate;
            m_weights[k] = weight;
        }
        return outcome;
    }
    const Outcome outcome = Converge();
    return m_isCold && outcome.regime == Regime::LIMITED ? TrySimplePowers(outcome) : outcome;
}

} // namespace pim::solver

} // namespace ns3

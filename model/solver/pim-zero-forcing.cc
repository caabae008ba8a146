// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-zero-forcing.h"

#include "ns3/pim-kernels.h"

#include <cmath>
#include <numeric>

namespace ns3
{

namespace pim::solver
{

namespace
{

/** Above this loss, 120 dB, rounding errors decide S, and the channel counts as rank deficient. */
constexpr double MAX_LOSS = 1e12;

} // namespace

ZeroForcing::ZeroForcing(const Shape& shape, const Demands& demands, bool equalizes)
    : Precoding(shape, demands),
      m_filling(demands),
      m_costs(m_users)
{
    if (equalizes)
    {
        m_equalRates.emplace(demands);
    }
}

Outcome
ZeroForcing::Fill()
{
    if (!m_equalRates)
    {
        return m_filling.Fill(m_costs, m_price);
    }
    return m_equalRates->Fill(m_costs, [this](const std::vector<double>& sinrs) {
        return std::inner_product(sinrs.begin(), sinrs.end(), m_costs.begin(), 0.0);
    });
}

bool
ZeroForcing::ComputeCosts()
{
    if (m_users > m_channel.GetColumns())
    {
        return false;
    }
    ComputeGram();
    m_inverse = m_gram;
    if (!GetKernels().invert(m_inverse))
    {
        return false;
    }
    m_worstLoss = 0;
    for (size_t k = 0; k < m_users; ++k)
    {
        m_costs[k] = m_inverse.Re(k)[k];
        const double loss = m_costs[k] * m_gram.Re(k)[k];
        if (!(loss > 0 && loss < MAX_LOSS && m_gram.Re(k)[k] > MIN_SNR))
        {
            return false;
        }
        m_worstLoss = std::max(m_worstLoss, loss);
    }
    return true;
}

Outcome
ZeroForcing::Assess()
{
    if (!ComputeCosts())
    {
        return {};
    }
    Outcome outcome = m_isHeld ? Outcome{Regime::LIMITED, 0, 1} : Fill();
    for (size_t k = 0; m_isHeld && k < m_users; ++k)
    {
        outcome.rate += GetHeldRate(k, m_shares[k] / m_costs[k]).first;
    }
    m_regime = outcome.regime;
    return outcome;
}

void
ZeroForcing::ComputePrices()
{
    // The power is Σ c_k·p_k, and a unit of it is worth 1/α nats.
    const double worth = m_equalRates                  ? m_equalRates->GetWorth(m_costs)
                         : m_regime == Regime::LIMITED ? 1 / m_filling.GetLevel()
                                                       : 1;
    for (size_t k = 0; k < m_users; ++k)
    {
        m_prices[k] = worth * GetReceived()[k];
        if (m_isHeld)
        {
            const double sinr = m_shares[k] / m_costs[k];
            m_prices[k] = GetHeldRate(k, sinr).second * sinr / (m_costs[k] * (1 + sinr));
        }
    }
}

std::vector<double>
ZeroForcing::GetPowers() const
{
    std::vector<double> powers = m_shares;
    for (size_t k = 0; !m_isHeld && k < m_users; ++k)
    {
        powers[k] = m_costs[k] * GetReceived()[k];
    }
    return powers;
}

SubbandSolution
ZeroForcing::Finish()
{
    if (!ComputeCosts())
    {
        return {Regime::SINGULAR, {0, 0}, {}, {}};
    }
    // Forming H·Hᴴ squares the condition number. Each step W ← W·(2I − H·W) squares the error.
    SplitMatrix precoder = Multiply(m_adjoint, m_inverse);
    for (double error = 1e-14 * m_worstLoss; error > 1e-12; error *= error)
    {
        SplitMatrix correction = Multiply(m_channel, precoder);
        for (size_t k = 0; k < m_users; ++k)
        {
            for (size_t j = 0; j < m_users; ++j)
            {
                correction.Set(k, j, (j == k ? 2.0 : 0.0) - correction.Get(k, j));
            }
        }
        precoder = Multiply(precoder, correction);
    }
    m_costs = GetColumnPowers(precoder);
    const Regime regime = Fill().regime;
    Amplify(precoder, GetReceived());
    SubbandSolution beams = Measure(regime, std::move(precoder));
    for (size_t k = 0; k < m_users; ++k)
    {
        beams.minRateCosts[k] = m_costs[k] * m_demands.minSinrs[k];
    }
    return beams;
}

} // namespace pim::solver

} // namespace ns3

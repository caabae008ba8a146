// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-dual-uplink.h"

#include "ns3/pim-kernels.h"

#include <cmath>
#include <numeric>

namespace ns3
{

namespace pim::solver
{

DualUplink::DualUplink(const Shape& shape, const Demands& demands)
    : Precoding(shape, demands),
      m_accepted(m_users),
      m_powers(m_users),
      m_sinrs(m_users),
      m_rates(m_users),
      m_costs(m_users),
      m_weights(m_users)
{
}

std::vector<double>
DualUplink::GetPowers() const
{
    std::vector<double> powers = m_powers;
    std::replace_if(
        powers.begin(),
        powers.end(),
        [](double power) { return power <= 2 * OFF; },
        0);
    return powers;
}

void
DualUplink::ComputeFilters()
{
    const Kernels& kernels = GetKernels();
    double loading = DIAGONAL_LOADING;
    do
    {
        m_inverse = m_gram;
        for (size_t k = 0; k < m_users; ++k)
        {
            m_inverse.Re(k)[k] += 1 / m_powers[k] + loading * m_gram.Re(k)[k];
        }
        loading *= 100;
    } while (!kernels.invert(m_inverse));

    for (size_t k = 0; k < m_users; ++k)
    {
        // 1 − MSE cancels for a weak user; it equals (R·H·Hᴴ)_kk, which does not.
        const double mse = m_inverse.Re(k)[k] / m_powers[k];
        const double rest = mse < 0.99
                                ? 1 - mse
                                : kernels.dot(m_inverse.Re(k), m_gram.Re(k), 2 * m_gram.GetWidth());
        m_sinrs[k] = std::max(rest / mse, MIN_SNR * m_powers[k]);
        m_rates[k] = std::log1p(m_sinrs[k]);
        m_costs[k] = m_powers[k] / m_sinrs[k];
    }
}

void
DualUplink::ComputePrices()
{
    for (size_t k = 0; k < m_users; ++k)
    {
        m_prices[k] = m_weights[k] / m_inverse.Re(k)[k];
    }
}

SubbandSolution
DualUplink::Finish()
{
    const Regime regime = Assess().regime;
    if (regime == Regime::SINGULAR)
    {
        return {regime, {0, 0}, {}, {}};
    }
    SplitMatrix precoder = Multiply(m_adjoint, m_inverse);
    std::vector<double> powers = GetColumnPowers(precoder);
    for (size_t k = 0; k < m_users; ++k)
    {
        const bool isServed = m_powers[k] > 2 * OFF && m_gram.Re(k)[k] > MIN_SNR && powers[k] > 0;
        powers[k] = isServed ? 1 / powers[k] : 0;
    }
    Amplify(precoder, powers);

    // The downlink powers p that give these beams their uplink SINRs s, up to the maximum SINRs,
    // solve p_k − (s_k/F_kk)·Σ_j F_kj·p_j = s_k/F_kk, with F = |H·W|² and j ≠ k.
    const SplitMatrix gains = Multiply(m_channel, precoder);
    SplitMatrix system(m_users, m_users);
    std::vector<double> needs(m_users);
    for (size_t k = 0; k < m_users; ++k)
    {
        double disturbance = 1;
        for (size_t j = 0; j < m_users; ++j)
        {
            disturbance += j == k ? 0 : m_powers[j] * std::norm(gains.Get(j, k));
        }
        const double own = std::norm(gains.Get(k, k));
        needs[k] = own > 0 ? std::min(m_powers[k] / disturbance, m_demands.maxSinrs[k] / own) : 0;
        for (size_t j = 0; j < m_users; ++j)
        {
            // The loading keeps the pivots positive where interference drowns the noise.
            system.Re(k)[j] =
                j == k ? 1 + DIAGONAL_LOADING : -needs[k] * std::norm(gains.Get(k, j));
        }
    }
    if (!GetKernels().invert(system))
    {
        return {Regime::SINGULAR, {0, 0}, {}, {}};
    }
    for (size_t k = 0; k < m_users; ++k)
    {
        powers[k] = std::inner_product(needs.begin(), needs.end(), system.Re(k), 0.0);
    }
    Amplify(precoder, powers);
    return Measure(regime, std::move(precoder));
}

} // namespace pim::solver

} // namespace ns3

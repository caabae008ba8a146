// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-precoding.h"

#include "pim-sinr-balancing.h"
#include "pim-wmmse.h"
#include "pim-zero-forcing.h"

#include "ns3/pim-kernels.h"

#include <cmath>
#include <numeric>

namespace ns3
{

namespace pim::solver
{

Precoding::Precoding(const Shape& shape, const Demands& demands)
    : SubbandSolver(shape),
      m_users(shape.rows),
      m_demands(demands),
      m_adjoint(shape.antennas, m_users),
      m_gram(m_users, m_users),
      m_inverse(m_users, m_users),
      m_prices(m_users),
      m_shares(m_users),
      m_zeros(m_users),
      m_pricedInverse(shape.elements > 0 ? m_users : 0, m_users),
      m_byGram(m_pricedInverse),
      m_derivative(m_pricedInverse.GetRows(), shape.antennas)
{
}

void
Precoding::Restart(const std::vector<double>& shares)
{
    for (size_t k = 0; k < m_users; ++k)
    {
        // The tilt breaks the tie between users with the same channel.
        m_shares[k] =
            (shares.empty() ? 1 : shares[k]) * m_demands.weights[k] * (1 - 0.05 * k / m_users);
    }
    const double sum = std::accumulate(m_shares.begin(), m_shares.end(), 0.0);
    for (double& share : m_shares)
    {
        share /= sum;
    }
}

std::pair<double, double>
Precoding::GetHeldRate(size_t user, double sinr) const
{
    const double bend = 1 / (1 + sinr / std::max(m_demands.maxSinrs[user], MIN_SNR));
    const double weight = m_demands.weights[user];
    return {weight * std::log1p(bend * sinr),
            weight * bend * bend * (1 + sinr) / (1 + bend * sinr)};
}

void
Precoding::ComputeGram()
{
    for (size_t m = 0; m < m_adjoint.GetRows(); ++m)
    {
        for (size_t k = 0; k < m_users; ++k)
        {
            m_adjoint.Set(m, k, std::conj(m_channel.Get(k, m)));
        }
    }
    GetKernels().multiply(AsLeftFactor(m_channel), m_adjoint, m_gram, false);
}

const SplitMatrix&
Precoding::Differentiate(double factor)
{
    // dR = −R·d(H·Hᴴ)·R, so ∂/∂H is the conjugate of R·diag(prices)·R·H.
    const Kernels& kernels = GetKernels();
    ComputePrices();
    for (double& price : m_prices)
    {
        price *= factor;
    }
    kernels.scaleRows(m_inverse, 0, m_users, m_prices.data(), m_zeros.data(), m_pricedInverse);
    kernels.multiply(AsLeftFactor(m_inverse), m_pricedInverse, m_byGram, false);
    kernels.multiply(AsLeftFactor(m_byGram), m_channel, m_derivative, false);
    for (size_t k = 0; k < m_users; ++k)
    {
        double* im = m_derivative.Im(k);
        kernels.addScaled(im, -2, im, im, m_derivative.GetWidth());
    }
    return m_derivative;
}

SplitMatrix
Precoding::Multiply(const SplitMatrix& a, const SplitMatrix& b)
{
    SplitMatrix product(a.GetRows(), b.GetColumns());
    GetKernels().multiply(AsLeftFactor(a), b, product, false);
    return product;
}

std::vector<double>
Precoding::GetColumnPowers(const SplitMatrix& a)
{
    std::vector<double> powers(a.GetColumns());
    for (size_t row = 0; row < a.GetRows(); ++row)
    {
        for (size_t k = 0; k < powers.size(); ++k)
        {
            powers[k] += std::norm(a.Get(row, k));
        }
    }
    return powers;
}

void
Precoding::Amplify(SplitMatrix& a, const std::vector<double>& powerGains)
{
    for (size_t k = 0; k < powerGains.size(); ++k)
    {
        const double gain = std::sqrt(powerGains[k]);
        for (size_t row = 0; row < a.GetRows(); ++row)
        {
            a.Set(row, k, gain * a.Get(row, k));
        }
    }
}

SubbandSolution
Precoding::Measure(Regime regime, SplitMatrix precoder) const
{
    const auto powers = GetColumnPowers(precoder);
    const double spent = std::accumulate(powers.begin(), powers.end(), 0.0);
    if (spent > 1)
    {
        Amplify(precoder, std::vector(m_users, 1 / spent));
    }
    const SplitMatrix received = Multiply(m_channel, precoder);
    std::vector<double> sinrs(m_users);
    for (size_t k = 0; k < m_users; ++k)
    {
        double disturbance = 1;
        for (size_t j = 0; j < m_users; ++j)
        {
            disturbance += j == k ? 0 : std::norm(received.Get(k, j));
        }
        sinrs[k] = std::norm(received.Get(k, k)) / disturbance;
    }
    return {regime, std::move(precoder), std::move(sinrs), std::vector<double>(m_users)};
}

std::unique_ptr<Precoding>
MakePrecoding(PimPrecoder kind, PimObjective objective, const Shape& shape, const Demands& demands)
{
    if (kind == PimPrecoder::ZF)
    {
        return std::make_unique<ZeroForcing>(shape, demands, objective == PimObjective::MAX_MIN);
    }
    if (objective == PimObjective::MAX_MIN || objective == PimObjective::MIN_POWER)
    {
        return std::make_unique<SinrBalancing>(shape, demands);
    }
    return std::make_unique<Wmmse>(shape, demands);
}

} // namespace pim::solver

} // namespace ns3

// SPDX-License-Identifier: GPL-2.0-only

// The steps of Wmmse that deal with users at their caps.

#include "pim-kernels.h"
#include "pim-wmmse.h"

#include <cmath>
#include <numeric>
#include <tuple>

namespace ns3
{

namespace pim::solver
{

namespace
{

constexpr double NEGLIGIBLE = 1e-3; //!< A share of the budget that may stay unspent.

} // namespace

double
Wmmse::GetCoupling(size_t user, size_t other) const
{
    const double harm =
        std::norm(m_inverse.Get(user, other) / m_powers[other]) / m_inverse.Re(user)[user];
    return user == other ? 0 : harm * m_costs[user] * (1 + 1 / m_sinrs[user]);
}

bool
Wmmse::ComputeResponses()
{
    // With the filters fixed, costs are linear in the powers, and better filters only lower them.
    m_responses.SetZero();
    for (size_t k = 0; k < m_users; ++k)
    {
        const double power = std::min(m_powers[k], GetCapPower(k));
        for (size_t j = 0; j < m_users; ++j)
        {
            m_responses.Re(k)[j] = k == j ? 1 : -power / m_costs[k] * GetCoupling(k, j);
        }
        m_previous[k] = power - m_powers[k];
    }
    if (!GetKernels().invert(m_responses))
    {
        return false;
    }
    std::fill(m_harms.begin(), m_harms.end(), 0.0);
    for (size_t k = 0; k < m_users; ++k)
    {
        const double* row = m_responses.Re(k);
        const double power =
            std::inner_product(m_previous.begin(), m_previous.end(), row, m_powers[k]);
        m_proposal[k] = std::max({power, 1e-6 * m_powers[k], OFF});
        std::transform(m_harms.begin(), m_harms.end(), row, m_harms.begin(), std::plus());
    }
    return true;
}

void
Wmmse::Donate(double spare)
{
    size_t best = 0;
    double bestGain = 0;
    double bestPower = 0;
    for (size_t k = 0; k < m_users; ++k)
    {
        // A further power x, with the others' response, adds x/(cost + x·echo) to the SINR.
        const double room = m_demands.caps[k] * (1 + CAP_MARGIN) - m_sinrs[k];
        double cost = m_costs[k];
        double echo = 0;
        for (size_t j = 0; j < m_users; ++j)
        {
            const double coupling = GetCoupling(k, j);
            cost += coupling * (m_proposal[j] - m_powers[j]);
            echo += coupling * m_responses.Re(j)[k];
        }
        const double power =
            std::min(spare / m_harms[k], room * echo < 1 ? room * cost / (1 - room * echo) : 1);
        const double gain =
            m_demands.weights[k] * std::log1p(power / (cost + power * echo) / (1 + m_sinrs[k]));
        if (m_sinrs[k] < m_demands.caps[k] && power > 0 && gain > bestGain)
        {
            std::tie(best, bestGain, bestPower) = std::tuple(k, gain, power);
        }
    }
    for (size_t k = 0; k < m_users; ++k)
    {
        m_proposal[k] += bestPower * m_responses.Re(k)[best];
    }
}

bool
Wmmse::Reclaim()
{
    const auto& [weights, floors, caps] = m_demands;
    if (std::equal(m_sinrs.begin(), m_sinrs.end(), caps.begin(), std::less()) &&
        Sum(m_powers) > 1 - NEGLIGIBLE)
    {
        return false;
    }
    if (!ComputeResponses())
    {
        return false;
    }
    const bool isSaturated = IsSaturated();
    const double spare = (isSaturated ? Sum(m_powers) : 1) - Sum(m_proposal);

    // A nat of user k takes the power m_weights[k]. Power is worth what it brings to the served
    // user
    // that would give it up first, or else to the best user that is not served.
    double servedPrice = INFINITY;
    double waitingPrice = 0;
    for (size_t k = 0; k < m_users; ++k)
    {
        m_weights[k] = m_harms[k] * (m_powers[k] + m_costs[k]);
        const double worth = weights[k] / m_weights[k];
        if (m_sinrs[k] < caps[k])
        {
            servedPrice = m_powers[k] > NEGLIGIBLE * NEGLIGIBLE * std::min(m_costs[k], 1.0)
                              ? std::min(servedPrice, worth)
                              : servedPrice;
            waitingPrice = std::max(waitingPrice, worth);
        }
    }
    const double price = std::min(servedPrice, waitingPrice);
    for (size_t k = 0; k < m_users; ++k)
    {
        m_weights[k] = isSaturated ? m_weights[k] : std::min(price * m_weights[k], weights[k]);
    }
    if (!(spare > (isSaturated ? 1e-6 * Sum(m_powers) : NEGLIGIBLE)))
    {
        return false;
    }
    if (!isSaturated)
    {
        Donate(spare);
    }
    const double before = GetRate();
    m_powers.swap(m_proposal);
    Filter();
    if (GetRate() < before * (1 - 1e-9) || (isSaturated && !IsSaturated()))
    {
        m_powers.swap(m_proposal); // Only rounding errors can do this, at extreme SNRs.
        Filter();
        return false;
    }
    return isSaturated || GetRate() > before * (1 + NEGLIGIBLE * NEGLIGIBLE);
}

} // namespace pim::solver

} // namespace ns3

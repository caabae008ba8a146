// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// One step of Wmmse's powers. The free users water-fill, and the pinned users follow with whatever
// keeps them at their maximum SINRs. With the filters fixed, that is linear in the free users'
// powers, and better filters only raise the SINRs. So a step keeps both the maximum SINRs and the
// budget.

#include "pim-wmmse.h"

#include "ns3/pim-kernels.h"

#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <numeric>

namespace ns3
{

namespace pim::solver
{

namespace
{

constexpr double POWER_CHANGE_TOLERANCE = 1e-4; //!< A change of the powers that no longer matters.
constexpr double SINR_MARGIN =
    1e-6; //!< Aiming this far above a maximum SINR outweighs rounding errors.
constexpr double MAX_EXCESS_POWER =
    1e-5;                            //!< The share of a pinned user's power that may be wasted.
constexpr double MIN_BUDGET = 1e-12; //!< What the pinned users must leave to the free ones.
constexpr int NEWTON_STEPS = 6;
constexpr int MAX_HALVINGS = 3;

} // namespace

double
Wmmse::GetPowerForMaxSinr(size_t user) const
{
    return m_costs[user] * m_demands.maxSinrs[user] * (1 + SINR_MARGIN);
}

bool
Wmmse::HasPinnedUser() const
{
    return std::find(m_isPinned.begin(), m_isPinned.end(), true) != m_isPinned.end();
}

void
Wmmse::ComputeInterferencePrices()
{
    // −∂rate_j/∂q_k = |R_jk|² / (R_jj·q_k²)
    std::fill(m_interferencePrices.begin(), m_interferencePrices.end(), 0.0);
    for (size_t j = 0; j < m_users; ++j)
    {
        const double price = m_isPinned[j] ? 0 : m_demands.weights[j] / m_inverse.Re(j)[j];
        for (size_t k = 0; k < m_users; ++k)
        {
            m_interferencePrices[k] += k == j ? 0 : price * std::norm(m_inverse.Get(j, k));
        }
    }
    for (size_t k = 0; k < m_users; ++k)
    {
        m_interferencePrices[k] /= m_powers[k] * m_powers[k];
    }
}

bool
Wmmse::ComputeSensitivities()
{
    m_sensitivities.SetZero();
    for (size_t k = 0; k < m_users; ++k)
    {
        // Row k of I − diag(maxSinrs)·∂costs/∂q
        const double scale = GetPowerForMaxSinr(k) * (1 + 1 / m_sinrs[k]) / m_inverse.Re(k)[k];
        for (size_t j = 0; m_isPinned[k] && j < m_users; ++j)
        {
            m_sensitivities.Re(k)[j] = -scale * std::norm(m_inverse.Get(k, j) / m_powers[j]);
        }
        m_sensitivities.Re(k)[k] = 1;
    }
    return GetKernels().invert(m_sensitivities);
}

bool
Wmmse::PricePowers()
{
    ComputeInterferencePrices();
    std::fill(m_totalPowers.begin(), m_totalPowers.end(), 1.0);
    m_freeBudget = 1;
    if (!HasPinnedUser())
    {
        return true;
    }
    if (!ComputeSensitivities())
    {
        return false;
    }
    m_changes = m_interferencePrices;
    for (size_t k = 0; k < m_users; ++k)
    {
        m_totalPowers[k] = m_interferencePrices[k] = 0;
        for (size_t j = 0; j < m_users; ++j)
        {
            m_totalPowers[k] += m_sensitivities.Re(j)[k];
            m_interferencePrices[k] += m_sensitivities.Re(j)[k] * m_changes[j];
        }
        const double target = m_isPinned[k] ? GetPowerForMaxSinr(k) : 0;
        m_freeBudget -= m_powers[k] + m_totalPowers[k] * (target - m_powers[k]);
    }
    return m_freeBudget > MIN_BUDGET;
}

double
Wmmse::GetPrice(size_t user, double budgetPrice) const
{
    return budgetPrice * m_totalPowers[user] + m_interferencePrices[user];
}

double
Wmmse::ProposeAt(double budgetPrice)
{
    double spent = 0;
    double fall = 0;
    for (size_t k = 0; k < m_users; ++k)
    {
        if (!m_isPinned[k])
        {
            const double level = 1 / GetPrice(k, budgetPrice);
            const double unclipped = m_demands.weights[k] * level - m_costs[k];
            const double total = m_totalPowers[k];
            m_proposal[k] =
                std::max(std::min(unclipped, std::min(GetPowerForMaxSinr(k), 2.0)), OFF);
            spent += total * m_proposal[k];
            fall += m_proposal[k] == unclipped
                        ? m_demands.weights[k] * total * level * total * level
                        : 0;
        }
    }
    m_spent = spent;
    return fall;
}

double
Wmmse::FindBudgetPrice()
{
    if (m_price > 0)
    {
        ProposeAt(m_price);
        m_leavesBudget = m_spent <= m_freeBudget;
        if (m_leavesBudget)
        {
            return m_price;
        }
    }
    // What power is worth to the free users now is close to the answer, so Newton's method is
    // quick.
    double worth = 0;
    double spent = 0;
    for (size_t k = 0; k < m_users; ++k)
    {
        const double power = m_isPinned[k] ? 0 : m_powers[k];
        worth += power * (m_demands.weights[k] / (power + m_costs[k]) - m_interferencePrices[k]);
        spent += power * m_totalPowers[k];
    }
    double price = worth > 0 ? worth / spent : 0;
    for (int step = 0; step < NEWTON_STEPS && price > 0; ++step)
    {
        const double fall = ProposeAt(price);
        if (std::abs(m_spent - m_freeBudget) < 1e-8 * m_freeBudget)
        {
            return price;
        }
        price = fall > 0 ? price + (m_spent - m_freeBudget) / fall : 0;
    }
    price = BracketBudgetPrice();
    ProposeAt(price);
    return price;
}

double
Wmmse::BracketBudgetPrice()
{
    const auto getExcess = [this](double price) {
        ProposeAt(price);
        return m_spent - m_freeBudget;
    };
    const double excess = getExcess(0);
    if (excess <= 0)
    {
        return 0;
    }
    double highest = 0; // At this price nobody takes power.
    for (size_t k = 0; k < m_users; ++k)
    {
        const double worth = m_demands.weights[k] / (m_costs[k] * m_totalPowers[k]);
        highest = std::max(highest, m_isPinned[k] ? 0 : 2 * worth);
    }
    highest = std::min(highest, 2 * m_users / m_freeBudget);
    const double lack = getExcess(highest);
    if (!(lack < 0))
    {
        return highest;
    }
    std::uintmax_t evaluations = 100;
    return boost::math::tools::toms748_solve(getExcess,
                                             0.0,
                                             highest,
                                             excess,
                                             lack,
                                             boost::math::tools::eps_tolerance<double>(44),
                                             evaluations)
        .first;
}

void
Wmmse::UnpinUnaffordable()
{
    bool hasChanged = false;
    for (size_t k = 0; k < m_users; ++k)
    {
        if (m_isPinned[k] && m_sinrs[k] < m_demands.maxSinrs[k])
        {
            m_isPinned[k] = false;
            hasChanged = true;
        }
    }
    if (!hasChanged)
    {
        m_isPinned.assign(m_users, false);
    }
}

bool
Wmmse::ComputeMultipliers(double budgetPrice)
{
    bool holds = true;
    for (size_t k = 0; k < m_users; ++k)
    {
        m_weights[k] = m_demands.weights[k];
        if (m_isPinned[k])
        {
            // A nat takes the power q + cost.
            const double multiplier =
                GetPrice(k, budgetPrice) * (GetPowerForMaxSinr(k) + m_costs[k]);
            m_isPinned[k] = multiplier <= m_weights[k];
            holds = holds && m_isPinned[k];
            m_weights[k] = multiplier;
        }
    }
    return holds;
}

void
Wmmse::ChoosePinnedUsers()
{
    for (size_t k = 0; k < m_users; ++k)
    {
        m_isPinned[k] = m_isPinned[k] || m_sinrs[k] >= m_demands.maxSinrs[k];
    }
    while (true) // Each round unpins a user, and with none pinned nothing can fail.
    {
        if (!PricePowers())
        {
            UnpinUnaffordable();
        }
        else if (ComputeMultipliers(FindBudgetPrice()))
        {
            return;
        }
    }
}

bool
Wmmse::Propose()
{
    ChoosePinnedUsers();
    // Raising all powers together raises every SINR, so free users leave only what is too costly.
    const bool fills = m_price == 0 || !m_leavesBudget;
    for (size_t k = 0; k < m_users; ++k)
    {
        m_reachesMaxSinr[k] =
            m_isPinned[k] || (m_proposal[k] > OFF && m_proposal[k] >= GetPowerForMaxSinr(k));
        m_proposal[k] = m_isPinned[k] ? GetPowerForMaxSinr(k)
                        : !fills      ? m_proposal[k]
                        : m_proposal[k] > OFF
                            ? std::max(m_proposal[k] / m_spent * m_freeBudget, OFF)
                            : OFF;
        m_changes[k] = m_proposal[k] - m_powers[k];
    }
    bool isMoving = m_reachesMaxSinr != m_isPinned;
    for (size_t k = 0; k < m_users; ++k)
    {
        if (m_isPinned[k])
        {
            const double power = std::inner_product(m_changes.begin(),
                                                    m_changes.end(),
                                                    m_sensitivities.Re(k),
                                                    m_powers[k]);
            // The sum cancels where a power falls by many orders of magnitude.
            m_proposal[k] =
                std::max({power, std::min(1e-6 * m_powers[k], GetPowerForMaxSinr(k)), OFF});
            isMoving = isMoving || m_sinrs[k] < m_demands.maxSinrs[k] ||
                       -m_changes[k] > MAX_EXCESS_POWER * m_powers[k] + OFF;
        }
        isMoving = isMoving || std::abs(m_proposal[k] - m_powers[k]) >
                                   POWER_CHANGE_TOLERANCE * std::min(1.0, m_powers[k] + m_costs[k]);
    }
    return isMoving;
}

bool
Wmmse::Step()
{
    if (!Propose())
    {
        return false;
    }
    m_isPinned = m_reachesMaxSinr;

    // The proposal is a direction of ascent, but all users moving at once can overshoot.
    const double before = GetValue();
    m_powers.swap(m_proposal);
    ComputeFilters();
    for (int halvings = 0; halvings < MAX_HALVINGS && GetValue() < before; ++halvings)
    {
        for (size_t k = 0; k < m_users; ++k)
        {
            m_powers[k] = (m_powers[k] + m_proposal[k]) / 2;
        }
        ComputeFilters();
    }
    return true;
}

} // namespace pim::solver

} // namespace ns3

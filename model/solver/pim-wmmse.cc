// SPDX-License-Identifier: GPL-2.0-only

#include "pim-wmmse.h"

#include "pim-kernels.h"

#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <numeric>
#include <utility>

namespace ns3
{

namespace pim::solver
{

namespace
{

constexpr double OFF = 1e-30;       //!< The power of a user that is not served; Q⁻¹ must exist.
constexpr double LOADING = 1e-13;   //!< Keeps R computable where the SNR exceeds 130 dB.
constexpr double CAP_MARGIN = 1e-4; //!< Aiming this far above a cap reaches it in finite time.
constexpr double SETTLED = 1e-4;    //!< A change of the powers that no longer matters.
constexpr int MAX_STEPS = 200;
constexpr int MAX_HALVINGS = 6;

double
Sum(const std::vector<double>& values)
{
    return std::accumulate(values.begin(), values.end(), 0.0);
}

} // namespace

Wmmse::Wmmse(const Shape& shape, const Demands& demands)
    : Precoding(shape, demands),
      m_filling(demands),
      m_accepted(m_users),
      m_powers(m_users),
      m_previous(m_users),
      m_proposal(m_users),
      m_sinrs(m_users),
      m_rates(m_users),
      m_costs(m_users),
      m_harms(m_users),
      m_weights(m_users)
{
}

void
Wmmse::Restart(const std::vector<double>& shares)
{
    m_isCold = shares.empty();
    for (size_t k = 0; k < m_users; ++k)
    {
        // The tilt breaks the tie between users with the same channel.
        m_accepted[k] =
            (m_isCold ? 1 : shares[k]) * m_demands.weights[k] * (1 - 0.05 * k / m_users);
    }
    const double sum = Sum(m_accepted);
    for (double& power : m_accepted)
    {
        power = std::max(power / sum, OFF);
    }
}

void
Wmmse::HoldPowers(bool hold)
{
    m_isHeld = hold;
}

void
Wmmse::Accept()
{
    m_accepted = m_powers;
    m_isCold = m_isCold && m_isHeld;
}

void
Wmmse::Filter()
{
    const Kernels& kernels = GetKernels();
    double loading = LOADING;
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
Wmmse::ComputeHarms()
{
    // −∂rate_j/∂q_k = |R_jk|² / (R_jj·q_k²)
    std::fill(m_harms.begin(), m_harms.end(), 0.0);
    for (size_t j = 0; j < m_users; ++j)
    {
        const double price = m_weights[j] / m_inverse.Re(j)[j];
        for (size_t k = 0; k < m_users; ++k)
        {
            m_harms[k] += k == j ? 0 : price * std::norm(m_inverse.Get(j, k));
        }
    }
    for (size_t k = 0; k < m_users; ++k)
    {
        m_harms[k] /= m_powers[k] * m_powers[k];
    }
}

double
Wmmse::GetCapPower(size_t user) const
{
    return m_costs[user] * m_demands.caps[user] * (1 + CAP_MARGIN);
}

double
Wmmse::Respond(double price)
{
    for (size_t k = 0; k < m_users; ++k)
    {
        const double wish = m_demands.weights[k] / (price + m_harms[k]) - m_costs[k];
        m_proposal[k] = std::max(std::min({wish, GetCapPower(k), 2.0}), OFF);
    }
    return Sum(m_proposal);
}

double
Wmmse::Propose()
{
    const double excess = Respond(0) - 1;
    if (excess <= 0)
    {
        return 0;
    }
    double highest = 0; // At this price nobody takes power.
    for (size_t k = 0; k < m_users; ++k)
    {
        highest = std::max(highest, 2 * m_demands.weights[k] / m_costs[k]);
    }
    highest = std::min(highest, 2.0 * m_users);
    std::uintmax_t evaluations = 100;
    const double price =
        boost::math::tools::toms748_solve([this](double x) { return Respond(x) - 1; },
                                          0.0,
                                          highest,
                                          excess,
                                          Respond(highest) - 1,
                                          boost::math::tools::eps_tolerance<double>(44),
                                          evaluations)
            .first;
    const double sum = Respond(price);
    for (double& power : m_proposal)
    {
        power = std::max(power / sum, OFF);
    }
    return price;
}

double
Wmmse::GetLagrangian(double price) const
{
    return std::inner_product(m_weights.begin(), m_weights.end(), m_rates.begin(), 0.0) -
           price * Sum(m_powers);
}

Outcome
Wmmse::Settle()
{
    const auto& [weights, floors, caps] = m_demands;
    m_weights = weights;
    Filter();
    for (int step = 0; step < MAX_STEPS && !m_isHeld; ++step)
    {
        // A user at its cap loses only the power that restores its SINR, which lowers its weight.
        double price = 0;
        for (int round = 0; round < MAX_STEPS; ++round)
        {
            ComputeHarms();
            price = Propose();
            double change = 0;
            for (size_t k = 0; k < m_users; ++k)
            {
                const double atCap = (price + m_harms[k]) * (GetCapPower(k) + m_costs[k]);
                const double weight = atCap < weights[k] ? atCap : weights[k];
                change = std::max(change, std::abs(weight - m_weights[k]) / weights[k]);
                m_weights[k] = weight;
            }
            if (change < 10 * SETTLED)
            {
                break;
            }
        }

        bool isSettled = true;
        bool areAllCapped = true;
        for (size_t k = 0; k < m_users; ++k)
        {
            const bool isCapped = m_weights[k] < weights[k];
            const double limit = isCapped ? CAP_MARGIN / 2 * m_powers[k]
                                          : SETTLED * std::min(1.0, m_powers[k] + m_costs[k]);
            isSettled = isSettled && std::abs(m_proposal[k] - m_powers[k]) <= limit;
            areAllCapped = areAllCapped && isCapped;
        }
        if (isSettled)
        {
            break;
        }

        // The proposal is a direction of ascent, but all users moving at once can overshoot.
        const double before = GetLagrangian(price);
        m_previous = m_powers;
        m_powers = m_proposal;
        Filter();
        for (int halvings = 0; !areAllCapped && GetLagrangian(price) < before; ++halvings)
        {
            for (size_t k = 0; k < m_users; ++k)
            {
                m_powers[k] =
                    halvings < MAX_HALVINGS ? (m_powers[k] + m_previous[k]) / 2 : m_previous[k];
            }
            Filter();
            if (halvings == MAX_HALVINGS)
            {
                return GetOutcome();
            }
        }
    }
    return GetOutcome();
}

void
Wmmse::PriceCaps()
{
    std::fill(m_weights.begin(), m_weights.end(), 0.0);
    double total = 0;
    for (int round = 0; round < MAX_STEPS; ++round)
    {
        ComputeHarms();
        for (size_t k = 0; k < m_users; ++k)
        {
            m_weights[k] = m_powers[k] > OFF ? (1 + m_harms[k]) * (m_powers[k] + m_costs[k]) : 0;
        }
        if (std::exchange(total, Sum(m_weights)) >= (1 - SETTLED) * Sum(m_weights))
        {
            break;
        }
    }
}

Outcome
Wmmse::GetOutcome()
{
    const auto& [weights, floors, caps] = m_demands;
    Outcome outcome{Regime::SATURATED, 0, Sum(m_powers)};
    for (size_t k = 0; k < m_users; ++k)
    {
        const bool isCapped = !m_isHeld && m_sinrs[k] >= caps[k];
        outcome.rate += weights[k] * (isCapped ? std::log1p(caps[k]) : m_rates[k]);
        outcome.regime = isCapped ? outcome.regime : Regime::LIMITED;
    }
    if (outcome.regime == Regime::SATURATED)
    {
        // Finish gives back what is spent above the caps. This is that power, to first order.
        PriceCaps();
        double saving = 0;
        for (size_t k = 0; k < m_users; ++k)
        {
            saving += m_weights[k] * (m_rates[k] - std::log1p(caps[k]));
        }
        outcome.power -= std::min(saving, outcome.power / 2);
    }
    return outcome;
}

Outcome
Wmmse::Challenge(Outcome outcome)
{
    const auto& [weights, floors, caps] = m_demands;
    size_t best = 0;
    double bestRate = 0;
    for (size_t k = 0; k < m_users; ++k)
    {
        const double rate = weights[k] * std::log1p(std::min(m_gram.Re(k)[k], caps[k]));
        best = rate > bestRate ? k : best;
        bestRate = std::max(rate, bestRate);
    }
    if (bestRate > outcome.rate)
    {
        std::fill(m_powers.begin(), m_powers.end(), OFF);
        m_powers[best] = 1;
        outcome = Settle();
    }

    // With zero forcing's powers, the MMSE filters give each user at least zero forcing's SINR.
    m_inverse = m_gram;
    for (size_t k = 0; k < m_users; ++k)
    {
        m_inverse.Re(k)[k] += LOADING * m_gram.Re(k)[k] + MIN_SNR;
    }
    if (m_users <= m_channel.GetColumns() && GetKernels().invert(m_inverse))
    {
        for (size_t k = 0; k < m_users; ++k)
        {
            m_costs[k] = m_inverse.Re(k)[k];
        }
        if (m_filling.Fill(m_costs).rate > outcome.rate)
        {
            for (size_t k = 0; k < m_users; ++k)
            {
                m_powers[k] = std::max(m_costs[k] * m_filling.GetReceived()[k], OFF);
            }
            return Settle();
        }
    }
    Filter();
    return outcome;
}

Outcome
Wmmse::Assess()
{
    ComputeGram();
    m_powers = m_accepted;
    const Outcome outcome = Settle();
    return m_isCold && !m_isHeld ? Challenge(outcome) : outcome;
}

void
Wmmse::ComputePrices()
{
    for (size_t k = 0; k < m_users; ++k)
    {
        m_prices[k] = m_weights[k] / m_inverse.Re(k)[k];
    }
}

Beams
Wmmse::Finish()
{
    const Regime regime = Assess().regime;
    SplitMatrix precoder = Multiply(m_adjoint, m_inverse);
    std::vector<double> powers = GetColumnPowers(precoder);
    for (size_t k = 0; k < m_users; ++k)
    {
        const bool isServed = m_powers[k] > 2 * OFF && m_gram.Re(k)[k] > MIN_SNR && powers[k] > 0;
        powers[k] = isServed ? 1 / powers[k] : 0;
    }
    Amplify(precoder, powers);

    // The downlink powers p that give these beams their uplink SINRs s, up to the caps, solve
    // p_k − (s_k/F_kk)·Σ_j F_kj·p_j = s_k/F_kk, with F = |H·W|² and j ≠ k.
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
        needs[k] = own > 0 ? std::min(m_powers[k] / disturbance, m_demands.caps[k] / own) : 0;
        for (size_t j = 0; j < m_users; ++j)
        {
            // The loading keeps the pivots positive where interference drowns the noise.
            system.Re(k)[j] = j == k ? 1 + LOADING : -needs[k] * std::norm(gains.Get(k, j));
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

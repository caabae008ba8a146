// SPDX-License-Identifier: GPL-2.0-only

#include "pim-wmmse.h"

#include "pim-kernels.h"

#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <numeric>

namespace ns3
{

namespace pim::solver
{

namespace
{

constexpr double LOADING = 1e-13; //!< Keeps R computable where the SNR exceeds 130 dB.

constexpr double SETTLED = 1e-4; //!< A change of the powers that no longer matters.

constexpr int MAX_STEPS = 100;
constexpr size_t MAX_RECLAIMS = 10;
constexpr int PATIENCE = 15; //!< So many steps without a new best end the search.
constexpr int MAX_HALVINGS = 3;

} // namespace

double
Wmmse::Sum(const std::vector<double>& values)
{
    return std::accumulate(values.begin(), values.end(), 0.0);
}

void
Wmmse::Normalize(std::vector<double>& powers)
{
    const double sum = Sum(powers);
    for (double& power : powers)
    {
        power = power > OFF ? std::max(power / sum, OFF) : OFF;
    }
}

Wmmse::Wmmse(const Shape& shape, const Demands& demands)
    : Precoding(shape, demands),
      m_filling(demands),
      m_accepted(m_users),
      m_acceptedWeights(m_users),
      m_powers(m_users),
      m_previous(m_users),
      m_best(m_users),
      m_proposal(m_users),
      m_sinrs(m_users),
      m_rates(m_users),
      m_costs(m_users),
      m_harms(m_users),
      m_weights(m_users),
      m_responses(m_users, m_users)
{
}

void
Wmmse::Restart(const std::vector<double>& shares)
{
    Precoding::Restart(shares);
    m_isCold = shares.empty();
    m_accepted = m_shares;
    m_acceptedWeights = m_demands.weights;
    Normalize(m_accepted);
}

void
Wmmse::Accept()
{
    m_accepted = m_powers;
    for (size_t k = 0; k < m_users; ++k)
    {
        m_acceptedWeights[k] = std::min(m_weights[k], m_demands.weights[k]);
    }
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
    Respond(price);
    Normalize(m_proposal);
    return price;
}

double
Wmmse::GetLagrangian(double price) const
{
    return std::inner_product(m_weights.begin(), m_weights.end(), m_rates.begin(), 0.0) -
           price * Sum(m_powers);
}

bool
Wmmse::Reweigh(double price)
{
    // A user at its cap loses only the power that restores its SINR, which lowers its weight.
    bool hasChanged = false;
    for (size_t k = 0; k < m_users; ++k)
    {
        const double atCap = (price + m_harms[k]) * (GetCapPower(k) + m_costs[k]);
        const double weight = atCap < m_demands.weights[k] ? atCap : m_demands.weights[k];
        hasChanged =
            hasChanged || std::abs(weight - m_weights[k]) > 10 * SETTLED * m_demands.weights[k];
        m_weights[k] = std::max(weight, m_weights[k] / 10); // A sudden fall starts a cycle.
    }
    return hasChanged;
}

bool
Wmmse::Step()
{
    ComputeHarms();
    const double price = Propose();
    bool isMoving = Reweigh(price);
    bool areAllCapped = true;
    for (size_t k = 0; k < m_users; ++k)
    {
        const bool isCapped = m_weights[k] < m_demands.weights[k];
        const double limit = isCapped ? CAP_MARGIN / 2 * m_powers[k]
                                      : SETTLED * std::min(1.0, m_powers[k] + m_costs[k]);
        isMoving = isMoving || std::abs(m_proposal[k] - m_powers[k]) > limit;
        areAllCapped = areAllCapped && m_proposal[k] >= GetCapPower(k);
    }
    if (!isMoving)
    {
        return false;
    }

    // The proposal is a direction of ascent, but all users moving at once can overshoot.
    const double before = GetLagrangian(price);
    m_previous = m_powers;
    m_powers = m_proposal;
    Filter();
    for (int halvings = 0;
         halvings < MAX_HALVINGS && !areAllCapped && GetLagrangian(price) < before;
         ++halvings)
    {
        for (size_t k = 0; k < m_users; ++k)
        {
            m_powers[k] = (m_powers[k] + m_previous[k]) / 2;
        }
        Filter();
    }
    return true;
}

double
Wmmse::GetRate() const
{
    double rate = 0;
    for (size_t k = 0; k < m_users; ++k)
    {
        const double cap = m_demands.caps[k];
        rate += m_demands.weights[k] * (m_sinrs[k] >= cap ? std::log1p(cap) : m_rates[k]);
    }
    return rate;
}

Outcome
Wmmse::Settle(const std::vector<double>& weights)
{
    m_weights = weights;
    Filter();
    // With caps, the way to the optimum can lead through lower rates, so the best is kept.
    double rate = GetRate();
    double bestRate = rate;
    m_best = m_powers;
    for (int step = 0, idle = 0; step < MAX_STEPS && idle < PATIENCE && !IsSaturated() && Step();
         ++step)
    {
        rate = GetRate();
        idle = rate > bestRate * (1 + 1e-6) ? 0 : idle + 1;
        if (rate >= bestRate)
        {
            bestRate = rate;
            m_best = m_powers;
        }
    }
    if (rate < bestRate)
    {
        m_powers = m_best;
        Filter();
    }
    for (size_t round = 0; round < m_users + MAX_RECLAIMS && Reclaim(); ++round)
    {
    }
    return {IsSaturated() ? Regime::SATURATED : Regime::LIMITED, GetRate(), Sum(m_powers)};
}

bool
Wmmse::IsSaturated() const
{
    return std::equal(m_sinrs.begin(), m_sinrs.end(), m_demands.caps.begin(), std::greater_equal());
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
        outcome = Settle(weights);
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
            return Settle(weights);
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
    if (m_isHeld)
    {
        Filter();
        Outcome outcome{Regime::LIMITED, 0, 1};
        for (size_t k = 0; k < m_users; ++k)
        {
            const auto [rate, weight] = GetHeldRate(k, m_sinrs[k]);
            outcome.rate += rate;
            m_weights[k] = weight;
        }
        return outcome;
    }
    const Outcome outcome = Settle(m_acceptedWeights);
    return m_isCold ? Challenge(outcome) : outcome;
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

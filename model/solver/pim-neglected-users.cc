// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-neglected-users.h"

#include <cmath>
#include <numeric>
#include <tuple>

namespace ns3
{

namespace pim::solver
{

namespace
{

// A user is neglected if its rate is below a share of its bound, and the difference is a good share
// of the sum rate.
constexpr double MAX_SHARE_OF_BOUND = 0.6;
constexpr double MIN_SHARE_OF_SUM = 0.2;

/** If nobody is at a maximum SINR, none has misled the search: a user must rival the sum alone. */
constexpr double RIVAL_SHARE_OF_SUM = 0.8;

} // namespace

NeglectedUsers::NeglectedUsers(const ScaledProblem& problem)
    : m_demands(problem.demands),
      m_bounds(problem.users),
      m_waiting(problem.users)
{
    std::vector<double> snrSums(m_bounds.size());
    for (const ScaledHops& hops : problem.subbands)
    {
        const auto snrs = hops.BoundSnrs(std::max(problem.GetStartGain(), 1.0));
        for (size_t k = 0; k < problem.users; ++k)
        {
            // A combiner collects at most what the user's antennas get together.
            const double* first = &snrs[k * problem.userAntennas];
            const double snr = std::accumulate(first, first + problem.userAntennas, 0.0);
            m_bounds[k] += m_demands.GetRate(k, snr) / problem.subbands.size();
            snrSums[k] += snr;
        }
    }
    std::iota(m_waiting.begin(), m_waiting.end(), 0);
    std::stable_sort(m_waiting.begin(), m_waiting.end(), [&](size_t a, size_t b) {
        return std::tie(m_bounds[a], snrSums[a]) > std::tie(m_bounds[b], snrSums[b]);
    });
}

bool
NeglectedUsers::HasUserAtMaxSinr(const PimSolution& solution) const
{
    return std::any_of(solution.sinrs.begin(), solution.sinrs.end(), [&](const auto& sinrs) {
        return !std::equal(sinrs.begin(),
                           sinrs.end(),
                           solution.streamUsers.begin(),
                           [&](double sinr, uint32_t user) {
                               const double maxSinr = m_demands.maxSinrs[user];
                               return sinr < 0.99 * maxSinr || maxSinr == 0;
                           });
    });
}

std::optional<size_t>
NeglectedUsers::Take(const PimSolution& solution)
{
    const auto getRate = [&](size_t k) { return m_demands.weights[k] * solution.rates[k] * M_LN2; };
    double sum = 0;
    for (size_t k = 0; k < m_bounds.size(); ++k)
    {
        sum += getRate(k);
    }
    const double leastBound = HasUserAtMaxSinr(solution) ? 0 : RIVAL_SHARE_OF_SUM * sum;
    const auto found = std::find_if(m_waiting.begin(), m_waiting.end(), [&](size_t k) {
        return getRate(k) < MAX_SHARE_OF_BOUND * m_bounds[k] &&
               m_bounds[k] - getRate(k) > MIN_SHARE_OF_SUM * sum && m_bounds[k] > leastBound;
    });
    if (found == m_waiting.end())
    {
        return std::nullopt;
    }
    const size_t user = *found;
    m_waiting.erase(found);
    return user;
}

} // namespace pim::solver

} // namespace ns3

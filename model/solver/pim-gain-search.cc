// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-gain-search.h"

#include <cmath>
#include <utility>

namespace ns3
{

namespace pim::solver
{

namespace
{

// In the logarithm of the gain:
constexpr double FIRST_GAIN_STEP = 0.01;
constexpr double MAX_GAIN_SHIFT = 60;
constexpr double GAIN_PRECISION = 2e-5;

constexpr double REVIVED_GAIN = 0.1; //!< Over the root mean square of all.
constexpr double GOLDEN_SECTION = 0.381966011250105;

} // namespace

void
ReviveGains(const PhaseMap& map, PaddedVector& phases)
{
    double power = 0;
    size_t count = 0;
    for (size_t g = 0; g < map.GetSize(); ++g)
    {
        if (map.GetDomain(g).role == Role::GAIN)
        {
            power += std::exp(2 * phases[g]);
            ++count;
        }
    }
    const double least = std::log(REVIVED_GAIN * std::sqrt(power / count));
    for (size_t g = 0; g < map.GetSize(); ++g)
    {
        phases[g] = map.GetDomain(g).role == Role::GAIN ? std::max(phases[g], least) : phases[g];
    }
}

double
FindQuietGain(const ScaledAmplifiers& amplifiers)
{
    double loudest = 0;
    for (const PimMatrix& output : amplifiers.outputs)
    {
        for (size_t row = 0; row < output.GetColumns(); ++row)
        {
            double noise = 0;
            for (size_t n = 0; n < output.GetRows(); ++n)
            {
                noise += std::norm(output(n, row));
            }
            loudest = std::max(loudest, noise);
        }
    }
    return loudest > 0 ? 1 / std::sqrt(loudest) : INFINITY;
}

Score
FitGains(Objective& objective, PaddedVector& phases)
{
    const PhaseMap& map = objective.GetMap();
    const PaddedVector start = phases;
    const auto evaluate = [&](double shift) {
        for (size_t g = 0; g < map.GetSize(); ++g)
        {
            if (const Domain& domain = map.GetDomain(g); domain.role == Role::GAIN)
            {
                phases[g] = std::clamp(start[g] + shift, domain.min, domain.max);
            }
        }
        return objective.Evaluate(phases);
    };

    // Strides uphill until the score falls. If the noise alone overdraws the budget, that is down.
    double best = 0;
    Score score = evaluate(best);
    const double direction = evaluate(FIRST_GAIN_STEP) > score ? 1 : -1;
    double behind = -direction * FIRST_GAIN_STEP;
    double ahead = direction * FIRST_GAIN_STEP;
    while (std::abs(ahead) < MAX_GAIN_SHIFT)
    {
        const Score next = evaluate(ahead);
        if (!(next > score) && score.regime != Regime::SINGULAR)
        {
            break;
        }
        score = next;
        behind = std::exchange(best, ahead);
        ahead += std::min(2 * std::abs(best - behind), 2.0) * direction;
    }
    if (score.regime == Regime::SINGULAR)
    {
        return evaluate(0);
    }
    while (std::abs(ahead - behind) > GAIN_PRECISION)
    {
        if (std::abs(ahead - best) < std::abs(behind - best))
        {
            std::swap(ahead, behind);
        }
        const double trial = best + GOLDEN_SECTION * (ahead - best);
        if (const Score next = evaluate(trial); next > score)
        {
            score = next;
            behind = std::exchange(best, trial);
        }
        else
        {
            ahead = trial;
        }
    }
    return evaluate(best);
}

} // namespace pim::solver

} // namespace ns3

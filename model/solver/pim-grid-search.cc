// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-grid-search.h"

#include "ns3/pim-surface-response.h"

#include <cmath>

namespace ns3
{

namespace pim::solver
{

namespace
{

constexpr double ROUNDING = 1e-12;       //!< A relative gain that rounding errors could fake.
constexpr double SWEEP_TOLERANCE = 1e-4; //!< A sweep's relative gain that counts as none.

// So many states are all tried. Measured ones differ in amplitude, so a neighbour may be no guide.
constexpr int FEW_LEVELS = 4;
constexpr int FEW_MEASURED_STATES = 16;

/** With so few variables, each weighs enough to be tried all over its range, at so many steps. */
constexpr size_t FEW_VARIABLES = 32;
constexpr int RANGE_STEPS = 8;

/** Gives one variable another value, if that raises the score. @return whether it did */
bool
TryValue(Objective& objective, PaddedVector& phases, size_t variable, double value, Score& score)
{
    const Score next = objective.EvaluateChange(phases, variable, value);
    if (!next.Gains(score, ROUNDING))
    {
        return false;
    }
    objective.Accept();
    objective.KeepChannels();
    phases[variable] = value;
    score = next;
    return true;
}

/** Lets the continuous phase of a real element jump. */
void
ImproveInRange(Objective& objective, PaddedVector& phases, size_t variable, Score& score)
{
    const Domain& domain = objective.GetMap().GetDomain(variable);
    if (objective.GetMap().GetSize() <= FEW_VARIABLES)
    {
        const bool isLimited = std::isfinite(domain.min);
        const double first = isLimited ? domain.min : 0;
        const double last = isLimited ? domain.max : 2 * M_PI;
        for (int step = 0; step <= RANGE_STEPS; ++step)
        {
            const double value = std::min(first + (last - first) * step / RANGE_STEPS, last);
            TryValue(objective, phases, variable, value, score);
        }
    }
    else if (const double value = phases[variable]; value == domain.min || value == domain.max)
    {
        TryValue(objective, phases, variable, value == domain.min ? domain.max : domain.min, score);
    }
}

/** Moves one variable among its states for as long as that raises the score. */
void
ImproveOnGrid(Objective& objective, PaddedVector& phases, size_t variable, int few, Score& score)
{
    const std::vector<double>& states = objective.GetMap().GetDomain(variable).states;
    const int levels = states.size();
    const auto tryLevel = [&](int level) {
        return TryValue(objective, phases, variable, states[(level + levels) % levels], score);
    };
    const int start = FindNearestState(states, phases[variable]);
    if (levels <= few)
    {
        for (int offset = 1; offset < levels; ++offset)
        {
            tryLevel(start + offset);
        }
        return;
    }
    for (const int direction : {1, -1})
    {
        int steps = 0;
        while (steps + 1 < levels && tryLevel(start + direction * (steps + 1)))
        {
            ++steps;
        }
        if (steps > 0)
        {
            return;
        }
    }
}

} // namespace

Score
SearchGrid(Objective& objective, PaddedVector& phases, Progress& progress)
{
    const PhaseMap& map = objective.GetMap();
    Score score = objective.Evaluate(phases);
    objective.Accept();
    objective.KeepChannels();
    while (!progress.IsOver())
    {
        const Score before = score;
        for (size_t g = 0; g < map.GetSize(); ++g)
        {
            const Domain& domain = map.GetDomain(g);
            const bool isReal = map.GetSurfaces()[domain.surface].element.response != nullptr;
            if (map.IsDiscrete(g))
            {
                ImproveOnGrid(objective,
                              phases,
                              g,
                              isReal ? FEW_MEASURED_STATES : FEW_LEVELS,
                              score);
            }
            else if (isReal && domain.IsPhase())
            {
                ImproveInRange(objective, phases, g, score);
            }
        }
        progress.Count(score, phases);
        if (!score.Gains(before, SWEEP_TOLERANCE))
        {
            break;
        }
    }
    return score;
}

} // namespace pim::solver

} // namespace ns3

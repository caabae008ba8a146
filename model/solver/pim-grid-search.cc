// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-grid-search.h"

#include <cmath>

namespace ns3
{

namespace pim::solver
{

namespace
{

constexpr double ROUNDING = 1e-12;       //!< A relative gain that rounding errors could fake.
constexpr double SWEEP_TOLERANCE = 1e-4; //!< A sweep's relative gain that counts as none.

/** Moves one group's phase for as long as that raises the score. */
void
ImproveGroup(Objective& objective, size_t group, double& phase, Score& score)
{
    const int levels = 1 << objective.GetMap().GetBits(group);
    const auto tryLevel = [&](int level) {
        const double trial = 2 * M_PI * (level & (levels - 1)) / levels;
        const Score next = objective.EvaluateChange(group, phase, trial);
        if (!next.Gains(score, ROUNDING))
        {
            return false;
        }
        objective.Accept();
        objective.KeepChannels();
        phase = trial;
        score = next;
        return true;
    };
    const int start = std::lround(phase * levels / (2 * M_PI));
    if (levels <= 4)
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
            if (map.GetBits(g) != 0)
            {
                ImproveGroup(objective, g, phases[g], score);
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

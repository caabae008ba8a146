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

/** The phases as they improve, one variable at a time. */
class Sweeper
{
  public:
    Sweeper(Objective& objective, PaddedVector& phases)
        : m_objective(objective),
          m_map(objective.GetMap()),
          m_phases(phases),
          m_trial(phases),
          m_score(objective.Evaluate(phases))
    {
        objective.Accept();
        objective.KeepChannels();
    }

    const Score& GetScore() const
    {
        return m_score;
    }

    void Improve(size_t variable);

  private:
    /** Keeps m_trial if it raises the score, and otherwise resets it. @return whether it did */
    bool Try(size_t variable);

    /** Tries another value for a variable, with either sign of m_split. */
    bool TryValue(size_t variable, double value);

    /** Lets the continuous phase of a real element jump. */
    void ImproveInRange(size_t variable);

    /** Moves a variable among its states, which are all tried if there are only so few. */
    void ImproveOnGrid(size_t variable, int few);

    Objective& m_objective;
    const PhaseMap& m_map;
    PaddedVector& m_phases;
    PaddedVector m_trial;
    Score m_score;
    std::optional<size_t> m_split; //!< Whose sign may change together with the present variable.
};

bool
Sweeper::Try(size_t variable)
{
    const Score next = m_objective.EvaluateChange(m_phases, m_trial, variable);
    const bool gains = next.Gains(m_score, ROUNDING);
    if (gains)
    {
        m_objective.Accept();
        m_objective.KeepChannels();
        m_score = next;
    }
    for (const size_t g : {variable, m_split.value_or(variable)})
    {
        m_phases[g] = m_trial[g] = gains ? m_trial[g] : m_phases[g];
    }
    return gains;
}

bool
Sweeper::TryValue(size_t variable, double value)
{
    m_trial[variable] = value;
    const bool gains = value != m_phases[variable] && Try(variable);
    if (!m_split)
    {
        return gains;
    }
    m_trial[variable] = value;
    m_trial[*m_split] = -m_phases[*m_split];
    return Try(variable) || gains;
}

void
Sweeper::ImproveInRange(size_t variable)
{
    const Domain& domain = m_map.GetDomain(variable);
    if (m_map.GetSize() <= FEW_VARIABLES)
    {
        const bool isLimited = std::isfinite(domain.min);
        const double first = isLimited ? domain.min : 0;
        const double last = isLimited ? domain.max : 2 * M_PI;
        for (int step = 0; step <= RANGE_STEPS; ++step)
        {
            TryValue(variable, std::min(first + (last - first) * step / RANGE_STEPS, last));
        }
    }
    else if (const double value = m_phases[variable]; value == domain.min || value == domain.max)
    {
        TryValue(variable, value == domain.min ? domain.max : domain.min);
    }
}

void
Sweeper::ImproveOnGrid(size_t variable, int few)
{
    const std::vector<double>& states = m_map.GetDomain(variable).states;
    const int levels = states.size();
    const auto tryLevel = [&](int level) {
        return TryValue(variable, states[(level + levels) % levels]);
    };
    const int start = FindNearestState(states, m_phases[variable]);
    if (levels <= few)
    {
        for (int offset = m_split ? 0 : 1; offset < levels; ++offset)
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

void
Sweeper::Improve(size_t variable)
{
    // A coupled element transmits a quarter of a turn ahead or behind. No slope leads from one to
    // the other, and either may suit another phase better.
    m_split = m_map.IsLayered() ? m_map.FindCoupledSplit(variable) : std::nullopt;
    const Domain& domain = m_map.GetDomain(variable);
    const bool isReal = m_map.GetSurfaces()[domain.surface].element.response != nullptr;
    if (!domain.states.empty())
    {
        ImproveOnGrid(variable, isReal ? FEW_MEASURED_STATES : FEW_LEVELS);
    }
    else if (isReal && domain.IsPhase())
    {
        ImproveInRange(variable);
    }
}

} // namespace

Score
SearchGrid(Objective& objective, PaddedVector& phases, Progress& progress)
{
    Sweeper sweeper(objective, phases);
    while (!progress.IsOver())
    {
        const Score before = sweeper.GetScore();
        for (size_t g = 0; g < objective.GetMap().GetSize(); ++g)
        {
            sweeper.Improve(g);
        }
        progress.Count(sweeper.GetScore(), phases);
        if (!sweeper.GetScore().Gains(before, SWEEP_TOLERANCE))
        {
            break;
        }
    }
    return sweeper.GetScore();
}

} // namespace pim::solver

} // namespace ns3

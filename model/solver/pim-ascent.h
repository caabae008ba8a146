// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ASCENT_H
#define PIM_ASCENT_H

#include "pim-objective.h"

#include <array>

namespace ns3
{

namespace pim::solver
{

/** Counts the iterations of one start, and shows them to the caller. */
struct Progress
{
    uint32_t iterations{0};
    uint32_t limit{0};
    std::function<void(const Score&, const PaddedVector&)> observer; //!< May be empty.

    bool IsOver() const
    {
        return iterations >= limit;
    }

    void Count(const Score& score, const PaddedVector& phases)
    {
        ++iterations;
        if (observer)
        {
            observer(score, phases);
        }
    }
};

/** The search over continuous phases. Every step raises the score. */
class Ascent
{
  public:
    Ascent(Objective& objective, PimMethod method);

    /**
     * Climbs to a local optimum.
     * @param phases the start, and then the result
     * @param holdDiscrete whether phases that have a grid stay as they are
     * @param progress where the steps are counted
     */
    Score Run(PaddedVector& phases, bool holdDiscrete, Progress& progress);

    /** @return whether the slopes at the last evaluation are only rounding errors */
    bool IsStationary();

  private:
    /** Lists in m_bounded the variables that have a range, as the objective now stands. */
    void ListBounded();

    /** Fills m_slopes and m_radial for the last evaluation. */
    void Differentiate(bool holdDiscrete);

    /** Removes the slopes that point out of a range at its end, and lists those variables. */
    void StopAtBounds(const PaddedVector& phases);

    /** Brings a variable of m_trial into its range. @return whether it was outside */
    bool Clamp(size_t variable);

    /** Forgets the curvature, at the start and when the objective changes with the regime. */
    void ResetCurvature();

    /** Finds m_trial by the MM step. @return its score, or the current one if there is no step */
    Score StepByMm(const PaddedVector& phases, const Score& score);

    /** Finds m_trial along the quasi-Newton direction. @return as StepByMm */
    Score StepByQuasiNewton(const PaddedVector& phases, const Score& score, int trials);

    /** Multiplies m_direction by a diagonal guess at the inverse curvature. */
    void Precondition();

    /** Fills m_direction by the two-loop recursion of L-BFGS. */
    void ComputeDirection();

    /** Learns from the step from the phases to m_trial, and from m_lastSlopes to m_slopes. */
    void UpdateCurvature(const PaddedVector& phases);

    static constexpr size_t MEMORY = 5;

    /** A step, and how the slopes fell along it. */
    struct Secant
    {
        PaddedVector step;
        PaddedVector gradientChange;
        double curvature; //!< stepᵀ·gradientChange
    };

    Objective& m_objective;
    const PimMethod m_method;
    const size_t m_size;
    PaddedVector m_trial;
    PaddedVector m_slopes;
    PaddedVector m_lastSlopes;
    PaddedVector m_radial;
    PaddedVector m_direction;
    PaddedVector m_scales;
    std::vector<size_t> m_bounded;
    std::vector<size_t> m_stopped;            //!< Those that stay where they are in this step.
    std::array<Secant, MEMORY + 1> m_secants; //!< The newest first; the last is scratch.
    size_t m_secantCount{0};
    double m_surrogateCurvature{0}; //!< L, the curvature of the MM surrogate.
    double m_stepLength{1};         //!< The first multiple of the direction to try.
};

} // namespace pim::solver

} // namespace ns3

#endif // PIM_ASCENT_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ACTIVE_SUBBAND_H
#define PIM_ACTIVE_SUBBAND_H

#include "pim-scaled-problem.h"
#include "pim-subband-solver.h"

#include <memory>

namespace ns3
{

namespace pim::solver
{

/**
 * One subband of a problem with an active surface, whose noise reaches the users and whose budget
 * limits the precoder too.
 *
 * With the loads y0 = ‖W‖² and y1 = Σ |φ_n|²·(‖row n of H1·W‖² + noise), both budgets hold if
 * w0·y0 + w1·y1 ≤ 1 holds for the right weights, the *balance*. That is one quadratic constraint on
 * W, so whitening it and the users' noise leaves an ordinary problem, for any other SubbandSolver.
 *
 * An outcome's power is what both consume, as a share of what their whole budgets would.
 */
class ActiveSubband : public SubbandSolver
{
  public:
    using SubbandSolver::SubbandSolver;

    /** Takes the row φ of all coefficients, of which H was made. */
    virtual void SetCoefficients(const SplitMatrix& reflections) = 0;

    /** Adds the last Differentiate's ∂/∂|φ|², through noise and load, to the real parts of row 1.
     */
    virtual void AddPowerDerivative(SplitMatrix& byReflection) const = 0;

    /**
     * Ordinarily each assessment finds the balance. The outcome then has a kink where both budgets
     * bind, which is where the best gains lie. With the balance held, it is a smooth upper bound.
     */
    virtual void HoldBalance(bool hold) = 0;

    /** Shifts the held balance toward the budget last overdrawn. @return whether that was needed */
    virtual bool Rebalance() = 0;
};

/** @param whitened what solves the whitened channel */
std::unique_ptr<ActiveSubband> MakeActiveSubband(const ScaledProblem& problem,
                                                 size_t subband,
                                                 std::unique_ptr<SubbandSolver> whitened);

} // namespace pim::solver

} // namespace ns3

#endif // PIM_ACTIVE_SUBBAND_H

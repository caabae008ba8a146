// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_OPTIMIZER_H
#define PIM_OPTIMIZER_H

#include "ns3/object.h"
#include "ns3/pim-solver.h"

#include <vector>

namespace ns3
{

/**
 * @ingroup pim
 *
 * Chooses the mirrors' phases for a set of users, when PimController's MirrorMode is Optimized or
 * Statistics. The default is ns3::PimMmOptimizer, which calls PimSolve. For a method of your own,
 * subclass this and give its TypeId to PimHelper::SetOptimizer.
 *
 * The controller keeps an answer for as long as the channel, the users, the hardware and the
 * optimiser's attributes stay the same.
 */
class PimOptimizer : public Object
{
  public:
    static TypeId GetTypeId();

    /**
     * @param problem the channels as the controller believes them, for the users that it will serve
     * @param lastPhasesRad the last phases; empty at first, and if channel or users are mostly new
     * @return one finite phase for each element. The mirror takes the nearest that it can.
     */
    virtual std::vector<double> Optimize(const PimProblem& problem,
                                         const std::vector<double>& lastPhasesRad) = 0;

    /**
     * The same, when the controller knows a good start, such as a beam aimed at one of the users.
     * By default it ignores the start and calls Optimize.
     */
    virtual std::vector<double> OptimizeFrom(const PimProblem& problem,
                                             const std::vector<double>& lastPhasesRad,
                                             const std::vector<double>& startPhasesRad);

    /**
     * What the controller calls. Override it to choose a STAR surface's shares and transmitted
     * phases, or an active surface's gains. By default it returns the phases of OptimizeFrom, or of
     * Optimize if there is no start. Lists that the answer lacks are filled in as for
     * PimSolverOptions::startSetting.
     * @param problem as for Optimize
     * @param last the last setting; without phases if there is none
     * @param start a good one to start from; likewise
     */
    virtual PimSetting OptimizeSetting(const PimProblem& problem,
                                       const PimSetting& last,
                                       const PimSetting& start);

    /** Fixes the random streams. @return how many were used */
    virtual int64_t AssignStreams(int64_t stream);
};

} // namespace ns3

#endif // PIM_OPTIMIZER_H

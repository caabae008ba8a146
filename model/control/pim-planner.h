// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_PLANNER_H
#define PIM_PLANNER_H

#include "pim-optimizer.h"
#include "pim-plan.h"
#include "pim-scheduler.h"

#include "ns3/pim-paths.h"

#include <memory>

namespace ns3
{

namespace pim
{

/** The users to serve, with the most SINR that each can use. */
struct Service
{
    std::vector<PimGrant> grants; //!< By ascending user.
    std::vector<double> maxSinrs; //!< One for each grant.

    bool Has(uint32_t user) const;
    Service KeepThoseOf(const Service& other) const;
    bool operator==(const Service& other) const;
};

/**
 * Asks a scheduler and checks its answer.
 * @param gains scaled to a power and a noise of 1, as are all channels in this header
 */
Service Schedule(PimScheduler& scheduler,
                 const std::vector<PimCandidate>& candidates,
                 const std::vector<PimMatrix>& gains,
                 bool newInterval);

/**
 * Finds phases for as many of the users as can have their minimum rates.
 * @param shape the precoder, surfaces and groups
 * @param[in,out] service loses the users that cannot be served
 */
std::vector<double> TunePhases(PimOptimizer& optimizer,
                               const PimProblem& shape,
                               const std::vector<PimHops>& hops,
                               Service& service,
                               std::vector<double> phasesRad);

/** @return the weighted sum rate at these phases, with the best precoder */
double GetWeightedRate(const PimProblem& shape,
                       const std::vector<PimHops>& hops,
                       const Service& service,
                       const std::vector<double>& phasesRad);

/**
 * Precodes for as many of the users as can have their minimum rates.
 * @param firstToLeave users that the mirror was not tuned for
 */
PimPlan PlanDownlink(PimPrecoder precoder,
                     const std::vector<PimMatrix>& gains,
                     const Service& service,
                     const std::vector<uint32_t>& firstToLeave);

/** @return a plan whose "precoders" are the unit-norm MMSE combiners for users at full power */
PimPlan PlanUplink(const std::vector<PimMatrix>& gains, const Service& service);

} // namespace pim

} // namespace ns3

#endif // PIM_PLANNER_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_PLANNER_H
#define PIM_PLANNER_H

#include "pim-plan.h"
#include "pim-scheduler.h"

#include "ns3/pim-solver.h"

#include <functional>

namespace ns3
{

namespace pim
{

/** The candidates that were granted, by ascending user, with their grants' weights and rates. */
using ScheduledSet = std::vector<PimCandidate>;

/** Who wants to be served in one direction, and how the channel counts for each. */
struct Demand
{
    bool uplink{false};
    const PimScheduler* scheduler{nullptr};
    std::vector<PimCandidate> candidates;

    /** For each subband and user, the factor that scales its gains to a power and a noise of 1. */
    std::vector<std::vector<double>> scales;

    /** Says whether a user's block would hold data at these SINRs, one for each subband. */
    std::function<bool(uint32_t, const std::vector<double>&)> canCarry;

    std::vector<PimMatrix> Scale(std::vector<PimMatrix> gains) const;

    /** @return what the whole power would give a user in each subband, from gains not yet scaled */
    std::vector<double> GetSnrs(const std::vector<PimMatrix>& gains, uint32_t user) const;
};

/** @return the candidate of a user, or null */
const PimCandidate* Find(const std::vector<PimCandidate>& candidates, uint32_t user);

std::vector<uint32_t> GetUsers(const ScheduledSet& set);

/** @return whether two sets pose the same problem */
bool AreAlike(const ScheduledSet& a, const ScheduledSet& b);

/** Checks what a scheduler granted to these candidates. */
ScheduledSet MakeScheduledSet(const PimScheduler& scheduler,
                              std::vector<PimGrant> grants,
                              const std::vector<PimCandidate>& candidates,
                              size_t antennas);

/**
 * Narrows the gaps between weights that differ by many orders of magnitude, as those of a new and
 * an old user do. The order of priority stays, and the solver no longer overlooks the lesser users.
 * @param gains scaled to a power and a noise of 1, as are all channels below
 */
ScheduledSet NarrowWeights(ScheduledSet set, const std::vector<PimMatrix>& gains);

/** Sets a problem's weights, minimum rates and maximum SINRs. */
void SetUsers(PimProblem& problem, const ScheduledSet& set);

/** @return the best precoder at fixed phases */
PimSolution Precode(const PimProblem& problem, std::vector<double> phasesRad = {});

/** @return the member whose leaving helps a failed solution most */
size_t ChooseLeaver(const PimSolution& failed, const ScheduledSet& set);

/**
 * Plans the streams that can carry data and have their minimum rates, allowing for the leakage.
 * In the uplink the plan's precoders are the unit-norm MMSE combiners for users at full power.
 * @param firstToLeave users that the mirror was not tuned for
 */
PimPlan MakePlan(const Demand& demand,
                 PimPrecoder precoder,
                 const std::vector<PimMatrix>& gains,
                 const ScheduledSet& set,
                 const std::vector<uint32_t>& firstToLeave = {});

/** @return a stream's predicted SINR in each subband */
std::vector<double> GetSinrs(const PimPlan& plan, size_t stream);

} // namespace pim

} // namespace ns3

#endif // PIM_PLANNER_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_GOAL_SELECTION_H
#define PIM_GOAL_SELECTION_H

#include "pim-demand.h"
#include "pim-stream-plan.h"

namespace ns3
{

namespace pim
{

/**
 * Chooses a downlink's users for an objective other than the sum rate, in the scheduler's place.
 *
 * Efficiency adds users for as long as the bits for each joule grow. The other two begin with the
 * user that is furthest behind, and add users for as long as the set gains on serving its members
 * one at a time: in time under max-min, and in energy under least power.
 *
 * @param gains scaled
 */
ScheduledSet SelectForGoal(const Demand& demand, const std::vector<PimMatrix>& gains);

/**
 * @param plan from MakePlan
 * @param amplifiersW what an active surface would consume to amplify it
 * @return what it is worth under the demand's objective: 0 if nobody is served, more for a better
 * plan, and such that the two directions can be added
 */
double GetWorth(const Demand& demand,
                const ScheduledSet& set,
                const StreamPlan& plan,
                double amplifiersW = 0);

} // namespace pim

} // namespace ns3

#endif // PIM_GOAL_SELECTION_H

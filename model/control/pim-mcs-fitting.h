// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_MCS_FITTING_H
#define PIM_MCS_FITTING_H

#include "pim-planner.h"

namespace ns3
{

namespace pim
{

/**
 * The solver finds the most efficient powers for Shannon's rates. A rate model has a gap, or steps
 * between which power is wasted. So this moves each user's SINR to the most efficient MCS nearby.
 * It also moves the powers from what is best for this frame to what is best for the whole run.
 * @param plan from MakePlan, for the same arguments
 * @return the more efficient of the two plans, at the rate model's rates
 */
StreamPlan FitToRateModel(const Demand& demand,
                          PimPrecoder precoder,
                          const std::vector<PimMatrix>& gains,
                          const ScheduledSet& set,
                          StreamPlan plan);

} // namespace pim

} // namespace ns3

#endif // PIM_MCS_FITTING_H

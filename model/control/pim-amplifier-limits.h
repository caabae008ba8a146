// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_AMPLIFIER_LIMITS_H
#define PIM_AMPLIFIER_LIMITS_H

// What the amplifiers of active mirrors mean for a frame's plan: their noise, and their budgets.

#include "pim-cascade.h"
#include "pim-planner.h"

#include <functional>

namespace ns3
{

namespace pim
{

/**
 * Counts the noise of a demand's amplifiers. It comes from the mirrors' directions, so a receiver
 * with several antennas gets a whitener for it.
 * @param noisesW what the scales count already, for each subband and user
 */
void AddAmplifierNoise(Demand& demand, const std::vector<std::vector<double>>& noisesW);

/**
 * Plans a downlink within the amplifiers' budgets, and within the base station's. The precoders
 * turn away from a mirror whose budget binds, or whose amplifiers would cost more than they bring.
 * @param gains scaled
 * @param makePlan plans for some such gains and a power of 1
 */
StreamPlan PlanWithinBudgets(
    const Demand& demand,
    const std::vector<PimMatrix>& gains,
    const std::function<StreamPlan(const Demand&, const std::vector<PimMatrix>&)>& makePlan);

/**
 * The users that drive the amplifiers hardest give way first.
 * @param plan of an uplink, in watts
 * @return the factor on the power of each of its users that meets the budgets; none if they are met
 */
std::vector<double> FindUplinkBackOffs(const Demand& demand, const StreamPlan& plan);

/** Lets a base station that finds its own combiners expect the amplifiers' noise. */
void ExpectAmplifierNoise(const Demand& demand, StreamPlan& plan);

} // namespace pim

} // namespace ns3

#endif // PIM_AMPLIFIER_LIMITS_H

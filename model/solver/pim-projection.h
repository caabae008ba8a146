// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_PROJECTION_H
#define PIM_PROJECTION_H

#include "pim-objective.h"

namespace ns3
{

namespace pim::solver
{

/**
 * Turns the optimum for ideal elements into a start for the real ones.
 *
 * Each element takes the setting whose coefficient goes farthest in the direction of the ideal one.
 * Without a strong direct path, all ideal phases can turn together at little cost. Real elements do
 * better at some of these turns than at others, so the best is kept.
 */
void ProjectOntoHardware(Objective& objective, PaddedVector& phases);

} // namespace pim::solver

} // namespace ns3

#endif // PIM_PROJECTION_H

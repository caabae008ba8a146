// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_GRID_SEARCH_H
#define PIM_GRID_SEARCH_H

#include "pim-ascent.h"

namespace ns3
{

namespace pim::solver
{

/**
 * Improves the phases that have a grid, one group at a time, until a sweep gains nothing.
 * A sweep is one iteration. Up to 2 bits it tries every level, and above that the neighbours.
 * @param objective what to raise
 * @param phases the start, which is on the grid, and then the result
 * @param progress where the sweeps are counted
 */
Score SearchGrid(Objective& objective, PaddedVector& phases, Progress& progress);

} // namespace pim::solver

} // namespace ns3

#endif // PIM_GRID_SEARCH_H

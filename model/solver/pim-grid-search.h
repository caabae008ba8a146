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
 * Improves the phases one at a time, by moves that no slope shows, until a sweep gains nothing. A
 * sweep is one iteration. A phase on a grid tries every state if there are few, and otherwise its
 * neighbours. One at an end of a limited range tries the other end.
 * @param objective what to raise
 * @param phases the start, which is on the grid, and then the result
 * @param progress where the sweeps are counted
 */
Score SearchGrid(Objective& objective, PaddedVector& phases, Progress& progress);

} // namespace pim::solver

} // namespace ns3

#endif // PIM_GRID_SEARCH_H

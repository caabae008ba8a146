// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_GAIN_SEARCH_H
#define PIM_GAIN_SEARCH_H

#include "pim-objective.h"

namespace ns3
{

namespace pim::solver
{

/**
 * Scales all gains of the active surface by the best common factor. The best one is often at a
 * kink, where both budgets bind, so the search uses no slopes.
 * @return the score, which is also that of the objective's last evaluation
 */
Score FitGains(Objective& objective, PaddedVector& phases);

/** Raises gains that have all but vanished, since no slope would bring them back. */
void ReviveGains(const PhaseMap& map, PaddedVector& phases);

/** @return the largest common gain at which the amplifiers at most double each antenna's noise */
double FindQuietGain(const ScaledAmplifiers& amplifiers);

} // namespace pim::solver

} // namespace ns3

#endif // PIM_GAIN_SEARCH_H

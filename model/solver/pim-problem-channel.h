// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_PROBLEM_CHANNEL_H
#define PIM_PROBLEM_CHANNEL_H

#include "pim-solver.h"

namespace ns3
{

namespace pim
{

// What a setting makes of a problem's hops. The problem's shapes must agree, as PimSolve demands.

/** @return the nearest setting that the problem's surfaces can take; see PimElement::Realize */
PimSetting RealizeSetting(const PimProblem& problem, const PimSetting& setting);

/**
 * @param problem with any kinds of surface, and any hops between them
 * @param setting as RealizeSetting returns it
 * @param subband its index
 * @return the channel H, with a row for each antenna of each user
 */
PimMatrix CombineHops(const PimProblem& problem, const PimSetting& setting, size_t subband);

/**
 * @return what the active surfaces would give out over the whole band, if every subband were like
 * this one and had this precoder
 */
double GetAmplifierOutputW(const PimProblem& problem,
                           const PimSetting& setting,
                           size_t subband,
                           const PimMatrix& precoder);

} // namespace pim

} // namespace ns3

#endif // PIM_PROBLEM_CHANNEL_H

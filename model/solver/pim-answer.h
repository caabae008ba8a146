// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ANSWER_H
#define PIM_ANSWER_H

#include "pim-scaled-problem.h"
#include "pim-subband-solver.h"

namespace ns3
{

namespace pim::solver
{

/** @return the answer in the caller's units, for a setting and what each subband chose at it */
PimSolution MakeAnswer(const ScaledProblem& problem,
                       PimSetting setting,
                       std::vector<SubbandSolution> beams);

/** Fills in an answer's powers and merit, from its setting, precoders and SINRs. */
void AddPowersAndMerit(const PimProblem& problem, PimSolution& solution);

} // namespace pim::solver

} // namespace ns3

#endif // PIM_ANSWER_H

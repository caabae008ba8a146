// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SOLVE_REPORT_H
#define PIM_SOLVE_REPORT_H

#include "ns3/pim-result.h"
#include "ns3/pim-solver.h"

#include <vector>

namespace ns3
{

namespace pim
{

/** The solution of one drop, and the time that it took. */
struct Answer
{
    PimSolution solution;
    double seconds;
};

/** @return one entry of the result file's "drops" */
Json ToJson(const Answer& answer);

/** Prints the means over the drops, and what to do about those that were not solved. */
void PrintSummary(const PimProblem& problem, const std::vector<Answer>& answers);

} // namespace pim

} // namespace ns3

#endif // PIM_SOLVE_REPORT_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_PROBLEM_CHECK_H
#define PIM_PROBLEM_CHECK_H

#include "pim-solver.h"

#include "ns3/pim-error.h"

namespace ns3
{

namespace pim::solver
{

/**
 * Is inline so that the file readers, and their fuzzer, link without the solver.
 * @return the users that a channel with so many rows has
 * @throws PimError unless the rows make whole users
 */
inline size_t
CountUsers(size_t rows, size_t userAntennas)
{
    if (userAntennas == 0 || rows % userAntennas != 0)
    {
        throw PimError("userAntennas is ",
                       userAntennas,
                       ", but the channel has ",
                       rows,
                       " rows in H2 or Hd. Each user has one row for each of its antennas, so give "
                       "a number that divides ",
                       rows,
                       ".");
    }
    return rows / userAntennas;
}

/** @throws PimError unless the shapes agree and every value is in range */
void CheckProblem(const PimProblem& problem, const PimSolverOptions& options);

} // namespace pim::solver

} // namespace ns3

#endif // PIM_PROBLEM_CHECK_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SOLVER_BENCHMARK_H
#define PIM_SOLVER_BENCHMARK_H

#include "pim-result.h"

#include <ostream>

namespace ns3
{

namespace pim
{

/**
 * Measures the solver on one thread, in processor time: three sizes, growth with N, and warm
 * starts.
 * @param table where the figures are printed
 * @param quick whether to take few drops and small mirrors, which only shows that it runs
 * @return the figures
 */
Json BenchmarkSolver(std::ostream& table, bool quick);

} // namespace pim

} // namespace ns3

#endif // PIM_SOLVER_BENCHMARK_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SOLVER_DROPS_H
#define PIM_SOLVER_DROPS_H

#include "ns3/pim-matrix.h"
#include "ns3/random-variable-stream.h"

#include <vector>

namespace ns3
{

namespace pim
{

/** The random inputs of programs that call the solver without a simulation. Not for threads. */
class SolverDrops
{
  public:
    /** Takes two of ns-3's streams, from the given one on. */
    explicit SolverDrops(int64_t stream = 0);

    /** @return i.i.d. complex Gaussian entries of unit variance */
    PimMatrix DrawMatrix(size_t rows, size_t columns);

    /** @return the paper's channel, which has no direct path */
    PimHops DrawHops(size_t users, size_t antennas, size_t elements);

    /** @return phases that are uniform in [0, 2π) */
    std::vector<double> DrawPhases(size_t elements);

    /** @return a whole number in [min, max] */
    uint32_t DrawCount(uint32_t min, uint32_t max);

    /** @return a number in [min, max) */
    double DrawNumber(double min, double max);

    /** @return a value for PimSolverOptions::seed */
    uint64_t DrawSeed();

  private:
    Ptr<NormalRandomVariable> m_normal;
    Ptr<UniformRandomVariable> m_uniform;
};

} // namespace pim

} // namespace ns3

#endif // PIM_SOLVER_DROPS_H

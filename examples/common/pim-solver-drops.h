// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SOLVER_DROPS_H
#define PIM_SOLVER_DROPS_H

#include "ns3/pim-matrix.h"
#include "ns3/random-variable-stream.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace ns3
{

namespace pim
{

/** The random inputs of programs and tests that call the solver alone. Not for threads. */
class SolverDrops
{
  public:
    /** Takes two of ns-3's streams, from the given one on. */
    explicit SolverDrops(int64_t stream = 0)
    {
        m_normal->SetStream(stream);
        m_uniform->SetStream(stream + 1);
    }

    /** @return i.i.d. complex Gaussian entries of unit variance */
    PimMatrix DrawMatrix(size_t rows, size_t columns)
    {
        PimMatrix matrix(rows, columns);
        std::generate_n(matrix.GetData(), rows * columns, [this] {
            return std::complex<double>{m_normal->GetValue(0, 0.5), m_normal->GetValue(0, 0.5)};
        });
        return matrix;
    }

    /** @return the paper's channel, which has no direct path */
    PimHops DrawHops(size_t users, size_t antennas, size_t elements)
    {
        return {DrawMatrix(elements, antennas), DrawMatrix(users, elements), {}};
    }

    /** @return phases that are uniform in [0, 2π) */
    std::vector<double> DrawPhases(size_t elements)
    {
        std::vector<double> phasesRad(elements);
        std::generate(phasesRad.begin(), phasesRad.end(), [this] {
            return DrawNumber(0, 2 * M_PI);
        });
        return phasesRad;
    }

    /** @return a whole number in [min, max] */
    uint32_t DrawCount(uint32_t min, uint32_t max)
    {
        return m_uniform->GetInteger(min, max);
    }

    /** @return a number in [min, max) */
    double DrawNumber(double min, double max)
    {
        return m_uniform->GetValue(min, max);
    }

    /** @return a value for PimSolverOptions::seed */
    uint64_t DrawSeed()
    {
        return DrawCount(0, INT32_MAX);
    }

  private:
    Ptr<NormalRandomVariable> m_normal{CreateObject<NormalRandomVariable>()};
    Ptr<UniformRandomVariable> m_uniform{CreateObject<UniformRandomVariable>()};
};

} // namespace pim

} // namespace ns3

#endif // PIM_SOLVER_DROPS_H

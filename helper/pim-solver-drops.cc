// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-solver-drops.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

namespace pim
{

SolverDrops::SolverDrops(int64_t stream)
    : m_normal(CreateObject<NormalRandomVariable>()),
      m_uniform(CreateObject<UniformRandomVariable>())
{
    m_normal->SetStream(stream);
    m_uniform->SetStream(stream + 1);
}

PimMatrix
SolverDrops::DrawMatrix(size_t rows, size_t columns)
{
    PimMatrix matrix(rows, columns);
    std::generate_n(matrix.GetData(), rows * columns, [this] {
        return std::complex<double>{m_normal->GetValue(0, 0.5), m_normal->GetValue(0, 0.5)};
    });
    return matrix;
}

PimHops
SolverDrops::DrawHops(size_t users, size_t antennas, size_t elements)
{
    return {DrawMatrix(elements, antennas), DrawMatrix(users, elements), {}};
}

std::vector<double>
SolverDrops::DrawPhases(size_t elements)
{
    std::vector<double> phasesRad(elements);
    std::generate(phasesRad.begin(), phasesRad.end(), [this] { return DrawNumber(0, 2 * M_PI); });
    return phasesRad;
}

uint32_t
SolverDrops::DrawCount(uint32_t min, uint32_t max)
{
    return m_uniform->GetInteger(min, max);
}

double
SolverDrops::DrawNumber(double min, double max)
{
    return m_uniform->GetValue(min, max);
}

uint64_t
SolverDrops::DrawSeed()
{
    return DrawCount(0, INT32_MAX);
}

} // namespace pim

} // namespace ns3

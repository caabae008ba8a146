// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-scaled-hops.h"

#include "ns3/pim-kernels.h"

#include <cmath>

namespace ns3
{

namespace pim::solver
{

namespace
{

void
Copy(const PimMatrix& from, double scale, SplitMatrix& to)
{
    for (size_t row = 0; !from.IsEmpty() && row < from.GetRows(); ++row)
    {
        for (size_t column = 0; column < from.GetColumns(); ++column)
        {
            to.Set(row, column, scale * from(row, column));
        }
    }
}

} // namespace

Shape
GetShape(const PimHops& hops)
{
    if (hops.h1.IsEmpty() && hops.h2.IsEmpty())
    {
        return {hops.hd.GetRows(), hops.hd.GetColumns(), 0};
    }
    return {hops.h2.GetRows(), hops.h1.GetColumns(), hops.h1.GetRows()};
}

ScaledHops::ScaledHops(const PimHops& hops, double scale)
    : m_shape(GetShape(hops)),
      m_h1(m_shape.elements, m_shape.antennas),
      m_h2(2 * m_shape.elements * m_shape.rows),
      m_hd(m_shape.rows, m_shape.antennas)
{
    Copy(hops.h1, 1, m_h1);
    Copy(hops.hd, scale, m_hd);
    double* to = m_h2.data();
    for (size_t n = 0; n < m_shape.elements; ++n)
    {
        for (size_t k = 0; k < m_shape.rows; ++k)
        {
            *to++ = scale * hops.h2(k, n).real();
            *to++ = scale * hops.h2(k, n).imag();
        }
    }
}

void
ScaledHops::AddPaths(size_t first,
                     size_t count,
                     const double* re,
                     const double* im,
                     SplitMatrix& scratch,
                     SplitMatrix& channel) const
{
    const Kernels& kernels = GetKernels();
    const size_t rows = m_shape.rows;
    kernels.scaleRows(m_h1, first, count, re, im, scratch);
    kernels.multiply({&m_h2[2 * rows * first], 1, 2, 2 * rows, rows, count, m_h1.Re(first + count)},
                     scratch,
                     channel,
                     true);
}

void
ScaledHops::Combine(const SplitMatrix& reflections,
                    SplitMatrix& scratch,
                    SplitMatrix& channel) const
{
    channel = m_hd;
    for (size_t first = 0; first < m_shape.elements; first += BLOCK)
    {
        const size_t count = std::min(BLOCK, m_shape.elements - first);
        AddPaths(first,
                 count,
                 reflections.Re(0) + first,
                 reflections.Im(0) + first,
                 scratch,
                 channel);
    }
}

void
ScaledHops::AddChange(size_t element,
                      std::complex<double> change,
                      SplitMatrix& scratch,
                      SplitMatrix& channel) const
{
    const double re = change.real();
    const double im = change.imag();
    AddPaths(element, 1, &re, &im, scratch, channel);
}

void
ScaledHops::AddDerivative(const SplitMatrix& byChannel,
                          SplitMatrix& scratch,
                          SplitMatrix& byReflection) const
{
    // ∂f/∂φ_n = Σ_m H1(n, m) · Σ_k H2(k, n) · ∂f/∂H(k, m)
    const Kernels& kernels = GetKernels();
    const size_t rows = m_shape.rows;
    for (size_t first = 0; first < m_shape.elements; first += BLOCK)
    {
        const size_t count = std::min(BLOCK, m_shape.elements - first);
        kernels.multiply({&m_h2[2 * rows * first], 1, 2 * rows, 2, count, rows, m_h1.Re(first)},
                         byChannel,
                         scratch,
                         false);
        kernels.addRowProducts(m_h1,
                               first,
                               count,
                               scratch,
                               byReflection.Re(0) + first,
                               byReflection.Im(0) + first);
    }
}

std::vector<double>
ScaledHops::BoundSnrs(double gain) const
{
    const auto getLength = [](const SplitMatrix& a, size_t row) {
        return std::sqrt(GetKernels().dot(a.Re(row), a.Re(row), 2 * a.GetWidth()));
    };
    std::vector<double> bounds(m_shape.rows);
    const double* h2 = m_h2.data();
    for (size_t n = 0; n < m_shape.elements; ++n)
    {
        const double length = getLength(m_h1, n);
        for (size_t k = 0; k < m_shape.rows; ++k, h2 += 2)
        {
            bounds[k] += length * std::sqrt(h2[0] * h2[0] + h2[1] * h2[1]);
        }
    }
    for (size_t k = 0; k < m_shape.rows; ++k)
    {
        bounds[k] = std::pow(gain * bounds[k] + getLength(m_hd, k), 2);
    }
    return bounds;
}

} // namespace pim::solver

} // namespace ns3

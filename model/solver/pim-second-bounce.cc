// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-second-bounce.h"

#include "ns3/pim-kernels.h"

namespace ns3
{

namespace pim::solver
{

namespace
{

PimMatrix
MultiplyHops(const PimMatrix& a, const PimMatrix& b)
{
    PimMatrix product(a.GetRows(), b.GetColumns());
    MultiplyAdd(a.GetData(),
                b.GetData(),
                product.GetData(),
                a.GetRows(),
                a.GetColumns(),
                b.GetColumns());
    return product;
}

/** @return the hop times diag(φ), for the coefficients from `first` on */
PimMatrix
ScaleColumns(PimMatrix hop, const SplitMatrix& reflections, size_t first)
{
    for (size_t row = 0; row < hop.GetRows(); ++row)
    {
        for (size_t n = 0; n < hop.GetColumns(); ++n)
        {
            hop(row, n) = Multiply(hop(row, n), reflections.Get(0, first + n));
        }
    }
    return hop;
}

void
AddEntry(SplitMatrix& sum, size_t row, size_t column, std::complex<double> value)
{
    sum.Set(row, column, sum.Get(row, column) + value);
}

} // namespace

SecondBounce::SecondBounce(const PimHops& hops,
                           const PimMatrix& between,
                           size_t from,
                           size_t to,
                           double scale)
    : m_from(from),
      m_to(to),
      m_h1(between.GetColumns(), hops.h1.GetColumns()),
      m_between(between),
      m_h2(hops.h2.GetRows(), between.GetRows())
{
    std::copy_n(&hops.h1(from, 0), m_h1.GetRows() * m_h1.GetColumns(), m_h1.GetData());
    for (size_t k = 0; k < m_h2.GetRows(); ++k)
    {
        for (size_t t = 0; t < m_h2.GetColumns(); ++t)
        {
            m_h2(k, t) = scale * hops.h2(k, to + t);
        }
    }
}

double
SecondBounce::GetStrength() const
{
    return SquaredNorm(m_h1) * SquaredNorm(m_between) * SquaredNorm(m_h2);
}

PimMatrix
SecondBounce::GetOnwardHop(const SplitMatrix& reflections) const
{
    return MultiplyHops(ScaleColumns(m_h2, reflections, m_to), m_between);
}

void
SecondBounce::AddTo(const SplitMatrix& reflections, SplitMatrix& channel) const
{
    const PimMatrix path =
        MultiplyHops(ScaleColumns(GetOnwardHop(reflections), reflections, m_from), m_h1);
    for (size_t k = 0; k < path.GetRows(); ++k)
    {
        for (size_t m = 0; m < path.GetColumns(); ++m)
        {
            AddEntry(channel, k, m, path(k, m));
        }
    }
}

void
SecondBounce::AddChange(size_t element,
                        std::complex<double> change,
                        const SplitMatrix& reflections,
                        SplitMatrix& channel) const
{
    const size_t rows = m_h2.GetRows();
    const size_t antennas = m_h1.GetColumns();
    if (const size_t n = element - m_from; element >= m_from && n < m_h1.GetRows())
    {
        for (size_t k = 0; k < rows; ++k)
        {
            std::complex<double> onward;
            for (size_t t = 0; t < m_h2.GetColumns(); ++t)
            {
                onward +=
                    Multiply(Multiply(m_h2(k, t), reflections.Get(0, m_to + t)), m_between(t, n));
            }
            for (size_t m = 0; m < antennas; ++m)
            {
                AddEntry(channel, k, m, onward * change * m_h1(n, m));
            }
        }
    }
    else if (const size_t t = element - m_to; element >= m_to && t < m_h2.GetColumns())
    {
        PimMatrix arriving(1, m_h1.GetRows());
        std::copy_n(&m_between(t, 0), m_h1.GetRows(), arriving.GetData());
        arriving = MultiplyHops(ScaleColumns(std::move(arriving), reflections, m_from), m_h1);
        for (size_t k = 0; k < rows; ++k)
        {
            for (size_t m = 0; m < antennas; ++m)
            {
                AddEntry(channel, k, m, m_h2(k, t) * change * arriving(0, m));
            }
        }
    }
}

void
SecondBounce::AddDerivative(const SplitMatrix& byChannel,
                            const SplitMatrix& reflections,
                            SplitMatrix& byReflection) const
{
    const size_t rows = m_h2.GetRows();
    PimMatrix transposed(m_h1.GetColumns(), rows);
    for (size_t k = 0; k < rows; ++k)
    {
        for (size_t m = 0; m < m_h1.GetColumns(); ++m)
        {
            transposed(m, k) = byChannel.Get(k, m);
        }
    }
    // Row n of this is what a unit of gain from element n to each user is worth.
    PimMatrix worths = MultiplyHops(m_h1, transposed);
    const PimMatrix onward = GetOnwardHop(reflections);
    for (size_t n = 0; n < worths.GetRows(); ++n)
    {
        for (size_t k = 0; k < rows; ++k)
        {
            AddEntry(byReflection, 0, m_from + n, Multiply(onward(k, n), worths(n, k)));
            worths(n, k) = Multiply(worths(n, k), reflections.Get(0, m_from + n));
        }
    }
    worths = MultiplyHops(m_between, worths);
    for (size_t t = 0; t < worths.GetRows(); ++t)
    {
        for (size_t k = 0; k < rows; ++k)
        {
            AddEntry(byReflection, 0, m_to + t, Multiply(m_h2(k, t), worths(t, k)));
        }
    }
}

} // namespace pim::solver

} // namespace ns3

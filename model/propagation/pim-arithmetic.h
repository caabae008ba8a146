// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ARITHMETIC_H
#define PIM_ARITHMETIC_H

#include "ns3/pim-matrix.h"

#include <complex>
#include <cstddef>
#include <vector>

namespace ns3
{

namespace pim
{

/** sum += left · right, for matrices of rows × inner and inner × columns, stored row by row. */
void MultiplyAdd(const std::complex<double>* left,
                 const std::complex<double>* right,
                 std::complex<double>* sum,
                 size_t rows,
                 size_t inner,
                 size_t columns);

/** @return exp(j·2π·scale·value) for each value, several times faster than sine and cosine */
std::vector<std::complex<double>> MakePhasors(const std::vector<double>& values, double scale);

inline double
SquaredNorm(const std::complex<double>* values, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; ++i)
    {
        sum += std::norm(values[i]);
    }
    return sum;
}

inline double
SquaredNorm(const PimMatrix& matrix)
{
    return SquaredNorm(matrix.GetData(), matrix.GetRows() * matrix.GetColumns());
}

/** @return a · b, without the standard product's slow care for infinities */
inline std::complex<double>
Multiply(std::complex<double> a, std::complex<double> b)
{
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

} // namespace pim

} // namespace ns3

#endif // PIM_ARITHMETIC_H

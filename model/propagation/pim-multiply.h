// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_MULTIPLY_H
#define PIM_MULTIPLY_H

#include <complex>
#include <cstddef>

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

/** @return a · b, without the standard product's slow care for infinities */
inline std::complex<double>
Multiply(std::complex<double> a, std::complex<double> b)
{
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

} // namespace pim

} // namespace ns3

#endif // PIM_MULTIPLY_H

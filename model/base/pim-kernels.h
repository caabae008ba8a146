// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_KERNELS_H
#define PIM_KERNELS_H

#include "pim-matrix.h"
#include "pim-split-matrix.h"

namespace ns3
{

namespace pim
{

/** The left factor of a product, which is read one entry at a time and so may lie in any order. */
struct LeftFactor
{
    const double* re; //!< The first entry's real part.
    size_t toImaginary;
    size_t toNextRow;
    size_t toNextColumn;
    size_t rows;
    size_t columns;
    const double* upcoming; //!< What is read after the product, which fetches it in passing.
};

/** @return the whole matrix as a left factor */
inline LeftFactor
AsLeftFactor(const SplitMatrix& a)
{
    return {a.Re(0), a.GetWidth(), 2 * a.GetWidth(), 1, a.GetRows(), a.GetColumns(), a.Re(0)};
}

/**
 * The inner loops of the solver and of the channel, compiled for one instruction set. None
 * allocates.
 *
 * An array with a `size` is that of a PaddedVector. An output must not be an input, unless it says
 * so.
 */
struct Kernels
{
    const char* name;

    /** c = a·b, or c += a·b. Rows of b and c beyond a's shape are left alone. */
    void (*multiply)(const LeftFactor& a, const SplitMatrix& b, SplitMatrix& c, bool add);

    /** See MultiplyAdd. */
    void (*multiplyAdd)(const std::complex<double>* left,
                        const std::complex<double>* right,
                        std::complex<double>* sum,
                        size_t rows,
                        size_t inner,
                        size_t columns);

    /** Row i of out = (re[i] + j·im[i]) × row first + i of a, for i < count. */
    void (*scaleRows)(const SplitMatrix& a,
                      size_t first,
                      size_t count,
                      const double* re,
                      const double* im,
                      SplitMatrix& out);

    /** re[i] + j·im[i] += Σ_m a(first + i, m)·b(i, m), for i < count. */
    void (*addRowProducts)(const SplitMatrix& a,
                           size_t first,
                           size_t count,
                           const SplitMatrix& b,
                           double* re,
                           double* im);

    /** Inverts in place, without row exchanges. @return whether every pivot was positive */
    bool (*invert)(SplitMatrix& a);

    /** The cosines and sines of angles. */
    void (*toPhasors)(const double* angles, double* re, double* im, size_t size);

    /** phasors[i] = exp(j·2π·scale·values[i]), for i < count. */
    void (*toComplexPhasors)(const double* values,
                             double scale,
                             std::complex<double>* phasors,
                             size_t count);

    /** @return xᵀy */
    double (*dot)(const double* x, const double* y, size_t size);

    /** out = x + scale·y. The output may be an input. */
    void (*addScaled)(const double* x, double scale, const double* y, double* out, size_t size);
};

/** @return the kernels that this processor can run, the fastest last */
std::vector<Kernels> ListKernels();

/** @return the fastest kernels that this processor can run */
const Kernels& GetKernels();

/** sum += left · right, for matrices of rows × inner and inner × columns, stored row by row. */
inline void
MultiplyAdd(const std::complex<double>* left,
            const std::complex<double>* right,
            std::complex<double>* sum,
            size_t rows,
            size_t inner,
            size_t columns)
{
    GetKernels().multiplyAdd(left, right, sum, rows, inner, columns);
}

/** @return exp(j·2π·scale·value) for each value, several times faster than sine and cosine */
inline std::vector<std::complex<double>>
MakePhasors(const std::vector<double>& values, double scale)
{
    std::vector<std::complex<double>> phasors(values.size());
    GetKernels().toComplexPhasors(values.data(), scale, phasors.data(), values.size());
    return phasors;
}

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

#endif // PIM_KERNELS_H

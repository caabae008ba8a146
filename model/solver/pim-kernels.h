// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_KERNELS_H
#define PIM_KERNELS_H

#include "pim-split-matrix.h"

namespace ns3
{

namespace pim::solver
{

/** The left factor of a product, which is read one entry at a time and so may lie in any order. */
struct Factor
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
inline Factor
AsFactor(const SplitMatrix& a)
{
    return {a.Re(0), a.GetWidth(), 2 * a.GetWidth(), 1, a.GetRows(), a.GetColumns(), a.Re(0)};
}

/**
 * The solver's inner loops, compiled for one instruction set. None allocates.
 *
 * Arrays with a `size` are Lanes. An output must not be an input, unless it says so.
 */
struct Kernels
{
    const char* name;

    /** c = a·b, or c += a·b. Rows of b and c beyond a's shape are left alone. */
    void (*multiply)(const Factor& a, const SplitMatrix& b, SplitMatrix& c, bool add);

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

    /** @return xᵀy */
    double (*dot)(const double* x, const double* y, size_t size);

    /** out = x + scale·y. The output may be an input. */
    void (*addScaled)(const double* x, double scale, const double* y, double* out, size_t size);
};

/** @return the kernels that this processor can run, the fastest last */
std::vector<Kernels> ListKernels();

/** @return the fastest kernels that this processor can run */
const Kernels& GetKernels();

} // namespace pim::solver

} // namespace ns3

#endif // PIM_KERNELS_H

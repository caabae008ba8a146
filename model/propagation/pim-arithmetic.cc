// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-arithmetic.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace ns3
{

namespace pim
{

// Eigen fixes its instruction set when it is compiled. These kernels choose at run time, so that a
// portable build keeps up with moving users.
namespace
{

using Complex = std::complex<double>;
using OneComplex = double __attribute__((vector_size(16)));
using TwoComplex = double __attribute__((vector_size(32)));

/** So many rows of the right matrix stay in the first-level cache while the left's rows pass. */
constexpr size_t INNER_BLOCK = 64;

/** Adds one row times as many columns as `count` vectors hold. */
template <typename Lanes, size_t count>
[[gnu::always_inline]] inline void
AddStrip(const Complex* left, const Complex* right, Complex* sum, size_t inner, size_t columns)
{
    constexpr size_t width = sizeof(Lanes) / sizeof(Complex);
    Lanes byReal[count] = {};
    Lanes byImag[count] = {};
    for (size_t i = 0; i < inner; ++i)
    {
#pragma GCC unroll 4
        for (size_t v = 0; v < count; ++v)
        {
            Lanes values;
            std::memcpy(&values, right + i * columns + v * width, sizeof(values));
            byReal[v] += values * left[i].real();
            byImag[v] += values * left[i].imag();
        }
    }
#pragma GCC unroll 4
    for (size_t v = 0; v < count; ++v)
    {
#pragma GCC unroll 2
        for (size_t w = 0; w < width; ++w)
        {
            sum[v * width + w] += Complex(byReal[v][2 * w] - byImag[v][2 * w + 1],
                                          byReal[v][2 * w + 1] + byImag[v][2 * w]);
        }
    }
}

template <typename Lanes>
[[gnu::always_inline]] inline void
AddProduct(const Complex* left,
           const Complex* right,
           Complex* sum,
           size_t rows,
           size_t inner,
           size_t columns)
{
    constexpr size_t strip = 4 * sizeof(Lanes) / sizeof(Complex);
    for (size_t first = 0; first < inner; first += INNER_BLOCK)
    {
        const size_t block = std::min(INNER_BLOCK, inner - first);
        for (size_t row = 0; row < rows; ++row)
        {
            const Complex* a = left + row * inner + first;
            const Complex* b = right + first * columns;
            Complex* c = sum + row * columns;
            size_t column = 0;
            for (; column + strip <= columns; column += strip)
            {
                AddStrip<Lanes, 4>(a, b + column, c + column, block, columns);
            }
            for (; column < columns; ++column)
            {
                AddStrip<OneComplex, 1>(a, b + column, c + column, block, columns);
            }
        }
    }
}

template <typename Lanes>
[[gnu::always_inline]] inline void
FillPhasors(const double* values, double scale, Complex* phasors, size_t count)
{
    constexpr size_t width = sizeof(Lanes) / sizeof(double);
    constexpr double rounder = 0x1.8p52; // Adding it drops a number's fraction.
    for (size_t first = 0; first < count; first += width)
    {
        Lanes turns = {};
#pragma GCC unroll 4
        for (size_t lane = 0; lane < width; ++lane)
        {
            turns[lane] = values[std::min(first + lane, count - 1)];
        }
        turns *= scale;
        // Taylor series are exact to rounding at a quarter of the angle, which is then doubled
        // twice.
        const Lanes x = (turns - ((turns + rounder) - rounder)) * (M_PI / 2);
        const Lanes square = x * x;
        Lanes cosine = Lanes{} + 1;
        Lanes sine = cosine;
#pragma GCC unroll 8
        for (int n = 16; n > 0; n -= 2)
        {
            cosine = 1 - cosine * (square * (1.0 / (n * (n - 1))));
            sine = 1 - sine * (square * (1.0 / (n * (n + 1))));
        }
        sine *= x;
        const Lanes halfCosine = cosine * cosine - sine * sine;
        const Lanes halfSine = 2 * cosine * sine;
        cosine = halfCosine * halfCosine - halfSine * halfSine;
        sine = 2 * halfCosine * halfSine;
#pragma GCC unroll 4
        for (size_t lane = 0; lane < width; ++lane)
        {
            phasors[std::min(first + lane, count - 1)] = {cosine[lane], sine[lane]};
        }
    }
}

#ifdef __x86_64__
bool
HasAvx2()
{
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
}

[[gnu::target("avx2,fma")]] void
FillPhasorsAvx2(const double* values, double scale, Complex* phasors, size_t count)
{
    FillPhasors<TwoComplex>(values, scale, phasors, count);
}

[[gnu::target("avx2,fma")]] void
AddProductAvx2(const Complex* left,
               const Complex* right,
               Complex* sum,
               size_t rows,
               size_t inner,
               size_t columns)
{
    AddProduct<TwoComplex>(left, right, sum, rows, inner, columns);
}
#endif

} // namespace

void
MultiplyAdd(const Complex* left,
            const Complex* right,
            Complex* sum,
            size_t rows,
            size_t inner,
            size_t columns)
{
#ifdef __x86_64__
    if (HasAvx2())
    {
        AddProductAvx2(left, right, sum, rows, inner, columns);
        return;
    }
#endif
    AddProduct<OneComplex>(left, right, sum, rows, inner, columns);
}

std::vector<Complex>
MakePhasors(const std::vector<double>& values, double scale)
{
    std::vector<Complex> phasors(values.size());
#ifdef __x86_64__
    if (HasAvx2())
    {
        FillPhasorsAvx2(values.data(), scale, phasors.data(), values.size());
        return phasors;
    }
#endif
    FillPhasors<OneComplex>(values.data(), scale, phasors.data(), values.size());
    return phasors;
}

} // namespace pim

} // namespace ns3

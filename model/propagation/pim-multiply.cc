// SPDX-License-Identifier: GPL-2.0-only

#include "pim-multiply.h"

#include <algorithm>
#include <cstring>

namespace ns3
{

namespace pim
{

// Eigen fixes its instruction set when it is compiled. This kernel chooses at run time, so that a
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

#ifdef __x86_64__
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
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    {
        AddProductAvx2(left, right, sum, rows, inner, columns);
        return;
    }
#endif
    AddProduct<OneComplex>(left, right, sum, rows, inner, columns);
}

} // namespace pim

} // namespace ns3

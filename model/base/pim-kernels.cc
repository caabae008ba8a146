// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-kernels.h"

#include <array>
#include <cmath>
#include <cstdint>
#include <utility>

// Eigen fixes its instruction set when it is compiled, and a portable build would lose most of its
// speed by that. So these loops are written once, in the vector types of GCC and Clang, and inlined
// into one wrapper for each instruction set. The file needs no flag, and all of it has internal
// linkage, so no instruction that the processor lacks can reach code that other files share.
#define PIM_KERNEL __attribute__((always_inline)) static inline

namespace ns3
{

namespace pim
{

namespace
{

constexpr size_t TAYLOR_TERMS = 11; // The next term is below 2e-17 at π/2.

/** @return the Taylor coefficients in x² of cos x (firstPower 0) or of sin(x)/x (firstPower 1) */
constexpr std::array<double, TAYLOR_TERMS>
MakeTaylorSeries(size_t firstPower)
{
    std::array<double, TAYLOR_TERMS> series{1.0};
    for (size_t i = 1; i < TAYLOR_TERMS; ++i)
    {
        const double power = 2 * i + firstPower;
        series[i] = -series[i - 1] / (power * (power - 1));
    }
    return series;
}

constexpr auto COSINE = MakeTaylorSeries(0);
constexpr auto SINE = MakeTaylorSeries(1);

constexpr size_t FETCH_BYTES = 128; //!< Fetched ahead for each 64 complex multiplications.

/** So many rows of a right factor stay in the first-level cache while the left one's rows pass. */
constexpr size_t INNER_BLOCK = 64;

/** Read at an offset, this clears one entry of a vector. */
constexpr double ZERO_MASK[2 * MAX_VECTOR_SIZE] = {1, 1, 1, 1, 1, 1, 1, 1, 0, 1, 1, 1, 1, 1, 1, 1};

/** sum += left · right, for rows in which real and imaginary parts alternate. */
struct Product
{
    const double* left;
    const double* right;
    double* sum;
    size_t terms;      //!< The columns of left, and the rows of right.
    size_t leftStride; //!< The doubles from one row of left to the next.
    size_t stride;     //!< The doubles in a row of right and of sum.
};

template <size_t SIZE>
struct Register
{
    typedef double Type __attribute__((vector_size(8 * SIZE), aligned(8), may_alias));
};

/** The kernels for registers of SIZE doubles, enough of them for a tile of TILE_ROWS rows. */
template <size_t SIZE, size_t TILE_ROWS>
struct Simd
{
    using Vector = typename Register<SIZE>::Type;

    PIM_KERNEL const Vector* At(const double* values)
    {
        return reinterpret_cast<const Vector*>(values);
    }

    PIM_KERNEL Vector* At(double* values)
    {
        return reinterpret_cast<Vector*>(values);
    }

    using Half = Simd<SIZE / 2, TILE_ROWS>;
    using Indices = std::make_index_sequence<SIZE>;

    PIM_KERNEL double Sum(const Vector& vector)
    {
        const auto* values = reinterpret_cast<const double*>(&vector);
        if constexpr (SIZE == 2)
        {
            return values[0] + values[1];
        }
        else
        {
            return Half::Sum(*Half::At(values) + *Half::At(values + SIZE / 2));
        }
    }

    /** The part of a product that fits in the registers. */
    template <size_t ROWS, size_t VECTORS>
    PIM_KERNEL void MultiplyTile(const LeftFactor& a,
                                 const SplitMatrix& b,
                                 SplitMatrix& c,
                                 bool add,
                                 size_t row,
                                 size_t column,
                                 uintptr_t& fetched)
    {
        const size_t width = b.GetWidth();
        double* out = c.Re(row) + column;
        Vector re[ROWS * VECTORS];
        Vector im[ROWS * VECTORS];
#pragma GCC unroll 8
        for (size_t t = 0; t < ROWS * VECTORS; ++t)
        {
            const double* from = out + t / VECTORS * 2 * width + t % VECTORS * SIZE;
            re[t] = im[t] = Vector{};
            if (add)
            {
                re[t] = *At(from);
                im[t] = *At(from + width);
            }
        }
        const double* left = a.re + row * a.toNextRow;
        const double* right = b.Re(0) + column;
        for (size_t p = 0; p < a.columns; ++p, left += a.toNextColumn, right += 2 * width)
        {
            __builtin_prefetch(reinterpret_cast<const void*>(fetched));
            __builtin_prefetch(reinterpret_cast<const void*>(fetched + FETCH_BYTES / 2));
            fetched += FETCH_BYTES * ROWS * VECTORS * SIZE / 64;
#pragma GCC unroll 8
            for (size_t t = 0; t < ROWS * VECTORS; ++t)
            {
                const double leftRe = left[t / VECTORS * a.toNextRow];
                const double leftIm = left[t / VECTORS * a.toNextRow + a.toImaginary];
                const Vector rightRe = At(right)[t % VECTORS];
                const Vector rightIm = At(right + width)[t % VECTORS];
                re[t] += leftRe * rightRe;
                im[t] += leftRe * rightIm;
                re[t] -= leftIm * rightIm;
                im[t] += leftIm * rightRe;
            }
        }
#pragma GCC unroll 8
        for (size_t t = 0; t < ROWS * VECTORS; ++t)
        {
            double* to = out + t / VECTORS * 2 * width + t % VECTORS * SIZE;
            *At(to) = re[t];
            *At(to + width) = im[t];
        }
    }

    template <size_t ROWS>
    PIM_KERNEL void MultiplyRows(const LeftFactor& a,
                                 const SplitMatrix& b,
                                 SplitMatrix& c,
                                 bool add,
                                 size_t row,
                                 uintptr_t& fetched)
    {
        size_t column = 0;
        for (; column + SIZE < b.GetColumns(); column += 2 * SIZE)
        {
            MultiplyTile<ROWS, 2>(a, b, c, add, row, column, fetched);
        }
        if (column < b.GetColumns())
        {
            MultiplyTile<ROWS, 1>(a, b, c, add, row, column, fetched);
        }
    }

    PIM_KERNEL void Multiply(const LeftFactor& a, const SplitMatrix& b, SplitMatrix& c, bool add)
    {
        auto fetched = reinterpret_cast<uintptr_t>(a.upcoming);
        size_t row = 0;
        for (; row + TILE_ROWS <= a.rows; row += TILE_ROWS)
        {
            MultiplyRows<TILE_ROWS>(a, b, c, add, row, fetched);
        }
        for (; row < a.rows; ++row)
        {
            MultiplyRows<1>(a, b, c, add, row, fetched);
        }
    }

    /** sum += byReal + j·byImaginary, where each pair of entries is a complex number. */
    template <size_t... I>
    PIM_KERNEL void AddPairs(const Vector& byReal,
                             const Vector& byImaginary,
                             double* sum,
                             std::index_sequence<I...>)
    {
        *At(sum) += byReal + Vector{byImaginary[I ^ 1]...} * Vector{(I % 2 == 0 ? -1.0 : 1.0)...};
    }

    /** The part of a product of ordinary complex matrices that fits in the registers. */
    template <size_t ROWS, size_t VECTORS>
    PIM_KERNEL void MultiplyAddTile(const Product& product, size_t row, size_t column)
    {
        const auto [left, right, sum, terms, leftStride, stride] = product;
        // Clang takes a vector that is passed by reference to be aligned to its size.
        alignas(sizeof(Vector)) Vector byReal[ROWS * VECTORS] = {};
        alignas(sizeof(Vector)) Vector byImaginary[ROWS * VECTORS] = {};
        for (size_t i = 0; i < terms; ++i)
        {
#pragma GCC unroll 8
            for (size_t t = 0; t < ROWS * VECTORS; ++t)
            {
                const double* factor = left + (row + t / VECTORS) * leftStride + 2 * i;
                const Vector values = At(right + i * stride + column)[t % VECTORS];
                byReal[t] += factor[0] * values;
                byImaginary[t] += factor[1] * values;
            }
        }
#pragma GCC unroll 8
        for (size_t t = 0; t < ROWS * VECTORS; ++t)
        {
            double* to = sum + (row + t / VECTORS) * stride + column + t % VECTORS * SIZE;
            AddPairs(byReal[t], byImaginary[t], to, Indices());
        }
    }

    /** The rows are not padded, so ever narrower registers take their last columns. */
    template <size_t ROWS>
    PIM_KERNEL void MultiplyAddRest(const Product& product, size_t row, size_t column)
    {
        if (column + SIZE <= product.stride)
        {
            MultiplyAddTile<ROWS, 1>(product, row, column);
            column += SIZE;
        }
        if constexpr (SIZE > 2)
        {
            Half::template MultiplyAddRest<ROWS>(product, row, column);
        }
    }

    template <size_t ROWS>
    PIM_KERNEL void MultiplyAddRows(const Product& product, size_t row)
    {
        size_t column = 0;
        for (; column + 2 * SIZE <= product.stride; column += 2 * SIZE)
        {
            MultiplyAddTile<ROWS, 2>(product, row, column);
        }
        MultiplyAddRest<ROWS>(product, row, column);
    }

    PIM_KERNEL void MultiplyAdd(const std::complex<double>* left,
                                const std::complex<double>* right,
                                std::complex<double>* sum,
                                size_t rows,
                                size_t inner,
                                size_t columns)
    {
        for (size_t first = 0; first < inner; first += INNER_BLOCK)
        {
            const Product product{reinterpret_cast<const double*>(left + first),
                                  reinterpret_cast<const double*>(right + first * columns),
                                  reinterpret_cast<double*>(sum),
                                  std::min(INNER_BLOCK, inner - first),
                                  2 * inner,
                                  2 * columns};
            size_t row = 0;
            for (; row + TILE_ROWS <= rows; row += TILE_ROWS)
            {
                MultiplyAddRows<TILE_ROWS>(product, row);
            }
            for (; row < rows; ++row)
            {
                MultiplyAddRows<1>(product, row);
            }
        }
    }

    PIM_KERNEL void ScaleRows(const SplitMatrix& a,
                              size_t first,
                              size_t count,
                              const double* re,
                              const double* im,
                              SplitMatrix& out)
    {
        const size_t width = a.GetWidth();
        const size_t columns = a.GetColumns();
        const double* from = a.Re(first);
        double* to = out.Re(0);
        for (size_t i = 0; i < count; ++i, from += 2 * width, to += 2 * width)
        {
            const double scaleRe = re[i];
            const double scaleIm = im[i];
            for (size_t m = 0; m < columns; m += SIZE)
            {
                const Vector x = *At(from + m);
                const Vector y = *At(from + width + m);
                *At(to + m) = scaleRe * x - scaleIm * y;
                *At(to + width + m) = scaleRe * y + scaleIm * x;
            }
        }
    }

    PIM_KERNEL void AddRowProducts(const SplitMatrix& a,
                                   size_t first,
                                   size_t count,
                                   const SplitMatrix& b,
                                   double* re,
                                   double* im)
    {
        const size_t width = a.GetWidth();
        const double* x = a.Re(first);
        const double* y = b.Re(0);
        for (size_t i = 0; i < count; ++i, x += 2 * width, y += 2 * width)
        {
            Vector sumRe{};
            Vector sumIm{};
            for (size_t m = 0; m < a.GetColumns(); m += SIZE)
            {
                sumRe += *At(x + m) * *At(y + m) - *At(x + width + m) * *At(y + width + m);
                sumIm += *At(x + m) * *At(y + width + m) + *At(x + width + m) * *At(y + m);
            }
            re[i] += Sum(sumRe);
            im[i] += Sum(sumIm);
        }
    }

    /** One Gauss-Jordan step, in the columns of one register. */
    template <bool HOLDS_PIVOT>
    PIM_KERNEL void Eliminate(double* a,
                              size_t size,
                              size_t width,
                              size_t k,
                              size_t column,
                              double reciprocal)
    {
        double* pivotRow = a + 2 * width * k + column;
        const Vector keep = *At(HOLDS_PIVOT ? ZERO_MASK + MAX_VECTOR_SIZE - k % SIZE : ZERO_MASK);
        Vector re = *At(pivotRow);
        Vector im = *At(pivotRow + width);
        if constexpr (HOLDS_PIVOT)
        {
            re = re * keep + (1.0 - keep);
            im *= keep;
        }
        re *= reciprocal;
        im *= reciprocal;
        for (double* row = a; row < a + 2 * width * size; row += 2 * width)
        {
            const double factorRe = row[k];
            const double factorIm = row[width + k];
            Vector x = *At(row + column);
            Vector y = *At(row + width + column);
            if constexpr (HOLDS_PIVOT)
            {
                x *= keep;
                y *= keep;
            }
            *At(row + column) = x - factorRe * re + factorIm * im;
            *At(row + width + column) = y - factorRe * im - factorIm * re;
        }
        *At(pivotRow) = re;
        *At(pivotRow + width) = im;
    }

    PIM_KERNEL bool Invert(SplitMatrix& a)
    {
        const size_t size = a.GetRows();
        for (size_t k = 0; k < size; ++k)
        {
            const double pivot = a.Re(k)[k];
            if (!(pivot > 0))
            {
                return false;
            }
            // The pivot's column holds the factors, so it changes last.
            const size_t last = k - k % SIZE;
            for (size_t column = 0; column < size; column += SIZE)
            {
                if (column != last)
                {
                    Eliminate<false>(a.Re(0), size, a.GetWidth(), k, column, 1 / pivot);
                }
            }
            Eliminate<true>(a.Re(0), size, a.GetWidth(), k, last, 1 / pivot);
        }
        return true;
    }

    /** The cosine and sine of 2π·turns, by Taylor series at half the angle. */
    PIM_KERNEL void CosineAndSine(const Vector& turns, Vector& re, Vector& im)
    {
        constexpr double ROUNDER = 0x1.8p52; // Adding it leaves no bit for a fraction.
        const Vector half = (turns - ((turns + ROUNDER) - ROUNDER)) * M_PI;
        const Vector square = half * half;
        Vector cosine{};
        Vector sine{};
#pragma GCC unroll 16
        for (size_t term = 1; term <= TAYLOR_TERMS; ++term)
        {
            cosine = cosine * square + COSINE[TAYLOR_TERMS - term];
            sine = sine * square + SINE[TAYLOR_TERMS - term];
        }
        sine *= half;
        re = cosine * cosine - sine * sine;
        im = 2.0 * sine * cosine;
    }

    PIM_KERNEL void ToPhasors(const double* angles, double* re, double* im, size_t size)
    {
        for (size_t i = 0; i < size; i += SIZE)
        {
            alignas(sizeof(Vector)) Vector cosine;
            alignas(sizeof(Vector)) Vector sine;
            CosineAndSine(*At(angles + i) * (0.5 / M_PI), cosine, sine);
            *At(re + i) = cosine;
            *At(im + i) = sine;
        }
    }

    /** Writes the phasors of one vector, which fill two. */
    template <size_t... I>
    PIM_KERNEL void WritePhasors(const Vector& turns,
                                 std::complex<double>* phasors,
                                 std::index_sequence<I...>)
    {
        alignas(sizeof(Vector)) Vector re;
        alignas(sizeof(Vector)) Vector im;
        CosineAndSine(turns, re, im);
        Vector* out = At(reinterpret_cast<double*>(phasors));
        out[0] = Vector{(I % 2 == 0 ? re[I / 2] : im[I / 2])...};
        out[1] = Vector{(I % 2 == 0 ? re[(SIZE + I) / 2] : im[(SIZE + I) / 2])...};
    }

    PIM_KERNEL void ToComplexPhasors(const double* values,
                                     double scale,
                                     std::complex<double>* phasors,
                                     size_t count)
    {
        size_t i = 0;
        for (; i + SIZE <= count; i += SIZE)
        {
            WritePhasors(*At(values + i) * scale, phasors + i, Indices());
        }
        if (i < count)
        {
            double lastValues[SIZE] = {};
            std::complex<double> lastPhasors[SIZE];
            std::copy(values + i, values + count, lastValues);
            WritePhasors(*At(lastValues) * scale, lastPhasors, Indices());
            std::copy_n(lastPhasors, count - i, phasors + i);
        }
    }

    PIM_KERNEL double Dot(const double* x, const double* y, size_t size)
    {
        // Four sums, so that no addition waits for the one before.
        Vector sums[4] = {};
        size_t i = 0;
        for (; i + 4 * SIZE <= size; i += 4 * SIZE)
        {
#pragma GCC unroll 4
            for (size_t j = 0; j < 4; ++j)
            {
                sums[j] += At(x + i)[j] * At(y + i)[j];
            }
        }
        Vector sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
        for (; i < size; i += SIZE)
        {
            sum += *At(x + i) * *At(y + i);
        }
        return Sum(sum);
    }

    PIM_KERNEL void AddScaled(const double* x,
                              double scale,
                              const double* y,
                              double* out,
                              size_t size)
    {
        for (size_t i = 0; i < size; i += SIZE)
        {
            *At(out + i) = *At(x + i) + scale * *At(y + i);
        }
    }
};

/** What every processor of the build's architecture has, such as SSE2 or NEON. */
struct Baseline : Simd<2, 2>
{
    template <auto KERNEL, typename Result, typename... Arguments>
    static Result Run(Arguments... arguments)
    {
        return KERNEL(arguments...);
    }
};

#ifdef __x86_64__
struct Avx2 : Simd<4, 2>
{
    template <auto KERNEL, typename Result, typename... Arguments>
    __attribute__((target("avx2,fma"))) static Result Run(Arguments... arguments)
    {
        return KERNEL(arguments...);
    }
};

struct Avx512 : Simd<8, 4>
{
    template <auto KERNEL, typename Result, typename... Arguments>
    __attribute__((target("avx512f,fma"))) static Result Run(Arguments... arguments)
    {
        return KERNEL(arguments...);
    }
};
#endif

template <typename Set>
Kernels
MakeKernels(const char* name)
{
    return {name,
            Set::template Run<Set::Multiply>,
            Set::template Run<Set::MultiplyAdd>,
            Set::template Run<Set::ScaleRows>,
            Set::template Run<Set::AddRowProducts>,
            Set::template Run<Set::Invert>,
            Set::template Run<Set::ToPhasors>,
            Set::template Run<Set::ToComplexPhasors>,
            Set::template Run<Set::Dot>,
            Set::template Run<Set::AddScaled>};
}

} // namespace

std::vector<Kernels>
ListKernels()
{
    std::vector<Kernels> list{MakeKernels<Baseline>("baseline")};
#ifdef __x86_64__
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    {
        list.push_back(MakeKernels<Avx2>("AVX2"));
        if (__builtin_cpu_supports("avx512f"))
        {
            list.push_back(MakeKernels<Avx512>("AVX-512"));
        }
    }
#endif
    return list;
}

const Kernels&
GetKernels()
{
    static const Kernels fastest = ListKernels().back();
    return fastest;
}

} // namespace pim

} // namespace ns3

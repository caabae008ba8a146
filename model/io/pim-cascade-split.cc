// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-cascade-split.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

namespace pim
{

namespace
{

constexpr int MOST_POWER_ITERATIONS = 200;

using CascadeEntries = std::vector<std::complex<double>>;

double
SumPowers(const std::complex<double>* entries, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; ++i)
    {
        sum += std::norm(entries[i]);
    }
    return sum;
}

/** Gives a row the power 1, unless it is 0. @return what it was divided by */
double
NormalizeRow(std::complex<double>* row, size_t count)
{
    double largest = 0; // Squares of the entries themselves could underflow.
    std::for_each(row, row + count, [&largest](auto entry) {
        largest = std::max({largest, std::abs(entry.real()), std::abs(entry.imag())});
    });
    if (largest == 0)
    {
        return 0;
    }
    std::for_each(row, row + count, [largest](auto& entry) { entry /= largest; });
    const double norm = std::sqrt(SumPowers(row, count));
    std::for_each(row, row + count, [norm](auto& entry) { entry /= norm; });
    return largest * norm;
}

/**
 * Finds an element's matrix as column · row by power iteration, which for rank one is exact at
 * once. The row has the power 1, or is 0.
 */
void
FitRankOne(const PimMatrix& cascade, size_t first, CascadeEntries& column, CascadeEntries& row)
{
    size_t strongest = 0;
    double strongestPower = 0;
    for (size_t k = 0; k < column.size(); ++k)
    {
        if (const double power = SumPowers(&cascade(k, first), row.size()); power > strongestPower)
        {
            strongest = k;
            strongestPower = power;
        }
    }
    std::fill(column.begin(), column.end(), 0);
    column[strongest] = 1;
    double explained = 0;
    for (int iteration = 0; iteration < MOST_POWER_ITERATIONS; ++iteration)
    {
        std::fill(row.begin(), row.end(), 0);
        for (size_t k = 0; k < column.size(); ++k)
        {
            for (size_t m = 0; m < row.size(); ++m)
            {
                row[m] += std::conj(column[k]) * cascade(k, first + m);
            }
        }
        NormalizeRow(row.data(), row.size());
        for (size_t k = 0; k < column.size(); ++k)
        {
            column[k] = 0;
            for (size_t m = 0; m < row.size(); ++m)
            {
                column[k] += cascade(k, first + m) * std::conj(row[m]);
            }
        }
        const double before = explained;
        explained = SumPowers(column.data(), column.size());
        if (explained <= before * (1 + 1e-12))
        {
            break;
        }
    }
}

} // namespace

double
SplitCascade(PimMatrix cascade, size_t antennas, PimHops& hops)
{
    const size_t rows = cascade.GetRows();
    const size_t elements = cascade.GetColumns() / antennas;
    std::vector<double> scales(rows);
    for (size_t k = 0; k < rows; ++k)
    {
        scales[k] = NormalizeRow(&cascade(k, 0), cascade.GetColumns());
    }
    hops.h1 = PimMatrix(elements, antennas);
    hops.h2 = PimMatrix(rows, elements);
    const double rowNorm = std::sqrt(antennas);
    std::vector<double> missed(rows);
    CascadeEntries column(rows);
    CascadeEntries row(antennas);
    for (size_t n = 0; n < elements; ++n)
    {
        FitRankOne(cascade, n * antennas, column, row);
        for (size_t m = 0; m < antennas; ++m)
        {
            hops.h1(n, m) = row[m] * rowNorm;
        }
        for (size_t k = 0; k < rows; ++k)
        {
            hops.h2(k, n) = column[k] * scales[k] / rowNorm;
            for (size_t m = 0; m < antennas; ++m)
            {
                missed[k] += std::norm(cascade(k, n * antennas + m) - column[k] * row[m]);
            }
        }
    }
    return *std::max_element(missed.begin(), missed.end());
}

} // namespace pim

} // namespace ns3

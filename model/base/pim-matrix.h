// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_MATRIX_H
#define PIM_MATRIX_H

#include <complex>
#include <cstddef>
#include <vector>

namespace ns3
{

/**
 * @ingroup pim
 *
 * A complex matrix, stored row by row, in which channels and precoders are passed. It does no
 * arithmetic; an Eigen::Map with RowMajor storage can view GetData() without a copy.
 *
 * Eigen's types stay out of the interface, because their alignment depends on compiler flags.
 */
class PimMatrix
{
  public:
    PimMatrix() = default;

    /** A matrix of zeros. */
    PimMatrix(size_t rows, size_t columns)
        : m_rows(rows),
          m_columns(columns),
          m_values(rows * columns)
    {
    }

    size_t GetRows() const
    {
        return m_rows;
    }

    size_t GetColumns() const
    {
        return m_columns;
    }

    bool IsEmpty() const
    {
        return m_values.empty();
    }

    std::complex<double>& operator()(size_t row, size_t column)
    {
        return m_values[row * m_columns + column];
    }

    const std::complex<double>& operator()(size_t row, size_t column) const
    {
        return m_values[row * m_columns + column];
    }

    std::complex<double>* GetData()
    {
        return m_values.data();
    }

    const std::complex<double>* GetData() const
    {
        return m_values.data();
    }

    bool operator==(const PimMatrix& other) const
    {
        return m_rows == other.m_rows && m_columns == other.m_columns && m_values == other.m_values;
    }

  private:
    size_t m_rows{0};
    size_t m_columns{0};
    std::vector<std::complex<double>> m_values;
};

/**
 * @ingroup pim
 *
 * The amplitude gains of one subband, for M antennas, N mirror elements and K users:
 * H = hd + h2 · diag(reflection coefficients) · h1. Several mirrors follow each other along N.
 */
struct PimHops
{
    PimMatrix h1; //!< Base station to mirror, N×M. Empty without a mirror.
    PimMatrix h2; //!< Mirror to users, K×N. Empty without a mirror.
    PimMatrix hd; //!< Direct path, K×M. Empty without one.
};

} // namespace ns3

#endif // PIM_MATRIX_H

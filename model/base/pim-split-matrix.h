// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SPLIT_MATRIX_H
#define PIM_SPLIT_MATRIX_H

#include <algorithm>
#include <complex>
#include <cstddef>
#include <new>
#include <vector>

namespace ns3
{

namespace pim
{

/** The doubles in the widest vector register. Rows are padded with zeros to a multiple of it. */
constexpr size_t MAX_VECTOR_SIZE = 8;

/** @return the size, rounded up to whole vector registers */
constexpr size_t
PadSize(size_t size)
{
    return (size + MAX_VECTOR_SIZE - 1) / MAX_VECTOR_SIZE * MAX_VECTOR_SIZE;
}

/** Aligns storage to the widest vector register, whatever the compiler flags. */
template <typename T>
struct AlignedAllocator
{
    using value_type = T;
    static constexpr std::align_val_t ALIGNMENT{MAX_VECTOR_SIZE * sizeof(double)};

    AlignedAllocator() = default;

    template <typename U>
    AlignedAllocator(const AlignedAllocator<U>&)
    {
    }

    T* allocate(size_t count)
    {
        return static_cast<T*>(::operator new(count * sizeof(T), ALIGNMENT));
    }

    void deallocate(T* storage, size_t)
    {
        ::operator delete(storage, ALIGNMENT);
    }

    bool operator==(const AlignedAllocator&) const
    {
        return true;
    }

    bool operator!=(const AlignedAllocator&) const
    {
        return false;
    }
};

/** Real numbers for the kernels. The size is a multiple of MAX_VECTOR_SIZE. */
using PaddedVector = std::vector<double, AlignedAllocator<double>>;

/** A complex matrix for the kernels: each row is its real parts, then its imaginary parts. */
class SplitMatrix
{
  public:
    /** A matrix of zeros. */
    SplitMatrix(size_t rows, size_t columns)
        : m_rows(rows),
          m_columns(columns),
          m_width(PadSize(columns)),
          m_values(2 * rows * m_width)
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

    /** @return the distance from a real part to its imaginary part; rows are twice that apart */
    size_t GetWidth() const
    {
        return m_width;
    }

    double* Re(size_t row)
    {
        return m_values.data() + 2 * row * m_width;
    }

    const double* Re(size_t row) const
    {
        return m_values.data() + 2 * row * m_width;
    }

    double* Im(size_t row)
    {
        return Re(row) + m_width;
    }

    const double* Im(size_t row) const
    {
        return Re(row) + m_width;
    }

    std::complex<double> Get(size_t row, size_t column) const
    {
        return {Re(row)[column], Im(row)[column]};
    }

    void Set(size_t row, size_t column, std::complex<double> value)
    {
        Re(row)[column] = value.real();
        Im(row)[column] = value.imag();
    }

    void SetZero()
    {
        std::fill(m_values.begin(), m_values.end(), 0.0);
    }

  private:
    size_t m_rows;
    size_t m_columns;
    size_t m_width;
    PaddedVector m_values;
};

} // namespace pim

} // namespace ns3

#endif // PIM_SPLIT_MATRIX_H

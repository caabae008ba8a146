// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// MathWorks, "MAT-File Format", the chapter on level 4.

#include "pim-mat-file.h"
#include "pim-nested-arrays.h"

#include "ns3/pim-error.h"

#include <optional>

namespace ns3
{

namespace pim
{

namespace
{

constexpr uint64_t MAT4_HEADER_BYTES = 20;

struct Mat4Matrix
{
    enum Form
    {
        FULL,
        TEXT,
        SPARSE
    };

    NumberType type;
    Form form;
    Shape shape;
    bool isComplex;
    uint64_t nameBytes;
    uint64_t start; //!< Of the values.

    uint64_t CountBytes() const
    {
        return CountEntries({shape[0], shape[1], type.bytes, isComplex ? 2U : 1U});
    }
};

/** @return nothing unless a header is there, for numbers of IEEE 754 in either byte order */
std::optional<Mat4Matrix>
ReadMat4Header(const BinaryFile& file, uint64_t start)
{
    if (file.GetSize() - start < MAT4_HEADER_BYTES)
    {
        return std::nullopt;
    }
    for (const bool isBigEndian : {false, true})
    {
        ByteReader bytes(file.Slice(start, MAT4_HEADER_BYTES));
        uint64_t words[5];
        for (uint64_t& word : words)
        {
            word = bytes.ReadBits(4, isBigEndian);
        }
        // The decimal digits of the code are the byte order, 0, the precision and the form.
        const auto [code, rows, columns, isComplex, nameBytes] = words;
        const uint64_t precision = code / 10 % 10;
        if (code / 100 == (isBigEndian ? 10 : 0) && precision < 6 && code % 10 < 3 &&
            isComplex < 2 && nameBytes > 1 && nameBytes <= MAX_ARRAY_NAME_BYTES)
        {
            const size_t sizes[] = {8, 4, 4, 2, 2, 1};
            return Mat4Matrix{{"ffiiuu"[precision], sizes[precision], isBigEndian},
                              static_cast<Mat4Matrix::Form>(code % 10),
                              {rows, columns},
                              isComplex == 1,
                              nameBytes,
                              start + MAT4_HEADER_BYTES + nameBytes};
        }
    }
    return std::nullopt;
}

Array
ReadMat4Values(const BinaryFile& file, const Mat4Matrix& matrix)
{
    ByteReader bytes(file.Slice(matrix.start, matrix.CountBytes()));
    Array array{matrix.shape, {}, matrix.isComplex, true};
    array.values.resize(CountEntries(matrix.shape));
    for (auto& value : array.values)
    {
        value.real(bytes.ReadNumber(matrix.type));
    }
    for (size_t i = 0; matrix.isComplex && i < array.values.size(); ++i)
    {
        array.values[i].imag(bytes.ReadNumber(matrix.type));
    }
    return array;
}

/** It is a table of row, column, real and perhaps imaginary part, whose last line is the shape. */
void
AddMat4Sparse(NestedArrays& arrays,
              const std::string& name,
              const BinaryFile& file,
              const Mat4Matrix& table)
{
    const uint64_t lines = table.shape[0];
    const bool isComplex = table.shape[1] == 4;
    if (lines == 0 || table.isComplex || (table.shape[1] != 3 && !isComplex))
    {
        RefuseDamagedFile();
    }
    Shape shape;
    for (const uint64_t entry : {lines - 1, 2 * lines - 1})
    {
        const size_t size = table.type.bytes;
        const double length =
            ByteReader(file.Slice(table.start + entry * size, size)).ReadNumber(table.type);
        if (!(length >= 0 && length <= UINT32_MAX))
        {
            RefuseDamagedFile();
        }
        shape.push_back(static_cast<uint64_t>(length));
    }
    arrays.AddSparse(name, shape, isComplex, [=] {
        const auto cells = ReadMat4Values(file, table).values;
        Array matrix{shape, {}, isComplex, true};
        matrix.values.resize(CountEntries(shape));
        for (uint64_t i = 0; i + 1 < lines; ++i)
        {
            AddSparseEntry(
                matrix,
                cells[i].real() - 1,
                cells[lines + i].real() - 1,
                {cells[2 * lines + i].real(), isComplex ? cells[3 * lines + i].real() : 0});
        }
        return matrix;
    });
}

} // namespace

bool
IsMat4(const BinaryFile& file)
{
    return ReadMat4Header(file, 0).has_value();
}

std::unique_ptr<ArrayFile>
OpenMat4(const BinaryFile& file)
{
    std::map<std::string, Mat4Matrix> matrices;
    for (uint64_t position = 0; position < file.GetSize() && matrices.size() <= MAX_ARRAY_NAMES;)
    {
        const auto matrix = ReadMat4Header(file, position);
        if (!matrix)
        {
            RefuseDamagedFile();
        }
        file.Slice(matrix->start, matrix->CountBytes());
        const std::string name = file.Peek(position + MAT4_HEADER_BYTES, matrix->nameBytes);
        if (name[0] == '\0')
        {
            RefuseDamagedFile();
        }
        // As in MATLAB, the last variable of a name counts.
        matrices.insert_or_assign(name.substr(0, name.find('\0')), *matrix);
        position = matrix->start + matrix->CountBytes();
    }
    auto arrays = std::make_unique<NestedArrays>();
    arrays->hasMatlabAxes = true;
    for (const auto& named : matrices)
    {
        arrays->TryToAdd(named.first, [&] {
            const std::string& name = named.first;
            const Mat4Matrix& matrix = named.second;
            switch (matrix.form)
            {
            case Mat4Matrix::FULL:
                return arrays->AddArray(name, matrix.shape, matrix.isComplex, [file, matrix] {
                    return ReadMat4Values(file, matrix);
                });
            case Mat4Matrix::TEXT:
                return arrays->AddMatlabObject(name, "char");
            case Mat4Matrix::SPARSE:
                return AddMat4Sparse(*arrays, name, file, matrix);
            }
        });
    }
    return arrays;
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Version 5 of MathWorks' "MAT-File Format". matio writes it only from whole arrays in memory.

#include "pim-array-writer.h"
#include "pim-output-file.h"

#include <algorithm>

namespace ns3
{

namespace pim
{

namespace
{

enum Mat5Type : uint32_t
{
    MAT5_INT8 = 1,
    MAT5_INT32 = 5,
    MAT5_UINT32 = 6,
    MAT5_DOUBLE = 9,
    MAT5_MATRIX = 14
};

/** A file is in its writer's byte order, which the header states. */
template <typename Number>
std::string
GetNativeBytes(const std::vector<Number>& numbers)
{
    return {reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(Number)};
}

std::string
FormatMat5Tag(Mat5Type type, uint32_t size)
{
    return GetNativeBytes<uint32_t>({type, size});
}

std::string
FormatMat5Element(Mat5Type type, const std::string& data)
{
    const uint32_t size = data.size();
    // Up to four bytes share eight with their tag.
    std::string bytes =
        (size <= 4 ? GetNativeBytes<uint32_t>({size << 16 | type}) : FormatMat5Tag(type, size)) +
        data;
    bytes.resize((bytes.size() + 7) / 8 * 8);
    return bytes;
}

/** Writes the real parts of a complex array, and puts the imaginary ones aside. */
void
WriteRealParts(std::ostream& stream, Spool& values, Spool& imaginaryParts)
{
    values.Rewind();
    std::vector<double> block(1 << 13);
    std::vector<double> imaginary(block.size() / 2);
    while (const size_t size = values.Read(block.data(), block.size() * sizeof(double)))
    {
        for (size_t i = 0; i < size / (2 * sizeof(double)); ++i)
        {
            imaginary[i] = block[2 * i + 1];
            block[i] = block[2 * i];
        }
        stream.write(reinterpret_cast<const char*>(block.data()), size / 2);
        imaginaryParts.Append(imaginary.data(), size / 2);
    }
}

void
WriteMat5Variable(const std::string& path, std::ostream& stream, SpooledArray& array)
{
    constexpr uint32_t DOUBLE_CLASS = 6;
    constexpr uint32_t COMPLEX_FLAG = 0x800;
    std::vector<int32_t> lengths(array.shape.begin(), array.shape.end());
    lengths.resize(std::max<size_t>(lengths.size(), 2), 1);
    const uint32_t flags = DOUBLE_CLASS | (array.isComplex ? COMPLEX_FLAG : 0);
    const std::string head = FormatMat5Element(MAT5_UINT32, GetNativeBytes<uint32_t>({flags, 0})) +
                             FormatMat5Element(MAT5_INT32, GetNativeBytes(lengths)) +
                             FormatMat5Element(MAT5_INT8, array.name);
    const size_t parts = array.isComplex ? 2 : 1;
    const std::string tag = FormatMat5Tag(MAT5_DOUBLE, array.values.GetSize() / parts);
    stream << FormatMat5Tag(MAT5_MATRIX, head.size() + parts * tag.size() + array.values.GetSize())
           << head << tag;
    if (!array.isComplex)
    {
        array.values.CopyTo(stream);
        return;
    }
    Spool imaginaryParts(path);
    WriteRealParts(stream, array.values, imaginaryParts);
    stream << tag;
    imaginaryParts.CopyTo(stream);
}

} // namespace

std::string
FormatMatHeader(bool isHdf5)
{
    std::string header =
        std::string("MATLAB ") + (isHdf5 ? "7.3" : "5.0") + " MAT-file, written by pim" + '\0';
    header.resize(124, ' ');
    const uint16_t version = isHdf5 ? 0x200 : 0x100;
    return header + GetNativeBytes<uint16_t>({version, 'M' << 8 | 'I'});
}

void
WriteMat(const std::string& path, SpooledArrays& arrays)
{
    if (std::any_of(arrays.begin(), arrays.end(), [](const SpooledArray& array) {
            return array.values.GetSize() > MAX_MAT5_BYTES;
        }))
    {
        WriteMat73(path, arrays);
        return;
    }
    OutputFile file(path);
    file.Write([&](std::ostream& stream) {
        stream << FormatMatHeader(false);
        for (SpooledArray& array : arrays)
        {
            WriteMat5Variable(path, stream, array);
        }
    });
    file.Commit();
}

} // namespace pim

} // namespace ns3

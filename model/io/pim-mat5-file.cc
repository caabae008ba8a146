// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// MathWorks, "MAT-File Format", the chapter on level 5. Version 7 adds compression to it.

#include "pim-mat-file.h"
#include "pim-nested-arrays.h"

#include "ns3/pim-error.h"

#include <algorithm>
#include <optional>

namespace ns3
{

namespace pim
{

namespace
{

constexpr uint64_t MAT5_HEADER_BYTES = 128;
constexpr uint32_t UINT8_TYPE = 2;
constexpr uint32_t INT32_TYPE = 5;
constexpr uint32_t MATRIX_TYPE = 14;
constexpr uint32_t COMPRESSED_TYPE = 15;

/** The checksum of a larger array is compared only if the array is read. */
constexpr uint64_t ALWAYS_CHECKED_BYTES = 1 << 20;

constexpr uint64_t MAX_FIELD_LIST_BYTES = 1 << 22; //!< MATLAB gives each name up to 64.

enum Mat5Class
{
    CELL_CLASS = 1,
    STRUCT_CLASS = 2,
    OBJECT_CLASS = 3,
    CHAR_CLASS = 4,
    SPARSE_CLASS = 5,
    DOUBLE_CLASS = 6, //!< The first of the full arrays of numbers.
    UINT8_CLASS = 9,
    UINT64_CLASS = 15, //!< The last of them.
    FUNCTION_CLASS = 16,
    OPAQUE_CLASS = 17 //!< Undocumented: strings, dates, tables and objects of a classdef.
};

/** A variable at the top of the file. */
struct Mat5Extent
{
    uint64_t start; //!< Of the matrix's tag, or of the compressed bytes that hold it.
    uint64_t bytes;
    bool isCompressed;
};

/** What a matrix says before its contents. */
struct Mat5Header
{
    uint32_t arrayClass{DOUBLE_CLASS};
    bool isComplex{false};
    bool isLogical{false};
    Shape shape{0, 0};
    std::string name;
    uint64_t end{0}; //!< As its tag declares.

    /** Octave gives a sparse logical matrix the header of a full one. */
    bool MayHideSparse() const
    {
        return isLogical && arrayClass == UINT8_CLASS;
    }
};

/** Reads the data elements of one variable after the other. */
class Mat5Stream
{
  public:
    explicit Mat5Stream(const BinaryFile& file)
        : m_file(file),
          m_isBigEndian(file.Peek(126, 2) == "MI")
    {
    }

    std::vector<Mat5Extent> ListExtents() const
    {
        std::vector<Mat5Extent> extents;
        for (uint64_t position = MAT5_HEADER_BYTES; position < m_file.GetSize();)
        {
            ByteReader tag(m_file.Slice(position, 8));
            const uint64_t type = tag.ReadBits(4, m_isBigEndian);
            const uint64_t bytes = tag.ReadBits(4, m_isBigEndian);
            extents.push_back(type == COMPRESSED_TYPE ? Mat5Extent{position + 8, bytes, true}
                                                      : Mat5Extent{position, bytes + 8, false});
            position += 8 + bytes;
            if (position > m_file.GetSize() || bytes == 0 ||
                (type != MATRIX_TYPE && type != COMPRESSED_TYPE))
            {
                RefuseDamagedFile();
            }
        }
        return extents;
    }

    /** Goes on where it can, so that reading the cells of a variable in order inflates it once. */
    void Seek(const Mat5Extent& extent, uint64_t position)
    {
        if (!m_bytes || extent.start != m_extent.start || position < GetPosition() ||
            !extent.isCompressed)
        {
            m_extent = extent;
            m_origin = extent.isCompressed ? 0 : position;
            auto source = m_file.Slice(extent.start + m_origin, extent.bytes - m_origin);
            m_bytes.emplace(extent.isCompressed ? Inflate(std::move(source)) : std::move(source));
        }
        SkipTo(position);
    }

    uint64_t GetPosition() const
    {
        return m_origin + m_bytes->GetPosition();
    }

    void SkipTo(uint64_t position)
    {
        m_bytes->Skip(position - std::min(position, GetPosition()));
    }

    void CompareChecksum()
    {
        if (m_extent.isCompressed)
        {
            m_bytes->SkipRest();
        }
    }

    Mat5Header ReadHeader()
    {
        Mat5Header header;
        const Tag matrix = ReadTag();
        header.end = GetPosition() + matrix.bytes;
        if (matrix.type != MATRIX_TYPE)
        {
            RefuseDamagedFile();
        }
        if (matrix.bytes == 0) // A cell that was never filled.
        {
            return header;
        }
        const uint64_t flags = ReadCounts(2).at(0);
        header.arrayClass = flags & 0xFF;
        header.isComplex = (flags & 0x800) != 0;
        header.isLogical = (flags & 0x200) != 0;
        if (header.arrayClass != OPAQUE_CLASS)
        {
            header.shape = ReadCounts(MAX_ARRAY_AXES);
            header.shape.resize(std::max<size_t>(header.shape.size(), 2), 1);
        }
        header.name = ReadText(MAX_ARRAY_NAME_BYTES);
        return header;
    }

    std::string ReadText(uint64_t mostBytes)
    {
        const Tag tag = ReadTag();
        if (tag.bytes > mostBytes)
        {
            RefuseDamagedFile();
        }
        return m_bytes->ReadText(tag.bytes);
    }

    /** @return one or more integers of 32 bits */
    Shape ReadCounts(size_t most)
    {
        const Tag tag = ReadTag();
        if (GetType(tag).bytes != 4 || tag.bytes % 4 != 0 || tag.bytes == 0 || tag.bytes > 4 * most)
        {
            RefuseDamagedFile();
        }
        Shape counts(tag.bytes / 4);
        std::generate(counts.begin(), counts.end(), [this] { return ReadWord(); });
        return counts;
    }

    void SkipElement()
    {
        m_bytes->Skip(ReadTag().bytes);
    }

    Array ReadValues(const Mat5Header& header)
    {
        const Tag tag = ReadTag();
        if (header.arrayClass == SPARSE_CLASS || (header.MayHideSparse() && tag.type == INT32_TYPE))
        {
            return ReadSparse(header, tag);
        }
        Array array{header.shape, {}, header.isComplex, true};
        const uint64_t entries = CountEntries(header.shape);
        ReadPart(tag, entries, false, array);
        if (header.isComplex)
        {
            ReadPart(ReadTag(), entries, true, array);
        }
        return array;
    }

  private:
    struct Tag
    {
        uint32_t type;
        uint64_t bytes;
    };

    /** @param tag of the row indices, which come first */
    Array ReadSparse(const Mat5Header& header, Tag tag)
    {
        if (header.shape.size() != 2 || CountEntries(header.shape) > MAX_SPARSE_ENTRIES)
        {
            RefuseDamagedFile();
        }
        Array rows;
        Array columnStarts;
        Array entries{{}, {}, header.isComplex};
        ReadPart(tag, CountSparse(tag), false, rows);
        ReadPart(ReadTag(), header.shape[1] + 1, false, columnStarts);
        tag = ReadTag();
        if (header.isLogical && tag.bytes == rows.values.size())
        {
            tag.type = UINT8_TYPE; // MATLAB writes bytes here, and may call them doubles.
        }
        ReadPart(tag, CountSparse(tag), false, entries);
        if (header.isComplex)
        {
            ReadPart(ReadTag(), entries.values.size(), true, entries);
        }
        return ExpandSparse(header.shape, rows, columnStarts, entries);
    }

    uint32_t ReadWord()
    {
        return m_bytes->ReadBits(4, m_isBigEndian);
    }

    Tag ReadTag()
    {
        SkipTo((GetPosition() + 7) / 8 * 8);
        const uint32_t word = ReadWord();
        if (word >> 16 > 4)
        {
            RefuseDamagedFile();
        }
        // Up to four bytes share eight with their tag.
        return word >> 16 != 0 ? Tag{word & 0xFFFF, word >> 16} : Tag{word, ReadWord()};
    }

    NumberType GetType(const Tag& tag) const
    {
        constexpr size_t sizes[] = {0, 1, 1, 2, 2, 4, 4, 4, 0, 8, 0, 0, 8, 8};
        if (tag.type >= std::size(sizes) || sizes[tag.type] == 0)
        {
            RefuseDamagedFile();
        }
        return {" iuiuiuf f  iu"[tag.type], sizes[tag.type], m_isBigEndian};
    }

    uint64_t CountSparse(const Tag& tag) const
    {
        return std::min(tag.bytes / GetType(tag).bytes, MAX_SPARSE_ENTRIES);
    }

    /** MATLAB stores each part in the smallest type that holds it, whatever the array's class. */
    void ReadPart(const Tag& tag, uint64_t entries, bool isImaginary, Array& array)
    {
        const NumberType type = GetType(tag);
        if (tag.bytes != entries * type.bytes ||
            tag.bytes > m_extent.bytes * (m_extent.isCompressed ? MAX_INFLATION : 1))
        {
            throw PimError("its header claims ",
                           entries,
                           " entries, which it does not hold; the file is cut short or damaged");
        }
        array.values.resize(entries);
        for (auto& value : array.values)
        {
            const double number = m_bytes->ReadNumber(type);
            isImaginary ? value.imag(number) : value.real(number);
        }
    }

    BinaryFile m_file;
    bool m_isBigEndian;
    Mat5Extent m_extent{};
    std::optional<ByteReader> m_bytes;
    uint64_t m_origin{0}; //!< Where in the variable those bytes start.
};

/** Lists one variable with all that is in it. */
struct Mat5Walk
{
    NestedArrays& arrays;
    std::shared_ptr<Mat5Stream> stream;
    Mat5Extent extent;
    bool isCheckedLater{false};

    /** The stream is behind the header. It is left behind a nested matrix. */
    void Add(const std::string& name, const Mat5Header& header, bool isNested)
    {
        int elements = 0;
        switch (header.arrayClass)
        {
        case CELL_CLASS:
            return arrays.AddCell(name, header.shape, [this](uint64_t, const std::string& cell) {
                Add(cell, stream->ReadHeader(), true);
            });
        case STRUCT_CLASS:
            return AddStruct(name, header);
        case CHAR_CLASS:
            arrays.AddMatlabObject(name, "char");
            elements = 1;
            break;
        case FUNCTION_CLASS:
            arrays.AddMatlabObject(name, "function_handle");
            break;
        case OPAQUE_CLASS:
            stream->SkipElement(); // The kind of class, such as MCOS or java.
            [[fallthrough]];
        case OBJECT_CLASS:
            arrays.AddMatlabObject(name, stream->ReadText(MAX_ARRAY_NAME_BYTES));
            break;
        default:
            elements = AddNumbers(name, header, isNested);
        }
        if (isNested && elements == 0)
        {
            stream->SkipTo(header.end);
        }
        // The elements are surer than the declared end, which Octave gets wrong for some text.
        for (; isNested && elements > 0 && stream->GetPosition() + 8 <= header.end; --elements)
        {
            stream->SkipElement();
        }
    }

    /** @return the number of data elements that hold the values, or 0 if that is unknown */
    int AddNumbers(const std::string& name, const Mat5Header& header, bool isNested)
    {
        const bool isSparse = header.arrayClass == SPARSE_CLASS;
        if (header.arrayClass < SPARSE_CLASS || header.arrayClass > UINT64_CLASS)
        {
            arrays.AddUnusable(name,
                               "has the unknown MATLAB class " + std::to_string(header.arrayClass) +
                                   "; save it as double");
            return 0;
        }
        if (isNested && CountEntries(header.shape) > 0 && stream->GetPosition() + 8 > header.end)
        {
            RefuseDamagedFile();
        }
        isCheckedLater = !isNested && extent.bytes > ALWAYS_CHECKED_BYTES;
        const auto load = [walk = *this, position = stream->GetPosition(), header] {
            walk.stream->Seek(walk.extent, position);
            Array array = walk.stream->ReadValues(header);
            if (walk.isCheckedLater)
            {
                walk.stream->CompareChecksum();
            }
            return array;
        };
        if (isSparse)
        {
            arrays.AddSparse(name, header.shape, header.isComplex, load);
        }
        else
        {
            arrays.AddArray(name, header.shape, header.isComplex, load);
        }
        return header.MayHideSparse() ? 0 : (isSparse ? 3 : 1) + (header.isComplex ? 1 : 0);
    }

    void AddStruct(const std::string& name, const Mat5Header& header)
    {
        const uint64_t width = stream->ReadCounts(1)[0];
        const std::string names = stream->ReadText(MAX_FIELD_LIST_BYTES);
        if (!names.empty() && (width == 0 || names.size() % width != 0))
        {
            RefuseDamagedFile();
        }
        arrays.AddStruct(name, header.shape, [&](uint64_t, const std::string& entry) {
            for (size_t start = 0; start < names.size(); start += width)
            {
                const std::string field = names.substr(start, width);
                Add(entry + '.' + field.substr(0, field.find('\0')), stream->ReadHeader(), true);
            }
        });
    }
};

} // namespace

bool
IsMat5(const BinaryFile& file)
{
    const std::string end = file.Peek(124, 4);
    return end == std::string("\0\1IM", 4) || end == std::string("\1\0MI", 4);
}

std::unique_ptr<ArrayFile>
OpenMat5(const BinaryFile& file)
{
    auto arrays = std::make_unique<NestedArrays>();
    arrays->hasMatlabAxes = true;
    const auto stream = std::make_shared<Mat5Stream>(file);
    const auto extents = stream->ListExtents();
    // As in MATLAB, the last variable of a name counts.
    for (auto extent = extents.rbegin(); extent != extents.rend(); ++extent)
    {
        stream->Seek(*extent, 0);
        const Mat5Header header = stream->ReadHeader();
        // The bytes without a name are the subsystem, which holds the contents of objects.
        if (header.name.empty() && header.arrayClass != UINT8_CLASS)
        {
            RefuseDamagedFile();
        }
        Mat5Walk walk{*arrays, stream, *extent};
        if (!header.name.empty() && arrays->variables.count(header.name) == 0)
        {
            arrays->TryToAdd(header.name, [&] { walk.Add(header.name, header, false); });
        }
        // With a wrong checksum even the name may be wrong, and a hop would be lost.
        if (!walk.isCheckedLater)
        {
            stream->CompareChecksum();
        }
    }
    return arrays;
}

} // namespace pim

} // namespace ns3

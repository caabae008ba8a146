// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-npy.h"

#include "pim-text.h"

#include "ns3/pim-error.h"

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <set>

namespace ns3
{

namespace pim
{

namespace
{

constexpr uint64_t MAX_NPY_HEADER_BYTES = 1 << 20;

[[noreturn]] void
RefuseNpyHeader()
{
    throw PimError("its NumPy header is damaged; save the file again");
}

/** Takes Python's literals from the front of a text. */
class PythonText
{
  public:
    explicit PythonText(std::string_view text)
        : m_text(text)
    {
    }

    /** @return whether this came next */
    bool Take(std::string_view word)
    {
        m_text = Trim(m_text);
        const bool isNext = m_text.substr(0, word.size()) == word;
        m_text.remove_prefix(isNext ? word.size() : 0);
        return isNext;
    }

    void Expect(std::string_view word)
    {
        if (!Take(word))
        {
            RefuseNpyHeader();
        }
    }

    std::string TakeString()
    {
        Take("u"); // Of Python 2.
        const size_t end = Take("'")    ? m_text.find('\'')
                           : Take("\"") ? m_text.find('"')
                                        : m_text.npos;
        if (end == m_text.npos)
        {
            RefuseNpyHeader();
        }
        const std::string text(m_text.substr(0, end));
        m_text.remove_prefix(end + 1);
        return text;
    }

    Shape TakeShape()
    {
        Shape shape;
        for (Expect("("); !Take(")"); Take(","))
        {
            const auto [end, error] =
                std::from_chars(m_text.data(), m_text.data() + m_text.size(), shape.emplace_back());
            if (error != std::errc())
            {
                RefuseNpyHeader();
            }
            m_text.remove_prefix(end - m_text.data());
            Take("L"); // Of Python 2.
        }
        return shape;
    }

  private:
    std::string_view m_text;
};

/** One field of each record. A plain array has one, without a name. */
struct NpyField
{
    std::string name;
    std::string code; //!< Such as <c16.
    Shape shape;
    uint64_t offset{0};
    uint64_t bytes{0};
};

/** @return how a number, or each part of a complex one, is stored; of kind 0 if it is no number */
NumberType
GetNpyType(const std::string& code)
{
    const std::set<std::string> numeric{"f2",
                                        "f4",
                                        "f8",
                                        "c8",
                                        "c16",
                                        "i1",
                                        "i2",
                                        "i4",
                                        "i8",
                                        "u1",
                                        "u2",
                                        "u4",
                                        "u8",
                                        "b1"};
    if (code.find_first_of("<>|") != 0 || numeric.count(code.substr(1)) == 0)
    {
        return {};
    }
    const size_t bytes = std::stoul(code.substr(2));
    return {code[1] == 'c'   ? 'f'
            : code[1] == 'b' ? 'u'
                             : code[1],
            code[1] == 'c' ? bytes / 2 : bytes,
            code[0] == '>'};
}

/** Where the values of a .npy are. */
struct NpyRecords
{
    std::function<ByteReader::Source()> open;
    uint64_t start{0};
    uint64_t dataBytes{0};
    uint64_t recordBytes{0};
    Shape shape;
    bool isColumnMajor{false};

    Array Read(const NpyField& field, const Shape& wholeShape) const
    {
        const uint64_t count = CountEntries(shape);
        if (CountEntries({count, recordBytes}) != dataBytes)
        {
            const bool isLonger = dataBytes / recordBytes > count;
            throw PimError("its header claims ",
                           FormatShape(shape),
                           " entries, but it holds ",
                           dataBytes / recordBytes,
                           isLonger ? "; save one array in each .npy, or use numpy.savez"
                                    : "; the file is cut short or damaged");
        }
        const NumberType type = GetNpyType(field.code);
        const uint64_t perRecord = CountEntries(field.shape);
        // The array grows with the bytes that really arrive: an archive's sizes may be wrong too.
        Array array{wholeShape, {}, field.code[1] == 'c', isColumnMajor};
        ByteReader bytes(open());
        bytes.Skip(start);
        for (uint64_t record = 0; record < count; ++record)
        {
            bytes.Skip(field.offset);
            for (uint64_t i = 0; i < perRecord; ++i)
            {
                const double real = bytes.ReadNumber(type);
                array.values.emplace_back(real, array.isComplex ? bytes.ReadNumber(type) : 0);
            }
            bytes.Skip(recordBytes - field.offset - field.bytes);
        }
        bytes.SkipRest();
        return array;
    }
};

/** @return the header, which is a Python dictionary, from the value of a key onwards */
PythonText
FindNpyValue(std::string_view header, const std::string& key)
{
    // The fields of a structured array may have a key's name, but no colon after it.
    for (const char quote : {'\'', '"'})
    {
        const std::string quoted = quote + key + quote;
        for (size_t at = header.find(quoted); at != header.npos; at = header.find(quoted, at + 1))
        {
            if (PythonText value(header.substr(at + quoted.size())); value.Take(":"))
            {
                return value;
            }
        }
    }
    RefuseNpyHeader();
}

/** @return the fields without their places; none if they are nested or have titles */
std::vector<NpyField>
ParseNpyFields(PythonText text)
{
    if (!text.Take("["))
    {
        return {{"", text.TakeString(), {}}};
    }
    std::vector<NpyField> fields;
    for (; !text.Take("]"); text.Take(","))
    {
        NpyField& field = fields.emplace_back();
        text.Expect("(");
        if (text.Take("("))
        {
            return {};
        }
        field.name = text.TakeString();
        text.Expect(",");
        if (text.Take("["))
        {
            return {};
        }
        field.code = text.TakeString();
        field.shape = text.Take(",") ? text.TakeShape() : Shape();
        text.Expect(")");
    }
    if (fields.size() == 2 && AreComplexParts(fields[0].name, fields[1].name) &&
        fields[0].code == fields[1].code && fields[0].shape.empty() && fields[1].shape.empty())
    {
        if (const NumberType type = GetNpyType(fields[0].code); type.kind == 'f' && type.bytes > 2)
        {
            return {{"", fields[0].code[0] + ("c" + std::to_string(2 * type.bytes)), {}}};
        }
    }
    return fields;
}

/** Gives each field its place. @return the size of a record, or 0 if it holds Python objects */
uint64_t
PlaceNpyFields(std::vector<NpyField>& fields)
{
    uint64_t offset = 0;
    for (NpyField& field : fields)
    {
        const std::string& code = field.code;
        if (code.size() >= 2 && code[1] == 'O')
        {
            return 0;
        }
        uint64_t size = 0;
        if (code.size() < 3 ||
            std::from_chars(&code[2], code.data() + code.size(), size).ec != std::errc())
        {
            RefuseNpyHeader();
        }
        field.offset = offset;
        field.bytes = CountEntries({CountEntries(field.shape), size, code[1] == 'U' ? 4U : 1U});
        if (field.bytes > UINT32_MAX)
        {
            RefuseNpyHeader();
        }
        offset += field.bytes;
    }
    return std::max<uint64_t>(offset, 1);
}

void
AddNpyField(NestedArrays& arrays,
            const std::string& name,
            const std::shared_ptr<const NpyRecords>& records,
            const NpyField& field)
{
    if (field.code[1] == 'U' || field.code[1] == 'S')
    {
        arrays.AddUnusable(name, "is text");
    }
    else if (GetNpyType(field.code).kind == 0)
    {
        arrays.AddUnusable(name,
                           "has the NumPy type " + Quote(field.code) +
                               "; save it as one array of complex128 or float64");
    }
    else if (records->isColumnMajor && !field.shape.empty())
    {
        arrays.AddUnusable(name, "is an array within records in Fortran order; save it alone");
    }
    else
    {
        Shape shape = records->shape;
        shape.insert(shape.end(), field.shape.begin(), field.shape.end());
        arrays.AddArray(name, shape, field.code[1] == 'c', [=] {
            return records->Read(field, shape);
        });
    }
}

} // namespace

void
AddNpy(NestedArrays& arrays,
       const std::string& name,
       const std::function<ByteReader::Source()>& open,
       uint64_t totalBytes)
{
    ByteReader bytes(open());
    const std::string start = bytes.ReadText(NPY_MAGIC.size() + 2);
    if (start.compare(0, NPY_MAGIC.size(), NPY_MAGIC) != 0 || start[6] < 1 || start[6] > 3)
    {
        RefuseNpyHeader();
    }
    const uint64_t length = bytes.ReadBits(start[6] == 1 ? 2 : 4, false);
    if (length > MAX_NPY_HEADER_BYTES || bytes.GetPosition() + length > totalBytes)
    {
        RefuseNpyHeader();
    }
    const std::string header = bytes.ReadText(length);
    auto fields = ParseNpyFields(FindNpyValue(header, "descr"));
    if (fields.empty())
    {
        arrays.AddUnusable(name,
                           "has nested NumPy fields; save each as an array, with numpy.savez");
        return;
    }
    const auto records = std::make_shared<NpyRecords>();
    records->recordBytes = PlaceNpyFields(fields);
    if (records->recordBytes == 0)
    {
        arrays.AddUnusable(name,
                           "holds pickled Python objects; save a dict d with numpy.savez(file, "
                           "**d), and a list of arrays with numpy.save(file, numpy.stack(list))");
        return;
    }
    records->open = open;
    records->start = bytes.GetPosition();
    records->dataBytes = totalBytes - records->start;
    records->shape = FindNpyValue(header, "shape").TakeShape();
    PythonText order = FindNpyValue(header, "fortran_order");
    records->isColumnMajor = order.Take("True");
    if (!records->isColumnMajor)
    {
        order.Expect("False");
    }
    if (fields.size() == 1 && fields[0].name.empty())
    {
        AddNpyField(arrays, name, records, fields[0]);
        return;
    }
    arrays.AddGroup(name, "a structured array");
    for (const NpyField& field : fields)
    {
        if (!field.name.empty()) // The others are padding.
        {
            AddNpyField(arrays, name + '.' + field.name, records, field);
        }
    }
}

std::unique_ptr<ArrayFile>
OpenNpy(const std::string& path)
{
    const BinaryFile file(path);
    const std::string name = std::filesystem::path(path).stem().string();
    auto arrays = std::make_unique<NestedArrays>();
    arrays->TryToAdd(name, [&] {
        AddNpy(
            *arrays,
            name,
            [file] { return file.Slice(0, file.GetSize()); },
            file.GetSize());
    });
    // There is nothing else in the file for which to go on.
    if (const auto& variable = arrays->variables.at(name);
        !variable.unusable.empty() && !variable.isContainer)
    {
        throw PimError("it ", variable.unusable);
    }
    return arrays;
}

} // namespace pim

} // namespace ns3

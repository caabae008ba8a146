// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-npy.h"

#include "pim-text.h"

#include "ns3/pim-error.h"

#include <algorithm>
#include <charconv>
#include <cstring>
#include <set>

namespace ns3
{

namespace pim
{

namespace
{

uint64_t
DecodeBits(const char* bytes, size_t size, bool isBigEndian)
{
    uint64_t bits = 0;
    for (size_t i = 0; i < size; ++i)
    {
        bits = bits << 8 | static_cast<unsigned char>(bytes[isBigEndian ? i : size - 1 - i]);
    }
    return bits;
}

[[noreturn]] void
RefuseHeader()
{
    throw PimError("its NumPy header is damaged; save the file again with numpy.savez");
}

/** @return the header, which is a Python dictionary, from the value of a key onwards */
std::string_view
FindValue(std::string_view header, const std::string& key)
{
    const size_t start = std::min(header.find("'" + key + "'"), header.find('"' + key + '"'));
    const size_t colon = header.find(':', start);
    if (colon == std::string_view::npos || Trim(header.substr(colon + 1)).empty())
    {
        RefuseHeader();
    }
    return Trim(header.substr(colon + 1));
}

Shape
ParseShape(std::string_view text)
{
    const size_t close = text.find(')');
    if (text[0] != '(' || close == std::string_view::npos)
    {
        RefuseHeader();
    }
    auto parts = Split(text.substr(1, close - 1), ',');
    if (parts.back().empty())
    {
        parts.pop_back();
    }
    Shape shape;
    for (const auto& part : parts)
    {
        const char* last = part.data() + part.size();
        const auto [end, error] = std::from_chars(part.data(), last, shape.emplace_back());
        // Python 2 wrote long integers as 3L.
        if (error != std::errc() || (end != last && std::string_view(end) != "L"))
        {
            RefuseHeader();
        }
    }
    return shape;
}

} // namespace

NpyReader::NpyReader(Source source, uint64_t totalBytes)
    : m_source(std::move(source))
{
    char start[12];
    m_source(start, 8);
    if (std::string_view(start, NPY_MAGIC.size()) != NPY_MAGIC || start[6] < 1 || start[6] > 3)
    {
        RefuseHeader();
    }
    const size_t lengthBytes = start[6] == 1 ? 2 : 4;
    m_source(start + 8, lengthBytes);
    const uint64_t length = DecodeBits(start + 8, lengthBytes, false);
    if (length > (1 << 20) || 8 + lengthBytes + length > totalBytes)
    {
        RefuseHeader();
    }
    std::string header(length, ' ');
    m_source(header.data(), length);
    m_dataBytes = totalBytes - 8 - lengthBytes - length;
    ParseHeader(header);
}

void
NpyReader::ParseHeader(const std::string& header)
{
    const auto type = FindValue(header, "descr");
    const auto code = type.substr(1, type.find(type[0], 1) - 1); // Such as <c16.
    const std::set<std::string_view>
        numeric{"f4", "f8", "c8", "c16", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8"};
    if (code.find_first_of("<>|") != 0 || numeric.count(code.substr(1)) == 0)
    {
        m_variable.unusable =
            "has the NumPy type " + Quote(code) + "; save it as one array of complex128 or float64";
        return;
    }
    m_isBigEndian = code[0] == '>';
    m_kind = code[1];
    m_variable.isComplex = m_kind == 'c';
    m_itemBytes = std::stoul(std::string(code.substr(2)));

    const auto order = FindValue(header, "fortran_order");
    m_isColumnMajor = order.substr(0, 4) == "True";
    if (!m_isColumnMajor && order.substr(0, 5) != "False")
    {
        RefuseHeader();
    }
    m_variable.shape = ParseShape(FindValue(header, "shape"));
}

const ArrayFile::Variable&
NpyReader::GetVariable() const
{
    return m_variable;
}

double
NpyReader::Decode(const char* bytes, size_t size) const
{
    const uint64_t bits = DecodeBits(bytes, size, m_isBigEndian);
    if (m_kind == 'u')
    {
        return bits;
    }
    if (m_kind == 'i')
    {
        const uint64_t sign = uint64_t{1} << (8 * size - 1);
        return static_cast<int64_t>((bits ^ sign) - sign);
    }
    if (size == sizeof(float))
    {
        const uint32_t shortBits = bits;
        float value;
        std::memcpy(&value, &shortBits, sizeof(value));
        return value;
    }
    double value;
    std::memcpy(&value, &bits, sizeof(value));
    return value;
}

Array
NpyReader::Read()
{
    const uint64_t count = CountEntries(m_variable.shape);
    if (CountEntries({count, m_itemBytes}) != m_dataBytes)
    {
        throw PimError("its header claims ",
                       FormatShape(m_variable.shape),
                       " entries, but it holds ",
                       m_dataBytes / m_itemBytes,
                       "; the file is cut short or damaged");
    }
    Array array{m_variable.shape, {}, m_kind == 'c', m_isColumnMajor};
    const size_t partBytes = array.isComplex ? m_itemBytes / 2 : m_itemBytes;
    // The array grows with the bytes that really arrive: the archive's sizes may be wrong too.
    std::vector<char> block(1 << 16);
    for (uint64_t left = m_dataBytes; left > 0; left -= block.size())
    {
        block.resize(std::min<uint64_t>(left, block.size()));
        m_source(block.data(), block.size());
        for (size_t i = 0; i < block.size(); i += m_itemBytes)
        {
            array.values.emplace_back(Decode(&block[i], partBytes),
                                      array.isComplex ? Decode(&block[i + partBytes], partBytes)
                                                      : 0);
        }
    }
    return array;
}

} // namespace pim

} // namespace ns3

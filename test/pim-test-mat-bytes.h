// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TEST_MAT_BYTES_H
#define PIM_TEST_MAT_BYTES_H

#include <algorithm>
#include <boost/endian/conversion.hpp>
#include <cstdint>
#include <cstring>
#include <string>
#include <vector>

namespace ns3
{

/** Spells MATLAB files byte by byte, after MathWorks' "MAT-File Format". */
struct MatBytes
{
    using Words = std::vector<uint32_t>;
    using Doubles = std::vector<double>;

    bool isBigEndian{false};

    template <typename Number>
    std::string Pack(const std::vector<Number>& numbers) const
    {
        std::string bytes;
        for (const Number number : numbers)
        {
            std::string one(sizeof(number), '\0');
            std::memcpy(one.data(), &number, sizeof(number));
            if (isBigEndian != (boost::endian::order::native == boost::endian::order::big))
            {
                std::reverse(one.begin(), one.end());
            }
            bytes += one;
        }
        return bytes;
    }

    std::string Element(uint32_t type, const std::string& bytes) const
    {
        return Pack(Words{type, static_cast<uint32_t>(bytes.size())}) + bytes +
               std::string((8 - bytes.size() % 8) % 8, '\0');
    }

    /** @param flags the class in the lowest byte; 0x800 is complex and 0x200 logical */
    std::string Matrix(uint32_t flags,
                       const std::string& name,
                       const Words& shape,
                       const std::string& contents) const
    {
        return Element(14,
                       Element(6, Pack(Words{flags, 0})) +
                           (shape.empty() ? "" : Element(5, Pack(shape))) + Element(1, name) +
                           contents);
    }

    std::string Numbers(const std::string& name,
                        const Words& shape,
                        const Doubles& real,
                        const Doubles& imaginary = {}) const
    {
        return imaginary.empty() ? Matrix(6, name, shape, Element(9, Pack(real)))
                                 : Matrix(0x806,
                                          name,
                                          shape,
                                          Element(9, Pack(real)) + Element(9, Pack(imaginary)));
    }

    std::string Sparse(const std::string& name,
                       const Words& shape,
                       const Words& rows,
                       const Words& columnStarts,
                       const Doubles& values,
                       uint32_t flags = 5) const
    {
        return Matrix(flags,
                      name,
                      shape,
                      Element(5, Pack(rows)) + Element(5, Pack(columnStarts)) +
                          Element(9, Pack(values)));
    }

    std::string Cell(const std::string& name, const Words& shape, const std::string& cells) const
    {
        return Matrix(1, name, shape, cells);
    }

    std::string Struct(const std::string& name,
                       const Words& shape,
                       const std::vector<std::string>& fields,
                       const std::string& values) const
    {
        std::string names;
        for (const std::string& field : fields)
        {
            names += field + std::string(8 - field.size(), '\0');
        }
        return Matrix(2, name, shape, Element(5, Pack(Words{8})) + Element(1, names) + values);
    }

    /** As MATLAB saves a string, a date or a table: without a shape, and with an index for values.
     */
    std::string Object(const std::string& name, const std::string& className) const
    {
        const std::string index = Element(6, Pack(Words{0xDD000000, 2, 1, 1, 1, 1}));
        return Matrix(17,
                      name,
                      {},
                      Element(1, "MCOS") + Element(1, className) + Matrix(13, "", {6, 1}, index));
    }

    std::string File(const std::string& variables) const
    {
        std::string text = "MATLAB 5.0 MAT-file";
        text.resize(124, ' ');
        return text + Pack(std::vector<uint16_t>{0x100, 'M' << 8 | 'I'}) + variables;
    }

    /** @param form 0 full, 1 text or 2 sparse. @param values the real parts, then any imaginary */
    std::string Version4(const std::string& name,
                         uint32_t form,
                         uint32_t rows,
                         uint32_t columns,
                         const Doubles& values) const
    {
        const uint32_t isComplex = values.size() > size_t{rows} * columns ? 1 : 0;
        return Pack(Words{(isBigEndian ? 1000 : 0) + form,
                          rows,
                          columns,
                          isComplex,
                          static_cast<uint32_t>(name.size() + 1)}) +
               name + '\0' + Pack(values);
    }
};

} // namespace ns3

#endif // PIM_TEST_MAT_BYTES_H

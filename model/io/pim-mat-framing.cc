// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-mat-framing.h"

#include "ns3/pim-error.h"

#include <algorithm>
#include <boost/endian/conversion.hpp>
#include <string_view>

#ifdef PIM_HAVE_ZLIB
#include <zlib.h>
#endif

namespace ns3
{

namespace pim
{

namespace
{

constexpr uint64_t HEADER_BYTES = 128;
constexpr uint32_t MATRIX_TYPE = 14;
constexpr uint32_t COMPRESSED_TYPE = 15;

/** The size of one number of each data type. */
constexpr uint64_t TYPE_BYTES[] = {0, 1, 1, 2, 2, 4, 4, 4, 0, 8, 0, 0, 8, 8};

[[noreturn]] void
RefuseDamage()
{
    throw PimError("the file is cut short or damaged; copy or save it again");
}

/** A stretch of the file. */
class Bytes
{
  public:
    Bytes(std::istream& stream, uint64_t start, uint64_t size)
        : m_stream(stream),
          m_left(size)
    {
        stream.clear();
        stream.seekg(start);
    }

    virtual ~Bytes() = default;

    virtual void Read(char* buffer, size_t size)
    {
        if (size > m_left || !m_stream.read(buffer, size))
        {
            RefuseDamage();
        }
        m_left -= size;
    }

    void Skip(uint64_t size)
    {
        char block[1 << 14];
        for (; size > sizeof(block); size -= sizeof(block))
        {
            Read(block, sizeof(block));
        }
        Read(block, size);
    }

    uint32_t ReadWord(bool isBigEndian)
    {
        unsigned char bytes[4];
        Read(reinterpret_cast<char*>(bytes), 4);
        return isBigEndian ? boost::endian::load_big_u32(bytes)
                           : boost::endian::load_little_u32(bytes);
    }

  protected:
    std::istream& m_stream;
    uint64_t m_left;
};

#ifdef PIM_HAVE_ZLIB

/** A compressed stretch of the file. */
class InflatedBytes : public Bytes
{
  public:
    InflatedBytes(std::istream& stream, uint64_t start, uint64_t size)
        : Bytes(stream, start, size)
    {
        if (inflateInit(&m_zlib) != Z_OK)
        {
            throw std::bad_alloc();
        }
    }

    ~InflatedBytes() override
    {
        inflateEnd(&m_zlib);
    }

    void Read(char* buffer, size_t size) override
    {
        if (Inflate(buffer, size) != size)
        {
            RefuseDamage();
        }
    }

    /** Reads the padding and the checksum, which matio does not reach. */
    void Finish()
    {
        if (char padding[8]; Inflate(padding, sizeof(padding)) == sizeof(padding))
        {
            RefuseDamage();
        }
    }

  private:
    size_t Inflate(char* buffer, size_t size)
    {
        m_zlib.next_out = reinterpret_cast<Bytef*>(buffer);
        m_zlib.avail_out = size;
        for (int status = Z_OK; m_zlib.avail_out > 0 && status != Z_STREAM_END;)
        {
            if (m_zlib.avail_in == 0)
            {
                m_zlib.next_in = reinterpret_cast<Bytef*>(m_input);
                m_zlib.avail_in = std::min<uint64_t>(m_left, sizeof(m_input));
                Bytes::Read(m_input, m_zlib.avail_in);
            }
            status = inflate(&m_zlib, Z_NO_FLUSH);
            if (status != Z_OK && status != Z_STREAM_END)
            {
                RefuseDamage();
            }
        }
        return size - m_zlib.avail_out;
    }

    z_stream m_zlib{};
    char m_input[1 << 14];
};

#endif

/** A matrix has the elements flags, dimensions, name, real part and perhaps imaginary part. */
void
CheckElements(Bytes& bytes, bool isBigEndian, uint64_t entries, bool isComplex)
{
    uint64_t padding = 0;
    for (int element = 0; element < (isComplex ? 5 : 4); ++element)
    {
        bytes.Skip(padding);
        const uint32_t tag = bytes.ReadWord(isBigEndian);
        const bool isShort = tag >> 16 != 0; // Up to four bytes share eight with their tag.
        const uint32_t type = tag & 0xFFFF;
        const uint64_t size = isShort ? tag >> 16 : bytes.ReadWord(isBigEndian);
        if (type >= std::size(TYPE_BYTES) && element >= 3)
        {
            RefuseDamage();
        }
        if (element >= 3 && (TYPE_BYTES[type] == 0 || size / TYPE_BYTES[type] != entries))
        {
            throw PimError("its header claims ",
                           entries,
                           " entries, but it holds ",
                           size,
                           " bytes; the file is damaged");
        }
        bytes.Skip(size);
        padding = (8 - (size + (isShort ? 4 : 0)) % 8) % 8;
    }
}

} // namespace

MatFraming::MatFraming(std::istream& stream)
    : m_stream(stream)
{
    char header[HEADER_BYTES] = {};
    stream.read(header, sizeof(header));
    const std::string_view text(header, sizeof(header));
    if (text.substr(126) != "IM" && text.substr(126) != "MI")
    {
        if (text.substr(0, 6) == "MATLAB")
        {
            RefuseDamage();
        }
        throw PimError(
            "it is not a MATLAB file of version 5 to 7.3; in MATLAB or Octave, use save -v7");
    }
    m_isBigEndian = header[126] == 'M';
    m_isHdf5 = header[m_isBigEndian ? 124 : 125] == 2;

    stream.seekg(0, std::ios::end);
    const uint64_t size = stream.tellg();
    for (uint64_t position = HEADER_BYTES; !m_isHdf5 && position < size;)
    {
        Bytes tag(stream, position, size - position);
        const uint32_t type = tag.ReadWord(m_isBigEndian);
        const uint64_t bytes = tag.ReadWord(m_isBigEndian);
        m_extents.push_back({position + 8, bytes, type == COMPRESSED_TYPE});
        position += 8 + bytes;
        if (position > size || (type != MATRIX_TYPE && type != COMPRESSED_TYPE))
        {
            RefuseDamage();
        }
    }
}

bool
MatFraming::IsHdf5() const
{
    return m_isHdf5;
}

size_t
MatFraming::CountVariables() const
{
    return m_extents.size();
}

void
MatFraming::CheckVariable(size_t index, uint64_t entries, bool isComplex) const
{
    const Extent& extent = m_extents.at(index);
    if (!extent.isCompressed)
    {
        Bytes bytes(m_stream, extent.start, extent.bytes);
        CheckElements(bytes, m_isBigEndian, entries, isComplex);
        return;
    }
#ifdef PIM_HAVE_ZLIB
    InflatedBytes bytes(m_stream, extent.start, extent.bytes);
    bytes.Skip(8); // The matrix's own tag.
    CheckElements(bytes, m_isBigEndian, entries, isComplex);
    bytes.Finish();
#endif
}

} // namespace pim

} // namespace ns3

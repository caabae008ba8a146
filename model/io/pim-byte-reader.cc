// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-byte-reader.h"

#include "ns3/pim-error.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <fstream>

#ifdef PIM_HAVE_ZLIB
#include <zlib.h>
#endif

namespace ns3
{

namespace pim
{

namespace
{

constexpr size_t READ_AHEAD_BYTES = 1 << 12;

/** IEEE 754's binary16. */
double
DecodeHalf(uint64_t bits)
{
    const int exponent = bits >> 10 & 31;
    const int fraction = bits & 1023;
    const double magnitude = exponent == 0   ? std::ldexp(fraction, -24)
                             : exponent < 31 ? std::ldexp(1024 + fraction, exponent - 25)
                             : fraction == 0 ? HUGE_VAL
                                             : std::nan("");
    return bits >> 15 != 0 ? -magnitude : magnitude;
}

#ifdef PIM_HAVE_ZLIB

class Inflater
{
  public:
    explicit Inflater(ByteReader::Source source)
        : m_source(std::move(source))
    {
        if (inflateInit(&m_zlib) != Z_OK)
        {
            throw std::bad_alloc();
        }
    }

    Inflater(const Inflater&) = delete;

    ~Inflater()
    {
        inflateEnd(&m_zlib);
    }

    size_t Read(char* buffer, size_t size)
    {
        m_zlib.next_out = reinterpret_cast<Bytef*>(buffer);
        m_zlib.avail_out = size;
        while (m_zlib.avail_out > 0 && m_status == Z_OK)
        {
            if (m_zlib.avail_in == 0)
            {
                m_zlib.next_in = reinterpret_cast<Bytef*>(m_input);
                m_zlib.avail_in = m_source(m_input, sizeof(m_input));
            }
            m_status = inflate(&m_zlib, Z_NO_FLUSH);
        }
        if (m_status != Z_OK && m_status != Z_STREAM_END)
        {
            RefuseDamagedFile();
        }
        return size - m_zlib.avail_out;
    }

  private:
    ByteReader::Source m_source;
    z_stream m_zlib{};
    int m_status{Z_OK};
    char m_input[READ_AHEAD_BYTES];
};

#endif

} // namespace

void
RefuseDamagedFile()
{
    throw PimError("the file is cut short or damaged; copy or save it again");
}

ByteReader::ByteReader(Source source)
    : m_source(std::move(source)),
      m_buffer(READ_AHEAD_BYTES)
{
}

bool
ByteReader::Refill()
{
    if (m_next == m_end)
    {
        const size_t size = m_source(m_buffer.data(), m_buffer.size());
        m_bufferPosition += m_end;
        m_next = 0;
        m_end = size;
    }
    return m_next < m_end;
}

std::string
ByteReader::ReadText(uint64_t size)
{
    std::string text;
    while (text.size() < size)
    {
        text += static_cast<char>(ReadBits(1, false));
    }
    return text;
}

uint64_t
ByteReader::ReadBits(size_t size, bool isBigEndian)
{
    uint64_t bits = 0;
    for (size_t i = 0; i < size; ++i)
    {
        if (m_next == m_end && !Refill())
        {
            RefuseDamagedFile();
        }
        const uint64_t byte = static_cast<unsigned char>(m_buffer[m_next++]);
        bits = isBigEndian ? bits << 8 | byte : bits | byte << 8 * i;
    }
    return bits;
}

double
ByteReader::ReadNumber(const NumberType& type)
{
    const uint64_t bits = ReadBits(type.bytes, type.isBigEndian);
    if (type.kind == 'u')
    {
        return bits;
    }
    if (type.kind == 'i')
    {
        const uint64_t sign = uint64_t{1} << (8 * type.bytes - 1);
        return static_cast<int64_t>((bits ^ sign) - sign);
    }
    if (type.bytes == 2)
    {
        return DecodeHalf(bits);
    }
    if (type.bytes == sizeof(float))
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

void
ByteReader::Skip(uint64_t size)
{
    while (size > 0)
    {
        if (!Refill())
        {
            RefuseDamagedFile();
        }
        const size_t step = std::min<uint64_t>(size, m_end - m_next);
        m_next += step;
        size -= step;
    }
}

void
ByteReader::SkipRest()
{
    while (Refill())
    {
        m_next = m_end;
    }
}

uint64_t
ByteReader::GetPosition() const
{
    return m_bufferPosition + m_next;
}

BinaryFile::BinaryFile(const std::string& path)
    : m_stream(std::make_shared<std::ifstream>(path, std::ios::binary | std::ios::ate)),
      m_size(m_stream->tellg())
{
    if (!*m_stream)
    {
        throw PimError("cannot open it; a binary file must be an ordinary one, not a pipe");
    }
}

uint64_t
BinaryFile::GetSize() const
{
    return m_size;
}

std::string
BinaryFile::Peek(uint64_t start, size_t size) const
{
    start = std::min(start, m_size);
    std::string bytes(std::min<uint64_t>(size, m_size - start), '\0');
    Slice(start, bytes.size())(bytes.data(), bytes.size());
    return bytes;
}

ByteReader::Source
BinaryFile::Slice(uint64_t start, uint64_t size) const
{
    if (start > m_size || size > m_size - start)
    {
        RefuseDamagedFile();
    }
    return [stream = m_stream, start, end = start + size](char* buffer, size_t wanted) mutable {
        const size_t count = std::min<uint64_t>(wanted, end - start);
        if (!stream->seekg(start).read(buffer, count))
        {
            RefuseDamagedFile();
        }
        start += count;
        return count;
    };
}

ByteReader::Source
Inflate([[maybe_unused]] ByteReader::Source compressed)
{
#ifdef PIM_HAVE_ZLIB
    return
        [inflater = std::make_shared<Inflater>(std::move(compressed))](char* buffer, size_t size) {
            return inflater->Read(buffer, size);
        };
#else
    throw PimError("it is compressed, and this build has no zlib; install zlib (Debian: "
                   "zlib1g-dev) and build again, or use save -v6");
#endif
}

} // namespace pim

} // namespace ns3

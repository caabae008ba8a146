// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_BYTE_READER_H
#define PIM_BYTE_READER_H

#include <cstdint>
#include <functional>
#include <istream>
#include <memory>
#include <string>
#include <vector>

namespace ns3
{

namespace pim
{

/** How a real number is stored. */
struct NumberType
{
    char kind{0}; //!< NumPy's letter: f, i or u.
    size_t bytes{0};
    bool isBigEndian{false};
};

/** Deflate cannot shrink data by more than this. */
constexpr uint64_t MAX_INFLATION = 1032;

[[noreturn]] void RefuseDamagedFile();

/** Reads binary data from front to back. Reading past the end throws a PimError. */
class ByteReader
{
  public:
    /** Fills the buffer with up to so many bytes. @return their number, which is 0 at the end */
    using Source = std::function<size_t(char* buffer, size_t size)>;

    explicit ByteReader(Source source);

    std::string ReadText(uint64_t size);
    uint64_t ReadBits(size_t size, bool isBigEndian);
    double ReadNumber(const NumberType& type);
    void Skip(uint64_t size);

    /** Reaches the end, at which a source compares its checksum. */
    void SkipRest();

    uint64_t GetPosition() const;

  private:
    /** @return whether a byte is there to be read */
    bool Refill();

    Source m_source;
    std::vector<char> m_buffer;
    size_t m_next{0};
    size_t m_end{0};
    uint64_t m_bufferPosition{0};
};

/** A file of which several stretches can be read at once. */
class BinaryFile
{
  public:
    explicit BinaryFile(const std::string& path);

    uint64_t GetSize() const;

    /** @return so many bytes, or fewer if the file ends before */
    std::string Peek(uint64_t start, size_t size) const;

    /** @throws PimError if the file does not have this stretch */
    ByteReader::Source Slice(uint64_t start, uint64_t size) const;

  private:
    std::shared_ptr<std::istream> m_stream;
    uint64_t m_size;
};

/** @return a source of the bytes that a zlib stream holds */
ByteReader::Source Inflate(ByteReader::Source compressed);

} // namespace pim

} // namespace ns3

#endif // PIM_BYTE_READER_H

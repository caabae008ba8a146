// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SPOOL_H
#define PIM_SPOOL_H

#include <cstdint>
#include <fstream>
#include <string>

namespace ns3
{

namespace pim
{

/**
 * Bytes that wait on disk for their place in an output: first all are appended, then they are read.
 * The file has no name, so it goes with the process however that ends. It lies beside the output,
 * since the system's temporary folder may be held in memory.
 */
class Spool
{
  public:
    /** @param path of the output, which errors name */
    explicit Spool(const std::string& path);

    void Append(const void* bytes, size_t size);
    uint64_t GetSize() const;

    /** Must precede each pass of Read. */
    void Rewind();

    /** @return how many bytes were read, which is less than size only at the end */
    size_t Read(void* buffer, size_t size);

    /** Writes all the bytes to a stream. */
    void CopyTo(std::ostream& stream);

  private:
    void Check() const;

    std::string m_path;
    std::fstream m_file;
    uint64_t m_size{0};
    uint64_t m_unread{0};
};

} // namespace pim

} // namespace ns3

#endif // PIM_SPOOL_H

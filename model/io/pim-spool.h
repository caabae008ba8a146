// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SPOOL_H
#define PIM_SPOOL_H

#include <cstdint>
#include <cstdio>
#include <memory>
#include <ostream>
#include <string>

namespace ns3
{

namespace pim
{

/**
 * Bytes that wait on disk for their place in an output: first all are appended, then they are read
 * once. What was read goes back to the disk, which so need not hold the output twice. The file has
 * no name, so it goes with the process however that ends. It lies beside the output, since the
 * system's temporary folder may be held in memory.
 */
class Spool
{
  public:
    /** @param path of the output, which errors name */
    explicit Spool(const std::string& path);

    /** @return whether the file system of this output takes back what was read */
    static bool ShrinksBeside(const std::string& path);

    void Append(const void* bytes, size_t size);
    uint64_t GetSize() const;

    /** Must precede Read. */
    void Rewind();

    /** @return how many bytes were read, which is less than size only at the end */
    size_t Read(void* buffer, size_t size);

    /** Writes all the bytes to a stream. */
    void CopyTo(std::ostream& stream);

  private:
    void Check(bool hasWorked) const;

    /** Frees the disk of the first bytes. @return whether the file system can */
    bool Release(uint64_t size);

    std::string m_path;
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> m_file{nullptr, std::fclose};
    uint64_t m_size{0};
    uint64_t m_read{0};
    uint64_t m_released{0};
};

} // namespace pim

} // namespace ns3

#endif // PIM_SPOOL_H

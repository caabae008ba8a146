// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-spool.h"

#include "pim-output-file.h"

#include <algorithm>
#include <cerrno>
#include <fcntl.h>
#include <stdexcept>
#include <vector>

namespace ns3
{

namespace pim
{

Spool::Spool(const std::string& path)
    : m_path(path)
{
    const std::string name = NameDraft(path);
    m_file.reset(std::fopen(name.c_str(), "w+b"));
    Check(m_file != nullptr);
    std::remove(name.c_str());
}

bool
Spool::ShrinksBeside(const std::string& path)
{
    return Spool(path).Release(1);
}

bool
Spool::Release([[maybe_unused]] uint64_t size)
{
#ifdef FALLOC_FL_PUNCH_HOLE
    m_released = size;
    const int mode = FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE;
    return fallocate(fileno(m_file.get()), mode, 0, size) == 0;
#else
    return false;
#endif
}

void
Spool::Check(bool hasWorked) const
{
    if (!hasWorked)
    {
        RefuseToWrite(m_path, errno);
    }
}

void
Spool::Append(const void* bytes, size_t size)
{
    Check(size == 0 || std::fwrite(bytes, 1, size, m_file.get()) == size);
    m_size += size;
}

uint64_t
Spool::GetSize() const
{
    return m_size;
}

void
Spool::Rewind()
{
    if (m_read > 0)
    {
        throw std::logic_error("A spool can be read only once");
    }
    Check(std::fflush(m_file.get()) == 0 && std::fseek(m_file.get(), 0, SEEK_SET) == 0);
}

size_t
Spool::Read(void* buffer, size_t size)
{
    size = std::min<uint64_t>(size, m_size - m_read);
    Check(std::fread(buffer, 1, size, m_file.get()) == size);
    m_read += size;
    if (m_read - m_released > m_size / 256) // Each call is slow.
    {
        Release(m_read);
    }
    return size;
}

void
Spool::CopyTo(std::ostream& stream)
{
    Rewind();
    std::vector<char> block(1 << 16);
    while (const size_t size = Read(block.data(), block.size()))
    {
        stream.write(block.data(), size);
    }
}

} // namespace pim

} // namespace ns3

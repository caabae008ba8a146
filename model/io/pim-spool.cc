// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-spool.h"

#include "pim-output-file.h"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <vector>

namespace ns3
{

namespace pim
{

Spool::Spool(const std::string& path)
    : m_path(path)
{
    const std::string name = NameDraft(path);
    m_file.open(name, std::ios::binary | std::ios::in | std::ios::out | std::ios::trunc);
    Check();
    std::remove(name.c_str());
}

void
Spool::Check() const
{
    if (!m_file)
    {
        RefuseToWrite(m_path, errno);
    }
}

void
Spool::Append(const void* bytes, size_t size)
{
    m_file.write(static_cast<const char*>(bytes), size);
    Check();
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
    m_file.seekg(0);
    Check();
    m_unread = m_size;
}

size_t
Spool::Read(void* buffer, size_t size)
{
    size = std::min<uint64_t>(size, m_unread);
    m_file.read(static_cast<char*>(buffer), size);
    Check();
    m_unread -= size;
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

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-output-file.h"

#include "ns3/pim-error.h"

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <random>
#include <unistd.h>

namespace ns3
{

namespace pim
{

namespace fs = std::filesystem;

namespace
{

[[noreturn]] void
Refuse(const std::string& path, const std::string& reason)
{
    throw PimError("cannot write ", path, ": ", reason);
}

} // namespace

OutputFile::OutputFile(const std::string& path)
    : m_path(path),
      m_draft(path)
{
    std::error_code ignored;
    const auto status = fs::status(path, ignored);
    if (fs::is_directory(status) || !fs::path(path).has_filename())
    {
        Refuse(path, "it is a folder; add a file name");
    }
    const bool exists = fs::exists(status);
    if (exists && access(path.c_str(), W_OK) != 0)
    {
        Refuse(path, std::strerror(errno));
    }
    // /dev/stdout leads to a regular file when the shell redirects it.
    if (exists && (!fs::is_regular_file(status) || path.rfind("/dev/std", 0) == 0 ||
                   path.rfind("/dev/fd/", 0) == 0))
    {
        return;
    }
    const fs::path target = exists ? fs::canonical(path) : fs::path(path);
    // Process numbers would not be unique on a cluster's shared disk.
    m_draft = (target.parent_path() / (".pim-" + std::to_string(std::random_device()()))).string();
    if (!std::ofstream(m_draft))
    {
        Refuse(path, errno == ENOENT ? "its folder does not exist" : std::strerror(errno));
    }
    m_target = target.string();
}

OutputFile::~OutputFile()
{
    if (!m_target.empty())
    {
        std::remove(m_draft.c_str());
    }
}

const std::string&
OutputFile::GetDraftPath() const
{
    return m_draft;
}

void
OutputFile::Write(const std::function<void(std::ostream&)>& fill)
{
    std::ofstream stream(m_draft, std::ios::binary | std::ios::app);
    fill(stream);
    stream.close();
    if (!stream)
    {
        Refuse(m_path, std::strerror(errno));
    }
}

void
OutputFile::Commit()
{
    if (!m_target.empty() && std::rename(m_draft.c_str(), m_target.c_str()) != 0)
    {
        Refuse(m_path, std::strerror(errno));
    }
    m_target.clear();
}

} // namespace pim

} // namespace ns3

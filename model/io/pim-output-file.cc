// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-output-file.h"

#include "ns3/pim-error.h"

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <fcntl.h>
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

/** @return the regular file that a path leads to, or else the path */
fs::path
FindTarget(const std::string& path)
{
    std::error_code ignored;
    return fs::is_regular_file(path, ignored) ? fs::canonical(path) : fs::path(path);
}

} // namespace

std::string
GetDraftFolder(const std::string& path)
{
    const fs::path folder = FindTarget(path).parent_path();
    return folder.empty() ? "." : folder.string();
}

std::string
NameDraft(const std::string& path)
{
    // Process numbers would not be unique on a cluster's shared disk.
    return GetDraftFolder(path) + "/.pim-" + std::to_string(std::random_device()());
}

void
RefuseToWrite(const std::string& path, int error)
{
    throw PimError("cannot write ",
                   path,
                   ": ",
                   error == ENOENT ? "its folder does not exist" : std::strerror(error),
                   error == ENOSPC || error == EDQUOT || error == EFBIG
                       ? "; make room, or write to another disk"
                       : "");
}

OutputFile::OutputFile(const std::string& path)
    : m_path(path),
      m_draft(path)
{
    std::error_code ignored;
    const auto status = fs::status(path, ignored);
    if (fs::is_directory(status) || !fs::path(path).has_filename())
    {
        throw PimError("cannot write ", path, ": it is a folder; add a file name");
    }
    const bool exists = fs::exists(status);
    if (exists && access(path.c_str(), W_OK) != 0)
    {
        RefuseToWrite(path, errno);
    }
    // /dev/stdout leads to a regular file when the shell redirects it.
    if (exists && (!fs::is_regular_file(status) || path.rfind("/dev/std", 0) == 0 ||
                   path.rfind("/dev/fd/", 0) == 0))
    {
        return;
    }
    m_target = FindTarget(path).string();
    if (!OpenUnnamedDraft())
    {
        m_draft = NameDraft(path);
        if (!std::ofstream(m_draft))
        {
            RefuseToWrite(path, errno);
        }
    }
}

OutputFile::~OutputFile()
{
    if (m_unnamed >= 0)
    {
        CloseUnnamedDraft();
    }
    else if (!m_target.empty())
    {
        std::remove(m_draft.c_str());
    }
}

bool
OutputFile::OpenUnnamedDraft()
{
#ifdef O_TMPFILE
    m_unnamed = open(GetDraftFolder(m_path).c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
    m_draft = "/proc/self/fd/" + std::to_string(m_unnamed);
    if (m_unnamed >= 0 && !std::ofstream(m_draft, std::ios::app))
    {
        CloseUnnamedDraft();
    }
#endif
    return m_unnamed >= 0;
}

void
OutputFile::CloseUnnamedDraft()
{
    close(m_unnamed);
    m_unnamed = -1;
}

void
OutputFile::Write(const std::function<void(std::ostream&)>& fill)
{
    // A draft may be sought in. A redirected /dev/stdout must keep what it has.
    std::ofstream stream(m_draft,
                         std::ios::binary |
                             (m_target.empty() ? std::ios::app : std::ios::in | std::ios::ate));
    try
    {
        stream.exceptions(std::ios::badbit | std::ios::failbit);
        fill(stream);
        stream.close();
    }
    catch (const std::ios::failure&)
    {
        RefuseToWrite(m_path, errno);
    }
}

void
OutputFile::Commit()
{
    if (m_unnamed >= 0)
    {
        // A link cannot replace a file, as a renaming can.
        const std::string named = NameDraft(m_path);
        if (linkat(AT_FDCWD, m_draft.c_str(), AT_FDCWD, named.c_str(), AT_SYMLINK_FOLLOW) != 0)
        {
            RefuseToWrite(m_path, errno);
        }
        CloseUnnamedDraft();
        m_draft = named;
    }
    if (!m_target.empty() && std::rename(m_draft.c_str(), m_target.c_str()) != 0)
    {
        RefuseToWrite(m_path, errno);
    }
    m_target.clear();
}

} // namespace pim

} // namespace ns3

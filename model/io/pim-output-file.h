// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_OUTPUT_FILE_H
#define PIM_OUTPUT_FILE_H

#include <functional>
#include <ostream>
#include <string>

namespace ns3
{

namespace pim
{

/** @return the folder for the temporary files of an output: that of the file that it replaces */
std::string GetDraftFolder(const std::string& path);

/** @return a new hidden name in that folder */
std::string NameDraft(const std::string& path);

/** Throws the PimError for an output that failed with this errno. */
[[noreturn]] void RefuseToWrite(const std::string& path, int error);

/**
 * A file that appears whole or not at all: it is written as a draft, and Commit renames it. Where
 * the system allows, the draft has no name until then, so even a killed program leaves none behind.
 * A device or a pipe, such as /dev/stdout, is written directly.
 */
class OutputFile
{
  public:
    /** @throws PimError if the path cannot be written */
    explicit OutputFile(const std::string& path);
    ~OutputFile();
    OutputFile(const OutputFile&) = delete;
    OutputFile& operator=(const OutputFile&) = delete;

    /** Fills the draft through a stream. The first write that fails ends it with a PimError. */
    void Write(const std::function<void(std::ostream&)>& fill);

    /** Gives the draft its real name. */
    void Commit();

  private:
    /** @return whether a draft without a name could be made */
    bool OpenUnnamedDraft();
    void CloseUnnamedDraft();

    std::string m_path;
    std::string m_target; //!< Where symbolic links lead. Empty when there is nothing to rename.
    std::string m_draft;
    int m_unnamed{-1}; //!< The descriptor that keeps a draft without a name alive.
};

} // namespace pim

} // namespace ns3

#endif // PIM_OUTPUT_FILE_H

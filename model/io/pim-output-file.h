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

/**
 * A file that appears whole or not at all: it is written under another name, and Commit renames it.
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

    /** @return where a library that opens files itself must write */
    const std::string& GetDraftPath() const;

    /** Fills the draft through a stream. */
    void Write(const std::function<void(std::ostream&)>& fill);

    /** Gives the draft its real name. */
    void Commit();

  private:
    std::string m_path;
    std::string m_target; //!< Where symbolic links lead. Empty when there is nothing to rename.
    std::string m_draft;
};

} // namespace pim

} // namespace ns3

#endif // PIM_OUTPUT_FILE_H

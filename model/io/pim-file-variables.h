// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_FILE_VARIABLES_H
#define PIM_FILE_VARIABLES_H

#include "pim-array-file.h"

#include <optional>
#include <set>

namespace ns3
{

namespace pim
{

/** A variable, or a stack of them, in one of the files. */
struct FileVariable
{
    size_t file;
    std::string name; //!< As its file knows it.
    const ArrayFile::Variable* about;
    bool isQualified{false}; //!< The user has said in which file it is.

    /** @return whether it holds numbers, and more than one */
    bool IsArray() const;
};

using FileVariableList = std::vector<FileVariable>;

/**
 * The variables of the files that make one channel. A name means the variable of the last file
 * that has it, and `file1.NAME` means that of the first file.
 */
class FileVariables
{
  public:
    /** Adds a later file. */
    void Add(const std::string& path, std::unique_ptr<ArrayFile> arrays);

    size_t CountFiles() const;
    const std::string& GetPath(size_t file) const;
    std::string NameFiles(const std::set<size_t>& files) const;
    bool HasMatlabAxes(size_t file) const;

    std::optional<FileVariable> Find(const std::string& name) const;
    std::optional<FileVariable> FindIn(size_t file, const std::string& name) const;

    /** @return the name by which Find gives this variable */
    std::string GetName(const FileVariable& variable) const;

    /** @return the values of a usable variable that is not empty. They last as long as this. */
    const Array& Read(const FileVariable& variable);

    /** @return the variables of earlier files that have the names of these */
    FileVariableList ListOverridden(const FileVariableList& taken) const;

    /** @return all variables but these, and but the structs and cells that only hold others */
    FileVariableList ListOthers(const FileVariableList& taken) const;

    /**
     * @return "name (shape)" or "name (what it is)" for each, the arrays first. The many parts of a
     * cell array or a struct array have one entry together.
     */
    std::vector<std::string> Describe(FileVariableList variables) const;

  private:
    struct File
    {
        std::string path;
        std::unique_ptr<ArrayFile> arrays;
        bool isCsv;
    };

    std::vector<File> m_files;
    std::map<std::pair<size_t, std::string>, Array> m_values;
    uint64_t m_entries{0}; //!< Of those values.
};

/** @return whether an export writes this variable beside the channel */
bool IsExportRecord(const std::string& name);

/** @return whether the format gives this name a meaning, other than that of a hop */
bool IsFormatField(const std::string& name);

} // namespace pim

} // namespace ns3

#endif // PIM_FILE_VARIABLES_H

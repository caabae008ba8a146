// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-file-variables.h"

#include "pim-text.h"

#include "ns3/pim-error.h"
#include "ns3/pim-limits.h"

#include <algorithm>

namespace ns3
{

namespace pim
{

namespace
{

/** Each gain may come as two parts. */
constexpr uint64_t MAX_ENTRIES_READ = 2 * MAX_ENTRIES;

/** More parts of one stack than these are not named one by one. */
constexpr size_t MOST_PARTS_NAMED = 8;

std::string
GetFilePrefix(size_t file)
{
    return "file" + std::to_string(file + 1) + ".";
}

std::string
DescribeContents(const ArrayFile::Variable& variable)
{
    const Shape& shape = variable.shape;
    if (!variable.unusable.empty())
    {
        return variable.unusable.substr(0, variable.unusable.find(';')); // The rest is advice.
    }
    if (variable.line != 0)
    {
        return FormatShape({shape[2], shape[3]}) + ", to line " + std::to_string(variable.line);
    }
    return CountEntries(shape) == 1 ? "" : FormatShape(shape);
}

} // namespace

bool
FileVariable::IsArray() const
{
    return about->unusable.empty() && CountEntries(about->shape) > 1;
}

void
FileVariables::Add(const std::string& path, std::unique_ptr<ArrayFile> arrays)
{
    const auto& all = arrays->variables;
    const bool isCsv =
        std::any_of(all.begin(), all.end(), [](const auto& named) { return named.second.line; });
    m_files.push_back({path, std::move(arrays), isCsv});
}

size_t
FileVariables::CountFiles() const
{
    return m_files.size();
}

const std::string&
FileVariables::GetPath(size_t file) const
{
    return m_files[file].path;
}

std::string
FileVariables::NameFiles(const std::set<size_t>& files) const
{
    std::vector<std::string> paths;
    for (const size_t file : files)
    {
        paths.push_back(GetPath(file));
    }
    return Join(paths, " and ");
}

bool
FileVariables::HasMatlabAxes(size_t file) const
{
    return m_files[file].arrays->hasMatlabAxes;
}

std::optional<FileVariable>
FileVariables::FindIn(size_t file, const std::string& name) const
{
    const ArrayFile& arrays = *m_files[file].arrays;
    if (const auto* about = arrays.Find(name))
    {
        return FileVariable{file, name, about};
    }
    if (m_files[file].isCsv) // Letter case does not matter there.
    {
        for (const auto& [link, about] : arrays.variables)
        {
            if (link.size() == name.size() && ToLower(link) == ToLower(name))
            {
                return FileVariable{file, link, &about};
            }
        }
    }
    return std::nullopt;
}

std::optional<FileVariable>
FileVariables::Find(const std::string& name) const
{
    for (size_t file = m_files.size(); file-- > 0;)
    {
        if (auto found = FindIn(file, name))
        {
            return found;
        }
    }
    for (size_t file = 0; file < m_files.size(); ++file)
    {
        const std::string prefix = GetFilePrefix(file);
        if (auto found = name.rfind(prefix, 0) == 0 ? FindIn(file, name.substr(prefix.size()))
                                                    : std::nullopt)
        {
            found->isQualified = true;
            return found;
        }
    }
    return std::nullopt;
}

std::string
FileVariables::GetName(const FileVariable& variable) const
{
    const auto found = Find(variable.name);
    return (found && found->file != variable.file ? GetFilePrefix(variable.file) : "") +
           variable.name;
}

const Array&
FileVariables::Read(const FileVariable& variable)
{
    const std::pair key{variable.file, variable.name};
    if (const auto found = m_values.find(key); found != m_values.end())
    {
        return found->second;
    }
    try
    {
        const uint64_t entries = CountEntries(variable.about->shape);
        if (entries > MAX_ENTRIES_READ - m_entries)
        {
            throw PimError("with its ",
                           FormatShape(variable.about->shape),
                           " entries, the variables that are read are above the limit of ",
                           MAX_ENTRIES_READ,
                           "; save fewer drops");
        }
        m_entries += entries;
        return m_values.emplace(key, m_files[variable.file].arrays->Read(variable.name))
            .first->second;
    }
    catch (const PimError& error)
    {
        throw PimError(variable.name,
                       m_files.size() > 1 ? " in " + GetPath(variable.file) : "",
                       ": ",
                       error.what());
    }
}

FileVariableList
FileVariables::ListOverridden(const FileVariableList& taken) const
{
    FileVariableList overridden;
    std::set<std::pair<size_t, std::string>> seen;
    for (const FileVariable& variable : taken)
    {
        seen.emplace(variable.file, variable.name);
    }
    for (const FileVariable& variable : taken)
    {
        for (size_t file = 0; file < variable.file && !variable.isQualified; ++file)
        {
            if (const auto earlier = FindIn(file, variable.name);
                earlier && seen.emplace(file, earlier->name).second)
            {
                overridden.push_back(*earlier);
            }
        }
    }
    return overridden;
}

FileVariableList
FileVariables::ListOthers(const FileVariableList& taken) const
{
    std::set<std::pair<size_t, std::string>> keys;
    for (const FileVariable& variable : taken)
    {
        keys.emplace(variable.file, variable.name);
        for (const std::string& part : variable.about->parts)
        {
            keys.emplace(variable.file, part);
        }
    }
    FileVariableList others;
    for (size_t file = 0; file < m_files.size(); ++file)
    {
        for (const auto& [name, about] : m_files[file].arrays->variables)
        {
            if (!about.isContainer && !keys.count({file, name}))
            {
                others.push_back({file, name, &about});
            }
        }
    }
    return others;
}

std::vector<std::string>
FileVariables::Describe(FileVariableList variables) const
{
    std::stable_partition(variables.begin(), variables.end(), [](const FileVariable& variable) {
        return variable.IsArray();
    });
    std::map<std::pair<size_t, std::string>, size_t> parts;
    for (const FileVariable& variable : variables)
    {
        ++parts[{variable.file, GetStackName(variable.name)}];
    }
    std::vector<std::string> entries;
    for (FileVariable& variable : variables)
    {
        std::string contents = DescribeContents(*variable.about);
        const std::string stack = GetStackName(variable.name);
        size_t& count = parts[{variable.file, stack}];
        if (count == 0)
        {
            continue;
        }
        if (count > MOST_PARTS_NAMED)
        {
            contents = std::to_string(count) + " parts" +
                       (contents.empty()
                            ? ""
                            : ", the first of which " +
                                  (variable.about->unusable.empty() ? "is " + contents : contents));
            variable.name = stack;
            count = 0;
        }
        // Quote makes the name short and printable.
        const std::string name = Quote(GetName(variable));
        entries.push_back(name.substr(1, name.size() - 2) +
                          (contents.empty() ? "" : " (" + contents + ")"));
    }
    return entries;
}

bool
IsExportRecord(const std::string& name)
{
    return name == VERSION_NAME || name == END_NAME ||
           (name.size() > 4 && name.rfind("plan", 0) == 0 && name[4] >= 'A' && name[4] <= 'Z');
}

bool
IsFormatField(const std::string& name)
{
    return IsExportRecord(name) || name == SUBBANDS_NAME || name == TIMES_NAME ||
           name == MIRRORS_NAME || name == SNR_NAME || name == INTERVAL_NAME ||
           name == USER_ANTENNAS_NAME;
}

} // namespace pim

} // namespace ns3

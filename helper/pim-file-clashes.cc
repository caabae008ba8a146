// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-file-clashes.h"

#include "ns3/pim-channel-file.h"
#include "ns3/pim-element-file.h"
#include "ns3/pim-error.h"

#include <cstdlib>
#include <set>
#include <vector>

namespace ns3
{

namespace pim
{
namespace
{

namespace fs = std::filesystem;

struct File
{
    std::string setting; //!< What names it, as the user writes that.
    fs::path path;
};

/** @return where a path leads, even through a link to a file that is yet to be written */
fs::path
Resolve(fs::path path)
{
    constexpr int MOST_LINKS = 40;
    std::error_code error;
    for (int link = 0; link < MOST_LINKS && fs::is_symlink(path, error); ++link)
    {
        path = path.parent_path() / fs::read_symlink(path, error);
    }
    const fs::path resolved = fs::weakly_canonical(fs::absolute(path, error), error);
    return error ? path : resolved;
}

bool
EndsWith(const std::string& text, const std::string& end)
{
    return text.size() >= end.size() &&
           text.compare(text.size() - end.size(), end.size(), end) == 0;
}

std::vector<File>
ListInputs(const FlagTexts& settings)
{
    std::vector<File> inputs;
    const auto addFiles = [&](const std::string& setting, const std::string& text, bool areStates) {
        for (const std::string& path : areStates ? ListStateFiles(text) : ListChannelFiles(text))
        {
            inputs.push_back({setting, path});
        }
    };
    const auto add = [&](const std::string& setting, const std::string& text) {
        for (const std::string flag :
             {"--channels", "--amplitudes", "--states", "--setting", "--mirrorHop"})
        {
            if (setting == flag)
            {
                addFiles(setting, text, flag == "--states");
            }
        }
        for (const std::string attribute : {"AmplitudeTable", "States", "FileName", "Filename"})
        {
            if (EndsWith(setting, attribute))
            {
                addFiles(setting, text, attribute == "States");
            }
            // A value may set attributes in turn, as in ns3::PimFileLinkModel[FileName=a.csv].
            for (size_t at = 0; (at = text.find(attribute + "=", at)) != std::string::npos;)
            {
                at += attribute.size() + 1;
                addFiles(setting,
                         text.substr(at, text.find_first_of("|];", at) - at),
                         attribute == "States");
            }
        }
    };
    for (const auto& [name, text] : settings)
    {
        add("--" + name, text);
    }
    if (const char* defaults = std::getenv("NS_ATTRIBUTE_DEFAULT"))
    {
        add("NS_ATTRIBUTE_DEFAULT", defaults);
    }
    return inputs;
}

/** @return the pcap files of a prefix that could clash: those that exist, or that others name */
std::vector<File>
ListPcapFiles(const fs::path& prefix, const std::vector<File>& others)
{
    std::set<std::string> names;
    std::error_code ignored;
    for (const auto& entry : fs::directory_iterator("." / prefix.parent_path(), ignored))
    {
        names.insert(entry.path().filename().string());
    }
    for (const File& other : others)
    {
        names.insert(Resolve(other.path).filename().string());
    }
    std::vector<File> files;
    for (const std::string& name : names)
    {
        if (name.rfind(prefix.filename().string() + "-", 0) == 0 && EndsWith(name, ".pcap"))
        {
            files.push_back({"--pcap", prefix.parent_path() / name});
        }
    }
    return files;
}

/** @param files the inputs */
void
RefuseClashes(const FlagTexts& outputs, std::vector<File> files)
{
    const size_t inputs = files.size();
    const auto refuse = [&](const File& output) {
        for (size_t i = 0; i < files.size(); ++i)
        {
            if (IsSameFile(output.path, files[i].path))
            {
                throw PimError(output.setting,
                               " would overwrite ",
                               files[i].path.string(),
                               ", which ",
                               files[i].setting,
                               i < inputs ? " reads" : " writes",
                               ". Give ",
                               output.setting,
                               " another name.");
            }
        }
    };
    const auto add = [&](const File& output) {
        refuse(output);
        files.push_back(output);
    };
    for (const auto& [name, path] : outputs)
    {
        if (name != "pcap")
        {
            add({"--" + name, path});
        }
        if (const std::string plans = GetPlansPath(path); name == "export" && !plans.empty())
        {
            add({"--export", plans});
        }
    }
    if (const auto prefix = outputs.find("pcap"); prefix != outputs.end())
    {
        for (const File& capture : ListPcapFiles(prefix->second, files))
        {
            refuse(capture);
        }
    }
}

} // namespace

bool
IsSameFile(const fs::path& a, const fs::path& b)
{
    std::error_code ignored;
    return fs::exists(a, ignored) ? fs::is_regular_file(a, ignored) && fs::equivalent(a, b, ignored)
                                  : Resolve(a) == Resolve(b);
}

void
RefuseFileClashes(const FlagTexts& outputs, const FlagTexts& settings)
{
    RefuseClashes(outputs, ListInputs(settings));
}

void
RefuseOverwriting(const FlagTexts& outputs,
                  const std::string& flag,
                  const std::vector<std::string>& inputs)
{
    std::vector<File> files;
    for (const std::string& path : inputs)
    {
        files.push_back({"--" + flag, path});
    }
    RefuseClashes(outputs, std::move(files));
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_FILE_CLASHES_H
#define PIM_FILE_CLASHES_H

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace ns3
{

namespace pim
{

/** @return whether two paths lead to one file, which need not exist yet. A device or pipe is none.
 */
bool IsSameFile(const std::filesystem::path& a, const std::filesystem::path& b);

/** Texts by the name of their flag or attribute. */
using FlagTexts = std::map<std::string, std::string>;

/**
 * Throws if an output would replace an input or another output, however the paths are spelled.
 *
 * The names tell what a text is. Inputs are `channels`, `amplitudes`, and attributes that name a
 * file, also in NS_ATTRIBUTE_DEFAULT. The output `export` may write its plans to a second file, and
 * `pcap` is a prefix.
 */
void RefuseFileClashes(const FlagTexts& outputs, const FlagTexts& settings);

/** The same for files that a flag has named in some other way. */
void RefuseOverwriting(const FlagTexts& outputs,
                       const std::string& flag,
                       const std::vector<std::string>& inputs);

} // namespace pim

} // namespace ns3

#endif // PIM_FILE_CLASHES_H

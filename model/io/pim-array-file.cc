// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-array-file.h"

#include "ns3/pim-error.h"

namespace ns3
{

namespace pim
{

uint64_t
CountEntries(const Shape& shape)
{
    uint64_t count = 1;
    for (const uint64_t length : shape)
    {
        count = length != 0 && count > UINT64_MAX / length ? UINT64_MAX : count * length;
    }
    return count;
}

std::string
FormatShape(const Shape& shape)
{
    std::string text;
    for (const uint64_t length : shape)
    {
        text += (text.empty() ? "" : "x") + std::to_string(length);
    }
    return text.empty() ? "1" : text;
}

void
CheckFormatVersion(double version)
{
    if (version > CHANNEL_FORMAT_VERSION)
    {
        throw PimError("it has format version ",
                       version,
                       ", and this release reads up to ",
                       CHANNEL_FORMAT_VERSION,
                       "; use a newer pim");
    }
    if (version != 1 && version != CHANNEL_FORMAT_VERSION)
    {
        throw PimError(VERSION_NAME, " is ", version, ", which no release has written; remove it");
    }
}

void
RefuseUnfinishedExport()
{
    throw PimError("it is cut short: an export ends with ",
                   END_NAME,
                   "; if you cut it on purpose, remove ",
                   VERSION_NAME,
                   " too");
}

const ArrayFile::Variable*
ArrayFile::Find(const std::string& name) const
{
    const auto found = variables.find(name);
    return found == variables.end() ? nullptr : &found->second;
}

std::string
GetStackName(const std::string& name)
{
    std::string stack;
    bool isIndex = false;
    for (const char c : name)
    {
        isIndex = c == '(' || c == '{' || (isIndex && c != ')' && c != '}');
        if (!isIndex || c < '0' || c > '9')
        {
            stack += c;
        }
        else if (stack.back() != ':')
        {
            stack += ':';
        }
    }
    return stack;
}

} // namespace pim

} // namespace ns3

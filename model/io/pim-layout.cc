// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-layout.h"

#include "pim-array-file.h"
#include "pim-text.h"

#include "ns3/pim-error.h"

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>
#include <set>

namespace ns3
{

namespace pim
{

namespace
{

/** Takes one operation off the end of the text, in NumPy's or MATLAB's notation. */
bool
TakeOperation(std::string_view& text, Layout::Source& source)
{
    const auto take = [&text](std::string_view suffix) {
        const bool isThere = boost::ends_with(text, suffix);
        text.remove_suffix(isThere ? suffix.size() : 0);
        return isThere;
    };
    if (take(".T") || take(".'"))
    {
        source.isTransposed = !source.isTransposed;
    }
    else if (take(".H") || take("'"))
    {
        source.isTransposed = !source.isTransposed;
        source.isConjugated = !source.isConjugated;
    }
    else if (take(".conj") || take(".conj()"))
    {
        source.isConjugated = !source.isConjugated;
    }
    else if (boost::starts_with(text, "conj(") && take(")"))
    {
        text.remove_prefix(5);
        source.isConjugated = !source.isConjugated;
    }
    else if (take(".static"))
    {
        source.isStatic = true;
    }
    else
    {
        return false;
    }
    return true;
}

/** @return the parts between the commas, but for those within the brackets of an expression */
std::vector<std::string>
SplitItems(const std::string& text)
{
    std::vector<std::string> items;
    int depth = 0;
    for (const std::string& part : Split(text, ','))
    {
        if (depth > 0 && part.find('=') == std::string::npos)
        {
            items.back() += "," + part;
        }
        else
        {
            items.push_back(part);
            depth = 0;
        }
        for (const char c : part)
        {
            depth += (c == '(' || c == '[' || c == '{') - (c == ')' || c == ']' || c == '}');
        }
    }
    return items;
}

/** @return whether the item's value is the first of its two choices */
bool
IsFirstChoice(const std::string& key,
              const std::string& value,
              const char* first,
              const char* second)
{
    if (value != first && value != second)
    {
        throw PimError("--layout has ",
                       Quote(key + "=" + value),
                       "; expected ",
                       key + "=" + first + " or " + key + "=" + second);
    }
    return value == first;
}

} // namespace

Layout::Source::Source(const std::string& written, bool isHop)
{
    std::string_view rest = written;
    while (isHop && TakeOperation(rest, *this))
    {
        rest = Trim(rest);
    }
    if (rest != "none")
    {
        text = written;
        variable = rest;
    }
}

Layout::Layout(const std::string& text)
{
    const std::vector<std::string> keys{"H1",
                                        "H2",
                                        "Hd",
                                        CASCADE_NAME,
                                        "drops",
                                        "split",
                                        SUBBANDS_NAME,
                                        TIMES_NAME,
                                        MIRRORS_NAME,
                                        SNR_NAME,
                                        INTERVAL_NAME,
                                        USER_ANTENNAS_NAME};
    std::set<std::string> given;
    for (const auto& item : SplitItems(text))
    {
        if (item.empty())
        {
            continue;
        }
        const auto sides = Split(item, '=');
        const auto key = std::find_if(keys.begin(), keys.end(), [&sides](const std::string& known) {
            return ToLower(known) == ToLower(sides[0]);
        });
        if (sides.size() != 2 || key == keys.end())
        {
            throw PimError("--layout has ",
                           Quote(item),
                           "; expected NAME=VALUE as in H1=G,H2=Hr.H, where NAME is one of ",
                           Join(keys));
        }
        if (!given.insert(*key).second)
        {
            throw PimError("--layout gives ", *key, " twice");
        }
        if (*key == "drops")
        {
            areDropsFirst = IsFirstChoice(*key, sides[1], "first", "last");
        }
        else if (*key == "split")
        {
            isSplitNearest = IsFirstChoice(*key, sides[1], "nearest", "exact");
        }
        else if (const Source& source = stated[*key] =
                     Source(sides[1], (*key)[0] == 'H' || *key == CASCADE_NAME);
                 sides[1].empty() || (source.variable.empty() && !source.text.empty()))
        {
            throw PimError("--layout has ",
                           Quote(item),
                           "; name a variable after =, or write none");
        }
    }
    for (const char* hop : {"H1", "H2"})
    {
        if (HasCascade() && stated.count(hop) && !stated[hop].text.empty())
        {
            throw PimError("--layout gives ",
                           hop,
                           " and a cascade, which stands for H1 and H2; leave one out");
        }
    }
    if (isSplitNearest && !HasCascade())
    {
        throw PimError("--layout gives split, which applies only to a cascade; leave it out");
    }
}

Layout::Source
Layout::Get(const std::string& name) const
{
    const auto found = stated.find(name);
    return found == stated.end() ? Source(name) : found->second;
}

bool
Layout::HasCascade() const
{
    return stated.count(CASCADE_NAME) && !Get(CASCADE_NAME).text.empty();
}

std::string
Layout::ToString() const
{
    std::vector<std::string> items;
    for (const auto& [name, source] : stated)
    {
        items.push_back(name + "=" + (source.text.empty() ? "none" : source.text));
    }
    if (areDropsFirst)
    {
        items.emplace_back(*areDropsFirst ? "drops=first" : "drops=last");
    }
    if (isSplitNearest.value_or(false))
    {
        items.emplace_back("split=nearest");
    }
    return Join(items, ",");
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-point-names.h"

#include "pim-text.h"
#include "pim-trace-reader.h"

#include "ns3/pim-error.h"

#include <algorithm>
#include <set>

namespace ns3
{

namespace pim
{

namespace
{

/** @return the places from and beyond which the numbers are those of "3" or "10-19"; or none */
std::pair<size_t, size_t>
FindNumberRange(std::string_view text, const std::vector<uint32_t>& numbers)
{
    const std::vector<uint32_t> ends =
        MatchNumbers(text, text.find('-') == std::string_view::npos ? "#" : "#-#");
    if (ends.empty() || ends.front() > ends.back())
    {
        return {};
    }
    const size_t first =
        std::lower_bound(numbers.begin(), numbers.end(), ends.front()) - numbers.begin();
    const size_t last = first + (ends.back() - ends.front());
    if (last >= numbers.size() || numbers[last] != ends.back())
    {
        return {};
    }
    return {first, last + 1};
}

} // namespace

std::vector<std::pair<size_t, size_t>>
ResolvePointNames(const std::string& names, const std::vector<NumberedGroup>& groups)
{
    std::vector<std::pair<size_t, size_t>> places;
    std::set<std::pair<size_t, size_t>> taken;
    for (const std::string& name : Split(names, ','))
    {
        const size_t colon = name.find(':');
        const std::string groupName = ToLower(Trim(std::string_view(name).substr(0, colon)));
        const auto group = std::find_if(groups.begin(), groups.end(), [&](const auto& candidate) {
            return candidate.first == groupName;
        });
        std::pair<size_t, size_t> range;
        if (group != groups.end())
        {
            range = colon == std::string::npos
                        ? std::pair<size_t, size_t>(0, group->second->size())
                        : FindNumberRange(Trim(std::string_view(name).substr(colon + 1)),
                                          *group->second);
        }
        if (range.first == range.second)
        {
            throw PimError("the traced scene lacks ",
                           Quote(name),
                           "; its points are ",
                           DescribePointGroups(groups));
        }
        for (size_t point = range.first; point < range.second; ++point)
        {
            if (taken.emplace(group - groups.begin(), point).second)
            {
                places.emplace_back(group - groups.begin(), point);
            }
            if (places.size() > MAX_TRACED_POINTS)
            {
                throw PimError("more than the limit of ",
                               MAX_TRACED_POINTS,
                               " points are chosen; name some of ",
                               DescribePointGroups(groups));
            }
        }
    }
    return places;
}

std::string
DescribePointGroups(const std::vector<NumberedGroup>& groups)
{
    constexpr size_t mostRuns = 50;
    std::vector<std::string> runs;
    for (const auto& [name, numbers] : groups)
    {
        for (auto first = numbers->begin(); first != numbers->end();)
        {
            if (runs.size() == mostRuns)
            {
                return Join(runs) + " and more";
            }
            auto last = std::adjacent_find(first, numbers->end(), [](uint32_t a, uint32_t b) {
                return b != a + 1;
            });
            last -= last == numbers->end() ? 1 : 0;
            runs.push_back(name + ":" + std::to_string(*first) +
                           (last == first ? "" : "-" + std::to_string(*last)));
            first = last + 1;
        }
    }
    return Join(runs);
}

} // namespace pim

} // namespace ns3

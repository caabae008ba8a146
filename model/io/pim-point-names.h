// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_POINT_NAMES_H
#define PIM_POINT_NAMES_H

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

namespace ns3
{

namespace pim
{

/** A group's name, and the rising numbers of its points. */
using NumberedGroup = std::pair<std::string, const std::vector<uint32_t>*>;

/**
 * @param names as in "tx:0,rx:3,rx:10-19", or a whole group as in "rx"
 * @return the places of each one's group and number, in that order and each once
 * @throws PimError, which lists the names that there are
 */
std::vector<std::pair<size_t, size_t>> ResolvePointNames(const std::string& names,
                                                         const std::vector<NumberedGroup>& groups);

/** @return the groups as "tx:0-1, rx:0-99" */
std::string DescribePointGroups(const std::vector<NumberedGroup>& groups);

} // namespace pim

} // namespace ns3

#endif // PIM_POINT_NAMES_H

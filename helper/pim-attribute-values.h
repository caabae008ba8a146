// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ATTRIBUTE_VALUES_H
#define PIM_ATTRIBUTE_VALUES_H

#include "ns3/object.h"

#include <set>
#include <string>
#include <utility>
#include <vector>

namespace ns3
{

class PimCommandLine;

namespace pim
{

/** Each Class::Name with each value that some object has for it. */
using AttributeValues = std::set<std::pair<std::string, std::string>>;

/** @return the attributes of these objects, and of those that their pointer attributes lead to */
AttributeValues ReadAttributes(std::vector<Ptr<Object>> objects);

/**
 * Throws if a flag gives an attribute a value that none of the objects with that attribute has. The
 * result file would state a parameter that was not simulated.
 */
void RefuseOverriddenFlags(const PimCommandLine& cmd, const AttributeValues& built);

} // namespace pim

} // namespace ns3

#endif // PIM_ATTRIBUTE_VALUES_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ATTRIBUTES_H
#define PIM_ATTRIBUTES_H

// Accessors for attributes that are set on an object in use, which is one that has been
// initialised. ConfigStore saves only attributes with a setter, and sets them all when it loads.
// So to set the value that an attribute has, or the rounded one that ConfigStore saves for it, is
// no change.

#include "ns3/object.h"

#include <functional>
#include <string>

namespace ns3
{

namespace pim
{

/** @return an accessor that throws when the attribute of an object in use is changed */
Ptr<const AttributeAccessor> FixOnceInstalled(Ptr<const AttributeAccessor> accessor);

using ChangeHandler = std::function<void(Object& object, const std::string& attribute)>;

/** @return an accessor that calls the handler once the attribute of an object in use has changed */
Ptr<const AttributeAccessor> NotifyOfChange(Ptr<const AttributeAccessor> accessor,
                                            ChangeHandler handler);

/** @return the value of a DoubleValue attribute */
double GetNumber(const Object& object, const std::string& attribute);

} // namespace pim

} // namespace ns3

#endif // PIM_ATTRIBUTES_H

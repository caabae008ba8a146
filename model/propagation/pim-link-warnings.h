// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_LINK_WARNINGS_H
#define PIM_LINK_WARNINGS_H

#include "pim-attributes.h"
#include "pim-warning.h"

#include "ns3/object.h"

#include <functional>
#include <string>

namespace ns3
{

namespace pim
{

/** Warns if the object has this attribute, at another value than its class declares. */
inline void
WarnIfSet(WarnOnce& warn, const Object& object, const std::string& attribute, const char* when)
{
    const TypeId type = object.GetInstanceTypeId();
    TypeId::AttributeInformation info;
    if (type.LookupAttributeByName(attribute, &info) && IsChanged(object, attribute))
    {
        warn(attribute, type.GetName(), "::", attribute, " has no effect ", when, ".");
    }
}

/** @return an accessor that warns if the attribute is changed while the model is in use */
template <typename Model>
Ptr<const AttributeAccessor>
MakeEarly(Ptr<const AttributeAccessor> accessor,
          std::function<bool(const Model&)> isInUse = &Model::IsInUse)
{
    return WatchChanges(
        accessor,
        [](const AttributeChange& change) {
            Warn(change.type,
                 "::",
                 change.attribute,
                 " was set while the model is in use, so hops may keep its old value. Set it "
                 "before the first signal.");
            change.apply();
        },
        [isInUse](const Object& model) { return isInUse(static_cast<const Model&>(model)); });
}

} // namespace pim

} // namespace ns3

#endif // PIM_LINK_WARNINGS_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_DEFAULTS_H
#define PIM_DEFAULTS_H

#include "ns3/object.h"

#include <string>

namespace ns3
{

namespace pim
{

/** @return whether the user has chosen an attribute's default, with a flag or Config::SetDefault */
bool IsDefaultChanged(TypeId type, const std::string& attribute);

/** @return an attribute's default as it stands. Value is its kind, or StringValue for an enum. */
template <typename Value>
auto
GetDefault(const std::string& type, const std::string& attribute)
{
    TypeId::AttributeInformation info;
    TypeId::LookupByName(type).LookupAttributeByName(attribute, &info);
    if (const auto* typed = dynamic_cast<const Value*>(PeekPointer(info.initialValue)))
    {
        return typed->Get();
    }
    Value value;
    value.DeserializeFromString(info.initialValue->SerializeToString(info.checker), info.checker);
    return value.Get();
}

/** Sets an attribute, unless the user has chosen its default. */
void Prefer(Ptr<Object> object, const std::string& attribute, const AttributeValue& value);

} // namespace pim

} // namespace ns3

#endif // PIM_DEFAULTS_H

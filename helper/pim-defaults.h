// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_DEFAULTS_H
#define PIM_DEFAULTS_H

#include "ns3/object.h"
#include "ns3/pim-error.h"

#include <string>
#include <vector>

namespace ns3
{

namespace pim
{

/** @return whether the user has set an attribute's default, with a flag or with Config::SetDefault
 */
inline bool
IsDefaultChanged(TypeId type, const std::string& attribute)
{
    TypeId::AttributeInformation info;
    return type.LookupAttributeByName(attribute, &info) &&
           info.initialValue != info.originalInitialValue;
}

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
inline void
Prefer(Ptr<Object> object, const std::string& attribute, const AttributeValue& value)
{
    if (!IsDefaultChanged(object->GetInstanceTypeId(), attribute))
    {
        object->SetAttribute(attribute, value);
    }
}

/** An attribute that a program sets. */
struct OwnAttribute
{
    const char* type;
    const char* name;
    const char* flag; //!< Null if no flag sets it.
};

/** Throws if the user has set one of these attributes, which the program would overrule. */
inline void
RefuseOverruled(const std::vector<OwnAttribute>& attributes)
{
    for (const auto& [type, name, flag] : attributes)
    {
        if (IsDefaultChanged(TypeId::LookupByName(type), name))
        {
            throw PimError("This program sets ",
                           type,
                           "::",
                           name,
                           " itself. ",
                           flag ? std::string("Use --") + flag + " instead." : "Leave it out.");
        }
    }
}

} // namespace pim

} // namespace ns3

#endif // PIM_DEFAULTS_H

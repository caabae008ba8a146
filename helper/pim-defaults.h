// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_DEFAULTS_H
#define PIM_DEFAULTS_H

#include "ns3/object.h"

#include <string>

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

/** Sets an attribute, unless the user has chosen its default. */
inline void
Prefer(Ptr<Object> object, const std::string& attribute, const AttributeValue& value)
{
    if (!IsDefaultChanged(object->GetInstanceTypeId(), attribute))
    {
        object->SetAttribute(attribute, value);
    }
}

} // namespace pim

} // namespace ns3

#endif // PIM_DEFAULTS_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-warning.h"

#include "ns3/object.h"
#include "ns3/string.h"

namespace ns3
{

namespace pim
{

bool
IsChanged(const Object& object, const std::string& attribute)
{
    TypeId::AttributeInformation info;
    StringValue value;
    object.GetInstanceTypeId().LookupAttributeByName(attribute, &info);
    object.GetAttribute(attribute, value);
    return value.Get() != info.originalInitialValue->SerializeToString(info.checker);
}

} // namespace pim

} // namespace ns3

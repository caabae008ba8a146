// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-defaults.h"

#include "ns3/pim-phy.h"

namespace ns3
{

namespace pim
{
namespace
{

/**
 * ConfigStore sets every default when it loads a file. No user sets all of the PHY's, since some
 * apply only with geometry and others only without.
 */
bool
WereAllDefaultsLoaded()
{
    const TypeId phy = PimPhy::GetTypeId();
    for (size_t i = 0; i < phy.GetAttributeN(); ++i)
    {
        if (const auto info = phy.GetAttribute(i); info.initialValue == info.originalInitialValue)
        {
            return false;
        }
    }
    return true;
}

} // namespace

bool
IsDefaultChanged(TypeId type, const std::string& attribute)
{
    TypeId::AttributeInformation info;
    if (!type.LookupAttributeByName(attribute, &info) ||
        info.initialValue == info.originalInitialValue)
    {
        return false;
    }
    // To give the class's own default is a choice too, where a scenario would set another value.
    return !WereAllDefaultsLoaded() ||
           info.initialValue->SerializeToString(info.checker) !=
               info.originalInitialValue->SerializeToString(info.checker);
}

void
Prefer(Ptr<Object> object, const std::string& attribute, const AttributeValue& value)
{
    if (!IsDefaultChanged(object->GetInstanceTypeId(), attribute))
    {
        object->SetAttribute(attribute, value);
    }
}

} // namespace pim

} // namespace ns3

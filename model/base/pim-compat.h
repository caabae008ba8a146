// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_COMPAT_H
#define PIM_COMPAT_H

// Every difference between the ns-3 releases from 3.37 to 3.48 lives here.

#include "ns3/enum.h"

namespace ns3
{

namespace energy
{
} // namespace energy

using namespace energy; // The energy framework moved there in 3.42.

namespace pim
{

/** MakeEnumAccessor, for a member of an unscoped enum type. */
template <typename Class, typename Enum>
Ptr<const AttributeAccessor>
MakeEnumMemberAccessor(Enum Class::*member)
{
    return MakeAccessorHelper<decltype(EnumValue(Enum{}))>(member);
}

} // namespace pim

} // namespace ns3

#endif // PIM_COMPAT_H

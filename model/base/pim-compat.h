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

/** MakeEnumAccessor, for a setter and a getter of an unscoped enum type. */
template <typename Class, typename Enum>
Ptr<const AttributeAccessor>
MakeEnumMethodAccessor(void (Class::*set)(Enum), Enum (Class::*get)() const)
{
    return MakeAccessorHelper<decltype(EnumValue(Enum{}))>(set, get);
}

/** @return the number of antennas of a PhasedArrayModel */
template <typename Array>
size_t
CountAntennas(const Array& array)
{
#if PIM_NS3_MINOR >= 41
    return array.GetNumElems();
#else
    return array.GetNumberOfElements();
#endif
}

/** @return the number of clusters in a MatrixBasedChannelModel's matrix */
template <typename Matrix>
size_t
CountClusters(const Matrix& matrix)
{
#if PIM_NS3_MINOR >= 38
    return matrix.GetNumPages();
#else
    return matrix[0][0].size();
#endif
}

/** @return one cluster's gain between two antennas in a MatrixBasedChannelModel's matrix */
template <typename Matrix>
auto
GetClusterGain(const Matrix& matrix, size_t receiver, size_t sender, size_t cluster)
{
#if PIM_NS3_MINOR >= 38
    return matrix(receiver, sender, cluster);
#else
    return matrix[receiver][sender][cluster];
#endif
}

/** @return the psd in what a PhasedArraySpectrumPropagationLossModel returns */
template <typename Received>
auto
GetPsd(const Received& received)
{
#if PIM_NS3_MINOR >= 41
    return received->psd;
#else
    return received;
#endif
}

} // namespace pim

} // namespace ns3

#endif // PIM_COMPAT_H

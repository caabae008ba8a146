// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_WRAPAROUND_H
#define PIM_WRAPAROUND_H

#include "ns3/object.h"
#include "ns3/pim-error.h"

namespace ns3
{

namespace pim
{

/** Throws if a channel has ns-3's wrap-around. */
inline void
RefuseWraparound(const Object& channel)
{
    // It moves the sender alone, for each receiver, so it cannot place a path over a mirror.
    if (TypeId tid; TypeId::LookupByNameFailSafe("ns3::WraparoundModel", &tid) &&
                    channel.GetObject<Object>(tid))
    {
        throw PimError("A channel with mirrors has a WraparoundModel, but every hop is computed "
                       "from the nodes' real positions. Remove it, and surround the cells that you "
                       "measure with a ring of further cells.");
    }
}

} // namespace pim

} // namespace ns3

#endif // PIM_WRAPAROUND_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_DIRECT_PATH_H
#define PIM_DIRECT_PATH_H

#include "ns3/pim-channel-file.h"

#include <algorithm>

namespace ns3
{

namespace pim
{

/** @return whether any direct gain is not 0. An export writes a missing direct path as zeros. */
inline bool
HasDirectPath(const ChannelSet& channels)
{
    const auto hasGain = [](const PimHops& hops) {
        const auto* gains = hops.hd.GetData();
        return std::any_of(gains, gains + hops.hd.GetRows() * hops.hd.GetColumns(), [](auto gain) {
            return gain != 0.0;
        });
    };
    return std::any_of(channels.drops.begin(), channels.drops.end(), [&](const auto& subbands) {
        return std::any_of(subbands.begin(), subbands.end(), hasGain);
    });
}

} // namespace pim

} // namespace ns3

#endif // PIM_DIRECT_PATH_H

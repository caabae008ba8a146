// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_CONTROL_SETUP_H
#define PIM_CONTROL_SETUP_H

#include "pim-flow.h"

#include "ns3/pim-solver.h"

#include <algorithm>
#include <array>

namespace ns3
{

namespace pim
{

/** What all parts of a controller share, and what stays the same once its cell is installed. */
struct ControlSetup
{
    /** Each user's downlink, then each user's uplink. A link of stock devices has no uplinks. */
    std::array<std::vector<Flow*>, 2> flows;

    uint32_t baseStationId{0};
    bool hasGeometry{false};
    double bandwidthHz{0};
    Time frame;
    Time tuningInterval;
    Time averagingWindow;
    Time unreachableTimeout;
    PimPrecoder precoder{PimPrecoder::ZF};
    uint32_t beamsPerSweep{0};

    size_t GetUserCount() const
    {
        return flows[0].size();
    }

    double GetSymbols(Time duration) const
    {
        return bandwidthHz * duration.GetSeconds();
    }

    /** @return the frames in the averaging window; at least one */
    double GetWindowFrames() const
    {
        return std::max(averagingWindow.GetDouble() / frame.GetDouble(), 1.0);
    }

    bool HasData(bool uplink) const
    {
        return std::any_of(flows[uplink].begin(), flows[uplink].end(), [](const Flow* flow) {
            return flow->HasData();
        });
    }
};

} // namespace pim

} // namespace ns3

#endif // PIM_CONTROL_SETUP_H

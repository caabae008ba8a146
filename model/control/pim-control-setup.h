// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_CONTROL_SETUP_H
#define PIM_CONTROL_SETUP_H

#include "pim-flow.h"
#include "pim-user-change.h"

#include "ns3/pim-solver.h"

#include <algorithm>
#include <array>

namespace ns3
{

namespace pim
{

/** What all parts of a controller share. Once its cell is installed, only the users change. */
struct ControlSetup
{
    /** Each user's downlink, then each user's uplink. A link of stock devices has no uplinks. */
    std::array<std::vector<Flow*>, 2> flows;

    /**
     * The number by which a script knows each user, ascending: its place in what Install or
     * InstallUsers was given. It equals the user's index in the cell only after Install.
     */
    std::vector<uint32_t> userNumbers;
    size_t installedUsers{0}; //!< In the cell, or in its whole network.

    bool isStockLink{false};
    uint32_t baseStationId{0};
    uint32_t userAntennas{1}; //!< Each user has so many consecutive rows in the gains and hops.
    bool hasUserArrays{false};
    bool hasGeometry{false};
    std::vector<double> frequenciesHz; //!< The subbands' centres.
    double bandwidthHz{0};
    Time frame;
    Time tuningInterval;
    Time averagingWindow;
    Time unreachableTimeout;
    PimPrecoder precoder{PimPrecoder::ZF};
    PimObjective objective{PimObjective::SUM_RATE}; //!< Of the downlink.
    uint32_t beamsPerSweep{0};

    size_t GetUserCount() const
    {
        return flows[0].size();
    }

    /** @return the values of the cell's users, from one for each installed user or else a default
     */
    std::vector<double> SelectOwn(const std::vector<double>& values, double fallback) const
    {
        std::vector<double> own;
        own.reserve(userNumbers.size());
        for (uint32_t number : userNumbers)
        {
            own.push_back(values.empty() ? fallback : values[number]);
        }
        return own;
    }

    /** @return a value for each installed user: these for the cell's own, and 0 for the others */
    std::vector<double> SpreadOwn(const std::vector<double>& own) const
    {
        std::vector<double> values(installedUsers);
        for (size_t user = 0; user < own.size(); ++user)
        {
            values[userNumbers[user]] = own[user];
        }
        return values;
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

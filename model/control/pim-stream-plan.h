// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_STREAM_PLAN_H
#define PIM_STREAM_PLAN_H

#include "ns3/nstime.h"
#include "ns3/pim-matrix.h"

#include <cstdint>
#include <memory>
#include <vector>

namespace ns3
{

namespace pim
{

/** The streams of one user. Together they carry one transport block in a frame. */
struct UserStreams
{
    uint32_t user{0};
    uint32_t count{1};
    std::vector<double> sinrs; //!< Predicted and linear: each subband's, stream after stream.

    /** The powers were chosen for these SINRs' MCS, so link adaptation need not try a faster one.
     */
    bool hasChosenRate{false};
};

/**
 * The streams of one direction, one user's after the other. Column s of the precoders and of the
 * combiners belongs to stream s. Both have a matrix for each subband, whose rows are the antennas
 * of the stream's own end.
 */
struct StreamPlan
{
    std::vector<UserStreams> users;   //!< Ascending.
    std::vector<PimMatrix> precoders; //!< At the transmitter, in √W.

    /**
     * At the receiver: unit norm, applied without conjugation. None if the users have
     * arrays, since the receivers then find their own.
     */
    std::vector<PimMatrix> combiners;

    /**
     * In the uplink of such users, what the base station believes that its antennas will hear: a
     * row for each stream, in √W.
     */
    std::vector<PimMatrix> expected{};
};

/** How the airtime of a frame is used. The downlink comes first. */
struct FramePlan
{
    std::shared_ptr<const StreamPlan> downlink; //!< Null if it has no data.
    Time downlinkDuration;
    Time uplinkDuration;
    bool ages{false}; //!< The channel moves on between its estimate and the transport blocks.
};

/** What the receiver of one transport block measured, and what arrived. */
struct StreamReport
{
    Time time; //!< When the block ended.
    bool uplink{false};
    uint32_t user{0};
    std::vector<double> externalW; //!< Interference from outside the cell, for each subband.
    double sinr{0};                //!< The flat SINR with the same capacity.
    double deliveredBits{0};

    uint32_t streams{1};
    std::vector<double> sinrs{}; //!< As in UserStreams, if there were several streams.

    /**
     * Of that interference over the receiver's antennas, in W. Empty if there was none, or if the
     * users have no arrays.
     */
    std::vector<PimMatrix> externalCovariances{};
};

} // namespace pim

} // namespace ns3

#endif // PIM_STREAM_PLAN_H

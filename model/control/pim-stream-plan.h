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

/** One spatial layer. It carries one transport block in a frame. */
struct Stream
{
    uint32_t user{0};
    std::vector<double> sinrs; //!< Predicted and linear, for each subband.
};

/**
 * The streams of one direction. Column s of the precoders and of the combiners belongs to stream s.
 * Both have a matrix for each subband, whose rows are the antennas of the stream's own end.
 */
struct StreamPlan
{
    std::vector<Stream> streams;      //!< By ascending user.
    std::vector<PimMatrix> precoders; //!< At the transmitter, in √W.
    std::vector<PimMatrix> combiners; //!< At the receiver: unit norm, applied without conjugation.
};

/** How the airtime of a frame is used. The downlink comes first. */
struct FramePlan
{
    std::shared_ptr<const StreamPlan> downlink; //!< Null if it has no data.
    Time downlinkDuration;
    Time uplinkDuration;
    bool ages{false}; //!< The channel moves on between its estimate and the transport blocks.
};

/** What the receiver of one stream measured, and what arrived. */
struct StreamReport
{
    Time time; //!< When the stream ended.
    bool uplink{false};
    uint32_t user{0};
    std::vector<double> externalW; //!< Interference from outside the cell, for each subband.
    double sinr{0};                //!< The flat SINR with the same capacity.
    double deliveredBits{0};
};

} // namespace pim

} // namespace ns3

#endif // PIM_STREAM_PLAN_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_CHANNEL_STREAMS_H
#define PIM_CHANNEL_STREAMS_H

#include <cstdint>

namespace ns3
{

namespace pim
{

/**
 * The random streams of a drop's channels. A scenario may read a channel while it builds it, and
 * must then see the draws that will be simulated. So this exists while the scenario builds.
 */
class ChannelStreams
{
  public:
    explicit ChannelStreams(int64_t first);
    ~ChannelStreams();
    ChannelStreams(const ChannelStreams&) = delete;
    ChannelStreams& operator=(const ChannelStreams&) = delete;

    /** Gives each PimChannel its streams, the same at every call. @return the first that is left */
    int64_t Assign() const;

    /** Does so if a scenario is being built. */
    static void AssignIfBuilding();

  private:
    int64_t m_first;
};

} // namespace pim

} // namespace ns3

#endif // PIM_CHANNEL_STREAMS_H

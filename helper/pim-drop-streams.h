// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_DROP_STREAMS_H
#define PIM_DROP_STREAMS_H

#include <cstdint>

namespace ns3
{

namespace pim
{

// Drops differ by their streams and not by RngRun, so that two RngRuns share no drop. The first
// quarter of a drop's streams is for the channels and cells, the second for the traffic, and the
// rest for the scenario.
constexpr int64_t STREAMS_PER_DROP = 1000000;

constexpr int64_t
GetScenarioStream(uint32_t drop)
{
    return drop * STREAMS_PER_DROP + STREAMS_PER_DROP / 2;
}

/** Variables that are given no stream take theirs from far above. */
constexpr int64_t
GetFirstAutomaticStream(uint32_t drop)
{
    return (int64_t{1} << 62) + (int64_t{drop} << 32);
}

} // namespace pim

} // namespace ns3

#endif // PIM_DROP_STREAMS_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_BASELINE_H
#define PIM_BASELINE_H

#include "pim-experiment.h"

#include <optional>

namespace ns3
{

namespace pim
{

/** Settings under which an arm carried more than it did with zero forcing. */
struct BetterBaseline
{
    std::string flags;
    double gain; //!< In throughput, as a share.
    uint32_t drops;
    Time duration;
};

/**
 * Runs the start of an arm's first drops again, on the same draws, without zero forcing.
 * @param dropThroughputsMbps what the arm gave in the experiment itself
 * @return nothing unless that carried clearly more
 */
std::optional<BetterBaseline> FindBetterBaseline(const Experiment& experiment,
                                                 const std::string& mirror,
                                                 std::vector<double> dropThroughputsMbps);

} // namespace pim

} // namespace ns3

#endif // PIM_BASELINE_H

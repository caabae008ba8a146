// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_BASELINE_H
#define PIM_BASELINE_H

#include "pim-arm.h"

#include <optional>

namespace ns3
{

namespace pim
{

/** What an arm carried with WMMSE in place of zero forcing. */
struct BaselineTrial
{
    std::string obstacle; //!< A sentence on why it could not be run. The rest is then unset.
    double gain{0};       //!< In throughput, as a share.
    bool changesScheduler{false}; //!< To proportional fair.
    uint32_t drops{0};
    Time duration{};
};

/**
 * Runs the start of an arm's first drops again, on the same draws, without zero forcing.
 * @return nothing if zero forcing is not to blame: it is not used, minimum rates need it, or WMMSE
 * carried little more
 */
std::optional<BaselineTrial> TryBaseline(const PimComparison& settings,
                                         const Scenario& scenario,
                                         const Arm& baseline);

} // namespace pim

} // namespace ns3

#endif // PIM_BASELINE_H

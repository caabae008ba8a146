// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ARM_H
#define PIM_ARM_H

#include "pim-experiment.h"
#include "pim-statistics.h"
#include "pim-traffic.h"

namespace ns3
{

namespace pim
{

/** What one mirror setting gave over all drops. */
struct Arm
{
    std::string mirror;              //!< off, random, optimized or codebook.
    std::vector<PimFlowStats> users; //!< Summed over the drops.
    std::vector<double> dropThroughputsMbps;
    std::vector<double> dropFairness; //!< Of the drops that carried anything.
    std::vector<double> dropOutageShares;
    std::vector<double> dropTrainingShares;
    std::vector<uint32_t>
        unservedDrops; //!< For each user: those in which none of its data arrived.
    uint64_t outages{0};
    double topMcsShare{NAN}; //!< Of the downlink's blocks. NaN on a link without a top MCS.
    double energyJ{0};       //!< NaN where powers are only relative to the noise.
    double durationS{0};

    /** @return the users' counts together */
    PimFlowStats GetTotal() const;
};

/**
 * Runs every drop of a resolved experiment with one mirror setting. Drop d has the same channel
 * draws whatever the setting.
 * @param showProgress on standard error
 */
Arm RunArm(const Experiment& experiment, const std::string& mirror, bool showProgress = false);

} // namespace pim

} // namespace ns3

#endif // PIM_ARM_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_DROP_H
#define PIM_DROP_H

#include "pim-attribute-values.h"
#include "pim-cell-facts.h"
#include "pim-scenario.h"

#include "ns3/vector.h"

namespace ns3
{

namespace pim
{

struct Arm;

/** What sets one arm apart. */
struct ArmKind
{
    const char* name;
    bool hasMirrors;
    const char* mirrorMode;
};

/** @return the arm of this name. Throws if there is none. */
const ArmKind& FindArmKind(const std::string& name);

/** An arm to be run. */
struct ArmTask
{
    const PimComparison& settings;
    const Scenario& scenario;
    std::string arm;

    bool showsProgress{false};   //!< On standard error.
    const Arm* partner{nullptr}; //!< It has been run, and the drops must pair with its own.
    bool isPreview{false};       //!< The drops are built and looked at, but carry no traffic.
    bool isTrial{false};
    bool triesWmmse{false};
    bool triesProportionalFair{false};
};

/** What a drop must have alike in all arms. Each list goes through the cells in order. */
struct Draws
{
    std::vector<Vector> firstPlaces; //!< Of each base station and its users; 0 without mobility.
    std::vector<Vector> lastPlaces;

    /**
     * Of each user, summed over the antennas. Only a preview has them, since a moving user's
     * channel depends a little on when it is asked for.
     */
    std::vector<double> directGains;
};

/** What one simulation gave. It holds nothing of that simulation, so any process could have run it.
 */
struct DropResult
{
    std::vector<CellFacts> cells;
    Draws draws;
    std::vector<PimFlowStats> users;
    AttributeValues attributes; //!< Only a preview has them.
    bool lostPower{false};      //!< A device or a mirror was off at the end.
    uint64_t outages{0};
    double outageShare{0};   //!< The cells count by their users.
    double trainingShare{0}; //!< The mean over the cells.
    double energyJ{0};       //!< NaN where powers are only relative to the noise.
};

/** Builds, runs and destroys one drop. The result does not depend on what was run before. */
DropResult RunDrop(const ArmTask& task, uint32_t index);

} // namespace pim

} // namespace ns3

#endif // PIM_DROP_H

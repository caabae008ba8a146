// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ARM_H
#define PIM_ARM_H

#include "pim-drop.h"

namespace ns3
{

namespace pim
{

/** What one mirror setting gave over all drops, with all that the table and the notes need. */
struct Arm : PimArmResult
{
    bool hasMirrors{false};
    bool hasGateway{false};
    Time earliestHandover;         //!< As in DropResult.
    std::vector<CellFacts> cells;  //!< Of one drop after the other.
    std::vector<size_t> dropCells; //!< How many each drop had.
    std::vector<DropDraws> dropDraws;
    std::vector<DropLayout> dropLayouts;
    std::vector<double> dropSinrsDb;  //!< The mean over the transport blocks.
    std::vector<double> dropFairness; //!< Of the drops that carried anything.
    std::vector<double> dropOutageShares;
    std::vector<double> dropTrainingShares;
    std::vector<double> dropUnservedShares;
    std::vector<uint32_t> userDrops; //!< For each user: the drops that had so many users.
    std::vector<uint32_t>
        unservedDrops; //!< For each user: those in which none of its data arrived.
    PimFlowStats total;
    AttributeValues attributes;
    std::vector<ExportReport> exports;
    uint32_t dropsWithoutPower{0};
    uint64_t outages{0};
    double energyJ{0};       //!< NaN where powers are only relative to the noise.
    double radiatedPower{0}; //!< As in DropResult, over all drops.
    Time duration;           //!< Of one drop.

    /** @return the simulated time of all drops */
    double GetTotalS() const;

    /** @return the share of the transport blocks that had the top MCS; NaN if there is none */
    double GetTopMcsShare() const;

    /** @return NaN where there is no energy */
    double GetBitsPerJoule() const;
};

/** @return the arms of a comma-separated list. Throws unless each is known and there once. */
std::vector<std::string> ParseArms(const std::string& list);

/**
 * Runs every drop of these arms, in as many processes as the settings ask for, and checks that they
 * pair.
 * @param task but for its arm
 */
std::vector<Arm> RunArms(const ArmTask& task, const std::vector<std::string>& names);

/** Runs every drop of one arm. */
Arm RunArm(const ArmTask& task);

/** @return null if the arm was not run */
const Arm* FindArm(const std::vector<Arm>& arms, const std::string& name);

/** Fills in each arm's gain over the arm off. */
void FindGains(std::vector<Arm>& arms);

/** @return the first node whose place differs, or the number of nodes */
size_t FindMoved(const std::vector<Vector>& a, const std::vector<Vector>& b);

/** Writes the result file of a comparison. It is defined beside WriteResult. */
void WriteArms(const PimComparison& settings,
               const Scenario& scenario,
               const PimCommandLine& cmd,
               const std::vector<Arm>& arms,
               const std::vector<std::string>& notes);

} // namespace pim

} // namespace ns3

#endif // PIM_ARM_H

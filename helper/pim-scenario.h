// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SCENARIO_H
#define PIM_SCENARIO_H

#include "pim-comparison.h"
#include "pim-unused-settings.h"

namespace ns3
{

namespace pim
{

struct ChannelReport;

/** A scenario to compare, with what cannot be read from the cells that it builds. */
struct Scenario
{
    std::string name;
    PimComparison::Builder build;

    // The built-in scenarios set the members below.
    bool hasFlags{false};       //!< The program has pim-compare's, so remedies can name them.
    bool hasDirectPath{true};   //!< In any drop, also in one that is not run.
    bool pairsDirectPath{true}; //!< The arms are meant to have the same.
    std::string remark{};       //!< For the end of the heading.
    std::vector<std::string> givenFlags{};
    std::vector<Need> needs{};
    std::vector<std::string> notes{};       //!< That are known before the run.
    const ChannelReport* channels{nullptr}; //!< What was read from channel files, if anything.
    std::string scene{}; //!< Lines on what was read of a traced scene, if anything.

    /** Gives the names of that scene's points at which a drop's users stand. */
    std::function<std::vector<std::string>(uint32_t drop)> listUserPoints{};

    /** Gives a sentence on how to shorten an arm's training. */
    std::function<std::string(const std::string& arm)> adviseOnTraining{};

    /** @return how to ask for estimated channels */
    const char* GetEstimationFlag() const
    {
        return hasFlags ? "--knowledge=estimated"
                        : "--ns3::PimController::ChannelKnowledge=Estimated";
    }
};

inline bool
HasFiles(const PimComparison& settings)
{
    return settings.traffic == "ftp";
}

/** Does the work of PimComparison::Run. */
std::vector<PimArmResult> Compare(const PimComparison& settings,
                                  const Scenario& scenario,
                                  const PimCommandLine& cmd);

} // namespace pim

} // namespace ns3

#endif // PIM_SCENARIO_H

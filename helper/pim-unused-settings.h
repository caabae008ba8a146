// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_UNUSED_SETTINGS_H
#define PIM_UNUSED_SETTINGS_H

#include "pim-experiment.h"

namespace ns3
{

namespace pim
{

/** @return a sentence for each flag or attribute that is set, but that none of these arms reads */
std::vector<std::string> FindUnusedSettings(const Experiment& experiment,
                                            const std::vector<std::string>& mirrors);

/** What pim-solve is asked to do. */
struct SolveTask
{
    const ChannelSet& channels;
    const SolverFlags& solver;
    std::string mirror;
    bool hasFile;
    bool hasLayout;
    bool hasAmplitudes;
};

/** @return the same for a task without packets */
std::vector<std::string> FindUnusedSettings(const SolveTask& task);

} // namespace pim

} // namespace ns3

#endif // PIM_UNUSED_SETTINGS_H

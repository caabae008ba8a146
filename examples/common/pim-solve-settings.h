// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SOLVE_SETTINGS_H
#define PIM_SOLVE_SETTINGS_H

#include "pim-solve-model.h"

#include "ns3/pim-solver-flags.h"

namespace ns3
{

namespace pim
{

PimMethod GetMethod(const SolverFlags& flags);
PimPrecoder GetPrecoder(const SolverFlags& flags);

/** What pim-solve is asked to do. */
struct SolveTask
{
    const ChannelSet& channels;
    const PimProblem& problem; //!< Without its channels.
    const SolveModel& model;
    const SolverFlags& solver;
    std::string mirror;
    bool hasFile;
    bool hasLayout;
};

/** Warns of each flag or attribute that is set, but that the task does not read. */
void WarnOfUnusedSettings(const SolveTask& task);

} // namespace pim

} // namespace ns3

#endif // PIM_SOLVE_SETTINGS_H

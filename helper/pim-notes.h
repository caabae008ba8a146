// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_NOTES_H
#define PIM_NOTES_H

#include "pim-arm.h"

namespace ns3
{

namespace pim
{

/** A comparison that has been run. */
struct Outcome
{
    const PimComparison& settings;
    const Scenario& scenario;
    const std::vector<Arm>& arms;
    const std::vector<Arm>& previews; //!< Of the same arms.
};

/** Finds what a reader must know before quoting a table. It may run a short trial of the baseline.
 */
std::vector<std::string> FindNotes(const Outcome& outcome);

} // namespace pim

} // namespace ns3

#endif // PIM_NOTES_H

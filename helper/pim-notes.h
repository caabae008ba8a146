// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_NOTES_H
#define PIM_NOTES_H

#include "pim-experiment.h"
#include "pim-result.h"

namespace ns3
{

namespace pim
{

/**
 * Finds what a reader must know before quoting a table. It may run a short trial of the baseline.
 * @param arms as DescribeArms returns them
 */
std::vector<std::string> FindNotes(const Experiment& experiment, const Json& arms);

} // namespace pim

} // namespace ns3

#endif // PIM_NOTES_H

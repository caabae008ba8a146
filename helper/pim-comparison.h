// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_COMPARISON_H
#define PIM_COMPARISON_H

#include "pim-arm.h"
#include "pim-notes.h"
#include "pim-result.h"

#include <ostream>

namespace ns3
{

namespace pim
{

/** @return the arms of a comma-separated list, checked against the experiment */
std::vector<std::string> ParseArms(const std::string& list, const Experiment& experiment);

/** @return the arms as pim-compare writes them */
Json DescribeArms(const std::vector<Arm>& arms);

/** Prints the heading and the table of what DescribeArms returned. */
void PrintArms(std::ostream& out, const Experiment& experiment, const Json& arms);

/** Prints what FindNotes returned, below the table. */
void PrintNotes(std::ostream& out, const std::vector<std::string>& notes);

} // namespace pim

} // namespace ns3

#endif // PIM_COMPARISON_H

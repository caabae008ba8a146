// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_COMPARISON_H
#define PIM_COMPARISON_H

#include "pim-arm.h"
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

/** Prints the table of what DescribeArms returned, and what a reader must know of it. */
void PrintArms(std::ostream& out, const Experiment& experiment, const Json& arms);

} // namespace pim

} // namespace ns3

#endif // PIM_COMPARISON_H

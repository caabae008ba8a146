// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TABLE_H
#define PIM_TABLE_H

#include "pim-arm.h"

#include <ostream>

namespace ns3
{

namespace pim
{

/**
 * Prints a heading that says what was built, and a row for each arm. Then it prints the users'
 * table, if HasUserTable.
 */
void PrintTable(std::ostream& out,
                const PimComparison& settings,
                const Scenario& scenario,
                const std::vector<Arm>& arms);

/** Prints only the row for each arm, below the columns' names. */
void PrintArms(std::ostream& out, const std::vector<Arm>& arms);

/** @return whether the users' table is worth printing: with many users, or with files */
bool HasUserTable(const PimComparison& settings, const std::vector<Arm>& arms);

/** Prints the notes that go below it. */
void PrintNotes(std::ostream& out, const std::vector<std::string>& notes);

/** @return a number with so many decimals, or a dash if it is not finite */
std::string FormatFixed(double value, int decimals);

} // namespace pim

} // namespace ns3

#endif // PIM_TABLE_H

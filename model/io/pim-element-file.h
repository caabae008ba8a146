// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ELEMENT_FILE_H
#define PIM_ELEMENT_FILE_H

#include "ns3/pim-element.h"

#include <string>
#include <vector>

namespace ns3
{

namespace pim
{

/**
 * Reads a table of amplitude against phase.
 * @return an element with these amplitudes, or with a response if the table has a limited range
 */
PimElement ReadElementTable(const std::string& path);

/** @return the sentence with which a run says what a table of limited range reaches */
std::string DescribeLimitedTable(const std::string& path, const PimElementResponse& response);

/**
 * @param source a table with a row for each state, a folder with a Touchstone file (.s1p or .ts)
 * for each state, or such files with commas between them
 * @return the states for PimMakeStateResponse, in the order of the rows or of the list. A folder's
 * are sorted by name, with 2 before 10.
 */
std::vector<PimMeasuredState> ReadStates(const std::string& source);

/** @return the files that ReadStates reads, or none for an empty source */
std::vector<std::string> ListStateFiles(const std::string& source);

/**
 * Reads a table with a line for each element of a mirror.
 * @param columns the elements in one row of the mirror
 * @param statesRad the nominal phase of each state that the column `state` may name
 */
PimSetting ReadSetting(const std::string& path,
                       uint32_t rows,
                       uint32_t columns,
                       const std::vector<double>& statesRad);

} // namespace pim

} // namespace ns3

#endif // PIM_ELEMENT_FILE_H

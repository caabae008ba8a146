// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_CSV_WRITER_H
#define PIM_CSV_WRITER_H

#include "pim-export-sink.h"

namespace ns3
{

namespace pim
{

/** @return the cells that open each line of a drop: its number, and its time if it has one */
std::string FormatCsvDropStart(uint64_t drop, std::optional<double> timeS);

/** @return a line for each gain of a drop, each with this start */
std::string FormatCsvDrop(const std::string& start, const std::vector<PimHops>& drop);

/** The plans go to a second file. @param settings the variables that come before the channels */
std::unique_ptr<ExportSink> MakeCsvSink(const std::string& path, const NamedArrays& settings);

} // namespace pim

} // namespace ns3

#endif // PIM_CSV_WRITER_H

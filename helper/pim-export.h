// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_EXPORT_H
#define PIM_EXPORT_H

#include "ns3/nstime.h"

#include <string>
#include <vector>

namespace ns3
{

class PimComparison;
class PimMac;

namespace pim
{

class TrueChannel;

/** How an export ended. */
struct ExportReport
{
    std::string path;
    std::string error; //!< Empty if the file was written.
    double txPowerDbm; //!< With the next, the file's SNR. NaN where powers are only relative.
    double noiseDbm;
};

/**
 * Records a cell's true channels and its plans on disk as they come. Simulator::Destroy puts the
 * file together. An export that fails lets the simulation go on, and Simulator::Destroy throws.
 */
void ExportCell(const std::string& path, PimMac& mac, TrueChannel& trueChannel);

// The functions below are for a comparison, and concern all exports of this simulation.

/** Says when the run will end, so that an export warns only if it will be too large by then. */
void SetExportEnd(Time end);

/** Nothing is recorded or written. */
void CancelExports();

/** Runs the simulation without traffic, and throws if an export of the real run would not fit. */
void ForeseeExports(const PimComparison& settings);

/** Writes the files now, and throws nothing. */
std::vector<ExportReport> FinishExports();

/** Throws the errors, if there are any. @param remark follows them */
void CheckExports(const std::vector<ExportReport>& reports, const std::string& remark = "");

} // namespace pim

} // namespace ns3

#endif // PIM_EXPORT_H

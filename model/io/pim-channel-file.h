// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_CHANNEL_FILE_H
#define PIM_CHANNEL_FILE_H

#include "ns3/pim-matrix.h"

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace ns3
{

namespace pim
{

/** What a channel file holds. Every drop and subband has the same shapes. */
struct ChannelSet
{
    std::vector<std::vector<PimHops>> drops; //!< [drop][subband]
    std::vector<double> timesS;              //!< When each drop begins; empty if not stated.
    std::vector<uint32_t> mirrorElements;    //!< Adds up to N; empty for one mirror.
    std::optional<double> snrDb;             //!< Pmax/σ² of the run that was exported.
    std::optional<double> tuningIntervalS;   //!< Of that run.
};

/** One plan of a simulation, for export. */
struct PlanRecord
{
    double timeS{0};
    std::vector<double> phasesRad;          //!< N
    std::vector<PimMatrix> precoders;       //!< [subband], M×K, scaled to a noise power of 1.
    std::vector<std::vector<double>> sinrs; //!< Predicted and linear, [subband][user].
    std::vector<double> amplitudes{};       //!< Of the N reflection coefficients, or none.
};

/**
 * Reads a .csv, .npz or .mat channel file.
 * @param layout how the file differs from the documented layout, as in "H1=G,H2=Hr'"
 */
ChannelSet ReadChannels(const std::string& path, const std::string& layout = "");

/** Refuses a path that WriteChannels would refuse, so that a run need not be wasted. */
void CheckExportPath(const std::string& path);

/** @return the second file of an export, for its plans, or nothing if its format needs none */
std::string GetPlansPath(const std::string& path);

/**
 * Writes a channel file, whole or not at all. The extension chooses the format.
 * The plans of NAME.csv go to NAME.plans.csv.
 */
void WriteChannels(const std::string& path,
                   const ChannelSet& channels,
                   const std::vector<PlanRecord>& plans = {});

/** Reads a table of amplitude against phase, resampled for PimElement::amplitudes. */
std::vector<double> ReadAmplitudeTable(const std::string& path);

} // namespace pim

} // namespace ns3

#endif // PIM_CHANNEL_FILE_H

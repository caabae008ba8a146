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

/** What was taken from the files, and what was not. */
struct ChannelReport
{
    struct Hop
    {
        std::string name;   //!< H1, H2, Hd or cascade.
        std::string source; //!< The variable or the expression; empty if there is no such hop.
        std::string files;  //!< That it comes from.
        std::string shape;  //!< In one drop and subband.
        double meanGainDb;  //!< The mean power of its entries; not finite if all are 0.
    };

    std::vector<std::string> files;
    std::vector<Hop> hops;
    std::vector<std::string> unused;     //!< Variables of numbers, with their shapes.
    std::vector<std::string> unreadable; //!< The other variables, with what they are.
    std::vector<std::string> warnings;
    bool isCascade{false}; //!< Only the products of H1's rows and H2's columns mean anything.
};

/** What a channel file holds. Every drop and subband has the same shapes. */
struct ChannelSet
{
    std::vector<std::vector<PimHops>> drops; //!< [drop][subband]
    std::vector<double> timesS;              //!< When each drop begins; empty if not stated.
    std::vector<uint32_t> mirrorElements;    //!< Adds up to N; empty for one mirror.
    std::optional<double> snrDb;             //!< Pmax/σ² of the run that was exported.
    std::optional<double> tuningIntervalS;   //!< Of that run.
    uint32_t userAntennas{1}; //!< Each user has so many consecutive rows of H2 and Hd.
    ChannelReport report{};
};

/** One plan of a simulation, for export. A user has a stream for each antenna; some are unused. */
struct PlanRecord
{
    double timeS{0};
    std::vector<double> phasesRad;    //!< N
    std::vector<PimMatrix> precoders; //!< [subband], M×streams, scaled to a noise power of 1.
    std::vector<std::vector<double>> sinrs; //!< Predicted and linear, [subband][stream].
    std::vector<double> amplitudes{};       //!< Of the N reflection coefficients, or none.
};

/** @return the paths between the commas. A comma in the name of a file that exists is kept. */
std::vector<std::string> ListChannelFiles(const std::string& paths);

/**
 * Reads one channel from files of any container. The caller must show the user its report.
 * @param paths with commas between them; a variable of a later file overrides an earlier one
 * @param layout how the file differs from the documented layout, as in "H1=G,H2=Hr'"
 * @param userAntennas of each user, if the file does not say; 0 leaves it to the file, or at 1
 */
ChannelSet ReadChannels(const std::string& paths,
                        const std::string& layout = "",
                        uint32_t userAntennas = 0);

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

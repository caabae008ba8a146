// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// An Experiment's flags. What they leave open is filled in by pim-experiment-resolve.cc.

#include "pim-experiment.h"

#include "pim-defaults.h"

#include "ns3/pim-error.h"
#include "ns3/pim-limits.h"
#include "ns3/string.h"

#include <algorithm>

namespace ns3
{

namespace pim
{
namespace
{

/** An attribute that a flag sets. */
struct FlagAttribute
{
    const char* type;
    const char* attribute;
    const char* flag;
    bool isAlwaysSet; //!< If not, the user may give the attribute in place of the flag.
};

constexpr FlagAttribute FLAG_ATTRIBUTES[] = {
    {"ns3::PimPhy", "SnrDb", "snrDb", true},
    {"ns3::PimPhy", "Bandwidth", "bandwidth", true},
    {"ns3::PimPhy", "Subbands", "subbands", true},
    {"ns3::PimPhy", "Frequency", "frequency", true},
    {"ns3::PimPhy", "BaseStationTxPowerDbm", "txPowerDbm", true},
    {"ns3::PimLinkModel", "Frequency", "frequency", true},
    {"ns3::PimMirror", "Rows", "elements", true},
    {"ns3::PimMirror", "Columns", "elements", true},
    {"ns3::UniformPlanarArray", "NumRows", "antennas", true},
    {"ns3::UniformPlanarArray", "NumColumns", "antennas", true},
    {"ns3::PimController", "Optimizer", "optimizer", true},
    {"ns3::PimController", "Scheduler", "scheduler", true},
    {"ns3::PimFileLinkModel", "FileName", "channels", true},
    {"ns3::PimFileLinkModel", "Layout", "layout", true},
    {"ns3::PimFileLinkModel", "Drop", "drops", true},
    {"ns3::PimFileLinkModel", "TimeSeries", "timeSeries", true},
    {"ns3::PimFileLinkModel", "AbsoluteGains", "noiseDbm", true},
    {"ns3::PimFileLinkModel", "NoisePowerW", "noiseDbm", true},
    {"ns3::PimController", "MinRate", "minRate", false},
    {"ns3::PimController", "Precoder", "precoder", false},
    {"ns3::PimController", "ChannelKnowledge", "knowledge", false},
    {"ns3::PimController", "GroupSize", "groupSize", false},
    {"ns3::PimController", "TuningInterval", "tuningInterval", false},
    {"ns3::PimMirror", "PhaseBits", "bits", false},
    {"ns3::PimMirror", "AmplitudeTable", "amplitudes", false},
    {"ns3::PimMirror", "States", "states", false},
    {"ns3::PimMirror", "Circuit", "circuit", false},
    {"ns3::PimMirror", "Kind", "surface", false},
    {"ns3::PimMirror", "UsersBehind", "usersBehind", false},
    {"ns3::PimMirror", "AmplifierPowerDbm", "amplifierPowerDbm", false},
    {"ns3::PimSpectrumLossModel", "TwoBounces", "twoBounces", false},
    {"ns3::PimController", "Objective", "objective", false},
    {"ns3::PimMmOptimizer", "Method", "optimizer", false},
    {"ns3::PimMmOptimizer", "Starts", "starts", false}};

} // namespace

void
Experiment::AddTo(PimCommandLine& cmd, PimComparison& comparison)
{
    for (const auto& [type, attribute, flag, isAlwaysSet] : FLAG_ATTRIBUTES)
    {
        if (isAlwaysSet)
        {
            cmd.ReserveAttribute(std::string(type) + "::" + attribute, flag);
        }
    }
    cmd.AddChoice("scenario",
                  "The paper's fading without path loss, users behind a building, or 3GPP's cells, "
                  "which have their own duration and threads",
                  scenario,
                  {"paper", "street", "network"});
    cmd.AddChoice("impairments",
                  "What real equipment loses: none, or for network practical, which changes the "
                  "defaults of bits and precoder",
                  impairments,
                  {"none", "practical"});
    cmd.AddCount("sites", "For network, 1, 7 or 19 sites of three cells: 7", sites, 1, 19);
    cmd.AddChoice("environment",
                  "For network, urban microcells or macrocells: UMi",
                  environment,
                  {"UMi", "UMa"});
    cmd.AddNumber("indoorShare", "For network, the share of users indoors: 0.8", indoorShare, 0, 1);
    cmd.AddCount("users",
                 "K: 16 for paper, 8 for street and scene, 10 in each cell of network",
                 users,
                 1,
                 MAX_USERS);
    cmd.AddCount("antennas", "M: 32 for paper, otherwise 16", antennas, 1, MAX_ANTENNAS);
    cmd.AddCount("userAntennas",
                 "R, in a row on each user, or so many consecutive rows of a file's H2 and Hd: 1",
                 userAntennas,
                 1,
                 MAX_USER_ANTENNAS);
    cmd.AddCount(
        "elements",
        "N, over all mirrors: 32 for paper, 1024 for street and each of a scene's mirrors; for "
        "network, of each mirror: 256",
        elements,
        1,
        MAX_ELEMENTS);
    cmd.AddCount("mirrors",
                 "Mirrors that share the elements, or for network the mirrors in each cell: 1",
                 mirrors,
                 1,
                 64);
    cmd.AddCount("subbands",
                 "Parts of the band with a precoder each: 1 for paper, otherwise 4",
                 subbands,
                 1,
                 MAX_SUBBANDS);
    cmd.AddNumber("bandwidth",
                  "5 MHz for paper; otherwise 20 MHz, or 100 MHz from 13 GHz",
                  bandwidthHz,
                  1e3,
                  1e10,
                  "Hz");
    cmd.AddNumber("snrDb",
                  "For paper and files, the transmit power above the noise: 20",
                  snrDb,
                  -300,
                  300,
                  "dB");
    cmd.AddNumber(
        "frequency",
        "For street, network, circuit and states, the carrier: 3.5 GHz; for a scene, its own",
        frequencyHz,
        5e8,
        1e11,
        "Hz");
    cmd.AddNumber("txPowerDbm",
                  "A base station's power, for a file with noiseDbm; for street, network and "
                  "scene: 44, 49 in UMa, or 35 from 13 GHz",
                  txPowerDbm,
                  -100,
                  100,
                  "dBm");
    cmd.AddNumber("noiseDbm",
                  "For a file whose gains include the path loss, the noise at each antenna",
                  noiseDbm,
                  -200,
                  200,
                  "dBm");
    cmd.AddNumber("speed",
                  "For street and network, the users' speed in m/s: walking",
                  speedMps,
                  0,
                  100);
    cmd.AddFiles(
        "channels",
        "A NumPy, MATLAB, HDF5 or CSV file in place of the paper's fading; may be repeated",
        channelsPath);
    cmd.AddText("layout",
                "How that file differs from the documented layout, as in H1=G,H2=Hr'",
                layout);
    cmd.AddSwitch("timeSeries", "Play the file's drops one after the other in one run", timeSeries);
    scene.AddFlags(cmd);
    cmd.AddChoice("link",
                  "shannon for paper without impairments, otherwise mcs",
                  link,
                  {"shannon", "mcs"});
    cmd.AddChoice("scheduler",
                  "Round robin for paper without impairments, otherwise proportional fair",
                  scheduler,
                  {"rr", "pf"});
    cmd.AddChoice("knowledge",
                  "Of the channels: perfect, or with practical impairments estimated",
                  knowledge,
                  {"perfect", "estimated"});
    cmd.AddCount("groupSize",
                 "Elements that share a phase and a pilot: 1, or what the training needs",
                 groupSize,
                 1,
                 MAX_ELEMENTS);
    cmd.AddTime("tuningInterval",
                "How often the mirror is tuned: 10 ms, or what the file says or training needs",
                tuningInterval,
                MicroSeconds(1));
    cmd.AddChoice("objective",
                  "What users, phases and powers are chosen for; minPower meets minRate: sumRate",
                  objective,
                  {"sumRate", "maxMin", "minPower", "efficiency"});
    solver.AddTo(cmd);
    surfaces.AddTo(cmd);
    cmd.AddOutput("export",
                  "Write the channels and plans of the last arm's first drop to this file",
                  exportPath);
    cmd.AddOutput("pcap", "Write each arm's first drop to pcap files with this prefix", pcapPrefix);
    comparison.drops = 0;
    comparison.warmUp = Seconds(-1);
    comparison.AddFlags(cmd);
}

bool
Experiment::IsPaper() const
{
    return !HasGeometry() && !channels;
}

bool
Experiment::IsStreet() const
{
    return scenario == "street";
}

bool
Experiment::IsNetwork() const
{
    return scenario == "network";
}

bool
Experiment::IsTraced() const
{
    return !scene.path.empty();
}

bool
Experiment::HasGeometry() const
{
    return IsStreet() || IsNetwork() || IsTraced();
}

bool
Experiment::HasAbsolutePowers() const
{
    return HasGeometry() || !std::isnan(noiseDbm);
}

bool
Experiment::IsPractical() const
{
    return impairments == "practical";
}

bool
Experiment::HasArm(const std::string& arm) const
{
    return std::find(arms.begin(), arms.end(), arm) != arms.end();
}

uint32_t
Experiment::CountCellElements() const
{
    const bool isDual = GetDefault<StringValue>("ns3::PimMirror", "Polarization") == "Dual";
    return (isDual ? 2 : 1) * (IsNetwork() ? elements * mirrors : elements);
}

bool
Experiment::IsEstimated() const
{
    return knowledge.empty()
               ? GetDefault<StringValue>("ns3::PimController", "ChannelKnowledge") == "Estimated"
               : knowledge == "estimated";
}

void
Experiment::RefuseDoubleSettings(const PimCommandLine& cmd)
{
    for (const auto& [type, attribute, flag, isAlwaysSet] : FLAG_ATTRIBUTES)
    {
        if (cmd.WasGiven(flag) && IsDefaultChanged(TypeId::LookupByName(type), attribute))
        {
            throw PimError("--",
                           flag,
                           " and ",
                           type,
                           "::",
                           attribute,
                           " set the same thing. Give one of them.");
        }
    }
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-experiment.h"

#include "pim-arm.h"
#include "pim-defaults.h"
#include "pim-flag-values.h"
#include "pim-street.h"

#include "ns3/pim-channel-file.h"
#include "ns3/pim-error.h"
#include "ns3/pim-limits.h"
#include "ns3/string.h"

#include <numeric>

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
    {"ns3::PimController", "MinRate", "minRate", false},
    {"ns3::PimController", "Precoder", "precoder", false},
    {"ns3::PimController", "ChannelKnowledge", "knowledge", false},
    {"ns3::PimController", "GroupSize", "groupSize", false},
    {"ns3::PimController", "TuningInterval", "tuningInterval", false},
    {"ns3::PimMirror", "PhaseBits", "bits", false},
    {"ns3::PimMmOptimizer", "Method", "optimizer", false},
    {"ns3::PimMmOptimizer", "Starts", "starts", false},
    {"ns3::PimMmOptimizer", "Threads", "threads", false}};

template <typename Number>
void
FillIn(Number& value, double scenarioValue)
{
    if (value == 0)
    {
        value = scenarioValue;
    }
}

void
Refuse(bool given, const char* flag, const char* reason)
{
    if (given)
    {
        throw PimError("--", flag, " ", reason, " Leave it out.");
    }
}

} // namespace

void
Experiment::AddTo(PimCommandLine& cmd)
{
    for (const auto& [type, attribute, flag, isAlwaysSet] : FLAG_ATTRIBUTES)
    {
        if (isAlwaysSet)
        {
            cmd.ReserveAttribute(std::string(type) + "::" + attribute, flag);
        }
    }
    cmd.AddChoice("scenario",
                  "The paper's fading without path loss, or users behind a building",
                  scenario,
                  {"paper", "street"});
    cmd.AddCount("users", "K: 16 for paper, 8 for street", users, 1, MAX_USERS);
    cmd.AddCount("antennas", "M: 32 for paper, 16 for street", antennas, 1, MAX_ANTENNAS);
    cmd.AddCount("elements",
                 "N, over all mirrors: 32 for paper, 1024 for street",
                 elements,
                 1,
                 MAX_ELEMENTS);
    cmd.AddCount("mirrors", "Mirrors that share the elements: 1", mirrors, 1, 64);
    cmd.AddCount("subbands",
                 "Parts of the band with a precoder each: 1 for paper, 4 for street",
                 subbands,
                 1,
                 MAX_SUBBANDS);
    cmd.AddNumber("bandwidth",
                  "5 MHz for paper; 20 MHz for street, or 100 MHz from 13 GHz",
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
    cmd.AddNumber("frequency", "For street, the carrier: 3.5 GHz", frequencyHz, 5e8, 1e11, "Hz");
    cmd.AddNumber("txPowerDbm",
                  "For street, the base station's power: 44, or 35 from 13 GHz",
                  txPowerDbm,
                  -100,
                  100,
                  "dBm");
    cmd.AddNumber("speed", "For street, the users' speed in m/s: walking", speedMps, 0, 100);
    cmd.AddText("channels",
                "A .csv, .npz or .mat file in place of the paper's fading",
                channelsPath);
    cmd.AddText("layout",
                "How that file differs from the documented layout, as in H1=G,H2=Hr'",
                layout);
    cmd.AddSwitch("timeSeries", "Play the file's drops one after the other in one run", timeSeries);
    cmd.AddChoice("link", "shannon for paper, mcs for street", link, {"shannon", "mcs"});
    cmd.AddChoice("scheduler",
                  "Round robin for paper, proportional fair for street",
                  scheduler,
                  {"rr", "pf"});
    cmd.AddChoice("knowledge", "Of the channels: perfect", knowledge, {"perfect", "estimated"});
    cmd.AddCount("groupSize",
                 "Elements that share a phase and a pilot: 1, or what the street's training needs",
                 groupSize,
                 1,
                 MAX_ELEMENTS);
    cmd.AddTime("tuningInterval",
                "How often the mirror is tuned: 10 ms, or what the file says or training needs",
                tuningInterval,
                MicroSeconds(1));
    solver.AddTo(cmd);
    cmd.AddOutput("export",
                  "Write the channels and plans of the last arm's first drop to this file",
                  exportPath);
    cmd.AddOutput("pcap", "Write each arm's first drop to pcap files with this prefix", pcapPrefix);
}

bool
Experiment::IsPaper() const
{
    return !IsStreet() && !channels;
}

bool
Experiment::IsStreet() const
{
    return scenario == "street";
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

void
Experiment::ResolveFile(uint32_t& drops)
{
    channels.emplace(channelsPath, layout);
    const auto adopt = [this](uint32_t& value, size_t found, const char* flag) {
        if (value != 0 && value != found)
        {
            throw PimError("--",
                           flag,
                           "=",
                           value,
                           " does not match the ",
                           found,
                           " of ",
                           channelsPath,
                           ". Leave it out.");
        }
        value = found;
    };
    const std::vector<uint32_t> sizes = channels->GetMirrorElements();
    adopt(users, channels->GetUserCount(), "users");
    adopt(antennas, channels->GetAntennaCount(), "antennas");
    adopt(elements, std::accumulate(sizes.begin(), sizes.end(), 0U), "elements");
    adopt(mirrors, std::max<size_t>(sizes.size(), 1), "mirrors");
    adopt(subbands, channels->GetSubbands(0).size(), "subbands");
    FillIn(drops, timeSeries ? 1 : channels->GetDropCount());
    Refuse(timeSeries && drops > 1, "drops", "would only repeat the time series.");
    if (drops > channels->GetDropCount())
    {
        throw PimError("--drops=",
                       drops,
                       " is more than ",
                       channelsPath,
                       " holds. Ask for at most ",
                       channels->GetDropCount(),
                       ".");
    }
    if (std::isnan(snrDb) && channels->GetSnrDb())
    {
        snrDb = *channels->GetSnrDb();
    }
    for (const std::string& arm : arms)
    {
        if (FindArmKind(arm).hasMirrors && elements == 0)
        {
            throw PimError(channelsPath,
                           " has no H1 and H2 for the arm \"",
                           arm,
                           "\". Add them, or use --arms=off.");
        }
    }
}

void
Experiment::Resolve(PimComparison& comparison)
{
    arms = ParseArms(comparison.arms);
    duration = comparison.duration;
    // The solver alone takes more than the controller does.
    CheckAgainstAttribute("minRate", solver.minRate, "ns3::PimController::MinRate");
    const bool street = IsStreet();
    const bool file = !channelsPath.empty();
    Refuse(street && file, "channels", "would replace the street's own channels.");
    Refuse(street && !std::isnan(snrDb),
           "snrDb",
           "does not apply to the street, whose power is --txPowerDbm.");
    Refuse(!street && !std::isnan(txPowerDbm), "txPowerDbm", "applies only to --scenario=street.");
    Refuse(!street && frequencyHz != 0, "frequency", "applies only to --scenario=street.");
    Refuse(!street && !std::isnan(speedMps), "speed", "applies only to --scenario=street.");
    Refuse(!file && !layout.empty(), "layout", "applies only to --channels.");
    Refuse(!file && timeSeries, "timeSeries", "applies only to --channels.");
    if (!exportPath.empty())
    {
        CheckExportPath(exportPath);
    }
    if (file)
    {
        ResolveFile(comparison.drops);
    }
    else
    {
        FillIn(elements, street ? 1024 : 32);
    }
    FillIn(users, street ? 8 : 16);
    FillIn(antennas, street ? 16 : 32);
    FillIn(mirrors, 1);
    FillIn(subbands, street ? 4 : 1);
    FillIn(comparison.drops, 5);
    if (street)
    {
        PimStreet defaults;
        FillIn(frequencyHz, defaults.frequencyHz);
        defaults.frequencyHz = frequencyHz;
        FillIn(bandwidthHz, defaults.GetBandwidthHz());
        txPowerDbm = std::isnan(txPowerDbm) ? defaults.GetTxPowerDbm() : txPowerDbm;
        speedMps = std::isnan(speedMps) ? defaults.speedMps : speedMps;
    }
    else
    {
        FillIn(bandwidthHz, 5e6);
        snrDb = std::isnan(snrDb) ? 20 : snrDb;
    }
    link = !link.empty() ? link : street ? "mcs" : "shannon";
    scheduler = !scheduler.empty() ? scheduler : street ? "pf" : "rr";

    if (!file && elements % mirrors != 0)
    {
        throw PimError("--elements=",
                       elements,
                       " cannot be shared equally by --mirrors=",
                       mirrors,
                       ". Give a multiple.");
    }
    if (!solver.weights.empty() && solver.weights.size() != users)
    {
        throw PimError("--weights has ",
                       solver.weights.size(),
                       " numbers. Give one for each of the ",
                       users,
                       " users.");
    }
    const uint64_t entries =
        (uint64_t{elements} * (users + antennas) + uint64_t{users} * antennas) * subbands;
    if (entries > MAX_ENTRIES)
    {
        throw PimError("This channel would have ",
                       entries,
                       " gains, and the limit is ",
                       MAX_ENTRIES,
                       ". Lower --elements, --users, --antennas or --subbands.");
    }
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-experiment.h"

#include "pim-defaults.h"
#include "pim-flag-values.h"
#include "pim-street.h"

#include "ns3/double.h"
#include "ns3/pim-error.h"
#include "ns3/pim-limits.h"
#include "ns3/pim-warning.h"
#include "ns3/string.h"

#include <sstream>

namespace ns3
{

namespace pim
{
namespace
{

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
    m_cmd = &cmd;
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
    cmd.AddCount("drops", "Independent runs of each arm: 5, or the file's", drops, 1, 1000000);
    cmd.AddTime("duration", "Simulated time of each drop", duration, MilliSeconds(1));
    cmd.AddNumber("load",
                  "Payload offered to each user; by default it saturates",
                  loadBps,
                  1,
                  1e12,
                  "bps");
    cmd.AddChoice("traffic", "The downlink flows", traffic, {"udp", "tcp"});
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
Experiment::WasGiven(const std::string& flag) const
{
    return m_cmd && m_cmd->WasGiven(flag);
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

bool
Experiment::HasMinRate() const
{
    return solver.minRate > 0 || GetDefault<DoubleValue>("ns3::PimController", "MinRate") > 0;
}

bool
Experiment::IsZeroForcing() const
{
    return solver.precoder == "zf" &&
           GetDefault<StringValue>("ns3::PimController", "Precoder") == "Zf";
}

Time
Experiment::GetFrameDuration()
{
    return GetDefault<TimeValue>("ns3::PimMac", "FrameDuration");
}

void
Experiment::RefuseOverruledAttributes() const
{
    RefuseOverruled({{"ns3::PimPhy", "SnrDb", "snrDb"},
                     {"ns3::PimPhy", "Bandwidth", "bandwidth"},
                     {"ns3::PimPhy", "Subbands", "subbands"},
                     {"ns3::PimPhy", "Frequency", "frequency"},
                     {"ns3::PimPhy", "BaseStationTxPowerDbm", "txPowerDbm"},
                     {"ns3::PimLinkModel", "Frequency", "frequency"},
                     {"ns3::PimMirror", "Rows", "elements"},
                     {"ns3::PimMirror", "Columns", "elements"},
                     {"ns3::UniformPlanarArray", "NumRows", "antennas"},
                     {"ns3::UniformPlanarArray", "NumColumns", "antennas"},
                     {"ns3::PimController", "MirrorMode", "arms"},
                     {"ns3::PimController", "Optimizer", "optimizer"},
                     {"ns3::PimController", "Scheduler", "scheduler"},
                     {"ns3::PimFileLinkModel", "FileName", "channels"},
                     {"ns3::PimFileLinkModel", "Layout", "layout"},
                     {"ns3::PimFileLinkModel", "Drop", "drops"},
                     {"ns3::PimFileLinkModel", "TimeSeries", "timeSeries"}});
    // These it sets only when asked to.
    const OwnAttribute twins[] = {{"ns3::PimController", "MinRate", "minRate"},
                                  {"ns3::PimController", "Precoder", "precoder"},
                                  {"ns3::PimController", "ChannelKnowledge", "knowledge"},
                                  {"ns3::PimController", "GroupSize", "groupSize"},
                                  {"ns3::PimController", "TuningInterval", "tuningInterval"},
                                  {"ns3::PimMirror", "PhaseBits", "bits"},
                                  {"ns3::PimMmOptimizer", "Method", "optimizer"},
                                  {"ns3::PimMmOptimizer", "Starts", "starts"},
                                  {"ns3::PimMmOptimizer", "Threads", "threads"}};
    for (const auto& [type, attribute, flag] : twins)
    {
        if (WasGiven(flag) && IsDefaultChanged(TypeId::LookupByName(type), attribute))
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
Experiment::ResolveFile()
{
    if (!channels)
    {
        channels = std::make_shared<ChannelSet>(ReadChannels(channelsPath, layout));
    }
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
    const PimHops& hops = channels->drops.front().front();
    const bool direct = hops.h1.IsEmpty();
    adopt(users, (direct ? hops.hd : hops.h2).GetRows(), "users");
    adopt(antennas, (direct ? hops.hd : hops.h1).GetColumns(), "antennas");
    adopt(elements, hops.h1.GetRows(), "elements");
    adopt(mirrors, std::max<size_t>(channels->mirrorElements.size(), 1), "mirrors");
    adopt(subbands, channels->drops.front().size(), "subbands");
    FillIn(drops, timeSeries ? 1 : channels->drops.size());
    Refuse(timeSeries && drops > 1, "drops", "would only repeat the time series.");
    if (drops > channels->drops.size())
    {
        throw PimError("--drops=",
                       drops,
                       " is more than ",
                       channelsPath,
                       " holds. Ask for at most ",
                       channels->drops.size(),
                       ".");
    }
    if (std::isnan(snrDb) && channels->snrDb)
    {
        snrDb = *channels->snrDb;
    }
}

void
Experiment::Resolve()
{
    RefuseOverruledAttributes();
    // The solver alone takes more than the controller does.
    CheckAgainstAttribute("minRate", solver.minRate, "ns3::PimController::MinRate");
    const bool street = IsStreet();
    const bool file = channels || !channelsPath.empty();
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
        ResolveFile();
    }
    else
    {
        FillIn(elements, street ? 1024 : 32);
    }
    FillIn(users, street ? 8 : 16);
    FillIn(antennas, street ? 16 : 32);
    FillIn(mirrors, 1);
    FillIn(subbands, street ? 4 : 1);
    FillIn(drops, 5);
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
    if (const Time frame = GetFrameDuration(); duration.GetTimeStep() % frame.GetTimeStep() != 0)
    {
        throw PimError("--duration=",
                       duration.GetSeconds(),
                       " would cut off a frame. Give a multiple of ",
                       frame.GetSeconds(),
                       " s.");
    }
    if (const double packets = loadBps * duration.GetSeconds() / (8 * 1400);
        loadBps > 0 && packets < 20)
    {
        Warn("Each user is offered only ",
             packets,
             " packets, too few to measure a throughput. Raise --duration or --load.");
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

std::string
Experiment::Describe() const
{
    std::ostringstream text;
    text << (channels ? channelsPath : scenario) << ": K=" << users << ", M=" << antennas
         << ", N=" << elements << ", ";
    if (IsStreet())
    {
        text << frequencyHz / 1e9 << " GHz, " << txPowerDbm << " dBm, ";
    }
    else
    {
        text << snrDb << " dB, ";
    }
    text << bandwidthHz / 1e6 << " MHz, " << link << " link, ";
    if (loadBps > 0)
    {
        text << loadBps / 1e6 << " Mbit/s of " << traffic << " each, ";
    }
    else
    {
        text << "saturating " << traffic << ", ";
    }
    text << drops << (drops == 1 ? " drop of " : " drops of ") << duration.GetSeconds() << " s";
    return text.str();
}

std::string
Experiment::DescribeControl() const
{
    std::ostringstream text;
    text << (scheduler == "pf" ? "proportional fair, " : "round robin, ")
         << (IsZeroForcing() ? "zero forcing, " : "WMMSE, ")
         << (IsEstimated() ? "channels estimated from pilots" : "channels known for free");
    if (const Time delay = GetDefault<TimeValue>("ns3::PimController", "EstimationDelay");
        !delay.IsZero())
    {
        text << " and " << delay.GetSeconds() * 1e3 << " ms late";
    }
    if (!chosenTraining.empty())
    {
        text << "; chosen so that training fits:" << chosenTraining;
    }
    return text.str();
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-cell-facts.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/pim-compat.h"
#include "ns3/pim-file-link-model.h"
#include "ns3/pim-mac.h"
#include "ns3/pim-net-device.h"
#include "ns3/pim-phy.h"
#include "ns3/pim-text.h"
#include "ns3/pim-true-channel.h"
#include "ns3/pointer.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <cmath>
#include <iterator>
#include <set>
#include <sstream>

namespace ns3
{

namespace pim
{
namespace
{

template <typename Value>
Value
Read(const Object& object, const char* attribute)
{
    Value value;
    object.GetAttribute(attribute, value);
    return value;
}

template <typename Get>
std::string
DescribeNumbers(const std::vector<CellFacts>& cells, Get get, double unit = 1)
{
    std::set<double> values;
    for (const CellFacts& cell : cells)
    {
        values.insert(std::invoke(get, cell) / unit);
    }
    return DescribeRange(*values.begin(), *values.rbegin());
}

template <typename Get>
std::string
DescribeWords(const std::vector<CellFacts>& cells, Get get)
{
    std::set<std::string> words;
    for (const CellFacts& cell : cells)
    {
        words.insert(get(cell));
    }
    return Join(std::vector<std::string>(words.begin(), words.end()), " or ");
}

std::string
DescribePercent(const std::vector<CellFacts>& cells, double CellFacts::*share)
{
    return DescribeNumbers(
               cells,
               [share](const CellFacts& cell) { return std::round(1000 * cell.*share) / 10; }) +
           "%";
}

template <typename Predicate>
std::vector<CellFacts>
SelectCells(const std::vector<CellFacts>& cells, Predicate predicate)
{
    std::vector<CellFacts> selected;
    std::copy_if(cells.begin(), cells.end(), std::back_inserter(selected), predicate);
    return selected;
}

std::string
DescribeTransmitters(const std::vector<CellFacts>& cells)
{
    std::vector<std::string> parts;
    const auto addPair = [&](const char* name, double CellFacts::*down, double CellFacts::*up) {
        if (AnyCell(cells, down) || AnyCell(cells, up))
        {
            parts.push_back(name + DescribePercent(cells, down) + " down and " +
                            DescribePercent(cells, up) + " up");
        }
    };
    addPair("overhead ", &CellFacts::downlinkOverhead, &CellFacts::uplinkOverhead);
    addPair("EVM ", &CellFacts::baseStationEvm, &CellFacts::userEvm);
    if (AnyCell(cells, &CellFacts::rfChainPowerW) && AnyCell(cells, &CellFacts::hasAbsolutePowers))
    {
        parts.push_back(DescribeNumbers(cells, &CellFacts::rfChainPowerW) + " W for each RF chain");
    }
    return parts.empty() ? "" : "\n" + Join(parts, ", ");
}

/** @param cells that have mirrors */
std::string
DescribeElements(const std::vector<CellFacts>& cells)
{
    if (!AnyCell(cells, &CellFacts::phaseBits) && !AnyCell(cells, &CellFacts::reflectionLossDb))
    {
        return "";
    }
    std::string text = "\n" + DescribeWords(cells, [](const CellFacts& cell) {
                           const bool hasStates =
                               cell.hardware.find("states from ") != std::string::npos;
                           return (cell.phaseBits > 0 ? std::to_string(cell.phaseBits) + "-bit"
                                   : hasStates        ? "listed"
                                                      : "continuous") +
                                  " phases";
                       });
    text += ", reflection loss " + DescribeNumbers(cells, &CellFacts::reflectionLossDb) + " dB";
    if (const auto tiled =
            SelectCells(cells, [](const CellFacts& cell) { return cell.groupSize > 1; });
        !tiled.empty())
    {
        text +=
            (AnyCell(tiled, &CellFacts::hasColumnTiles) ? ", column tiles of " : ", tiles of ") +
            DescribeNumbers(tiled, &CellFacts::groupSize) + " elements";
    }
    const std::string intervalMs = DescribeNumbers(cells, [](const CellFacts& cell) {
        return cell.tuningInterval.GetSeconds() * 1e3;
    });
    return text + (intervalMs == "0" ? "" : ", tuned every " + intervalMs + " ms");
}

std::string
DescribeKind(const PimMirror& mirror)
{
    const auto get = [&mirror](const char* attribute) {
        const double value = Read<DoubleValue>(mirror, attribute).Get();
        return DescribeRange(value, value);
    };
    const std::string amplifiers = get("AmplifierPowerDbm") + " dBm, gain up to " +
                                   get("AmplifierMaxGainDb") + " dB, noise figure " +
                                   get("AmplifierNoiseFigureDb") + " dB";
    switch (mirror.GetKind())
    {
    case PimSurfaceKind::STAR_COUPLED:
        return "STAR with coupled phases";
    case PimSurfaceKind::STAR_INDEPENDENT:
        return "STAR with independent phases";
    case PimSurfaceKind::STAR_SWITCHED:
        return "STAR with switched elements";
    case PimSurfaceKind::ACTIVE:
        return "active: " + amplifiers;
    case PimSurfaceKind::ACTIVE_COMMON:
        return "active with one gain for all elements: " + amplifiers;
    default:
        return "";
    }
}

std::string
DescribeResponse(const PimMirror& mirror)
{
    for (const auto& [attribute, what] :
         {std::pair{"AmplitudeTable", "amplitudes from "}, {"States", "states from "}})
    {
        if (const std::string source = Read<StringValue>(mirror, attribute).Get(); !source.empty())
        {
            return what + source;
        }
    }
    return Read<BooleanValue>(mirror, "Circuit").Get() ? "circuit elements"
           : mirror.GetElement().response              ? "elements of the scenario's own"
                                                       : "";
}

/** @return nothing unless the elements may depend on it */
std::string
DescribeCarrier(const PimMirror& mirror, double frequencyHz)
{
    return Read<BooleanValue>(mirror, "Circuit").Get() ||
                   !Read<StringValue>(mirror, "States").Get().empty()
               ? "carrier " + DescribeRange(frequencyHz / 1e9, frequencyHz / 1e9) + " GHz"
               : "";
}

/** @return the parts that are not empty */
std::string
JoinGiven(std::vector<std::string> parts)
{
    parts.erase(std::remove(parts.begin(), parts.end(), ""), parts.end());
    return Join(parts, "; ");
}

bool
HasOwnBudget(const PimRelay& relay)
{
    return Read<StringValue>(relay, "PowerBudget").Get() == "Own";
}

std::string
DescribeRelay(const PimRelay& relay)
{
    const auto get = [&relay](const char* attribute) {
        return Read<DoubleValue>(relay, attribute).Get();
    };
    std::ostringstream text;
    text << "half duplex, one antenna of " << get("AntennaGainDb") << " dBi, noise figure "
         << get("NoiseFigureDb") << " dB, ";
    if (get("FirstHopShare") > 0)
    {
        text << "first hop " << 100 * get("FirstHopShare") << "% of the time, ";
    }
    if (HasOwnBudget(relay))
    {
        text << get("TxPowerDbm") << " dBm of its own";
    }
    else
    {
        text << "shares the base station's power";
    }
    return text.str();
}

/** @return a line with what some cells have in a member, or nothing */
std::string
DescribeText(const std::vector<CellFacts>& cells, const char* title, std::string CellFacts::*text)
{
    const auto described =
        SelectCells(cells, [text](const CellFacts& cell) { return !(cell.*text).empty(); });
    return described.empty() ? "" : title + DescribeWords(described, std::mem_fn(text));
}

} // namespace

CellFacts::CellFacts(const PimNetDevice& baseStation)
{
    const PimMac& mac = *baseStation.GetMac();
    const CellSetup& cell = *mac.GetCell();
    users = cell.users.GetN();
    antennas = cell.array ? CountAntennas(*cell.array) : 1;
    userAntennas = cell.userAntennas;
    for (const Ptr<PimMirror>& mirror : cell.mirrors)
    {
        if (!mirror->GetObject<PimRelay>())
        {
            ++mirrors;
            elements += mirror->GetElementCount();
            addsPower = addsPower || (mirror->IsActive() && mirror->IsEnabled());
        }
    }
    for (const Ptr<PimRelay>& own : mac.GetRelays())
    {
        relay = relays++ == 0 ? DescribeRelay(*own) : relay;
        addsPower = addsPower || HasOwnBudget(*own);
    }
    frequencyHz = GetMiddleHz(cell.frequenciesHz);
    bandwidthHz = cell.bandwidthHz;
    frame = Read<TimeValue>(mac, "FrameDuration").Get();
    fixedUplinkShare = Read<DoubleValue>(mac, "FixedUplinkShare").Get();

    const PimPhy& phy = *baseStation.GetPhy();
    const auto lossModel = DynamicCast<PimChannel>(phy.GetChannel())->GetLossModel();
    const auto model = lossModel->GetLinkModel();
    channelId = phy.GetChannel()->GetId();
    linkModel = model->GetInstanceTypeId().GetName();
    hasGeometry = model->HasGeometry();
    hasAbsolutePowers = HasAbsolutePowers(*model);
    powerDb = Read<DoubleValue>(phy, hasAbsolutePowers ? "BaseStationTxPowerDbm" : "SnrDb").Get();

    const auto rates = Read<PointerValue>(mac, "RateModel").Get<PimRateModel>();
    rateModel = rates->GetInstanceTypeId().GetName();
    if (rateModel == "ns3::PimMcsRateModel")
    {
        topMcs = rates->SelectFormat({INFINITY}, 1).index;
    }

    const PimController& controller = *mac.GetController();
    scheduler =
        Read<PointerValue>(controller, "Scheduler").GetObject()->GetInstanceTypeId().GetName();
    mirrorMode = Read<StringValue>(controller, "MirrorMode").Get();
    objective = Read<StringValue>(controller, "Objective").Get();
    isZeroForcing = Read<StringValue>(controller, "Precoder").Get() == "Zf";
    isEstimated = Read<StringValue>(controller, "ChannelKnowledge").Get() == "Estimated";
    const std::string minRates = Read<StringValue>(controller, "MinRates").Get();
    hasMinRate = minRates.empty() ? Read<DoubleValue>(controller, "MinRate").Get() > 0
                                  : minRates.find_first_not_of("0,") != std::string::npos;
    estimationDelay = Read<TimeValue>(controller, "EstimationDelay").Get();
    averagingWindow = Read<TimeValue>(controller, "AveragingWindow").Get();
    tuningInterval = Read<TimeValue>(controller, "TuningInterval").Get();
    groupSize = Read<UintegerValue>(controller, "GroupSize").Get();
    hasColumnTiles = Read<BooleanValue>(controller, "ColumnTiles").Get();

    downlinkOverhead = 1 - phy.GetDataShare(false);
    uplinkOverhead = 1 - phy.GetDataShare(true);
    baseStationEvm = phy.GetEvm(false);
    userEvm = phy.GetEvm(true);
    rfChainPowerW = Read<DoubleValue>(phy, "RfChainPowerW").Get();
    if (mirrors > 0)
    {
        const PimMirror& first = *cell.mirrors.front();
        const bool bouncesTwice = mirrors > 1 && Read<BooleanValue>(*lossModel, "TwoBounces").Get();
        hardware = JoinGiven({DescribeKind(first),
                              DescribeResponse(first),
                              hasGeometry ? "" : DescribeCarrier(first, frequencyHz),
                              bouncesTwice ? "paths over two in a row" : ""});
        phaseBits = Read<UintegerValue>(first, "PhaseBits").Get();
        reflectionLossDb = Read<DoubleValue>(first, "ReflectionLossDb").Get();
    }
}

bool
CellFacts::IsRoundRobin() const
{
    return scheduler == "ns3::PimRoundRobinScheduler";
}

bool
CellFacts::IsProportionalFair() const
{
    return scheduler == "ns3::PimProportionalFairScheduler";
}

bool
CellFacts::SeeksSumRate() const
{
    return objective == "SumRate";
}

std::string
DescribeRange(double least, double most)
{
    std::ostringstream text;
    text.precision(7); // Enough for every count of elements.
    text << least;
    if (most != least)
    {
        text << " to " << most;
    }
    return text.str();
}

std::string
DescribeSize(const std::vector<CellFacts>& cells)
{
    const bool several =
        AnyCell(cells, [](const CellFacts& cell) { return cell.userAntennas > 1; });
    return "K=" + DescribeNumbers(cells, &CellFacts::users) +
           ", M=" + DescribeNumbers(cells, &CellFacts::antennas) +
           (several ? ", R=" + DescribeNumbers(cells, &CellFacts::userAntennas) +
                          " antennas at each user"
                    : "");
}

std::string
DescribeMirrors(const std::vector<CellFacts>& cells)
{
    const bool several = AnyCell(cells, [](const CellFacts& cell) { return cell.mirrors > 1; });
    return "N=" + DescribeNumbers(cells, &CellFacts::elements) +
           (several ? " in " + DescribeNumbers(cells, &CellFacts::mirrors) + " mirrors" : "");
}

std::string
DescribeRadio(const std::vector<CellFacts>& cells)
{
    const std::string power = DescribeNumbers(cells, &CellFacts::powerDb);
    return (AnyCell(cells, &CellFacts::hasGeometry)
                ? DescribeNumbers(cells, &CellFacts::frequencyHz, 1e9) + " GHz, "
                : "") +
           power + (AnyCell(cells, &CellFacts::hasAbsolutePowers) ? " dBm, " : " dB, ") +
           DescribeNumbers(cells, &CellFacts::bandwidthHz, 1e6) + " MHz, " +
           DescribeWords(cells, [](const CellFacts& cell) {
               return cell.topMcs                                    ? "mcs link"
                      : cell.rateModel == "ns3::PimShannonRateModel" ? "shannon link"
                                                                     : cell.rateModel;
           });
}

std::string
DescribeControl(const std::vector<CellFacts>& cells)
{
    const auto getScheduler = [](const CellFacts& cell) {
        return cell.objective == "MaxMin"       ? "max-min rate"
               : cell.objective == "MinPower"   ? "least power for the minimum rates"
               : cell.objective == "Efficiency" ? "most bits for each joule"
               : cell.IsProportionalFair()      ? "proportional fair"
               : cell.IsRoundRobin()            ? "round robin"
                                                : cell.scheduler;
    };
    const auto getPrecoder = [](const CellFacts& cell) {
        return cell.isZeroForcing ? "zero forcing" : "WMMSE";
    };
    const auto getKnowledge = [](const CellFacts& cell) {
        return cell.isEstimated ? "estimated from pilots" : "known for free";
    };
    const std::string delayMs = DescribeNumbers(cells, [](const CellFacts& cell) {
        return cell.estimationDelay.GetSeconds() * 1e3;
    });
    return DescribeWords(cells, getScheduler) + ", " + DescribeWords(cells, getPrecoder) +
           ", channels " + DescribeWords(cells, getKnowledge) +
           (delayMs == "0" ? "" : " and " + delayMs + " ms late");
}

std::string
DescribeImpairments(const std::vector<CellFacts>& cells)
{
    const std::string split = AnyCell(cells, &CellFacts::fixedUplinkShare)
                                  ? "\nfixed TDD split: the last " +
                                        DescribePercent(cells, &CellFacts::fixedUplinkShare) +
                                        " of every frame is uplink, with power control"
                                  : "";
    return split + DescribeTransmitters(cells) +
           DescribeElements(
               SelectCells(cells, [](const CellFacts& cell) { return cell.mirrors > 0; })) +
           DescribeText(cells, "\nmirrors: ", &CellFacts::hardware) +
           DescribeText(cells, "\nrelay: ", &CellFacts::relay);
}

} // namespace pim

} // namespace ns3

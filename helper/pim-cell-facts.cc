// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-cell-facts.h"

#include "ns3/double.h"
#include "ns3/pim-compat.h"
#include "ns3/pim-link-model.h"
#include "ns3/pim-mac.h"
#include "ns3/pim-net-device.h"
#include "ns3/pim-phy.h"
#include "ns3/pim-text.h"
#include "ns3/pim-true-channel.h"
#include "ns3/pointer.h"
#include "ns3/string.h"

#include <cmath>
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

} // namespace

CellFacts::CellFacts(const PimNetDevice& baseStation)
{
    const PimMac& mac = *baseStation.GetMac();
    const CellSetup& cell = *mac.GetCell();
    users = cell.users.GetN();
    antennas = cell.array ? CountAntennas(*cell.array) : 1;
    mirrors = cell.mirrors.size();
    for (const Ptr<PimMirror>& mirror : cell.mirrors)
    {
        elements += mirror->GetElementCount();
    }
    frequencyHz = GetMiddleHz(cell.frequenciesHz);
    bandwidthHz = cell.bandwidthHz;
    frame = Read<TimeValue>(mac, "FrameDuration").Get();

    const PimPhy& phy = *baseStation.GetPhy();
    const auto model = DynamicCast<PimChannel>(phy.GetChannel())->GetLossModel()->GetLinkModel();
    channelId = phy.GetChannel()->GetId();
    linkModel = model->GetInstanceTypeId().GetName();
    hasGeometry = model->HasGeometry();
    powerDb = Read<DoubleValue>(phy, hasGeometry ? "BaseStationTxPowerDbm" : "SnrDb").Get();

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
    isZeroForcing = Read<StringValue>(controller, "Precoder").Get() == "Zf";
    isEstimated = Read<StringValue>(controller, "ChannelKnowledge").Get() == "Estimated";
    const std::string minRates = Read<StringValue>(controller, "MinRates").Get();
    hasMinRate = minRates.empty() ? Read<DoubleValue>(controller, "MinRate").Get() > 0
                                  : minRates.find_first_not_of("0,") != std::string::npos;
    estimationDelay = Read<TimeValue>(controller, "EstimationDelay").Get();
    averagingWindow = Read<TimeValue>(controller, "AveragingWindow").Get();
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
    return "K=" + DescribeNumbers(cells, &CellFacts::users) +
           ", M=" + DescribeNumbers(cells, &CellFacts::antennas);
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
                ? DescribeNumbers(cells, &CellFacts::frequencyHz, 1e9) + " GHz, " + power + " dBm, "
                : power + " dB, ") +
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
        return cell.IsProportionalFair() ? "proportional fair"
               : cell.IsRoundRobin()     ? "round robin"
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

} // namespace pim

} // namespace ns3

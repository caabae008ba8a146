// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Stock LTE over a blocked link, with the mirror off and on. One setting serves both carriers. UDP
// flows both ways, and the power that each PHY traces is held against a link budget from the
// channel's gain.
//
//              mirror
//             /      `-.
//            /  +----+  `-.
//     eNodeB    |    |     UE
//               +----+

#include "ns3/building.h"
#include "ns3/buildings-channel-condition-model.h"
#include "ns3/core-module.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/lte-enb-net-device.h"
#include "ns3/lte-enb-phy.h"
#include "ns3/lte-helper.h"
#include "ns3/lte-ue-net-device.h"
#include "ns3/lte-ue-phy.h"
#include "ns3/mobility-helper.h"
#include "ns3/on-off-helper.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/packet-sink.h"
#include "ns3/pim-module.h"
#include "ns3/point-to-point-epc-helper.h"
#include "ns3/radio-environment-map-helper.h"

#include <cstdio>
#include <iostream>
#include <nlohmann/json.hpp>
#include <numeric>

using namespace ns3;

namespace
{

// ns-3's default carriers, and its 25 resource blocks of 12 subcarriers.
constexpr double DOWNLINK_HZ = 2120e6;
constexpr double UPLINK_HZ = 1930e6;
constexpr double MIDDLE_HZ = (DOWNLINK_HZ + UPLINK_HZ) / 2; // The mirror is made for it.
constexpr double SUBCARRIERS = 300;
constexpr double BANDWIDTH_HZ = SUBCARRIERS * 15e3;
constexpr double ENB_POWER_DBM = 30;
constexpr double UE_POWER_DBM = 23;
constexpr double START_S = 0.2; // The UE has attached by then.

struct Settings
{
    double distanceM{200};
    double blockageLossDb{35};
    uint32_t rows{32};
    uint32_t columns{32};
    Time duration{MilliSeconds(300)};
    PimRayScene scene; //!< If it has a path, it takes the place of the building.
    std::string map;   //!< If it is set, the run draws a map and nothing else.
};

/** What is measured of the flow from one node to the other. */
struct Direction
{
    const char* name;
    Ptr<PacketSink> sink{};
    std::vector<double> tracedW{};
    double budgetDbm{0};
};

/** The UE reports the power of one subcarrier. */
void
NoteRsrp(Direction* downlink, uint16_t, uint16_t, double rsrpW, double, uint8_t)
{
    if (Simulator::Now() > Seconds(START_S))
    {
        downlink->tracedW.push_back(rsrpW * SUBCARRIERS);
    }
}

/** The eNodeB reports the SINR of the sounding signal, which meets only thermal noise here. */
void
NoteSounding(Direction* uplink, double noiseFigureDb, uint16_t, uint16_t, double sinr, uint8_t)
{
    if (Simulator::Now() > Seconds(START_S))
    {
        uplink->tracedW.push_back(sinr * BANDWIDTH_HZ *
                                  std::pow(10, (noiseFigureDb - 174 - 30) / 10));
    }
}

Ptr<PacketSink>
StartFlow(Ptr<Node> from, Ptr<Node> to, Ipv4Address address, double startS)
{
    const InetSocketAddress port(address, 9000);
    OnOffHelper source("ns3::UdpSocketFactory", port);
    source.SetConstantRate(DataRate("20Mbps"), 1400);
    source.Install(from).Start(Seconds(startS));
    return DynamicCast<PacketSink>(
        PacketSinkHelper("ns3::UdpSocketFactory", port).Install(to).Get(0));
}

/** @return the channel's mean power gain between the two nodes, over a carrier's band */
double
GetGainDb(const PimHelper& pim, const NodeContainer& nodes, double carrierHz)
{
    constexpr int SAMPLES = 25;
    double sum = 0;
    for (int sample = 0; sample < SAMPLES; ++sample)
    {
        const double hz = carrierHz + BANDWIDTH_HZ * ((sample + 0.5) / SAMPLES - 0.5);
        const PimChannelProbe probe(pim.GetChannel(), nodes.Get(0), nodes.Get(1), {hz});
        sum += std::norm(probe.GetGains()[0](0, 0));
    }
    return 10 * std::log10(sum / SAMPLES);
}

/** LTE's own map of the downlink's SINR, on a grid of 21 x 21 places that includes the UE's. It
 * ends the run. */
Ptr<RadioEnvironmentMapHelper>
StartMap(const Settings& settings, Ptr<SpectrumChannel> downlink)
{
    const auto map = CreateObject<RadioEnvironmentMapHelper>();
    map->SetAttribute("Channel", PointerValue(downlink));
    map->SetAttribute("OutputFile", StringValue(settings.map));
    map->SetAttribute("Z", DoubleValue(1.5));
    for (const auto& [axis, middleM] : {std::pair{std::string("X"), settings.distanceM}, {"Y", 0}})
    {
        map->SetAttribute(axis + "Min", DoubleValue(middleM - 0.3 * settings.distanceM));
        map->SetAttribute(axis + "Max", DoubleValue(middleM + 0.3 * settings.distanceM));
        map->SetAttribute(axis + "Res", UintegerValue(21));
    }
    map->Install();
    return map;
}

/** Puts a building between the two nodes, and a mirror beside it. */
void
BuildStreet(const Settings& settings, PimHelper& pim, const NodeContainer& nodes, Ptr<Node> wall)
{
    const double d = settings.distanceM;
    const auto positions = CreateObject<ListPositionAllocator>();
    positions->Add(Vector(0, 0, 3));
    positions->Add(Vector(d, 0, 1.5));
    positions->Add(Vector(0.3 * d, 0.4 * d, 3));
    MobilityHelper mobility;
    mobility.SetPositionAllocator(positions);
    mobility.Install(NodeContainer(nodes, wall));
    CreateObject<Building>()->SetBoundaries({0.4 * d, 0.6 * d, -0.1 * d, 0.1 * d, 0, 10});
    pim.SetLinkModel("ns3::PimGeometricLinkModel",
                     "Frequency",
                     DoubleValue(MIDDLE_HZ),
                     "ChannelConditionModel",
                     PointerValue(CreateObject<BuildingsChannelConditionModel>()),
                     "BlockageLossDb",
                     DoubleValue(settings.blockageLossDb));
    pim.InstallMirror(wall, "Normal", VectorValue({0, -1, 0}));
}

std::vector<Direction>
Run(const Settings& settings, bool mirrorOn, nlohmann::ordered_json& arm)
{
    const NodeContainer nodes(2);
    const auto wall = CreateObject<Node>();
    PimHelper pim;
    pim.SetMirrorAttribute("Rows", UintegerValue(settings.rows));
    pim.SetMirrorAttribute("Columns", UintegerValue(settings.columns));
    if (settings.scene.path.empty())
    {
        BuildStreet(settings, pim, nodes, wall);
    }
    else
    {
        settings.scene.Install(pim, nodes.Get(0), nodes.Get(1), wall);
    }
    const auto mirror = wall->GetObject<PimMirror>();
    mirror->SetEnabled(mirrorOn);

    const Ptr<Node> enb = nodes.Get(0);
    const Ptr<Node> ue = nodes.Get(1);
    const auto lte = CreateObject<LteHelper>();
    // These three lines are all that LTE needs of the mirror.
    lte->SetPathlossModelType(PimSpectrumLossModel::GetTypeId());
    lte->SetPathlossModelAttribute("Source", PointerValue(pim.GetChannel()->GetLossModel()));
    pim.InstallLink(enb, ue, wall, {DOWNLINK_HZ, UPLINK_HZ});

    // Power control would spend the mirror's gain on a lower transmit power.
    Config::SetDefault("ns3::LteUePhy::EnableUplinkPowerControl", BooleanValue(false));
    Config::SetDefault("ns3::LteUePhy::TxPower", DoubleValue(UE_POWER_DBM));
    Config::SetDefault("ns3::LteEnbPhy::TxPower", DoubleValue(ENB_POWER_DBM));
    const auto epc = CreateObject<PointToPointEpcHelper>();
    lte->SetEpcHelper(epc);
    const NetDeviceContainer enbDevice = lte->InstallEnbDevice(enb);
    const NetDeviceContainer ueDevice = lte->InstallUeDevice(ue);
    InternetStackHelper().Install(ue);
    const Ipv4Address address = epc->AssignUeIpv4Address(ueDevice).GetAddress(0);
    const Ipv4Address gateway = epc->GetUeDefaultGatewayAddress();
    Ipv4StaticRoutingHelper().GetStaticRouting(ue->GetObject<Ipv4>())->SetDefaultRoute(gateway, 1);
    lte->Attach(ueDevice.Get(0), enbDevice.Get(0));
    lte->AssignStreams(NetDeviceContainer(enbDevice, ueDevice), 100);

    Direction downlink{"downlink", StartFlow(epc->GetPgwNode(), ue, address, START_S)};
    Direction uplink{"uplink", StartFlow(ue, epc->GetPgwNode(), gateway, START_S + 1e-3)};
    const auto uePhy = DynamicCast<LteUeNetDevice>(ueDevice.Get(0))->GetPhy();
    const auto enbPhy = DynamicCast<LteEnbNetDevice>(enbDevice.Get(0))->GetPhy();
    uePhy->TraceConnectWithoutContext("ReportCurrentCellRsrpSinr",
                                      MakeBoundCallback(&NoteRsrp, &downlink));
    enbPhy->TraceConnectWithoutContext(
        "ReportUeSinr",
        MakeBoundCallback(&NoteSounding, &uplink, enbPhy->GetNoiseFigure()));

    const auto map =
        settings.map.empty() ? nullptr : StartMap(settings, lte->GetDownlinkSpectrumChannel());

    pim.AssignStreams({}, 0);
    Simulator::Stop(Seconds(START_S) + settings.duration);
    Simulator::Run();
    arm["phasesRad"] = mirror->GetState()->phasesRad;
    downlink.budgetDbm = ENB_POWER_DBM + GetGainDb(pim, nodes, DOWNLINK_HZ);
    uplink.budgetDbm = UE_POWER_DBM + GetGainDb(pim, nodes, UPLINK_HZ);
    lte->Dispose();
    epc->Dispose();
    Simulator::Destroy();
    return {downlink, uplink};
}

} // namespace

int
main(int argc, char* argv[])
{
    Settings settings;
    std::string output;
    std::string map;
    PimCommandLine cmd(__FILE__, "Stock LTE over a blocked link, with the mirror off and on.");
    cmd.AddNumber("distance", "Between the two nodes", settings.distanceM, 5, 1e4, "m");
    cmd.AddNumber("blockageLossDb",
                  "The building's loss on the direct path",
                  settings.blockageLossDb,
                  0,
                  200,
                  "dB");
    cmd.AddCount("rows", "Rows of the mirror", settings.rows, 1, 256);
    cmd.AddCount("columns", "Columns of the mirror", settings.columns, 1, 256);
    cmd.AddTime("duration", "How long the traffic runs", settings.duration, MilliSeconds(100));
    cmd.AddOutput("output", "The JSON file to write", output);
    cmd.AddOutput("map", "A file for LTE's radio map around the UE, with the mirror on", map);
    settings.scene.AddFlags(cmd);
    cmd.ReserveAttribute("ns3::PimMirror::Rows", "rows");
    cmd.ReserveAttribute("ns3::PimMirror::Columns", "columns");
    cmd.ReserveAttribute("ns3::PimMirror::Normal");
    cmd.ReserveAttribute("ns3::PimMirror::Enabled");
    cmd.ReserveAttribute("ns3::PimLinkModel::Frequency");
    cmd.ReserveAttribute("ns3::PimGeometricLinkModel::ChannelConditionModel");
    cmd.ReserveAttribute("ns3::PimGeometricLinkModel::BlockageLossDb", "blockageLossDb");
    cmd.Parse(argc, argv);
    if (settings.scene.Read(cmd, {"distance", "blockageLossDb"}))
    {
        std::cout << settings.scene.Describe() << std::endl;
    }

    if (!map.empty())
    {
        Settings mapped = settings;
        mapped.map = map;
        nlohmann::ordered_json unused;
        Run(mapped, true, unused);
    }
    std::printf("Mirror  Direction  Throughput Mbit/s  Traced dBm  Link budget dBm\n");
    nlohmann::ordered_json result;
    bool heard = false;
    bool agree = true;
    for (const bool mirrorOn : {false, true})
    {
        nlohmann::ordered_json arm{{"mirror", mirrorOn ? "optimized" : "off"},
                                   {"throughputMbps", 0.0}};
        for (const auto& [name, sink, tracedW, budgetDbm] : Run(settings, mirrorOn, arm))
        {
            const double mbps = sink->GetTotalRx() * 8e-6 / settings.duration.GetSeconds();
            double tracedDbm = NAN;
            char traced[16] = "nothing";
            if (!tracedW.empty())
            {
                const double sumW = std::accumulate(tracedW.begin(), tracedW.end(), 0.0);
                tracedDbm = 30 + 10 * std::log10(sumW / tracedW.size());
                std::snprintf(traced, sizeof(traced), "%.2f", tracedDbm);
                heard = true;
                // Without any path, both are minus infinity.
                agree = agree && (tracedDbm == budgetDbm || std::abs(tracedDbm - budgetDbm) <= 0.1);
            }
            std::printf("%-6s  %-9s", mirrorOn ? "on" : "off", name);
            std::printf("  %17.2f  %10s  %15.2f\n", mbps, traced, budgetDbm);
            arm["throughputMbps"] = arm["throughputMbps"].get<double>() + mbps;
            arm[name] = {{"throughputMbps", mbps},
                         {"tracedDbm", tracedDbm},
                         {"budgetDbm", budgetDbm}};
        }
        result["arms"].push_back(arm);
    }
    cmd.WriteResult(output, result.dump());
    if (!heard)
    {
        std::cerr << "No PHY received anything. Use a shorter --distance or a larger mirror.\n";
    }
    if (!agree)
    {
        std::cerr << "A traced power is more than 0.1 dB from the link budget. The budget is "
                     "the mean over the band, at the end of the run.\n";
    }
    return heard && agree ? 0 : 1;
}

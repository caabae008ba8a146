// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Stock Wi-Fi over a blocked link, with the mirror off and on. UDP flows both ways, and the power
// that each PHY traces is held against a link budget from the channel's gain.
//
//              mirror
//             /      `-.
//            /  +----+  `-.
//     node 0    |    |     node 1
//               +----+

#include "ns3/building.h"
#include "ns3/buildings-channel-condition-model.h"
#include "ns3/core-module.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/on-off-helper.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/packet-sink.h"
#include "ns3/pim-module.h"
#include "ns3/spectrum-wifi-helper.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"

#include <cstdio>
#include <iostream>
#include <nlohmann/json.hpp>
#include <numeric>

using namespace ns3;

namespace
{

constexpr double CARRIER_HZ = 5180e6;   // Channel 36.
constexpr double BANDWIDTH_HZ = 18.9e6; // What 802.11ax occupies of its 20 MHz.
constexpr double TX_POWER_DBM = 16;
constexpr double START_S = 0.2;

struct Settings
{
    double distanceM{20};
    double blockageLossDb{24};
    uint32_t rows{32};
    uint32_t columns{32};
    Time duration{MilliSeconds(300)};
    PimRayScene scene; //!< If it has a path, it takes the place of the building.
};

/** What is measured of the flow from one node to the other. */
struct Direction
{
    const char* name;
    Ptr<PacketSink> sink{};
    std::vector<double> tracedW{};
    double budgetDbm{0};
};

void
NotePower(Direction* direction,
          Ptr<const Packet>,
          uint16_t,
          WifiTxVector,
          MpduInfo,
          SignalNoiseDbm powers,
          uint16_t)
{
    if (Simulator::Now() > Seconds(START_S))
    {
        direction->tracedW.push_back(std::pow(10, powers.signal / 10 - 3));
    }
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
                     DoubleValue(CARRIER_HZ),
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

    SpectrumWifiPhyHelper phy;
    // These two lines are all that Wi-Fi needs of the mirror.
    phy.SetChannel(pim.GetChannel());
    pim.InstallLink(nodes.Get(0), nodes.Get(1), wall, {CARRIER_HZ});

    phy.Set("ChannelSettings", StringValue("{36, 20, BAND_5GHZ, 0}"));
    phy.Set("TxPowerStart", DoubleValue(TX_POWER_DBM));
    phy.Set("TxPowerEnd", DoubleValue(TX_POWER_DBM));
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211ax);
    wifi.SetRemoteStationManager("ns3::IdealWifiManager");
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    const NetDeviceContainer devices = wifi.Install(phy, mac, nodes);
    InternetStackHelper internet;
    internet.Install(nodes);
    const auto addresses = Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(devices);

    std::vector<Direction> directions{{"downlink"}, {"uplink"}};
    for (const uint32_t from : {0, 1})
    {
        const uint32_t to = 1 - from;
        const InetSocketAddress port(addresses.GetAddress(to), 9000);
        OnOffHelper source("ns3::UdpSocketFactory", port);
        source.SetConstantRate(DataRate("60Mbps"), 1400);
        source.Install(nodes.Get(from)).Start(Seconds(START_S + 1e-3 * from));
        const auto sink = PacketSinkHelper("ns3::UdpSocketFactory", port).Install(nodes.Get(to));
        directions[from].sink = DynamicCast<PacketSink>(sink.Get(0));
        const auto receiver = DynamicCast<WifiNetDevice>(devices.Get(to))->GetPhy();
        receiver->TraceConnectWithoutContext("MonitorSnifferRx",
                                             MakeBoundCallback(&NotePower, &directions[from]));
    }

    internet.AssignStreams(nodes, 100 + wifi.AssignStreams(devices, 100));
    pim.AssignStreams({}, 0);
    Simulator::Stop(Seconds(START_S) + settings.duration);
    Simulator::Run();
    arm["phasesRad"] = mirror->GetState()->phasesRad;
    directions[0].budgetDbm = directions[1].budgetDbm =
        TX_POWER_DBM + GetGainDb(pim, nodes, CARRIER_HZ);
    Simulator::Destroy();
    return directions;
}

} // namespace

int
main(int argc, char* argv[])
{
    Settings settings;
    std::string output;
    PimCommandLine cmd(__FILE__, "Stock Wi-Fi over a blocked link, with the mirror off and on.");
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
                agree = agree && std::abs(tracedDbm - budgetDbm) <= 0.1;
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

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-benchmark.h"

#include "ns3/inet-socket-address.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/multi-model-spectrum-channel.h"
#include "ns3/neighbor-cache-helper.h"
#include "ns3/on-off-helper.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/packet-sink.h"
#include "ns3/pim-helper.h"
#include "ns3/point-to-point-helper.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/simulator.h"
#include "ns3/spectrum-wifi-helper.h"
#include "ns3/ssid.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <iomanip>
#include <iostream>

namespace ns3
{

namespace pim
{

namespace
{

constexpr uint32_t PAYLOAD_BYTES = 1400;

/** Connects a base station to its users. @return the segments, the base station's device first */
using Network = std::vector<NetDeviceContainer> (*)(Ptr<Node>, const NodeContainer&);

std::vector<NetDeviceContainer>
InstallPim(Ptr<Node> baseStation, const NodeContainer& users)
{
    PimHelper pim;
    pim.SetLinkModel("ns3::PimIidLinkModel", "CoherenceTime", TimeValue(Time(0)));
    pim.SetArrayAttribute("NumColumns", UintegerValue(8));
    pim.SetMirrorAttribute("Columns", UintegerValue(8));
    const auto devices = pim.Install(baseStation, users, NodeContainer(1));
    pim.AssignStreams(devices, 0);
    return {devices};
}

std::vector<NetDeviceContainer>
InstallPointToPoint(Ptr<Node> baseStation, const NodeContainer& users)
{
    PointToPointHelper links;
    links.SetDeviceAttribute("DataRate", StringValue("1Gbps"));
    std::vector<NetDeviceContainer> segments;
    for (auto user = users.Begin(); user != users.End(); ++user)
    {
        segments.push_back(links.Install(baseStation, *user));
    }
    return segments;
}

std::vector<NetDeviceContainer>
InstallWifi(Ptr<Node> baseStation, const NodeContainer& users)
{
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator", "GridWidth", UintegerValue(4));
    mobility.Install(NodeContainer(baseStation, users));
    const auto channel = CreateObject<MultiModelSpectrumChannel>();
    channel->AddPropagationLossModel(CreateObject<FriisPropagationLossModel>());
    SpectrumWifiPhyHelper phy;
    phy.SetChannel(channel);
    phy.Set("ChannelSettings", StringValue("{36, 20, BAND_5GHZ, 0}"));
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211ax);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                 "DataMode",
                                 StringValue("HeMcs11"));
    WifiMacHelper mac;
    mac.SetType("ns3::ApWifiMac", "Ssid", SsidValue(Ssid("pim")));
    NetDeviceContainer devices = wifi.Install(phy, mac, baseStation);
    mac.SetType("ns3::StaWifiMac", "Ssid", SsidValue(Ssid("pim")));
    devices.Add(wifi.Install(phy, mac, users));
    return {devices};
}

/** @return the CPU time of a delivered packet, with stock applications, after a warm-up */
Json
TimePackets(const char* name, Network install, uint32_t userCount, double totalMbps, Time duration)
{
    const auto baseStation = CreateObject<Node>();
    const NodeContainer users(userCount);
    const auto segments = install(baseStation, users);
    InternetStackHelper().Install(NodeContainer(baseStation, users));
    const auto sinks =
        PacketSinkHelper("ns3::UdpSocketFactory", InetSocketAddress(Ipv4Address::GetAny(), 9))
            .Install(users);
    const Time start = MilliSeconds(500); // Wi-Fi has associated by then.
    Ipv4AddressHelper addresses("10.0.0.0", "255.255.255.0");
    for (const NetDeviceContainer& segment : segments)
    {
        const auto interfaces = addresses.Assign(segment);
        addresses.NewNetwork();
        for (uint32_t i = 1; i < interfaces.GetN(); ++i)
        {
            OnOffHelper source("ns3::UdpSocketFactory",
                               InetSocketAddress(interfaces.GetAddress(i), 9));
            source.SetConstantRate(DataRate(totalMbps * 1e6 / userCount), PAYLOAD_BYTES);
            source.Install(baseStation).Start(start);
        }
    }
    NeighborCacheHelper().PopulateNeighborCache();

    const auto runFor = [&sinks](Time time) {
        Simulator::Stop(time);
        Simulator::Run();
        double packets = 0;
        for (auto sink = sinks.Begin(); sink != sinks.End(); ++sink)
        {
            packets +=
                static_cast<double>(DynamicCast<PacketSink>(*sink)->GetTotalRx()) / PAYLOAD_BYTES;
        }
        return packets;
    };
    const double before = runFor(start + duration / 10);
    const double beganS = GetCpuSeconds();
    const double packets = runFor(duration) - before;
    const double packetUs = 1e6 * (GetCpuSeconds() - beganS) / packets;
    Simulator::Destroy();

    const double deliveredMbps = packets * PAYLOAD_BYTES * 8 / duration.GetSeconds() / 1e6;
    std::cout << std::setw(16) << name << std::setw(7) << userCount << std::setw(10) << totalMbps
              << std::setw(11) << deliveredMbps << std::setw(11) << packetUs << std::endl;
    return {{"link", name},
            {"users", userCount},
            {"offeredMbps", totalMbps},
            {"deliveredMbps", deliveredMbps},
            {"packetUs", packetUs}};
}

} // namespace

Json
BenchmarkPackets(Time duration)
{
    std::cout << "\n            link  users   offered  delivered  us/packet\n";
    return {TimePackets("point-to-point", InstallPointToPoint, 16, 1600, duration),
            TimePackets("pim", InstallPim, 16, 1600, duration),
            TimePackets("pim", InstallPim, 160, 1600, duration),
            TimePackets("point-to-point", InstallPointToPoint, 16, 80, duration),
            TimePackets("pim", InstallPim, 16, 80, duration),
            TimePackets("SpectrumWifiPhy", InstallWifi, 16, 80, duration)};
}

} // namespace pim

} // namespace ns3

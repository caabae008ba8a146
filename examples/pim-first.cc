// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The shortest useful script: a base station sends UDP to its users through a mirror.
// Copy it to scratch/ and make it yours.

#include "ns3/applications-module.h"
#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/pim-module.h"

#include <iostream>

using namespace ns3;

int
main(int argc, char* argv[])
{
    uint32_t userCount = 4;
    uint32_t elements = 16;
    double snrDb = 0;
    PimCommandLine cmd(__FILE__, "Sends UDP to a few users through a mirror.");
    cmd.AddCount("users", "Number of users", userCount, 1, 250);
    cmd.AddCount("elements", "Elements of the mirror", elements, 1, 100000);
    cmd.AddNumber("snrDb", "Transmit power above the noise", snrDb, -100, 100, "dB");
    cmd.Parse(argc, argv);

    const auto baseStation = CreateObject<Node>();
    const auto mirror = CreateObject<Node>();
    const NodeContainer users(userCount);

    PimHelper pim; // By default: 16 antennas, 20 MHz, and the paper's fading without path loss.
    pim.SetPhyAttribute("SnrDb", DoubleValue(snrDb));
    pim.InstallMirror(mirror, "Rows", UintegerValue(1), "Columns", UintegerValue(elements));
    const NetDeviceContainer devices = pim.Install(baseStation, users, mirror);

    InternetStackHelper().Install(NodeContainer(baseStation, users));
    const auto addresses = Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(devices);

    const Time duration = Seconds(1);
    const auto sinks =
        PacketSinkHelper("ns3::UdpSocketFactory", InetSocketAddress(Ipv4Address::GetAny(), 9))
            .Install(users);
    for (uint32_t user = 0; user < userCount; ++user)
    {
        OnOffHelper source("ns3::UdpSocketFactory",
                           InetSocketAddress(addresses.GetAddress(user + 1), 9));
        source.SetConstantRate(DataRate("200Mbps"), 1400);
        source.Install(baseStation);
    }

    Simulator::Stop(duration);
    Simulator::Run();
    for (uint32_t user = 0; user < userCount; ++user)
    {
        const double bits = 8.0 * DynamicCast<PacketSink>(sinks.Get(user))->GetTotalRx();
        std::cout << "user " << user << ": " << bits / duration.GetSeconds() / 1e6 << " Mbit/s\n";
    }
    Simulator::Destroy();
    return 0;
}

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// IP across several cells, and queue discs in a cell of many users.

#include "pim-test-free-space.h"

#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv4-global-routing-helper.h"
#include "ns3/neighbor-cache-helper.h"
#include "ns3/simple-net-device-helper.h"
#include "ns3/traffic-control-helper.h"
#include "ns3/udp-socket-factory.h"

#include <algorithm>

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-routing");

using namespace freespace;
using pim::MakeNodeAt;

void
Drain(size_t* count, Ptr<Socket> socket)
{
    while (socket->Recv())
    {
        ++*count;
    }
}

/** @return a UDP socket on port 9 that counts what it receives */
Ptr<Socket>
OpenSocket(Ptr<Node> node, size_t* count)
{
    const auto socket = Socket::CreateSocket(node, UdpSocketFactory::GetTypeId());
    socket->Bind(InetSocketAddress(Ipv4Address::GetAny(), 9));
    socket->SetAllowBroadcast(true);
    socket->SetRecvCallback(MakeBoundCallback(&Drain, count));
    return socket;
}

PIM_TEST(g_suite, GlobalRouting, "Global routing joins cells on their own subnets, and a relay's")
{
    FreeSpace scene(4);
    const auto host = CreateObject<Node>();
    const auto relay = MakeNodeAt({100, 0, 10});
    const NodeContainer sites(MakeNodeAt({0, 0, 10}), MakeNodeAt({0, 500, 10}));
    const NodeContainer users(MakeNodeAt({100, 500, 10}), MakeNodeAt({200, 0, 10}));
    scene.Add(sites.Get(0), relay);
    scene.pim.SetPhyAttribute("Frequency", DoubleValue(3.55e9));
    scene.Add(sites.Get(1), users.Get(0));
    scene.pim.SetPhyAttribute("Frequency", DoubleValue(3.6e9));
    scene.Add(relay, users.Get(1));
    SimpleNetDeviceHelper cables;
    cables.SetNetDevicePointToPointMode(true);
    InternetStackHelper().InstallAll();
    Ipv4AddressHelper addresses("10.1.0.0", "255.255.255.0");
    std::vector<Ipv4Address> userAddresses;
    for (const auto& devices : {scene.cells[0],
                                scene.cells[1],
                                scene.cells[2],
                                cables.Install(NodeContainer(host, sites.Get(0))),
                                cables.Install(NodeContainer(host, sites.Get(1)))})
    {
        userAddresses.push_back(addresses.Assign(devices).GetAddress(1));
        addresses.NewNetwork();
    }
    const Ptr<Channel> shared = scene.pim.GetChannel();
    NS_TEST_EXPECT_MSG_EQ(scene.cells[2].Get(1)->GetChannel(), shared, "until routing asks");
    Ipv4GlobalRoutingHelper::PopulateRoutingTables();
    NS_TEST_EXPECT_MSG_EQ(scene.cells[2].Get(1)->GetChannel()->GetNDevices(), 2, "then the cell");

    size_t counts[2] = {};
    for (size_t user = 0; user < 2; ++user)
    {
        const auto socket = OpenSocket(users.Get(user), &counts[user]);
        const InetSocketAddress other(userAddresses[2 - user], 9);
        Simulator::Schedule(MilliSeconds(1), [=] { socket->SendTo(Create<Packet>(99), 0, other); });
    }
    PimTraffic::Run(MilliSeconds(200));
    NS_TEST_EXPECT_MSG_EQ(counts[0], 1, "from behind the relay");
    NS_TEST_EXPECT_MSG_EQ(counts[1], 1, "and to there");
}

PIM_TEST(g_suite, OneSubnet, "With one subnet, global routing leaves the devices their PimChannel")
{
    FreeSpace scene(1);
    scene.Add(MakeNodeAt({0, 0, 10}), MakeNodeAt({50, 0, 10}));
    AddAnalyzer(MakeNodeAt({9, 9, 0}), scene.pim.GetChannel());
    InternetStackHelper().Install(NodeContainer(scene.cells[0].Get(0)->GetNode()));
    InternetStackHelper().Install(NodeContainer(scene.cells[0].Get(1)->GetNode()));
    Ipv4AddressHelper("10.1.0.0", "255.255.255.0").Assign(scene.cells[0]);
    Ipv4GlobalRoutingHelper::PopulateRoutingTables();
    const Ptr<Channel> shared = scene.pim.GetChannel();
    NS_TEST_EXPECT_MSG_EQ(scene.cells[0].Get(1)->GetChannel(), shared, "the channel");
}

/** A cell of 520 users, in which a queue is full with three packets. */
struct Crowd : TestCell
{
    static constexpr uint32_t USERS = 520;

    Crowd()
        : TestCell(USERS, 4, 0)
    {
        pim.SetLinkModel("ns3::PimIidLinkModel",
                         "DirectPath",
                         BooleanValue(true),
                         "CoherenceTime",
                         TimeValue(MilliSeconds(1)));
        pim.SetPhyAttribute("SnrDb", DoubleValue(80));
        pim.SetQueueAttribute("MaxBytes", UintegerValue(300));
        Install();
    }
};

PIM_TEST(g_suite, ManyUsers, "Beyond 256 users, a full queue holds back its own packets alone")
{
    Crowd cell;
    InternetStackHelper().InstallAll();
    TrafficControlHelper discs; // Unlike the default, these lose nothing that waits.
    const uint16_t root = discs.SetRootQueueDisc("ns3::MqQueueDisc");
    discs.AddChildQueueDiscs(
        root,
        discs.AddQueueDiscClasses(root, Crowd::USERS + 1, "ns3::QueueDiscClass"),
        "ns3::FifoQueueDisc");
    discs.Install(cell.devices.Get(0));
    const auto addresses = Ipv4AddressHelper("10.1.0.0", "255.255.0.0").Assign(cell.devices);
    NeighborCacheHelper().PopulateNeighborCache(NetDeviceContainer(cell.devices.Get(0)));

    // Users k, k + 256 and k + 512 are full or light in each of the eight ways. Broadcasts take
    // the queue after the last user's, 256 × 2 after that of user 8, who is full.
    const auto getPackets = [](uint32_t user) -> size_t {
        return user % 256 > 8 ? 0 : (user % 256 >> user / 256) % 2 == 0 ? 9 : 1;
    };
    std::vector<size_t> counts(Crowd::USERS + 1);
    const auto source = OpenSocket(cell.baseStation, &counts.back());
    const auto baseStation = DynamicCast<PimNetDevice>(cell.devices.Get(0));
    Simulator::Schedule(MicroSeconds(1), [&] {
        for (uint32_t user = 0; user < Crowd::USERS; ++user)
        {
            OpenSocket(cell.users.Get(user), &counts[user]);
            for (size_t packet = 0; packet < getPackets(user); ++packet)
            {
                source->SendTo(Create<Packet>(100),
                               0,
                               InetSocketAddress(addresses.GetAddress(user + 1), 9));
            }
        }
        source->SendTo(Create<Packet>(1), 0, InetSocketAddress(Ipv4Address::GetBroadcast(), 9));
    });
    PimTraffic::Run(MicroSeconds(2));
    for (uint32_t user = 0; user < Crowd::USERS; ++user)
    {
        NS_TEST_EXPECT_MSG_EQ(baseStation->GetQueuedPackets(user),
                              std::min<size_t>(getPackets(user), 3) + 1,
                              "queued for user " << user);
    }
    PimTraffic::Run(Seconds(1));
    for (uint32_t user = 0; user < Crowd::USERS; ++user)
    {
        NS_TEST_EXPECT_MSG_EQ(counts[user], getPackets(user) + 1, "received by user " << user);
    }
}

} // namespace

} // namespace ns3

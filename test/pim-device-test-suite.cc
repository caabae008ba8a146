// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The device under ns-3's IP stack.

#include "pim-test-cell.h"

#include "ns3/basic-energy-source-helper.h"
#include "ns3/icmpv4.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv4-raw-socket-factory.h"
#include "ns3/ipv6-address-helper.h"
#include "ns3/pim-compat.h"
#include "ns3/pim-tx-queue.h"
#include "ns3/tcp-socket-factory.h"
#include "ns3/udp-socket-factory.h"

#include <filesystem>

#ifdef PIM_HAVE_FLOW_MONITOR
#include "ns3/flow-monitor-helper.h"
#endif

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-device");

/** Installs a cell with ns-3's default stack: ARP, and a queue disc. */
Ipv4InterfaceContainer
InstallIp(TestCell& cell)
{
    cell.Install();
    InternetStackHelper().Install(NodeContainer(cell.baseStation, cell.users));
    return Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(cell.devices);
}

/** Keeps the bytes that arrive at a socket. */
struct Sink
{
    Sink(Ptr<Node> node, TypeId factory, const Address& local)
        : socket(Socket::CreateSocket(node, factory))
    {
        socket->Bind(local);
        Accept(socket, local);
    }

    explicit Sink(Ptr<Node> node)
        : Sink(node, UdpSocketFactory::GetTypeId(), InetSocketAddress(Ipv4Address::GetAny(), 9))
    {
    }

    void Accept(Ptr<Socket> accepted, const Address& /* from */)
    {
        accepted->SetRecvCallback(MakeCallback(&Sink::Read, this));
    }

    void Read(Ptr<Socket> from)
    {
        for (auto packet = from->Recv(); packet && packet->GetSize() > 0; packet = from->Recv())
        {
            bytes.resize(bytes.size() + packet->GetSize());
            packet->CopyData(&*(bytes.end() - packet->GetSize()), packet->GetSize());
        }
    }

    Ptr<Socket> socket;
    std::vector<uint8_t> bytes;
};

void
SendUdp(Ptr<Node> from, const Address& to, Time at, uint32_t packets, uint32_t bytes = 100)
{
    Simulator::ScheduleWithContext(from->GetId(), at, [=] {
        const auto socket = Socket::CreateSocket(from, UdpSocketFactory::GetTypeId());
        socket->SetAllowBroadcast(true);
        for (uint32_t i = 0; i < packets; ++i)
        {
            socket->SendTo(Create<Packet>(bytes), 0, to);
        }
    });
}

void
NoteArrival(bool* arrived,
            Ptr<NetDevice>,
            Ptr<const Packet>,
            uint16_t,
            const Address&,
            const Address&,
            NetDevice::PacketType)
{
    *arrived = true;
}

double
GetLostShare(const std::vector<PimBlock>& blocks, size_t first = 0)
{
    return std::count_if(blocks.begin() + first,
                         blocks.end(),
                         [](const PimBlock& block) { return block.lost; }) /
           static_cast<double>(blocks.size() - first);
}

PIM_TEST(g_suite, SplitAndJoin, "Blocks cut packets anywhere, and retransmissions are bounded")
{
    const auto queue = CreateObjectWithAttributes<PimTxQueue>("MaxRetransmissions",
                                                              UintegerValue(1),
                                                              "MaxBytes",
                                                              UintegerValue(300));
    const auto flowControl = CreateObject<NetDeviceQueueInterface>();
    queue->Setup(1, flowControl, 0);
    const pim::Pdu pdu{Create<Packet>(96), {}, {}}; // 100 bytes on the air.
    for (int i = 0; i < 4; ++i)
    {
        NS_TEST_EXPECT_MSG_EQ(flowControl->GetTxQueue(0)->IsStopped(), (i == 3), "flow control");
        NS_TEST_EXPECT_MSG_EQ(queue->Enqueue(0, pdu), (i < 3), "the bound");
    }
    queue->Acknowledge(0, 99);
    NS_TEST_EXPECT_MSG_EQ(queue->GetPacketCount(0), 3, "a byte is missing");
    queue->Reject(0, 50);
    queue->Acknowledge(0, 11);
    NS_TEST_EXPECT_MSG_EQ(queue->GetBytes(0), 190, "one packet and a tenth are through");
    queue->Reject(0, 90);
    NS_TEST_EXPECT_MSG_EQ(queue->GetPacketCount(0), 2, "a success starts the count anew");
    queue->Reject(0, 150);
    NS_TEST_EXPECT_MSG_EQ(queue->GetBytes(0),
                          100,
                          "only the packet that was lost twice is dropped");
}

PIM_TEST(g_suite, Ping, "ARP and ping work, also from user to user")
{
    TestCell cell(3, 4, 8);
    const auto addresses = InstallIp(cell);
    Sink pinger(cell.users.Get(0),
                Ipv4RawSocketFactory::GetTypeId(),
                InetSocketAddress(Ipv4Address::GetAny(), 0));
    pinger.socket->SetAttribute("Protocol", UintegerValue(1));
    Simulator::Schedule(MilliSeconds(1), [&] {
        for (const uint32_t target : {0, 3})
        {
            const auto packet = Create<Packet>();
            packet->AddHeader(Icmpv4Echo());
            Icmpv4Header header;
            header.SetType(Icmpv4Header::ICMPV4_ECHO);
            header.SetCode(0);
            packet->AddHeader(header);
            pinger.socket->SendTo(packet, 0, InetSocketAddress(addresses.GetAddress(target), 0));
        }
    });
    Simulator::Run(); // It ends by itself: an idle cell schedules nothing.
    NS_TEST_ASSERT_MSG_EQ(pinger.bytes.size(), 2 * 28, "two replies, with their IP headers");
    NS_TEST_EXPECT_MSG_EQ(pinger.bytes[20] + pinger.bytes[48], 0, "both are echo replies");
}

PIM_TEST(g_suite, Broadcast, "A broadcast reaches everyone else once, and IPv6 works")
{
    TestCell cell(2, 4, 8);
    InstallIp(cell);
    const auto addresses = Ipv6AddressHelper("2001:db8::", Ipv6Prefix(64)).Assign(cell.devices);
    const Sink atBaseStation(cell.baseStation);
    const Sink atFirst(cell.users.Get(0));
    const Sink atSecond(cell.users.Get(1));
    const Sink ipv6(cell.users.Get(1),
                    UdpSocketFactory::GetTypeId(),
                    Inet6SocketAddress(Ipv6Address::GetAny(), 10));
    const InetSocketAddress everyone(Ipv4Address("10.0.0.255"), 9);
    SendUdp(cell.baseStation, everyone, Seconds(0.1), 1, 100);
    SendUdp(cell.users.Get(0), everyone, Seconds(0.1), 1, 10);
    SendUdp(cell.baseStation,
            Inet6SocketAddress(addresses.GetAddress(2, 1), 10),
            Seconds(2),
            1,
            77);
    PimTraffic::Run(Seconds(2.5));
    NS_TEST_EXPECT_MSG_EQ(atBaseStation.bytes.size(), 10, "the user's");
    NS_TEST_EXPECT_MSG_EQ(atFirst.bytes.size(), 100, "the base station's");
    NS_TEST_EXPECT_MSG_EQ(atSecond.bytes.size(), 110, "both");
    NS_TEST_EXPECT_MSG_EQ(ipv6.bytes.size(), 77, "after neighbour discovery");
}

PIM_TEST(g_suite,
         Uplink,
         "The uplink has the SINR of the same channel, and takes only the airtime it needs")
{
    TestCell cell(MakeDiagonalHops({1, 0.5}));
    const auto addresses = InstallIp(cell);
    const Sink sink(cell.baseStation);
    for (uint32_t user = 0; user < 2; ++user)
    {
        SendUdp(cell.users.Get(user), InetSocketAddress(addresses.GetAddress(0), 9), Seconds(0), 1);
        SendUdp(cell.users.Get(user),
                InetSocketAddress(addresses.GetAddress(0), 9),
                Seconds(0.1),
                40,
                1000);
    }
    // User 1 has 50 × 0.25 = 12.5, so 3.755 bit/s/Hz, and needs 89 ms for 40 × 1032 bytes.
    PimTraffic::Run(Seconds(0.187));
    NS_TEST_EXPECT_MSG_LT(sink.bytes.size(), 80200, "not yet");
    PimTraffic::Run(Seconds(0.004));
    NS_TEST_EXPECT_MSG_EQ(sink.bytes.size(), 80200, "all");
    for (const PimBlock& block : cell.blocks.uplink)
    {
        PIM_EXPECT_NEAR(block.sinrDb, 10 * std::log10(block.user == 0 ? 50 : 12.5), 1e-6, "SINR");
    }
}

PIM_TEST(g_suite, NoBlocking, "A user whose queue is stuck does not block another's burst")
{
    TestCell cell(MakeDiagonalHops({1, 1}));
    cell.pim.SetPhyAttribute("Bandwidth", DoubleValue(20e6));
    cell.pim.SetControllerAttribute("MirrorMode", StringValue("Fixed"));
    const auto addresses = InstallIp(cell);
    const Sink slow(cell.users.Get(0));
    const Sink quick(cell.users.Get(1));
    for (uint32_t user = 0; user < 2; ++user)
    {
        SendUdp(cell.baseStation,
                InetSocketAddress(addresses.GetAddress(user + 1), 9),
                Seconds(0),
                1);
    }
    SendUdp(cell.baseStation,
            InetSocketAddress(addresses.GetAddress(1), 9),
            Seconds(0.1),
            3000,
            1400);
    SendUdp(cell.baseStation,
            InetSocketAddress(addresses.GetAddress(2), 9),
            Seconds(0.1),
            2000,
            100);
    // 2000 × 132 bytes take 19 ms at 20 MHz × log2(51), and overflow the device into the queue
    // disc.
    PimTraffic::Run(Seconds(0.121));
    NS_TEST_EXPECT_MSG_EQ(quick.bytes.size(), 200100, "the burst is through");
    NS_TEST_EXPECT_MSG_LT(slow.bytes.size(), 400000, "while the other still waits");
}

PIM_TEST(g_suite, LargeBlocks, "Blocks of hundreds of packets lose none")
{
    for (const double loadBps : {0.0, 1.4e9})
    {
        TestCell cell(MakeDiagonalHops({1}));
        cell.pim.SetPhyAttribute("Bandwidth", DoubleValue(200e6));
        cell.pim.SetQueueAttribute("MaxBytes", UintegerValue(170000));
        const auto counts = cell.Run(MilliSeconds(30), false, loadBps);
        NS_TEST_EXPECT_MSG_EQ(counts[0].discarded, 0, "drops");
        PIM_EXPECT_NEAR(cell.GetRate(0) / 200, std::log2(101), 0.25, "the queue is refilled");
    }
}

PIM_TEST(g_suite, OutOfReach, "A user that cannot send takes no airtime")
{
    TestCell cell(MakeDiagonalHops({1, 1e-3}));
    cell.Install();
    cell.devices.Get(2)->Send(Create<Packet>(100), cell.devices.Get(0)->GetAddress(), 0x88b5);
    cell.Run(MilliSeconds(20));
    PIM_EXPECT_NEAR(cell.GetRate(0), std::log2(101), 0.05, "the whole frame");
}

PIM_TEST(g_suite, BusyRelay, "A packet is relayed to a user whose queue is kept full")
{
    TestCell cell(MakeDiagonalHops({1, 1}));
    cell.Install();
    bool arrived = false;
    cell.users.Get(1)->RegisterProtocolHandler(MakeBoundCallback(&NoteArrival, &arrived),
                                               0x88b5,
                                               nullptr);
    Simulator::Schedule(MilliSeconds(5), [&cell] {
        cell.devices.Get(1)->Send(Create<Packet>(100), cell.devices.Get(2)->GetAddress(), 0x88b5);
    });
    cell.Run(MilliSeconds(50));
    NS_TEST_EXPECT_MSG_EQ(arrived, true, "relayed");
}

PIM_TEST(g_suite, TcpThroughput, "TCP reaches 85% of UDP")
{
    double mbps[2];
    for (const bool tcp : {false, true})
    {
        TestCell cell(DrawHops(4, 8, 16));
        for (const auto& user : cell.Run(Seconds(1), tcp))
        {
            NS_TEST_EXPECT_MSG_EQ(user.sent,
                                  user.received + user.discarded + user.inFlight,
                                  "the counts");
        }
        mbps[tcp] = cell.traffic->GetThroughputMbps();
    }
    NS_TEST_EXPECT_MSG_GT(mbps[1], 0.85 * mbps[0], "TCP against UDP");
}

PIM_TEST(g_suite, ByteStream, "A TCP byte stream arrives intact at 10% block errors")
{
    TestCell cell(MakeDiagonalHops({1}));
    cell.pim.SetRateModel("ns3::PimMcsRateModel");
    Config::SetDefault("ns3::TcpSocket::SndBufSize", UintegerValue(1 << 20));
    const auto addresses = InstallIp(cell);
    Sink sink(cell.users.Get(0),
              TcpSocketFactory::GetTypeId(),
              InetSocketAddress(Ipv4Address::GetAny(), 9));
    sink.socket->Listen();
    sink.socket->SetAcceptCallback(MakeNullCallback<bool, Ptr<Socket>, const Address&>(),
                                   MakeCallback(&Sink::Accept, &sink));
    std::vector<uint8_t> sent(600000);
    const auto random = CreateObject<UniformRandomVariable>();
    std::generate(sent.begin(), sent.end(), [&random] { return random->GetInteger(0, 255); });
    Simulator::Schedule(MilliSeconds(1), [&] {
        const auto socket = Socket::CreateSocket(cell.baseStation, TcpSocketFactory::GetTypeId());
        socket->Bind();
        socket->Connect(InetSocketAddress(addresses.GetAddress(1), 9));
        socket->Send(sent.data(), sent.size(), 0);
    });
    PimTraffic::Run(Seconds(5));
    NS_TEST_EXPECT_MSG_EQ((sink.bytes == sent), true, sink.bytes.size() << " bytes arrived");
    PIM_EXPECT_NEAR(GetLostShare(cell.blocks.downlink), 0.1, 0.02, "block errors");
}

PIM_TEST(g_suite, ErrorTarget, "Block errors settle at the link adaptation's target")
{
    for (const double target : {0.02, 0.1, 0.3})
    {
        TestCell cell(4, 8, 0);
        cell.pim.SetRateModel("ns3::PimMcsRateModel");
        cell.pim.SetMacAttribute("TargetBlockErrorRate", DoubleValue(target));
        cell.Run(Seconds(1.5));
        PIM_EXPECT_NEAR(GetLostShare(cell.blocks.downlink, 1000) / target,
                        1,
                        0.15,
                        "at " << target);
    }
}

PIM_TEST(g_suite, Gap, "The Shannon model's gap lowers the rate")
{
    TestCell cell(MakeDiagonalHops({1}));
    cell.pim.SetRateModel("ns3::PimShannonRateModel", "GapDb", DoubleValue(10));
    cell.Run(MilliSeconds(2));
    PIM_EXPECT_NEAR(cell.blocks.downlink.at(0).format.rate,
                    std::log2(11),
                    1e-4,
                    "20 dB less 10 dB");
}

PIM_TEST(g_suite, NoWaste, "No power goes to an empty queue, or above the fastest MCS")
{
    {
        TestCell cell(MakeDiagonalHops({1}));
        cell.pim.SetPhyAttribute("Bandwidth", DoubleValue(20e6));
        cell.Run(MilliSeconds(50), false, 1e6);
        NS_TEST_EXPECT_MSG_EQ(cell.blocks.downlink.size(), 5, "a block for each packet");
        const double rate = 8 * 1437.0 / 20000; // One packet and the overheads, in a frame.
        PIM_EXPECT_NEAR(cell.blocks.downlink[0].sinrDb,
                        10 * std::log10(std::exp2(rate) - 1),
                        0.01,
                        "just enough");
    }
    TestCell cell(MakeDiagonalHops({1}));
    cell.pim.SetPhyAttribute("SnrDb", DoubleValue(60));
    cell.pim.SetRateModel("ns3::PimMcsRateModel");
    cell.Run(MilliSeconds(20));
    PIM_EXPECT_NEAR(cell.blocks.downlink.back().format.rate, 10 * 948 / 1024.0, 1e-3, "1024-QAM");
    NS_TEST_EXPECT_MSG_LT(cell.blocks.downlink.back().sinrDb, 37, "far below the 60 dB at hand");
}

PIM_TEST(g_suite,
         Overload,
         "Under overload, loss and outage the counts add up, and FlowMonitor agrees")
{
    TestCell cell(4, 4, 4);
    cell.pim.SetRateModel("ns3::PimMcsRateModel");
    cell.pim.SetQueueAttribute("MaxRetransmissions", UintegerValue(0));
    cell.pim.SetControllerAttribute("MinRate", DoubleValue(3));
    cell.Install();
    const PimTraffic traffic(cell.devices, {PimProtocol::UDP, 40e6});
#ifdef PIM_HAVE_FLOW_MONITOR
    FlowMonitorHelper monitors;
    const auto monitor = monitors.Install(NodeContainer(cell.baseStation, cell.users));
#endif
    PimTraffic::Run(Seconds(0.5));
    NS_TEST_EXPECT_MSG_GT(cell.controller->GetOutageCount(), 0, "outages");
    const auto counts = traffic.GetStats();
    for (uint32_t user = 0; user < 4; ++user)
    {
        const auto& own = counts[user];
        NS_TEST_EXPECT_MSG_EQ(own.sent, own.received + own.discarded + own.inFlight, "the counts");
        NS_TEST_EXPECT_MSG_GT(own.discarded, 500, "overload");
        NS_TEST_EXPECT_MSG_LT(own.inFlight, 1020, "bounded queues");
#ifdef PIM_HAVE_FLOW_MONITOR
        const auto& flow = monitor->GetFlowStats().at(user + 1);
        NS_TEST_EXPECT_MSG_EQ(flow.rxPackets, own.received, "FlowMonitor's received");
        NS_TEST_EXPECT_MSG_EQ(flow.lostPackets, own.discarded, "FlowMonitor's lost");
#endif
    }
}

PIM_TEST(g_suite, Pcap, "The pcap file holds each received packet as Ethernet")
{
    const std::string path = CreateTempDirFilename("user.pcap");
    uint64_t received = 0;
    {
        TestCell cell(MakeDiagonalHops({1}));
        cell.Install();
        cell.pim.EnablePcap(path, cell.devices.Get(1), false, true);
        received = cell.Run(MilliSeconds(20))[0].received;
    }
    NS_TEST_EXPECT_MSG_EQ(received, 11, "20 ms at log2(101) Mbit/s");
    NS_TEST_EXPECT_MSG_EQ(std::filesystem::file_size(path),
                          24 + received * (16 + 14 + 1428),
                          "size");
}

PIM_TEST(g_suite, Energy, "Joules are power × time, and a drained mirror goes off")
{
    TestCell cell(DrawHops(2, 4, 16));
    // Pmax = kTB × 10^(SNR/10) = 1 W.
    cell.pim.SetPhyAttribute("SnrDb", DoubleValue(-10 * std::log10(1.380649e-23 * 290 * 1e6)));
    cell.pim.SetQueueAttribute("MaxBytes", UintegerValue(50000));
    cell.Install();
    BasicEnergySourceHelper batteries;
    batteries.Set("BasicEnergySourceInitialEnergyJ", DoubleValue(10));
    const auto mains = batteries.Install(cell.baseStation).Get(0);
    batteries.Set("BasicEnergySourceInitialEnergyJ", DoubleValue(0.01));
    batteries.Set("PeriodicEnergyUpdateInterval", TimeValue(MilliSeconds(10)));
    const auto battery = batteries.Install(cell.mirrors).Get(0);
    const auto model = cell.pim.InstallEnergyModel(mains, "StaticPowerW", DoubleValue(0.3));
    cell.pim.InstallEnergyModel(battery);

    cell.Run(MilliSeconds(100));
    DoubleValue totalJ;
    model->GetAttribute("TotalEnergyJ", totalJ);
    PIM_EXPECT_NEAR(totalJ.Get(), (0.3 + 1 / 0.5) * 0.1, 1e-6, "the base station");
    PIM_EXPECT_NEAR(10 - mains->GetRemainingEnergy(), 0.23, 1e-6, "its source");
    PIM_EXPECT_NEAR(0.01 - battery->GetRemainingEnergy(), 16 * 0.005 * 0.1, 1e-6, "the mirror");

    cell.GetMirror()->SetEnabled(false);
    PimTraffic::Run(MilliSeconds(50));
    PIM_EXPECT_NEAR(battery->GetRemainingEnergy(),
                    0.002,
                    1e-6,
                    "a mirror that is off draws nothing");
    model->GetAttribute("TotalEnergyJ", totalJ);
    PIM_EXPECT_NEAR(totalJ.Get(), 0.3 * 0.15 + 2 * 0.101, 1e-6, "and leaves nobody to send to");

    cell.GetMirror()->SetEnabled(true);
    PimTraffic::Run(MilliSeconds(50));
    NS_TEST_EXPECT_MSG_EQ(cell.GetMirror()->IsEnabled(), false, "drained");
}

} // namespace

} // namespace ns3

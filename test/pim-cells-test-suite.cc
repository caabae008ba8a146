// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Several cells on one channel, nodes in two of them, and cells of many users.

#include "pim-test-cell.h"
#include "pim-test-leaks.h"
#include "pim-test-scene.h"

#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv4-global-routing-helper.h"
#include "ns3/multi-model-spectrum-channel.h"
#include "ns3/neighbor-cache-helper.h"
#include "ns3/non-communicating-net-device.h"
#include "ns3/pim-radio.h"
#include "ns3/simple-net-device-helper.h"
#include "ns3/spectrum-analyzer.h"
#include "ns3/traffic-control-helper.h"
#include "ns3/udp-socket-factory.h"
#include "ns3/waveform-generator.h"

#include <algorithm>
#include <deque>

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-cells");

using pim::MakeNodeAt;

constexpr double CARRIER_HZ = 3.5e9;
constexpr double NOISE_W = 1.380649e-23 * 290 * 1e6;
constexpr double USER_POWER_W = 0.19952623149688797;

/** @return Friis's gain between isotropic antennas */
double
GetFreeSpaceGain(double distanceM, double frequencyHz = CARRIER_HZ)
{
    return std::pow(299792458 / frequencyHz / (4 * M_PI * distanceM), 2);
}

/** Cells of 1 MHz in free space, whose base stations send 1 mW from a row of antennas. */
struct FreeSpace
{
    explicit FreeSpace(uint32_t antennas)
    {
        pim.SetLinkModel("ns3::PimGeometricLinkModel");
        pim.SetPhyAttribute("Bandwidth", DoubleValue(1e6));
        pim.SetPhyAttribute("BaseStationTxPowerDbm", DoubleValue(0));
        pim.SetArrayAttribute("NumRows", UintegerValue(1));
        pim.SetArrayAttribute("NumColumns", UintegerValue(antennas));
    }

    ~FreeSpace()
    {
        Simulator::Destroy();
    }

    /** Makes a cell of one user. */
    void Add(Ptr<Node> baseStation, Ptr<Node> user)
    {
        cells.push_back(pim.Install(baseStation, user));
        logs.emplace_back().Listen(cells.back());
    }

    /** Makes two cells on one node, whose 3GPP elements face east and west, toward their users. */
    void AddSectors(Ptr<Node> site)
    {
        pim.SetArrayAttribute("AntennaElement", StringValue("ns3::ThreeGppAntennaModel"));
        Add(site, MakeNodeAt({100, 0, 10}));
        pim.SetArrayAttribute("BearingAngle", DoubleValue(M_PI));
        Add(site, MakeNodeAt({-200, 0, 10}));
    }

    /** Gives a cell more than a frame can carry. */
    void Fill(size_t cell, bool uplink) const
    {
        for (int packet = 0; packet < 10; ++packet)
        {
            cells[cell].Get(uplink)->Send(Create<Packet>(1400),
                                          cells[cell].Get(!uplink)->GetAddress(),
                                          0x88b5);
        }
    }

    PimHelper pim;
    std::vector<NetDeviceContainer> cells;
    std::deque<BlockLog> logs;
};

void
Attach(Ptr<SpectrumPhy> phy, Ptr<Node> node, Ptr<SpectrumChannel> channel)
{
    const auto device = CreateObject<NonCommunicatingNetDevice>();
    node->AddDevice(device);
    device->SetPhy(phy);
    phy->SetDevice(device);
    phy->SetMobility(node->GetObject<MobilityModel>());
    phy->SetChannel(channel);
    Simulator::ScheduleDestroy(&Object::Dispose, phy);
}

Ptr<SpectrumModel>
MakeBand()
{
    return Create<SpectrumModel>(Bands{{CARRIER_HZ - 0.5e6, CARRIER_HZ, CARRIER_HZ + 0.5e6}});
}

/** Sends 1 mW over the cells' band, without a pause. */
void
AddJammer(Ptr<Node> node, Ptr<SpectrumChannel> channel)
{
    const auto jammer = CreateObjectWithAttributes<WaveformGenerator>("DutyCycle", DoubleValue(1));
    const auto psd = Create<SpectrumValue>(MakeBand());
    *psd = 1e-9;
    jammer->SetTxPowerSpectralDensity(psd);
    Attach(jammer, node, channel);
    jammer->Start();
}

Ptr<SpectrumAnalyzer>
AddAnalyzer(Ptr<Node> node, Ptr<SpectrumChannel> channel)
{
    const auto analyzer =
        CreateObjectWithAttributes<SpectrumAnalyzer>("NoisePowerSpectralDensity", DoubleValue(0));
    analyzer->SetRxSpectrumModel(MakeBand());
    Attach(analyzer, node, channel);
    channel->AddRx(analyzer);
    return analyzer;
}

void
RunFrame()
{
    PimTraffic::Run(MilliSeconds(1));
}

PIM_TEST(g_suite, UplinkInterference, "Another cell's uplink arrives through the array factor")
{
    for (const uint32_t antennas : {1, 8})
    {
        FreeSpace scene(antennas);
        const Vector sites[] = {{0, 0, 10}, {3000, 0, 10}};
        const Vector users[] = {{1000, 100, 10}, {1800, 500, 10}};
        for (size_t cell = 0; cell < 2; ++cell)
        {
            scene.Add(MakeNodeAt(sites[cell]), MakeNodeAt(users[cell]));
            scene.Fill(cell, true);
        }
        RunFrame();
        for (size_t cell = 0; cell < 2; ++cell)
        {
            // The row lies along y at half a wavelength, and is matched to the cell's own user.
            const double ownM = CalculateDistance(sites[cell], users[cell]);
            const double otherM = CalculateDistance(sites[cell], users[1 - cell]);
            const double half = M_PI / 2 * (users[cell].y / ownM - users[1 - cell].y / otherM);
            const double factor =
                std::pow(std::sin(antennas * half) / std::sin(half), 2) / antennas;
            const double foreignW = USER_POWER_W * GetFreeSpaceGain(otherM) * factor;
            const double signalW = USER_POWER_W * GetFreeSpaceGain(ownM) * antennas;
            const PimBlock& block = scene.logs[cell].uplink.at(0);
            PIM_EXPECT_NEAR(block.foreignW / foreignW, 1, 1e-3, antennas << " antennas");
            PIM_EXPECT_NEAR(block.sinrDb,
                            10 * std::log10(signalW / (foreignW + NOISE_W)),
                            0.01,
                            antennas << " antennas");
        }
    }
}

PIM_TEST(g_suite, Relay, "A user that is also a base station changes no other user's channel")
{
    for (const bool accessFirst : {false, true})
    {
        const pim::CapturedWarnings warnings;
        FreeSpace scene(16);
        const auto relay = MakeNodeAt({20, 0, 10});
        const auto addAccess = [&] {
            scene.pim.SetPhyAttribute("Frequency", DoubleValue(3.6e9));
            scene.Add(relay, MakeNodeAt({20, 500, 10}));
            scene.Fill(scene.cells.size() - 1, false);
        };
        if (accessFirst)
        {
            addAccess();
        }
        scene.pim.SetPhyAttribute("Frequency", DoubleValue(CARRIER_HZ));
        const auto backhaul = scene.pim.Install(MakeNodeAt({0, 0, 10}),
                                                NodeContainer(relay, MakeNodeAt({0, 2000, 10})));
        BlockLog log;
        log.Listen(backhaul);
        for (int packet = 0; packet < 10; ++packet)
        {
            backhaul.Get(0)->Send(Create<Packet>(1400), backhaul.Get(2)->GetAddress(), 0x88b5);
        }
        if (!accessFirst)
        {
            addAccess();
        }
        RunFrame();
        PIM_EXPECT_NEAR(log.downlink.at(0).signalW / (16e-3 * GetFreeSpaceGain(2000)),
                        1,
                        1e-3,
                        "the far user");
        PIM_EXPECT_NEAR(scene.logs[0].downlink.at(0).signalW /
                            (16e-3 * GetFreeSpaceGain(500, 3.6e9)),
                        1,
                        1e-3,
                        "the relay's own user");
        NS_TEST_EXPECT_MSG_EQ(warnings.Has("Warning"), false, "two bands need no warning");
    }
}

PIM_TEST(g_suite, FullDuplex, "A relay in one band does not hear itself, and a warning says so")
{
    const pim::CapturedWarnings warnings;
    FreeSpace scene(1);
    const auto relay = MakeNodeAt({300, 0, 10});
    scene.Add(MakeNodeAt({0, 0, 10}), relay);
    scene.Add(relay, MakeNodeAt({400, 0, 10}));
    scene.Fill(0, false);
    scene.Fill(1, false);
    RunFrame();
    const PimBlock& first = scene.logs[0].downlink.at(0);
    const PimBlock& second = scene.logs[1].downlink.at(0);
    PIM_EXPECT_NEAR(first.signalW / (1e-3 * GetFreeSpaceGain(300)), 1, 1e-6, "at the relay");
    PIM_EXPECT_NEAR(first.foreignW, 0, 0, "which hears nothing else");
    PIM_EXPECT_NEAR(second.signalW / second.foreignW, 16, 1e-4, "its user hears both");
    NS_TEST_EXPECT_MSG_EQ(warnings.Has("ideal full duplex"), true, "the warning");
}

PIM_TEST(g_suite,
         RelayWithoutGeometry,
         "Without geometry a relay's two cells meet by the scalar loss")
{
    const pim::CapturedWarnings warnings;
    TestCell cell(1, 2, 0);
    cell.pim.GetChannel()->GetLossModel()->SetAttribute(
        "PropagationLossModel",
        StringValue("ns3::MatrixPropagationLossModel[DefaultLoss=10]"));
    cell.Install();
    const auto access = cell.pim.Install(cell.users.Get(0), MakeNodeAt({50, 0, 0}));
    BlockLog log;
    log.Listen(access);
    for (const auto& devices : {cell.devices, access})
    {
        for (int packet = 0; packet < 10; ++packet)
        {
            devices.Get(0)->Send(Create<Packet>(1400), devices.Get(1)->GetAddress(), 0x88b5);
        }
    }
    RunFrame();
    PIM_EXPECT_NEAR(cell.blocks.downlink.at(0).foreignW, 0, 0, "at the relay");
    PIM_EXPECT_NEAR(log.downlink.at(0).foreignW / NOISE_W, 10, 1e-6, "20 dB less 10 dB");
    NS_TEST_EXPECT_MSG_EQ(warnings.Has("ideal full duplex"), true, "the warning");
}

// TR 38.901's element gains 8 dB ahead, and 30 dB less behind.
const double FRONT_GAIN = std::pow(10, 0.8);

PIM_TEST(g_suite, Sectors, "Each sector of a site sends through its own array")
{
    const pim::CapturedWarnings warnings;
    FreeSpace scene(1);
    scene.AddSectors(MakeNodeAt({0, 0, 10}));
    scene.Fill(0, false);
    scene.Fill(1, false);
    RunFrame();
    for (size_t cell = 0; cell < 2; ++cell)
    {
        const PimBlock& block = scene.logs[cell].downlink.at(0);
        const double signalW = 1e-3 * FRONT_GAIN * GetFreeSpaceGain(100.0 * (cell + 1));
        PIM_EXPECT_NEAR(block.signalW / signalW, 1, 1e-6, "ahead");
        PIM_EXPECT_NEAR(block.foreignW / signalW, 1e-3, 1e-9, "behind");
    }
    NS_TEST_EXPECT_MSG_EQ(warnings.Has("Warning"), false, "neither receives");
}

PIM_TEST(g_suite, SectorFading, "Like arrays on one site meet the same random channel")
{
    for (const std::string model : {"PimThreeGppLinkModel", "PimGeometricLinkModel"})
    {
        pim::TestScene scene(model, CARRIER_HZ);
        scene.link->SetAttributeFailSafe("RicianFactorDb", DoubleValue(0));
        scene.AddMirror({40, 30, 6}, {0, -1, 0}, 2, 2);
        scene.AddCell({0, 0, 10}, {{80, 0, 1.5}, {60, 9, 1.5}}, pim::TestScene::MakeArray(1, 2));
        pim::CellSetup second;
        second.baseStation = scene.base;
        second.array = pim::TestScene::MakeArray(1, 2);
        second.users = scene.users;
        second.frequenciesHz = scene.frequenciesHz;
        scene.loss->GetTrueChannel().AddCell(scene.base, second.array, {}, {});
        const auto gains = second.GetPaths(scene.loss->GetTrueChannel())
                               ->GetGains(scene.loss->GetTrueChannel().GetMirrorStates());
        PIM_EXPECT_NEAR(pim::RelativeDifference(gains->front(), scene.GetGains()->front()),
                        0,
                        1e-12,
                        model);
    }
}

void
KeepPower(double* powerW, Ptr<const SpectrumValue> psd)
{
    *powerW = Integral(*psd);
}

PIM_TEST(g_suite, JammedSectors, "Each sector, and a stock PHY on their node, has its own gain")
{
    const pim::CapturedWarnings warnings;
    FreeSpace scene(1);
    const auto site = MakeNodeAt({0, 0, 10});
    scene.AddSectors(site);
    scene.Fill(0, true);
    scene.Fill(1, true);
    const auto analyzer = AddAnalyzer(site, scene.pim.GetChannel());
    double analyzedW = 0;
    analyzer->TraceConnectWithoutContext("AveragePowerSpectralDensityReport",
                                         MakeBoundCallback(&KeepPower, &analyzedW));
    analyzer->Start();
    AddJammer(MakeNodeAt({-5, 0, 10}), scene.pim.GetChannel());
    RunFrame();
    const double jammerW = 1e-3 * GetFreeSpaceGain(5);
    const double eastW = USER_POWER_W * GetFreeSpaceGain(100);
    const double westW = USER_POWER_W * GetFreeSpaceGain(200);
    PIM_EXPECT_NEAR(scene.logs[0].uplink.at(0).foreignW / (FRONT_GAIN * 1e-3 * (jammerW + westW)),
                    1,
                    1e-5,
                    "east");
    PIM_EXPECT_NEAR(scene.logs[1].uplink.at(0).foreignW / (FRONT_GAIN * (jammerW + 1e-3 * eastW)),
                    1,
                    1e-5,
                    "west");
    PIM_EXPECT_NEAR(analyzedW / (jammerW + eastW + westW), 1, 1e-5, "isotropic");
    NS_TEST_EXPECT_MSG_EQ(warnings.Has("full duplex"), false, "the site only receives");
    scene.Fill(0, false);
    RunFrame();
    RunFrame();
    NS_TEST_EXPECT_MSG_EQ(warnings.Has("full duplex"), true, "and now it sends too");
}

PIM_TEST(g_suite, SharedUser, "A user of two cells hears each as the other's interference")
{
    FreeSpace scene(1);
    const auto user = MakeNodeAt({100, 0, 10});
    scene.pim.InstallMirror(user); // Which it lies in, and so does not see.
    scene.Add(MakeNodeAt({0, 0, 10}), user);
    scene.Add(MakeNodeAt({400, 0, 10}), user);
    scene.Fill(0, false);
    scene.Fill(1, false);
    RunFrame();
    for (size_t cell = 0; cell < 2; ++cell)
    {
        const PimBlock& block = scene.logs[cell].downlink.at(0);
        PIM_EXPECT_NEAR(block.signalW / block.foreignW, cell == 0 ? 9 : 1.0 / 9, 1e-5, cell);
    }
}

PIM_TEST(g_suite, NoPosition, "A stock signal from or to a PHY without a position is refused")
{
    const IgnoredLeaks leaks; // ns-3 never frees an event that throws.
    for (const std::string nowhere : {"user", "jammer", "analyzer"})
    {
        const auto make = [&nowhere](const std::string& role, double x) {
            return role == nowhere ? CreateObject<Node>() : MakeNodeAt({x, 9, 0});
        };
        TestCell cell(1, 1, 0);
        cell.users = NodeContainer(make("user", 1));
        cell.pim.GetChannel()->GetLossModel()->SetAttribute(
            "PropagationLossModel",
            StringValue("ns3::FriisPropagationLossModel"));
        cell.Install();
        AddJammer(make("jammer", 2), cell.pim.GetChannel());
        AddAnalyzer(make("analyzer", 3), cell.pim.GetChannel());
        const uint32_t node = nowhere == "user" ? 2 : nowhere == "jammer" ? 3 : 4;
        PIM_EXPECT_ERROR(RunFrame(), "node " + std::to_string(node) + " has no MobilityModel");
    }
}

/** ns-3's own from 3.46, and before that a stand-in of the same name. */
struct Wraparound : public Object
{
    static TypeId GetTypeId()
    {
        TypeId tid;
        return TypeId::LookupByNameFailSafe("ns3::WraparoundModel", &tid)
                   ? tid
                   : TypeId("ns3::WraparoundModel")
                         .SetParent<Object>()
                         .AddConstructor<Wraparound>();
    }
};

PIM_TEST(g_suite, WrapAround, "ns-3's wrap-around is refused, on our channel and on a stock one")
{
    const IgnoredLeaks leaks; // ns-3 never frees an event that throws.
    for (const bool stock : {false, true})
    {
        FreeSpace scene(1);
        scene.Add(MakeNodeAt({0, 0, 10}), MakeNodeAt({50, 0, 10}));
        Ptr<SpectrumChannel> channel = scene.pim.GetChannel();
        if (stock)
        {
            channel = CreateObject<MultiModelSpectrumChannel>();
            channel->AddSpectrumPropagationLossModel(
                CreateObjectWithAttributes<PimSpectrumLossModel>(
                    "Source",
                    PointerValue(scene.pim.GetChannel()->GetLossModel())));
            AddJammer(MakeNodeAt({0, 9, 0}), channel);
            AddAnalyzer(MakeNodeAt({9, 9, 0}), channel);
        }
        else
        {
            scene.Fill(0, false);
        }
        channel->AggregateObject(ObjectFactory(Wraparound::GetTypeId().GetName()).Create());
        PIM_EXPECT_ERROR(RunFrame(), "WraparoundModel");
    }
}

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

/** A scheduler of the user's, which lets another choose. */
class WrappingScheduler : public PimScheduler
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("WrappingScheduler")
                                .SetParent<PimScheduler>()
                                .AddConstructor<WrappingScheduler>()
                                .AddAttribute("Inner",
                                              "The scheduler that chooses.",
                                              PointerValue(),
                                              MakePointerAccessor(&WrappingScheduler::inner),
                                              MakePointerChecker<PimScheduler>());
        return tid;
    }

    std::vector<PimGrant> Schedule(const std::vector<PimCandidate>& candidates,
                                   const std::vector<PimMatrix>& gains,
                                   bool newInterval) override
    {
        return inner->Schedule(candidates, gains, newInterval);
    }

    Ptr<PimScheduler> inner;
};

/** The same without a TypeId of its own, so that no copy can be made. */
class UnregisteredScheduler : public WrappingScheduler
{
};

Ptr<Object>
GetPart(const NetDeviceContainer& cell, const std::string& name)
{
    PointerValue part;
    DynamicCast<PimNetDevice>(cell.Get(0))->GetController()->GetAttribute(name, part);
    return part.GetObject();
}

PIM_TEST(g_suite, DefaultScheduler, "Cells take their own turns with a scheduler from SetDefault")
{
    Config::SetDefault("ns3::PimController::Scheduler", StringValue("ns3::PimRoundRobinScheduler"));
    std::vector<uint32_t> firstUsers;
    for (int run = 0; run < 2; ++run)
    {
        const pim::CapturedWarnings warnings;
        FreeSpace scene(1);
        std::deque<PimTraffic> traffic;
        for (const double x : {0.0, 1e6})
        {
            const auto cell =
                scene.pim.Install(MakeNodeAt({x, 0, 10}),
                                  NodeContainer(MakeNodeAt({x, 50, 10}), MakeNodeAt({x, -50, 10})));
            scene.logs.emplace_back().Listen(cell);
            traffic.emplace_back(cell);
        }
        PimTraffic::Run(MilliSeconds(210));
        for (const BlockLog& log : scene.logs)
        {
            const auto isFirst = [](const PimBlock& block) { return block.user == 0; };
            PIM_EXPECT_NEAR(std::count_if(log.downlink.begin(), log.downlink.end(), isFirst),
                            105,
                            10,
                            "half of the frames");
        }
        firstUsers.push_back(scene.logs[0].downlink.at(0).user);
        NS_TEST_EXPECT_MSG_EQ(warnings.Has("Warning"), false, "nothing is lost in the copy");
        Simulator::Destroy();
    }
    NS_TEST_EXPECT_MSG_EQ(firstUsers[0], firstUsers[1], "a simulation inherits no turn");
}

PIM_TEST(g_suite,
         CopiedParts,
         "The first cell keeps a given object, and the next has its attributes")
{
    const auto optimizer = ObjectFactory("ns3::PimMmOptimizer",
                                         "Starts",
                                         UintegerValue(3),
                                         "Method",
                                         StringValue("Lbfgs"))
                               .Create();
    const auto scheduler =
        CreateObjectWithAttributes<WrappingScheduler>("Inner",
                                                      StringValue("ns3::PimRoundRobinScheduler"));
    for (int run = 0; run < 2; ++run)
    {
        const pim::CapturedWarnings warnings;
        FreeSpace scene(1);
        scene.pim.SetControllerAttribute("Optimizer", PointerValue(optimizer));
        scene.pim.SetControllerAttribute("Scheduler", PointerValue(scheduler));
        scene.AddSectors(MakeNodeAt({0, 0, 10}));
        NS_TEST_EXPECT_MSG_EQ(GetPart(scene.cells[0], "Scheduler"), Ptr<Object>(scheduler), run);
        NS_TEST_EXPECT_MSG_EQ((GetPart(scene.cells[0], "Optimizer") == optimizer), (run == 0), run);

        const auto copy = GetPart(scene.cells[1], "Optimizer");
        NS_TEST_EXPECT_MSG_NE(copy, optimizer, "a copy");
        for (const auto& [name, text] : {std::pair{"Starts", "3"}, {"Method", "Lbfgs"}})
        {
            StringValue value;
            copy->GetAttribute(name, value);
            NS_TEST_EXPECT_MSG_EQ(value.Get(), text, name);
        }
        const auto inner =
            DynamicCast<WrappingScheduler>(GetPart(scene.cells[1], "Scheduler"))->inner;
        NS_TEST_EXPECT_MSG_NE(inner, scheduler->inner, "its parts are copied too");
        NS_TEST_EXPECT_MSG_EQ(warnings.Has("Nothing else is copied"), true, "a user's class");
    }

    const pim::CapturedWarnings warnings;
    FreeSpace scene(1);
    const Ptr<Object> unregistered = CreateObject<UnregisteredScheduler>();
    scene.pim.SetControllerAttribute("Scheduler", PointerValue(unregistered));
    scene.AddSectors(MakeNodeAt({0, 0, 10}));
    NS_TEST_EXPECT_MSG_EQ(GetPart(scene.cells[1], "Scheduler"), unregistered, "shared");
    NS_TEST_EXPECT_MSG_EQ(warnings.Has("with one state"), true, "with a warning");
}

PIM_TEST(g_suite, DefaultLinkModel, "Channels do not share a link model from SetDefault")
{
    Config::SetDefault("ns3::PimSpectrumLossModel::LinkModel",
                       StringValue("ns3::PimIidLinkModel[CoherenceTime=7ms]"));
    const auto first = PimHelper().GetChannel()->GetLossModel()->GetLinkModel();
    const auto second = PimHelper().GetChannel()->GetLossModel()->GetLinkModel();
    NS_TEST_EXPECT_MSG_NE(first, second, "a copy");
    NS_TEST_EXPECT_MSG_EQ(second->GetCoherenceTime(), MilliSeconds(7), "with its attributes");
}

} // namespace

} // namespace ns3

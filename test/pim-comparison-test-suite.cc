// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// PimComparison on scenarios of a user's own.

#include "pim-test-folder.h"
#include "pim-test-leaks.h"
#include "pim-test-nodes.h"
#include "pim-test-printed.h"

#include "ns3/basic-energy-source-helper.h"
#include "ns3/boolean.h"
#include "ns3/building.h"
#include "ns3/double.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/names.h"
#include "ns3/node-list.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/pim-channel-probe.h"
#include "ns3/pim-file-channels.h"
#include "ns3/pim-statistics.h"
#include "ns3/rectangle.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-comparison");

using pim::MakeNodeAt;

PimComparison
MakeShort(const std::string& arms = "off,optimized", uint32_t drops = 2, int64_t ms = 5)
{
    PimComparison comparison;
    comparison.arms = arms;
    comparison.drops = drops;
    comparison.duration = MilliSeconds(ms);
    return comparison;
}

Printed
Compare(const PimComparison::Builder& build, PimComparison comparison = MakeShort())
{
    return Printed([&] { return comparison.Run(PimCommandLine("pim-yard.cc", ""), build); });
}

/** A script as a user would write it, who has never heard of AssignStreams. */
struct Yard
{
    Yard()
    {
        pim.SetLinkModel("ns3::PimGeometricLinkModel", "RicianFactorDb", DoubleValue(3));
        pim.SetPhyAttribute("Bandwidth", DoubleValue(5e6));
        pim.SetPhyAttribute("BaseStationTxPowerDbm", DoubleValue(0));
        pim.SetArrayAttribute("NumRows", UintegerValue(1));
        pim.SetMirrorAttribute("Rows", UintegerValue(4));
        pim.SetMirrorAttribute("Columns", UintegerValue(4));
        pim.SetMirrorAttribute("Normal", VectorValue({-1, 0, 0}));
        mobility.SetPositionAllocator("ns3::RandomRectanglePositionAllocator",
                                      "X",
                                      StringValue("ns3::UniformRandomVariable[Min=20|Max=40]"),
                                      "Y",
                                      StringValue("ns3::UniformRandomVariable[Min=0|Max=20]"));
        mobility.SetMobilityModel("ns3::RandomWalk2dMobilityModel",
                                  "Bounds",
                                  RectangleValue({20, 40, 0, 20}));
    }

    /** The mirrors' nodes come first, so that the arms number their users differently. */
    NetDeviceContainer AddCell(uint32_t mirrorCount, uint32_t userCount = 2)
    {
        NodeContainer mirrors;
        while (mirrors.GetN() < mirrorCount)
        {
            mirrors.Add(MakeNodeAt({45, 2.0 * mirrors.GetN(), 3.0 + cells}));
        }
        const NodeContainer users(userCount);
        mobility.Install(users);
        return pim.Install(MakeNodeAt({0, 30.0 * cells++, 8}), users, mirrors);
    }

    PimHelper pim;
    MobilityHelper mobility;
    uint32_t cells{0};
};

void
BuildYard(const PimDrop& drop)
{
    Yard().AddCell(drop.hasMirrors);
}

/** One antenna, one user, and two elements that each pass an amplitude of 1. */
std::string
WriteFile(const PimTestFolder& folder, const std::vector<double>& directAmplitudes)
{
    std::ostringstream text;
    text << "drop,link,row,col,re,im\n";
    for (size_t drop = 0; drop < directAmplitudes.size(); ++drop)
    {
        for (const char* entry : {"H1,0,0,1,0", "H1,1,0,0,1", "H2,0,0,-1,0", "H2,0,1,1,0"})
        {
            text << drop << "," << entry << "\n";
        }
        text << drop << ",Hd,0,0," << directAmplitudes[drop] << ",0\n";
    }
    return folder.Write("channels.csv", text.str());
}

PimComparison::Builder
BuildFrom(const PimFileChannels& file)
{
    return [file](const PimDrop& drop) {
        PimHelper pim;
        const NodeContainer mirrors(drop.hasMirrors ? 1 : 0);
        file.Install(pim, mirrors, drop.index);
        pim.SetPhyAttribute("SnrDb", DoubleValue(0));
        pim.Install(CreateObject<Node>(), NodeContainer(file.GetUserCount()), mirrors);
    };
}

PIM_TEST(g_suite,
         ClosedForm,
         "Throughput, gain and intervals on a file follow from Shannon's formula")
{
    const PimTestFolder folder;
    const PimFileChannels file(WriteFile(folder, {1, 3}));
    const Printed run = Compare(BuildFrom(file), MakeShort("off,optimized", 2, 100));
    const auto mbps = [](double amplitude) {
        return 20 * std::log2(1 + amplitude * amplitude) * PAYLOAD_SHARE;
    };
    const double off = (mbps(1) + mbps(3)) / 2;
    const double ratio = (mbps(1 + 2) + mbps(3 + 2)) / 2 / off;
    constexpr double STUDENT = 12.706; // For one degree of freedom.
    PIM_EXPECT_NEAR(run.arms[0].throughputMbps / off, 1, 0.01, "off");
    PIM_EXPECT_NEAR(run.arms[0].ci95Mbps / (STUDENT * (mbps(3) - mbps(1)) / 2),
                    1,
                    0.01,
                    "its interval");
    PIM_EXPECT_NEAR(run.arms[1].gainPercent, 100 * (ratio - 1), 1, "gain");
    PIM_EXPECT_NEAR(run.arms[1].gainCi95Percent /
                        (100 * STUDENT * (mbps(3) - ratio * mbps(1)) / off),
                    1,
                    0.01,
                    "its paired interval");
    PIM_EXPECT_PRINTED(
        run,
        "pim-yard: K=1, M=1, N=2, 0 dB, 20 MHz, shannon link, saturating udp, 2 drops of 0.1 s\n"
        "round robin, zero forcing, channels known for free\n");

    PimProblem problem;
    problem.subbands = file.GetSubbands(1);
    PIM_EXPECT_NEAR(PimSolve(problem).sumRate, std::log2(1 + 25), 1e-4, "without packets");
    PimHelper pim;
    PIM_EXPECT_ERROR(file.GetSubbands(2), "from 0 to 1");
    PIM_EXPECT_ERROR(file.Install(pim, NodeContainer(2), 0), "got 2 nodes");
}

PIM_TEST(g_suite,
         Paired,
         "Places and fading depend on the drop and RngRun, and not on the arms or their order")
{
    std::map<std::pair<uint32_t, std::string>, double> xs;
    const auto build = [&xs](const PimDrop& drop) {
        Yard yard;
        const NetDeviceContainer devices = yard.AddCell(drop.hasMirrors ? 2 : 0);
        yard.pim.AssignStreams(devices, 0); // It would give every drop the same fading.
        xs[{drop.index, drop.arm}] =
            devices.Get(1)->GetNode()->GetObject<MobilityModel>()->GetPosition().x;
    };
    for (const char* traffic : {"udp", "tcp"})
    {
        const auto compare = [&](const std::string& arms) {
            PimComparison comparison = MakeShort(arms, 2, 20);
            comparison.traffic = traffic;
            return Compare(build, comparison);
        };
        const Printed all = compare("off,random,optimized");
        NS_TEST_EXPECT_MSG_EQ((xs[{1, "off"}]), (xs[{1, "optimized"}]), "between arms");
        NS_TEST_EXPECT_MSG_NE((xs[{0, "off"}]), (xs[{1, "off"}]), "between drops");
        NS_TEST_EXPECT_MSG_EQ((all.Has("differ") || all.Has("the same")), false, all.text);
        const Printed reversed = compare("random,off");
        NS_TEST_EXPECT_MSG_EQ(AreSame(reversed.arms[1], all.arms[0]), true, "off, " << traffic);
        NS_TEST_EXPECT_MSG_EQ(AreSame(reversed.arms[0], all.arms[1]), true, "random, " << traffic);
        const double x = xs[{1, "off"}];
        RngSeedManager::SetRun(RngSeedManager::GetRun() + 1);
        compare("off");
        NS_TEST_EXPECT_MSG_EQ((xs[{0, "off"}] != x && xs[{1, "off"}] != x),
                              true,
                              "runs share no drop");
    }

    const PimArmResult fading = MakeShort().RunArm("off", [](const PimDrop& /* drop */) {
        PimHelper pim;
        pim.SetLinkModel("ns3::PimIidLinkModel", "DirectPath", BooleanValue(true));
        pim.AssignStreams(pim.Install(CreateObject<Node>(), NodeContainer(8)), 0);
    });
    NS_TEST_EXPECT_MSG_GT(fading.ci95Mbps,
                          0,
                          "a fixed stream number does not make the drops alike");
}

PIM_TEST(g_suite, Unpaired, "Arms whose users or channels differ are refused or named")
{
    const auto outside = CreateObject<UniformRandomVariable>();
    const auto move = [&](const PimDrop& drop) {
        Yard()
            .AddCell(drop.hasMirrors)
            .Get(0)
            ->GetNode()
            ->GetObject<MobilityModel>()
            ->SetPosition({outside->GetValue(), 0, 8});
    };
    PIM_EXPECT_ERROR(Compare(move), "not paired: in drop 0, a base station or user starts at");
    const auto walkApart = [](const PimDrop& drop) {
        Yard yard;
        const auto user = yard.AddCell(drop.hasMirrors).Get(1)->GetNode();
        user->GetObject<MobilityModel>()->AssignStreams(drop.hasMirrors ? 1 : 11);
    };
    PIM_EXPECT_ERROR(Compare(walkApart), "ends at");
    PIM_EXPECT_ERROR(
        Compare([](const PimDrop& drop) { Yard().AddCell(drop.hasMirrors, 2 + drop.hasMirrors); }),
        "2 users in 1 cells in the arm off, but 3");

    const auto block = [](const PimDrop& drop) {
        Yard yard;
        yard.pim.SetLinkModel("ns3::PimGeometricLinkModel",
                              "ChannelConditionModel",
                              StringValue(drop.hasMirrors ? "ns3::AlwaysLosChannelConditionModel"
                                                          : "ns3::NeverLosChannelConditionModel"));
        yard.AddCell(drop.hasMirrors, 1);
    };
    PIM_EXPECT_PRINTED(Compare(block), "The direct channels differ");
    const auto boost = [](const PimDrop& drop) {
        Yard yard;
        yard.pim.SetPhyAttribute("BaseStationTxPowerDbm", DoubleValue(drop.hasMirrors ? 3 : 0));
        yard.AddCell(drop.hasMirrors, 1);
    };
    const Printed boosted = Compare(boost);
    PIM_EXPECT_PRINTED(boosted, "The arms differ in more than their mirrors");
    PIM_EXPECT_PRINTED(boosted, "0 to 3 dBm");
}

PIM_TEST(g_suite, EqualDrops, "Drops that repeat each other are named")
{
    const PimTestFolder folder;
    PIM_EXPECT_PRINTED(Compare(BuildFrom(PimFileChannels(WriteFile(folder, {1, 1})))),
                       "interval of 0");
    const auto fixed = [](const PimDrop& drop) {
        Yard yard;
        yard.mobility.SetPositionAllocator("ns3::GridPositionAllocator",
                                           "MinX",
                                           DoubleValue(25),
                                           "MinY",
                                           DoubleValue(5));
        yard.AddCell(drop.hasMirrors, 1);
    };
    PIM_EXPECT_PRINTED(Compare(fixed), "same places in every drop");
}

std::vector<double>
KeepFlat(const PimFeedback& feedback)
{
    return std::vector<double>(feedback.phasesRad.size());
}

PIM_TEST(g_suite, WrongArms, "An arm that is not what its name says is refused or named")
{
    PIM_EXPECT_ERROR(Compare([](const PimDrop& /* drop */) { Yard().AddCell(1); }),
                     "is a mirror in the arm off");
    PIM_EXPECT_ERROR(Compare([](const PimDrop& /* drop */) { Yard().AddCell(0); }),
                     "No cell has a mirror in the arm optimized");
    const auto insist = [](const PimDrop& drop) {
        Yard yard;
        yard.pim.SetControllerAttribute("MirrorMode", StringValue("Optimized"));
        yard.AddCell(drop.hasMirrors);
    };
    PIM_EXPECT_ERROR(Compare(insist, MakeShort("random")),
                     "sets MirrorMode to Optimized in the arm random");
    const auto steer = [](const PimDrop& drop) {
        DynamicCast<PimNetDevice>(Yard().AddCell(drop.hasMirrors, 1).Get(0))
            ->GetController()
            ->SetPhaseCallback(MakeCallback(&KeepFlat));
    };
    PIM_EXPECT_PRINTED(Compare(steer, MakeShort("random,optimized")), "phase callback");

    const pim::CapturedWarnings warnings;
    MakeShort().RunArm("random", [](const PimDrop& /* drop */) {
        Yard yard;
        const auto user = yard.AddCell(1).Get(1)->GetNode();
        yard.pim.InstallMirror(MakeNodeAt({50, 0, 3}));
        InternetStackHelper().Install(user);
        PacketSinkHelper("ns3::UdpSocketFactory", InetSocketAddress(Ipv4Address::GetAny(), 9))
            .Install(user);
    });
    NS_TEST_EXPECT_MSG_EQ(warnings.Has("Only 1 of the 2 mirrors"), true, "a mirror in no cell");
    NS_TEST_EXPECT_MSG_EQ(warnings.Has("applications of its own"),
                          true,
                          "traffic that is not counted");
}

PIM_TEST(g_suite, BlockedMirror, "A mirror behind a building is named, with the building's loss")
{
    for (const auto& [box, expected] :
         {std::pair{Box(5, 10, -5, 5, 0, 20), "base station is 40 dB"},
          {Box(41, 43, 0.01, 30, 0, 20), "best user is 40 dB"},
          {Box(5, 10, 50, 60, 0, 20), ""}})
    {
        const pim::CapturedWarnings warnings;
        PimComparison comparison = MakeShort("optimized", 1, 1);
        comparison.Run(PimCommandLine("pim-yard.cc", ""), [box = box](const PimDrop& /* drop */) {
            CreateObject<Building>()->SetBoundaries(box);
            Yard yard;
            yard.pim.SetLinkModel("ns3::PimGeometricLinkModel",
                                  "ChannelConditionModel",
                                  StringValue("ns3::BuildingsChannelConditionModel"),
                                  "BlockageLossDb",
                                  DoubleValue(40));
            yard.pim.SetMirrorAttribute("ElementModel", StringValue("Isotropic"));
            yard.AddCell(1);
        });
        NS_TEST_EXPECT_MSG_EQ(warnings.Has(*expected ? expected : "will add little"),
                              (*expected != 0),
                              box);
    }
}

PIM_TEST(g_suite, Probed, "A probe in the scenario's function reads the draws that are simulated")
{
    std::vector<std::complex<double>> gains;
    MakeShort("", 1, 1).RunArm("off", [&](const PimDrop& /* drop */) {
        Yard yard;
        const NetDeviceContainer devices = yard.AddCell(0, 1);
        const PimChannelProbe probe(yard.pim.GetChannel(),
                                    devices.Get(0)->GetNode(),
                                    devices.Get(1)->GetNode(),
                                    {3.5e9});
        const auto read = [probe, &gains] { gains.push_back(probe.GetGains()[0](0, 0)); };
        read();
        Simulator::ScheduleNow(read);
    });
    PIM_EXPECT_NEAR(std::abs(gains.at(0) / gains.at(1) - 1.0),
                    0,
                    1e-9,
                    "before and after the start");
}

PIM_TEST(g_suite, TwoHelpers, "Helpers that share a band or a mirror are named")
{
    for (const double frequencyHz : {3.5e9, 3.6e9})
    {
        const Printed printed = Compare(
            [frequencyHz](const PimDrop& /* drop */) {
                Yard().AddCell(0);
                Yard other;
                other.cells = 1;
                other.pim.SetPhyAttribute("Frequency", DoubleValue(frequencyHz));
                other.AddCell(0);
            },
            MakeShort("off", 1, 1));
        NS_TEST_EXPECT_MSG_EQ(printed.Has("do not interfere"), (frequencyHz == 3.5e9), frequencyHz);
    }
    const pim::CapturedWarnings warnings;
    const auto mirror = CreateObject<Node>();
    for (const bool isSecond : {false, true})
    {
        PimHelper().Install(CreateObject<Node>(), NodeContainer(1), mirror);
        NS_TEST_EXPECT_MSG_EQ(warnings.Has("another PimHelper"), isSecond, "one mirror");
    }
}

PIM_TEST(g_suite,
         AsBuilt,
         "The results follow the order of installing, each user's minimum rate, and a battery")
{
    const Printed printed = Compare(
        [](const PimDrop& /* drop */) {
            Yard yard;
            yard.pim.SetControllerAttribute("MinRates", StringValue("0.5"));
            const auto drained = MakeNodeAt({0, 0, 8});
            yard.pim.Install(MakeNodeAt({0, 100, 8}), MakeNodeAt({5, 100, 1}));
            yard.pim.Install(drained, MakeNodeAt({5, 0, 1}));
            BasicEnergySourceHelper battery;
            battery.Set("BasicEnergySourceInitialEnergyJ", DoubleValue(2e-4)); // 2 ms of 0.1 W
            yard.pim.InstallEnergyModel(battery.Install(drained).Get(0));
        },
        MakeShort("off", 1, 20));
    const std::vector<PimFlowStats>& users = printed.arms[0].users;
    NS_TEST_EXPECT_MSG_GT(users[0].payloadBits, 5 * users[1].payloadBits, "20 ms against 2");
    PIM_EXPECT_PRINTED(printed, "energy source is drained");
    PIM_EXPECT_PRINTED(printed, "outage may be too low");
}

PIM_TEST(g_suite, EarlyEvent, "An event that was scheduled before the comparison is refused")
{
    Simulator::Schedule(MilliSeconds(1), [] {});
    PIM_EXPECT_ERROR(Compare(BuildYard), "An event was made before");
}

PIM_TEST(g_suite, Misuse, "A scenario that takes over the comparison's work is refused")
{
    const auto after = [](const std::function<void(const NetDeviceContainer&)>& step) {
        Compare([&](const PimDrop& drop) { step(Yard().AddCell(drop.hasMirrors)); });
    };
    PIM_EXPECT_ERROR(after([](auto& devices) { const PimTraffic own(devices); }),
                     "has a PimTraffic already");
    PIM_EXPECT_ERROR(after([](auto&) { Simulator::Stop(MilliSeconds(2)); }), "ended at 0.002 s");
    PIM_EXPECT_ERROR(after([](auto&) { PimTraffic::Run(MilliSeconds(2)); }),
                     "Leave Simulator::Run");
    PIM_EXPECT_ERROR(after([](auto&) { RngSeedManager::SetRun(7); }), "changed RngSeed or RngRun");
    NS_TEST_EXPECT_MSG_EQ(RngSeedManager::GetRun(), 1, "the run is put back");
    PIM_EXPECT_ERROR(Compare([](const PimDrop& /* drop */) {}), "built no cell");
    PIM_EXPECT_ERROR(Compare(nullptr), "no scenario");
    PIM_EXPECT_ERROR(Compare(BuildYard, MakeShort("off,best")), "\"best\"");
    PIM_EXPECT_ERROR(Compare(BuildYard, MakeShort("")), "--arms has \"\"");
    PIM_EXPECT_ERROR(Compare(BuildYard, MakeShort("off,off")), "twice");
    PIM_EXPECT_ERROR(Compare(BuildYard, MakeShort("off", 0)), "0 drops");
    PIM_EXPECT_ERROR(Compare(BuildYard, MakeShort("off", 1, 0)), "duration is 0");
    PimComparison odd = MakeShort();
    odd.duration = MicroSeconds(1500);
    PIM_EXPECT_ERROR(Compare(BuildYard, odd), "cut off a frame");
    odd.traffic = "TCP";
    PIM_EXPECT_ERROR(Compare(BuildYard, odd), "udp or tcp");
    CreateObject<Building>();
    PIM_EXPECT_ERROR(Compare(BuildYard), "A building was made before");
}

PIM_TEST(g_suite, Isolated, "Nothing is left from one drop to the next, after an exception either")
{
    const auto build = [this](const PimDrop& drop) {
        NS_TEST_EXPECT_MSG_EQ(CreateObject<UniformRandomVariable>()->GetMax(),
                              2,
                              "the program's default");
        Config::SetDefault("ns3::UniformRandomVariable::Max", DoubleValue(5));
        const NetDeviceContainer devices = Yard().AddCell(drop.hasMirrors);
        Names::Add("base", devices.Get(0)->GetNode()); // A second one would abort,
        InternetStackHelper().InstallAll();
        Ipv4AddressHelper("10.0.0.0", "/24").Assign(devices); // and so would these.
    };
    Config::SetDefault("ns3::UniformRandomVariable::Max", DoubleValue(2));
    const Printed before = Compare(build);
    const auto fail = [&](const PimDrop& drop) {
        build(drop);
        throw PimError("my own");
    };
    PIM_EXPECT_ERROR(Compare(fail, MakeShort("random")), "my own");
    NS_TEST_EXPECT_MSG_EQ(NodeList::GetNNodes(), 0, "nodes");
    NS_TEST_EXPECT_MSG_EQ(CreateObject<UniformRandomVariable>()->GetStream(),
                          -1,
                          "automatic streams");
    StringValue mode;
    CreateObject<PimController>()->GetAttribute("MirrorMode", mode);
    NS_TEST_EXPECT_MSG_EQ(mode.Get(), "Optimized", "the arm's default");
    NS_TEST_EXPECT_MSG_EQ(AreSame(Compare(build).arms[1], before.arms[1]), true, "the result");
}

PIM_TEST(g_suite,
         Cells,
         "All cells count, with as many users as each drop has, and each node's energy once")
{
    const PimTestFolder folder;
    PimComparison comparison = MakeShort("off,optimized", 2, 100);
    comparison.loadBps = 1.12e6; // Ten packets.
    comparison.output = folder.GetPath("a.json");
    const auto build = [](const PimDrop& drop) {
        Yard yard;
        yard.pim.SetPhyAttribute("BaseStationTxPowerDbm", DoubleValue(-10));
        yard.AddCell(drop.hasMirrors ? 2 : 0, 1);
        yard.pim.SetPhyAttribute("Frequency", DoubleValue(3.6e9));
        const auto second = yard.AddCell(drop.hasMirrors, 1 + drop.index).Get(0)->GetNode();
        yard.pim.InstallEnergyModel(BasicEnergySourceHelper().Install(second).Get(0),
                                    "StaticPowerW",
                                    DoubleValue(2));
    };
    const Printed run = Compare(build, comparison);
    PIM_EXPECT_PRINTED(run,
                       "2 cells, each with K=1 to 2, M=4, N=16 to 32 in 1 to 2 mirrors, 3.5 to 3.6 "
                       "GHz, -10 dBm, 5 MHz");
    PIM_EXPECT_PRINTED(run, "Every arm carries the offered load");
    PIM_EXPECT_NEAR(run.arms[1].throughputMbps, 2.5 * 1.12, 0.01, "two users, then three");
    const std::string json = ReadWholeFile(comparison.output);
    const auto readLast = [&json](const std::string& name) {
        return std::stod(json.substr(json.rfind('"' + name + '"') + name.size() + 3));
    };
    PIM_EXPECT_NEAR(readLast("throughputMbps"), 1.12, 0.01, "the third user, over its one drop");
    PIM_EXPECT_NEAR(readLast("meanPowerW"),
                    0.1 + 2 + 48 * 0.005,
                    0.001,
                    "the default, the scenario's own, and 48 elements");
}

PIM_TEST(g_suite, Baseline, "The baseline's trial is marked, and its remedy is in a script's terms")
{
    // Nulling one of two users who are 0.1 rad apart leaves the other 1% of its power.
    const PimTestFolder folder;
    const PimFileChannels file(
        folder.Write("a.csv",
                     "link,row,col,re,im\nHd,0,0,10,0\nHd,0,1,0,0\nHd,1,0,10,0\nHd,1,1,1,0\nH1,0,0,"
                     "1,0\nH1,0,1,1,0\nH2,0,0,1,0\nH2,1,0,0,0\n"));
    std::string calls;
    const auto build = [&](const PimDrop& drop) {
        calls += drop.arm + (drop.isTrial ? "? " : " ");
        BuildFrom(file)(drop);
    };
    const Printed run = Compare(build, MakeShort("off,random", 1, 20));
    PIM_EXPECT_PRINTED(run, "cripples the baseline");
    PIM_EXPECT_PRINTED(run,
                       "--ns3::PimController::Precoder=Wmmse and PimProportionalFairScheduler");
    NS_TEST_EXPECT_MSG_EQ(calls, "random? off? random off off? ", "the calls");
    const auto insist = [](const PimDrop& drop) {
        Yard yard;
        yard.pim.SetControllerAttribute("Precoder", StringValue("Zf"));
        yard.AddCell(drop.hasMirrors);
    };
    PIM_EXPECT_PRINTED(Compare(insist), "sets the Precoder itself");

    const auto fail = [](const PimDrop& drop) {
        StringValue precoder;
        CreateObject<PimController>()->GetAttribute("Precoder", precoder);
        if (precoder.Get() == "Wmmse")
        {
            throw PimError("Not with WMMSE.");
        }
        BuildYard(drop);
    };
    PIM_EXPECT_PRINTED(Compare(fail), "could not be run. Not with WMMSE.");
    Config::SetDefault("ns3::PimController::MinRate", DoubleValue(1));
    NS_TEST_EXPECT_MSG_EQ(Compare(BuildYard).Has("WMMSE"), false, "it cannot hold a minimum rate");
}

PIM_TEST(g_suite,
         Training,
         "Too long a training has an error of its own, after which a sweep goes on")
{
    const IgnoredLeaks leaks; // ns-3 loses the event that throws.
    Config::SetDefault("ns3::PimController::ChannelKnowledge", StringValue("Estimated"));
    Config::SetDefault("ns3::PimController::TuningInterval", TimeValue(MilliSeconds(1)));
    PimComparison comparison = MakeShort();
    const auto build = [](const PimDrop& drop) { Yard().AddCell(drop.hasMirrors ? 2 : 0); };
    bool isCaught = false;
    try
    {
        comparison.RunArm("optimized", build); // 33 rounds of 36 us.
    }
    catch (const PimTrainingError&)
    {
        isCaught = true;
    }
    NS_TEST_EXPECT_MSG_EQ(isCaught, true, "the error");
    NS_TEST_EXPECT_MSG_GT(comparison.RunArm("random", build).throughputMbps, 0, "the next point");
}

PIM_TEST(g_suite, Statistics, "Intervals and fairness")
{
    PIM_EXPECT_NEAR(pim::GetCi95({1, 2, 3, 4, 5}),
                    2.776 * std::sqrt(0.5),
                    1e-3,
                    "t = 2.776 for 4 degrees of freedom");
    PIM_EXPECT_NEAR(pim::GetFairness({1, 1, 0, 0}), 0.5, 1e-12, "half are served");
}

} // namespace

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// How the controller shares a cell among blocked, idle, light and unreachable users.

#include "pim-test-cell.h"
#include "pim-test-loaded-cell.h"
#include "pim-test-scene.h"

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-sharing");

constexpr uint16_t PROTOCOL = 0x88b5;

/** Both see the base station through the mirror alone, whose hop to it has rank one. */
LoadedCell
MakeBlockedPair(double blockageDb)
{
    LoadedCell cell;
    cell.users = {{{50, 15, 1.5}, true}, {{85, 20, 1.5}, true}};
    cell.blockageDb = blockageDb;
    cell.txPowerDbm = 5;
    return cell;
}

/** One antenna, and two users whom each of the two phase differences 0 and π serves alone. */
PimHops
MakeOpposedHops()
{
    PimHops hops{PimMatrix(2, 1), PimMatrix(2, 2), {}};
    hops.h1(0, 0) = hops.h1(1, 0) = hops.h2(0, 0) = hops.h2(0, 1) = hops.h2(1, 0) = 1;
    hops.h2(1, 1) = -1;
    return hops;
}

void
Send(const TestCell& cell, uint32_t from, uint32_t to, int packets)
{
    for (int packet = 0; packet < packets; ++packet)
    {
        cell.devices.Get(from)->Send(Create<Packet>(1000),
                                     cell.devices.Get(to)->GetAddress(),
                                     PROTOCOL);
    }
}

/** As the first release's users wrote them: it counts its calls, and knows nothing of trials. */
class CountingScheduler : public PimScheduler
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("PimTestCountingScheduler")
                                .SetParent<PimScheduler>()
                                .AddConstructor<CountingScheduler>();
        return tid;
    }

    std::vector<PimGrant> Schedule(const std::vector<PimCandidate>& candidates,
                                   const std::vector<PimMatrix>& /* gains */,
                                   bool newInterval) override
    {
        intervals += newInterval;
        last = candidates;
        return {{candidates[calls++ % candidates.size()].user}};
    }

    uint32_t calls{0};
    uint32_t intervals{0};
    std::vector<PimCandidate> last;
};

NS_OBJECT_ENSURE_REGISTERED(CountingScheduler);

/** Serves user 1 alone, and says so in trials. */
class TrialScheduler : public CountingScheduler
{
  public:
    std::vector<PimGrant> Schedule(const std::vector<PimCandidate>& /* candidates */,
                                   const std::vector<PimMatrix>& /* gains */,
                                   bool /* newInterval */) override
    {
        ++calls;
        return {{1}};
    }

    bool TakesTrials() const override
    {
        return true;
    }

    std::vector<PimGrant> ScheduleTrial(const std::vector<PimCandidate>& /* candidates */,
                                        const std::vector<PimMatrix>& /* gains */) const override
    {
        ++trials;
        return {{1}};
    }

    mutable uint32_t trials{0};
};

PIM_TEST(g_suite, OpposedUsers, "Two users who need opposite phases each get half of a full beam")
{
    for (const char* mode : {"Optimized", "Codebook"})
    {
        TestCell cell(MakeOpposedHops());
        cell.pim.SetScheduler("ns3::PimProportionalFairScheduler");
        cell.pim.SetControllerAttribute("MirrorMode", StringValue(mode));
        cell.Run(MilliSeconds(400));
        for (uint32_t user = 0; user < 2; ++user)
        {
            PIM_EXPECT_NEAR(cell.GetRate(user),
                            std::log2(401) / 2,
                            0.12,
                            mode << ", user " << user);
        }
    }
}

PIM_TEST(g_suite, BlockedShares, "Each of two blocked users gets about half of what it gets alone")
{
    for (const double blockageDb : {30, 80})
    {
        for (const bool uplink : {false, true})
        {
            LoadedCell cell = MakeBlockedPair(blockageDb);
            cell.uplink = uplink;
            const std::vector<double> togetherBps = cell.Run().throughputsBps;
            for (size_t user = 0; user < 2; ++user)
            {
                NS_TEST_EXPECT_MSG_GT(togetherBps[user],
                                      0.45 * cell.WithOnly(user).Run().throughputsBps[user],
                                      blockageDb << " dB, uplink " << uplink << ", user " << user);
            }
        }
    }
}

PIM_TEST(g_suite, BlockedLightLoad, "Two blocked users each get a load that turns can carry")
{
    LoadedCell cell = MakeBlockedPair(40);
    cell.users[0].loadBps = cell.users[1].loadBps = 3e6;
    for (double throughputBps : cell.Run().throughputsBps)
    {
        PIM_EXPECT_NEAR(throughputBps, 3e6, 0.15e6, "all but the last turn's");
    }
}

PIM_TEST(g_suite,
         CodebookMemory,
         "A sweep of a few beams at a time serves both of two blocked users")
{
    LoadedCell cell = MakeBlockedPair(80);
    cell.duration = Seconds(1);
    cell.configure = [](PimHelper& pim) {
        pim.SetControllerAttribute("MirrorMode", StringValue("Codebook"));
        pim.SetControllerAttribute("BeamsPerSweep", UintegerValue(32));
    };
    const std::vector<double> togetherBps = cell.Run().throughputsBps;
    for (size_t user = 0; user < 2; ++user)
    {
        NS_TEST_EXPECT_MSG_GT(togetherBps[user],
                              0.4 * cell.WithOnly(user).Run().throughputsBps[user],
                              "user " << user);
    }
}

PIM_TEST(g_suite,
         StrongLightUser,
         "A strong user leaves the airtime that it cannot fill to a weak one")
{
    // Alone they get 9.97 and 1 bit/s/Hz. Equal loads of 0.75 take 82% of the airtime.
    PimMatrix direct(2, 1);
    direct(0, 0) = std::sqrt(10.0);
    direct(1, 0) = 0.1;
    TestCell cell({{}, {}, direct});
    cell.pim.SetScheduler("ns3::PimProportionalFairScheduler");
    cell.pim.SetPhyAttribute("Bandwidth", DoubleValue(20e6));
    for (const auto& user : cell.Run(Seconds(1), false, 2 * 0.75 * 20e6 * 1400 / 1432))
    {
        NS_TEST_EXPECT_MSG_GT(user.payloadBits, 0.97 * 0.75 * 20e6 * 1400 / 1432, "of the load");
    }
}

PIM_TEST(g_suite,
         Unreachable,
         "A user out of reach gets no airtime, and its packets are discarded in time")
{
    for (const bool uplink : {false, true})
    {
        const pim::CapturedWarnings warnings;
        {
            TestCell cell(MakeDiagonalHops({1, 1e-3}));
            cell.pim.SetRateModel("ns3::PimMcsRateModel");
            cell.Install();
            const auto drop = +[](std::vector<Time>* drops, Ptr<const Packet> /* packet */) {
                drops->push_back(Simulator::Now());
            };
            std::vector<Time> drops;
            std::vector<double> powersW;
            const auto radiate =
                +[](std::vector<double>* powersW, double /* beforeW */, double nowW) {
                    powersW->push_back(nowW);
                };
            Config::ConnectWithoutContext("/NodeList/*/DeviceList/*/TxQueue/Drop",
                                          MakeBoundCallback(drop, &drops));
            Config::ConnectWithoutContext("/NodeList/*/DeviceList/*/Phy/TxPowerW",
                                          MakeBoundCallback(radiate, &powersW));
            Send(cell, uplink ? 2 : 0, uplink ? 0 : 2, 5);
            Simulator::Stop(Seconds(10));
            Simulator::Run();
            NS_TEST_EXPECT_MSG_EQ((drops == std::vector<Time>(5, MilliSeconds(100))),
                                  true,
                                  "after the timeout");
            NS_TEST_EXPECT_MSG_EQ(powersW.size(), 0, "nothing is radiated");
            NS_TEST_EXPECT_MSG_LT(Simulator::GetEventCount(), 1000, "the cell falls asleep");
        }
        NS_TEST_EXPECT_MSG_EQ(warnings.Has("nothing was ever delivered for user 1."),
                              true,
                              "the warning");
    }
}

PIM_TEST(g_suite,
         IdleUsers,
         "A broadcast toward idle users out of reach costs no airtime and no energy")
{
    for (const double loadBps : {LoadedCell::SATURATED, 1e5})
    {
        LoadedCell cell;
        cell.mirrors.clear();
        cell.txPowerDbm = 30;
        cell.blockageDb = 100;
        cell.users = {{{30, 0, 1.5}, false, loadBps}};
        for (int user = 0; user < 6; ++user)
        {
            cell.users.push_back({{100, 10.0 * user, 1.5}, true, 0});
        }
        const LoadedCell::Result quiet = cell.Run();
        cell.broadcasts = true;
        const LoadedCell::Result result = cell.Run();
        PIM_EXPECT_NEAR(result.throughputsBps[0] / quiet.throughputsBps[0], 1, 0.01, "throughput");
        PIM_EXPECT_NEAR(result.baseStationJ / quiet.baseStationJ, 1, 0.01, "energy");
        NS_TEST_EXPECT_MSG_EQ(result.dropped, 6, "one copy for each");
    }
}

PIM_TEST(g_suite,
         NoiseIsNoUser,
         "Pilots that hold only noise do not win an unreachable user the cell")
{
    LoadedCell cell = MakeBlockedPair(80);
    cell.duration = Seconds(1);
    cell.side = 8;
    cell.txPowerDbm = 40;
    cell.configure = [](PimHelper& pim) {
        pim.SetControllerAttribute("ChannelKnowledge", StringValue("Estimated"));
    };
    cell.users[1].position = {0, 1e6, 1.5};
    const LoadedCell::Result result = cell.Run();
    NS_TEST_EXPECT_MSG_GT(result.throughputsBps[0],
                          0.95 * cell.WithOnly(0).Run().throughputsBps[0],
                          "the other user");
    NS_TEST_EXPECT_MSG_GT(result.dropped, 0, "its packets");
}

PIM_TEST(g_suite,
         EqualTurns,
         "A scheduler is asked once for each frame, and learns what was delivered")
{
    TestCell cell(4, 4, 8);
    const auto scheduler = CreateObject<CountingScheduler>();
    cell.Install();
    cell.controller->SetAttribute("Scheduler", PointerValue(scheduler));
    cell.Run(MilliSeconds(400) - MicroSeconds(1));
    NS_TEST_EXPECT_MSG_EQ(scheduler->calls, 400, "calls");
    NS_TEST_EXPECT_MSG_EQ(scheduler->intervals, 40, "new intervals");
    std::vector<double> averageRates(4);
    for (size_t frame = 0; frame < cell.blocks.downlink.size(); ++frame)
    {
        const PimBlock& block = cell.blocks.downlink[frame];
        NS_TEST_ASSERT_MSG_EQ(block.user, frame % 4, "whose turn it is");
        averageRates[block.user] += 8.0 * block.bytes / 1000 / 100 * std::pow(0.99, 399 - frame);
    }
    for (const PimCandidate& candidate : scheduler->last)
    {
        PIM_EXPECT_NEAR(candidate.averageRate, averageRates[candidate.user], 1e-9, "average rate");
    }
}

PIM_TEST(g_suite,
         TinyFlow,
         "A few bytes for a user who needs no mirror do not take it from one who does")
{
    LoadedCell cell = MakeBlockedPair(80);
    cell.antennas = 1;
    cell.users[1] = {{20, 0, 1.5}, false, 2e5};
    const std::vector<double> throughputsBps = cell.Run().throughputsBps;
    // Its packet takes one frame in twenty.
    NS_TEST_EXPECT_MSG_GT(throughputsBps[0],
                          0.9 * cell.WithOnly(0).Run().throughputsBps[0],
                          "the blocked user");
    PIM_EXPECT_NEAR(throughputsBps[1], 2e5, 0.15e5, "the light user");
}

PIM_TEST(g_suite, MixedDirections, "A direction outside the beam leaves the frame to the one in it")
{
    // Outside the beam a user has 100 × 0.1² = 1, enough to fill half of each frame slowly.
    PimHops hops = MakeOpposedHops();
    hops.h2(0, 1) = 0.9;
    hops.h2(1, 1) = -0.9;
    TestCell cell(hops);
    cell.pim.SetScheduler("ns3::PimProportionalFairScheduler");
    cell.pim.SetQueueAttribute("MaxBytes", UintegerValue(1000000));
    cell.Install();
    Send(cell, 0, 1, 500);
    Send(cell, 2, 0, 500);
    PimTraffic::Run(MilliSeconds(400));
    for (const auto& blocks : {cell.blocks.downlink, cell.blocks.uplink})
    {
        double bits = 0;
        for (const PimBlock& block : blocks)
        {
            bits += 8.0 * block.bytes;
        }
        PIM_EXPECT_NEAR(bits / 0.4e6, std::log2(362) / 2, 0.25, "half of the time at 100 × 1.9²");
    }
}

PIM_TEST(g_suite, BlockedTurns, "Schedulers without trials starve none of several blocked users")
{
    for (const std::string scheduler : {"ns3::PimRoundRobinScheduler", "PimTestCountingScheduler"})
    {
        LoadedCell cell = MakeBlockedPair(scheduler == "PimTestCountingScheduler" ? 80 : 30);
        cell.configure = [&](PimHelper& pim) { pim.SetScheduler(scheduler); };
        const std::vector<double> togetherBps = cell.Run().throughputsBps;
        for (size_t user = 0; user < 2; ++user)
        {
            // Half, less what round robin spends on a null toward the other user.
            NS_TEST_EXPECT_MSG_GT(togetherBps[user],
                                  0.3 * cell.WithOnly(user).Run().throughputsBps[user],
                                  scheduler << ", user " << user);
        }
    }
}

PIM_TEST(g_suite, UnequalTurns, "A scheduler's unequal turns stand where users need no mirror")
{
    struct Unequal : CountingScheduler
    {
        std::vector<PimGrant> Schedule(const std::vector<PimCandidate>& candidates,
                                       const std::vector<PimMatrix>& /* gains */,
                                       bool /* newInterval */) override
        {
            return {{(calls++ % 5 == 0 ? candidates.back() : candidates.front()).user}};
        }
    };

    LoadedCell cell;
    cell.users = {{{20, 0, 1.5}}, {{20, 5, 1.5}}};
    cell.configure = [](PimHelper& pim) {
        pim.SetControllerAttribute("Scheduler", PointerValue(CreateObject<Unequal>()));
    };
    const std::vector<double> throughputsBps = cell.Run().throughputsBps;
    PIM_EXPECT_NEAR(throughputsBps[0] / throughputsBps[1], 4, 0.1, "both are at the top MCS");
}

PIM_TEST(g_suite, SatisfiedUsers, "Users who get all their data are in no outage")
{
    TestCell cell(MakeOpposedHops());
    cell.pim.SetScheduler("ns3::PimProportionalFairScheduler");
    cell.pim.SetPhyAttribute("Bandwidth", DoubleValue(20e6));
    cell.pim.SetControllerAttribute("MinRate", DoubleValue(1));
    cell.Run(MilliSeconds(400), false, 25e6);
    NS_TEST_EXPECT_MSG_EQ(cell.controller->GetOutageCount(), 0, "outages");
}

PIM_TEST(g_suite, Trials, "A scheduler that takes trials gets them apart from its grants")
{
    TestCell cell(MakeOpposedHops());
    const auto scheduler = CreateObject<TrialScheduler>();
    cell.Install();
    cell.controller->SetAttribute("Scheduler", PointerValue(scheduler));
    cell.Run(MilliSeconds(30) - MicroSeconds(1));
    NS_TEST_EXPECT_MSG_EQ(scheduler->calls, 30, "one for each frame");
    NS_TEST_EXPECT_MSG_GT(scheduler->trials, 3, "several for each tuning");
    PIM_EXPECT_NEAR(cell.blocks.downlink.back().sinrDb,
                    10 * std::log10(400),
                    0.01,
                    "|1 + 1|² × 100");
}

PIM_TEST(g_suite,
         ImpossibleTurns,
         "A minimum rate that turns multiply beyond any link is an outage")
{
    TestCell cell(128, 1, 4);
    cell.pim.SetControllerAttribute("MinRate", DoubleValue(2));
    cell.Run(MilliSeconds(150));
    NS_TEST_EXPECT_MSG_GT(cell.controller->GetOutageCount(),
                          128 * 45,
                          "all, once the window has passed");
}

PIM_TEST(g_suite, UplinkFeedback, "A phase callback hears of the uplink")
{
    TestCell cell(MakeOpposedHops());
    cell.pim.SetQueueAttribute("MaxBytes", UintegerValue(1000000));
    cell.Install();
    PimFeedback last;
    const auto answer = +[](PimFeedback* last, const PimFeedback& feedback) {
        *last = feedback;
        return std::vector<double>{0, 0};
    };
    cell.controller->SetPhaseCallback(MakeBoundCallback(answer, &last));
    Send(cell, 1, 0, 100);
    PimTraffic::Run(MilliSeconds(25));
    PIM_EXPECT_NEAR(last.sinrs[0], 400, 1e-6, "|1 + 1|² × 100");
    PIM_EXPECT_NEAR(last.throughputsBps[0], 1e6 * std::log2(401), 5e4, "the throughput");
}

PIM_TEST(g_suite, NewHardware, "New hardware on a static channel brings a new tuning")
{
    // The best phases differ by 100°. One bit each can make that 180°, but rounding may not.
    PimHops hops{PimMatrix(2, 1), PimMatrix(1, 2), {}};
    hops.h1(0, 0) = hops.h1(1, 0) = hops.h2(0, 0) = 1;
    hops.h2(0, 1) = std::polar(1.0, 100 * M_PI / 180);
    TestCell cell(hops);
    cell.pim.SetMirrorAttribute("PhaseBits", UintegerValue(1));
    cell.Install();
    Simulator::Schedule(MilliSeconds(15),
                        [&cell] { cell.GetMirror()->SetAttribute("PhaseBits", UintegerValue(0)); });
    cell.Run(MilliSeconds(25));
    PIM_EXPECT_NEAR(cell.blocks.downlink.front().sinrDb,
                    10 * std::log10(100 * std::norm(1.0 - hops.h2(0, 1))),
                    1e-6,
                    "one bit");
    PIM_EXPECT_NEAR(cell.blocks.downlink.back().sinrDb, 10 * std::log10(400), 0.01, "co-phased");
}

PIM_TEST(g_suite, Resized, "A mirror that is resized after Install is refused before it is read")
{
    TestCell cell(2, 2, 8);
    cell.Install();
    cell.GetMirror()->SetAttribute("Columns", UintegerValue(4));
    Send(cell, 0, 1, 1);
    PIM_EXPECT_ERROR(cell.controller->BeginFrame([] {}),
                     "installed with 1 x 8 elements and now has 1 x 4");
}

PIM_TEST(g_suite, DoubtfulSettings, "Heavy training and settings without an effect get a warning")
{
    for (const bool estimated : {false, true})
    {
        const pim::CapturedWarnings warnings;
        TestCell cell(2, 2, 255);
        cell.pim.SetControllerAttribute("ChannelKnowledge",
                                        StringValue(estimated ? "Estimated" : "Perfect"));
        cell.pim.SetControllerAttribute("PilotBoostDb", DoubleValue(3));
        cell.Run(MilliSeconds(20) - MicroSeconds(1));
        NS_TEST_EXPECT_MSG_EQ(warnings.Has("92% of the airtime"),
                              estimated,
                              "257 rounds of 35.7 µs in 10 ms");
        NS_TEST_EXPECT_MSG_EQ(warnings.Has("PilotBoostDb has no effect"), !estimated, "no pilots");
        PIM_EXPECT_NEAR(cell.controller->GetTrainingShare(),
                        estimated * 257 * 35.714e-3 / 10,
                        1e-6,
                        "share");
    }
}

} // namespace

} // namespace ns3

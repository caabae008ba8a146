// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Settings of the controller that change during a run.

#include "pim-test-cell.h"
#include "pim-test-scene.h"

#include "ns3/pointer.h"

#include <algorithm>

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-changes");

/** In the middle of a frame and of a tuning interval. */
Time
GetChangeTime()
{
    return MicroSeconds(23500);
}

void
SetAt(Time time, const TestCell& cell, const std::string& attribute, const std::string& value)
{
    Simulator::Schedule(time, [&cell, attribute, value] {
        cell.controller->SetAttribute(attribute, StringValue(value));
    });
}

std::string
GetText(const TestCell& cell, const std::string& attribute)
{
    StringValue text;
    cell.controller->GetAttribute(attribute, text);
    return text.Get();
}

/** Pilots of 40 µs, so strong that they leave no error to speak of. */
void
Estimate(TestCell& cell)
{
    cell.pim.SetControllerAttribute("ChannelKnowledge", StringValue("Estimated"));
    cell.pim.SetControllerAttribute("PilotDuration", TimeValue(MicroSeconds(40)));
    cell.pim.SetControllerAttribute("PilotBoostDb", DoubleValue(60));
}

/** @return the SINR of one user and one antenna, at an SNR of 20 dB */
double
GetSinrDb(const PimHops& hops, const std::vector<double>& phasesRad)
{
    std::complex<double> gain = 0;
    for (size_t n = 0; n < phasesRad.size(); ++n)
    {
        gain += hops.h2(0, n) * std::polar(1.0, phasesRad[n]) * hops.h1(n, 0);
    }
    return 10 * std::log10(100 * std::norm(gain));
}

/** @return the SINR that a mode should give to one user and one antenna */
double
GetExpectedSinrDb(const PimHops& hops, const std::string& mode, std::vector<double> phasesRad)
{
    const size_t elements = phasesRad.size();
    if (mode == "Codebook")
    {
        double bestDb = -INFINITY;
        for (size_t beam = 0; beam < elements; ++beam)
        {
            for (size_t n = 0; n < elements; ++n)
            {
                phasesRad[n] = 2 * M_PI * beam * n / elements;
            }
            bestDb = std::max(bestDb, GetSinrDb(hops, phasesRad));
        }
        return bestDb;
    }
    if (mode == "Random")
    {
        TestCell cell(hops);
        cell.pim.SetControllerAttribute("MirrorMode", StringValue(mode));
        cell.Run(MilliSeconds(1));
        phasesRad = cell.GetMirror()->GetState()->phasesRad;
    }
    for (size_t n = 0; mode == "Optimized" && n < elements; ++n)
    {
        phasesRad[n] = -std::arg(hops.h2(0, n) * hops.h1(n, 0));
    }
    return GetSinrDb(hops, phasesRad);
}

PIM_TEST(g_suite, Modes, "Each change of MirrorMode gives the new mode's SINR in the next frame")
{
    const PimHops hops = DrawHops(1, 1, 8);
    const std::vector<double> ownRad{0, 1, 2, 0, 2, 1, 0, 3};
    const std::vector<std::string> modes{"Optimized", "Random", "Codebook", "Fixed"};
    for (const std::string& to : modes)
    {
        const double expectedDb = GetExpectedSinrDb(hops, to, ownRad);
        for (size_t run = 0; run < 4 * modes.size(); ++run)
        {
            const std::string& from = modes[run / 4];
            if (from == to)
            {
                continue;
            }
            TestCell cell(hops);
            cell.pim.SetControllerAttribute("MirrorMode", StringValue(from));
            cell.pim.SetScheduler(run % 2 == 0 ? "ns3::PimRoundRobinScheduler"
                                               : "ns3::PimProportionalFairScheduler");
            if (run % 4 >= 2)
            {
                Estimate(cell);
            }
            SetAt(GetChangeTime(), cell, "MirrorMode", to);
            if (to == "Fixed")
            {
                Simulator::Schedule(GetChangeTime(), [&] { cell.GetMirror()->SetPhases(ownRad); });
            }
            cell.Run(MilliSeconds(30));
            NS_TEST_ASSERT_MSG_EQ(cell.blocks.downlink.size(), 30, "one in each frame");
            for (const size_t frame : {24, 29})
            {
                const PimBlock& block = cell.blocks.downlink[frame];
                PIM_EXPECT_NEAR(block.sinrDb,
                                expectedDb,
                                0.01,
                                from << " to " << to << ", " << run);
                PIM_EXPECT_NEAR(block.predictedSinrDb,
                                expectedDb,
                                0.01,
                                "as the controller believes");
            }
        }
    }
}

PIM_TEST(g_suite, DuringTraining, "A change of mode ends a training at once, and leaves none of it")
{
    const pim::CapturedWarnings longTraining;
    double lastDb[2];
    for (const bool interrupts : {false, true})
    {
        // The channel is new in each interval, and 129 rounds of pilots take 5.16 ms.
        TestCell cell(1, 1, 128);
        Estimate(cell);
        if (interrupts)
        {
            SetAt(MicroSeconds(2500), cell, "MirrorMode", "Fixed");
            Simulator::Schedule(MicroSeconds(9500), [this, &cell] {
                NS_TEST_EXPECT_MSG_EQ(cell.blocks.downlink.size(), 7, "from the third frame on");
                NS_TEST_EXPECT_MSG_EQ(
                    (cell.GetMirror()->GetState()->phasesRad == std::vector<double>(128)),
                    true,
                    "the phases are left alone");
            });
            SetAt(MicroSeconds(9600), cell, "MirrorMode", "Optimized");
        }
        cell.Run(MilliSeconds(20) - MicroSeconds(1));
        lastDb[interrupts] = cell.blocks.downlink.back().sinrDb;
        // Frames that a training fills need no pilot of their own.
        const double overheadMs = (interrupts ? 2.5 + 8 * 0.04 : 5.16 + 5 * 0.04) + 5.16 + 5 * 0.04;
        PIM_EXPECT_NEAR(cell.controller->GetTrainingShare(), overheadMs / 20, 1e-9, "airtime");
    }
    PIM_EXPECT_NEAR(lastDb[1], lastDb[0], 0.01, "as in a run that never changed");
}

PIM_TEST(g_suite, NewWeights, "New weights move the water level in the next frame")
{
    TestCell cell(MakeDiagonalHops({1, 1}));
    SetAt(GetChangeTime(), cell, "Weights", "1, 2");
    cell.Run(MilliSeconds(25));
    const auto& blocks = cell.blocks.downlink;
    PIM_EXPECT_NEAR(blocks.at(2 * 23 + 1).format.rate, std::log2(51), 1e-4, "half of the power");
    PIM_EXPECT_NEAR(blocks.at(2 * 24 + 1).format.rate,
                    std::log2(68),
                    1e-4,
                    "(α - 1) + (2α - 1) = 100");
}

PIM_TEST(g_suite, NewShares, "The phases follow new weights or minimum rates at the next tuning")
{
    for (const auto& [attribute, value] : {std::pair{"Weights", "1,8"}, {"MinRates", "0,9.5"}})
    {
        std::vector<double> sinrsDb;
        for (const Time& time : {Time(0), GetChangeTime(), Seconds(1)})
        {
            TestCell cell(DrawHops(2, 2, 6));
            SetAt(time, cell, attribute, value);
            cell.Run(MilliSeconds(31));
            NS_TEST_ASSERT_MSG_EQ(cell.blocks.downlink.size(), 62, "both users in each frame");
            sinrsDb.push_back(cell.blocks.downlink[60].sinrDb);
        }
        PIM_EXPECT_NEAR(sinrsDb[1], sinrsDb[0], 0.05, attribute << ", as if from the start");
        NS_TEST_EXPECT_MSG_GT(sinrsDb[2], sinrsDb[0] + 1, attribute << " cost user 0 something");
    }
}

PIM_TEST(g_suite, FairWeights, "Proportional fair shares the airtime by the new weights")
{
    PimMatrix direct(2, 1);
    direct(0, 0) = direct(1, 0) = 1;
    TestCell cell({{}, {}, direct});
    cell.pim.SetScheduler("ns3::PimProportionalFairScheduler");
    Simulator::Schedule(MilliSeconds(100), [&cell] { cell.controller->SetWeights({1, 3}); });
    cell.Run(MilliSeconds(400));
    const auto& blocks = cell.blocks.downlink;
    const auto countUser1 = [&blocks](size_t first) {
        return std::count_if(&blocks.at(first), &blocks.at(first + 99) + 1, [](const auto& block) {
            return block.user == 1;
        });
    };
    PIM_EXPECT_NEAR(countUser1(0), 50, 1, "of 100 frames before");
    PIM_EXPECT_NEAR(countUser1(300), 75, 1, "and after");
}

PIM_TEST(g_suite, NewMinRate, "A minimum rate holds from the next frame on, and until it is lifted")
{
    // An SINR of 1 costs user 1 four of the budget of 100, and water-filling gives it 48.5.
    TestCell cell(MakeDiagonalHops({1, 0.5}));
    SetAt(GetChangeTime(), cell, "MinRate", "4");
    SetAt(GetChangeTime() + MilliSeconds(1), cell, "MinRate", "0");
    cell.Run(MilliSeconds(26));
    for (const size_t frame : {23, 24, 25})
    {
        PIM_EXPECT_NEAR(cell.blocks.downlink.at(2 * frame + 1).format.rate,
                        frame == 24 ? 4 : std::log2(1 + 48.5 / 4),
                        1e-3,
                        "frame " << frame);
    }
}

PIM_TEST(g_suite, NoOldDeficit, "The deficit of a minimum rate goes with it")
{
    TestCell cell(MakeDiagonalHops({1}));
    cell.pim.SetScheduler("ns3::PimProportionalFairScheduler");
    cell.pim.SetControllerAttribute("MinRate", DoubleValue(1.02 * std::log2(101)));
    Simulator::Schedule(MicroSeconds(149500),
                        [&cell] { cell.controller->SetMinRates({0.999 * std::log2(101)}); });
    cell.Run(MilliSeconds(200));
    NS_TEST_EXPECT_MSG_EQ(cell.controller->GetOutageCount(), 51, "frames 99 to 149");
}

/** Grants the first candidate, and keeps what it was asked. */
class FirstScheduler : public PimScheduler
{
  public:
    std::vector<PimGrant> Schedule(const std::vector<PimCandidate>& candidates,
                                   const std::vector<PimMatrix>& /* gains */,
                                   bool newInterval) override
    {
        calls.push_back({Simulator::Now(), newInterval, candidates.front()});
        return {{candidates.front().user}};
    }

    struct Call
    {
        Time time;
        bool newInterval;
        PimCandidate candidate;
    };

    std::vector<Call> calls;
};

PIM_TEST(g_suite,
         NewScheduler,
         "A new scheduler begins with an interval, and a margin is no part of a minimum rate")
{
    // Old knowledge loses transport blocks, which raises link adaptation's margin.
    TestCell cell(1, 4, 0);
    cell.pim.SetControllerAttribute("EstimationDelay", TimeValue(MilliSeconds(5)));
    const auto scheduler = CreateObject<FirstScheduler>();
    Simulator::Schedule(GetChangeTime(), [&] {
        cell.controller->SetAttribute("Scheduler", PointerValue(scheduler));
        cell.controller->SetMinRates({2});
    });
    cell.Run(MilliSeconds(26));
    const FirstScheduler::Call& first = scheduler->calls.at(0);
    NS_TEST_EXPECT_MSG_EQ(first.time, MilliSeconds(24), "the next frame");
    NS_TEST_EXPECT_MSG_EQ(first.newInterval, true, "its first call");
    NS_TEST_EXPECT_MSG_GT(first.candidate.margin, 1.1, "the margin");
    PIM_EXPECT_NEAR(first.candidate.minRate, 2, 1e-4, "Shannon's rate has no gap");
}

/** Turns the second of two elements by an attribute. */
class TurningOptimizer : public PimOptimizer
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("PimTestTurningOptimizer")
                                .SetParent<PimOptimizer>()
                                .AddAttribute("PhaseRad",
                                              "Of the second element.",
                                              DoubleValue(0),
                                              MakeDoubleAccessor(&TurningOptimizer::m_phaseRad),
                                              MakeDoubleChecker<double>());
        return tid;
    }

    std::vector<double> Optimize(const PimProblem& /* problem */,
                                 const std::vector<double>& /* lastPhasesRad */) override
    {
        return {0, m_phaseRad};
    }

  private:
    double m_phaseRad{0};
};

PIM_TEST(g_suite, NewOptimizer, "On a static channel, a new optimiser and its attributes are heard")
{
    const PimHops hops = DrawHops(1, 1, 2);
    TestCell cell(hops);
    const auto optimizer = CreateObject<TurningOptimizer>();
    Simulator::Schedule(GetChangeTime(), [&] {
        cell.controller->SetAttribute("Optimizer", PointerValue(optimizer));
    });
    Simulator::Schedule(MilliSeconds(35),
                        [&] { optimizer->SetAttribute("PhaseRad", DoubleValue(1)); });
    cell.Run(MilliSeconds(41));
    PIM_EXPECT_NEAR(cell.blocks.downlink.at(24).sinrDb,
                    GetSinrDb(hops, {0, 0}),
                    1e-6,
                    "next frame");
    PIM_EXPECT_NEAR(cell.blocks.downlink.at(40).sinrDb,
                    GetSinrDb(hops, {0, 1}),
                    1e-6,
                    "next tuning");
}

PIM_TEST(g_suite, Refusals, "A change that cannot work is refused, and changes nothing")
{
    TestCell cell(2, 2, 256);
    Estimate(cell);
    cell.pim.SetRateModel("ns3::PimMcsRateModel");
    cell.pim.SetControllerAttribute("MirrorMode", StringValue("Random"));
    cell.pim.SetControllerAttribute("Weights", StringValue("0.123456789,2"));
    cell.Run(MilliSeconds(2));
    for (const auto& [attribute, value, error] :
         {std::tuple{"MirrorMode", "Optimized", "no time for data"},
          {"MinRate", "50", "above the rate model's fastest MCS"},
          {"MinRates", "1,-1", "not negative"},
          {"Weights", "1,2,3", "each of the 2 users"},
          {"Weights", "1,2x", "2x"}})
    {
        const std::string before = GetText(cell, attribute);
        PIM_EXPECT_ERROR(cell.controller->SetAttribute(attribute, StringValue(value)), error);
        NS_TEST_EXPECT_MSG_EQ(GetText(cell, attribute), before, attribute);
    }
    for (const auto& [attribute, value, warning] :
         {std::tuple{"TuningInterval", "5ms", "TuningInterval cannot change"},
          {"Precoder", "Wmmse", "from Zf to Wmmse"},
          {"AveragingWindow", "1s", "cannot change"},
          {"UnreachableTimeout", "1s", "cannot change"},
          {"ChannelKnowledge", "Perfect", "cannot change"},
          {"EstimationDelay", "1ms", "cannot change"},
          {"PilotDuration", "1us", "cannot change"},
          {"PilotBoostDb", "1", "cannot change"},
          {"GroupSize", "4", "cannot change"},
          {"BeamsPerSweep", "4", "cannot change"}})
    {
        const pim::CapturedWarnings warnings;
        const std::string before = GetText(cell, attribute);
        cell.controller->SetAttribute(attribute, StringValue(before)); // As ConfigStore does.
        NS_TEST_EXPECT_MSG_EQ(warnings.Has(attribute), false, attribute);
        cell.controller->SetAttribute(attribute, StringValue(value));
        NS_TEST_EXPECT_MSG_EQ(warnings.Has(warning), true, attribute);
        NS_TEST_EXPECT_MSG_EQ(GetText(cell, attribute), before, attribute);
    }
    NS_TEST_EXPECT_MSG_EQ(GetText(cell, "Weights"), "0.123456789,2", "every digit");
}

PIM_TEST(g_suite, BeforeTheFirstFrame, "The controller takes any attribute between Install and Run")
{
    TestCell cell(2, 2, 16);
    cell.Install();
    for (const auto& [attribute, value] : {std::pair{"ChannelKnowledge", "Estimated"},
                                           {"TuningInterval", "5ms"},
                                           {"GroupSize", "4"},
                                           {"PilotDuration", "20us"}})
    {
        cell.controller->SetAttribute(attribute, StringValue(value));
    }
    cell.Run(MilliSeconds(20) - NanoSeconds(1));
    // In each 5 ms, a round of pilots for each of 5 frames, and 16/4 + 1 for the training.
    NS_TEST_EXPECT_MSG_EQ_TOL(cell.controller->GetTrainingShare(), 10 * 0.02 / 5, 1e-9, "airtime");
}

PIM_TEST(g_suite, StockLinkFacing, "A mirror that faces away from stock devices gets a warning")
{
    for (const double x : {20, -20})
    {
        const pim::CapturedWarnings warnings;
        PimHelper pim;
        pim.SetLinkModel("ns3::PimGeometricLinkModel");
        pim.InstallLink(pim::MakeNodeAt({20, 10, 5}),
                        pim::MakeNodeAt({x, -5, 5}),
                        pim::MakeNodeAt({0, 0, 5}),
                        {3.5e9});
        Simulator::Stop(MilliSeconds(1));
        Simulator::Run();
        Simulator::Destroy();
        NS_TEST_EXPECT_MSG_EQ(warnings.Has("faces away"), (x < 0), "receiver at x = " << x);
    }
}

PIM_TEST(g_suite, StockLink, "The mirror of stock devices follows its mode, but has no codebook")
{
    PimHelper pim;
    pim.SetLinkModel("ns3::PimGeometricLinkModel");
    const auto mirror = pim::MakeNodeAt({0, 0, 5});
    const auto controller = pim.InstallLink(pim::MakeNodeAt({20, 10, 5}),
                                            pim::MakeNodeAt({20, -5, 5}),
                                            NodeContainer(mirror),
                                            {3.5e9});
    PIM_EXPECT_ERROR(controller->SetAttribute("MirrorMode", StringValue("Codebook")),
                     "other than Codebook");
    PIM_EXPECT_ERROR(controller->SetAttribute("ChannelKnowledge", StringValue("Estimated")),
                     "no airtime for pilots");
    controller->SetAttribute("ChannelKnowledge", StringValue("Perfect"));
    std::vector<double> zeros;
    Simulator::Schedule(GetChangeTime(), [&] {
        controller->SetAttribute("MirrorMode", StringValue("Fixed"));
        zeros.resize(mirror->GetObject<PimMirror>()->GetElementCount());
        mirror->GetObject<PimMirror>()->SetPhases(zeros);
    });
    Simulator::Stop(MilliSeconds(45));
    Simulator::Run();
    NS_TEST_EXPECT_MSG_EQ((mirror->GetObject<PimMirror>()->GetState()->phasesRad == zeros),
                          true,
                          "left alone");
}

PIM_TEST(g_suite, IdleChanges, "A change without an effect gets a warning")
{
    const pim::CapturedWarnings warnings;
    TestCell cell(MakeDiagonalHops({1}));
    SetAt(MilliSeconds(1), cell, "MinRates", "1");
    SetAt(MilliSeconds(2), cell, "MinRate", "2");
    SetAt(MilliSeconds(2), cell, "MirrorMode", "Random");
    cell.Run(MilliSeconds(3));
    NS_TEST_EXPECT_MSG_EQ(warnings.Has("MinRate has no effect"), true, "MinRates prevails");
    NS_TEST_EXPECT_MSG_EQ(warnings.Has("MirrorMode has no effect"), true, "no mirror");
}

} // namespace

} // namespace ns3

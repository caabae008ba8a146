// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Phases from channel statistics alone: what they give, what they cost, and what they never see.

#include "pim-test-cell.h"
#include "pim-test-loaded-cell.h"

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-statistics-mode");

/** Each user sees the base station through the mirror alone. */
LoadedCell
MakeBlockedCell(const std::vector<Vector>& places, const char* knowledge = "Perfect")
{
    LoadedCell cell;
    for (const Vector& place : places)
    {
        cell.users.push_back({place, true});
    }
    cell.blockageDb = 80;
    cell.ricianFactorDb = 9;
    cell.duration = MilliSeconds(300);
    cell.configure = [knowledge](PimHelper& pim) {
        pim.SetControllerAttribute("MirrorMode", StringValue("Statistics"));
        pim.SetControllerAttribute("ChannelKnowledge", StringValue(knowledge));
    };
    return cell;
}

/** What one run shows of its first user and its mirror. */
struct Observed
{
    explicit Observed(LoadedCell cell)
    {
        cell.observe = [this](const NetDeviceContainer& devices) {
            blocks.Listen(devices);
            const Ptr<PimController> controller =
                DynamicCast<PimNetDevice>(devices.Get(0))->GetController();
            Config::ConnectWithoutContext("/NodeList/*/$ns3::PimMirror/Phases",
                                          MakeCallback(&Observed::NotePhases, this));
            Simulator::Schedule(MilliSeconds(20) - NanoSeconds(1), [this, controller] {
                trainingShare = controller->GetTrainingShare();
            });
        };
        cell.duration = MilliSeconds(20);
        cell.Run();
    }

    void NotePhases(const std::vector<double>& phases)
    {
        phasesRad = phases;
    }

    BlockLog blocks;
    std::vector<double> phasesRad;
    double trainingShare{0};
};

PIM_TEST(g_suite, NoPeeking, "The phases are the same whatever the fading is")
{
    LoadedCell cell = MakeBlockedCell({{50, 15, 1.5}});
    cell.blockageDb = 30;
    cell.rateModel = "ns3::PimShannonRateModel";
    const Observed first(cell);
    RngSeedManager::SetRun(2);
    const Observed second(cell);
    NS_TEST_ASSERT_MSG_EQ(first.phasesRad.size(), 256, "the mirror was tuned");
    NS_TEST_EXPECT_MSG_GT(
        std::abs(first.blocks.downlink.back().sinrDb - second.blocks.downlink.back().sinrDb),
        0.01,
        "the fading differs");
    for (size_t element = 0; element < 256; ++element)
    {
        PIM_EXPECT_NEAR(
            std::remainder(first.phasesRad[element] - second.phasesRad[element], 2 * M_PI),
            0,
            1e-6,
            "element " << element);
    }
}

PIM_TEST(g_suite, BeamGain, "The beam has the lines of sight's share of the plate formula's gain")
{
    const Vector user{50, 15, 1.5};
    LoadedCell cell = MakeBlockedCell({user});
    cell.ricianFactorDb = 0;
    const double area = std::pow(299792458 / 3.5e9 / 2, 2);
    const double d1 = CalculateDistance({0, 0, 10}, cell.mirrors[0]);
    const double d2 = CalculateDistance(user, cell.mirrors[0]);
    const double plate = std::pow(256 * area / (4 * M_PI * d1 * d2), 2) * (40 / d1) * (25 / d2);
    double sumW = 0;
    const int runs = 30;
    cell.blockageDb = 200;
    cell.txPowerDbm = 20;
    for (int run = 1; run <= runs; ++run)
    {
        RngSeedManager::SetRun(run);
        const PimBlock block = Observed(cell).blocks.downlink.at(0);
        sumW += block.noiseW * std::pow(10, block.sinrDb / 10);
    }
    // Half of each hop's power is in sight. There are four antennas and 0.1 W.
    PIM_EXPECT_NEAR(10 * std::log10(sumW / runs), 10 * std::log10(0.4 * plate / 4), 0.5, "dBW");
}

PIM_TEST(g_suite, Cost, "A tuning takes three rounds of pilots for each user, and one more")
{
    const Observed observed(MakeBlockedCell({{50, 15, 1.5}, {85, 20, 1.5}}, "Estimated"));
    // Frames begin at 1 ms, so there are tunings at 1 and 10 ms, and 19 frames.
    PIM_EXPECT_NEAR(observed.trainingShare, (2 * 7 + 19) * 0.035714 / 19, 1e-6, "airtime");
}

PIM_TEST(g_suite, Shares, "Blocked users, still or fast, each get their share of a beam")
{
    for (const double speedMps : {0, 20})
    {
        for (const bool uplink : {false, true})
        {
            LoadedCell cell = MakeBlockedCell({{50, 15, 1.5}, {85, 20, 1.5}, {65, 5, 1.5}});
            cell.uplink = uplink;
            cell.users[0].velocityMps = {speedMps, 0, 0};
            cell.users[1].velocityMps = {0, -speedMps, 0};
            cell.users.push_back({{70, 10, 1.5}, true, 0});
            cell.users.push_back({{0, 1e6, 1.5}, true, 1e6});
            const std::vector<double> togetherBps = cell.Run().throughputsBps;
            for (size_t user = 0; user < 3; ++user)
            {
                LoadedCell alone = cell.WithOnly(user);
                alone.configure = [](PimHelper&) {}; // With full knowledge, for free.
                NS_TEST_EXPECT_MSG_GT(togetherBps[user],
                                      0.8 / 3 * alone.Run().throughputsBps[user],
                                      speedMps << " m/s, uplink " << uplink << ", user " << user);
            }
        }
    }
}

PIM_TEST(g_suite, Refusal, "A link model without lines of sight is refused")
{
    TestCell cell(2, 4, 8);
    cell.pim.SetControllerAttribute("MirrorMode", StringValue("Statistics"));
    PIM_EXPECT_ERROR(cell.Install(), "ns3::PimIidLinkModel does not give");
}

} // namespace

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// What the controller knows: estimation errors, their airtime, groups, delay and the codebook.

#include "pim-test-cell.h"

#include "ns3/pim-algebra.h"
#include "ns3/pim-channel-estimator.h"
#include "ns3/pim-mac.h"
#include "ns3/pim-true-channel.h"
#include "ns3/pointer.h"

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-knowledge");

/** A pilot of 40 µs has 40 symbols at 1 MHz. */
void
Estimate(TestCell& cell)
{
    cell.pim.SetControllerAttribute("ChannelKnowledge", StringValue("Estimated"));
    cell.pim.SetControllerAttribute("PilotDuration", TimeValue(MicroSeconds(40)));
}

/** @return the share of the time so far in which user 0 had a transport block on the air */
double
GetDataShare(const TestCell& cell)
{
    double symbols = 0;
    for (const PimBlock& block : cell.blocks.downlink)
    {
        symbols += block.user == 0 ? block.predictedBits /
                                         std::log2(1 + std::pow(10, block.predictedSinrDb / 10))
                                   : 0;
    }
    return symbols / TestCell::BANDWIDTH_HZ / Simulator::Now().GetSeconds();
}

Ptr<PimMac>
GetMac(const TestCell& cell)
{
    PointerValue mac;
    cell.devices.Get(0)->GetAttribute("Mac", mac);
    return mac.Get<PimMac>();
}

PIM_TEST(g_suite, Leakage, "An estimation error leaks the closed form's interference")
{
    // Given the estimate, a unit-variance gain is uncertain by v/(1 + v), and zero forcing lets
    // that much of every other stream's power through: (K - 1)·P·v/(1 + v) over all users.
    TestCell cell(4, 16, 0);
    Estimate(cell);
    cell.pim.SetLinkModel("ns3::PimIidLinkModel",
                          "DirectPath",
                          BooleanValue(true),
                          "CoherenceTime",
                          TimeValue(MilliSeconds(1)));
    cell.pim.SetControllerAttribute("PilotBoostDb", DoubleValue(-20));
    cell.Run(Seconds(1));
    const double variance = 1 / (100.0 / 4 * 0.01 * 40);
    double leaked = 0;
    for (const PimBlock& block : cell.blocks.downlink)
    {
        leaked += block.ownCellW / block.noiseW;
    }
    NS_TEST_ASSERT_MSG_EQ(cell.blocks.downlink.size(), 4000, "every user in every frame");
    PIM_EXPECT_NEAR(leaked / 1000 / (3 * 100 * variance / (1 + variance)), 1, 0.03, "interference");
}

PIM_TEST(g_suite, CascadeError, "Each group's path is estimated with the least-squares variance")
{
    const PimHops hops = DrawHops(2, 3, 8);
    TestCell cell(hops);
    cell.Install();
    const auto setup = GetMac(cell)->GetCell();
    const auto loss = cell.pim.GetChannel()->GetLossModel();
    pim::SaturatedFlow other(5000, 1);
    pim::SaturatedFlow uplink(50, 1);
    pim::ChannelEstimator estimator(
        setup,
        loss->GetTrueChannel().GetPaths(cell.baseStation, cell.users, setup->frequenciesHz),
        {&other, &uplink},
        {true, Time(0), MicroSeconds(40), 0},
        CreateObject<NormalRandomVariable>());
    const std::vector<std::vector<uint32_t>> groups{{0}, {1, 2}, {3, 4, 5, 6, 7}};
    const double variance = 1 / (50.0 * 40 * 4); // Power 50, 40 symbols, 4 patterns.
    std::vector<double> errors(3);
    for (int trial = 0; trial < 2000; ++trial)
    {
        estimator.Train(loss->GetTrueChannel().GetMirrorStates());
        const PimHops estimate = estimator.EstimateHops(groups)->front();
        for (size_t group = 0; group < 3; ++group)
        {
            for (size_t antenna = 0; antenna < 3; ++antenna)
            {
                std::complex<double> error = 0;
                for (uint32_t element : groups[group])
                {
                    error +=
                        (estimate.h2(1, element) - hops.h2(1, element)) * hops.h1(element, antenna);
                }
                errors[group] += std::norm(error) / 2000;
            }
        }
    }
    for (size_t group = 0; group < 3; ++group)
    {
        PIM_EXPECT_NEAR(errors[group] / variance / (group + 1),
                        1,
                        0.07,
                        "one variance for each dimension of the group's h1");
    }
}

PIM_TEST(g_suite, Airtime, "Training takes a pilot for each group, and groups share a phase")
{
    for (const uint32_t groupSize : {1, 4})
    {
        TestCell cell(DrawHops(2, 4, 64));
        Estimate(cell);
        cell.pim.SetMirrorAttribute("Rows", UintegerValue(8));
        cell.pim.SetMirrorAttribute("Columns", UintegerValue(8));
        cell.pim.SetControllerAttribute("GroupSize", UintegerValue(groupSize));
        cell.Run(MilliSeconds(50));
        // Frames that training fills need no pilot of their own.
        const double pilots = groupSize == 1 ? 65 + 8 : 17 + 10;
        PIM_EXPECT_NEAR(GetDataShare(cell), 1 - pilots * 0.04 / 10, 1e-4, "airtime");
        const auto phases = cell.GetMirror()->GetState()->phasesRad;
        NS_TEST_EXPECT_MSG_EQ((phases[0] == phases[1] && phases[0] == phases[9]),
                              (groupSize == 4),
                              "a 2×2 tile");
        NS_TEST_EXPECT_MSG_NE(phases[0], phases[2], "the next tile");
    }
    TestCell cell(2, 4, 256);
    Estimate(cell);
    cell.Install();
    PIM_EXPECT_ERROR(cell.controller->BeginFrame([] {}), "no time for data");
}

PIM_TEST(g_suite,
         Delay,
         "Knowledge that is 3 ms old is wrong for the first 3 ms of each coherence block")
{
    TestCell cell(2, 4, 8);
    cell.pim.SetControllerAttribute("EstimationDelay", TimeValue(MilliSeconds(3)));
    cell.Run(MilliSeconds(30));
    NS_TEST_ASSERT_MSG_EQ(cell.blocks.downlink.size(), 60, "blocks");
    for (size_t frame = 10; frame < 30; ++frame)
    {
        const PimBlock& block = cell.blocks.downlink[2 * frame];
        NS_TEST_EXPECT_MSG_EQ((block.ownCellW > 1e-6 * block.noiseW),
                              (frame % 10 < 3),
                              "frame " << frame);
    }
}

PIM_TEST(g_suite, Codebook, "A sweep finds the beam that points at the user, and pays for it")
{
    PimHops hops{PimMatrix(32, 1), PimMatrix(1, 32), {}};
    for (size_t row = 0; row < 4; ++row)
    {
        for (size_t column = 0; column < 8; ++column)
        {
            hops.h1(8 * row + column, 0) = 1;
            hops.h2(0, 8 * row + column) =
                std::polar(0.1, -2 * M_PI * (3.0 * row / 4 + 5.0 * column / 8));
        }
    }
    TestCell cell(hops);
    cell.pim.SetMirrorAttribute("Rows", UintegerValue(4));
    cell.pim.SetMirrorAttribute("Columns", UintegerValue(8));
    cell.pim.SetControllerAttribute("MirrorMode", StringValue("Codebook"));
    cell.pim.SetControllerAttribute("PilotDuration", TimeValue(MicroSeconds(40)));
    cell.Run(MilliSeconds(30));
    PIM_EXPECT_NEAR(cell.blocks.downlink.back().sinrDb,
                    10 * std::log10(100 * 3.2 * 3.2),
                    1e-6,
                    "co-phased");
    PIM_EXPECT_NEAR(GetDataShare(cell), 1 - 33 * 0.04 / 10, 1e-4, "airtime");
}

PIM_TEST(g_suite, Combiners, "MMSE combining has the closed form's SINR")
{
    PimMatrix gains(2, 2);
    gains(0, 0) = 2;
    gains(1, 0) = {0, 1};
    gains(1, 1) = 3;
    std::vector<double> sinrs;
    pim::MakeCombiners(gains, {0, 0}, sinrs);
    // ‖a‖² - |aᴴb|²/(1 + ‖b‖²)
    PIM_EXPECT_NEAR(sinrs[0], 4 - 4 / 11.0, 1e-12, "first");
    PIM_EXPECT_NEAR(sinrs[1], 10 - 4 / 5.0, 1e-12, "second");
}

} // namespace

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The table for stock devices, on throughputs that are given.

#include "pim-test-printed.h"

#include "ns3/pim-stock-comparison.h"
#include "ns3/random-variable-stream.h"

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-stock-comparison");

PIM_TEST(g_suite, Table, "Means and intervals are Student's, on drops that are paired")
{
    PimStockComparison comparison;
    comparison.drops = 3;
    comparison.duration = MilliSeconds(500);
    std::vector<double> draws;
    std::set<int64_t> streams;
    const Printed printed([&] {
        return comparison.Run(PimCommandLine(__FILE__, ""), [&](const PimDrop& drop) {
            draws.push_back(CreateObject<UniformRandomVariable>()->GetValue());
            streams.insert(drop.stream);
            // Together 16, 20 and 24 Mbit/s without the mirror, and 26, 40 and 54 with it.
            std::vector<PimFlowStats> flows(2);
            flows[0].payloadBits =
                (drop.hasMirrors ? 16 + 14 * drop.index : 6 + 4 * drop.index) * 5e5;
            flows[1].payloadBits = 10 * 5e5;
            flows[1].delaysS.Add(0.004);
            return flows;
        });
    });
    constexpr double T_975 = 4.30265; // For two degrees of freedom.
    PIM_EXPECT_NEAR(printed.arms[0].ci95Mbps, T_975 * 4 / std::sqrt(3), 1e-3, "off");
    PIM_EXPECT_NEAR(printed.arms[1].gainPercent, 100, 1e-9, "the gain");
    // Twice the arm off misses by -6, 0 and 6.
    PIM_EXPECT_NEAR(printed.arms[1].gainCi95Percent, 100 * T_975 * 6 / std::sqrt(3) / 20, 1e-3, "");
    for (const char* part : {"40.0 +- 34.8", "100.0 +- 74.5", " 4.0 ", "optimized: 30.0 10.0"})
    {
        PIM_EXPECT_PRINTED(printed, part);
    }
    NS_TEST_EXPECT_MSG_EQ(std::equal(draws.begin(), draws.begin() + 3, draws.begin() + 3),
                          true,
                          "paired");
    NS_TEST_EXPECT_MSG_EQ(std::set(draws.begin(), draws.end()).size(), 3, "drops differ");
    NS_TEST_EXPECT_MSG_EQ(streams.size(), 3, "and so do their streams");
}

PIM_TEST(g_suite, Misuse, "Arms with other users, and numbers that are none, are refused")
{
    const PimCommandLine cmd(__FILE__, "");
    PimStockComparison comparison;
    const auto uneven = [](const PimDrop& drop) {
        return std::vector<PimFlowStats>(drop.hasMirrors ? 2 : 1);
    };
    PIM_EXPECT_ERROR(comparison.Run(cmd, uneven), "flows of 2 users");
    std::vector<PimFlowStats> flows(1);
    flows[0].payloadBits = NAN;
    PIM_EXPECT_ERROR(comparison.Run(cmd, [&](const PimDrop&) { return flows; }), "nan payloadBits");
    comparison.drops = 0;
    PIM_EXPECT_ERROR(comparison.Run(cmd, uneven), "0 drops");
}

} // namespace

} // namespace ns3

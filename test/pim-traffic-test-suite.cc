// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The examples' sources and their counts, where the device drops packets or has many users.

#include "pim-test-cell.h"

#include "ns3/pim-tx-queue.h"
#include "ns3/pointer.h"

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-traffic");

/** What a queue of 16,000 bytes takes of packets that have 1,432 on the air. */
constexpr uint64_t FULL_QUEUE_PACKETS = 12;

bool
AddsUp(const PimFlowStats& counts)
{
    return counts.sent == counts.received + counts.discarded + counts.inFlight;
}

PIM_TEST(g_suite, Flushed, "A flushed queue's packets count as dropped, and the source refills it")
{
    for (const double loadBps : {0.0, 20e6})
    {
        TestCell cell(MakeDiagonalHops({1, 0}));
        cell.Install();
        PointerValue queue;
        cell.devices.Get(0)->GetAttribute("TxQueue", queue);
        for (const int64_t ms : {10, 20, 30})
        {
            Simulator::Schedule(MilliSeconds(ms), &PimTxQueue::Flush, queue.Get<PimTxQueue>(), 1);
        }
        const auto counts = cell.Run(MilliSeconds(40), false, loadBps);
        NS_TEST_EXPECT_MSG_EQ(counts[1].discarded, 3 * FULL_QUEUE_PACKETS, loadBps);
        NS_TEST_EXPECT_MSG_EQ(queue.Get<PimTxQueue>()->IsFull(1), true, loadBps);
        NS_TEST_EXPECT_MSG_EQ((AddsUp(counts[0]) && AddsUp(counts[1])), true, loadBps);
    }
}

PIM_TEST(g_suite, Refused, "A saturating source does not spin while the device refuses its packets")
{
    TestCell cell(MakeDiagonalHops({1}));
    cell.Install();
    const PimTraffic traffic(cell.devices);
    const Address address = cell.devices.Get(1)->GetAddress();
    cell.devices.Get(1)->SetAddress(Mac48Address::Allocate());
    Simulator::Schedule(MicroSeconds(9500), &NetDevice::SetAddress, cell.devices.Get(1), address);
    PimTraffic::Run(MilliSeconds(30));
    const PimFlowStats counts = traffic.GetStats()[0];
    NS_TEST_EXPECT_MSG_EQ(counts.discarded, 10, "one try in each millisecond");
    PIM_EXPECT_NEAR(counts.received, 20e3 * std::log2(101) / (8 * 1432), 1, "then 20 ms at 20 dB");
    NS_TEST_EXPECT_MSG_EQ(AddsUp(counts), true, "the counts");
}

PIM_TEST(g_suite, ManyUsers, "Each of 300 saturating sources keeps its own queue full")
{
    TestCell cell(300, 16, 0);
    cell.pim.SetControllerAttribute("TuningInterval", TimeValue(MilliSeconds(1)));
    cell.pim.SetPhyAttribute("SnrDb", DoubleValue(100));
    for (const PimFlowStats& counts : cell.Run(MilliSeconds(60)))
    {
        NS_TEST_EXPECT_MSG_GT(counts.received, 0, "served");
        NS_TEST_EXPECT_MSG_EQ(counts.inFlight, FULL_QUEUE_PACKETS, "refilled");
        NS_TEST_EXPECT_MSG_EQ((counts.discarded == 0 && AddsUp(counts)), true, "the counts");
    }
}

} // namespace

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// How the mirror is shared under a scheduler without trials.

#include "pim-test-cell.h"
#include "pim-test-loaded-cell.h"

#include "ns3/config.h"
#include "ns3/pointer.h"

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-round-robin");

LoadedCell
MakeBlockedPair()
{
    LoadedCell cell;
    cell.users = {{{70, 20, 1.5}, true}, {{45, 15, 1.5}, true}};
    cell.blockageDb = 80;
    cell.ricianFactorDb = 0;
    cell.side = 8;
    cell.txPowerDbm = 35;
    cell.duration = MilliSeconds(200);
    cell.configure = [](PimHelper& pim) { pim.SetScheduler("ns3::PimRoundRobinScheduler"); };
    return cell;
}

void
SetOnPhy(Ptr<NetDevice> device, const char* attribute, double value)
{
    PointerValue phy;
    device->GetAttribute("Phy", phy);
    phy.GetObject()->SetAttribute(attribute, DoubleValue(value));
}

PIM_TEST(g_suite,
         WeakPilots,
         "A user whose estimate is noise does not take all turns of the mirror")
{
    LoadedCell cell = MakeBlockedPair();
    cell.ricianFactorDb = 100;
    cell.duration = MilliSeconds(400);
    cell.configure = [](PimHelper& pim) {
        pim.SetScheduler("ns3::PimRoundRobinScheduler");
        pim.SetControllerAttribute("ChannelKnowledge", StringValue("Estimated"));
        pim.SetControllerAttribute("PilotDuration", TimeValue(MicroSeconds(10)));
    };
    const double usualBps = cell.Run().throughputsBps[1];
    for (const double powerDbm : {-20, -30, -40})
    {
        cell.observe = [powerDbm](const NetDeviceContainer& devices) {
            SetOnPhy(devices.Get(1), "UserTxPowerDbm", powerDbm);
        };
        NS_TEST_EXPECT_MSG_GT(cell.Run().throughputsBps[1], usualBps / 2, powerDbm);
    }
}

PIM_TEST(g_suite,
         UplinkOnly,
         "The downlink's power and noise do not change a cell that only sends up")
{
    LoadedCell cell = MakeBlockedPair();
    cell.uplink = true;
    const std::vector<double> usualBps = cell.Run().throughputsBps;
    cell.observe = [](const NetDeviceContainer& devices) {
        SetOnPhy(devices.Get(0), "BaseStationTxPowerDbm", 0);
        SetOnPhy(devices.Get(1), "UserNoiseFigureDb", 20);
    };
    const std::vector<double> changedBps = cell.Run().throughputsBps;
    for (const size_t user : {0, 1})
    {
        NS_TEST_EXPECT_MSG_GT(usualBps[user], 0, user);
        NS_TEST_EXPECT_MSG_EQ(changedBps[user], usualBps[user], user);
    }
}

PIM_TEST(g_suite, OwnScheduler, "Cells that are given one scheduler during a run get one each")
{
    PimHelper pim;
    pim.SetLinkModel("ns3::PimIidLinkModel", "DirectPath", BooleanValue(true));
    std::vector<Ptr<PimController>> controllers;
    while (controllers.size() < 2)
    {
        const auto devices = pim.Install(CreateObject<Node>(), NodeContainer(2));
        controllers.push_back(DynamicCast<PimNetDevice>(devices.Get(0))->GetController());
    }
    const auto shared = ObjectFactory("ns3::PimProportionalFairScheduler").Create();
    std::vector<Ptr<Object>> schedulers;
    for (const auto& controller : controllers)
    {
        controller->SetAttribute("Scheduler", PointerValue(shared));
        PointerValue held;
        controller->GetAttribute("Scheduler", held);
        schedulers.push_back(held.GetObject());
        NS_TEST_EXPECT_MSG_EQ(held.GetObject()->GetInstanceTypeId(),
                              shared->GetInstanceTypeId(),
                              "the type");
    }
    NS_TEST_EXPECT_MSG_NE(schedulers[0], schedulers[1], "one state for two cells");
}

} // namespace

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Each cell has its own scheduler and optimiser, and each channel its own link model.

#include "pim-test-free-space.h"
#include "pim-test-scene.h"

#include <algorithm>

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-own-parts");

using namespace freespace;
using pim::MakeNodeAt;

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

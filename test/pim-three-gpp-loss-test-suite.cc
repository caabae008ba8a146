// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The path loss of TR 38.901 under the link models, at and beyond the edges of its ranges.

#include "pim-test-hops.h"

#include "ns3/string.h"

using namespace ns3;
using namespace ns3::pim::hops;
using pim::TestScene;

namespace
{

PimTestSuite g_suite("pim-three-gpp-loss");

PIM_TEST(g_suite, LowUser, "A user below the range of TR 38.901 gets the loss at 1.5 m, and a word")
{
    for (const double heightM : {-2.0, 0.0, 0.9, 1.0})
    {
        const Vector user(100, 0, heightM);
        const auto expect = [&](const char* name, double siteM, double expectedDb) {
            PIM_EXPECT_WARNING(
                PIM_EXPECT_NEAR(GetLossDb(MakeThreeGppLoss(name), {0, 0, siteM}, user),
                                expectedDb,
                                0.15,
                                name << " at " << heightM << " m"),
                "The path loss is taken at 1.5 m");
        };
        expect("UmiStreetCanyon", 10, UmiDb(std::hypot(100, 8.5)));
        expect("Uma", 25, 28 + 22 * std::log10(std::hypot(100, 23.5)) + 20 * std::log10(3.5));
        if (heightM < 1)
        {
            expect("Rma", 35, RmaDb(std::hypot(100, 33.5)));
        }
        // Two ends at 1.5 m have their breakpoint at 4 · 0.5 · 0.5 / λ.
        expect("UmiStreetCanyon", heightM, UmiDb(100) + 19 * std::log10(100 / (CARRIER_HZ / 3e8)));
    }
    PIM_EXPECT_WARNING(
        PIM_EXPECT_NEAR(GetLossDb(MakeThreeGppLoss("UmiStreetCanyon"), {0, 0, 1}, {0, 0, 0}),
                        UmiDb(1),
                        0.01,
                        "one above the other"),
        "distance of 10 to 5000 m");
}

PIM_TEST(g_suite, Ranges, "High ends, far ends and carriers outside TR 38.901 get a warning")
{
    const auto umi = MakeThreeGppLoss("UmiStreetCanyon");
    const auto blockedDb = [&](double baseM, double userM) {
        return GetLossDb(umi,
                         {0, 0, baseM},
                         {200, 0, userM},
                         CARRIER_HZ,
                         Always(ChannelCondition::NLOS));
    };
    {
        const pim::CapturedWarnings warnings;
        PIM_EXPECT_NEAR(blockedDb(9, 20), BlockedUmiDb(std::hypot(200, 11), 20), 1e-6, "upstairs");
        PIM_EXPECT_NEAR(blockedDb(20, 10), BlockedUmiDb(std::hypot(200, 10), 10), 1e-6, "at 10 m");
        NS_TEST_EXPECT_MSG_EQ(warnings.Has("Warning"), false, "inside the ranges");
    }
    PIM_EXPECT_WARNING(PIM_EXPECT_NEAR(blockedDb(10, 60), BlockedUmiDb(200, 22.5), 0.35, "tower"),
                       "taken at 22.5 m");
    PIM_EXPECT_WARNING(blockedDb(40, 1.5), "site height of 5 to 20 m");
    PIM_EXPECT_WARNING(GetLossDb(umi, {0, 0, 10}, {6e3, 0, 1.5}), "has 6000 m");
    PIM_EXPECT_WARNING(GetLossDb(MakeThreeGppLoss("IndoorOffice"), {0, 0, 3}, {200, 0, 1}),
                       "1 to 150 m");
    PIM_EXPECT_WARNING(
        PIM_EXPECT_NEAR(GetLossDb(MakeThreeGppLoss("Rma"), {0, 0, 35}, {100, 0, 1.5}, 60e9),
                        RmaDb(std::hypot(100, 33.5), 60e9),
                        0.02,
                        "RMa at 60 GHz"),
        "0.5 to 30 GHz");
    PIM_EXPECT_WARNING(PIM_EXPECT_NEAR(GetLossDb(umi, {0, 0, 10}, {100, 0, 1.5}, 140e9),
                                       UmiDb(std::hypot(100, 8.5), 140e9),
                                       1e-6,
                                       "UMi at 140 GHz"),
                       "0.5 to 100 GHz");
    umi->SetAttribute("EnforceParameterRanges", BooleanValue(true));
    PIM_EXPECT_NEAR(blockedDb(6, 1.5), BlockedUmiDb(std::hypot(200, 4.5)), 1e-6, "enforced");
    PIM_EXPECT_ERROR(blockedDb(10, 0), "turn off EnforceParameterRanges");
}

PIM_TEST(g_suite, Everywhere, "Each scenario gives a sane gain for any pair of ends and condition")
{
    const pim::CapturedWarnings quiet;
    for (const char* scenario :
         {"UMi-StreetCanyon", "UMa", "RMa", "InH-OfficeOpen", "V2V-Urban", "V2V-Highway"})
    {
        for (const auto& condition : {Ptr<ChannelConditionModel>(),
                                      Always(ChannelCondition::LOS, ChannelCondition::O2I),
                                      Always(ChannelCondition::NLOS, ChannelCondition::O2I),
                                      Always(ChannelCondition::NLOS, ChannelCondition::I2I),
                                      Always(ChannelCondition::NLOSv)})
        {
            TestScene scene(THREE_GPP,
                            39e9,
                            "Scenario",
                            StringValue(scenario),
                            "ShadowingEnabled",
                            BooleanValue(false),
                            "ChannelConditionModel",
                            PointerValue(condition));
            const auto mirror = scene.AddMirror({-5, 0, 1}, {1, 0, 0}, 1, 1);
            scene.AddCell({0, 0, 0}, {{0, 0, 1}, {50, 0, 0}, {0, 50, 1}, {80, 0, 100}});
            const Ptr<Node> otherBase = TestScene::MakeNode({200, 0, 25});
            scene.loss->GetTrueChannel().AddCell(otherBase,
                                                 nullptr,
                                                 TestScene::MakeNode({9, 9, 0}),
                                                 {});
            for (const Ptr<Node>& sender : {scene.base, otherBase, scene.users.Get(1)})
            {
                const NodeContainer others(scene.users.Get(0),
                                           scene.users.Get(2),
                                           scene.users.Get(3),
                                           sender == otherBase ? scene.base : otherBase);
                const pim::Gains gains =
                    scene.loss->GetTrueChannel()
                        .GetPaths(sender, others, scene.frequenciesHz)
                        ->GetGains(scene.loss->GetTrueChannel().GetMirrorStates());
                for (uint32_t k = 0; k < others.GetN(); ++k)
                {
                    const double distanceM = sender->GetObject<MobilityModel>()->GetDistanceFrom(
                        others.Get(k)->GetObject<MobilityModel>());
                    const double excessDb = -20 * std::log10(std::abs(gains->front()(k, 0))) -
                                            FreeSpaceDb(distanceM, 39e9);
                    PIM_EXPECT_NEAR(excessDb, 45, 60, scenario << ": the loss beyond free space");
                }
            }
        }
    }
}

PIM_TEST(g_suite, WallStreams, "The loss of a wall follows from the assigned streams")
{
    const pim::CapturedWarnings quiet;
    for (const char* name : {"Uma", "UmiStreetCanyon", "Rma", "V2vUrban", "V2vHighway"})
    {
        const auto getLossDb = [name] {
            return GetLossDb(MakeThreeGppLoss(name),
                             {0, 0, 25},
                             {100, 0, 1.5},
                             CARRIER_HZ,
                             Always(ChannelCondition::NLOS, ChannelCondition::O2I));
        };
        const double firstDb = getLossDb();
        PIM_EXPECT_NEAR(getLossDb(), firstDb, 0, name);
    }
}

} // namespace

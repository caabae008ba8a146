// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Which hops are blocked or cross a wall, and what that costs them.

#include "pim-test-hops.h"

#include "ns3/building.h"
#include "ns3/buildings-channel-condition-model.h"
#include "ns3/string.h"
#include "ns3/three-gpp-propagation-loss-model.h"

using namespace ns3;
using namespace ns3::pim::hops;
using pim::TestScene;

namespace
{

PimTestSuite g_suite("pim-conditions");

PIM_TEST(g_suite, Conditions, "A condition that a scenario lacks gets a warning, or an error")
{
    const Vector base(0, 0, 10);
    const Vector user(100, 0, 1.5);
    const double distanceM = std::hypot(100, 8.5);
    const auto getLossDb = [&](const char* name, Ptr<ChannelConditionModel> condition) {
        return GetLossDb(MakeThreeGppLoss(name), base, user, CARRIER_HZ, condition);
    };
    PIM_EXPECT_WARNING(
        PIM_EXPECT_NEAR(getLossDb("UmiStreetCanyon", Always(ChannelCondition::NLOSv)),
                        BlockedUmiDb(distanceM),
                        1e-6,
                        "behind a vehicle"),
        "which a vehicle blocks");
    PIM_EXPECT_NEAR(
        getLossDb("IndoorOffice", Always(ChannelCondition::NLOS, ChannelCondition::I2I)),
        17.3 + 38.3 * std::log10(distanceM) + 24.9 * std::log10(3.5),
        1e-6,
        "no wall in an office");
    PIM_EXPECT_WARNING(
        getLossDb("IndoorOffice", Always(ChannelCondition::NLOS, ChannelCondition::O2I)),
        "crosses an outer wall");
    PIM_EXPECT_WARNING(getLossDb("Rma", Always(ChannelCondition::LOS, ChannelCondition::I2I)),
                       "all indoors");
    PIM_EXPECT_ERROR(getLossDb("Uma", Always(ChannelCondition::LC_ND)), "line of sight");
    if (TypeId type;
        TypeId::LookupByNameFailSafe("ns3::ThreeGppNTNRuralPropagationLossModel", &type))
    {
        PIM_EXPECT_ERROR(getLossDb("NTNRural", Always(ChannelCondition::LOS)), "Geocentric");
    }

    const auto onRoads = ObjectFactory("ns3::ThreeGppV2vUrbanChannelConditionModel");
    CreateObject<Building>()->SetBoundaries(Box(40, 60, -5, 5, 0, 20));
    PIM_EXPECT_NEAR(getLossDb("V2vUrban", onRoads.Create<ChannelConditionModel>()),
                    36.85 + 30 * std::log10(distanceM) + 18.9 * std::log10(3.5),
                    1e-6,
                    "TR 37.885 behind a building");
    CreateObject<Building>()->SetBoundaries(Box(90, 110, -5, 5, 0, 20));
    PIM_EXPECT_ERROR(getLossDb("V2vUrban", onRoads.Create<ChannelConditionModel>()), "outdoors");
    CreateObject<Building>()->SetBoundaries(Box(-5, 5, -5, 5, 0, 20));
    const auto buildings = CreateObject<BuildingsChannelConditionModel>();
    PIM_EXPECT_WARNING(NS_TEST_EXPECT_MSG_GT(getLossDb("UmiStreetCanyon", buildings),
                                             BlockedUmiDb(distanceM) + 5,
                                             "between buildings"),
                       "from one building into another");
    CreateObject<Building>()->SetBoundaries(Box(95, 120, -5, 5, 0, 20));
    PIM_EXPECT_ERROR(getLossDb("UmiStreetCanyon", buildings), "inside two buildings");
}

PIM_TEST(g_suite, Indoors, "Indoor users get the loss of their wall, whichever other hops exist")
{
    const auto building = CreateObject<Building>();
    building->SetBoundaries(Box(99, 101, -10, 10, 0, 20));
    std::vector<Vector> places;
    for (int i = 0; i < 200; ++i)
    {
        places.emplace_back(100, i * 1e-3, 1.5);
    }
    const auto getDirect = [&](bool withMirror) {
        const PointerValue umi(MakeThreeGppLoss("UmiStreetCanyon", 28e9));
        TestScene scene(GEOMETRIC,
                        28e9,
                        "DirectLossModel",
                        umi,
                        "ReflectedLossModel",
                        umi,
                        "ChannelConditionModel",
                        PointerValue(CreateObject<BuildingsChannelConditionModel>()));
        if (withMirror)
        {
            scene.AddMirror({50, -30, 6}, {0, 1, 0}, 1, 1);
        }
        scene.AddCell({0, 0, 10}, places);
        if (withMirror) // One hop into the building, before the others.
        {
            scene.loss->GetTrueChannel()
                .GetPaths(scene.users.Get(0), scene.base, scene.frequenciesHz)
                ->GetGains(scene.loss->GetTrueChannel().GetMirrorStates());
        }
        return scene.GetHops()->front().hd;
    };
    // Table 7.4.3-2 at 28 GHz, and 0.5 dB/m for a mean depth of 25/3 m.
    for (const auto& [walls, wallDb] :
         {std::pair{Building::ConcreteWithWindows, 5 + 7.6 - 10 * std::log10(0.3)},
          {Building::StoneBlocks, 5 + 31.4 - 10 * std::log10(0.7)}})
    {
        building->SetExtWallsType(walls);
        const PimMatrix direct = getDirect(false);
        double meanDb = 0;
        for (size_t k = 0; k < places.size(); ++k)
        {
            meanDb -= 20 * std::log10(std::abs(direct(k, 0))) / places.size();
        }
        const double outdoorDb = BlockedUmiDb(std::hypot(100, 8.5)) + 21.3 * std::log10(8);
        PIM_EXPECT_NEAR(meanDb - outdoorDb, wallDb + 25.0 / 6, 1.5, "walls of type " << walls);
        NS_TEST_EXPECT_MSG_EQ((getDirect(true) == direct), true, "with a mirror");
    }
}

PIM_TEST(g_suite, RandomIndoors, "A user is indoors on all its hops or none, and a site never is")
{
    for (const bool byHeight : {false, true})
    {
        const PointerValue umi(MakeThreeGppLoss("UmiStreetCanyon", 28e9));
        umi.Get<ThreeGppPropagationLossModel>()->SetChannelConditionModel(
            CreateObjectWithAttributes<ThreeGppUmiStreetCanyonChannelConditionModel>(
                "O2iThreshold",
                DoubleValue(0.7),
                "O2iLowLossThreshold",
                DoubleValue(0.5),
                "LinkO2iConditionToAntennaHeight",
                BooleanValue(byHeight)));
        TestScene scene(GEOMETRIC,
                        28e9,
                        "DirectLossModel",
                        umi,
                        "IncidentLossModel",
                        umi,
                        "ReflectedLossModel",
                        umi);
        // All hops are within 18 m, and so in sight. A low-loss wall takes 18 dB, a high-loss 38.
        const auto countWall = [&](const PimHopEnd& from, const PimHopEnd& to) {
            const double wallDb = GetHopLossDb(scene, from, to) -
                                  UmiDb(CalculateDistance(from.position, to.position), 28e9);
            return wallDb < 1 ? 0 : wallDb < 33 ? 1 : 2;
        };
        const PimHopEnd base = MakeEnd(0, {0, 0, 10}, true);
        int indoors = 0;
        int highLoss = 0;
        int otherWalls = 0;
        for (int i = 0; i < 100; ++i)
        {
            const PimHopEnd user = MakeEnd(1 + i, {4, 10, i < 70 ? 4.5 : 1.5});
            PimHopEnd mirror = MakeEnd(1000 + i, {15, 0, 6});
            mirror.mirror = CreateObjectWithAttributes<PimMirror>("Normal",
                                                                  VectorValue({-1, 0, 0}),
                                                                  "ElementModel",
                                                                  StringValue("Isotropic"),
                                                                  "Rows",
                                                                  UintegerValue(1),
                                                                  "Columns",
                                                                  UintegerValue(1));
            const int direct = countWall(base, user);
            const int reflected = countWall(user, mirror);
            NS_TEST_EXPECT_MSG_EQ(countWall(base, mirror), 0, "between site and mirror");
            NS_TEST_EXPECT_MSG_EQ((direct > 0), (reflected > 0), "user " << i);
            indoors += direct > 0;
            highLoss += direct == 2;
            otherWalls += direct != reflected;
        }
        PIM_EXPECT_NEAR(indoors, 70, byHeight ? 0 : 14, "users indoors");
        PIM_EXPECT_NEAR(highLoss, 35, 14, "behind high-loss walls");
        NS_TEST_EXPECT_MSG_LT(otherWalls, 10, "only the tails of the two kinds of wall overlap");
    }
}

PIM_TEST(g_suite, MovingSight, "A moving user is in sight as often as TR 38.901 says for its place")
{
    constexpr int USERS = 200;
    const auto umi = MakeThreeGppLoss("UmiStreetCanyon");
    const TestScene scene(GEOMETRIC, CARRIER_HZ, "DirectLossModel", PointerValue(umi));
    const PimHopEnd base = MakeEnd(0, {0, 0, 10}, true);
    const std::vector<Vector> route{{15, 0, 1.5},
                                    {50, 0, 1.5},
                                    {50, 2, 1.5},
                                    {0, 50, 1.5},
                                    {200, 0, 1.5},
                                    {16, 0, 1.5}};
    std::vector<double> inSight(route.size());
    std::vector<double> changed(route.size());
    for (int i = 0; i < USERS; ++i)
    {
        PimHopEnd user = MakeEnd(1 + i, route[0]);
        bool before = true;
        for (size_t stop = 0; stop < route.size(); ++stop)
        {
            MoveTo(user, route[stop]);
            const bool now = GetHopLossDb(scene, base, user) <
                             UmiDb(CalculateDistance(base.position, user.position)) + 0.1;
            inSight[stop] += now;
            changed[stop] += now != before;
            before = now;
        }
    }
    for (size_t stop = 0; stop < route.size(); ++stop)
    {
        const double distanceM = std::max(18.0, std::hypot(route[stop].x, route[stop].y));
        const double expected = 18 / distanceM + std::exp(-distanceM / 36) * (1 - 18 / distanceM);
        PIM_EXPECT_NEAR(inSight[stop] / USERS, expected, 0.1, "Table 7.4.2-1 at " << route[stop]);
    }
    PIM_EXPECT_NEAR(changed[2] / USERS, 0, 0.01, "after 2 m");
    PIM_EXPECT_NEAR(changed[3] / USERS, 0.5, 0.1, "after 70 m, at even odds");

    const TestScene own(THREE_GPP, CARRIER_HZ, "ShadowingEnabled", BooleanValue(false));
    double meanDb = 0;
    for (int i = 0; i < 30; ++i)
    {
        PimHopEnd user = MakeEnd(1 + i, route[0]);
        GetHopLossDb(own, base, user);
        MoveTo(user, {1000, 0, 1.5});
        meanDb += GetHopLossDb(own, base, user) / 30;
    }
    PIM_EXPECT_NEAR(meanDb, BlockedUmiDb(1000) + 2.5, 4, "far away, with Rayleigh fading's 2.5 dB");
}

PIM_TEST(g_suite,
         OneWall,
         "BlockageLossDb is added only where the loss model leaves obstruction out")
{
    const pim::CapturedWarnings warnings;
    for (const std::string sigma : {"Outdoor", "ExtWalls"})
    {
        Config::SetDefault("ns3::BuildingsPropagationLossModel::ShadowSigma" + sigma,
                           DoubleValue(0));
    }
    Config::SetDefault("ns3::OkumuraHataPropagationLossModel::Frequency", DoubleValue(1.8e9));
    CreateObject<Building>()->SetBoundaries(Box(90, 110, -10, 10, 0, 20));
    const auto getAddedDb = [](Ptr<PropagationLossModel> loss, double distanceM) {
        const Vector user(distanceM, 0, 1.5);
        return GetLossDb(loss,
                         {0, 0, 10},
                         user,
                         1.8e9,
                         CreateObject<BuildingsChannelConditionModel>()) -
               GetLossDb(loss, {0, 0, 10}, user, 1.8e9);
    };
    for (const char* name :
         {"HybridBuildings", "OhBuildings", "OkumuraHata", "Cost231", "ItuR1411NlosOverRooftop"})
    {
        PIM_EXPECT_NEAR(getAddedDb(MakeLoss(name), 100), 0, 1e-9, name << ", indoors");
        const auto chain = MakeLoss("Range", "MaxRange", DoubleValue(1e3));
        chain->SetNext(MakeLoss(name));
        PIM_EXPECT_NEAR(getAddedDb(chain, 300), 0, 1e-9, name << ", chained, behind the building");
    }
    for (const char* name : {"Friis", "ItuR1411Los", "HybridBuildings"})
    {
        PIM_EXPECT_NEAR(getAddedDb(MakeLoss(name), 150), 30, 1e-9, name << " sees no building");
    }
}

} // namespace

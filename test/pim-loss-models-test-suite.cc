// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// ns-3's loss and condition models under the link models, at and beyond the edges of their ranges.

#include "pim-test-leaks.h"
#include "pim-test-scene.h"

#include "ns3/boolean.h"
#include "ns3/building.h"
#include "ns3/buildings-channel-condition-model.h"
#include "ns3/itu-r-1238-propagation-loss-model.h"
#include "ns3/pim-file-link-model.h"
#include "ns3/pim-stand-ins.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/string.h"
#include "ns3/three-gpp-propagation-loss-model.h"

using namespace ns3;
using pim::TestScene;

namespace
{

PimTestSuite g_suite("pim-loss-models");

const std::string GEOMETRIC = "PimGeometricLinkModel";
const std::string THREE_GPP = "PimThreeGppLinkModel";
constexpr double CARRIER_HZ = 3.5e9;

#define PIM_EXPECT_WARNING(statement, text)                                                        \
    do                                                                                             \
    {                                                                                              \
        const pim::CapturedWarnings warnings;                                                      \
        statement;                                                                                 \
        NS_TEST_EXPECT_MSG_EQ(warnings.Has(text), true, "no warning of " << (text));               \
    } while (false)

template <typename... Attributes>
Ptr<PropagationLossModel>
MakeLoss(const std::string& name, const Attributes&... attributes)
{
    return ObjectFactory("ns3::" + name + "PropagationLossModel", attributes...)
        .template Create<PropagationLossModel>();
}

Ptr<PropagationLossModel>
MakeThreeGppLoss(const std::string& name, double carrierHz = CARRIER_HZ)
{
    return MakeLoss("ThreeGpp" + name,
                    "Frequency",
                    DoubleValue(carrierHz),
                    "ShadowingEnabled",
                    BooleanValue(false));
}

Ptr<ChannelConditionModel>
Always(ChannelCondition::LosConditionValue sight,
       ChannelCondition::O2iConditionValue walls = ChannelCondition::O2O)
{
    return CreateObject<pim::KnownCondition>(CreateObject<ChannelCondition>(sight, walls));
}

/** @return the loss of the geometric model between a base station and a user */
double
GetLossDb(Ptr<PropagationLossModel> loss,
          const Vector& base,
          const Vector& user,
          double carrierHz = CARRIER_HZ,
          Ptr<ChannelConditionModel> condition = Always(ChannelCondition::LOS))
{
    TestScene scene(GEOMETRIC,
                    carrierHz,
                    "DirectLossModel",
                    PointerValue(loss),
                    "ChannelConditionModel",
                    PointerValue(condition));
    scene.AddCell(base, {user});
    return -scene.GetGainDb();
}

double
FreeSpaceDb(double distanceM, double carrierHz)
{
    return 20 * std::log10(4 * M_PI * distanceM * carrierHz / 299792458);
}

/** Table 7.4.1-1 of TR 38.901, in line of sight before the breakpoint. */
double
UmiDb(double distanceM, double carrierHz = CARRIER_HZ)
{
    return 32.4 + 21 * std::log10(distanceM) + 20 * std::log10(carrierHz / 1e9);
}

double
BlockedUmiDb(double distanceM, double userHeightM = 1.5)
{
    return 22.4 + 35.3 * std::log10(distanceM) + 21.3 * std::log10(3.5) - 0.3 * (userHeightM - 1.5);
}

double
RmaDb(double distanceM, double carrierHz = CARRIER_HZ)
{
    return FreeSpaceDb(distanceM, carrierHz) + 0.478 * std::log10(distanceM) - 0.701 +
           0.0014 * distanceM;
}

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

PIM_TEST(g_suite, OwnFrequency, "A loss model with a frequency of its own is used at the carrier")
{
    const Vector base(0, 0, 10);
    const Vector user(100, 0, 10);
    const double freeDb = FreeSpaceDb(100, 28e9);
    for (const auto& [name, expectedDb] : {std::pair{"Friis", freeDb},
                                           {"TwoRayGround", freeDb},
                                           {"LogDistance", freeDb + 20},
                                           {"ThreeLogDistance", freeDb - 2}})
    {
        const auto loss = MakeLoss(name);
        const auto askDirectly = [&] {
            return loss->CalcRxPower(0, pim::MakePlace(base), pim::MakePlace(user));
        };
        const double ownDb = askDirectly();
        PIM_EXPECT_WARNING(
            PIM_EXPECT_NEAR(GetLossDb(loss, base, user, 28e9), expectedDb, 0.02, name),
            "is set up for 5.15 GHz");
        PIM_EXPECT_NEAR(askDirectly(), ownDb, 0, name << " is left as it was");

        const auto chain = MakeLoss("Range");
        chain->SetNext(loss);
        const pim::CapturedWarnings quiet;
        PIM_EXPECT_NEAR(GetLossDb(chain, base, user, 28e9), expectedDb, 0.02, name << ", chained");
        NS_TEST_EXPECT_MSG_EQ(chain->GetNext(), loss, "the chain is whole");
    }

    const pim::CapturedWarnings warnings;
    Config::SetDefault("ns3::BuildingsPropagationLossModel::ShadowSigmaOutdoor", DoubleValue(0));
    for (const char* name :
         {"Cost231", "OkumuraHata", "ItuR1411Los", "ItuR1411NlosOverRooftop", "HybridBuildings"})
    {
        const auto tuned = MakeLoss(name, "Frequency", DoubleValue(900e6));
        const double lossDb = GetLossDb(MakeLoss(name), base, {150, 0, 1.5}, 900e6);
        const auto place = [](const Vector& position) {
            const auto mobility = pim::MakePlace(position);
            mobility->AggregateObject(ObjectFactory("ns3::MobilityBuildingInfo").Create());
            return mobility;
        };
        PIM_EXPECT_NEAR(lossDb,
                        -tuned->CalcRxPower(0, place({150, 0, 1.5}), place(base)),
                        1e-6,
                        name);
        PIM_EXPECT_NEAR(GetLossDb(MakeLoss(name), base, {150, 0, 0}, 900e6),
                        lossDb,
                        0.02,
                        name << " on the ground");
    }
    NS_TEST_EXPECT_MSG_EQ(warnings.Has("holds from 1.5 to 2 GHz"), true, "COST 231's band");
    NS_TEST_EXPECT_MSG_EQ(warnings.Has("needs heights above 0 m"), true, "on the ground");
    PIM_EXPECT_NEAR(GetLossDb(MakeLoss("TwoRayGround"), {0, 0, 0}, {2000, 0, 0}),
                    40 * std::log10(2000 / 1.5),
                    1e-6,
                    "two rays, on the ground");
    PIM_EXPECT_NEAR(
        GetLossDb(MakeLoss("LogDistance", "ReferenceLoss", DoubleValue(40)), base, user),
        100,
        1e-9,
        "a ReferenceLoss that the user chose");
    PIM_EXPECT_ERROR(GetLossDb(MakeLoss("Kun2600Mhz"), base, user), "the loss at 2.6 GHz");
    PIM_EXPECT_ERROR(GetLossDb(MakeLoss("OhBuildings"), base, user), "the loss at 2.16 GHz");
    PIM_EXPECT_ERROR(GetLossDb(CreateObject<ItuR1238PropagationLossModel>(), base, user),
                     "inside one building");

    const auto chain = MakeLoss("Range");
    chain->SetNext(MakeThreeGppLoss("UmiStreetCanyon", 0.5e9));
    PIM_EXPECT_NEAR(GetLossDb(chain, base, {100, 0, 0}, CARRIER_HZ, Always(ChannelCondition::NLOS)),
                    BlockedUmiDb(std::hypot(100, 8.5)),
                    0.02,
                    "a 3GPP model down a chain");
}

/** @return an end with one antenna on a new node, for asking a link model directly */
PimHopEnd
MakeEnd(uint64_t id, const Vector& position, bool isBaseStation = false)
{
    PimHopEnd end;
    end.node = TestScene::MakeNode(position);
    end.id = id;
    end.isBaseStation = isBaseStation;
    end.position = position;
    end.offsets = {Vector()};
    return end;
}

void
MoveTo(PimHopEnd& end, const Vector& position)
{
    end.node->GetObject<MobilityModel>()->SetPosition(position);
    end.position = position;
}

double
GetHopLossDb(const TestScene& scene, const PimHopEnd& from, const PimHopEnd& to)
{
    return -20 * std::log10(std::abs(scene.link->GetHop(from, to, scene.frequenciesHz)[0](0, 0)));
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

PIM_TEST(g_suite, ScalarLoss, "The loss between cells without geometry is asked like any other")
{
    const auto getLossDb = [](Ptr<PropagationLossModel> loss, double heightM) {
        TestScene scene("PimIidLinkModel", 28e9);
        scene.loss->SetAttribute("PropagationLossModel", PointerValue(loss));
        scene.AddCell({0, 0, 10}, {{10, 0, 1.5}});
        scene.users = NodeContainer(TestScene::MakeNode({100, 0, heightM}));
        return -scene.GetGainDb();
    };
    PIM_EXPECT_WARNING(
        PIM_EXPECT_NEAR(getLossDb(MakeLoss("Friis"), 10), FreeSpaceDb(100, 28e9), 1e-6, "Friis"),
        "is set up for 5.15 GHz");
    PIM_EXPECT_WARNING(getLossDb(MakeLoss("Nakagami"), 10), "has no path loss");

    CreateObject<Building>()->SetBoundaries(Box(90, 110, -5, 5, 0, 20));
    const auto umi = MakeThreeGppLoss("UmiStreetCanyon", 28e9);
    umi->SetAttribute("ChannelConditionModel",
                      PointerValue(CreateObject<BuildingsChannelConditionModel>()));
    PIM_EXPECT_NEAR(getLossDb(umi, 1.5) - BlockedUmiDb(100) - 21.3 * std::log10(8),
                    22,
                    13,
                    "a low-loss wall");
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

PIM_TEST(g_suite, IdleSector, "A sector that was idle while a user moved fades like the others")
{
    for (const std::string& model : {THREE_GPP, GEOMETRIC})
    {
        const TestScene scene(model, CARRIER_HZ);
        scene.link->SetAttributeFailSafe("RicianFactorDb", DoubleValue(0));
        scene.link->SetAttributeFailSafe(
            "DirectLossModel",
            PointerValue(
                MakeLoss("ThreeGppUmiStreetCanyon", "Frequency", DoubleValue(CARRIER_HZ))));
        const PimHopEnd busy = MakeEnd(0, {0, 0, 10}, true);
        PimHopEnd idle = busy;
        idle.id = 1;
        idle.siteId = busy.id;
        PimHopEnd user = MakeEnd(2, {60, 0, 1.5});
        for (int step = 0; step <= 24; ++step)
        {
            MoveTo(user, {60, 3.0 * step, 1.5});
            const double busyDb = GetHopLossDb(scene, busy, user);
            if (step % 6 == 0)
            {
                PIM_EXPECT_NEAR(GetHopLossDb(scene, idle, user), busyDb, 1e-9, model);
            }
        }
    }
}

PIM_TEST(g_suite,
         NoPathLoss,
         "A loss model that gives no believable loss gets a warning or an error")
{
    const Vector base(0, 0, 30);
    const Vector user(100, 0, 1.5);
    PIM_EXPECT_ERROR(GetLossDb(CreateObject<FixedRssLossModel>(), base, user),
                     "fixes the received");
    for (const char* name : {"Nakagami", "Jakes", "Range"})
    {
        const IgnoredLeaks leaks; // ns-3's Jakes model and its processes hold each other.
        PIM_EXPECT_WARNING(GetLossDb(MakeLoss(name), base, user), "has no path loss");
    }
    PIM_EXPECT_WARNING(GetLossDb(MakeLoss("Random"), base, user),
                       "83 dB less loss than free space");
    for (const char* name : {"OkumuraHata", "Cost231"})
    {
        const auto loss = MakeLoss(name, "Frequency", DoubleValue(1.8e9));
        PIM_EXPECT_WARNING(GetLossDb(loss, base, user, 1.8e9), "holds from 1 to 20 km");
        const auto faded = MakeLoss("Nakagami");
        faded->SetNext(loss);
        const pim::CapturedWarnings warnings;
        GetLossDb(faded, base, {2e3, 0, 1.5}, 1.8e9);
        NS_TEST_EXPECT_MSG_EQ(warnings.Has("Warning"), false, name << " with fading, in range");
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

PIM_TEST(g_suite, IdleSettings, "A setting that has no effect gets a warning")
{
    const auto run = [](const std::string& model, const auto&... attributes) {
        TestScene scene(model, CARRIER_HZ, attributes...);
        scene.AddCell({0, 0, 10}, {{50, 0, 1.5}});
        scene.GetGains();
        return scene.link;
    };
    const PointerValue umi(MakeThreeGppLoss("UmiStreetCanyon"));
    const DoubleValue loss(40);
    PIM_EXPECT_WARNING(run(GEOMETRIC, "BlockageLossDb", loss, "DirectLossModel", umi),
                       "BlockageLossDb has no effect on hops with a 3GPP loss model");
    PIM_EXPECT_WARNING(run(GEOMETRIC, "BlockageLossDb", loss), "without a ChannelConditionModel");
    PIM_EXPECT_WARNING(run(GEOMETRIC, "DelaySpread", TimeValue(NanoSeconds(9))), "DelaySpread has");
    PIM_EXPECT_WARNING(run(GEOMETRIC, "WaveRings", UintegerValue(3)), "WaveRings has no effect");
    PIM_EXPECT_WARNING(run(GEOMETRIC)->SetAttribute("RicianFactorDb", loss),
                       "RicianFactorDb was set while the model is in use");
    PIM_EXPECT_WARNING(run(THREE_GPP)->SetAttribute("Scenario", StringValue("UMa")),
                       "Scenario was");
    {
        const pim::CapturedWarnings warnings;
        run(THREE_GPP);
        run(GEOMETRIC, "DirectLossModel", umi);
        run(GEOMETRIC, "RicianFactorDb", DoubleValue(3), "WaveRings", UintegerValue(3));
        run(GEOMETRIC,
            "BlockageLossDb",
            loss,
            "ChannelConditionModel",
            PointerValue(Always(ChannelCondition::NLOS)));
        NS_TEST_EXPECT_MSG_EQ(warnings.Has("Warning"), false, "settings that count");
    }
    Config::SetDefault("ns3::ThreeGppChannelModel::UpdatePeriod", TimeValue(Seconds(1)));
    PIM_EXPECT_WARNING(run(THREE_GPP), "RedrawDistance takes its place");

    const auto channels = std::make_shared<pim::ChannelSet>();
    channels->drops = {{PimHops{{}, {}, PimMatrix(1, 1)}}};
    const auto file =
        CreateObjectWithAttributes<PimFileLinkModel>("CoherenceTime", TimeValue(Seconds(1)));
    file->SetChannels(channels);
    PIM_EXPECT_WARNING(file->CheckCell(0, 1, 1, {}), "without TimeSeries");
    PIM_EXPECT_WARNING(file->SetAttribute("FileName", StringValue("other.npz")),
                       "FileName was set");

    const auto link = run(GEOMETRIC);
    TestScene::RunUntil(Seconds(1));
    PIM_EXPECT_WARNING(link->SetAttribute("Frequency", DoubleValue(28e9)), "Frequency was set");
}

} // namespace

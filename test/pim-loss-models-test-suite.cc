// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// ns-3's other loss models under the link models, and settings that have no effect.

#include "pim-test-hops.h"
#include "pim-test-leaks.h"

#include "ns3/building.h"
#include "ns3/buildings-channel-condition-model.h"
#include "ns3/itu-r-1238-propagation-loss-model.h"
#include "ns3/pim-file-link-model.h"
#include "ns3/string.h"

using namespace ns3;
using namespace ns3::pim::hops;
using pim::TestScene;

namespace
{

PimTestSuite g_suite("pim-loss-models");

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
        run(GEOMETRIC, "RicianFactorDb", DoubleValue(3), "WaveRings", UintegerValue(3))
            ->SetAttribute("WaveRings", StringValue("3")); // As ConfigStore does.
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

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The geometric link model without scattering, against closed forms and published figures.

#include "pim-test-scene.h"

#include "ns3/boolean.h"
#include "ns3/building.h"
#include "ns3/buildings-channel-condition-model.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/string.h"
#include "ns3/three-gpp-antenna-model.h"
#include "ns3/three-gpp-propagation-loss-model.h"

using namespace ns3;
using pim::TestScene;

namespace
{

PimTestSuite g_suite("pim-physics");

const std::string GEOMETRIC = "PimGeometricLinkModel";
constexpr double LIGHT_MPS = 299792458;

double
ToDb(double amplitude)
{
    return 20 * std::log10(amplitude);
}

Ptr<PropagationLossModel>
MakeLogDistance(double lossAt1mDb, double exponent)
{
    return CreateObjectWithAttributes<LogDistancePropagationLossModel>("ReferenceLoss",
                                                                       DoubleValue(lossAt1mDb),
                                                                       "Exponent",
                                                                       DoubleValue(exponent));
}

PIM_TEST(g_suite, OneElement, "One element has the amplitude and phase of its formula")
{
    for (const bool aperture : {true, false})
    {
        TestScene scene(GEOMETRIC, 3e9);
        scene.AddMirror({0, 0, 0}, {0, 2, 0}, 1, 1)
            ->SetAttribute("ElementModel", StringValue(aperture ? "Aperture" : "Isotropic"));
        scene.AddCell({-30, 40, 0}, {{0, 5, 12}});
        scene.frequenciesHz = {2.9e9, 3e9, 3.1e9, 3.15e9};
        const double area = std::pow(LIGHT_MPS / 3e9 / 2, 2);
        for (size_t i = 0; i < 4; ++i)
        {
            const double lambda = LIGHT_MPS / scene.frequenciesHz[i];
            const double amplitude = aperture
                                         ? area * std::sqrt(0.8 * 5 / 13) / (4 * M_PI * 50 * 13)
                                         : lambda * lambda / (16 * M_PI * M_PI * 50 * 13);
            const PimHops hops = scene.GetHops()->at(i);
            const std::complex<double> expected = std::polar(amplitude, -2 * M_PI * 63 / lambda);
            PIM_EXPECT_NEAR(std::abs(hops.h2(0, 0) * hops.h1(0, 0) / expected - 1.0),
                            0,
                            1e-9,
                            "bounce");
            const double d = std::hypot(30, 35, 12);
            const std::complex<double> friis =
                std::polar(lambda / (4 * M_PI * d), -2 * M_PI * d / lambda);
            PIM_EXPECT_NEAR(std::abs(hops.hd(0, 0) / friis - 1.0), 0, 1e-9, "direct path");
        }
    }
}

PIM_TEST(g_suite, Plate, "Co-phased apertures give the far-field plate formula")
{
    TestScene scene(GEOMETRIC, 28e9);
    const Ptr<PimMirror> mirror = scene.AddMirror({0, 0, 0}, {1, 0, 0}, 32, 32);
    scene.AddCell({100, 0, 0}, {{60, 0, 0}});
    scene.Align();
    const double area = 1024 * std::pow(LIGHT_MPS / 28e9 / 2, 2);
    const double apertureDb = scene.GetGainDb(false);
    PIM_EXPECT_NEAR(apertureDb, -ToDb(4 * M_PI * 100 * 60 / area), 0.001, "plate");
    mirror->SetAttribute("ElementModel", StringValue("Isotropic"));
    PIM_EXPECT_NEAR(apertureDb - scene.GetGainDb(false), 9.94, 0.01, "aperture over isotropic");
}

PIM_TEST(g_suite, Ns3Irs, "The shipped results of ns3irs")
{
    TestScene scene(GEOMETRIC, 5.21e9);
    const Ptr<PimMirror> mirror = scene.AddMirror({7.5, -1, 0}, {0, 1, 0}, 20, 20);
    mirror->SetAttribute("ElementModel", StringValue("Isotropic"));
    scene.AddCell({0, 0, 0}, {{15, 0, 0}});
    scene.Align();
    PIM_EXPECT_NEAR(17 + scene.GetGainDb(false), -59.683, 0.1, "mirror");
    PIM_EXPECT_NEAR(17 + scene.GetGainDb(), -49.902, 0.1, "both");
    mirror->SetEnabled(false);
    PIM_EXPECT_NEAR(17 + scene.GetGainDb(), -53.306, 0.1, "direct");
}

PIM_TEST(g_suite,
         Bjornson,
         "The powers of Bjornson, Ozdogan and Larsson, with a loss model for each hop")
{
    const double hopLossDb = 28 + 20 * std::log10(3);
    for (const auto& [elements, powerDbm] :
         {std::pair{0, 17.833}, {25, 9.536}, {50, 5.371}, {100, 0.452}, {150, -2.669}})
    {
        // The antenna gains of 5, 5 and 0 dBi are part of the losses.
        TestScene scene(GEOMETRIC,
                        3e9,
                        "DirectLossModel",
                        PointerValue(MakeLogDistance(22.7 + 26 * std::log10(3) - 5, 3.67)),
                        "IncidentLossModel",
                        PointerValue(MakeLogDistance(hopLossDb - 10, 2.2)),
                        "ReflectedLossModel",
                        PointerValue(MakeLogDistance(hopLossDb - 5, 2.2)));
        if (elements > 0)
        {
            scene.AddMirror({80, 0, 0}, {-1, 1, 0}, elements / 5, 5)
                ->SetAttribute("ElementModel", StringValue("Isotropic"));
        }
        scene.AddCell({0, 0, 0}, {{80, 10, 0}});
        if (elements > 0)
        {
            scene.Align();
        }
        PIM_EXPECT_NEAR(-94 + 10 * std::log10(15) - scene.GetGainDb(),
                        powerDbm,
                        0.1,
                        elements << " elements");
    }
}

PIM_TEST(g_suite, Energy, "Growth with N squared ends in the near field, below -6 dB")
{
    const double lambda = LIGHT_MPS / 3e9;
    for (const double distance : {lambda, 20 * lambda})
    {
        std::vector<double> gainsDb;
        for (const uint32_t side : {1, 2, 256, 512})
        {
            TestScene scene(GEOMETRIC, 3e9);
            scene.AddMirror({0, 0, 0}, {0, 0, 1}, side, side);
            scene.AddCell({0, 0, distance}, {{0, 0, distance + lambda}});
            scene.Align();
            gainsDb.push_back(scene.GetGainDb(false));
            NS_TEST_EXPECT_MSG_LT(gainsDb.back(),
                                  ToDb(0.5),
                                  "half of each end's power meets the mirror");
        }
        NS_TEST_EXPECT_MSG_LT(gainsDb[3] - gainsDb[2], 2, "saturation");
        if (distance > lambda)
        {
            PIM_EXPECT_NEAR(gainsDb[1] - gainsDb[0], ToDb(4), 0.01, "far field");
            // A square of half-side a subtends 4·atan(a²/(d·√(2a²+d²))).
            const double a = 128 * lambda;
            const double d = distance + lambda / 2;
            PIM_EXPECT_NEAR(gainsDb[3],
                            ToDb(std::atan(a * a / (d * std::sqrt(2 * a * a + d * d))) / M_PI),
                            0.01,
                            "solid angle");
        }
    }
}

PIM_TEST(g_suite, Symmetry, "Turning or shifting the scene, or swapping the ends, keeps the gain")
{
    const auto measure = [](double angle, const Vector& shift, bool swap) {
        const auto turn = [angle](const Vector& v) {
            const Vector w(v.x * std::cos(angle) - v.y * std::sin(angle),
                           v.x * std::sin(angle) + v.y * std::cos(angle),
                           v.z);
            return Vector(w.x,
                          w.y * std::cos(angle) - w.z * std::sin(angle),
                          w.y * std::sin(angle) + w.z * std::cos(angle));
        };
        TestScene scene(GEOMETRIC, 3.5e9);
        const Ptr<PimMirror> mirror =
            scene.AddMirror(turn({1, 2, 3}) + shift, turn({1, 1, 0}), 6, 11);
        mirror->SetAttribute("Up", VectorValue(turn({0, 0, 1})));
        std::vector<double> phasesRad;
        for (int n = 0; n < 66; ++n)
        {
            phasesRad.push_back(0.1 * n * n);
        }
        mirror->SetPhases(phasesRad);
        const Vector ends[] = {turn({5, 1, 2}) + shift, turn({2, 4, 1}) + shift};
        scene.AddCell(ends[swap], {ends[!swap]});
        return scene.GetGains()->front()(0, 0);
    };
    const std::complex<double> gain = measure(0, {}, false);
    PIM_EXPECT_NEAR(std::abs(measure(0.7, {}, false) / gain - 1.0), 0, 1e-9, "turned");
    PIM_EXPECT_NEAR(std::abs(measure(0, {500, -80, 7}, false) / gain - 1.0), 0, 1e-9, "shifted");
    PIM_EXPECT_NEAR(std::abs(measure(0, {}, true) / gain - 1.0), 0, 1e-9, "swapped");
}

PIM_TEST(g_suite, Halves, "Two half mirrors side by side equal one whole, with scattering too")
{
    for (const double ricianDb : {100, 0})
    {
        TestScene whole(GEOMETRIC, 3e9, "RicianFactorDb", DoubleValue(ricianDb));
        TestScene halves(GEOMETRIC, 3e9, "RicianFactorDb", DoubleValue(ricianDb));
        const double quarterM = 4 * LIGHT_MPS / 3e9 / 2;
        whole.AddMirror({1, 2, 3}, {1, 0, 0}, 5, 16);
        halves.AddMirror({1, 2 - quarterM, 3}, {1, 0, 0}, 5, 8);
        halves.AddMirror({1, 2 + quarterM, 3}, {1, 0, 0}, 5, 8);
        std::vector<double> phasesRad[3];
        for (int n = 0; n < 80; ++n)
        {
            phasesRad[2].push_back(0.1 * n * n);
            phasesRad[n % 16 / 8].push_back(0.1 * n * n);
        }
        halves.mirrors[0]->SetPhases(phasesRad[0]);
        halves.mirrors[1]->SetPhases(phasesRad[1]);
        whole.mirrors[0]->SetPhases(phasesRad[2]);
        for (TestScene* scene : {&whole, &halves})
        {
            scene->AddCell({6, 0, 4}, {{3, 4, 1}, {2, 2, 2}}, TestScene::MakeArray(3, 3));
        }
        PIM_EXPECT_NEAR(
            pim::RelativeDifference(halves.GetGains()->front(), whole.GetGains()->front()),
            0,
            1e-9,
            "gains");
    }
}

PIM_TEST(g_suite,
         Back,
         "Nothing passes through the back, and a mirror that faces away gets a warning")
{
    for (const auto& [baseY, userY, warning] :
         {std::tuple{-5, 5, "the base station"}, {5, -5, "all users"}, {5, 0, "all users"}})
    {
        for (const std::string& model : {GEOMETRIC, std::string("PimThreeGppLinkModel")})
        {
            const pim::CapturedWarnings warnings;
            TestScene scene(model, 3e9);
            scene.link->SetAttributeFailSafe("RicianFactorDb", DoubleValue(0));
            scene.AddMirror({0, 0, 5}, {0, 1, 0}, 4, 4)
                ->SetAttribute("ElementModel", StringValue("Isotropic"));
            scene.AddCell(Vector(-10, baseY, 10), {Vector(10, userY, 1.5)});
            NS_TEST_EXPECT_MSG_EQ((scene.GetGains()->front() == scene.GetHops()->front().hd),
                                  true,
                                  "only the direct path");
            NS_TEST_EXPECT_MSG_EQ(warnings.Has(std::string("faces away from ") + warning),
                                  true,
                                  warning);
        }
    }
    const pim::CapturedWarnings warnings;
    TestScene scene(GEOMETRIC, 3e9);
    scene.AddMirror({0, 0, 0}, {0, 1, 0}, 4, 4);
    scene.AddCell({-10, 5, 0}, {{10, -5, 0}, {10, 5, 0}});
    scene.GetGains();
    NS_TEST_EXPECT_MSG_EQ(warnings.Has("Warning"), false, "one user in front is enough");
    scene.users.Get(1)->GetObject<MobilityModel>()->SetPosition({0, 0.01, 0});
    scene.GetGains();
    NS_TEST_EXPECT_MSG_EQ(warnings.Has("closer than a wavelength"), true, "outside the model");
    scene.frequenciesHz = {6e9};
    scene.GetGains();
    NS_TEST_EXPECT_MSG_EQ(warnings.Has("far from the link model's Frequency"),
                          true,
                          "another band");
}

PIM_TEST(g_suite, Array, "The base station's array has ns-3's steering vector and element pattern")
{
    TestScene scene(GEOMETRIC, 3e9);
    const Ptr<PhasedArrayModel> array = TestScene::MakeArray(2, 4);
    array->SetAttribute("AntennaElement", PointerValue(CreateObject<ThreeGppAntennaModel>()));
    const Vector user(8e5, 6e5, 0);
    scene.AddCell({0, 0, 0}, {user}, array);
    for (const double bearing : {0.0, 0.3})
    {
        array->SetAttribute("BearingAngle", DoubleValue(bearing));
        const PimMatrix gains = scene.GetGains()->front();
        const auto steering = array->GetSteeringVector(Angles(user));
        for (size_t antenna = 0; antenna < 8; ++antenna)
        {
            PIM_EXPECT_NEAR(
                std::arg(gains(0, antenna) * steering[antenna] / (gains(0, 0) * steering[0])),
                0,
                1e-5,
                "phase");
        }
        const double offAxisDeg = (std::atan2(6, 8) - bearing) * 180 / M_PI;
        PIM_EXPECT_NEAR(scene.GetGainDb(),
                        ToDb(LIGHT_MPS / 3e9 / (4e6 * M_PI)) + 8 -
                            12 * std::pow(offAxisDeg / 65, 2),
                        1e-3,
                        "pattern");
    }
}

PIM_TEST(g_suite, Buildings, "A building blocks the hops that cross it, and only those")
{
    CreateObject<Building>()->SetBoundaries(Box(20, 30, -5, 5, 0, 20));
    const auto condition = CreateObject<BuildingsChannelConditionModel>();
    const auto umi = CreateObjectWithAttributes<ThreeGppUmiStreetCanyonPropagationLossModel>(
        "Frequency",
        DoubleValue(3e9),
        "ShadowingEnabled",
        BooleanValue(false));
    TestScene open(GEOMETRIC, 3e9);
    TestScene blocked(GEOMETRIC,
                      3e9,
                      "ChannelConditionModel",
                      PointerValue(condition),
                      "BlockageLossDb",
                      DoubleValue(23));
    TestScene urban(GEOMETRIC,
                    3e9,
                    "ChannelConditionModel",
                    PointerValue(condition),
                    "DirectLossModel",
                    PointerValue(umi));
    for (TestScene* scene : {&open, &blocked, &urban})
    {
        scene->AddMirror({25, 20, 5}, {0, -1, 0}, 4, 4);
        scene->AddCell({0, 0, 10}, {{50, 0, 1.5}});
    }
    const auto directDb = [](const TestScene& scene) {
        return ToDb(std::abs(scene.GetHops()->front().hd(0, 0)));
    };
    PIM_EXPECT_NEAR(directDb(blocked), directDb(open) - 23, 1e-9, "blocked");
    PIM_EXPECT_NEAR(blocked.GetGainDb(false), open.GetGainDb(false), 1e-6, "round the building");
    PIM_EXPECT_NEAR(directDb(urban),
                    -22.4 - 35.3 * std::log10(std::hypot(50, 8.5)) - 21.3 * std::log10(3),
                    1e-6,
                    "UMi without line of sight");
    urban.users.Get(0)->GetObject<MobilityModel>()->SetPosition({0, 50, 1.5});
    PIM_EXPECT_NEAR(directDb(urban),
                    -32.4 - 21 * std::log10(std::hypot(50, 8.5)) - 20 * std::log10(3),
                    1e-6,
                    "UMi in line of sight");
    blocked.mirrors[0]->GetObject<MobilityModel>()->SetPosition({25, -5, 5});
    PIM_EXPECT_ERROR(blocked.GetGains(), "in a building's wall");

    TestScene indoors("PimThreeGppLinkModel",
                      3e9,
                      "ChannelConditionModel",
                      PointerValue(condition));
    indoors.AddCell({0, 0, 10}, {{25, 0, 1.5}});
    NS_TEST_EXPECT_MSG_LT(indoors.GetGainDb(),
                          -22.4 - 35.3 * std::log10(25) - 21.3 * std::log10(3),
                          "through the wall");
}

PIM_TEST(g_suite, BadPlaces, "Nodes in one place, or without a place, are refused")
{
    TestScene together(GEOMETRIC, 3e9);
    together.AddCell({0, 0, 0}, {{1, 2, 3}, {1, 2, 3}});
    PIM_EXPECT_ERROR(together.GetGains(), "in one place");
    TestScene meeting(GEOMETRIC, 3e9);
    meeting.AddCell({0, 0, 0}, {{1, 2, 3}});
    meeting.GetGains();
    meeting.users.Get(0)->GetObject<MobilityModel>()->SetPosition({0, 0, 0});
    PIM_EXPECT_ERROR(meeting.GetGains(), "in one place");
    meeting.users.Get(0)->GetObject<MobilityModel>()->SetPosition({NAN, 0, 0});
    PIM_EXPECT_ERROR(meeting.GetGains(), "finite position");
    TestScene nowhere(GEOMETRIC, 3e9);
    nowhere.users.Create(1);
    nowhere.AddCell({0, 0, 0}, {});
    PIM_EXPECT_ERROR(nowhere.GetGains(), "has no MobilityModel");
}

} // namespace

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The statistics of the random link models. Tolerances are about four standard errors.

#include "pim-test-scene.h"

#include "ns3/boolean.h"
#include "ns3/channel-condition-model.h"
#include "ns3/pim-compat.h"
#include "ns3/spectrum-signal-parameters.h"
#include "ns3/string.h"
#include "ns3/three-gpp-channel-model.h"
#include "ns3/three-gpp-propagation-loss-model.h"
#include "ns3/three-gpp-spectrum-propagation-loss-model.h"

#include <cmath>

using namespace ns3;
using pim::TestScene;

namespace
{

PimTestSuite g_suite("pim-fading");

const std::string GEOMETRIC = "PimGeometricLinkModel";
const std::string THREE_GPP = "PimThreeGppLinkModel";
constexpr double CARRIER_HZ = 3e9;
constexpr double LAMBDA_M = 299792458 / CARRIER_HZ;

/** @return places at one distance from the origin, which each get draws of their own */
std::vector<Vector>
Arc(size_t count, double radiusM, double heightM = 0)
{
    std::vector<Vector> places;
    for (size_t i = 0; i < count; ++i)
    {
        const double angle = (i + 0.5) / count - 0.5;
        places.emplace_back(radiusM * std::cos(angle), radiusM * std::sin(angle), heightM);
    }
    return places;
}

/** @return the correlation over the rows, between a column of one matrix and one of another */
std::complex<double>
Correlate(const PimMatrix& a, size_t aColumn, const PimMatrix& b, size_t bColumn)
{
    std::complex<double> product;
    double aPower = 0;
    double bPower = 0;
    for (size_t row = 0; row < a.GetRows(); ++row)
    {
        product += a(row, aColumn) * std::conj(b(row, bColumn));
        aPower += std::norm(a(row, aColumn));
        bPower += std::norm(b(row, bColumn));
    }
    return product / std::sqrt(aPower * bPower);
}

double
MeanPower(const PimMatrix& gains, int order = 1)
{
    const size_t count = gains.GetRows() * gains.GetColumns();
    double sum = 0;
    for (size_t i = 0; i < count; ++i)
    {
        sum += std::pow(std::norm(gains.GetData()[i]), order);
    }
    return sum / count;
}

double
Sinc(double x)
{
    return std::sin(M_PI * x) / (M_PI * x);
}

PIM_TEST(g_suite, InTime, "The correlation in time is J0(2 pi fd tau)")
{
    TestScene scene(GEOMETRIC, CARRIER_HZ, "RicianFactorDb", DoubleValue(-100));
    scene.AddMirror({0, 1, 0}, {1, 0, 0}, 1, 1);
    scene.AddCell({1, 0, 0}, Arc(4000, 100), nullptr, {3, 4, 0});
    const PimHops first = scene.GetHops()->front();
    for (const int ms : {2, 5, 8, 12, 22})
    {
        scene.RunUntil(MilliSeconds(ms));
        const PimHops hops = scene.GetHops()->front();
        const double expected = j0(2 * M_PI * 5 / LAMBDA_M * ms / 1e3);
        PIM_EXPECT_NEAR(std::abs(Correlate(hops.hd, 0, first.hd, 0) - expected),
                        0,
                        0.05,
                        "direct, " << ms << " ms");
        PIM_EXPECT_NEAR(std::abs(Correlate(hops.h2, 0, first.h2, 0) - expected),
                        0,
                        0.05,
                        "reflected, " << ms << " ms");
    }
}

PIM_TEST(g_suite, Space, "The correlation across a mirror and across an array is a sinc")
{
    TestScene scene(GEOMETRIC, CARRIER_HZ, "RicianFactorDb", DoubleValue(-100));
    scene.AddMirror({0, 1, 0}, {2, 1, 1}, 6, 6)->SetAttribute("Spacing", DoubleValue(LAMBDA_M / 8));
    scene.AddCell({1, 1, 0}, Arc(4000, 100), TestScene::MakeArray(2, 2));
    const PimHops hops = scene.GetHops()->front();
    for (size_t n = 1; n < 36; ++n)
    {
        const double expected = Sinc(2 * std::hypot(n / 6, n % 6) / 8);
        PIM_EXPECT_NEAR(std::abs(Correlate(hops.h2, n, hops.h2, 0) - expected),
                        0,
                        0.05,
                        "element " << n);
    }
    for (size_t m = 1; m < 4; ++m)
    {
        PIM_EXPECT_NEAR(
            std::abs(Correlate(hops.hd, m, hops.hd, 0) - Sinc(std::hypot(m / 2, m % 2))),
            0,
            0.05,
            "antenna " << m);
    }
}

PIM_TEST(g_suite,
         Frequency,
         "The correlation across subbands is that of an exponential delay profile")
{
    TestScene scene(GEOMETRIC,
                    CARRIER_HZ,
                    "RicianFactorDb",
                    DoubleValue(-100),
                    "DelaySpread",
                    TimeValue(NanoSeconds(100)));
    scene.AddCell({0, 0, 0}, Arc(4000, 100));
    scene.frequenciesHz = {CARRIER_HZ, CARRIER_HZ + 1e6, CARRIER_HZ + 4e6};
    const pim::Gains gains = scene.GetGains();
    for (size_t i = 1; i < 3; ++i)
    {
        const double omega = 2 * M_PI * (scene.frequenciesHz[i] - CARRIER_HZ);
        const std::complex<double> expected =
            std::polar(1.0, -omega * 100 / 299792458) / std::complex<double>(1, omega * 100e-9);
        PIM_EXPECT_NEAR(std::abs(Correlate(gains->at(i), 0, gains->at(0), 0) - expected),
                        0,
                        0.05,
                        "subband " << i);
    }
}

PIM_TEST(g_suite,
         Rice,
         "Scattering keeps the mean power and has the Rician factor; a blocked hop is Rayleigh")
{
    TestScene plain(GEOMETRIC, CARRIER_HZ);
    TestScene rician(GEOMETRIC, CARRIER_HZ, "RicianFactorDb", DoubleValue(10 * std::log10(3)));
    TestScene blocked(GEOMETRIC,
                      CARRIER_HZ,
                      "RicianFactorDb",
                      DoubleValue(20),
                      "BlockageLossDb",
                      DoubleValue(10),
                      "ChannelConditionModel",
                      PointerValue(CreateObject<NeverLosChannelConditionModel>()));
    for (TestScene* scene : {&plain, &rician, &blocked})
    {
        scene->AddMirror({0, 1, 0}, {1, 0, 0}, 3, 3);
        scene->AddCell({1, 0, 0}, Arc(2000, 100));
    }
    const PimHops straight = plain.GetHops()->front();
    const PimHops hops = rician.GetHops()->front();
    PIM_EXPECT_NEAR(MeanPower(hops.hd) / MeanPower(straight.hd), 1, 0.06, "direct power");
    PIM_EXPECT_NEAR(MeanPower(hops.h2) / MeanPower(straight.h2), 1, 0.03, "reflected power");
    PIM_EXPECT_NEAR(Correlate(hops.h2, 4, straight.h2, 4).real(),
                    std::sqrt(0.75),
                    0.02,
                    "line-of-sight share");
    const PimMatrix rayleigh = blocked.GetHops()->front().h2;
    PIM_EXPECT_NEAR(MeanPower(rayleigh) / MeanPower(straight.h2), 0.1, 0.004, "blocked power");
    PIM_EXPECT_NEAR(MeanPower(rayleigh, 2) / std::pow(MeanPower(rayleigh), 2),
                    2,
                    0.1,
                    "Rayleigh's fourth moment");
}

PIM_TEST(g_suite,
         Iid,
         "I.i.d. gains are unit Rayleigh, independent, and drawn anew at multiples of the "
         "coherence time")
{
    TestScene scene("PimIidLinkModel", CARRIER_HZ, "DirectPath", BooleanValue(true));
    scene.AddMirror({}, {1, 0, 0}, 50, 80);
    scene.AddCell({}, std::vector<Vector>(3), TestScene::MakeArray(2, 2));
    scene.RunUntil(MilliSeconds(3));
    const pim::Hops first = scene.GetHops();
    const PimHops& hops = first->front();
    for (const PimMatrix* hop : {&hops.h1, &hops.h2})
    {
        PIM_EXPECT_NEAR(MeanPower(*hop), 1, 0.04, "variance");
        PIM_EXPECT_NEAR(MeanPower(*hop, 2), 2, 0.16, "fourth moment");
    }
    PIM_EXPECT_NEAR(std::abs(Correlate(hops.h1, 0, hops.h1, 1)), 0, 0.05, "between antennas");
    NS_TEST_EXPECT_MSG_NE(hops.h2(0, 0), hops.h2(1, 0), "between users");
    NS_TEST_EXPECT_MSG_NE(hops.h2(0, 0), hops.hd(0, 0), "between hops");
    scene.RunUntil(MilliSeconds(10) - NanoSeconds(1));
    NS_TEST_EXPECT_MSG_EQ(scene.GetHops(), first, "the same block");
    scene.RunUntil(MilliSeconds(10));
    PIM_EXPECT_NEAR(std::abs(Correlate(scene.GetHops()->front().h1, 0, hops.h1, 0)),
                    0,
                    0.05,
                    "between blocks");

    TestScene direct("PimIidLinkModel", CARRIER_HZ, "DirectPath", BooleanValue(true));
    direct.AddCell({}, std::vector<Vector>(100), TestScene::MakeArray(10, 10));
    PIM_EXPECT_NEAR(MeanPower(direct.GetGains()->front()), 1, 0.04, "direct variance");
}

/** @return the hops after users have walked for a while, in a simulation of their own */
PimHops
Walk(const std::string& model, bool mirror, uint64_t run = 1, bool directPath = true)
{
    RngSeedManager::SetRun(run);
    PimHops hops;
    {
        TestScene scene(model, CARRIER_HZ);
        scene.link->SetAttributeFailSafe("DirectPath", BooleanValue(directPath));
        if (model == GEOMETRIC)
        {
            const PointerValue umi(
                CreateObjectWithAttributes<ThreeGppUmiStreetCanyonPropagationLossModel>(
                    "Frequency",
                    DoubleValue(CARRIER_HZ)));
            scene.link->SetAttribute("RicianFactorDb", DoubleValue(3));
            for (const char* hop : {"DirectLossModel", "IncidentLossModel", "ReflectedLossModel"})
            {
                scene.link->SetAttribute(hop, umi);
            }
        }
        if (mirror)
        {
            scene.AddMirror({-10, 5, 5}, {1, 0, 0}, 2, 2);
        }
        scene.AddCell({0, 0, 10}, Arc(5, 40, 1.5), TestScene::MakeArray(1, 2), {10, 0, 0});
        for (int ms = 0; ms <= 30; ms += 10)
        {
            scene.RunUntil(MilliSeconds(ms));
            hops = scene.GetHops()->front();
        }
    }
    Simulator::Destroy();
    return hops;
}

PIM_TEST(g_suite,
         SameDraws,
         "The draws depend on RngRun, and not on the mirror or on earlier simulations")
{
    for (const std::string& model : {std::string("PimIidLinkModel"), GEOMETRIC, THREE_GPP})
    {
        const PimHops with = Walk(model, true);
        NS_TEST_EXPECT_MSG_EQ((Walk(model, false).hd == with.hd),
                              true,
                              model << " without the mirror");
        const PimHops again = Walk(model, true, 1, false);
        NS_TEST_EXPECT_MSG_EQ((again.h1 == with.h1 && again.h2 == with.h2),
                              true,
                              model << " again");
        NS_TEST_EXPECT_MSG_EQ((MeanPower(again.hd) == 0),
                              (model == "PimIidLinkModel"),
                              "DirectPath");
        NS_TEST_EXPECT_MSG_GT(pim::RelativeDifference(Walk(model, true, 2).hd, with.hd),
                              0.01,
                              model << " in another run");
    }
}

PIM_TEST(
    g_suite,
    Grid,
    "A moving node's hops change at multiples of the update period, whenever they are asked for")
{
    TestScene early(GEOMETRIC, CARRIER_HZ, "RicianFactorDb", DoubleValue(0));
    TestScene late(GEOMETRIC, CARRIER_HZ, "RicianFactorDb", DoubleValue(0));
    for (TestScene* scene : {&early, &late})
    {
        scene->AddCell({0, 0, 0}, {{20, 0, 0}}, nullptr, {10, 0, 0});
    }
    const pim::Gains start = early.GetGains();
    early.RunUntil(MilliSeconds(1));
    const pim::Gains gains = early.GetGains();
    NS_TEST_EXPECT_MSG_GT(pim::RelativeDifference(gains->front(), start->front()), 0.01, "moved");
    early.RunUntil(MicroSeconds(1900));
    NS_TEST_EXPECT_MSG_EQ(early.GetGains(), gains, "within the period");
    PIM_EXPECT_NEAR(pim::RelativeDifference(late.GetGains()->front(), gains->front()),
                    0,
                    1e-9,
                    "asked late");
}

PIM_TEST(g_suite, Identity, "A node keeps its fading when it joins a cell, and then another")
{
    for (const std::string& model : {GEOMETRIC, THREE_GPP})
    {
        TestScene scene(model, CARRIER_HZ);
        scene.link->SetAttributeFailSafe("RicianFactorDb", DoubleValue(0));
        scene.AddMirror({0, 30, 6}, {0, -1, 0}, 2, 2);
        scene.AddCell({0, 0, 10}, {}, TestScene::MakeArray(1, 2));
        scene.users.Add(TestScene::MakeNode({50, 0, 1.5}));
        const PimHops before = scene.GetHops()->front();
        for (const double x : {100, 200})
        {
            scene.loss->GetTrueChannel().AddCell(TestScene::MakeNode({x, 0, 10}),
                                                 nullptr,
                                                 scene.users,
                                                 {});
            const PimHops after = scene.GetHops()->front();
            NS_TEST_EXPECT_MSG_EQ((after.hd == before.hd && after.h2 == before.h2),
                                  true,
                                  model << " in the cell at " << x << " m");
        }
    }
}

PIM_TEST(g_suite,
         SquareLaw,
         "An aligned mirror's power grows as N squared, less what Rician fading costs")
{
    // With K = 3 on one hop, E|h| = √(π/(4(K+1)))·e^(-K/2)·((1+K)·I0(K/2) + K·I1(K/2)).
    const double meanAmplitude =
        std::sqrt(M_PI / 16) * std::exp(-1.5) * (4 * 1.6467232 + 3 * 0.9816664);
    for (const uint32_t side : {8, 16, 32})
    {
        TestScene scene(GEOMETRIC, CARRIER_HZ, "RicianFactorDb", DoubleValue(10 * std::log10(3)));
        scene.AddMirror({0, 0, 0}, {1, 0, 0}, side, side)
            ->SetAttribute("ElementModel", StringValue("Isotropic"));
        scene.AddCell({1, 0, 0}, Arc(200, 100));
        const PimMatrix h2 = scene.GetHops()->front().h2;
        double power = 0;
        for (size_t user = 0; user < h2.GetRows(); ++user)
        {
            double aligned = 0;
            for (size_t n = 0; n < h2.GetColumns(); ++n)
            {
                aligned += std::abs(h2(user, n));
            }
            power += aligned * aligned / h2.GetRows();
        }
        const double expected = std::pow(side * side * meanAmplitude * LAMBDA_M / (400 * M_PI), 2);
        PIM_EXPECT_NEAR(power / expected, 1, 0.04, side * side << " elements");
    }
}

/** @return the mean gain between two places with ns-3's own loss and channel models */
double
GetStockMeanGain(Ptr<ChannelConditionModel> condition,
                 const Vector& from,
                 const std::vector<Vector>& places,
                 const std::vector<double>& frequenciesHz)
{
    const auto loss = CreateObjectWithAttributes<ThreeGppUmiStreetCanyonPropagationLossModel>(
        "Frequency",
        DoubleValue(CARRIER_HZ),
        "ShadowingEnabled",
        BooleanValue(false));
    loss->SetChannelConditionModel(condition);
    const auto fading = CreateObject<ThreeGppSpectrumPropagationLossModel>();
    fading->SetChannelModelAttribute("Frequency", DoubleValue(CARRIER_HZ));
    fading->SetChannelModelAttribute("Scenario", StringValue("UMi-StreetCanyon"));
    fading->SetChannelModelAttribute("ChannelConditionModel", PointerValue(condition));
    DynamicCast<ThreeGppChannelModel>(fading->GetChannelModel())->AssignStreams(100);
    const auto makeAntenna = [] {
        const Ptr<PhasedArrayModel> antenna = TestScene::MakeArray(1, 1);
        antenna->SetBeamformingVector(antenna->GetBeamformingVector(Angles(0, 0)));
        return antenna;
    };
    const auto signal = Create<SpectrumSignalParameters>();
    signal->psd = Create<SpectrumValue>(Create<SpectrumModel>(frequenciesHz));
    *signal->psd = 1;
    const auto sender = TestScene::MakeNode(from)->GetObject<MobilityModel>();
    const Ptr<PhasedArrayModel> antenna = makeAntenna();
    double sum = 0;
    for (const Vector& place : places)
    {
        const auto receiver = TestScene::MakeNode(place)->GetObject<MobilityModel>();
        const auto received =
            fading->CalcRxPowerSpectralDensity(signal, sender, receiver, antenna, makeAntenna());
        sum +=
            Sum(*pim::GetPsd(received)) * std::pow(10, loss->CalcRxPower(0, receiver, sender) / 10);
    }
    return sum / places.size() / frequenciesHz.size();
}

PIM_TEST(g_suite, ThreeGppPower, "A 3GPP hop has the mean power of ns-3's own model")
{
    const std::vector<Vector> places = Arc(400, 60, 1.5);
    for (const char* type :
         {"ns3::AlwaysLosChannelConditionModel", "ns3::NeverLosChannelConditionModel"})
    {
        const auto condition = ObjectFactory(type).Create<ChannelConditionModel>();
        TestScene scene(THREE_GPP,
                        CARRIER_HZ,
                        "ShadowingEnabled",
                        BooleanValue(false),
                        "ChannelConditionModel",
                        PointerValue(condition));
        scene.AddMirror({0, 0, 6}, {1, 0, 0}, 1, 2)
            ->SetAttribute("ElementModel", StringValue("Isotropic"));
        scene.AddCell({0.001, 0, 10}, places);
        while (scene.frequenciesHz.size() < 32) // Subbands average the fading.
        {
            scene.frequenciesHz.push_back(scene.frequenciesHz.back() + 10e6);
        }
        double direct = 0;
        double reflected = 0;
        const pim::Hops subbands = scene.GetHops();
        for (const PimHops& hops : *subbands)
        {
            direct += MeanPower(hops.hd) / subbands->size();
            reflected += MeanPower(hops.h2) / subbands->size();
        }
        const auto overStockDb = [&](double power, const Vector& from) {
            return 10 * std::log10(power /
                                   GetStockMeanGain(condition, from, places, scene.frequenciesHz));
        };
        PIM_EXPECT_NEAR(overStockDb(direct, {0.001, 0, 10}), 0, 0.5, "direct, " << type);
        PIM_EXPECT_NEAR(overStockDb(reflected, {0, 0, 6}), 0, 0.5, "reflected, " << type);
    }
}

PIM_TEST(
    g_suite,
    ThreeGppMotion,
    "In line of sight a 3GPP hop has the geometry's Doppler shift and phases across the mirror")
{
    TestScene scene(THREE_GPP,
                    CARRIER_HZ,
                    "ShadowingEnabled",
                    BooleanValue(false),
                    "ChannelConditionModel",
                    PointerValue(CreateObject<AlwaysLosChannelConditionModel>()));
    TestScene plain(GEOMETRIC, CARRIER_HZ);
    for (TestScene* each : {&scene, &plain})
    {
        each->AddMirror({0, 0, 6}, {1, 1, 0}, 1, 2);
        each->AddCell({1, 0, 10}, Arc(200, 200, 1.5), nullptr, {10, 0, 0});
    }
    const PimHops first = scene.GetHops()->front();
    const PimMatrix straight = plain.GetHops()->front().h2;
    PIM_EXPECT_NEAR(
        std::arg(Correlate(first.h2, 1, first.h2, 0) / Correlate(straight, 1, straight, 0)),
        0,
        0.2,
        "across");
    scene.RunUntil(MilliSeconds(2));
    const PimHops hops = scene.GetHops()->front();
    // The line of sight's shift. The other clusters pull it toward zero.
    const double expectedRad = -2 * M_PI * 0.02 * std::sin(0.5) / 0.5 / LAMBDA_M;
    PIM_EXPECT_NEAR(std::arg(Correlate(hops.hd, 0, first.hd, 0)), expectedRad, 0.3, "direct");
    PIM_EXPECT_NEAR(std::arg(Correlate(hops.h2, 0, first.h2, 0)), expectedRad, 0.3, "reflected");
}

PIM_TEST(g_suite, ThreeGppScenarios, "Each 3GPP scenario has its own path loss of Table 7.4.1-1")
{
    const double d = std::hypot(100, 23.5);
    const double indoorDb = 32.4 + 17.3 * std::log10(d) + 20 * std::log10(3);
    const double ruralDb =
        20 * std::log10(40 * M_PI * d) + 0.478 * std::log10(d) - 0.701 + 0.0014 * d;
    for (const auto& [name, lossDb] :
         {std::pair{"UMa", 28 + 22 * std::log10(d) + 20 * std::log10(3)},
          {"RMa", ruralDb},
          {"InH-OfficeOpen", indoorDb},
          {"InH-OfficeMixed", indoorDb}})
    {
        TestScene scene(THREE_GPP,
                        CARRIER_HZ,
                        "Scenario",
                        StringValue(name),
                        "ShadowingEnabled",
                        BooleanValue(false),
                        "ChannelConditionModel",
                        PointerValue(CreateObject<AlwaysLosChannelConditionModel>()));
        scene.AddCell({0, 0, 25}, Arc(200, 100, 1.5));
        PIM_EXPECT_NEAR(10 * std::log10(MeanPower(scene.GetGains()->front())), -lossDb, 0.8, name);
    }
    TestScene low(THREE_GPP, 1e8);
    // Not at construction: ObjectFactory leaks an object whose attribute throws.
    PIM_EXPECT_ERROR(low.link->SetAttribute("Scenario", StringValue("Moon")), "Choose one of UMi");
    low.AddCell({0, 0, 10}, {{50, 0, 1.5}});
    PIM_EXPECT_ERROR(low.GetGains(), "from 0.5 to 100 GHz");
}

} // namespace

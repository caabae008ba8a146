// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Real elements, plates, STAR mirrors and two bounces, through the true channel.

#include "pim-test-folder.h"
#include "pim-test-free-space.h"
#include "pim-test-scene.h"

#include "ns3/pim-array-link.h"
#include "ns3/pim-beam.h"
#include "ns3/pim-channel-probe.h"
#include "ns3/pim-kernels.h"
#include "ns3/pim-link.h"
#include "ns3/pim-signal.h"

using namespace ns3;
using namespace ns3::pim;

namespace
{

PimTestSuite g_suite("pim-surface-channel");

using Complex = std::complex<double>;

constexpr const char* FREE_SPACE = "PimGeometricLinkModel";
constexpr const char* THREE_GPP = "PimThreeGppLinkModel";

double
ToDb(Complex gain)
{
    return 20 * std::log10(std::abs(gain));
}

/** @return what the mirrors add to the direct path, from antenna 0 to a user */
Complex
GetBounce(const TestScene& scene, size_t user = 0, size_t frequency = 0)
{
    TrueChannel& channel = scene.loss->GetTrueChannel();
    const auto paths = channel.GetPaths(scene.base, scene.users, scene.frequenciesHz);
    const Complex total = paths->GetGains(channel.GetMirrorStates())->at(frequency)(user, 0);
    return total - paths->GetGains(MirrorStates(scene.mirrors.size()))->at(frequency)(user, 0);
}

/** @return the coefficient of a mirror of one element, as the channel applies it */
Complex
Measure(const TestScene& scene, size_t frequency)
{
    const PimHops hops = scene.GetHops()->at(frequency);
    return GetBounce(scene, 0, frequency) / (hops.h2(0, 0) * hops.h1(0, 0));
}

std::vector<double>
DrawUniform(size_t count, double most, int64_t stream)
{
    const auto uniform = CreateObject<UniformRandomVariable>();
    uniform->SetStream(stream);
    std::vector<double> values(count);
    std::generate(values.begin(), values.end(), [&] { return uniform->GetValue(0, most); });
    return values;
}

PIM_TEST(g_suite, Squint, "a beam squints as the array factor says")
{
    for (const auto& [columns, lossDb] : {std::pair(16, -0.05), {64, -0.76}, {256, -20.7}})
    {
        TestScene scene(FREE_SPACE, 28e9);
        scene.frequenciesHz.push_back(28.2e9);
        scene.AddMirror({0, 0, 0}, {1, 0, 0}, 1, columns);
        scene.AddCell({std::sqrt(3) * 1e4, 1e4, 0}, {{std::sqrt(3) * 2e4, 2e4, 0}});
        scene.Align();
        PIM_EXPECT_NEAR(ToDb(GetBounce(scene, 0, 1) / GetBounce(scene)), lossDb, 0.05, columns);
    }
}

PIM_TEST(g_suite, Circuit, "the circuit has its published coefficients at two frequencies")
{
    TestScene scene(FREE_SPACE, 3e9);
    scene.frequenciesHz.push_back(3.1e9);
    const auto mirror = scene.AddMirror({0, 0, 0}, {1, 0, 0}, 1, 1);
    mirror->SetAttribute("Circuit", BooleanValue(true));
    mirror->SetAttribute("CircuitFrequency", DoubleValue(2.4e9));
    scene.AddCell({5, 1, 0}, {{5, -1, 0}});
    for (const auto& [designDeg, amplitude, offDeg] : {std::tuple(91.4, 0.881, 44.7),
                                                       {-0.2, 0.710, -70.2},
                                                       {-88.8, 0.802, -120.2},
                                                       {-175.7, 0.991, -176.3}})
    {
        mirror->SetPhases({designDeg * M_PI / 180});
        PIM_EXPECT_NEAR(std::arg(Measure(scene, 0)) * 180 / M_PI, designDeg, 1e-6, "at 3 GHz");
        PIM_EXPECT_NEAR(std::abs(Measure(scene, 0)), amplitude, 1e-3, "its amplitude");
        PIM_EXPECT_NEAR(std::arg(Measure(scene, 1)) * 180 / M_PI, offDeg, 0.15, "at 3.1 GHz");
    }
    PIM_EXPECT_ERROR(mirror->SetAttribute("MinAmplitude", DoubleValue(0.5)), "and the Circuit");
    PIM_EXPECT_ERROR(
        CreateObjectWithAttributes<PimMirror>("Circuit", BooleanValue(true))->GetState(),
        "the carrier is not yet known");
}

PIM_TEST(g_suite,
         Measured,
         "measured states hold in their band, for stock PHYs too, and not beyond")
{
    const PimTestFolder folder;
    folder.Write("0.s1p", "#\n3.4 0.8 170\n3.6 0.4 -150\n");
    folder.Write("1.s1p", "#\n3.4 0.5 20\n3.6 0.9 0\n");
    TestScene scene(FREE_SPACE, 3.5e9);
    scene.frequenciesHz.push_back(3.55e9);
    const auto mirror = scene.AddMirror({0, 0, 0}, {1, 0, 0}, 1, 1);
    mirror->SetAttribute("States", StringValue(folder.GetPath("")));
    scene.AddCell({0.2, 0.1, 0}, {{0.2, -0.1, 0}});
    mirror->SetSetting(mirror->ReadSetting(folder.Write("setting.csv", "state\n0\n")));
    const auto getState0 = [](double hz) {
        return std::polar(0.8 - 2e-9 * (hz - 3.4e9), (170 + 2e-7 * (hz - 3.4e9)) * M_PI / 180);
    };
    PIM_EXPECT_NEAR(std::abs(Measure(scene, 1) - getState0(3.55e9)), 0, 1e-9, "between two rows");

    std::vector<double> centresHz;
    for (int band = 0; band < 400; ++band)
    {
        centresHz.push_back(3.47e9 + band * 156250.0);
    }
    const auto signal = Create<SpectrumSignalParameters>();
    signal->psd = Create<SpectrumValue>(Create<SpectrumModel>(centresHz));
    *signal->psd = 1;
    const auto heard =
        scene.loss->CalcRxPowerSpectralDensity(signal,
                                               scene.base->GetObject<MobilityModel>(),
                                               scene.users.Get(0)->GetObject<MobilityModel>());
    scene.frequenciesHz = {centresHz[397]};
    const PimHops hops = scene.GetHops()->front();
    const Complex total = hops.hd(0, 0) + hops.h2(0, 0) * getState0(centresHz[397]) * hops.h1(0, 0);
    PIM_EXPECT_NEAR((*heard)[397] / std::norm(total), 1, 1e-5, "a stock PHY's band");

    scene.frequenciesHz = {3.61e9};
    PIM_EXPECT_ERROR(scene.GetGains(), "outside the measured band");
    PIM_EXPECT_ERROR(mirror->SetBand(3.595e9, 20e6), "3.605 GHz is outside the measured band");
}

/** Its phase turns by a radian in each 100 MHz. */
struct OwnElement : PimElementResponse
{
    explicit OwnElement(double size)
        : PimElementResponse({}, 3.5e9),
          amplitude(size)
    {
    }

    Complex Reflect(double phaseRad, double frequencyHz) const override
    {
        return std::polar(amplitude, phaseRad + (frequencyHz - 3.5e9) / 1e8);
    }

    double amplitude;
};

PIM_TEST(g_suite, OwnAndLimited, "a user's own element and a limited range reach the channel")
{
    const CapturedWarnings warnings;
    TestScene scene(FREE_SPACE, 3.5e9);
    scene.frequenciesHz.push_back(3.6e9);
    const auto mirror = scene.AddMirror({0, 0, 0}, {1, 0, 0}, 1, 1);
    const PimTestFolder folder;
    const std::string table = folder.Write("t.csv", "phaseDeg,amplitude\n0,1\n50,0.9\n100,0.8\n");
    mirror->SetAttribute("AmplitudeTable", StringValue(table));
    scene.AddCell({5, 1, 0}, {{5, -1, 0}});
    mirror->SetPhases({M_PI});
    PIM_EXPECT_NEAR(std::abs(Measure(scene, 1) - std::polar(0.8, M_PI / 1.8)), 0, 1e-9, "the end");
    NS_TEST_EXPECT_MSG_EQ(warnings.Has("only the phases from 0 to 100 degrees"), true, "said");

    mirror->SetAttribute("AmplitudeTable", StringValue(""));
    mirror->SetResponse(std::make_shared<OwnElement>(0.5));
    mirror->SetPhases({2});
    PIM_EXPECT_NEAR(std::abs(Measure(scene, 1) - std::polar(0.5, 3.0)), 0, 1e-9, "its own");
    PIM_EXPECT_ERROR(mirror->SetResponse(std::make_shared<OwnElement>(1.1)), "at most 1");
}

PIM_TEST(g_suite, Plate, "a large plate without power gives the image of the transmitter")
{
    TestScene scene(FREE_SPACE, 3.5e9);
    const auto mirror = scene.AddMirror({0, 0, 0}, {1, 0, 0}, 300, 300);
    mirror->SetAttribute("WhenOff", StringValue("Plate"));
    mirror->SetAttribute("Spacing", DoubleValue(0.02)); // Half a wave gives a grating lobe.
    scene.AddCell({0.5, 0.3, 0}, {{0.5, -0.3, 0}});
    const auto phasesRad = mirror->SetPhases(DrawUniform(90000, 6, 1))->phasesRad;
    mirror->SetPowered(false);
    const double imageM = std::hypot(1, 0.6);
    PIM_EXPECT_NEAR(ToDb(GetBounce(scene)),
                    10 * std::log10(freespace::GetFreeSpaceGain(imageM)),
                    0.1,
                    "Friis's gain");
    PIM_EXPECT_NEAR(std::arg(-GetBounce(scene) * Phasor(imageM * 3.5e9 / LIGHT_SPEED_MPS)),
                    0,
                    0.03,
                    "metal reverses the image's sign");
    NS_TEST_EXPECT_MSG_EQ((scene.GetHops()->front().hd == scene.GetGains()->front()),
                          true,
                          "in Hd");
    mirror->SetPowered(true);
    NS_TEST_EXPECT_MSG_EQ((mirror->GetState()->phasesRad == phasesRad), true, "the phases return");
}

PIM_TEST(g_suite, StarShares, "a STAR mirror's two users get the closed forms")
{
    constexpr size_t elements = 16384;
    const std::vector<double> front = DrawUniform(elements, 2 * M_PI, 1);
    const std::vector<double> back = DrawUniform(elements, 2 * M_PI, 2);
    auto channels = std::make_shared<ChannelSet>();
    PimHops& hops = channels->drops.emplace_back().emplace_back();
    hops = {PimMatrix(elements, 1), PimMatrix(2, elements), {}};
    PimSetting coupled{front, {}, back};
    for (size_t n = 0; n < elements; ++n)
    {
        hops.h1(n, 0) = 1.0 / elements;
        hops.h2(0, n) = std::polar(1.0, -front[n]);
        hops.h2(1, n) = std::polar(1.0, -back[n]);
        // The two users share what the nearer quarter of a turn leaves.
        coupled.phasesRad[n] += std::remainder(back[n] - front[n] - M_PI_2, M_PI) / 2;
    }
    for (const auto& [kind, gainDb] :
         {std::pair("StarIndependent", -3.01), {"StarSwitched", -6.02}, {"StarCoupled", -3.92}})
    {
        TestScene scene("PimFileLinkModel", 3.5e9);
        DynamicCast<PimFileLinkModel>(scene.link)->SetChannels(channels);
        const auto mirror = scene.AddMirror({0, 0, 0}, {1, 0, 0}, 1, elements);
        mirror->SetAttribute("Kind", StringValue(kind));
        mirror->SetAttribute("UsersBehind", StringValue("1"));
        scene.AddCell({}, {{}, {}});
        mirror->SetSetting(gainDb == -3.92 ? coupled : PimSetting{front, {}, back});
        PIM_EXPECT_NEAR(ToDb(GetBounce(scene, 0)), gainDb, 0.02, kind << " in front");
        PIM_EXPECT_NEAR(ToDb(GetBounce(scene, 1)), gainDb, 0.02, kind << " behind");
        mirror->SetAttribute("UsersBehind", StringValue("2"));
        PIM_EXPECT_ERROR(scene.GetGains(), "lists user 2, and its cell has 2");
        PIM_EXPECT_ERROR(mirror->SetAttribute("UsersBehind", StringValue("1-3")), "as in 1,3");
    }
}

PIM_TEST(g_suite, StarSides, "a STAR mirror tells sides from positions, in both directions")
{
    for (const auto& [model, baseX] :
         {std::pair(FREE_SPACE, 30), {FREE_SPACE, -30}, {THREE_GPP, 30}})
    {
        const CapturedWarnings warnings;
        TestScene scene(model, 3.5e9);
        const auto mirror = scene.AddMirror({0, 0, 6}, {1, 0, 0}, 2, 4);
        mirror->SetAttribute("Kind", StringValue("StarCoupled"));
        scene.AddCell({1.0 * baseX, 20, 10},
                      {{-12, 15, 1.5}},
                      TestScene::MakeArray(1, 2),
                      {6, 0, 0});
        mirror->SetSetting({std::vector(8, 0.0), std::vector(8, 0.36)});
        TrueChannel& channel = scene.loss->GetTrueChannel();
        const auto paths = channel.GetPaths(scene.base, scene.users, scene.frequenciesHz);
        for (const bool isAcross : {baseX > 0, baseX < 0})
        {
            const PimHops hops = scene.GetHops()->front();
            Complex sum;
            for (size_t n = 0; n < 8; ++n)
            {
                sum += hops.h2(0, n) * hops.h1(n, 0);
            }
            const Complex expected = isAcross ? Complex(0, 0.6) : 0.8;
            PIM_EXPECT_NEAR(std::abs(GetBounce(scene) / sum - expected), 0, 1e-9, model << baseX);
            NS_TEST_EXPECT_MSG_EQ((paths->GetSides(mirror).at(0) == PimSide::TRANSMITTED),
                                  isAcross,
                                  "");
            const Gains back =
                channel.GetPaths(scene.users.Get(0), scene.base, scene.frequenciesHz)
                    ->GetGains(channel.GetMirrorStates());
            const Complex forth = scene.GetGains()->front()(0, 1);
            PIM_EXPECT_NEAR(std::abs(back->front()(1, 0) / forth - 1.0), 0, 1e-9, "reciprocity");
            TestScene::RunUntil(Simulator::Now() + Seconds(4)); // The user crosses the plane.
        }
        NS_TEST_EXPECT_MSG_EQ(warnings.Has("faces away"), false, "it has no back to turn");
    }
}

PIM_TEST(g_suite, Passivity, "no passive mirror radiates more than it intercepts")
{
    // Users on an even grid of direction sines, whose cells have the solid angle du·dv/cos θ.
    constexpr int steps = 20;
    constexpr double radiusM = 1000;
    std::vector<Vector> places;
    for (int i = 0; i < steps * steps; ++i)
    {
        const auto [row, column] = std::div(i, steps);
        const double u = (2 * row + 1.0) / steps - 1;
        const double v = (2 * column + 1.0) / steps - 1;
        for (const double side : {-1, 1})
        {
            if (const double height = 1 - u * u - v * v; height > 0)
            {
                places.push_back(Scale({side * std::sqrt(height), u, v}, radiusM));
            }
        }
    }
    const double wavelengthM = LIGHT_SPEED_MPS / 3.5e9;
    const double intercepted = 64 * std::pow(wavelengthM / 2, 2) / (4 * M_PI * 500 * 500);
    const auto getShare = [&](const TestScene& scene, size_t frequency) {
        const Gains gains = scene.GetGains();
        const Hops hops = scene.GetHops();
        const double apertureM2 =
            std::pow(LIGHT_SPEED_MPS / scene.frequenciesHz[frequency], 2) / (4 * M_PI);
        double radiated = 0;
        for (size_t i = 0; i < places.size(); ++i)
        {
            const Complex gain = gains->at(frequency)(i, 0) - hops->at(frequency).hd(i, 0);
            radiated += std::norm(gain) / apertureM2 * std::pow(2 * radiusM / steps, 2) * radiusM /
                        std::abs(places[i].x);
        }
        return radiated / intercepted;
    };
    for (const char* kind : {"Passive", "StarCoupled", "StarIndependent", "StarSwitched"})
    {
        TestScene scene(FREE_SPACE, 3.5e9);
        scene.frequenciesHz.push_back(3.45e9);
        const auto mirror = scene.AddMirror({0, 0, 0}, {1, 0, 0}, 8, 8);
        mirror->SetAttribute("Kind", StringValue(kind));
        scene.AddCell({500, 0, 0}, places);
        mirror->SetSetting({std::vector(64, 1.0), std::vector(64, 0.3)});
        PIM_EXPECT_NEAR(getShare(scene, 0), 0.99, 0.01, kind << " loses only what cannot radiate");
        for (const bool isCircuit : {false, true})
        {
            mirror->SetAttribute("Circuit", BooleanValue(isCircuit));
            mirror->SetSetting(
                {DrawUniform(64, 7, 1), DrawUniform(64, 1, 2), DrawUniform(64, 7, 3)});
            PIM_EXPECT_NEAR(getShare(scene, 0), 0.65, 0.35, kind << " at random");
            PIM_EXPECT_NEAR(getShare(scene, 1), 0.65, 0.35, kind << " off its design frequency");
        }
    }
}

PIM_TEST(g_suite, OtherReaders, "other cells, phased arrays and mean gains follow element and side")
{
    TestScene scene(FREE_SPACE, 3.5e9);
    const PimTestFolder folder;
    const auto mirror = scene.AddMirror({0, 0, 0}, {1, 0, 0}, 8, 8);
    mirror->SetAttribute("Kind", StringValue("StarIndependent"));
    // A notch that five even samples of the band would miss.
    mirror->SetAttribute(
        "States",
        StringValue(
            folder.Write("a.s1p", "#\n3.4 1 0\n3.505 1 0\n3.51 0.1 0\n3.515 1 0\n3.6 1 0\n")));
    scene.AddCell({3, 0, 0}, {{-3, 0, 0}});
    mirror->SetSetting({std::vector(64, 0.0), std::vector(64, 0.9)});
    scene.frequenciesHz.clear();
    for (int band = 0; band <= 20; ++band)
    {
        scene.frequenciesHz.push_back(3.45e9 + band * 5e6);
    }
    PIM_EXPECT_NEAR(std::abs(GetBounce(scene, 0, 12) / GetBounce(scene, 0, 10)),
                    0.1,
                    1e-3,
                    "the notch");
    const Complex expected = scene.GetGains()->at(12)(0, 0);
    TrueChannel& channel = scene.loss->GetTrueChannel();
    const Endpoint base{scene.base, TestScene::MakeArray(1, 1)};
    const Endpoint user{scene.users.Get(0), TestScene::MakeArray(1, 1)};
    ArrayLink arrays(base, user, scene.frequenciesHz);
    arrays.Update(channel, channel.GetMirrorStates(), 1e-3);
    PIM_EXPECT_NEAR(std::abs(arrays.GetGains()(0, 12) / expected - 1.0), 0, 1e-6, "phased arrays");
    Link link(channel,
              channel.GetState(base),
              channel.GetState(user),
              channel.GetBand(scene.frequenciesHz));
    const Complex heard = link.GetGains(channel.GetMirrorStates(), 1e-6)[12](0, 0);
    PIM_EXPECT_NEAR(std::abs(heard / expected - 1.0), 0, 1e-9, "another cell");

    const auto getTuned = [&] {
        return *channel.GetMeanGain(base, user, {mirror}, {3.5e9}) -
               *channel.GetMeanGain(base, user, {}, {3.5e9});
    };
    mirror->SetAttribute("States", StringValue(""));
    const double ideal = getTuned();
    mirror->SetAttribute(
        "States",
        StringValue(folder.Write("b.csv", "phaseDeg,amplitude\n0,0.5\n180,0.5\n")));
    PIM_EXPECT_NEAR(10 * std::log10(getTuned() / ideal),
                    -6.02 - 3.92,
                    0.02,
                    "one bit, half as strong");
}

PIM_TEST(g_suite, BothPatterns, "a hop between mirrors has the elements' gain at both ends")
{
    for (const char* model : {FREE_SPACE, THREE_GPP})
    {
        const CapturedWarnings warnings;
        const auto getPower = [model](const char* first, const char* second) {
            TestScene scene(model,
                            3.5e9,
                            "ChannelConditionModel",
                            StringValue("ns3::NeverLosChannelConditionModel"));
            scene.loss->SetAttribute("TwoBounces", BooleanValue(true));
            scene.AddMirror({0, 0, 10}, {1, 0, 0}, 4, 4)
                ->SetAttribute("ElementModel", StringValue(first));
            scene.AddMirror({15, 0, 10}, {-1, 0, 0}, 4, 4)
                ->SetAttribute("ElementModel", StringValue(second));
            scene.AddCell({10, 30, 10}, {{5, 20, 1.5}});
            TrueChannel& channel = scene.loss->GetTrueChannel();
            double power = 0;
            for (int64_t stream = 0; stream < 20; ++stream)
            {
                channel.AssignStreams(stream);
                const auto hops = channel.GetPaths(scene.base, scene.users, scene.frequenciesHz)
                                      ->GetMirrorHops(scene.mirrors, channel.GetMirrorStates());
                power += std::log(SquaredNorm(hops.at(0).subbands.at(0))) / 20;
            }
            return std::exp(power); // A geometric mean, so that the shadowing cancels.
        };
        // An aperture of half a wave gains π·cos θ. 3GPP's rays come from all of its front.
        const double least = std::string(model) == FREE_SPACE ? 0.999 * M_PI : M_PI / 2;
        const double plain = getPower("Isotropic", "Isotropic");
        for (const double power :
             {getPower("Aperture", "Isotropic"), getPower("Isotropic", "Aperture")})
        {
            PIM_EXPECT_NEAR(power / plain, (M_PI + least) / 2, (M_PI - least) / 2, model);
        }
    }
}

PIM_TEST(g_suite, Export, "an export's hops and plan give the channel of a plate")
{
    const PimTestFolder folder;
    const PimHops hops = DrawHops(1, 1, 4);
    {
        TestCell cell(hops);
        cell.pim.SetMirrorAttribute("WhenOff", StringValue("Plate"));
        cell.pim.SetMirrorAttribute("Enabled", BooleanValue(false));
        cell.Install();
        cell.pim.EnableExport(folder.GetPath("run.csv"), cell.devices.Get(0));
        cell.Run(MilliSeconds(3));
        Complex sum;
        for (size_t n = 0; n < 4; ++n)
        {
            sum += hops.h2(0, n) * hops.h1(n, 0);
        }
        const PimBlock& block = cell.blocks.downlink.at(0);
        PIM_EXPECT_NEAR(block.sinrDb, 20 + ToDb(sum), 1e-6, "at the PHY");
        PIM_EXPECT_NEAR(block.predictedSinrDb, block.sinrDb, 1e-6, "in the plan");
    }
    const PimHops saved = ReadChannels(folder.GetPath("run.csv")).drops.at(0).at(0);
    NS_TEST_EXPECT_MSG_EQ((saved.h2 == hops.h2 && saved.hd == PimMatrix(1, 1)), true, "not in Hd");
    NS_TEST_EXPECT_MSG_GT(
        CountOccurrences(ReadWholeFile(folder.GetPath("run.plans.csv")), "4.71238"),
        3,
        "its phase");
}

PIM_TEST(g_suite, TwoPlates, "two mirrors in a row have the gain of two plates")
{
    for (const double sine : {1e-3, 0.6})
    {
        const CapturedWarnings warnings;
        const double cosine = std::sqrt(1 - sine * sine);
        TestScene scene(FREE_SPACE, 28e9);
        scene.loss->SetAttribute("TwoBounces", BooleanValue(true));
        scene.AddMirror({0, 0, 0}, {1, 0, 0}, 32, 32);
        scene.AddMirror({100, 0, 0}, {-1, 0, 0}, 32, 32);
        scene.AddCell({10 * cosine, 10 * sine, 0}, {{100 - 10 * cosine, 0, 10 * sine}});
        TrueChannel& channel = scene.loss->GetTrueChannel();
        const auto between = channel.GetPaths(scene.base, scene.users, scene.frequenciesHz)
                                 ->GetMirrorHops(scene.mirrors, channel.GetMirrorStates());
        const PimMatrix& d = between.at(0).subbands.at(0);
        const PimHops hops = scene.GetHops()->front();
        std::vector<double> first;
        std::vector<double> second;
        for (size_t n = 0; n < 1024; ++n)
        {
            first.push_back(-std::arg(d(528, n) * hops.h1(n, 0)));
            second.push_back(-std::arg(hops.h2(0, 1024 + n) * d(n, 528)));
        }
        const auto a = scene.mirrors[0]->SetPhases(first)->coefficients;
        const auto b = scene.mirrors[1]->SetPhases(second)->coefficients;
        Complex others; // All but the path that is tuned.
        for (size_t n = 0; n < 1024; ++n)
        {
            others += hops.h2(0, n) * a[n] * hops.h1(n, 0) +
                      hops.h2(0, 1024 + n) * b[n] * hops.h1(1024 + n, 0);
            for (size_t m = 0; m < 1024; ++m)
            {
                others += hops.h2(0, n) * a[n] * d(m, n) * b[m] * hops.h1(1024 + m, 0);
            }
        }
        PIM_EXPECT_NEAR(ToDb(GetBounce(scene) - others), -123.87 + ToDb(cosine), 0.02, sine);
    }
}

PIM_TEST(g_suite, NearBounces, "in the near field, two bounces are the sum over pairs of elements")
{
    const CapturedWarnings warnings;
    TestScene scene(FREE_SPACE, 3.5e9);
    scene.frequenciesHz.push_back(3.9e9);
    // A periscope: each end sees one mirror only. The second mirror is installed first.
    scene.AddMirror({0, 0.4, 0}, {1, -1, 0}, 2, 3)->SetPhases(DrawUniform(6, 6, 1));
    scene.AddMirror({0, 0, 0}, {-1, 1, 0}, 2, 5)->SetPhases(DrawUniform(10, 6, 2));
    scene.AddCell({-0.9, 0, 0.1}, {{1, 0.3, 0}}, TestScene::MakeArray(1, 2));
    NS_TEST_EXPECT_MSG_EQ(std::abs(GetBounce(scene)), 0, "off by default");
    NS_TEST_EXPECT_MSG_EQ(warnings.Has("faces away"), true, "and said to be so");
    scene.loss->SetAttribute("TwoBounces", BooleanValue(true));
    TrueChannel& channel = scene.loss->GetTrueChannel();
    channel.Refresh();
    const std::vector<double>& band = channel.GetBand(scene.frequenciesHz);
    EndpointState& base = channel.GetState(channel.GetFirstEndpoint(scene.base));
    EndpointState& user = channel.GetState({scene.users.Get(0), nullptr});
    const PimHopEnd& first = channel.GetMirrorHop(base, 1, band)->to->end;
    const PimHopEnd& second = channel.GetMirrorHop(base, 0, band)->to->end;
    for (size_t f = 0; f < 2; ++f)
    {
        const double wavelengthM = LIGHT_SPEED_MPS / band[f];
        const auto wave = [&](const Vector& v) {
            return std::polar(1 / v.GetLength(), -2 * M_PI * v.GetLength() / wavelengthM);
        };
        const auto lean = [](const Vector& v, const PimHopEnd& end) {
            return std::sqrt(std::abs(Dot(Unit(v), end.mirror->GetNormal())));
        };
        Complex sum;
        for (size_t i = 0; i < 60; ++i)
        {
            const Vector a = first.position + first.offsets[i / 6];
            const Vector b = second.position + second.offsets[i % 6];
            const Vector in = a - base.end.position - base.end.offsets[0];
            const Vector out = user.end.position - b;
            sum += wave(in) * wave(b - a) * wave(out) * lean(in, first) * lean(b - a, first) *
                   lean(b - a, second) * lean(out, second) *
                   first.mirror->GetState()->coefficients[i / 6] *
                   second.mirror->GetState()->coefficients[i % 6];
        }
        sum *= std::pow(LIGHT_SPEED_MPS / 7e9, 4) / (4 * M_PI * wavelengthM);
        PIM_EXPECT_NEAR(std::abs(GetBounce(scene, 0, f) / sum - 1.0), 0, 1e-9, "frequency " << f);
        // As another cell hears it, and on the way back.
        const PimMatrix back =
            Link(channel, user, base, band).GetGains(channel.GetMirrorStates(), 0)[f];
        PIM_EXPECT_NEAR(std::abs(back(1, 0) / scene.GetGains()->at(f)(0, 1) - 1.0),
                        0,
                        1e-9,
                        "back");
    }
}

PIM_TEST(g_suite, BouncesRefused, "two bounces are refused where they would be wrong or too large")
{
    const auto run = [](const char* model, uint32_t rows, const char* kind) {
        TestScene scene(model, 3.5e9);
        scene.loss->SetAttribute("TwoBounces", BooleanValue(true));
        scene.AddMirror({0, 0, 6}, {1, 0, 0}, rows, rows)->SetAttribute("Kind", StringValue(kind));
        scene.AddMirror({50, 0, 6}, {-1, 0, 0}, rows, rows);
        scene.AddCell({10, 30, 10}, {{30, 20, 1.5}});
        const Complex with = GetBounce(scene);
        scene.loss->SetAttribute("TwoBounces", BooleanValue(false));
        return with != GetBounce(scene);
    };
    const CapturedWarnings warnings;
    NS_TEST_EXPECT_MSG_EQ(run(THREE_GPP, 2, "Passive"), true, "3GPP's model has them");
    NS_TEST_EXPECT_MSG_EQ(run("PimIidLinkModel", 2, "Passive"), true, "and the paper's");
    PIM_EXPECT_ERROR(run(FREE_SPACE, 2, "StarCoupled"), "is a STAR mirror");
    PIM_EXPECT_ERROR(run(FREE_SPACE, 2, "Active"), "is active");
    PIM_EXPECT_ERROR(run(FREE_SPACE, 80, "Passive"), "the limit on their product");
    PIM_EXPECT_ERROR(run(THREE_GPP, 33, "Passive"), "at most 1048576 pairs");
}

PIM_TEST(g_suite, Probe, "a probe's problem gives the true gains, and a beam the array factor")
{
    PimHelper pim;
    pim.SetLinkModel("ns3::PimGeometricLinkModel", "Frequency", DoubleValue(3.5e9));
    const NodeContainer nodes(MakeNodeAt({500, 0, 0}), MakeNodeAt({-300, 400, 0}), MakeNodeAt({}));
    const auto mirror = pim.InstallMirror(nodes.Get(2), "Kind", StringValue("StarIndependent"));
    mirror->SetSetting({std::vector(32, 0.0), std::vector(32, 0.2)});
    const auto gainsDb = PimScanBeam(pim.GetChannel(),
                                     nodes.Get(0),
                                     nodes.Get(2),
                                     {0, 500, 0},
                                     {0, 10, 180},
                                     {3.5e9})
                             .at(0);
    const double peakDb = ToDb(32 * std::pow(LIGHT_SPEED_MPS / 7e9, 2) / (4 * M_PI * 500 * 500));
    const double half = M_PI_2 * std::sin(M_PI / 18);
    PIM_EXPECT_NEAR(gainsDb[0], peakDb + 10 * std::log10(0.8), 1e-3, "back to the transmitter");
    PIM_EXPECT_NEAR(
        gainsDb[1] - gainsDb[0],
        ToDb(std::sin(8 * half) / (8 * std::sin(half)) * std::sqrt(std::cos(M_PI / 18))),
        1e-3,
        "10 degrees off");
    PIM_EXPECT_NEAR(gainsDb[2], peakDb + 10 * std::log10(0.2), 1e-3, "straight through");

    mirror->SetAttribute("Circuit", BooleanValue(true));
    const PimChannelProbe probe(pim.GetChannel(), nodes.Get(0), nodes.Get(1), {3.6e9});
    const PimProblem problem = probe.GetProblem(nodes.Get(2), 1, 1e-9);
    PimSolverOptions options;
    options.method = PimMethod::NONE;
    options.startSetting = mirror->GetState()->setting;
    PIM_EXPECT_NEAR(PimSolve(problem, options).sinrs[0][0] / std::norm(probe.GetGains()[0](0, 0)),
                    1e9,
                    1e2,
                    "the solver's SINR");
}

} // namespace

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The link model for traced paths, on scenes whose paths come from the method of images.

#include "pim-test-free-space.h"
#include "pim-test-hops.h"
#include "pim-test-wall.h"

#include "ns3/multi-model-spectrum-channel.h"
#include "ns3/pim-traced-link-model.h"

using namespace ns3;
using namespace ns3::pim;

namespace
{

PimTestSuite g_suite("pim-traced");

using Complex = std::complex<double>;
using Track = std::vector<Vector>;

constexpr double HZ = 28e9;
constexpr double LIGHT_MPS = 299792458;
const Vector BASE{0, 0, 10};
const Vector WALL{15, 25, 6};
const Vector USER{40, -5, 1.5};
const Vector SOUTH{0, -1, 0};

Coordinates
ToUnit(const Vector& vector)
{
    const Vector unit = Unit(vector);
    return {unit.x, unit.y, unit.z};
}

Complex
GetFriis(double lengthM, double hz = HZ)
{
    return std::polar(LIGHT_MPS / hz / (4 * M_PI * lengthM), -2 * M_PI * lengthM * hz / LIGHT_MPS);
}

/** @return a place's image in the plane of this y */
Vector
Reflect(const Vector& place, double planeY)
{
    return {place.x, 2 * planeY - place.y, place.z};
}

TracedPath
MakeStraight(const Vector& from, const Vector& to, double hz = HZ)
{
    const double lengthM = CalculateDistance(from, to);
    return {GetFriis(lengthM, hz), lengthM / LIGHT_MPS, ToUnit(to - from), ToUnit(from - to)};
}

/** @return the path by way of a plane that reflects all */
TracedPath
MakeBounce(const Vector& from, const Vector& to, double planeY, double hz = HZ)
{
    TracedPath path = MakeStraight(from, Reflect(to, planeY), hz);
    path.toDirection[1] *= -1;
    return path;
}

Complex
GetGainAt(const TracedPath& path, double hz)
{
    return path.gain * std::polar(1.0, -2 * M_PI * (hz - HZ) * path.delayS);
}

/** A trace whose points follow these tracks. Each pair has what the function gives, in one way. */
template <typename Tracer>
std::shared_ptr<TracedScene>
Trace(const std::vector<Track>& tracks, Tracer findPaths, double hz = HZ)
{
    auto scene = std::make_shared<TracedScene>();
    scene->carrierHz = hz;
    scene->steps = tracks.back().size();
    const auto at = [&](size_t point, size_t step) {
        return tracks[point][step % tracks[point].size()];
    };
    for (uint32_t a = 0; a < tracks.size(); ++a)
    {
        scene->points.push_back({{"node:" + std::to_string(a)}, {}});
        for (uint32_t step = 0; step < scene->steps; ++step)
        {
            scene->points[a].positionsM.push_back({at(a, step).x, at(a, step).y, at(a, step).z});
            for (uint32_t b = 0; b < a; ++b)
            {
                scene->hops[{b, a}].push_back(findPaths(at(b, step), at(a, step)));
            }
        }
    }
    return scene;
}

std::vector<TracedPath>
InFreeSpace(const Vector& from, const Vector& to)
{
    return {MakeStraight(from, to)};
}

/** The line of sight, and a wall in the south. */
std::vector<TracedPath>
BesideWall(const Vector& from, const Vector& to)
{
    return {MakeBounce(from, to, -20), MakeStraight(from, to)};
}

struct Traced : TestScene
{
    template <typename... Attributes>
    explicit Traced(std::shared_ptr<TracedScene> scene, const Attributes&... attributes)
        : TestScene("PimTracedLinkModel", *scene->carrierHz, attributes...)
    {
        DynamicCast<PimTracedLinkModel>(link)->SetScene(scene);
    }
};

/** @return the greatest difference between the hops of two scenes, in any subband */
double
CompareHops(const TestScene& scene, const TestScene& reference)
{
    double worst = 0;
    for (size_t f = 0; f < scene.frequenciesHz.size(); ++f)
    {
        const PimHops own = scene.GetHops()->at(f);
        const PimHops wanted = reference.GetHops()->at(f);
        for (const auto hop : {&PimHops::h1, &PimHops::h2, &PimHops::hd})
        {
            worst = std::max(worst, RelativeDifference(own.*hop, wanted.*hop));
        }
        worst = std::max(worst,
                         RelativeDifference(scene.GetGains()->at(f), reference.GetGains()->at(f)));
    }
    return worst;
}

Complex
GetDirect(const TestScene& scene)
{
    return scene.GetHops()->front().hd(0, 0);
}

PIM_TEST(g_suite, InSight, "Free space as paths is the geometric model, while a user moves too")
{
    const Vector velocity{-30, 40, 0};
    const Vector near{14, 24.5, 6.2};
    const CapturedWarnings warnings; // That the tilted array counts as vertical.
    for (const char* polarisation : {"Vertical", "Single", "Dual"})
    {
        Track track{USER, USER + Scale(velocity, 0.1)};
        Traced traced(Trace({{BASE}, {WALL}, {near}, track}, InFreeSpace),
                      "StepDuration",
                      TimeValue(MilliSeconds(100)));
        TestScene geometric("PimGeometricLinkModel", HZ);
        for (TestScene* scene : {static_cast<TestScene*>(&traced), &geometric})
        {
            scene->frequenciesHz = {0.95 * HZ, HZ, 1.04 * HZ};
            scene->AddMirror(WALL, {0.2, -1, -0.3}, 6, 8)
                ->SetAttribute("Polarization", StringValue(polarisation));
            const auto array = TestScene::MakeArray(2, 4);
            array->SetAttribute("AntennaElement", StringValue("ns3::ThreeGppAntennaModel"));
            array->SetAttribute("DowntiltAngle", DoubleValue(0.5));
            scene->AddCell(BASE, {USER, near}, array);
            scene->users.Get(0)->GetObject<ConstantVelocityMobilityModel>()->SetVelocity(velocity);
        }
        geometric.Align();
        traced.mirrors[0]->SetPhases(geometric.mirrors[0]->GetState()->phasesRad);
        for (const int us : {0, 1500, 49000, 51000, 99000})
        {
            TestScene::RunUntil(MicroSeconds(us));
            PIM_EXPECT_NEAR(CompareHops(traced, geometric), 0, 1e-8, polarisation << ", " << us);
        }
        Simulator::Destroy();
    }
}

PIM_TEST(g_suite,
         Image,
         "A far reflection is the geometric model's wave from the image, off the carrier too")
{
    const Vector base{-300, -200, 90};
    const Vector image = Reflect(base, -700);
    const auto paths = Trace({{base}, {WALL}, {USER}}, InFreeSpace);
    paths->hops[{0, 1}] = {{MakeBounce(base, WALL, -700)}};
    paths->hops[{0, 2}] = {{MakeBounce(base, USER, -700)}};
    Traced traced(paths);
    TestScene geometric("PimGeometricLinkModel", HZ);
    for (const auto& [scene, place] :
         {std::pair<TestScene*, Vector>{&traced, base}, {&geometric, image}})
    {
        scene->frequenciesHz = {0.9 * HZ, HZ, 1.1 * HZ};
        scene->AddMirror(WALL, {0.5, -1, -0.3}, 16, 16);
        const auto array = TestScene::MakeArray(2, 4); // In the plane of x and z, as its image is.
        array->SetAttribute("BearingAngle", DoubleValue(M_PI / 2));
        scene->AddCell(place, {USER}, array);
    }
    geometric.Align();
    traced.mirrors[0]->SetPhases(geometric.mirrors[0]->GetState()->phasesRad);
    PIM_EXPECT_NEAR(CompareHops(traced, geometric), 0, 0.011, "0.1 dB, and less than a degree");
}

PIM_TEST(g_suite,
         PathPairs,
         "A mirror's gain is the sum over the pairs of paths that meet its front")
{
    // Far from each other, with lines of sight that have gains, phases and delays of their own.
    const Vector base{-900, -800, 300};
    const Vector user{700, -1200, -200};
    int count = 0;
    const auto paths = Trace({{base}, {WALL}, {user}}, [&count](Vector from, Vector to) {
        std::vector<TracedPath> found{MakeBounce(from, to, -1500),
                                      MakeStraight(from, to),
                                      MakeBounce(from, to, 30)};
        found[1].delayS *= LIGHT_MPS / 3e8;
        for (TracedPath& path : found)
        {
            ++count;
            path.gain *= std::polar(0.2 * count, 1.0 * count);
        }
        return found;
    });
    Traced traced(paths);
    traced.frequenciesHz = {HZ - 3e8, HZ + 1e8};
    const auto mirror = traced.AddMirror(WALL, SOUTH, 2, 3);
    traced.AddCell(base, {user});
    const std::vector<double> phasesRad{0.3, 1, 2.5, -1, 0.4, 3};
    mirror->SetPhases(phasesRad);
    for (size_t f = 0; f < 2; ++f)
    {
        const double hz = traced.frequenciesHz[f];
        Complex direct;
        for (const TracedPath& path : paths->hops[{0, 2}][0])
        {
            direct += HZ / hz * GetGainAt(path, hz);
        }
        Complex bounced;
        for (const TracedPath& in : paths->hops[{0, 1}][0])
        {
            for (const TracedPath& out : paths->hops[{1, 2}][0])
            {
                const Coordinates& a = in.toDirection;
                const Coordinates& b = out.fromDirection;
                for (int n = 0; n < 6 && a[1] < 0 && b[1] < 0; ++n)
                {
                    const double halfWaves =
                        (n % 3 - 1) * (a[0] + b[0]) + (n < 3 ? -0.5 : 0.5) * (a[2] + b[2]);
                    bounced += GetGainAt(in, hz) * GetGainAt(out, hz) * M_PI *
                               std::sqrt(a[1] * b[1]) *
                               std::polar(1.0, phasesRad[n] + M_PI * halfWaves * hz / HZ);
                }
            }
        }
        const Complex own = traced.GetHops()->at(f).hd(0, 0);
        PIM_EXPECT_NEAR(std::abs(own / direct - 1.0), 0, 1e-8, "the direct path");
        PIM_EXPECT_NEAR(std::abs((traced.GetGains()->at(f)(0, 0) - own) / bounced - 1.0),
                        0,
                        1e-3,
                        "the mirror's");
    }
}

PIM_TEST(g_suite,
         SightAlone,
         "The statistics get the line of sight with its traced phase, and the rest as power")
{
    const auto paths = Trace({{BASE}, {USER}}, BesideWall);
    std::vector<TracedPath>& hop = paths->hops[{0, 1}][0];
    hop[1].gain *= Complex(0, 0.5);
    const Traced traced(paths);
    auto& model = static_cast<RayLinkModel&>(*traced.link);
    const PimHopEnd from = hops::MakeEnd(0, BASE, true);
    const PimHopEnd to = hops::MakeEnd(1, USER);
    PIM_EXPECT_NEAR(std::abs(model.GetSightHop(from, to, {HZ})[0](0, 0) / hop[1].gain - 1.0),
                    0,
                    1e-8,
                    "in sight");
    const double power = std::norm(hop[0].gain) + std::norm(hop[1].gain);
    PIM_EXPECT_NEAR(model.GetMeanPowerGain(from, to) / power, 1, 1e-9, "in all");
    PIM_EXPECT_NEAR(model.GetPathGain(from, to) / power, 1, 1e-9, "without the rays");
}

PIM_TEST(g_suite,
         Faces,
         "A path from behind reaches a relay, and a STAR mirror if its node is behind")
{
    const Vector behind{20, 28, 2};
    const auto paths = Trace({{BASE}, {WALL}, {behind}}, [](Vector from, Vector to) {
        return std::vector{MakeBounce(from, to, 40)};
    });
    const CapturedWarnings warnings;
    for (const bool isStar : {false, true})
    {
        Traced traced(paths);
        const auto mirror = traced.AddMirror(WALL, SOUTH, 1, 1);
        mirror->SetAttribute("ElementModel", StringValue("Isotropic"));
        mirror->SetAttribute("Kind", StringValue(isStar ? "StarCoupled" : "Passive"));
        traced.AddCell(BASE, {behind});
        const PimHops hops = traced.GetHops()->front();
        const Complex gain = paths->hops[{1, 2}][0][0].gain;
        PIM_EXPECT_NEAR(std::abs(hops.h1(0, 0)), 0, 0, "the base station is in front");
        PIM_EXPECT_NEAR(std::abs(hops.h2(0, 0) / gain), isStar, 1e-9, "the user is behind");
        NS_TEST_EXPECT_MSG_EQ(warnings.Has("100% of the power"), isStar, "what is left out");

        PimHopEnd relay = hops::MakeEnd(9, WALL);
        relay.mirror = mirror;
        relay.isRelay = true;
        mirror->SetAttribute("Kind", StringValue("Passive"));
        const Complex heard = traced.link->GetHop(hops::MakeEnd(8, BASE), relay, {HZ})[0](0, 0);
        PIM_EXPECT_NEAR(std::abs(heard / paths->hops[{0, 1}][0][0].gain - 1.0), 0, 1e-9, "a relay");
    }
    NS_TEST_EXPECT_MSG_EQ(warnings.Has("reaches the front of the mirror"), true, "no path");
    NS_TEST_EXPECT_MSG_EQ(warnings.Has("only paths that the scene reflects"), true, "no user");
}

PIM_TEST(g_suite,
         Motion,
         "Between steps a reflection keeps the nearer's strength, and has its image's phase")
{
    const Vector velocity{10, 5, 0};
    const Track track{USER, USER + velocity, USER + Scale(velocity, 2)};
    Traced traced(Trace({{BASE}, track}, BesideWall), "StepDuration", TimeValue(Seconds(1)));
    traced.AddCell(BASE, {USER}, nullptr, velocity);
    const Vector image = Reflect(BASE, -20);
    const CapturedWarnings warnings;
    for (const int ms : {0, 1, 2, 499, 500, 1000, 1700, 2000, 2400, 2600})
    {
        TestScene::RunUntil(MilliSeconds(ms));
        if (ms == 2000)
        {
            traced.users.Get(0)->GetObject<ConstantVelocityMobilityModel>()->SetVelocity({});
        }
        const Vector place = USER + Scale(velocity, std::min(ms, 2000) / 1e3);
        const double lengthM = CalculateDistance(image, place);
        const double tracedM = CalculateDistance(image, track[std::min((ms + 500) / 1000, 2)]);
        const Complex wanted =
            GetFriis(CalculateDistance(BASE, place)) + GetFriis(lengthM) * lengthM / tracedM;
        PIM_EXPECT_NEAR(std::abs(GetDirect(traced) / wanted - 1.0), 0, 1e-7, ms << " ms");
        NS_TEST_EXPECT_MSG_EQ(warnings.Has("outlasts the scene"), (ms > 2500), ms << " ms");
    }
}

PIM_TEST(g_suite, Steps, "The steps take the scene's times, from the first that is asked for")
{
    const auto paths = Trace({{BASE}, Track(3, USER)}, InFreeSpace);
    paths->hops[{0, 1}][1].clear();
    paths->hops[{0, 1}][2][0].gain *= 0.5;
    const auto getShare = [&](Time time, const auto&... attributes) {
        Simulator::Destroy();
        Traced traced(paths, attributes...);
        traced.AddCell(BASE, {USER});
        GetDirect(traced);
        TestScene::RunUntil(time);
        return std::abs(GetDirect(traced) / GetFriis(CalculateDistance(BASE, USER)));
    };
    PIM_EXPECT_ERROR(getShare(Seconds(0)), "does not say how far apart");
    paths->timesS = {5, 7, 8};
    PIM_EXPECT_NEAR(getShare(Seconds(0.9)), 1, 1e-9, "the first");
    PIM_EXPECT_NEAR(getShare(Seconds(1.1)), 0, 0, "blocked");
    PIM_EXPECT_NEAR(getShare(Seconds(2.6)), 0.5, 1e-9, "the last");
    PIM_EXPECT_NEAR(getShare(Seconds(0.6), "FirstStep", UintegerValue(1)), 0.5, 1e-9, "later");
    PIM_EXPECT_NEAR(getShare(Seconds(9), "StepDuration", TimeValue(Time(0))), 1, 1e-9, "held");
    PIM_EXPECT_ERROR(getShare(Seconds(0), "FirstStep", UintegerValue(3)), "no time step 3");
    paths->timesS[2] = 1e300;
    PIM_EXPECT_ERROR(getShare(Seconds(0)), "clock cannot reach");
}

PIM_TEST(g_suite,
         Carrier,
         "At a near carrier the paths are those traced there, and a far one is refused")
{
    Traced traced(Trace({{BASE}, {WALL}, {USER}}, BesideWall), "Frequency", DoubleValue(1.1 * HZ));
    Traced reference(Trace(
        {{BASE}, {WALL}, {USER}},
        [](Vector from, Vector to) {
            return std::vector{MakeBounce(from, to, -20, 1.1 * HZ),
                               MakeStraight(from, to, 1.1 * HZ)};
        },
        1.1 * HZ));
    for (Traced* scene : {&traced, &reference})
    {
        scene->frequenciesHz = {1.09 * HZ};
        scene->AddMirror(WALL, SOUTH, 4, 4);
        scene->AddCell(BASE, {USER}, TestScene::MakeArray(1, 4));
    }
    PIM_EXPECT_WARNING(traced.GetGains(), "traced at 28 GHz, and is used at 30.8 GHz");
    PIM_EXPECT_NEAR(CompareHops(traced, reference), 0, 1e-8, "10% above");
    traced.frequenciesHz = {1.21 * HZ};
    PIM_EXPECT_ERROR(traced.GetGains(), "do not hold at 33.88 GHz");
}

PIM_TEST(g_suite,
         Gaps,
         "A hop or a place that was not traced is an error, until the user says otherwise")
{
    const Vector other = USER + Vector(1, 0, 0);
    const auto paths = Trace({{BASE}, {USER}, {other}}, BesideWall);
    const auto getGain = [&](const Vector& place, const auto&... attributes) {
        Traced traced(paths, attributes...);
        traced.AddCell(BASE, {place});
        return GetDirect(traced);
    };
    const Vector between = USER + Vector(0.9, 0, 0);
    PIM_EXPECT_ERROR(getGain(between), "The nearest point is node:2 at 41:-5:1.5");
    const Complex exact = GetFriis(CalculateDistance(BASE, between)) +
                          GetFriis(CalculateDistance(Reflect(BASE, -20), between));
    PIM_EXPECT_NEAR(std::abs(getGain(between, "MaxOffset", DoubleValue(0.5)) - exact) /
                        std::abs(GetFriis(57)),
                    0,
                    0.002,
                    "0.1 m from the nearer point");
    PIM_EXPECT_ERROR(getGain(BASE + Vector(0.001, 0, 0)), "a point of its own");

    paths->hops.erase({0, 1});
    PIM_EXPECT_ERROR(getGain(USER), "no trace between node:0 and node:1");
    Complex gain = 1;
    PIM_EXPECT_WARNING(gain = getGain(USER, "UntracedHops", StringValue("NoPath")), "have no path");
    PIM_EXPECT_NEAR(std::abs(gain), 0, 0, "no path");
    PIM_EXPECT_WARNING(gain = getGain(USER, "UntracedHops", StringValue("FreeSpace")),
                       "are free space");
    PIM_EXPECT_NEAR(std::abs(gain / GetFriis(CalculateDistance(BASE, USER)) - 1.0),
                    0,
                    1e-9,
                    "Friis");
}

PIM_TEST(g_suite, Polarised, "A reflection keeps each polarisation, with a warning")
{
    const Vector user{40, -5, 10};
    const auto paths = Trace({{BASE}, {user}}, [](Vector from, Vector to) {
        return std::vector{MakeBounce(from, to, -20)};
    });
    const CapturedWarnings warnings;
    for (const double slantRad : {0.0, 1.0})
    {
        Traced traced(paths);
        traced.AddCell(BASE, {user});
        const auto array = TestScene::MakeArray(1, 1);
        array->SetAttribute("PolSlantAngle", DoubleValue(slantRad));
        traced.loss->GetTrueChannel().SetUserArray(traced.users.Get(0), array);
        PIM_EXPECT_NEAR(std::abs(GetDirect(traced) / paths->hops[{0, 1}][0][0].gain),
                        std::cos(slantRad),
                        1e-9,
                        "Malus's law");
        NS_TEST_EXPECT_MSG_EQ(warnings.Has("not vertically polarised"), (slantRad > 0), slantRad);
    }
}

PIM_TEST(g_suite, TwoMirrors, "Paths over two mirrors are those of the geometric model")
{
    const Vector second{30, -15, 4};
    Traced traced(Trace({{BASE}, {USER}, {second}, {WALL}}, InFreeSpace));
    TestScene geometric("PimGeometricLinkModel", HZ);
    std::vector<PimMatrix> between;
    for (TestScene* scene : {static_cast<TestScene*>(&traced), &geometric})
    {
        scene->frequenciesHz = {1.05 * HZ};
        scene->loss->SetAttribute("TwoBounces", BooleanValue(true));
        scene->AddMirror(WALL, SOUTH, 3, 4);
        scene->AddMirror(second, {0, 1, 0}, 2, 5);
        scene->AddCell(BASE, {USER});
        TrueChannel& channel = scene->loss->GetTrueChannel();
        between.push_back(channel.GetPaths(scene->base, scene->users, scene->frequenciesHz)
                              ->GetMirrorHops(scene->mirrors, channel.GetMirrorStates())
                              .at(0)
                              .subbands.at(0));
    }
    PIM_EXPECT_NEAR(RelativeDifference(between[0], between[1]), 0, 1e-8, "between the mirrors");
    PIM_EXPECT_NEAR(CompareHops(traced, geometric), 0, 1e-8, "the other hops");
}

PIM_TEST(g_suite,
         TwoCells,
         "A neighbour that was too weak to compute counts when a step frees its path")
{
    const Vector far{300, 0, 10};
    const auto paths = Trace(
        {{BASE}, {USER}, {far}, Track(2, {320, 0, 1.5})},
        [](Vector from, Vector to) {
            return std::vector{MakeStraight(from, to, freespace::CARRIER_HZ)};
        },
        freespace::CARRIER_HZ);
    paths->hops[{1, 2}][0][0].gain *= 1e-4;
    paths->timesS = {0, 0.01};
    freespace::FreeSpace cells(1);
    const auto model = CreateObject<PimTracedLinkModel>();
    model->SetScene(paths);
    cells.pim.SetLinkModel(model);
    cells.Add(MakeNodeAt(BASE), MakeNodeAt(USER));
    cells.Add(MakeNodeAt(far), MakeNodeAt({320, 0, 1.5}));
    const double signalW = 1e-3 * freespace::GetFreeSpaceGain(CalculateDistance(BASE, USER));
    const double neighbourW = 1e-3 * freespace::GetFreeSpaceGain(CalculateDistance(far, USER));
    for (const double share : {1e-8, 1.0})
    {
        cells.Fill(0, false);
        cells.Fill(1, false);
        const size_t first = cells.logs[0].downlink.size();
        PimTraffic::Run(MilliSeconds(7));
        const PimBlock& block = cells.logs[0].downlink.at(first + 1);
        PIM_EXPECT_NEAR(block.signalW / signalW, 1, 1e-6, share);
        PIM_EXPECT_NEAR(block.foreignW / neighbourW / share, 1, 1e-6, share);
    }
}

Ptr<PhasedArrayModel>
MakeAimedArray(uint32_t rows, uint32_t columns, const Vector& direction)
{
    const auto array = TestScene::MakeArray(rows, columns);
    auto beam = array->GetSteeringVector(Angles(direction));
    for (uint32_t i = 0; i < rows * columns; ++i)
    {
        beam[i] /= std::sqrt(rows * columns);
    }
    array->SetBeamformingVector(beam);
    return array;
}

/** @return what the last of the nodes receives from the first */
Ptr<const SpectrumValue>
Send(const PhasedArraySpectrumPropagationLossModel& loss,
     Ptr<SpectrumSignalParameters> signal,
     const NodeContainer& nodes,
     Ptr<PhasedArrayModel> sender,
     Ptr<PhasedArrayModel> receiver)
{
    return GetPsd(
        loss.CalcRxPowerSpectralDensity(signal,
                                        nodes.Get(0)->GetObject<MobilityModel>(),
                                        nodes.Get(nodes.GetN() - 1)->GetObject<MobilityModel>(),
                                        sender,
                                        receiver));
}

PIM_TEST(g_suite,
         PhasedArrays,
         "A phased array that is aimed along a reflection gains its antennas")
{
    const auto paths = Trace({{BASE}, {WALL}, {USER}}, InFreeSpace);
    const TracedPath incident = MakeBounce(BASE, WALL, -20);
    paths->hops[{0, 1}] = {{incident}};
    paths->hops[{0, 2}] = {{}};
    const auto model = CreateObject<PimTracedLinkModel>();
    model->SetScene(paths);
    PimHelper pim;
    pim.SetLinkModel(model);
    const NodeContainer nodes(MakeNodeAt(BASE), MakeNodeAt(WALL), MakeNodeAt(USER));
    const auto mirror = pim.InstallMirror(nodes.Get(1), "Normal", VectorValue(SOUTH));
    const auto loss = pim.InstallLossModel(CreateObject<MultiModelSpectrumChannel>(), nodes.Get(0));
    const Coordinates out = ToUnit(USER - WALL);
    const Coordinates& in = incident.toDirection;
    std::vector<double> phasesRad;
    for (int row = 0; row < 4; ++row)
    {
        for (int column = 0; column < 8; ++column)
        {
            phasesRad.push_back(-M_PI * (column * (in[0] + out[0]) + row * (in[2] + out[2])));
        }
    }
    mirror->SetPhases(phasesRad);
    const auto signal = wall::MakeSignal(66);
    const auto psd = Send(*loss,
                          signal,
                          nodes,
                          MakeAimedArray(4, 8, ToVector(incident.fromDirection)),
                          MakeAimedArray(1, 1, WALL - USER));
    const double hops = std::norm(incident.gain * GetFriis(CalculateDistance(WALL, USER)));
    PIM_EXPECT_NEAR(wall::ToDb(Sum(*psd) / Sum(*signal->psd)),
                    wall::ToDb(32 * 32 * 32 * M_PI * in[1] * M_PI * out[1] * hops),
                    0.01,
                    "M·N² and the apertures");
}

PIM_TEST(g_suite, Echo, "Phased arrays meet an echo in each band, though five bands would hide it")
{
    const auto signal = wall::MakeSignal(66);
    const auto bands = signal->psd->ConstBandsBegin();
    const auto paths = Trace({{BASE}, {USER}}, BesideWall);
    std::vector<TracedPath>& hop = paths->hops[{0, 1}][0];
    hop[0].delayS = hop[1].delayS + 4 / (bands[65].fc - bands[0].fc);
    const auto model = CreateObject<PimTracedLinkModel>();
    model->SetScene(paths);
    PimHelper pim;
    pim.SetLinkModel(model);
    const NodeContainer nodes(MakeNodeAt(BASE), MakeNodeAt(USER));
    const auto loss = pim.InstallLossModel(CreateObject<MultiModelSpectrumChannel>(), nodes.Get(0));
    const auto psd =
        Send(*loss, signal, nodes, MakeAimedArray(1, 1, BASE), MakeAimedArray(1, 1, BASE));
    for (size_t band = 0; band < 66; ++band)
    {
        const double hz = bands[band].fc;
        const Complex gain = HZ / hz * (GetGainAt(hop[0], hz) + GetGainAt(hop[1], hz));
        PIM_EXPECT_NEAR((*psd)[band] / std::norm(gain), 1, 1e-6, "band " << band);
    }
}

} // namespace

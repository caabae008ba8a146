// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Rays, their expansion, and the link models that are made of them.

#include "pim-test-arrays.h"

#include "ns3/boolean.h"
#include "ns3/node-list.h"
#include "ns3/pim-kernels.h"
#include "ns3/pim-ray-link-model.h"
#include "ns3/pim-vector.h"
#include "ns3/string.h"
#include "ns3/three-gpp-antenna-model.h"
#include "ns3/three-gpp-channel-model.h"

#include <algorithm>

using namespace ns3;
using namespace ns3::pim::hops;
using pim::TestScene;

namespace
{

PimTestSuite g_suite("pim-rays");

using Complex = std::complex<double>;

constexpr double LIGHT_MPS = 299792458;
constexpr double LAMBDA_M = LIGHT_MPS / CARRIER_HZ;

double
ToDb(double power)
{
    return 10 * std::log10(power);
}

/** @return a mirror of isotropic half-wave elements, 6 m above the origin, that faces along y */
PimHopEnd
MakeMirror(uint32_t rows, uint32_t columns)
{
    PimHopEnd end = MakeEnd(0, {0, 0, 6});
    end.mirror = CreateObjectWithAttributes<PimMirror>("Rows",
                                                       UintegerValue(rows),
                                                       "Columns",
                                                       UintegerValue(columns),
                                                       "Normal",
                                                       VectorValue({0, 1, 0}),
                                                       "ElementModel",
                                                       StringValue("Isotropic"));
    end.offsets.clear();
    for (uint32_t row = 0; row < rows; ++row)
    {
        for (uint32_t column = 0; column < columns; ++column)
        {
            end.offsets.emplace_back((column - (columns - 1) / 2.0) * LAMBDA_M / 2,
                                     0,
                                     (row - (rows - 1) / 2.0) * LAMBDA_M / 2);
        }
    }
    return end;
}

void
Move(PimHopEnd& end, const Vector& step)
{
    MoveTo(end, end.position + step);
}

Ptr<ChannelConditionModel>
MakeCondition(bool inSight)
{
    return ObjectFactory(inSight ? "ns3::AlwaysLosChannelConditionModel"
                                 : "ns3::NeverLosChannelConditionModel")
        .Create<ChannelConditionModel>();
}

Ptr<PimLinkModel>
MakeThreeGpp(bool inSight)
{
    const auto model = ObjectFactory("ns3::PimThreeGppLinkModel",
                                     "Frequency",
                                     DoubleValue(CARRIER_HZ),
                                     "ShadowingEnabled",
                                     BooleanValue(false),
                                     "ChannelConditionModel",
                                     PointerValue(MakeCondition(inSight)))
                           .Create<PimLinkModel>();
    model->AssignStreams(1);
    return model;
}

/** @return the sum over a mirror's elements of a hop's gain times that a stride before, conjugated
 */
Complex
Lag(const PimMatrix& hop, size_t stride)
{
    Complex sum;
    for (size_t n = stride; n < hop.GetRows(); ++n)
    {
        sum += hop(n, 0) * std::conj(hop(n - stride, 0));
    }
    return sum;
}

PIM_TEST(g_suite, Images, "Rays off a wall and off a corner follow the images of two moving ends")
{
    // The walls are the planes x = 30 and y = 50.
    const auto image = [](const Vector& v, bool corner) {
        return Vector(60 - v.x, corner ? 100 - v.y : v.y, v.z);
    };
    for (const bool corner : {false, true})
    {
        PimHopEnd user = MakeEnd(1, {4, 20, 1.5});
        user.offsets = {{0.02, 0, 0}, {0, 0.01, -0.02}};
        PimHopEnd mirror = MakeMirror(3, 2);
        const double drawnM = CalculateDistance(image(user.position, corner), mirror.position);
        const pim::Ray ray{{{{1, 0}, {0, 1}}},
                           (drawnM - CalculateDistance(user.position, mirror.position)) / LIGHT_MPS,
                           pim::Unit(image(mirror.position, corner) - user.position),
                           pim::Unit(image(user.position, corner) - mirror.position),
                           !corner};
        pim::RayExpansion rays({{user.position, mirror.position}, 0, {ray}});
        Move(user, {5, -7, 2});
        Move(mirror, {-1, 0.5, 0.3});
        const std::vector<double> frequenciesHz{CARRIER_HZ, CARRIER_HZ + 7e6};
        pim::WarnOnce warn;
        for (const char* layout : {"a grid", "no grid"})
        {
            const auto hop = rays.Expand({user, mirror, CARRIER_HZ, warn}, {1}, frequenciesHz);
            for (size_t i = 0; i < 2 * 6 * 2; ++i)
            {
                const size_t f = i / 12;
                const size_t n = i / 2 % 6;
                const size_t m = i % 2;
                const double lengthM =
                    CalculateDistance(image(user.position + user.offsets[m], corner),
                                      mirror.position + mirror.offsets[n]);
                const Complex expected = std::polar(
                    1 / CalculateDistance(user.position, mirror.position),
                    2 * M_PI * (drawnM * CARRIER_HZ - lengthM * frequenciesHz[f]) / LIGHT_MPS);
                PIM_EXPECT_NEAR(std::abs(hop[f](n, m) / expected - 1.0), 0, 0.02, layout << i);
            }
            mirror.offsets[3].x += 0.03;
        }
    }
}

PIM_TEST(g_suite,
         Sum,
         "Diffuse rays add up to their plain sum, whether by rings, by taps or singly")
{
    for (const auto& [perRing, perTap] : {std::pair{4, 1}, {1, 4}, {4, 3}, {1, 1}})
    {
        PimHopEnd user = MakeEnd(1, {4, 20, 1.5});
        user.offsets = {{0.02, 0, 0}, {0, 0.01, -0.02}};
        const PimHopEnd mirror = MakeMirror(5, 3);
        pim::Rays rays{{user.position, mirror.position}, 0.6, {}, pim::Rays::DIFFUSE};
        const auto toward = [](double azimuthRad, double z) {
            const Complex level = std::polar(std::sqrt(1 - z * z), azimuthRad);
            return Vector(level.real(), level.imag(), z);
        };
        for (int i = 0; i < 12; ++i)
        {
            const int ring = i / perRing;
            const int tap = i / perTap;
            pim::Ray& ray = rays.scattered.emplace_back();
            ray.gains[0][0] = std::polar(0.2, 1.0 * i * i);
            ray.delayS = 30e-9 * tap;
            ray.fromDirection = toward(i, 0.3);
            ray.toDirection = toward(2 * i, std::sin(ring));
            ray.fromHeading = toward(3 * i, 0);
        }
        const Vector step(3, -7, 0);
        Move(user, step);
        const std::vector<double> frequenciesHz{CARRIER_HZ - 9e6, CARRIER_HZ, CARRIER_HZ + 7e6};
        pim::WarnOnce warn;
        const auto hop =
            pim::RayExpansion(rays).Expand({user, mirror, CARRIER_HZ, warn}, {1}, frequenciesHz);
        const double flightS = CalculateDistance(user.position, mirror.position) / LIGHT_MPS;
        for (size_t f = 0; f < frequenciesHz.size(); ++f)
        {
            PimMatrix expected(15, 2);
            for (size_t i = 0; i < 30; ++i)
            {
                const Vector& element = mirror.offsets[i / 2];
                const Vector& antenna = user.offsets[i % 2];
                const double lengthM =
                    CalculateDistance(user.position + antenna, mirror.position + element);
                Complex sum = std::polar(0.6, -2 * M_PI * lengthM * frequenciesHz[f] / LIGHT_MPS);
                for (const pim::Ray& ray : rays.scattered)
                {
                    const double leadM = pim::Dot(ray.fromDirection, antenna) +
                                         pim::Dot(ray.toDirection, element) +
                                         pim::Dot(ray.fromHeading, step);
                    const double turns =
                        leadM / LAMBDA_M - (frequenciesHz[f] - CARRIER_HZ) * (flightS + ray.delayS);
                    sum += ray.gains[0][0] * std::polar(1.0, 2 * M_PI * turns);
                }
                expected.GetData()[i] = sum / lengthM;
            }
            PIM_EXPECT_NEAR(pim::RelativeDifference(hop[f], expected),
                            0,
                            1e-9,
                            perRing << " in a ring, " << perTap << " in a tap");
        }
    }
}

PIM_TEST(g_suite, MeanPower, "A hop's mean power is known without its matrix")
{
    PimHopEnd base = MakeEnd(0, {-30, 40, 6}, true);
    base.array = TestScene::MakeArray(1, 1);
    base.array->SetAttribute("AntennaElement", PointerValue(CreateObject<ThreeGppAntennaModel>()));
    PimHopEnd mirror = MakeMirror(4, 4);
    mirror.mirror->SetAttribute("ElementModel", StringValue("Aperture"));

    // Friis, Table 7.3-1 of TR 38.901 at 53° off its axis, and an aperture's π·cos θ.
    const double azimuthDeg = RadiansToDegrees(std::atan2(40, 30));
    const double expectedDb =
        -FreeSpaceDb(50, CARRIER_HZ) + 8 - 12 * std::pow(azimuthDeg / 65, 2) + ToDb(M_PI * 0.8);
    for (const bool inSight : {true, false})
    {
        const TestScene scene(GEOMETRIC,
                              CARRIER_HZ,
                              "RicianFactorDb",
                              DoubleValue(3),
                              "ChannelConditionModel",
                              PointerValue(MakeCondition(inSight)));
        mirror.id = 1;
        PIM_EXPECT_NEAR(
            ToDb(DynamicCast<pim::RayLinkModel>(scene.link)->GetMeanPowerGain(base, mirror)),
            expectedDb - (inSight ? 0 : 30),
            1e-6,
            "geometric, in sight: " << inSight);

        const auto model = DynamicCast<pim::RayLinkModel>(MakeThreeGpp(inSight));
        std::vector<double> frequenciesHz;
        for (int i = 0; i < 32; ++i) // Subbands average the fading.
        {
            frequenciesHz.push_back(CARRIER_HZ + 10e6 * i);
        }
        const int hops = 100;
        double ratio = 0;
        for (mirror.id = 1; mirror.id <= hops; ++mirror.id)
        {
            const double mean = model->GetMeanPowerGain(base, mirror);
            for (const PimMatrix& hop : model->GetHop(base, mirror, frequenciesHz))
            {
                ratio += pim::SquaredNorm(hop) / mean / (16 * 32 * hops);
            }
        }
        PIM_EXPECT_NEAR(ratio, 1, 0.1, "3GPP, in sight: " << inSight);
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

PIM_TEST(g_suite, Beam, "A beam that is tuned once stays behind when its user walks out of it")
{
    const auto model = MakeThreeGpp(true);
    const PimHopEnd mirror = MakeMirror(32, 32);
    const auto focus = [&](const PimMatrix& hop, const Vector& target) {
        Complex sum;
        for (size_t n = 0; n < hop.GetRows(); ++n)
        {
            const double lengthM = CalculateDistance(mirror.position + mirror.offsets[n], target);
            sum += hop(n, 0) * std::polar(1.0, 2 * M_PI * lengthM / LAMBDA_M);
        }
        return std::norm(sum) / pim::SquaredNorm(hop) / hop.GetRows();
    };
    const int users = 100;
    double staleDb = 0;
    double freshDb = 0;
    for (int id = 1; id <= users; ++id)
    {
        PimHopEnd user = MakeEnd(id, {0, 20, 1.5});
        const Vector start = user.position;
        model->GetHop(user, mirror, {CARRIER_HZ});
        Move(user, {5, 0, 0});
        const PimMatrix hop = model->GetHop(user, mirror, {CARRIER_HZ}).front();
        staleDb += ToDb(focus(hop, start)) / users;
        freshDb += ToDb(focus(hop, user.position)) / users;
    }
    // 14 degrees off, the side lobes of 32 elements are 21 dB down, and scattering adds a little.
    NS_TEST_EXPECT_MSG_LT(staleDb, -17, "where the user was");
    // The mean of K/(K+1) in dB, where K is normal with a mean of 9 dB and a deviation of 5 dB.
    PIM_EXPECT_NEAR(freshDb, -0.83, 0.6, "the line of sight's share");
}

PIM_TEST(g_suite, Drift, "A blocked user's rays turn as it moves, smoothly and whatever the steps")
{
    const auto stepwise = MakeThreeGpp(false);
    const auto atOnce = MakeThreeGpp(false);
    const PimHopEnd mirror = MakeMirror(32, 1);
    const int users = 40;
    double turnRad = 0;
    for (int id = 1; id <= users; ++id)
    {
        PimHopEnd user = MakeEnd(id, {0, 300, 1.5});
        const auto getHop = [&](Ptr<PimLinkModel> model) {
            return model->GetHop(user, mirror, {CARRIER_HZ}).front();
        };
        const PimMatrix before = getHop(atOnce);
        getHop(stepwise);
        Move(user, {1e-5, 0, 0});
        NS_TEST_EXPECT_MSG_LT(pim::RelativeDifference(getHop(stepwise), before), 0.01, "smooth");
        for (const double stepM : {0.7, 2.3, 6.0})
        {
            Move(user, {0, 0, stepM});
            getHop(stepwise);
        }
        const PimMatrix after = getHop(atOnce);
        PIM_EXPECT_NEAR(pim::RelativeDifference(getHop(stepwise), after), 0, 1e-9, "in one step");
        turnRad += std::arg(Lag(after, 1) / Lag(before, 1)) / users;
    }
    // The user and its images rise by 9 m. They are 300 m away, or up to a fifth more.
    PIM_EXPECT_NEAR(turnRad / (M_PI * 9 / 300), 0.9, 0.1, "the phase from row to row");
}

PIM_TEST(g_suite, MirrorIsSite, "Toward a user, a mirror has the narrow angles of a base station")
{
    const PimHopEnd mirror = MakeMirror(8, 1);
    const auto model = MakeThreeGpp(false);
    const auto stock = CreateObject<ThreeGppChannelModel>();
    stock->SetFrequency(CARRIER_HZ);
    stock->SetScenario("UMi-StreetCanyon");
    stock->SetChannelConditionModel(MakeCondition(false));
    stock->AssignStreams(100);
    const auto antenna = TestScene::MakeArray(1, 1);
    const int users = 200;
    Complex ours;
    Complex expected;
    for (int id = 1; id <= users; ++id)
    {
        const PimHopEnd user = MakeEnd(id, {0, 60, 1.5});
        const PimMatrix hop = model->GetHop(user, mirror, {CARRIER_HZ}).front();
        ours += Lag(hop, 1) / 7.0 / (pim::SquaredNorm(hop) / 8) / static_cast<double>(users);

        const auto site = mirror.node->GetObject<MobilityModel>();
        const auto terminal = user.node->GetObject<MobilityModel>();
        stock->GetChannel(site, terminal, antenna, TestScene::MakeArray(1, 1));
        const double zenithDeg =
            stock->GetParams(site, terminal)->m_angle[MatrixBasedChannelModel::ZOD_INDEX][0];
        expected += std::polar(1.0 / users, M_PI * std::cos(DegreesToRadians(zenithDeg)));
    }
    NS_TEST_EXPECT_MSG_GT(std::abs(ours), 0.97, "the correlation of neighbouring rows");
    PIM_EXPECT_NEAR(std::abs(ours - expected), 0, 0.04, "against ns-3's zeniths of departure");
}

PIM_TEST(g_suite,
         NodeOrder,
         "The order in which nodes were made changes no gain, and none is added")
{
    for (const bool inSight : {true, false})
    {
        std::vector<PimMatrix> hops;
        for (const bool userFirst : {true, false})
        {
            PimHopEnd user = MakeEnd(1, {60, 0, 1.5});
            PimHopEnd base = MakeEnd(0, {0, 0, 10});
            const PimHopEnd mirror = MakeMirror(2, 2);
            user = userFirst ? user : MakeEnd(1, user.position);
            base.isBaseStation = true;
            base.array = TestScene::MakeArray(1, 1);
            base.array->SetAttribute("AntennaElement",
                                     PointerValue(CreateObject<ThreeGppAntennaModel>()));
            const auto model = MakeThreeGpp(inSight);
            const uint32_t nodes = NodeList::GetNNodes();
            hops.push_back(model->GetHop(base, user, {CARRIER_HZ}).front());
            Move(user, {0, 30, 0});
            hops.push_back(model->GetHop(user, mirror, {CARRIER_HZ}).front());
            NS_TEST_EXPECT_MSG_EQ(NodeList::GetNNodes(), nodes, "nodes");
        }
        NS_TEST_EXPECT_MSG_EQ((hops[0] == hops[2]), true, "direct, in sight: " << inSight);
        NS_TEST_EXPECT_MSG_EQ((hops[1] == hops[3]), true, "reflected, in sight: " << inSight);
    }
}

/** @return the power in a cluster matrix of ns-3, whose type differs between releases */
template <typename Value>
auto
SumPowers(const std::vector<Value>& values)
{
    double sum = 0;
    for (const Value& value : values)
    {
        if constexpr (std::is_same_v<Value, Complex>)
        {
            sum += std::norm(value);
        }
        else
        {
            sum += SumPowers(value);
        }
    }
    return sum;
}

template <typename Matrix>
double
SumPowers(const Matrix& matrix)
{
    return pim::SquaredNorm(&matrix.GetValues()[0], matrix.GetSize());
}

PIM_TEST(g_suite,
         Patterns,
         "Tilted, slanted sector antennas have the mean gain of ns-3's own model")
{
    const double distanceM = std::hypot(50, 30, 8.5);
    // A slant of 0.6 would cross the base station's. What gets through then follows each user's
    // Rician factor, and the mean of 300 has a standard error of 0.7 dB.
    for (const auto& [inSight, userSlantRad] :
         {std::pair{true, 0.0}, {false, 0.0}, {true, -0.6}, {true, 0.2}, {false, -0.6}})
    {
        const double lossDb = inSight ? UmiDb(distanceM) : BlockedUmiDb(distanceM);
        PimHopEnd base = MakeEnd(0, {0, 0, 10}, true);
        base.array = MakeSector(0, 0.2, 1);
        const auto model = MakeThreeGpp(inSight);
        const auto stock = CreateObject<ThreeGppChannelModel>();
        stock->SetFrequency(CARRIER_HZ);
        stock->SetScenario("UMi-StreetCanyon");
        stock->SetChannelConditionModel(MakeCondition(inSight));
        stock->AssignStreams(100);
        std::vector<double> frequenciesHz;
        for (int i = 0; i < 32; ++i) // Subbands average the fading.
        {
            frequenciesHz.push_back(CARRIER_HZ + 10e6 * i);
        }
        double ours = 0;
        double expected = 0;
        for (int id = 1; id <= 300; ++id)
        {
            PimHopEnd user = MakeEnd(id, {50, 30, 1.5});
            // ns-3 keeps one matrix for each pair of arrays, so each user needs its own.
            const auto userArray =
                userSlantRad != 0 ? MakeSector(3, -0.3, userSlantRad) : MakeRow(1);
            user.array = userSlantRad != 0 ? userArray : nullptr;
            for (const PimMatrix& hop : model->GetHop(base, user, frequenciesHz))
            {
                ours += pim::SquaredNorm(hop) / frequenciesHz.size();
            }
            expected += SumPowers(stock
                                      ->GetChannel(base.node->GetObject<MobilityModel>(),
                                                   user.node->GetObject<MobilityModel>(),
                                                   base.array,
                                                   userArray)
                                      ->m_channel);
        }
        PIM_EXPECT_NEAR(ToDb(ours / expected),
                        -lossDb,
                        0.5,
                        "in sight: " << inSight << ", user's slant: " << userSlantRad);
    }
}

PIM_TEST(g_suite,
         TwoPolarisations,
         "A dual-polarised array gives a user the power of a vertical one")
{
    for (const std::string model : {"PimGeometricLinkModel", "PimThreeGppLinkModel"})
    {
        const auto getPowerDb = [&](bool dual, double slantRad) {
            TestScene scene(model, CARRIER_HZ);
            scene.link->SetAttribute("ChannelConditionModel", PointerValue(MakeCondition(true)));
            const auto array = MakeRow(4, slantRad, "IsDualPolarized", BooleanValue(dual));
            std::vector<Vector> places;
            for (int i = 0; i < 50; ++i)
            {
                places.emplace_back(50, i, 1.5);
            }
            scene.AddCell({0, 0, 10}, places, array);
            return ToDb(pim::SquaredNorm(scene.GetGains()->front()));
        };
        for (const double slantRad : {0.0, M_PI / 4})
        {
            // Scattering turns a little power into the other polarisation.
            PIM_EXPECT_NEAR(getPowerDb(true, slantRad),
                            getPowerDb(false, 0),
                            model == "PimThreeGppLinkModel" ? 0.2 : 1e-9,
                            model << " at a slant of " << slantRad);
        }
    }
}

} // namespace

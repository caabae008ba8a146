// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Slanted and dual-polarised arrays and mirrors.

#include "pim-test-arrays.h"

#include "ns3/pim-compat.h"
#include "ns3/pim-kernels.h"
#include "ns3/pim-mirror-bank.h"
#include "ns3/string.h"

using namespace ns3;
using namespace ns3::pim::hops;
using pim::Dot;
using pim::Scale;
using pim::TestScene;

namespace
{

PimTestSuite g_suite("pim-polarisation");

using Complex = std::complex<double>;

/** The plate formula's amplitude for 4 x 4 half-wave places, both hops along the normal and 1 m. */
constexpr double PLATE = 4 * WAVELENGTH_M * WAVELENGTH_M / (4 * M_PI);

Ptr<PimMirror>
AddMirror(TestScene& scene,
          const Vector& position,
          const Vector& normal,
          const char* polarisation,
          double slantRad = 0)
{
    const Ptr<PimMirror> mirror = scene.AddMirror(position, normal, 4, 4);
    mirror->SetAttribute("Polarization", StringValue(polarisation));
    mirror->SetAttribute("PolarizationSlantRad", DoubleValue(slantRad));
    return mirror;
}

/** @return the gains over the mirrors alone */
PimMatrix
GetReflection(const TestScene& scene)
{
    PimMatrix gains = scene.GetGains()->front();
    const PimMatrix direct = scene.GetHops()->front().hd;
    for (size_t i = 0; i < gains.GetRows() * gains.GetColumns(); ++i)
    {
        gains.GetData()[i] -= direct.GetData()[i];
    }
    return gains;
}

/** @return the larger and the smaller singular value of a 2 x 2 matrix */
std::pair<double, double>
GetSingularValues(const PimMatrix& h)
{
    const double product = std::abs(h(0, 0) * h(1, 1) - h(0, 1) * h(1, 0));
    const double sum = std::sqrt(pim::SquaredNorm(h) + 2 * product);
    const double difference = std::sqrt(std::max(pim::SquaredNorm(h) - 2 * product, 0.0));
    return {(sum + difference) / 2, (sum - difference) / 2};
}

/** @return the electric field that an array sends in a direction, as a vector in space */
Vector
GetFieldVector(const PhasedArrayModel& array, const Vector& direction, uint8_t polarisation)
{
    const Angles angles(direction);
    const double a = angles.GetAzimuth();
    const double z = angles.GetInclination();
    const auto [phi, theta] = pim::GetFieldPattern(array, angles, polarisation);
    return Scale({std::cos(z) * std::cos(a), std::cos(z) * std::sin(a), -std::sin(z)}, theta) +
           Scale({-std::sin(a), std::cos(a), 0}, phi);
}

PIM_TEST(g_suite, Malus, "Slanted arrays and a slanted mirror obey Malus's law")
{
    // Two ends that face each other are slanted in opposite senses, so their angles add.
    for (const auto& [baseRad, mirrorRad, userRad] :
         {std::tuple{0.0, 0.0, 0.0}, {0.0, 0.0, M_PI / 2}, {0.3, 0.5, -0.2}, {-1.0, 1.0, 1.0}})
    {
        for (const std::string polarisation : {"Single", "Vertical"})
        {
            const double slantRad = polarisation == "Single" ? mirrorRad : 0;
            TestScene scene(GEOMETRIC, CARRIER_HZ);
            AddMirror(scene, {0, 0, 0}, {1, 0, 0}, polarisation.c_str(), slantRad);
            AddCellWithArrays(scene,
                              {300, 0, 0},
                              MakeRow(1, baseRad),
                              {{200, 0, 0}},
                              MakeRow(1, userRad));
            PIM_EXPECT_NEAR(std::abs(scene.GetHops()->front().hd(0, 0)) / GetFriisAmplitude(100),
                            std::abs(std::cos(baseRad + userRad)),
                            1e-9,
                            "direct");
            PIM_EXPECT_NEAR(std::abs(GetReflection(scene)(0, 0)) * 300 * 200 / PLATE,
                            std::abs(std::cos(baseRad + slantRad) * std::cos(userRad + slantRad)),
                            1e-4,
                            polarisation);
        }
    }
}

PIM_TEST(g_suite,
         MetalPlate,
         "A dual-polarised mirror with equal phases is a metal plate, however it is turned")
{
    for (const Vector& facing : {Vector(1, 0, 0), Vector(0, 0, -1), Vector(1, 2, -3)})
    {
        const Vector normal = pim::Unit(facing);
        const auto reflect = [&](const Vector& v) { return v - Scale(normal, 2 * Dot(v, normal)); };
        const Vector toBase = pim::Unit({0.7, -0.4, -0.6});
        const Vector toUser = Scale(reflect(toBase), -1);
        TestScene scene(GEOMETRIC, CARRIER_HZ);
        AddMirror(scene, {0, 0, 0}, normal, "Dual", 0.4)
            ->SetAttribute("Up", VectorValue({0.2, 1, 1}));
        const auto base = MakeCross(M_PI / 4);
        const auto user = MakeCross(0.2);
        user->SetAttribute("DowntiltAngle", DoubleValue(0.5));
        AddCellWithArrays(scene, Scale(toBase, 3000), base, {Scale(toUser, 2000)}, user);

        // The user sees the base station's image. An element's phase of 0 keeps the field's sign.
        const Complex path =
            PLATE * Dot(toBase, normal) / (3000 * 2000) * pim::Phasor(-5000 / WAVELENGTH_M);
        PimMatrix expected(2, 2);
        for (uint8_t i = 0; i < 4; ++i)
        {
            expected(i / 2, i % 2) =
                path * Dot(GetFieldVector(*user, Scale(toUser, -1), i / 2),
                           reflect(GetFieldVector(*base, Scale(toBase, -1), i % 2)));
        }
        PIM_EXPECT_NEAR(pim::RelativeDifference(GetReflection(scene), expected),
                        0,
                        1e-3,
                        "facing " << facing);
    }
}

PIM_TEST(g_suite, Window, "A STAR mirror with equal phases passes a wave without turning it")
{
    const Vector toBase = pim::Unit({0.7, -0.4, -0.6});
    for (const double side : {1, -1})
    {
        TestScene scene(GEOMETRIC, CARRIER_HZ);
        const auto mirror = AddMirror(scene, {0, 0, 0}, {side, 0, 0}, "Dual", 0.4);
        mirror->SetAttribute("Up", VectorValue({0.2, 1, 1}));
        mirror->SetAttribute("Kind", StringValue("StarIndependent"));
        mirror->SetSetting({std::vector(32, 0.0), std::vector(32, 1.0)});
        const auto base = MakeCross(M_PI / 4);
        const auto user = MakeCross(0.2);
        AddCellWithArrays(scene, Scale(toBase, 3000), base, {Scale(toBase, -2000)}, user);

        const Complex path = PLATE * toBase.x / (3000 * 2000) * pim::Phasor(-5000 / WAVELENGTH_M);
        PimMatrix expected(2, 2);
        for (uint8_t i = 0; i < 4; ++i)
        {
            expected(i / 2, i % 2) = path * Dot(GetFieldVector(*user, toBase, i / 2),
                                                GetFieldVector(*base, Scale(toBase, -1), i % 2));
        }
        PIM_EXPECT_NEAR(pim::RelativeDifference(GetReflection(scene), expected), 0, 1e-3, side);
    }
    // Antennas that are matched to each other are also matched to elements that lean their way.
    TestScene scene(GEOMETRIC, CARRIER_HZ);
    AddMirror(scene, {0, 0, 0}, {1, 0, 0}, "Single", -M_PI / 4)
        ->SetAttribute("Kind", StringValue("StarCoupled"));
    AddCellWithArrays(scene,
                      {300, 0, 0},
                      MakeRow(1, M_PI / 4),
                      {{-200, 0, 0}},
                      MakeRow(1, -M_PI / 4));
    PIM_EXPECT_NEAR(std::abs(GetReflection(scene)(0, 0)) * 300 * 200 / PLATE,
                    std::sqrt(0.5),
                    1e-4,
                    "half the power");
}

PIM_TEST(g_suite,
         Rank,
         "A line of sight has rank 2 by polarisation, and over a mirror only if that has two")
{
    for (const std::string polarisation : {"Vertical", "Single", "Dual"})
    {
        TestScene scene(GEOMETRIC, CARRIER_HZ);
        const auto mirror = AddMirror(scene, {0, 0, 0}, {1, 0, 0}, polarisation.c_str());
        AddCellWithArrays(scene, {300, 0, 0}, MakeCross(M_PI / 4), {{200, 0, 0}}, MakeCross(0.1));
        PIM_EXPECT_NEAR(GetSingularValues(scene.GetHops()->front().hd).second /
                            GetFriisAmplitude(100),
                        1,
                        1e-6,
                        "direct");
        // The second polarisation's own phases cannot raise either value above the plate's.
        std::vector<double> phasesRad(mirror->GetElementCount());
        for (size_t element = 1; element < phasesRad.size() && polarisation == "Dual"; element += 2)
        {
            phasesRad[element] = element < 8 ? 1 + M_PI : 1;
        }
        mirror->SetPhases(phasesRad);
        const auto [larger, smaller] = GetSingularValues(GetReflection(scene));
        PIM_EXPECT_NEAR(larger * 300 * 200 / PLATE, 1, 1e-3, polarisation);
        PIM_EXPECT_NEAR(smaller * 300 * 200 / PLATE,
                        polarisation == "Dual" ? (12 - 4) / 16.0 : 0,
                        1e-3,
                        polarisation);
    }
}

PIM_TEST(g_suite,
         Tipped,
         "Tipping the whole scene over changes no gain, even on a hop straight down")
{
    const auto getGains = [](double tipRad) {
        const double cosine = std::round(std::cos(tipRad) * 1e15) / 1e15;
        const double sine = std::sin(tipRad);
        const auto tip = [&](const Vector& v) {
            return Vector(cosine * v.x + sine * v.z, v.y, cosine * v.z - sine * v.x);
        };
        TestScene scene(GEOMETRIC, CARRIER_HZ);
        AddMirror(scene, tip({4, 1, 2}), tip({-1, -0.2, -0.4}), "Single", 0.3)
            ->SetAttribute("Up", VectorValue(tip({0, 0.5, 1})));
        const auto array = MakeRow(2,
                                   0.6,
                                   "IsDualPolarized",
                                   BooleanValue(true),
                                   "DowntiltAngle",
                                   DoubleValue(tipRad));
        AddCellWithArrays(scene, {0, 0, 0}, array, {tip({2, 0, 0}), tip({1, 1, 2})}, array);
        return scene.GetGains()->front();
    };
    for (const double tipRad : {0.7, M_PI / 2})
    {
        PIM_EXPECT_NEAR(pim::RelativeDifference(getGains(tipRad), getGains(0)),
                        0,
                        1e-9,
                        "tipped by " << tipRad);
    }
}

PIM_TEST(g_suite,
         CrossPolarisation,
         "Diffuse rays have the cross-polarisation ratio, and each pair of polarisations fades on "
         "its own")
{
    constexpr size_t USERS = 2000;
    std::vector<Vector> places;
    for (size_t i = 0; i < USERS; ++i)
    {
        const Complex place = 100.0 * pim::Phasor(1.0 * i / USERS);
        places.emplace_back(place.real(), place.imag(), 0);
    }
    TestScene scene(GEOMETRIC,
                    CARRIER_HZ,
                    "RicianFactorDb",
                    DoubleValue(-100),
                    "CrossPolarizationRatioDb",
                    DoubleValue(6));
    AddCellWithArrays(scene, {0, 0, 0}, MakeCross(), places, MakeCross());
    const PimMatrix gains = scene.GetGains()->front();
    const double friis = std::pow(GetFriisAmplitude(100), 2);
    const double powers[4] = {1, std::pow(10, -0.6), std::pow(10, -0.6), 1};
    for (size_t i = 0; i < 4; ++i)
    {
        for (size_t j = 0; j <= i; ++j)
        {
            Complex sum = 0;
            for (size_t user = 0; user < USERS; ++user)
            {
                sum += gains.GetData()[4 * user + i] * std::conj(gains.GetData()[4 * user + j]);
            }
            PIM_EXPECT_NEAR(std::abs(sum) / USERS / friis / std::sqrt(powers[i] * powers[j]),
                            i == j,
                            0.08,
                            "entries " << i << " and " << j);
        }
    }
    PIM_EXPECT_NEAR(GetMeanGainOfArrays(scene, {}) / friis,
                    (1 + powers[1]) / 2,
                    1e-9,
                    "the mean gain");
}

PIM_TEST(
    g_suite,
    Halves,
    "Each polarisation of a dual-polarised mirror has the hops of a mirror with that one alone")
{
    for (const std::string& model : {GEOMETRIC, THREE_GPP})
    {
        const auto getIncident = [&](const char* polarisation, double slantRad) {
            TestScene scene(model, CARRIER_HZ);
            scene.link->SetAttributeFailSafe("RicianFactorDb", DoubleValue(0));
            AddMirror(scene, {40, 10, 6}, {-1, 0, 0}, polarisation, slantRad);
            AddCellWithArrays(scene, {0, 0, 10}, MakeCross(0.5), {{20, 0, 1.5}}, MakeCross());
            return scene.GetHops()->front().h1;
        };
        const PimMatrix dual = getIncident("Dual", 0);
        // An upright mirror's first polarisation is the vertical one.
        const PimMatrix alone[2] = {getIncident("Vertical", 0), getIncident("Single", -M_PI / 2)};
        PimMatrix expected(32, 2);
        for (size_t element = 0; element < 32; ++element)
        {
            std::copy_n(&alone[element % 2](element / 2, 0), 2, &expected(element, 0));
        }
        PIM_EXPECT_NEAR(pim::RelativeDifference(dual, expected), 0, 1e-9, model);
    }
}

PIM_TEST(g_suite,
         TunedMean,
         "The mean gain over a dual-polarised mirror counts its places, and what gets through")
{
    const double crossed = std::pow(10, -0.8);

    struct Case
    {
        double ricianDb;
        double mirrorRad;
        Ptr<PhasedArrayModel> user;
        double expected; //!< Over the plate formula.
    };

    for (const Case& each : {Case{100, 0, MakeRow(1), 1},
                             {100, 0, MakeRow(1, M_PI / 2), 0},
                             {100, M_PI / 4, MakeRow(1, M_PI / 2), 1}, // It turns the wave by 90°.
                             {100, M_PI / 4, MakeCross(), 0.5},
                             {-100, 0, MakeRow(1), (1 + crossed * crossed) / 16}})
    {
        TestScene scene(GEOMETRIC, CARRIER_HZ, "RicianFactorDb", DoubleValue(each.ricianDb));
        const auto mirror = AddMirror(scene, {0, 0, 0}, {1, 0, 0}, "Dual", each.mirrorRad);
        AddCellWithArrays(scene, {3, 0, 0}, MakeRow(1), {{2, 0, 0}}, each.user);
        const double added = GetMeanGainOfArrays(scene, {mirror}) - GetMeanGainOfArrays(scene, {});
        PIM_EXPECT_NEAR(added / std::pow(PLATE / 6, 2), each.expected, 1e-6, "the mirror's part");
    }
}

PIM_TEST(g_suite,
         TilesAndBeams,
         "Each polarisation has its own tiles, and the codebook is orthogonal")
{
    TestScene scene(GEOMETRIC, CARRIER_HZ);
    AddMirror(scene, {0, 0, 0}, {1, 0, 0}, "Dual");
    scene.AddCell({3, 0, 0}, {{2, 0, 0}});
    const pim::MirrorBank bank(scene.mirrors,
                               scene.loss->GetTrueChannel().shared_from_this(),
                               4,
                               false);
    const std::vector<std::vector<uint32_t>> tiles{{0, 2, 8, 10},
                                                   {1, 3, 9, 11},
                                                   {4, 6, 12, 14},
                                                   {5, 7, 13, 15},
                                                   {16, 18, 24, 26},
                                                   {17, 19, 25, 27},
                                                   {20, 22, 28, 30},
                                                   {21, 23, 29, 31}};
    NS_TEST_EXPECT_MSG_EQ((bank.GetGroups() == tiles), true, "tiles of 2 x 2 places");
    for (size_t pair = 0; pair < 1024; ++pair)
    {
        const std::vector<double> a = bank.WithBeam({std::vector<double>(32)}, pair / 32).phasesRad;
        const std::vector<double> b = bank.WithBeam({std::vector<double>(32)}, pair % 32).phasesRad;
        Complex overlap = 0;
        for (size_t element = 0; element < 32; ++element)
        {
            overlap += std::polar(1.0, a[element] - b[element]);
        }
        PIM_EXPECT_NEAR(std::abs(overlap), pair / 32 == pair % 32 ? 32 : 0, 1e-9, "two beams");
    }
}

PIM_TEST(g_suite, Ignored, "A polarisation that a model leaves out gets a warning")
{
    TestScene upright(GEOMETRIC, CARRIER_HZ);
    AddMirror(upright, {0, 0, 0}, {1, 0, 0}, "Dual");
    upright.AddCell({300, 0, 0}, {{200, 0, 0}}, MakeRow(1, 1));
    PIM_EXPECT_WARNING(upright.GetGains(), "counts as vertical");
    PIM_EXPECT_NEAR(std::abs(GetReflection(upright)(0, 0)) * 300 * 200 / PLATE,
                    1,
                    1e-3,
                    "as if vertical");

    TestScene plain(GEOMETRIC,
                    CARRIER_HZ,
                    "RicianFactorDb",
                    DoubleValue(0),
                    "CrossPolarizationRatioDb",
                    DoubleValue(3));
    plain.AddCell({300, 0, 0}, {{200, 0, 0}}, MakeCross());
    PIM_EXPECT_WARNING(plain.GetGains(), "CrossPolarizationRatioDb has no effect");

    for (const auto& [polarisation, warning] : {std::pair{"Dual", "only doubles the elements"},
                                                {"Vertical", "PolarizationSlantRad has no effect"}})
    {
        TestScene iid("PimIidLinkModel", CARRIER_HZ);
        AddMirror(iid, {0, 0, 0}, {1, 0, 0}, polarisation, 1);
        iid.AddCell({}, {{}});
        PIM_EXPECT_WARNING(iid.GetGains(), warning);
    }
}

} // namespace

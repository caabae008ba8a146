// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Real elements and STAR surfaces for the links of stock devices.

#include "pim-test-folder.h"
#include "pim-test-leaks.h"
#include "pim-test-wall.h"

#include "ns3/boolean.h"
#include "ns3/pim-channel-probe.h"
#include "ns3/pim-link-controller.h"

namespace ns3::wall
{

namespace
{

PimTestSuite g_suite("pim-link-surfaces");

struct SurfaceLinks : Scene
{
    SurfaceLinks(const std::string& attribute, const std::string& value)
    {
        Config::SetDefault("ns3::PimLinkController::MaxLossDb", DoubleValue(250));
        CreateObject<Building>()->SetBoundaries({-5, 5, 30, 31, 0, 30});
        mirror->SetAttribute(attribute, StringValue(value));
    }

    void Install(const char* sharing, const std::vector<double>& carriersHz = {CARRIER_HZ})
    {
        pim.InstallLinks(base, users, wall, carriersHz, "Sharing", StringValue(sharing));
        RunFor(MilliSeconds(5));
    }

    /** @return a user's gain now, over that of an ideal mirror of its own on its side */
    double GetGainDb(uint32_t user, double carrierHz = CARRIER_HZ) const
    {
        Vector place = GetPlace(users.Get(user));
        place.y = GetPlace(wall).y - std::abs(place.y - GetPlace(wall).y);
        const PimChannelProbe probe(pim.GetChannel(), base, users.Get(user), {carrierHz});
        return ToDb(std::norm(probe.GetGains()[0](0, 0))) - GetPlateGainDb(place);
    }
};

const Vector IN_FRONT{30, -5, 1.5};
const Vector BEHIND{2, 55, 1.5};

PIM_TEST(g_suite, Star, "Links on both sides of a STAR surface lose what the closed forms say")
{
    for (const auto& [kind, lossDb] :
         {std::pair{"StarIndependent", 3.01}, {"StarCoupled", 3.92}, {"StarSwitched", 6.02}})
    {
        for (const char* sharing : {"Joint", "Turns"})
        {
            SurfaceLinks links("Kind", kind);
            links.AddUser(IN_FRONT);
            links.AddUser(BEHIND);
            links.Install(sharing);
            if (std::string(sharing) == "Joint")
            {
                PIM_EXPECT_NEAR(links.GetGainDb(0), -lossDb, 0.3, kind << " in front");
                PIM_EXPECT_NEAR(links.GetGainDb(1), -lossDb, 0.3, kind << " behind");
                continue;
            }
            std::array<double, 2> bestDb{-INFINITY, -INFINITY};
            for (uint32_t interval = 0; interval < 8; ++interval)
            {
                links.RunFor(MilliSeconds(10));
                bestDb = {std::max(bestDb[0], links.GetGainDb(0)),
                          std::max(bestDb[1], links.GetGainDb(1))};
            }
            PIM_EXPECT_NEAR(std::min(bestDb[0], bestDb[1]), 0, 0.05, kind << " in its turn");
        }
    }
}

PIM_TEST(g_suite, Range, "A limited range costs what rounding to its ends does, for both helpers")
{
    // Wanted phases are uniform. A share span/2π is met, and the rest keep the cosine of their
    // miss.
    const PimTestFolder folder;
    const double spanRad = 1.8;
    const double amplitude = (spanRad + 2 * std::sin(spanRad / 2)) / (2 * M_PI);
    for (const bool isSingle : {false, true})
    {
        SurfaceLinks links(
            "AmplitudeTable",
            folder.Write("range.csv", "phaseRad,amplitude\n0,1\n0.6,1\n1.2,1\n1.8,1\n"));
        links.AddUser({45, 5, 25}); // Far from the specular direction on both axes.
        if (isSingle)
        {
            links.pim.InstallLink(links.base, links.users.Get(0), links.wall, {CARRIER_HZ});
            links.RunFor(MilliSeconds(5));
        }
        else
        {
            links.Install("Joint");
        }
        PIM_EXPECT_NEAR(links.GetGainDb(0), 2 * ToDb(amplitude), 0.3, "InstallLink " << isSingle);
    }
}

PIM_TEST(g_suite, Circuit, "Two carriers get from the circuit what the solver finds for them")
{
    const std::vector<double> carriersHz{0.96 * CARRIER_HZ, 1.04 * CARRIER_HZ};
    SurfaceLinks links("Circuit", "true");
    links.AddUser(IN_FRONT);
    links.Install("Joint", carriersHz);
    const PimChannelProbe probe(links.pim.GetChannel(), links.base, links.users, carriersHz);
    const PimSolution best = PimSolve(probe.GetProblem(links.wall, 1, 1e-25));
    const std::vector<PimMatrix> gains = probe.GetGains();
    NS_TEST_EXPECT_MSG_GT(ToDb(std::norm(gains[0](0, 0) * gains[1](0, 0)) * 1e50) / 2,
                          ToDb(best.sinrs[0][0] * best.sinrs[1][0]) / 2 - 0.1,
                          "the mean in dB");
}

PIM_TEST(g_suite, Refusals, "Active mirrors and two bounces are refused by name")
{
    const IgnoredLeaks leaks;
    {
        SurfaceLinks links("Kind", "Active");
        links.AddUser(IN_FRONT);
        PIM_EXPECT_ERROR(links.Install("Joint"), "active");
    }
    Config::SetDefault("ns3::PimSpectrumLossModel::TwoBounces", BooleanValue(true));
    SurfaceLinks links("Kind", "Passive");
    links.AddUser(IN_FRONT);
    const Ptr<Node> second = pim::MakeNodeAt({40, 25, 6});
    links.pim.InstallMirror(second, "Normal", VectorValue({0, -1, 0}));
    links.pim.InstallLinks(links.base,
                           links.users,
                           NodeContainer(links.wall, second),
                           {CARRIER_HZ});
    PIM_EXPECT_ERROR(links.RunFor(MilliSeconds(5)), "over two mirrors");
}

} // namespace

} // namespace ns3::wall

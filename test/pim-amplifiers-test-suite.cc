// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Active mirrors at the PHY, against the far-field formulas. No controller changes the setting.

#include "pim-test-folder.h"
#include "pim-test-free-space.h"
#include "pim-test-leaks.h"
#include "pim-test-scene.h"

using namespace ns3;
using namespace ns3::freespace;

namespace
{

PimTestSuite g_suite("pim-amplifiers");

constexpr double ELEMENTS = 4;
constexpr double GAIN = 1e8;                   //!< Of power.
constexpr double INPUT_NOISE_W = 10 * NOISE_W; //!< At each amplifier.

/** Cell 0 has a mirror of isotropic elements, 100 m from its base station and 50 m from its user.
 */
struct ActiveScene : FreeSpace
{
    explicit ActiveScene(double budgetDbm, uint32_t antennas = 1)
        : FreeSpace(antennas)
    {
        pim.SetControllerAttribute("MirrorMode", StringValue("Fixed"));
        pim.SetMirrorAttribute("Rows", UintegerValue(ELEMENTS));
        pim.SetMirrorAttribute("Columns", UintegerValue(1));
        pim.SetMirrorAttribute("ElementModel", StringValue("Isotropic"));
        pim.SetMirrorAttribute("Kind", StringValue("Active"));
        pim.SetMirrorAttribute("AmplifierMaxGainDb", DoubleValue(80));
        pim.SetMirrorAttribute("AmplifierNoiseFigureDb", DoubleValue(10));
        pim.SetMirrorAttribute("AmplifierPowerDbm", DoubleValue(budgetDbm));
        mirror = pim.InstallMirror(wall);
        mirror->SetSetting({std::vector(4, 0.0), {}, {}, std::vector(4, std::sqrt(GAIN))});
        mirror->TraceConnectWithoutContext("OutputPowerW", MakeCallback(&ActiveScene::Note, this));
    }

    void Install(const Vector& user = {30, 40, 0})
    {
        cells.push_back(pim.Install(pim::MakeNodeAt({100, 0, 0}), pim::MakeNodeAt(user), wall));
        logs.emplace_back().Listen(cells.back());
    }

    void Note(double /* beforeW */, double outputW)
    {
        peakW = std::max(peakW, outputW);
    }

    /** @return the first block of a cell */
    PimBlock Run(size_t cell, bool uplink)
    {
        Fill(cell, uplink);
        pim::TestScene::RunUntil(MilliSeconds(3));
        return (uplink ? logs[cell].uplink : logs[cell].downlink).at(0);
    }

    Ptr<Node> wall{pim::MakeNodeAt({0, 0, 0})};
    Ptr<PimMirror> mirror;
    double peakW{0};
};

double
GetNoiseAtW(double distanceM, double gain = GAIN)
{
    return ELEMENTS * gain * INPUT_NOISE_W * GetFreeSpaceGain(distanceM);
}

PIM_TEST(g_suite, Noise, "the amplifiers' noise reaches both ends, with one antenna or several")
{
    for (const bool uplink : {false, true})
    {
        for (const uint32_t userAntennas : {1, 2})
        {
            ActiveScene scene(100, 1);
            if (userAntennas > 1) // One above the other, so the mirror reaches them alike.
            {
                scene.pim.SetUserArrayAttribute("NumRows", UintegerValue(userAntennas));
                scene.pim.SetUserArrayAttribute("NumColumns", UintegerValue(1));
            }
            scene.Install();
            const PimBlock block = scene.Run(0, uplink);
            const double expectedW = uplink ? GetNoiseAtW(100) : userAntennas * GetNoiseAtW(50);
            PIM_EXPECT_NEAR(block.ownCellW / expectedW, 1, 1e-3, uplink << ", " << userAntennas);
            PIM_EXPECT_NEAR(block.sinrDb,
                            10 * std::log10(block.signalW / (NOISE_W + expectedW)),
                            0.01,
                            "it is in the SINR");
        }
    }
    // The user is in line with the mirror, so the combiner gathers the noise as it does the signal.
    ActiveScene scene(100, 4);
    scene.Install({50, 0, 0});
    PIM_EXPECT_NEAR(scene.Run(0, true).ownCellW / GetNoiseAtW(100), 4, 0.01, "combined");
}

PIM_TEST(g_suite, OtherCell, "another cell hears the noise, and the signal with its gain")
{
    for (const bool uplink : {false, true})
    {
        ActiveScene scene(100);
        scene.Install();
        scene.Add(pim::MakeNodeAt({60, -80, 0}), pim::MakeNodeAt({120, -160, 0}));
        const PimBlock block = scene.Run(1, uplink);
        PIM_EXPECT_NEAR(block.foreignW / GetNoiseAtW(uplink ? 100 : 200), 1, 1e-3, uplink);
    }
    // Without the gain, the path over the mirror would be left out as too weak.
    ActiveScene scene(100);
    scene.mirror->SetAttribute("AmplifierMaxGainDb", DoubleValue(120));
    scene.mirror->SetSetting({std::vector(4, 0.0), {}, {}, std::vector(4, 1e6)});
    scene.Install();
    scene.Add(pim::MakeNodeAt({-60, -80, 0}), pim::MakeNodeAt({120, -160, 0}));
    scene.Fill(0, false);
    const double bounceW = 1e-3 * 1e12 * 16 * GetFreeSpaceGain(100) * GetFreeSpaceGain(200);
    PIM_EXPECT_NEAR(scene.Run(1, false).foreignW / bounceW, 1, 0.02, "but for the direct path");
}

PIM_TEST(g_suite, Limit, "the output stays within the budget, for signal and noise alike")
{
    // The mirror is in no cell, so no plan knows of its budget.
    const double unlimitedW = ELEMENTS * GAIN * (1e-3 * GetFreeSpaceGain(100) + INPUT_NOISE_W);
    {
        ActiveScene scene(100);
        scene.Add(pim::MakeNodeAt({100, 0, 0}), pim::MakeNodeAt({30, 40, 0}));
        scene.Run(0, false);
        PIM_EXPECT_NEAR(scene.peakW / unlimitedW, 1, 1e-5, "below the budget");
        pim::TestScene::RunUntil(Seconds(1));
        NS_TEST_EXPECT_MSG_EQ(scene.mirror->GetOutputPowerW(), 0, "when all is sent");
    }
    {
        ActiveScene scene(-10);
        scene.Add(pim::MakeNodeAt({100, 0, 0}), pim::MakeNodeAt({30, 40, 0}));
        const double gain = GAIN * 1e-4 / unlimitedW;
        PIM_EXPECT_NEAR(scene.Run(0, false).foreignW / GetNoiseAtW(50, gain), 1, 1e-4, "downlink");
        PIM_EXPECT_NEAR(scene.peakW, 1e-4, 1e-12, "the output");
    }
    // Another cell's user sends at the same instant, and loads the amplifiers as much.
    ActiveScene scene(0);
    scene.Add(pim::MakeNodeAt({100, 0, 0}), pim::MakeNodeAt({30, 40, 0}));
    scene.Add(pim::MakeNodeAt({60, -80, 0}), pim::MakeNodeAt({30, -40, 0}));
    scene.Fill(0, true);
    const PimBlock other = scene.Run(1, true);
    const double gain = 1e-3 / ELEMENTS / (2 * USER_POWER_W * GetFreeSpaceGain(50) + INPUT_NOISE_W);
    const double lengthM = 150 - std::hypot(30, 40);
    const auto bounce =
        std::polar(ELEMENTS * std::sqrt(gain * GetFreeSpaceGain(50) * GetFreeSpaceGain(100)),
                   -2 * M_PI * lengthM * CARRIER_HZ / 299792458);
    const double firstM = 150 - std::hypot(70, 40);
    const auto first =
        bounce * std::polar(1.0, -2 * M_PI * (firstM - lengthM) * CARRIER_HZ / 299792458);
    const double direct = std::sqrt(GetFreeSpaceGain(150 - firstM));
    PIM_EXPECT_NEAR(scene.logs[0].uplink.at(0).signalW / USER_POWER_W / std::norm(direct + first),
                    1,
                    1e-3,
                    "the first signal");
    PIM_EXPECT_NEAR(other.signalW / USER_POWER_W /
                        std::norm(std::sqrt(GetFreeSpaceGain(50)) + bounce),
                    1,
                    1e-3,
                    "the second");
}

PIM_TEST(g_suite, Output, "the output has an array's beam, and does not grow with the subbands")
{
    for (const uint32_t subbands : {1, 4})
    {
        // The user is in line with the mirror, so the beam of four antennas meets both.
        ActiveScene scene(100, 4);
        scene.pim.SetPhyAttribute("Subbands", UintegerValue(subbands));
        scene.Install({50, 0, 0});
        const PimBlock block = scene.Run(0, false);
        const double incidentW = 4e-3 * GetFreeSpaceGain(100);
        PIM_EXPECT_NEAR(scene.peakW / (ELEMENTS * GAIN * (incidentW + INPUT_NOISE_W)),
                        1,
                        1e-3,
                        subbands);
        PIM_EXPECT_NEAR(block.ownCellW / GetNoiseAtW(50), 1, 1e-3, "its noise, " << subbands);
    }
}

PIM_TEST(g_suite, Changes, "after a change of hardware, both cells hear a mirror that began so")
{
    const pim::CapturedWarnings warnings;
    for (const auto& change : {std::pair("AmplifierNoiseFigureDb", "20"),
                               {"AmplifierPowerDbm", "-10"},
                               {"AmplifierMaxGainDb", "70"},
                               {"Circuit", "true"},
                               {"Kind", "StarCoupled"},
                               {"Enabled", "false"}})
    {
        const auto run = [&change](bool isLate) {
            ActiveScene scene(100);
            const auto apply = [&] {
                scene.mirror->SetAttribute(change.first, StringValue(change.second));
            };
            scene.mirror->SetAttribute("WhenOff", StringValue("Plate"));
            scene.Install();
            scene.Add(pim::MakeNodeAt({60, -80, 0}), pim::MakeNodeAt({59, -79, 0}));
            if (!isLate)
            {
                apply();
            }
            for (const int endMs : {500, 1000})
            {
                scene.Fill(0, false);
                scene.Fill(1, false);
                scene.logs[0].downlink.clear();
                scene.logs[1].downlink.clear();
                pim::TestScene::RunUntil(MilliSeconds(endMs));
                apply();
            }
            return std::array{scene.logs[0].downlink.at(0), scene.logs[1].downlink.at(0)};
        };
        const auto early = run(false);
        const auto late = run(true);
        for (size_t cell = 0; cell < 2; ++cell)
        {
            PIM_EXPECT_NEAR(late[cell].sinrDb, early[cell].sinrDb, 1e-6, change.first << cell);
        }
    }
}

PIM_TEST(g_suite, Refusals, "what cannot carry the noise refuses an active mirror")
{
    const IgnoredLeaks leaks;
    const PimTestFolder folder;
    ActiveScene scene(0);
    scene.Install();
    PIM_EXPECT_ERROR(scene.pim.EnableExport(folder.GetPath("a.csv"), scene.cells[0].Get(0)),
                     "An export cannot be used with the active mirror");
    AddAnalyzer(pim::MakeNodeAt({5, 5, 0}), scene.pim.GetChannel());
    PIM_EXPECT_ERROR(scene.Run(0, false), "A stock PHY cannot be used with the active mirror");
    scene.mirror->SetAttribute("Kind", StringValue("StarCoupled"));
    PIM_EXPECT_ERROR(scene.pim.EnableExport(folder.GetPath("a.csv"), scene.cells[0].Get(0)),
                     "the two sides of a STAR mirror");
}

} // namespace

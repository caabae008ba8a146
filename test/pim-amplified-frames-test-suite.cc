// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// A frame's plan with an active mirror, and what the kinds of mirror draw.

#include "pim-test-cell.h"
#include "pim-test-road.h"
#include "pim-test-scene.h"

#include "ns3/basic-energy-source-helper.h"

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-amplified-frames");

constexpr double NOISE_W =
    1.380649e-23 * 290 * TestCell::BANDWIDTH_HZ; //!< Of all receivers and amplifiers.
constexpr double SNR = 100;                      //!< Of a TestCell.
constexpr double GAIN = 3;

/** A cell whose active mirror keeps the phases 0 and one gain. */
struct AmplifiedCell : public TestCell
{
    /** @param budget over the noise */
    AmplifiedCell(const PimHops& hops, double budget, uint32_t userAntennas = 1)
        : TestCell(hops, userAntennas)
    {
        pim.SetMirrorAttribute("Kind", StringValue("Active"));
        pim.SetMirrorAttribute("AmplifierPowerDbm",
                               DoubleValue(10 * std::log10(budget * NOISE_W) + 30));
        pim.SetControllerAttribute("MirrorMode", StringValue("Fixed"));
    }

    /** @return the transport blocks of saturated users */
    const std::vector<PimBlock>& Send(bool uplink)
    {
        Install();
        PimSetting setting{std::vector<double>(GetMirror()->GetElementCount())};
        setting.gains.assign(setting.phasesRad.size(), GAIN);
        GetMirror()->SetSetting(setting);
        road::Watch<double, double>(GetMirror(), "OutputPowerW", [this](double, double outputW) {
            output = outputW > 0 ? outputW / NOISE_W : output;
        });
        road::Repeat(MilliSeconds(1), MilliSeconds(5), [this, uplink] {
            for (uint32_t user = 0; user < users.GetN(); ++user)
            {
                const auto from = DynamicCast<PimNetDevice>(devices.Get(uplink ? user + 1 : 0));
                while (!from->GetQueue()->IsFull(uplink ? 0 : user))
                {
                    from->Send(Create<Packet>(1400),
                               devices.Get(uplink ? 0 : user + 1)->GetAddress(),
                               road::PROTOCOL);
                }
            }
        });
        PimTraffic::Run(MilliSeconds(5));
        return uplink ? blocks.uplink : blocks.downlink;
    }

    const pim::CapturedWarnings warnings; //!< Of the scale of powers without geometry.
    double output{0};                     //!< The last, over the noise.
};

/** @return one element between one antenna and one user, with hops of 0.5 and 2 */
PimHops
MakeOneElement(size_t antennas = 1)
{
    PimHops hops{PimMatrix(1, antennas), PimMatrix(1, 1), PimMatrix(1, antennas)};
    hops.h1(0, 0) = 0.5;
    hops.h2(0, 0) = 2;
    return hops;
}

PIM_TEST(g_suite, OneElement, "the noise and the budget meet opposite hops in the two directions")
{
    for (const double budget : {1e6, 100.0})
    {
        for (const bool uplink : {false, true})
        {
            const double in = GAIN * GAIN * (uplink ? 4 : 0.25);
            const double out = GAIN * GAIN * (uplink ? 0.25 : 4);
            const double sent = std::min(SNR, (budget - GAIN * GAIN) / in);
            AmplifiedCell cell(MakeOneElement(), budget);
            const PimBlock& block = cell.Send(uplink).at(3);
            const double sinrDb = 10 * std::log10(sent * GAIN * GAIN / (1 + out));
            PIM_EXPECT_NEAR(block.predictedSinrDb, sinrDb, 1e-3, budget << " " << uplink);
            PIM_EXPECT_NEAR(block.sinrDb, sinrDb, 1e-3, budget << " " << uplink);
            NS_TEST_EXPECT_MSG_EQ(block.lost, false, budget << " " << uplink);
        }
    }
}

PIM_TEST(g_suite, NoiseTakesBudget, "gains that leave nothing for the signal bring a warning")
{
    for (const double budget : {GAIN * GAIN / 2, GAIN * GAIN * 2})
    {
        AmplifiedCell cell(MakeOneElement(), budget);
        cell.Send(false);
        NS_TEST_EXPECT_MSG_EQ(cell.warnings.Has("own noise"), (budget < GAIN * GAIN), budget);
    }
}

PIM_TEST(g_suite, TurnsAway, "power that the mirror cannot take goes to the direct path")
{
    PimHops hops = MakeOneElement(2);
    hops.hd(0, 1) = {0, 1};
    AmplifiedCell cell(hops, 100);
    const double toMirror = (100 - GAIN * GAIN) / (GAIN * GAIN * 0.25);
    const double amplitude = GAIN * std::sqrt(toMirror) + std::sqrt(SNR - toMirror);
    PIM_EXPECT_NEAR(cell.Send(false).at(3).sinrDb,
                    10 * std::log10(amplitude * amplitude / (1 + 4 * GAIN * GAIN)),
                    0.01,
                    "");
}

PIM_TEST(g_suite,
         TopMcs,
         "a user keeps the fastest MCS if the direct path can make up for the budget")
{
    for (const double budget : {30.0, 60.0, 85.0})
    {
        PimHops hops = MakeOneElement(2);
        hops.h1(0, 0) = 5;
        hops.hd(0, 1) = 100;
        AmplifiedCell cell(hops, budget);
        cell.pim.SetRateModel("ns3::PimMcsRateModel");
        cell.pim.SetPhyAttribute("SnrDb", DoubleValue(40));
        const PimBlock& block = cell.Send(false).at(3);
        PIM_EXPECT_NEAR(block.format.rate, 10 * 948 / 1024.0, 1e-9, budget);
        PIM_EXPECT_NEAR(cell.output / budget, 1, 0.01, budget);
    }
}

PIM_TEST(g_suite, ManyUsers, "any plan's SINRs come true, so the mirror never had to back off")
{
    for (int variant = 0; variant < 16; ++variant)
    {
        const bool uplink = (variant & 1) != 0;
        const uint32_t userAntennas = (variant & 2) != 0 ? 2 : 1;
        const double budget = (variant & 4) != 0 ? 2000 : 1e9;
        PimHops hops = DrawHops(2 * userAntennas, 4, 8);
        hops.hd = DrawMatrix(2 * userAntennas, 4, 903);
        AmplifiedCell cell(hops, budget, userAntennas);
        if ((variant & 8) != 0)
        {
            cell.pim.SetScheduler("ns3::PimProportionalFairScheduler");
            cell.pim.SetControllerAttribute("Precoder", StringValue("Wmmse"));
        }
        const std::vector<PimBlock>& blocks = cell.Send(uplink);
        NS_TEST_ASSERT_MSG_GT(blocks.size(), 3, variant);
        for (const PimBlock& block : blocks)
        {
            // A user's own combiners can do a little better than those that the plan assumed.
            PIM_EXPECT_NEAR(block.sinrDb,
                            block.predictedSinrDb,
                            userAntennas > 1 && !uplink ? 1 : 1e-4,
                            variant);
            NS_TEST_EXPECT_MSG_EQ(block.lost, false, variant);
        }
        NS_TEST_EXPECT_MSG_EQ((cell.output > 0.9 * budget), (budget < 1e9), variant);
    }
}

/** @return a new energy model for a cell's mirror */
Ptr<Object>
Meter(TestCell& cell, double elementW)
{
    BasicEnergySourceHelper mains;
    return cell.pim.InstallEnergyModel(mains.Install(cell.mirrors.Get(0)).Get(0),
                                       "ElementPowerW",
                                       DoubleValue(elementW));
}

double
GetJoules(Ptr<Object> model)
{
    DoubleValue joules;
    model->GetAttribute("TotalEnergyJ", joules);
    return joules.Get();
}

PIM_TEST(g_suite, StaticPowers, "each kind of mirror draws its own power, and a plate none")
{
    for (const auto& [kind, extraW] :
         {std::pair{"Passive", 0.0}, {"StarCoupled", 0.02}, {"Active", 0.03}})
    {
        TestCell cell(DrawHops(1, 1, 8));
        cell.pim.SetMirrorAttribute("Kind", StringValue(kind));
        cell.pim.SetMirrorAttribute("WhenOff", StringValue("Plate"));
        cell.Install();
        const Ptr<Object> model = Meter(cell, 0.001);
        if (extraW > 0)
        {
            model->SetAttribute(cell.GetMirror()->IsStar() ? "StarExtraPowerW"
                                                           : "ActiveExtraPowerW",
                                DoubleValue(extraW));
        }
        Simulator::Schedule(Seconds(1), [&cell] { cell.GetMirror()->SetEnabled(false); });
        PimTraffic::Run(Seconds(3));
        PIM_EXPECT_NEAR(GetJoules(model), 8 * (0.001 + extraW), 1e-9, kind);
    }
}

PIM_TEST(g_suite, OutputPower, "amplifiers draw what they give out, over their efficiency")
{
    AmplifiedCell cell(MakeOneElement(), 1e6);
    cell.pim.SetMirrorAttribute("AmplifierEfficiency", DoubleValue(0.2));
    Ptr<Object> model;
    Simulator::ScheduleNow([&] {
        model = Meter(cell, 0);
        model->SetAttribute("ActiveExtraPowerW", DoubleValue(0));
    });
    cell.Send(false);
    const double outputW = GAIN * GAIN * (0.25 * SNR + 1) * NOISE_W;
    PIM_EXPECT_NEAR(GetJoules(model) / (0.005 * outputW / 0.2), 1, 1e-3, "");
}

} // namespace

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The controller's objectives with packets, as the sinks and the energy models see them.

#include "pim-test-cell.h"
#include "pim-test-leaks.h"
#include "pim-test-loaded-cell.h"
#include "pim-test-printed.h"
#include "pim-test-road.h"

#include "ns3/pim-mcs-rate-model.h"

#include <numeric>

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-objectives");

constexpr auto SHANNON = "ns3::PimShannonRateModel";
constexpr auto MCS = "ns3::PimMcsRateModel";

double
ToDb(double ratio)
{
    return 10 * std::log10(ratio);
}

/** @return the direct paths of users who all hear the one antenna, with these power gains */
PimHops
MakeSharedHops(const std::vector<double>& gains)
{
    PimMatrix direct(gains.size(), 1);
    for (size_t user = 0; user < gains.size(); ++user)
    {
        direct(user, 0) = std::sqrt(gains[user]);
    }
    return {{}, {}, direct};
}

/** A cell that may send 1 W against a noise of −94 dBm, with an energy model on every node. */
struct MeteredCell : public TestCell
{
    static constexpr double BAND_HZ = 1e7;
    static constexpr double NOISE_W = 3.981071705534972e-13;

    /** @param unit the power gain that an amplitude of 1 in the direct path stands for */
    MeteredCell(PimHops hops, const char* objective, double unit = NOISE_W)
        : TestCell(Scale(std::move(hops), std::sqrt(unit)))
    {
        pim.SetPhyAttribute("Bandwidth", DoubleValue(BAND_HZ));
        pim.SetPhyAttribute("UserNoiseFigureDb",
                            DoubleValue(ToDb(NOISE_W / (1.380649e-23 * 290 * BAND_HZ))));
        pim.SetPhyAttribute("SnrDb", DoubleValue(124));
        pim.SetControllerAttribute("Objective", StringValue(objective));
    }

    static PimHops Scale(PimHops hops, double factor)
    {
        for (size_t i = 0; i < hops.hd.GetRows() * hops.hd.GetColumns(); ++i)
        {
            hops.hd.GetData()[i] *= factor;
        }
        return hops;
    }

    /** Lets the channel go through these hops in a circle, with so many steps in all. */
    void Play(const std::vector<PimHops>& hops, Time step, size_t steps)
    {
        auto channels = std::make_shared<pim::ChannelSet>();
        for (size_t i = 0; i < steps; ++i)
        {
            channels->drops.push_back({Scale(hops[i % hops.size()], std::sqrt(NOISE_W))});
        }
        const auto model = CreateObject<PimFileLinkModel>();
        model->SetAttribute("TimeSeries", BooleanValue(true));
        model->SetAttribute("CoherenceTime", TimeValue(step));
        model->SetChannels(channels);
        pim.SetLinkModel(model);
    }

    void Measure(Time duration, double loadBps = 0)
    {
        if (!controller)
        {
            Install();
        }
        BasicEnergySourceHelper mains;
        mains.Set("BasicEnergySourceInitialEnergyJ", DoubleValue(1e9));
        std::vector<Ptr<Object>> models;
        const NodeContainer nodes(NodeContainer(baseStation), users, mirrors);
        for (auto node = nodes.Begin(); node != nodes.End(); ++node)
        {
            models.push_back(pim.InstallEnergyModel(mains.Install(*node).Get(0)));
        }
        models.front()->SetAttribute("AmplifierEfficiency", DoubleValue(amplifierEfficiency));
        const double seconds = duration.GetSeconds();
        for (const PimFlowStats& flow : Run(duration, false, loadBps))
        {
            rates.push_back(flow.payloadBits / PAYLOAD_SHARE / seconds / BAND_HZ);
        }
        for (const Ptr<Object>& model : models)
        {
            DoubleValue joules;
            model->GetAttribute("TotalEnergyJ", joules);
            consumedW += joules.Get() / seconds;
            sentW = model == models.front() ? (consumedW - 0.1) * amplifierEfficiency : sentW;
        }
    }

    double GetRatePerW() const
    {
        return std::accumulate(rates.begin(), rates.end(), 0.0) / consumedW;
    }

    const pim::CapturedWarnings warnings;
    double amplifierEfficiency{0.5};
    std::vector<double> rates; //!< At the sinks, with the packets' headers, in bit/s/Hz.
    double sentW{0};
    double consumedW{0};
};

/** Two users of two antennas. Zero forcing costs them (1 + 0.6²)/400 and 1/100 W for an SINR of 1.
 */
PimHops
MakePairHops()
{
    PimMatrix direct(2, 2);
    direct(0, 0) = 20;
    direct(1, 0) = {0, 6};
    direct(1, 1) = 10;
    return {{}, {}, direct};
}

constexpr std::array<double, 2> PAIR_COSTS_W{1.36 / 400, 1.0 / 100};

/** @return the hops of Björnson, Özdogan and Larsson, with the user at (x, 10) */
PimHops
MakeBjornsonHops(double x, size_t elements)
{
    const auto getHop = [](double distanceM, double gainsDb) {
        return std::pow(10, (gainsDb - 28 - 20 * std::log10(3) - 22 * std::log10(distanceM)) / 20);
    };
    const double directDb = 5 - 22.7 - 26 * std::log10(3) - 36.7 * std::log10(std::hypot(x, 10));
    PimHops hops = MakeSharedHops({std::pow(10, directDb / 10)});
    if (elements > 0)
    {
        hops.h1 = PimMatrix(elements, 1);
        hops.h2 = PimMatrix(1, elements);
    }
    for (size_t element = 0; element < elements; ++element)
    {
        hops.h1(element, 0) = std::polar(getHop(80, 10), 1.0 * element);
        hops.h2(0, element) =
            std::polar(getHop(std::hypot(80 - x, 10), 5), 0.1 * element * element);
    }
    return hops;
}

PIM_TEST(g_suite, BjornsonPowers, "the least powers of Bjornson, Ozdogan and Larsson")
{
    for (const auto& [elements, powerDbm] :
         {std::pair{0, 17.833}, {25, 9.536}, {50, 5.371}, {100, 0.452}, {150, -2.669}})
    {
        MeteredCell cell(MakeBjornsonHops(80, elements), "MinPower", 1);
        cell.pim.SetControllerAttribute("MinRate", DoubleValue(4));
        cell.Measure(MilliSeconds(200));
        PIM_EXPECT_NEAR(ToDb(cell.sentW) + 30, powerDbm, 0.05, elements << " elements");
        PIM_EXPECT_NEAR(cell.rates[0], 4, 0.03, elements << " elements");
        NS_TEST_EXPECT_MSG_EQ(cell.controller->GetOutageCount(), 0, elements << " elements");
    }
}

PIM_TEST(g_suite, BjornsonBitsPerJoule, "their bits for each joule, alone and with the best mirror")
{
    for (const auto& [elements, mbitPerJ] : {std::pair{0, 54.22}, {46, 128.70}})
    {
        MeteredCell cell(MakeBjornsonHops(70, elements), "MinPower", 1);
        cell.pim.SetControllerAttribute("MinRate", DoubleValue(8));
        cell.Measure(MilliSeconds(200));
        PIM_EXPECT_NEAR(ToDb(10 * cell.GetRatePerW() / mbitPerJ), 0, 0.05, elements << " elements");
    }
}

PIM_TEST(g_suite,
         LeastPowerTogether,
         "users that zero forcing separates cost the sum of SINR times cost")
{
    MeteredCell cell(MakePairHops(), "MinPower");
    cell.pim.SetControllerAttribute("MinRates", StringValue("5,3"));
    cell.Measure(Seconds(1));
    PIM_EXPECT_NEAR(ToDb(cell.sentW / (31 * PAIR_COSTS_W[0] + 7 * PAIR_COSTS_W[1])), 0, 0.05, "");
    PIM_EXPECT_NEAR(cell.rates[0], 5, 0.03, "");
    PIM_EXPECT_NEAR(cell.rates[1], 3, 0.03, "");
}

PIM_TEST(g_suite,
         LeastPowerInTurns,
         "users of one antenna share the time as an exhaustive search does")
{
    for (const auto& [first, second] : {std::pair{2.0, 2.0}, {4.0, 0.3}})
    {
        double leastW = INFINITY;
        for (double share = 0.02; share < 0.99; share += 0.001)
        {
            leastW = std::min(leastW,
                              share * (std::exp2(first / share) - 1) / 100 +
                                  (1 - share) * (std::exp2(second / (1 - share)) - 1) / 1e4);
        }
        MeteredCell cell(MakeSharedHops({100, 1e4}), "MinPower");
        cell.Install();
        cell.controller->SetMinRates({first, second});
        cell.Measure(Seconds(1));
        PIM_EXPECT_NEAR(ToDb(cell.sentW / leastW), 0, 0.1, first);
        PIM_EXPECT_NEAR(cell.rates[0], first, 0.03, first);
        PIM_EXPECT_NEAR(cell.rates[1], second, 0.03, first);
        NS_TEST_EXPECT_MSG_EQ(cell.controller->GetOutageCount(), 0, first);
    }
}

PIM_TEST(g_suite, LeastPowerWithMcs, "a rate between two MCSs costs what a mix of those two does")
{
    const auto model = CreateObject<PimMcsRateModel>();
    // The MCSs of table 4 on each side of the rate. The slowest has silence below it.
    for (const auto& [rate, below, above] : {std::tuple{4.0, 6 * 666 / 1024.0, 6 * 719 / 1024.0},
                                             {0.6, 2 * 193 / 1024.0, 2 * 449 / 1024.0},
                                             {0.1, 0.0, 2 * 120 / 1024.0}})
    {
        const auto getNet = [](double mcs) {
            return std::max(mcs - 32 / 1e4, 0.0);
        }; // Less the header.
        const double share = (rate - getNet(below)) / (getNet(above) - getNet(below));
        const double sinr = share * model->GetSufficientSinr(above, 1e4) +
                            (below > 0 ? (1 - share) * model->GetSufficientSinr(below, 1e4) : 0);
        MeteredCell cell(MakeSharedHops({1000}), "MinPower");
        cell.pim.SetRateModel(MCS);
        cell.pim.SetControllerAttribute("MinRate", DoubleValue(rate));
        cell.Measure(Seconds(1));
        PIM_EXPECT_NEAR(cell.rates[0] / rate, 1, 0.02, rate);
        PIM_EXPECT_NEAR(ToDb(cell.sentW * 1000 / sinr), 0, 0.15, rate);
    }
}

PIM_TEST(g_suite,
         TargetTooHigh,
         "a rate that cannot be met is reported, and the others keep theirs")
{
    MeteredCell cell(MakeSharedHops({3, 1e4}), "MinPower");
    cell.pim.SetControllerAttribute("MinRate", DoubleValue(3));
    cell.Install();
    std::array<int, 2> outages{};
    road::Watch<uint32_t>(cell.controller, "Outage", [&](uint32_t user) { ++outages[user]; });
    cell.Measure(MilliSeconds(500));
    NS_TEST_EXPECT_MSG_GT(outages[0], 490, "");
    NS_TEST_EXPECT_MSG_EQ(outages[1], 0, "");
    NS_TEST_EXPECT_MSG_GT(cell.rates[0], 0.9, "half of the time at log2(1 + 3)");
    PIM_EXPECT_NEAR(cell.rates[1], 3, 0.06, "");
    NS_TEST_EXPECT_MSG_EQ(cell.warnings.Has("MinPower cannot give user 0"), true, "");
}

PIM_TEST(g_suite, TargetsTooHighTogether, "rates that fit only one at a time fall short alike")
{
    MeteredCell cell(MakeSharedHops({15, 15}), "MinPower");
    cell.pim.SetControllerAttribute("MinRate", DoubleValue(2.5));
    cell.Measure(MilliSeconds(500));
    PIM_EXPECT_NEAR(cell.rates[0], 2, 0.05, "");
    PIM_EXPECT_NEAR(cell.rates[1], 2, 0.05, "");
    NS_TEST_EXPECT_MSG_GT(cell.controller->GetOutageShare(), 0.9, "");
    NS_TEST_EXPECT_MSG_EQ(cell.warnings.Has("MinPower cannot give user"), true, "");
}

PIM_TEST(g_suite,
         MaxMinTogether,
         "users that zero forcing separates get the power over the sum of costs")
{
    MeteredCell cell(MakePairHops(), "MaxMin");
    cell.Measure(MilliSeconds(500));
    const double rate = std::log2(1 + 1 / (PAIR_COSTS_W[0] + PAIR_COSTS_W[1]));
    PIM_EXPECT_NEAR(cell.rates[0], rate, 0.01 * rate, "");
    PIM_EXPECT_NEAR(cell.rates[1], rate, 0.01 * rate, "");
}

PIM_TEST(g_suite,
         MaxMinInTurns,
         "more users than antennas get rates by their weights, beside one out of reach")
{
    MeteredCell cell(MakeSharedHops({3, 255, 4095, 1e-9}), "MaxMin");
    cell.pim.SetControllerAttribute("Weights", StringValue("1,1,2,1"));
    cell.Measure(Seconds(1));
    const double rate = 1 / (1.0 / 2 + 1.0 / 8 + 2.0 / 12);
    for (size_t user = 0; user < 3; ++user)
    {
        PIM_EXPECT_NEAR(cell.rates[user] / (user == 2 ? 2 : 1), rate, 0.02 * rate, user);
    }
}

PIM_TEST(g_suite, MaxMinFading, "users in Rayleigh fading are served when their channel is best")
{
    // By symmetry, the optimum serves the strongest of the four. Level leads would give a third.
    double rate = 0;
    for (double gain = 0.005; gain < 20; gain += 0.01)
    {
        rate += std::log2(1 + gain) * std::pow(-std::expm1(-gain), 3) * std::exp(-gain) * 0.01;
    }
    TestCell cell(4, 1, 0);
    cell.pim.SetPhyAttribute("SnrDb", DoubleValue(0));
    cell.pim.SetControllerAttribute("Objective", StringValue("MaxMin"));
    cell.Run(Seconds(5));
    for (uint32_t user = 0; user < 4; ++user)
    {
        PIM_EXPECT_NEAR(cell.GetRate(user) / rate, 1, 0.2, user);
    }
}

PIM_TEST(g_suite, MaxMinLongFade, "a fade that outlasts the averaging window is not waited out")
{
    MeteredCell cell(MakeSharedHops({255, 255}), "MaxMin");
    cell.Play({MakeSharedHops({255, 255}), MakeSharedHops({255, 3})}, MilliSeconds(400), 2);
    cell.pim.SetControllerAttribute("TuningInterval", TimeValue(MilliSeconds(100)));
    cell.Measure(MilliSeconds(800));
    const double rate = (1 / (1.0 / 8 + 1.0 / 8) + 1 / (1.0 / 8 + 1.0 / 2)) / 2;
    PIM_EXPECT_NEAR(cell.rates[0] / rate, 1, 0.03, "");
    PIM_EXPECT_NEAR(cell.rates[1] / rate, 1, 0.03, "");
}

/** @return three blocked users who must take turns of the mirror, and one out of reach */
LoadedCell
MakeBlockedCell(const char* objective, const char* rateModel, double minRate = 0)
{
    LoadedCell cell;
    cell.users = {{{40, 20, 1.5}, true},
                  {{62, 30, 1.5}, true},
                  {{95, 0, 1.5}, true},
                  {{0, 1e6, 1.5}, true}};
    cell.blockageDb = 100;
    cell.rateModel = rateModel;
    cell.duration = Seconds(1);
    cell.configure = [=](PimHelper& pim) {
        pim.SetControllerAttribute("Objective", StringValue(objective));
        pim.SetControllerAttribute("MinRate", DoubleValue(minRate));
    };
    return cell;
}

/** @return what each user within reach gets alone, in bit/s/Hz */
std::vector<double>
GetRatesAlone(const char* rateModel)
{
    std::vector<double> rates;
    for (size_t user = 0; user < 3; ++user)
    {
        LoadedCell alone = MakeBlockedCell("SumRate", rateModel).WithOnly(user);
        alone.duration = MilliSeconds(200);
        rates.push_back(alone.Run().throughputsBps[user] / LoadedCell::BANDWIDTH_HZ * 200 / 199);
    }
    return rates;
}

PIM_TEST(g_suite, MaxMinBlocked, "blocked users share the mirror so that they get the same")
{
    const pim::CapturedWarnings warnings;
    for (const char* rateModel : {SHANNON, MCS})
    {
        double slowness = 0;
        for (const double rate : GetRatesAlone(rateModel))
        {
            slowness += 1 / rate;
        }
        const auto throughputsBps = MakeBlockedCell("MaxMin", rateModel).Run().throughputsBps;
        for (size_t user = 0; user < 3; ++user)
        {
            PIM_EXPECT_NEAR(throughputsBps[user] / LoadedCell::BANDWIDTH_HZ * slowness,
                            1,
                            0.04,
                            rateModel << user);
        }
    }
}

PIM_TEST(g_suite, LeastPowerBlocked, "blocked users share the mirror as an exhaustive search does")
{
    const pim::CapturedWarnings warnings;
    const std::vector<double> alone = GetRatesAlone(SHANNON); // With 10 mW.
    double leastW = INFINITY;
    for (int i = 0; i < 100 * 100; ++i)
    {
        const std::array<int, 3> percents{i / 100, i % 100, 100 - i / 100 - i % 100};
        double meanW = 0;
        for (size_t user = 0; user < 3; ++user)
        {
            const double share = percents[user] / 100.0;
            meanW += share > 0
                         ? share * 0.01 * (std::exp2(1 / share) - 1) / (std::exp2(alone[user]) - 1)
                         : INFINITY;
        }
        leastW = std::min(leastW, meanW);
    }
    const LoadedCell::Result result = MakeBlockedCell("MinPower", SHANNON, 1).Run();
    PIM_EXPECT_NEAR(ToDb((result.baseStationJ - 0.1) / 2 / leastW), 0, 0.2, "");
    for (size_t user = 0; user < 3; ++user)
    {
        PIM_EXPECT_NEAR(result.throughputsBps[user] / LoadedCell::BANDWIDTH_HZ, 1, 0.03, user);
    }
}

PIM_TEST(g_suite,
         LeastPowerSteadyLoad,
         "users who offer their rate or less miss nothing, and cost no more")
{
    const pim::CapturedWarnings warnings;
    const double saturatedJ = MakeBlockedCell("MinPower", SHANNON, 1).Run().baseStationJ - 0.1;
    for (const double load : {0.98, 0.4})
    {
        LoadedCell cell = MakeBlockedCell("MinPower", SHANNON, 1);
        cell.users.pop_back();
        for (LoadedCell::User& user : cell.users)
        {
            user.loadBps = load * LoadedCell::BANDWIDTH_HZ;
        }
        int outages = 0;
        cell.observe = [&outages](const NetDeviceContainer& devices) {
            road::Watch<uint32_t>(DynamicCast<PimNetDevice>(devices.Get(0))->GetController(),
                                  "Outage",
                                  [&outages](uint32_t) { ++outages; });
        };
        const LoadedCell::Result result = cell.Run();
        NS_TEST_EXPECT_MSG_LT((result.baseStationJ - 0.1) / saturatedJ, 1.15 * load, load);
        NS_TEST_EXPECT_MSG_EQ(outages, 0, load);
        for (const double throughputBps : result.throughputsBps)
        {
            NS_TEST_EXPECT_MSG_GT(throughputBps / LoadedCell::BANDWIDTH_HZ, 0.95 * load, load);
        }
    }
}

PIM_TEST(g_suite, Efficiency, "the energy models measure the efficiency of an exhaustive search")
{
    for (const double amplifierEfficiency : {0.5, 0.1})
    {
        double best = 0;
        double bestW = 0;
        for (int i = 0; i < 300 * 300; ++i)
        {
            const std::div_t steps = std::div(i, 300);
            const double firstCostW =
                steps.rem > 0 ? PAIR_COSTS_W[0] : 1.0 / 400; // Alone, no null.
            const double sentW = (steps.quot + steps.rem) * 5e-4;
            const double ratePerW = (std::log2(1 + steps.quot * 5e-4 / firstCostW) +
                                     std::log2(1 + steps.rem * 5e-4 / PAIR_COSTS_W[1])) /
                                    (sentW / amplifierEfficiency + 0.3);
            bestW = ratePerW > best ? sentW : bestW;
            best = std::max(best, ratePerW);
        }
        MeteredCell cell(MakePairHops(), "Efficiency");
        cell.amplifierEfficiency = amplifierEfficiency;
        cell.Measure(MilliSeconds(500));
        PIM_EXPECT_NEAR(cell.GetRatePerW() / best, 1, 0.01, amplifierEfficiency);
        PIM_EXPECT_NEAR(cell.sentW / bestW, 1, 0.03, amplifierEfficiency);
        NS_TEST_EXPECT_MSG_EQ(cell.warnings.Has("unserved"),
                              (amplifierEfficiency < 0.5),
                              amplifierEfficiency);
    }
}

PIM_TEST(g_suite, EfficiencyWithMirror, "the mirror's elements count, and so do the MCS's steps")
{
    const PimHops hops = MakeBjornsonHops(70, 46);
    const double snrPerW =
        std::pow(std::abs(hops.hd(0, 0)) + 46 * std::abs(hops.h1(0, 0) * hops.h2(0, 0)), 2) /
        MeteredCell::NOISE_W;
    for (const char* name : {SHANNON, MCS})
    {
        const auto model = ObjectFactory(name).Create<PimRateModel>();
        double best = 0;
        for (double sentW = 1e-3; sentW < 1; sentW *= 1.002)
        {
            const PimFormat format = model->SelectFormat({sentW * snrPerW}, 1e4);
            const double rate =
                format.rate * (1 - model->GetErrorProbability(format, {sentW * snrPerW}, 1e4));
            best = std::max(best, rate / (2 * sentW + 0.2 + 46 * 0.005));
        }
        MeteredCell cell(hops, "Efficiency", 1);
        cell.pim.SetRateModel(name);
        cell.Measure(MilliSeconds(400));
        PIM_EXPECT_NEAR(cell.GetRatePerW() / best, 1, 0.01, name);
    }
}

PIM_TEST(g_suite,
         EfficiencyStarves,
         "a user that is not worth its power is named, or gets its minimum")
{
    for (const double minRate : {0.0, 0.5})
    {
        MeteredCell cell(MakeSharedHops({1e4, 30}), "Efficiency");
        cell.pim.SetControllerAttribute("MinRate", DoubleValue(minRate));
        cell.Measure(Seconds(1));
        PIM_EXPECT_NEAR(cell.rates[1], 1.02 * minRate, 0.03, minRate);
        NS_TEST_EXPECT_MSG_EQ(cell.warnings.Has("leaves user 1"), (minRate == 0), minRate);
    }
}

PIM_TEST(g_suite, EfficiencyFading, "power follows the fading as water-filling over time does")
{
    // A mean SNR of 0 dB for a radiated power that costs as much as the two devices' 0.2 W.
    constexpr double snrPerW = 10;
    std::vector<PimHops> fades;
    std::vector<double> snrsPerW;
    for (int i = 0; i < 10; ++i)
    {
        snrsPerW.push_back(-snrPerW * std::log((i * 3 % 10 + 0.5) / 10));
        fades.push_back(MakeSharedHops({snrsPerW.back()}));
    }
    double best = 0;
    for (double levelW = 0.01; levelW < 1; levelW *= 1.01)
    {
        double rate = 0;
        double consumedW = 0;
        for (const double snr : snrsPerW)
        {
            rate += std::log2(std::max(levelW * snr, 1.0));
            consumedW += 0.2 + 2 * std::max(levelW - 1 / snr, 0.0);
        }
        best = std::max(best, rate / consumedW);
    }
    MeteredCell cell(fades.front(), "Efficiency");
    cell.Play(fades, MilliSeconds(10), 200);
    cell.Measure(Seconds(2));
    PIM_EXPECT_NEAR(cell.GetRatePerW() / best, 1, 0.1, "");
}

PIM_TEST(g_suite, Refusals, "an objective that cannot hold is refused by name")
{
    const IgnoredLeaks leaks; // ns-3 never frees an event that throws.
    PIM_EXPECT_ERROR(MeteredCell(MakePairHops(), "MinPower").Run(MilliSeconds(5)),
                     "no minimum rate");
    {
        MeteredCell cell(MakePairHops(), "MaxMin");
        cell.pim.SetControllerAttribute("MinRate", DoubleValue(1));
        PIM_EXPECT_ERROR(cell.Run(MilliSeconds(5)), "MaxMin takes no minimum rate");
    }
    TestCell cell(MakePairHops(), 2);
    cell.pim.SetControllerAttribute("Objective", StringValue("Efficiency"));
    PIM_EXPECT_ERROR(cell.Run(MilliSeconds(5)), "for users with 2 antennas");
}

} // namespace

} // namespace ns3

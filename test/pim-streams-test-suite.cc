// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Users with several antennas: their streams, their rank, and what their combiners reject.

#include "pim-test-cell.h"
#include "pim-test-leaks.h"
#include "pim-test-loaded-cell.h"
#include "pim-test-road.h"

#include "ns3/pim-algebra.h"
#include "ns3/pim-channel-probe.h"
#include "ns3/pim-kernels.h"
#include "ns3/pim-phy.h"
#include "ns3/pim-user-change.h"

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-streams");

constexpr double SNR = 100; //!< Of a TestCell.

/** @return U · diag(√gains) · V for two unitary matrices, so that no antenna has a mode to itself
 */
PimHops
MakeModes(const std::vector<double>& powerGains)
{
    const size_t size = powerGains.size();
    PimMatrix direct(size, size);
    for (size_t i = 0; i < size * size * size; ++i)
    {
        const size_t row = i % size;
        const size_t column = i / size % size;
        const size_t mode = i / size / size;
        direct(row, column) += std::polar(std::sqrt(powerGains[mode]) / size,
                                          2 * M_PI * mode * (row + column) / size + row + mode);
    }
    return {{}, {}, direct};
}

double
ToDb(double ratio)
{
    return 10 * std::log10(ratio);
}

/** Keeps the queue from one device to another full. */
void
Saturate(Ptr<NetDevice> from, Ptr<NetDevice> to, Time until)
{
    road::Repeat(MilliSeconds(1), until, [from, to] {
        while (!DynamicCast<PimNetDevice>(from)->GetQueue()->IsFull(0))
        {
            from->Send(Create<Packet>(1400), to->GetAddress(), road::PROTOCOL);
        }
    });
}

/** @return the last transport block of one saturated user on these eigenmodes */
PimBlock
SendOverModes(const std::vector<double>& powerGains,
              const std::string& rateModel,
              bool uplink = false)
{
    TestCell cell(MakeModes(powerGains), powerGains.size());
    cell.pim.SetRateModel(rateModel);
    cell.Install();
    Saturate(cell.devices.Get(uplink), cell.devices.Get(!uplink), MilliSeconds(5));
    PimTraffic::Run(MilliSeconds(5));
    return (uplink ? cell.blocks.uplink : cell.blocks.downlink).at(3);
}

PIM_TEST(g_suite, Capacity, "a 4 x 4 link water-fills its eigenmodes, and delivers its capacity")
{
    const std::vector<double> gains{400, 60, 5, 0.2};
    double level = SNR / 4;
    for (const double gain : gains)
    {
        level += 1 / gain / 4;
    }
    for (const char* scheduler :
         {"ns3::PimRoundRobinScheduler", "ns3::PimProportionalFairScheduler"})
    {
        TestCell cell(MakeModes(gains), 4);
        cell.pim.SetScheduler(scheduler);
        const PimFlowStats stats = cell.Run(MilliSeconds(100)).at(0);
        const PimBlock& block = cell.blocks.downlink.back();
        NS_TEST_ASSERT_MSG_EQ(block.streamSinrsDb.size(), 4, scheduler);
        double capacity = 0;
        for (size_t mode = 0; mode < 4; ++mode)
        {
            capacity += std::log2(level * gains[mode]);
            PIM_EXPECT_NEAR(block.streamSinrsDb[mode], ToDb(level * gains[mode] - 1), 1e-6, mode);
        }
        PIM_EXPECT_NEAR(cell.GetRate(0), capacity, 0.02 * capacity, "in transport blocks");
        PIM_EXPECT_NEAR(stats.payloadBits / 0.1 / TestCell::BANDWIDTH_HZ / capacity,
                        0.95,
                        0.05,
                        "at the sink");
        NS_TEST_EXPECT_MSG_EQ(stats.lostBlocks, 0, scheduler);
    }
}

PIM_TEST(g_suite, Uplink, "a user's streams share its power equally")
{
    const std::vector<double> gains{400, 60, 5, 1e-4};
    const PimBlock block = SendOverModes(gains, "ns3::PimShannonRateModel", true);
    NS_TEST_ASSERT_MSG_EQ(block.streams, 3, "the weakest mode is not worth a quarter of the power");
    for (size_t mode = 0; mode < 3; ++mode)
    {
        PIM_EXPECT_NEAR(block.streamSinrsDb[mode], ToDb(SNR / 3 * gains[mode]), 1e-6, mode);
    }
    PIM_EXPECT_NEAR(block.predictedSinrDb, block.sinrDb, 1e-6, "as planned");
}

PIM_TEST(g_suite, EmptyMode, "a stream may be empty in one subband, and serve in the other")
{
    for (const bool uplink : {false, true})
    {
        for (const char* scheduler :
             {"ns3::PimRoundRobinScheduler", "ns3::PimProportionalFairScheduler"})
        {
            TestCell cell(MakeModes({1, 1}), 2);
            const auto model = CreateObject<PimFileLinkModel>();
            const auto channels = std::make_shared<pim::ChannelSet>();
            channels->drops = {{MakeModes({100, 100}), MakeDiagonalHops({10, 0})}};
            model->SetChannels(channels);
            cell.pim.SetLinkModel(model);
            cell.pim.SetPhyAttribute("Subbands", UintegerValue(2));
            cell.pim.SetScheduler(scheduler);
            cell.Install();
            Saturate(cell.devices.Get(uplink), cell.devices.Get(!uplink), MilliSeconds(5));
            PimTraffic::Run(MilliSeconds(5));
            const PimBlock& block = (uplink ? cell.blocks.uplink : cell.blocks.downlink).at(3);
            // Only the base station moves the power of the empty mode to the other.
            const double rate =
                std::log2(1 + 50 * SNR) + std::log2(1 + (uplink ? 50 : 100) * SNR) / 2;
            PIM_EXPECT_NEAR(block.streams * block.format.rate, rate, 1e-3, scheduler << uplink);
            NS_TEST_EXPECT_MSG_EQ(block.lost, false, scheduler << uplink);
        }
    }
}

/** @return the sum rate of two users with one stream each, on these real rows and at equal powers
 */
double
GetPairRate(const std::array<double, 2>& a, const std::array<double, 2>& b, bool uplink)
{
    const double aa = a[0] * a[0] + a[1] * a[1];
    const double bb = b[0] * b[0] + b[1] * b[1];
    const double ab = a[0] * b[0] + a[1] * b[1];
    const double loading = uplink ? 2 / SNR : 0; // MMSE, or else zero forcing.
    return std::log2(1 + SNR / 2 * (aa - ab * ab / (bb + loading))) +
           std::log2(1 + SNR / 2 * (bb - ab * ab / (aa + loading)));
}

PIM_TEST(g_suite, Alignment, "users whose strongest modes are alike turn away from each other")
{
    const std::array<std::array<double, 2>, 4> rows{{{3, 0}, {0, 2}, {3, 0.3}, {-0.25, 2.5}}};
    PimMatrix direct(4, 2);
    for (size_t i = 0; i < 8; ++i)
    {
        // These phases of the antennas change no rate, but a missing conjugate would.
        const size_t row = i / 2;
        const size_t column = i % 2;
        direct(row, column) = rows[row][column] * std::polar(1.0, row + 2.0 * column);
    }
    const auto turn = [&](size_t first, int degrees) {
        const std::complex<double> u = std::polar(1.0, degrees * M_PI / 180);
        return std::array{u.real() * rows[first][0] + u.imag() * rows[first + 1][0],
                          u.real() * rows[first][1] + u.imag() * rows[first + 1][1]};
    };
    for (const bool uplink : {false, true})
    {
        double best = 0;
        for (int i = 0; i < 180 * 180; ++i)
        {
            best = std::max(best, GetPairRate(turn(0, i / 180), turn(2, i % 180), uplink));
        }
        TestCell cell({{}, {}, direct}, 2);
        cell.Install();
        for (uint32_t user = 0; user < 2; ++user)
        {
            const Ptr<NetDevice> from = cell.devices.Get(uplink ? user + 1 : 0);
            const Address to = cell.devices.Get(uplink ? 0 : user + 1)->GetAddress();
            for (int packet = 0; packet < 4; ++packet)
            {
                from->Send(Create<Packet>(1400), to, road::PROTOCOL);
            }
        }
        PimTraffic::Run(MilliSeconds(3));
        const std::vector<PimBlock>& blocks = uplink ? cell.blocks.uplink : cell.blocks.downlink;
        NS_TEST_ASSERT_MSG_GT(blocks.size(), 1, uplink);
        PIM_EXPECT_NEAR(blocks[0].format.rate + blocks[1].format.rate, best, 0.02 * best, uplink);
        PIM_EXPECT_NEAR(blocks[0].predictedSinrDb, blocks[0].sinrDb, 0.05, uplink);
    }
}

PIM_TEST(g_suite, SharedMode, "proportional fair serves two users whose strongest mode is the same")
{
    PimMatrix direct(4, 2);
    direct(0, 0) = direct(2, 0) = 3;
    direct(1, 1) = 0.01;
    direct(3, 1) = 2;
    TestCell cell({{}, {}, direct}, 2);
    cell.pim.SetScheduler("ns3::PimProportionalFairScheduler");
    cell.Run(MilliSeconds(200));
    // Proportional fair maximises the product of the rates.
    const double product = std::log2(1 + 9 * SNR / 2) * std::log2(1 + 4 * SNR / 2);
    PIM_EXPECT_NEAR(cell.GetRate(0) * cell.GetRate(1) / product, 1, 0.02, "");
}

PIM_TEST(g_suite, ManyStreams, "the default queue holds what eight streams carry in a frame")
{
    TestCell cell(MakeModes(std::vector<double>(8, 1e5)), 8);
    cell.Run(MilliSeconds(10));
    PIM_EXPECT_NEAR(cell.blocks.downlink.back().bytes,
                    8 * std::log2(1 + 1e5 * SNR / 8) * 1000 / 8,
                    6,
                    "");
}

PIM_TEST(g_suite, RankAdapts, "the rank follows the channel, the MCS and the queue")
{
    constexpr auto mcs = "ns3::PimMcsRateModel";
    for (const bool uplink : {false, true})
    {
        const PimBlock single = SendOverModes({3, 0}, "ns3::PimShannonRateModel", uplink);
        NS_TEST_EXPECT_MSG_EQ(single.streams, 1, "rank one");
        PIM_EXPECT_NEAR(single.sinrDb, ToDb(3 * SNR), 1e-6, "all the power, on both antennas");
        NS_TEST_EXPECT_MSG_EQ(SendOverModes({30, 0.02}, mcs, uplink).streams,
                              1,
                              "a weak stream would drag the common MCS down");
        const PimBlock top = SendOverModes({1e5, 1e3}, mcs, uplink);
        PIM_EXPECT_NEAR(top.bytes, 2 * (10 * 948 / 1024.0) * 1000 / 8, 5, "twice the top MCS");
    }
    TestCell light(MakeModes({100, 100}), 2);
    light.Run(MilliSeconds(100), false, 1e6);
    NS_TEST_EXPECT_MSG_GT(light.blocks.downlink.size(), 2, "");
    for (const PimBlock& block : light.blocks.downlink)
    {
        NS_TEST_EXPECT_MSG_EQ(block.streams, 1, "one stream empties the queue");
    }
}

/** @return a cell whose one user, with two antennas in a row, stands near the mirror */
LoadedCell
MakeCellNearMirror(bool isBlocked, bool uplink, const std::function<void(PimHelper&)>& configure)
{
    LoadedCell cell;
    cell.users = {{{62, 30, 1.5}, isBlocked}};
    cell.blockageDb = 200;
    cell.antennas = 16;
    cell.side = 32;
    cell.uplink = uplink;
    cell.duration = MilliSeconds(40);
    cell.configure = [configure](PimHelper& pim) {
        pim.SetUserArrayAttribute("NumColumns", UintegerValue(2));
        configure(pim);
    };
    return cell;
}

double
GetMeanStreams(LoadedCell cell)
{
    BlockLog log;
    cell.observe = [&log](const NetDeviceContainer& devices) { log.Listen(devices); };
    cell.Run();
    double sum = 0;
    for (const PimBlock& block : cell.uplink ? log.uplink : log.downlink)
    {
        sum += block.streams;
    }
    return sum / (log.uplink.size() + log.downlink.size());
}

PIM_TEST(g_suite, ThroughMirror, "each line of sight and each polarisation gives one stream")
{
    for (const bool uplink : {false, true})
    {
        for (const bool isBlocked : {true, false})
        {
            PIM_EXPECT_NEAR(GetMeanStreams(MakeCellNearMirror(isBlocked, uplink, [](auto&) {})),
                            isBlocked ? 1 : 2,
                            0,
                            "uplink " << uplink);
        }
        for (const std::string polarisation : {"Vertical", "Dual"})
        {
            const auto cross = [polarisation](PimHelper& pim) {
                pim.SetUserArrayAttribute("NumColumns", UintegerValue(1));
                pim.SetUserArrayAttribute("IsDualPolarized", BooleanValue(true));
                pim.SetArrayAttribute("IsDualPolarized", BooleanValue(true));
                pim.SetMirrorAttribute("Polarization", StringValue(polarisation));
            };
            PIM_EXPECT_NEAR(GetMeanStreams(MakeCellNearMirror(true, uplink, cross)),
                            polarisation == "Dual" ? 2 : 1,
                            0,
                            polarisation << ", uplink " << uplink);
        }
    }
}

PIM_TEST(g_suite, NoSpuriousMode, "weak pilots show no second stream in a line of sight")
{
    LoadedCell cell = MakeCellNearMirror(false, false, [](PimHelper& pim) {
        pim.SetControllerAttribute("ChannelKnowledge", StringValue("Estimated"));
        pim.SetPhyAttribute("BaseStationTxPowerDbm", DoubleValue(40));
        pim.SetPhyAttribute("UserTxPowerDbm", DoubleValue(-20));
    });
    cell.mirrors.clear();
    PIM_EXPECT_NEAR(GetMeanStreams(cell), 1, 0, "");
}

/** A cell with a line of sight, whose receiver hears a strong signal from a second cell. */
struct Neighbours
{
    static constexpr double POWER_W = 1e-5;

    /** The receiver has two antennas, and each end of the other cell has one. */
    Neighbours(bool uplink, uint32_t userAntennas)
    {
        pim.SetLinkModel("ns3::PimGeometricLinkModel", "RicianFactorDb", DoubleValue(200));
        pim.GetChannel()->GetLossModel()->SetAttribute("NegligibleShare", DoubleValue(0));
        pim.SetPhyAttribute("Bandwidth", DoubleValue(1e6));
        pim.SetPhyAttribute("BaseStationTxPowerDbm", DoubleValue(-20));
        pim.SetPhyAttribute("UserTxPowerDbm", DoubleValue(-20));
        pim.SetArrayAttribute("NumRows", UintegerValue(1));
        pim.SetArrayAttribute("NumColumns", UintegerValue(1));
        const Ptr<Node> other = pim::MakeNodeAt({-30, 40, 0});
        const NetDeviceContainer others =
            uplink ? pim.Install(other, interferer) : pim.Install(interferer, other);
        pim.SetArrayAttribute("NumColumns", UintegerValue(uplink ? 2 : 1));
        pim.SetUserArrayAttribute("NumColumns", UintegerValue(userAntennas));
        const NetDeviceContainer own =
            uplink ? pim.Install(receiver, sender) : pim.Install(sender, receiver);
        log.Listen(own);
        otherLog.Listen(others);
        for (const NetDeviceContainer& cell : {own, others})
        {
            Saturate(cell.Get(uplink), cell.Get(!uplink), MilliSeconds(20));
        }
        wanted = GetGains(sender, receiver);
        interfering = GetGains(interferer, receiver);
        leaving = GetGains(sender, other);
        PimTraffic::Run(MilliSeconds(20));
        Simulator::Destroy();
    }

    PimMatrix GetGains(Ptr<Node> from, Ptr<Node> to) const
    {
        return PimChannelProbe(pim.GetChannel(), from, to, {3.5e9}).GetGains().at(0);
    }

    PimHelper pim;
    Ptr<Node> receiver{pim::MakeNodeAt({0, 0, 0})};
    Ptr<Node> sender{pim::MakeNodeAt({100, 10, 0})};
    Ptr<Node> interferer{pim::MakeNodeAt({-8, 6, 0})};
    PimMatrix wanted;
    PimMatrix interfering;
    PimMatrix leaving; //!< From the sender to the other cell's receiver.
    BlockLog log;
    BlockLog otherLog;
};

PIM_TEST(g_suite, Rejection, "both ends reject another cell's signal as the MMSE formula says")
{
    for (const auto& [uplink, userAntennas] : {std::pair{false, 2}, {true, 2}, {true, 1}})
    {
        const Neighbours scene(uplink, userAntennas);
        const PimBlock& block = (uplink ? scene.log.uplink : scene.log.downlink).back();
        const double snr = Neighbours::POWER_W / block.noiseW;
        // By Sherman and Morrison, for a wanted channel H of rank one and an interferer g.
        const PimMatrix overlap =
            pim::MultiplyMatrices(pim::Adjoint(scene.interfering), scene.wanted);
        const double inr = snr * pim::SquaredNorm(scene.interfering);
        const double sinr =
            snr * (pim::SquaredNorm(scene.wanted) - snr * pim::SquaredNorm(overlap) / (1 + inr));
        NS_TEST_EXPECT_MSG_GT(inr, 10 * sinr, "the interferer is the stronger");
        PIM_EXPECT_NEAR(block.sinrDb, ToDb(sinr), 0.01, "uplink " << uplink);
        PIM_EXPECT_NEAR(block.predictedSinrDb, ToDb(sinr), 0.01, "the plan knows of it");

        // The sender's beam is matched to its own receiver.
        const PimMatrix beam = pim::Adjoint(pim::SelectRows(scene.wanted, {0}));
        const double leakedW = Neighbours::POWER_W *
                               pim::SquaredNorm(pim::MultiplyMatrices(scene.leaving, beam)) /
                               pim::SquaredNorm(beam);
        const PimBlock& other = (uplink ? scene.otherLog.uplink : scene.otherLog.downlink).back();
        PIM_EXPECT_NEAR(ToDb(other.foreignW), ToDb(leakedW), 0.05, "at one antenna " << uplink);
    }
}

PIM_TEST(g_suite, Pilots, "each antenna needs a pilot, and the antennas share the power")
{
    // 32 symbols in a round: 16 users with two antennas fit, and with three they need two rounds.
    for (const uint32_t antennas : {2, 3})
    {
        TestCell cell(16, 4, 0);
        cell.pim.SetUserArrayAttribute("NumColumns", UintegerValue(antennas));
        cell.pim.SetControllerAttribute("ChannelKnowledge", StringValue("Estimated"));
        cell.pim.SetControllerAttribute("PilotDuration", StringValue("32.5us"));
        cell.Run(MilliSeconds(5));
        PIM_EXPECT_NEAR(cell.controller->GetTrainingShare(),
                        0.0325 * (antennas - 1),
                        1e-9,
                        antennas);
    }

    // A beam along an estimate with errors of variance v finds 1 - (M - 1) v / |h|² of the power.
    PimMatrix direct(2, 4);
    direct(0, 0) = 1;
    TestCell cell({{}, {}, direct}, 2);
    cell.pim.SetControllerAttribute("ChannelKnowledge", StringValue("Estimated"));
    cell.pim.SetControllerAttribute("PilotDuration", StringValue("2.5us"));
    cell.Run(MilliSeconds(1000));
    double found = 0;
    for (const PimBlock& block : cell.blocks.downlink)
    {
        found += block.streams * block.signalW / block.noiseW / SNR / cell.blocks.downlink.size();
    }
    PIM_EXPECT_NEAR(1 - found, 3 * 2 / (SNR * 2.5), 0.002, "v = R / (SNR · symbols)");
}

PIM_TEST(g_suite, StaleUplink, "a base station combines by its estimate, and not by the truth")
{
    // The channel is new in each frame, so neither end's weights gain anything.
    TestCell cell(1, 8, 0);
    cell.pim.SetLinkModel("ns3::PimIidLinkModel",
                          "DirectPath",
                          BooleanValue(true),
                          "CoherenceTime",
                          StringValue("1ms"));
    cell.pim.SetUserArrayAttribute("NumColumns", UintegerValue(2));
    cell.pim.SetControllerAttribute("EstimationDelay", StringValue("1ms"));
    cell.pim.SetScheduler("ns3::PimProportionalFairScheduler");
    cell.Install();
    Saturate(cell.devices.Get(1), cell.devices.Get(0), MilliSeconds(500));
    PimTraffic::Run(MilliSeconds(500));
    double gain = 0;
    for (const PimBlock& block : cell.blocks.uplink)
    {
        gain += block.streams * block.signalW / block.noiseW / SNR / cell.blocks.uplink.size();
    }
    PIM_EXPECT_NEAR(gain, 1, 0.2, "of one unit Rayleigh gain");
    NS_TEST_EXPECT_MSG_EQ(cell.blocks.uplink.back().streams, 1, "two would leak into each other");
}

/** Written for users with one antenna: it grants the last user, and notes what it sees. */
struct LastUserScheduler : public PimScheduler
{
    std::vector<PimGrant> Schedule(const std::vector<PimCandidate>& candidates,
                                   const std::vector<PimMatrix>& gains,
                                   bool /* newInterval */) override
    {
        seen = gains.front();
        return {{candidates.back().user, 1, 0, streams}};
    }

    PimMatrix seen;
    uint32_t streams{1};
};

/** Likewise. */
struct CountingOptimizer : public PimOptimizer
{
    std::vector<double> Optimize(const PimProblem& problem, const std::vector<double>&) override
    {
        rows = problem.subbands.front().h2.GetRows();
        weights = problem.weights.size();
        return PimSolve(problem).phasesRad;
    }

    size_t rows{0};
    size_t weights{0};
};

PIM_TEST(g_suite,
         OwnParts,
         "a scheduler sees a row for each user, and an optimiser for each stream")
{
    const IgnoredLeaks leaks; // ns-3 never frees an event that throws.
    {
        TestCell cell(MakeDiagonalHops({1, 2, 4, 3}), 2);
        const auto scheduler = CreateObject<LastUserScheduler>();
        cell.pim.SetControllerAttribute("Scheduler", PointerValue(scheduler));
        cell.Install();
        PimPlan plan;
        road::Watch<const PimPlan&>(cell.controller, "Plan", [&](const PimPlan& p) { plan = p; });
        cell.Run(MilliSeconds(5));
        NS_TEST_ASSERT_MSG_EQ(scheduler->seen.GetRows(), 2, "");
        PIM_EXPECT_NEAR(pim::GetRowPower(scheduler->seen, 0), 4 * SNR, 1e-6, "the stronger mode");
        PIM_EXPECT_NEAR(pim::GetRowPower(scheduler->seen, 1), 16 * SNR, 1e-6, "");
        NS_TEST_EXPECT_MSG_EQ((plan.users == std::vector<uint32_t>{1, 1}), true, "two streams");
        scheduler->streams = 2;
        PIM_EXPECT_ERROR(PimTraffic::Run(MilliSeconds(5)), "unless ChoosesStreams");
    }
    TestCell cell(DrawHops(4, 4, 16), 2);
    const auto optimizer = CreateObject<CountingOptimizer>();
    cell.pim.SetControllerAttribute("Optimizer", PointerValue(optimizer));
    cell.Run(MilliSeconds(5));
    NS_TEST_EXPECT_MSG_EQ(optimizer->rows, 4, "");
    NS_TEST_EXPECT_MSG_EQ(optimizer->weights, 4, "");
}

PIM_TEST(g_suite, MinRates, "a minimum rate holds for a user's streams together")
{
    // Alone on one stream, the weak user would get log2(1 + 100) = 6.66.
    for (const auto& [scheduler, rateModel] :
         {std::pair{"ns3::PimRoundRobinScheduler", "ns3::PimShannonRateModel"},
          {"ns3::PimRoundRobinScheduler", "ns3::PimMcsRateModel"},
          {"ns3::PimProportionalFairScheduler", "ns3::PimShannonRateModel"}})
    {
        TestCell cell(MakeDiagonalHops({1, 1, 3, 3}), 2);
        cell.pim.SetScheduler(scheduler);
        cell.pim.SetRateModel(rateModel);
        const double minRate = std::string(rateModel) == "ns3::PimMcsRateModel" ? 8 : 10.5;
        cell.pim.SetControllerAttribute("MinRates", StringValue(std::to_string(minRate) + ",0"));
        cell.pim.SetMacAttribute("TargetBlockErrorRate", DoubleValue(0.001));
        cell.Run(MilliSeconds(300));
        NS_TEST_EXPECT_MSG_GT(cell.GetRate(0), 0.98 * minRate, scheduler << rateModel);
        NS_TEST_EXPECT_MSG_GT(cell.GetRate(1), 5, scheduler << rateModel);
        NS_TEST_EXPECT_MSG_EQ(cell.controller->GetOutageCount(), 0, scheduler << rateModel);
    }
}

PIM_TEST(g_suite, Hardware, "each stream has the EVM, and each antenna an RF chain")
{
    TestCell cell(MakeModes({1e6, 1e6}), 2);
    cell.pim.SetPhyAttribute("UserEvm", DoubleValue(0.1));
    cell.pim.SetPhyAttribute("UserRfChainPowerW", DoubleValue(0.25));
    cell.Install();
    const Ptr<Object> energy =
        cell.pim.InstallEnergyModel(BasicEnergySourceHelper().Install(cell.users).Get(0));
    Saturate(cell.devices.Get(1), cell.devices.Get(0), MilliSeconds(10));
    PimTraffic::Run(MilliSeconds(10));
    PIM_EXPECT_NEAR(cell.blocks.uplink.back().streamSinrsDb.at(1), 20, 0.01, "1 / EVM²");
    DoubleValue joules;
    energy->GetAttribute("TotalEnergyJ", joules);
    PIM_EXPECT_NEAR(joules.Get(), (0.1 + 2 * 0.25) * 0.01, 1e-6, "static power and two chains");
}

PIM_TEST(g_suite, FixedSplit, "power control leaves a user the power for all its streams")
{
    TestCell cell(MakeModes({1e8, 1e4}), 2);
    cell.pim.SetRateModel("ns3::PimMcsRateModel");
    cell.pim.SetMacAttribute("FixedUplinkShare", DoubleValue(0.5));
    cell.Install();
    Saturate(cell.devices.Get(1), cell.devices.Get(0), MilliSeconds(5));
    PimTraffic::Run(MilliSeconds(5));
    const PimBlock& block = cell.blocks.uplink.at(3);
    PIM_EXPECT_NEAR(block.bytes, 2 * (10 * 948 / 1024.0) * 500 / 8, 5, "twice the top MCS");
    NS_TEST_EXPECT_MSG_LT(block.streamSinrsDb.at(1), ToDb(1e4 * SNR / 2) - 10, "at less power");
}

PIM_TEST(g_suite, Handover, "users with arrays change cells, and lose no packet")
{
    for (const auto& [name, value] : {std::pair{"EstimationDelay", "2ms"},
                                      {"ChannelKnowledge", "Estimated"},
                                      {"MirrorMode", "Codebook"},
                                      {"MirrorMode", "Random"}})
    {
        road::Road road(4);
        road.pim.SetControllerAttribute(name, StringValue(value));
        road.pim.SetHandoverAttribute("TimeToTrigger", StringValue("0s"));
        road.pim.SetUserArrayAttribute("NumColumns", UintegerValue(2));
        road.AddCells(2, true);
        for (const double x : {5, 15, 95})
        {
            road.AddUser({x, 0, 0});
        }
        road.InstallUsers();
        road.Jump(MilliSeconds(20), 0, 105);
        const Time until = MilliSeconds(120);
        const road::NumberedFlow down(road.GetGateway(), road.GetUser(0), 0, until);
        const road::NumberedFlow up(road.GetUser(0), road.GetGateway(), 0, until);
        const road::NumberedFlow other(road.GetGateway(), road.GetUser(2), 2, until);
        PimTraffic::Run(MilliSeconds(200));
        NS_TEST_EXPECT_MSG_EQ(road.ListTargets(), "1", value);
        NS_TEST_EXPECT_MSG_EQ((down.IsIntact() && up.IsIntact() && other.IsIntact()), true, value);
        Simulator::Destroy();
    }
}

PIM_TEST(g_suite, MovedRows, "what is known of a user follows it, with all its antennas")
{
    const auto former = std::make_shared<std::vector<PimHops>>(1, MakeDiagonalHops({1, 2, 3, 4}));
    const PimMatrix moved = pim::UserChange{{1}, 2}.MoveRows(former, nullptr)->front().hd;
    NS_TEST_EXPECT_MSG_EQ((moved == pim::SelectRows(former->front().hd, {2, 3})), true, "");
}

PIM_TEST(g_suite, Refusals, "arrays that cannot work are refused by name")
{
    const IgnoredLeaks leaks; // ns-3 never frees an event that throws.
    {
        TestCell cell(1, 4, 0);
        cell.pim.SetUserArrayAttribute("NumColumns", UintegerValue(65));
        PIM_EXPECT_ERROR(cell.Install(), "A user cannot have 65 antennas");
    }
    {
        TestCell cell(MakeModes({1, 1, 1, 1}), 2);
        cell.pim.SetUserArrayAttribute("NumColumns", UintegerValue(3));
        PIM_EXPECT_ERROR(cell.Run(MilliSeconds(2)), "2 users with 3 antennas each");
    }
    TestCell cell(1, 4, 0);
    cell.pim.SetUserArrayAttribute("NumColumns", UintegerValue(2));
    cell.Install();
    cell.pim.SetUserArrayAttribute("NumColumns", UintegerValue(4));
    PIM_EXPECT_ERROR(cell.pim.Install(CreateObject<Node>(), cell.users), "is a user already");
    PointerValue array;
    DynamicCast<PimNetDevice>(cell.devices.Get(1))->GetPhy()->GetAttribute("UserArray", array);
    array.GetObject()->SetAttribute("NumRows", UintegerValue(2));
    PIM_EXPECT_ERROR(cell.Run(MilliSeconds(2)), "installed with 2 antennas, and now has 4");
}

} // namespace

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The channel is real: what a PHY measures follows from the true gains and from other signals.

#include "pim-test-cell.h"

#include "ns3/non-communicating-net-device.h"
#include "ns3/pim-paths.h"
#include "ns3/pim-solver.h"
#include "ns3/pim-true-channel.h"
#include "ns3/pointer.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/spectrum-analyzer.h"
#include "ns3/waveform-generator.h"

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-channel");

constexpr double NOISE_W = 1.380649e-23 * 290 * TestCell::BANDWIDTH_HZ;

double
ToDb(double ratio)
{
    return 10 * std::log10(ratio);
}

/** @return one band that is twice as wide as the cell's */
Ptr<SpectrumModel>
MakeWideBand()
{
    return Create<SpectrumModel>(Bands{{3.5e9 - 1e6, 3.5e9, 3.5e9 + 1e6}});
}

/** Gives a stock PHY a node of its own, 60 dB from every other. */
void
Place(Ptr<SpectrumPhy> phy, const TestCell& cell)
{
    const auto loss = CreateObject<MatrixPropagationLossModel>();
    loss->SetDefaultLoss(60);
    cell.pim.GetChannel()->GetLossModel()->SetAttribute("PropagationLossModel", PointerValue(loss));
    const auto node = pim::MakeNodeAt({0, 50, 0});
    const auto device = CreateObject<NonCommunicatingNetDevice>();
    node->AddDevice(device);
    device->SetPhy(phy);
    phy->SetDevice(device);
    phy->SetMobility(node->GetObject<MobilityModel>());
    phy->SetChannel(cell.pim.GetChannel());
    Simulator::ScheduleDestroy(&Object::Dispose, phy);
}

PIM_TEST(g_suite,
         SolverSinr,
         "On a static channel the PHY measures the solver's SINRs, and the sinks its rate")
{
    PimProblem problem;
    problem.subbands = {DrawHops(6, 8, 16)};
    problem.maxPowerW = 100;
    const PimSolution solution = PimSolve(problem);

    TestCell cell(problem.subbands[0]);
    const auto counts = cell.Run(MilliSeconds(300));
    NS_TEST_ASSERT_MSG_EQ(cell.blocks.downlink.size(), 6 * 300, "a block for each user and frame");
    for (const PimBlock& block : cell.blocks.downlink)
    {
        PIM_EXPECT_NEAR(block.sinrDb, ToDb(solution.sinrs[0][block.user]), 0.01, "SINR");
    }
    double predictedBits = 0;
    for (const auto& user : counts)
    {
        predictedBits += user.predictedBits;
        NS_TEST_EXPECT_MSG_EQ(user.sent, user.received + user.inFlight, "no packet is lost");
    }
    const double mbps = cell.traffic->GetThroughputMbps();
    PIM_EXPECT_NEAR(mbps / (predictedBits / 0.3e6), 1, 0.03, "against the prediction");
    PIM_EXPECT_NEAR(mbps / solution.sumRate, 1400.0 / 1432, 0.015, "against 1 MHz × the sum rate");
}

PIM_TEST(g_suite,
         TurnedAway,
         "A mirror that is turned away from the controller's setting loses packets")
{
    TestCell cell(DrawHops(4, 4, 16));
    cell.pim.SetControllerAttribute("TuningInterval", TimeValue(Seconds(1)));
    cell.Install();
    Simulator::Schedule(MicroSeconds(19500),
                        [&cell] { cell.GetMirror()->SetPhases(std::vector<double>(16, 1.0)); });
    const auto counts = cell.Run(MilliSeconds(30));
    for (size_t i = 0; i < cell.blocks.downlink.size(); ++i)
    {
        // The frame that was under way keeps the mirror that it left with.
        NS_TEST_EXPECT_MSG_EQ(cell.blocks.downlink[i].lost, (i >= 4 * 20), "block " << i);
    }
    for (const auto& user : counts)
    {
        NS_TEST_EXPECT_MSG_GT(user.discarded, 0, "retransmissions run out");
        NS_TEST_EXPECT_MSG_EQ(user.sent,
                              user.received + user.discarded + user.inFlight,
                              "the counts");
    }
}

PIM_TEST(g_suite, Jammer, "A stock WaveformGenerator lowers the SINR by the computed amount")
{
    for (const double dutyCycle : {1.0, 0.25})
    {
        TestCell cell(MakeDiagonalHops({1}));
        const auto jammer =
            CreateObjectWithAttributes<WaveformGenerator>("Period",
                                                          TimeValue(MicroSeconds(200)),
                                                          "DutyCycle",
                                                          DoubleValue(dutyCycle));
        const auto psd = Create<SpectrumValue>(MakeWideBand());
        *psd = 9e6 * NOISE_W / TestCell::BANDWIDTH_HZ; // Arrives 9 times as dense as the noise.
        jammer->SetTxPowerSpectralDensity(psd);
        Place(jammer, cell);
        Simulator::Schedule(MilliSeconds(5), &WaveformGenerator::Start, jammer);
        cell.Run(MilliSeconds(20));
        const auto& blocks = cell.blocks.downlink;
        PIM_EXPECT_NEAR(blocks[4].sinrDb, 20, 1e-6, "before");
        PIM_EXPECT_NEAR(blocks[5].sinrDb, 20 - ToDb(1 + 9 * dutyCycle), 1e-3, "jammed");
        NS_TEST_EXPECT_MSG_EQ(blocks[5].lost, true, "the plan did not know of it");
        NS_TEST_EXPECT_MSG_EQ(blocks.back().lost, false, "the user has reported it");
    }
}

PIM_TEST(g_suite, Recovery, "Both directions recover when a jammer stops")
{
    for (const char* link : {"ns3::PimShannonRateModel", "ns3::PimMcsRateModel"})
    {
        TestCell cell(MakeDiagonalHops({1}));
        cell.pim.SetRateModel(link);
        cell.pim.SetControllerAttribute("UnreachableTimeout", TimeValue(Seconds(1)));
        cell.pim.SetQueueAttribute("MaxBytes", UintegerValue(1000000));
        const auto jammer =
            CreateObjectWithAttributes<WaveformGenerator>("Period",
                                                          TimeValue(MicroSeconds(200)),
                                                          "DutyCycle",
                                                          DoubleValue(1));
        const auto psd = Create<SpectrumValue>(MakeWideBand());
        *psd = 1e14 * NOISE_W / TestCell::BANDWIDTH_HZ;
        jammer->SetTxPowerSpectralDensity(psd);
        Place(jammer, cell);
        cell.Install();
        for (int packet = 0; packet < 1000; ++packet)
        {
            cell.devices.Get(packet % 2)
                ->Send(Create<Packet>(1000),
                       cell.devices.Get(1 - packet % 2)->GetAddress(),
                       0x88b5);
        }
        Simulator::Schedule(MilliSeconds(5), &WaveformGenerator::Start, jammer);
        Simulator::Schedule(MilliSeconds(600), &WaveformGenerator::Stop, jammer);
        PimTraffic::Run(MilliSeconds(900));
        cell.blocks = {};
        PimTraffic::Run(MilliSeconds(10));
        for (const auto& blocks : {cell.blocks.downlink, cell.blocks.uplink})
        {
            NS_TEST_ASSERT_MSG_EQ(blocks.size(), 10, link);
            NS_TEST_EXPECT_MSG_GT(blocks.back().format.rate, 4.5, link);
        }
    }
}

void
KeepPower(double* powerW, Ptr<const SpectrumValue> psd)
{
    *powerW = Integral(*psd);
}

PIM_TEST(g_suite, Analyzer, "A stock SpectrumAnalyzer sees the transmit power")
{
    TestCell cell(DrawHops(4, 4, 16));
    const auto analyzer = CreateObjectWithAttributes<SpectrumAnalyzer>("Resolution",
                                                                       TimeValue(MilliSeconds(2)),
                                                                       "NoisePowerSpectralDensity",
                                                                       DoubleValue(0));
    analyzer->SetRxSpectrumModel(MakeWideBand());
    Place(analyzer, cell);
    cell.pim.GetChannel()->AddRx(analyzer);
    double powerW = 0;
    analyzer->TraceConnectWithoutContext("AveragePowerSpectralDensityReport",
                                         MakeBoundCallback(&KeepPower, &powerW));
    analyzer->Start();
    cell.Run(MilliSeconds(9));
    PIM_EXPECT_NEAR(ToDb(powerW / NOISE_W), 20 - 60, 0.001, "Pmax less the loss");
}

void
KeepPlan(PimPlan* kept, const PimPlan& plan)
{
    if (kept->users.empty())
    {
        *kept = plan;
    }
}

/** @return what the streams of a plan put into one receiver, summed element by element */
double
GetPowerW(const PimHops& hops,
          const std::vector<Ptr<PimMirror>>& mirrors,
          size_t user,
          const PimPlan& plan)
{
    double powerW = 0;
    for (size_t stream = 0; stream < plan.users.size(); ++stream)
    {
        std::complex<double> amplitude = 0;
        for (size_t antenna = 0; antenna < hops.hd.GetColumns(); ++antenna)
        {
            std::complex<double> gain = hops.hd(user, antenna);
            size_t element = 0;
            for (const auto& mirror : mirrors)
            {
                for (double phaseRad : mirror->GetState()->phasesRad)
                {
                    gain += hops.h2(user, element) * std::polar(1.0, phaseRad) *
                            hops.h1(element, antenna);
                    ++element;
                }
            }
            amplitude += gain * plan.precoders[0](antenna, stream);
        }
        powerW += std::norm(amplitude);
    }
    return powerW;
}

PIM_TEST(g_suite, TwoCells, "Two cells interfere through both mirrors as the matrices say")
{
    PimHelper pim;
    pim.SetLinkModel("ns3::PimGeometricLinkModel");
    pim.SetPhyAttribute("Bandwidth", DoubleValue(1e6));
    NetDeviceContainer devices[2];
    NodeContainer users[2];
    std::vector<Ptr<PimMirror>> mirrors;
    BlockLog logs[2];
    PimPlan plans[2];
    for (int cell = 0; cell < 2; ++cell)
    {
        const double x = 6.0 * cell;
        const auto mirror = pim::MakeNodeAt({x + 4, 3, 2});
        mirrors.push_back(pim.InstallMirror(mirror,
                                            "Rows",
                                            UintegerValue(16),
                                            "Columns",
                                            UintegerValue(16),
                                            "Normal",
                                            VectorValue({0, -1, 0})));
        users[cell].Add(pim::MakeNodeAt({x + 5, 2, 1.5}));
        users[cell].Add(pim::MakeNodeAt({x + 4, -2, 1.5}));
        devices[cell] = pim.Install(pim::MakeNodeAt({x, 0, 3}), users[cell], mirror);
        logs[cell].Listen(devices[cell]);
        DynamicCast<PimNetDevice>(devices[cell].Get(0))
            ->GetController()
            ->TraceConnectWithoutContext("Plan", MakeBoundCallback(&KeepPlan, &plans[cell]));
    }
    const PimTraffic first(devices[0]);
    const PimTraffic second(devices[1]);
    PimTraffic::Run(MilliSeconds(1));

    const auto loss = pim.GetChannel()->GetLossModel();
    for (int cell = 0; cell < 2; ++cell)
    {
        const auto hops = loss->GetTrueChannel()
                              .GetPaths(devices[1 - cell].Get(0)->GetNode(), users[cell], {3.5e9})
                              ->GetHops(mirrors, loss->GetTrueChannel().GetMirrorStates());
        NS_TEST_ASSERT_MSG_EQ(logs[cell].downlink.size(), 2, "both users are served");
        for (const PimBlock& block : logs[cell].downlink)
        {
            PIM_EXPECT_NEAR(block.foreignW /
                                GetPowerW(hops->front(), mirrors, block.user, plans[1 - cell]),
                            1,
                            1e-5,
                            "interference");
            const double withOneMirror =
                GetPowerW(hops->front(), {mirrors[0]}, block.user, plans[1 - cell]);
            NS_TEST_EXPECT_MSG_GT(std::abs(block.foreignW / withOneMirror - 1),
                                  1e-4,
                                  "the second mirror counts");
            PIM_EXPECT_NEAR(block.sinrDb,
                            block.predictedSinrDb - ToDb(1 + block.foreignW / NOISE_W),
                            1e-3,
                            "SINR");
        }
    }
}

PIM_TEST(g_suite,
         CellsWithoutGeometry,
         "Without geometry another cell is its total power from one antenna")
{
    TestCell cell(2, 4, 0);
    const auto loss = CreateObject<MatrixPropagationLossModel>();
    loss->SetDefaultLoss(10);
    cell.pim.GetChannel()->GetLossModel()->SetAttribute("PropagationLossModel", PointerValue(loss));
    cell.Install();
    const PimTraffic other(
        cell.pim.Install(pim::MakeNodeAt({0, 99, 0}), pim::MakeNodeAt({9, 99, 0})));
    cell.Run(MilliSeconds(1));
    PIM_EXPECT_NEAR(cell.blocks.downlink.at(0).foreignW / NOISE_W, 10, 1e-6, "20 dB less 10 dB");
}

PIM_TEST(g_suite,
         RankOne,
         "A line of sight of rank one serves its users in turn, with finite numbers")
{
    PimHops hops = DrawHops(3, 4, 16);
    for (size_t element = 0; element < 16; ++element)
    {
        for (size_t antenna = 0; antenna < 4; ++antenna)
        {
            hops.h1(element, antenna) = std::polar(1.0, 0.7 * element + 1.9 * antenna);
        }
    }
    TestCell cell(hops);
    cell.Run(MilliSeconds(30));
    NS_TEST_ASSERT_MSG_EQ(cell.blocks.downlink.size(), 30, "one stream at a time");
    for (const PimBlock& block : cell.blocks.downlink)
    {
        double amplitude = 0;
        for (size_t element = 0; element < 16; ++element)
        {
            amplitude += std::abs(hops.h2(block.user, element));
        }
        PIM_EXPECT_NEAR(block.sinrDb, ToDb(100 * 4 * amplitude * amplitude), 0.05, "co-phased");
    }
    for (uint32_t user = 0; user < 3; ++user)
    {
        NS_TEST_EXPECT_MSG_GT(cell.GetRate(user), 4, "user " << user);
    }
}

PIM_TEST(g_suite, SecondLossModel, "A second loss model is refused")
{
    const auto channel = CreateObject<PimChannel>();
    channel->AddPropagationLossModel(CreateObject<FriisPropagationLossModel>());
    PIM_EXPECT_ERROR(channel->StartTx(Create<SpectrumSignalParameters>()), "second loss model");
}

PIM_TEST(g_suite, EventCount, "The events of a frame grow with K")
{
    for (const uint32_t users : {4, 32})
    {
        TestCell cell(MakeDiagonalHops(std::vector<double>(users, 1)));
        cell.Run(MilliSeconds(1));
        const uint64_t before = Simulator::GetEventCount();
        PimTraffic::Run(MilliSeconds(50));
        NS_TEST_EXPECT_MSG_LT(Simulator::GetEventCount() - before,
                              50 * (2 * users + 6),
                              users << " users");
    }
}

} // namespace

} // namespace ns3

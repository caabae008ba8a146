// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The decode-and-forward relay, against closed forms and Björnson, Özdogan and Larsson's figures.

#include "pim-test-cell.h"
#include "pim-test-leaks.h"
#include "pim-test-printed.h"

#include "ns3/basic-energy-source-helper.h"
#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/device-energy-model.h"
#include "ns3/pim-attributes.h"
#include "ns3/pim-channel-probe.h"
#include "ns3/pim-compat.h"
#include "ns3/pim-street.h"

#include <numeric>

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-relay");

constexpr double BANDWIDTH_HZ = 10e6;
constexpr double NOISE_DBM = -94;
constexpr int64_t FRAMES = 20;
const Vector RELAY_PLACE(80, 0, 0);

double
ToWatts(double dbm)
{
    return std::pow(10, dbm / 10 - 3);
}

/** The paper's losses at 1 m, with the base station's 5 dBi. */
const double SIGHT_LOSS_DB = 28 + 20 * std::log10(3);
const double DIRECT_LOSS_DB = 22.7 + 26 * std::log10(3) - 5;

/** @return the SNR for each watt over a hop in line of sight, with the antennas' gains */
double
GetSightSnr(double distanceM, double gainsDb)
{
    return std::pow(10, (gainsDb - SIGHT_LOSS_DB) / 10) / std::pow(distanceM, 2.2) /
           ToWatts(NOISE_DBM);
}

double
GetDirectSnr(double distanceM)
{
    return std::pow(10, -DIRECT_LOSS_DB / 10) / std::pow(distanceM, 3.67) / ToWatts(NOISE_DBM);
}

/** @return the best rate over two hops, by trying all shares of the time and of the energy */
double
SearchBestRate(double firstSnr, double secondSnr)
{
    constexpr int steps = 400;
    double best = 0;
    for (int time = 1; time < steps; ++time)
    {
        const double share = 1.0 * time / steps;
        for (int energy = 1; energy < steps; ++energy)
        {
            const double first = std::min(1.0 * energy / time, 2.0);
            const double second = std::min(1.0 * (steps - energy) / (steps - time), 2.0);
            best = std::max(best,
                            std::min(share * std::log2(1 + first * firstSnr),
                                     (1 - share) * std::log2(1 + second * secondSnr)));
        }
    }
    return best;
}

/** The paper's set-up: a source at the origin, and a relay or a mirror 80 m from it. */
struct RelayScene
{
    /** @param siteGainDb of a mirror's elements. A relay brings its own 5 dBi. */
    RelayScene(double txPowerDbm, const std::vector<Vector>& places, double siteGainDb = 0)
    {
        const auto describe = [](double lossDb, double exponent) {
            return StringValue(
                "ns3::LogDistancePropagationLossModel[ReferenceLoss=" + std::to_string(lossDb) +
                "|Exponent=" + std::to_string(exponent) + "]");
        };
        pim.SetLinkModel("ns3::PimGeometricLinkModel",
                         "DirectLossModel",
                         describe(DIRECT_LOSS_DB, 3.67),
                         "IncidentLossModel",
                         describe(SIGHT_LOSS_DB - 5 - siteGainDb, 2.2),
                         "ReflectedLossModel",
                         describe(SIGHT_LOSS_DB - siteGainDb, 2.2));
        const DoubleValue figureDb(NOISE_DBM - 10 * std::log10(1.380649e-20 * 290 * BANDWIDTH_HZ));
        Config::SetDefault("ns3::PimRelay::NoiseFigureDb", figureDb);
        pim.SetPhyAttribute("UserNoiseFigureDb", figureDb);
        pim.SetPhyAttribute("BaseStationNoiseFigureDb", figureDb);
        pim.SetPhyAttribute("Frequency", DoubleValue(3e9));
        pim.SetPhyAttribute("Bandwidth", DoubleValue(BANDWIDTH_HZ));
        pim.SetPhyAttribute("BaseStationTxPowerDbm", DoubleValue(txPowerDbm));
        pim.SetArrayAttribute("NumRows", UintegerValue(1));
        SetAntennas(1);
        for (const Vector& place : places)
        {
            users.Add(pim::MakeNodeAt(place));
        }
    }

    ~RelayScene()
    {
        Simulator::Destroy();
    }

    void SetAntennas(uint32_t antennas)
    {
        pim.SetArrayAttribute("NumColumns", UintegerValue(antennas));
    }

    void Install(const NodeContainer& mirrors = {})
    {
        devices = pim.Install(baseStation, users, mirrors);
        blocks.Listen(devices);
    }

    template <typename... Args>
    void InstallRelay(Args&&... attributes)
    {
        Install();
        relay = PimHelper::InstallRelay(site, devices.Get(0), attributes...);
        relay->TraceConnectWithoutContext("RxBlock", MakeCallback(&BlockLog::Add, &atRelay));
    }

    /** Counts what a node draws: by default, just what it radiates. */
    Ptr<Object> Meter(Ptr<Node> node, double staticW = 0, double efficiency = 1)
    {
        return meters.emplace_back(
            pim.InstallEnergyModel(BasicEnergySourceHelper().Install(node).Get(0),
                                   "StaticPowerW",
                                   DoubleValue(staticW),
                                   "AmplifierEfficiency",
                                   DoubleValue(efficiency)));
    }

    double GetMeanPowerW() const
    {
        double energyJ = 0;
        for (const Ptr<Object>& meter : meters)
        {
            energyJ += pim::GetNumber(*meter, "TotalEnergyJ");
        }
        return energyJ / Simulator::Now().GetSeconds();
    }

    /** Offers a user one packet in each frame, which fills a transport block of this rate. */
    void Offer(uint32_t user, bool uplink, double rate, int64_t frames = FRAMES) const
    {
        const Ptr<NetDevice> from = devices.Get(uplink ? user + 1 : 0);
        const Address to = devices.Get(uplink ? 0 : user + 1)->GetAddress();
        const uint32_t bytes = rate * BANDWIDTH_HZ / 8000 - 9; // Two headers and a spare byte.
        for (int64_t frame = 0; frame < frames; ++frame)
        {
            Simulator::Schedule(MilliSeconds(frame),
                                [=] { from->Send(Create<Packet>(bytes), to, 0x88b5); });
        }
    }

    void Saturate(bool uplink, int64_t frames = FRAMES) const
    {
        for (uint32_t user = 0; user < users.GetN(); ++user)
        {
            Offer(user, uplink, 30, frames);
        }
        PimTraffic::Run(MilliSeconds(frames));
    }

    /** @return the bit/s/Hz of a user's blocks that arrived, with their headers */
    double GetRate(uint32_t user, bool uplink = false) const
    {
        double bits = 0;
        for (const PimBlock& block : uplink ? blocks.uplink : blocks.downlink)
        {
            bits += block.user == user && !block.lost ? 8.0 * (block.bytes + 4) : 0;
        }
        return bits / BANDWIDTH_HZ / Simulator::Now().GetSeconds();
    }

    size_t CountLost() const
    {
        size_t lost = 0;
        for (const auto* log :
             {&blocks.downlink, &blocks.uplink, &atRelay.downlink, &atRelay.uplink})
        {
            lost += std::count_if(log->begin(), log->end(), std::mem_fn(&PimBlock::lost));
        }
        return lost;
    }

    PimHelper pim;
    Ptr<Node> baseStation{pim::MakeNodeAt({0, 0, 0})};
    Ptr<Node> site{pim::MakeNodeAt(RELAY_PLACE)};
    NodeContainer users;
    NetDeviceContainer devices;
    Ptr<PimRelay> relay;
    BlockLog blocks;
    BlockLog atRelay;
    std::vector<Ptr<Object>> meters;
};

/** @return what is radiated for 4 bit/s/Hz with a relay, in dBm; NaN if they do not arrive */
double
MeasureRelayDbm(double firstHopShare)
{
    RelayScene scene(30, {{80, 10, 0}});
    scene.InstallRelay("FirstHopShare", DoubleValue(firstHopShare));
    scene.Meter(scene.baseStation);
    scene.Meter(scene.site);
    scene.Offer(0, false, 4);
    PimTraffic::Run(MilliSeconds(FRAMES));
    return scene.GetRate(0) > 3.999 ? 10 * std::log10(scene.GetMeanPowerW()) + 30 : NAN;
}

PIM_TEST(g_suite, LeastPower, "Equal halves need Bjornson's -3.395 dBm, and free ones less")
{
    PIM_EXPECT_NEAR(MeasureRelayDbm(0.5), -3.395, 0.02, "equal halves");
    const double freeW = ToWatts(MeasureRelayDbm(0));
    PIM_EXPECT_NEAR(SearchBestRate(freeW * GetSightSnr(80, 10), freeW * GetSightSnr(10, 5)),
                    4,
                    0.01,
                    "no split carries more with the power of the free one");
}

PIM_TEST(g_suite, Tie, "A mirror needs the relay's power at 164.4 elements")
{
    std::vector<double> amplitudes; // The channel's, which grows linearly with the elements.
    for (const uint32_t columns : {16, 17})
    {
        RelayScene scene(30, {{80, 10, 0}}, 5);
        scene.pim.SetMirrorAttribute("Rows", UintegerValue(10));
        scene.pim.SetMirrorAttribute("Columns", UintegerValue(columns));
        scene.pim.SetMirrorAttribute("Normal", VectorValue({-1, 1, 0}));
        scene.pim.SetMirrorAttribute("ElementModel", StringValue("Isotropic"));
        scene.Install(scene.site);
        scene.Meter(scene.baseStation);
        scene.Offer(0, false, 4);
        PimTraffic::Run(MilliSeconds(FRAMES));
        PIM_EXPECT_NEAR(scene.GetRate(0), 4, 0.001, "the mirror's rate");
        amplitudes.push_back(1 / std::sqrt(scene.GetMeanPowerW()));
    }
    const double relay = 1 / std::sqrt(ToWatts(MeasureRelayDbm(0.5)));
    PIM_EXPECT_NEAR(160 + 10 * (relay - amplitudes[0]) / (amplitudes[1] - amplitudes[0]),
                    164.4,
                    0.5,
                    "elements");
}

PIM_TEST(g_suite, Efficiency, "A joule carries 54.22 Mbit alone, and 162.05 by relay")
{
    for (const auto& [hasRelay, expected] : {std::pair{false, 54.22}, {true, 162.05}})
    {
        RelayScene scene(30, {{70, 10, 0}});
        if (hasRelay)
        {
            scene.InstallRelay("FirstHopShare", DoubleValue(0.5));
            scene.Meter(scene.site, 0.1, 0.5);
        }
        else
        {
            scene.Install();
        }
        // The paper's source sleeps while the relay sends.
        scene.Meter(scene.baseStation, hasRelay ? 0.05 : 0.1, 0.5);
        scene.Meter(scene.users.Get(0), 0.1);
        scene.Offer(0, false, 8);
        PimTraffic::Run(MilliSeconds(FRAMES));
        PIM_EXPECT_NEAR(scene.GetRate(0) * BANDWIDTH_HZ / scene.GetMeanPowerW() / 1e6,
                        expected,
                        0.003 * expected,
                        "Mbit/J");
    }
}

PIM_TEST(g_suite,
         Saturated,
         "A full queue gets the best split of time and power, in both directions")
{
    for (const bool uplink : {false, true})
    {
        for (const double powerDbm : {-25, 0})
        {
            // The user is behind where a mirror would face.
            RelayScene scene(powerDbm, {{110, -20, 0}});
            scene.SetAntennas(4);
            scene.pim.SetPhyAttribute("Subbands", UintegerValue(2));
            scene.pim.SetPhyAttribute("UserTxPowerDbm", DoubleValue(powerDbm));
            scene.InstallRelay();
            scene.Meter(uplink ? scene.users.Get(0) : scene.baseStation);
            scene.Meter(scene.site);
            scene.Saturate(uplink);
            const double powerW = ToWatts(powerDbm);
            const double best = SearchBestRate(4 * powerW * GetSightSnr(80, 10),
                                               powerW * GetSightSnr(std::hypot(30, 20), 5));
            PIM_EXPECT_NEAR(scene.GetRate(0, uplink) / best, 1, 0.005, "rate at " << powerDbm);
            PIM_EXPECT_NEAR(scene.GetMeanPowerW() / powerW, 0.99, 0.0101, "equal total power");
            NS_TEST_EXPECT_MSG_EQ(scene.CountLost(), 0, "lost blocks");
        }
    }
}

PIM_TEST(g_suite, OwnBudget, "With a budget of its own, the hops' rates add up as resistors do")
{
    RelayScene scene(0, {{80, 30, 0}});
    scene.InstallRelay("PowerBudget", StringValue("Own"), "TxPowerDbm", DoubleValue(10));
    scene.Saturate(false);
    const double first = std::log2(1 + 1e-3 * GetSightSnr(80, 10));
    const double second = std::log2(1 + 1e-2 * GetSightSnr(30, 5));
    PIM_EXPECT_NEAR(scene.GetRate(0), first * second / (first + second), 0.005, "rate");
    PIM_EXPECT_NEAR(scene.atRelay.downlink.back().sinrDb,
                    10 * std::log10(1e-3 * GetSightSnr(80, 10)),
                    0.01,
                    "the SINR at the relay");
}

PIM_TEST(g_suite, DirectIsBetter, "A user whose direct link is better leaves the relay alone")
{
    RelayScene scene(20, {{20, 10, 0}});
    scene.InstallRelay();
    scene.Saturate(false);
    PIM_EXPECT_NEAR(scene.GetRate(0),
                    std::log2(1 + 0.1 * GetDirectSnr(std::hypot(20, 10))),
                    0.002,
                    "rate");
    NS_TEST_EXPECT_MSG_EQ(scene.relay->GetForwardedBytes(), 0, "forwarded");
}

PIM_TEST(g_suite, TwoFarUsers, "Two far users have half of the relay's time each")
{
    RelayScene scene(-10, {{80, 10, 0}, {120, 0, 0}});
    scene.InstallRelay();
    scene.Saturate(false, 200);
    for (const auto& [user, distanceM] : {std::pair{0, 10}, {1, 40}})
    {
        const double alone =
            SearchBestRate(1e-4 * GetSightSnr(80, 10), 1e-4 * GetSightSnr(distanceM, 5));
        PIM_EXPECT_NEAR(scene.GetRate(user) / alone, 0.5, 0.015, "user " << user);
    }
}

PIM_TEST(g_suite, FairDirectLinks, "Two users both take the relay, though direct links would do")
{
    for (const bool uplink : {false, true})
    {
        // A direct link carries three quarters of what the relay does.
        RelayScene scene(30, {{80, 10, 0}, {80, -10, 0}});
        scene.pim.SetPhyAttribute("UserTxPowerDbm", DoubleValue(30));
        scene.InstallRelay();
        scene.Saturate(uplink, 100);
        const double alone = SearchBestRate(GetSightSnr(80, 10), GetSightSnr(10, 5));
        for (const uint32_t user : {0, 1})
        {
            PIM_EXPECT_NEAR(scene.GetRate(user, uplink) / alone, 0.5, 0.015, "user " << user);
        }
    }
}

PIM_TEST(g_suite, NearAndFar, "The base station goes on serving a near user during both hops")
{
    RelayScene scene(0, {{4, 6, 0}, {85, 5, 0}});
    scene.SetAntennas(8);
    scene.InstallRelay();
    scene.Meter(scene.baseStation);
    scene.Meter(scene.site);
    scene.Saturate(false, 100);
    // Taking turns would give each a half.
    const double near = std::log2(1 + 8e-3 * GetDirectSnr(std::hypot(4, 6)));
    const double far =
        SearchBestRate(8e-3 * GetSightSnr(80, 10), 1e-3 * GetSightSnr(std::hypot(5, 5), 5));
    PIM_EXPECT_NEAR(scene.GetRate(0) / near, 0.9, 0.1, "the near user");
    PIM_EXPECT_NEAR(scene.GetRate(1) / far, 0.85, 0.15, "the far user");
    NS_TEST_EXPECT_MSG_LT(scene.GetMeanPowerW(), 1.0001e-3, "equal total power");
    NS_TEST_EXPECT_MSG_EQ(scene.CountLost(), 0, "the plans allow for both transmitters");
    NS_TEST_EXPECT_MSG_GT(scene.blocks.downlink.back().foreignW, 0, "they hear each other");
}

PIM_TEST(g_suite, WithMirror, "A cell can have a relay for one user, and a mirror for another")
{
    for (const char* kind : {"Passive", "Active"})
    {
        RelayScene scene(0, {{85, 5, 0}, {-40, 3, 0}});
        scene.SetAntennas(4);
        scene.pim.SetMirrorAttribute("Rows", UintegerValue(16));
        scene.pim.SetMirrorAttribute("Kind", StringValue(kind));
        scene.Install(pim::MakeNodeAt({-42, 0, 0}));
        scene.relay = PimHelper::InstallRelay(scene.site, scene.devices.Get(0));
        scene.Saturate(false, 100);
        // On their direct links alone, they would have 0.9 and 4 bit/s/Hz in half of the time.
        NS_TEST_EXPECT_MSG_GT(scene.GetRate(0), 2.5, kind);
        NS_TEST_EXPECT_MSG_GT(scene.GetRate(1), 4, kind);
    }
}

PIM_TEST(g_suite, LostBlocks, "Packets arrive once and in order, though both hops lose blocks")
{
    RelayScene scene(-10, {{80, 30, 0}});
    scene.pim.SetControllerAttribute("ChannelKnowledge", StringValue("Estimated"));
    scene.pim.SetQueueAttribute("MaxRetransmissions", UintegerValue(100));
    scene.pim.SetQueueAttribute("MaxBytes", UintegerValue(1000000));
    scene.InstallRelay();
    std::vector<uint32_t> sizes;
    scene.devices.Get(1)->TraceConnectWithoutContext(
        "MacRx",
        MakeBoundCallback(
            +[](std::vector<uint32_t>* seen, Ptr<const Packet> packet) {
                seen->push_back(packet->GetSize());
            },
            &sizes));
    std::vector<uint32_t> sent(500);
    std::iota(sent.begin(), sent.end(), 500);
    for (const uint32_t size : sent)
    {
        scene.devices.Get(0)->Send(Create<Packet>(size),
                                   scene.devices.Get(1)->GetAddress(),
                                   0x88b5);
    }
    PimTraffic::Run(MilliSeconds(300));
    NS_TEST_EXPECT_MSG_EQ((sizes == sent), true, sizes.size() << " packets arrived");
    for (const BlockLog* log : {&scene.atRelay, &scene.blocks})
    {
        NS_TEST_EXPECT_MSG_EQ(
            std::any_of(log->downlink.begin(), log->downlink.end(), std::mem_fn(&PimBlock::lost)),
            true,
            "a hop lost nothing");
    }
}

PIM_TEST(g_suite, Tcp, "TCP fills the relay, although its acknowledgements need that too")
{
    RelayScene scene(0, {{200, 0, 0}});
    scene.pim.SetPhyAttribute("UserTxPowerDbm", DoubleValue(0));
    scene.InstallRelay();
    PimTraffic traffic(scene.devices, {PimProtocol::TCP});
    PimTraffic::Run(MilliSeconds(300));
    const double bestMbps =
        10 * SearchBestRate(1e-3 * GetSightSnr(80, 10), 1e-3 * GetSightSnr(120, 5)) * 1448 / 1504;
    PIM_EXPECT_NEAR(traffic.GetThroughputMbps() / bestMbps, 0.95, 0.05, "TCP over UDP");
}

PIM_TEST(g_suite, Changes, "The route follows a user who drives off, and a relay that goes off")
{
    RelayScene scene(10, {});
    const auto motion = CreateObject<ConstantVelocityMobilityModel>();
    scene.users.Create(1);
    scene.users.Get(0)->AggregateObject(motion);
    motion->SetPosition({5, 10, 0});
    motion->SetVelocity({1000, 0, 0});
    scene.InstallRelay();
    const auto meter = DynamicCast<DeviceEnergyModel>(scene.Meter(scene.site));
    std::vector<uint64_t> forwarded;
    for (const int64_t ms : {10, 90, 100})
    {
        Simulator::Schedule(MilliSeconds(ms) + TimeStep(1),
                            [&] { forwarded.push_back(scene.relay->GetForwardedBytes()); });
    }
    Simulator::Schedule(MilliSeconds(90), [meter] { meter->ChangeState(0); });
    scene.Saturate(false, 101);
    NS_TEST_EXPECT_MSG_EQ(forwarded[0], 0, "near the base station");
    NS_TEST_EXPECT_MSG_GT(forwarded[1], 300000, "far from it");
    NS_TEST_EXPECT_MSG_EQ(forwarded[2], forwarded[1], "without power");
    PIM_EXPECT_NEAR(scene.blocks.downlink.back().sinrDb,
                    10 * std::log10(0.01 * GetDirectSnr(std::hypot(105, 10))),
                    0.01,
                    "the direct link has taken over");
}

PIM_TEST(g_suite, SameHops, "A relay has the line of sight and the shadowing of the mirror")
{
    for (const bool isStreet : {true, false})
    {
        std::vector<double> gainsDb[2];
        for (const bool isRelay : {false, true})
        {
            PimHelper pim;
            pim.SetArrayAttribute("NumRows", UintegerValue(1));
            pim.SetArrayAttribute("NumColumns", UintegerValue(1));
            pim.SetMirrorAttribute("ElementModel", StringValue("Isotropic"));
            const NodeContainer ends(6);
            const NodeContainer users(ends.Get(2), ends.Get(3), ends.Get(4), ends.Get(5));
            const Ptr<Node> site = ends.Get(1);
            PimStreet{3.5e9, 1}.Install(pim, ends.Get(0), users, site, 100);
            if (!isStreet)
            {
                pim.SetLinkModel("ns3::PimThreeGppLinkModel");
            }
            const NetDeviceContainer devices = pim.Install(ends.Get(0), users, site);
            pim.AssignStreams(devices, 0);
            PimHops hops;
            if (isRelay)
            {
                PimHelper::InstallRelay(site, devices.Get(0));
                const auto probe = [&](Ptr<Node> from, const NodeContainer& to) {
                    return PimChannelProbe(pim.GetChannel(), from, to, {3.5e9}).GetGains()[0];
                };
                hops = {probe(ends.Get(0), site), probe(site, users), {}};
            }
            else
            {
                hops = PimChannelProbe(pim.GetChannel(), ends.Get(0), users, {3.5e9})
                           .GetProblem(site, 1, 1)
                           .subbands[0];
            }
            gainsDb[isRelay] = {10 * std::log10(std::norm(hops.h1(0, 0)))};
            for (uint32_t user = 0; user < users.GetN(); ++user)
            {
                gainsDb[isRelay].push_back(10 * std::log10(std::norm(hops.h2(user, 0))));
            }
            Simulator::Destroy();
        }
        for (size_t hop = 0; hop < gainsDb[0].size(); ++hop)
        {
            PIM_EXPECT_NEAR(gainsDb[1][hop], gainsDb[0][hop], 0.01, "hop " << hop);
        }
    }
}

PIM_TEST(g_suite, Refusals, "What a relay cannot follow is refused by name")
{
    const pim::CapturedWarnings quiet;
    const auto install = [](const std::function<void(PimHelper&)>& set) {
        RelayScene scene(0, {{80, 10, 0}});
        set(scene.pim);
        scene.InstallRelay();
    };
    PIM_EXPECT_ERROR(install([](PimHelper& pim) { pim.SetLinkModel("ns3::PimIidLinkModel"); }),
                     "needs a link model with geometry");
    PIM_EXPECT_ERROR(
        install([](PimHelper& pim) { pim.SetScheduler("ns3::PimRoundRobinScheduler"); }),
        "the scheduler ns3::PimRoundRobinScheduler");
    PIM_EXPECT_ERROR(
        install([](PimHelper& pim) { pim.SetUserArrayAttribute("NumColumns", UintegerValue(2)); }),
        "arrays at the users");
    PIM_EXPECT_ERROR(install([](PimHelper& pim) {
                         pim.SetControllerAttribute("Objective", StringValue("MaxMin"));
                     }),
                     "the Objective MaxMin");

    RelayScene scene(0, {{80, 10, 0}});
    scene.InstallRelay();
    PIM_EXPECT_ERROR(PimHelper::InstallRelay(scene.users.Get(0), scene.devices.Get(0)),
                     "a node of its own");
    PIM_EXPECT_ERROR(PimHelper::InstallRelay(CreateObject<Node>(), scene.devices.Get(1)),
                     "a base station's device");
    DynamicCast<PimNetDevice>(scene.devices.Get(0))->GetController()->SetMinRates({1});
    const IgnoredLeaks leaks;
    PIM_EXPECT_ERROR(scene.Saturate(false), "minimum rates");
}

} // namespace

} // namespace ns3

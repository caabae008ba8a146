// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// One mirror for several links of stock devices, against the plate formula.

#include "pim-test-scene.h"
#include "pim-test-wall.h"

#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv6-address-helper.h"
#include "ns3/parabolic-antenna-model.h"
#include "ns3/pim-channel-probe.h"
#include "ns3/pim-link-phases.h"
#include "ns3/simple-net-device-helper.h"
#include "ns3/udp-socket-factory.h"

namespace ns3::wall
{

namespace
{

PimTestSuite g_suite("pim-link-controller");

/** Three blocked users, in directions that the mirror tells apart. */
struct Links : Scene
{
    explicit Links(const std::string& sharing, const Vector& velocity = {})
        : sharing(sharing)
    {
        for (const Vector& place : {Vector(30, -5, 1.5), Vector(16, 0, 1.5), Vector(45, 5, 1.5)})
        {
            AddUser(place, velocity);
        }
    }

    void Install(const std::vector<double>& carriersHz = {CARRIER_HZ})
    {
        controller =
            pim.InstallLinks(base, users, wall, carriersHz, "Sharing", StringValue(sharing));
        RunFor(MilliSeconds(5));
    }

    /** @return a user's gain now, as a share of what the whole mirror would give it */
    double GetShare(uint32_t user, double carrierHz = CARRIER_HZ) const
    {
        const PimChannelProbe probe(pim.GetChannel(), base, users.Get(user), {carrierHz});
        return std::norm(probe.GetGains()[0](0, 0)) /
               std::pow(10, GetPlateGainDb(GetPlace(users.Get(user))) / 10);
    }

    /** @return each of the three users' mean share over some intervals */
    std::array<double, 3> Measure(int intervals) const
    {
        std::array<double, 3> shares{};
        for (int interval = 0; interval < intervals; ++interval)
        {
            RunFor(MilliSeconds(10));
            for (uint32_t user = 0; user < shares.size(); ++user)
            {
                shares[user] += GetShare(user) / intervals;
            }
        }
        return shares;
    }

    /** @return the gain that a stock signal meets, in its first band */
    double Send(Ptr<SpectrumSignalParameters> signal, Ptr<Node> from, Ptr<Node> to) const
    {
        const auto psd = pim.GetChannel()->GetLossModel()->CalcRxPowerSpectralDensity(
            signal,
            from->GetObject<MobilityModel>(),
            to->GetObject<MobilityModel>());
        return (*psd)[0] / (*signal->psd)[0];
    }

    std::string sharing;
    Ptr<PimLinkController> controller;
};

// Each element takes the phase of a sum of three phasors, whose mean size is 1.5746 (Pearson's
// random walk). A third of that adds up in each beam, or more where the beams
// overlap.
constexpr double JOINT_SHARE = 1.5746 * 1.5746 / 9;

PIM_TEST(g_suite, Thirds, "Three blocked users get equal shares, at rest and walking")
{
    Config::SetDefault("ns3::PimLinkController::MaxLossDb", DoubleValue(250)); // Alike in SNR.
    for (const char* sharing : {"Joint", "Turns"})
    {
        for (const Vector& velocity : {Vector(), Vector(6, -2, 0)})
        {
            Links links(sharing, velocity);
            links.Install();
            for (const double share : links.Measure(90))
            {
                const double least = links.sharing == "Joint" ? JOINT_SHARE : 1.0 / 3;
                NS_TEST_EXPECT_MSG_GT(share, 0.92 * least, sharing << " at " << velocity);
                NS_TEST_EXPECT_MSG_LT(share, 0.38, sharing << " at " << velocity);
            }
        }
    }
}

PIM_TEST(g_suite, CoarsePhases, "One bit costs no user more than the 3.9 dB of Wu and Zhang")
{
    Config::SetDefault("ns3::PimLinkController::MaxLossDb", DoubleValue(250));
    Links links("Joint");
    links.mirror->SetAttribute("PhaseBits", UintegerValue(1));
    links.Install();
    for (const double share : links.Measure(1))
    {
        NS_TEST_EXPECT_MSG_GT(ToDb(share / JOINT_SHARE), -3.92 - 0.5, "against continuous phases");
    }
}

PIM_TEST(g_suite, TwoCarriers, "Both carriers of each link are served")
{
    Config::SetDefault("ns3::PimLinkController::MaxLossDb", DoubleValue(250));
    Links links("Joint");
    links.Install({0.95 * CARRIER_HZ, 1.05 * CARRIER_HZ});
    for (uint32_t user = 0; user < 3; ++user)
    {
        for (const double factor : {0.95, 1.05})
        {
            NS_TEST_EXPECT_MSG_GT(links.GetShare(user, factor * CARRIER_HZ),
                                  0.12,
                                  "a sixth or more");
        }
    }
}

PIM_TEST(g_suite, Saddle, "Two carriers get the beam between them, whatever their direct paths")
{
    // A row of elements, whose phases differ by ±stepRad for each from those of that beam.
    constexpr size_t ELEMENTS = 32;
    constexpr double stepRad = 0.05;
    const double expected = std::pow(std::sin(ELEMENTS * stepRad / 2) / std::sin(stepRad / 2), 2);
    for (const double apartRad : {0.0, 2.0, 3.1, M_PI})
    {
        std::vector<pim::BeamGains> carriers;
        for (const double sign : {-1, 1})
        {
            auto& gains = carriers.emplace_back(pim::BeamGains{{1, ELEMENTS}, {1, 1}});
            gains.direct(0, 0) = std::polar(1e-6, sign * apartRad / 2);
            for (size_t i = 0; i < ELEMENTS; ++i)
            {
                gains.byElement(0, i) =
                    std::polar(1.0, sign * stepRad * (i - (ELEMENTS - 1) / 2.0));
            }
        }
        const auto best = pim::LinkFairness{{{&carriers[0], 1}, {&carriers[1], 1}}, 1}.Maximize({});
        for (const pim::BeamGains& gains : carriers)
        {
            PIM_EXPECT_NEAR(ToDb(gains.GetPower(best) / expected), 0, 0.05, apartRad << " rad");
        }
    }
}

PIM_TEST(g_suite, Baseline, "A run without the mirror has the same direct paths")
{
    std::vector<double> gainsDb;
    for (const std::string arm : {"on", "off", "none"})
    {
        Links links("Joint");
        links.pim.SetLinkModel("ns3::PimThreeGppLinkModel");
        links.pim.AssignStreams({}, 0);
        links.mirror->SetEnabled(arm == "on");
        const Ptr<Node> behind = links.AddUser({200, 30, 1.5});
        links.pim.InstallLinks(links.base,
                               links.users,
                               arm == "none" ? NodeContainer() : NodeContainer(links.wall),
                               {CARRIER_HZ, 0.9 * CARRIER_HZ});
        Scene::RunFor(MilliSeconds(1));
        gainsDb.push_back(ToDb(links.Send(MakeSignal(4), links.base, behind)));
        PIM_EXPECT_NEAR(gainsDb.back(), gainsDb[0], 1e-6, arm);
    }
}

PIM_TEST(g_suite, Doubts, "What would give a plausible wrong number gets a warning")
{
    // Each case runs a sound set-up too, which must get none.
    const auto expect = [&](const char* sharing, const char* text, const auto& run) {
        for (const bool isDoubtful : {false, true})
        {
            const pim::CapturedWarnings warnings;
            {
                Links links(sharing);
                run(links, isDoubtful);
            }
            NS_TEST_EXPECT_MSG_EQ(warnings.Has(text), isDoubtful, text);
        }
    };
    expect("Turns", "TCP can starve", [](Links& links, bool areSeveral) {
        links.users = areSeveral ? links.users : NodeContainer(links.users.Get(0));
        links.Install();
    });
    expect("Scheduled", "never called", [](Links& links, bool forgets) {
        links.Install();
        if (!forgets)
        {
            links.controller->StartTurn(0);
        }
    });
    expect("Scheduled", "at one instant", [](Links& links, bool isOfdma) {
        links.Install();
        links.controller->StartTurn(0);
        Scene::RunFor(MicroSeconds(isOfdma ? 0 : 9));
        links.controller->StartTurn(1);
    });
    expect("Scheduled", "SwitchingDelay", [](Links& links, bool isSlow) {
        links.mirror->SetAttribute("SwitchingDelay", TimeValue(MicroSeconds(isSlow ? 5 : 0)));
        links.Install();
        links.controller->StartTurn(0);
    });
    expect("Joint", "at 28000 MHz", [](Links& links, bool forgetsUplink) {
        links.Install({1.1 * CARRIER_HZ, (forgetsUplink ? 1.05 : 1) * CARRIER_HZ});
        links.Send(MakeSignal(4), links.users.Get(1), links.base);
    });
    expect("Joint", "ParabolicAntennaModel", [](Links& links, bool isSector) {
        const auto signal = MakeSignal(4);
        signal->txAntenna = isSector ? CreateObject<ParabolicAntennaModel>() : nullptr;
        links.Send(signal, links.base, links.users.Get(0));
    });
}

PIM_TEST(g_suite, TurnOrder, "Turns follow the weights, leave no long gap, and have no fixed order")
{
    Links links("Turns");
    links.Install();
    std::vector<uint32_t> turns;
    links.controller->TraceConnectWithoutContext(
        "Turn",
        Callback<void, uint32_t>([&](uint32_t link) { turns.push_back(link); }));
    links.Measure(90);
    for (size_t i = 0; i < 9; ++i)
    {
        bool meetsItsTurn = false; // A signal of link i / 3 in every third interval.
        for (size_t at = i % 3; at < 45; at += 3)
        {
            meetsItsTurn |= turns[at] == i / 3;
        }
        NS_TEST_EXPECT_MSG_EQ(meetsItsTurn, true, "case " << i);
    }
    for (auto turn = turns.begin(); turn + 5 < turns.end(); ++turn)
    {
        NS_TEST_EXPECT_MSG_EQ(std::set(turn, turn + 5).size(), 3, "all are served in five turns");
    }
    links.controller->SetWeights({3, 1, 0});
    const auto shares = links.Measure(80);
    PIM_EXPECT_NEAR(shares[0], 0.75, 0.03, "the weight 3");
    PIM_EXPECT_NEAR(shares[1], 0.25, 0.03, "the weight 1");
    PIM_EXPECT_ERROR(links.controller->SetWeights({1, 1}), "its 3 links");
    PIM_EXPECT_ERROR(links.controller->SetWeights({1, -1, 1}), "at least 0");
}

PIM_TEST(g_suite, Scheduled, "A script's turn gives a link the whole mirror, which follows it")
{
    Links links("Scheduled", {6, -2, 0});
    links.Install();
    for (const uint32_t user : {2, 0})
    {
        links.controller->StartTurn(user);
        PIM_EXPECT_NEAR(links.GetShare(user), 1, 0.02, "at once");
        Scene::RunFor(MilliSeconds(400));
        PIM_EXPECT_NEAR(links.GetShare(user), 1, 0.02, "later");
    }
    PIM_EXPECT_ERROR(links.controller->StartTurn(3), "a link below 3");
    links.controller->SetAttribute("Sharing", StringValue("Joint"));
    PIM_EXPECT_ERROR(links.controller->StartTurn(0), "Sharing Scheduled");
}

PIM_TEST(g_suite, TurnShares, "The turns' shares maximise the sum of the logarithms of the rates")
{
    // log(4t) + log(1 + 4(1 - t)) peaks at t = 5/8, where a third link with 9 and 10 would lose.
    const auto shares = pim::ShareTurns({1, 1, 1, 1}, {4, 5, 10, 3}, {0, 1, 9, 3});
    for (const auto& [link, share] : {std::pair(0, 0.625), {1, 0.375}, {2, 0}, {3, 0}})
    {
        PIM_EXPECT_NEAR(shares[link], share, 1e-12, "link " << link);
    }
}

PIM_TEST(g_suite,
         Bystanders,
         "Users out of reach, behind the mirror or in plain sight take nothing")
{
    for (const char* sharing : {"Joint", "Turns"})
    {
        const pim::CapturedWarnings warnings;
        Links links(sharing);
        links.AddUser({3000, -4000, 1.5});
        links.AddUser({200, 30, 1.5});
        links.AddUser({5, 5, 1.5});
        links.Install();
        // A signal of -20 dBm/Hz meets thermal noise at a loss of 154 dB.
        const auto signal = MakeSignal(4);
        *signal->psd = 1e-5;
        links.Send(signal, links.base, links.users.Get(0));
        const auto shares = links.Measure(60);
        NS_TEST_EXPECT_MSG_GT(shares[0] + shares[1] + shares[2], 0.8, sharing);
        NS_TEST_EXPECT_MSG_GT(*std::min_element(shares.begin(), shares.end()), 0.2, sharing);
        NS_TEST_EXPECT_MSG_EQ(warnings.Has("the limit is 154 dB"), true, sharing);
    }
}

PIM_TEST(g_suite, Threshold, "A weak link gets what it needs to be heard, or there is a warning")
{
    for (const double neededShare : {0.6, 0.98})
    {
        const pim::CapturedWarnings warnings;
        Links links("Joint");
        const double weakestDb = links.GetPlateGainDb(GetPlace(links.users.Get(2)));
        Config::SetDefault("ns3::PimLinkController::MaxLossDb",
                           DoubleValue(-weakestDb - ToDb(neededShare)));
        links.users = links.users.Get(2);
        for (const double x : {13, 15, 17, 19, 21})
        {
            links.AddUser({x, 15, 1.5});
        }
        links.Install();
        NS_TEST_EXPECT_MSG_EQ((links.GetShare(0) >= neededShare),
                              (neededShare < 0.9),
                              "the weak link");
        NS_TEST_EXPECT_MSG_EQ(warnings.Has("Sharing to Turns"), (neededShare > 0.9), "the warning");
    }
}

PIM_TEST(g_suite, Idle, "Idle users leave the mirror to the one with traffic, and wake at once")
{
    for (const auto& [sharing, isIpv6] :
         {std::pair("Joint", false), {"Turns", false}, {"Joint", true}})
    {
        Links links(sharing);
        const NodeContainer nodes(links.users, links.base);
        const NetDeviceContainer devices = SimpleNetDeviceHelper().Install(nodes);
        InternetStackHelper().Install(nodes);
        std::vector<Address> ports;
        const auto v4 = Ipv4AddressHelper("10.0.0.0", "255.0.0.0").Assign(devices);
        const auto v6 = Ipv6AddressHelper().Assign(isIpv6 ? devices : NetDeviceContainer());
        for (uint32_t i = 0; i < nodes.GetN(); ++i)
        {
            ports.push_back(isIpv6 ? Address(Inet6SocketAddress(v6.GetAddress(i, 1), 9))
                                   : Address(InetSocketAddress(v4.GetAddress(i), 9)));
        }
        const auto send = [&](uint32_t from, uint32_t to) {
            Socket::CreateSocket(nodes.Get(from), UdpSocketFactory::GetTypeId())
                ->SendTo(Create<Packet>(10), 0, ports[to]);
        };
        links.Install();
        for (int packet = 0; packet < 40; ++packet)
        {
            Simulator::Schedule(MilliSeconds(100 * packet), [&] { send(3, 0); });
        }
        Scene::RunFor(Seconds(2.5)); // IPv6 has found its neighbours by then.
        const auto shares = links.Measure(100);
        NS_TEST_EXPECT_MSG_GT(shares[0], 0.93, sharing);
        NS_TEST_EXPECT_MSG_GT(std::min(shares[1], shares[2]), 0.004, "they stay connected");
        send(1, 3);
        Scene::RunFor(MicroSeconds(1));
        NS_TEST_EXPECT_MSG_GT(links.GetShare(1), 0.3, sharing << ", after an uplink packet");

        // A user that is not connected yet needs the mirror for longer than one packet.
        nodes.Get(2)->GetObject<Ipv4>()->SetDown(1);
        if (!isIpv6)
        {
            send(3, 2);
            Scene::RunFor(Seconds(1));
            NS_TEST_EXPECT_MSG_GT(links.Measure(10)[2], 0.8, sharing << ", after a lost packet");
        }
    }
}

PIM_TEST(g_suite, Map, "A radio map's places, which belong to no node, get the mirror's path")
{
    const pim::CapturedWarnings warnings;
    Links links("Joint");
    links.users = links.users.Get(0);
    links.Install();
    const auto place = CreateObject<ConstantPositionMobilityModel>();
    const auto listen = [&](const Vector& position) {
        place->SetPosition(position);
        return ToDb((*links.pim.GetChannel()->GetLossModel()->CalcRxPowerSpectralDensity(
            MakeSignal(1),
            links.base->GetObject<MobilityModel>(),
            place))[0]);
    };
    const Vector user = GetPlace(links.users.Get(0));
    PIM_EXPECT_NEAR(listen(user), links.GetPlateGainDb(user), 0.1, "in the beam");
    PIM_EXPECT_NEAR(listen({0, -20, 10}), 2 * ToDb(WAVELENGTH_M / (80 * M_PI)), 0.1, "in sight");
    for (const Ptr<Node>& node : {links.base, links.wall})
    {
        NS_TEST_EXPECT_MSG_EQ(std::isfinite(listen(GetPlace(node))), true, "on a node");
    }
}

PIM_TEST(g_suite, Misuse, "Links that cannot work are refused, or warned of")
{
    const pim::CapturedWarnings warnings;
    Links links("Joint");
    PIM_EXPECT_ERROR(links.pim.InstallLinks(links.base, {}, links.wall, {1e9}), "no user");
    PIM_EXPECT_ERROR(links.pim.InstallLinks(links.base, links.base, links.wall, {1e9}), "twice");
    PIM_EXPECT_ERROR(links.Install({}), "no carrier");
    links.mirror->SetAttribute("Normal", VectorValue({0, 1, 0}));
    links.Install();
    NS_TEST_EXPECT_MSG_EQ(warnings.Has("reflect nothing"), true, "a mirror that faces away");
    PIM_EXPECT_ERROR(links.Install(), "has a controller already");
}

} // namespace

} // namespace ns3::wall

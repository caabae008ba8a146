// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Transmit powers and noise figures that differ between users and change during a run.

#include "pim-test-folder.h"
#include "pim-test-free-space.h"
#include "pim-test-loaded-cell.h"

#include "ns3/pim-channel-file.h"

#include <sstream>

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-power");

using namespace freespace;
using pim::MakeNodeAt;

double
ToDbm(double powerW)
{
    return 10 * std::log10(powerW) + 30;
}

double
ToW(double powerDbm)
{
    return std::pow(10, powerDbm / 10 - 3);
}

/** Sets an attribute of the PHYs on the nodes that a Config path's pattern matches. */
void
SetOnPhy(const std::string& nodes, const std::string& attribute, double value)
{
    Config::Set("/NodeList/" + nodes + "/DeviceList/*/$ns3::PimNetDevice/Phy/" + attribute,
                DoubleValue(value));
}

void
SetOnPhy(Ptr<Node> node, const std::string& attribute, double value)
{
    SetOnPhy(std::to_string(node->GetId()), attribute, value);
}

/** Gives a user of a cell this many packets of 1,400 bytes, in one direction. */
void
Load(const NetDeviceContainer& devices, size_t user, bool uplink, int packets)
{
    for (int packet = 0; packet < packets; ++packet)
    {
        devices.Get(uplink ? user + 1 : 0)
            ->Send(Create<Packet>(1400), devices.Get(uplink ? 0 : user + 1)->GetAddress(), 0x88b5);
    }
}

/** Nodes 0, 1 and 2 are a base station and two users, who hear it only over a mirror. */
struct BlockedUsers : FreeSpace
{
    static constexpr uint32_t SIDE = 16;

    BlockedUsers()
        : FreeSpace(1)
    {
        const auto baseStation = MakeNodeAt(site);
        NodeContainer users;
        users.Add(MakeNodeAt(places[0]));
        users.Add(MakeNodeAt(places[1]));
        const auto blockage = CreateObject<ListedBlockage>();
        blockage->pairs = {{0, 1}, {0, 2}};
        pim.SetLinkModel("ns3::PimGeometricLinkModel",
                         "ChannelConditionModel",
                         PointerValue(blockage),
                         "BlockageLossDb",
                         DoubleValue(200));
        pim.SetPhyAttribute("BaseStationTxPowerDbm", DoubleValue(20));
        pim.SetQueueAttribute("MaxBytes", UintegerValue(1000000));
        pim.SetMirrorAttribute("Rows", UintegerValue(SIDE));
        pim.SetMirrorAttribute("Columns", UintegerValue(SIDE));
        pim.SetMirrorAttribute("Normal", VectorValue({0, -1, 0}));
        devices = pim.Install(baseStation, users, MakeNodeAt(mirror));
        log.Listen(devices);
    }

    /** @return the gain of two free-space hops and N elements in phase, each of gain π·cos θ */
    double GetGainDb(size_t user) const
    {
        double gain = std::pow(SIDE, 4);
        for (const Vector& end : {site, places[user]})
        {
            const double distanceM = CalculateDistance(end, mirror);
            gain *= GetFreeSpaceGain(distanceM) * M_PI * (mirror.y - end.y) / distanceM;
        }
        return 10 * std::log10(gain);
    }

    const Vector site{0, 0, 10};
    const Vector mirror{60, 40, 6};
    const Vector places[2]{{80, 10, 1.5}, {70, -30, 1.5}};
    NetDeviceContainer devices;
    BlockLog log;
};

PIM_TEST(g_suite, LinkBudget, "Signal, noise, plan and energy follow each change, over a mirror")
{
    struct Step
    {
        std::string nodes;
        std::string attribute;
        double value;
        double powersDbm[3]; //!< Of each node, after this step.
        double noiseFiguresDb[3];
    };

    const std::vector<Step> steps{{"0", "BaseStationTxPowerDbm", 20, {20, 23, 23}, {0, 0, 0}},
                                  {"1", "UserTxPowerDbm", 13, {20, 13, 23}, {0, 0, 0}},
                                  {"2", "UserNoiseFigureDb", 7, {20, 13, 23}, {0, 0, 7}},
                                  {"0", "BaseStationTxPowerDbm", 26, {26, 13, 23}, {0, 0, 7}},
                                  {"0", "BaseStationNoiseFigureDb", 4, {26, 13, 23}, {4, 0, 7}},
                                  {"*", "UserTxPowerDbm", 17, {26, 17, 17}, {4, 0, 7}},
                                  {"*", "UserNoiseFigureDb", 3, {26, 17, 17}, {4, 3, 3}},
                                  {"*", "BaseStationTxPowerDbm", 11, {11, 17, 17}, {4, 3, 3}}};
    for (const auto& [user, uplink] : {std::pair{0, false}, {0, true}, {1, false}, {1, true}})
    {
        const pim::CapturedWarnings warnings;
        BlockedUsers scene;
        const size_t sender = uplink ? user + 1 : 0;
        const size_t receiver = uplink ? 0 : user + 1;
        const auto energy = scene.pim.InstallEnergyModel(
            BasicEnergySourceHelper().Install(scene.devices.Get(sender)->GetNode()).Get(0));
        Load(scene.devices, user, uplink, 100);
        for (size_t i = 0; i < steps.size(); ++i)
        {
            // In the middle of the frame before, which must not notice.
            Simulator::Schedule(MicroSeconds(i == 0 ? 0 : 3000 * i - 500), [&step = steps[i]] {
                SetOnPhy(step.nodes, step.attribute, step.value);
            });
        }
        PimTraffic::Run(MilliSeconds(3 * steps.size()));

        const auto& blocks = uplink ? scene.log.uplink : scene.log.downlink;
        NS_TEST_ASSERT_MSG_EQ(blocks.size(), 3 * steps.size(), "a block in each frame");
        double drawnJ = 0;
        for (size_t frame = 0; frame < blocks.size(); ++frame)
        {
            const Step& step = steps[frame / 3];
            const PimBlock& block = blocks[frame];
            const double signalDbm = step.powersDbm[sender] + scene.GetGainDb(user);
            const double noiseDbm = ToDbm(NOISE_W) + step.noiseFiguresDb[receiver];
            const std::string where = "frame " + std::to_string(frame) + " of node " +
                                      std::to_string(sender) + " to " + std::to_string(receiver);
            PIM_EXPECT_NEAR(ToDbm(block.signalW), signalDbm, 0.01, where);
            PIM_EXPECT_NEAR(ToDbm(block.noiseW), noiseDbm, 1e-9, where);
            PIM_EXPECT_NEAR(block.sinrDb, signalDbm - noiseDbm, 0.01, where);
            PIM_EXPECT_NEAR(block.predictedSinrDb, signalDbm - noiseDbm, 0.01, where);
            NS_TEST_EXPECT_MSG_EQ(block.lost, false, where);
            drawnJ += 1e-3 * (0.1 + ToW(step.powersDbm[sender]) / 0.5);
        }
        DoubleValue totalJ;
        energy->GetAttribute("TotalEnergyJ", totalJ);
        PIM_EXPECT_NEAR(totalJ.Get() / drawnJ, 1, 1e-6, "the energy of node " << sender);
        NS_TEST_EXPECT_MSG_EQ(warnings.Has("Warning"), false, "every change has an effect");
    }
}

PIM_TEST(g_suite, BackInReach, "A blocked user who was out of reach is served once there is power")
{
    for (const bool uplink : {false, true})
    {
        const pim::CapturedWarnings warnings;
        BlockedUsers scene;
        const std::string attribute = uplink ? "UserTxPowerDbm" : "BaseStationTxPowerDbm";
        const auto& blocks = uplink ? scene.log.uplink : scene.log.downlink;
        SetOnPhy("*", attribute, -60);
        Load(scene.devices, 1, uplink, 100);
        PimTraffic::Run(MilliSeconds(150));
        NS_TEST_EXPECT_MSG_EQ(blocks.size(), 0, "out of reach");
        SetOnPhy("*", attribute, 10);
        Load(scene.devices, 1, uplink, 100);
        PimTraffic::Run(MilliSeconds(30));
        NS_TEST_ASSERT_MSG_GT(blocks.size(), 15, "served within two tuning intervals");
        PIM_EXPECT_NEAR(blocks.back().sinrDb,
                        10 + scene.GetGainDb(1) - ToDbm(NOISE_W),
                        0.01,
                        uplink);
    }
}

PIM_TEST(g_suite, WaterFilling, "The downlink's powers are water-filled over each user's own noise")
{
    const pim::CapturedWarnings warnings;
    TestCell cell(MakeDiagonalHops({1, 1}));
    cell.Install();
    SetOnPhy(cell.users.Get(1), "UserNoiseFigureDb", 10);
    cell.Run(MilliSeconds(5));
    const auto expect = [&](double power, double noise, const char* what) {
        // In units of thermal noise. The level is (P + σ₀² + σ₁²)/2, and user k gets that less σₖ².
        const double level = (power + 1 + noise) / 2;
        for (auto block = cell.blocks.downlink.end() - 2; block != cell.blocks.downlink.end();
             ++block)
        {
            const double own = block->user == 0 ? 1 : noise;
            PIM_EXPECT_NEAR(block->signalW / NOISE_W, level - own, 1e-4, what);
            PIM_EXPECT_NEAR(block->sinrDb, 10 * std::log10(level / own - 1), 1e-4, what);
        }
    };
    expect(100, 10, "at 20 dB");
    SetOnPhy(cell.baseStation, "SnrDb", 30);
    SetOnPhy(cell.users.Get(1), "UserNoiseFigureDb", 20);
    PimTraffic::Run(MilliSeconds(2));
    expect(1000, 100, "at 30 dB");

    // Power and noise now rise alike, so no SNR shows that the plan is out of date.
    SetOnPhy(cell.users.Get(1), "UserNoiseFigureDb", 0);
    PimTraffic::Run(MilliSeconds(2));
    SetOnPhy("*", "UserNoiseFigureDb", 10);
    PimTraffic::Run(MilliSeconds(2));
    PIM_EXPECT_NEAR(cell.blocks.downlink.back().signalW / NOISE_W, 5000, 1e-3, "ten times both");
}

PIM_TEST(g_suite, UnequalUplink, "Users of different powers get the SINRs of the MMSE receiver")
{
    const PimMatrix gains = DrawMatrix(2, 2, 7);
    TestCell cell(PimHops{{}, {}, gains});
    cell.Install();
    SetOnPhy(cell.users.Get(1), "SnrDb", 10);
    Load(cell.devices, 0, true, 10);
    Load(cell.devices, 1, true, 10);
    PimTraffic::Run(MilliSeconds(1));
    const double snrs[] = {100 / 2.0, 10 / 2.0};
    const auto dot = [&](size_t a, size_t b) {
        return std::abs(gains(a, 0) * std::conj(gains(b, 0)) +
                        gains(a, 1) * std::conj(gains(b, 1)));
    };
    NS_TEST_ASSERT_MSG_EQ(cell.blocks.uplink.size(), 2, "both at once");
    for (const PimBlock& block : cell.blocks.uplink)
    {
        // By the matrix inversion lemma.
        const size_t own = block.user;
        const size_t other = 1 - own;
        const double sinr =
            snrs[own] * (dot(own, own) - snrs[other] * std::pow(dot(own, other), 2) /
                                             (1 + snrs[other] * dot(other, other)));
        PIM_EXPECT_NEAR(block.sinrDb, 10 * std::log10(sinr), 1e-6, "user " << own);
        PIM_EXPECT_NEAR(block.predictedSinrDb, 10 * std::log10(sinr), 1e-6, "user " << own);
    }
}

PIM_TEST(g_suite, Pilots, "Each user's channel is estimated as well as its own power allows")
{
    TestCell cell(MakeDiagonalHops({1, 1}));
    cell.pim.SetControllerAttribute("ChannelKnowledge", StringValue("Estimated"));
    cell.pim.SetControllerAttribute("PilotDuration", TimeValue(MicroSeconds(40)));
    cell.Run(Time(0));
    for (const uint32_t strong : {0, 1})
    {
        SetOnPhy(cell.users.Get(strong), "SnrDb", 30);
        SetOnPhy(cell.users.Get(1 - strong), "SnrDb", 20);
        PimTraffic::Run(MilliSeconds(2));
        cell.blocks.downlink.clear();
        PimTraffic::Run(MilliSeconds(500));
        double leaked[2] = {};
        for (const PimBlock& block : cell.blocks.downlink)
        {
            leaked[block.user] += block.ownCellW / NOISE_W / 500;
        }
        // Zero forcing leaks the other stream's power, 50, times the error variance 1/(SNR × 40).
        PIM_EXPECT_NEAR(leaked[strong] / (50 / (500.0 * 40)), 1, 0.15, "the strong user");
        PIM_EXPECT_NEAR(leaked[1 - strong] / (50 / (50.0 * 40)), 1, 0.15, "the weak user");
    }
}

PIM_TEST(g_suite, OtherCell, "Another cell hears the new power")
{
    for (const bool uplink : {false, true})
    {
        FreeSpace scene(1);
        for (const double x : {0.0, 1000.0})
        {
            scene.Add(MakeNodeAt({x, 0, 10}), MakeNodeAt({x + 100, 0, 10}));
            scene.Fill(scene.cells.size() - 1, uplink);
        }
        const double gainDb = 10 * std::log10(GetFreeSpaceGain(uplink ? 1100 : 900));
        for (const double powerDbm : {5.0, -8.0})
        {
            SetOnPhy(scene.cells[1].Get(uplink)->GetNode(),
                     uplink ? "UserTxPowerDbm" : "BaseStationTxPowerDbm",
                     powerDbm);
            PimTraffic::Run(MilliSeconds(2));
            const PimBlock& block = (uplink ? scene.logs[0].uplink : scene.logs[0].downlink).back();
            PIM_EXPECT_NEAR(ToDbm(block.foreignW), powerDbm + gainDb, 1e-4, "uplink: " << uplink);
        }
    }
}

PIM_TEST(g_suite, Export, "An export gives each user's SNR at each time")
{
    const pim::CapturedWarnings warnings;
    const PimTestFolder folder;
    double snrsDb[2]; // At 20 dBm and thermal noise.
    {
        BlockedUsers scene;
        scene.pim.EnableExport(folder.GetPath("run.csv"), scene.devices.Get(0));
        SetOnPhy("2", "UserNoiseFigureDb", 7);
        Load(scene.devices, 1, false, 100);
        Simulator::Schedule(MicroSeconds(1500), [] { SetOnPhy("0", "BaseStationTxPowerDbm", 26); });
        PimTraffic::Run(MilliSeconds(3));
        for (const size_t user : {0, 1})
        {
            snrsDb[user] = 20 + scene.GetGainDb(user) - ToDbm(NOISE_W);
        }
    }
    const pim::ChannelSet file = pim::ReadChannels(folder.GetPath("run.csv"));
    NS_TEST_ASSERT_MSG_EQ((file.timesS == std::vector{0, 0.002}), true, "before and after");
    for (const auto& [time, user] : {std::pair{0, 0}, {0, 1}, {1, 0}, {1, 1}})
    {
        const PimHops& hops = file.drops[time].front();
        double inPhase = 0;
        for (size_t element = 0; element < hops.h1.GetRows(); ++element)
        {
            inPhase += std::abs(hops.h2(user, element) * hops.h1(element, 0));
        }
        PIM_EXPECT_NEAR(*file.snrDb + 20 * std::log10(inPhase),
                        snrsDb[user] + 6 * time - 7 * user,
                        0.01,
                        "user " << user << " at time " << time);
    }
    // The columns are plan, timeS, subband, quantity, row, col, re and im.
    std::istringstream plans(ReadWholeFile(folder.GetPath("run.plans.csv")));
    const std::string key = ",precoder,0,1,";
    size_t precoders = 0;
    for (std::string line; std::getline(plans, line);)
    {
        if (const size_t at = line.find(key); at != std::string::npos)
        {
            const double amplitude = std::hypot(std::stod(line.substr(at + key.size())),
                                                std::stod(line.substr(line.rfind(',') + 1)));
            PIM_EXPECT_NEAR(20 * std::log10(amplitude), *file.snrDb, 1e-6, "the file's power");
            ++precoders;
        }
    }
    NS_TEST_EXPECT_MSG_GT(precoders, 1, "a plan for each power");
    NS_TEST_EXPECT_MSG_EQ(warnings.Has("are not the true gains"), true, "the warning");
}

} // namespace

} // namespace ns3

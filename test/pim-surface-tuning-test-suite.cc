// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The controller with real elements, STAR and active surfaces, and two mirrors in a row.

#include "pim-test-cell.h"
#include "pim-test-folder.h"
#include "pim-test-leaks.h"
#include "pim-test-loaded-cell.h"

#include "ns3/node-list.h"
#include "ns3/pim-channel-estimator.h"
#include "ns3/pim-channel-probe.h"
#include "ns3/pim-mac.h"
#include "ns3/pim-true-channel.h"

#include <map>

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-surface-tuning");

using Attributes = std::map<std::string, std::string>;

constexpr double CARRIER_HZ = 3.5e9;
constexpr double WAVELENGTH_M = 299792458 / CARRIER_HZ;
constexpr double NOISE_W = 1.380649e-23 * 290 * LoadedCell::BANDWIDTH_HZ;
const Vector BASE_STATION{0, 0, 10};
const Vector IN_FRONT{50, 15, 1.5};
const Vector BEHIND{75, 60, 1.5};

double
ToDb(double ratio)
{
    return 10 * std::log10(ratio);
}

std::string
Describe(const Attributes& attributes)
{
    std::string text;
    for (const auto& [name, value] : attributes)
    {
        text += name + "=" + value + " ";
    }
    return text;
}

/** Adds attributes of a cell's mirrors, or of its controller. */
void
Configure(LoadedCell& cell, const Attributes& mirror, const Attributes& controller = {})
{
    cell.configure = [=, before = cell.configure](PimHelper& pim) {
        before(pim);
        for (const auto& [name, value] : mirror)
        {
            pim.SetMirrorAttribute(name, StringValue(value));
        }
        for (const auto& [name, value] : controller)
        {
            pim.SetControllerAttribute(name, StringValue(value));
        }
    };
}

/** The users see the base station through mirrors alone. */
LoadedCell
MakeCell(const std::vector<Vector>& places, const Attributes& mirror)
{
    LoadedCell cell;
    for (const Vector& place : places)
    {
        cell.users.push_back({place, true});
    }
    cell.blockageDb = 200;
    cell.rateModel = "ns3::PimShannonRateModel";
    cell.duration = MilliSeconds(4);
    Configure(cell, mirror);
    return cell;
}

NodeContainer
FindMirrors()
{
    NodeContainer mirrors;
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        if ((*node)->GetObject<PimMirror>())
        {
            mirrors.Add(*node);
        }
    }
    return mirrors;
}

/** @return the transport blocks of the cell's direction */
std::vector<PimBlock>
RunForBlocks(LoadedCell cell)
{
    BlockLog log;
    cell.observe = [&log, before = cell.observe](const NetDeviceContainer& devices) {
        before(devices);
        log.Listen(devices);
    };
    cell.Run();
    return cell.uplink ? log.uplink : log.downlink;
}

double
GetLastSinrDb(const LoadedCell& cell)
{
    const std::vector<PimBlock> blocks = RunForBlocks(cell);
    return blocks.empty() ? -INFINITY : blocks.back().sinrDb;
}

/** @return the power gain to one element of a mirror that faces along y */
double
GetElementGain(const Vector& mirror, const Vector& end)
{
    const double distanceM = CalculateDistance(mirror, end);
    return WAVELENGTH_M * WAVELENGTH_M / 4 * std::abs(mirror.y - end.y) /
           (4 * M_PI * std::pow(distanceM, 3));
}

/** @return the SNR of the plate formula, for 256 elements, four antennas and 10 mW */
double
GetPlateSnr(const Vector& user)
{
    const Vector mirror = LoadedCell().mirrors[0];
    return 0.04 * 256 * 256 * GetElementGain(mirror, BASE_STATION) * GetElementGain(mirror, user) /
           NOISE_W;
}

/** The base station is behind the second mirror, and the first two users behind the first. */
LoadedCell
MakeRowOfMirrors(const std::vector<Vector>& places, const Attributes& mirror = {})
{
    Config::SetDefault("ns3::PimSpectrumLossModel::TwoBounces", BooleanValue(true));
    LoadedCell cell = MakeCell(places, mirror);
    cell.mirrors = {{6, 10, 10}, {30, 1, 10}};
    cell.txPowerDbm = 0;
    cell.observe = [](const NetDeviceContainer&) {
        FindMirrors().Get(1)->GetObject<PimMirror>()->SetAttribute("Normal",
                                                                   VectorValue({0, 1, 0}));
    };
    return cell;
}

void
Widen(LoadedCell& cell, double bandwidthHz, uint32_t subbands)
{
    cell.configure = [=, before = cell.configure](PimHelper& pim) {
        before(pim);
        pim.SetPhyAttribute("Bandwidth", DoubleValue(bandwidthHz));
        pim.SetPhyAttribute("Subbands", UintegerValue(subbands));
    };
}

/** What the solver makes of a cell's true channel, at the mirrors' setting and from scratch. */
struct Solutions
{
    void Solve(const NetDeviceContainer& devices, double bandwidthHz, double powerW)
    {
        NodeContainer users;
        for (uint32_t i = 1; i < devices.GetN(); ++i)
        {
            users.Add(devices.Get(i)->GetNode());
        }
        std::vector<double> frequenciesHz;
        for (const double place : {-3, -1, 1, 3})
        {
            frequenciesHz.push_back(CARRIER_HZ + place * bandwidthHz / 8);
        }
        const NodeContainer mirrors = FindMirrors();
        const PimProblem problem =
            PimChannelProbe(DynamicCast<PimChannel>(devices.Get(0)->GetChannel()),
                            devices.Get(0)->GetNode(),
                            users,
                            frequenciesHz)
                .GetProblem(mirrors, powerW, NOISE_W * bandwidthHz / LoadedCell::BANDWIDTH_HZ);
        PimSolverOptions options;
        options.method = PimMethod::NONE;
        for (auto node = mirrors.Begin(); node != mirrors.End(); ++node)
        {
            options.startSetting.Append((*node)->GetObject<PimMirror>()->GetState()->setting);
        }
        standing = PimSolve(problem, options);
        best = PimSolve(problem);
    }

    PimSolution standing;
    PimSolution best;
};

PIM_TEST(g_suite, SolversSinr, "On a wide band, the PHY meets the solver's SINR on each surface")
{
    const PimTestFolder folder;
    const std::string range =
        folder.Write("range.csv", "phaseRad,amplitude\n0,1\n0.6,0.9\n1.2,0.8\n1.8,0.9\n");
    const std::string states =
        folder.Write("states.csv", "phaseRad,amplitude\n0.2,0.9\n2,0.6\n3.5,0.8\n");
    const std::vector<Attributes> surfaces{
        {},
        {{"Circuit", "true"}},
        {{"AmplitudeTable", range}},
        {{"States", states}},
        {{"Kind", "StarCoupled"}, {"Circuit", "true"}},
        {{"Kind", "StarIndependent"}, {"PhaseBits", "2"}},
        {{"Kind", "StarSwitched"}},
        {{"Kind", "Active"}, {"Circuit", "true"}, {"AmplifierMaxGainDb", "25"}},
        {{"Kind", "ActiveCommon"}, {"AmplifierMaxGainDb", "25"}},
        {{"Kind", "Active"}, {"Circuit", "true"}, {"AmplifierPowerDbm", "-15"}},
        {{"Kind", "ActiveCommon"}, {"AmplifierPowerDbm", "-15"}},
        {{"Circuit", "true"}, {"Rows", "6"}}};
    for (const Attributes& surface : surfaces)
    {
        const bool isRow = &surface == &surfaces.back();
        const bool isStar = surface.count("Kind") > 0 && surface.at("Kind")[0] == 'S';
        LoadedCell cell =
            isRow ? MakeRowOfMirrors({{34, 14, 9}, {12, -5, 1.5}}, surface)
                  : MakeCell({IN_FRONT, isStar ? BEHIND : Vector(85, 20, 1.5)}, surface);
        cell.side = 12;
        cell.blockageDb = 35;
        cell.ricianFactorDb = 3;
        cell.txPowerDbm = 30;
        cell.duration = MicroSeconds(2500);
        constexpr double bandwidthHz = 100e6;
        Widen(cell, bandwidthHz, 4);
        Solutions solutions;
        cell.configure = [before = cell.configure](PimHelper& pim) {
            before(pim);
            pim.SetScheduler("ns3::PimRoundRobinScheduler");
        };
        cell.observe = [&, before = cell.observe](const NetDeviceContainer& devices) {
            before(devices);
            Simulator::Schedule(MicroSeconds(1500),
                                &Solutions::Solve,
                                &solutions,
                                devices,
                                bandwidthHz,
                                1.0);
        };
        const std::vector<PimBlock> blocks = RunForBlocks(cell);
        NS_TEST_ASSERT_MSG_EQ(blocks.size(), 2, Describe(surface) << "serves both in one frame");
        for (const PimBlock& block : blocks)
        {
            const double solvedDb = ToDb(std::exp2(solutions.standing.rates[block.user]) - 1);
            PIM_EXPECT_NEAR(block.sinrDb, solvedDb, 0.01, Describe(surface) << "at the PHY");
            PIM_EXPECT_NEAR(block.predictedSinrDb, solvedDb, 0.01, Describe(surface) << "planned");
        }
        NS_TEST_EXPECT_MSG_GT(solutions.standing.sumRate,
                              0.98 * solutions.best.sumRate,
                              Describe(surface) << "is tuned");
    }
}

/** Knows only phases, as the subclasses of the first release do, and takes elements to be flat. */
class FlatOptimizer : public PimOptimizer
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("PimTestFlatOptimizer")
                                .SetParent<PimOptimizer>()
                                .AddConstructor<FlatOptimizer>();
        return tid;
    }

    std::vector<double> Optimize(const PimProblem& problem, const std::vector<double>&) override
    {
        PimProblem flat = problem;
        flat.frequenciesHz.assign(flat.subbands.size(), CARRIER_HZ);
        return PimSolve(flat).phasesRad;
    }
};

NS_OBJECT_ENSURE_REGISTERED(FlatOptimizer);

LoadedCell
WithFlatOptimizer(LoadedCell cell)
{
    cell.configure = [before = cell.configure](PimHelper& pim) {
        before(pim);
        pim.SetOptimizer("PimTestFlatOptimizer");
    };
    return cell;
}

PIM_TEST(g_suite, KnowsResponse, "On a wide band, knowing the circuit's response delivers more")
{
    LoadedCell cell = MakeCell({IN_FRONT}, {{"Circuit", "true"}});
    cell.txPowerDbm = 30;
    cell.duration = MicroSeconds(2500);
    Widen(cell, 400e6, 8);
    const double knownBps = cell.Run().throughputsBps[0];
    const double flatBps = WithFlatOptimizer(cell).Run().throughputsBps[0];
    NS_TEST_EXPECT_MSG_GT(flatBps, 0, "served");
    NS_TEST_EXPECT_MSG_GT(knownBps, 1.01 * flatBps, "throughput");
}

PIM_TEST(g_suite, StarBudgets, "A STAR surface gives a user on either side all that a plate would")
{
    for (const char* kind : {"StarCoupled", "StarIndependent", "StarSwitched"})
    {
        for (const Vector& user : {IN_FRONT, BEHIND})
        {
            LoadedCell cell = MakeCell({user}, {{"Kind", kind}});
            const double plateDb = ToDb(GetPlateSnr(user));
            for (const bool uplink : {false, true})
            {
                cell.uplink = uplink;
                PIM_EXPECT_NEAR(GetLastSinrDb(cell), plateDb, 0.05, kind << " at " << user);
            }
            // A beam of the codebook misses by at most half a step on each axis: 7.8 dB.
            Configure(cell, {}, {{"MirrorMode", "Codebook"}});
            cell.duration = MilliSeconds(200);
            PIM_EXPECT_NEAR(GetLastSinrDb(cell),
                            plateDb - 3.9,
                            3.95,
                            kind << "'s codebook at " << user);
        }
    }
}

PIM_TEST(g_suite, ActiveBudgets, "An active surface has Zhang and Dai's SNR in both directions")
{
    const Vector mirror = LoadedCell().mirrors[0];
    const double toBase = 4 * GetElementGain(mirror, BASE_STATION);
    const double toUser = GetElementGain(mirror, IN_FRONT);
    const double budgetW = 1e-4;
    const double amplifierNoiseW = 10 * NOISE_W;
    for (const char* kind : {"Active", "ActiveCommon"})
    {
        for (const bool uplink : {false, true})
        {
            const double gain =
                budgetW / (256 * (0.01 * (uplink ? toUser : toBase) + amplifierNoiseW));
            const double noise = 1 + 10 * gain * 256 * (uplink ? toBase : toUser);
            const double expectedDb = ToDb(gain * GetPlateSnr(IN_FRONT) / noise);
            LoadedCell cell = MakeCell({IN_FRONT},
                                       {{"Kind", kind},
                                        {"AmplifierPowerDbm", "-10"},
                                        {"AmplifierMaxGainDb", "80"},
                                        {"AmplifierNoiseFigureDb", "10"}});
            cell.uplink = uplink;
            const std::string name = kind + std::string(uplink ? ", uplink" : ", downlink");
            PIM_EXPECT_NEAR(GetLastSinrDb(cell), expectedDb, 0.1, name);
            PIM_EXPECT_NEAR(GetLastSinrDb(WithFlatOptimizer(cell)),
                            expectedDb,
                            0.1,
                            name << ", phases only");
            cell.configure = [before = cell.configure](PimHelper& pim) {
                before(pim);
                pim.SetScheduler("ns3::PimRoundRobinScheduler");
            };
            PIM_EXPECT_NEAR(GetLastSinrDb(cell), expectedDb, 0.1, name << ", round robin");
        }
    }
}

/** Keeps the uplink queues of all users full. */
void
FillUplinks(const NetDeviceContainer& devices)
{
    for (uint32_t i = 1; i < devices.GetN(); ++i)
    {
        const auto user = DynamicCast<PimNetDevice>(devices.Get(i));
        while (!user->GetQueue()->IsFull(0))
        {
            user->Send(Create<Packet>(500), devices.Get(0)->GetAddress(), 0x88b5);
        }
    }
    Simulator::Schedule(MilliSeconds(1), &FillUplinks, devices);
}

PIM_TEST(g_suite, SmallBudget, "An active mirror that is too weak to help costs no sender its rate")
{
    for (const char* mode : {"Optimized", "Statistics", "Random"})
    {
        for (const char* scheduler :
             {"ns3::PimProportionalFairScheduler", "ns3::PimRoundRobinScheduler"})
        {
            for (const bool hasDownlink : {false, true})
            {
                // The last user stands before the mirror, and drives it far harder than the others.
                LoadedCell cell = MakeCell({IN_FRONT, {85, -20, 1.5}, {60, 34, 1.5}},
                                           {{"Kind", "Active"}, {"AmplifierPowerDbm", "-90"}});
                cell.side = 4;
                cell.blockageDb = 30;
                cell.ricianFactorDb = 10;
                cell.duration = MilliSeconds(60);
                cell.uplink = !hasDownlink;
                Configure(cell, {}, {{"MirrorMode", mode}});
                cell.configure = [=, before = cell.configure](PimHelper& pim) {
                    before(pim);
                    pim.SetScheduler(scheduler);
                };
                cell.observe = [](const NetDeviceContainer& devices) {
                    Simulator::Schedule(MicroSeconds(999), &FillUplinks, devices);
                };
                const std::vector<double> withBps = cell.Run().throughputsBps;
                cell.mirrors.clear();
                const std::vector<double> withoutBps = cell.Run().throughputsBps;
                for (size_t user = 0; user < withBps.size(); ++user)
                {
                    NS_TEST_EXPECT_MSG_GT(withBps[user],
                                          0.93 * withoutBps[user],
                                          mode << ", " << scheduler << ", downlink " << hasDownlink
                                               << ", user " << user);
                }
            }
        }
    }
}

PIM_TEST(g_suite, ScatteredLoad, "Gains from statistics leave room for the scattered power")
{
    // With one antenna, the base station cannot turn away from the mirror.
    LoadedCell cell = MakeCell({IN_FRONT}, {{"Kind", "Active"}, {"AmplifierPowerDbm", "-70"}});
    cell.antennas = 1;
    cell.side = 4;
    cell.blockageDb = 20;
    cell.ricianFactorDb = -10;
    Configure(cell, {}, {{"MirrorMode", "Statistics"}});
    const double withDb = GetLastSinrDb(cell);
    cell.mirrors.clear();
    NS_TEST_EXPECT_MSG_GT(withDb, GetLastSinrDb(cell) - 0.5, "beside no mirror");
}

PIM_TEST(g_suite, TwoPlates, "A user who is reached only over two mirrors gets two plates' gain")
{
    const Vector user{36, 14, 10};
    LoadedCell cell = MakeRowOfMirrors({user});
    const auto [first, second] = std::pair(cell.mirrors[0], cell.mirrors[1]);
    const double distanceM = CalculateDistance(first, second);
    const double between =
        std::pow(WAVELENGTH_M / 4 * (first.y - second.y) / distanceM / distanceM, 2);
    const double snr = 0.004 * std::pow(256, 4) * GetElementGain(first, BASE_STATION) * between *
                       GetElementGain(second, user) / NOISE_W;
    for (const bool uplink : {false, true})
    {
        cell.uplink = uplink;
        PIM_EXPECT_NEAR(GetLastSinrDb(cell), ToDb(snr), 0.1, "uplink " << uplink);
    }
}

PIM_TEST(g_suite, Shares, "Each surface shares itself among blocked users, idle and far ones aside")
{
    const std::vector<Attributes> surfaces{{{"Circuit", "true"}},
                                           {{"Kind", "StarCoupled"}},
                                           {{"Kind", "StarIndependent"}},
                                           {{"Kind", "StarSwitched"}},
                                           {{"Kind", "Active"}, {"AmplifierPowerDbm", "-30"}},
                                           {}};
    for (const Attributes& surface : surfaces)
    {
        const bool isStar = surface.count("Kind") > 0 && surface.at("Kind")[0] == 'S';
        LoadedCell cell =
            surface.empty()
                ? MakeRowOfMirrors({{36, 14, 9}, {22, 16, 9}, {20, -20, 1.5}})
                : MakeCell({IN_FRONT, isStar ? BEHIND : Vector(65, 5, 1.5), {85, 20, 1.5}},
                           surface);
        cell.side = 8;
        cell.txPowerDbm = 25;
        cell.rateModel = "ns3::PimMcsRateModel";
        cell.users[0].velocityMps = {5, 0, 0};
        cell.users.push_back({{70, 10, 1.5}, true, 0});
        cell.users.push_back({{0, -1e6, 1.5}, true, 1e6});
        for (const bool uplink : {false, true})
        {
            cell.uplink = uplink;
            cell.duration = MilliSeconds(200);
            const std::vector<double> togetherBps = cell.Run().throughputsBps;
            cell.duration = MilliSeconds(20);
            for (size_t user = 0; user < 3; ++user)
            {
                const double aloneBps = cell.WithOnly(user).Run().throughputsBps[user];
                NS_TEST_EXPECT_MSG_GT(togetherBps[user],
                                      0.8 / 3 * aloneBps,
                                      Describe(surface)
                                          << "uplink " << uplink << ", user " << user);
            }
        }
    }
}

PIM_TEST(g_suite, TrainingErrors, "A training's error follows the contrast that the hardware has")
{
    struct Case
    {
        Attributes mirror;
        double contrast; //!< |a − b|²/4
        double gain{1};  //!< Of the amplifiers' power.
    };

    const PimTestFolder folder;
    const std::string states =
        folder.Write("states.csv", "phaseRad,amplitude\n0,1\n0.7,1\n1.5707963,1\n");
    const PimHops hops = DrawHops(1, 1, 7);
    for (const auto& [attributes, contrast, gain] :
         {Case{{{"ReflectionLossDb", "6.0206"}}, 0.25},
          Case{{{"States", states}}, 0.5},
          Case{{{"Kind", "StarCoupled"}, {"UsersBehind", "0"}}, 0.5},
          Case{{{"Kind", "StarSwitched"}, {"UsersBehind", "0"}}, 0.25},
          Case{{{"Kind", "Active"}, {"AmplifierMaxGainDb", "10"}}, 10, 10}})
    {
        TestCell cell(hops);
        for (const auto& [name, value] : attributes)
        {
            cell.pim.SetMirrorAttribute(name, StringValue(value));
        }
        cell.Install();
        PointerValue mac;
        cell.devices.Get(0)->GetAttribute("Mac", mac);
        const auto setup = mac.Get<PimMac>()->GetCell();
        pim::TrueChannel& channel = cell.pim.GetChannel()->GetLossModel()->GetTrueChannel();
        const auto paths = setup->GetPaths(channel);
        const double noiseW = 1.380649e-23 * 290 * TestCell::BANDWIDTH_HZ; // As the amplifiers'.
        pim::SaturatedFlow uplink(1000 * noiseW, noiseW);
        pim::ChannelEstimator estimator(setup,
                                        paths,
                                        {&uplink},
                                        {true, Time(0), MicroSeconds(40), 0},
                                        CreateObject<NormalRandomVariable>());
        const pim::MirrorStates now = channel.GetMirrorStates();
        const auto makeCascade = [&](const std::vector<PimHops>& believed) {
            return pim::Cascade(setup->mirrors, *paths, now, believed, setup->frequenciesHz, 1);
        };
        const pim::Cascade truth = makeCascade(*paths->GetHops(setup->mirrors, now));
        const PimSetting pattern = pim::TrainingPatterns(truth, {0}).settings[1];
        double pathError = 0;
        double patternError = 0;
        const int trials = 2000;
        for (int trial = 0; trial < trials; ++trial)
        {
            estimator.Train(now);
            const pim::Hops estimate = estimator.EstimateHops({{0}, {1}, {2}, {3}, {4}, {5}, {6}});
            pathError += std::norm((estimate->front().h2(0, 3) - hops.h2(0, 3)) * hops.h1(3, 0));
            patternError += std::norm(makeCascade(*estimate).GetGains(pattern)[0](0, 0) -
                                      truth.GetGains(pattern)[0](0, 0));
        }
        // One round has 40 symbols. Eight rounds fit eight unknowns, so each is reproduced as it
        // was measured.
        const double noise =
            1 + (gain > 1 ? gain * pim::GetRowPower(pim::Transpose(hops.h1), 0) : 0);
        const double variance = noise / (1000 * 40);
        PIM_EXPECT_NEAR(pathError / trials / (variance / 8 / contrast),
                        1,
                        0.08,
                        Describe(attributes));
        PIM_EXPECT_NEAR(patternError / trials / variance,
                        1,
                        0.08,
                        Describe(attributes) << "in all");
    }
}

PIM_TEST(g_suite, RandomPhases, "Random phases are uniform over the states, and spend the budget")
{
    const PimTestFolder folder;
    const std::string states =
        folder.Write("states.csv", "phaseRad,amplitude\n0,1\n0.1,1\n0.2,1\n");
    LoadedCell cell =
        MakeCell({IN_FRONT},
                 {{"States", states}, {"Kind", "Active"}, {"AmplifierPowerDbm", "-20"}});
    Configure(cell, {}, {{"MirrorMode", "Random"}});
    PimSetting setting;
    double outputW = 0;
    cell.observe = [&](const NetDeviceContainer&) {
        Simulator::Schedule(MicroSeconds(1500), [&] {
            const auto mirror = FindMirrors().Get(0)->GetObject<PimMirror>();
            setting = mirror->GetState()->setting;
            outputW = mirror->GetOutputPowerW();
        });
    };
    cell.Run();
    const auto isMiddle = [](double phaseRad) { return std::abs(phaseRad - 0.1) < 0.01; };
    PIM_EXPECT_NEAR(std::count_if(setting.phasesRad.begin(), setting.phasesRad.end(), isMiddle),
                    256 / 3.0,
                    25,
                    "elements in the middle state");
    PIM_EXPECT_NEAR(outputW, 1e-5, 2e-7, "the beam goes to the mirror");
}

PIM_TEST(g_suite, Plate, "A plate beside a mirror is neither trained nor set")
{
    LoadedCell cell = MakeCell({IN_FRONT}, {{"WhenOff", "Plate"}});
    cell.mirrors.push_back({25, 35, 6});
    cell.side = 4;
    cell.txPowerDbm = 50;
    Configure(cell, {}, {{"ChannelKnowledge", "Estimated"}});
    cell.observe = [this](const NetDeviceContainer& devices) {
        const auto plate = FindMirrors().Get(0)->GetObject<PimMirror>();
        plate->SetEnabled(false);
        const auto controller = DynamicCast<PimNetDevice>(devices.Get(0))->GetController();
        Simulator::Schedule(MicroSeconds(3900), [this, plate, controller] {
            PIM_EXPECT_NEAR(controller->GetTrainingShare(),
                            (17 + 3) * 0.035714 / 3,
                            1e-6,
                            "airtime");
            NS_TEST_EXPECT_MSG_EQ((plate->GetState()->phasesRad == std::vector<double>(16)),
                                  true,
                                  "as it was made");
        });
    };
    cell.Run();
}

PIM_TEST(g_suite, Refusals, "What cannot be tuned is refused by name")
{
    const IgnoredLeaks leaks;
    LoadedCell active = MakeCell({IN_FRONT}, {{"Kind", "Active"}});
    active.mirrors.push_back({25, 35, 6});
    PIM_EXPECT_ERROR(active.Run(), "2 active mirrors");
    Simulator::Destroy();
    for (const auto& [name, value] :
         Attributes{{"ChannelKnowledge", "Estimated"}, {"MirrorMode", "Statistics"}})
    {
        LoadedCell cell = MakeRowOfMirrors({{36, 14, 10}});
        Configure(cell, {}, {{name, value}});
        PIM_EXPECT_ERROR(cell.Run(), value);
        Simulator::Destroy();
    }
}

} // namespace

} // namespace ns3

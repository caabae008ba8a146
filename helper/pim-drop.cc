// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-drop.h"

#include "pim-built-network.h"
#include "pim-channel-streams.h"
#include "pim-isolation.h"

#include "ns3/config.h"
#include "ns3/log.h"
#include "ns3/pim-training-time.h"
#include "ns3/simulator.h"
#include "ns3/string.h"

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimDrop");

namespace pim
{
namespace
{

constexpr ArmKind ARM_KINDS[] = {{"off", false, "Fixed"},
                                 {"random", true, "Random"},
                                 {"codebook", true, "Codebook"},
                                 {"optimized", true, "Optimized"}};

// Drops differ by their streams and not by RngRun, so that two RngRuns share no drop. The first
// half of a drop's streams is for the channels and cells, and the second for the scenario.
constexpr int64_t STREAMS_PER_DROP = 1000000;

// Variables that are given no stream take theirs from far above.
constexpr int64_t FIRST_AUTOMATIC_STREAM = int64_t{1} << 62;
constexpr int64_t AUTOMATIC_STREAMS_PER_DROP = int64_t{1} << 32;

void
CheckCells(const std::vector<CellFacts>& cells, const ArmKind& arm, Time duration)
{
    for (const CellFacts& cell : cells)
    {
        if (cell.mirrors > 0 && cell.mirrorMode != arm.mirrorMode)
        {
            throw PimError("The scenario sets MirrorMode to ",
                           cell.mirrorMode,
                           " in the arm ",
                           arm.name,
                           ". Leave it to the comparison, and choose with --arms.");
        }
        if (duration.GetTimeStep() % cell.frame.GetTimeStep() != 0)
        {
            throw PimError("--duration=",
                           duration.GetSeconds(),
                           " would cut off a frame. Give a multiple of ",
                           cell.frame.GetSeconds(),
                           " s.");
        }
    }
}

/** Lets the scenario build a drop. @return the first stream that its channels leave to the cells */
int64_t
Build(const ArmTask& task, uint32_t index)
{
    const ChannelStreams streams(index * STREAMS_PER_DROP);
    task.scenario.build({task.arm,
                         FindArmKind(task.arm).hasMirrors,
                         index,
                         index * STREAMS_PER_DROP + STREAMS_PER_DROP / 2,
                         task.isTrial || task.isPreview});
    return streams.Assign();
}

/** Runs what the scenario has built, and leaves the simulation to be destroyed. */
DropResult
Measure(const ArmTask& task, uint32_t index, int64_t cellStream)
{
    const PimComparison& settings = task.settings;
    BuiltNetwork network;
    network.CheckMirrors(FindArmKind(task.arm));
    if (task.triesProportionalFair)
    {
        network.UseProportionalFair();
    }
    DropResult result;
    result.cells = network.GetFacts();
    CheckCells(result.cells, FindArmKind(task.arm), settings.duration);
    NS_LOG_INFO("Drop " << index << " of the arm " << task.arm
                        << (task.isPreview ? ", as a preview,"
                            : task.isTrial ? ", as a trial,"
                                           : "")
                        << " has " << result.cells.size() << " cells: "
                        << DescribeSize(result.cells) << ", " << DescribeMirrors(result.cells)
                        << ". Its streams begin at " << index * STREAMS_PER_DROP);
    network.AssignStreams(cellStream);
    if (task.isPreview)
    {
        result.attributes = ReadAttributes(network.GetObjects());
        PimTraffic::Run(Time(0));
        result.draws = {network.GetPlaces(), {}, network.GetDirectGains()};
        result.users.resize(result.draws.directGains.size());
        network.WarnOfBlockedMirrors();
        return result;
    }
    if (!AnyCell(result.cells, std::not_fn(&CellFacts::hasGeometry)))
    {
        network.MeterEnergy();
    }
    const PimTraffic traffic(
        network.GetDevices(),
        {settings.traffic == "tcp" ? PimProtocol::TCP : PimProtocol::UDP, settings.loadBps});
    // Some mobility models choose their first place when the simulation starts.
    Simulator::ScheduleNow([&] { result.draws.firstPlaces = network.GetPlaces(); });
    // Before the next frame begins, whose training would count without its interval's data.
    Simulator::Schedule(settings.duration,
                        [&] { result.trainingShare = network.GetTrainingShare(); });
    PimTraffic::Run(settings.duration);
    if (Simulator::Now() != settings.duration + TimeStep(1))
    {
        throw PimError("The drop ended at ",
                       Simulator::Now().GetSeconds(),
                       " s, and its duration is ",
                       settings.duration.GetSeconds(),
                       " s. Leave Simulator::Run and Simulator::Stop to the comparison.");
    }
    result.users = traffic.GetStats();
    network.ReadOutages(result);
    result.lostPower = network.HasLostPower();
    result.energyJ = network.GetEnergyJ();
    result.draws.lastPlaces = network.GetPlaces();
    return result;
}

} // namespace

const ArmKind&
FindArmKind(const std::string& name)
{
    for (const ArmKind& kind : ARM_KINDS)
    {
        if (kind.name == name)
        {
            return kind;
        }
    }
    throw PimError("--arms has \"",
                   name,
                   "\". List any of off, random, codebook and optimized, with commas.");
}

DropResult
RunDrop(const ArmTask& task, uint32_t index)
{
    const ArmKind& arm = FindArmKind(task.arm);
    const Isolation isolation(FIRST_AUTOMATIC_STREAM + index * AUTOMATIC_STREAMS_PER_DROP);
    // As defaults, these reach whichever PimHelper the scenario makes.
    Config::SetDefault("ns3::PimController::MirrorMode", StringValue(arm.mirrorMode));
    if (task.triesWmmse)
    {
        Config::SetDefault("ns3::PimController::Precoder", StringValue("Wmmse"));
    }
    try
    {
        const int64_t cellStream = Build(task, index);
        isolation.CheckSeed();
        DropResult result = Measure(task, index, cellStream);
        if (!task.isPreview)
        {
            // It writes the exports, and so may throw. A preview has nothing to export.
            Simulator::Destroy();
        }
        return result;
    }
    catch (const TrainingTooLong& error)
    {
        const auto& advise = task.scenario.adviseOnTraining;
        throw PimTrainingError(advise ? error.WithRemedy(advise(task.arm)).what() : error.what());
    }
}

} // namespace pim

} // namespace ns3

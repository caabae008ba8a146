// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-drop.h"

#include "pim-built-network.h"
#include "pim-channel-streams.h"
#include "pim-drop-streams.h"
#include "pim-isolation.h"

#include "ns3/config.h"
#include "ns3/log.h"
#include "ns3/pim-text.h"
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

constexpr ArmKind ARM_KINDS[] = {{"off", false, "Fixed", 0},
                                 {"plate", true, "Fixed", 1, ArmKind::PLATES},
                                 {"random", true, "Random", 2},
                                 {"codebook", true, "Codebook", 3},
                                 {"statistics", true, "Statistics", 5},
                                 {"optimized", true, "Optimized", 6},
                                 {"relay", true, "Fixed", 4, ArmKind::RELAYS}};

void
CheckCells(const std::vector<CellFacts>& cells, const ArmKind& arm, const PimComparison& settings)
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
        for (const auto& [flag, time] :
             {std::pair{"--duration=", settings.duration}, {"--warmUp=", settings.warmUp}})
        {
            if (time.GetTimeStep() % cell.frame.GetTimeStep() != 0)
            {
                throw PimError(flag,
                               time.GetSeconds(),
                               " would cut off a frame. Give a multiple of ",
                               cell.frame.GetSeconds(),
                               " s.");
            }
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
                         GetScenarioStream(index),
                         task.isTrial || task.isPreview});
    return streams.Assign();
}

void
ScheduleProgress(Time end, const ProgressCallback& onProgress)
{
    constexpr int64_t MOST_REPORTS = 200;
    const Time period = std::max(end / MOST_REPORTS, MilliSeconds(1));
    for (Time time = period; time < end; time += period)
    {
        Simulator::Schedule(time, [&onProgress, share = time.GetDouble() / end.GetDouble()] {
            onProgress(share);
        });
    }
}

/** Starts the simulation, so that users take their places and cells, but runs no frame. */
void
Preview(const ArmTask& task, const BuiltNetwork& network, DropResult& result)
{
    result.attributes = ReadAttributes(network.GetObjects());
    PimTraffic::Run(Time(0));
    result.draws = {network.GetPlaces(), {}, network.GetDirectGains()};
    result.users = network.GetUsers();
    result.flows.resize(result.users.size());
    if (task.warnsOfBlockedMirrors)
    {
        // The places of the built-in network's mirrors are not the user's to mend.
        network.WarnOfBlockedMirrors(!(task.scenario.hasFlags && result.hasGateway));
    }
    ForeseeExports(task.settings);
}

void
ReadUsers(const PimComparison& settings, const BuiltNetwork& network, DropResult& result)
{
    result.users = network.GetUsers();
    for (size_t index = 0; index < result.users.size(); ++index)
    {
        const PimFlowStats& flow = result.flows[index];
        PimUserResult& user = result.users[index];
        user.position = result.draws.firstPlaces[result.cells.size() + index];
        user.throughputMbps = HasFiles(settings)
                                  ? flow.fileThroughputsMbps.GetMean()
                                  : flow.payloadBits / settings.duration.GetSeconds() / 1e6;
        user.sinrDb = flow.sinrsDb.GetMean();
    }
}

/** Runs what the scenario has built, and leaves the simulation to be destroyed. */
DropResult
Measure(const ArmTask& task, uint32_t index, int64_t cellStream, const ProgressCallback& onProgress)
{
    const PimComparison& settings = task.settings;
    BuiltNetwork network;
    network.CheckMirrors(FindArmKind(task.arm));
    network.UseMirrors(FindArmKind(task.arm));
    if (task.triesProportionalFair)
    {
        network.UseProportionalFair();
    }
    DropResult result;
    result.cells = network.GetFacts();
    result.hasGateway = network.HasGateway();
    result.earliestHandover = network.GetEarliestHandover();
    CheckCells(result.cells, FindArmKind(task.arm), settings);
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
        Preview(task, network, result);
        return result;
    }
    if (!AnyCell(result.cells, std::not_fn(&CellFacts::hasAbsolutePowers)))
    {
        network.MeterEnergy();
    }
    network.MeterRadiation();
    PimTraffic traffic(network.GetDevices(),
                       {settings.traffic == "tcp" ? PimProtocol::TCP : PimProtocol::UDP,
                        settings.loadBps,
                        HasFiles(settings) ? settings.fileBytes : 0});
    traffic.AssignStreams(index * STREAMS_PER_DROP + STREAMS_PER_DROP / 4);
    // Some mobility models choose their first place when the simulation starts.
    Simulator::ScheduleNow([&] {
        result.draws.firstPlaces = network.GetPlaces();
        result.layout = network.GetLayout();
    });
    double warmUpJ = 0;
    if (settings.warmUp.IsStrictlyPositive())
    {
        // The controllers count a frame when it begins, and the traffic when it has ended.
        Simulator::Schedule(settings.warmUp, [&] { network.ResetCounts(); });
        Simulator::Schedule(settings.warmUp + TimeStep(1), [&] {
            traffic.ResetStats();
            warmUpJ = network.GetEnergyJ();
        });
    }
    const Time end = settings.warmUp + settings.duration;
    // Before the next frame begins, whose training would count without its interval's data.
    Simulator::Schedule(end, [&] { result.trainingShare = network.GetTrainingShare(); });
    ScheduleProgress(end, onProgress);
    SetExportEnd(end);
    PimTraffic::Run(end);
    if (Simulator::Now() != end + TimeStep(1))
    {
        throw PimError("The drop ended at ",
                       Simulator::Now().GetSeconds(),
                       " s, and its duration is ",
                       end.GetSeconds(),
                       " s. Leave Simulator::Run and Simulator::Stop to the comparison.");
    }
    result.flows = traffic.GetStats();
    ReadUsers(settings, network, result);
    network.ReadOutages(result);
    result.radiatedPower = network.GetRadiatedEnergy() / settings.duration.GetSeconds();
    result.relayedShare = network.GetRelayedShare();
    result.lostPower = network.HasLostPower();
    result.energyJ = network.GetEnergyJ() - warmUpJ;
    result.draws.lastPlaces = network.GetPlaces();
    return result;
}

} // namespace

std::string
ListArmNames()
{
    std::vector<std::string> names;
    for (const ArmKind& kind : ARM_KINDS)
    {
        names.emplace_back(kind.name);
    }
    return Join({names.begin(), names.end() - 1}) + " and " + names.back();
}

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
    throw PimError("--arms has \"", name, "\". List any of ", ListArmNames(), ", with commas.");
}

DropResult
RunDrop(const ArmTask& task, uint32_t index, const ProgressCallback& onProgress)
{
    const ArmKind& arm = FindArmKind(task.arm);
    const Isolation isolation(GetFirstAutomaticStream(index));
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
        if (task.isPreview || task.isTrial)
        {
            CancelExports();
        }
        DropResult result = Measure(task, index, cellStream, onProgress);
        if (!task.isPreview)
        {
            result.exports = FinishExports();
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

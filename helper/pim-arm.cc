// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-arm.h"

#include "pim-helper.h"
#include "pim-street.h"
#include "pim-training.h"

#include "ns3/basic-energy-source-helper.h"
#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/pim-compat.h"
#include "ns3/pim-error.h"
#include "ns3/pim-file-link-model.h"
#include "ns3/pim-training-time.h"
#include "ns3/pointer.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <iostream>
#include <unistd.h>

namespace ns3
{

namespace pim
{
namespace
{

/** Drops differ by their streams and not by RngRun, so that two RngRuns share no drop. */
constexpr int64_t STREAMS_PER_DROP = 1000000;

/** @return a flag's choice as the attribute spells it */
StringValue
Capitalize(std::string choice)
{
    choice.front() = std::toupper(choice.front());
    return {choice};
}

/** A flag at its default leaves the attribute to the user. */
void
Configure(PimHelper& pim, const Experiment& experiment, const std::string& mirror)
{
    pim.SetPhyAttribute("Bandwidth", DoubleValue(experiment.bandwidthHz));
    pim.SetPhyAttribute("Subbands", UintegerValue(experiment.subbands));
    pim.SetArrayAttribute("NumRows", UintegerValue(1));
    pim.SetArrayAttribute("NumColumns", UintegerValue(experiment.antennas));
    pim.SetRateModel(experiment.link == "mcs" ? "ns3::PimMcsRateModel"
                                              : "ns3::PimShannonRateModel");
    pim.SetScheduler(experiment.scheduler == "pf" ? "ns3::PimProportionalFairScheduler"
                                                  : "ns3::PimRoundRobinScheduler");
    pim.SetControllerAttribute("MirrorMode", Capitalize(mirror == "off" ? "fixed" : mirror));
    if (!experiment.knowledge.empty())
    {
        pim.SetControllerAttribute("ChannelKnowledge", Capitalize(experiment.knowledge));
    }
    if (!experiment.tuningInterval.IsZero())
    {
        pim.SetControllerAttribute("TuningInterval", TimeValue(experiment.tuningInterval));
    }
    if (experiment.groupSize != 0)
    {
        pim.SetControllerAttribute("GroupSize", UintegerValue(experiment.groupSize));
    }

    const SolverFlags& solver = experiment.solver;
    const SolverFlags defaults;
    if (solver.minRate != defaults.minRate)
    {
        pim.SetControllerAttribute("MinRate", DoubleValue(solver.minRate));
    }
    if (solver.precoder != defaults.precoder)
    {
        pim.SetControllerAttribute("Precoder", Capitalize(solver.precoder));
    }
    if (solver.bits != defaults.bits)
    {
        pim.SetMirrorAttribute("PhaseBits", UintegerValue(solver.bits));
    }
    ObjectFactory optimizer("ns3::PimMmOptimizer");
    if (solver.optimizer != defaults.optimizer)
    {
        optimizer.Set("Method", Capitalize(solver.optimizer));
    }
    if (solver.starts != defaults.starts)
    {
        optimizer.Set("Starts", UintegerValue(solver.starts));
    }
    if (solver.threads != defaults.threads)
    {
        optimizer.Set("Threads", UintegerValue(solver.threads));
    }
    pim.SetControllerAttribute("Optimizer", PointerValue(optimizer.Create()));
}

/** Sets up the paper's fading or the file's channels. */
void
InstallWithoutGeometry(PimHelper& pim,
                       const Experiment& experiment,
                       const NodeContainer& mirrors,
                       uint32_t drop)
{
    pim.SetPhyAttribute("SnrDb", DoubleValue(experiment.snrDb));
    std::vector<uint32_t> elements;
    if (experiment.channels)
    {
        const auto file =
            CreateObjectWithAttributes<PimFileLinkModel>("FileName",
                                                         StringValue(experiment.channelsPath),
                                                         "Drop",
                                                         UintegerValue(drop),
                                                         "TimeSeries",
                                                         BooleanValue(experiment.timeSeries));
        file->SetChannels(experiment.channels);
        pim.SetLinkModel(file);
        elements = experiment.channels->mirrorElements;
    }
    else if (mirrors.GetN() == 0)
    {
        // The paper has no direct path and does not define its baseline; this is our reading.
        pim.SetLinkModel("ns3::PimIidLinkModel", "DirectPath", BooleanValue(true));
    }
    elements.resize(mirrors.GetN(), experiment.elements / experiment.mirrors);
    for (uint32_t i = 0; i < mirrors.GetN(); ++i)
    {
        pim.InstallMirror(mirrors.Get(i),
                          "Rows",
                          UintegerValue(1),
                          "Columns",
                          UintegerValue(elements[i]));
    }
}

/** @return energy models on sources that never run dry */
std::vector<Ptr<Object>>
InstallEnergy(const PimHelper& pim, const NodeContainer& nodes)
{
    BasicEnergySourceHelper mains;
    mains.Set("BasicEnergySourceInitialEnergyJ", DoubleValue(1e15));
    const auto sources = mains.Install(nodes);
    std::vector<Ptr<Object>> models;
    for (auto source = sources.Begin(); source != sources.End(); ++source)
    {
        models.push_back(pim.InstallEnergyModel(*source));
    }
    return models;
}

void
RunDrop(const Experiment& experiment, uint32_t drop, Arm& arm)
{
    const auto baseStation = CreateObject<Node>();
    const NodeContainer users(experiment.users);
    const NodeContainer mirrors(arm.mirror == "off" ? 0 : experiment.mirrors);
    const int64_t stream = drop * STREAMS_PER_DROP;

    PimHelper pim;
    Configure(pim, experiment, arm.mirror);
    if (experiment.IsStreet())
    {
        PimStreet street;
        street.frequencyHz = experiment.frequencyHz;
        street.elements = experiment.elements;
        street.speedMps = experiment.speedMps;
        street.Install(pim, baseStation, users, mirrors, stream + STREAMS_PER_DROP / 2);
        pim.SetPhyAttribute("BaseStationTxPowerDbm", DoubleValue(experiment.txPowerDbm));
    }
    else
    {
        InstallWithoutGeometry(pim, experiment, mirrors, drop);
    }
    const NetDeviceContainer devices = pim.Install(baseStation, users, mirrors);
    pim.AssignStreams(devices, stream);
    const auto controller = DynamicCast<PimNetDevice>(devices.Get(0))->GetController();
    if (!experiment.solver.weights.empty())
    {
        controller->SetWeights(experiment.solver.weights);
    }
    if (drop == 0 && !experiment.exportPath.empty())
    {
        pim.EnableExport(experiment.exportPath, devices.Get(0));
    }
    if (drop == 0 && !experiment.pcapPrefix.empty())
    {
        pim.EnablePcap(experiment.pcapPrefix + "-" + arm.mirror, devices);
    }
    const auto energyModels = InstallEnergy(
        pim,
        experiment.IsStreet() ? NodeContainer(baseStation, mirrors) : NodeContainer());
    const PimTraffic traffic(
        devices,
        {experiment.traffic == "tcp" ? PimProtocol::TCP : PimProtocol::UDP, experiment.loadBps});
    // Before the next frame begins, whose training would count without its interval's data.
    Simulator::Schedule(experiment.duration,
                        [&] { arm.dropTrainingShares.push_back(controller->GetTrainingShare()); });
    PimTraffic::Run(experiment.duration);

    std::vector<double> bits;
    for (const PimFlowStats& counts : traffic.GetStats())
    {
        arm.users[bits.size()].Add(counts);
        arm.unservedDrops[bits.size()] += counts.sent > 0 && counts.payloadBits == 0;
        bits.push_back(counts.payloadBits);
    }
    const double durationS = experiment.duration.GetSeconds();
    arm.durationS += durationS;
    arm.dropThroughputsMbps.push_back(GetMean(bits) * bits.size() / durationS / 1e6);
    if (arm.dropThroughputsMbps.back() > 0)
    {
        arm.dropFairness.push_back(GetFairness(bits));
    }
    arm.dropOutageShares.push_back(controller->GetOutageShare());
    arm.outages += controller->GetOutageCount();
    for (const auto& model : energyModels)
    {
        DoubleValue energyJ;
        model->GetAttribute("TotalEnergyJ", energyJ);
        arm.energyJ += energyJ.Get();
    }
    Simulator::Destroy();
}

/** The controller's remedy for too long a training names attributes, and this one flags. */
void
RunDropNamingFlags(const Experiment& experiment, uint32_t drop, Arm& arm)
{
    try
    {
        RunDrop(experiment, drop, arm);
    }
    catch (const TrainingTooLong& error)
    {
        throw error.WithRemedy(AdviseOnTraining(experiment, arm.mirror));
    }
}

double
GetTopMcsShare(const PimFlowStats& counts)
{
    const PimFormat top =
        ObjectFactory("ns3::PimMcsRateModel").Create<PimRateModel>()->SelectFormat({INFINITY}, 1);
    return counts.mcsIndices.GetShareFrom(top.index);
}

} // namespace

PimFlowStats
Arm::GetTotal() const
{
    PimFlowStats total;
    for (const PimFlowStats& user : users)
    {
        total.Add(user);
    }
    return total;
}

Arm
RunArm(const Experiment& experiment, const std::string& mirror, bool showProgress)
{
    Arm arm;
    arm.mirror = mirror;
    arm.users.resize(experiment.users);
    arm.unservedDrops.resize(experiment.users);
    arm.energyJ = experiment.IsStreet() ? 0 : NAN;
    std::ostream progress(showProgress ? std::cerr.rdbuf() : nullptr);
    progress << mirror << ", " << experiment.drops << (experiment.drops == 1 ? " drop" : " drops")
             << std::endl;
    for (uint32_t drop = 0; drop < experiment.drops; ++drop)
    {
        RunDropNamingFlags(experiment, drop, arm);
        if (isatty(STDERR_FILENO))
        {
            // The next line, which may be a warning, starts on top of this one.
            progress << 100 * (drop + 1) / experiment.drops << "%\r" << std::flush;
        }
    }
    if (experiment.link == "mcs")
    {
        arm.topMcsShare = GetTopMcsShare(arm.GetTotal());
    }
    return arm;
}

} // namespace pim

} // namespace ns3

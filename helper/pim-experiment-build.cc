// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// How an Experiment builds a drop. Its flags are in pim-experiment.cc.

#include "pim-defaults.h"
#include "pim-experiment.h"
#include "pim-outdoor-setup.h"
#include "pim-street.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/pointer.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

namespace ns3
{

namespace pim
{
namespace
{

/** A flag that is open, or at the optimiser's default, leaves the attribute to the user. */
void
Configure(PimHelper& pim, const Experiment& experiment, const PimDrop& drop)
{
    if (experiment.IsPractical())
    {
        experiment.GetImpairments().Apply(pim);
    }
    pim.SetPhyAttribute("Bandwidth", DoubleValue(experiment.bandwidthHz));
    pim.SetPhyAttribute("Subbands", UintegerValue(experiment.subbands));
    pim.SetArrayAttribute("NumRows", UintegerValue(1));
    pim.SetArrayAttribute("NumColumns", UintegerValue(experiment.antennas));
    if (experiment.userAntennas > 1)
    {
        pim.SetUserArrayAttribute("NumColumns", UintegerValue(experiment.userAntennas));
    }
    if (!experiment.IsPractical() || experiment.link != "mcs") // Or it has its MCS table already.
    {
        pim.SetRateModel(experiment.link == "mcs" ? "ns3::PimMcsRateModel"
                                                  : "ns3::PimShannonRateModel");
    }
    pim.SetScheduler(experiment.scheduler == "pf" ? "ns3::PimProportionalFairScheduler"
                                                  : "ns3::PimRoundRobinScheduler");
    if (!experiment.knowledge.empty())
    {
        pim.SetControllerAttribute("ChannelKnowledge",
                                   StringValue(Capitalize(experiment.knowledge)));
    }
    if (!experiment.tuningInterval.IsZero())
    {
        pim.SetControllerAttribute("TuningInterval", TimeValue(experiment.tuningInterval));
    }
    if (!experiment.objective.empty())
    {
        pim.SetControllerAttribute("Objective", StringValue(Capitalize(experiment.objective)));
    }
    experiment.surfaces.Apply(pim);
    if ((experiment.groupSize != 0 && drop.arm == "optimized") ||
        (experiment.hasGivenTiles && drop.arm == "statistics"))
    {
        pim.SetControllerAttribute("GroupSize", UintegerValue(experiment.groupSize));
    }
    if (experiment.fixedUplinkShare > 0)
    {
        pim.SetMacAttribute("FixedUplinkShare", DoubleValue(experiment.fixedUplinkShare));
    }
    if (experiment.maxRetransmissions > 0)
    {
        pim.SetQueueAttribute("MaxRetransmissions", UintegerValue(experiment.maxRetransmissions));
    }

    const SolverFlags& solver = experiment.solver;
    const SolverFlags defaults;
    if (solver.minRate != defaults.minRate)
    {
        pim.SetControllerAttribute("MinRate", DoubleValue(solver.minRate));
    }
    // The trial of the baseline changes the default, too.
    if (!IsDefaultChanged(PimController::GetTypeId(), "Precoder"))
    {
        pim.SetControllerAttribute("Precoder", StringValue(Capitalize(solver.precoder)));
    }
    if (solver.bits != SolverFlags::OPEN)
    {
        pim.SetMirrorAttribute("PhaseBits", UintegerValue(solver.bits));
    }
    ObjectFactory optimizer("ns3::PimMmOptimizer");
    if (solver.optimizer != defaults.optimizer)
    {
        optimizer.Set("Method", StringValue(Capitalize(solver.optimizer)));
    }
    if (solver.starts != defaults.starts)
    {
        optimizer.Set("Starts", UintegerValue(solver.starts));
    }
    if (experiment.optimizerThreads != defaults.threads)
    {
        optimizer.Set("Threads", UintegerValue(experiment.optimizerThreads));
    }
    pim.SetControllerAttribute("Optimizer", PointerValue(optimizer.Create()));
}

void
InstallPaper(PimHelper& pim, const Experiment& experiment, const NodeContainer& mirrors)
{
    if (mirrors.GetN() == 0)
    {
        // The paper has no direct path and does not define its baseline; this is our reading.
        pim.SetLinkModel("ns3::PimIidLinkModel", "DirectPath", BooleanValue(true));
    }
    for (auto mirror = mirrors.Begin(); mirror != mirrors.End(); ++mirror)
    {
        pim.InstallMirror(*mirror,
                          "Rows",
                          UintegerValue(1),
                          "Columns",
                          UintegerValue(experiment.elements / experiment.mirrors));
    }
}

} // namespace

PimImpairments
Experiment::GetImpairments() const
{
    PimImpairments practical;
    practical.frequencyHz = frequencyHz != 0 ? frequencyHz : practical.frequencyHz;
    practical.bandwidthHz = bandwidthHz;
    // Without geometry a channel holds for a tuning interval, and then tells nothing of the next.
    practical.elements = HasGeometry() ? CountCellElements() : 0;
    practical.speedMps = HasGeometry() ? speedMps : 0;
    practical.estimatesChannels = IsEstimated();
    return practical;
}

PimNetwork
Experiment::GetNetwork() const
{
    PimNetwork network;
    network.sites = sites;
    network.environment = environment == "UMa" ? PimNetwork::UMA : PimNetwork::UMI;
    network.frequencyHz = frequencyHz;
    network.usersPerCell = users;
    network.mirrorsPerCell = mirrors;
    network.elements = elements;
    network.speedMps = speedMps;
    network.indoorShare = indoorShare;
    network.antennas = antennas;
    if (!std::isnan(txPowerDbm))
    {
        network.txPowerDbm = txPowerDbm;
    }
    if (bandwidthHz != 0)
    {
        network.bandwidthHz = bandwidthHz;
    }
    return network;
}

NetDeviceContainer
Experiment::InstallCell(PimHelper& pim, const PimDrop& drop) const
{
    const auto baseStation = CreateObject<Node>();
    const NodeContainer userNodes(users);
    const NodeContainer mirrorNodes(drop.hasMirrors ? mirrors : 0);
    if (IsStreet())
    {
        PimStreet{frequencyHz, elements, speedMps}.Install(pim,
                                                           baseStation,
                                                           userNodes,
                                                           mirrorNodes,
                                                           drop.stream);
    }
    else if (IsTraced())
    {
        const uint32_t rows = CountSquarestRows(elements / mirrors);
        pim.SetMirrorAttribute("Rows", UintegerValue(rows));
        pim.SetMirrorAttribute("Columns", UintegerValue(elements / mirrors / rows));
        scene.Install(pim, baseStation, userNodes, mirrorNodes, drop.index)
            ->SetAttribute("Frequency", DoubleValue(frequencyHz));
        SetRadio(pim, frequencyHz, txPowerDbm, PimStreet::USER_NOISE_FIGURE_DB);
    }
    else if (channels)
    {
        channels->Install(pim, mirrorNodes, drop.index)
            ->SetAttribute("TimeSeries", BooleanValue(timeSeries));
    }
    else
    {
        InstallPaper(pim, *this, mirrorNodes);
    }
    if (!IsStreet() && frequencyHz != 0)
    {
        pim.SetPhyAttribute("Frequency", DoubleValue(frequencyHz));
    }
    pim.SetPhyAttribute(HasAbsolutePowers() ? "BaseStationTxPowerDbm" : "SnrDb",
                        DoubleValue(HasAbsolutePowers() ? txPowerDbm : snrDb));
    const NetDeviceContainer devices = pim.Install(baseStation, userNodes, mirrorNodes);
    if (!solver.weights.empty())
    {
        DynamicCast<PimNetDevice>(devices.Get(0))->GetController()->SetWeights(solver.weights);
    }
    return devices;
}

void
Experiment::Build(const PimDrop& drop) const
{
    PimHelper pim;
    Configure(pim, *this, drop);
    NetDeviceContainer devices;
    if (IsNetwork())
    {
        PimNetwork network = GetNetwork();
        network.mirrorsPerCell = drop.hasMirrors ? mirrors : 0;
        devices = network.Install(pim, drop.stream).devices;
    }
    else
    {
        devices = InstallCell(pim, drop);
    }
    // A trial writes no export, but finds one that would be too large.
    if (drop.index == 0 && !exportPath.empty() && drop.arm == arms.back())
    {
        pim.EnableExport(exportPath, devices.Get(0));
    }
    if (drop.index == 0 && !drop.isTrial && !pcapPrefix.empty())
    {
        pim.EnablePcap(pcapPrefix + "-" + drop.arm, devices);
    }
}

} // namespace pim

} // namespace ns3

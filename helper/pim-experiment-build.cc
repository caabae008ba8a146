// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// How an Experiment builds a drop. Its flags are read and checked in pim-experiment.cc.

#include "pim-experiment.h"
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

/** @return a flag's choice as the attribute spells it */
StringValue
Capitalize(std::string choice)
{
    choice.front() = std::toupper(choice.front());
    return {choice};
}

/** A flag at its default leaves the attribute to the user. */
void
Configure(PimHelper& pim, const Experiment& experiment)
{
    pim.SetPhyAttribute("Bandwidth", DoubleValue(experiment.bandwidthHz));
    pim.SetPhyAttribute("Subbands", UintegerValue(experiment.subbands));
    pim.SetArrayAttribute("NumRows", UintegerValue(1));
    pim.SetArrayAttribute("NumColumns", UintegerValue(experiment.antennas));
    pim.SetRateModel(experiment.link == "mcs" ? "ns3::PimMcsRateModel"
                                              : "ns3::PimShannonRateModel");
    pim.SetScheduler(experiment.scheduler == "pf" ? "ns3::PimProportionalFairScheduler"
                                                  : "ns3::PimRoundRobinScheduler");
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

void
Experiment::Build(const PimDrop& drop) const
{
    const auto baseStation = CreateObject<Node>();
    const NodeContainer userNodes(users);
    const NodeContainer mirrorNodes(drop.hasMirrors ? mirrors : 0);
    PimHelper pim;
    Configure(pim, *this);
    if (IsStreet())
    {
        PimStreet{frequencyHz, elements, speedMps}.Install(pim,
                                                           baseStation,
                                                           userNodes,
                                                           mirrorNodes,
                                                           drop.stream);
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
    pim.SetPhyAttribute(IsStreet() ? "BaseStationTxPowerDbm" : "SnrDb",
                        DoubleValue(IsStreet() ? txPowerDbm : snrDb));
    const NetDeviceContainer devices = pim.Install(baseStation, userNodes, mirrorNodes);
    if (!solver.weights.empty())
    {
        DynamicCast<PimNetDevice>(devices.Get(0))->GetController()->SetWeights(solver.weights);
    }
    const bool isRecorded = drop.index == 0 && !drop.isTrial;
    if (isRecorded && !exportPath.empty() && drop.arm == arms.back())
    {
        pim.EnableExport(exportPath, devices.Get(0));
    }
    if (isRecorded && !pcapPrefix.empty())
    {
        pim.EnablePcap(pcapPrefix + "-" + drop.arm, devices);
    }
}

} // namespace pim

} // namespace ns3

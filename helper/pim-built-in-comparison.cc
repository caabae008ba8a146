// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-built-in-comparison.h"

#include "pim-defaults.h"
#include "pim-experiment.h"
#include "pim-scenario.h"
#include "pim-training.h"

#include "ns3/pim-channel-report.h"
#include "ns3/pim-vector.h"

#include <algorithm>
#include <iomanip>
#include <sstream>
#include <tuple>

namespace ns3
{

namespace
{

/** @return the flags that may be given in vain, and were given */
std::vector<std::string>
ListGivenFlags(const pim::Experiment& experiment, const PimCommandLine& cmd)
{
    std::vector<std::string> flags;
    for (const std::string flag :
         {"elements", "mirrors", "subbands", "groupSize", "tuningInterval"})
    {
        if (cmd.WasGiven(flag) && (flag != "subbands" || experiment.subbands > 1))
        {
            flags.push_back(flag);
        }
    }
    for (const std::string& flag : experiment.solver.ListChosen())
    {
        if (cmd.WasGiven(flag))
        {
            flags.push_back(flag);
        }
    }
    const std::vector<std::string> surfaceFlags = experiment.surfaces.ListChosen();
    flags.insert(flags.end(), surfaceFlags.begin(), surfaceFlags.end());
    return flags;
}

std::vector<pim::Need>
ListNeedsOfFlags(const pim::Experiment& experiment)
{
    const bool hasPilots = experiment.IsEstimated() || experiment.HasArm("codebook");
    const pim::SurfaceFlags& surfaces = experiment.surfaces;
    return {
        {experiment.users > 1, "more than one user", {"weights"}},
        {!experiment.IsPaper() || hasPilots || surfaces.MayDependOnFrequency(),
         "a channel that varies over the band",
         {"subbands"}},
        {surfaces.IsStar(), "a STAR --surface", {"usersBehind", "PimEnergyModel::StarExtraPowerW"}},
        {surfaces.IsActive(),
         "an active --surface",
         {"amplifierPowerDbm", "PimEnergyModel::ActiveExtraPowerW"}},
        {experiment.link == "mcs", "--link=mcs", {"PimMcsRateModel"}},
        {experiment.link == "shannon", "--link=shannon", {"PimShannonRateModel"}},
        {experiment.IsPaper(), "the paper's fading", {"PimIidLinkModel"}},
        {experiment.timeSeries, "--timeSeries", {"PimFileLinkModel"}},
        {experiment.IsStreet(), "--scenario=street", {"PimGeometricLinkModel"}},
        {experiment.IsNetwork(),
         "--scenario=network",
         {"PimThreeGppLinkModel", "PimSiting", "PimColumnAntennaModel"}},
        {experiment.HasGeometry(),
         "--scenario=street or --scenario=network, or --scene",
         {"PimLinkModel::UpdatePeriod"}},
        {experiment.IsTraced(), "--scene", {"PimTracedLinkModel"}},
        {false, "a script that places its own nodes", {"PimTracedLinkModel::MaxOffset"}},
        {experiment.HasAbsolutePowers(),
         "--scenario=street or --scenario=network, --scene, or --channels with --noiseDbm",
         {"PimEnergyModel", "PimPhy::RfChainPowerW"}},
        {false,
         "a script of your own that uses it",
         {"PimSpectrumLossModel::FrequencyResolution"}}};
}

/** Throws if one of the attributes that PimNetwork sets itself was given a default. */
void
RefuseNetworkAttributes()
{
    for (const auto& [type, attribute, remedy] :
         {std::tuple{"ns3::PimThreeGppLinkModel", "Scenario", "Use --environment instead."},
          {"ns3::PimThreeGppLinkModel", "WrapAround", "Use --sites instead."},
          {"ns3::PimSiting", "Wall", "Use --indoorShare instead."},
          {"ns3::PimSiting", "InSightOf", "Leave it out."},
          {"ns3::UniformPlanarArray", "BearingAngle", "Leave it out."},
          {"ns3::PimMirror", "Normal", "Leave it out."}})
    {
        if (pim::IsDefaultChanged(TypeId::LookupByName(type), attribute))
        {
            throw PimError("The network sets ", type, "::", attribute, " itself. ", remedy);
        }
    }
}

/** @return what the heading cannot read from the cells */
std::string
DescribeChoices(const pim::Experiment& experiment, const std::string& training)
{
    std::ostringstream text;
    if (experiment.IsNetwork())
    {
        text << "; " << experiment.environment << ", " << std::setprecision(3)
             << 100 * experiment.indoorShare << "% indoors, " << 3.6 * experiment.speedMps
             << " km/h";
    }
    if (!std::isnan(experiment.noiseDbm))
    {
        text << "; " << experiment.noiseDbm << " dBm of noise";
    }
    if (experiment.maxRetransmissions > 0)
    {
        text << "; up to " << experiment.maxRetransmissions << " retransmissions";
    }
    if (!training.empty())
    {
        text << (experiment.IsNetwork() ? "\n" : "; ")
             << "chosen so that training fits:" << training;
    }
    return text.str();
}

/** @return what a reader must know of the file and of its powers */
std::vector<std::string>
ListNotesOnFile(const pim::Experiment& experiment)
{
    const pim::ChannelSet& channels = experiment.channels->GetChannelSet();
    std::vector<std::string> notes = channels.report.warnings;
    if (!experiment.surfaces.IsActive())
    {
        notes.push_back(pim::HintAtSnr(channels, experiment.snrDb));
    }
    // Papers round the density to -174 dBm/Hz.
    if (const double thermalDbm =
            30 + 10 * std::log10(pim::THERMAL_NOISE_W_PER_HZ * experiment.bandwidthHz);
        experiment.noiseDbm < thermalDbm - 0.1)
    {
        std::ostringstream text;
        text << "The noise is below the thermal noise in " << experiment.bandwidthHz / 1e6
             << " MHz, which is " << std::setprecision(4) << thermalDbm
             << " dBm, so the throughputs are too high. Give the --bandwidth that --noiseDbm is "
                "meant for.";
        notes.push_back(text.str());
    }
    return notes;
}

} // namespace

PimBuiltInComparison::PimBuiltInComparison(PimCommandLine& cmd)
    : m_cmd(cmd),
      m_experiment(std::make_unique<pim::Experiment>())
{
    m_experiment->AddTo(cmd, m_comparison);
}

PimBuiltInComparison::~PimBuiltInComparison() = default;

std::vector<PimArmResult>
PimBuiltInComparison::Run()
{
    pim::Experiment& experiment = *m_experiment;
    pim::Experiment::RefuseDoubleSettings(m_cmd);
    if (experiment.IsNetwork())
    {
        RefuseNetworkAttributes();
    }
    experiment.Resolve(m_comparison, m_cmd);
    const std::string chosen = pim::ChooseTraining(experiment);

    pim::Scenario scenario{experiment.channels     ? experiment.channelsPath
                           : experiment.IsTraced() ? "scene"
                                                   : experiment.scenario,
                           [&experiment](const PimDrop& drop) { experiment.Build(drop); }};
    scenario.hasFlags = true;
    scenario.hasDirectPath = !experiment.channels || experiment.channels->HasDirectPath();
    scenario.pairsDirectPath = !experiment.IsPaper();
    scenario.remark = DescribeChoices(experiment, chosen);
    scenario.givenFlags = ListGivenFlags(experiment, m_cmd);
    scenario.needs = ListNeedsOfFlags(experiment);
    if (experiment.channels)
    {
        scenario.channels = &experiment.channels->GetChannelSet().report;
        scenario.notes = ListNotesOnFile(experiment);
    }
    if (experiment.IsTraced())
    {
        scenario.scene = experiment.scene.Describe();
        scenario.notes = experiment.scene.GetWarnings();
        scenario.listUserPoints = [&experiment](uint32_t drop) {
            return experiment.scene.DrawUsers(experiment.users, drop);
        };
    }
    scenario.adviseOnTraining = [&experiment](const std::string& arm) {
        return pim::AdviseOnTraining(experiment, arm);
    };
    return pim::Compare(m_comparison, scenario, m_cmd);
}

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-built-in-comparison.h"

#include "pim-experiment.h"
#include "pim-scenario.h"
#include "pim-training.h"

#include <algorithm>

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
    const std::vector<std::string> solverFlags = experiment.solver.ListChosen();
    flags.insert(flags.end(), solverFlags.begin(), solverFlags.end());
    return flags;
}

std::vector<pim::Need>
ListNeedsOfFlags(const pim::Experiment& experiment)
{
    const auto& arms = experiment.arms;
    const bool hasPilots =
        experiment.IsEstimated() || std::find(arms.begin(), arms.end(), "codebook") != arms.end();
    return {
        {experiment.users > 1, "more than one user", {"weights"}},
        {!experiment.IsPaper() || hasPilots, "a channel that varies over the band", {"subbands"}},
        {experiment.link == "mcs", "--link=mcs", {"PimMcsRateModel"}},
        {experiment.link == "shannon", "--link=shannon", {"PimShannonRateModel"}},
        {experiment.IsPaper(), "the paper's fading", {"PimIidLinkModel"}},
        {experiment.timeSeries, "--timeSeries", {"PimFileLinkModel"}},
        {experiment.IsStreet(),
         "--scenario=street",
         {"PimGeometricLinkModel", "PimLinkModel::UpdatePeriod", "PimEnergyModel"}},
        {false,
         "a script of your own that uses it",
         {"PimThreeGppLinkModel", "PimSpectrumLossModel::FrequencyResolution"}}};
}

} // namespace

PimBuiltInComparison::PimBuiltInComparison(PimCommandLine& cmd)
    : m_cmd(cmd),
      m_experiment(std::make_unique<pim::Experiment>())
{
    m_comparison.drops = 0; // Left to the scenario.
    m_experiment->AddTo(cmd);
    m_comparison.AddFlags(cmd);
}

PimBuiltInComparison::~PimBuiltInComparison() = default;

std::vector<PimArmResult>
PimBuiltInComparison::Run()
{
    pim::Experiment& experiment = *m_experiment;
    pim::Experiment::RefuseDoubleSettings(m_cmd);
    experiment.Resolve(m_comparison);
    const std::string chosen = pim::ChooseTraining(experiment);

    pim::Scenario scenario{experiment.channels ? experiment.channelsPath : experiment.scenario,
                           [&experiment](const PimDrop& drop) { experiment.Build(drop); }};
    scenario.hasFlags = true;
    scenario.hasDirectPath = !experiment.channels || experiment.channels->HasDirectPath();
    scenario.pairsDirectPath = !experiment.IsPaper();
    scenario.remark = chosen.empty() ? "" : "; chosen so that training fits:" + chosen;
    scenario.givenFlags = ListGivenFlags(experiment, m_cmd);
    scenario.needs = ListNeedsOfFlags(experiment);
    scenario.adviseOnTraining = [&experiment](const std::string& arm) {
        return pim::AdviseOnTraining(experiment, arm);
    };
    return pim::Compare(m_comparison, scenario, m_cmd);
}

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-unused-settings.h"

#include "pim-defaults.h"

#include "ns3/rng-seed-manager.h"

#include <algorithm>

namespace ns3
{

namespace pim
{
namespace
{

/** Settings that act only under one condition. */
struct Need
{
    bool isMet;
    const char* what;
    std::vector<std::string> settings; //!< Flags, attributes, and classes for all of theirs.
};

/** Flags, and whether each is set. */
using Flags = std::vector<std::pair<const char*, bool>>;

/** @return the flags that are not at their defaults, and the module's attributes that were set */
std::vector<std::string>
ListSettings(Flags flags, const SolverFlags& solver)
{
    // SEM hands every default back as a flag, so a given flag need not be a choice.
    const SolverFlags defaults;
    flags.insert(flags.end(),
                 {{"weights", !solver.weights.empty()},
                  {"optimizer", solver.optimizer != defaults.optimizer},
                  {"bits", solver.bits != defaults.bits},
                  {"starts", solver.starts != defaults.starts},
                  {"threads", solver.threads != defaults.threads}});
    std::vector<std::string> settings;
    for (const auto& [flag, isSet] : flags)
    {
        if (isSet)
        {
            settings.emplace_back(flag);
        }
    }
    for (uint16_t index = 0; index < TypeId::GetRegisteredN(); ++index)
    {
        const TypeId type = TypeId::GetRegistered(index);
        for (size_t i = 0; i < type.GetAttributeN() && type.GetName().rfind("ns3::Pim", 0) == 0;
             ++i)
        {
            if (IsDefaultChanged(type, type.GetAttribute(i).name))
            {
                settings.push_back(type.GetAttributeFullName(i).substr(sizeof("ns3::") - 1));
            }
        }
    }
    return settings;
}

std::vector<Need>
ListNeeds(const Experiment& experiment, const std::vector<std::string>& mirrors)
{
    const auto has = [&mirrors](const char* arm) {
        return std::find(mirrors.begin(), mirrors.end(), arm) != mirrors.end();
    };
    const bool hasMirror = mirrors.size() > (has("off") ? 1U : 0U);
    const bool isPaper = !experiment.IsStreet() && !experiment.channels;
    const bool takesTurns = experiment.scheduler == "rr" && experiment.users > experiment.antennas;
    const bool hasPilots = experiment.IsEstimated() || has("codebook");
    return {{hasMirror,
             "an arm with a mirror in --arms",
             {"elements",
              "mirrors",
              "bits",
              "PimMirror",
              "PimEnergyModel::ElementPowerW",
              "PimGeometricLinkModel::IncidentLossModel",
              "PimGeometricLinkModel::ReflectedLossModel"}},
            {hasMirror || takesTurns,
             "an arm with a mirror in --arms",
             {"tuningInterval", "PimController::TuningInterval"}},
            {has("optimized"),
             "optimized in --arms",
             {"optimizer",
              "starts",
              "threads",
              "groupSize",
              "PimMmOptimizer",
              "PimController::GroupSize"}},
            {has("codebook"), "codebook in --arms", {"PimController::BeamsPerSweep"}},
            {experiment.IsEstimated(), "--knowledge=estimated", {"PimController::PilotBoostDb"}},
            {hasPilots, "--knowledge=estimated", {"PimController::PilotDuration"}},
            {experiment.users > 1, "more than one user", {"weights"}},
            {!isPaper || hasPilots, "a channel that varies over the band", {"subbands"}},
            {experiment.link == "mcs", "--link=mcs", {"PimMcsRateModel"}},
            {experiment.link == "shannon", "--link=shannon", {"PimShannonRateModel"}},
            {isPaper, "the paper's fading", {"PimIidLinkModel"}},
            {experiment.timeSeries, "--timeSeries", {"PimFileLinkModel"}},
            {experiment.IsStreet(),
             "--scenario=street",
             {"PimGeometricLinkModel", "PimLinkModel::UpdatePeriod", "PimEnergyModel"}},
            {false,
             "a script of your own that uses it",
             {"PimThreeGppLinkModel", "PimSpectrumLossModel::FrequencyResolution"}}};
}

std::vector<Need>
ListNeeds(const SolveTask& task)
{
    const PimHops& hops = task.channels.drops.front().front();
    const bool hasElements = !hops.h1.IsEmpty();
    const bool optimizes = hasElements && task.mirror == "optimized";
    const bool drawsPhases = hasElements && task.mirror == "random";
    const bool searches = optimizes || task.solver.GetPrecoder() == PimPrecoder::WMMSE;
    const bool restarts = searches && task.solver.starts > 1;
    return {{task.hasFile, "--channels", {"layout"}},
            {hasElements, "H1 and H2 in the file", {"mirror", "optimizer", "bits", "amplitudes"}},
            {optimizes, "--mirror=optimized", {"optimizer"}},
            {optimizes || drawsPhases, "--mirror=random or --mirror=optimized", {"bits"}},
            {task.mirror != "off", "a mirror that is not off", {"amplitudes"}},
            {searches, "a mirror to optimise, or --precoder=wmmse", {"starts"}},
            {restarts || task.channels.drops.size() > 1, "several drops or starts", {"threads"}},
            {std::max(hops.h2.GetRows(), hops.hd.GetRows()) > 1, "more than one user", {"weights"}},
            {!task.hasFile || drawsPhases || restarts,
             "something random, such as --mirror=random or several starts",
             {"RngRun", "RngSeed"}}};
}

std::vector<std::string>
DescribeUnmet(const std::vector<std::string>& settings, const std::vector<Need>& needs)
{
    std::vector<std::string> sentences;
    for (const std::string& setting : settings)
    {
        const size_t colons = setting.find("::");
        const auto unmet = std::find_if(needs.begin(), needs.end(), [&](const Need& need) {
            return !need.isMet &&
                   std::any_of(need.settings.begin(), need.settings.end(), [&](auto& name) {
                       return name == setting || name == setting.substr(0, colons);
                   });
        });
        if (unmet != needs.end())
        {
            sentences.push_back((colons == std::string::npos ? "--" : "--ns3::") + setting +
                                " has no effect here. It needs " + unmet->what + ".");
        }
    }
    return sentences;
}

} // namespace

std::vector<std::string>
FindUnusedSettings(const Experiment& experiment, const std::vector<std::string>& mirrors)
{
    const Flags flags{{"elements", experiment.WasGiven("elements")},
                      {"mirrors", experiment.WasGiven("mirrors")},
                      {"subbands", experiment.WasGiven("subbands") && experiment.subbands > 1},
                      {"groupSize", experiment.WasGiven("groupSize")},
                      {"tuningInterval", experiment.WasGiven("tuningInterval")}};
    return DescribeUnmet(ListSettings(flags, experiment.solver), ListNeeds(experiment, mirrors));
}

std::vector<std::string>
FindUnusedSettings(const SolveTask& task)
{
    const Flags flags{{"layout", task.hasLayout},
                      {"amplitudes", task.hasAmplitudes},
                      {"mirror", task.mirror == "flat" || task.mirror == "random"},
                      {"RngRun", RngSeedManager::GetRun() != 1},
                      {"RngSeed", RngSeedManager::GetSeed() != 1}};
    const std::vector<std::string> settings = ListSettings(flags, task.solver);
    std::vector<Need> needs = ListNeeds(task);
    Need& simulation = needs.emplace_back(Need{false, "a simulation, such as pim-compare", {}});
    std::copy_if(settings.begin(),
                 settings.end(),
                 std::back_inserter(simulation.settings),
                 [](const std::string& name) { return name.find("::") != std::string::npos; });
    return DescribeUnmet(settings, needs);
}

} // namespace pim

} // namespace ns3

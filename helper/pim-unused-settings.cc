// SPDX-License-Identifier: GPL-2.0-only

#include "pim-unused-settings.h"

#include "pim-defaults.h"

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

/** @return the flags that are not at their defaults, and the module's attributes that were set */
std::vector<std::string>
ListSettings(const Experiment& experiment)
{
    // SEM hands every default back as a flag, so a given flag need not be a choice.
    const SolverFlags defaults;
    const SolverFlags& solver = experiment.solver;
    const std::pair<const char*, bool> flags[] = {
        {"elements", experiment.WasGiven("elements")},
        {"mirrors", experiment.WasGiven("mirrors")},
        {"subbands", experiment.WasGiven("subbands") && experiment.subbands > 1},
        {"groupSize", experiment.WasGiven("groupSize")},
        {"tuningInterval", experiment.WasGiven("tuningInterval")},
        {"weights", !solver.weights.empty()},
        {"optimizer", solver.optimizer != defaults.optimizer},
        {"bits", solver.bits != defaults.bits},
        {"starts", solver.starts != defaults.starts},
        {"threads", solver.threads != defaults.threads}};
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

} // namespace

std::vector<std::string>
FindUnusedSettings(const Experiment& experiment, const std::vector<std::string>& mirrors)
{
    const std::vector<Need> needs = ListNeeds(experiment, mirrors);
    std::vector<std::string> sentences;
    for (const std::string& setting : ListSettings(experiment))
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

} // namespace pim

} // namespace ns3

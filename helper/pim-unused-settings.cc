// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-unused-settings.h"

#include "pim-defaults.h"
#include "pim-drop.h"

#include "ns3/pim-warning.h"

#include <algorithm>

namespace ns3
{

namespace pim
{
namespace
{

std::vector<Need>
ListNeeds(const Scenario& scenario,
          const std::vector<std::string>& arms,
          const std::vector<CellFacts>& cells)
{
    const auto has = [&arms](const char* arm) {
        return std::find(arms.begin(), arms.end(), arm) != arms.end();
    };
    const bool tunes = std::any_of(arms.begin(), arms.end(), [](const std::string& arm) {
        return FindArmKind(arm).Tunes();
    });
    const bool hasMirror = tunes || has("plate");
    const bool takesTurns = AnyCell(cells, [](const CellFacts& cell) {
        return !cell.IsProportionalFair() && cell.users > cell.antennas;
    });
    const bool isEstimated = AnyCell(cells, &CellFacts::isEstimated);
    const char* needsMirror = "an arm with a mirror in --arms";
    const char* needsTuning = hasMirror ? "an arm whose mirror has power" : needsMirror;
    std::vector<Need> needs{
        {hasMirror || has("relay"),
         needsMirror,
         {"mirrors",
          "PimGeometricLinkModel::IncidentLossModel",
          "PimGeometricLinkModel::ReflectedLossModel"}},
        {hasMirror,
         needsMirror,
         {"elements", "amplitudes", "twoBounces", "PimMirror", "PimSpectrumLossModel::TwoBounces"}},
        // Without geometry, only a STAR surface has users whom its plate cannot reach.
        {tunes || (hasMirror && !AnyCell(cells, &CellFacts::hasGeometry)),
         needsTuning,
         {"surface", "usersBehind", "PimMirror::Kind"}},
        {tunes,
         needsTuning,
         {"bits",
          "states",
          "circuit",
          "amplifierPowerDbm",
          "PimMirror::PhaseBits",
          "PimMirror::SwitchingDelay",
          "PimMirror::States",
          "PimMirror::Circuit",
          "PimEnergyModel::ElementPowerW"}},
        {has("relay") || AnyCell(cells, &CellFacts::relays), "relay in --arms", {"PimRelay"}},
        {tunes || takesTurns, needsTuning, {"tuningInterval", "PimController::TuningInterval"}},
        {has("optimized") || has("statistics"),
         "optimized in --arms",
         {"optimizer",
          "starts",
          "groupSize",
          "PimMmOptimizer",
          "PimController::GroupSize",
          "PimController::ColumnTiles"}},
        {has("codebook"), "codebook in --arms", {"PimController::BeamsPerSweep"}},
        {isEstimated, scenario.GetEstimationFlag(), {"PimController::PilotBoostDb"}},
        {isEstimated || has("codebook"),
         scenario.GetEstimationFlag(),
         {"PimController::PilotDuration"}}};
    needs.insert(needs.end(), scenario.needs.begin(), scenario.needs.end());
    for (const std::string model : {"PimMcsRateModel",
                                    "PimShannonRateModel",
                                    "PimIidLinkModel",
                                    "PimFileLinkModel",
                                    "PimGeometricLinkModel",
                                    "PimThreeGppLinkModel",
                                    "PimTracedLinkModel"})
    {
        const auto uses = [name = "ns3::" + model](const CellFacts& cell) {
            return cell.rateModel == name || cell.linkModel == name;
        };
        needs.push_back({AnyCell(cells, uses), "a scenario that uses this model", {model}});
    }
    needs.push_back({AnyCell(cells, &CellFacts::hasAbsolutePowers),
                     "a link model with geometry, or a file with absolute gains",
                     {"PimEnergyModel", "PimPhy::RfChainPowerW"}});
    return needs;
}

} // namespace

std::vector<std::string>
ListSetAttributes()
{
    std::vector<std::string> attributes;
    for (uint16_t index = 0; index < TypeId::GetRegisteredN(); ++index)
    {
        const TypeId type = TypeId::GetRegistered(index);
        for (size_t i = 0; i < type.GetAttributeN() && type.GetName().rfind("ns3::Pim", 0) == 0;
             ++i)
        {
            if (IsDefaultChanged(type, type.GetAttribute(i).name))
            {
                attributes.push_back(type.GetAttributeFullName(i).substr(sizeof("ns3::") - 1));
            }
        }
    }
    return attributes;
}

void
WarnOfUnmet(const std::vector<std::string>& settings, const std::vector<Need>& needs)
{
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
            Warn(colons == std::string::npos ? "--" : "--ns3::",
                 setting,
                 " has no effect here. It needs ",
                 unmet->what,
                 ".");
        }
    }
}

void
WarnOfUnusedSettings(const Scenario& scenario,
                     const std::vector<std::string>& arms,
                     const std::vector<CellFacts>& cells)
{
    const std::vector<Need> needs = ListNeeds(scenario, arms, cells);
    WarnOfUnmet(scenario.givenFlags, needs);
    WarnOfUnmet(ListSetAttributes(), needs);
}

} // namespace pim

} // namespace ns3

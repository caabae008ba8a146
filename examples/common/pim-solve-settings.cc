// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-solve-settings.h"

#include "ns3/pim-unused-settings.h"
#include "ns3/rng-seed-manager.h"

namespace ns3
{

namespace pim
{
namespace
{

std::vector<Need>
ListNeeds(const SolveTask& task)
{
    const PimHops& hops = task.channels.drops.front().front();
    const bool hasElements = !hops.h1.IsEmpty();
    const bool optimizes = hasElements && task.mirror == "optimized";
    const bool drawsPhases = hasElements && task.mirror == "random";
    const bool searches = optimizes || GetPrecoder(task.solver) == PimPrecoder::WMMSE;
    const bool restarts = searches && task.solver.starts > 1;
    const PimElement& element = task.problem.surfaces.front().element;
    const bool isPowered = task.mirror != "off" && task.mirror != "plate";
    return {{task.hasFile, "--channels", {"layout"}},
            {hasElements,
             "H1 and H2 in the file",
             {"mirror",
              "optimizer",
              "bits",
              "amplitudes",
              "states",
              "circuit",
              "surface",
              "usersBehind"}},
            {optimizes, "--mirror=optimized", {"optimizer"}},
            {optimizes || drawsPhases, "--mirror=random or --mirror=optimized", {"bits"}},
            {task.mirror != "off",
             "a mirror that is not off",
             {"amplitudes", "usersBehind", "mirrorHop"}},
            {isPowered, "a mirror that has power", {"states", "circuit", "surface"}},
            {isPowered || !element.response, "a mirror that has power", {"amplitudes"}},
            {element.DependsOnFrequency(),
             "--circuit, or states that depend on frequency",
             {"frequency", "bandwidth"}},
            {task.channels.drops.front().size() > 1, "several subbands", {"bandwidth"}},
            {element.IsActive(),
             "an active --surface",
             {"amplifierPowerDbm", "amplifierNoiseDbm", "maxGainDb"}},
            {searches, "a mirror to optimise, or --precoder=wmmse", {"starts"}},
            {restarts || task.channels.drops.size() > 1, "several drops or starts", {"threads"}},
            {task.problem.minRates.size() > 1, "more than one user", {"weights"}},
            {task.problem.objective != PimObjective::MIN_POWER,
             "an --objective other than minPower",
             {"weights"}},
            {!task.hasFile || drawsPhases || restarts,
             "something random, such as --mirror=random or several starts",
             {"RngRun", "RngSeed"}}};
}

} // namespace

PimMethod
GetMethod(const SolverFlags& flags)
{
    if (flags.optimizer == "plain")
    {
        return PimMethod::PLAIN_MM;
    }
    return flags.optimizer == "lbfgs" ? PimMethod::LBFGS : PimMethod::MM;
}

PimPrecoder
GetPrecoder(const SolverFlags& flags)
{
    return flags.precoder == "wmmse" ? PimPrecoder::WMMSE : PimPrecoder::ZF;
}

void
WarnOfUnusedSettings(const SolveTask& task)
{
    const std::vector<Need> needs = ListNeeds(task);
    for (const auto& [flag, isChosen] :
         {std::pair{"layout", task.hasLayout},
          {"mirror", task.mirror != "off" && task.mirror != "optimized"},
          {"RngRun", RngSeedManager::GetRun() != 1},
          {"RngSeed", RngSeedManager::GetSeed() != 1}})
    {
        if (isChosen)
        {
            WarnOfUnmet({flag}, needs);
        }
    }
    WarnOfUnmet(task.model.ListChosen(), needs);
    WarnOfUnmet(task.solver.ListChosen(), needs);
    const std::vector<std::string> attributes = ListSetAttributes();
    WarnOfUnmet(attributes, {{false, "a simulation, such as pim-compare", attributes}});
}

} // namespace pim

} // namespace ns3

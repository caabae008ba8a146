// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-comparison.h"

#include "pim-arm.h"
#include "pim-notes.h"
#include "pim-table.h"
#include "pim-warning-filter.h"

#include "ns3/log.h"
#include "ns3/pim-warning.h"

#include <iostream>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimComparison");

namespace
{

constexpr uint32_t MAX_DROPS = 1000000;

/** A script can set what the flags would refuse. */
void
CheckSettings(const PimComparison& settings, const pim::Scenario& scenario)
{
    if (!scenario.build)
    {
        throw PimError("The comparison has no scenario. Give it a function that builds one drop.");
    }
    if (settings.drops < 1 || settings.drops > MAX_DROPS)
    {
        throw PimError("The comparison has ",
                       settings.drops,
                       " drops. Give it 1 to ",
                       MAX_DROPS,
                       ".");
    }
    if (!settings.duration.IsStrictlyPositive())
    {
        throw PimError("The comparison's duration is ",
                       settings.duration.GetSeconds(),
                       " s. Give a positive one.");
    }
    if (settings.traffic != "udp" && settings.traffic != "tcp")
    {
        throw PimError("The comparison's traffic is \"", settings.traffic, "\". Give udp or tcp.");
    }
    if (const double packets = settings.loadBps * settings.duration.GetSeconds() / (8 * 1400);
        settings.loadBps > 0 && packets < 20)
    {
        pim::Warn("Each user is offered only ",
                  packets,
                  " packets, too few to measure a throughput. Raise --duration or --load.");
    }
}

std::vector<pim::Arm>
RunArms(pim::ArmTask task, const std::vector<std::string>& names)
{
    // The last arm asks the most, so it runs first, and a setting that cannot work fails at once.
    std::vector<pim::Arm> arms(names.size());
    for (size_t i = arms.size(); i-- > 0; task.partner = &arms.back())
    {
        task.arm = names[i];
        arms[i] = pim::RunArm(task);
        NS_LOG_INFO("The " << (task.isPreview ? "preview" : "run") << " of the arm " << names[i]
                           << " has ended"
                           << (task.partner
                                   ? ", and its drops pair with those of " + task.partner->arm
                                   : ""));
    }
    return arms;
}

} // namespace

std::vector<PimArmResult>
pim::Compare(const PimComparison& settings, const Scenario& scenario, const PimCommandLine& cmd)
{
    const std::vector<std::string> names = ParseArms(settings.arms);
    std::set<std::string> warnings;
    const WarningFilter once(&warnings);
    CheckSettings(settings, scenario);

    // A look at the first drop of each arm finds most mistakes before the long runs.
    PimComparison firstDrop = settings;
    firstDrop.drops = 1;
    ArmTask preview{firstDrop, scenario, ""};
    preview.isPreview = true;
    const std::vector<Arm> previews = RunArms(preview, names);
    if (!scenario.hasFlags) // Otherwise the program has reserved what it sets.
    {
        AttributeValues built;
        for (const Arm& arm : previews)
        {
            built.insert(arm.attributes.begin(), arm.attributes.end());
        }
        RefuseOverriddenFlags(cmd, built);
    }
    WarnOfUnusedSettings(scenario, names, previews.back().cells);

    ArmTask task{settings, scenario, ""};
    task.showsProgress = true;
    std::vector<Arm> arms = RunArms(task, names);
    FindGains(arms);
    PrintTable(std::cout, settings, scenario, arms);
    const std::vector<std::string> notes = FindNotes({settings, scenario, arms, previews});
    PrintNotes(std::cout, notes);
    WriteArms(settings, cmd, arms, notes);
    return {arms.begin(), arms.end()};
}

void
PimComparison::AddFlags(PimCommandLine& cmd)
{
    cmd.AddText("arms", "Any of off, random, codebook and optimized", arms);
    cmd.AddCount("drops",
                 drops > 0 ? "Independent runs of each arm"
                           : "Independent runs of each arm: 5, or the file's",
                 drops,
                 1,
                 MAX_DROPS);
    cmd.AddTime("duration", "Simulated time of each drop", duration, MilliSeconds(1));
    cmd.AddChoice("traffic", "The downlink flows", traffic, {"udp", "tcp"});
    cmd.AddNumber("load",
                  "Payload offered to each user; by default it saturates",
                  loadBps,
                  1,
                  1e12,
                  "bps");
    cmd.AddOutput("output", "Write the results to this JSON file", output);
    cmd.ReserveAttribute("ns3::PimController::MirrorMode", "arms");
}

std::vector<PimArmResult>
PimComparison::Run(const PimCommandLine& cmd, const Builder& build)
{
    return pim::Compare(*this, {cmd.GetName(), build}, cmd);
}

PimArmResult
PimComparison::RunArm(const std::string& arm, const Builder& build)
{
    const pim::WarningFilter once(&m_warnings);
    const pim::Scenario scenario{"", build};
    CheckSettings(*this, scenario);
    return pim::RunArm({*this, scenario, arm});
}

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-comparison.h"

#include "pim-arm.h"
#include "pim-notes.h"
#include "pim-table.h"
#include "pim-warning-filter.h"

#include "ns3/log.h"
#include "ns3/pim-warning.h"

#include <algorithm>
#include <iomanip>
#include <iostream>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimComparison");

namespace
{

constexpr uint32_t MAX_DROPS = 1000000;

/** One file of the default size in a second. */
constexpr double FILE_LOAD_BPS = 4e6;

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
    if (settings.warmUp.IsStrictlyNegative())
    {
        throw PimError("The comparison's warm-up is ",
                       settings.warmUp.GetSeconds(),
                       " s. Give 0 or more.");
    }
    if (!(settings.coverageBps > 0))
    {
        throw PimError("The comparison counts users as covered from ",
                       settings.coverageBps,
                       " bit/s. Give a positive throughput.");
    }
}

void
CheckTraffic(const PimComparison& settings)
{
    if (pim::HasFiles(settings))
    {
        if (settings.fileBytes == 0)
        {
            throw PimError("The comparison's files have 0 bytes. Give them 1 or more.");
        }
        return;
    }
    if (settings.traffic != "udp" && settings.traffic != "tcp")
    {
        throw PimError("The comparison's traffic is \"",
                       settings.traffic,
                       "\". Give udp or tcp, or ftp for files.");
    }
    if (settings.fileBytes != PimComparison().fileBytes)
    {
        pim::WarnOfUnmet({"fileBytes"}, {{false, "--traffic=ftp", {"fileBytes"}}});
    }
    if (const double packets = settings.loadBps * settings.duration.GetSeconds() / (8 * 1400);
        settings.loadBps > 0 && packets < 20)
    {
        pim::Warn("Each user is offered only ",
                  packets,
                  " packets, too few to measure a throughput. Raise --duration or --load.");
    }
}

/** @return the settings, checked and with what they leave open filled in */
PimComparison
ResolveSettings(PimComparison settings, const pim::Scenario& scenario)
{
    CheckSettings(settings, scenario);
    CheckTraffic(settings);
    if (pim::HasFiles(settings) && settings.loadBps == 0)
    {
        NS_LOG_INFO("Files cannot come as a full buffer, so they offer " << FILE_LOAD_BPS
                                                                         << " bit/s");
        settings.loadBps = FILE_LOAD_BPS;
    }
    return settings;
}

std::vector<pim::ExportReport>
ListExports(const std::vector<pim::Arm>& arms)
{
    std::vector<pim::ExportReport> reports;
    for (const pim::Arm& arm : arms)
    {
        reports.insert(reports.end(), arm.exports.begin(), arm.exports.end());
    }
    return reports;
}

/** A file holds only an SNR, so the result keeps the powers that go with it. */
void
NoteExportPowers(const std::vector<pim::ExportReport>& exports, std::vector<std::string>& notes)
{
    for (const pim::ExportReport& report : exports)
    {
        if (report.error.empty() && !std::isnan(report.txPowerDbm))
        {
            std::ostringstream note;
            note << std::setprecision(10) << "To play " << report.path
                 << " with this run's powers, give --txPowerDbm=" << report.txPowerDbm
                 << " --noiseDbm=" << report.noiseDbm << " with it.";
            notes.push_back(note.str());
        }
    }
}

} // namespace

std::vector<PimArmResult>
pim::Compare(const PimComparison& given, const Scenario& scenario, const PimCommandLine& cmd)
{
    const std::vector<std::string> names = ParseArms(given.arms);
    std::set<std::string> warnings;
    WarningFilter once(&warnings);
    const PimComparison settings = ResolveSettings(given, scenario);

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
    if (previews.back().hasGateway)
    {
        once.HideStarvedUsers();
    }
    else
    {
        WarnOfUnmet(ListSetAttributes(),
                    {{false, "cells with a gateway, as in --scenario=network", {"PimHandover"}}});
    }

    ArmTask task{settings, scenario, ""};
    task.showsProgress = true;
    std::vector<Arm> arms = RunArms(task, names);
    for (size_t arm = 0; arm < arms.size(); ++arm)
    {
        arms[arm].attributes = previews[arm].attributes;
    }
    FindGains(arms);
    PrintTable(std::cout, settings, scenario, arms);
    std::vector<std::string> notes = FindNotes({settings, scenario, arms, previews});
    const std::vector<ExportReport> exports = ListExports(arms);
    NoteExportPowers(exports, notes);
    PrintNotes(std::cout, notes);
    WriteArms(settings, scenario, cmd, arms, notes);
    CheckExports(exports, " The results are whole, and only the export is lost.");
    return {arms.begin(), arms.end()};
}

void
PimComparison::AddFlags(PimCommandLine& cmd)
{
    cmd.AddText("arms", "Any of " + pim::ListArmNames(), arms);
    cmd.AddCount("drops",
                 drops > 0 ? "Independent runs of each arm"
                           : "Independent runs of each arm: 5, or the file's",
                 drops,
                 1,
                 MAX_DROPS);
    cmd.AddTime("duration", "Simulated time of each drop", duration, MilliSeconds(1));
    cmd.AddChoice("traffic",
                  "The downlink flows; ftp is files that arrive at random",
                  traffic,
                  {"udp", "tcp", "ftp"});
    cmd.AddNumber("load",
                  "Payload offered to each user; by default it saturates, or is 4 Mbps of files",
                  loadBps,
                  1,
                  1e12,
                  "bps");
    cmd.AddOutput("output", "Write the results to this JSON file", output);
    cmd.ReserveAttribute("ns3::PimController::MirrorMode", "arms");

    // A program may have had flags of these names before the comparison had.
    const auto isFree = [taken = cmd.GetParameters()](const std::string& name) {
        return std::none_of(taken.begin(), taken.end(), [&](const auto& flag) {
            return flag.first == name;
        });
    };
    if (isFree("warmUp"))
    {
        cmd.AddTime("warmUp",
                    "Simulated time before each drop's duration, which is not counted",
                    warmUp,
                    Time(0));
    }
    if (isFree("fileBytes"))
    {
        cmd.AddCount("fileBytes", "The size of a file of ftp", fileBytes, 1, 1000000000);
    }
    if (isFree("coverage"))
    {
        cmd.AddNumber("coverage",
                      "The throughput from which a user counts as covered",
                      coverageBps,
                      1,
                      1e12,
                      "bps");
    }
    if (isFree("threads"))
    {
        cmd.AddCount("threads",
                     "Drops that run at once; 0 is all cores. The results are the same",
                     threads,
                     0,
                     1024);
    }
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
    const pim::Arm result = pim::RunArm({ResolveSettings(*this, scenario), scenario, arm});
    pim::CheckExports(result.exports);
    return result;
}

} // namespace ns3

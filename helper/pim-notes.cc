// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-notes.h"

#include "pim-baseline.h"
#include "pim-defaults.h"
#include "pim-direct-path.h"
#include "pim-training.h"

#include "ns3/pim-text.h"

#include <algorithm>
#include <iomanip>
#include <sstream>

namespace ns3
{

namespace pim
{
namespace
{

constexpr double MOST = 0.5;

/** @return null if the arm was not run */
const Json*
FindArm(const Json& arms, const std::string& mirror)
{
    const auto found = std::find_if(arms.begin(), arms.end(), [&](const Json& arm) {
        return arm["mirror"] == mirror;
    });
    return found == arms.end() ? nullptr : &*found;
}

/** @return an arm's member, or NaN if the arm was not run */
double
Find(const Json& arms, const std::string& mirror, const char* member = "throughputMbps")
{
    const Json* arm = FindArm(arms, mirror);
    return arm ? (*arm)[member].get<double>() : NAN;
}

std::string
FormatPercent(double share, int decimals = 0, const char* unit = "%")
{
    std::ostringstream text;
    text << std::fixed << std::setprecision(decimals) << 100 * share << unit;
    return text.str();
}

// Each function below returns its note, or nothing if it does not apply.

std::string
NoteScenario(const Experiment& experiment, const Json& /* arms */)
{
    return !experiment.channels && !experiment.IsStreet()
               ? "This scenario has no path loss, which flatters the mirror."
               : "";
}

bool
LacksDirectPath(const Experiment& experiment)
{
    return experiment.channels && !HasDirectPath(*experiment.channels);
}

std::string
NoteDirectPath(const Experiment& experiment, const Json& arms)
{
    return LacksDirectPath(experiment) && Find(arms, "off") == 0
               ? "The file has no direct path Hd, so nothing arrives with the mirror off."
               : "";
}

std::string
NoteOptimising(const Experiment& /* experiment */, const Json& arms)
{
    const double off = Find(arms, "off");
    const double random = Find(arms, "random");
    const double optimized = Find(arms, "optimized");
    if (!(random > 0) || std::isnan(optimized))
    {
        return "";
    }
    if (optimized < random)
    {
        return "Optimising loses " + FormatPercent(1 - optimized / random, 1) +
               " against random phases.";
    }
    if (off > 0 && optimized > off)
    {
        return "Of the " + FormatPercent(optimized / off - 1, 1) + " gain, " +
               FormatPercent((optimized - random) / off, 1, "") + " points are due to optimising.";
    }
    return "Optimising adds " + FormatPercent(optimized / random - 1, 1) + " to random phases.";
}

std::string
NoteKnowledge(const Experiment& experiment, const Json& arms)
{
    const double share = Find(arms, "codebook", "trainingShare");
    if (experiment.IsEstimated() || std::isnan(share) || arms.size() == 1)
    {
        return "";
    }
    return "The arms do not get their channel knowledge on the same terms: codebook pays " +
           FormatPercent(share) +
           " of the airtime for the pilots of its sweep, and the others know everything for free. "
           "With --knowledge=estimated every arm pays for what it knows.";
}

std::string
NoteBaseline(const Experiment& experiment, const Json& arms)
{
    const std::string mirror =
        FindArm(arms, "off") && !LacksDirectPath(experiment) ? "off" : "random";
    const Json* baseline = FindArm(arms, mirror);
    if (!baseline || arms.size() == 1)
    {
        return "";
    }
    const auto better = FindBetterBaseline(experiment, mirror, (*baseline)["dropThroughputsMbps"]);
    if (!better)
    {
        return "";
    }
    std::ostringstream text;
    text << (experiment.scheduler == "rr" ? "Zero forcing to everyone" : "Zero forcing")
         << (better->gain < 0.2 ? " weakens" : " cripples") << " the baseline: in a trial of "
         << better->drops << (better->drops == 1 ? " drop of " : " drops of ")
         << better->duration.GetSeconds() << " s, the arm " << mirror << " carried "
         << (std::isinf(better->gain) ? "data only" : FormatPercent(better->gain) + " more")
         << " with " << better->flags << ". Run all arms that way before you quote a gain.";
    return text.str();
}

std::string
NoteTopMcs(const Experiment& /* experiment */, const Json& arms)
{
    std::vector<std::string> shares;
    for (const Json& arm : arms)
    {
        if (const double share = arm["topMcsShare"]; share > MOST)
        {
            shares.push_back(arm["mirror"].get<std::string>() + " " + FormatPercent(share));
        }
    }
    if (shares.empty())
    {
        return "";
    }
    return "Most blocks are sent at the top MCS (" + Join(shares) +
           "), where a better channel adds no throughput. The drops pile up at that ceiling, so "
           "the 95% interval of such an arm, and of a gain that rests on it, means little.";
}

std::string
NoteLoad(const Experiment& experiment, const Json& arms)
{
    const double offeredMbps = experiment.users * experiment.loadBps / 1e6;
    const bool isCarried = std::all_of(arms.begin(), arms.end(), [=](const Json& arm) {
        return arm["throughputMbps"].get<double>() > 0.97 * offeredMbps;
    });
    return offeredMbps > 0 && arms.size() > 1 && isCarried
               ? "Every arm carries the offered load, so throughput cannot show a gain. Raise "
                 "--load, or leave it out."
               : "";
}

std::string
NoteOutage(const Experiment& experiment, const Json& /* arms */)
{
    constexpr int64_t ENOUGH_WINDOWS = 10;
    const Time window = GetDefault<TimeValue>("ns3::PimController", "AveragingWindow");
    if (!experiment.HasMinRate() || experiment.duration >= window * ENOUGH_WINDOWS)
    {
        return "";
    }
    std::ostringstream text;
    text << "The outage may be too low: a user who falls behind its minimum rate counts only after "
            "one AveragingWindow of "
         << window.GetSeconds() << " s, which is "
         << (window >= experiment.duration
                 ? "all"
                 : FormatPercent(window.GetSeconds() / experiment.duration.GetSeconds()))
         << " of the run. Use --duration=" << (window * ENOUGH_WINDOWS).GetSeconds()
         << "s or more.";
    return text.str();
}

std::string
NoteTraining(const Experiment& experiment, const Json& arm)
{
    const std::string mirror = arm["mirror"];
    const double share = arm["trainingShare"];
    return share > MOST ? "Training takes most of the airtime in the arm " + mirror + ": " +
                              FormatPercent(share) + ". " + AdviseOnTraining(experiment, mirror)
                        : "";
}

std::string
NoteUnserved(const Experiment& experiment, const Json& arm)
{
    constexpr size_t MOST_NAMED = 4;
    std::vector<std::string> users;
    uint64_t count = 0;
    for (size_t user = 0; user < arm["users"].size(); ++user)
    {
        if (const uint32_t drops = arm["users"][user]["unservedDrops"]; drops > 0)
        {
            users.push_back(std::to_string(user));
            count += drops;
        }
    }
    if (users.empty() || (arm["mirror"] == "off" && LacksDirectPath(experiment)))
    {
        return "";
    }
    std::ostringstream text;
    text << "In the arm " << arm["mirror"].get<std::string>() << ", "
         << (users.size() == 1           ? "user " + users.front()
             : users.size() > MOST_NAMED ? std::to_string(users.size()) + " users"
                                         : "users " + Join(users))
         << " got nothing in at least one drop (" << count << " of the "
         << uint64_t{experiment.users} * experiment.drops
         << " pairs of a user and a drop). Delay and SINR cover only the users that were served.";
    return text.str();
}

} // namespace

std::vector<std::string>
FindNotes(const Experiment& experiment, const Json& arms)
{
    std::vector<std::string> notes;
    for (const auto onTable : {NoteScenario,
                               NoteDirectPath,
                               NoteOptimising,
                               NoteKnowledge,
                               NoteBaseline,
                               NoteTopMcs,
                               NoteLoad,
                               NoteOutage})
    {
        notes.push_back(onTable(experiment, arms));
    }
    for (const auto onArm : {NoteTraining, NoteUnserved})
    {
        for (const Json& arm : arms)
        {
            notes.push_back(onArm(experiment, arm));
        }
    }
    notes.erase(std::remove(notes.begin(), notes.end(), ""), notes.end());
    return notes;
}

} // namespace pim

} // namespace ns3

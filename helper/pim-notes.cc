// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-notes.h"

#include "pim-baseline.h"
#include "pim-statistics.h"
#include "pim-table.h"

#include "ns3/pim-text.h"

#include <algorithm>
#include <numeric>
#include <sstream>

namespace ns3
{

namespace pim
{
namespace
{

constexpr double MOST = 0.5;
constexpr double NOTICEABLE = 0.05;

/** @return NaN if the arm was not run */
double
FindMbps(const Outcome& outcome, const std::string& name)
{
    const Arm* arm = FindArm(outcome.arms, name);
    return arm ? arm->throughputMbps : NAN;
}

std::string
FormatPercent(double share, int decimals = 0)
{
    return FormatFixed(100 * share, decimals) + "%";
}

/** @return the pairs of a user and a drop */
uint64_t
CountUsers(const Arm& arm)
{
    return std::accumulate(arm.userDrops.begin(), arm.userDrops.end(), uint64_t{0});
}

// Each function below returns its note, or nothing if it does not apply.

std::string
NotePathLoss(const Outcome& outcome)
{
    const auto isIid = [](const CellFacts& cell) {
        return cell.linkModel == "ns3::PimIidLinkModel";
    };
    return AnyCell(outcome.arms[0].cells, isIid)
               ? "This scenario has no path loss, which flatters the mirror."
               : "";
}

std::string
NoteDirectPath(const Outcome& outcome)
{
    return !outcome.scenario.hasDirectPath && FindMbps(outcome, "off") == 0
               ? "The file has no direct path Hd, so nothing arrives with the mirror off."
               : "";
}

std::string
NoteUnlikeArms(const Outcome& outcome)
{
    const Arm& first = outcome.arms[0];
    for (const Arm& arm : outcome.arms)
    {
        for (const auto describe : {DescribeSize, DescribeRadio, DescribeControl})
        {
            if (describe(arm.cells) != describe(first.cells))
            {
                return "The arms differ in more than their mirrors: " + first.arm + " has \"" +
                       describe(first.cells) + "\", and " + arm.arm + " has \"" +
                       describe(arm.cells) + "\". The gain includes that difference.";
            }
        }
    }
    return "";
}

std::string
NoteSeparateChannels(const Outcome& outcome)
{
    const std::vector<CellFacts>& cells = outcome.previews[0].cells;
    for (const CellFacts& a : cells)
    {
        if (AnyCell(cells, [&a](const CellFacts& b) {
                return a.hasGeometry && a.channelId != b.channelId &&
                       2 * std::abs(a.frequencyHz - b.frequencyHz) < a.bandwidthHz + b.bandwidthHz;
            }))
        {
            return "Some cells share a band but do not interfere, since each PimHelper has a "
                   "channel of its own. Install them with one helper.";
        }
    }
    return "";
}

std::string
NoteUnpairedFading(const Outcome& outcome)
{
    const auto isSame = [](double a, double b) { return std::abs(a - b) <= 1e-3 * std::max(a, b); };
    const Arm& first = outcome.previews[0];
    for (const Arm& arm : outcome.previews)
    {
        const std::vector<double>& gains = arm.dropDraws[0].directGains;
        if (outcome.scenario.pairsDirectPath &&
            !std::equal(gains.begin(), gains.end(), first.dropDraws[0].directGains.begin(), isSame))
        {
            return "The direct channels differ between the arms " + first.arm + " and " + arm.arm +
                   ", so the gain is not the mirror's alone. Give every arm the same buildings, "
                   "antennas and link model, whose draws must not depend on the mirrors." +
                   (arm.hasGateway ? " Make the users' nodes before the mirrors', since a "
                                     "gateway's users draw by their node ids."
                                   : "");
        }
    }
    return "";
}

std::string
NoteEqualDrops(const Outcome& outcome)
{
    const auto isConstant = [](const std::vector<double>& values) {
        return std::equal(values.begin() + 1, values.end(), values.begin());
    };
    const std::vector<DropDraws>& draws = outcome.arms[0].dropDraws;
    if (draws.size() == 1)
    {
        return "";
    }
    const bool standStill = std::all_of(draws.begin(), draws.end(), [&](const DropDraws& drop) {
        return drop.firstPlaces.size() == draws[0].firstPlaces.size() &&
               FindMoved(drop.firstPlaces, draws[0].firstPlaces) == drop.firstPlaces.size();
    });
    if (standStill && !outcome.scenario.scene.empty())
    {
        return "Every drop has the same users, and a scene has no fading. So the intervals say "
               "nothing about other places. Lower --users, or trace more points.";
    }
    for (const Arm& arm : outcome.arms)
    {
        // The least power gives every channel the same rates and SINRs.
        if (isConstant(arm.dropThroughputsMbps) && isConstant(arm.dropSinrsDb) &&
            arm.cells[0].objective != "MinPower")
        {
            return "All drops of the arm " + arm.arm +
                   " gave the same result, so its interval of 0 says nothing about other places or "
                   "channels. Let each drop draw its own.";
        }
    }
    return standStill && AnyCell(outcome.arms[0].cells, &CellFacts::hasGeometry)
               ? "The users start in the same places in every drop, so the intervals hold for "
                 "those places only. To cover an area, draw the places without a fixed stream "
                 "number."
               : "";
}

std::string
NoteIgnoredMode(const Outcome& outcome)
{
    const Arm* other = nullptr;
    for (const Arm& arm : outcome.arms)
    {
        if (arm.hasMirrors && other && arm.dropSinrsDb == other->dropSinrsDb &&
            !outcome.scenario.hasFlags)
        {
            return "The arms " + other->arm + " and " + arm.arm +
                   " gave the same SINRs. Either the mirrors reflect nothing to the users, or a "
                   "phase callback overrules both arms; set it in one arm only.";
        }
        other = arm.hasMirrors ? &arm : other;
    }
    return "";
}

std::string
NoteOptimising(const Outcome& outcome)
{
    const double off = FindMbps(outcome, "off");
    const double random = FindMbps(outcome, "random");
    const double optimized = FindMbps(outcome, "optimized");
    if (!(random > 0) || std::isnan(optimized) || HasFiles(outcome.settings) ||
        !outcome.arms[0].cells[0].SeeksSumRate())
    {
        return "";
    }
    if (optimized < random)
    {
        return "Optimising loses " + FormatPercent(1 - optimized / random, 1) +
               " against random phases.";
    }
    if (off > 0 && random >= off)
    {
        return "Of the " + FormatPercent(optimized / off - 1, 1) + " gain, " +
               FormatFixed(100 * (optimized - random) / off, 1) + " points are due to optimising.";
    }
    return "Optimising adds " + FormatPercent(optimized / random - 1, 1) + " to random phases.";
}

std::string
NoteObjective(const Outcome& outcome)
{
    const CellFacts& cell = outcome.arms[0].cells[0];
    if (cell.SeeksSumRate() || outcome.arms.size() == 1)
    {
        return "";
    }
    return std::string("The objective is not the throughput, so its gain is not the mirror's "
                       "merit. Compare ") +
           (cell.objective == "MaxMin"     ? "the throughput together with the fairness."
            : cell.objective == "MinPower" ? "the radiated power, among the arms without outage."
                                           : "the bits for each joule.");
}

std::string
NoteAddedPower(const Outcome& outcome)
{
    std::vector<std::string> names;
    for (const Arm& arm : outcome.arms)
    {
        if (AnyCell(arm.cells, &CellFacts::addsPower))
        {
            names.push_back(arm.arm);
        }
    }
    const auto hasSamePower = [&outcome](const Arm& arm) {
        return arm.cells[0].powerDb == outcome.arms[0].cells[0].powerDb;
    };
    if (names.empty() || names.size() == outcome.arms.size() ||
        !std::all_of(outcome.arms.begin(), outcome.arms.end(), hasSamePower))
    {
        return "";
    }
    return "The arms are not at equal total power: amplifiers or relays add their own to the base "
           "station's in " +
           Join(names) + ". Compare what the arms radiate.";
}

std::string
NoteKnowledge(const Outcome& outcome)
{
    const Arm* codebook = FindArm(outcome.arms, "codebook");
    if (!codebook || AnyCell(codebook->cells, &CellFacts::isEstimated) || outcome.arms.size() == 1)
    {
        return "";
    }
    return "The arms do not get their channel knowledge on the same terms: codebook pays " +
           FormatPercent(GetMean(codebook->dropTrainingShares)) +
           " of the airtime for the pilots of its sweep, and the others know everything for free. "
           "With " +
           outcome.scenario.GetEstimationFlag() + " every arm pays for what it knows.";
}

std::string
NoteBaseline(const Outcome& outcome)
{
    const Arm* off = outcome.scenario.hasDirectPath ? FindArm(outcome.arms, "off") : nullptr;
    const Arm* baseline = off ? off : FindArm(outcome.arms, "random");
    if (!baseline || outcome.arms.size() == 1)
    {
        return "";
    }
    const auto trial = TryBaseline(outcome.settings, outcome.scenario, *baseline);
    if (!trial)
    {
        return "";
    }
    if (!trial->obstacle.empty())
    {
        return "Zero forcing can weaken the baseline, and that was not checked, since a trial with "
               "WMMSE could not be run. " +
               trial->obstacle;
    }
    const bool hasFlags = outcome.scenario.hasFlags;
    const char* scheduler = hasFlags ? " --scheduler=pf" : " and PimProportionalFairScheduler";
    std::ostringstream text;
    text << (AnyCell(baseline->cells, &CellFacts::IsRoundRobin) ? "Zero forcing to everyone"
                                                                : "Zero forcing")
         << (trial->gain < 0.2 ? " weakens" : " cripples") << " the baseline: in a trial of "
         << trial->drops << (trial->drops == 1 ? " drop of " : " drops of ")
         << trial->duration.GetSeconds() << " s, the arm " << baseline->arm << " carried "
         << (std::isinf(trial->gain) ? "data only" : FormatPercent(trial->gain) + " more")
         << " with " << (hasFlags ? "--precoder=wmmse" : "--ns3::PimController::Precoder=Wmmse")
         << (trial->changesScheduler ? scheduler : "")
         << ". Run all arms that way before you quote a gain.";
    return text.str();
}

std::string
NoteTopMcs(const Outcome& outcome)
{
    std::vector<std::string> shares;
    for (const Arm& arm : outcome.arms)
    {
        if (const double share = arm.GetTopMcsShare(); share > MOST)
        {
            shares.push_back(arm.arm + " " + FormatPercent(share));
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
NoteLoad(const Outcome& outcome)
{
    const PimComparison& settings = outcome.settings;
    const std::vector<Arm>& arms = outcome.arms;
    if (HasFiles(settings))
    {
        return arms.size() > 1 ? "With files, the first table's throughput is the load that was "
                                 "carried. The mirror's gain shows in the users' table."
                               : "";
    }
    const double offeredMbps = CountUsers(arms[0]) * settings.loadBps / settings.drops / 1e6;
    const bool isCarried = std::all_of(arms.begin(), arms.end(), [offeredMbps](const Arm& arm) {
        return arm.throughputMbps > 0.97 * offeredMbps;
    });
    return offeredMbps > 0 && arms.size() > 1 && isCarried
               ? "Every arm carries the offered load, so throughput cannot show a gain. Raise "
                 "--load, or leave it out."
               : "";
}

std::string
NoteFewFiles(const Outcome& outcome)
{
    constexpr uint64_t ENOUGH_FILES = 100;
    uint64_t fewest = ENOUGH_FILES;
    for (const Arm& arm : outcome.arms)
    {
        fewest = std::min(fewest, arm.total.finishedFiles);
    }
    return HasFiles(outcome.settings) && fewest < ENOUGH_FILES
               ? "Too few files were finished to measure the users' throughput: " +
                     std::to_string(fewest) +
                     " in one arm. Raise --duration or --drops, or lower --fileBytes."
               : "";
}

std::string
NoteChance(const Outcome& outcome)
{
    if (!HasUserTable(outcome.settings, outcome.arms) || !FindArm(outcome.arms, "off") ||
        outcome.arms.size() == 1 || CountUsers(outcome.arms[0]) == outcome.settings.drops)
    {
        return "";
    }
    return std::string(
               "In short drops, many users are helped or harmed by chance, since any change alters "
               "whom the scheduler serves when. Read the difference of the two shares. ") +
           (FindArm(outcome.arms, "random")
                ? "The arm random shows how many even a slight change moves; a tuned mirror moves "
                  "more by chance."
                : "Add random to --arms to see how many even a slight change moves.");
}

std::string
NoteCoverage(const Outcome& outcome)
{
    const PimComparison& settings = outcome.settings;
    return HasUserTable(settings, outcome.arms) && !HasFiles(settings) && settings.loadBps > 0 &&
                   settings.loadBps <= settings.coverageBps
               ? "Coverage means nothing here, since no user is offered more than --coverage. "
                 "Lower that, or raise --load."
               : "";
}

std::string
NoteOutage(const Outcome& outcome)
{
    constexpr int64_t ENOUGH_WINDOWS = 10;
    const Time duration = outcome.settings.duration;
    Time window;
    for (const CellFacts& cell : outcome.arms[0].cells)
    {
        window = cell.hasMinRate ? std::max(window, cell.averagingWindow) : window;
    }
    if (duration >= window * ENOUGH_WINDOWS)
    {
        return "";
    }
    std::ostringstream text;
    text << "The outage may be too low: a user who falls behind its minimum rate counts only after "
            "one AveragingWindow of "
         << window.GetSeconds() << " s, which is "
         << (window >= duration ? "all"
                                : FormatPercent(window.GetSeconds() / duration.GetSeconds()))
         << " of the run. Use --duration=" << (window * ENOUGH_WINDOWS).GetSeconds()
         << "s or more.";
    return text.str();
}

std::string
NoteNoHandover(const Outcome& outcome)
{
    constexpr double FAST_MPS = 3;
    const Arm& arm = outcome.arms[0];
    const Time end = outcome.settings.warmUp + outcome.settings.duration;
    double farthestM = 0;
    for (const DropDraws& drop : arm.dropDraws)
    {
        for (size_t node = 0; node < drop.firstPlaces.size(); ++node)
        {
            farthestM = std::max(farthestM,
                                 CalculateDistance(drop.firstPlaces[node], drop.lastPlaces[node]));
        }
    }
    if (end > arm.earliestHandover || farthestM < FAST_MPS * end.GetSeconds())
    {
        return "";
    }
    std::ostringstream text;
    text << "The users are fast, but none can be handed over: the first handover could begin after "
         << arm.earliestHandover.GetSeconds() << " s, and a drop ends after " << end.GetSeconds()
         << " s. So the result lacks the handovers' interruptions. Raise --warmUp or --duration.";
    return text.str();
}

std::string
NoteTraining(const Outcome& outcome, const Arm& arm)
{
    const double share = GetMean(arm.dropTrainingShares);
    const auto& advise = outcome.scenario.adviseOnTraining;
    const Arm* off = FindArm(outcome.arms, "off");
    const bool isCause =
        arm.gainPercent < 0 && off && share > GetMean(off->dropTrainingShares) + NOTICEABLE;
    if (!(share > MOST) && !isCause)
    {
        return "";
    }
    return (share > MOST ? "Training takes most of the airtime in the arm "
                         : "Training takes more airtime than the mirror repays in the arm ") +
           arm.arm + ": " + FormatPercent(share) + ". " +
           (advise ? advise(arm.arm)
                   : "Raise PimController's TuningInterval or GroupSize, or use fewer users or "
                     "subbands.");
}

std::string
NoteUnfinishedFiles(const Outcome& /* outcome */, const Arm& arm)
{
    constexpr double MANY = 0.2;
    const double unfinished = arm.total.files - arm.total.finishedFiles;
    return unfinished > MANY * arm.total.files
               ? "Many files were unfinished in the arm " + arm.arm + ": " +
                     FormatPercent(unfinished / arm.total.files) +
                     ". The cells are overloaded or the drops are too short, so the users' "
                     "throughput depends on the duration. Lower --load, or raise --duration."
               : "";
}

std::string
NoteRelay(const Outcome& /* outcome */, const Arm& arm)
{
    if (!AnyCell(arm.cells, &CellFacts::relays))
    {
        return "";
    }
    return "In the arm " + arm.arm +
           (arm.relayedShare > 0
                ? ", the relays forwarded " + FormatPercent(arm.relayedShare, 1) +
                      " of the bytes. A user takes one only where that carries more than its "
                      "direct link, or as much with less power."
                : ", no user took a relay, since none did better than the direct links.");
}

std::string
NoteLostPower(const Outcome& /* outcome */, const Arm& arm)
{
    return arm.dropsWithoutPower == 0
               ? ""
               : "In the arm " + arm.arm + ", a device or a mirror was off at the end of " +
                     std::to_string(arm.dropsWithoutPower) +
                     " of the drops, as when its energy source is drained. The throughput is the "
                     "mean over the whole duration.";
}

std::string
NoteUnserved(const Outcome& outcome, const Arm& arm)
{
    constexpr size_t MOST_NAMED = 4;
    std::vector<std::string> users;
    uint64_t count = 0;
    for (size_t user = 0; user < arm.unservedDrops.size(); ++user)
    {
        if (arm.unservedDrops[user] > 0)
        {
            users.push_back(std::to_string(user));
            count += arm.unservedDrops[user];
        }
    }
    if (users.empty() || (!arm.hasMirrors && !outcome.scenario.hasDirectPath))
    {
        return "";
    }
    std::ostringstream text;
    text << "In the arm " << arm.arm << ", "
         << (users.size() == 1           ? "user " + users.front()
             : users.size() > MOST_NAMED ? std::to_string(users.size()) + " users"
                                         : "users " + Join(users))
         << " got nothing in at least one drop (" << count << " of the " << CountUsers(arm)
         << " pairs of a user and a drop). Delay and SINR cover only the users that were served.";
    if (outcome.settings.traffic == "tcp")
    {
        text << " A TCP flow may have spent the drop waiting for a timeout; raise --duration.";
    }
    return text.str();
}

} // namespace

std::vector<std::string>
FindNotes(const Outcome& outcome)
{
    std::vector<std::string> notes = outcome.scenario.notes;
    for (const auto onTable : {NotePathLoss,
                               NoteDirectPath,
                               NoteUnlikeArms,
                               NoteSeparateChannels,
                               NoteUnpairedFading,
                               NoteEqualDrops,
                               NoteIgnoredMode,
                               NoteOptimising,
                               NoteObjective,
                               NoteAddedPower,
                               NoteKnowledge,
                               NoteBaseline,
                               NoteTopMcs,
                               NoteLoad,
                               NoteFewFiles,
                               NoteChance,
                               NoteCoverage,
                               NoteOutage,
                               NoteNoHandover})
    {
        notes.push_back(onTable(outcome));
    }
    for (const auto onArm :
         {NoteRelay, NoteTraining, NoteUnfinishedFiles, NoteLostPower, NoteUnserved})
    {
        for (const Arm& arm : outcome.arms)
        {
            notes.push_back(onArm(outcome, arm));
        }
    }
    notes.erase(std::remove(notes.begin(), notes.end(), ""), notes.end());
    return notes;
}

} // namespace pim

} // namespace ns3

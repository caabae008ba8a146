// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// All that writes a result file is here, since the JSON library is slow to compile.

#include "pim-result.h"

#include "pim-arm.h"
#include "pim-statistics.h"
#include "pim-user-statistics.h"

#include "ns3/pim-channel-file.h"
#include "ns3/pim-error.h"
#include "ns3/pim-output-file.h"
#include "ns3/pim-text.h"

#include <iostream>
#include <map>

namespace ns3
{

namespace pim
{
namespace
{

/** Adds the members that an arm and a user have alike. */
void
DescribeFlow(Json& json, const PimFlowStats& stats)
{
    const double blocks = stats.sinrsDb.GetCount();
    json["sinrDb"] = stats.sinrsDb.GetMean();
    json["meanStreams"] = stats.streams.GetMean();
    json["meanDelayMs"] = 1e3 * stats.delaysS.GetMean();
    json["p99DelayMs"] = 1e3 * stats.delaysS.GetQuantile(0.99);
    json["blockErrorRate"] = blocks > 0 ? stats.lostBlocks / blocks : NAN;
    json["sent"] = stats.sent;
    json["received"] = stats.received;
    json["dropped"] = stats.discarded;
    json["inFlight"] = stats.inFlight;
    json["files"] = stats.files;
    json["finishedFiles"] = stats.finishedFiles;
}

Json
DescribeVector(const Vector& vector)
{
    return {vector.x, vector.y, vector.z};
}

/** Adds the figures over all pairs of a user and a drop. */
void
DescribeUserFigures(Json& json, const Arm& arm)
{
    json["meanUserMbps"] = GetMean(ListUserThroughputs(arm));
    for (const auto& [name, user] :
         {std::pair<std::string, PimUserPercentile>{"p5User", arm.p5User},
          {"medianUser", arm.medianUser},
          {"p95User", arm.p95User}})
    {
        json[name + "Mbps"] = user.throughputMbps;
        json[name + "GainPercent"] = user.gainPercent;
        json[name + "GainCi95Percent"] = user.gainCi95Percent;
    }
    json["coverageShare"] = arm.coverageShare;
    json["helpedShare"] = arm.helpedShare;
    json["harmedShare"] = arm.harmedShare;
    uint64_t handovers = 0;
    for (const auto& users : arm.dropUsers)
    {
        for (const PimUserResult& user : users)
        {
            handovers += user.handovers;
        }
    }
    json["handovers"] = handovers;
}

Json
DescribeDropUsers(const std::vector<PimUserResult>& users)
{
    Json described = Json::array();
    for (const PimUserResult& user : users)
    {
        Json& json = described.emplace_back();
        json["throughputMbps"] = user.throughputMbps;
        json["gainPercent"] = user.gainPercent;
        json["sinrDb"] = user.sinrDb;
        json["cell"] = user.cell;
        json["handovers"] = user.handovers;
    }
    return described;
}

Json
DescribeLayout(const DropLayout& layout, const std::vector<PimUserResult>& users)
{
    Json json{{"baseStations", Json::array()},
              {"mirrors", Json::array()},
              {"users", Json::array()}};
    for (const DropLayout::BaseStation& baseStation : layout.baseStations)
    {
        json["baseStations"].push_back({{"position", DescribeVector(baseStation.position)},
                                        {"bearingDeg", baseStation.bearingDeg}});
    }
    for (const DropLayout::Mirror& mirror : layout.mirrors)
    {
        json["mirrors"].push_back({{"position", DescribeVector(mirror.position)},
                                   {"normal", DescribeVector(mirror.normal)},
                                   {"cell", mirror.cell}});
    }
    for (const PimUserResult& user : users)
    {
        json["users"].push_back({{"position", DescribeVector(user.position)},
                                 {"isIndoors", user.isIndoors ? Json(*user.isIndoors) : Json()}});
    }
    return json;
}

/** @return each drop's, from the last arm that has mirrors; none without geometry */
Json
DescribeLayouts(const std::vector<Arm>& arms)
{
    const Arm* shown = &arms.front();
    for (const Arm& arm : arms)
    {
        shown = arm.hasMirrors ? &arm : shown;
    }
    Json layouts = Json::array();
    if (AnyCell(shown->cells, &CellFacts::hasGeometry))
    {
        for (size_t drop = 0; drop < shown->dropLayouts.size(); ++drop)
        {
            layouts.push_back(DescribeLayout(shown->dropLayouts[drop], shown->dropUsers[drop]));
        }
    }
    return layouts;
}

/** @return by arm, the attributes on which all objects of its first drop agree */
Json
DescribeAttributes(const std::vector<Arm>& arms)
{
    Json json;
    for (const Arm& arm : arms)
    {
        std::map<std::string, std::vector<std::string>> byName;
        for (const auto& [name, value] : arm.attributes)
        {
            byName[name].push_back(value);
        }
        for (const auto& [name, values] : byName)
        {
            if (values.size() == 1)
            {
                json[arm.arm][name] = values.front();
            }
        }
    }
    return json;
}

Json
GetPercentiles(const PimHistogram& histogram, double factor)
{
    Json values;
    for (int percent = 0; percent <= 100 && histogram.GetCount() > 0; ++percent)
    {
        values.push_back(factor * histogram.GetQuantile(percent / 100.0));
    }
    return values;
}

Json
DescribeArm(const Arm& arm)
{
    Json json;
    json["mirror"] = arm.arm;
    json["throughputMbps"] = arm.throughputMbps;
    json["ci95Mbps"] = arm.ci95Mbps;
    json["predictedMbps"] = arm.total.predictedBits / arm.GetTotalS() / 1e6;
    json["gainPercent"] = arm.gainPercent;
    json["gainCi95Percent"] = arm.gainCi95Percent;
    json["fairness"] = GetMean(arm.dropFairness);
    json["outageShare"] = GetMean(arm.dropOutageShares);
    json["outages"] = arm.outages;
    json["topMcsShare"] = arm.GetTopMcsShare();
    json["trainingShare"] = GetMean(arm.dropTrainingShares);
    json["relayedShare"] = arm.relayedShare;
    json["unservedShare"] = GetMean(arm.dropUnservedShares);
    json["radiatedPowerDb"] = arm.radiatedPowerDb;
    json["meanPowerW"] = arm.meanPowerW;
    json["bitsPerJoule"] = arm.GetBitsPerJoule();
    DescribeFlow(json, arm.total);
    DescribeUserFigures(json, arm);
    json["dropThroughputsMbps"] = arm.dropThroughputsMbps;
    json["sinrQuantilesDb"] = GetPercentiles(arm.total.sinrsDb, 1);
    json["delayQuantilesMs"] = GetPercentiles(arm.total.delaysS, 1e3);
    for (size_t index = 0; index < arm.users.size(); ++index)
    {
        const double presentS = arm.duration.GetSeconds() * arm.userDrops[index];
        Json user;
        user["throughputMbps"] = arm.users[index].payloadBits / presentS / 1e6;
        DescribeFlow(user, arm.users[index]);
        user["unservedDrops"] = arm.unservedDrops[index];
        json["users"].push_back(user);
    }
    for (const auto& users : arm.dropUsers)
    {
        json["dropUsers"].push_back(DescribeDropUsers(users));
    }
    return json;
}

/** Gives each user of each drop the name of its point in a traced scene. */
void
NameUserPoints(Json& body, const Scenario& scenario)
{
    for (uint32_t drop = 0; drop < body["layouts"].size(); ++drop)
    {
        const std::vector<std::string> points = scenario.listUserPoints(drop);
        for (size_t user = 0; user < points.size(); ++user)
        {
            body["layouts"][drop]["users"][user]["point"] = points[user];
            for (Json& arm : body["arms"])
            {
                arm["dropUsers"][drop][user]["point"] = points[user];
            }
        }
    }
}

} // namespace

Json
ToJson(const ChannelReport& report)
{
    Json json;
    json["files"] = report.files;
    for (const auto& [name, source, files, shape, meanGainDb] : report.hops)
    {
        Json& hop = json[name];
        if (!source.empty())
        {
            hop["source"] = source;
            hop["file"] = files;
            hop["shape"] = shape;
            hop["meanGainDb"] = meanGainDb;
        }
    }
    json["unused"] = report.unused;
    json["notRead"] = report.unreadable;
    json["warnings"] = report.warnings;
    return json;
}

void
WriteArms(const PimComparison& settings,
          const Scenario& scenario,
          const PimCommandLine& cmd,
          const std::vector<Arm>& arms,
          const std::vector<std::string>& notes)
{
    Json described = Json::array();
    for (const Arm& arm : arms)
    {
        described.push_back(DescribeArm(arm));
    }
    Json body{{"arms", described},
              {"notes", notes},
              {"layouts", DescribeLayouts(arms)},
              {"attributes", DescribeAttributes(arms)}};
    if (scenario.channels)
    {
        body["channels"] = ToJson(*scenario.channels);
    }
    if (!scenario.scene.empty())
    {
        body["scene"] = Split(scenario.scene, '\n');
        NameUserPoints(body, scenario);
    }
    // A program without the comparison's flags must state these all the same.
    WriteResult(settings.output,
                cmd,
                body,
                {{"arms", settings.arms},
                 {"drops", settings.drops},
                 {"duration", settings.duration.GetSeconds()},
                 {"traffic", settings.traffic},
                 {"load", settings.loadBps},
                 {"warmUp", settings.warmUp.GetSeconds()},
                 {"fileBytes", settings.fileBytes},
                 {"coverage", settings.coverageBps}});
}

void
WriteResult(const std::string& path,
            const PimCommandLine& cmd,
            const Json& body,
            const Json& settings)
{
    if (path.empty())
    {
        return;
    }
    Json result = Json::object();
    result["formatVersion"] = 1;
    result["program"] = cmd.GetName();
    result["versions"]["pim"] = PIM_VERSION;
    result["versions"]["ns3"] = PIM_NS3_VERSION;
    Json& parameters = result["parameters"];
    std::map<std::string, int> flagCounts;
    for (const auto& [name, value] : cmd.GetParameters())
    {
        ++flagCounts[name];
        parameters[name] = std::visit([](const auto& held) { return Json(held); }, value);
    }
    for (const auto& setting : settings.items())
    {
        // A flag that was left open is NaN, and a setting of 0 says no more. Where the program
        // has a flag of the same name, the setting says what was run.
        const Json flag = parameters.value(setting.key(), Json());
        if (flag.is_null() || flagCounts[setting.key()] > 1 ||
            (flag.is_number() && std::isnan(flag.get<double>()) && setting.value() != 0))
        {
            parameters[setting.key()] = setting.value();
        }
    }
    for (const auto& member : body.items())
    {
        if (result.contains(member.key()))
        {
            throw PimError("A result cannot be called \"",
                           member.key(),
                           "\", which the file's head uses. Rename it.");
        }
        result[member.key()] = member.value();
    }

    std::cout.flush(); // The path may be /dev/stdout.
    OutputFile file(path);
    file.Write([&result](std::ostream& stream) {
        // A file name among the parameters need not be UTF-8.
        stream << result.dump(1, ' ', false, Json::error_handler_t::replace) << '\n';
    });
    file.Commit();
}

} // namespace pim

void
PimCommandLine::WriteResult(const std::string& path, const std::string& results) const
{
    const auto body = pim::Json::parse(results, nullptr, false);
    if (!body.is_object())
    {
        throw PimError(
            "The results that begin \"",
            results.substr(0, 40),
            "\" are no JSON object. Give one, with null for a number that is not finite.");
    }
    pim::WriteResult(path, *this, body);
}

} // namespace ns3

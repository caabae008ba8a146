// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-comparison.h"

#include "ns3/pim-error.h"

#include <algorithm>
#include <iomanip>
#include <sstream>

namespace ns3
{

namespace pim
{
namespace
{

double
Divide(double numerator, double denominator)
{
    return denominator > 0 ? numerator / denominator : NAN;
}

/** Adds the members that an arm and a user have alike. */
void
DescribeCounts(Json& json, const PimFlowStats& counts)
{
    json["sinrDb"] = counts.sinrsDb.GetMean();
    json["meanDelayMs"] = 1e3 * counts.delaysS.GetMean();
    json["p99DelayMs"] = 1e3 * counts.delaysS.GetQuantile(0.99);
    json["blockErrorRate"] = Divide(counts.lostBlocks, counts.sinrsDb.GetCount());
    json["sent"] = counts.sent;
    json["received"] = counts.received;
    json["dropped"] = counts.discarded;
    json["inFlight"] = counts.inFlight;
}

template <typename Convert>
Json
GetPercentiles(const PimHistogram& histogram, Convert convert)
{
    Json values;
    for (int percent = 0; percent <= 100 && histogram.GetCount() > 0; ++percent)
    {
        values.push_back(convert(histogram.GetQuantile(percent / 100.0)));
    }
    return values;
}

/** Adds the gain over the arm without a mirror. Its interval pairs the drops, by the delta method.
 */
void
DescribeGain(Json& json, const Arm& arm, const Arm* off)
{
    const double offMbps = off ? GetMean(off->dropThroughputsMbps) : 0;
    const double ratio = Divide(GetMean(arm.dropThroughputsMbps), offMbps);
    std::vector<double> residuals;
    for (size_t drop = 0; off && drop < arm.dropThroughputsMbps.size(); ++drop)
    {
        residuals.push_back(arm.dropThroughputsMbps[drop] - ratio * off->dropThroughputsMbps[drop]);
    }
    json["gainPercent"] = 100 * (ratio - 1);
    json["gainCi95Percent"] = offMbps > 0 ? 100 * GetCi95(residuals) / offMbps : NAN;
}

std::string
Format(double value, int decimals, const char* unit = "")
{
    std::ostringstream text;
    text << std::fixed << std::setprecision(decimals) << value << unit;
    return std::isfinite(value) ? text.str() : "-";
}

std::string
FormatWithInterval(double value, double ci95, int decimals)
{
    return Format(value, decimals) + (std::isfinite(ci95) ? " +- " + Format(ci95, decimals) : "");
}

void
PrintRow(std::ostream& out, const std::vector<std::string>& cells, bool withEnergy)
{
    const int widths[] = {10, 19, 17, 9, 8, 10, 8, 9};
    const size_t columns = cells.size() - !withEnergy;
    for (size_t column = 0; column < columns; ++column)
    {
        out << (column == 0 ? std::left : std::right) << std::setw(widths[column] - 1)
            << cells[column] << (column + 1 < columns ? " " : "\n");
    }
}

} // namespace

std::vector<std::string>
ParseArms(const std::string& list, const Experiment& experiment)
{
    std::vector<std::string> arms;
    std::istringstream text(list);
    for (std::string arm; std::getline(text, arm, ',');)
    {
        const bool known =
            arm == "off" || arm == "random" || arm == "optimized" || arm == "codebook";
        if (!known || std::find(arms.begin(), arms.end(), arm) != arms.end())
        {
            throw PimError("--arms has \"",
                           arm,
                           known ? "\" twice" : "\"",
                           ". List any of off, random, codebook and optimized, with commas.");
        }
        if (arm != "off" && experiment.elements == 0)
        {
            throw PimError(experiment.channelsPath,
                           " has no H1 and H2 for the arm \"",
                           arm,
                           "\". Add them, or use --arms=off.");
        }
        arms.push_back(arm);
    }
    return arms;
}

Json
DescribeArms(const std::vector<Arm>& arms)
{
    const auto off =
        std::find_if(arms.begin(), arms.end(), [](const Arm& arm) { return arm.mirror == "off"; });
    Json list = Json::array();
    for (const Arm& arm : arms)
    {
        const PimFlowStats total = arm.GetTotal();
        Json json;
        json["mirror"] = arm.mirror;
        json["throughputMbps"] = GetMean(arm.dropThroughputsMbps);
        json["ci95Mbps"] = GetCi95(arm.dropThroughputsMbps);
        json["predictedMbps"] = total.predictedBits / arm.durationS / 1e6;
        DescribeGain(json, arm, off == arms.end() ? nullptr : &*off);
        json["fairness"] = GetMean(arm.dropFairness);
        json["outageShare"] = GetMean(arm.dropOutageShares);
        json["outages"] = arm.outages;
        json["topMcsShare"] = arm.topMcsShare;
        json["trainingShare"] = GetMean(arm.dropTrainingShares);
        json["unservedShare"] = GetMean({arm.unservedDrops.begin(), arm.unservedDrops.end()}) /
                                arm.dropThroughputsMbps.size();
        json["meanPowerW"] = arm.energyJ / arm.durationS;
        json["bitsPerJoule"] = Divide(total.payloadBits, arm.energyJ);
        DescribeCounts(json, total);
        json["dropThroughputsMbps"] = arm.dropThroughputsMbps;
        json["sinrQuantilesDb"] = GetPercentiles(total.sinrsDb, [](double db) { return db; });
        json["delayQuantilesMs"] = GetPercentiles(total.delaysS, [](double s) { return 1e3 * s; });
        for (size_t index = 0; index < arm.users.size(); ++index)
        {
            Json user;
            user["throughputMbps"] = arm.users[index].payloadBits / arm.durationS / 1e6;
            DescribeCounts(user, arm.users[index]);
            user["unservedDrops"] = arm.unservedDrops[index];
            json["users"].push_back(user);
        }
        list.push_back(json);
    }
    return list;
}

void
PrintArms(std::ostream& out, const Experiment& experiment, const Json& arms)
{
    out << experiment.Describe() << "\n" << experiment.DescribeControl() << "\n\n";
    const bool withEnergy = std::isfinite(arms.front()["meanPowerW"].get<double>());
    PrintRow(out,
             {"mirror", "throughput", "gain", "delay", "p99", "fairness", "outage", "energy"},
             withEnergy);
    PrintRow(out, {"", "Mbit/s, 95%", "%", "ms", "ms", "Jain", "%", "Mbit/J"}, withEnergy);
    for (const Json& arm : arms)
    {
        const double mbps = arm["throughputMbps"];
        PrintRow(out,
                 {arm["mirror"].get<std::string>(),
                  FormatWithInterval(mbps, arm["ci95Mbps"], mbps < 10 ? 3 : 1),
                  arm["mirror"] == "off"
                      ? ""
                      : FormatWithInterval(arm["gainPercent"], arm["gainCi95Percent"], 1),
                  Format(arm["meanDelayMs"], 1),
                  Format(arm["p99DelayMs"], 1),
                  Format(arm["fairness"], 3),
                  experiment.HasMinRate() ? Format(100 * arm["outageShare"].get<double>(), 1) : "-",
                  Format(arm["bitsPerJoule"].get<double>() / 1e6, 1)},
                 withEnergy);
    }
    out << std::flush;
}

void
PrintNotes(std::ostream& out, const std::vector<std::string>& notes)
{
    out << (notes.empty() ? "" : "\n");
    for (const std::string& note : notes)
    {
        out << note << "\n";
    }
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-stock-comparison.h"

#include "pim-arm.h"
#include "pim-drop-streams.h"
#include "pim-isolation.h"
#include "pim-result.h"
#include "pim-statistics.h"
#include "pim-table.h"
#include "pim-user-statistics.h"
#include "pim-warning-filter.h"

#include <iostream>
#include <numeric>

namespace ns3
{

namespace
{

constexpr uint32_t MAX_STOCK_DROPS = 100000;

void
AddStockDrop(pim::Arm& arm, const std::vector<PimFlowStats>& flows)
{
    if (flows.empty() || (!arm.users.empty() && flows.size() != arm.users.size()))
    {
        throw PimError("A drop of the arm ",
                       arm.arm,
                       " returned the flows of ",
                       flows.size(),
                       " users. Return one for each user, and as many in every drop of both arms.");
    }
    arm.users.resize(flows.size());
    std::vector<PimUserResult>& users = arm.dropUsers.emplace_back(flows.size());
    std::vector<double> mbps;
    for (size_t user = 0; user < flows.size(); ++user)
    {
        const double bits = flows[user].payloadBits;
        if (!std::isfinite(bits) || bits < 0)
        {
            throw PimError("User ", user, " has ", bits, " payloadBits. Give the number it got.");
        }
        arm.users[user].Add(flows[user]);
        arm.total.Add(flows[user]);
        mbps.push_back(bits / arm.duration.GetSeconds() / 1e6);
        users[user].throughputMbps = mbps.back();
    }
    arm.dropThroughputsMbps.push_back(std::accumulate(mbps.begin(), mbps.end(), 0.0));
    if (const double fairness = pim::GetFairness(mbps); !std::isnan(fairness))
    {
        arm.dropFairness.push_back(fairness);
    }
}

std::vector<double>
ListMeanUserMbps(const pim::Arm& arm)
{
    std::vector<double> mbps;
    mbps.reserve(arm.users.size());
    for (const PimFlowStats& user : arm.users)
    {
        mbps.push_back(user.payloadBits / arm.GetTotalS() / 1e6);
    }
    return mbps;
}

} // namespace

void
PimStockComparison::AddFlags(PimCommandLine& cmd)
{
    cmd.AddCount("drops", "Independent runs of each arm", drops, 1, MAX_STOCK_DROPS);
    cmd.AddTime("duration", "How long the traffic of each drop runs", duration, MilliSeconds(1));
    cmd.AddOutput("output", "Write the results to this JSON file", output);
}

std::vector<PimArmResult>
PimStockComparison::Run(const PimCommandLine& cmd, const Runner& run) const
{
    if (drops == 0 || !duration.IsStrictlyPositive())
    {
        throw PimError("The comparison has ",
                       drops,
                       " drops of ",
                       duration.GetSeconds(),
                       " s. Give at least one drop, and a positive duration.");
    }
    std::set<std::string> warnings;
    const pim::WarningFilter once(&warnings);
    std::vector<pim::Arm> arms(2);
    for (const bool hasMirrors : {false, true})
    {
        pim::Arm& arm = arms[hasMirrors];
        arm.arm = hasMirrors ? "optimized" : "off";
        arm.duration = duration;
        arm.energyJ = NAN;
        arm.users.resize(arms[0].users.size());
        for (uint32_t index = 0; index < drops; ++index)
        {
            const pim::Isolation isolation(pim::GetFirstAutomaticStream(index));
            AddStockDrop(arm, run({arm.arm, hasMirrors, index, pim::GetScenarioStream(index)}));
            isolation.CheckSeed();
        }
        arm.throughputMbps = pim::GetMean(arm.dropThroughputsMbps);
        arm.ci95Mbps = pim::GetCi95(arm.dropThroughputsMbps);
        pim::FindUserFigures(arm, PimComparison().coverageBps / 1e6);
    }
    pim::FindGains(arms);

    std::cout << cmd.GetName() << ": " << arms[0].users.size() << " users, " << drops
              << (drops == 1 ? " drop of " : " drops of ") << duration.GetSeconds() << " s\n\n";
    pim::PrintArms(std::cout, arms);
    std::vector<std::string> notes;
    pim::Json described;
    for (const pim::Arm& arm : arms)
    {
        std::string& note = notes.emplace_back("Each user's Mbit/s in the arm " + arm.arm + ":");
        for (const double mbps : ListMeanUserMbps(arm))
        {
            note.append(" ").append(pim::FormatFixed(mbps, 1));
        }
        described.push_back({{"mirror", arm.arm},
                             {"throughputMbps", arm.throughputMbps},
                             {"ci95Mbps", arm.ci95Mbps},
                             {"gainPercent", arm.gainPercent},
                             {"gainCi95Percent", arm.gainCi95Percent},
                             {"fairness", pim::GetMean(arm.dropFairness)},
                             {"dropThroughputsMbps", arm.dropThroughputsMbps},
                             {"userThroughputsMbps", ListMeanUserMbps(arm)}});
    }
    pim::PrintNotes(std::cout, notes);
    pim::WriteResult(output,
                     cmd,
                     {{"arms", described}},
                     {{"drops", drops}, {"duration", duration.GetSeconds()}});
    return {arms.begin(), arms.end()};
}

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// What must hold in any physical scene, tried on random ones.
// PIM_SCENES=FIRST-LAST chooses other scenes than the usual few, and prints each one's figures.
// PIM_USER_ANTENNAS=R then gives their users so many antennas.

#include "pim-test-loaded-cell.h"

#include <cstdlib>
#include <iostream>
#include <map>
#include <numeric>
#include <sstream>

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-property");

/** One of each kind, and some with users at the slowest MCSs, in one direction, or with two
 * mirrors. */
const std::vector<uint32_t> USUAL_SCENES{0, 1, 2, 3, 4, 5, 6, 7, 41, 49, 57, 78, 86};

/** With two antennas at each user. In 134 queues overflow between turns, and 212 has an edge user.
 */
const std::vector<uint32_t> TWO_ANTENNA_SCENES{0, 3, 5, 6, 134, 212};

/** The low bits of its number give a scene's kind, so that a few scenes cover all values of each.
 */
LoadedCell
DrawScene(uint32_t number, uint32_t userAntennas)
{
    RngSeedManager::SetRun(number + 1);
    const auto uniform = CreateObject<UniformRandomVariable>();
    uniform->SetStream(1000);
    const auto bit = [number](int place) { return (number >> place & 1) != 0; };

    LoadedCell cell;
    const bool threeGpp = bit(0);
    const bool wmmse = bit(0) != (bit(1) != (bit(2) != bit(3)));
    cell.linkModel = threeGpp ? "ns3::PimThreeGppLinkModel" : "ns3::PimGeometricLinkModel";
    cell.rateModel = bit(1) ? "ns3::PimShannonRateModel" : "ns3::PimMcsRateModel";
    cell.uplink = bit(2);
    cell.antennas = 1 << uniform->GetInteger(0, 3);
    cell.side = 8 * uniform->GetInteger(2, 4);
    cell.blockageDb = uniform->GetValue(20, 80);
    cell.ricianFactorDb = uniform->GetValue() < 0.5 ? 100 : uniform->GetValue(3, 15);
    cell.txPowerDbm = uniform->GetValue(-15, 10);
    if (uniform->GetValue() < 0.25)
    {
        cell.mirrors.push_back({25, 35, 6});
    }
    const uint32_t subbands = uniform->GetValue() < 0.25 ? 2 : 1;
    cell.configure = [=](PimHelper& pim) {
        pim.SetControllerAttribute("Precoder", StringValue(wmmse ? "Wmmse" : "Zf"));
        pim.SetPhyAttribute("Subbands", UintegerValue(subbands));
        if (userAntennas > 1)
        {
            pim.SetUserArrayAttribute("NumColumns", UintegerValue(userAntennas));
        }
    };
    for (uint32_t count = uniform->GetInteger(2, 5); count > 0; --count)
    {
        cell.users.push_back({{uniform->GetValue(30, 100), uniform->GetValue(-20, 28), 1.5},
                              uniform->GetValue() < 0.7});
    }
    return cell;
}

double
Sum(const std::vector<double>& values)
{
    return std::accumulate(values.begin(), values.end(), 0.0);
}

/** @return how far a value is from a reference, as a share of that */
double
GetChange(double value, double reference)
{
    return value == reference ? 0 : std::abs(value / reference - 1);
}

/** A random scene, and the figure that each property bounds. */
class Scene
{
  public:
    Scene(uint32_t number, uint32_t userAntennas)
        : m_cell(DrawScene(number, userAntennas)),
          m_togetherBps(m_cell.Run().throughputsBps),
          m_hasLightUsers(number / 16 % 2 == 0)
    {
        for (size_t user = 0; user < m_cell.users.size(); ++user)
        {
            LoadedCell alone = m_cell.WithOnly(user);
            alone.duration = MilliSeconds(200);
            // A user who loses packets even alone is at the very edge of reach, and counts as
            // beyond.
            const LoadedCell::Result result = alone.Run();
            m_aloneBps.push_back(result.dropped > 0 ? 0 : result.throughputsBps[user]);
        }
    }

    /** @return the least that one of K saturated users gets, over 1/K of what it gets alone */
    double GetLeastShare() const
    {
        double least = INFINITY;
        for (size_t user = 0; user < m_aloneBps.size(); ++user)
        {
            if (m_aloneBps[user] > 0)
            {
                least = std::min(least, m_togetherBps[user] * m_aloneBps.size() / m_aloneBps[user]);
            }
        }
        return least;
    }

    /** @return the least share that arrives of equal loads that turns could carry with a fifth to
     * spare */
    double GetLeastDelivered() const
    {
        double secondsPerBit = 0;
        for (double aloneBps : m_aloneBps)
        {
            secondsPerBit += aloneBps > 0 ? 1 / aloneBps : 0;
        }
        const double loadBps = secondsPerBit > 0 ? 0.8 / secondsPerBit : 0;
        LoadedCell cell = m_cell;
        cell.duration = Seconds(2);
        for (LoadedCell::User& user : cell.users)
        {
            user.loadBps = loadBps;
        }
        const std::vector<double> throughputsBps = cell.Run().throughputsBps;
        // The last packet is offered only when it is whole.
        const double offeredBps =
            loadBps - 8 * LoadedCell::PACKET_BYTES / cell.duration.GetSeconds();
        double least = 1;
        for (size_t user = 0; user < throughputsBps.size(); ++user)
        {
            if (m_aloneBps[user] > 0 && offeredBps > 0)
            {
                least = std::min(least, throughputsBps[user] / offeredBps);
            }
        }
        return least;
    }

    /** @return the most that one more user, idle or out of reach, changes throughput or energy */
    double GetChangeByBystander() const
    {
        LoadedCell cell = m_cell;
        cell.broadcasts = true;
        cell.duration = MilliSeconds(600);
        for (size_t user = 1; m_hasLightUsers && user < cell.users.size(); ++user)
        {
            cell.users[user].loadBps = 0.1 * m_aloneBps[user];
        }
        const LoadedCell::Result without = cell.Run();
        const Vector far{0, cell.linkModel == "ns3::PimThreeGppLinkModel" ? 4900 : 1e6, 1.5};
        double most = 0;
        for (const LoadedCell::User& added :
             {LoadedCell::User{{80, 10, 1.5}, true, 0}, {far, true, 0}, {far, true, 1e6}})
        {
            LoadedCell larger = cell;
            larger.users.push_back(added);
            LoadedCell::Result with = larger.Run();
            with.throughputsBps.pop_back();
            most = std::max({most,
                             GetChange(Sum(with.throughputsBps), Sum(without.throughputsBps)),
                             GetChange(with.baseStationJ, without.baseStationJ)});
        }
        return most;
    }

    /** @return the geometric mean rate over that without a mirror, of the users within reach of
     * both */
    double GetMirrorGain() const
    {
        LoadedCell cell = m_cell;
        cell.mirrors.clear();
        const std::vector<double> withoutBps = cell.Run().throughputsBps;
        cell = m_cell;
        for (size_t user = 0; user < withoutBps.size(); ++user)
        {
            cell.users[user].loadBps = withoutBps[user] > 0 ? LoadedCell::SATURATED : 0;
        }
        const std::vector<double> withBps = cell.Run().throughputsBps;
        double logSum = 0;
        size_t count = 0;
        for (size_t user = 0; user < withoutBps.size(); ++user)
        {
            logSum += withoutBps[user] > 0 ? std::log(withBps[user] / withoutBps[user]) : 0;
            count += withoutBps[user] > 0;
        }
        return std::exp(logSum / std::max<size_t>(count, 1));
    }

    /** @return the most that a user's throughput changes if the users' nodes are made first */
    double GetChangeByOrder() const
    {
        LoadedCell cell = m_cell;
        cell.usersFirst = true;
        const std::vector<double> throughputsBps = cell.Run().throughputsBps;
        double most = 0;
        for (size_t user = 0; user < throughputsBps.size(); ++user)
        {
            most = std::max(most, GetChange(throughputsBps[user], m_togetherBps[user]));
        }
        return most;
    }

  private:
    LoadedCell m_cell;
    std::vector<double> m_togetherBps;
    std::vector<double> m_aloneBps;
    bool m_hasLightUsers;
};

PIM_TEST(g_suite, Properties, "Shares, loads, bystanders, the mirror's gain and the order of nodes")
{
    std::map<uint32_t, std::vector<uint32_t>> numbers{{1, USUAL_SCENES}, {2, TWO_ANTENNA_SCENES}};
    const char* range = std::getenv("PIM_SCENES");
    if (range)
    {
        uint32_t first = 0;
        uint32_t last = 0;
        char dash = 0;
        if (!(std::istringstream(range) >> first >> dash >> last) || last < first)
        {
            throw PimError("PIM_SCENES is ", range, ". Give a range such as 0-299.");
        }
        std::vector<uint32_t> chosen(last - first + 1);
        std::iota(chosen.begin(), chosen.end(), first);
        const char* antennas = std::getenv("PIM_USER_ANTENNAS");
        numbers = {{antennas ? std::stoul(antennas) : 1, chosen}};
    }
    std::vector<std::pair<uint32_t, uint32_t>> scenes;
    for (const auto& [userAntennas, own] : numbers)
    {
        for (const uint32_t number : own)
        {
            scenes.emplace_back(number, userAntennas);
        }
    }
    for (const auto& [number, userAntennas] : scenes)
    {
        const Scene scene(number, userAntennas);
        const std::string name =
            "scene " + std::to_string(number) + ", R=" + std::to_string(userAntennas);
        const double share = scene.GetLeastShare();
        const double delivered = scene.GetLeastDelivered();
        const double bystander = scene.GetChangeByBystander();
        const double gain = scene.GetMirrorGain();
        const double order = scene.GetChangeByOrder();
        if (range)
        {
            std::cout << "scene " << number << " share " << share << " delivered " << delivered
                      << " bystander " << bystander << " gain " << gain << " order " << order
                      << std::endl;
        }
        NS_TEST_EXPECT_MSG_GT(share, 0.8, name);
        NS_TEST_EXPECT_MSG_GT(delivered, 0.95, name); // The rest awaits its turn.
        NS_TEST_EXPECT_MSG_LT(bystander, 0.05, name);
        NS_TEST_EXPECT_MSG_GT(gain, 0.97, name);
        NS_TEST_EXPECT_MSG_LT(order, 0.01,
                              name); // The draws follow users, not nodes.
    }
}

} // namespace

} // namespace ns3

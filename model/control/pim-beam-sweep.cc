// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-beam-sweep.h"

#include "pim-algebra.h"

#include "ns3/log.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimBeamSweep");

namespace pim
{
namespace
{

/** Where every user has all that it can use, the stronger beam still saves power. */
constexpr double SURPLUS_WEIGHT = 1e-6;

/** @return the weighted rate of the best few users, who share the power and do not interfere */
double
GetWeightedRate(const ScheduledSet& set,
                const std::vector<PimMatrix>& gains,
                size_t users,
                size_t served)
{
    std::vector<double> rates;
    for (const PimCandidate& member : set)
    {
        std::vector<double> snrs = GetModePowers(gains, member.user, users);
        for (double& snr : snrs)
        {
            snr /= member.uplink ? 1 : served;
        }
        rates.push_back(member.weight * (FindBestRank(snrs, gains.size(), member).rate +
                                         SURPLUS_WEIGHT * GetCapacity(snrs)));
    }
    std::sort(rates.rbegin(), rates.rend());
    return std::accumulate(rates.begin(), rates.begin() + served, 0.0);
}

} // namespace

double
BeamSweep::GetPower(const Probe& probe, uint32_t user) const
{
    return probe.gains ? GetUserPower(*probe.gains, user, m_userAntennas) : 0;
}

BeamSweep::BeamSweep(const MirrorBank& bank,
                     std::shared_ptr<Paths> paths,
                     size_t users,
                     uint32_t userAntennas)
    : m_bank(bank),
      m_userAntennas(userAntennas),
      m_paths(std::move(paths)),
      m_best(users),
      m_beamsHeard(users)
{
}

void
BeamSweep::ChangeUsers(const UserChange& change, std::shared_ptr<Paths> paths)
{
    m_paths = std::move(paths);
    change.Apply(m_best);
    change.Apply(m_beamsHeard);
}

void
BeamSweep::Begin(PimSetting standing, size_t beams, const std::vector<uint32_t>& users)
{
    const auto present = std::make_shared<const PimSetting>(std::move(standing));
    m_probes = {{present, nullptr}};
    m_tried = 0;
    m_nextBeam %= m_bank.CountBeams(); // A mirror may have become a plate.
    const size_t mostRetried = beams < m_bank.CountBeams() ? beams / 2 : 0;
    for (uint32_t user : users)
    {
        const auto& setting = m_best[user].setting;
        const auto isListed = [&](const Probe& probe) { return *probe.setting == *setting; };
        if (!setting || std::any_of(m_probes.begin(), m_probes.end(), isListed))
        {
            m_best[user] = {};
        }
        else if (m_probes.size() <= mostRetried)
        {
            m_probes.push_back({setting, nullptr});
            m_best[user] = {};
        }
    }

    std::vector<size_t> beamsHeard(m_beamsHeard.size());
    for (uint32_t user : users)
    {
        beamsHeard[user] = m_beamsHeard[user] + beams + 1 - m_probes.size();
    }
    m_beamsHeard = beamsHeard;
    NS_LOG_DEBUG("Trying the present setting, "
                 << m_probes.size() - 1 << " that were best before, and "
                 << beams + 1 - m_probes.size() << " beams from beam " << m_nextBeam << " on");
    while (m_probes.size() <= beams)
    {
        m_probes.push_back(
            {std::make_shared<const PimSetting>(m_bank.WithBeam(*present, m_nextBeam)), nullptr});
        m_nextBeam = (m_nextBeam + 1) % m_bank.CountBeams();
    }
}

void
BeamSweep::TryUpTo(size_t count)
{
    for (; m_tried < count; ++m_tried)
    {
        Probe& probe = m_probes[m_tried];
        probe.gains = m_paths->GetGains(m_bank.GetAllStates(*probe.setting));
        for (uint32_t user = 0; user < m_best.size(); ++user)
        {
            if (const double power = GetPower(probe, user); power > m_best[user].power)
            {
                m_best[user] = {probe.setting, power};
            }
        }
    }
}

std::vector<PimMatrix>
BeamSweep::GetBestGains() const
{
    std::vector<PimMatrix> gains = *m_probes.front().gains;
    for (uint32_t user = 0; user < m_best.size(); ++user)
    {
        const auto best = std::max_element(m_probes.begin(),
                                           m_probes.end(),
                                           [this, user](const Probe& a, const Probe& b) {
                                               return GetPower(a, user) < GetPower(b, user);
                                           });
        const size_t row = size_t{user} * m_userAntennas;
        CopyRows(*best->gains, row, gains, row, m_userAntennas);
    }
    return gains;
}

const std::vector<PimMatrix>&
BeamSweep::GetGains(const PimSetting& setting) const
{
    return *std::find_if(m_probes.begin(), m_probes.end(), [&](const Probe& probe) {
                return *probe.setting == setting;
            })->gains;
}

bool
BeamSweep::HasHeardAll(uint32_t user) const
{
    return m_beamsHeard[user] >= m_bank.CountBeams();
}

PimSetting
BeamSweep::Choose(const std::vector<Demand>& demands,
                  const std::vector<ScheduledSet>& sets,
                  bool servesAll) const
{
    const Probe* best = &m_probes.front();
    double bestRate = 0;
    for (const Probe& probe : m_probes)
    {
        double rate = 0;
        for (size_t i = 0; i < demands.size(); ++i)
        {
            if (sets[i].empty())
            {
                continue;
            }
            const std::vector<PimMatrix> gains = demands[i].Scale(*probe.gains);
            const size_t most = std::min(sets[i].size(), gains.front().GetColumns());
            double bestOfSet = 0;
            for (size_t served = most; served > 0 && (served == most || !servesAll); --served)
            {
                bestOfSet =
                    std::max(bestOfSet, GetWeightedRate(sets[i], gains, m_best.size(), served));
            }
            rate += bestOfSet;
        }
        if (rate > bestRate)
        {
            best = &probe;
            bestRate = rate;
        }
    }
    NS_LOG_DEBUG("Setting " << best - m_probes.data()
                            << " of this sweep is best, with a weighted rate of " << bestRate);
    return *best->setting;
}

} // namespace pim

} // namespace ns3

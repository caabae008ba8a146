// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-mirror-tuner.h"

#include "pim-algebra.h"
#include "pim-beam-aiming.h"
#include "pim-stream-alignment.h"

#include "ns3/log.h"
#include "ns3/pim-attributes.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimMirrorTuner");

namespace pim
{
namespace
{

/** Phases that were tuned for a less similar channel are a worse start than a cold one. */
constexpr double WARM_CORRELATION = 0.5;

constexpr size_t MAX_TUNINGS = 32;

/** Phases and eigenmodes alternate so often, or until the modes' weights are so alike. */
constexpr int MAX_ALTERNATIONS = 3;
constexpr int MAX_ALTERNATIONS_ALONE = 8; //!< For one user, whose problem is quick to solve.
constexpr double SETTLED_CORRELATION = 0.995;

/** @return the values of all attributes that can change, as text to compare */
std::string
ListSettings(const PimOptimizer& optimizer)
{
    std::string settings;
    for (const auto& [type, info] : ListAttributes(optimizer))
    {
        const Ptr<AttributeValue> value = info.checker->Create();
        if (info.accessor->HasSetter() && info.accessor->HasGetter() &&
            info.accessor->Get(&optimizer, *value))
        {
            settings += value->SerializeToString(info.checker) + '\n';
        }
    }
    return settings;
}

} // namespace

MirrorTuner::MirrorTuner(const MirrorBank& bank, PimPrecoder precoder, uint32_t userAntennas)
    : m_bank(bank),
      m_precoder(precoder),
      m_userAntennas(userAntennas)
{
}

void
MirrorTuner::ChangeUsers(const UserChange& change)
{
    // No hops to come are the same object as these, so Begin will forget the aims and tunings.
    m_estimate = m_estimate ? change.MoveRows(m_estimate, nullptr) : nullptr;
    ScheduledSet staying;
    for (uint32_t user : change.Follow(GetUsers(m_accepted.set)))
    {
        staying.emplace_back().user = user;
    }
    m_accepted.set = std::move(staying);
    m_accepted.leftOut = change.Follow(m_accepted.leftOut);
}

void
MirrorTuner::Begin(Hops hops, Ptr<PimOptimizer> optimizer, const std::vector<uint32_t>& users)
{
    m_isChannelAlike =
        m_estimate && (hops == m_estimate || GetCorrelation(m_estimate->front().h2,
                                                            hops->front().h2) >= WARM_CORRELATION);
    std::vector<double> hardware = m_bank.ListSettings();
    std::string optimizerSettings = ListSettings(*optimizer);
    if (hops != m_estimate || hardware != m_hardware || optimizer != m_optimizer ||
        optimizerSettings != m_optimizerSettings)
    {
        m_estimate = hops;
        m_hops = m_bank.Mute(hops);
        m_hardware = std::move(hardware);
        m_optimizer = optimizer;
        m_optimizerSettings = std::move(optimizerSettings);
        m_aims.clear();
        m_tunings.clear();
    }
    AimAt(users);
    m_aimedGains = m_presentGains = CombineHops(*m_hops, m_bank.GetCoefficients());
    for (uint32_t user : users)
    {
        const std::vector<PimMatrix>& aimed = m_aims[user].gains;
        if (GetPower(aimed, 0) > GetPower(m_presentGains, user))
        {
            CopyRows(aimed, 0, m_aimedGains, user * m_userAntennas, m_userAntennas);
        }
    }
}

void
MirrorTuner::AimAt(const std::vector<uint32_t>& users)
{
    std::vector<uint32_t> fresh;
    std::copy_if(users.begin(), users.end(), std::back_inserter(fresh), [this](uint32_t user) {
        return m_aims.count(user) == 0;
    });
    if (fresh.empty())
    {
        return;
    }
    std::vector<std::vector<double>> phasesRad =
        AimAtEach(*m_hops, fresh, m_bank.GetGroups(), m_userAntennas);
    PimMatrix coefficients(fresh.size(), m_bank.GetElementCount());
    for (size_t i = 0; i < fresh.size(); ++i)
    {
        const auto own = m_bank.GetCoefficients(phasesRad[i]);
        std::copy(own.begin(), own.end(), &coefficients(i, 0));
    }
    const std::vector<uint32_t> rows = ListAntennaRows(fresh, m_userAntennas);
    std::vector<PimMatrix> gains = GetReflections(*m_hops, rows, coefficients);
    for (size_t subband = 0; subband < gains.size(); ++subband)
    {
        AddScaled(gains[subband], SelectRows((*m_hops)[subband].hd, rows), 1);
    }
    for (uint32_t i = 0; i < fresh.size(); ++i)
    {
        Aim& aim = m_aims[fresh[i]];
        aim.phasesRad = std::move(phasesRad[i]);
        for (const PimMatrix& subband : gains)
        {
            aim.gains.push_back(SelectRows(subband, ListAntennaRows({i}, m_userAntennas)));
        }
    }
}

double
MirrorTuner::GetPower(const std::vector<PimMatrix>& gains, uint32_t user) const
{
    return GetUserPower(gains, user, m_userAntennas);
}

PimPrecoder
MirrorTuner::GetPrecoder() const
{
    return m_precoder;
}

size_t
MirrorTuner::GetMirrorCount() const
{
    return m_bank.GetMirrorCount();
}

std::vector<PimMatrix>
MirrorTuner::GetGains(const std::vector<double>& phasesRad) const
{
    return CombineHops(*m_hops, m_bank.GetCoefficients(phasesRad));
}

const std::vector<PimMatrix>&
MirrorTuner::GetPresentGains() const
{
    return m_presentGains;
}

const std::vector<PimMatrix>&
MirrorTuner::GetAimedGains() const
{
    return m_aimedGains;
}

std::vector<double>
MirrorTuner::GetAim(uint32_t user) const
{
    return GetPower(m_aimedGains, user) > GetPower(m_presentGains, user) ? m_aims.at(user).phasesRad
                                                                         : std::vector<double>();
}

PimProblem
MirrorTuner::MakeProblem(const Demand& demand,
                         const ScheduledSet& set,
                         const Eigenmodes& modes) const
{
    PimProblem problem = m_bank.DescribeHardware();
    problem.precoder = m_precoder;
    SetUsers(problem, demand, set);
    const std::vector<uint32_t> rows = GetStreamRows(set);
    const Eigenmodes aligned = AlignModes(demand, m_precoder, modes, set);
    for (size_t subband = 0; subband < m_hops->size(); ++subband)
    {
        PimHops& hops = problem.subbands.emplace_back(
            demand.modeFinder.Project((*m_hops)[subband], aligned, subband, rows));
        size_t row = 0;
        for (const Member& member : set)
        {
            const double scale =
                demand.scales[subband][member.user] * GetSharedAmplitude(set, member);
            for (const size_t end = row + member.CountStreams(); row < end; ++row)
            {
                ScaleRow(hops.h2, row, scale);
                ScaleRow(hops.hd, row, scale);
            }
        }
    }
    return problem;
}

PimProblem
MirrorTuner::Solve(const Demand& demand,
                   ScheduledSet& set,
                   std::vector<double> startRad,
                   std::vector<double>& phasesRad) const
{
    Eigenmodes modes;
    if (demand.modeFinder.hasArrays)
    {
        const std::vector<double>& firstRad = startRad.empty() ? phasesRad : startRad;
        modes = demand.modeFinder.Find(firstRad.empty() ? m_aimedGains : GetGains(firstRad));
    }
    for (int round = 1;; ++round, startRad = phasesRad)
    {
        PimProblem problem = MakeProblem(demand, set, modes);
        phasesRad = startRad.empty() ? m_optimizer->Optimize(problem, phasesRad)
                                     : m_optimizer->OptimizeFrom(problem, phasesRad, startRad);
        CheckPhases(phasesRad,
                    m_bank.GetElementCount(),
                    "The optimizer " + m_optimizer->GetInstanceTypeId().GetName());
        if (m_userAntennas == 1 ||
            round == (set.size() == 1 ? MAX_ALTERNATIONS_ALONE : MAX_ALTERNATIONS))
        {
            return problem;
        }
        const Eigenmodes before = std::exchange(modes, demand.modeFinder.Find(GetGains(phasesRad)));
        const std::vector<uint32_t> rows = GetStreamRows(set);
        if (demand.HidesStreams())
        {
            std::vector<PimGrant> grants;
            for (const Member& member : set)
            {
                grants.push_back({member.user, member.weight, member.minRate});
            }
            set = MakeScheduledSet(demand, grants, demand.ScaleModes(modes.gains));
        }
        if (rows == GetStreamRows(set) &&
            GetCorrelation(SelectRows(before.weights.front(), rows),
                           SelectRows(modes.weights.front(), rows)) > SETTLED_CORRELATION)
        {
            return problem;
        }
    }
}

std::vector<double>
MirrorTuner::GetLastPhases(const ScheduledSet& set) const
{
    const size_t shared = std::count_if(set.begin(), set.end(), [this](const PimCandidate& member) {
        return Find(m_accepted.set, member.user) != nullptr;
    });
    return m_isChannelAlike && 2 * shared > set.size() ? m_accepted.phasesRad
                                                       : std::vector<double>();
}

std::vector<double>
MirrorTuner::Optimize(const Demand& demand, const ScheduledSet& set, std::vector<double> startRad)
{
    const auto known = std::find_if(m_tunings.begin(), m_tunings.end(), [&](const Tuning& tuning) {
        return AreAlike(tuning.set, set) && tuning.scales == demand.scales;
    });
    if (known != m_tunings.end())
    {
        NS_LOG_DEBUG("The phases for " << NameUsers(GetUsers(set))
                                       << " are known from an earlier tuning");
        std::rotate(m_tunings.begin(), known, known + 1);
        return m_tunings.front().phasesRad;
    }
    if (set.size() == 1)
    {
        startRad = GetAim(set.front().user);
        startRad = startRad.empty() && GetLastPhases(set).empty() ? m_bank.GetPhases() : startRad;
    }

    Tuning tuning{set, demand.scales, GetLastPhases(set), {}};
    for (ScheduledSet served = set; !served.empty(); startRad.clear())
    {
        const PimProblem problem = Solve(demand, served, startRad, tuning.phasesRad);
        if (*std::max_element(problem.minRates.begin(), problem.minRates.end()) == 0)
        {
            break;
        }
        const PimSolution solution = Precode(problem, tuning.phasesRad);
        if (solution.status == PimStatus::OK)
        {
            break;
        }
        if (problem.minRates.size() > served.size())
        {
            const PimProblem fewer =
                MakeProblem(demand,
                            KeepFirstStreams(served),
                            demand.modeFinder.Find(GetGains(tuning.phasesRad)));
            if (Precode(fewer, tuning.phasesRad).status == PimStatus::OK)
            {
                break; // The planner will give up the further streams.
            }
        }
        const auto costliest = served.begin() + FindCostliest(solution, served);
        NS_LOG_INFO("No phases give " << NameUsers(GetUsers(served))
                                      << " the minimum rates, so user " << costliest->user
                                      << " is left out");
        tuning.leftOut.push_back(costliest->user);
        served.erase(costliest);
    }
    m_tunings.resize(std::min(m_tunings.size(), MAX_TUNINGS - 1));
    return m_tunings.emplace_front(std::move(tuning)).phasesRad;
}

void
MirrorTuner::Accept(const std::vector<double>& phasesRad)
{
    m_accepted = *std::find_if(m_tunings.begin(), m_tunings.end(), [&](const Tuning& tuning) {
        return tuning.phasesRad == phasesRad;
    });
}

const std::vector<uint32_t>&
MirrorTuner::GetLeftOut() const
{
    return m_accepted.leftOut;
}

} // namespace pim

} // namespace ns3

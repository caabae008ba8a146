// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-mirror-tuner.h"

#include "pim-algebra.h"
#include "pim-amplifier-gains.h"
#include "pim-beam-aiming.h"
#include "pim-stream-alignment.h"

#include "ns3/log.h"
#include "ns3/pim-attributes.h"
#include "ns3/pim-kernels.h"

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

bool
HaveSamePowers(const Demand& a, const Demand& b)
{
    return a.txPowersW == b.txPowersW && a.scales == b.scales;
}

} // namespace

MirrorTuner::MirrorTuner(const MirrorBank& bank, const ControlSetup& setup)
    : m_bank(bank),
      m_setup(setup)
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
MirrorTuner::Begin(Paths& paths,
                   Hops hops,
                   Ptr<PimOptimizer> optimizer,
                   const std::vector<uint32_t>& users,
                   const std::vector<Demand>& demands)
{
    m_isChannelAlike =
        m_estimate && (hops == m_estimate || GetCorrelation(m_estimate->front().h2,
                                                            hops->front().h2) >= WARM_CORRELATION);
    std::vector<uint64_t> hardware = m_bank.ListHardware();
    std::vector<Demand> amplified = m_bank.CountActive() > 0 ? demands : std::vector<Demand>();
    std::string optimizerSettings = ListSettings(*optimizer);
    if (hops != m_estimate || hardware != m_hardware || optimizer != m_optimizer ||
        optimizerSettings != m_optimizerSettings ||
        !std::equal(amplified.begin(),
                    amplified.end(),
                    m_amplified.begin(),
                    m_amplified.end(),
                    HaveSamePowers))
    {
        m_estimate = hops;
        m_cascade = m_bank.MakeCascade(paths, hops, m_setup.frequenciesHz, m_setup.userAntennas);
        m_amplified = std::move(amplified);
        m_hardware = std::move(hardware);
        m_optimizer = optimizer;
        m_optimizerSettings = std::move(optimizerSettings);
        m_aims.clear();
        m_tunings.clear();
    }
    AimAt(users);
    m_presentGains = GetGains(m_bank.GetSetting());
    for (const bool uplink : {false, true})
    {
        std::vector<PimMatrix> gains = *m_presentGains[uplink];
        for (uint32_t user : users)
        {
            const std::vector<PimMatrix>& aimed = m_aims[user][uplink].gains;
            if (GetPower(aimed, 0) > GetPower(gains, user))
            {
                CopyRows(aimed, 0, gains, user * m_setup.userAntennas, m_setup.userAntennas);
            }
        }
        m_aimedGains[uplink] = std::make_shared<const std::vector<PimMatrix>>(std::move(gains));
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
    const std::vector<PimHops>& hops = m_cascade->GetProblem().subbands;
    std::vector<std::vector<double>> phasesRad =
        AimAtEach(hops, fresh, m_bank.GetGroups(), m_setup.userAntennas);
    if (!m_cascade->IsPlain())
    {
        for (size_t i = 0; i < fresh.size(); ++i)
        {
            m_aims[fresh[i]] = FitAims(fresh[i], phasesRad[i]);
        }
        return;
    }
    PimMatrix coefficients(fresh.size(), m_bank.GetElementCount());
    for (size_t i = 0; i < fresh.size(); ++i)
    {
        const auto own = m_cascade->GetCoefficients({phasesRad[i]}, 0);
        std::copy(own.begin(), own.end(), &coefficients(i, 0));
    }
    const std::vector<uint32_t> rows = ListAntennaRows(fresh, m_setup.userAntennas);
    std::vector<PimMatrix> gains = GetReflections(hops, rows, coefficients);
    for (size_t subband = 0; subband < gains.size(); ++subband)
    {
        AddScaled(gains[subband], SelectRows(hops[subband].hd, rows), 1);
    }
    for (uint32_t i = 0; i < fresh.size(); ++i)
    {
        Aim aim{{std::move(phasesRad[i])}, {}};
        for (const PimMatrix& subband : gains)
        {
            aim.gains.push_back(SelectRows(subband, ListAntennaRows({i}, m_setup.userAntennas)));
        }
        m_aims[fresh[i]] = {aim, aim};
    }
}

std::array<MirrorTuner::Aim, 2>
MirrorTuner::FitAims(uint32_t user, const std::vector<double>& phasesRad) const
{
    const Cascade own = m_cascade->Select({user});
    const PimSetting setting = CompleteAim(own, m_bank.GetGroups(), phasesRad);
    std::array<Aim, 2> aims;
    aims.fill({setting, own.GetGains(setting)});
    for (const Demand& demand : m_amplified)
    {
        Aim& aim = aims[demand.uplink];
        aim.gains = FitGain(own, demand, {user}, aim.setting);
    }
    return aims;
}

double
MirrorTuner::GetPower(const std::vector<PimMatrix>& gains, uint32_t user) const
{
    return GetUserPower(gains, user, m_setup.userAntennas);
}

PimPrecoder
MirrorTuner::GetPrecoder() const
{
    return m_setup.precoder;
}

size_t
MirrorTuner::GetMirrorCount() const
{
    return m_bank.GetMirrorCount();
}

DuplexGains
MirrorTuner::GetGains(const PimSetting& setting) const
{
    const Gains gains =
        std::make_shared<const std::vector<PimMatrix>>(m_cascade->GetGains(setting));
    DuplexGains both{gains, gains};
    const std::vector<Amplifier> amplifiers = m_cascade->GetAmplifiers(setting);
    for (const Demand& demand : m_amplified)
    {
        std::vector<PimMatrix> lowered = *gains;
        const auto losses = GetAmplifierLosses(amplifiers, demand, lowered);
        for (size_t subband = 0; subband < losses.size(); ++subband)
        {
            for (size_t row = 0; row < losses[subband].size(); ++row)
            {
                ScaleRow(lowered[subband], row, losses[subband][row]);
            }
        }
        both[demand.uplink] = std::make_shared<const std::vector<PimMatrix>>(std::move(lowered));
    }
    return both;
}

double
MirrorTuner::GetAmplifierPowerW(const PimSetting& setting,
                                const Demand& demand,
                                const StreamPlan& plan) const
{
    if (m_amplified.empty() || !demand.goal.SavesPower())
    {
        return 0;
    }
    double consumedW = 0;
    for (const Amplifier& amplifier :
         m_cascade->GetAmplifiers(setting.phasesRad.empty() ? m_bank.GetSetting() : setting))
    {
        double outputW = amplifier.idleOutputW;
        for (size_t subband = 0; subband < plan.precoders.size(); ++subband)
        {
            const PimMatrix leaving =
                MultiplyMatrices(amplifier.fromBaseStation[subband], plan.precoders[subband]);
            outputW += demand.txPowersW.front() * SquaredNorm(leaving) / plan.precoders.size();
        }
        consumedW += std::min(outputW, amplifier.budgetW) / amplifier.efficiency;
    }
    return consumedW;
}

const DuplexGains&
MirrorTuner::GetPresentGains() const
{
    return m_presentGains;
}

const DuplexGains&
MirrorTuner::GetAimedGains() const
{
    return m_aimedGains;
}

PimSetting
MirrorTuner::GetAim(bool uplink, uint32_t user) const
{
    return GetPower(*m_aimedGains[uplink], user) > GetPower(*m_presentGains[uplink], user)
               ? m_aims.at(user)[uplink].setting
               : PimSetting();
}

PimProblem
MirrorTuner::MakeProblem(const Demand& demand,
                         const ScheduledSet& set,
                         const Eigenmodes& modes) const
{
    const PimProblem& believed = m_cascade->GetProblem();
    PimProblem problem;
    problem.surfaces = believed.surfaces;
    problem.frequenciesHz = believed.frequenciesHz;
    problem.mirrorHops = believed.mirrorHops;
    problem.groups = m_bank.ListGroupOfEach();
    problem.precoder = m_setup.precoder;
    SetUsers(problem, demand, set);
    const std::vector<uint32_t> rows = GetStreamRows(set);
    std::vector<uint32_t> rowUsers;
    for (const Member& member : set)
    {
        rowUsers.insert(rowUsers.end(), member.CountStreams(), member.user);
    }
    for (PimSurface& surface : problem.surfaces)
    {
        surface.userSides = SelectSides(surface, rowUsers);
        if (surface.element.IsActive() && !demand.uplink)
        {
            const double powerW = demand.flows->front()->GetTxPowerW(); // The problem's is 1.
            surface.element.amplifiers.budgetW /= powerW;
            surface.element.amplifiers.noisePowerW /= powerW;
        }
    }
    const Eigenmodes aligned = AlignModes(demand, m_setup.precoder, modes, set);
    for (size_t subband = 0; subband < believed.subbands.size(); ++subband)
    {
        PimHops& hops = problem.subbands.emplace_back(
            demand.modeFinder.Project(believed.subbands[subband], aligned, subband, rows));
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

PimSetting
MirrorTuner::Ask(const PimProblem& problem, const PimSetting& last, const PimSetting& start)
{
    const std::string who = "The optimizer " + m_optimizer->GetInstanceTypeId().GetName();
    const PimSetting setting = m_optimizer->OptimizeSetting(problem, last, start);
    CheckPhases(setting.phasesRad, m_bank.GetElementCount(), who);
    setting.Check(m_bank.GetElementCount());
    const bool lacksShares = m_cascade->HasStar() && setting.transmittedShares.empty();
    if (lacksShares)
    {
        m_warn("phases only",
               who,
               " returns only phases, so a STAR mirror transmits with those of its reflection. "
               "Override PimOptimizer::OptimizeSetting to choose the transmission too.");
    }
    return lacksShares || (m_cascade->HasActive() && setting.gains.empty())
               ? Precode(problem, setting).setting
               : setting;
}

PimSetting
MirrorTuner::AskForAmplifiedUplink(PimProblem problem,
                                   const Demand& demand,
                                   const ScheduledSet& set,
                                   const PimSetting& last,
                                   const PimSetting& start)
{
    const std::vector<uint32_t> users = GetUsers(set);
    const Cascade own = m_cascade->Select(users);
    std::vector<double> powersW;
    for (uint32_t user : users)
    {
        powersW.insert(powersW.end(),
                       m_setup.userAntennas,
                       demand.txPowersW[user] / m_setup.userAntennas);
    }
    PimSetting setting = m_bank.GetSetting();
    SpendBudgets(own, 0, powersW, setting);
    PoseAsPassive(problem, setting, demand, users.front());
    setting = Ask(problem, last, start);
    FitGain(own, demand, users, setting);
    return setting;
}

PimProblem
MirrorTuner::Solve(const Demand& demand, ScheduledSet& set, PimSetting start, PimSetting& setting)
{
    Eigenmodes modes;
    if (demand.modeFinder.hasArrays)
    {
        const PimSetting& first = start.phasesRad.empty() ? setting : start;
        modes = demand.modeFinder.Find(
            *(first.phasesRad.empty() ? m_aimedGains : GetGains(first))[demand.uplink]);
        if (first.phasesRad.empty() && set.size() > 1 && demand.HidesStreams())
        {
            set = FillAntennas(demand, demand.ScaleModes(modes.gains), set);
        }
    }
    for (int round = 1;; ++round, start = setting)
    {
        PimProblem problem = MakeProblem(demand, set, modes);
        setting = demand.uplink && m_cascade->HasActive()
                      ? AskForAmplifiedUplink(problem, demand, set, setting, start)
                      : Ask(problem, setting, start);
        if (m_setup.userAntennas == 1 ||
            round == (set.size() == 1 ? MAX_ALTERNATIONS_ALONE : MAX_ALTERNATIONS))
        {
            return problem;
        }
        const Eigenmodes before =
            std::exchange(modes, demand.modeFinder.Find(*GetGains(setting)[demand.uplink]));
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

PimSetting
MirrorTuner::GetLastSetting(const ScheduledSet& set) const
{
    const size_t shared = std::count_if(set.begin(), set.end(), [this](const PimCandidate& member) {
        return Find(m_accepted.set, member.user) != nullptr;
    });
    return m_isChannelAlike && 2 * shared > set.size() ? m_accepted.setting : PimSetting();
}

PimSetting
MirrorTuner::Optimize(const Demand& demand, const ScheduledSet& set, PimSetting start)
{
    const auto known = std::find_if(m_tunings.begin(), m_tunings.end(), [&](const Tuning& tuning) {
        return AreAlike(tuning.set, set) && tuning.scales == demand.scales;
    });
    if (known != m_tunings.end())
    {
        NS_LOG_DEBUG("The phases for " << NameUsers(GetUsers(set))
                                       << " are known from an earlier tuning");
        std::rotate(m_tunings.begin(), known, known + 1);
        return m_tunings.front().setting;
    }
    if (set.size() == 1)
    {
        start = GetAim(demand.uplink, set.front().user);
        if (start.phasesRad.empty() && GetLastSetting(set).phasesRad.empty())
        {
            start = m_bank.GetSetting();
        }
    }

    Tuning tuning{set, demand.scales, GetLastSetting(set), {}};
    for (ScheduledSet served = set; !served.empty(); start = {})
    {
        const PimProblem problem = Solve(demand, served, start, tuning.setting);
        if (*std::max_element(problem.minRates.begin(), problem.minRates.end()) == 0)
        {
            break;
        }
        const PimSolution solution = Precode(problem, tuning.setting);
        if (solution.status == PimStatus::OK)
        {
            break;
        }
        if (problem.minRates.size() > served.size())
        {
            const PimProblem fewer =
                MakeProblem(demand,
                            KeepFirstStreams(served),
                            demand.modeFinder.Find(*GetGains(tuning.setting)[demand.uplink]));
            if (Precode(fewer, tuning.setting).status == PimStatus::OK)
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
    return m_tunings.emplace_front(std::move(tuning)).setting;
}

void
MirrorTuner::Accept(const PimSetting& setting)
{
    m_accepted = *std::find_if(m_tunings.begin(), m_tunings.end(), [&](const Tuning& tuning) {
        return tuning.setting == setting;
    });
}

const std::vector<uint32_t>&
MirrorTuner::GetLeftOut() const
{
    return m_accepted.leftOut;
}

} // namespace pim

} // namespace ns3

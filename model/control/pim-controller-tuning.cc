// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The steps in which a PimController trains and tunes its mirrors, once in each interval.

#include "pim-algebra.h"
#include "pim-beam-sweep.h"
#include "pim-channel-estimator.h"
#include "pim-controller.h"
#include "pim-joint-search.h"
#include "pim-scheduler-state.h"

#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ns3
{

namespace
{

/** A training meets the channel of each frame that it spans, and of at least this many instants. */
constexpr int64_t MIN_TRAINING_PARTS = 4;

/**
 * For a scheduler without trials, which knows only the downlink.
 * @return the downlink's demand, with the users added that only send
 */
pim::Demand
Merge(const std::vector<pim::Demand>& demands)
{
    pim::Demand merged = demands.front();
    auto& candidates = merged.candidates;
    for (PimCandidate sender : demands.back().candidates)
    {
        const auto place =
            std::find_if(candidates.begin(), candidates.end(), [&](const PimCandidate& other) {
                return other.user >= sender.user;
            });
        if (place != candidates.end() && place->user == sender.user)
        {
            place->maxSinr = std::max(place->maxSinr, sender.maxSinr);
            continue;
        }
        sender.uplink = false;
        sender.minSinr = sender.leakage = 0;
        candidates.insert(place, sender);
    }
    return merged;
}

} // namespace

bool
PimController::SearchesPhases() const
{
    return m_bank->IsEnabled() && m_phaseCallback.IsNull() &&
           (m_mirrorMode == OPTIMIZED || m_mirrorMode == CODEBOOK);
}

int64_t
PimController::GetTrainingRounds() const
{
    if (!SearchesPhases())
    {
        return 0;
    }
    if (m_mirrorMode == CODEBOOK)
    {
        return 1 + std::min<size_t>(m_beamsPerSweep, m_bank->GetElementCount());
    }
    return m_knowledge == ESTIMATED ? 1 + m_bank->GetGroups().size() : 0;
}

Time
PimController::GetTrainingTime() const
{
    return (m_estimator->GetPilotTime() + m_bank->GetSwitchingDelay()) * GetTrainingRounds();
}

void
PimController::BeginTuning()
{
    m_isIntervalNew = true;
    m_overdueUser.reset();
    PimFeedback feedback = m_state->CloseInterval();
    m_state->BeginTuning(SearchesPhases());
    if (!SearchesPhases())
    {
        std::vector<double> phasesRad;
        if (m_bank->IsEnabled() && !m_phaseCallback.IsNull())
        {
            feedback.phasesRad = m_bank->GetPhases();
            phasesRad = m_phaseCallback(feedback);
            pim::CheckPhases(phasesRad, m_bank->GetElementCount(), "The phase callback");
        }
        else if (m_bank->IsEnabled() && m_mirrorMode == RANDOM)
        {
            std::generate_n(std::back_inserter(phasesRad), m_bank->GetElementCount(), [this] {
                return m_randomPhases->GetValue(0, 2 * M_PI);
            });
        }
        EndTuning(phasesRad);
        return;
    }

    const int64_t rounds = GetTrainingRounds();
    if (rounds == 0)
    {
        m_estimator->Train(m_bank->GetAllStates());
        ChoosePhases();
        return;
    }
    if (m_mirrorMode == CODEBOOK)
    {
        m_sweep->Begin(rounds - 1, m_state->RankUsersWithData());
    }
    const int64_t steps = GetTrainingTime().GetTimeStep();
    const int64_t parts =
        std::min(rounds, std::max(MIN_TRAINING_PARTS, steps / m_frame.GetTimeStep() + 1));
    for (int64_t part = 0; part < parts; ++part)
    {
        Simulator::Schedule(TimeStep(steps / parts * part + steps / parts / 2),
                            &PimController::Train,
                            this,
                            rounds * (part + 1) / parts);
    }
    Simulator::Schedule(TimeStep(steps), &PimController::ChoosePhases, this);
}

void
PimController::Train(int64_t roundsDone)
{
    m_estimator->Observe(m_bank->GetAllStates());
    if (m_mirrorMode == CODEBOOK)
    {
        m_sweep->TryUpTo(roundsDone);
    }
    else
    {
        m_estimator->Train(m_bank->GetAllStates());
    }
}

void
PimController::ChoosePhases()
{
    m_channelUseTrace();
    const bool sweeps = m_mirrorMode == CODEBOOK;
    std::vector<uint32_t> users = m_state->RankUsersWithData();
    if (!sweeps)
    {
        std::vector<uint32_t> aimedAt;
        std::copy_if(users.begin(),
                     users.end(),
                     std::back_inserter(aimedAt),
                     [this](uint32_t user) { return !m_state->IsBackingOff(user); });
        m_tuner->Begin(m_estimator->EstimateHops(m_bank->GetGroups()), m_optimizer, aimedAt);
    }

    // A user is judged by what it would get with the mirror turned to it.
    const std::vector<PimMatrix> gains =
        sweeps ? m_sweep->GetBestGains() : m_tuner->GetAimedGains();
    std::vector<pim::Demand> demands{MakeDemand(false, gains, {}), MakeDemand(true, gains, {})};
    for (const pim::Demand& demand : demands)
    {
        for (uint32_t user : users)
        {
            m_state->NoteAimedSnrs(demand.uplink,
                                   user,
                                   demand.GetSnrs(gains, user),
                                   !sweeps || m_sweep->HasHeardAll(user));
        }
    }

    std::vector<double> phasesRad;
    users.clear();
    if (!m_scheduler->TakesTrials())
    {
        demands = {Merge(demands)};
        const pim::ScheduledSet set = GrantInterval(demands.front(), gains);
        if (set.size() == 1 || !m_hasGeometry)
        {
            users = pim::GetUsers(set); // Any other who fails will be given a beam of its own.
        }
        if (!set.empty() && sweeps)
        {
            phasesRad = m_sweep->Choose(demands, {set}, true);
        }
        else if (!set.empty())
        {
            phasesRad = m_tuner->Optimize(demands.front(), set);
            m_tuner->Accept(phasesRad);
        }
    }
    else if (sweeps)
    {
        phasesRad = m_sweep->Choose(
            demands,
            {pim::FindNeediest(demands[0], gains), pim::FindNeediest(demands[1], gains)},
            false);
    }
    else
    {
        pim::JointChoice choice = pim::ChooseJointly(*m_tuner, demands);
        phasesRad = std::move(choice.phasesRad);
        users = std::move(choice.users);
    }
    for (uint32_t user : users)
    {
        m_state->NoteTunedFor(user);
    }
    EndTuning(phasesRad);
}

std::vector<PimCandidate>
PimController::GrantInterval(const pim::Demand& demand, const std::vector<PimMatrix>& gains)
{
    if (demand.candidates.empty())
    {
        return {};
    }
    const std::vector<PimMatrix> scaled = demand.Scale(gains);
    const size_t count = demand.candidates.size();
    const std::optional<uint32_t> mostOverdue = m_state->FindOverdue(demand.candidates, count);
    pim::ScheduledSet set;
    for (size_t call = 0; call < count; ++call)
    {
        // A scheduler that counts its calls may begin every interval with the same user.
        const auto grants =
            m_scheduler->Schedule(demand.candidates, scaled, std::exchange(m_isIntervalNew, false));
        const pim::ScheduledSet granted = pim::MakeScheduledSet(*m_scheduler,
                                                                grants,
                                                                demand.candidates,
                                                                gains.front().GetColumns());
        const bool isLast = !mostOverdue || pim::Find(granted, *mostOverdue);
        if (call == 0 || isLast)
        {
            m_tuningGrants = grants;
            set = granted;
        }
        if (isLast)
        {
            break;
        }
    }
    if (const std::optional<uint32_t> overdue = m_state->FindOverdue(set, count))
    {
        m_state->NoteOwnTurn(*overdue, count);
        // Without geometry the whole set is the paper's problem, whoever loses by it.
        if (m_hasGeometry)
        {
            m_overdueUser = overdue;
            return {*pim::Find(set, *overdue)};
        }
    }
    return set;
}

void
PimController::EndTuning(const std::vector<double>& phasesRad)
{
    const Time switching = phasesRad.empty() ? Time(0) : m_bank->SetPhases(phasesRad);
    Simulator::Schedule(switching, &PimController::EstimateGains, this);
}

} // namespace ns3

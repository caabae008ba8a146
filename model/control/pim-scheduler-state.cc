// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-scheduler-state.h"

#include "ns3/log.h"
#include "ns3/pim-error.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimSchedulerState");

namespace pim
{
namespace
{

/** Schedulers aim this far above a minimum rate, since they only react to a shortfall. */
constexpr double SAFETY_FACTOR = 1.05;

/** A measured rate may differ from the planned one by rounding, which is no deficit. */
constexpr double ROUNDING = 1e-7;

/** An average must span several turns of the mirror to tell who has waited longest. */
constexpr int64_t MIN_INTERVALS_IN_WINDOW = 4;

/** A source that fills each flushed queue at once must not take the simulation's time. */
constexpr int64_t FLUSHES_IN_TIMEOUT = 10;

/** Of the rate that a user would have with the mirror turned to it, each grant should give this. */
constexpr double OWED_SHARE = 0.8;

/** A jammed flow is tried again after this part of the time for which it has been jammed. */
constexpr int64_t JAMMER_PROBES = 4;

/** Tuning for a user in vain is retried ever more rarely, and at least once in so many windows. */
constexpr int64_t BACK_OFF_FACTOR = 4;
constexpr int64_t MAX_BACK_OFF_WINDOWS = 10;

/** @return what a user outside the beam is owed once each of the others has had the mirror */
double
GetOwedForRound(size_t users)
{
    return OWED_SHARE * (1 - 1.0 / std::max<size_t>(users, 2));
}

/** @return a rate in coarse steps, so that a steady load does not look new at each tuning */
double
RoundUpRate(double rate)
{
    return rate > 16 ? INFINITY : std::exp2(std::ceil(std::log2(rate)) + 1);
}

} // namespace

SchedulerState::SchedulerState(const Settings& settings,
                               const std::vector<Flow*>& downlinks,
                               const std::vector<Flow*>& uplinks)
    : m_settings(settings),
      m_windowFrames(
          std::max(settings.averagingWindow.GetDouble() / settings.frame.GetDouble(), 1.0)),
      m_servedWindowFrames(std::max(m_windowFrames,
                                    MIN_INTERVALS_IN_WINDOW * settings.tuningInterval.GetDouble() /
                                        settings.frame.GetDouble())),
      m_users(downlinks.size())
{
    for (size_t user = 0; user < m_users.size(); ++user)
    {
        m_users[user].flows[0].flow = downlinks[user];
        m_users[user].flows[1].flow = uplinks.empty() ? nullptr : uplinks[user];
    }
}

double
SchedulerState::GetSymbols(Time duration) const
{
    return m_settings.bandwidthHz * duration.GetSeconds();
}

void
SchedulerState::SetShares(const std::vector<double>& weights, const std::vector<double>& minRates)
{
    const double symbols = GetSymbols(m_settings.frame);
    for (size_t user = 0; user < m_users.size(); ++user)
    {
        m_users[user].weight = weights[user];
        if (minRates[user] == 0)
        {
            continue;
        }
        const Flow& flow = *m_users[user].flows[0].flow;
        const double topSinr = flow.GetSufficientSinr(INFINITY, symbols);
        if (std::isfinite(topSinr) && minRates[user] > flow.GetRate({topSinr}, symbols))
        {
            throw PimError("A minimum rate of ",
                           minRates[user],
                           " bit/s/Hz is above the link's fastest format. Ask for at most ",
                           flow.GetRate({topSinr}, symbols),
                           ".");
        }
        m_users[user].minRate = std::log2(1 + flow.GetSufficientSinr(minRates[user], symbols));
    }
}

bool
SchedulerState::BeginFrame()
{
    bool hasData = false;
    for (UserState& user : m_users)
    {
        for (FlowState& state : user.flows)
        {
            if (state.flow && state.flow->HasData())
            {
                hasData = true;
            }
            else
            {
                state.failingSince.reset();
            }
        }
    }
    for (auto user = m_users.begin(); hasData && user != m_users.end(); ++user)
    {
        user->averageRate *= 1 - 1 / m_windowFrames;
        for (FlowState& state : user->flows)
        {
            state.servedRate *= 1 - 1 / m_servedWindowFrames;
        }
    }
    return hasData;
}

double
SchedulerState::GetExpectedRate(const FlowState& state, const Flow::Backlog& backlog) const
{
    if (backlog.bits > 0 && backlog.isFull)
    {
        return INFINITY;
    }
    // The lesser of the two, so that neither one burst nor a flow that has ended claims the mirror.
    return backlog.bits / GetSymbols(std::max(m_settings.tuningInterval, m_settings.frame)) +
           std::min(state.lastArrivalRate, state.meanArrivalRate);
}

void
SchedulerState::AddCandidates(Demand& demand,
                              const std::vector<PimMatrix>& gains,
                              std::optional<double> symbols)
{
    const bool uplink = demand.uplink;
    const double blockSymbols = symbols.value_or(GetSymbols(m_settings.frame));
    demand.canCarry = [this, uplink, blockSymbols](uint32_t user,
                                                   const std::vector<double>& sinrs) {
        const Flow* flow = m_users[user].flows[uplink].flow;
        return flow && flow->GetRate(sinrs, blockSymbols) > 0;
    };
    for (uint32_t index = 0; index < m_users.size(); ++index)
    {
        const UserState& user = m_users[index];
        FlowState& state = m_users[index].flows[uplink];
        if (!(symbols ? state.flow->HasData() : state.ExpectsData()))
        {
            continue;
        }
        const std::vector<double> snrs = demand.GetSnrs(gains, index);
        const double rateAlone = state.flow->GetRate(snrs, blockSymbols);
        const Flow::Backlog backlog = state.flow->GetBacklog();
        const double rate = symbols ? backlog.bits / *symbols : GetExpectedRate(state, backlog);
        state.wantedRate = std::min(rate, state.aimedRate);
        const double beamShare =
            symbols && rateAlone < state.wantedRate ? rateAlone / state.wantedRate : 1;
        if (rateAlone == 0)
        {
            NS_LOG_LOGIC("User " << index << " is no candidate: at most " << GetCapacity(snrs)
                                 << " bit/s/Hz would carry nothing");
            continue;
        }
        const double waitedFrames =
            backlog.headOfLineDelay.GetDouble() / m_settings.frame.GetDouble();

        PimCandidate candidate;
        candidate.user = index;
        candidate.uplink = uplink;
        candidate.weight = user.weight;
        candidate.minRate = uplink ? 0 : user.minRate;
        candidate.shortfall = uplink ? 0 : user.deficit.withMargin;
        candidate.averageRate = user.averageRate;
        candidate.beamShare = user.interval.tunedFor ? 1 : beamShare;
        candidate.minSinr = state.flow->GetMinSinr();
        candidate.margin = state.flow->GetMargin();
        const bool isExact = symbols || demand.scheduler->TakesTrials();
        candidate.maxSinr =
            state.flow->GetSufficientSinr(isExact ? rate : RoundUpRate(rate), blockSymbols);
        candidate.urgency =
            backlog.isFull
                ? 1
                : std::min(1.0, std::max(rate / rateAlone, waitedFrames / m_windowFrames));
        if (!symbols)
        {
            // Spread over an interval, a few bytes would need less than the least that is sent.
            candidate.maxSinr = std::max(candidate.maxSinr, 2 * candidate.minSinr);
        }
        else if (*std::max_element(snrs.begin(), snrs.end()) < candidate.maxSinr)
        {
            // A cap that is out of reach must not make an unchanged plan look new.
            candidate.maxSinr = INFINITY;
        }
        state.blockSymbols = blockSymbols;
        state.neededRate = rate;
        candidate.servedRate = state.servedRate;
        candidate.getRate = [&state](const std::vector<double>& sinrs) {
            return std::min(state.flow->GetRate(sinrs, state.blockSymbols), state.neededRate);
        };
        demand.candidates.push_back(candidate);
    }
}

std::vector<uint32_t>
SchedulerState::RankUsersWithData() const
{
    std::vector<uint32_t> users;
    for (uint32_t user = 0; user < m_users.size(); ++user)
    {
        if (m_users[user].flows[0].ExpectsData() || m_users[user].flows[1].ExpectsData())
        {
            users.push_back(user);
        }
    }
    std::stable_sort(users.begin(), users.end(), [this](uint32_t a, uint32_t b) {
        return m_users[a].averageRate < m_users[b].averageRate;
    });
    return users;
}

bool
SchedulerState::IsBackingOff(uint32_t user) const
{
    return Simulator::Now() < m_users[user].backOffUntil;
}

void
SchedulerState::BeginTuning(bool aimsMirror)
{
    for (UserState& user : m_users)
    {
        for (FlowState& state : user.flows)
        {
            state.aimedRate = 0;
            state.awaitsMirror = aimsMirror;
        }
    }
}

void
SchedulerState::NoteAimedSnrs(bool uplink,
                              uint32_t user,
                              const std::vector<double>& snrs,
                              bool isFinal)
{
    FlowState& state = m_users[user].flows[uplink];
    state.aimedRate = state.flow ? state.flow->GetRate(snrs, GetSymbols(m_settings.frame)) : 0;
    state.awaitsMirror = state.aimedRate > 0 || !isFinal;
    NS_LOG_LOGIC("With the mirror turned to it, user "
                 << user << " would " << (uplink ? "send " : "get ") << state.aimedRate
                 << " bit/s/Hz");
}

std::optional<uint32_t>
SchedulerState::FindOverdue(const std::vector<PimCandidate>& among, size_t candidates) const
{
    double most = 0.9 * GetOwedForRound(candidates);
    std::optional<uint32_t> overdue;
    for (const PimCandidate& candidate : among)
    {
        if (m_users[candidate.user].intervalsOwed > most)
        {
            overdue = candidate.user;
            most = m_users[candidate.user].intervalsOwed;
        }
    }
    return overdue;
}

void
SchedulerState::NoteOwnTurn(uint32_t user, size_t candidates)
{
    m_users[user].intervalsOwed -= GetOwedForRound(candidates);
}

void
SchedulerState::NoteTunedFor(uint32_t user)
{
    m_users[user].interval.tunedFor = true;
}

void
SchedulerState::UpdateDeficit(UserState& user, double rate) const
{
    const auto update = [&](double before, double dueRate) {
        const double missed = std::min(dueRate, user.usableRate) - rate * (1 + ROUNDING);
        return std::clamp(before + missed / (user.minRate * m_windowFrames), 0.0, 1.0);
    };
    user.deficit = {update(user.deficitBefore.withMargin, SAFETY_FACTOR * user.minRate),
                    update(user.deficitBefore.bare, user.minRate)};
}

size_t
SchedulerState::NotePlan(const Demand& demand,
                         const ScheduledSet& set,
                         const PimPlan& plan,
                         std::vector<uint32_t>& outage)
{
    const size_t waiting =
        std::count_if(m_users.begin(), m_users.end(), [&demand](const UserState& user) {
            return user.flows[demand.uplink].flow->HasData();
        });
    const double frameShare = m_settings.frame.GetDouble() /
                              std::max(m_settings.tuningInterval, m_settings.frame).GetDouble();
    size_t stream = 0;
    for (uint32_t index = 0; index < m_users.size(); ++index)
    {
        UserState& user = m_users[index];
        FlowState& state = user.flows[demand.uplink];
        if (!state.flow->HasData())
        {
            continue;
        }
        state.waited += state.wasServed ? Time(0) : m_settings.frame;
        const PimCandidate* candidate = Find(demand.candidates, index);
        const bool planned = stream < plan.users.size() && plan.users[stream] == index;
        const bool leftOut = !planned && Find(set, index);
        user.interval.failures += leftOut || !candidate;
        const bool mayGetBeam = state.awaitsMirror && !user.interval.tunedFor;
        state.failsNow = (leftOut || !candidate) && !mayGetBeam;

        double rate = 0;
        double capacity = 0;
        if (planned && (state.wantedRate > 0 || user.minRate > 0))
        {
            const std::vector<double> sinrs = GetSinrs(plan, stream);
            rate = candidate->getRate(sinrs);
            capacity = GetCapacity(sinrs);
        }
        stream += planned;
        if (state.wantedRate > 0)
        {
            // The scheduler could not grant a user outside the beam, so that one is owed an equal
            // share.
            const double share = !candidate           ? 1.0 / waiting
                                 : planned || leftOut ? 1.0 / set.size()
                                                      : 0;
            user.intervalsOwed += frameShare * (OWED_SHARE * share - rate / state.wantedRate);
        }
        if (!demand.uplink && user.minRate > 0)
        {
            const bool empties = planned && rate >= state.neededRate;
            // Nothing is owed to a user who has got all its data.
            user.usableRate = empties     ? 0
                              : candidate ? std::log2(1 + candidate->maxSinr)
                                          : INFINITY;
            user.deficitBefore = empties ? Deficit() : user.deficit;
            UpdateDeficit(user, capacity);
            user.framesBehind = user.deficit.bare > 0 ? user.framesBehind + 1 : 0;
            if (leftOut || state.failsNow || user.framesBehind >= m_windowFrames)
            {
                outage.push_back(index);
            }
        }
    }
    return waiting;
}

void
SchedulerState::Report(bool uplink,
                       uint32_t index,
                       const std::vector<double>& externalW,
                       double sinr,
                       double deliveredBits)
{
    UserState& user = m_users[index];
    FlowState& state = user.flows[uplink];
    ++user.interval.blocks;
    user.interval.sinrSum += sinr;
    user.interval.deliveredBits += deliveredBits;
    user.interval.failures += deliveredBits == 0;
    if (deliveredBits > 0)
    {
        user.averageRate += deliveredBits / (GetSymbols(m_settings.frame) * m_windowFrames);
        state.servedRate += deliveredBits / (state.blockSymbols * m_servedWindowFrames);
        state.wasServed = true;
        state.failingSince.reset();
    }
    if (!uplink && user.minRate > 0)
    {
        UpdateDeficit(user, std::log2(1 + sinr));
    }

    // The longer a jammer has kept a flow out of reach, the more rarely it is tried again.
    const Time now = Simulator::Now();
    Interference& interference = uplink ? m_uplinkInterference : user.interference;
    interference.powersW = externalW;
    const Time failing = now - state.failingSince.value_or(now);
    interference.heldUntil =
        now + std::max(m_settings.frame,
                       std::min(TimeStep(failing.GetTimeStep() / JAMMER_PROBES),
                                m_settings.averagingWindow));
}

void
SchedulerState::EndFrame()
{
    const Time now = Simulator::Now();
    for (size_t index = 0; index < m_users.size(); ++index)
    {
        for (const bool uplink : {false, true})
        {
            FlowState& state = m_users[index].flows[uplink];
            if (!state.failsNow)
            {
                continue;
            }
            state.failsNow = false;
            state.failingSince = state.failingSince.value_or(now - m_settings.frame);
            state.flow->RelaxMargin();
            Interference& interference =
                uplink ? m_uplinkInterference : m_users[index].interference;
            if (now >= interference.heldUntil)
            {
                interference.powersW.clear(); // Only a block can show that it has ended.
            }
            if (now - *state.failingSince >= m_settings.unreachableTimeout &&
                now >= state.nextFlush)
            {
                NS_LOG_INFO("Dropping the packets " << (uplink ? "from" : "to") << " user " << index
                                                    << ", who is out of reach");
                state.flow->Flush();
                state.nextFlush = now + TimeStep(m_settings.unreachableTimeout.GetTimeStep() /
                                                 FLUSHES_IN_TIMEOUT);
            }
        }
    }
}

double
SchedulerState::GetExternalW(bool uplink, uint32_t user, size_t subband) const
{
    const auto& powersW = (uplink ? m_uplinkInterference : m_users[user].interference).powersW;
    return powersW.empty() ? 0 : powersW[subband];
}

PimFeedback
SchedulerState::CloseInterval()
{
    const Time now = Simulator::Now();
    const Time elapsed = std::max(now - m_intervalStart, m_settings.frame);
    m_intervalStart = now;
    const double kept = std::exp(-elapsed.GetDouble() / m_settings.averagingWindow.GetDouble());
    PimFeedback feedback;
    for (UserState& user : m_users)
    {
        const auto& interval = user.interval;
        feedback.sinrs.push_back(interval.blocks > 0 ? interval.sinrSum / interval.blocks : 0);
        feedback.throughputsBps.push_back(interval.deliveredBits / elapsed.GetSeconds());
        if (interval.deliveredBits > 0)
        {
            user.tunedInVainSince.reset();
            user.backOffUntil = now;
        }
        else if (interval.tunedFor && interval.failures > 0)
        {
            user.tunedInVainSince = user.tunedInVainSince.value_or(now - elapsed);
            user.backOffUntil = now + std::min((now - *user.tunedInVainSince) * BACK_OFF_FACTOR,
                                               m_settings.averagingWindow * MAX_BACK_OFF_WINDOWS);
        }
        user.intervalsOwed = std::max(user.intervalsOwed, 0.0);
        user.interval = {};
        for (FlowState& state : user.flows)
        {
            const double arrivedBits = state.flow ? state.flow->GetBacklog().arrivedBits : 0;
            state.lastArrivalRate = (arrivedBits - state.arrivedBits) / GetSymbols(elapsed);
            state.meanArrivalRate += (1 - kept) * (state.lastArrivalRate - state.meanArrivalRate);
            state.arrivedBits = arrivedBits;
        }
    }
    return feedback;
}

std::vector<uint32_t>
SchedulerState::GetStarvedUsers(bool uplink) const
{
    std::vector<uint32_t> users;
    for (uint32_t user = 0; user < m_users.size(); ++user)
    {
        const FlowState& state = m_users[user].flows[uplink];
        if (!state.wasServed && state.waited > m_settings.tuningInterval)
        {
            users.push_back(user);
        }
    }
    return users;
}

} // namespace pim

} // namespace ns3

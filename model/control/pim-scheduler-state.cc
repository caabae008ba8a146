// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-scheduler-state.h"

#include "pim-algebra.h"
#include "pim-amplifier-limits.h"
#include "pim-channel-estimator.h"

#include "ns3/log.h"
#include "ns3/object-factory.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimSchedulerState");

namespace pim
{

namespace
{

/** An average must span several turns of the mirror to tell who has waited longest. */
constexpr int64_t MIN_INTERVALS_IN_WINDOW = 4;

/** @return a rate in coarse steps, so that a steady load does not look new at each tuning */
double
RoundUpRate(double rate)
{
    return rate > 16 ? INFINITY : std::exp2(std::ceil(std::log2(rate)) + 1);
}

} // namespace

SchedulerState::SchedulerState(const ControlSetup& setup,
                               const ChannelEstimator& estimator,
                               const ReachMonitor& reach,
                               const RateDeficits& deficits)
    : m_setup(setup),
      m_estimator(estimator),
      m_reach(reach),
      m_deficits(deficits),
      m_frameSymbols(setup.GetSymbols(setup.frame)),
      m_windowFrames(setup.GetWindowFrames()),
      m_servedWindowFrames(std::max(m_windowFrames,
                                    MIN_INTERVALS_IN_WINDOW * setup.tuningInterval.GetDouble() /
                                        setup.frame.GetDouble())),
      m_users(setup.GetUserCount()),
      m_leads(setup)
{
    for (const bool uplink : {false, true})
    {
        for (size_t user = 0; user < setup.flows[uplink].size(); ++user)
        {
            m_users[user].flows[uplink].flow = setup.flows[uplink][user];
        }
    }
}

void
SchedulerState::ChangeUsers(const UserChange& change)
{
    const bool hadUsers = !m_users.empty();
    change.Apply(m_users);
    m_leads.ChangeUsers(change);
    for (const bool uplink : {false, true})
    {
        for (size_t user = 0; user < m_users.size(); ++user)
        {
            FlowState& state = m_users[user].flows[uplink];
            if (!change.formerIndices[user])
            {
                state.flow = m_setup.flows[uplink][user];
                state.arrivedBits = state.flow->GetBacklog().arrivedBits;
                state.isNew = hadUsers && state.flow->HasData();
            }
        }
    }
    if (m_schedulers[1]) // The controller tells the downlink's, which may be newer than ours.
    {
        m_schedulers[1]->ChangeUsers(change.formerIndices);
    }
}

void
SchedulerState::StartAverages(std::vector<PimCandidate>& candidates)
{
    // From zero, a newcomer would take every frame until it had caught up. With the average of an
    // emptier cell, it would get none until that had decayed.
    double firstPriority = 0;
    for (const PimCandidate& candidate : candidates)
    {
        const FlowState& state = m_users[candidate.user].flows[candidate.uplink];
        if (candidate.urgency == 1 && state.servedRate > 0 && !state.isNew)
        {
            const double rate = std::max(state.rateAlone, state.aimedRate);
            firstPriority = std::max(firstPriority, candidate.weight * rate / state.servedRate);
        }
    }
    for (PimCandidate& candidate : candidates)
    {
        UserState& user = m_users[candidate.user];
        FlowState& state = user.flows[candidate.uplink];
        // Until a transport block has arrived, its rate takes no account of the other cells.
        if (state.servedRate > 0 && std::exchange(state.isNew, false) && firstPriority > 0)
        {
            const double rate = user.weight * state.rateAlone / firstPriority;
            const double added = std::max(rate - state.servedRate, 0.0);
            candidate.servedRate = state.servedRate += added;
            candidate.averageRate = user.averageRate += added;
            NS_LOG_INFO(
                "Cell " << m_setup.baseStationId << ": user " << candidate.user
                        << " is new, and draws level with the first in line at an average of "
                        << state.servedRate << " bit/s/Hz");
        }
    }
}

void
SchedulerState::SetWeights(const std::vector<double>& weights)
{
    for (size_t user = 0; user < m_users.size(); ++user)
    {
        m_users[user].weight = weights[user];
    }
}

void
SchedulerState::SetScheduler(Ptr<PimScheduler> scheduler)
{
    if (scheduler != m_schedulers[0])
    {
        m_schedulers[0] = scheduler;
        const ObjectFactory uplink(TakesTrials() ? "ns3::PimProportionalFairScheduler"
                                                 : "ns3::PimRoundRobinScheduler");
        m_schedulers[1] = uplink.Create<PimScheduler>();
    }
}

bool
SchedulerState::TakesTrials() const
{
    return m_setup.objective != PimObjective::SUM_RATE || m_schedulers[0]->TakesTrials();
}

std::vector<PimGrant>
SchedulerState::Schedule(const Demand& demand,
                         const std::vector<PimCandidate>& candidates,
                         const std::vector<PimMatrix>& scaledGains)
{
    if (candidates.empty())
    {
        return {};
    }
    // The uplink's users take turns frame by frame.
    const bool isNew = demand.uplink || std::exchange(m_isIntervalNew, false);
    PimScheduler& scheduler = *m_schedulers[demand.uplink];
    return demand.HidesStreams()
               ? scheduler.Schedule(candidates, demand.GetFirstStreams(scaledGains), isNew)
               : scheduler.Schedule(candidates, scaledGains, isNew);
}

void
SchedulerState::BeginFrame()
{
    if (m_setup.objective != PimObjective::SUM_RATE)
    {
        m_leads.BeginFrame();
    }
    for (UserState& user : m_users)
    {
        user.averageRate *= 1 - 1 / m_windowFrames;
        for (FlowState& state : user.flows)
        {
            state.servedRate *= 1 - 1 / m_servedWindowFrames;
            // Cells without arrays keep the rule that their published results were found with.
            if (state.flow && m_setup.hasUserArrays)
            {
                WatchQueue(state);
            }
        }
    }
}

void
SchedulerState::WatchQueue(FlowState& state) const
{
    const Flow::Backlog backlog = state.flow->GetBacklog();
    if (!backlog.isFull)
    {
        state.hasRunDry = state.hasRunDry || backlog.headOfLineDelay <= m_setup.frame;
    }
    else if (std::exchange(state.hasRunDry, false))
    {
        const double symbols = m_setup.GetSymbols(std::max(backlog.headOfLineDelay, m_setup.frame));
        state.fillRate = std::max(backlog.bits / symbols, state.lastArrivalRate);
        state.fullSince = Simulator::Now();
        state.arrivedWhenFull = backlog.arrivedBits;
    }
}

double
SchedulerState::EstimateHiddenBits(const FlowState& state, const Flow::Backlog& backlog) const
{
    if (!backlog.isFull)
    {
        return 0;
    }
    // A steady source goes on at the rate at which it filled the queue. One that has handed down
    // more than that is not steady.
    const double hiddenBits =
        state.fillRate * m_setup.GetSymbols(Simulator::Now() - state.fullSince) -
        (backlog.arrivedBits - state.arrivedWhenFull);
    return state.fillRate > 0 && hiddenBits >= 0 ? hiddenBits : INFINITY;
}

Demand
SchedulerState::MakeDemand(bool uplink, size_t subbands, bool isForFrame) const
{
    Demand demand;
    demand.uplink = uplink;
    demand.scheduler = PeekPointer(m_schedulers[uplink]);
    demand.flows = &m_setup.flows[uplink];
    demand.neededRates = demand.txPowersW = demand.leakages = std::vector<double>(m_users.size());
    demand.scales.assign(subbands, demand.leakages);
    for (uint32_t user = 0; user < m_users.size(); ++user)
    {
        const Flow& flow = *m_users[user].flows[uplink].flow;
        const double powerW = demand.txPowersW[user] = flow.GetTxPowerW();
        const double noiseW = flow.GetNoiseW();
        const double usefulShare = isForFrame ? m_estimator.GetUsefulShare(uplink, user) : 1;
        const double leakageGain = m_estimator.GetLeakageGain(uplink, user);
        for (size_t subband = 0; subband < subbands; ++subband)
        {
            const double snr = powerW / (noiseW + m_reach.GetExternalW(uplink, user, subband));
            demand.scales[subband][user] = std::sqrt(usefulShare * snr);
            demand.leakages[user] += leakageGain * snr / subbands;
        }
    }
    ModeFinder& finder = demand.modeFinder;
    finder.userAntennas = m_setup.userAntennas;
    finder.hasArrays = m_setup.hasUserArrays;
    for (uint32_t user = 0; finder.hasArrays && user < m_users.size(); ++user)
    {
        finder.errorVariances.push_back(m_estimator.GetErrorVariance(user));
        (uplink ? finder.baseStationWhiteners : finder.userWhiteners.emplace_back()) =
            m_reach.GetWhiteners(uplink, user);
    }
    if (isForFrame && !m_estimator.GetAmplifiers().empty())
    {
        demand.amplifiers = &m_estimator.GetAmplifiers();
        for (const Amplifier& amplifier : *demand.amplifiers)
        {
            demand.amplifierBudgetsW.push_back(amplifier.budgetW);
        }
        std::vector<std::vector<double>> noisesW(subbands);
        for (size_t subband = 0; subband < subbands; ++subband)
        {
            for (uint32_t user = 0; user < m_users.size(); ++user)
            {
                noisesW[subband].push_back(m_users[user].flows[uplink].flow->GetNoiseW() +
                                           m_reach.GetExternalW(uplink, user, subband));
            }
        }
        AddAmplifierNoise(demand, noisesW);
    }
    return demand;
}

double
SchedulerState::GetExpectedRate(const FlowState& state, const Flow::Backlog& backlog) const
{
    const double symbols = m_setup.GetSymbols(std::max(m_setup.tuningInterval, m_setup.frame));
    if (backlog.bits > 0 && backlog.isFull)
    {
        return (backlog.bits + EstimateHiddenBits(state, backlog)) / symbols + state.fillRate;
    }
    // The lesser of the two, so that neither one burst nor a flow that has ended claims the mirror.
    return backlog.bits / symbols + std::min(state.lastArrivalRate, state.meanArrivalRate);
}

SchedulerState::Need
SchedulerState::GetNeed(const Demand& demand,
                        const std::vector<PimMatrix>& gains,
                        uint32_t user,
                        std::optional<double> symbols) const
{
    const FlowState& state = m_users[user].flows[demand.uplink];
    const Flow::Backlog backlog = state.flow->GetBacklog();
    Need need;
    need.snrs = demand.GetSnrs(gains, user);
    need.rateAlone = demand.GetRankAlone(user, need.snrs, symbols.value_or(m_frameSymbols)).rate;
    need.rate = symbols ? backlog.bits / *symbols : GetExpectedRate(state, backlog);
    if (!symbols && backlog.isFull && need.rate >= need.rateAlone)
    {
        need.rate = INFINITY; // It fills the interval, and must not look new at each tuning.
    }
    need.aimedRate = state.aimedRate;
    // Fading, interference and noisy pilots lower a rate too, and no turn of the mirror mends that.
    if (const std::vector<double>& factors = m_users[user].aimingGains;
        symbols && need.rateAlone > 0 && need.rateAlone < need.aimedRate && !factors.empty())
    {
        std::vector<double> aimedSnrs = need.snrs;
        for (size_t i = 0; i < aimedSnrs.size(); ++i)
        {
            aimedSnrs[i] *= factors[i / gains.size()];
        }
        need.aimedRate =
            std::min(need.aimedRate, demand.GetRankAlone(user, aimedSnrs, *symbols).rate);
    }
    const double wantedRate = std::min(need.rate, need.aimedRate);
    if (symbols && need.rateAlone < wantedRate && !m_reach.IsTunedFor(user))
    {
        need.beamShare = need.rateAlone / wantedRate;
    }
    if (need.rateAlone > 0 && !(symbols && backlog.isFull))
    {
        const double waitedFrames = backlog.headOfLineDelay.GetDouble() / m_setup.frame.GetDouble();
        need.urgency =
            std::min(1.0, std::max(need.rate / need.rateAlone, waitedFrames / m_windowFrames));
    }
    return need;
}

void
SchedulerState::AddCandidates(Demand& demand,
                              const std::vector<PimMatrix>& gains,
                              std::optional<double> symbols)
{
    const bool uplink = demand.uplink;
    const double blockSymbols = demand.blockSymbols = symbols.value_or(m_frameSymbols);
    const uint32_t maxStreams = m_setup.userAntennas == 1 || demand.HidesStreams()
                                    ? 1
                                    : gains.front().GetRows() / m_users.size();
    const bool hasGoal = !uplink && m_setup.objective != PimObjective::SUM_RATE;
    std::vector<ServiceLeads::Standing> standings;
    for (uint32_t user = 0; user < m_users.size(); ++user)
    {
        FlowState& state = m_users[user].flows[uplink];
        if (!(symbols ? state.flow->HasData() : state.ExpectsData()))
        {
            continue;
        }
        const Need need = GetNeed(demand, gains, user, symbols);
        state.blockSymbols = blockSymbols;
        state.subbands = gains.size();
        state.neededRate = demand.neededRates[user] = need.rate;
        state.aimedRateNow = need.aimedRate;
        state.rateAlone = need.rateAlone;
        if (hasGoal)
        {
            standings.push_back(GetStanding(user, need.snrs, symbols.has_value()));
        }
        if (need.rateAlone == 0)
        {
            continue;
        }
        PimCandidate& candidate = demand.candidates.emplace_back();
        candidate.user = user;
        candidate.uplink = uplink;
        candidate.maxStreams = maxStreams;
        candidate.weight = m_users[user].weight;
        candidate.minRate = uplink ? 0 : m_deficits.GetMinRate(user);
        candidate.shortfall = uplink ? 0 : m_deficits.GetShortfall(user);
        candidate.averageRate = m_users[user].averageRate;
        candidate.servedRate = state.servedRate;
        candidate.beamShare = need.beamShare;
        candidate.urgency = need.urgency;
        candidate.leakage = demand.leakages[user];
        candidate.minSinr = state.flow->GetMinSinr();
        candidate.margin = state.flow->GetMargin();
        const bool isExact = symbols || TakesTrials();
        candidate.maxSinr =
            state.flow->GetSufficientSinr(isExact ? need.rate : RoundUpRate(need.rate),
                                          blockSymbols);
        if (!symbols)
        {
            // Spread over an interval, a few bytes would need less than the least that is sent.
            candidate.maxSinr = std::max(candidate.maxSinr, 2 * candidate.minSinr);
        }
        else if (*std::max_element(need.snrs.begin(), need.snrs.end()) < candidate.maxSinr)
        {
            // A maximum that cannot be reached must not make an unchanged plan look new.
            candidate.maxSinr = INFINITY;
        }
        if (std::isfinite(candidate.maxSinr) &&
            *std::min_element(need.snrs.begin(), need.snrs.end()) < candidate.minSinr)
        {
            // The maximum suffices on a flat band. Here a strong subband may have to make up for a
            // faded one, or the user would win each tuning and never be sent its few bytes.
            std::vector<double> capped = need.snrs;
            for (double& snr : capped)
            {
                snr = std::min(snr, candidate.maxSinr);
            }
            if (demand.GetRankAlone(user, capped, blockSymbols).rate == 0)
            {
                candidate.maxSinr = INFINITY;
            }
        }
        candidate.getRate = [&state](const std::vector<double>& sinrs) {
            return std::min(state.flow->GetBlockRate(sinrs, state.subbands, state.blockSymbols),
                            state.neededRate);
        };
        NS_LOG_DEBUG("Cell " << m_setup.baseStationId << ": user " << user << " is "
                             << (uplink ? "an uplink" : "a downlink") << " candidate for the "
                             << (symbols ? "frame" : "interval") << ": rate alone "
                             << need.rateAlone << ", served rate " << state.servedRate
                             << ", urgency " << need.urgency << ", beam share " << need.beamShare);
    }
    StartAverages(demand.candidates);
    if (hasGoal)
    {
        m_leads.SetGoal(demand, standings, symbols.has_value());
        demand.goal.worth = GetGoalWorth(demand);
    }
}

ServiceLeads::Standing
SchedulerState::GetStanding(uint32_t user, const std::vector<double>& snrs, bool isForFrame)
{
    FlowState& state = m_users[user].flows[0];
    const double snr = std::expm1(M_LN2 * GetCapacity(snrs));
    if (!isForFrame)
    {
        state.aimedSnr = snr;
    }
    double aimedSnr = !isForFrame || state.aimedRate > 0 ? state.aimedSnr : 0;
    if (const std::vector<double>& factors = m_users[user].aimingGains;
        isForFrame && snr > 0 && !factors.empty())
    {
        aimedSnr = std::min(aimedSnr, snr * factors.front());
    }
    return {user,
            m_users[user].weight,
            m_deficits.GetGivenRate(user),
            snr,
            aimedSnr,
            isForFrame && m_reach.AwaitsMirror(false, user),
            state.flow->GetBacklog().headOfLineDelay.GetDouble() / m_setup.frame.GetDouble()};
}

double
SchedulerState::GetGoalWorth(const Demand& demand) const
{
    constexpr double leastRate = 1e-12;
    const Goal& goal = demand.goal;
    if (goal.leaders.empty())
    {
        double servedRate = leastRate;
        for (const UserState& user : m_users)
        {
            servedRate += user.weight * user.flows[0].servedRate;
        }
        return goal.powerModel.GetConsumedW(demand.txPowersW.front(), 0, 0) / servedRate;
    }
    const Claim& claim = goal.claims[goal.leaders.front()];
    const double rate = claim.timeShare > 0 ? claim.weight / claim.timeShare : claim.bestRate;
    return std::min(rate, demand.neededRates[goal.leaders.front()]) /
           (GetServedRate(false, goal.leaders.front()) + leastRate);
}

void
SchedulerState::NotePlan(pim::Schedule& schedule)
{
    if (!schedule.demand.goal.IsSumRate())
    {
        m_leads.NotePlan(schedule);
    }
}

SchedulerState::Readiness
SchedulerState::GetReadiness(const Demand& demand,
                             const std::vector<PimMatrix>& gains,
                             double symbols) const
{
    Readiness best = Readiness::NO_CANDIDATE;
    for (uint32_t user = 0; user < m_users.size() && best != Readiness::FILLS_FRAME; ++user)
    {
        if (m_users[user].flows[demand.uplink].flow->HasData())
        {
            const Need need = GetNeed(demand, gains, user, symbols);
            best = std::max(best,
                            need.rateAlone == 0                    ? Readiness::NO_CANDIDATE
                            : need.beamShare < LEAST_SHARE_IN_BEAM ? Readiness::OUTSIDE_BEAM
                            : need.urgency < 1                     ? Readiness::IN_BEAM
                                                                   : Readiness::FILLS_FRAME);
        }
    }
    return best;
}

std::vector<Allocation>
SchedulerState::ListAllocations(const Demand& demand,
                                const ScheduledSet& set,
                                const StreamPlan& plan) const
{
    std::vector<Allocation> allocations;
    allocations.reserve(demand.candidates.size());
    for (uint32_t user = 0; user < m_users.size(); ++user)
    {
        const FlowState& state = m_users[user].flows[demand.uplink];
        if (state.flow->HasData())
        {
            const bool isGranted = Find(set, user) != nullptr;
            allocations.push_back({user,
                                   Find(demand.candidates, user),
                                   isGranted,
                                   isGranted && HasStream(plan, user),
                                   state.neededRate,
                                   state.aimedRateNow});
        }
    }
    return allocations;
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

void
SchedulerState::SetAimedRate(bool uplink, uint32_t user, double rate)
{
    m_users[user].flows[uplink].aimedRate = rate;
}

void
SchedulerState::SetAimingGains(uint32_t user, std::vector<double> factors)
{
    m_users[user].aimingGains = std::move(factors);
}

double
SchedulerState::GetWeight(uint32_t user) const
{
    return m_users[user].weight;
}

double
SchedulerState::GetServedRate(bool uplink, uint32_t user) const
{
    return m_users[user].flows[uplink].servedRate;
}

void
SchedulerState::NoteReport(const StreamReport& report)
{
    m_leads.NoteReport(report);
    UserState& user = m_users[report.user];
    FlowState& state = user.flows[report.uplink];
    ++user.interval.blocks;
    user.interval.sinrSum += report.sinr;
    if (report.deliveredBits > 0)
    {
        user.interval.deliveredBits += report.deliveredBits;
        user.averageRate += report.deliveredBits / (m_frameSymbols * m_windowFrames);
        state.servedRate += report.deliveredBits / (state.blockSymbols * m_servedWindowFrames);
    }
}

PimFeedback
SchedulerState::CloseInterval(Time elapsed)
{
    m_isIntervalNew = true;
    const double kept = std::exp(-elapsed.GetDouble() / m_setup.averagingWindow.GetDouble());
    const double symbols = m_setup.GetSymbols(elapsed);
    PimFeedback feedback;
    for (UserState& user : m_users)
    {
        const auto& interval = user.interval;
        feedback.sinrs.push_back(interval.blocks > 0 ? interval.sinrSum / interval.blocks : 0);
        feedback.throughputsBps.push_back(interval.deliveredBits / elapsed.GetSeconds());
        user.interval = {};
        for (FlowState& state : user.flows)
        {
            const double arrivedBits = state.flow ? state.flow->GetBacklog().arrivedBits : 0;
            state.lastArrivalRate = (arrivedBits - state.arrivedBits) / symbols;
            state.meanArrivalRate += (1 - kept) * (state.lastArrivalRate - state.meanArrivalRate);
            state.arrivedBits = arrivedBits;
        }
    }
    return feedback;
}

} // namespace pim

} // namespace ns3

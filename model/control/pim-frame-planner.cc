// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-frame-planner.h"

#include "pim-algebra.h"
#include "pim-amplifier-limits.h"
#include "pim-goal-selection.h"
#include "pim-mcs-fitting.h"
#include "pim-stream-alignment.h"

#include "ns3/log.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimFramePlanner");

namespace pim
{

namespace
{

/** For what the other streams and the next frame's interference take from a user's SINR. */
constexpr double UPLINK_HEADROOM = 10;

void
FindModes(Schedule& schedule, const std::vector<PimMatrix>& gains)
{
    if (const ModeFinder& finder = schedule.demand.modeFinder;
        finder.hasArrays || finder.baseStationWhiteners)
    {
        schedule.modes = finder.Find(gains);
    }
}

/** @return the gains of a schedule's eigenmodes, not yet scaled */
const std::vector<PimMatrix>&
GetModes(const Schedule& schedule, const std::vector<PimMatrix>& gains)
{
    return schedule.modes.gains.empty() ? gains : schedule.modes.gains;
}

/** Lets each user of an uplink send along its aligned streams, with an equal power on each. */
void
PrecodeAtUsers(StreamPlan& plan, const Schedule& schedule, const std::vector<PimMatrix>& gains)
{
    const Demand& demand = schedule.demand;
    std::vector<uint32_t> rows;
    std::vector<double> amplitudes;
    double leakage = 0;
    for (const UserStreams& own : plan.users)
    {
        for (size_t stream = 0; stream < own.count; ++stream)
        {
            rows.push_back(stream * demand.GetUserCount() + own.user);
            amplitudes.push_back(std::sqrt(demand.txPowersW[own.user] / own.count));
        }
        leakage += demand.leakages[own.user];
    }
    plan.combiners.clear();
    const std::vector<PimMatrix> shares = std::exchange(plan.precoders, {});
    for (size_t subband = 0; subband < gains.size(); ++subband)
    {
        PimMatrix weights = schedule.modes.weights[subband];
        if (!shares.empty())
        {
            MixRows(weights, rows, Transpose(shares[subband]));
        }
        PimMatrix sent = SelectRows(weights, rows);
        PimMatrix heard = demand.modeFinder.Weigh(gains[subband], weights, rows);
        for (size_t i = 0; i < rows.size(); ++i)
        {
            ScaleRow(sent, i, amplitudes[i]);
            // The combiners then allow for the leakage as those of the plan did.
            ScaleRow(heard, i, amplitudes[i] / std::sqrt(1 + leakage));
        }
        plan.precoders.push_back(Transpose(sent));
        plan.expected.push_back(std::move(heard));
    }
}

/** Gives each user without an array its one weight, as a precoder or a combiner. */
void
WeighAtUsers(StreamPlan& plan, const Demand& demand)
{
    PimMatrix atUsers(1, plan.users.size());
    for (size_t i = 0; i < plan.users.size(); ++i)
    {
        atUsers(0, i) = demand.uplink ? std::sqrt(demand.txPowersW[plan.users[i].user]) : 1;
    }
    const size_t subbands = (demand.uplink ? plan.combiners : plan.precoders).size();
    (demand.uplink ? plan.precoders : plan.combiners).assign(subbands, atUsers);
}

/** Makes combiners for the outputs of a whitener fit the antennas. */
void
UndoWhitening(std::vector<PimMatrix>& combiners, const std::vector<PimMatrix>& whiteners)
{
    for (size_t subband = 0; subband < combiners.size(); ++subband)
    {
        PimMatrix rows = MultiplyMatrices(Transpose(combiners[subband]), whiteners[subband]);
        for (size_t stream = 0; stream < rows.GetRows(); ++stream)
        {
            ScaleRow(rows, stream, 1 / std::sqrt(GetRowPower(rows, stream)));
        }
        combiners[subband] = Transpose(rows);
    }
}

StreamPlan
PlanDownlinkStreams(Schedule& schedule, PimPrecoder precoder, const std::vector<uint32_t>& untuned)
{
    const auto makePlan = [&](const Demand& demand, const std::vector<PimMatrix>& gains) {
        schedule.exclusions.clear();
        StreamPlan plan =
            MakePlan(demand, precoder, gains, schedule.set, untuned, &schedule.exclusions);
        if (demand.goal.objective == PimObjective::EFFICIENCY)
        {
            plan = FitToRateModel(demand, precoder, gains, schedule.set, std::move(plan));
        }
        const bool hasSpare = demand.goal.SavesPower() && GetPlanPower(plan) <= FULL_POWER_SHARE;
        for (UserStreams& own : plan.users)
        {
            own.hasChosenRate = hasSpare;
        }
        return plan;
    };
    const Demand& demand = schedule.demand;
    StreamPlan plan = demand.amplifiers ? PlanWithinBudgets(demand, schedule.gains, makePlan)
                                        : makePlan(demand, schedule.gains);
    const double amplitude = std::sqrt(demand.txPowersW.front());
    for (PimMatrix& subband : plan.precoders)
    {
        for (size_t antenna = 0; antenna < subband.GetRows(); ++antenna)
        {
            ScaleRow(subband, antenna, amplitude);
        }
    }
    if (!demand.modeFinder.hasArrays)
    {
        WeighAtUsers(plan, demand);
    }
    return plan;
}

/** The users send at full power, unless that is more than the amplifiers of a mirror can take. */
StreamPlan
PlanUplinkStreams(Schedule& schedule, const std::vector<PimMatrix>& gains, PimPrecoder precoder)
{
    Demand& demand = schedule.demand;
    // At other powers the streams are aligned anew, and may drive the amplifiers harder.
    for (double slack = 1e-5;; slack *= 4)
    {
        schedule.exclusions.clear();
        StreamPlan plan =
            MakePlan(demand, precoder, schedule.gains, schedule.set, {}, &schedule.exclusions);
        if (!demand.modeFinder.hasArrays)
        {
            WeighAtUsers(plan, demand);
        }
        else if (!plan.users.empty())
        {
            PrecodeAtUsers(plan, schedule, gains);
        }
        if (!demand.amplifiers)
        {
            return plan;
        }
        const std::vector<double> factors = FindUplinkBackOffs(demand, plan);
        if (factors.empty())
        {
            UndoWhitening(plan.combiners, *demand.modeFinder.baseStationWhiteners);
            ExpectAmplifierNoise(demand, plan);
            return plan;
        }
        for (size_t i = 0; i < factors.size(); ++i)
        {
            demand.ScalePower(plan.users[i].user, factors[i] / (1 + slack));
        }
        for (Member& member : schedule.set)
        {
            member.leakage = demand.leakages[member.user];
        }
        schedule.gains = demand.ScaleModes(GetModes(schedule, gains));
    }
}

} // namespace

void
PlanStreams(Schedule& schedule,
            const std::vector<PimMatrix>& gains,
            PimPrecoder precoder,
            const std::vector<uint32_t>& untuned)
{
    schedule.plan = std::make_shared<const StreamPlan>(
        schedule.demand.uplink ? PlanUplinkStreams(schedule, gains, precoder)
                               : PlanDownlinkStreams(schedule, precoder, untuned));
}

FramePlanner::FramePlanner(const ControlSetup& setup, SchedulerState& state, MirrorTurns& turns)
    : m_setup(setup),
      m_state(state),
      m_turns(turns)
{
}

FramePlan
FramePlanner::Plan(const std::vector<PimMatrix>& gains,
                   Time available,
                   double maxUplinkShare,
                   Time fixedUplink,
                   const std::vector<uint32_t>& untuned)
{
    if (m_downlink.plan)
    {
        m_lastDownlink = std::move(m_downlink);
    }
    m_downlink = {};
    m_uplink = {};
    FramePlan frame;
    frame.uplinkDuration = std::min(available, fixedUplink); // A training may end within it.
    const bool hasDownlink = m_setup.HasData(false) && frame.uplinkDuration < available;
    if (hasDownlink)
    {
        Open(false, gains);
    }
    const bool hasUplink = m_setup.HasData(true);
    if (hasUplink && fixedUplink.IsStrictlyPositive())
    {
        const double symbols = m_setup.GetSymbols(frame.uplinkDuration);
        Open(true, gains);
        ControlUplinkPowers(gains, symbols);
        PlanUplink(gains, symbols);
    }
    else if (hasUplink)
    {
        Open(true, gains);
        const double share =
            hasDownlink ? GetUplinkShare(gains, m_setup.GetSymbols(available), maxUplinkShare) : 1;
        if (const Time most = TimeStep(available.GetDouble() * share); most.IsStrictlyPositive())
        {
            PlanUplink(gains, m_setup.GetSymbols(most));
            frame.uplinkDuration = GetUplinkNeed(most);
        }
        NS_LOG_DEBUG("Cell " << m_setup.baseStationId << ": the uplink may take " << share << " of "
                             << available.As(Time::MS) << ", and takes "
                             << frame.uplinkDuration.As(Time::MS));
    }
    frame.downlinkDuration = available - frame.uplinkDuration;
    if (hasDownlink)
    {
        Grant(m_downlink, gains, m_setup.GetSymbols(frame.downlinkDuration));
        if (DoesLastDownlinkHold())
        {
            m_downlink.plan = m_lastDownlink.plan;
            m_downlink.exclusions = m_lastDownlink.exclusions;
        }
        else
        {
            PlanStreams(m_downlink, gains, m_setup.precoder, untuned);
        }
        frame.downlink = m_downlink.plan;
        m_downlink.allocations =
            m_state.ListAllocations(m_downlink.demand, m_downlink.set, *frame.downlink);
        m_state.NotePlan(m_downlink);
        NS_LOG_DEBUG("Cell " << m_setup.baseStationId << ": the downlink has "
                             << m_downlink.demand.candidates.size() << " candidates, "
                             << m_downlink.set.size() << " grants and "
                             << frame.downlink->users.size() << " users with streams, in "
                             << (IsDownlinkNew() ? "a new plan" : "the last plan"));
    }
    return frame;
}

void
FramePlanner::Open(bool uplink, const std::vector<PimMatrix>& gains)
{
    Schedule& schedule = uplink ? m_uplink : m_downlink;
    schedule.demand = m_state.MakeDemand(uplink, gains.size(), true);
    FindModes(schedule, gains);
}

double
FramePlanner::GetUplinkShare(const std::vector<PimMatrix>& gains,
                             double symbols,
                             double usualShare) const
{
    using Readiness = SchedulerState::Readiness;
    const Readiness downlink =
        m_state.GetReadiness(m_downlink.demand, GetModes(m_downlink, gains), symbols);
    const Readiness uplink =
        m_state.GetReadiness(m_uplink.demand, GetModes(m_uplink, gains), symbols);
    const auto yields = [](Readiness own, Readiness other) {
        return own == Readiness::OUTSIDE_BEAM && other == Readiness::FILLS_FRAME;
    };
    return downlink == Readiness::NO_CANDIDATE || yields(downlink, uplink) ? 1
           : yields(uplink, downlink)                                      ? 0
                                                                           : usualShare;
}

void
FramePlanner::ControlUplinkPowers(const std::vector<PimMatrix>& gains, double symbols)
{
    Demand& demand = m_uplink.demand;
    for (uint32_t user = 0; user < m_setup.GetUserCount(); ++user)
    {
        const Flow& flow = *m_setup.flows[1][user];
        if (!flow.HasData())
        {
            continue;
        }
        const double rate = flow.GetBacklog().bits / symbols;
        std::vector<double> snrs = demand.GetSnrs(GetModes(m_uplink, gains), user);
        uint32_t streams = 1;
        if (snrs.size() > gains.size())
        {
            const auto getRate = [&](const std::vector<double>& sinrs) {
                return std::min(flow.GetBlockRate(sinrs, gains.size(), symbols), rate);
            };
            streams = FindBestRank(snrs, gains.size(), demand.leakages[user], getRate).streams;
            // The weakest of the streams that it needs decides.
            snrs.resize(streams * gains.size());
            snrs.erase(snrs.begin(), snrs.end() - gains.size());
        }
        const double target =
            UPLINK_HEADROOM * streams * flow.GetSufficientSinr(rate / streams, streams * symbols);
        const double snr = std::expm1(M_LN2 * GetCapacity(snrs));
        demand.ScalePower(user, snr > target ? target / snr : 1);
        NS_LOG_DEBUG("Cell " << m_setup.baseStationId << ": user " << user << " may send "
                             << demand.txPowersW[user] << " W, since it needs an SINR of " << target
                             << " and its full power gives " << snr);
    }
}

void
FramePlanner::PlanUplink(const std::vector<PimMatrix>& gains, double symbols)
{
    Grant(m_uplink, gains, symbols);
    PlanStreams(m_uplink, gains, m_setup.precoder, {});
    m_uplink.allocations = m_state.ListAllocations(m_uplink.demand, m_uplink.set, *m_uplink.plan);
}

Time
FramePlanner::GetUplinkNeed(Time available) const
{
    const double most = m_setup.GetSymbols(available);
    double symbols = 0;
    const size_t subbands = m_uplink.gains.size();
    for (const UserStreams& own : m_uplink.plan->users)
    {
        // The MCS depends on the transport block's length, so a second pass corrects the first.
        const Flow& flow = *m_setup.flows[1][own.user];
        const double bits = flow.GetBacklog().bits;
        double needed = most;
        for (int pass = 0; pass < 2; ++pass)
        {
            const double rate = flow.GetBlockRate(own.sinrs, subbands, needed);
            needed = rate > 0 ? std::min(bits / rate, most) : most;
        }
        symbols =
            std::max(symbols, flow.GetBlockRate(own.sinrs, subbands, needed) > 0 ? needed : most);
    }
    return symbols > 0 ? std::min(available, Seconds(symbols / m_setup.bandwidthHz) + TimeStep(1))
                       : Time(0);
}

void
FramePlanner::Grant(Schedule& schedule, const std::vector<PimMatrix>& gains, double symbols)
{
    Demand& demand = schedule.demand;
    schedule.symbols = symbols;
    m_state.AddCandidates(demand, GetModes(schedule, gains), symbols);
    schedule.gains = demand.ScaleModes(GetModes(schedule, gains));
    if (!demand.goal.IsSumRate())
    {
        schedule.set = SelectForGoal(demand, schedule.gains);
        return;
    }
    const bool takesTurns = !demand.uplink && !m_state.TakesTrials();
    schedule.set =
        MakeScheduledSet(demand,
                         takesTurns ? m_turns.GrantFrame(demand, schedule.gains)
                                    : m_state.Schedule(demand, demand.candidates, schedule.gains),
                         schedule.gains);
    if (!demand.uplink && !takesTurns)
    {
        schedule.set = NarrowWeights(std::move(schedule.set), schedule.gains);
    }
}

bool
FramePlanner::DoesLastDownlinkHold() const
{
    const Schedule& now = m_downlink;
    const Schedule& last = m_lastDownlink;
    if (!last.plan || !AreAlike(now.set, last.set) || !(now.gains == last.gains) ||
        now.demand.txPowersW != last.demand.txPowersW ||
        now.demand.amplifierBudgetsW != last.demand.amplifierBudgetsW ||
        now.demand.goal.objective == PimObjective::EFFICIENCY)
    {
        return false;
    }
    // A user who was left out may fit now, if only because its margin has fallen.
    const auto hasSameMargin = [](const auto& a, const auto& b) { return a.margin == b.margin; };
    if (!last.exclusions.empty() &&
        (now.symbols != last.symbols ||
         !std::equal(now.set.begin(), now.set.end(), last.set.begin(), hasSameMargin)))
    {
        return false;
    }
    const std::vector<UserStreams>& users = last.plan->users;
    return std::all_of(users.begin(), users.end(), [&now](const UserStreams& own) {
        return now.demand.CanCarry(own.user, own.sinrs);
    });
}

void
FramePlanner::ForgetPlans()
{
    m_downlink = m_uplink = m_lastDownlink = {};
}

void
FramePlanner::RefreshUplink(const std::vector<PimMatrix>& gains)
{
    FindModes(m_uplink, gains);
    std::vector<PimMatrix> fresh = m_uplink.demand.ScaleModes(GetModes(m_uplink, gains));
    if (fresh == m_uplink.gains)
    {
        return;
    }
    m_uplink.gains = std::move(fresh);
    ScheduledSet& set = m_uplink.set;
    const auto isIdle = [this](const PimCandidate& member) {
        return !HasStream(*m_uplink.plan, member.user);
    };
    set.erase(std::remove_if(set.begin(), set.end(), isIdle), set.end());
    PlanStreams(m_uplink, gains, m_setup.precoder, {});
    NS_LOG_DEBUG("Cell " << m_setup.baseStationId << ": the channel has changed, and "
                         << m_uplink.plan->users.size() << " of " << set.size()
                         << " uplink users remain");
}

const Schedule&
FramePlanner::GetSchedule(bool uplink) const
{
    return uplink ? m_uplink : m_downlink;
}

bool
FramePlanner::IsDownlinkNew() const
{
    return m_downlink.plan && m_downlink.plan != m_lastDownlink.plan;
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-reach-monitor.h"

#include "ns3/log.h"
#include "ns3/pim-warning.h"
#include "ns3/simulator.h"

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimReachMonitor");

namespace pim
{

namespace
{

/** A source that fills each flushed queue at once must not take the simulation's time. */
constexpr int64_t FLUSHES_IN_TIMEOUT = 10;

/** A jammed flow is tried again after this part of the time for which it has been jammed. */
constexpr int64_t JAMMER_PROBES = 4;

/** Tuning for a user in vain is retried ever more rarely, and at least once in so many windows. */
constexpr int64_t BACK_OFF_FACTOR = 4;
constexpr int64_t MAX_BACK_OFF_WINDOWS = 10;

/** Failures may be chance for this many times as long as any that ended in a delivery. */
constexpr int64_t PATIENCE_FACTOR = 3;

} // namespace

ReachMonitor::ReachMonitor(const ControlSetup& setup)
    : m_setup(setup),
      m_users(setup.GetUserCount())
{
}

void
ReachMonitor::ChangeUsers(const UserChange& change)
{
    change.Apply(m_users);
}

void
ReachMonitor::ForgetFailures()
{
    for (UserState& user : m_users)
    {
        user.tunedInVainSince.reset();
        user.backOffUntil = user.patience = Time(0);
        for (FlowState& state : user.flows)
        {
            state.failingSince.reset();
        }
    }
}

void
ReachMonitor::CloseInterval(Time elapsed)
{
    const Time now = Simulator::Now();
    for (size_t index = 0; index < m_users.size(); ++index)
    {
        UserState& user = m_users[index];
        if (user.interval.delivered)
        {
            // At the edge of reach most blocks are lost, and a run of losses says little. Cells
            // without arrays keep the rule that their published results were found with.
            if (user.tunedInVainSince && m_setup.hasUserArrays)
            {
                user.patience =
                    std::max(user.patience,
                             std::min(user.timeInVain, m_setup.averagingWindow) * PATIENCE_FACTOR);
            }
            user.tunedInVainSince.reset();
            user.backOffUntil = now;
        }
        else if (user.interval.tunedFor && user.interval.failed)
        {
            user.timeInVain = (user.tunedInVainSince ? user.timeInVain : Time(0)) + elapsed;
            user.tunedInVainSince = user.tunedInVainSince.value_or(now - elapsed);
            user.backOffUntil =
                now + std::clamp((now - *user.tunedInVainSince - user.patience) * BACK_OFF_FACTOR,
                                 Time(0),
                                 m_setup.averagingWindow * MAX_BACK_OFF_WINDOWS);
            NS_LOG_INFO("Cell " << m_setup.baseStationId << ": the mirror was tuned for user "
                                << index << " in vain, and is not aimed at it again until "
                                << user.backOffUntil.As(Time::MS));
        }
        user.interval = {};
    }
}

void
ReachMonitor::SetAwaitsMirror(bool uplink, uint32_t user, bool awaits)
{
    m_users[user].flows[uplink].awaitsMirror = awaits;
}

void
ReachMonitor::NoteTunedFor(uint32_t user)
{
    m_users[user].interval.tunedFor = true;
}

bool
ReachMonitor::IsTunedFor(uint32_t user) const
{
    return m_users[user].interval.tunedFor;
}

bool
ReachMonitor::AwaitsMirror(bool uplink, uint32_t user) const
{
    return m_users[user].flows[uplink].awaitsMirror && !IsTunedFor(user);
}

bool
ReachMonitor::IsBackingOff(uint32_t user) const
{
    return Simulator::Now() < m_users[user].backOffUntil;
}

double
ReachMonitor::GetExternalW(bool uplink, uint32_t user, size_t subband) const
{
    return (uplink ? m_uplinkInterference : m_users[user].interference).estimate.GetPowerW(subband);
}

const Gains&
ReachMonitor::GetWhiteners(bool uplink, uint32_t user) const
{
    return (uplink ? m_uplinkInterference : m_users[user].interference).estimate.GetWhiteners();
}

void
ReachMonitor::BeginFrame()
{
    for (const bool uplink : {false, true})
    {
        for (size_t user = 0; user < m_setup.flows[uplink].size(); ++user)
        {
            auto& failingSince = m_users[user].flows[uplink].failingSince;
            if (failingSince && !m_setup.flows[uplink][user]->HasData())
            {
                failingSince.reset();
            }
        }
    }
}

bool
ReachMonitor::NoteAllocation(bool uplink, const Allocation& allocation)
{
    UserState& user = m_users[allocation.user];
    FlowState& state = user.flows[uplink];
    state.waited += state.wasServed ? Time(0) : m_setup.frame;
    const bool fails = allocation.IsLeftOut() || !allocation.candidate;
    user.interval.failed |= fails;
    state.failsNow = fails && !AwaitsMirror(uplink, allocation.user);
    return state.failsNow;
}

void
ReachMonitor::NoteReport(const StreamReport& report)
{
    UserState& user = m_users[report.user];
    FlowState& state = user.flows[report.uplink];
    if (report.deliveredBits > 0)
    {
        user.interval.delivered = state.wasServed = true;
        state.failingSince.reset();
    }
    else
    {
        user.interval.failed = true;
    }

    // The longer a jammer has kept a flow out of reach, the more rarely it is tried again.
    Interference& interference = report.uplink ? m_uplinkInterference : user.interference;
    interference.estimate.NoteReport(report,
                                     m_setup.flows[report.uplink][report.user]->GetNoiseW());
    const Time failing = report.time - state.failingSince.value_or(report.time);
    interference.heldUntil =
        report.time + std::max(m_setup.frame,
                               std::min(TimeStep(failing.GetTimeStep() / JAMMER_PROBES),
                                        m_setup.averagingWindow));
}

void
ReachMonitor::EndFrame()
{
    const Time now = Simulator::Now();
    for (size_t user = 0; user < m_users.size(); ++user)
    {
        for (const bool uplink : {false, true})
        {
            FlowState& state = m_users[user].flows[uplink];
            if (!state.failsNow)
            {
                continue;
            }
            Flow& flow = *m_setup.flows[uplink][user];
            state.failsNow = false;
            state.failingSince = state.failingSince.value_or(now - m_setup.frame);
            flow.RelaxMargin();
            Interference& interference = uplink ? m_uplinkInterference : m_users[user].interference;
            if (now >= interference.heldUntil)
            {
                interference.estimate = {}; // Only a transport block can show that it has ended.
            }
            if (now - *state.failingSince >= m_setup.unreachableTimeout && now >= state.nextFlush)
            {
                NS_LOG_INFO("Cell " << m_setup.baseStationId << ": discarding the packets "
                                    << (uplink ? "from" : "to") << " user " << user
                                    << ", out of reach since " << state.failingSince->As(Time::MS));
                flow.Flush();
                state.nextFlush =
                    now + TimeStep(m_setup.unreachableTimeout.GetTimeStep() / FLUSHES_IN_TIMEOUT);
            }
        }
    }
}

void
ReachMonitor::WarnOfStarvedUsers() const
{
    constexpr size_t mostListed = 10;
    for (const bool uplink : {false, true})
    {
        size_t count = 0;
        std::string list;
        for (size_t user = 0; user < m_users.size(); ++user)
        {
            const FlowState& state = m_users[user].flows[uplink];
            if (!state.wasServed && state.waited > m_setup.tuningInterval && ++count <= mostListed)
            {
                list += (count > 1 ? ", " : "") + std::to_string(m_setup.userNumbers[user]);
            }
        }
        if (count > 0)
        {
            Warn("In the cell of node ",
                 m_setup.baseStationId,
                 ", data waited in the ",
                 uplink ? "uplink" : "downlink",
                 " and nothing was ever delivered for user",
                 count > 1 ? "s " : " ",
                 list,
                 count > mostListed ? " and more" : "",
                 ". Such a user is out of reach, was given no power, or never had its turn.");
        }
    }
}

} // namespace pim

} // namespace ns3

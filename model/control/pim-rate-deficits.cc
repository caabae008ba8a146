// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-rate-deficits.h"

#include "ns3/log.h"
#include "ns3/pim-error.h"

#include <cmath>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimRateDeficits");

namespace pim
{

namespace
{

/** Schedulers aim this far above a minimum rate, since they only react to a shortfall. */
constexpr double SAFETY_FACTOR = 1.05;

/** A measured rate may differ from the planned one by rounding, which is no deficit. */
constexpr double ROUNDING = 1e-7;

/** @return log2(1 + SINR) at the SINR that a rate needs, whatever link adaptation's margin is now
 */
double
ToCapacity(const Flow& flow, double rate, double symbols)
{
    const double topSinr = flow.GetSufficientSinr(INFINITY, symbols);
    const double topRate =
        std::isfinite(topSinr) ? flow.GetRate({topSinr * (1 + ROUNDING)}, symbols) : INFINITY;
    if (rate > topRate)
    {
        throw PimError("A minimum rate of ",
                       rate,
                       " bit/s/Hz is above the rate model's fastest MCS. Ask for at most ",
                       topRate,
                       ".");
    }
    return std::log2(1 + flow.GetSufficientSinr(rate, symbols) / std::max(flow.GetMargin(), 1.0));
}

} // namespace

RateDeficits::RateDeficits(const ControlSetup& setup)
    : m_setup(setup),
      m_windowFrames(setup.GetWindowFrames()),
      m_users(setup.GetUserCount())
{
}

void
RateDeficits::ChangeUsers(const UserChange& change)
{
    change.Apply(m_users);
}

void
RateDeficits::SetMinRates(const std::vector<double>& minRates)
{
    const double symbols = m_setup.GetSymbols(m_setup.frame);
    std::vector<UserState> users = m_users;
    for (size_t user = 0; user < users.size(); ++user)
    {
        if (const double rate = minRates[user]; rate != users[user].givenRate)
        {
            if (m_setup.objective == PimObjective::MAX_MIN)
            {
                throw PimError("The Objective MaxMin takes no minimum rate, such as ",
                               rate,
                               " bit/s/Hz. Use PimController's Weights to give some users more.");
            }
            users[user] = {};
            users[user].givenRate = rate;
            users[user].minRate = rate > 0 ? ToCapacity(*m_setup.flows[0][user], rate, symbols) : 0;
        }
    }
    m_users = std::move(users);
}

double
RateDeficits::GetMinRate(uint32_t user) const
{
    return m_users[user].minRate;
}

double
RateDeficits::GetGivenRate(uint32_t user) const
{
    return m_users[user].givenRate;
}

double
RateDeficits::GetShortfall(uint32_t user) const
{
    return std::max(m_users[user].deficit.withSafetyFactor, 0.0);
}

double
RateDeficits::Credit(uint32_t user, const std::vector<double>& sinrs, size_t streams) const
{
    // They share an MCS and each has the rate model's gap, so the sum of capacities would flatter.
    const Flow& flow = *m_setup.flows[0][user];
    std::vector<double> withoutMargin = sinrs;
    for (double& sinr : withoutMargin)
    {
        sinr *= flow.GetMargin();
    }
    const double rate =
        flow.GetBlockRate(withoutMargin, sinrs.size() / streams, m_setup.GetSymbols(m_setup.frame));
    return rate * m_users[user].minRate / m_users[user].givenRate;
}

void
RateDeficits::Update(UserState& user, double rate) const
{
    // Efficiency serves a weak user only for its minimum, so what one frame gives beyond must
    // count.
    const double least = m_setup.objective == PimObjective::EFFICIENCY ? -1 : 0;
    const auto update = [&](double before, double dueRate) {
        const double missed = std::min(dueRate, user.usableRate) - rate * (1 + ROUNDING);
        return std::clamp(before + missed / (user.minRate * m_windowFrames), least, 1.0);
    };
    user.deficit = {update(user.deficitBefore.withSafetyFactor, SAFETY_FACTOR * user.minRate),
                    update(user.deficitBefore.bare, user.minRate)};
}

bool
RateDeficits::NoteAllocation(const Allocation& allocation,
                             const StreamPlan& plan,
                             bool isOutOfReach)
{
    UserState& user = m_users[allocation.user];
    if (user.minRate == 0)
    {
        return false;
    }
    if (m_setup.objective == PimObjective::MIN_POWER)
    {
        return allocation.missesTarget || isOutOfReach;
    }
    // A user who gets all its data has no deficit.
    const PimCandidate* candidate = allocation.candidate;
    const bool empties = allocation.EmptiesQueue(plan);
    user.usableRate = empties ? 0 : candidate ? std::log2(1 + candidate->maxSinr) : INFINITY;
    user.deficitBefore = empties ? Deficit() : user.deficit;
    const UserStreams* own = Find(plan.users, allocation.user);
    Update(user,
           !own              ? 0
           : own->count == 1 ? GetCapacity(own->sinrs)
                             : Credit(own->user, own->sinrs, own->count));
    user.framesBehind = user.deficit.bare > 0 ? user.framesBehind + 1 : 0;
    if (user.framesBehind > 0)
    {
        NS_LOG_DEBUG("Cell " << m_setup.baseStationId << ": user " << allocation.user
                             << " has been behind its minimum rate for " << user.framesBehind
                             << " frames, by " << user.deficit.bare << " of a window");
    }
    return allocation.IsLeftOut() || isOutOfReach || user.framesBehind >= m_windowFrames;
}

void
RateDeficits::NoteReport(const StreamReport& report)
{
    UserState& user = m_users[report.user];
    if (!report.uplink && user.minRate > 0)
    {
        Update(user,
               report.streams == 1 ? std::log2(1 + report.sinr)
                                   : Credit(report.user, report.sinrs, report.streams));
    }
}

} // namespace pim

} // namespace ns3

// SPDX-License-Identifier: GPL-2.0-only

#include "pim-ledger.h"

#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

namespace pim
{
namespace
{

/** Schedulers aim this far above a minimum rate, since they only react to a shortfall. */
constexpr double SAFETY_FACTOR = 1.05;

} // namespace

Ledger::Ledger(const std::vector<double>& weights,
               const std::vector<double>& minRates,
               double windowFrames)
    : m_accounts(weights.size()),
      m_windowFrames(std::max(windowFrames, 1.0))
{
    for (uint32_t user = 0; user < m_accounts.size(); ++user)
    {
        m_accounts[user].candidate = {user, weights[user], minRates[user]};
    }
}

std::vector<PimCandidate>
Ledger::GetCandidates(const std::vector<double>& maxSinrs) const
{
    std::vector<PimCandidate> candidates;
    for (size_t user = 0; user < m_accounts.size(); ++user)
    {
        if (maxSinrs[user] > 0)
        {
            candidates.push_back(m_accounts[user].candidate);
            candidates.back().maxSinr = maxSinrs[user];
        }
    }
    return candidates;
}

void
Ledger::Age()
{
    for (Account& account : m_accounts)
    {
        account.candidate.averageRate *= 1 - 1 / m_windowFrames;
    }
}

void
Ledger::Credit(uint32_t user, double rate)
{
    m_accounts[user].candidate.averageRate += rate / m_windowFrames;
}

std::vector<uint32_t>
Ledger::Book(const std::vector<PimCandidate>& candidates,
             const std::vector<PimGrant>& grants,
             const PimPlan& plan)
{
    std::vector<double> rates(m_accounts.size());
    std::vector<bool> leftOut(m_accounts.size());
    for (const PimGrant& grant : grants)
    {
        leftOut[grant.user] = true;
    }
    for (size_t stream = 0; stream < plan.users.size(); ++stream)
    {
        leftOut[plan.users[stream]] = false;
        for (const auto& sinrs : plan.sinrs)
        {
            rates[plan.users[stream]] += std::log2(1 + sinrs[stream]) / plan.sinrs.size();
        }
    }
    for (uint32_t user : plan.users)
    {
        Credit(user, rates[user]);
    }

    std::vector<uint32_t> outage;
    for (const PimCandidate& candidate : candidates)
    {
        if (candidate.minRate == 0)
        {
            continue;
        }
        Account& account = m_accounts[candidate.user];
        const auto accrue = [&](double& owed, double dueRate) {
            const double missed =
                std::min(dueRate, std::log2(1 + candidate.maxSinr)) - rates[candidate.user];
            owed = std::clamp(owed + missed / (candidate.minRate * m_windowFrames), 0.0, 1.0);
        };
        accrue(account.candidate.shortfall, SAFETY_FACTOR * candidate.minRate);
        accrue(account.arrears, candidate.minRate);
        account.framesInArrears = account.arrears > 1e-9 ? account.framesInArrears + 1 : 0;
        if (leftOut[candidate.user] || account.framesInArrears >= m_windowFrames)
        {
            outage.push_back(candidate.user);
        }
    }
    return outage;
}

void
Ledger::Report(uint32_t user,
               const std::vector<double>& foreignW,
               double sinr,
               double deliveredBits)
{
    Account& account = m_accounts[user];
    account.foreignW = foreignW;
    ++account.blocks;
    account.sinrSum += sinr;
    account.deliveredBits += deliveredBits;
}

double
Ledger::GetForeignW(uint32_t user, size_t subband) const
{
    const auto& foreignW = m_accounts[user].foreignW;
    return foreignW.empty() ? 0 : foreignW[subband];
}

PimFeedback
Ledger::CloseInterval()
{
    const double elapsedS = (Simulator::Now() - m_intervalStart).GetSeconds();
    m_intervalStart = Simulator::Now();
    PimFeedback feedback;
    for (Account& account : m_accounts)
    {
        feedback.sinrs.push_back(account.blocks > 0 ? account.sinrSum / account.blocks : 0);
        feedback.throughputsBps.push_back(account.blocks > 0 ? account.deliveredBits / elapsedS
                                                             : 0);
        if (account.blocks == 0)
        {
            account.foreignW.clear();
        }
        account.blocks = 0;
        account.sinrSum = account.deliveredBits = 0;
    }
    return feedback;
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-scheduler.h"

#include "pim-user-change.h"
#include "pim-user-selection.h"

#include "ns3/log.h"
#include "ns3/pim-error.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimScheduler");

NS_OBJECT_ENSURE_REGISTERED(PimScheduler);

TypeId
PimScheduler::GetTypeId()
{
    static TypeId tid = TypeId("ns3::PimScheduler").SetParent<Object>().SetGroupName("Pim");
    return tid;
}

bool
PimScheduler::TakesTrials() const
{
    return false;
}

std::vector<PimGrant>
PimScheduler::ScheduleTrial(const std::vector<PimCandidate>& /* candidates */,
                            const std::vector<PimMatrix>& /* gains */) const
{
    throw PimError(
        "The scheduler ",
        GetInstanceTypeId().GetName(),
        " says that it takes trials, but has no ScheduleTrial. Override both or neither.");
}

void
PimScheduler::ChangeUsers(const std::vector<std::optional<uint32_t>>& /* formerIndices */)
{
    throw PimError("The scheduler ",
                   GetInstanceTypeId().GetName(),
                   " has no ChangeUsers, so it would mix up the users of a cell with handover. "
                   "Override that method; it can be empty if nothing is kept for each user.");
}

bool
PimScheduler::ChoosesStreams() const
{
    return false;
}

/**
 * Serves as many users as zero forcing can separate, those who have waited longest first.
 * A turn lasts a tuning interval, so that a group meets the mirror that was tuned for it.
 */
class PimRoundRobinScheduler : public PimScheduler
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ns3::PimRoundRobinScheduler")
                                .SetParent<PimScheduler>()
                                .SetGroupName("Pim")
                                .AddConstructor<PimRoundRobinScheduler>();
        return tid;
    }

    std::vector<PimGrant> Schedule(const std::vector<PimCandidate>& candidates,
                                   const std::vector<PimMatrix>& gains,
                                   bool newInterval) override
    {
        m_lastTurns.resize(std::max(m_lastTurns.size(), gains.front().GetRows()));
        if (newInterval)
        {
            for (uint32_t user : m_served)
            {
                m_lastTurns[user] = ++m_turns;
            }
            m_served.clear();
            m_waiting = candidates.size();
        }
        std::vector<size_t> order(candidates.size());
        std::iota(order.begin(), order.end(), 0);
        std::stable_sort(order.begin(), order.end(), [&](size_t a, size_t b) {
            return m_lastTurns[candidates[a].user] < m_lastTurns[candidates[b].user];
        });

        pim::UserSelection selection(candidates, gains);
        std::vector<PimGrant> grants;
        for (size_t index : order)
        {
            const PimCandidate& candidate = candidates[index];
            if (selection.IsSeparable(index) && (grants.empty() || selection.CanAllCarry(index)))
            {
                selection.Choose(index);
                grants.push_back({candidate.user, candidate.weight, candidate.minRate});
                if (newInterval)
                {
                    m_served.push_back(candidate.user);
                }
            }
            else
            {
                NS_LOG_DEBUG("Round robin passes over user "
                             << candidate.user << ", who cannot be served beside the "
                             << grants.size() << " that have waited longer");
            }
        }
        // A user has its minimum rate on average if it has more during its share of the time.
        const double users = std::max(m_waiting, candidates.size());
        for (PimGrant& grant : grants)
        {
            grant.minRate *= users / grants.size();
        }
        return grants;
    }

    void ChangeUsers(const std::vector<std::optional<uint32_t>>& formerIndices) override
    {
        const pim::UserChange change{formerIndices};
        change.Apply(m_lastTurns); // One who arrives has had no turn, and goes first.
        m_served = change.Follow(m_served);
    }

  private:
    std::vector<uint64_t> m_lastTurns;
    std::vector<uint32_t> m_served; //!< Whose turn it is. Others that fill in keep their place.
    size_t m_waiting{0};            //!< At the interval's start, when blocked users count too.
    uint64_t m_turns{0};
};

NS_OBJECT_ENSURE_REGISTERED(PimRoundRobinScheduler);

/**
 * Weighs each user by the inverse of its average rate, and adds streams one by one for as long as
 * the weighted sum rate grows.
 */
class PimProportionalFairScheduler : public PimScheduler
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ns3::PimProportionalFairScheduler")
                                .SetParent<PimScheduler>()
                                .SetGroupName("Pim")
                                .AddConstructor<PimProportionalFairScheduler>();
        return tid;
    }

    std::vector<PimGrant> Schedule(const std::vector<PimCandidate>& candidates,
                                   const std::vector<PimMatrix>& gains,
                                   bool /* newInterval */) override
    {
        pim::UserSelection selection(candidates, gains);
        const std::vector<double> fullWeights = GetWeights(candidates);
        std::vector<double> weights = DeferLightUsers(candidates, fullWeights, 0);
        for (size_t index = 0; index < weights.size(); ++index)
        {
            weights[index] *= pim::GetBeamFactor(candidates[index]);
            NS_LOG_DEBUG("Proportional fair gives user "
                         << candidates[index].user << " the weight " << fullWeights[index]
                         << ", or " << weights[index] << " with its urgency and beam share");
        }
        selection.AddGreedily(weights);
        selection.AddAtLittleCost(weights, fullWeights, TOLERATED_LOSS);
        return selection.GetGrants(weights);
    }

    bool TakesTrials() const override
    {
        return true;
    }

    bool ChoosesStreams() const override
    {
        return true;
    }

    std::vector<PimGrant> ScheduleTrial(const std::vector<PimCandidate>& candidates,
                                        const std::vector<PimMatrix>& gains) const override
    {
        pim::UserSelection selection(candidates, gains);
        // The mirror stays for a whole interval, so it is not turned for a few fresh bytes.
        const std::vector<double> weights = DeferLightUsers(candidates, GetWeights(candidates), 1);
        selection.AddGreedily(weights);
        return selection.GetGrants(weights);
    }

    void ChangeUsers(const std::vector<std::optional<uint32_t>>& /* formerIndices */) override
    {
        // The candidates bring all that it needs.
    }

  private:
    static std::vector<double> GetWeights(const std::vector<PimCandidate>& candidates)
    {
        std::vector<double> weights;
        weights.reserve(candidates.size());
        for (const PimCandidate& candidate : candidates)
        {
            weights.push_back(candidate.weight * pim::GetShortfallFactor(candidate) /
                              (candidate.servedRate + LEAST_RATE));
        }
        return weights;
    }

    /**
     * A turn that a user cannot fill is airtime lost to one that could. So such a user waits until
     * it is urgent, but only in so far as it has got as much as a user with a full turn of data.
     */
    static std::vector<double> DeferLightUsers(const std::vector<PimCandidate>& candidates,
                                               std::vector<double> weights,
                                               double leastExponent)
    {
        double greatestFull = 0;
        for (size_t index = 0; index < weights.size(); ++index)
        {
            greatestFull = candidates[index].urgency < 1 ? greatestFull
                                                         : std::max(greatestFull, weights[index]);
        }
        for (size_t index = 0; index < weights.size(); ++index)
        {
            const double exponent =
                std::max(leastExponent,
                         DEFERRAL_EXPONENT * std::min(1.0, greatestFull / weights[index]));
            weights[index] *= std::max(std::pow(candidates[index].urgency, exponent), LEAST_FACTOR);
        }
        return weights;
    }

    static constexpr double LEAST_RATE = 1e-12; //!< Bounds the weight of a user not yet served.
    static constexpr double DEFERRAL_EXPONENT =
        8; //!< A steep but smooth threshold at full urgency.
    static constexpr double LEAST_FACTOR = 1e-6;

    /** A deferred user is served all the same if the others lose at most this share. */
    static constexpr double TOLERATED_LOSS = 0.1;
};

NS_OBJECT_ENSURE_REGISTERED(PimProportionalFairScheduler);

} // namespace ns3

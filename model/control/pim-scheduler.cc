// SPDX-License-Identifier: GPL-2.0-only

#include "pim-scheduler.h"

#include "pim-separation.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(PimScheduler);

TypeId
PimScheduler::GetTypeId()
{
    static TypeId tid = TypeId("ns3::PimScheduler").SetParent<Object>().SetGroupName("Pim");
    return tid;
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
        m_lastTurns.resize(gains.front().GetRows());
        if (newInterval)
        {
            for (uint32_t user : m_served)
            {
                m_lastTurns[user] = ++m_turns;
            }
            m_served.clear();
        }
        std::vector<size_t> order(candidates.size());
        std::iota(order.begin(), order.end(), 0);
        std::stable_sort(order.begin(), order.end(), [&](size_t a, size_t b) {
            return m_lastTurns[candidates[a].user] < m_lastTurns[candidates[b].user];
        });

        pim::Separation separation(candidates, gains);
        std::vector<PimGrant> grants;
        size_t reachable = 0;
        for (size_t index : order)
        {
            const PimCandidate& candidate = candidates[index];
            reachable += separation.IsReachable(index);
            if (separation.IsSeparable(index))
            {
                separation.Choose(index);
                grants.push_back({candidate.user, candidate.weight, candidate.minRate});
                if (newInterval)
                {
                    m_served.push_back(candidate.user);
                }
            }
        }
        for (PimGrant& grant : grants)
        {
            grant.minRate *= static_cast<double>(reachable) / grants.size(); // Its share of time.
        }
        return grants;
    }

  private:
    std::vector<uint64_t> m_lastTurns;
    std::vector<uint32_t> m_served; //!< Whose turn it is. Others that fill in keep their place.
    uint64_t m_turns{0};
};

NS_OBJECT_ENSURE_REGISTERED(PimRoundRobinScheduler);

/**
 * Weighs each user by the inverse of its average rate, and adds users one by one for as long as
 * the weighted sum rate under zero forcing with equal powers grows.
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
                                   bool newInterval) override
    {
        std::vector<double> weights;
        weights.reserve(candidates.size());
        for (const PimCandidate& candidate : candidates)
        {
            // The exponential acts as the Lagrange multiplier of the minimum rate.
            weights.push_back(
                candidate.weight *
                std::exp(std::min(SHORTFALL_GAIN * candidate.shortfall, MAX_EXPONENT)) /
                std::max(candidate.averageRate, LEAST_RATE));
        }

        pim::Separation separation(candidates, gains);
        if (newInterval)
        {
            DemoteContent(separation, weights);
        }
        std::vector<PimGrant> grants;
        double reached = 0;
        while (true)
        {
            size_t best = candidates.size();
            double bestGain = newInterval ? -INFINITY : 0;
            for (size_t index = 0; index < candidates.size(); ++index)
            {
                if (!separation.IsSeparable(index))
                {
                    continue;
                }
                const double gain = separation.EstimateGain(index, weights);
                if (gain > bestGain &&
                    (gain > 0 || separation.GetResidualShare(index) > TUNABLE_SHARE))
                {
                    best = index;
                    bestGain = gain;
                }
            }
            if (best == candidates.size())
            {
                return grants;
            }
            separation.Choose(best);
            const double rate = separation.GetWeightedRate(weights);
            if (rate <= reached && !newInterval)
            {
                return grants;
            }
            reached = rate;
            grants.push_back({candidates[best].user, weights[best], 0});
        }
    }

  private:
    /** A light user has a low average and so a large weight, but gains nothing from the mirror. */
    static void DemoteContent(const pim::Separation& separation, std::vector<double>& weights)
    {
        double least = INFINITY;
        for (size_t index = 0; index < weights.size(); ++index)
        {
            least = separation.IsContent(index) ? least : std::min(least, weights[index]);
        }
        for (size_t index = 0; index < weights.size(); ++index)
        {
            weights[index] =
                separation.IsContent(index) ? std::min(least, weights[index]) : weights[index];
        }
    }

    /** Before a tuning, a user with this share of its channel outside the others' may yet be
     * parted. */
    static constexpr double TUNABLE_SHARE = 0.01;
    static constexpr double SHORTFALL_GAIN = 100;
    static constexpr double MAX_EXPONENT = 12;
    static constexpr double LEAST_RATE = 1e-3; //!< Bounds the weight of a user not yet served.
};

NS_OBJECT_ENSURE_REGISTERED(PimProportionalFairScheduler);

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-joint-search.h"

#include "pim-algebra.h"
#include "pim-goal-selection.h"

#include "ns3/log.h"

#include <algorithm>
#include <array>
#include <optional>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimJointSearch");

namespace pim
{
namespace
{

constexpr int PRIORITY_ROUNDS = 3;
constexpr size_t MAX_AIMS = 3;
constexpr size_t MAX_OPTIMIZATIONS = 6;

/** The optimiser has done justice to a trial when it reaches this share of the trial's rate. */
constexpr double ENOUGH = 0.97;

/** Rates that differ by less than this factor differ by rounding. */
constexpr double BETTER = 1 + 1e-12;

ScheduledSet
AskInTrial(const Demand& demand, const std::vector<PimMatrix>& scaledGains)
{
    if (demand.candidates.empty())
    {
        return {};
    }
    if (!demand.goal.IsSumRate())
    {
        return SelectForGoal(demand, scaledGains);
    }
    const auto ask = [&demand](const std::vector<PimMatrix>& gains) {
        return demand.scheduler->ScheduleTrial(demand.candidates, gains);
    };
    return MakeScheduledSet(demand,
                            demand.HidesStreams() ? ask(demand.GetFirstStreams(scaledGains))
                                                  : ask(scaledGains),
                            scaledGains);
}

/** What one demand would get from one setting of the mirror. */
struct Share
{
    const Demand* demand;
    ScheduledSet set; //!< Those with a stream, with weights fit for the optimiser.
    double weightedRate{0};
};

/** One setting of the mirror. */
struct Trial
{
    PimSetting setting;        //!< Without phases for the present one.
    std::vector<Share> shares; //!< The greatest first.
    double weightedRate{0};
    std::optional<Share> alone; //!< The user at whom the phases are aimed.
};

class JointSearch
{
  public:
    JointSearch(MirrorTuner& tuner, const std::vector<Demand>& demands)
        : m_tuner(tuner),
          m_demands(demands)
    {
        for (const Demand& demand : demands)
        {
            m_rankings[demand.uplink] =
                RankByPriority(demand, *tuner.GetAimedGains()[demand.uplink]);
        }
    }

    JointChoice Run();

  private:
    Trial Evaluate(PimSetting setting, const DuplexGains& gains) const;

    /** @return the users who would gain most from a beam of their own, each as a share of one */
    std::vector<Share> RankAims() const;

    /** Optimises for a share, unless that has been done, and keeps the result if it is the best. */
    void Optimize(const Share& share, const PimSetting& start);

    /** Beams aimed at single users do not show that several mirrors, or reflections, can serve
     * several. */
    void TryOneMore();

    /** Lets the users that are served together try all the streams that they could have. */
    void TryOtherRanks();

    bool Reaches(double weightedRate) const
    {
        return m_best && m_best->weightedRate >= weightedRate;
    }

    MirrorTuner& m_tuner;
    const std::vector<Demand>& m_demands;
    std::array<ScheduledSet, 2>
        m_rankings; //!< Of each direction, with the mirror turned to each user.
    std::vector<std::pair<const Demand*, std::vector<uint32_t>>> m_optimized;
    std::optional<Trial> m_best;         //!< Of the optimiser's answers.
    const Demand* m_bestDemand{nullptr}; //!< That it was optimised for.
    std::vector<uint32_t> m_unreachable;
};

Trial
JointSearch::Evaluate(PimSetting setting, const DuplexGains& gains) const
{
    Trial trial{std::move(setting), {}, 0, {}};
    for (const Demand& demand : m_demands)
    {
        if (demand.candidates.empty())
        {
            continue;
        }
        const std::vector<PimMatrix> scaled = demand.Scale(*gains[demand.uplink]);
        const ScheduledSet set = AskInTrial(demand, scaled);
        const ScheduledSet narrowed = NarrowWeights(set, scaled);
        const StreamPlan plan = MakePlan(demand, m_tuner.GetPrecoder(), scaled, narrowed);
        Share share{
            &demand,
            {},
            GetWorth(demand, set, plan, m_tuner.GetAmplifierPowerW(trial.setting, demand, plan))};
        for (const PimCandidate& member : set)
        {
            if (HasStream(plan, member.user))
            {
                share.set.push_back(*Find(narrowed, member.user));
            }
        }
        trial.weightedRate += share.weightedRate;
        if (!share.set.empty())
        {
            const bool isGreatest =
                trial.shares.empty() || share.weightedRate > trial.shares.front().weightedRate;
            trial.shares.insert(isGreatest ? trial.shares.begin() : trial.shares.end(), share);
        }
    }
    return trial;
}

std::vector<Share>
JointSearch::RankAims() const
{
    std::vector<Share> ranking;
    for (const Demand& demand : m_demands)
    {
        if (demand.candidates.empty())
        {
            continue;
        }
        const std::vector<PimMatrix> aimed =
            demand.modeFinder.Find(*m_tuner.GetAimedGains()[demand.uplink]).gains;
        const std::vector<PimMatrix> present =
            demand.modeFinder.Find(*m_tuner.GetPresentGains()[demand.uplink]).gains;
        for (const Member& member : m_rankings[demand.uplink])
        {
            const auto getRate = [&](const std::vector<PimMatrix>& modes) {
                return FindBestRank(demand.GetSnrs(modes, member.user), modes.size(), member).rate;
            };
            const double gain = getRate(aimed) - getRate(present);
            if (gain > 0 && !m_tuner.GetAim(demand.uplink, member.user).phasesRad.empty())
            {
                ranking.push_back({&demand, {member}, member.weight * gain});
            }
        }
    }
    std::stable_sort(ranking.begin(), ranking.end(), [](const Share& a, const Share& b) {
        return a.weightedRate > b.weightedRate;
    });
    std::vector<Share> distinct;
    for (const Share& share : ranking)
    {
        const auto hasSameUser = [&](const Share& other) {
            return other.set.front().user == share.set.front().user;
        };
        if (distinct.size() < MAX_AIMS &&
            std::none_of(distinct.begin(), distinct.end(), hasSameUser))
        {
            distinct.push_back(share);
        }
    }
    return distinct;
}

void
JointSearch::Optimize(const Share& share, const PimSetting& start)
{
    const std::pair job{share.demand, GetStreamRows(share.set)};
    if (m_optimized.size() == MAX_OPTIMIZATIONS ||
        std::find(m_optimized.begin(), m_optimized.end(), job) != m_optimized.end())
    {
        return;
    }
    m_optimized.push_back(job);
    const PimSetting setting = m_tuner.Optimize(*share.demand, share.set, start);
    const DuplexGains gains = m_tuner.GetGains(setting);
    if (const Demand& demand = *share.demand; share.set.size() == 1)
    {
        const uint32_t user = share.set.front().user;
        const std::vector<double> snrs =
            demand.GetSnrs(demand.modeFinder.Find(*gains[demand.uplink]).gains, user);
        if (demand.GetRankAlone(user, snrs, demand.blockSymbols).rate == 0)
        {
            m_unreachable.push_back(user);
        }
    }
    Trial trial = Evaluate(setting, gains);
    NS_LOG_DEBUG("Phases for the " << (share.demand->uplink ? "uplink of " : "downlink of ")
                                   << NameUsers(GetUsers(share.set)) << " give a weighted rate of "
                                   << trial.weightedRate);
    if (!Reaches(trial.weightedRate / BETTER))
    {
        m_best = std::move(trial);
        m_bestDemand = share.demand;
    }
}

void
JointSearch::TryOneMore()
{
    if (m_best->shares.empty())
    {
        return;
    }
    const Demand& demand = *m_best->shares.front().demand;
    const ScheduledSet& served = m_best->shares.front().set;
    const std::vector<PimMatrix>& gains = *m_tuner.GetAimedGains()[demand.uplink];
    if (served.size() > m_tuner.GetMirrorCount() ||
        served.size() >= std::min(demand.candidates.size(), gains.front().GetColumns()))
    {
        return;
    }
    ScheduledSet set;
    size_t others = 0;
    for (const Member& member : m_rankings[demand.uplink])
    {
        if (Find(served, member.user) || others++ == 0)
        {
            set.push_back(member);
        }
    }
    std::sort(set.begin(), set.end(), [](const auto& a, const auto& b) { return a.user < b.user; });
    if (others > 0)
    {
        Optimize({&demand, NarrowWeights(KeepFirstStreams(set), demand.Scale(gains))}, {});
    }
}

void
JointSearch::TryOtherRanks()
{
    if (m_best->shares.empty())
    {
        return;
    }
    const Demand& demand = *m_best->shares.front().demand;
    const ScheduledSet& served = m_best->shares.front().set;
    if (demand.modeFinder.userAntennas > 1 && served.size() > 1)
    {
        const std::vector<PimMatrix> gains = demand.Scale(*m_tuner.GetAimedGains()[demand.uplink]);
        Optimize({&demand, FillAntennas(demand, gains, served)}, {});
    }
}

JointChoice
JointSearch::Run()
{
    std::vector<Trial> trials{Evaluate({}, m_tuner.GetPresentGains())};
    for (const Share& aim : RankAims())
    {
        const PimSetting setting = m_tuner.GetAim(aim.demand->uplink, aim.set.front().user);
        Trial trial = Evaluate(setting, m_tuner.GetGains(setting));
        trial.alone = aim;
        const auto place = std::find_if(trials.begin(), trials.end(), [&](const Trial& other) {
            return trial.weightedRate > BETTER * other.weightedRate;
        });
        trials.insert(place, std::move(trial));
    }
    for (const Trial& trial : trials)
    {
        std::vector<Share> shares = trial.shares;
        if (trial.alone)
        {
            shares.push_back(*trial.alone);
        }
        for (auto share = shares.begin();
             share != shares.end() && !Reaches(ENOUGH * trial.weightedRate);
             ++share)
        {
            Optimize(*share, trial.setting);
        }
    }

    const Trial hoped = Evaluate({}, m_tuner.GetAimedGains());
    for (auto share = hoped.shares.begin();
         share != hoped.shares.end() && !Reaches(hoped.weightedRate / BETTER);
         ++share)
    {
        Optimize(*share, {});
    }
    if (!m_best)
    {
        return {};
    }
    TryOneMore();
    TryOtherRanks();
    // Under the new phases the scheduler may prefer other users than those they were made for.
    if (const Trial best = *m_best; !best.shares.empty())
    {
        Optimize(best.shares.front(), best.setting);
    }

    m_tuner.Accept(m_best->setting);
    JointChoice choice{m_best->setting, {}, m_unreachable};
    for (const Share& share : m_best->shares)
    {
        if (share.demand == m_bestDemand)
        {
            const std::vector<uint32_t> users = GetUsers(share.set);
            choice.users.insert(choice.users.end(), users.begin(), users.end());
        }
    }
    return choice;
}

} // namespace

JointChoice
ChooseJointly(MirrorTuner& tuner, const std::vector<Demand>& demands)
{
    return JointSearch(tuner, demands).Run();
}

ScheduledSet
RankByPriority(const Demand& demand, const std::vector<PimMatrix>& gains)
{
    std::vector<PimMatrix> scaled = demand.Scale(gains);
    ScheduledSet ranking;
    for (int round = 0; round < PRIORITY_ROUNDS && ranking.size() < demand.candidates.size();
         ++round)
    {
        // The users found so far stay candidates, so that the others keep their weights.
        for (const Member& member : AskInTrial(demand, scaled))
        {
            if (GetMeanRowPower(scaled, member.user) > 0)
            {
                ranking.push_back(member);
            }
            for (PimMatrix& subband : scaled)
            {
                for (size_t row = member.user; row < subband.GetRows();
                     row += demand.GetUserCount())
                {
                    ScaleRow(subband, row, 0);
                }
            }
        }
    }
    return ranking;
}

} // namespace pim

} // namespace ns3

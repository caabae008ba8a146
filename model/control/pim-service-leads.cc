// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-service-leads.h"

#include "ns3/log.h"
#include "ns3/pim-error.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <boost/math/special_functions/lambert_w.hpp>
#include <cmath>
#include <tuple>
#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimServiceLeads");

namespace pim
{

namespace
{

/** Least power makes up for a lag over so many frames. To hurry would cost power. */
constexpr double CATCH_UP_FRAMES = 20;
constexpr double MAX_PACE = 1.5;

/** A user with too little data for a turn waits for this share of the averaging window. */
constexpr double LIGHT_USER_WAIT = 0.4;

/** A user with half of what a beam of its own would give must be so many turns further behind. */
constexpr double OFF_BEAM_TURNS = 4;

/** A user who waits for so many tuning intervals, and has no turn to come, is starved. */
constexpr double STARVED_TURNS = 8;

/** Of the averaging window. A longer mean would starve a user throughout a slow fade. */
constexpr double FADING_MEAN_SHARE = 0.5;

/** The efficiency of the whole run is a mean over so many of GetMemoryFrames. */
constexpr double SPANS_IN_MEAN = 5;

/** A rate further from its mean counts as only so far, which bounds the wait in a long fade. */
constexpr double MAX_FADING_FACTOR = 10;

/** No power reaches this rate, and its SINR is still finite. */
constexpr double UNREACHED_RATE = 200;

/**
 * Serving a user at the rate x for its share of the time takes the least energy if
 * 2^x·(x·ln 2 − 1) + 1 = SNR·price, where the price of time is the same for all users.
 */
double
GetRateAtPrice(double snr, double price)
{
    const double worth = snr * price;
    return (worth < 1e-8 ? std::sqrt(2 * worth) : 1 + boost::math::lambert_w0((worth - 1) / M_E)) /
           M_LN2;
}

/**
 * Divides the time among users who are served one at a time, for the least energy.
 * @param leastShares that the turns of the mirror leave to each
 */
void
ShareTime(const std::vector<Claim*>& claims, const std::vector<double>& leastShares)
{
    double total = 0;
    double low = 1e-40;
    double high = 1e40;
    for (int step = 0; step < (claims.size() > 1 ? 20 : 1); ++step)
    {
        const double price = std::sqrt(low * high);
        total = 0;
        for (size_t i = 0; i < claims.size(); ++i)
        {
            Claim& claim = *claims[i];
            const double rate = std::min(GetRateAtPrice(claim.bestSnr, price), claim.bestRate);
            total += claim.timeShare = std::max(claim.weight / rate, leastShares[i]);
        }
        (total > 1 ? low : high) = price;
    }
    for (Claim* claim : claims)
    {
        claim->timeShare /= total;
        const double rate = std::min(claim->weight / claim->timeShare, UNREACHED_RATE);
        claim->meanPower = claim->timeShare * std::expm1(M_LN2 * rate) / claim->bestSnr;
    }
}

} // namespace

void
CheckObjective(const ControlSetup& setup,
               const PimScheduler& scheduler,
               const std::vector<double>& minRates)
{
    if (setup.objective == PimObjective::SUM_RATE)
    {
        return;
    }
    const auto refuse = [](const auto&... parts) {
        return PimError("PimController's Objective must be SumRate ", parts...);
    };
    if (setup.isStockLink)
    {
        throw refuse("on a link of stock devices, since their powers are not the controller's.");
    }
    if (setup.userAntennas > 1)
    {
        throw refuse("for users with ", setup.userAntennas, " antennas. Give each user one.");
    }
    if (const std::string name = scheduler.GetInstanceTypeId().GetName();
        name != "ns3::PimRoundRobinScheduler" && name != "ns3::PimProportionalFairScheduler")
    {
        throw refuse("with the scheduler ",
                     name,
                     ", since the other objectives choose the users themselves.");
    }
    if (setup.objective == PimObjective::MIN_POWER && !minRates.empty() &&
        *std::max_element(minRates.begin(), minRates.end()) == 0)
    {
        throw PimError("With the Objective MinPower and no minimum rate, nothing would be sent. "
                       "Set PimController's MinRate or MinRates.");
    }
}

ServiceLeads::ServiceLeads(const ControlSetup& setup)
    : m_setup(setup),
      m_turnFrames(std::max(setup.tuningInterval.GetDouble() / setup.frame.GetDouble(), 1.0)),
      m_users(setup.GetUserCount()),
      m_airFrames(m_turnFrames),
      m_allFrames(m_turnFrames)
{
}

void
ServiceLeads::ChangeUsers(const UserChange& change)
{
    change.Apply(m_users);
}

double
ServiceLeads::GetMaxLag() const
{
    const double windowFrames = m_setup.GetWindowFrames();
    return windowFrames + std::max(windowFrames, m_users.size() * m_turnFrames) / 2;
}

double
ServiceLeads::GetMemoryFrames() const
{
    return std::max(m_setup.GetWindowFrames(), 10 * m_turnFrames);
}

void
ServiceLeads::AverageBestRate(const Standing& standing, Claim& claim, bool isForFrame)
{
    UserState& user = m_users[standing.user];
    const double rate = claim.bestRate;
    if (isForFrame && (!standing.awaitsMirror || standing.aimedSnr > 0))
    {
        const double span = std::max(FADING_MEAN_SHARE * m_setup.GetWindowFrames(), 1.0);
        user.framesInMean = std::min(user.framesInMean + 1, span);
        user.meanBestRate += (rate - user.meanBestRate) / user.framesInMean;
    }
    user.fadingFactor = 1;
    if (user.meanBestRate > 0)
    {
        user.fadingFactor =
            std::clamp(rate / user.meanBestRate, 1 / MAX_FADING_FACTOR, MAX_FADING_FACTOR);
        claim.bestRate = rate / user.fadingFactor;
    }
}

void
ServiceLeads::BeginFrame()
{
    const Time now = Simulator::Now();
    const double frames =
        (now - std::exchange(m_frameStart, now)).GetDouble() / m_setup.frame.GetDouble();
    double least = INFINITY;
    for (size_t index = 0; index < m_users.size(); ++index)
    {
        UserState& user = m_users[index];
        user.isBacklogged = user.isBacklogged && m_setup.flows[0][index]->HasData();
        least = user.isBacklogged ? std::min(least, user.lead) : least;
    }
    const double airFrames = std::exchange(m_lastAirFrames, 0);
    if (std::isfinite(least))
    {
        const double kept = std::exp(-frames / GetMemoryFrames());
        m_airFrames = kept * m_airFrames + airFrames;
        m_allFrames = kept * m_allFrames + frames;
    }
    const bool isMinPower = m_setup.objective == PimObjective::MIN_POWER;
    for (size_t index = 0; index < m_users.size(); ++index)
    {
        // Nothing is owed to a user that had no data left, or was out of reach.
        UserState& user = m_users[index];
        double leastLead = user.isBacklogged ? -GetMaxLag() : 0;
        if (isMinPower && !user.isBacklogged)
        {
            // A user without a backlog cannot get ahead in its turn. Its wait for the next is as
            // long as the last, and must not look like a lag that more power should make up for.
            leastLead =
                std::clamp((std::exchange(user.longestWaitFrames, 0) - 1) / 2, 0.0, GetMaxLag());
            leastLead = user.isInReach ? leastLead : 0;
        }
        else if (const Flow::Backlog backlog = m_setup.flows[0][index]->GetBacklog();
                 isMinPower && !backlog.isFull)
        {
            leastLead =
                std::max(leastLead,
                         -user.leadPerRate * backlog.bits / m_setup.GetSymbols(m_setup.frame));
        }
        user.lead = std::max(user.lead - (isMinPower ? frames : least), leastLead);
        user.framesUnserved = user.isBacklogged ? user.framesUnserved + frames : 0;
    }
}

void
ServiceLeads::SetGoal(Demand& demand, const std::vector<Standing>& standings, bool isForFrame)
{
    Goal& goal = demand.goal;
    goal.objective = m_setup.objective;
    goal.claims.assign(m_users.size(), {});
    for (const Standing& standing : standings)
    {
        const Flow& flow = *m_setup.flows[0][standing.user];
        UserState& user = m_users[standing.user];
        Claim& claim = goal.claims[standing.user];
        claim.weight = standing.weight;
        claim.bestSnr = std::max(standing.snr, standing.aimedSnr);
        const double topSinr = flow.GetSufficientSinr(INFINITY, m_setup.GetSymbols(m_setup.frame));
        claim.bestRate = std::log1p(std::min(claim.bestSnr, topSinr)) / M_LN2;
        if (goal.objective == PimObjective::MAX_MIN)
        {
            AverageBestRate(standing, claim, isForFrame);
        }
        // At the edge of reach, each lost block puts a user out of it for a while.
        if (standing.awaitsMirror || claim.bestSnr >= flow.GetMinSinr())
        {
            user.reachedAt = m_frameStart;
        }
        user.isInReach = user.reachedAt && m_frameStart - *user.reachedAt < m_setup.averagingWindow;
        user.leadPerRate = 1 / standing.weight;
        user.longestWaitFrames = std::max(user.longestWaitFrames, standing.waitedFrames);
        if (std::exchange(user.minRate, standing.minRate) != standing.minRate)
        {
            user.lead = 0;
        }
        claim.lead = user.lead;
    }
    if (goal.SavesPower() && !standings.empty())
    {
        goal.powerModel = m_setup.flows[0].front()->GetPowerModel();
    }
    if (goal.objective == PimObjective::EFFICIENCY)
    {
        // The fixed powers are also drawn during pilots, training and the uplink.
        goal.powerModel.staticPowerW *= m_allFrames / std::max(m_airFrames, 1e-3 * m_allFrames);
        if (isForFrame && IsOnlyForBits(demand) && m_busySums.frames > 0)
        {
            goal.meanEfficiency =
                m_busySums.weightedRate / m_busySums.frames /
                goal.powerModel.GetConsumedW(m_busySums.sentW / m_busySums.frames, 0, 0);
        }
        return;
    }
    goal.leadFrames = m_turnFrames;
    if (goal.objective == PimObjective::MIN_POWER)
    {
        goal.leadFrames = CATCH_UP_FRAMES + 2 * m_turnFrames;
        SetTargets(demand, standings, isForFrame);
    }
    goal.leadFrames = std::max(goal.leadFrames, CATCH_UP_FRAMES / 2);
    RankLeaders(demand, standings, isForFrame);
}

void
ServiceLeads::SetTargets(Demand& demand, const std::vector<Standing>& standings, bool isForFrame)
{
    Goal& goal = demand.goal;
    const double airShare = std::max(m_airFrames / m_allFrames, 1e-3);
    const double symbols = m_setup.GetSymbols(m_setup.frame);
    const double sharers = std::max<size_t>(
        1,
        std::count_if(standings.begin(), standings.end(), [this](const Standing& standing) {
            return m_users[standing.user].isInReach && standing.minRate > 0;
        }));
    std::vector<Claim*> claims;
    std::vector<double> leastShares;
    for (const Standing& standing : standings)
    {
        UserState& user = m_users[standing.user];
        Claim& claim = goal.claims[standing.user];
        const double neededRate = demand.neededRates[standing.user];
        const double mostRate = m_setup.flows[0][standing.user]->GetRate({claim.bestSnr}, symbols);
        const bool isBestKnown = !standing.awaitsMirror || standing.aimedSnr > 0;
        const double givenRate = standing.minRate / airShare;
        user.isTargetTooHigh = isBestKnown && std::min(givenRate, neededRate) > mostRate;
        // Such a user gets an equal share of the time, and must not drag the others down with it.
        const double rate = user.isTargetTooHigh ? mostRate / sharers : givenRate;
        user.leadPerRate = rate > 0 ? 1 / (rate * airShare) : 0;
        claim.weight = isBestKnown && mostRate > 0 ? std::min(rate, neededRate) : 0;
        if (claim.weight > 0)
        {
            claim.bestRate = mostRate;
            // A turn of the mirror is due in each averaging window.
            const double turnShare =
                std::min(m_turnFrames / m_setup.GetWindowFrames(), 1 / sharers);
            claims.push_back(&claim);
            leastShares.push_back(standing.aimedSnr > 0 ? turnShare * claim.weight / rate : 0);
        }
    }
    ShareTime(claims, leastShares);
    if (isForFrame)
    {
        m_meanLead = 0;
        for (const Claim* claim : claims)
        {
            m_meanLead += claim->timeShare * claim->lead;
        }
        goal.pace = std::clamp(1 - m_meanLead / CATCH_UP_FRAMES, 0.0, MAX_PACE);
    }
}

void
ServiceLeads::RankLeaders(Demand& demand,
                          const std::vector<Standing>& standings,
                          bool isForFrame) const
{
    Goal& goal = demand.goal;
    const bool isMaxMin = goal.objective == PimObjective::MAX_MIN;
    // What a frame of its own adds to a typical user's lead.
    double slowness = 0;
    for (const PimCandidate& candidate : demand.candidates)
    {
        const Claim& claim = goal.claims[candidate.user];
        slowness += isMaxMin ? claim.weight / claim.bestRate : claim.timeShare;
    }
    const double turnLead = m_turnFrames * demand.candidates.size() / slowness;

    std::vector<std::tuple<bool, double, uint32_t>> ranking;
    for (const Standing& standing : standings)
    {
        const PimCandidate* candidate = Find(demand.candidates, standing.user);
        const Claim& claim = goal.claims[standing.user];
        if (!candidate || claim.weight == 0)
        {
            continue;
        }
        // Off the beam, max-min loses rate and least power loses power.
        const double beamShare = isMaxMin                ? candidate->beamShare
                                 : standing.awaitsMirror ? standing.snr / claim.bestSnr
                                                         : 1;
        const double handicap = OFF_BEAM_TURNS * turnLead * (1 / beamShare - 1);
        if (!isMaxMin && handicap > 0 && claim.lead + handicap > CATCH_UP_FRAMES)
        {
            continue;
        }
        // The lead in the middle of a turn counts, so that fast and slow users stray equally far.
        const double neededRate = demand.neededRates[standing.user];
        const double turnRate =
            std::min(isMaxMin ? claim.bestRate : claim.weight / claim.timeShare, neededRate);
        // A user in a fade waits for a better channel, as under proportional fair. To keep the
        // leads level in every fade would give most of the time to whoever can use it least.
        const double headStart =
            m_setup.GetWindowFrames() / slowness * std::log(m_users[standing.user].fadingFactor);
        const double place =
            claim.lead + handicap - headStart +
            (isForFrame ? 1 : m_turnFrames) * turnRate * m_users[standing.user].leadPerRate / 2;
        const bool isLight = isMaxMin ? candidate->urgency < 1 : neededRate < standing.minRate;
        const bool waits =
            isLight && standing.waitedFrames < LIGHT_USER_WAIT * m_setup.GetWindowFrames();
        ranking.emplace_back(waits, place, standing.user);
        NS_LOG_DEBUG("Cell " << m_setup.baseStationId << ": user " << standing.user << " leads by "
                             << claim.lead << ", and ranks at " << place
                             << (waits ? ", after those with more data" : ""));
    }
    std::sort(ranking.begin(), ranking.end());
    for (const auto& [waits, place, user] : ranking)
    {
        goal.leaders.push_back(user);
    }
}

bool
ServiceLeads::IsOnlyForBits(const Demand& demand) const
{
    return !demand.amplifiers &&
           std::all_of(m_users.begin(), m_users.end(), [](const UserState& user) {
               return user.minRate == 0;
           });
}

void
ServiceLeads::SumEfficiency(const Schedule& schedule)
{
    const StreamPlan& plan = *schedule.plan;
    const auto isLeftWithData = [&plan](const Allocation& allocation) {
        return allocation.hasStream && !allocation.EmptiesQueue(plan);
    };
    if (std::none_of(schedule.allocations.begin(), schedule.allocations.end(), isLeftWithData))
    {
        return;
    }
    double rate = 0;
    for (const Member& member : schedule.set)
    {
        rate += member.goalWeight * GetUserRate(plan, member);
    }
    const double kept = 1 - 1 / (SPANS_IN_MEAN * GetMemoryFrames());
    m_busySums = {kept * m_busySums.frames + 1,
                  kept * m_busySums.weightedRate + rate,
                  kept * m_busySums.sentW + GetPlanPower(plan)};
}

void
ServiceLeads::NotePlan(Schedule& schedule)
{
    if (m_setup.objective == PimObjective::EFFICIENCY && IsOnlyForBits(schedule.demand))
    {
        SumEfficiency(schedule);
    }
    m_lastAirFrames = schedule.symbols / m_setup.GetSymbols(m_setup.frame);
    const bool isAtFullPower =
        GetPlanPower(*schedule.plan) > FULL_POWER_SHARE * schedule.demand.txPowersW.front();
    const bool fallsBehind = m_meanLead < -CATCH_UP_FRAMES * (isAtFullPower ? 0.25 : MAX_PACE - 1);
    for (Allocation& allocation : schedule.allocations)
    {
        UserState& user = m_users[allocation.user];
        const uint32_t number = m_setup.userNumbers[allocation.user];
        user.isBacklogged = user.isInReach && !allocation.EmptiesQueue(*schedule.plan);
        // Lost blocks leave a user waiting too, but they are not the objective's doing.
        const bool isPassedOver = !allocation.hasStream && !schedule.plan->users.empty();
        if (m_setup.objective != PimObjective::MAX_MIN && user.minRate == 0 && isPassedOver &&
            user.framesUnserved >= STARVED_TURNS * m_turnFrames)
        {
            m_warn("starved",
                   "In the cell of node ",
                   m_setup.baseStationId,
                   ", the Objective leaves user ",
                   number,
                   " and perhaps others unserved, although they have data and are within reach. "
                   "Give them a rate with PimController's MinRate or MinRates.");
        }
        if (m_setup.objective != PimObjective::MIN_POWER || user.minRate == 0)
        {
            continue;
        }
        // With room in its queue and power to spare, a user only waits for its turn.
        const bool isShort =
            fallsBehind && user.lead < 0 &&
            (isAtFullPower || m_setup.flows[0][allocation.user]->GetBacklog().isFull);
        allocation.missesTarget = user.isTargetTooHigh || isShort || user.lead <= -GetMaxLag();
        user.framesMissed = allocation.missesTarget ? user.framesMissed + 1 : 0;
        if (user.framesMissed >= m_turnFrames)
        {
            m_warn("target",
                   "In the cell of node ",
                   m_setup.baseStationId,
                   ", MinPower cannot give user ",
                   number,
                   " its minimum rate of ",
                   user.minRate,
                   " bit/s/Hz. The trace Outage names all such users. Lower the rates, or raise "
                   "the transmit power.");
        }
    }
}

void
ServiceLeads::NoteReport(const StreamReport& report)
{
    if (!report.uplink && report.deliveredBits > 0)
    {
        UserState& user = m_users[report.user];
        user.lead += user.leadPerRate * report.deliveredBits / m_setup.GetSymbols(m_setup.frame);
        user.framesUnserved = 0;
    }
}

} // namespace pim

} // namespace ns3

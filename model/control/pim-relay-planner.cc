// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-relay-planner.h"

#include "pim-controller-parts.h"

#include "ns3/log.h"
#include "ns3/object-factory.h"
#include "ns3/pim-kernels.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimRelayPlanner");

namespace pim
{

namespace
{

/** Plans whose worths differ by less than this factor are equally good. */
constexpr double SAME_WORTH = 1.001;
/** A short block has a slower MCS than a long one, so its airtime gets this factor. */
constexpr double SHORT_BLOCK_HEADROOM = 1.25;
constexpr double LEAST_SLOT_SYMBOLS = 32;
/** Beside the base station's streams, the relay tries its power and so many tenths of the last. */
constexpr int RELAY_POWER_STEPS = 2;
/** For the sake of other cells, it tries so many powers in steps of 5 dB. */
constexpr int SPARING_STEPS = 12;
constexpr double SPARING_FACTOR = 3.162;

using SharedPlan = std::shared_ptr<const StreamPlan>;

/**
 * @param gains 1×M in each subband; none between two single antennas
 * @param powerW as if from an isotropic antenna
 * @return one stream, with maximum-ratio weights at the base station
 */
SharedPlan
MakeSingleStream(UserStreams stream,
                 const std::vector<PimMatrix>* gains,
                 double powerW,
                 bool uplink)
{
    StreamPlan plan;
    PimMatrix one(1, 1);
    one(0, 0) = 1;
    for (size_t subband = 0; subband < stream.sinrs.size(); ++subband)
    {
        const PimMatrix& row = gains ? (*gains)[subband] : one;
        const double rowPower = SquaredNorm(row);
        const double scale = rowPower > 0 ? 1 / std::sqrt(rowPower) : 0;
        const double amplitude = std::sqrt(powerW);
        AddScaled(plan.precoders.emplace_back(),
                  uplink ? one : Adjoint(row),
                  uplink ? amplitude : scale * amplitude);
        AddScaled(plan.combiners.emplace_back(), uplink ? Adjoint(row) : one, uplink ? scale : 1);
    }
    plan.users = {std::move(stream)};
    return std::make_shared<const StreamPlan>(std::move(plan));
}

/** Takes from every row of the gains its part along one of them, so that no beam reaches that. */
void
NullRow(PimMatrix& gains, uint32_t row)
{
    const PimMatrix nulled = SelectRows(gains, {row});
    if (const double power = SquaredNorm(nulled); power > 0)
    {
        AddScaled(gains,
                  MultiplyMatrices(MultiplyMatrices(gains, Adjoint(nulled)), nulled),
                  -1 / power);
    }
}

/**
 * Under proportional fair, a frame is worth about 1 to each user. Other cells do not foresee a
 * turn, so a user of theirs loses its block once the relay adds about as much as its usual
 * interference. More costs it later frames too, which its cell then plans for that interference.
 * @param meanW the relay's over the downlink, as if from an isotropic antenna
 * @return the worth that their users lose
 */
double
GetHarm(const RelayRoute& route, double meanW)
{
    double harm = 0;
    for (const double perW : *route.neighborsPerW)
    {
        harm += std::log2(1 + std::pow(meanW * perW, 2));
    }
    return harm;
}

/** What the plans for one direction of a frame are worth. */
class RelayScale
{
  public:
    RelayScale(const PimController::Parts& parts, const Schedule& direct)
        : m_flows(*direct.demand.flows),
          m_symbols(direct.symbols),
          m_weights(m_flows.size())
    {
        for (const Allocation& allocation : direct.allocations)
        {
            m_weights[allocation.user] =
                parts.state.GetWeight(allocation.user) /
                (parts.state.GetServedRate(direct.demand.uplink, allocation.user) + LEAST_RATE);
        }
    }

    /** @return whether the controller has planned with the user's data */
    bool Counts(uint32_t user) const
    {
        return m_weights[user] > 0;
    }

    /** Adds to each user's rate what a plan carries in a share of the time. */
    void AddRates(const SharedPlan& plan, double share, std::vector<double>& rates) const
    {
        for (size_t i = 0; plan && i < plan->users.size(); ++i)
        {
            const UserStreams& own = plan->users[i];
            rates[own.user] += share * m_flows[own.user]->GetRate(own.sinrs, share * m_symbols);
        }
    }

    double GetWorth(uint32_t user, double rate) const
    {
        return m_weights[user] * std::min(rate, m_flows[user]->GetBacklog().bits / m_symbols);
    }

    double GetWorth(const std::vector<double>& rates) const
    {
        double worth = 0;
        for (uint32_t user = 0; user < rates.size(); ++user)
        {
            worth += rates[user] > 0 ? GetWorth(user, rates[user]) : 0;
        }
        return worth;
    }

  private:
    static constexpr double LEAST_RATE = 1e-12; //!< Bounds the weight of a user not yet served.

    const std::vector<Flow*>& m_flows;
    double m_symbols;
    std::vector<double> m_weights;
};

/** Makes the turns of one route, and keeps the one that is worth most. */
class TurnSearch
{
  public:
    TurnSearch(const PimController::Parts& parts,
               const Schedule& direct,
               const RelayScale& scale,
               const RelayRoute& route)
        : m_parts(parts),
          m_direct(direct),
          m_scale(scale),
          m_route(route),
          m_uplink(direct.demand.uplink),
          m_backhaul(route.link.hops[m_uplink]),
          m_access(route.link.hops[!m_uplink])
    {
    }

    /** Tries a turn in which nobody else is served. */
    void TryAlone(const RelaySplit& split)
    {
        const double powerW = split.powersW[m_uplink];
        RelayTurn turn{m_route.relay, m_route.user, split.firstShare};
        turn.backhaul = MakeSingleStream({m_route.user, 1, m_backhaul.GetSnrs(powerW)},
                                         m_route.backhaulGains,
                                         m_uplink ? m_route.antennaGain * powerW : powerW,
                                         m_uplink);
        turn.access = MakeAccess(split.powersW[!m_uplink], {});
        Offer(std::move(turn));
    }

    /** Tries turns in which the base station goes on serving its other users. */
    void TryShared(double negligibleShare)
    {
        RelayTurn turn{m_route.relay, m_route.user};
        turn.backhaul = PlanBackhaul();
        turn.access = MakeAccess(GetAccessPowerW(m_route.link.meanPowerW), {});
        Offer(Balance(turn));
        if (m_uplink)
        {
            return;
        }
        double powerW = GetAccessPowerW(m_route.link.meanPowerW / 2);
        double worth = 0;
        for (int step = 0; step <= RELAY_POWER_STEPS; ++step, powerW /= 10)
        {
            PlanBeside(turn, powerW, negligibleShare);
            const double before = std::exchange(worth, Offer(Balance(turn)));
            if (worth <= before)
            {
                break;
            }
        }
    }

    RelayTurn best;
    double bestWorth{0};

  private:
    /** @param leakages as in RelayTurn */
    SharedPlan MakeAccess(double powerW, const std::vector<double>& leakages) const
    {
        std::vector<double> sinrs = m_access.GetSnrs(powerW);
        for (size_t subband = 0; subband < leakages.size(); ++subband)
        {
            sinrs[subband] /= 1 + leakages[subband];
        }
        return MakeSingleStream({m_route.user, 1, std::move(sinrs)},
                                nullptr,
                                m_uplink ? powerW : m_route.antennaGain * powerW,
                                m_uplink);
    }

    /** @return the power up to a limit that is of use to the access */
    double GetAccessPowerW(double limitW) const
    {
        const double powerW = std::min(limitW, m_access.maxPowerW);
        const double symbols = m_direct.symbols / 2;
        const double rate = m_access.GetRate(powerW, symbols);
        return rate > 0 ? std::min(powerW, 2 * m_access.GetLeastPowerW(rate, symbols)) : powerW;
    }

    /** @return the controller's demand and gains, without the route's user */
    Schedule CopyOthers() const
    {
        Schedule others;
        others.demand = m_direct.demand;
        others.gains = m_direct.gains;
        std::vector<PimCandidate>& candidates = others.demand.candidates;
        if (const PimCandidate* own = Find(candidates, m_route.user))
        {
            candidates.erase(candidates.begin() + (own - candidates.data()));
        }
        return others;
    }

    /** Chooses among a schedule's candidates by proportional fair, and plans their streams. */
    SharedPlan PlanSlot(Schedule& slot) const
    {
        const Demand& demand = slot.demand;
        if (demand.candidates.empty())
        {
            return nullptr;
        }
        const auto scheduler =
            ObjectFactory("ns3::PimProportionalFairScheduler").Create<PimScheduler>();
        slot.set = MakeScheduledSet(demand,
                                    scheduler->Schedule(demand.candidates, slot.gains, false),
                                    slot.gains);
        if (!m_uplink)
        {
            slot.set = NarrowWeights(std::move(slot.set), slot.gains);
        }
        PlanStreams(slot, slot.gains, m_parts.setup.precoder, {});
        return slot.plan->users.empty() ? nullptr : slot.plan;
    }

    /** Plans the backhaul's slot, with the relay in its user's place among the candidates. */
    SharedPlan PlanBackhaul() const
    {
        const uint32_t user = m_route.user;
        Schedule slot = CopyOthers();
        Demand& demand = slot.demand;
        std::vector<Flow*> flows = *demand.flows;
        Flow* flow = flows[user] = m_backhaul.flow;
        demand.flows = &flows;
        const double powerW = m_uplink ? std::min(m_backhaul.maxPowerW, m_route.link.meanPowerW)
                                       : demand.txPowersW[user];
        demand.txPowersW[user] = m_uplink ? m_route.antennaGain * powerW : powerW;
        const std::vector<double> snrs = m_backhaul.GetSnrs(powerW);
        CopyRows(*m_route.backhaulGains, 0, slot.gains, user, 1);
        for (size_t subband = 0; subband < snrs.size(); ++subband)
        {
            const double power = GetRowPower(slot.gains[subband], user);
            ScaleRow(slot.gains[subband], user, power > 0 ? std::sqrt(snrs[subband] / power) : 0);
        }

        // About half of the backhaul's rate comes out at the far end.
        const double symbols = m_direct.symbols / 2;
        const RelayLink& link = m_route.link;
        const double rate = (link.wantedBits - (m_uplink ? 0 : link.heldBits)) / symbols;
        PimCandidate relay;
        relay.user = user;
        relay.uplink = m_uplink;
        relay.weight = m_parts.state.GetWeight(user) / 2;
        relay.servedRate = m_parts.state.GetServedRate(m_uplink, user);
        relay.minSinr = flow->GetMinSinr();
        relay.margin = flow->GetMargin();
        relay.getRate = [=](const std::vector<double>& sinrs) {
            return std::min(flow->GetRate(sinrs, symbols), rate);
        };
        if (relay.getRate(snrs) > 0)
        {
            relay.maxSinr = flow->GetSufficientSinr(rate, symbols);
            const auto isLater = [user](const PimCandidate& other) { return other.user > user; };
            demand.candidates.insert(
                std::find_if(demand.candidates.begin(), demand.candidates.end(), isLater),
                relay);
        }
        return PlanSlot(slot);
    }

    /** Plans the access's slot of a downlink, in which the relay and the base station both send. */
    void PlanBeside(RelayTurn& turn, double relayW, double negligibleShare) const
    {
        const uint32_t user = m_route.user;
        Schedule slot = CopyOthers();
        Demand& demand = slot.demand;
        const double fullW = demand.txPowersW.front();
        const double share = std::min(fullW, m_route.link.meanPowerW - relayW) / fullW;
        demand.txPowersW.assign(demand.GetUserCount(), share * fullW);
        const bool nulls =
            slot.gains.front().GetColumns() > 1 && share * GetMeanRowPower(slot.gains, user) > 1;
        for (size_t subband = 0; subband < slot.gains.size(); ++subband)
        {
            PimMatrix& gains = slot.gains[subband];
            if (nulls)
            {
                NullRow(gains, user);
            }
            for (const PimCandidate& other : demand.candidates)
            {
                const double noiseW = (*demand.flows)[other.user]->GetNoiseW() +
                                      m_parts.reach.GetExternalW(false, other.user, subband);
                const double heardW = relayW * m_route.antennaGain *
                                      GetRowPower((*m_route.accessGains)[subband], other.user);
                ScaleRow(gains,
                         other.user,
                         std::sqrt(share / ((1 + heardW / noiseW) * (1 + negligibleShare))));
            }
        }
        const auto isDrowned = [&slot](const PimCandidate& other) {
            return other.getRate(GetRowPowers(slot.gains, other.user)) == 0;
        };
        auto& others = demand.candidates;
        others.erase(std::remove_if(others.begin(), others.end(), isDrowned), others.end());
        turn.beside = PlanSlot(slot);

        turn.leakages.clear();
        for (size_t subband = 0; turn.beside && subband < slot.gains.size(); ++subband)
        {
            const PimMatrix heard = MultiplyMatrices(SelectRows(m_direct.gains[subband], {user}),
                                                     turn.beside->precoders[subband]);
            const double leakage = SquaredNorm(heard) / fullW + share * demand.leakages[user];
            turn.leakages.push_back(leakage + negligibleShare * (1 + leakage));
        }
        turn.access = MakeAccess(relayW, turn.leakages);
    }

    /** @return the rates of a turn's first and second hop, if the first has a share of the time */
    std::array<double, 2> GetHopRates(const RelayTurn& turn, double share) const
    {
        std::array<double, 2> rates{};
        for (const bool isSecond : {false, true})
        {
            const SharedPlan& plan = isSecond == m_uplink ? turn.backhaul : turn.access;
            if (const UserStreams* own = plan ? Find(plan->users, m_route.user) : nullptr)
            {
                rates[isSecond] = m_route.link.hops[isSecond].flow->GetRate(
                    own->sinrs,
                    (isSecond ? 1 - share : share) * m_direct.symbols);
            }
        }
        return rates;
    }

    /** Divides the time of a shared turn. The access gets no more than its data needs. */
    RelayTurn Balance(RelayTurn turn) const
    {
        const RelayLink& link = m_route.link;
        const std::array<double, 2> rates = GetHopRates(turn, 0.5);
        turn.firstShare = link.Balance(rates[0], rates[1], m_direct.symbols);
        if (link.firstShare == 0 && rates[!m_uplink] > 0)
        {
            const double needed =
                (SHORT_BLOCK_HEADROOM * link.wantedBits / rates[!m_uplink] + LEAST_SLOT_SYMBOLS) /
                m_direct.symbols;
            turn.firstShare = m_uplink ? std::min(turn.firstShare, needed)
                                       : std::max(turn.firstShare, 1 - needed);
        }
        return turn;
    }

    /** @return the turn's worth; 0 if nothing would cross the relay */
    double Offer(RelayTurn turn)
    {
        const double share = turn.firstShare;
        const auto [first, second] = GetHopRates(turn, share);
        std::vector<double> rates(m_direct.demand.GetUserCount());
        m_scale.AddRates(turn.backhaul, m_uplink ? 1 - share : share, rates);
        m_scale.AddRates(turn.beside, 1 - share, rates);
        rates[turn.user] = m_route.link.Combine(share, first, second, m_direct.symbols);
        const double harm =
            m_uplink ? 0 : GetHarm(m_route, (1 - share) * GetPlanPower(*turn.access));
        const double worth = rates[turn.user] > 0 ? m_scale.GetWorth(rates) - harm : 0;
        if (worth > bestWorth)
        {
            best = std::move(turn);
            bestWorth = worth;
        }
        return worth;
    }

    const PimController::Parts& m_parts;
    const Schedule& m_direct;
    const RelayScale& m_scale;
    const RelayRoute& m_route;
    bool m_uplink;
    const RelayHop& m_backhaul;
    const RelayHop& m_access;
};

/**
 * Lowers the most that a relay may send in the downlink, to where its user gains most over what the
 * users of its own and of other cells lose.
 * @param frameWorth of the controller's plan, which the access's slot takes the place of
 */
void
SpareNeighbors(RelayRoute& route, const RelayScale& scale, double frameWorth, double symbols)
{
    RelayLink& link = route.link;
    RelayHop& access = link.hops[1];
    const double firstRate = link.hops[0].GetRate(link.hops[0].maxPowerW, symbols / 2);
    double powerW = access.maxPowerW;
    double best = -INFINITY;
    for (int step = 0; step < SPARING_STEPS; ++step, powerW /= SPARING_FACTOR)
    {
        const double secondRate = access.GetRate(powerW, symbols / 2);
        const double share = link.Balance(firstRate, secondRate, symbols);
        const double gain =
            scale.GetWorth(route.user, link.Combine(share, firstRate, secondRate, symbols)) -
            (1 - share) * frameWorth - GetHarm(route, (1 - share) * route.antennaGain * powerW);
        if (secondRate > 0 && gain >= best)
        {
            best = gain;
            access.maxPowerW = powerW;
        }
    }
}

} // namespace

RelayPlanner::RelayPlanner(const PimController::Parts& parts, double negligibleShare)
    : m_parts(parts),
      m_negligibleShare(negligibleShare)
{
}

std::vector<double>
RelayPlanner::GetDirectRates(bool uplink, double symbols) const
{
    const std::vector<PimMatrix>& gains = m_parts.estimator.GetGains();
    const Demand demand = m_parts.state.MakeDemand(uplink, gains.size(), true);
    std::vector<double> rates(demand.GetUserCount());
    for (uint32_t user = 0; user < rates.size(); ++user)
    {
        if ((*demand.flows)[user]->HasData())
        {
            rates[user] = demand.GetRankAlone(user, demand.GetSnrs(gains, user), symbols).rate;
        }
    }
    return rates;
}

Time
RelayPlanner::ChooseUplink(const std::array<std::vector<RelayRoute>, 2>& routes,
                           Time available,
                           double maxUplinkShare) const
{
    const ControlSetup& setup = m_parts.setup;
    const double symbols = setup.GetSymbols(available);
    std::array<double, 2> directSymbols{}; // What the slowest queue needs, in each direction.
    std::array<double, 2> relayedSymbols{};
    for (const bool uplink : {false, true})
    {
        const std::vector<double> direct = GetDirectRates(uplink, symbols);
        std::vector<double> best = direct;
        for (const RelayRoute& route : routes[uplink])
        {
            best[route.user] = std::max(best[route.user], route.link.GetPeakRate(symbols));
        }
        for (size_t user = 0; user < best.size(); ++user)
        {
            if (best[user] > 0)
            {
                double& most = (best[user] > direct[user] ? relayedSymbols : directSymbols)[uplink];
                most = std::max(most, setup.flows[uplink][user]->GetBacklog().bits / best[user]);
            }
        }
    }
    const double needed = directSymbols[1] + relayedSymbols[1];
    if (needed == 0 || relayedSymbols[0] + relayedSymbols[1] == 0)
    {
        return Time(0);
    }
    const double share = (SHORT_BLOCK_HEADROOM * needed + 2 * LEAST_SLOT_SYMBOLS) / symbols;
    return directSymbols[0] + relayedSymbols[0] == 0
               ? available
               : TimeStep(available.GetDouble() * std::min(share, maxUplinkShare));
}

std::optional<RelayTurn>
RelayPlanner::Plan(bool uplink, std::vector<RelayRoute> routes) const
{
    const Schedule& direct = m_parts.planner.GetSchedule(uplink);
    if (!direct.plan)
    {
        return std::nullopt;
    }
    const RelayScale scale(m_parts, direct);
    const std::vector<double> aloneRates = GetDirectRates(uplink, direct.symbols);
    std::vector<double> plannedRates(aloneRates.size());
    scale.AddRates(direct.plan, 1, plannedRates);
    const double directWorth = scale.GetWorth(plannedRates);
    // A downlink that empties its queue either way may yet need less power over the relay.
    const auto isOfUse = [&](const RelayRoute& route, double rate) {
        return rate > aloneRates[route.user] ||
               (!uplink && rate >= route.link.wantedBits / direct.symbols);
    };

    std::vector<std::pair<double, const RelayRoute*>> gains;
    for (RelayRoute& route : routes)
    {
        if (!uplink && !route.neighborsPerW->empty())
        {
            SpareNeighbors(route, scale, directWorth, direct.symbols);
        }
        const double rate = route.link.GetPeakRate(direct.symbols);
        if (!isOfUse(route, rate))
        {
            route.link.hops[0].flow->RelaxMargin();
            route.link.hops[1].flow->RelaxMargin();
        }
        else if (scale.Counts(route.user))
        {
            gains.emplace_back(scale.GetWorth(route.user, rate) -
                                   scale.GetWorth(route.user, plannedRates[route.user]),
                               &route);
        }
    }
    std::stable_sort(gains.begin(), gains.end(), [](const auto& a, const auto& b) {
        return a.first > b.first;
    });
    // A user in the controller's plan gains less than one outside it, but need displace nobody.
    std::array<bool, 2> hasTried{};
    std::optional<RelayTurn> best;
    double bestWorth = 0;
    for (const auto& [gain, route] : gains)
    {
        bool& isKindTried = hasTried[plannedRates[route->user] > 0];
        if (isKindTried)
        {
            continue;
        }
        const RelaySplit split = SplitHops(route->link, direct.symbols);
        // An uplink whose queue is short has been given just the time that the relay needs.
        if (!isOfUse(*route, split.rate) && split.rate < route->link.wantedBits / direct.symbols)
        {
            continue;
        }
        isKindTried = true;
        TurnSearch search(m_parts, direct, scale, *route);
        search.TryAlone(split);
        const bool savesPower = !uplink && search.bestWorth * SAME_WORTH >= directWorth &&
                                split.GetMeanPowerW() < GetPlanPower(*direct.plan);
        const auto& candidates = direct.demand.candidates;
        if (gain > 0 && candidates.size() > (Find(candidates, route->user) ? 1 : 0))
        {
            search.TryShared(m_negligibleShare);
        }
        const bool isBetter = (search.bestWorth > SAME_WORTH * directWorth || savesPower) &&
                              search.bestWorth > bestWorth;
        NS_LOG_INFO("Cell " << m_parts.setup.baseStationId << ": user " << route->user
                            << (isBetter ? " could take" : " skips") << " relay " << route->relay
                            << " in the " << (uplink ? "uplink" : "downlink")
                            << ". Alone it would have " << split.rate << " bit/s/Hz for "
                            << split.GetMeanPowerW() << " W, or " << aloneRates[route->user]
                            << " directly. The frame is worth " << search.bestWorth << " against "
                            << directWorth);
        if (isBetter)
        {
            best = std::move(search.best);
            bestWorth = search.bestWorth;
        }
    }
    return best;
}

} // namespace pim

} // namespace ns3

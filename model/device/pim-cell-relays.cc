// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-cell-relays.h"

#include "pim-mac.h"
#include "pim-phy.h"

#include "ns3/pim-attributes.h"
#include "ns3/pim-controller-parts.h"
#include "ns3/pim-error.h"
#include "ns3/pim-hop-condition.h"
#include "ns3/pim-true-channel.h"
#include "ns3/pointer.h"
#include "ns3/string.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ns3
{

namespace pim
{

namespace
{

/** With equal halves of the time, either hop can then have all of a shared budget. */
constexpr double PEAK_TO_MEAN_POWER = 2;

TrueChannel&
FindTrueChannel(const PimMac& mac)
{
    return DynamicCast<PimChannel>(mac.GetBaseStation()->GetPhy()->GetChannel())
        ->GetLossModel()
        ->GetTrueChannel();
}

} // namespace

CellRelays::Hops::Hops(const MacFlow& direct, PimRelay& relay)
    : first(direct, relay, nullptr),
      second(direct, relay, &first)
{
}

CellRelays::CellRelays(PimMac& mac)
    : m_mac(mac),
      m_trueChannel(FindTrueChannel(mac))
{
}

void
CellRelays::CheckCell(const PimMac& mac)
{
    const CellSetup& cell = *mac.GetCell();
    const auto refuse = [&cell](const auto&... what) {
        throw PimError("The cell of node ",
                       cell.baseStation->GetId(),
                       " has a relay, which cannot be combined with ",
                       what...);
    };
    if (cell.userAntennas > 1 || !cell.userArrays.empty())
    {
        refuse("arrays at the users. Give each user one antenna.");
    }
    const PimController& controller = *mac.GetController();
    PointerValue scheduler;
    controller.GetAttribute("Scheduler", scheduler);
    if (const std::string objective = ReadAttribute<StringValue>(controller, "Objective");
        objective != "SumRate")
    {
        refuse("the Objective ",
               objective,
               ". Use SumRate; with a limited load, it spends the least power that carries it.");
    }
    if (const std::string name = scheduler.GetObject()->GetInstanceTypeId().GetName();
        name != "ns3::PimProportionalFairScheduler")
    {
        refuse("the scheduler ", name, ". Use proportional fair, whose weights choose the routes.");
    }
    const std::string minRates = ReadAttribute<StringValue>(controller, "MinRates");
    if (minRates.empty() ? GetNumber(controller, "MinRate") > 0
                         : minRates.find_first_not_of("0,") != std::string::npos)
    {
        refuse("minimum rates. Leave them out, or offer each user its rate as a load.");
    }
}

void
CellRelays::Add(Ptr<PimRelay> relay)
{
    m_sites.push_back({relay});
    m_usersRevision.reset();
}

std::vector<Ptr<PimRelay>>
CellRelays::GetRelays() const
{
    std::vector<Ptr<PimRelay>> relays;
    for (const Site& site : m_sites)
    {
        relays.push_back(site.relay);
    }
    return relays;
}

void
CellRelays::RemoveUser(uint32_t number)
{
    for (Site& site : m_sites)
    {
        site.hops.erase({number, false});
        site.hops.erase({number, true});
    }
}

int64_t
CellRelays::AssignStreams(int64_t stream)
{
    m_estimationErrors->SetStream(stream);
    return 1;
}

CellRelays::Hops&
CellRelays::GetHops(Site& site, uint32_t user, bool uplink)
{
    const ControlSetup& setup = m_mac.GetController()->GetParts().setup;
    const auto& direct = static_cast<const MacFlow&>(*setup.flows[uplink][user]);
    return site.hops.try_emplace({setup.userNumbers[user], uplink}, direct, *site.relay)
        .first->second;
}

void
CellRelays::Connect(Site& site)
{
    const Ptr<Node> node = site.relay->GetDevice()->GetNode();
    CellSetup cell = *m_mac.GetCell();
    cell.mirrors.clear();
    *site.backhaul = *site.access = cell;
    site.backhaul->users.Add(node);
    site.access->baseStation = node;
    site.access->array = nullptr;

    const PimController& controller = *m_mac.GetController();
    const ChannelEstimator::Settings knowledge{
        ReadAttribute<StringValue>(controller, "ChannelKnowledge") == "Estimated",
        ReadAttribute<TimeValue>(controller, "EstimationDelay"),
        ReadAttribute<TimeValue>(controller, "PilotDuration"),
        GetNumber(controller, "PilotBoostDb")};
    std::vector<Flow*> pilots; // The relay hears those that the users send to the base station.
    for (uint32_t user = 0; user < cell.users.GetN(); ++user)
    {
        pilots.push_back(&GetHops(site, user, true).first);
    }
    site.accessEstimator.emplace(site.access,
                                 site.access->GetPaths(m_trueChannel),
                                 pilots,
                                 knowledge,
                                 m_estimationErrors);
    cell.users = NodeContainer(node);
    site.backhaulEstimator.emplace(std::make_shared<CellSetup>(cell),
                                   cell.GetPaths(m_trueChannel),
                                   std::vector<Flow*>{&GetHops(site, 0, true).second},
                                   knowledge,
                                   m_estimationErrors);
}

void
CellRelays::WeighNeighbors(Site& site)
{
    const Ptr<SpectrumChannel> channel = m_mac.GetBaseStation()->GetPhy()->GetChannel();
    if (std::exchange(m_devicesSeen, channel->GetNDevices()) != channel->GetNDevices())
    {
        m_allUsers.clear();
        for (size_t i = 0; i < m_devicesSeen; ++i)
        {
            const auto device = DynamicCast<PimNetDevice>(channel->GetDevice(i));
            if (device && device->GetHub() && !device->GetPhy()->isBaseStation)
            {
                m_allUsers.push_back(device);
            }
        }
    }
    site.neighborsPerW.clear();
    const std::vector<double>& band = site.access->frequenciesHz;
    for (const Ptr<PimNetDevice>& user : m_allUsers)
    {
        const PimPhy& phy = *user->GetPhy();
        if (phy.cell && phy.cell != m_mac.GetCell() && phy.cell->frequenciesHz == band &&
            user->GetHub()->GetQueuedPackets(user->GetUserIndex()) > 0 && phy.noiseW > 0)
        {
            const Endpoint relay = site.access->GetBaseStationEndpoint();
            const std::optional<double> gain =
                m_trueChannel.GetMeanGain(relay, phy.GetEndpoint(), {}, band);
            site.neighborsPerW.push_back(gain.value_or(0) / std::max(phy.noiseW, phy.usualFloorW));
        }
    }
}

void
CellRelays::BeginFrame()
{
    CheckCell(m_mac);
    if (!m_mac.GetController()->GetParts().channelUseCallbacks.empty())
    {
        throw PimError("An export would lack the hops and the turns of its cell's relay. Export a "
                       "run without one.");
    }
    const uint64_t revision = m_mac.GetCell()->usersRevision;
    const bool hasNewUsers = std::exchange(m_usersRevision, revision) != revision;
    const MirrorStates states = m_trueChannel.GetMirrorStates();
    for (Site& site : m_sites)
    {
        if (hasNewUsers)
        {
            Connect(site);
        }
        site.settings = site.relay->Update();
        // Only its pilots are sent with this. A relay without a budget sends them as a user does.
        const double userW = GetHops(site, 0, true).first.GetTxPowerW();
        site.relay->GetDevice()->GetPhy()->maxTxPowerW =
            site.settings.antennaGain *
            (site.settings.sharesPower ? userW : site.settings.txPowerW);
        site.backhaulEstimator->Observe(states);
        site.accessEstimator->Observe(states);
    }
}

RelayRoute
CellRelays::MakeRoute(uint32_t relay, uint32_t user, bool uplink)
{
    Site& site = m_sites[relay];
    auto& [first, second] = GetHops(site, user, uplink);
    const PimRelay::Settings& settings = site.settings;
    RelayRoute route{relay, user, {}, settings.antennaGain};
    route.backhaulGains = &site.backhaulEstimator->GetGains();
    route.accessGains = &site.accessEstimator->GetGains();
    route.neighborsPerW = &site.neighborsPerW;

    RelayLink& link = route.link;
    const double senderW = first.GetTxPowerW();
    link.meanPowerW = settings.sharesPower ? senderW : INFINITY;
    link.firstShare = settings.firstHopShare;
    link.wantedBits =
        m_mac.GetController()->GetParts().setup.flows[uplink][user]->GetBacklog().bits;
    link.heldBits = first.HasData() ? 8.0 * first.GetHeldBytes() : link.wantedBits;
    for (const bool isSecond : {false, true})
    {
        RelayFlow& flow = isSecond ? second : first;
        const bool isBackhaul = isSecond == uplink;
        const ChannelEstimator& estimator =
            *(isBackhaul ? site.backhaulEstimator : site.accessEstimator);
        const uint32_t row = isBackhaul ? 0 : user;
        RelayHop& hop = link.hops[isSecond];
        hop.flow = &flow;
        hop.maxPowerW = settings.sharesPower ? PEAK_TO_MEAN_POWER * senderW
                        : isSecond           ? settings.txPowerW
                                             : senderW;
        hop.snrsPerW = GetRowPowers(estimator.GetGains(), row);
        const double gain =
            estimator.GetUsefulShare(uplink, row) * (isSecond ? settings.antennaGain : 1);
        for (size_t subband = 0; subband < hop.snrsPerW.size(); ++subband)
        {
            hop.snrsPerW[subband] *= gain / (flow.GetNoiseW() + flow.externalW[subband]);
        }
    }
    return route;
}

std::vector<RelayRoute>
CellRelays::ListRoutes(bool uplink)
{
    const std::vector<Flow*>& flows = m_mac.GetController()->GetParts().setup.flows[uplink];
    std::vector<RelayRoute> routes;
    for (uint32_t relay = 0; relay < m_sites.size(); ++relay)
    {
        for (uint32_t user = 0; user < flows.size(); ++user)
        {
            if (flows[user]->HasData() && m_sites[relay].relay->GetDevice()->IsLinkUp())
            {
                routes.push_back(MakeRoute(relay, user, uplink));
            }
        }
    }
    return routes;
}

RelayPlanner
CellRelays::MakePlanner() const
{
    return {m_mac.GetController()->GetParts(), m_trueChannel.GetNegligibleShare()};
}

Time
CellRelays::DivideFrame(Time available, double maxUplinkShare, Time fixedUplink)
{
    const MirrorStates states = m_trueChannel.GetMirrorStates();
    for (Site& site : m_sites)
    {
        site.backhaulEstimator->EstimateGains(states, {});
        site.accessEstimator->EstimateGains(states, {});
        WeighNeighbors(site);
    }
    if (fixedUplink.IsStrictlyPositive() || !m_mac.GetController()->GetParts().setup.HasData(true))
    {
        return fixedUplink;
    }
    return MakePlanner().ChooseUplink({ListRoutes(false), ListRoutes(true)},
                                      available,
                                      maxUplinkShare);
}

bool
CellRelays::PlanTurn(bool uplink, Time duration)
{
    m_turn = duration.IsStrictlyPositive() ? MakePlanner().Plan(uplink, ListRoutes(uplink))
                                           : std::nullopt;
    if (m_turn)
    {
        const Time first = TimeStep(std::llround(m_turn->firstShare * duration.GetDouble()));
        m_durations = {first, duration - first};
        m_uplink = uplink;
        m_takenSlots = 0;
    }
    return m_turn.has_value();
}

std::optional<Slot>
CellRelays::TakeSlot()
{
    if (m_takenSlots == m_durations.size())
    {
        m_turn.reset();
        return std::nullopt;
    }
    const bool isSecond = m_takenSlots == 1;
    Slot slot{m_durations[m_takenSlots++], {}};
    Site& site = m_sites[m_turn->relay];
    Hops& hops = GetHops(site, m_turn->user, m_uplink);
    RelayFlow* hop = isSecond ? &hops.second : &hops.first;
    // The channel finds the row of a stream's gains by this index.
    uint32_t& row = site.relay->GetDevice()->GetPhy()->user;
    if (isSecond == m_uplink)
    {
        row = site.access->users.GetN();
        slot.bursts = {{m_turn->backhaul, site.backhaul, hop, m_turn->user}};
    }
    else
    {
        row = m_turn->user;
        slot.bursts = {{hop->HasData() ? m_turn->access : nullptr, site.access, hop, m_turn->user},
                       {m_turn->beside}};
    }
    const auto isEmpty = [&slot](const Burst& burst) {
        return !burst.plan || slot.duration.IsZero();
    };
    slot.bursts.erase(std::remove_if(slot.bursts.begin(), slot.bursts.end(), isEmpty),
                      slot.bursts.end());
    return slot;
}

bool
CellRelays::Amend(StreamReport& report, const TransportBlock& block)
{
    if (!m_turn)
    {
        return true;
    }
    auto& [first, second] = GetHops(m_sites[m_turn->relay], m_turn->user, m_uplink);
    if (block.flow == &first)
    {
        first.externalW = report.externalW;
        return false;
    }
    const ReachMonitor& reach = m_mac.GetController()->GetParts().reach;
    const bool sendsBeside = m_turn->beside && m_takenSlots == m_durations.size();
    for (size_t subband = 0; sendsBeside && subband < report.externalW.size(); ++subband)
    {
        // The relay's signal hides that of other cells from the users beside it.
        double& externalW = report.externalW[subband];
        externalW = block.flow == &second
                        ? std::max(externalW - m_turn->leakages[subband] * block.noiseW, 0.0)
                        : reach.GetExternalW(false, report.user, subband);
    }
    if (block.flow == &second)
    {
        second.externalW = report.externalW;
    }
    return true;
}

} // namespace pim

} // namespace ns3

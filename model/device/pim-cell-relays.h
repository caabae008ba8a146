// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_CELL_RELAYS_H
#define PIM_CELL_RELAYS_H

#include "pim-relay-flow.h"

#include "ns3/pim-channel-estimator.h"
#include "ns3/pim-relay-planner.h"

#include <deque>
#include <map>

namespace ns3
{

namespace pim
{

/** The streams of one plan, as the MAC is to put them on the air. */
struct Burst
{
    std::shared_ptr<const StreamPlan> plan;
    /** The endpoints between which they run. Null is the base station and its users. */
    std::shared_ptr<const CellSetup> cell{};
    RelayFlow* hop{nullptr}; //!< Takes the place of the flow of one user.
    uint32_t user{0};
};

/** The time of one hop of a relay. */
struct Slot
{
    Time duration;
    std::vector<Burst> bursts;
};

/**
 * The relays of one cell. It estimates their hops, asks the RelayPlanner in each frame whether one
 * of them should take a turn, and gives the MAC the slots of that turn.
 */
class CellRelays
{
  public:
    /** @param mac owns this object */
    explicit CellRelays(PimMac& mac);

    /** Throws if a cell is set to something that a relay cannot follow. */
    static void CheckCell(const PimMac& mac);

    void Add(Ptr<PimRelay> relay);

    std::vector<Ptr<PimRelay>> GetRelays() const;

    /** The user with this index at the hub leaves the cell, and the relays forget its bytes. */
    void RemoveUser(uint32_t number);

    int64_t AssignStreams(int64_t stream);

    // The steps of a frame, in their order.

    /** Takes on new users and settings, and notes the channels of this instant. */
    void BeginFrame();

    /**
     * Estimates the relays' hops, when the controller has estimated the direct ones.
     * @return what PimController::PlanFrame is to get as its fixedUplink
     */
    Time DivideFrame(Time available, double maxUplinkShare, Time fixedUplink);

    /** @return whether a relay takes a turn in place of the controller's plan for a direction */
    bool PlanTurn(bool uplink, Time duration);

    /** @return the slot of that turn that begins now; none if the turn is over */
    std::optional<Slot> TakeSlot();

    /**
     * Takes the cell's own signals out of a block's external interference.
     * @return whether the report is for the controller, which knows nothing of first hops
     */
    bool Amend(StreamReport& report, const TransportBlock& block);

  private:
    /** Both hops of one direction of a user. */
    struct Hops
    {
        Hops(const MacFlow& direct, PimRelay& relay);

        RelayFlow first;
        RelayFlow second;
    };

    struct Site
    {
        Ptr<PimRelay> relay;
        PimRelay::Settings settings{};
        std::map<std::pair<uint32_t, bool>, Hops> hops{}; //!< By the hub's index and the direction.
        /** The base station with its users and, last, the relay. */
        std::shared_ptr<CellSetup> backhaul{std::make_shared<CellSetup>()};
        /** The relay as the base station of the same users. */
        std::shared_ptr<CellSetup> access{std::make_shared<CellSetup>()};
        std::optional<ChannelEstimator> backhaulEstimator{};
        std::optional<ChannelEstimator> accessEstimator{};
        std::vector<double> neighborsPerW{}; //!< As in RelayRoute.
    };

    /** Makes a relay's cells and estimators for the users that the cell has now. */
    void Connect(Site& site);

    /** Finds how strongly a relay would disturb the users of other cells that wait for data. */
    void WeighNeighbors(Site& site);

    /** @param user its index in the cell */
    Hops& GetHops(Site& site, uint32_t user, bool uplink);

    RelayRoute MakeRoute(uint32_t relay, uint32_t user, bool uplink);

    /** @return the route over each relay with power of each user with data */
    std::vector<RelayRoute> ListRoutes(bool uplink);

    RelayPlanner MakePlanner() const;

    PimMac& m_mac;
    TrueChannel& m_trueChannel;
    std::deque<Site> m_sites;
    std::vector<Ptr<PimNetDevice>> m_allUsers; //!< Of every cell on the channel.
    size_t m_devicesSeen{0};                   //!< The channel's, when those were listed.
    std::optional<uint64_t> m_usersRevision;   //!< That the sites are connected for.
    Ptr<NormalRandomVariable> m_estimationErrors{CreateObject<NormalRandomVariable>()};
    std::optional<RelayTurn> m_turn; //!< That is under way.
    bool m_uplink{false};
    std::array<Time, 2> m_durations; //!< Of its slots.
    size_t m_takenSlots{0};
};

} // namespace pim

} // namespace ns3

#endif // PIM_CELL_RELAYS_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_RELAY_PLANNER_H
#define PIM_RELAY_PLANNER_H

#include "pim-controller.h"
#include "pim-planner.h"
#include "pim-relay-split.h"

#include <optional>

namespace ns3
{

namespace pim
{

/**
 * One direction of one user over one relay, as the base station believes it to be. The hop between
 * the relay and the base station is the backhaul, and that between it and the user the access.
 */
struct RelayRoute
{
    uint32_t relay{0};
    uint32_t user{0};
    RelayLink link;
    double antennaGain{1}; //!< The relay's. The gains below are those of an isotropic antenna.
    const std::vector<PimMatrix>* backhaulGains{nullptr}; //!< 1×M in each subband.
    const std::vector<PimMatrix>* accessGains{nullptr};   //!< K×1 in each subband.

    /**
     * For each user of another cell that waits for data: the mean gain from the relay to it, over
     * the noise and interference that it usually has.
     */
    const std::vector<double>* neighborsPerW{nullptr};
};

/** One direction of a frame in which a relay serves a user. It has a slot for each hop. */
struct RelayTurn
{
    uint32_t relay{0};
    uint32_t user{0};
    double firstShare{0}; //!< Of the time, for the hop to the relay.

    /** The base station's streams in the backhaul's slot. The user's is in fact the relay's. */
    std::shared_ptr<const StreamPlan> backhaul{};
    std::shared_ptr<const StreamPlan> access{};
    /** What the base station sends to other users in the access's slot; null if nothing. */
    std::shared_ptr<const StreamPlan> beside{};
    std::vector<double> leakages{}; //!< Of that to the user, over its noise, in each subband.
};

/**
 * Decides whether a frame is better spent on a turn of a relay than on the controller's plan.
 *
 * Both are judged by the weighted sum rate of proportional fair. So a user takes the relay only
 * where that beats its direct link by more than the other users lose. Those go on being served
 * beside the backhaul, and in the downlink beside the access too, if that is worth more. What
 * the relay's signal costs the users of other cells counts against a turn.
 */
class RelayPlanner
{
  public:
    /**
     * @param parts outlive this object
     * @param negligibleShare the error of the true channel's powers between two senders' signals
     */
    RelayPlanner(const PimController::Parts& parts, double negligibleShare);

    /**
     * Comes before the controller's plan, which knows only what the direct links need.
     * @param routes of the users with data: the downlink's, then the uplink's
     * @return the airtime that the uplink needs; zero if no relay bears on it
     */
    Time ChooseUplink(const std::array<std::vector<RelayRoute>, 2>& routes,
                      Time available,
                      double maxUplinkShare) const;

    /** @return a turn that is better than the controller's plan for a direction, if there is any */
    std::optional<RelayTurn> Plan(bool uplink, std::vector<RelayRoute> routes) const;

  private:
    /** @return the rate that each user with data would have alone on its direct link */
    std::vector<double> GetDirectRates(bool uplink, double symbols) const;

    const PimController::Parts& m_parts;
    double m_negligibleShare;
};

} // namespace pim

} // namespace ns3

#endif // PIM_RELAY_PLANNER_H

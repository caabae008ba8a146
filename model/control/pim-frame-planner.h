// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_FRAME_PLANNER_H
#define PIM_FRAME_PLANNER_H

#include "pim-mirror-turns.h"

namespace ns3
{

namespace pim
{

/** Gives a schedule its plan, in watts and with the users' side. */
void PlanStreams(Schedule& schedule,
                 const std::vector<PimMatrix>& gains,
                 PimPrecoder precoder,
                 const std::vector<uint32_t>& untuned);

/**
 * Plans a frame for the mirror as it stands. It divides the airtime between the directions, asks
 * the schedulers for users, and gives their streams precoders, combiners and powers.
 */
class FramePlanner
{
  public:
    /** The arguments outlive this object. */
    FramePlanner(const ControlSetup& setup, SchedulerState& state, MirrorTurns& turns);

    /**
     * @param gains this frame's estimate
     * @param maxUplinkShare of the available time, while both directions can use it
     * @param fixedUplink if not zero, the uplink has this last part of the frame instead
     * @param untuned the users to leave out first if the minimum rates cannot all be met
     */
    FramePlan Plan(const std::vector<PimMatrix>& gains,
                   Time available,
                   double maxUplinkShare,
                   Time fixedUplink,
                   const std::vector<uint32_t>& untuned);

    /** Forgets the earlier frames' plans, which were for other users. */
    void ForgetPlans();

    /** Plans the same uplink streams again if the gains have changed. */
    void RefreshUplink(const std::vector<PimMatrix>& gains);

    /** @return how a direction of this frame was planned; without a plan if it was not */
    const Schedule& GetSchedule(bool uplink) const;

    /** @return whether this frame's downlink plan differs from the last one */
    bool IsDownlinkNew() const;

  private:
    /** Begins a direction's schedule with its demand and its eigenmodes. */
    void Open(bool uplink, const std::vector<PimMatrix>& gains);

    /**
     * @return the most of these symbols that the uplink may take: the usual share, unless one
     * direction is out of reach or had better wait for its turn of the mirror
     */
    double GetUplinkShare(const std::vector<PimMatrix>& gains,
                          double symbols,
                          double usualShare) const;

    /** Lowers each user's power to what empties its queue in these symbols, with some headroom. */
    void ControlUplinkPowers(const std::vector<PimMatrix>& gains, double symbols);

    /** Schedules the uplink's users for these symbols, and plans their streams. */
    void PlanUplink(const std::vector<PimMatrix>& gains, double symbols);

    /** @return the airtime that would empty the queues of the uplink's users */
    Time GetUplinkNeed(Time available) const;

    /** Fills in a direction's candidates and its scheduled set. */
    void Grant(Schedule& schedule, const std::vector<PimMatrix>& gains, double symbols);

    /** @return whether the last downlink plan answers this frame's problem too */
    bool DoesLastDownlinkHold() const;

    const ControlSetup& m_setup;
    SchedulerState& m_state;
    MirrorTurns& m_turns;
    Schedule m_downlink;
    Schedule m_uplink;
    Schedule m_lastDownlink; //!< The latest of the earlier frames that had one.
};

} // namespace pim

} // namespace ns3

#endif // PIM_FRAME_PLANNER_H

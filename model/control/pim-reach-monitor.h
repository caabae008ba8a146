// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_REACH_MONITOR_H
#define PIM_REACH_MONITOR_H

#include "pim-control-setup.h"
#include "pim-interference-estimate.h"
#include "pim-planner.h"

#include <optional>

namespace ns3
{

namespace pim
{

/**
 * Tells a flow that is out of reach from one that only waits for its turn of the mirror. It keeps
 * the external interference that may be the cause, backs off from tuning for a user in vain, and
 * discards the packets that cannot be delivered.
 */
class ReachMonitor
{
  public:
    explicit ReachMonitor(const ControlSetup& setup);

    void ChangeUsers(const UserChange& change);

    /** Forgets who failed, since the phases will be chosen in another way. */
    void ForgetFailures();

    /** Ends a tuning interval that lasted this long. */
    void CloseInterval(Time elapsed);

    /** Notes whether a turn of the mirror may yet bring a flow within reach. */
    void SetAwaitsMirror(bool uplink, uint32_t user, bool awaits);

    /** Notes that the mirror was tuned for a user in this interval. */
    void NoteTunedFor(uint32_t user);

    bool IsTunedFor(uint32_t user) const;

    /** @return whether the mirror stands for others, and could be turned to this flow's user */
    bool AwaitsMirror(bool uplink, uint32_t user) const;

    /** @return whether tuning for the user has lately been in vain, and is not yet to be retried */
    bool IsBackingOff(uint32_t user) const;

    /** @return the interference from outside the cell that the flow's receiver last reported */
    double GetExternalW(bool uplink, uint32_t user, size_t subband) const;

    /** @return what makes that interference white, as ModeFinder takes it */
    const Gains& GetWhiteners(bool uplink, uint32_t user) const;

    /** A flow without data is no longer out of reach. */
    void BeginFrame();

    /** @return whether the flow is out of reach in this frame */
    bool NoteAllocation(bool uplink, const Allocation& allocation);

    void NoteReport(const StreamReport& report);

    /** Discards the packets of the flows that have been out of reach for too long. */
    void EndFrame();

    /** Names the users that had data for a tuning interval or more, and never got any through. */
    void WarnOfStarvedUsers() const;

  private:
    /** What a receiver last measured of other cells and stock signals. */
    struct Interference
    {
        InterferenceEstimate estimate;
        Time heldUntil; //!< Even if it keeps a flow out of reach.
    };

    struct FlowState
    {
        bool awaitsMirror{false};
        bool failsNow{false};
        std::optional<Time> failingSince;
        Time nextFlush;
        Time waited; //!< With data, until the first was delivered.
        bool wasServed{false};
    };

    struct UserState
    {
        std::array<FlowState, 2> flows; //!< The downlink, then the uplink.
        Interference interference;
        std::optional<Time> tunedInVainSince;
        Time timeInVain; //!< Of the intervals since then in which the mirror was tuned for it.
        Time patience;   //!< For so long, failures bring no back-off.
        Time backOffUntil;

        /** Since the last tuning. */
        struct
        {
            bool tunedFor{false};
            bool failed{false};
            bool delivered{false};
        } interval;
    };

    const ControlSetup& m_setup;
    std::vector<UserState> m_users;
    Interference m_uplinkInterference;
};

} // namespace pim

} // namespace ns3

#endif // PIM_REACH_MONITOR_H

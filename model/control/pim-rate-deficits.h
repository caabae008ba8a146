// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_RATE_DEFICITS_H
#define PIM_RATE_DEFICITS_H

#include "pim-control-setup.h"
#include "pim-planner.h"

namespace ns3
{

namespace pim
{

/** The users' minimum downlink rates, and how far each user has fallen behind its own. */
class RateDeficits
{
  public:
    explicit RateDeficits(const ControlSetup& setup);

    /** One who arrives has no minimum until SetMinRates, and no deficit. */
    void ChangeUsers(const UserChange& change);

    /**
     * A user whose minimum changes starts without a deficit. Nothing changes if this throws.
     * @param minRates for each user, in bit/s/Hz
     */
    void SetMinRates(const std::vector<double>& minRates);

    /** @return a user's minimum as log2(1 + SINR), which includes the rate model's gap */
    double GetMinRate(uint32_t user) const;

    /** @return the same in bit/s/Hz, as it was set */
    double GetGivenRate(uint32_t user) const;

    /** @return PimCandidate::shortfall */
    double GetShortfall(uint32_t user) const;

    /**
     * Counts the predicted rate of a downlink, until a report brings the measured one.
     * @return whether the user is in outage
     */
    bool NoteAllocation(const Allocation& allocation, const StreamPlan& plan, bool isOutOfReach);

    void NoteReport(const StreamReport& report);

  private:
    /** In windows. */
    struct Deficit
    {
        double withSafetyFactor{0};
        double bare{0};
    };

    struct UserState
    {
        double givenRate{0}; //!< In bit/s/Hz.
        double minRate{0};
        Deficit deficit;
        Deficit deficitBefore; //!< This frame.
        double usableRate{0};  //!< The most that the queue can use in this frame.
        uint64_t framesBehind{0};
    };

    /** @return what several streams count for, in the terms of a minimum that is one stream's */
    double Credit(uint32_t user, const std::vector<double>& sinrs, size_t streams) const;

    /** Sets a user's deficit for a frame in which it has this rate. */
    void Update(UserState& user, double rate) const;

    const ControlSetup& m_setup;
    double m_windowFrames;
    std::vector<UserState> m_users;
};

} // namespace pim

} // namespace ns3

#endif // PIM_RATE_DEFICITS_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SERVICE_LEADS_H
#define PIM_SERVICE_LEADS_H

#include "pim-control-setup.h"
#include "pim-planner.h"

#include "ns3/pim-warning.h"

#include <optional>

namespace ns3
{

namespace pim
{

/**
 * Throws unless a cell can have its objective.
 * @param minRates of all installed users, or one for all; none to leave them unchecked
 */
void CheckObjective(const ControlSetup& setup,
                    const PimScheduler& scheduler,
                    const std::vector<double>& minRates);

/**
 * Carries an objective other than the sum rate from frame to frame. It counts how far each user's
 * delivered bits are ahead of its due: of the other users under max-min, and of the clock under
 * least power. Whatever one frame cannot give, through turns of the mirror, MCS steps or lost
 * transport blocks, is thus made up in the next.
 */
class ServiceLeads
{
  public:
    /** How a user with downlink data stands in a frame or an interval. */
    struct Standing
    {
        uint32_t user;
        double weight;
        double minRate;      //!< As it was given.
        double snr;          //!< Of the whole power, with the mirror as it is.
        double aimedSnr;     //!< The same with the mirror turned to it; 0 if that is not known.
        bool awaitsMirror;   //!< The mirror stands for others, and could be turned to this user.
        double waitedFrames; //!< By its oldest packet.
    };

    /** The setup outlives this object. */
    explicit ServiceLeads(const ControlSetup& setup);

    /** One who arrives is neither ahead nor behind. */
    void ChangeUsers(const UserChange& change);

    /** Counts what has fallen due since the last frame began. */
    void BeginFrame();

    /** Gives its goal to a downlink's demand that has its candidates. */
    void SetGoal(Demand& demand, const std::vector<Standing>& standings, bool isForFrame);

    /** Marks the allocations that miss their target, and warns of users who are left waiting. */
    void NotePlan(Schedule& schedule);

    void NoteReport(const StreamReport& report);

  private:
    struct UserState
    {
        double lead{0};
        double leadPerRate{0}; //!< What a frame at 1 bit/s/Hz adds to the lead.
        double minRate{0};
        bool isInReach{false}; //!< It has been, within the averaging window.
        std::optional<Time> reachedAt;
        bool isBacklogged{false}; //!< It was within reach in the last frame, and data was left.
        bool isTargetTooHigh{false};
        double longestWaitFrames{0}; //!< Of a packet, since its queue was last emptied.
        double framesUnserved{0};
        double framesMissed{0};
        double meanBestRate{0}; //!< Over the fading, under max-min.
        double framesInMean{0};
        double fadingFactor{1}; //!< Its best rate now, over that mean.
    };

    /** Replaces a claim's best rate by its mean, which says what a user's bits cost in time. */
    void AverageBestRate(const Standing& standing, Claim& claim, bool isForFrame);

    /** Finds what each user needs if they are served one at a time, for the least power. */
    void SetTargets(Demand& demand, const std::vector<Standing>& standings, bool isForFrame);

    /** Puts the candidates in the order in which they should be served. */
    void RankLeaders(Demand& demand, const std::vector<Standing>& standings, bool isForFrame) const;

    /** @return whether the base station's power is spent on nothing but the weighted rates */
    bool IsOnlyForBits(const Demand& demand) const;

    /** Adds a frame to the sums behind Goal::meanEfficiency, unless it empties the queues. */
    void SumEfficiency(const Schedule& schedule);

    /** @return how many frames a mean needs to span several turns of the mirror */
    double GetMemoryFrames() const;

    /** @return the most frames by which a user can fall behind its given rate */
    double GetMaxLag() const;

    const ControlSetup& m_setup;
    double m_turnFrames; //!< Of a tuning interval.
    std::vector<UserState> m_users;
    Time m_frameStart;

    // Running sums, whose ratio is the share of the time that carries downlink data.
    double m_airFrames;
    double m_allFrames;
    double m_lastAirFrames{0};

    struct
    {
        double frames{0};
        double weightedRate{0};
        double sentW{0};
    } m_busySums;

    double m_meanLead{0}; //!< By the users' shares of the time, so that taking turns leaves it be.
    WarnOnce m_warn;
};

} // namespace pim

} // namespace ns3

#endif // PIM_SERVICE_LEADS_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SCHEDULER_STATE_H
#define PIM_SCHEDULER_STATE_H

#include "pim-flow.h"
#include "pim-plan.h"
#include "pim-planner.h"

#include <array>
#include <memory>
#include <optional>

namespace ns3
{

namespace pim
{

/** What the controller remembers of each flow: what it is due, what it got, and what it reported.
 */
class SchedulerState
{
  public:
    struct Settings
    {
        double bandwidthHz;
        Time frame;
        Time tuningInterval;
        Time averagingWindow;
        Time unreachableTimeout;
    };

    /** The flows are those of each user. A cell may have no uplinks. */
    SchedulerState(const Settings& settings,
                   const std::vector<Flow*>& downlinks,
                   const std::vector<Flow*>& uplinks);

    /** Sets each user's weight and its minimum rate in bit/s/Hz. */
    void SetShares(const std::vector<double>& weights, const std::vector<double>& minRates);

    /** Lets the averages forget one frame's share of the past. @return whether any flow has data */
    bool BeginFrame();

    /**
     * Fills in the candidates of a demand: the flows with data that could carry some if alone.
     * @param gains not yet scaled
     * @param symbols of this frame's block; none for the whole of the next tuning interval
     */
    void AddCandidates(Demand& demand,
                       const std::vector<PimMatrix>& gains,
                       std::optional<double> symbols);

    /** @return the users that have data or had some in the last interval, the least served first */
    std::vector<uint32_t> RankUsersWithData() const;

    /** @return whether tuning for the user has lately been in vain, and is not yet to be retried */
    bool IsBackingOff(uint32_t user) const;

    /** Forgets the aimed rates, and notes whether the mirror will be turned to users at all. */
    void BeginTuning(bool aimsMirror);

    /**
     * Notes the SNRs that a flow would have with the mirror turned to its user.
     * @param isFinal whether the search for its beam is over
     */
    void NoteAimedSnrs(bool uplink, uint32_t user, const std::vector<double>& snrs, bool isFinal);

    /**
     * For a scheduler without trials, which does not know what its grants are worth outside the
     * beam.
     * @param candidates how many users share the mirror
     * @return the user who is owed most, if that is about a whole turn of the mirror
     */
    std::optional<uint32_t> FindOverdue(const std::vector<PimCandidate>& among,
                                        size_t candidates) const;

    /** Notes that such a user has been given its turn among so many candidates. */
    void NoteOwnTurn(uint32_t user, size_t candidates);

    /** Notes that the mirror was tuned for a user in this interval. */
    void NoteTunedFor(uint32_t user);

    /**
     * Notes one direction's plan for this frame.
     * @param[out] outage gets the users that are left without their minimum rate, or have been
     * behind it for a whole window
     * @return how many flows have data
     */
    size_t NotePlan(const Demand& demand,
                    const ScheduledSet& set,
                    const PimPlan& plan,
                    std::vector<uint32_t>& outage);

    /** Notes what the receiver of one block measured. */
    void Report(bool uplink,
                uint32_t user,
                const std::vector<double>& externalW,
                double sinr,
                double deliveredBits);

    /** Drops the packets of the flows that have been out of reach for too long. */
    void EndFrame();

    /** @return the interference from outside the cell that the flow's receiver last reported */
    double GetExternalW(bool uplink, uint32_t user, size_t subband) const;

    /** Ends a tuning interval. */
    PimFeedback CloseInterval();

    /** @return the users that had data for a tuning interval or more, and never got any through */
    std::vector<uint32_t> GetStarvedUsers(bool uplink) const;

  private:
    /** What a receiver last measured of other cells and stock signals. */
    struct Interference
    {
        std::vector<double> powersW;
        Time heldUntil; //!< Even if it keeps a flow out of reach.
    };

    /** How far a user is behind its minimum rate, in windows. */
    struct Deficit
    {
        double withMargin{0}; //!< PimCandidate::shortfall
        double bare{0};
    };

    struct FlowState
    {
        Flow* flow{nullptr};
        double servedRate{0};
        double arrivedBits{0}; //!< Until the last tuning.
        double lastArrivalRate{0};
        double meanArrivalRate{0};
        double blockSymbols{0};
        double neededRate{0}; //!< That would empty the queue in such a block.
        double aimedRate{0};
        double wantedRate{0};     //!< As much of that as its data can use in this frame.
        bool awaitsMirror{false}; //!< A turn of the mirror may yet bring it within reach.
        bool failsNow{false};
        std::optional<Time> failingSince;
        Time nextFlush;
        Time waited; //!< With data, until the first was delivered.
        bool wasServed{false};

        bool ExpectsData() const
        {
            return flow && (flow->HasData() || lastArrivalRate > 0);
        }
    };

    struct UserState
    {
        std::array<FlowState, 2> flows; //!< The downlink, then the uplink.
        double weight{1};
        double minRate{0}; //!< As log2(1 + SINR).
        double averageRate{0};
        Deficit deficit;
        Deficit deficitBefore; //!< This frame.
        double usableRate{0};  //!< The most that the queue can use in this frame.
        uint64_t framesBehind{0};
        Interference interference;

        double intervalsOwed{0}; //!< With the mirror turned to it.
        std::optional<Time> tunedInVainSince;
        Time backOffUntil;

        /** Since the last tuning. */
        struct
        {
            bool tunedFor{false};
            uint32_t failures{0};
            uint32_t blocks{0};
            double sinrSum{0};
            double deliveredBits{0};
        } interval;
    };

    double GetSymbols(Time duration) const;

    /** @return the rate that a flow could use throughout the next interval */
    double GetExpectedRate(const FlowState& state, const Flow::Backlog& backlog) const;

    /** Sets a user's deficit for a frame in which it has this rate. */
    void UpdateDeficit(UserState& user, double rate) const;

    Settings m_settings;
    double m_windowFrames;
    double m_servedWindowFrames;
    std::vector<UserState> m_users;
    Interference m_uplinkInterference;
    Time m_intervalStart;
};

} // namespace pim

} // namespace ns3

#endif // PIM_SCHEDULER_STATE_H

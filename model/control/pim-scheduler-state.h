// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SCHEDULER_STATE_H
#define PIM_SCHEDULER_STATE_H

#include "pim-plan.h"
#include "pim-rate-deficits.h"
#include "pim-reach-monitor.h"
#include "pim-service-leads.h"

#include <optional>

namespace ns3
{

namespace pim
{

class ChannelEstimator;

/** Keeps each flow's average rates, and presents the flows to the schedulers as candidates. */
class SchedulerState
{
  public:
    /** The best that holds for any candidate of a direction. */
    enum class Readiness
    {
        NO_CANDIDATE,
        OUTSIDE_BEAM,
        IN_BEAM,
        FILLS_FRAME //!< In the beam, with data enough.
    };

    /** The arguments outlive this object. */
    SchedulerState(const ControlSetup& setup,
                   const ChannelEstimator& estimator,
                   const ReachMonitor& reach,
                   const RateDeficits& deficits);

    void ChangeUsers(const UserChange& change);

    void SetWeights(const std::vector<double>& weights);

    /** Sets the downlink's scheduler. The uplink gets the built-in one of the same kind. */
    void SetScheduler(Ptr<PimScheduler> scheduler);

    /** @return whether the schedulers take trials */
    bool TakesTrials() const;

    /** Asks the demand's scheduler to grant a frame to some of these candidates. */
    std::vector<PimGrant> Schedule(const Demand& demand,
                                   const std::vector<PimCandidate>& candidates,
                                   const std::vector<PimMatrix>& scaledGains);

    /** Lets the averages forget one frame's share of the past. */
    void BeginFrame();

    /**
     * Reads each flow's power, noise and interference.
     * @param isForFrame whether the gains will be this frame's estimate, with its known inaccuracy
     * @return a demand that has no candidates yet
     */
    Demand MakeDemand(bool uplink, size_t subbands, bool isForFrame) const;

    /**
     * Fills in the candidates of a demand: the flows with data that could carry some if alone.
     * @param gains of the eigenmodes, not yet scaled
     * @param symbols of this frame's transport blocks; none for the whole of the next interval
     */
    void AddCandidates(Demand& demand,
                       const std::vector<PimMatrix>& gains,
                       std::optional<double> symbols);

    /** Looks at the candidates that a demand would have in these symbols, without making them. */
    Readiness GetReadiness(const Demand& demand,
                           const std::vector<PimMatrix>& gains,
                           double symbols) const;

    /** @return what a plan does for each flow of the demand's direction that has data */
    std::vector<Allocation> ListAllocations(const Demand& demand,
                                            const ScheduledSet& set,
                                            const StreamPlan& plan) const;

    /** Lets an objective other than the sum rate learn of a downlink's allocations. */
    void NotePlan(pim::Schedule& schedule);

    /** @return the users that have data or had some in the last interval, the least served first */
    std::vector<uint32_t> RankUsersWithData() const;

    /** Sets the rate that a flow would have with the mirror turned to its user. */
    void SetAimedRate(bool uplink, uint32_t user, double rate);

    /**
     * Sets the factor by which that would raise the power gain of each of the user's streams above
     * the chosen phases'. None says that it is not known.
     */
    void SetAimingGains(uint32_t user, std::vector<double> factors);

    double GetWeight(uint32_t user) const;

    /** @return PimCandidate::servedRate, also of a flow that is no candidate */
    double GetServedRate(bool uplink, uint32_t user) const;

    void NoteReport(const StreamReport& report);

    /** Ends a tuning interval that lasted this long. */
    PimFeedback CloseInterval(Time elapsed);

  private:
    struct FlowState
    {
        Flow* flow{nullptr};
        double servedRate{0};
        double arrivedBits{0}; //!< Until the last tuning.
        double lastArrivalRate{0};
        double meanArrivalRate{0};
        bool hasRunDry{false}; //!< Its queue has been emptied since it was last full.
        double fillRate{0};    //!< At which the queue filled after that; 0 if that is not known.
        Time fullSince;
        double arrivedWhenFull{0}; //!< In bits.
        size_t subbands{1};
        double blockSymbols{0};
        double neededRate{0}; //!< That would empty the queue in a transport block of those symbols.
        double aimedRate{0};  //!< As found at the last tuning.
        double aimedRateNow{0}; //!< The same, on the channel of this frame.
        double aimedSnr{0};     //!< Of the whole power, as found at the last tuning.
        double rateAlone{0};
        bool isNew{
            false}; //!< It has joined the cell with data, and StartAverages is still to come.

        bool ExpectsData() const
        {
            return flow && (flow->HasData() || lastArrivalRate > 0);
        }
    };

    struct UserState
    {
        std::array<FlowState, 2> flows; //!< The downlink, then the uplink.
        double weight{1};
        double averageRate{0};
        std::vector<double> aimingGains;

        /** Since the last tuning. */
        struct
        {
            uint32_t blocks{0};
            double sinrSum{0};
            double deliveredBits{0};
        } interval;
    };

    /** What a flow needs, against what it could have alone. */
    struct Need
    {
        std::vector<double> snrs;
        double rateAlone{0};
        double rate{0};
        double aimedRate{0};
        double beamShare{1};
        double urgency{1};
    };

    Need GetNeed(const Demand& demand,
                 const std::vector<PimMatrix>& gains,
                 uint32_t user,
                 std::optional<double> symbols) const;

    /** @param snrs of the whole power, in each subband */
    ServiceLeads::Standing GetStanding(uint32_t user,
                                       const std::vector<double>& snrs,
                                       bool isForFrame);

    /** @return Goal::worth, which grows as the downlink waits, just as the uplink's weights do */
    double GetGoalWorth(const Demand& demand) const;

    /** Gives each newcomer the average at which proportional fair ranks it with the first in line.
     */
    void StartAverages(std::vector<PimCandidate>& candidates);

    /** Notes how fast a queue filled, when it is first found full after it has been emptied. */
    void WatchQueue(FlowState& state) const;

    /** @return about how much waits in the layers above a queue; infinite if that is not known */
    double EstimateHiddenBits(const FlowState& state, const Flow::Backlog& backlog) const;

    /** @return the rate that a flow could use throughout the next interval */
    double GetExpectedRate(const FlowState& state, const Flow::Backlog& backlog) const;

    const ControlSetup& m_setup;
    const ChannelEstimator& m_estimator;
    const ReachMonitor& m_reach;
    const RateDeficits& m_deficits;
    double m_frameSymbols;
    double m_windowFrames;
    double m_servedWindowFrames;
    std::array<Ptr<PimScheduler>, 2> m_schedulers; //!< The downlink's, then the uplink's.
    bool m_isIntervalNew{false}; //!< The downlink's scheduler has not yet been told of it.
    std::vector<UserState> m_users;
    ServiceLeads m_leads;
};

} // namespace pim

} // namespace ns3

#endif // PIM_SCHEDULER_STATE_H

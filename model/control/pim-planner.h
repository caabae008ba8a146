// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_PLANNER_H
#define PIM_PLANNER_H

#include "pim-demand.h"
#include "pim-stream-plan.h"

#include "ns3/pim-solver.h"

#include <string>

namespace ns3
{

namespace pim
{

/** A user with less than this share of the rate of a beam of its own is outside the beam. */
constexpr double LEAST_SHARE_IN_BEAM = 0.5;

/** A plan with more than this share of the budget is limited by it. */
constexpr double FULL_POWER_SHARE = 0.99;

/** A user that was granted, and has no stream. */
struct Exclusion
{
    enum Cause
    {
        MIN_RATE_INFEASIBLE,
        NOT_SEPARABLE,
        NO_POWER,
        BELOW_LOWEST_MCS
    };

    uint32_t user;
    Cause cause;
};

/** How far a flow with data has come in a frame: to be a candidate, granted, and given a stream. */
struct Allocation
{
    uint32_t user;
    const PimCandidate* candidate; //!< Null if it could carry nothing even alone.
    bool isGranted;
    bool hasStream;
    double neededRate; //!< That would empty its queue.
    double aimedRate;  //!< That it would have with the mirror turned to it; 0 if not known.

    bool missesTarget{false}; //!< Of the objective MinPower.

    bool EmptiesQueue(const StreamPlan& plan) const;

    bool IsLeftOut() const
    {
        return isGranted && !hasStream;
    }
};

/** One direction of a frame, from its demand to its plan. */
struct Schedule
{
    Demand demand;
    double symbols{0};
    Eigenmodes modes;             //!< Left empty if they are the gains themselves.
    std::vector<PimMatrix> gains; //!< Of the eigenmodes, scaled.
    ScheduledSet set;
    std::shared_ptr<const StreamPlan> plan;
    std::vector<Exclusion> exclusions;
    std::vector<Allocation> allocations;
};

/** @return "user 3" or "users 0, 2", for the log */
std::string NameUsers(const std::vector<uint32_t>& users);

/**
 * Narrows the gaps between weights that differ by many orders of magnitude, as those of a new and
 * an old user do. The order of priority stays, and the solver no longer overlooks the lesser users.
 * @param gains of the eigenmodes, scaled to a power and a noise of 1, as are all channels below
 */
ScheduledSet NarrowWeights(ScheduledSet set, const std::vector<PimMatrix>& gains);

/**
 * Sets a problem's objective, weights, minimum rates and maximum SINRs, with a user for each
 * stream. Its power model is in units of the transmit power.
 */
void SetUsers(PimProblem& problem, const Demand& demand, const ScheduledSet& set);

/**
 * The solver knows only a downlink without leakage. An uplink is posed as the downlink that has the
 * sum of its users' powers, and leakage as the noise that it adds at worst.
 * @return the factor that this puts on a member's scaled gains
 */
double GetSharedAmplitude(const ScheduledSet& set, const Member& member);

/** @return the best precoder at a fixed setting */
PimSolution Precode(const PimProblem& problem, PimSetting setting = {});

/** @return the member whose removal helps a failed solution most */
size_t FindCostliest(const PimSolution& failed, const ScheduledSet& set);

/**
 * Plans the streams that can carry data and have their minimum rates, allowing for the leakage.
 * It fills in only the base station's side: the downlink's precoders for a power of 1, or the
 * uplink's MMSE combiners for users at full power. The uplink's precoders, if any, are the
 * transposes of what AlignStreams gave.
 * @param untuned users that the mirror was not tuned for, who are left out first
 * @param[out] exclusions if given, gets each member of the set that has no stream
 */
StreamPlan MakePlan(const Demand& demand,
                    PimPrecoder precoder,
                    const std::vector<PimMatrix>& gains,
                    const ScheduledSet& set,
                    const std::vector<uint32_t>& untuned = {},
                    std::vector<Exclusion>* exclusions = nullptr);

/** @return the power of each stream of a downlink, as a mean over the subbands */
std::vector<double> GetMeanStreamPowers(const StreamPlan& plan);

/** @return the sum of those */
double GetPlanPower(const StreamPlan& plan);

bool HasStream(const StreamPlan& plan, uint32_t user);

/** @return the predicted rate of a candidate over its streams */
double GetUserRate(const StreamPlan& plan, const PimCandidate& candidate);

} // namespace pim

} // namespace ns3

#endif // PIM_PLANNER_H

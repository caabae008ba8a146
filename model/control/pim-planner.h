// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_PLANNER_H
#define PIM_PLANNER_H

#include "pim-scheduler.h"
#include "pim-stream-plan.h"

#include "ns3/pim-solver.h"

#include <functional>
#include <string>

namespace ns3
{

namespace pim
{

/** A user with less than this share of the rate of a beam of its own is outside the beam. */
constexpr double LEAST_SHARE_IN_BEAM = 0.5;

/** The candidates that were granted, by ascending user, with their grants' weights and rates. */
using ScheduledSet = std::vector<PimCandidate>;

/** Who wants to be served in one direction, and how the channel counts for each. */
struct Demand
{
    bool uplink{false};
    const PimScheduler* scheduler{nullptr};
    std::vector<PimCandidate> candidates;

    /** For each subband and user, the factor that scales its gains to a power and a noise of 1. */
    std::vector<std::vector<double>> scales;

    std::vector<double> txPowersW; //!< The power that each user's scales stand for.
    std::vector<double> leakages;  //!< Each user's PimCandidate::leakage.

    /** Says whether a user's transport block would hold data at these SINRs, one for each subband.
     */
    std::function<bool(uint32_t, const std::vector<double>&)> canCarry;

    std::vector<PimMatrix> Scale(std::vector<PimMatrix> gains) const;

    /** @return what the whole power would give a user in each subband, from gains not yet scaled */
    std::vector<double> GetSnrs(const std::vector<PimMatrix>& gains, uint32_t user) const;
};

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
    std::vector<PimMatrix> gains; //!< Scaled.
    ScheduledSet set;
    std::shared_ptr<const StreamPlan> plan;
    std::vector<Exclusion> exclusions;
    std::vector<Allocation> allocations;
};

/** @return the candidate of a user, or null */
const PimCandidate* Find(const std::vector<PimCandidate>& candidates, uint32_t user);

std::vector<uint32_t> GetUsers(const ScheduledSet& set);

/** @return "user 3" or "users 0, 2", for the log */
std::string NameUsers(const std::vector<uint32_t>& users);

/** @return whether two sets pose the same problem */
bool AreAlike(const ScheduledSet& a, const ScheduledSet& b);

/** Checks what a scheduler granted to these candidates. */
ScheduledSet MakeScheduledSet(const PimScheduler& scheduler,
                              std::vector<PimGrant> grants,
                              const std::vector<PimCandidate>& candidates,
                              size_t antennas);

/**
 * Narrows the gaps between weights that differ by many orders of magnitude, as those of a new and
 * an old user do. The order of priority stays, and the solver no longer overlooks the lesser users.
 * @param gains scaled to a power and a noise of 1, as are all channels below
 */
ScheduledSet NarrowWeights(ScheduledSet set, const std::vector<PimMatrix>& gains);

/** Sets a problem's weights, minimum rates and maximum SINRs. */
void SetUsers(PimProblem& problem, const ScheduledSet& set);

/** @return the best precoder at fixed phases */
PimSolution Precode(const PimProblem& problem, std::vector<double> phasesRad = {});

/** @return the member whose removal helps a failed solution most */
size_t FindCostliest(const PimSolution& failed, const ScheduledSet& set);

/**
 * Plans the streams that can carry data and have their minimum rates, allowing for the leakage.
 * It fills in only the base station's side: the downlink's precoders for a power of 1, or the
 * uplink's MMSE combiners for users at full power.
 * @param untuned users that the mirror was not tuned for, who are left out first
 * @param[out] exclusions if given, gets each member of the set that has no stream
 */
StreamPlan MakePlan(const Demand& demand,
                    PimPrecoder precoder,
                    const std::vector<PimMatrix>& gains,
                    const ScheduledSet& set,
                    const std::vector<uint32_t>& untuned = {},
                    std::vector<Exclusion>* exclusions = nullptr);

bool HasStream(const StreamPlan& plan, uint32_t user);

/** @return the predicted rate of a candidate over its streams */
double GetUserRate(const StreamPlan& plan, const PimCandidate& candidate);

/** @return the predicted log2(1 + SINR) of a user, summed over its streams */
double GetUserCapacity(const StreamPlan& plan, uint32_t user);

} // namespace pim

} // namespace ns3

#endif // PIM_PLANNER_H

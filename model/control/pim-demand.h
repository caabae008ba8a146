// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_DEMAND_H
#define PIM_DEMAND_H

#include "pim-eigenmodes.h"
#include "pim-goal.h"
#include "pim-scheduler.h"

#include <algorithm>

namespace ns3
{

namespace pim
{

class Flow;
struct Amplifier;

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
    ModeFinder modeFinder;
    Goal goal;

    /** The active mirrors as they stand in a frame. Null without any, and in a tuning. */
    const std::vector<Amplifier>* amplifiers{nullptr};
    std::vector<double> amplifierBudgetsW; //!< Theirs, which outlast the frame.

    const std::vector<Flow*>* flows{nullptr}; //!< Each user's.
    double blockSymbols{0};                   //!< Of one stream.
    std::vector<double> neededRates;          //!< Of each candidate, by user, to empty its queue.

    size_t GetUserCount() const;

    /** Lets the scales of a user stand for this factor times its power. */
    void ScalePower(uint32_t user, double factor);

    /** @return whether a user's transport block would hold data at the SINRs of its streams */
    bool CanCarry(uint32_t user, const std::vector<double>& sinrs) const;

    /** @return the scaled gains of the eigenmodes, from those of the users' antennas */
    std::vector<PimMatrix> Scale(const std::vector<PimMatrix>& gains) const;

    /** @param modes the gains of the eigenmodes, here and below */
    std::vector<PimMatrix> ScaleModes(std::vector<PimMatrix> modes) const;

    /** @return what the whole power would give a user, as FindBestRank takes it; not yet scaled */
    std::vector<double> GetSnrs(const std::vector<PimMatrix>& modes, uint32_t user) const;

    /** @return the best rank of a user that is served alone at these SNRs, whatever its queue holds
     */
    Rank GetRankAlone(uint32_t user, const std::vector<double>& snrs, double symbols) const;

    /** @return whether the users have further streams, of which the scheduler knows nothing */
    bool HidesStreams() const;

    /** @return the rows that such a scheduler sees: each user's strongest stream */
    std::vector<PimMatrix> GetFirstStreams(const std::vector<PimMatrix>& modes) const;
};

/** A candidate that was granted, with its grant's weight and minimum rate. */
struct Member : public PimCandidate
{
    /** One stream's part of what its user asks for. */
    struct Stream
    {
        uint32_t row; //!< Of the eigenmodes.
        double maxSinr;
        double minRate;
    };

    std::vector<Stream> streams{}; //!< Empty if it has only its strongest.
    double goalWeight{0};          //!< In an objective other than the sum rate, and else 0.

    double GetSolverWeight() const
    {
        return goalWeight > 0 ? goalWeight : weight;
    }

    size_t CountStreams() const
    {
        return std::max<size_t>(streams.size(), 1);
    }

    Stream GetStream(size_t index) const
    {
        return streams.empty() ? Stream{user, maxSinr, minRate} : streams[index];
    }
};

/** By ascending user. */
using ScheduledSet = std::vector<Member>;

/** @return a user's entry in a list by ascending user, or null */
template <typename Entry>
const Entry*
Find(const std::vector<Entry>& entries, uint32_t user)
{
    const auto found =
        std::partition_point(entries.begin(), entries.end(), [user](const Entry& entry) {
            return entry.user < user;
        });
    return found != entries.end() && found->user == user ? &*found : nullptr;
}

std::vector<uint32_t> GetUsers(const ScheduledSet& set);

/** @return the row of each stream in the eigenmodes, one member's after the other */
std::vector<uint32_t> GetStreamRows(const ScheduledSet& set);

/** @return the set with one stream for each member */
ScheduledSet KeepFirstStreams(ScheduledSet set);

/**
 * Phases that were tuned for some streams weaken the other modes, which then never look worth
 * using. So a search should also try this set, before it trusts the ranks that it has.
 * @param gains of all eigenmodes, scaled
 * @return the same users, with their strongest modes on as many antennas as they can use
 */
ScheduledSet FillAntennas(const Demand& demand,
                          const std::vector<PimMatrix>& gains,
                          ScheduledSet set);

/** @return whether two sets pose the same problem */
bool AreAlike(const ScheduledSet& a, const ScheduledSet& b);

/**
 * Checks what the demand's scheduler granted, and adds the streams that it knows nothing of.
 * @param gains of all eigenmodes, scaled
 */
ScheduledSet MakeScheduledSet(const Demand& demand,
                              std::vector<PimGrant> grants,
                              const std::vector<PimMatrix>& gains);

} // namespace pim

} // namespace ns3

#endif // PIM_DEMAND_H

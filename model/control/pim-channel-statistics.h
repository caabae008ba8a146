// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_CHANNEL_STATISTICS_H
#define PIM_CHANNEL_STATISTICS_H

#include "ns3/pim-radio.h"

#include <deque>

namespace ns3
{

namespace pim
{

/**
 * What a controller knows that does not train its mirrors: each hop's line of sight, and the mean
 * power of the rest. It never reads the scattered rays' gains. From these it draws samples of the
 * channel, which the search takes for subbands, since those too share one setting.
 */
class ChannelStatistics
{
  public:
    /**
     * @param trueChannel outlives this object
     * @param delay the age of what is known
     * @param interval for which a setting must hold
     */
    ChannelStatistics(std::shared_ptr<const CellSetup> cell,
                      TrueChannel& trueChannel,
                      Time delay,
                      Time interval);

    /** Throws unless the link model tells a line of sight from scattering. */
    void CheckLinkModel() const;

    /** Notes the statistics of this instant, to be learnt after the delay. */
    void Observe();

    /** Forgets them, for example since the cell has other users. */
    void Forget();

    /**
     * The draws are the same in each call, so the result is the same object until a node moves.
     * @return samples of the hops. Of S subbands, sample i belongs to subband i mod S.
     */
    Hops GetSamples();

  private:
    struct Snapshot
    {
        std::vector<PimHops> sight;          //!< For each subband.
        std::vector<double> scatteredPowers; //!< Of one gain in each user's direct hop.
        std::vector<double> speedsMps;       //!< Of each user.
        Hops samples{};                      //!< Null until asked for.
    };

    std::shared_ptr<Snapshot> TakeSnapshot() const;
    std::vector<PimHops> Draw(const Snapshot& snapshot) const;

    std::shared_ptr<const CellSetup> m_cell;
    TrueChannel& m_trueChannel;
    Time m_delay;
    Time m_interval;
    std::deque<std::pair<Time, std::shared_ptr<Snapshot>>> m_history; //!< The front is known now.
    uint64_t m_revision{0}; //!< Of the true channel, at the last snapshot.
};

} // namespace pim

} // namespace ns3

#endif // PIM_CHANNEL_STATISTICS_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TWO_BOUNCES_H
#define PIM_TWO_BOUNCES_H

#include "pim-hop.h"
#include "pim-paths.h"

#include <map>
#include <tuple>

namespace ns3
{

namespace pim
{

class TrueChannel;

/**
 * The paths over two mirrors in a row. Two mirrors are partners if they are in the same cell, or
 * both in none; between others, no phases are chosen to add up. It holds for one layout.
 */
class TwoBounces
{
  public:
    /** The gains between all partners at all frequencies of a band: 512 MiB. */
    static constexpr uint64_t MAX_GAINS = 1 << 25;

    /** @param mirrors the ends of all mirrors of the channel, in its order */
    TwoBounces(TrueChannel& trueChannel, std::vector<const EndpointState*> mirrors);

    bool HasPairs() const;
    bool ArePartners(size_t a, size_t b) const;

    /** @return D at each frequency, with a row for each element of `to`; none without a path */
    std::vector<PimMatrix> GetGains(size_t from,
                                    size_t to,
                                    const std::vector<double>& frequenciesHz);

    /**
     * Partners whose states are null are left out.
     * @return Σ D·diag(φ)·H1 over a mirror's partners, as a hop from the sender; null without a
     * path
     */
    const Hop* GetIncident(EndpointState& sender,
                           size_t mirror,
                           const MirrorStates& states,
                           const std::vector<double>& frequenciesHz);

  private:
    struct Incident
    {
        MirrorStates states; //!< Of the partners.
        Hop hop;
    };

    /** @return the hop between two partners, brought up to date */
    const Hop& GetHop(size_t a, size_t b, const std::vector<double>& frequenciesHz);

    TrueChannel& m_trueChannel;
    std::vector<const EndpointState*> m_mirrors;
    uint64_t m_elementPairs{0};
    std::map<std::tuple<const EndpointState*, size_t, const std::vector<double>*>, Incident>
        m_incident;
};

} // namespace pim

} // namespace ns3

#endif // PIM_TWO_BOUNCES_H

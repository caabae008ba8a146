// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_LINK_H
#define PIM_LINK_H

#include "pim-hop.h"
#include "pim-paths.h"

#include <map>

namespace ns3
{

namespace pim
{

class TrueChannel;

/**
 * The paths between two endpoints with geometry, each computed only as exactly as the caller needs.
 *
 * The caller gives an error, as an amplitude gain between two antennas. A path over a mirror that
 * cannot reach it is left out, and any other is kept until motion may have changed it by that much.
 * An error of 0 is exact. A link holds for one layout, and needs TrueChannel::Refresh before use.
 */
class Link
{
  public:
    /** Power gains between two antennas. Both are infinite if the channel knows no mean gains. */
    struct Budget
    {
        double direct{0};    //!< The mean over the fading.
        double strongest{0}; //!< With every mirror turned to this link.
    };

    /** @param frequenciesHz as TrueChannel::GetBand returns them */
    Link(TrueChannel& trueChannel,
         EndpointState& from,
         EndpointState& to,
         const std::vector<double>& frequenciesHz);

    const Budget& GetBudget();

    /** @return the sum of all paths at each frequency, until the next call; none without a path */
    const std::vector<PimMatrix>& GetGains(const MirrorStates& states, double error);

    /** Adds the paths over the mirrors whose states are not null to the sums, from a row on. */
    void AddBounces(const MirrorStates& states,
                    double error,
                    std::vector<PimMatrix>& sums,
                    size_t firstRow);

  private:
    /** The path over one mirror, and what it was computed from. */
    struct Bounce
    {
        Hop* incident{nullptr};
        Hop* reflected{nullptr};
        std::shared_ptr<const PimMirrorState> state;
        uint64_t revision{0};
        HopPositions incidentAt;
        HopPositions reflectedAt;
        std::vector<PimMatrix> gains; //!< None without a path.
    };

    /** @return the motion that can change a path of this amplitude by the error */
    double GetSlackM(double amplitude, double error) const;

    /** Adds the paths over two mirrors to m_sums. With these, nothing is left out or held. */
    void AddTwoBounces(const MirrorStates& states);

    const Bounce& GetBounce(size_t mirror,
                            const std::shared_ptr<const PimMirrorState>& state,
                            double slackM);

    TrueChannel& m_trueChannel;
    EndpointState& m_from;
    EndpointState& m_to;
    const std::vector<double>& m_frequenciesHz;
    Hop* m_direct;

    uint64_t m_budgetRevision{0};
    Budget m_budget;
    double m_strongestBounce{0}; //!< An amplitude.
    std::map<size_t, Bounce> m_bounces;
    std::vector<PimMatrix> m_sums;
};

} // namespace pim

} // namespace ns3

#endif // PIM_LINK_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_PATHS_H
#define PIM_PATHS_H

#include "ns3/pim-matrix.h"
#include "ns3/pim-mirror.h"

#include <memory>
#include <vector>

namespace ns3
{

struct PimMirrorHop;

namespace pim
{

/** One state for each mirror of the true channel, in the order of its GetMirrors(). */
using MirrorStates = std::vector<std::shared_ptr<const PimMirrorState>>;

/** One matrix for each frequency. */
using Gains = std::shared_ptr<const std::vector<PimMatrix>>;

/** One set of hops for each frequency. */
using Hops = std::shared_ptr<const std::vector<PimHops>>;

/**
 * The true channel from one node to a list of nodes, now, at fixed frequencies. Rows are the
 * receivers' antennas in order, columns the transmitter's. The way back is the transpose.
 *
 * GetGains and GetHops return the same pointer while nothing has changed, at a cost that does not
 * grow with the number of elements or antennas.
 */
class Paths
{
  public:
    virtual ~Paths() = default;

    /** Moves all nodes to where they are now, without waiting for the next UpdatePeriod. */
    virtual void UpdatePositions() = 0;

    /** @return the direct path plus every mirror's, with the mirrors in these states */
    virtual Gains GetGains(const MirrorStates& states) = 0;

    /**
     * @return h1 and h2 of the given mirrors, without their coefficients. hd holds the direct path
     * and the other mirrors in their states, and is never empty. It also holds a given mirror whose
     * state is a plate. Paths over two mirrors are in it if neither is to be tuned.
     */
    virtual Hops GetHops(const std::vector<Ptr<PimMirror>>& mirrors,
                         const MirrorStates& states) = 0;

    /** @return PimSurface::userSides for the receivers; empty unless it is a STAR mirror */
    virtual std::vector<PimSide> GetSides(Ptr<PimMirror> mirror) = 0;

    /**
     * This copies the matrices each time. A mirror whose state is off or a plate has no hops; one
     * whose state is null counts as on.
     * @return PimProblem::mirrorHops for the given mirrors; empty without TwoBounces
     */
    virtual std::vector<PimMirrorHop> GetMirrorHops(const std::vector<Ptr<PimMirror>>& mirrors,
                                                    const MirrorStates& states) = 0;

    /**
     * @param receiver a node's place in the list
     * @return whether only a scalar loss is known, as between two cells without geometry. Each
     * entry of the node's rows is then that amplitude, and it applies to a signal's total power.
     */
    virtual bool IsScalar(size_t receiver) = 0;
};

} // namespace pim

} // namespace ns3

#endif // PIM_PATHS_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_LINK_MODEL_H
#define PIM_LINK_MODEL_H

#include "ns3/node.h"
#include "ns3/nstime.h"
#include "ns3/phased-array-model.h"
#include "ns3/pim-matrix.h"
#include "ns3/pim-mirror.h"
#include "ns3/vector.h"

#include <optional>
#include <vector>

namespace ns3
{

/**
 * @ingroup pim
 * One end of a hop, as a link model sees it: a node's array, a mirror, or a node's single antenna.
 */
struct PimHopEnd
{
    Ptr<Node> node;
    Ptr<PhasedArrayModel> array; //!< Null for a mirror, and for a single antenna.
    Ptr<PimMirror> mirror;       //!< Null unless this is a mirror.
    bool isBaseStation{false};

    /** A user's place in its cell, or the number of the cell's elements before this mirror's. */
    uint32_t index{0};

    /**
     * Tells the ends apart, and stays the same when an end joins another cell. For a node that
     * began in a cell, it does not depend on which other nodes exist.
     */
    uint64_t id{0};

    Vector position; //!< The centre. Zero for a model without geometry.

    /** From the centre to each antenna or element, in metres. Two polarisations share a place. */
    std::vector<Vector> offsets;

    /** The id that all arrays of its node share, if that is not its own. */
    std::optional<uint64_t> siteId{};

    /** @internal Changes whenever the array or the mirror may have been turned or altered. */
    uint64_t shapeRevision{0};

    /** @internal Whether the geometric model gives a base station its slant, as any other end. */
    bool keepsSlant{false};

    /** The end is a relay's antenna. Its mirror is then one isotropic element that sees all round.
     */
    bool isRelay{false};

    /** @return the id to draw random numbers by, so that the sectors of a site fade alike */
    uint64_t GetDrawId() const
    {
        return siteId.value_or(id);
    }
};

/**
 * @ingroup pim
 * Gives the gains of each hop, which is one segment of propagation: between two nodes, or between
 * a node and a mirror. Choose and configure one with PimHelper::SetLinkModel. To plug in your own,
 * override GetHop and give the class a TypeId.
 *
 * The channel keeps each hop, and asks again only in a new coherence block or, with geometry, when
 * an end has moved or turned. It asks in one direction only, and takes the transpose for the other.
 */
class PimLinkModel : public Object
{
  public:
    static TypeId GetTypeId();

    /**
     * @param from the base station, if the hop has one; no mirror, but see HasHopsBetweenMirrors
     * @param to the mirror, if the hop has one
     * @param frequenciesHz the middle of each subband
     * @return amplitude gains, with a row for each of to's offsets and a column for each of from's:
     * a matrix for each frequency, one for all of them, or none if there is no path
     */
    virtual std::vector<PimMatrix> GetHop(const PimHopEnd& from,
                                          const PimHopEnd& to,
                                          const std::vector<double>& frequenciesHz) = 0;

    /**
     * @return whether the gains follow from positions, for any two nodes; true by default.
     * A model without geometry covers only a cell's own nodes, and has no path loss.
     */
    virtual bool HasGeometry() const;

    /**
     * @return whether GetHop also takes a mirror as `from`, which paths over two mirrors need;
     * false by default
     */
    virtual bool HasHopsBetweenMirrors() const;

    /** @return the length of a coherence block, in which the hops stay the same; zero without any
     */
    virtual Time GetCoherenceTime() const;

    /** @return the current coherence block. By default they start at multiples of their length. */
    virtual int64_t GetBlock() const;

    /**
     * Throws a PimError if the model cannot serve a cell. It is called before the cell's first hop.
     * @param cell the cell's number, from 0
     * @param antennas of the base station
     * @param users how many the cell has
     * @param elements of each of the cell's mirrors
     */
    virtual void CheckCell(uint32_t cell,
                           uint32_t antennas,
                           uint32_t users,
                           const std::vector<uint32_t>& elements) const;

    /** Fixes the random streams. @return how many were used */
    virtual int64_t AssignStreams(int64_t stream);

    /** @return the carrier in Hz, which is never 0 when GetHop is called */
    double GetFrequency() const;

    /** @return how often the positions of moving nodes are read */
    Time GetUpdatePeriod() const;

  private:
    double m_frequencyHz{0};
    Time m_updatePeriod{MilliSeconds(1)};
};

} // namespace ns3

#endif // PIM_LINK_MODEL_H

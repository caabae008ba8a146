// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_HOP_H
#define PIM_HOP_H

#include "pim-endpoint-state.h"
#include "pim-hop-interpolator.h"

#include <algorithm>
#include <memory>
#include <vector>

namespace ns3
{

namespace pim
{

/** The gains between two ends on one list of frequencies, as last computed. */
struct Hop
{
    const EndpointState* from{nullptr};
    const EndpointState* to{nullptr};
    const std::vector<double>* frequenciesHz{nullptr};
    bool scalar{false};             //!< It comes from the PropagationLossModel, not the link model.
    uint64_t revision{0};           //!< Of the gains.
    std::vector<PimMatrix> gains{}; //!< As PimLinkModel::GetHop returns them.
    HopPositions computedAt{};
    bool isUsed{false};                              //!< Since idle hops were last looked for.
    std::unique_ptr<HopInterpolator> interpolator{}; //!< Made when the ends first move.

    bool isBehind{false}; //!< With those gains, `from` lay behind the STAR mirror `to`.

    uint64_t meanRevision{0}; //!< This and the next are kept by MeanGains.
    double meanGain{0};

    /** @return the revision at which an end was last turned. No older gains may be kept. */
    uint64_t GetShapeRevision() const
    {
        return std::max(from->end.shapeRevision, to->end.shapeRevision);
    }

    const PimMatrix& At(size_t frequency) const
    {
        return gains[gains.size() == 1 ? 0 : frequency];
    }
};

/** A receiver's hop to a mirror, and the first of the rows that the receiver has in a matrix. */
struct ReflectedHop
{
    const Hop* hop;
    size_t firstRow;
};

/** @return how a wave passes a mirror between two of its hops */
inline PimSide
GetSide(const Hop& incident, const Hop& reflected)
{
    return incident.isBehind == reflected.isBehind ? PimSide::REFLECTED : PimSide::TRANSMITTED;
}

/** Throws unless a state is for as many elements as the mirror has. */
void CheckState(const PimMirror& mirror, const PimMirrorState& state);

/** Adds a direct hop to the sum of each frequency, in which its receiver has the rows from one on.
 */
void AddDirect(const Hop& hop,
               const EndpointState& receiver,
               std::vector<PimMatrix>& sums,
               size_t firstRow);

/** Writes the hops from a mirror to some receivers into h2, from a column on. */
void CopyReflected(const std::vector<ReflectedHop>& hops,
                   size_t frequency,
                   PimMatrix& h2,
                   size_t firstColumn);

/** Adds H2·diag(φ)·H1 of one mirror to the sum of each frequency, with φ for each receiver's side.
 */
void AddBounce(const Hop& incident,
               const PimMirrorState& state,
               const std::vector<ReflectedHop>& reflected,
               std::vector<PimMatrix>& sums);

} // namespace pim

} // namespace ns3

#endif // PIM_HOP_H

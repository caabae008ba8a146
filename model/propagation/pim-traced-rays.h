// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TRACED_RAYS_H
#define PIM_TRACED_RAYS_H

#include "pim-hop-condition.h"
#include "pim-rays.h"

#include "ns3/pim-traced-scene.h"

namespace ns3
{

namespace pim
{

/** One hop's paths at one time step, as the ray tracer found them. */
struct TracedHop
{
    std::vector<TracedPath> paths;
    HopPositions positions;
    double carrierHz;
};

/** A traced hop as RayExpansion takes it. */
struct TracedRays
{
    Rays rays{};
    double amplitudeAt1m{0}; //!< This and the next two are those of PathGain.
    double phaseRad{0};
    double delayS{0};
};

/**
 * Carries traced paths to the hop's carrier, and to where its ends are. The line of sight follows
 * the ends exactly. Any other path keeps its gain and directions, and only its length changes.
 */
TracedRays CarryPaths(const TracedHop& traced, const HopQuery& hop);

/** Warns of what the hop's antennas or mirrors need, and a trace does not have. */
void WarnOfUnfitEnds(const Rays& rays, const HopQuery& hop);

} // namespace pim

} // namespace ns3

#endif // PIM_TRACED_RAYS_H

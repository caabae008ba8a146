// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_RAYS_H
#define PIM_RAYS_H

#include "pim-hop-condition.h"
#include "pim-hop-positions.h"

#include <complex>
#include <optional>

namespace ns3
{

namespace pim
{

/** A scattered path between the centres of a hop's ends, whatever antennas they have. */
struct Ray
{
    /** At the carrier, as gains[to][from], where 0 is the polarisation θ and 1 is φ. */
    std::complex<double> gains[2][2];
    double delayS;        //!< Beyond that of the straight line.
    Vector fromDirection; //!< A unit vector, away from the end.
    Vector toDirection;   //!< A unit vector, away from the end.
    bool flipped;         //!< Its reflections swap left and right, as one wall does.
};

/** A hop's paths. Their gains leave out the path loss, so their powers add up to about 1. */
struct Rays
{
    HopPositions positions;     //!< For which they were drawn or traced.
    double lineOfSightGain{0};  //!< An amplitude.
    std::vector<Ray> scattered; //!< Neighbours of equal delay form a tap, which saves time.
};

/**
 * Turns rays into a hop's matrices, for any positions, arrays and frequencies.
 *
 * A scattered ray is the straight line to an image of the other end, as if plane walls reflected
 * it. When an end moves, so does its image, and the ray's length and both its directions follow. To
 * first order this is procedure A of TR 38.901, 7.6.3.2. It depends on where the ends are, and not
 * on the steps by which they came there.
 */
class RayExpansion
{
  public:
    explicit RayExpansion(Rays rays);

    const Rays& GetRays() const;

    /** @return what PimLinkModel::GetHop does */
    std::vector<PimMatrix> Expand(const HopQuery& hop,
                                  double amplitudeAt1m,
                                  const std::vector<double>& frequenciesHz);

  private:
    /** A ray, for ends at some positions. */
    struct Path
    {
        Vector fromDirection;
        Vector toDirection;
        double lengthM;
        double stretchM; //!< Since the ray was drawn.
    };

    /** All that follows from the rays' directions, which change far more slowly than their phases.
     */
    struct Steering
    {
        HopPositions anchor;
        std::vector<Vector> shape; //!< Of the two ends.
        std::vector<Path> paths;   //!< At the anchor.
        PimMatrix atRow;           //!< Rays × the rows of `to`. An array counts as one row.
        PimMatrix inRow;           //!< Rays × the entries of the first row, with all the gains.
    };

    std::vector<Path> Follow(const HopPositions& positions) const;

    /** Brings m_steering up to date. */
    void Steer(const HopQuery& hop);

    /** @return the scattered part, at each frequency */
    std::vector<PimMatrix> Scatter(const HopQuery& hop,
                                   double amplitude,
                                   const std::vector<double>& frequenciesHz) const;

    Rays m_rays;
    std::vector<size_t> m_tapStarts; //!< Places in the rays, and then their number.
    std::optional<Steering> m_steering;
};

} // namespace pim

} // namespace ns3

#endif // PIM_RAYS_H

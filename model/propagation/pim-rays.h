// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_RAYS_H
#define PIM_RAYS_H

#include "pim-antennas.h"
#include "pim-hop-positions.h"

#include <vector>

namespace ns3
{

namespace pim
{

/** A scattered path between the centres of a hop's ends, whatever antennas they have. */
struct Ray
{
    Coupling gains;       //!< At the carrier, between the polarisations θ (0) and φ (1).
    double delayS;        //!< Beyond that of the straight line.
    Vector fromDirection; //!< A unit vector, away from the end.
    Vector toDirection;   //!< A unit vector, away from the end.
    bool flipped{false};  //!< Its reflections swap left and right, as one wall does.

    // For a diffuse ray, unit vectors along which each end's motion gives the full Doppler shift.
    Vector fromHeading{};
    Vector toHeading{};
};

/** A hop's paths. Their gains leave out the path loss, so their powers add up to about 1. */
struct Rays
{
    enum Kind
    {
        /**
         * Each ray is the straight line to an image of the other end, as if plane walls reflected
         * it. When an end moves, so does its image, and the ray's length and both its directions
         * follow. To first order this is procedure A of TR 38.901, 7.6.3.2. A ray has the gain of
         * the antennas and elements in its own direction.
         */
        SPECULAR,

        /**
         * The rays are samples of a field whose statistics are the same everywhere, so they keep
         * their directions and delays. They have the antennas' and elements' gains along the line
         * of sight, which keeps the Rician factor. Unless an end IsPolarised, only gains[0][0]
         * counts, and an array with one polarisation is taken to be vertical.
         */
        DIFFUSE,

        /**
         * A ray tracer's, for ends that are where the rays say. Each has the gain of the antennas
         * and elements in its own direction, so one that meets a mirror's back has none. Its phases
         * across an end are those of each frequency, since a single ray may carry the whole hop.
         */
        TRACED
    };

    HopPositions positions;    //!< For which they were drawn or traced.
    double lineOfSightGain{0}; //!< An amplitude.

    /** It saves time if neighbours have equal delays, or equal angles with a mirror's columns. */
    std::vector<Ray> scattered;

    Kind kind{SPECULAR};

    Slant GetSlant() const
    {
        return kind == SPECULAR ? Slant::KEEP : Slant::MAKE_VERTICAL;
    }
};

/** The part of a hop's gain that all its rays share. */
struct PathGain
{
    double amplitudeAt1m{0};       //!< The amplitude gain at the carrier, times the distance.
    bool followsWavelength{false}; //!< Or else it is the same at all frequencies.
    bool followsFrequency{false};  //!< As between two apertures. RayLinkModel applies it.

    // What a traced line of sight has beyond the straight line's. RayLinkModel applies them.
    double phaseRad{0}; //!< At the carrier.
    double delayS{0};
};

} // namespace pim

} // namespace ns3

#endif // PIM_RAYS_H

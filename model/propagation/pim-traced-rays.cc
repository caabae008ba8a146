// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-traced-rays.h"

#include "pim-traced-motion.h"

#include <algorithm>

namespace ns3
{

namespace pim
{

namespace
{

/** Files round their positions by up to this. */
constexpr double SIGHT_ROUNDING_M = 0.01;

/** A delay may be off by this share, since some tracers take light to go 3e8 m/s. */
constexpr double SIGHT_LENGTH_SHARE = 0.002;

constexpr double SIGHT_ANGLE_RAD = 0.5 * M_PI / 180;

/** A STAR mirror may miss this share of a hop's power without a warning. */
constexpr double MISSED_POWER_SHARE = 0.01;

/** @return the earliest path that has the straight line's length and directions; null if none */
const TracedPath*
FindTracedSight(const TracedHop& traced)
{
    const Vector forth = traced.positions.to - traced.positions.from;
    const double distanceM = forth.GetLength();
    const auto pointsAlong = [&](const Coordinates& direction, double sign) {
        return CalculateDistance(Scale(ToVector(direction), sign * distanceM), forth) <=
               SIGHT_ANGLE_RAD * distanceM + SIGHT_ROUNDING_M;
    };
    const TracedPath* sight = nullptr;
    for (const TracedPath& path : traced.paths)
    {
        if (std::abs(path.delayS * LIGHT_SPEED_MPS - distanceM) <=
                SIGHT_LENGTH_SHARE * distanceM + SIGHT_ROUNDING_M &&
            pointsAlong(path.fromDirection, 1) && pointsAlong(path.toDirection, -1) &&
            (!sight || path.delayS < sight->delayS))
        {
            sight = &path;
        }
    }
    return sight;
}

/** @return how much longer a path gets as one end moves: it points at an image of the other end */
double
GetImageStretchM(const TracedPath& path, const Coordinates& direction, const Vector& moved)
{
    const Vector image = Scale(ToVector(direction), path.delayS * LIGHT_SPEED_MPS);
    return CalculateDistance(image, moved) - image.GetLength();
}

} // namespace

TracedRays
CarryPaths(const TracedHop& traced, const HopQuery& hop)
{
    const double wavelengthM = LIGHT_SPEED_MPS / hop.carrierHz;
    const double tracedM = CalculateDistance(traced.positions.from, traced.positions.to);
    const double straightM = CalculateDistance(hop.from.position, hop.to.position);
    const auto getGain = [&](const TracedPath& path) {
        return path.gain * (traced.carrierHz / hop.carrierHz) *
               Phasor((traced.carrierHz - hop.carrierHz) * path.delayS);
    };

    TracedRays carried{{{hop.from.position, hop.to.position}, 0, {}, Rays::TRACED}};
    Rays& rays = carried.rays;
    const TracedPath* sight = FindTracedSight(traced);
    if (sight)
    {
        const std::complex<double> gain = getGain(*sight);
        rays.lineOfSightGain =
            std::abs(gain) * std::max(tracedM, wavelengthM) / std::max(straightM, wavelengthM);
        carried.phaseRad = std::arg(gain * Phasor(tracedM / wavelengthM));
        carried.delayS = sight->delayS - tracedM / LIGHT_SPEED_MPS;
    }
    double power = std::pow(rays.lineOfSightGain, 2);
    for (const TracedPath& path : traced.paths)
    {
        power += &path == sight ? 0 : std::norm(getGain(path));
    }
    if (power == 0)
    {
        return carried;
    }

    const double amplitude = std::sqrt(power);
    carried.amplitudeAt1m = amplitude * std::max(straightM, wavelengthM);
    rays.lineOfSightGain /= amplitude;
    for (const TracedPath& path : traced.paths)
    {
        if (&path == sight)
        {
            continue;
        }
        const double stretchM =
            GetImageStretchM(path, path.fromDirection, hop.from.position - traced.positions.from) +
            GetImageStretchM(path, path.toDirection, hop.to.position - traced.positions.to);
        const std::complex<double> gain =
            getGain(path) / amplitude *
            Phasor(-stretchM / wavelengthM - carried.phaseRad / (2 * M_PI));
        // A trace has one gain. Like the line of sight, the path then keeps any polarisation.
        rays.scattered.push_back(
            {{{{gain, 0}, {0, -gain}}},
             path.delayS - carried.delayS + (stretchM - straightM) / LIGHT_SPEED_MPS,
             ToVector(path.fromDirection),
             ToVector(path.toDirection)});
    }
    return carried;
}

void
WarnOfUnfitEnds(const Rays& rays, const HopQuery& hop)
{
    const FacingFields fields(hop.from, hop.to, rays.GetSlant());
    for (const auto& [end, field] :
         {std::pair(&hop.from, fields.from[0]), std::pair(&hop.to, fields.to[0])})
    {
        if (!rays.scattered.empty() && (CountPolarisations(*end) == 2 || field.IsSlanted()))
        {
            hop.warn("traced polarisation",
                     "Node ",
                     end->node->GetId(),
                     " is not vertically polarised, and the scene has one gain for each path. That "
                     "gain is used for both polarisations, with no crossing between them.");
        }
    }
    if (!hop.to.mirror || hop.to.isRelay)
    {
        return;
    }
    const ElementPattern pattern(hop.to, hop.carrierHz);
    const Vector back = hop.from.position - hop.to.position;
    double metShare = pattern.GetAmplitude(back) > 0 ? std::pow(rays.lineOfSightGain, 2) : 0;
    for (const Ray& ray : rays.scattered)
    {
        metShare +=
            pattern.GetFaceAmplitude(ray.toDirection, back) > 0 ? std::norm(ray.gains[0][0]) : 0;
    }
    const bool hasPaths = rays.lineOfSightGain > 0 || !rays.scattered.empty();
    if (hop.to.mirror->IsStar() && hasPaths && metShare < 1 - MISSED_POWER_SHARE)
    {
        hop.warn("traced faces",
                 "Paths with ",
                 std::round(100 * (1 - metShare)),
                 "% of the power of ",
                 hop.Describe(),
                 " are left out. They meet the STAR mirror's other face than that toward node ",
                 hop.from.node->GetId(),
                 ".");
    }
    else if (hop.from.isBaseStation && metShare == 0)
    {
        hop.warn("traced front",
                 "No traced path from the base station on node ",
                 hop.from.node->GetId(),
                 " reaches the front of the mirror on node ",
                 hop.to.node->GetId(),
                 hasPaths ? ". Check its Normal."
                          : ". Trace to a point a little in front of its wall.");
    }
}

} // namespace pim

} // namespace ns3

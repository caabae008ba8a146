// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TRACED_SCENE_H
#define PIM_TRACED_SCENE_H

#include <array>
#include <complex>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace ns3
{

namespace pim
{

/** x, y and z in the ray tracer's frame, where z is up. */
using Coordinates = std::array<double, 3>;

/**
 * One path between the centres of two points. At the frequency f, a hop's gain is the sum over its
 * paths of gain·exp(−j2π(f − carrier)·delayS).
 */
struct TracedPath
{
    /**
     * The amplitude at the carrier, with the carrier's own delay in its phase. In free space it is
     * λ/(4πd)·exp(−j2πd/λ). It is never 0.
     */
    std::complex<double> gain;

    double delayS;             //!< The whole time of flight.
    Coordinates fromDirection; //!< A unit vector, away from the first point along the path.
    Coordinates toDirection;   //!< A unit vector, away from the second point along the path.
};

/** A place that was traced from or to. A transmitter and a receiver at one place are one point. */
struct TracedPoint
{
    std::vector<std::string> names;      //!< Each is GROUP:NUMBER, as "rx:0" and "tx:1".
    std::vector<Coordinates> positionsM; //!< One for each time step.
    bool transmits{false};               //!< Some file traces from it.
    bool receives{false};                //!< Some file traces to it.
};

/** What a ray tracer found, whatever its format. */
struct TracedScene
{
    using Steps = std::vector<std::vector<TracedPath>>; //!< [time step][path]

    std::string format;              //!< As "Sionna RT".
    std::vector<std::string> files;  //!< All that were read.
    std::vector<TracedPoint> points; //!< In the order of the request, or else of the files.
    uint32_t steps{1};
    std::vector<double> timesS;      //!< When each step begins, rising; empty if not stated.
    std::optional<double> carrierHz; //!< If the files state it.

    /** By the places in `points`, from and to. A pair that is absent was not traced that way. */
    std::map<std::pair<uint32_t, uint32_t>, Steps> hops;

    std::vector<std::string> notes;    //!< Sentences on what was assumed or left unused.
    std::vector<std::string> warnings; //!< Sentences on what looks wrong.

    /** @return whether the pair was traced in either direction, though it may have no path */
    bool IsTraced(uint32_t from, uint32_t to) const;

    /** @return the paths of a pair that IsTraced, turned round if it was traced the other way */
    std::vector<TracedPath> GetPaths(uint32_t from, uint32_t to, uint32_t step) const;

    /**
     * @param names as in "tx:0,rx:3,rx:10-19", or a whole group as in "rx"
     * @return their places in `points`, in that order and each once
     * @throws PimError, which lists the names that there are
     */
    std::vector<uint32_t> FindPoints(const std::string& names) const;
};

/** What to read. */
struct TraceRequest
{
    /** Files or folders of one scene. The groups of the second are called "2.tx", and so on. */
    std::vector<std::string> paths;

    /** The points to read, as FindPoints takes them. Empty for all. */
    std::string points{};

    /** For phases that lack the carrier's term, where the files do not state the carrier. */
    std::optional<double> carrierHz{};

    /** The power that Wireless InSite sent. Its files hold the powers received. */
    std::optional<double> sentPowerDbm{};
};

/** Reads the paths of Sionna RT, DeepMIMO, NIST's Q-D or Wireless InSite, which it tells apart. */
TracedScene ReadTracedScene(const TraceRequest& request);

} // namespace pim

} // namespace ns3

#endif // PIM_TRACED_SCENE_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TRACE_CHECKS_H
#define PIM_TRACE_CHECKS_H

// Compares traced paths with what the positions of their ends demand.

#include "pim-trace-reader.h"

namespace ns3
{

namespace pim
{

/** @return the distance between two positions */
double GetSeparationM(const Coordinates& a, const Coordinates& b);

/** @return the delay below which no path can lie, whatever the rounding of a file */
double GetLeastDelayS(const Coordinates& from, const Coordinates& to);

/** @return whether a delay is that of the straight line, but for a file's rounding */
bool IsStraight(double delayS, const Coordinates& from, const Coordinates& to);

/** @throws PimError unless it can be a carrier in Hz */
void CheckTracedCarrier(double carrierHz);

/** The hops that one reader has found. */
struct HopsOfReader
{
    TraceReader* reader;
    decltype(TracedScene::hops) hops;
};

/**
 * Checks the lines of sight among the readers' hops, and makes all their phases complete. What it
 * finds goes to each reader's notes and warnings.
 * @throws PimError if their directions are wrong, or the phases need a carrier and there is none
 */
void CompleteTracedHops(std::vector<HopsOfReader>& traces,
                        const std::vector<TracedPoint>& points,
                        std::optional<double> carrierHz);

} // namespace pim

} // namespace ns3

#endif // PIM_TRACE_CHECKS_H

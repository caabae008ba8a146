// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_STREAM_ALIGNMENT_H
#define PIM_STREAM_ALIGNMENT_H

#include "pim-demand.h"

#include "ns3/pim-solver.h"

namespace ns3
{

namespace pim
{

/**
 * Users that are served together have no use for their strongest modes if those point the same way.
 * This turns each stream at its user's antennas in turn, to where it gains most and costs the other
 * streams least.
 *
 * @param gains of the eigenmodes, scaled
 * @return for each subband, a row of norm 1 for each stream, with the share of each eigenmode in
 * it. None if the modes cannot be bettered, as for one user or for users with one antenna.
 */
std::vector<PimMatrix> AlignStreams(const Demand& demand,
                                    PimPrecoder precoder,
                                    const std::vector<PimMatrix>& gains,
                                    const ScheduledSet& set);

/** @return the modes, not yet scaled, with the set's aligned streams in the place of its own */
Eigenmodes AlignModes(const Demand& demand,
                      PimPrecoder precoder,
                      Eigenmodes modes,
                      const ScheduledSet& set);

/** Replaces some rows of a matrix by sums of its rows, with a row of shares for each. */
void MixRows(PimMatrix& matrix, const std::vector<uint32_t>& rows, const PimMatrix& shares);

} // namespace pim

} // namespace ns3

#endif // PIM_STREAM_ALIGNMENT_H

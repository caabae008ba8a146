// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_CASCADE_SPLIT_H
#define PIM_CASCADE_SPLIT_H

#include "ns3/pim-matrix.h"

namespace ns3
{

namespace pim
{

/**
 * Writes a cascade as C[k][n][m] = H2(k, n) · H1(n, m), where a row of H1 has a mean power of 1.
 * That is exact if and only if each element's K×M matrix has rank one. Otherwise it is the best
 * fit, in which a weak user counts as much as a strong one.
 * @param cascade a row for each k, and a column for each n·M + m
 * @param hops gets H1 and H2
 * @return the largest share of a row's power that the product misses
 */
double SplitCascade(PimMatrix cascade, size_t antennas, PimHops& hops);

} // namespace pim

} // namespace ns3

#endif // PIM_CASCADE_SPLIT_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_BLOCKED_MIRRORS_H
#define PIM_BLOCKED_MIRRORS_H

namespace ns3
{

namespace pim
{

class TrueChannel;
struct CellSetup;

/**
 * Warns of each of a cell's mirrors whose hop from the base station, or to every user, is far
 * weaker than in free space. Such a mirror adds little, and nothing else would say why.
 */
void WarnOfBlockedMirrors(const CellSetup& cell, TrueChannel& trueChannel);

} // namespace pim

} // namespace ns3

#endif // PIM_BLOCKED_MIRRORS_H

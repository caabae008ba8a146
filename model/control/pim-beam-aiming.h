// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_BEAM_AIMING_H
#define PIM_BEAM_AIMING_H

#include "pim-cascade.h"

#include <cstdint>

namespace ns3
{

namespace pim
{

/**
 * Finds, for each of some users, nearly the phases that give that user alone the strongest channel.
 * It alternates between maximum-ratio transmission and co-phasing the elements under that beam.
 * @param groups the elements that share a phase
 * @param userAntennas each user's consecutive rows in the hops. Their powers add up.
 * @return a phase for each of the users and each element
 */
std::vector<std::vector<double>> AimAtEach(const std::vector<PimHops>& hops,
                                           const std::vector<uint32_t>& users,
                                           const std::vector<std::vector<uint32_t>>& groups,
                                           size_t userAntennas = 1);

/**
 * Fits an aim to hardware that is not plain. A STAR surface sends all to the user's side, real
 * elements get the common turn that suits them, and a path over two mirrors is taken if it is
 * stronger. Gains are left at 1.
 * @param cascade of one user
 * @param phasesRad as AimAtEach gives them for that user
 */
PimSetting CompleteAim(const Cascade& cascade,
                       const std::vector<std::vector<uint32_t>>& groups,
                       const std::vector<double>& phasesRad);

} // namespace pim

} // namespace ns3

#endif // PIM_BEAM_AIMING_H

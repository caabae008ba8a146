// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_JOINT_SEARCH_H
#define PIM_JOINT_SEARCH_H

#include "pim-mirror-tuner.h"

namespace ns3
{

namespace pim
{

/** The setting that a search found, and whom it is for. */
struct JointChoice
{
    PimSetting setting; //!< Without phases if nobody can be served.

    std::vector<uint32_t> users;       //!< Those that it should serve.
    std::vector<uint32_t> unreachable; //!< Those for whom even phases of their own failed.
};

/**
 * Chooses users, phases and powers together, for the greatest weighted sum rate of all demands.
 *
 * It tries the present phases and beams aimed at the users who would gain most, asks each demand's
 * scheduler whom it would serve under each, and lets the optimiser improve the best. It also
 * optimises for the set that would be served if every user had the mirror to itself, since only
 * trying shows whether they can share it.
 */
JointChoice ChooseJointly(MirrorTuner& tuner, const std::vector<Demand>& demands);

/**
 * @param gains not yet scaled
 * @return the users that a demand's scheduler would serve first, second and third, with their
 * weights
 */
ScheduledSet RankByPriority(const Demand& demand, const std::vector<PimMatrix>& gains);

} // namespace pim

} // namespace ns3

#endif // PIM_JOINT_SEARCH_H

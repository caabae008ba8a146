// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_PLAN_H
#define PIM_PLAN_H

#include "ns3/pim-matrix.h"

#include <cstdint>
#include <vector>

namespace ns3
{

/** How the base station sends until the next plan. Users are indices in the cell. */
struct PimPlan
{
    std::vector<uint32_t> users;            //!< One for each stream, ascending.
    std::vector<PimMatrix> precoders;       //!< Antennas × streams for each subband, in √W.
    std::vector<std::vector<double>> sinrs; //!< Predicted and linear, [subband][stream].
};

/** What the last tuning interval brought, in both directions together. */
struct PimFeedback
{
    std::vector<double> phasesRad; //!< As the mirrors stand, one mirror after the other.
    std::vector<double> sinrs;     //!< Each user's mean over its blocks, linear; 0 if it had none.
    std::vector<double> throughputsBps; //!< Each user's delivered blocks.
};

} // namespace ns3

#endif // PIM_PLAN_H

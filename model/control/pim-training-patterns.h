// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TRAINING_PATTERNS_H
#define PIM_TRAINING_PATTERNS_H

#include "pim-cascade.h"

#include <array>

namespace ns3
{

namespace pim
{

/**
 * What a training can do with the mirrors' hardware. Each group switches between two settings, with
 * coefficients a and b, by the signs of an orthogonal code. Only (a − b)/2 tells the groups apart,
 * and (a + b)/2 looks like a part of the direct path. For ideal elements these are 1 and 0.
 */
struct TrainingPatterns
{
    /** @param pilotPowersW of each antenna of each user, which limit an active mirror's gain */
    TrainingPatterns(const Cascade& cascade, const std::vector<double>& pilotPowersW);

    std::array<PimSetting, 2> settings;
    std::vector<std::vector<double>> contrasts; //!< |a − b|/2, [subband][element].
    std::vector<std::vector<double>> powers;    //!< (|a|² + |b|²)/2, likewise.
    std::vector<Amplifier> amplifiers;          //!< At the first setting.
    bool isBalanced{true};                      //!< a + b = 0 everywhere.
};

} // namespace pim

} // namespace ns3

#endif // PIM_TRAINING_PATTERNS_H

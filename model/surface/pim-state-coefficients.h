// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_STATE_COEFFICIENTS_H
#define PIM_STATE_COEFFICIENTS_H

#include "pim-mirror.h"

namespace ns3
{

namespace pim
{

/**
 * @param state of a mirror
 * @param frequencyHz of the wave
 * @param side on which the wave leaves
 * @param scratch where the result is put, unless the state already holds it
 * @return the coefficient of each element, or none if the mirror is off or passes nothing that way
 */
inline const std::vector<std::complex<double>>&
GetCoefficients(const PimMirrorState& state,
                double frequencyHz,
                PimSide side,
                std::vector<std::complex<double>>& scratch)
{
    const auto& designed =
        side == PimSide::REFLECTED ? state.coefficients : state.transmittedCoefficients;
    if (designed.empty() || !state.element || !state.element->DependsOnFrequency())
    {
        return designed;
    }
    scratch = state.element->GetCoefficients(state.setting, frequencyHz, side);
    return scratch;
}

/** @return whether two states of a mirror do the same to every wave */
inline bool
AreAlike(const PimMirrorState& a, const PimMirrorState& b)
{
    return a.element == b.element && a.setting == b.setting && a.coefficients == b.coefficients;
}

} // namespace pim

} // namespace ns3

#endif // PIM_STATE_COEFFICIENTS_H

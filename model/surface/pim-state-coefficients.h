// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_STATE_COEFFICIENTS_H
#define PIM_STATE_COEFFICIENTS_H

#include "pim-mirror.h"

#include "ns3/pim-surface-response.h"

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
    if (!state.response && side == PimSide::REFLECTED)
    {
        return state.coefficients;
    }
    scratch.resize(side == PimSide::REFLECTED ? state.coefficients.size() : 0);
    for (size_t n = 0; n < scratch.size(); ++n)
    {
        scratch[n] = state.response->Reflect(state.phasesRad[n], frequencyHz);
    }
    return scratch;
}

} // namespace pim

} // namespace ns3

#endif // PIM_STATE_COEFFICIENTS_H

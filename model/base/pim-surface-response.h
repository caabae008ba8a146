// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SURFACE_RESPONSE_H
#define PIM_SURFACE_RESPONSE_H

#include "pim-element.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

namespace pim
{

/** In place of a frequency: the one that the element was designed for. */
constexpr double DESIGN_FREQUENCY = 0;

/** Phases closer than this share of a turn are the same. It takes 6.2832 for 2π. */
constexpr double SAME_PHASE_TURNS = 1e-5;

/** The largest amplitude that is passive, but for rounding errors. */
constexpr double MAX_PASSIVE_AMPLITUDE = 1 + 1e-9;

/** @return the phase as a share of a turn, in [0, 1) */
inline double
ToTurns(double phaseRad)
{
    const double turns = phaseRad / (2 * M_PI);
    const double share = turns - std::floor(turns);
    return share < 1 ? share : 0;
}

/** @return the same angle in [0, 2π) */
inline double
WrapPhase(double phaseRad)
{
    return phaseRad >= 0 && phaseRad < 2 * M_PI ? phaseRad : 2 * M_PI * ToTurns(phaseRad);
}

/** @return the index of the phase nearest on the circle, among rising ones in [0, 2π) */
size_t FindNearestState(const std::vector<double>& statesRad, double phaseRad);

/** @return an element's amplitude at a phase, and its derivative */
inline std::pair<double, double>
GetAmplitude(const std::vector<double>& amplitudes, double phaseRad)
{
    const size_t size = amplitudes.size();
    if (size == 1)
    {
        return {amplitudes[0], 0};
    }
    const double turns = phaseRad * (0.5 / M_PI);
    const double position = (turns - std::floor(turns)) * size;
    const size_t below = std::min(static_cast<size_t>(position), size - 1);
    const double rise = amplitudes[below + 1 < size ? below + 1 : 0] - amplitudes[below];
    return {amplitudes[below] + rise * (position - below), rise * size * (0.5 / M_PI)};
}

/** @return the frequency to hand to a response, which is never DESIGN_FREQUENCY if it matters */
inline double
ResolveFrequency(const PimElementResponse& response, double frequencyHz)
{
    return frequencyHz == DESIGN_FREQUENCY ? response.GetDesignFrequencyHz() : frequencyHz;
}

/** @return an element's coefficient before any split or gain */
std::complex<double> Reflect(const PimElement& element, double phaseRad, double frequencyHz);

/** @return the same with its derivative, for a caller that already has exp(j·phaseRad) */
inline PimCoefficient
Differentiate(const PimElement& element,
              double phaseRad,
              std::complex<double> phasor,
              double frequencyHz)
{
    const auto [amplitude, slope] = GetAmplitude(element.amplitudes, phaseRad);
    const PimElementResponse* response = element.response.get();
    const auto [value, derivative] =
        response ? response->Differentiate(phaseRad, ResolveFrequency(*response, frequencyHz))
                 : PimCoefficient{phasor, {-phasor.imag(), phasor.real()}};
    return {amplitude * value, amplitude * derivative + slope * value};
}

} // namespace pim

} // namespace ns3

#endif // PIM_SURFACE_RESPONSE_H

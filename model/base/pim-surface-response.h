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

/** The side of a surface on which a wave leaves it, having arrived at the front. */
enum class Side
{
    FRONT, //!< Reflected.
    BACK   //!< Transmitted.
};

/** In place of a frequency: the one that the element was designed for. */
constexpr double DESIGN_FREQUENCY = 0;

/** What one element is set to. */
struct ElementState
{
    explicit ElementState(double phase)
        : ElementState(phase, std::polar(1.0, phase))
    {
    }

    /** For a caller that has computed the phasors of many elements at once. */
    ElementState(double phase, std::complex<double> unitPhasor)
        : phaseRad(phase),
          phasor(unitPhasor)
    {
    }

    double phaseRad;             //!< The nominal phase, which an ideal element would apply.
    std::complex<double> phasor; //!< exp(j·phaseRad)
};

/** What an element multiplies a wave by. */
struct Coefficient
{
    std::complex<double> value;
    std::complex<double> derivative; //!< By the state's phase.
};

/**
 * The response of an element that a table of amplitudes cannot describe, such as one that depends
 * on frequency. The solver's threads share it, so it must not change.
 */
class SurfaceResponse
{
  public:
    virtual ~SurfaceResponse() = default;

    virtual Coefficient GetCoefficient(const ElementState& state,
                                       double frequencyHz,
                                       Side side) const = 0;
};

/**
 * The one interface of a surface: the solver and the channel take every coefficient from here.
 *
 * An element without a SurfaceResponse only reflects, and alike at every frequency, so callers
 * compute its coefficient once for all subbands.
 */
inline Coefficient
GetCoefficient(const PimElement& element, const ElementState& state, double frequencyHz, Side side)
{
    if (element.response)
    {
        return element.response->GetCoefficient(state, frequencyHz, side);
    }
    if (side == Side::BACK)
    {
        return {};
    }
    const std::vector<double>& amplitudes = element.amplitudes;
    const size_t size = amplitudes.size();
    double amplitude = amplitudes[0];
    double slope = 0;
    if (size > 1)
    {
        const double turns = state.phaseRad * (0.5 / M_PI);
        const double position = (turns - std::floor(turns)) * size;
        const size_t below = std::min(static_cast<size_t>(position), size - 1);
        const double rise = amplitudes[below + 1 < size ? below + 1 : 0] - amplitudes[below];
        amplitude = amplitudes[below] + rise * (position - below);
        slope = rise * size * (0.5 / M_PI);
    }
    const std::complex<double> value = amplitude * state.phasor;
    return {value, std::complex(-value.imag(), value.real()) + slope * state.phasor};
}

} // namespace pim

} // namespace ns3

#endif // PIM_SURFACE_RESPONSE_H

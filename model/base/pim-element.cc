// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-element.h"

#include "pim-surface-response.h"

#include <cmath>

namespace ns3
{

namespace
{

/** @return the phase as a share of a turn, in [0, 1) */
double
ToTurns(double phaseRad)
{
    const double turns = phaseRad / (2 * M_PI);
    const double share = turns - std::floor(turns);
    return share < 1 ? share : 0;
}

} // namespace

double
PimElement::Quantize(double phaseRad) const
{
    if (bits == 0)
    {
        return phaseRad >= 0 && phaseRad < 2 * M_PI ? phaseRad : 2 * M_PI * ToTurns(phaseRad);
    }
    const double levels = 1U << bits;
    return 2 * M_PI * std::fmod(std::round(ToTurns(phaseRad) * levels), levels) / levels;
}

std::complex<double>
PimElement::Reflect(double phaseRad) const
{
    const pim::ElementState state(phaseRad);
    return pim::GetCoefficient(*this, state, pim::DESIGN_FREQUENCY, pim::Side::FRONT).value;
}

} // namespace ns3

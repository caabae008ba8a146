// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-element-response.h"

#include "pim-error.h"
#include "pim-surface-response.h"

namespace ns3
{

namespace
{

constexpr double DIFFERENCE_STEP_RAD = 1e-5;
constexpr double REACH_ROUNDING_RAD = 1e-12; //!< An end of a range stays within it when wrapped.

} // namespace

size_t
pim::FindNearestState(const std::vector<double>& statesRad, double phaseRad)
{
    const size_t count = statesRad.size();
    const double wrappedRad = WrapPhase(phaseRad);
    const size_t above =
        (std::lower_bound(statesRad.begin(), statesRad.end(), wrappedRad) - statesRad.begin()) %
        count;
    const size_t below = (above + count - 1) % count;
    return WrapPhase(statesRad[above] - wrappedRad) <= WrapPhase(wrappedRad - statesRad[below])
               ? above
               : below;
}

bool
PimReach::IsFull() const
{
    return statesRad.empty() && spanRad >= 2 * M_PI;
}

double
PimReach::Unwrap(double phaseRad) const
{
    const double middleRad = firstRad + spanRad / 2;
    const double offsetRad = phaseRad - middleRad;
    return std::abs(offsetRad) <= M_PI ? phaseRad : middleRad + std::remainder(offsetRad, 2 * M_PI);
}

double
PimReach::FindNearest(double phaseRad) const
{
    if (!statesRad.empty())
    {
        return statesRad[pim::FindNearestState(statesRad, phaseRad)];
    }
    const double unwrappedRad = Unwrap(phaseRad);
    const double nearestRad = std::clamp(unwrappedRad, firstRad, firstRad + spanRad);
    return pim::WrapPhase(std::abs(nearestRad - unwrappedRad) < REACH_ROUNDING_RAD ? phaseRad
                                                                                   : nearestRad);
}

std::string
PimReach::Describe() const
{
    std::ostringstream text;
    text.precision(4);
    if (!statesRad.empty())
    {
        text << statesRad.size() << (statesRad.size() == 1 ? " state" : " states");
    }
    else if (IsFull())
    {
        text << "any phase";
    }
    else
    {
        const double lastRad = firstRad + spanRad;
        const double turnRad = lastRad > 2 * M_PI + REACH_ROUNDING_RAD ? 2 * M_PI : 0;
        text << "phases from " << (firstRad - turnRad) * 180 / M_PI << " to "
             << (lastRad - turnRad) * 180 / M_PI << " degrees";
    }
    return text.str();
}

PimElementResponse::PimElementResponse(PimReach reach, double designFrequencyHz)
    : m_reach(std::move(reach)),
      m_designFrequencyHz(designFrequencyHz)
{
    const auto& [firstRad, spanRad, statesRad] = m_reach;
    if (!(std::abs(firstRad) <= 4 * M_PI && spanRad > 0 && spanRad <= 2 * M_PI))
    {
        throw PimError("An element's range begins at ",
                       firstRad,
                       " and spans ",
                       spanRad,
                       ". Give radians, with a span above 0 and at most 2 pi.");
    }
    for (size_t i = 0; i < statesRad.size(); ++i)
    {
        if (!(statesRad[i] < 2 * M_PI &&
              (i == 0 ? statesRad[i] >= 0 : statesRad[i] > statesRad[i - 1])))
        {
            throw PimError("State ",
                           i,
                           " of an element has the phase ",
                           statesRad[i],
                           ". Give rising phases in radians, from 0 to below 2 pi.");
        }
    }
    if (!(designFrequencyHz >= 0 && std::isfinite(designFrequencyHz)))
    {
        throw PimError("An element's design frequency is ",
                       designFrequencyHz,
                       " Hz. Give a positive one, or 0 if it does not depend on frequency.");
    }
}

PimCoefficient
PimElementResponse::Differentiate(double phaseRad, double frequencyHz) const
{
    const std::complex<double> value = Reflect(phaseRad, frequencyHz);
    if (!m_reach.statesRad.empty())
    {
        return {value, 0};
    }
    const double atRad = m_reach.Unwrap(phaseRad);
    double lowRad = atRad - DIFFERENCE_STEP_RAD;
    double highRad = atRad + DIFFERENCE_STEP_RAD;
    if (!m_reach.IsFull())
    {
        lowRad = std::max(lowRad, m_reach.firstRad);
        highRad = std::min(highRad, m_reach.firstRad + m_reach.spanRad);
    }
    const std::complex<double> rise = Reflect(highRad, frequencyHz) - Reflect(lowRad, frequencyHz);
    return {value, highRad > lowRad ? rise / (highRad - lowRad) : 0};
}

} // namespace ns3

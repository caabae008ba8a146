// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-training-patterns.h"

#include "pim-amplifier-gains.h"

namespace ns3
{

namespace pim
{
namespace
{

constexpr double ROUNDING_ERROR = 1e-12;

/** @return the two nominal phases whose coefficients lie farthest apart */
std::array<double, 2>
FindFarthestPhases(const PimElement& element)
{
    if (!element.response && element.amplitudes.size() == 1)
    {
        return {0, M_PI};
    }
    const std::vector<double> phasesRad = ListPhases(element);
    const auto values =
        PimElement{0, element.amplitudes, element.response}.GetCoefficients({phasesRad}, 0);
    std::array<double, 2> farthest{phasesRad[0], phasesRad[0]};
    double distance = 0;
    for (size_t a = 0; a < values.size(); ++a)
    {
        for (size_t b = 0; b < a; ++b)
        {
            if (std::norm(values[a] - values[b]) > distance)
            {
                distance = std::norm(values[a] - values[b]);
                farthest = {phasesRad[a], phasesRad[b]};
            }
        }
    }
    return farthest;
}

} // namespace

TrainingPatterns::TrainingPatterns(const Cascade& cascade, const std::vector<double>& pilotPowersW)
{
    for (const PimSurface& surface : cascade.GetProblem().surfaces)
    {
        const std::array<double, 2> phasesRad = FindFarthestPhases(surface.element);
        for (const size_t i : {0, 1})
        {
            // A STAR surface trains both sides at once: by an equal split, or by changing sides.
            const bool switches = surface.element.kind == PimSurfaceKind::STAR_SWITCHED;
            PimSetting own{std::vector<double>(surface.elements, phasesRad[switches ? 0 : i])};
            own.transmittedShares.assign(switches ? surface.elements : 0, i);
            settings[i].Append(surface.element.Realize(own));
        }
    }
    if (cascade.HasActive())
    {
        SpendBudgets(cascade, 0, pilotPowersW, settings[0]);
        SpendBudgets(cascade, 0, pilotPowersW, settings[1]);
        for (size_t n = 0; n < settings[0].gains.size(); ++n)
        {
            settings[0].gains[n] = settings[1].gains[n] =
                std::min(settings[0].gains[n], settings[1].gains[n]);
        }
        amplifiers = cascade.GetAmplifiers(settings[0]);
    }
    for (size_t subband = 0; subband < cascade.GetProblem().subbands.size(); ++subband)
    {
        // The transmission has the same contrast and power.
        const auto a = cascade.GetCoefficients(settings[0], subband);
        const auto b = cascade.GetCoefficients(settings[1], subband);
        contrasts.emplace_back(a.size());
        powers.emplace_back(a.size());
        for (size_t n = 0; n < a.size(); ++n)
        {
            contrasts.back()[n] = std::sqrt(std::norm(a[n] - b[n])) / 2;
            powers.back()[n] = (std::norm(a[n]) + std::norm(b[n])) / 2;
            isBalanced &= std::norm(a[n] + b[n]) < ROUNDING_ERROR * powers.back()[n];
        }
    }
}

} // namespace pim

} // namespace ns3

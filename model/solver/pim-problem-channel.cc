// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-problem-channel.h"

#include "pim-scaled-hops.h"

#include "ns3/pim-kernels.h"
#include "ns3/pim-surface-response.h"

namespace ns3
{

namespace pim
{

namespace
{

/** One surface of a problem, at a setting and in a subband. */
struct SetSurface
{
    PimSurface surface;
    size_t first; //!< Its first element.
    std::vector<std::complex<double>> reflected;
    std::vector<std::complex<double>> transmitted;

    const std::vector<std::complex<double>>& GetCoefficients(size_t user) const
    {
        return surface.GetSide(user) == PimSide::REFLECTED ? reflected : transmitted;
    }
};

std::vector<PimSurface>
ListSurfaces(const PimProblem& problem, size_t elements)
{
    return problem.surfaces.empty() ? std::vector{PimSurface{static_cast<uint32_t>(elements), {}}}
                                    : problem.surfaces;
}

std::vector<SetSurface>
SetSurfaces(const PimProblem& problem, const PimSetting& setting, size_t subband)
{
    const double frequencyHz =
        subband < problem.frequenciesHz.size() ? problem.frequenciesHz[subband] : DESIGN_FREQUENCY;
    std::vector<SetSurface> surfaces;
    size_t first = 0;
    for (const PimSurface& surface : ListSurfaces(problem, problem.subbands[subband].h1.GetRows()))
    {
        const PimSetting own = setting.Slice(first, surface.elements);
        surfaces.push_back(
            {surface,
             first,
             surface.element.GetCoefficients(own, frequencyHz, PimSide::REFLECTED),
             surface.element.GetCoefficients(own, frequencyHz, PimSide::TRANSMITTED)});
        first += surface.elements;
    }
    return surfaces;
}

} // namespace

PimSetting
RealizeSetting(const PimProblem& problem, const PimSetting& setting)
{
    PimSetting realized;
    for (const PimSurface& surface : ListSurfaces(problem, setting.phasesRad.size()))
    {
        realized.Append(
            surface.element.Realize(setting.Slice(realized.phasesRad.size(), surface.elements)));
    }
    setting.Check(realized.phasesRad.size());
    return realized;
}

PimMatrix
CombineHops(const PimProblem& problem, const PimSetting& setting, size_t subband)
{
    const PimHops& hops = problem.subbands.at(subband);
    const auto [rows, antennas, elements] = solver::GetShape(hops);
    const std::vector<SetSurface> surfaces = SetSurfaces(problem, setting, subband);
    PimMatrix incident = hops.h1;
    for (const PimMirrorHop& hop : problem.mirrorHops)
    {
        const SetSurface& from = surfaces[hop.from];
        PimMatrix leaving(from.reflected.size(), antennas);
        for (size_t n = 0; n < leaving.GetRows(); ++n)
        {
            for (size_t m = 0; m < antennas; ++m)
            {
                leaving(n, m) = from.reflected[n] * hops.h1(from.first + n, m);
            }
        }
        const PimMatrix& gains = hop.subbands[subband];
        MultiplyAdd(gains.GetData(),
                    leaving.GetData(),
                    &incident(surfaces[hop.to].first, 0),
                    gains.GetRows(),
                    gains.GetColumns(),
                    antennas);
    }
    PimMatrix outgoing = hops.h2;
    for (const SetSurface& surface : surfaces)
    {
        for (size_t row = 0; row < rows; ++row)
        {
            const auto& coefficients = surface.GetCoefficients(row / problem.userAntennas);
            for (size_t n = 0; n < coefficients.size(); ++n)
            {
                outgoing(row, surface.first + n) *= coefficients[n];
            }
        }
    }
    PimMatrix channel = hops.hd.IsEmpty() ? PimMatrix(rows, antennas) : hops.hd;
    if (elements > 0)
    {
        MultiplyAdd(outgoing.GetData(),
                    incident.GetData(),
                    channel.GetData(),
                    rows,
                    elements,
                    antennas);
    }
    return channel;
}

double
GetAmplifierOutputW(const PimProblem& problem,
                    const PimSetting& setting,
                    size_t subband,
                    const PimMatrix& precoder)
{
    double outputW = 0;
    for (const SetSurface& set : SetSurfaces(problem, setting, subband))
    {
        if (!set.surface.element.IsActive())
        {
            continue;
        }
        PimMatrix incident(set.reflected.size(), precoder.GetColumns());
        MultiplyAdd(&problem.subbands[subband].h1(set.first, 0),
                    precoder.GetData(),
                    incident.GetData(),
                    incident.GetRows(),
                    precoder.GetRows(),
                    incident.GetColumns());
        std::vector<double> incidentW(incident.GetRows());
        for (size_t n = 0; n < incidentW.size(); ++n)
        {
            incidentW[n] = SquaredNorm(&incident(n, 0), incident.GetColumns());
        }
        outputW += set.surface.element.amplifiers.GetOutputW(set.reflected, incidentW);
    }
    return outputW;
}

} // namespace pim

} // namespace ns3

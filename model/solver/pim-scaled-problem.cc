// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-scaled-problem.h"

#include "ns3/pim-kernels.h"

#include <cmath>
#include <limits>

namespace ns3
{

namespace pim::solver
{

namespace
{

size_t
FindFirstElement(const PimProblem& problem, size_t surface)
{
    size_t first = 0;
    for (size_t s = 0; s < surface; ++s)
    {
        first += problem.surfaces[s].elements;
    }
    return first;
}

/** @return the hops with the paths of PhaseMap, each of which reaches only the users on its side */
PimHops
ArrangePaths(const PimProblem& problem, const PimHops& hops, size_t paths)
{
    const auto [rows, antennas, elements] = GetShape(hops);
    PimHops arranged{{paths, antennas}, {rows, paths}, hops.hd};
    size_t path = 0;
    for (const PimSide side : {PimSide::REFLECTED, PimSide::TRANSMITTED})
    {
        size_t first = 0;
        for (const PimSurface& surface : problem.surfaces)
        {
            const bool passes = side == PimSide::REFLECTED || surface.element.IsStar();
            for (size_t n = first; passes && n < first + surface.elements; ++n, ++path)
            {
                std::copy_n(&hops.h1(n, 0), antennas, &arranged.h1(path, 0));
                for (size_t row = 0; row < rows; ++row)
                {
                    const bool reaches = surface.GetSide(row / problem.userAntennas) == side;
                    arranged.h2(row, path) = reaches ? hops.h2(row, n) : 0;
                }
            }
            first += surface.elements;
        }
    }
    return arranged;
}

/** Adds one subband's hops to the amplifiers of a surface. */
void
AddAmplifierHops(const PimProblem& problem,
                 const PimSurface& surface,
                 const PimHops& hops,
                 ScaledAmplifiers& scaled)
{
    const PimAmplifiers& amplifiers = surface.element.amplifiers;
    const double inputScale = std::sqrt(problem.maxPowerW / amplifiers.budgetW);
    const double outputScale = std::sqrt(amplifiers.noisePowerW / problem.noisePowerW);
    PimMatrix& input = scaled.inputs.emplace_back(surface.elements, hops.h1.GetColumns());
    PimMatrix& output = scaled.outputs.emplace_back(surface.elements, hops.h2.GetRows());
    for (size_t n = 0; n < surface.elements; ++n)
    {
        for (size_t m = 0; m < input.GetColumns(); ++m)
        {
            input(n, m) = inputScale * hops.h1(scaled.first + n, m);
        }
        for (size_t row = 0; row < output.GetColumns(); ++row)
        {
            output(n, row) = outputScale * std::conj(hops.h2(row, scaled.first + n));
        }
    }
    const double load = SquaredNorm(input) / input.GetColumns() + surface.elements * scaled.noise;
    const auto& amplitudes = surface.element.amplitudes;
    const double largest = *std::max_element(amplitudes.begin(), amplitudes.end());
    scaled.startGain = std::min(scaled.startGain, 1 / (largest * std::sqrt(load)));
}

} // namespace

ScaledProblem::ScaledProblem(const PimProblem& problem)
    : shape(GetShape(problem.subbands[0])),
      userAntennas(problem.userAntennas),
      users(shape.rows / userAntennas),
      precoder(problem.precoder),
      objective(problem.objective),
      maxPowerW(problem.maxPowerW),
      demands{problem.weights, problem.minRates, problem.maxSinrs},
      map(problem, shape.elements)
{
    auto& [weights, minSinrs, maxSinrs] = demands;
    weights.resize(users, 1);
    minSinrs.resize(users, 0);
    maxSinrs.resize(users, std::numeric_limits<double>::infinity());
    largestWeight = *std::max_element(weights.begin(), weights.end());
    for (size_t k = 0; k < users; ++k)
    {
        weights[k] /= largestWeight;
        minSinrs[k] = std::expm1(minSinrs[k] * M_LN2);
        maxSinrs[k] =
            objective == PimObjective::MIN_POWER ? minSinrs[k] : std::max(maxSinrs[k], minSinrs[k]);
    }

    double consumedW = maxPowerW / problem.powerModel.amplifierEfficiency;
    const PimSurface* active = nullptr;
    bool hasSides = map.CountPaths() > shape.elements;
    for (size_t s = 0; s < problem.surfaces.size(); ++s)
    {
        const PimSurface& surface = problem.surfaces[s];
        hasSides = hasSides || (surface.elements > 0 && !surface.userSides.empty());
        if (surface.element.IsActive() && surface.elements > 0)
        {
            const auto [budgetW, noiseW, maxGain, efficiency] = surface.element.amplifiers;
            const double costRatio = budgetW / efficiency / consumedW;
            amplifiers = {FindFirstElement(problem, s),
                          {},
                          {},
                          noiseW / budgetW,
                          costRatio,
                          std::min(maxGain, 1e12)};
            consumedW *= 1 + costRatio;
            active = &surface;
        }
    }
    staticPower = problem.powerModel.GetConsumedW(0, users, shape.elements) / consumedW;

    const double scale = std::sqrt(maxPowerW) / std::sqrt(problem.noisePowerW);
    subbands.reserve(problem.subbands.size());
    bounces.resize(problem.mirrorHops.size());
    for (size_t s = 0; s < problem.subbands.size(); ++s)
    {
        const PimHops arranged =
            hasSides ? ArrangePaths(problem, problem.subbands[s], map.CountPaths()) : PimHops();
        const PimHops& hops = hasSides ? arranged : problem.subbands[s];
        subbands.emplace_back(hops, scale);
        for (size_t i = 0; i < bounces.size(); ++i)
        {
            const PimMirrorHop& hop = problem.mirrorHops[i];
            bounces[i].emplace_back(hops,
                                    hop.subbands[s],
                                    FindFirstElement(problem, hop.from),
                                    FindFirstElement(problem, hop.to),
                                    scale);
        }
        if (active)
        {
            AddAmplifierHops(problem, *active, hops, *amplifiers);
        }
    }
}

} // namespace pim::solver

} // namespace ns3

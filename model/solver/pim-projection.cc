// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-projection.h"

#include "ns3/pim-surface-response.h"

#include <cmath>

namespace ns3
{

namespace pim::solver
{

namespace
{

constexpr size_t RANGE_SAMPLES = 64;
constexpr size_t SECTORS = 256;
constexpr size_t COMMON_TURNS = 32;

/** @return for each sector of directions the best nominal phase, or nothing if any phase is exact
 */
std::vector<double>
ListBestPhases(const PimElement& element, const std::vector<double>& frequenciesHz)
{
    if (HasIdealPhases(element))
    {
        return {};
    }
    const PimReach reach = element.GetReach();
    std::vector<double> candidatesRad = reach.statesRad;
    for (size_t i = 0; reach.statesRad.empty() && i <= RANGE_SAMPLES; ++i)
    {
        candidatesRad.push_back(reach.firstRad + reach.spanRad * i / RANGE_SAMPLES);
    }
    const auto directions = [] {
        std::vector<std::complex<double>> phasors(SECTORS);
        for (size_t sector = 0; sector < SECTORS; ++sector)
        {
            phasors[sector] = std::polar(1.0, 2 * M_PI * (sector + 0.5) / SECTORS);
        }
        return phasors;
    }();
    std::vector<double> bestRad(SECTORS);
    std::vector<double> farthest(SECTORS, -INFINITY);
    for (const double phaseRad : candidatesRad)
    {
        std::complex<double> sum;
        for (const double frequencyHz : frequenciesHz)
        {
            sum += Reflect(element, phaseRad, frequencyHz);
        }
        for (size_t sector = 0; sector < SECTORS; ++sector)
        {
            const double along =
                sum.real() * directions[sector].real() + sum.imag() * directions[sector].imag();
            if (along > farthest[sector])
            {
                farthest[sector] = along;
                bestRad[sector] = phaseRad;
            }
        }
    }
    return bestRad;
}

/** Gives each side of a switched surface its share of the amplitude, from those that lean to it. */
void
AssignSides(const PhaseMap& map, size_t surface, PaddedVector& phases)
{
    std::vector<std::pair<double, size_t>> splits;
    double transmitting = 0;
    for (size_t g = 0; g < map.GetSize(); ++g)
    {
        if (const Domain& domain = map.GetDomain(g);
            domain.role == Role::SPLIT && domain.surface == surface && map.IsDiscrete(g))
        {
            splits.emplace_back(phases[g], g);
            transmitting += std::sin(phases[g]) / (std::sin(phases[g]) + std::cos(phases[g]));
        }
    }
    std::sort(splits.rbegin(), splits.rend());
    for (size_t i = 0; i < splits.size(); ++i)
    {
        phases[splits[i].second] = i + 0.5 < transmitting ? M_PI_2 : 0;
    }
}

} // namespace

void
ProjectOntoHardware(Objective& objective, PaddedVector& phases)
{
    const PhaseMap& map = objective.GetMap();
    map.FoldSplits(phases);
    std::vector<std::vector<double>> bestPhasesRad;
    for (size_t s = 0; s < map.GetSurfaces().size(); ++s)
    {
        AssignSides(map, s, phases);
        bestPhasesRad.push_back(
            ListBestPhases(map.GetSurfaces()[s].element, map.GetFrequenciesHz()));
    }
    const PaddedVector ideal = phases;
    const auto project = [&](Role role, size_t turn) {
        bool isInexact = false;
        for (size_t g = 0; g < map.GetSize(); ++g)
        {
            if (const Domain& domain = map.GetDomain(g); domain.role == role)
            {
                const std::vector<double>& bestRad = bestPhasesRad[domain.surface];
                const double targetRad = ideal[g] + 2 * M_PI * turn / COMMON_TURNS;
                phases[g] = bestRad.empty()
                                ? targetRad
                                : bestRad[static_cast<size_t>(ToTurns(targetRad) * SECTORS)];
                isInexact = isInexact || !bestRad.empty();
            }
        }
        return isInexact;
    };
    project(Role::TRANSMITTED_PHASE, 0);
    for (const Role role : {Role::PHASE, Role::TRANSMITTED_PHASE})
    {
        Score best;
        size_t bestTurn = 0;
        for (size_t turn = 0; turn < COMMON_TURNS && project(role, turn); ++turn)
        {
            if (const Score score = objective.Evaluate(phases); score > best)
            {
                best = score;
                bestTurn = turn;
            }
        }
        project(role, bestTurn);
    }
    map.Quantize(phases);
}

} // namespace pim::solver

} // namespace ns3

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

/** The nominal phase whose coefficient goes farthest in some direction. */
struct Farthest
{
    double phaseRad{0};
    double distance{-INFINITY};
};

/** @return that for each sector of directions, or nothing if any phase is exact */
std::vector<Farthest>
ListFarthest(const PimElement& element, const std::vector<double>& frequenciesHz)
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
    std::vector<std::complex<double>> directions(SECTORS);
    for (size_t sector = 0; sector < SECTORS; ++sector)
    {
        directions[sector] = std::polar(1.0, 2 * M_PI * (sector + 0.5) / SECTORS);
    }
    std::vector<Farthest> farthest(SECTORS);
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
            if (along > farthest[sector].distance)
            {
                farthest[sector] = {phaseRad, along};
            }
        }
    }
    return farthest;
}

/** Sets a phase, and the sign of a split that is coupled to it, for the direction of an ideal one.
 */
void
ProjectPhase(const PhaseMap& map,
             const std::vector<Farthest>& farthest,
             const PaddedVector& ideal,
             double turnRad,
             size_t variable,
             PaddedVector& phases)
{
    const size_t sector = ToTurns(ideal[variable] + turnRad) * SECTORS;
    phases[variable] = farthest[sector].phaseRad;
    if (const auto split = map.FindCoupledSplit(variable))
    {
        // The opposite phase with the opposite split transmits alike, and reflects the wrong way.
        const Farthest& opposite = farthest[(sector + SECTORS / 2) % SECTORS];
        const double overlap = -std::cos(2 * ideal[*split]);
        const bool flips = overlap > 0 && overlap * opposite.distance > farthest[sector].distance;
        phases[variable] = flips ? opposite.phaseRad : phases[variable];
        phases[*split] = flips ? -ideal[*split] : ideal[*split];
    }
}

/** Gives each side of a switched surface its share of the amplitude, from those that lean to it. */
void
AssignSides(const ScaledProblem& problem, size_t surface, PaddedVector& phases)
{
    const PhaseMap& map = problem.map;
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
    if (problem.precoder == PimPrecoder::ZF && splits.size() > 1)
    {
        // Even users without power must be separable, which can take an element for each. The
        // search moves one element at a time, so it would not get there from fewer.
        const std::vector<PimSide>& sides = map.GetSurfaces()[surface].userSides;
        const size_t behind = std::count(sides.begin(), sides.end(), PimSide::TRANSMITTED);
        const size_t most = splits.size() >= problem.users ? problem.users : 1;
        transmitting = std::clamp<double>(transmitting,
                                          std::min(behind, most),
                                          splits.size() - std::min(problem.users - behind, most));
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
    std::vector<std::vector<Farthest>> farthest;
    for (size_t s = 0; s < map.GetSurfaces().size(); ++s)
    {
        AssignSides(objective.GetProblem(), s, phases);
        farthest.push_back(ListFarthest(map.GetSurfaces()[s].element, map.GetFrequenciesHz()));
    }
    const PaddedVector ideal = phases;
    const auto project = [&](Role role, size_t turn) {
        const double turnRad = 2 * M_PI * turn / COMMON_TURNS;
        bool isInexact = false;
        for (size_t g = 0; g < map.GetSize(); ++g)
        {
            const Domain& domain = map.GetDomain(g);
            if (domain.role == role && farthest[domain.surface].empty())
            {
                phases[g] = ideal[g] + turnRad;
            }
            else if (domain.role == role)
            {
                ProjectPhase(map, farthest[domain.surface], ideal, turnRad, g, phases);
                isInexact = true;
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

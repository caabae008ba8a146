// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The part of PhaseMap that converts between its variables and settings.

#include "pim-phase-map.h"

#include "ns3/pim-surface-response.h"

#include <cmath>

namespace ns3
{

namespace pim::solver
{

namespace
{

/** @return the share to transmit if all users are on one side of a surface, and otherwise none */
std::optional<double>
GetOneSidedShare(const PimSurface& surface)
{
    const std::vector<PimSide>& sides = surface.userSides;
    const size_t across = std::count(sides.begin(), sides.end(), PimSide::TRANSMITTED);
    return across == 0 || across == sides.size() ? std::optional<double>(across > 0) : std::nullopt;
}

double
ToSplit(double transmittedShare)
{
    return std::asin(std::sqrt(transmittedShare));
}

} // namespace

void
PhaseMap::Quantize(PaddedVector& phases) const
{
    for (size_t g = 0; g < GetSize(); ++g)
    {
        const auto& [role, surface, min, max, states] = GetDomain(g);
        double& value = phases[g];
        if (GetDomain(g).IsPhase())
        {
            const PimElement& element = m_surfaces[surface].element;
            value = element.Quantize(value);
            value = std::isfinite(min) ? element.response->GetReach().Unwrap(value) : value;
        }
        else if (!states.empty())
        {
            value = states[FindNearestState(states, value)];
        }
        value = std::clamp(value, min, max);
    }
}

void
PhaseMap::FoldSplits(PaddedVector& phases) const
{
    for (size_t g = 0; IsLayered() && g < GetSize(); ++g)
    {
        if (GetDomain(g).role != Role::SPLIT)
        {
            continue;
        }
        const auto [first, end] = GetMembers(g);
        double& reflected = phases[m_phaseOf[*first]];
        double& transmitted = phases[m_phaseOf[*(end - 1)]];
        const bool isCoupled = &reflected == &transmitted;
        double& split = phases[g];
        split = std::remainder(split, 2 * M_PI);
        if (std::abs(split) > M_PI_2)
        {
            split -= std::copysign(M_PI, split);
            reflected += M_PI;
            transmitted += isCoupled ? 0 : M_PI;
        }
        if (split < 0 && !isCoupled)
        {
            split = -split;
            transmitted += M_PI;
        }
    }
}

void
PhaseMap::StartLayers(PaddedVector& phases, double gain) const
{
    for (size_t g = 0; IsLayered() && g < GetSize(); ++g)
    {
        const Domain& domain = GetDomain(g);
        const PimSurface& surface = m_surfaces[domain.surface];
        if (domain.role == Role::GAIN)
        {
            phases[g] = std::clamp(std::log(gain), domain.min, domain.max);
        }
        else if (domain.role == Role::SPLIT)
        {
            // The tilt lets a switched surface round each element to either side.
            const double drawn = std::sin(phases[g]);
            const double split = ToSplit(GetOneSidedShare(surface).value_or(0.5 + 0.01 * drawn));
            phases[g] = surface.element.kind == PimSurfaceKind::STAR_COUPLED
                            ? std::copysign(split, drawn)
                            : split;
        }
    }
}

PaddedVector
PhaseMap::FromSetting(const PimSetting& setting, double gain) const
{
    PaddedVector phases(PadSize(GetSize()));
    for (size_t n = m_elements; n-- > 0;)
    {
        phases[m_phaseOf[n]] = setting.phasesRad[n];
    }
    for (const auto& [s, side, first, firstElement] : m_runs)
    {
        const auto& [count, element, sides] = m_surfaces[s];
        if (!element.IsActive() && side == PimSide::REFLECTED)
        {
            continue;
        }
        PimSetting own = setting.Slice(firstElement, count);
        own.gains.resize(count, std::min(gain, GAIN_LIMIT));
        if (const auto share = GetOneSidedShare(m_surfaces[s]))
        {
            own.transmittedShares.resize(count, *share);
        }
        own = element.Realize(std::move(own));
        for (size_t i = count; i-- > 0;)
        {
            double& layer = phases[*m_layerOf[first + i]];
            if (element.IsActive())
            {
                layer = std::log(own.gains[i]);
            }
            else if (element.kind == PimSurfaceKind::STAR_COUPLED)
            {
                layer = std::copysign(ToSplit(own.transmittedShares[i]),
                                      std::sin(own.transmittedPhasesRad[i] - own.phasesRad[i]));
            }
            else
            {
                layer = ToSplit(own.transmittedShares[i]);
                phases[m_phaseOf[first + i]] = own.transmittedPhasesRad[i];
            }
        }
    }
    return phases;
}

std::vector<double>
PhaseMap::ToElements(const PaddedVector& phases) const
{
    std::vector<double> phasesRad(m_elements);
    for (size_t n = 0; n < m_elements; ++n)
    {
        phasesRad[n] = WrapPhase(phases[m_phaseOf[n]]);
    }
    return phasesRad;
}

PimSetting
PhaseMap::ToSetting(PaddedVector phases) const
{
    FoldSplits(phases);
    PimSetting setting{ToElements(phases)};
    for (const auto& [s, side, first, firstElement] : m_runs)
    {
        const auto& [count, element, sides] = m_surfaces[s];
        for (size_t i = 0; element.IsActive() && i < count; ++i)
        {
            setting.gains.resize(m_elements, 1);
            setting.gains[first + i] = std::min(
                {std::exp(phases[*m_layerOf[first + i]]), element.amplifiers.maxGain, GAIN_LIMIT});
        }
        for (size_t i = 0; side == PimSide::TRANSMITTED && i < count; ++i)
        {
            const size_t n = firstElement + i;
            const double split = phases[*m_layerOf[first + i]];
            setting.transmittedShares.resize(m_elements);
            setting.transmittedShares[n] = std::pow(std::sin(split), 2);
            setting.transmittedPhasesRad.resize(m_elements);
            setting.transmittedPhasesRad[n] =
                WrapPhase(element.kind == PimSurfaceKind::STAR_COUPLED
                              ? setting.phasesRad[n] + std::copysign(M_PI_2, split)
                              : phases[m_phaseOf[first + i]]);
        }
    }
    return setting;
}

} // namespace pim::solver

} // namespace ns3

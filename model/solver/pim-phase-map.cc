// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-phase-map.h"

#include "ns3/pim-kernels.h"

#include <cmath>
#include <numeric>

namespace ns3
{

namespace pim::solver
{

namespace
{

/** @return the amplitude, as PimElement::Reflect interpolates it, and its slope for each radian */
std::pair<double, double>
Interpolate(const std::vector<double>& amplitudes, double phaseRad)
{
    const size_t size = amplitudes.size();
    const double turns = phaseRad * (0.5 / M_PI);
    const double position = (turns - std::floor(turns)) * size;
    const size_t below = std::min(static_cast<size_t>(position), size - 1);
    const double rise = amplitudes[below + 1 < size ? below + 1 : 0] - amplitudes[below];
    return {amplitudes[below] + rise * (position - below), rise * size * (0.5 / M_PI)};
}

} // namespace

PhaseMap::PhaseMap(const PimProblem& problem, size_t elements)
    : m_surfaces(problem.surfaces),
      m_isGrouped(!problem.groups.empty()),
      m_isIdeal(!m_isGrouped),
      m_groupOf(problem.groups),
      m_members(elements)
{
    if (m_surfaces.empty())
    {
        m_surfaces.push_back({static_cast<uint32_t>(elements), {}});
    }
    for (size_t s = 0; s < m_surfaces.size(); ++s)
    {
        const auto& amplitudes = m_surfaces[s].element.amplitudes;
        m_isIdeal = m_isIdeal && amplitudes.size() == 1 && amplitudes[0] == 1;
        m_surfaceOf.insert(m_surfaceOf.end(), m_surfaces[s].elements, s);
    }
    std::iota(m_members.begin(), m_members.end(), 0);
    if (m_isGrouped)
    {
        std::stable_sort(m_members.begin(), m_members.end(), [&](uint32_t a, uint32_t b) {
            return problem.groups[a] < problem.groups[b];
        });
    }
    m_groupOf.resize(elements);
    m_firstMember.reserve(elements + 1);
    m_bits.reserve(elements);
    for (size_t i = 0; i < elements; ++i)
    {
        const uint32_t n = m_members[i];
        if (!m_isGrouped || i == 0 || problem.groups[n] != problem.groups[m_members[i - 1]])
        {
            m_firstMember.push_back(i);
            m_bits.push_back(0);
        }
        m_groupOf[n] = m_bits.size() - 1;
        // The grids nest, so every member can take the phases of the coarsest.
        const uint32_t bits = m_surfaces[m_surfaceOf[n]].element.bits;
        if (bits != 0 && (m_bits.back() == 0 || bits < m_bits.back()))
        {
            m_bits.back() = bits;
        }
    }
    m_firstMember.push_back(elements);
}

bool
PhaseMap::HasDiscretePhases() const
{
    return std::any_of(m_bits.begin(), m_bits.end(), [](uint8_t bits) { return bits != 0; });
}

bool
PhaseMap::HasContinuousPhases() const
{
    return std::find(m_bits.begin(), m_bits.end(), 0) != m_bits.end();
}

bool
PhaseMap::HasVaryingAmplitude() const
{
    return std::any_of(m_surfaces.begin(), m_surfaces.end(), [](const PimSurface& surface) {
        return surface.element.amplitudes.size() > 1;
    });
}

std::complex<double>
PhaseMap::Reflect(size_t element, double phaseRad) const
{
    return m_surfaces[m_surfaceOf[element]].element.Reflect(phaseRad);
}

void
PhaseMap::Quantize(PaddedVector& phases) const
{
    PimElement element;
    for (size_t g = 0; g < GetSize(); ++g)
    {
        element.bits = m_bits[g];
        phases[g] = element.Quantize(phases[g]);
    }
}

PaddedVector
PhaseMap::FromElements(const std::vector<double>& phasesRad) const
{
    PaddedVector phases(PadSize(GetSize()));
    for (size_t g = 0; g < GetSize(); ++g)
    {
        phases[g] = phasesRad[*GetMembers(g).first];
    }
    return phases;
}

std::vector<double>
PhaseMap::ToElements(const PaddedVector& phases) const
{
    const PimElement continuous;
    std::vector<double> phasesRad(m_groupOf.size());
    for (size_t n = 0; n < phasesRad.size(); ++n)
    {
        phasesRad[n] = continuous.Quantize(phases[m_groupOf[n]]);
    }
    return phasesRad;
}

void
PhaseMap::Apply(const PaddedVector& phases,
                bool flat,
                SplitMatrix& phasors,
                SplitMatrix& reflections) const
{
    SplitMatrix& out = m_isIdeal ? reflections : phasors;
    GetKernels().toPhasors(phases.data(), out.Re(0), out.Im(0), phases.size());
    if (m_isIdeal)
    {
        return;
    }
    size_t n = 0;
    for (const auto& [elements, element] : m_surfaces)
    {
        const auto& table = element.amplitudes;
        const bool varies = !flat && table.size() > 1;
        const std::pair largest{varies ? 0 : *std::max_element(table.begin(), table.end()), 0.0};
        for (const size_t end = n + elements; n < end; ++n)
        {
            const size_t g = m_groupOf[n];
            const auto [amplitude, slope] = varies ? Interpolate(table, phases[g]) : largest;
            reflections.Set(0, n, amplitude * phasors.Get(0, g));
            reflections.Set(1, n, slope * phasors.Get(0, g));
        }
    }
}

void
PhaseMap::PullBack(const SplitMatrix& reflections,
                   const SplitMatrix& byReflection,
                   PaddedVector& slopes,
                   PaddedVector& radial) const
{
    // df = 2·Re(∂f/∂φ · dφ), and dφ/dθ = jφ + row 1.
    std::fill(slopes.begin(), slopes.end(), 0.0);
    std::fill(radial.begin(), radial.end(), 0.0);
    const double* re = byReflection.Re(0);
    const double* im = byReflection.Im(0);
    for (size_t n = 0; n < m_groupOf.size(); ++n)
    {
        const auto reflection = reflections.Get(0, n);
        const auto turn =
            std::complex(-reflection.imag(), reflection.real()) + reflections.Get(1, n);
        slopes[m_groupOf[n]] += 2 * (re[n] * turn.real() - im[n] * turn.imag());
        radial[m_groupOf[n]] += 2 * (re[n] * reflection.real() - im[n] * reflection.imag());
    }
}

} // namespace pim::solver

} // namespace ns3

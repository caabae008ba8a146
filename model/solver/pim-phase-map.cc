// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-phase-map.h"

#include "ns3/pim-kernels.h"
#include "ns3/pim-surface-response.h"

#include <cmath>
#include <numeric>

namespace ns3
{

namespace pim::solver
{

PhaseMap::PhaseMap(const PimProblem& problem, size_t elements)
    : m_surfaces(problem.surfaces),
      m_frequenciesHz{DESIGN_FREQUENCY},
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
        const auto& [bits, amplitudes, response, kind, amplifiers] = m_surfaces[s].element;
        const double largest = *std::max_element(amplitudes.begin(), amplitudes.end());
        m_flatSurfaces.push_back({m_surfaces[s].elements, {bits, {largest}, response}});
        m_isIdeal = m_isIdeal && !response && amplitudes.size() == 1 && largest == 1;
        if (m_surfaces[s].element.DependsOnFrequency())
        {
            m_frequenciesHz = problem.frequenciesHz;
        }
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
PhaseMap::Reflect(size_t element, double phaseRad, size_t frequency) const
{
    const PimElement& hardware = m_surfaces[m_surfaceOf[element]].element;
    return pim::Reflect(hardware, phaseRad, m_frequenciesHz[frequency]);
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
                std::vector<SplitMatrix>& reflections) const
{
    SplitMatrix& out = m_isIdeal ? reflections[0] : phasors;
    GetKernels().toPhasors(phases.data(), out.Re(0), out.Im(0), phases.size());
    for (size_t f = 0; !m_isIdeal && f < m_frequenciesHz.size(); ++f)
    {
        // The compiler would fetch these again after each call that might go to a response.
        const double* angles = phases.data();
        const double* cosines = phasors.Re(0);
        const double* sines = phasors.Im(0);
        const uint32_t* group = m_groupOf.data();
        const size_t width = reflections[f].GetWidth();
        double* column = reflections[f].Re(0);
        for (const auto& [elements, element, sides] : flat ? m_flatSurfaces : m_surfaces)
        {
            for (const double* end = column + elements; column < end; ++column, ++group)
            {
                const auto [value, derivative] = Differentiate(element,
                                                               angles[*group],
                                                               {cosines[*group], sines[*group]},
                                                               m_frequenciesHz[f]);
                column[0] = value.real();
                column[width] = value.imag();
                column[2 * width] = derivative.real();
                column[3 * width] = derivative.imag();
            }
        }
    }
}

void
PhaseMap::PullBack(const std::vector<SplitMatrix>& reflections,
                   const std::vector<SplitMatrix>& byReflection,
                   PaddedVector& slopes,
                   PaddedVector& radial) const
{
    // df = 2·Re(∂f/∂φ · dφ)
    std::fill(slopes.begin(), slopes.end(), 0.0);
    std::fill(radial.begin(), radial.end(), 0.0);
    for (size_t f = 0; f < reflections.size(); ++f)
    {
        const SplitMatrix& rows = reflections[f];
        const double* re = byReflection[f].Re(0);
        const double* im = byReflection[f].Im(0);
        for (size_t n = 0; n < m_groupOf.size(); ++n)
        {
            const auto value = rows.Get(0, n);
            const auto derivative =
                m_isIdeal ? std::complex(-value.imag(), value.real()) : rows.Get(1, n);
            slopes[m_groupOf[n]] += 2 * (re[n] * derivative.real() - im[n] * derivative.imag());
            radial[m_groupOf[n]] += 2 * (re[n] * value.real() - im[n] * value.imag());
        }
    }
}

} // namespace pim::solver

} // namespace ns3

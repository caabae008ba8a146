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

namespace
{

Domain
MakePhaseDomain(const PimElement& element, Role role, uint32_t surface)
{
    PimReach reach = element.GetReach();
    Domain domain{role, surface};
    if (!reach.IsFull() && reach.statesRad.empty())
    {
        domain.min = reach.firstRad;
        domain.max = reach.firstRad + reach.spanRad;
    }
    domain.states = std::move(reach.statesRad);
    return domain;
}

Domain
MakeSplitDomain(const PimElement& element, uint32_t surface)
{
    if (element.kind == PimSurfaceKind::STAR_SWITCHED)
    {
        return {Role::SPLIT, surface, 0, M_PI_2, {0, M_PI_2}};
    }
    // Only an ideal element can stand in for a negative factor by half a turn of its phase.
    if (HasIdealPhases(element))
    {
        return {Role::SPLIT, surface};
    }
    return {Role::SPLIT,
            surface,
            element.kind == PimSurfaceKind::STAR_COUPLED ? -M_PI_2 : 0,
            M_PI_2};
}

} // namespace

PhaseMap::PhaseMap(const PimProblem& problem, size_t elements)
    : m_surfaces(problem.surfaces),
      m_frequenciesHz{DESIGN_FREQUENCY},
      m_elements(elements),
      m_isIdeal(problem.groups.empty())
{
    if (elements == 0)
    {
        m_surfaces.clear();
        return;
    }
    if (m_surfaces.empty())
    {
        m_surfaces.push_back({static_cast<uint32_t>(elements), {}});
    }
    for (uint32_t s = 0, first = 0; s < m_surfaces.size(); first += m_surfaces[s++].elements)
    {
        const PimElement& element = m_surfaces[s].element;
        const std::vector<double>& amplitudes = element.amplitudes;
        const double largest = *std::max_element(amplitudes.begin(), amplitudes.end());
        m_flatElements.push_back({0, {largest}});
        m_isIdeal = m_isIdeal && !element.response && amplitudes.size() == 1 && largest == 1 &&
                    element.kind == PimSurfaceKind::PASSIVE;
        m_domains.push_back(MakePhaseDomain(element, Role::PHASE, s));
        m_runs.push_back({s, PimSide::REFLECTED, first, first});
    }
    ListFrequencies(problem);
    AddPhases(problem.groups);
    for (size_t s = 0; s < m_surfaces.size(); ++s)
    {
        if (m_surfaces[s].element.kind != PimSurfaceKind::PASSIVE && m_surfaces[s].elements > 0)
        {
            AddLayer(m_runs[s]);
        }
    }
    ListMembers();
}

void
PhaseMap::ListFrequencies(const PimProblem& problem)
{
    if (std::none_of(m_surfaces.begin(), m_surfaces.end(), [](const PimSurface& surface) {
            return surface.element.DependsOnFrequency();
        }))
    {
        return;
    }
    m_frequenciesHz.clear();
    for (const double frequencyHz : problem.frequenciesHz)
    {
        const auto found = std::find(m_frequenciesHz.begin(), m_frequenciesHz.end(), frequencyHz);
        m_frequencyOf.push_back(found - m_frequenciesHz.begin());
        if (found == m_frequenciesHz.end())
        {
            m_frequenciesHz.push_back(frequencyHz);
        }
    }
}

void
PhaseMap::AddPhases(const std::vector<uint32_t>& groups)
{
    m_phaseOf.resize(m_elements);
    std::iota(m_phaseOf.begin(), m_phaseOf.end(), 0);
    size_t count = m_elements;
    if (!groups.empty())
    {
        std::vector<uint32_t> ranks(m_elements + 1); // Some numbers may have no elements.
        for (const uint32_t group : groups)
        {
            ranks[group + 1] = 1;
        }
        std::partial_sum(ranks.begin(), ranks.end(), ranks.begin());
        std::transform(groups.begin(), groups.end(), m_phaseOf.begin(), [&](uint32_t group) {
            return ranks[group];
        });
        count = ranks.back();
    }
    m_domainOf.assign(count, UINT32_MAX);
    for (const PathRun& run : m_runs)
    {
        // The grids of bits nest, so every member of a group can take the phases of the coarsest.
        const size_t levels = m_domains[run.surface].states.size();
        for (size_t n = run.first; n < run.first + m_surfaces[run.surface].elements; ++n)
        {
            uint32_t& domain = m_domainOf[m_phaseOf[n]];
            if (domain == UINT32_MAX || (levels > 0 && (m_domains[domain].states.empty() ||
                                                        levels < m_domains[domain].states.size())))
            {
                domain = run.surface;
            }
        }
    }
}

std::vector<uint32_t>
PhaseMap::AddVariables(const PathRun& run, Domain domain, bool isCommon)
{
    std::vector<std::optional<uint32_t>> ofGroup(m_elements);
    std::vector<uint32_t> ofElement(m_surfaces[run.surface].elements);
    for (size_t i = 0; i < ofElement.size(); ++i)
    {
        std::optional<uint32_t>& variable = ofGroup[isCommon ? 0 : m_phaseOf[run.first + i]];
        if (!variable)
        {
            variable = m_domainOf.size();
            m_domainOf.push_back(m_domains.size());
        }
        ofElement[i] = *variable;
    }
    m_domains.push_back(std::move(domain));
    return ofElement;
}

void
PhaseMap::AddLayer(PathRun reflected)
{
    const uint32_t s = reflected.surface;
    const PimElement& element = m_surfaces[s].element;
    const double maxGain = std::min(element.amplifiers.maxGain, GAIN_LIMIT);
    const std::vector<uint32_t> layers = AddVariables(
        reflected,
        element.IsStar()
            ? MakeSplitDomain(element, s)
            : Domain{Role::GAIN, s, std::log(std::min(1 / GAIN_LIMIT, maxGain)), std::log(maxGain)},
        element.kind == PimSurfaceKind::ACTIVE_COMMON);
    m_layerOf.resize(CountPaths());
    std::copy(layers.begin(), layers.end(), m_layerOf.begin() + reflected.first);
    if (!element.IsStar())
    {
        return;
    }
    m_runs.push_back(
        {s, PimSide::TRANSMITTED, static_cast<uint32_t>(CountPaths()), reflected.first});
    const auto own = m_phaseOf.begin() + reflected.first;
    const std::vector<uint32_t> phases =
        element.kind == PimSurfaceKind::STAR_COUPLED
            ? std::vector<uint32_t>(own, own + layers.size())
            : AddVariables(reflected, MakePhaseDomain(element, Role::TRANSMITTED_PHASE, s), false);
    m_phaseOf.insert(m_phaseOf.end(), phases.begin(), phases.end());
    m_layerOf.insert(m_layerOf.end(), layers.begin(), layers.end());
}

void
PhaseMap::ListMembers()
{
    const auto visit = [this](auto add) {
        for (uint32_t path = CountPaths(); path-- > 0;)
        {
            add(m_phaseOf[path], path);
            if (IsLayered() && m_layerOf[path])
            {
                add(*m_layerOf[path], path);
            }
        }
    };
    m_firstMember.resize(GetSize() + 1);
    visit([this](uint32_t variable, uint32_t) { ++m_firstMember[variable]; });
    std::partial_sum(m_firstMember.begin(), m_firstMember.end(), m_firstMember.begin());
    m_members.resize(m_firstMember.back());
    visit(
        [this](uint32_t variable, uint32_t path) { m_members[--m_firstMember[variable]] = path; });
}

std::optional<size_t>
PhaseMap::FindCoupledSplit(size_t variable) const
{
    const Domain& domain = GetDomain(variable);
    if (domain.role != Role::PHASE ||
        m_surfaces[domain.surface].element.kind != PimSurfaceKind::STAR_COUPLED)
    {
        return std::nullopt;
    }
    return *m_layerOf[*GetMembers(variable).first];
}

bool
PhaseMap::HasDiscretePhases() const
{
    return std::any_of(m_domainOf.begin(), m_domainOf.end(), [this](uint32_t domain) {
        return !m_domains[domain].states.empty();
    });
}

bool
PhaseMap::HasContinuousPhases() const
{
    return std::any_of(m_domainOf.begin(), m_domainOf.end(), [this](uint32_t domain) {
        return m_domains[domain].states.empty();
    });
}

bool
PhaseMap::HasVaryingAmplitude() const
{
    return std::any_of(m_surfaces.begin(), m_surfaces.end(), [](const PimSurface& surface) {
        return surface.element.amplitudes.size() > 1;
    });
}

bool
PhaseMap::HasResponses() const
{
    return std::any_of(m_surfaces.begin(), m_surfaces.end(), [](const PimSurface& surface) {
        return surface.element.response != nullptr;
    });
}

const PhaseMap::PathRun&
PhaseMap::FindRun(size_t path) const
{
    return *std::prev(
        std::partition_point(m_runs.begin(), m_runs.end(), [path](const PathRun& run) {
            return run.first <= path;
        }));
}

PimCoefficient
PhaseMap::GetLayerFactor(const PathRun& run, double value) const
{
    const PimElement& element = m_surfaces[run.surface].element;
    if (element.IsActive())
    {
        return {std::exp(value), std::exp(value)};
    }
    if (run.side == PimSide::REFLECTED)
    {
        // A share that rounds to 1 reflects nothing, though no cosine is exactly 0.
        const double sine = std::sin(value);
        return {sine * sine < 1 ? std::cos(value) : 0, -sine};
    }
    const std::complex<double> turn =
        element.kind == PimSurfaceKind::STAR_COUPLED ? std::complex(0.0, 1.0) : 1.0;
    return {turn * std::sin(value), turn * std::cos(value)};
}

std::complex<double>
PhaseMap::GetCoefficient(size_t path, const PaddedVector& phases, size_t frequency) const
{
    const PathRun& run = FindRun(path);
    const std::complex<double> value = Reflect(m_surfaces[run.surface].element,
                                               phases[m_phaseOf[path]],
                                               m_frequenciesHz[frequency]);
    return IsLayered() && m_layerOf[path]
               ? value * GetLayerFactor(run, phases[*m_layerOf[path]]).value
               : value;
}

void
PhaseMap::SetCoefficients(const PimSetting& setting, std::vector<SplitMatrix>& reflections) const
{
    for (const auto& [surface, side, first, firstElement] : m_runs)
    {
        const PimSetting own = setting.Slice(firstElement, m_surfaces[surface].elements);
        for (size_t f = 0; f < m_frequenciesHz.size(); ++f)
        {
            size_t path = first;
            for (const auto value :
                 m_surfaces[surface].element.GetCoefficients(own, m_frequenciesHz[f], side))
            {
                reflections[f].Set(0, path++, value);
            }
        }
    }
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
        const uint32_t* variable = m_phaseOf.data();
        SplitMatrix& rows = reflections[f];
        const size_t width = rows.GetWidth();
        double* column = rows.Re(0);
        for (const PathRun& run : m_runs)
        {
            const auto& [count, hardware, sides] = m_surfaces[run.surface];
            const PimElement& element = flat ? m_flatElements[run.surface] : hardware;
            for (const double* end = column + count; column < end; ++column, ++variable)
            {
                const auto [value, derivative] =
                    Differentiate(element,
                                  angles[*variable],
                                  {cosines[*variable], sines[*variable]},
                                  m_frequenciesHz[f]);
                column[0] = value.real();
                column[width] = value.imag();
                column[2 * width] = derivative.real();
                column[3 * width] = derivative.imag();
            }
            const bool isLayered = hardware.kind != PimSurfaceKind::PASSIVE;
            for (size_t path = run.first; isLayered && path < run.first + count; ++path)
            {
                const auto [factor, slope] = GetLayerFactor(run, angles[*m_layerOf[path]]);
                rows.Set(2, path, Multiply(slope, rows.Get(0, path)));
                rows.Set(1, path, Multiply(factor, rows.Get(1, path)));
                rows.Set(0, path, Multiply(factor, rows.Get(0, path)));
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
        for (size_t n = 0; n < m_phaseOf.size(); ++n)
        {
            const auto value = rows.Get(0, n);
            const auto derivative =
                m_isIdeal ? std::complex(-value.imag(), value.real()) : rows.Get(1, n);
            slopes[m_phaseOf[n]] += 2 * (re[n] * derivative.real() - im[n] * derivative.imag());
            radial[m_phaseOf[n]] += 2 * (re[n] * value.real() - im[n] * value.imag());
        }
        for (size_t n = 0; n < m_layerOf.size(); ++n)
        {
            if (const auto layer = m_layerOf[n])
            {
                const std::complex<double> byChannel = byReflection[f].Get(0, n);
                const std::complex<double> byPower =
                    byReflection[f].Re(1)[n] * std::conj(rows.Get(0, n));
                slopes[m_phaseOf[n]] += 2 * Multiply(byPower, rows.Get(1, n)).real();
                slopes[*layer] += 2 * Multiply(byChannel + byPower, rows.Get(2, n)).real();
                radial[*layer] += 2 * Multiply(byChannel, rows.Get(0, n)).real();
            }
        }
    }
}

} // namespace pim::solver

} // namespace ns3

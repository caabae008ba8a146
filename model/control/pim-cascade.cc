// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-cascade.h"

#include "pim-algebra.h"

#include "ns3/pim-kernels.h"
#include "ns3/pim-problem-channel.h"

#include <algorithm>

namespace ns3
{

namespace pim
{

Cascade::Cascade(const std::vector<Ptr<PimMirror>>& mirrors,
                 Paths& paths,
                 const MirrorStates& states,
                 const std::vector<PimHops>& hops,
                 const std::vector<double>& frequenciesHz,
                 uint32_t userAntennas)
{
    m_problem.subbands = hops;
    m_problem.userAntennas = userAntennas;
    m_problem.mirrorHops = paths.GetMirrorHops(mirrors, states);
    for (size_t subband = 0; subband < hops.size(); ++subband)
    {
        m_problem.frequenciesHz.push_back(frequenciesHz[subband % frequenciesHz.size()]);
    }
    size_t first = 0;
    for (const Ptr<PimMirror>& mirror : mirrors)
    {
        PimSurface& surface = m_problem.surfaces.emplace_back(
            PimSurface{mirror->GetElementCount(), mirror->GetElement()});
        if (mirror->IsEnabled())
        {
            surface.userSides = paths.GetSides(mirror);
        }
        else
        {
            surface.element.kind = PimSurfaceKind::PASSIVE;
            for (PimHops& subband : m_problem.subbands)
            {
                for (size_t row = 0; row < subband.h2.GetRows(); ++row)
                {
                    std::fill_n(&subband.h2(row, first), surface.elements, 0.0);
                }
            }
        }
        first += surface.elements;
    }
}

Cascade::Cascade(PimProblem problem)
    : m_problem(std::move(problem))
{
}

const PimProblem&
Cascade::GetProblem() const
{
    return m_problem;
}

size_t
Cascade::GetFirstElement(size_t surface) const
{
    size_t first = 0;
    for (size_t i = 0; i < surface; ++i)
    {
        first += m_problem.surfaces[i].elements;
    }
    return first;
}

bool
Cascade::HasStar() const
{
    return std::any_of(m_problem.surfaces.begin(), m_problem.surfaces.end(), [](const auto& each) {
        return each.element.IsStar();
    });
}

bool
Cascade::HasActive() const
{
    return std::any_of(m_problem.surfaces.begin(), m_problem.surfaces.end(), [](const auto& each) {
        return each.element.IsActive();
    });
}

bool
Cascade::IsPlain() const
{
    return !HasStar() && !HasActive() && m_problem.mirrorHops.empty() &&
           std::none_of(m_problem.surfaces.begin(), m_problem.surfaces.end(), [](const auto& each) {
               return each.element.response != nullptr;
           });
}

Cascade
Cascade::Select(const std::vector<uint32_t>& users) const
{
    PimProblem selected = m_problem;
    const std::vector<uint32_t> rows = ListAntennaRows(users, m_problem.userAntennas);
    for (PimHops& hops : selected.subbands)
    {
        hops.h2 = SelectRows(hops.h2, rows);
        hops.hd = SelectRows(hops.hd, rows);
    }
    for (PimSurface& surface : selected.surfaces)
    {
        surface.userSides = SelectSides(surface, users);
    }
    return Cascade(std::move(selected));
}

std::vector<std::complex<double>>
Cascade::GetCoefficients(const PimSetting& setting, size_t subband, PimSide side) const
{
    std::vector<std::complex<double>> all;
    for (const PimSurface& surface : m_problem.surfaces)
    {
        const PimElement& element = surface.element;
        const auto own =
            element.GetCoefficients(element.Realize(setting.Slice(all.size(), surface.elements)),
                                    m_problem.frequenciesHz[subband],
                                    side);
        all.insert(all.end(), own.begin(), own.end());
    }
    return all;
}

std::vector<PimMatrix>
Cascade::GetGains(const PimSetting& setting) const
{
    if (IsPlain())
    {
        return CombineHops(m_problem.subbands, GetCoefficients(setting, 0));
    }
    const PimSetting real = RealizeSetting(m_problem, setting);
    std::vector<PimMatrix> gains;
    gains.reserve(m_problem.subbands.size());
    for (size_t subband = 0; subband < m_problem.subbands.size(); ++subband)
    {
        gains.push_back(CombineHops(m_problem, real, subband));
    }
    return gains;
}

std::vector<Amplifier>
Cascade::GetAmplifiers(const PimSetting& setting) const
{
    std::vector<Amplifier> amplifiers;
    const size_t subbands = m_problem.subbands.size();
    for (size_t surface = 0; surface < m_problem.surfaces.size(); ++surface)
    {
        const PimElement& element = m_problem.surfaces[surface].element;
        if (!element.IsActive())
        {
            continue;
        }
        const size_t first = GetFirstElement(surface);
        const size_t count = m_problem.surfaces[surface].elements;
        Amplifier& amplifier = amplifiers.emplace_back(Amplifier{element.amplifiers.budgetW,
                                                                 element.amplifiers.noisePowerW,
                                                                 element.amplifiers.efficiency});
        for (size_t subband = 0; subband < subbands; ++subband)
        {
            const PimHops& hops = m_problem.subbands[subband];
            const auto coefficients = GetCoefficients(setting, subband);
            PimMatrix& in = amplifier.fromBaseStation.emplace_back(count, hops.h1.GetColumns());
            PimMatrix& out = amplifier.toUsers.emplace_back(hops.h2.GetRows(), count);
            for (size_t n = 0; n < count; ++n)
            {
                for (size_t antenna = 0; antenna < in.GetColumns(); ++antenna)
                {
                    in(n, antenna) = Multiply(coefficients[first + n], hops.h1(first + n, antenna));
                }
                for (size_t row = 0; row < out.GetRows(); ++row)
                {
                    out(row, n) = Multiply(coefficients[first + n], hops.h2(row, first + n));
                }
            }
            amplifier.grams.push_back(MultiplyMatrices(Adjoint(in), in));
            amplifier.idleOutputW +=
                amplifier.noiseW * SquaredNorm(&coefficients[first], count) / subbands;
        }
    }
    return amplifiers;
}

std::vector<double>
ListPhases(const PimElement& element)
{
    constexpr int steps = 64;
    PimReach reach = element.GetReach();
    for (int step = 0, last = reach.statesRad.empty() ? steps : -1; step <= last; ++step)
    {
        reach.statesRad.push_back(element.Quantize(reach.firstRad + reach.spanRad * step / steps));
    }
    return reach.statesRad;
}

std::vector<PimSide>
SelectSides(const PimSurface& surface, const std::vector<uint32_t>& users)
{
    std::vector<PimSide> sides;
    for (size_t i = 0; i < users.size() && !surface.userSides.empty(); ++i)
    {
        sides.push_back(surface.userSides[users[i]]);
    }
    return sides;
}

} // namespace pim

} // namespace ns3

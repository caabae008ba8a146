// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-link-setting.h"

#include "ns3/pim-kernels.h"

#include <algorithm>

namespace ns3
{

namespace pim
{
namespace
{

/** Which phases are rounded up and which down depends on a turn that is common to all elements. */
constexpr int COMMON_TURNS = 16;

constexpr int MAX_PASSES = 12;

/** A pass over all elements must raise the fairness by this much for another to follow. */
constexpr double SETTLED_FAIRNESS = 1e-4;

double
GetFairness(const Cascade& hardware, const LinkFairness& fairness, const PimSetting& setting)
{
    const LinkCoefficients coefficients(hardware, setting);
    return fairness.EvaluateBy(
        [&](const BeamGains& gains) { return coefficients.GetPower(gains); });
}

/** The phases that one surface's elements can take, and their coefficients on each carrier. */
struct PhaseTable
{
    PhaseTable(const PimElement& element, const std::vector<double>& carriersHz)
        : phasesRad(ListPhases(element))
    {
        const PimElement passive{0, element.amplitudes, element.response};
        for (const double carrierHz : carriersHz)
        {
            values.push_back(passive.GetCoefficients({phasesRad}, carrierHz));
        }
    }

    /** @return for each phase, the sum over the carriers of slope × coefficient */
    Reflections Weigh(const Reflections& slopes) const
    {
        Reflections sums(phasesRad.size());
        for (size_t carrier = 0; carrier < slopes.size(); ++carrier)
        {
            MultiplyAdd(&slopes[carrier], values[carrier].data(), sums.data(), 1, 1, sums.size());
        }
        return sums;
    }

    std::vector<double> phasesRad;
    std::vector<Reflections> values;
};

/**
 * @param slopes by the reflection and by the transmission, on each carrier
 * @return the setting of one element with the greatest real part of slope × coefficient
 */
PimSetting
ChooseElementSetting(const PimElement& element,
                     const PhaseTable& table,
                     const std::array<Reflections, 2>& slopes)
{
    const Reflections reflected = table.Weigh(slopes[0]);
    const Reflections transmitted = table.Weigh(slopes[1]);
    const auto findBest = [&](const auto& getValue) {
        size_t best = 0;
        for (size_t i = 1; i < reflected.size(); ++i)
        {
            best = getValue(i) > getValue(best) ? i : best;
        }
        return best;
    };
    if (element.kind == PimSurfaceKind::STAR_COUPLED)
    {
        // The transmission is ±j times the reflection's coefficient.
        const auto getPower = [&](size_t i) {
            return std::norm(
                std::complex(std::max(reflected[i].real(), 0.0), transmitted[i].imag()));
        };
        const size_t best = findBest(getPower);
        const double across = -transmitted[best].imag();
        return {{table.phasesRad[best]},
                {getPower(best) > 0 ? std::min(across * across / getPower(best), 1.0) : 0},
                {table.phasesRad[best] + std::copysign(M_PI_2, across)}};
    }
    const size_t front = findBest([&](size_t i) { return reflected[i].real(); });
    const size_t back = findBest([&](size_t i) { return transmitted[i].real(); });
    const double frontPower = std::pow(std::max(reflected[front].real(), 0.0), 2);
    const double backPower = std::pow(std::max(transmitted[back].real(), 0.0), 2);
    return {{table.phasesRad[front]},
            {backPower > 0 ? backPower / (frontPower + backPower) : 0},
            {table.phasesRad[back]}};
}

/** Gives each element in turn the setting that raises the fairness most, to first order. */
PimSetting
ImproveElements(const Cascade& hardware, const LinkFairness& fairness, const PimSetting& setting)
{
    const std::vector<double>& carriersHz = hardware.GetProblem().frequenciesHz;
    const LinkCoefficients coefficients(hardware, setting);
    std::vector<Reflections> met;
    std::vector<PimMatrix> amplitudes;
    for (const LinkTerm& term : fairness.terms)
    {
        met.push_back(coefficients.Get(*term.gains));
        amplitudes.push_back(term.gains->GetAmplitudes(met.back()));
    }
    PimSetting improved;
    size_t n = 0;
    for (const PimSurface& surface : hardware.GetProblem().surfaces)
    {
        const PhaseTable table(surface.element, carriersHz);
        for (const size_t end = n + surface.elements; n < end; ++n)
        {
            std::array<Reflections, 2> slopes;
            slopes.fill(Reflections(carriersHz.size()));
            for (size_t i = 0; i < met.size(); ++i)
            {
                const BeamGains& gains = *fairness.terms[i].gains;
                const double slope = fairness.GetSlope(fairness.terms[i], amplitudes[i]);
                for (size_t pair = 0; pair < amplitudes[i].GetRows(); ++pair)
                {
                    slopes[gains.GetSide(n) == PimSide::TRANSMITTED][gains.carrier] +=
                        slope * std::conj(amplitudes[i](pair, 0)) * gains.byElement(pair, n);
                }
            }
            const PimSetting own =
                surface.element.Realize(ChooseElementSetting(surface.element, table, slopes));
            for (size_t i = 0; i < met.size(); ++i)
            {
                const BeamGains& gains = *fairness.terms[i].gains;
                const std::complex<double> change =
                    surface.element.GetCoefficients(own,
                                                    carriersHz[gains.carrier],
                                                    gains.GetSide(n))[0] -
                    met[i][n];
                for (size_t pair = 0; pair < amplitudes[i].GetRows(); ++pair)
                {
                    amplitudes[i](pair, 0) += change * gains.byElement(pair, n);
                }
            }
            improved.Append(own);
        }
    }
    return improved;
}

} // namespace

LinkCoefficients::LinkCoefficients(const Cascade& hardware, const PimSetting& setting)
{
    for (size_t carrier = 0; carrier < hardware.GetProblem().frequenciesHz.size(); ++carrier)
    {
        m_byCarrier.push_back(
            carrier > 0 && hardware.IsPlain()
                ? m_byCarrier[0]
                : std::array{hardware.GetCoefficients(setting, carrier),
                             hardware.HasStar()
                                 ? hardware.GetCoefficients(setting, carrier, PimSide::TRANSMITTED)
                                 : Reflections()});
    }
}

Reflections
LinkCoefficients::Get(const BeamGains& gains) const
{
    const auto& [reflected, transmitted] = m_byCarrier[gains.carrier];
    Reflections met = reflected;
    for (size_t n = 0; n < transmitted.size(); ++n)
    {
        met[n] = gains.GetSide(n) == PimSide::TRANSMITTED ? transmitted[n] : met[n];
    }
    return met;
}

double
LinkCoefficients::GetPower(const BeamGains& gains) const
{
    return gains.GetPower(Get(gains));
}

PimSetting
FitLinkSetting(const Cascade& hardware, const LinkFairness& fairness, const Reflections& ideal)
{
    PimSetting turned{std::vector<double>(ideal.size())};
    std::transform(ideal.begin(), ideal.end(), turned.phasesRad.begin(), [](const auto& value) {
        return std::arg(value);
    });
    const std::vector<PimSurface>& surfaces = hardware.GetProblem().surfaces;
    if (hardware.IsPlain() && std::all_of(surfaces.begin(), surfaces.end(), [](const auto& each) {
            return each.element.bits == 0 && each.element.amplitudes.size() == 1;
        }))
    {
        return turned;
    }
    PimSetting best;
    double bestValue = -INFINITY;
    const auto keepIfBetter = [&](const PimSetting& setting) {
        const double value = GetFairness(hardware, fairness, setting);
        const double rise = value - bestValue;
        if (rise > 0)
        {
            best = setting;
            bestValue = value;
        }
        return rise;
    };
    for (int turn = 0; turn < COMMON_TURNS; ++turn)
    {
        keepIfBetter(turned);
        for (double& phaseRad : turned.phasesRad)
        {
            // A step further than whole levels, so that the roundings differ with many bits too.
            phaseRad += 2 * M_PI / (COMMON_TURNS + 1);
        }
    }
    for (int pass = 0; pass < MAX_PASSES && !hardware.IsPlain(); ++pass)
    {
        if (keepIfBetter(ImproveElements(hardware, fairness, best)) < SETTLED_FAIRNESS)
        {
            break;
        }
    }
    return best;
}

} // namespace pim

} // namespace ns3

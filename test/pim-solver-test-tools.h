// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SOLVER_TEST_TOOLS_H
#define PIM_SOLVER_TEST_TOOLS_H

#include "../examples/common/pim-solver-drops.h"
#include "pim-test-tools.h"

#include "ns3/pim-objective.h"
#include "ns3/pim-solver.h"

#include <algorithm>
#include <numeric>

namespace ns3
{

/** Plain loops over the model's definitions, to hold the solver against. */
namespace pim::reference
{

constexpr auto ZF = PimPrecoder::ZF;
constexpr auto WMMSE = PimPrecoder::WMMSE;

inline PimMatrix
Multiply(const PimMatrix& a, const PimMatrix& b)
{
    PimMatrix product(a.GetRows(), b.GetColumns());
    for (size_t i = 0; i < a.GetRows(); ++i)
    {
        for (size_t j = 0; j < b.GetColumns(); ++j)
        {
            for (size_t p = 0; p < a.GetColumns(); ++p)
            {
                product(i, j) += a(i, p) * b(p, j);
            }
        }
    }
    return product;
}

/** Replaces each entry x with change(x). */
template <typename Change>
void
Transform(PimMatrix& matrix, Change change)
{
    auto* entries = matrix.GetData();
    std::transform(entries, entries + matrix.GetRows() * matrix.GetColumns(), entries, change);
}

inline void
Scale(PimMatrix& matrix, double factor)
{
    Transform(matrix, [factor](auto entry) { return factor * entry; });
}

/** @return the hardware of each element */
inline std::vector<PimElement>
ListElements(const PimProblem& problem)
{
    std::vector<PimElement> elements;
    for (const auto& surface : problem.surfaces)
    {
        elements.insert(elements.end(), surface.elements, surface.element);
    }
    elements.resize(problem.subbands[0].h1.GetRows());
    return elements;
}

/** @return H2·diag(φ), with the coefficients of each user's side */
inline PimMatrix
GetOutgoing(const PimProblem& problem, const PimSetting& setting, size_t subband)
{
    PimMatrix outgoing = problem.subbands[subband].h2;
    const double frequencyHz = problem.frequenciesHz.empty() ? 0 : problem.frequenciesHz[subband];
    const std::vector<PimSurface> ideal{{uint32_t(outgoing.GetColumns()), {}}};
    size_t first = 0;
    for (const PimSurface& surface : problem.surfaces.empty() ? ideal : problem.surfaces)
    {
        for (size_t row = 0; row < outgoing.GetRows(); ++row)
        {
            size_t n = first;
            for (const auto coefficient :
                 surface.element.GetCoefficients(setting.Slice(first, surface.elements),
                                                 frequencyHz,
                                                 surface.GetSide(row / problem.userAntennas)))
            {
                outgoing(row, n++) *= coefficient;
            }
        }
        first += surface.elements;
    }
    return outgoing;
}

/** @return the first element of a surface, and the coefficients with which it reflects */
inline std::pair<size_t, std::vector<std::complex<double>>>
GetReflections(const PimProblem& problem, const PimSetting& setting, size_t subband, size_t surface)
{
    size_t first = 0;
    for (size_t s = 0; s < surface; ++s)
    {
        first += problem.surfaces[s].elements;
    }
    const auto& [count, element, sides] = problem.surfaces[surface];
    const double frequencyHz = problem.frequenciesHz.empty() ? 0 : problem.frequenciesHz[subband];
    return {first, element.GetCoefficients(setting.Slice(first, count), frequencyHz)};
}

/** @return Hd + H2·diag(φ)·H1, and the paths over two mirrors */
inline PimMatrix
GetChannel(const PimProblem& problem, const PimSetting& setting, size_t subband)
{
    const auto& [h1, h2, hd] = problem.subbands[subband];
    if (h1.IsEmpty())
    {
        return hd;
    }
    PimMatrix incident = h1;
    for (const auto& [from, to, subbands] : problem.mirrorHops)
    {
        const auto [first, reflections] = GetReflections(problem, setting, subband, from);
        const size_t target = GetReflections(problem, setting, subband, to).first;
        for (size_t t = 0; t < subbands[subband].GetRows(); ++t)
        {
            for (size_t n = 0; n < reflections.size(); ++n)
            {
                for (size_t m = 0; m < h1.GetColumns(); ++m)
                {
                    incident(target + t, m) +=
                        subbands[subband](t, n) * reflections[n] * h1(first + n, m);
                }
            }
        }
    }
    PimMatrix channel = Multiply(GetOutgoing(problem, setting, subband), incident);
    for (size_t i = 0; i < hd.GetRows() * hd.GetColumns(); ++i)
    {
        channel.GetData()[i] += hd.GetData()[i];
    }
    return channel;
}

inline PimMatrix
GetChannel(const PimProblem& problem, const std::vector<double>& phasesRad)
{
    return GetChannel(problem, PimSetting{phasesRad}, 0);
}

/** @return a row uᴴ·H_k for each stream, of a channel with a row for each antenna */
inline PimMatrix
Combine(const PimProblem& problem,
        const PimSolution& solution,
        size_t subband,
        const PimMatrix& channel)
{
    const size_t userAntennas = problem.userAntennas;
    PimMatrix combining(solution.streamUsers.size(), channel.GetRows());
    for (size_t i = 0; i < combining.GetRows(); ++i)
    {
        for (size_t r = 0; r < userAntennas; ++r)
        {
            combining(i, solution.streamUsers[i] * userAntennas + r) =
                userAntennas > 1 ? std::conj(solution.combiners.at(subband)(r, i)) : 1;
        }
    }
    return Multiply(combining, channel);
}

inline PimMatrix
GetStreamChannel(const PimProblem& problem, const PimSolution& solution, size_t subband)
{
    return Combine(problem, solution, subband, GetChannel(problem, solution.setting, subband));
}

/** What an active surface adds to a subband. */
struct Amplification
{
    Amplification(const PimProblem& problem, const PimSolution& solution, size_t subband)
        : noisesW(solution.streamUsers.size())
    {
        for (size_t s = 0; s < problem.surfaces.size(); ++s)
        {
            if (!problem.surfaces[s].element.IsActive())
            {
                continue;
            }
            amplifiers = problem.surfaces[s].element.amplifiers;
            const auto [first, reflections] = GetReflections(problem, solution.setting, subband, s);
            const PimMatrix heard = Combine(problem,
                                            solution,
                                            subband,
                                            GetOutgoing(problem, solution.setting, subband));
            const PimMatrix incident =
                Multiply(problem.subbands[subband].h1, solution.precoders[subband]);
            for (size_t n = 0; n < reflections.size(); ++n)
            {
                outputW += std::norm(reflections[n]) * amplifiers.noisePowerW;
                for (size_t i = 0; i < noisesW.size(); ++i)
                {
                    outputW += std::norm(reflections[n] * incident(first + n, i));
                    noisesW[i] += std::norm(heard(i, first + n)) * amplifiers.noisePowerW;
                }
            }
        }
    }

    PimAmplifiers amplifiers;
    std::vector<double> noisesW; //!< At each stream.
    double outputW{0};
};

inline std::vector<double>
GetSinrs(const PimMatrix& channel,
         const PimMatrix& precoder,
         double noisePowerW,
         const std::vector<double>& moreNoisesW = {})
{
    const PimMatrix received = Multiply(channel, precoder);
    std::vector<double> sinrs;
    for (size_t k = 0; k < received.GetRows(); ++k)
    {
        double disturbanceW = noisePowerW + (moreNoisesW.empty() ? 0 : moreNoisesW[k]);
        for (size_t j = 0; j < received.GetColumns(); ++j)
        {
            disturbanceW += j == k ? 0 : std::norm(received(k, j));
        }
        sinrs.push_back(std::norm(received(k, k)) / disturbanceW);
    }
    return sinrs;
}

inline double
GetPowerW(const PimMatrix& precoder)
{
    const auto* entries = precoder.GetData();
    return std::accumulate(entries,
                           entries + precoder.GetRows() * precoder.GetColumns(),
                           0.0,
                           [](double sum, auto entry) { return sum + std::norm(entry); });
}

inline double
GetWeightedRate(const PimProblem& problem, const PimSolution& solution)
{
    const auto& weights = problem.weights;
    return weights.empty()
               ? solution.sumRate
               : std::inner_product(weights.begin(), weights.end(), solution.rates.begin(), 0.0);
}

/** @return the first way in which an answer is untrue or breaks a constraint, or "" */
inline std::string
FindFault(const PimProblem& problem, const PimSolution& solution)
{
    const auto elements = ListElements(problem);
    for (size_t n = 0; n < elements.size(); ++n)
    {
        if (!(std::abs(elements[n].Quantize(solution.phasesRad[n]) - solution.phasesRad[n]) <
              1e-12))
        {
            return "a phase that the hardware cannot take";
        }
    }
    for (const PimMatrix& combiners : solution.combiners)
    {
        for (size_t i = 0; i < combiners.GetColumns(); ++i)
        {
            double squaredNorm = 0;
            for (size_t r = 0; r < combiners.GetRows(); ++r)
            {
                squaredNorm += std::norm(combiners(r, i));
            }
            if (!(std::abs(squaredNorm - 1) < 1e-12))
            {
                return "a combiner's norm is not 1";
            }
        }
    }
    if (solution.status != PimStatus::OK)
    {
        return solution.sumRate == 0 && GetPowerW(solution.precoders[0]) == 0
                   ? ""
                   : "an unsolved problem has a rate";
    }
    std::vector<double> meanRates(solution.rates.size());
    std::vector<double> minRates = problem.minRates;
    minRates.resize(meanRates.size());
    double consumedW = problem.powerModel.staticPowerW +
                       meanRates.size() * problem.powerModel.userPowerW +
                       elements.size() * problem.powerModel.elementPowerW;
    for (size_t s = 0; s < problem.subbands.size(); ++s)
    {
        if (!(GetPowerW(solution.precoders[s]) <= problem.maxPowerW * (1 + 1e-12)))
        {
            return "the budget is exceeded";
        }
        const Amplification active(problem, solution, s);
        if (!(active.outputW <= active.amplifiers.budgetW * (1 + 1e-12)))
        {
            return "the amplifiers' budget is exceeded";
        }
        consumedW += (GetPowerW(solution.precoders[s]) / problem.powerModel.amplifierEfficiency +
                      active.outputW / active.amplifiers.efficiency) /
                     problem.subbands.size();
        const auto sinrs = GetSinrs(GetStreamChannel(problem, solution, s),
                                    solution.precoders[s],
                                    problem.noisePowerW,
                                    active.noisesW);
        std::vector<double> rates(solution.rates.size());
        for (size_t i = 0; i < sinrs.size(); ++i)
        {
            const size_t k = solution.streamUsers.at(i);
            const double rate = std::log1p(sinrs[i]) / M_LN2;
            rates.at(k) += rate;
            meanRates[k] += rate / problem.subbands.size();
            if (!(std::abs(solution.sinrs[s][i] - sinrs[i]) <= 1e-7 * sinrs[i]))
            {
                return "an SINR is not what the precoder gives";
            }
            if (!problem.maxSinrs.empty() && rate > minRates[k] + 1e-8 &&
                sinrs[i] > problem.maxSinrs[k] * (1 + 1e-7))
            {
                return "a maximum SINR is exceeded";
            }
        }
        for (size_t k = 0; k < rates.size(); ++k)
        {
            if (rates[k] < minRates[k] - (active.outputW > 0 ? 1e-6 : 1e-8))
            {
                return "a minimum rate is missed";
            }
        }
    }
    for (size_t k = 0; k < meanRates.size(); ++k)
    {
        if (!(std::abs(solution.rates[k] - meanRates[k]) <= 1e-7 * meanRates[k]))
        {
            return "a user's rate is wrong";
        }
    }
    if (!(std::abs(solution.consumedPowerW - consumedW) <= 1e-9 * consumedW))
    {
        return "the consumed power is wrong";
    }
    const double sumRate = std::accumulate(meanRates.begin(), meanRates.end(), 0.0);
    return std::abs(solution.sumRate - sumRate) <= 1e-7 * sumRate ? "" : "the sum rate is wrong";
}

inline PimProblem
MakeProblem(const PimHops& hops, double snrDb, PimPrecoder precoder = PimPrecoder::ZF)
{
    PimProblem problem;
    problem.subbands = {hops};
    problem.maxPowerW = std::pow(10, snrDb / 10);
    problem.precoder = precoder;
    return problem;
}

/** @return a problem that zero forcing can separate, of any shape and with any mix of demands */
inline PimProblem
DrawProblem(SolverDrops& random, PimPrecoder precoder)
{
    const bool hasDirectPath = random.DrawCount(0, 1);
    const size_t users = random.DrawCount(1, 10);
    const size_t antennas = random.DrawCount(users, 19);
    const size_t elements = random.DrawCount(hasDirectPath ? 1 : users, 40);
    PimProblem problem = MakeProblem({}, random.DrawNumber(-20, 20), precoder);
    problem.subbands.resize(random.DrawCount(1, 3));
    for (PimHops& hops : problem.subbands)
    {
        hops = random.DrawHops(users, antennas, elements);
        hops.hd = hasDirectPath ? random.DrawMatrix(users, antennas) : PimMatrix();
    }
    const auto maybeFill = [&](std::vector<double>& values, double min, double max) {
        values.resize(random.DrawCount(0, 1) * users);
        std::generate(values.begin(), values.end(), [&] { return random.DrawNumber(min, max); });
    };
    maybeFill(problem.weights, 0.2, 3);
    maybeFill(problem.minRates, 0, precoder == PimPrecoder::ZF ? 3 : 0);
    maybeFill(problem.maxSinrs, 1, 100);
    return problem;
}

/** @return the answer with the phases held */
inline PimSolution
SolveAt(const PimProblem& problem, const std::vector<double>& phasesRad)
{
    PimSolverOptions options;
    options.method = PimMethod::NONE;
    options.startPhasesRad = phasesRad;
    return PimSolve(problem, options);
}

inline PimSolution
SolveWithStarts(const PimProblem& problem, uint32_t starts)
{
    PimSolverOptions options;
    options.starts = starts;
    return PimSolve(problem, options);
}

/** @return the highest merit with every phase on a grid of so many levels */
inline double
SearchExhaustively(const PimProblem& problem, size_t levels, size_t fixedPhases = 0)
{
    std::vector<double> phasesRad(problem.subbands[0].h1.GetRows());
    const size_t settings = std::lround(std::pow(levels, phasesRad.size() - fixedPhases));
    double best = 0;
    for (size_t setting = 0; setting < settings; ++setting)
    {
        for (size_t n = 0, digits = setting; n < phasesRad.size(); ++n, digits /= levels)
        {
            phasesRad[n] = 2 * M_PI * (digits % levels) / levels;
        }
        best = std::max(best, SolveAt(problem, phasesRad).merit);
    }
    return best;
}

/** The solver's gradient at random phases, and finite differences to hold it against. */
struct GradientProbe
{
    GradientProbe(const PimProblem& problem, SolverDrops& random)
        : scaled(problem),
          objective(scaled),
          phases(DrawVariables(random)),
          slopes(phases)
    {
        objective.Restart({});
        regime = objective.Evaluate(phases).regime;
        objective.Accept();
        PaddedVector radial = phases;
        objective.Differentiate(slopes, radial);
        length = std::sqrt(std::inner_product(slopes.begin(), slopes.end(), slopes.begin(), 0.0));
    }

    /** @return values well within the hardware's ranges */
    PaddedVector DrawVariables(SolverDrops& random) const
    {
        PaddedVector values = scaled.map.FromSetting({random.DrawPhases(scaled.shape.elements)});
        for (size_t g = 0; g < scaled.map.GetSize(); ++g)
        {
            const solver::Domain& domain = scaled.map.GetDomain(g);
            if (domain.role == solver::Role::GAIN)
            {
                values[g] = std::log(scaled.GetStartGain()) + random.DrawNumber(-1, 0.5);
            }
            else if (std::isfinite(domain.min))
            {
                values[g] = random.DrawNumber(domain.min + 0.01, domain.max - 0.01);
            }
            else if (domain.role != solver::Role::PHASE)
            {
                values[g] = random.DrawNumber(0, 2 * M_PI);
            }
        }
        return values;
    }

    /** @return how far the gradient is from a finite difference along a random direction, over its
     * length */
    double GetError(SolverDrops& random, double stepRad)
    {
        PaddedVector direction(phases.size());
        std::generate_n(direction.begin(), scaled.map.GetSize(), [&] {
            return random.DrawNumber(-1, 1);
        });
        const double slope =
            std::inner_product(slopes.begin(), slopes.end(), direction.begin(), 0.0);
        return std::abs(GetDifference(direction, stepRad) - slope) / std::max(length, 1e-6);
    }

    /** @return the central difference along a direction, for each radian of it */
    double GetDifference(const PaddedVector& direction, double stepRad)
    {
        const auto getValue = [&](double step) {
            PaddedVector moved = phases;
            for (size_t g = 0; g < moved.size(); ++g)
            {
                moved[g] += step * direction[g];
            }
            return objective.Evaluate(moved).value;
        };
        return (getValue(stepRad) - getValue(-stepRad)) / (2 * stepRad);
    }

    /** @return the central difference along one group's phase */
    double GetDifference(size_t group, double stepRad)
    {
        PaddedVector direction(phases.size());
        direction[group] = 1;
        return GetDifference(direction, stepRad);
    }

    const solver::ScaledProblem scaled;
    solver::Objective objective;
    const PaddedVector phases;
    PaddedVector slopes;
    double length; //!< Of the gradient.
    solver::Regime regime;
};

/** @return the element of Abeywickrama et al., whose amplitude dips to 0.2 */
inline PimElement
MakeLossyElement(uint32_t bits = 0)
{
    PimElement element{bits, std::vector<double>(360)};
    for (size_t i = 0; i < 360; ++i)
    {
        element.amplitudes[i] =
            0.8 * std::pow((std::sin(M_PI * (i / 180.0 - 0.43)) + 1) / 2, 1.6) + 0.2;
    }
    return element;
}

} // namespace pim::reference

} // namespace ns3

#endif // PIM_SOLVER_TEST_TOOLS_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-objective.h"

#include "pim-multi-antenna.h"
#include "pim-precoding.h"

#include <cmath>
#include <limits>
#include <numeric>

namespace ns3
{

namespace pim::solver
{

namespace
{

/** Minimum rates must hold in the costliest subband. A norm of this order is a smooth maximum. */
constexpr double MAX_NORM_ORDER = 64;

constexpr int AIMING_STEPS = 3; //!< Through a hop of rank one, the first is nearly exact.

} // namespace

ScaledProblem::ScaledProblem(const PimProblem& problem)
    : shape(GetShape(problem.subbands[0])),
      userAntennas(problem.userAntennas),
      users(shape.rows / userAntennas),
      precoder(problem.precoder),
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
        maxSinrs[k] = std::max(maxSinrs[k], minSinrs[k]);
    }
    subbands.reserve(problem.subbands.size());
    for (const PimHops& hops : problem.subbands)
    {
        subbands.emplace_back(hops, std::sqrt(maxPowerW) / std::sqrt(problem.noisePowerW));
    }
}

Objective::Objective(const ScaledProblem& problem)
    : m_problem(problem),
      m_outcomes(problem.subbands.size()),
      m_factors(problem.subbands.size()),
      m_phasors(1, problem.map.GetSize()),
      m_scratch(std::min(ScaledHops::BLOCK, problem.shape.elements), problem.shape.antennas)
{
    for (size_t f = 0; f < problem.map.CountFrequencies(); ++f)
    {
        m_reflections.emplace_back(2, problem.shape.elements);
        m_byReflection.emplace_back(1, problem.shape.elements);
    }
    for (size_t s = 0; s < problem.subbands.size(); ++s)
    {
        if (problem.userAntennas > 1)
        {
            m_subbands.push_back(MakeMultiAntennaSolver(problem));
        }
        else
        {
            m_subbands.push_back(MakePrecoding(problem.precoder, problem.shape, problem.demands));
        }
    }
    if (problem.map.HasDiscretePhases())
    {
        m_keptChannels.resize(m_subbands.size(), m_subbands[0]->GetChannel());
    }
}

void
Objective::Restart(const std::vector<double>& shares)
{
    for (auto& subband : m_subbands)
    {
        subband->Restart(shares);
    }
}

void
Objective::Relax(bool flatAmplitudes, bool heldPowers)
{
    m_flatAmplitudes = flatAmplitudes;
    for (auto& subband : m_subbands)
    {
        subband->HoldPowers(heldPowers);
    }
}

void
Objective::Accept()
{
    for (auto& subband : m_subbands)
    {
        subband->Accept();
    }
}

void
Objective::ReviseStreams()
{
    for (auto& subband : m_subbands)
    {
        subband->ReviseStreams();
    }
}

Score
Objective::Assess()
{
    const size_t count = m_subbands.size();
    Score score{Regime::SATURATED};
    double largestPower = std::numeric_limits<double>::min();
    for (size_t s = 0; s < count; ++s)
    {
        m_outcomes[s] = m_subbands[s]->Assess();
        score.regime = std::min(score.regime, m_outcomes[s].regime);
        score.value += m_outcomes[s].rate / count;
        largestPower = std::max(largestPower, m_outcomes[s].power);
    }
    score.rate =
        score.regime >= Regime::LIMITED ? score.value * m_problem.largestWeight / M_LN2 : 0;
    if (score.regime == Regime::SINGULAR)
    {
        return {};
    }
    if (score.regime == Regime::LIMITED)
    {
        for (size_t s = 0; s < count; ++s)
        {
            m_factors[s] = m_outcomes[s].regime == Regime::LIMITED ? 1.0 / count : 0;
        }
        return score;
    }

    const double order = score.regime == Regime::INFEASIBLE ? MAX_NORM_ORDER : 1;
    double sum = std::numeric_limits<double>::min();
    for (size_t s = 0; s < count; ++s)
    {
        const double share =
            m_outcomes[s].regime == score.regime ? m_outcomes[s].power / largestPower : 0;
        m_factors[s] = share > 0 ? std::pow(share, order - 1) : 0;
        sum += m_factors[s] * share;
    }
    for (double& factor : m_factors)
    {
        factor = factor / sum / largestPower;
    }
    score.value = -std::log(largestPower) - std::log(sum) / order;
    return score;
}

SplitMatrix&
Objective::Combine(size_t subband)
{
    SplitMatrix& channel = m_subbands[subband]->GetChannel();
    const SplitMatrix& reflections = m_reflections[std::min(subband, m_reflections.size() - 1)];
    m_problem.subbands[subband].Combine(reflections, m_scratch, channel);
    return channel;
}

void
Objective::ClearDerivatives()
{
    for (SplitMatrix& row : m_byReflection)
    {
        row.SetZero();
    }
}

void
Objective::AddDerivative(size_t subband, const SplitMatrix& byChannel)
{
    SplitMatrix& sum = m_byReflection[std::min(subband, m_byReflection.size() - 1)];
    m_problem.subbands[subband].AddDerivative(byChannel, m_scratch, sum);
}

Score
Objective::Evaluate(const PaddedVector& phases)
{
    m_problem.map.Apply(phases, m_flatAmplitudes, m_phasors, m_reflections);
    for (size_t s = 0; s < m_subbands.size(); ++s)
    {
        Combine(s);
    }
    return Assess();
}

void
Objective::Differentiate(PaddedVector& slopes, PaddedVector& radial)
{
    ClearDerivatives();
    for (size_t s = 0; s < m_subbands.size(); ++s)
    {
        if (m_factors[s] > 0)
        {
            AddDerivative(s, m_subbands[s]->Differentiate(m_factors[s]));
        }
    }
    m_problem.map.PullBack(m_reflections, m_byReflection, slopes, radial);
}

void
Objective::Aim(size_t user, PaddedVector& phases)
{
    // ‖h‖² is convex in the coefficients, so turning each onto its gradient never lowers it.
    const auto [rows, antennas, elements] = m_problem.shape;
    const size_t firstRow = user * m_problem.userAntennas;
    SplitMatrix byChannel(rows, antennas);
    PaddedVector slopes(phases.size());
    PaddedVector radial(phases.size());
    for (int step = 0; step < AIMING_STEPS; ++step)
    {
        m_problem.map.Apply(phases, true, m_phasors, m_reflections);
        ClearDerivatives();
        for (size_t s = 0; s < m_subbands.size(); ++s)
        {
            const SplitMatrix& channel = Combine(s);
            for (size_t row = firstRow; row < firstRow + m_problem.userAntennas; ++row)
            {
                for (size_t m = 0; m < antennas; ++m)
                {
                    byChannel.Set(row, m, std::conj(channel.Get(row, m)));
                }
            }
            AddDerivative(s, byChannel);
        }
        m_problem.map.PullBack(m_reflections, m_byReflection, slopes, radial);
        for (size_t g = 0; g < m_problem.map.GetSize(); ++g)
        {
            phases[g] += std::atan2(slopes[g], radial[g]);
        }
    }
}

void
Objective::KeepChannels()
{
    for (size_t s = 0; s < m_subbands.size(); ++s)
    {
        m_keptChannels[s] = m_subbands[s]->GetChannel();
    }
}

Score
Objective::EvaluateChange(size_t group, double fromRad, double toRad)
{
    for (size_t s = 0; s < m_subbands.size(); ++s)
    {
        m_subbands[s]->GetChannel() = m_keptChannels[s];
    }
    const PhaseMap& map = m_problem.map;
    for (auto [n, end] = map.GetMembers(group); n != end; ++n)
    {
        std::complex<double> change;
        for (size_t s = 0; s < m_subbands.size(); ++s)
        {
            if (s < map.CountFrequencies())
            {
                change = map.Reflect(*n, toRad, s) - map.Reflect(*n, fromRad, s);
            }
            m_problem.subbands[s].AddChange(*n, change, m_scratch, m_subbands[s]->GetChannel());
        }
    }
    return Assess();
}

PimSolution
Objective::Finish(const PaddedVector& phases)
{
    const auto [rows, antennas, elements] = m_problem.shape;
    const size_t users = m_problem.users;
    const size_t count = m_subbands.size();
    PimSolution solution;
    solution.phasesRad = m_problem.map.ToElements(phases);
    solution.setting.phasesRad = solution.phasesRad;
    for (size_t f = 0; f < m_reflections.size(); ++f)
    {
        for (size_t n = 0; n < elements; ++n)
        {
            m_reflections[f].Set(0, n, m_problem.map.Reflect(n, solution.phasesRad[n], f));
        }
    }
    std::vector<SubbandSolution> beams;
    Regime regime = Regime::SATURATED;
    for (size_t s = 0; s < count; ++s)
    {
        Combine(s);
        beams.push_back(m_subbands[s]->Finish());
        regime = std::min(regime, beams[s].regime);
    }

    solution.streamUsers.resize(users);
    std::iota(solution.streamUsers.begin(), solution.streamUsers.end(), 0);
    if (m_problem.userAntennas > 1)
    {
        AlignStreams(m_problem, regime, beams, solution);
    }
    const size_t streams = solution.streamUsers.size();
    solution.precoders.resize(count);
    solution.sinrs.resize(count);
    for (size_t s = 0; s < count; ++s)
    {
        solution.precoders[s] = PimMatrix(antennas, streams);
        solution.sinrs[s].resize(streams);
    }
    solution.rates.resize(users);
    if (regime == Regime::SINGULAR)
    {
        solution.status = PimStatus::RANK_DEFICIENT;
        return solution;
    }
    if (regime == Regime::INFEASIBLE)
    {
        solution.status = PimStatus::INFEASIBLE;
        solution.minRateCostsW.resize(users);
        for (const SubbandSolution& subband : beams)
        {
            for (size_t k = 0; k < users; ++k)
            {
                double& costW = solution.minRateCostsW[k];
                costW = std::max(costW, subband.minRateCosts[k] * m_problem.maxPowerW);
            }
        }
        return solution;
    }
    const double amplitude = std::sqrt(m_problem.maxPowerW);
    for (size_t s = 0; s < count; ++s)
    {
        solution.sinrs[s] = beams[s].sinrs;
        for (size_t k = 0; k < streams; ++k)
        {
            const double rate = std::log1p(beams[s].sinrs[k]) / M_LN2 / count;
            solution.rates[solution.streamUsers[k]] += rate;
            solution.sumRate += rate;
            for (size_t m = 0; m < antennas; ++m)
            {
                solution.precoders[s](m, k) = amplitude * beams[s].precoder.Get(m, k);
            }
        }
    }
    return solution;
}

} // namespace pim::solver

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-objective.h"

#include "pim-answer.h"
#include "pim-multi-antenna.h"
#include "pim-precoding.h"

#include "ns3/pim-kernels.h"

#include <cmath>
#include <limits>

namespace ns3
{

namespace pim::solver
{

namespace
{

/** Minimum rates must hold in the costliest subband. A norm of this order is a smooth maximum. */
constexpr double MAX_NORM_ORDER = 64;

constexpr int AIMING_STEPS = 3; //!< Through a hop of rank one, the first is nearly exact.

constexpr int MAX_PRICE_STEPS = 100;
constexpr double PRICE_TOLERANCE = 1e-6; //!< The efficiency's error is about its square.

/** What a change leaves of a row's power is a rounding error, if it is below this share. */
constexpr double CANCELLED_SHARE = 1e-20;

/** Clears the rows that have lost their last path, so that zero forcing does not count on them. */
void
ClearCancelledRows(const SplitMatrix& before, SplitMatrix& channel)
{
    const auto dot = GetKernels().dot;
    const size_t size = 2 * channel.GetWidth();
    for (size_t row = 0; row < channel.GetRows(); ++row)
    {
        if (dot(channel.Re(row), channel.Re(row), size) <
            CANCELLED_SHARE * dot(before.Re(row), before.Re(row), size))
        {
            std::fill_n(channel.Re(row), size, 0.0);
        }
    }
}

/** @return ∂/∂H of the squared norm of some rows of H */
SplitMatrix
ConjugateRows(const SplitMatrix& channel, size_t first, size_t count)
{
    SplitMatrix conjugate(channel.GetRows(), channel.GetColumns());
    for (size_t row = first; row < first + count; ++row)
    {
        for (size_t m = 0; m < channel.GetColumns(); ++m)
        {
            conjugate.Set(row, m, std::conj(channel.Get(row, m)));
        }
    }
    return conjugate;
}

} // namespace

Objective::Objective(const ScaledProblem& problem)
    : m_problem(problem),
      m_outcomes(problem.subbands.size()),
      m_factors(problem.subbands.size()),
      m_phasors(1, problem.map.GetSize()),
      m_scratch(std::min(ScaledHops::BLOCK, problem.map.CountPaths()), problem.shape.antennas)
{
    const PhaseMap& map = problem.map;
    for (size_t f = 0; f < map.GetFrequenciesHz().size(); ++f)
    {
        m_reflections.emplace_back(map.IsLayered() ? 3 : 2, map.CountPaths());
        m_byReflection.emplace_back(map.IsLayered() ? 2 : 1, map.CountPaths());
    }
    for (size_t s = 0; s < problem.subbands.size(); ++s)
    {
        std::unique_ptr<SubbandSolver> solver = problem.userAntennas > 1
                                                    ? MakeMultiAntennaSolver(problem)
                                                    : MakePrecoding(problem.precoder,
                                                                    problem.objective,
                                                                    problem.shape,
                                                                    problem.demands);
        if (problem.amplifiers)
        {
            auto active = MakeActiveSubband(problem, s, std::move(solver));
            m_activeSubbands.push_back(active.get());
            solver = std::move(active);
        }
        m_subbands.push_back(std::move(solver));
    }
}

void
Objective::Restart(const std::vector<double>& shares)
{
    for (auto& subband : m_subbands)
    {
        subband->Restart(shares);
    }
    m_acceptedPrice = 0;
}

void
Objective::Relax(bool flatAmplitudes, bool heldPowers)
{
    m_flatAmplitudes = flatAmplitudes;
    m_holdsPowers = heldPowers;
    for (auto& subband : m_subbands)
    {
        subband->HoldPowers(heldPowers);
    }
}

void
Objective::HoldBalance(bool hold)
{
    m_holdsBalance = hold && !m_activeSubbands.empty();
    for (ActiveSubband* subband : m_activeSubbands)
    {
        subband->HoldBalance(hold);
    }
}

bool
Objective::Rebalance()
{
    bool hasShifted = false;
    for (ActiveSubband* subband : m_activeSubbands)
    {
        hasShifted = subband->Rebalance() || hasShifted;
    }
    return hasShifted;
}

void
Objective::Accept()
{
    m_acceptedPrice = m_price;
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
    if (m_problem.objective != PimObjective::EFFICIENCY || m_holdsPowers || m_holdsBalance)
    {
        return AssessAt(0);
    }
    // Dinkelbach's method: power is priced at the last efficiency. After a step, that only rises.
    const size_t count = m_subbands.size();
    double price = m_acceptedPrice;
    for (int step = 0;; ++step)
    {
        Score score = AssessAt(price);
        if (score.regime < Regime::LIMITED)
        {
            return score;
        }
        double rate = 0;
        double consumed = m_problem.staticPower;
        for (const Outcome& outcome : m_outcomes)
        {
            rate += outcome.rate / count;
            consumed += outcome.power / count;
        }
        const double rise = rate / consumed - price;
        price = rate / consumed;
        if ((step == 0 ? std::abs(rise) : rise) <= PRICE_TOLERANCE * price ||
            step == MAX_PRICE_STEPS)
        {
            std::fill(m_factors.begin(), m_factors.end(), 1 / (consumed * count));
            return {Regime::LIMITED, price, score.rate};
        }
    }
}

Score
Objective::AssessAt(double price)
{
    m_price = price;
    const size_t count = m_subbands.size();
    Score score{Regime::SATURATED};
    double largestPower = std::numeric_limits<double>::min();
    for (size_t s = 0; s < count; ++s)
    {
        m_subbands[s]->SetPrice(price);
        m_outcomes[s] = m_subbands[s]->Assess();
        score.regime = std::min(score.regime, m_outcomes[s].regime);
        score.value += m_outcomes[s].GetValue(price) / count;
        score.rate += m_outcomes[s].rate / count;
        largestPower = std::max(largestPower, m_outcomes[s].power);
    }
    score.rate = score.regime >= Regime::LIMITED ? score.rate * m_problem.largestWeight / M_LN2 : 0;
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
    const SplitMatrix& reflections = m_reflections[GetMap().GetFrequency(subband)];
    m_problem.subbands[subband].Combine(reflections, m_scratch, channel);
    for (const auto& bounce : m_problem.bounces)
    {
        bounce[subband].AddTo(reflections, channel);
    }
    if (!m_activeSubbands.empty())
    {
        m_activeSubbands[subband]->SetCoefficients(reflections);
    }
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
    const size_t f = GetMap().GetFrequency(subband);
    m_problem.subbands[subband].AddDerivative(byChannel, m_scratch, m_byReflection[f]);
    for (const auto& bounce : m_problem.bounces)
    {
        bounce[subband].AddDerivative(byChannel, m_reflections[f], m_byReflection[f]);
    }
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
            if (!m_activeSubbands.empty())
            {
                m_activeSubbands[s]->AddPowerDerivative(m_byReflection[GetMap().GetFrequency(s)]);
            }
        }
    }
    m_problem.map.PullBack(m_reflections, m_byReflection, slopes, radial);
}

void
Objective::TurnUphill(PaddedVector& phases, const std::function<void(size_t)>& addDerivative)
{
    // ‖h‖² is convex in the coefficients, so turning each onto its gradient never lowers it.
    const PhaseMap& map = GetMap();
    PaddedVector slopes(phases.size());
    PaddedVector radial(phases.size());
    for (int step = 0; step < AIMING_STEPS; ++step)
    {
        map.Apply(phases, true, m_phasors, m_reflections);
        ClearDerivatives();
        for (size_t s = 0; s < m_subbands.size(); ++s)
        {
            addDerivative(s);
        }
        map.PullBack(m_reflections, m_byReflection, slopes, radial);
        for (size_t g = 0; g < map.GetSize(); ++g)
        {
            phases[g] += map.GetDomain(g).IsPhase() ? std::atan2(slopes[g], radial[g]) : 0;
        }
    }
}

void
Objective::Aim(size_t user, PaddedVector& phases)
{
    const size_t count = m_problem.userAntennas;
    TurnUphill(phases,
               [&](size_t s) { AddDerivative(s, ConjugateRows(Combine(s), user * count, count)); });
}

void
Objective::AimOver(size_t hop, PaddedVector& phases)
{
    TurnUphill(phases, [&](size_t s) {
        const SecondBounce& bounce = m_problem.bounces[hop][s];
        const size_t f = GetMap().GetFrequency(s);
        SplitMatrix path(m_problem.shape.rows, m_problem.shape.antennas);
        bounce.AddTo(m_reflections[f], path);
        bounce.AddDerivative(ConjugateRows(path, 0, path.GetRows()),
                             m_reflections[f],
                             m_byReflection[f]);
    });
}

void
Objective::KeepChannels()
{
    m_keptChannels.resize(m_subbands.size(), m_subbands[0]->GetChannel());
    for (size_t s = 0; s < m_subbands.size(); ++s)
    {
        m_keptChannels[s] = m_subbands[s]->GetChannel();
    }
    m_replaced.clear();
}

void
Objective::ChangePath(size_t path)
{
    const PhaseMap& map = GetMap();
    for (size_t s = 0; s < m_subbands.size(); ++s)
    {
        const size_t f = map.GetFrequency(s);
        SplitMatrix& channel = m_subbands[s]->GetChannel();
        m_problem.subbands[s].AddChange(path, m_changes[f], m_scratch, channel);
        for (const auto& bounce : m_problem.bounces)
        {
            bounce[s].AddChange(path, m_changes[f], m_reflections[f], channel);
        }
    }
    const bool readsCoefficients = !m_problem.bounces.empty() || !m_activeSubbands.empty();
    for (size_t f = 0; readsCoefficients && f < m_changes.size(); ++f)
    {
        m_replaced.push_back({f, path, m_reflections[f].Get(0, path)});
        m_reflections[f].Set(0, path, m_replaced.back().value + m_changes[f]);
    }
}

Score
Objective::EvaluateChange(const PaddedVector& kept, const PaddedVector& changed, size_t variable)
{
    for (size_t s = 0; s < m_subbands.size(); ++s)
    {
        m_subbands[s]->GetChannel() = m_keptChannels[s];
    }
    for (const auto& [frequency, path, value] : m_replaced)
    {
        m_reflections[frequency].Set(0, path, value);
    }
    m_replaced.clear();
    const PhaseMap& map = GetMap();
    m_changes.resize(m_reflections.size());
    for (auto [path, end] = map.GetMembers(variable); path != end; ++path)
    {
        for (size_t f = 0; f < m_changes.size(); ++f)
        {
            m_changes[f] =
                map.GetCoefficient(*path, changed, f) - map.GetCoefficient(*path, kept, f);
        }
        ChangePath(*path);
    }
    for (size_t s = 0; s < m_subbands.size() && (map.IsLayered() || map.HasResponses()); ++s)
    {
        ClearCancelledRows(m_keptChannels[s], m_subbands[s]->GetChannel());
    }
    for (size_t s = 0; s < m_activeSubbands.size(); ++s)
    {
        m_activeSubbands[s]->SetCoefficients(m_reflections[map.GetFrequency(s)]);
    }
    return Assess();
}

PimSolution
Objective::Finish(PimSetting setting)
{
    GetMap().SetCoefficients(setting, m_reflections);
    for (size_t s = 0; s < m_subbands.size(); ++s)
    {
        Combine(s);
    }
    if (m_problem.objective == PimObjective::EFFICIENCY)
    {
        Assess(); // This finds the price of power.
    }
    std::vector<SubbandSolution> beams;
    beams.reserve(m_subbands.size());
    for (auto& subband : m_subbands)
    {
        beams.push_back(subband->Finish());
    }
    return MakeAnswer(m_problem, std::move(setting), std::move(beams));
}

} // namespace pim::solver

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-ascent.h"

#include "ns3/pim-kernels.h"

#include <cmath>

namespace ns3
{

namespace pim::solver
{

namespace
{

// The search ends after MAX_IDLE_STEPS steps in a row whose relative gain is below the tolerance.
constexpr double TOLERANCE = 1e-5;
constexpr double FINE_TOLERANCE = 1e-6;  //!< For plain MM and for gains, whose steps are small.
constexpr double POWER_TOLERANCE = 1e-3; //!< 0.004 dB, once no rate can rise any more.
constexpr int MAX_IDLE_STEPS = 2;

constexpr int MAX_TRIALS = 40;
constexpr int EXTRAPOLATIONS = 2; //!< Trials before accelerated MM falls back on the MM step.
constexpr double SUFFICIENT_GAIN = 1e-4; //!< Armijo's share of the gain that the slope promises.

} // namespace

Ascent::Ascent(Objective& objective, PimMethod method)
    : m_objective(objective),
      m_method(method),
      m_size(objective.GetMap().GetSize()),
      m_trial(PadSize(m_size)),
      m_slopes(m_trial),
      m_lastSlopes(m_trial),
      m_radial(m_trial),
      m_direction(m_trial),
      m_scales(m_trial)
{
    if (method != PimMethod::PLAIN_MM)
    {
        m_secants.fill({m_trial, m_trial, 0});
    }
}

void
Ascent::Differentiate(bool holdDiscrete)
{
    m_objective.Differentiate(m_slopes, m_radial);
    for (size_t g = 0; holdDiscrete && g < m_size; ++g)
    {
        if (m_objective.GetMap().IsDiscrete(g))
        {
            m_slopes[g] = m_radial[g] = 0;
        }
    }
    // An element whose phase is still wrong would lose its gain, and with it all slopes.
    for (size_t i = 0; m_objective.HoldsPowers() && i < m_bounded.size(); ++i)
    {
        if (const size_t g = m_bounded[i]; m_objective.GetMap().GetDomain(g).role == Role::GAIN)
        {
            m_slopes[g] = m_radial[g] = 0;
        }
    }
}

void
Ascent::ListBounded()
{
    const PhaseMap& map = m_objective.GetMap();
    m_bounded.clear();
    for (size_t g = 0; (map.IsLayered() || map.HasResponses()) && g < m_size; ++g)
    {
        const Domain& domain = map.GetDomain(g);
        if (std::isfinite(domain.max) && (domain.role == Role::GAIN || !m_objective.IsRelaxed()))
        {
            m_bounded.push_back(g);
        }
    }
}

void
Ascent::StopAtBounds(const PaddedVector& phases)
{
    m_stopped.clear();
    for (const size_t g : m_bounded)
    {
        const Domain& domain = m_objective.GetMap().GetDomain(g);
        if (m_slopes[g] > 0 ? phases[g] >= domain.max : phases[g] <= domain.min)
        {
            m_slopes[g] = m_radial[g] = 0;
            m_stopped.push_back(g);
        }
    }
}

bool
Ascent::Clamp(size_t variable)
{
    const Domain& domain = m_objective.GetMap().GetDomain(variable);
    const double wanted = m_trial[variable];
    m_trial[variable] = std::clamp(wanted, domain.min, domain.max);
    return m_trial[variable] != wanted;
}

bool
Ascent::IsStationary()
{
    const Kernels& kernels = GetKernels();
    Differentiate(false);
    return kernels.dot(m_slopes.data(), m_slopes.data(), m_slopes.size()) <=
           1e-26 * kernels.dot(m_radial.data(), m_radial.data(), m_radial.size());
}

void
Ascent::ResetCurvature()
{
    m_secantCount = 0;
    m_stepLength = 1;
    double largest = 0;
    for (size_t g = 0; g < m_size; ++g)
    {
        largest = std::max(largest, m_slopes[g] * m_slopes[g] + m_radial[g] * m_radial[g]);
    }
    m_surrogateCurvature = std::sqrt(largest);
}

Score
Ascent::StepByMm(const PaddedVector& phases, const Score& score)
{
    // The surrogate is the tangent plane less L/2·‖φ − φ_t‖². On the unit circles it is highest at
    // arg(L·φ_t + gradient). L doubles until the surrogate lies below the objective there.
    m_surrogateCurvature /= 2;
    for (int trial = 0; trial < MAX_TRIALS; ++trial, m_surrogateCurvature *= 2)
    {
        double predictedGain = 0;
        for (size_t g = 0; g < m_size; ++g)
        {
            const double along = m_surrogateCurvature + m_radial[g];
            const double across = m_slopes[g];
            const double length = std::sqrt(along * along + across * across);
            m_trial[g] = phases[g] + std::atan2(across, along);
            predictedGain += along > 0 ? across * across / (length + along) : length - along;
        }
        for (const size_t g : m_bounded)
        {
            const auto getGain = [&](double step) {
                return (m_surrogateCurvature + m_radial[g]) * (std::cos(step) - 1) +
                       m_slopes[g] * std::sin(step);
            };
            if (const double wanted = m_trial[g] - phases[g]; Clamp(g))
            {
                predictedGain += getGain(m_trial[g] - phases[g]) - getGain(wanted);
            }
        }
        if (!(predictedGain > 1e-14 * std::abs(score.value)))
        {
            break;
        }
        const Score next = m_objective.Evaluate(m_trial);
        if (next > score.WithValue(score.value + predictedGain))
        {
            return next;
        }
    }
    return score;
}

void
Ascent::Precondition()
{
    const Kernels& kernels = GetKernels();
    const size_t size = m_direction.size();
    double* direction = m_direction.data();
    if (m_secantCount == 0)
    {
        for (size_t g = 0; g < m_size; ++g)
        {
            direction[g] /= m_surrogateCurvature;
        }
        return;
    }
    // The curvature along a phase is about as large as the gradient's pull on that element, so
    // weak elements, such as a far mirror's, get longer steps.
    const auto& [step, gradientChange, curvature] = m_secants[0];
    const double squaredGradient = kernels.dot(m_radial.data(), m_radial.data(), size) +
                                   kernels.dot(m_slopes.data(), m_slopes.data(), size);
    const double least = 0.2 * std::sqrt(squaredGradient / m_size);
    double sum = 0;
    for (size_t g = 0; g < m_size; ++g)
    {
        m_scales[g] = 1 / (std::abs(m_radial[g]) + std::abs(m_slopes[g]) + least);
        sum += m_scales[g] * gradientChange[g] * gradientChange[g];
    }
    const double scale = curvature / sum;
    for (size_t g = 0; g < m_size; ++g)
    {
        direction[g] *= scale * m_scales[g];
    }
}

void
Ascent::ComputeDirection()
{
    const Kernels& kernels = GetKernels();
    const size_t size = m_direction.size();
    double* direction = m_direction.data();
    m_direction = m_slopes;
    std::array<double, MEMORY> shares;
    for (size_t i = 0; i < m_secantCount; ++i)
    {
        const auto& [step, gradientChange, curvature] = m_secants[i];
        shares[i] = kernels.dot(step.data(), direction, size) / curvature;
        kernels.addScaled(direction, -shares[i], gradientChange.data(), direction, size);
    }
    Precondition();
    for (size_t i = m_secantCount; i-- > 0;)
    {
        const auto& [step, gradientChange, curvature] = m_secants[i];
        const double share =
            shares[i] - kernels.dot(gradientChange.data(), direction, size) / curvature;
        kernels.addScaled(direction, share, step.data(), direction, size);
    }
}

Score
Ascent::StepByQuasiNewton(const PaddedVector& phases, const Score& score, int trials)
{
    const Kernels& kernels = GetKernels();
    const size_t size = phases.size();
    ComputeDirection();
    for (const size_t g : m_stopped)
    {
        m_direction[g] = 0;
    }
    const double slope = kernels.dot(m_slopes.data(), m_direction.data(), size);
    // A step of more than a radian for the typical phase leaves the region that the model knows.
    const double length =
        std::sqrt(kernels.dot(m_direction.data(), m_direction.data(), size) / m_size);
    double stepLength = std::min(m_stepLength, 1 / length);
    for (int trial = 0; trial < trials && slope > 0 && std::isfinite(length); ++trial)
    {
        kernels.addScaled(phases.data(), stepLength, m_direction.data(), m_trial.data(), size);
        for (const size_t g : m_bounded)
        {
            Clamp(g);
        }
        const Score next = m_objective.Evaluate(m_trial);
        if (next > score.WithValue(score.value + SUFFICIENT_GAIN * stepLength * slope))
        {
            return next;
        }
        // The top of the parabola through what is known, kept away from both ends.
        const double shortfall = next.regime == score.regime
                                     ? stepLength * slope - (next.value - score.value)
                                     : INFINITY;
        stepLength *= std::clamp(stepLength * slope / (2 * shortfall), 0.1, 0.5);
        m_stepLength = 1;
    }
    return score;
}

void
Ascent::UpdateCurvature(const PaddedVector& phases)
{
    const Kernels& kernels = GetKernels();
    const size_t size = phases.size();
    auto& [step, gradientChange, curvature] = m_secants.back();
    kernels.addScaled(m_trial.data(), -1, phases.data(), step.data(), size);
    kernels.addScaled(m_lastSlopes.data(), -1, m_slopes.data(), gradientChange.data(), size);
    for (const size_t g : m_stopped)
    {
        gradientChange[g] = 0; // Its slope was removed, and has not flattened.
    }
    curvature = kernels.dot(step.data(), gradientChange.data(), size);
    if (curvature > 1e-8 * std::abs(kernels.dot(step.data(), m_lastSlopes.data(), size)))
    {
        std::rotate(m_secants.begin(), m_secants.end() - 1, m_secants.end());
        m_secantCount = std::min(m_secantCount + 1, MEMORY);
        m_stepLength = 1;
    }
    else
    {
        m_stepLength *= 3; // The slope did not flatten, so the step was too timid.
    }
}

Score
Ascent::Run(PaddedVector& phases, bool holdDiscrete, Progress& progress)
{
    Score score = m_objective.Evaluate(phases);
    m_objective.Accept();
    if (score.regime == Regime::SINGULAR)
    {
        return score;
    }
    ListBounded();
    Differentiate(holdDiscrete);
    StopAtBounds(phases);
    ResetCurvature();
    const bool creeps = m_method == PimMethod::PLAIN_MM || m_objective.GetProblem().amplifiers;
    const double tolerance = creeps ? FINE_TOLERANCE : TOLERANCE;
    const double powerTolerance =
        m_objective.GetProblem().objective == PimObjective::MIN_POWER ? tolerance : POWER_TOLERANCE;
    for (int idle = 0; idle < MAX_IDLE_STEPS && m_surrogateCurvature > 0 && !progress.IsOver();)
    {
        Score next = score;
        if (m_method == PimMethod::LBFGS || m_secantCount > 0)
        {
            next = StepByQuasiNewton(phases,
                                     score,
                                     m_method == PimMethod::LBFGS ? MAX_TRIALS : EXTRAPOLATIONS);
        }
        if (m_method != PimMethod::LBFGS && !(next > score))
        {
            next = StepByMm(phases, score);
        }
        if (!(next > score))
        {
            break;
        }
        m_objective.Accept();
        m_slopes.swap(m_lastSlopes);
        Differentiate(holdDiscrete);
        StopAtBounds(m_trial);
        if (next.regime != score.regime)
        {
            ResetCurvature();
        }
        else if (m_method != PimMethod::PLAIN_MM)
        {
            UpdateCurvature(phases);
        }
        idle = next.Gains(score, next.regime == Regime::SATURATED ? powerTolerance : tolerance)
                   ? 0
                   : idle + 1;
        score = next;
        phases.swap(m_trial);
        progress.Count(score, phases);
    }
    return score;
}

} // namespace pim::solver

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-answer.h"

#include "pim-multi-antenna.h"
#include "pim-problem-channel.h"

#include "ns3/pim-kernels.h"

#include <cmath>
#include <numeric>

namespace ns3
{

namespace pim::solver
{

namespace
{

double
GetWeight(const PimProblem& problem, size_t user)
{
    return problem.weights.empty() ? 1 : problem.weights[user];
}

/** @return a subband's least rate ÷ weight among users below their maximum SINRs, or else the
 * greatest */
double
GetLevel(const PimProblem& problem, const PimSolution& solution, size_t subband)
{
    const std::vector<double>& sinrs = solution.sinrs[subband];
    std::vector<double> levels(solution.rates.size());
    for (size_t i = 0; i < sinrs.size(); ++i)
    {
        const size_t k = solution.streamUsers[i];
        levels[k] += std::log1p(sinrs[i]) / M_LN2 / GetWeight(problem, k);
    }
    double least = *std::max_element(levels.begin(), levels.end());
    for (size_t i = 0; i < sinrs.size(); ++i)
    {
        const size_t k = solution.streamUsers[i];
        if (problem.maxSinrs.empty() || sinrs[i] < problem.maxSinrs[k] * (1 - 1e-6))
        {
            least = std::min(least, levels[k]);
        }
    }
    return least;
}

} // namespace

PimSolution
MakeAnswer(const ScaledProblem& problem, PimSetting setting, std::vector<SubbandSolution> beams)
{
    const size_t antennas = problem.shape.antennas;
    const size_t users = problem.users;
    const size_t count = beams.size();
    PimSolution solution;
    solution.phasesRad = setting.phasesRad;
    solution.setting = std::move(setting);
    Regime regime = Regime::SATURATED;
    for (const SubbandSolution& subband : beams)
    {
        regime = std::min(regime, subband.regime);
    }
    solution.streamUsers.resize(users);
    std::iota(solution.streamUsers.begin(), solution.streamUsers.end(), 0);
    if (problem.userAntennas > 1)
    {
        AlignStreams(problem, regime, beams, solution);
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
                costW = std::max(costW, subband.minRateCosts[k] * problem.maxPowerW);
            }
        }
        return solution;
    }
    const double amplitude = std::sqrt(problem.maxPowerW);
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

void
AddPowersAndMerit(const PimProblem& problem, PimSolution& solution)
{
    if (solution.status != PimStatus::OK)
    {
        return;
    }
    const size_t count = problem.subbands.size();
    const size_t users = solution.rates.size();
    const auto active = std::find_if(problem.surfaces.begin(),
                                     problem.surfaces.end(),
                                     [](const PimSurface& surface) {
                                         return surface.element.IsActive() && surface.elements > 0;
                                     });
    double amplifyingW = 0;
    double level = 0;
    for (size_t s = 0; s < count; ++s)
    {
        solution.transmitPowerW += SquaredNorm(solution.precoders[s]) / count;
        if (active != problem.surfaces.end())
        {
            solution.amplifierOutputW +=
                GetAmplifierOutputW(problem, solution.setting, s, solution.precoders[s]) / count;
            amplifyingW = solution.amplifierOutputW / active->element.amplifiers.efficiency;
        }
        level +=
            problem.objective == PimObjective::MAX_MIN ? GetLevel(problem, solution, s) / count : 0;
    }
    const PimPowerModel& model = problem.powerModel;
    solution.consumedPowerW =
        model.GetConsumedW(solution.transmitPowerW, users, solution.phasesRad.size()) + amplifyingW;
    double rate = 0;
    for (size_t k = 0; k < users; ++k)
    {
        rate += GetWeight(problem, k) * solution.rates[k];
    }
    switch (problem.objective)
    {
    case PimObjective::SUM_RATE:
        solution.merit = rate;
        break;
    case PimObjective::MAX_MIN:
        solution.merit = level;
        break;
    case PimObjective::MIN_POWER:
        solution.merit = 1 / (solution.transmitPowerW / model.amplifierEfficiency + amplifyingW);
        break;
    case PimObjective::EFFICIENCY:
        solution.merit = rate / solution.consumedPowerW;
        break;
    }
}

} // namespace pim::solver

} // namespace ns3

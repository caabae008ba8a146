// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The max-min rate, the least power and the energy efficiency.

#include "pim-solver-test-tools.h"

using namespace ns3;
using namespace pim::reference;

namespace
{

PimTestSuite g_suite("pim-solver-objectives");

constexpr auto MAX_MIN = PimObjective::MAX_MIN;
constexpr auto MIN_POWER = PimObjective::MIN_POWER;
constexpr auto EFFICIENCY = PimObjective::EFFICIENCY;

/** @return users that do not interfere, with these power gains for each row */
PimProblem
MakeApart(const std::vector<double>& gains, PimObjective objective, PimPrecoder precoder)
{
    PimMatrix channel(gains.size(), gains.size());
    for (size_t k = 0; k < gains.size(); ++k)
    {
        channel(k, k) = std::sqrt(gains[k]);
    }
    PimProblem problem = MakeProblem({{}, {}, channel}, 10, precoder);
    problem.objective = objective;
    return problem;
}

PIM_TEST(g_suite, ClosedForms, "users apart get the powers of the closed forms")
{
    for (const auto precoder : {ZF, WMMSE})
    {
        PimProblem problem = MakeApart({4, 1, 0.5}, MAX_MIN, precoder);
        PIM_EXPECT_NEAR(PimSolve(problem).merit, std::log2(1 + 10 / 3.25), 1e-9, "P / tr S");
        problem.maxSinrs = {INFINITY, INFINITY, 1};
        PIM_EXPECT_NEAR(PimSolve(problem).merit, std::log2(1 + 8 / 1.25), 1e-9, "one is satisfied");
        problem.maxSinrs.clear();
        problem.minRates = {0, 3, 0};
        PIM_EXPECT_NEAR(PimSolve(problem).merit, std::log2(1 + 3 / 2.25), 1e-9, "one has a floor");
        problem.minRates.clear();
        problem.weights = {4, 2, 2};
        problem.maxPowerW = 15 / 4.0 + 3 + 3 / 0.5;
        PIM_EXPECT_NEAR(PimSolve(problem).rates[0], 4, 1e-9, "twice the weight, twice the rate");

        problem = MakeApart({4, 1, 0.5}, MIN_POWER, precoder);
        problem.minRates = {3, 0, 1};
        PIM_EXPECT_NEAR(PimSolve(problem).transmitPowerW,
                        7 / 4.0 + 2,
                        1e-9,
                        "the sum of the costs");
        problem.maxPowerW = 3;
        const PimSolution failed = PimSolve(problem);
        NS_TEST_EXPECT_MSG_EQ((failed.status == PimStatus::INFEASIBLE), true, "too little power");
        PIM_EXPECT_NEAR(failed.minRateCostsW.at(2), 2, 1e-9, "a user's cost");

        // log(1 + p)/(p + 1) is greatest at p = e − 1.
        problem = MakeApart({1}, EFFICIENCY, precoder);
        problem.powerModel = {1, 0.75, 0.25, 0};
        for (const double budgetW : {1.0, 10.0, 1e12})
        {
            problem.maxPowerW = budgetW;
            PIM_EXPECT_NEAR(PimSolve(problem).transmitPowerW,
                            std::min(budgetW, M_E - 1),
                            1e-4,
                            budgetW);
        }
    }
}

PIM_TEST(g_suite, OneAntenna, "WMMSE balances more users than there are antennas")
{
    // With one antenna, p_k = s/(1 + s)·(P + 1/g_k), so s/(1 + s) = P/(K·P + Σ 1/g_k).
    PimMatrix channel(3, 1);
    channel(0, 0) = 1;
    channel(1, 0) = {0, 2};
    channel(2, 0) = 0.5;
    PimProblem problem = MakeProblem({{}, {}, channel}, 20, WMMSE);
    problem.objective = MAX_MIN;
    const double share = 100 / (300 + 5.25);
    const PimSolution balanced = PimSolve(problem);
    PIM_EXPECT_NEAR(balanced.merit, -std::log2(1 - share), 1e-9, "the common rate");
    problem.objective = MIN_POWER;
    problem.maxPowerW = 1e4;
    problem.minRates = balanced.rates;
    PIM_EXPECT_NEAR(PimSolve(problem).transmitPowerW, 100, 1e-4, "the least power for it");
    problem.minRates.assign(3, 0.6); // Above log2(3/2), which no power reaches.
    NS_TEST_EXPECT_MSG_EQ((PimSolve(problem).status == PimStatus::INFEASIBLE), true, "too much");
}

PIM_TEST(g_suite, SeveralAntennas, "a user's rate is shared among its streams at the least power")
{
    // Water at the level 2 gives the first user 3 + 1 bit/s/Hz for 1.75 + 1 W.
    PimProblem problem = MakeApart({4, 1, 5, 0.01}, MIN_POWER, ZF);
    problem.userAntennas = 2;
    problem.minRates = {4, 4};
    PIM_EXPECT_NEAR(PimSolve(problem).transmitPowerW, 2.75 + 3, 1e-9, "the least power");
    problem.objective = MAX_MIN;
    problem.minRates.clear();
    problem.maxPowerW = 5.75;
    PIM_EXPECT_NEAR(PimSolve(problem).merit, 4, 1e-7, "the max-min rate");
}

PIM_TEST(g_suite, Truth, "every answer is true and has the gradient of finite differences")
{
    pim::SolverDrops random;
    for (int drop = 0; drop < 120; ++drop)
    {
        const auto precoder = drop % 2 ? WMMSE : ZF;
        const auto objective = std::array{MAX_MIN, MIN_POWER, EFFICIENCY}[drop % 3];
        PimProblem problem = DrawProblem(random, objective == EFFICIENCY ? precoder : ZF);
        problem.precoder = precoder;
        problem.objective = objective;
        const size_t rows = problem.subbands[0].h2.GetRows();
        if (drop >= 60 && rows % 2 == 0 && rows <= 6 && (precoder == ZF || objective == EFFICIENCY))
        {
            problem.userAntennas = 2;
            problem.weights.resize(problem.weights.size() / 2);
            problem.minRates.resize(problem.minRates.size() / 2);
            problem.maxSinrs.clear();
        }
        if (objective == MIN_POWER)
        {
            problem.minRates.resize(rows / problem.userAntennas, 1);
        }
        PimSolverOptions options;
        options.maxIterations = 8;
        NS_TEST_EXPECT_MSG_EQ(FindFault(problem, PimSolve(problem, options)), "", "drop " << drop);
        const bool iterates =
            problem.userAntennas > 1 || (precoder == WMMSE && objective == EFFICIENCY);
        PIM_EXPECT_NEAR(GradientProbe(problem, random).GetError(random, iterates ? 3e-3 : 1e-5),
                        0,
                        iterates ? 2e-2 : 1e-4,
                        "drop " << drop);
    }
}

/** @return the best efficiency of two users under zero forcing, on a grid of their powers */
double
SearchPowers(const PimProblem& problem, const PimMatrix& channel)
{
    std::complex<double> cross;
    std::array<double, 2> gains{};
    for (size_t m = 0; m < channel.GetColumns(); ++m)
    {
        cross += channel(0, m) * std::conj(channel(1, m));
        gains = {gains[0] + std::norm(channel(0, m)), gains[1] + std::norm(channel(1, m))};
    }
    const double left = 1 - std::norm(cross) / (gains[0] * gains[1]); // After nulling.
    const auto [efficiency, staticW, userW, elementW] = problem.powerModel;
    double best = 0;
    for (double powerW = problem.maxPowerW; powerW > 1e-3 * problem.maxPowerW; powerW /= 1.15)
    {
        for (int tenths = 0; tenths <= 10; ++tenths)
        {
            const double rate = std::log2((1 + left * gains[0] * powerW * tenths / 10) *
                                          (1 + left * gains[1] * powerW * (10 - tenths) / 10));
            best =
                std::max(best, rate / (powerW / efficiency + staticW + 2 * userW + 3 * elementW));
        }
    }
    return best;
}

PIM_TEST(g_suite, Efficiency, "the efficiency is within 1% of a search over all phases and powers")
{
    constexpr int LEVELS = 16;
    pim::SolverDrops random;
    for (int drop = 0; drop < 8; ++drop)
    {
        PimProblem problem = MakeProblem(random.DrawHops(2, 2, 3), drop % 2 ? 10 : -10);
        problem.subbands[0].hd = random.DrawMatrix(2, 2);
        problem.objective = EFFICIENCY;
        problem.surfaces = {{3, {4}}};
        double best = 0;
        for (int setting = 0; setting < LEVELS * LEVELS * LEVELS; ++setting)
        {
            std::vector<double> phasesRad;
            for (int digits = setting; phasesRad.size() < 3; digits /= LEVELS)
            {
                phasesRad.push_back(2 * M_PI * (digits % LEVELS) / LEVELS);
            }
            best = std::max(best, SearchPowers(problem, GetChannel(problem, phasesRad)));
        }
        PIM_EXPECT_NEAR(SolveWithStarts(problem, 8).merit / best, 1, 0.01, "4 bits, drop " << drop);
        problem.surfaces.clear();
        for (const auto precoder : {ZF, WMMSE})
        {
            problem.precoder = precoder;
            NS_TEST_EXPECT_MSG_GT(SolveWithStarts(problem, 8).merit, 0.999 * best, "drop " << drop);
        }
    }
}

PIM_TEST(g_suite, Refusals, "what has no answer is refused by name")
{
    PimProblem problem = MakeApart({1, 1}, MIN_POWER, WMMSE);
    PIM_EXPECT_ERROR(PimSolve(problem), "no user has a rate to reach");
    problem.objective = MAX_MIN;
    problem.userAntennas = 2;
    PIM_EXPECT_ERROR(PimSolve(problem), "Use zero forcing");
    problem.precoder = ZF;
    problem.maxSinrs = {10};
    PIM_EXPECT_ERROR(PimSolve(problem), "does not work with maximum SINRs");
    problem.objective = EFFICIENCY;
    problem.powerModel = {0.5, 0, 0, 1};
    PIM_EXPECT_ERROR(PimSolve(problem), "Give a static power");
    problem.powerModel.amplifierEfficiency = 2;
    PIM_EXPECT_ERROR(PimSolve(problem), "efficiency is 2");
}

} // namespace

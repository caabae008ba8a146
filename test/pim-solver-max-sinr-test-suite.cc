// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The solver when the users have unequal maximum SINRs, and a hop near rank one makes it choose
// among them.

#include "pim-solver-test-tools.h"

using namespace ns3;
using namespace ns3::pim::reference;

namespace
{

PimTestSuite g_suite("pim-solver-max-sinr");

constexpr size_t USERS = 4;
constexpr size_t ANTENNAS = 8;
constexpr size_t ELEMENTS = 64;

/** @return values that are uniform in decibels */
std::vector<double>
DrawRatios(pim::SolverDrops& random, size_t count, double minDb, double maxDb)
{
    std::vector<double> ratios(count);
    std::generate(ratios.begin(), ratios.end(), [&] {
        return std::pow(10, random.DrawNumber(minDb, maxDb) / 10);
    });
    return ratios;
}

/**
 * @return a problem whose hops are lines of sight, with fading on H1 and a weak direct path. The
 * maximum SINRs are from 0 to 30 dB; under WMMSE, every second user has none.
 */
PimProblem
DrawLineOfSight(pim::SolverDrops& random, PimPrecoder precoder, double fadingDb, double snrDb = -10)
{
    PimHops hops = random.DrawHops(USERS, ANTENNAS, ELEMENTS);
    hops.hd = random.DrawMatrix(USERS, ANTENNAS);
    Scale(hops.hd, 0.3);
    Scale(hops.h1, std::pow(10, fadingDb / 20));
    const auto slopesRad = random.DrawPhases(USERS + 2);
    const auto gains = DrawRatios(random, USERS, -6, 6);
    for (size_t n = 0; n < ELEMENTS; ++n)
    {
        for (size_t m = 0; m < ANTENNAS; ++m)
        {
            hops.h1(n, m) += std::polar(1.0, n * slopesRad[USERS] + m * slopesRad[USERS + 1]);
        }
        for (size_t k = 0; k < USERS; ++k)
        {
            hops.h2(k, n) = std::polar(std::sqrt(gains[k] / ELEMENTS), n * slopesRad[k]);
        }
    }
    PimProblem problem = MakeProblem(hops, snrDb, precoder);
    problem.maxSinrs = DrawRatios(random, USERS, 0, 30);
    for (size_t k = 1; precoder == WMMSE && k < USERS; k += 2)
    {
        problem.maxSinrs[k] = INFINITY;
    }
    return problem;
}

PIM_TEST(g_suite, OneStart, "one start is within 2% of 24 on average, and within 15% at worst")
{
    constexpr int TRIALS = 24;
    constexpr double FADINGS_DB[] = {-9, -20, -100};
    pim::SolverDrops random;
    for (const auto precoder : {ZF, WMMSE})
    {
        double meanGap = 0;
        for (int trial = 0; trial < TRIALS; ++trial)
        {
            const PimProblem problem = DrawLineOfSight(random, precoder, FADINGS_DB[trial % 3]);
            const PimSolution solution = PimSolve(problem);
            NS_TEST_EXPECT_MSG_EQ(FindFault(problem, solution), "", "trial " << trial);
            const double gap = 1 - solution.sumRate / SolveWithStarts(problem, 24).sumRate;
            PIM_EXPECT_NEAR(gap, 0, 0.15, "trial " << trial);
            meanGap += gap / TRIALS;
        }
        PIM_EXPECT_NEAR(meanGap, 0, 0.02, "on average");
    }
}

PIM_TEST(g_suite, BestUser, "a cold start gets what the best user would with the whole mirror")
{
    pim::SolverDrops random;
    for (int trial = 0; trial < 40; ++trial)
    {
        PimProblem problem = DrawLineOfSight(random, WMMSE, -300);
        problem.subbands[0].hd = {};
        problem.weights = DrawRatios(random, USERS, -10, 0);
        double best = 0;
        for (size_t k = 0; k < USERS; ++k)
        {
            const double snr = problem.maxPowerW * ANTENNAS * ELEMENTS * ELEMENTS *
                               std::norm(problem.subbands[0].h2(k, 0));
            best = std::max(best,
                            problem.weights[k] * std::log2(1 + std::min(snr, problem.maxSinrs[k])));
        }
        NS_TEST_EXPECT_MSG_GT(GetWeightedRate(problem, PimSolve(problem)),
                              0.995 * best,
                              "trial " << trial);
    }
}

PIM_TEST(g_suite, WarmBeam, "a warm start at a beam keeps its rate and is one search")
{
    pim::SolverDrops random;
    for (int trial = 0; trial < 60; ++trial)
    {
        PimProblem problem = DrawLineOfSight(random, trial % 2 == 0 ? ZF : WMMSE, -20, trial - 20);
        problem.weights = DrawRatios(random, USERS, -40, 0);
        const auto& [h1, h2, hd] = problem.subbands[0];
        PimSolverOptions options;
        for (size_t n = 0; n < ELEMENTS; ++n)
        {
            options.startPhasesRad.push_back(-std::arg(h2(trial / 2 % USERS, n) * h1(n, 0)));
        }
        uint32_t seen = 0;
        options.onIteration = [&](double, const std::vector<double>&) { ++seen; };
        const PimSolution solution = PimSolve(problem, options);
        NS_TEST_EXPECT_MSG_EQ(solution.iterations, seen, "no further search in trial " << trial);
        NS_TEST_EXPECT_MSG_GT(GetWeightedRate(problem, solution),
                              GetWeightedRate(problem, SolveAt(problem, options.startPhasesRad)) *
                                  (1 - 1e-7),
                              "trial " << trial);
    }
}

PIM_TEST(g_suite,
         Gradient,
         "WMMSE's gradient matches finite differences with some users at their maximum SINRs")
{
    pim::SolverDrops random;
    int mixed = 0;
    for (int trial = 0; trial < 150; ++trial)
    {
        PimProblem problem = DrawLineOfSight(random, WMMSE, trial % 2 * -20, trial % 5 * 5);
        problem.weights = DrawRatios(random, USERS, trial % 3 * -15, 0);
        GradientProbe probe(problem, random);
        const auto sinrs =
            probe.objective.Finish(probe.scaled.map.ToSetting(probe.phases)).sinrs[0];
        mixed += sinrs[0] > 0.999 * problem.maxSinrs[0] || sinrs[2] > 0.999 * problem.maxSinrs[2];

        // Along the gradient, where an error costs most, and then along single phases.
        const double length = probe.length;
        PIM_EXPECT_NEAR(probe.GetDifference(probe.slopes, 1e-3 / length) / length,
                        length,
                        1e-2 * length,
                        "trial " << trial);
        for (size_t n = 16; n < ELEMENTS; n += 16)
        {
            PIM_EXPECT_NEAR(probe.slopes[n],
                            probe.GetDifference(n, 4e-3),
                            2.5e-3 * length,
                            "trial " << trial);
        }
    }
    NS_TEST_EXPECT_MSG_GT(mixed, 40, "maximum SINRs bind");
}

PIM_TEST(g_suite,
         SharedAntenna,
         "on one antenna, a lesser user gets just what a maximum SINR leaves")
{
    pim::SolverDrops random;
    for (int trial = 0; trial < 100; ++trial)
    {
        const auto snrs = DrawRatios(random, 2, 20, 40);
        PimMatrix channel(2, 1);
        channel(0, 0) = std::sqrt(snrs[0]);
        channel(1, 0) = std::sqrt(snrs[1]);
        PimProblem problem = MakeProblem({{}, {}, channel}, 0, WMMSE);
        const double maxSinr = DrawRatios(random, 1, 0, 15)[0];
        problem.maxSinrs = {maxSinr, INFINITY};
        problem.weights = {100, 1};
        // The first user's power p solves p·snr / ((1 − p)·snr + 1) = maxSinr.
        const double power = maxSinr * (snrs[0] + 1) / (snrs[0] * (1 + maxSinr));
        const auto sinrs = PimSolve(problem).sinrs[0];
        PIM_EXPECT_NEAR(sinrs[0] / maxSinr, 1, 1e-7, "the user with a maximum in trial " << trial);
        PIM_EXPECT_NEAR(sinrs[1] * (power * snrs[1] + 1) / ((1 - power) * snrs[1]),
                        1,
                        1e-4,
                        "the other in trial " << trial);
    }
}

PIM_TEST(g_suite,
         MoreUsersThanAntennas,
         "users with low maximum SINRs do not crowd out the best pair")
{
    constexpr int TRIALS = 100;
    constexpr size_t MANY = 6;
    pim::SolverDrops random;
    double meanRatio = 0;
    for (int trial = 0; trial < TRIALS; ++trial)
    {
        PimProblem problem = MakeProblem({{}, {}, random.DrawMatrix(MANY, 2)}, 25, WMMSE);
        problem.maxSinrs = DrawRatios(random, MANY, 0, 30);
        double best = 0;
        for (size_t both = 0; both < MANY * MANY; ++both)
        {
            PimProblem pair = MakeProblem({{}, {}, PimMatrix(2, 2)}, 25);
            for (const size_t k : {both / MANY, both % MANY})
            {
                std::copy_n(&problem.subbands[0].hd(k, 0),
                            2,
                            &pair.subbands[0].hd(pair.maxSinrs.size(), 0));
                pair.maxSinrs.push_back(problem.maxSinrs[k]);
            }
            best = std::max(best, PimSolve(pair).sumRate);
        }
        meanRatio += PimSolve(problem).sumRate / best / TRIALS;
    }
    NS_TEST_EXPECT_MSG_GT(meanRatio, 0.95, "against zero forcing to each pair");
}

} // namespace

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The search over the phases: its properties, and the figures that it must reproduce.

#include "pim-solver-test-tools.h"

#include "ns3/pim-parallel.h"

using namespace ns3;
using namespace ns3::pim::reference;

namespace
{

PimTestSuite g_suite("pim-solver");

constexpr PimMethod METHODS[] = {PimMethod::MM, PimMethod::PLAIN_MM, PimMethod::LBFGS};

/** Gives a problem two surfaces with random hardware, and sometimes groups. */
void
DrawHardware(PimProblem& problem, pim::SolverDrops& random, uint32_t maxBits)
{
    const uint32_t elements = problem.subbands[0].h1.GetRows();
    const uint32_t first = random.DrawCount(0, elements);
    problem.surfaces = {{first, MakeLossyElement(random.DrawCount(0, maxBits))},
                        {elements - first, {random.DrawCount(0, maxBits), {0.7}}}};
    problem.groups.resize(random.DrawCount(0, 1) * elements);
    std::generate(problem.groups.begin(), problem.groups.end(), [&] {
        return random.DrawCount(0, elements - 1);
    });
}

/** @return |H|² of a problem with one antenna and one user */
double
GetGain(const PimProblem& problem, const PimSolution& solution)
{
    return solution.sinrs[0][0] / problem.maxPowerW;
}

PIM_TEST(g_suite, Monotone, "the rate never falls, and answers are true and within their limits")
{
    pim::SolverDrops random;
    int solved = 0;
    for (int trial = 0; trial < 240; ++trial)
    {
        PimProblem problem = DrawProblem(random, trial % 2 == 0 ? ZF : WMMSE);
        if (trial % 5 < 2)
        {
            DrawHardware(problem, random, 4);
        }
        PimSolverOptions options;
        options.method = METHODS[trial % 3];
        options.maxIterations = 100;
        double last = 0;
        options.onIteration = [&](double rate, const std::vector<double>&) {
            NS_TEST_EXPECT_MSG_GT_OR_EQ(rate, last * (1 - 1e-12), "trial " << trial);
            last = rate;
        };
        const PimSolution solution = PimSolve(problem, options);
        NS_TEST_EXPECT_MSG_EQ(FindFault(problem, solution), "", "trial " << trial);
        NS_TEST_EXPECT_MSG_LT_OR_EQ(solution.iterations, 100, "trial " << trial);
        if (last > 0)
        {
            PIM_EXPECT_NEAR(GetWeightedRate(problem, solution) / last,
                            1,
                            1e-5,
                            "the last report of trial " << trial);
            ++solved;
        }
        for (size_t n = 0; n < problem.groups.size(); ++n)
        {
            const size_t first =
                std::find(problem.groups.begin(), problem.groups.end(), problem.groups[n]) -
                problem.groups.begin();
            PIM_EXPECT_NEAR(solution.phasesRad[n], solution.phasesRad[first], 0, "one group");
        }
    }
    NS_TEST_EXPECT_MSG_GT(solved, 200, "most problems have an answer");
}

PIM_TEST(g_suite, Gradient, "the gradient matches finite differences in every regime")
{
    pim::SolverDrops random;
    int seen[4] = {};
    for (int trial = 0; trial < 200; ++trial)
    {
        const bool isExact = trial % 2 == 0; // WMMSE's powers are only settled to a tolerance.
        PimProblem problem = DrawProblem(random, isExact ? ZF : WMMSE);
        if (!isExact)
        {
            // No user or every user reaches its maximum SINR. The suite pim-solver-max-sinr has the
            // mixed case.
            const size_t users = problem.subbands[0].h2.GetRows();
            problem.maxSinrs.assign(users, trial % 4 == 1 ? INFINITY : 1e-3 * problem.maxPowerW);
        }
        if (trial % 3 == 0)
        {
            DrawHardware(problem, random, 0);
        }
        GradientProbe probe(problem, random);
        ++seen[static_cast<int>(probe.regime)];
        for (size_t g = 0; g < probe.scaled.map.GetSize(); g += 3)
        {
            PIM_EXPECT_NEAR(probe.slopes[g],
                            probe.GetDifference(g, isExact ? 1e-6 : 1e-2),
                            (isExact ? 1e-6 : 2e-2) * probe.length + 1e-8,
                            "trial " << trial);
        }
    }
    NS_TEST_EXPECT_MSG_GT(std::min({seen[1], seen[2], seen[3]}), 5, "each regime is tried");
}

PIM_TEST(g_suite, Units, "scaling H2 and Hd by 2^-27 and the noise by 2^-54 changes nothing")
{
    pim::SolverDrops random;
    for (int trial = 0; trial < 40; ++trial)
    {
        PimProblem problem = DrawProblem(random, trial % 2 == 0 ? ZF : WMMSE);
        const PimSolution before = PimSolve(problem);
        for (PimHops& hops : problem.subbands)
        {
            Scale(hops.h2, 0x1p-27);
            Scale(hops.hd, 0x1p-27);
        }
        problem.noisePowerW = 0x1p-54;
        const PimSolution after = PimSolve(problem);
        const bool isSame = before.phasesRad == after.phasesRad &&
                            before.precoders == after.precoders && before.sinrs == after.sinrs;
        NS_TEST_EXPECT_MSG_EQ(isSame, true, "trial " << trial);
    }
}

PIM_TEST(g_suite, RealChannels, "real channels do not get stuck at the start")
{
    pim::SolverDrops random;
    for (const PimMethod method : METHODS)
    {
        PimHops hops = random.DrawHops(1, 1, 24);
        double aligned = 0;
        for (size_t n = 0; n < 24; ++n)
        {
            hops.h1(n, 0).imag(0);
            hops.h2(0, n).imag(0);
            aligned += std::abs(hops.h1(n, 0) * hops.h2(0, n));
        }
        const PimProblem problem = MakeProblem(hops, 0);
        PimSolverOptions options;
        options.method = method;
        PIM_EXPECT_NEAR(GetGain(problem, PimSolve(problem, options)) / (aligned * aligned),
                        1,
                        1e-2,
                        "a cold start");
        options.startPhasesRad.assign(24, 0);
        PIM_EXPECT_NEAR(GetGain(problem, PimSolve(problem, options)) / (aligned * aligned),
                        1,
                        1e-2,
                        "from flat phases");
    }
}

PIM_TEST(g_suite, FineGrid, "for K=M=N=3, the best of many starts matches a grid search")
{
    pim::SolverDrops random;
    for (int trial = 0; trial < 8; ++trial)
    {
        // Without a direct path a common phase changes nothing, so one phase stays at 0.
        const PimProblem problem = MakeProblem(random.DrawHops(3, 3, 3), 20);
        const double ratio =
            SolveWithStarts(problem, 16).sumRate / SearchExhaustively(problem, 90, 1);
        PIM_EXPECT_NEAR(ratio, 1.001, 0.00101, "trial " << trial);
    }
}

PIM_TEST(g_suite, CoarsePhases, "the search on the grid beats rounding and nears an exhaustive one")
{
    pim::SolverDrops random;
    for (const auto& [bits, elements] : {std::pair{1U, 10U}, {2, 5}, {3, 3}})
    {
        double rounded = 0;
        double searched = 0;
        double restarted = 0;
        double best = 0;
        for (int trial = 0; trial < 12; ++trial)
        {
            PimProblem problem = MakeProblem(random.DrawHops(3, 4, elements), 10);
            problem.subbands[0].hd = random.DrawMatrix(3, 4);
            const auto continuous = PimSolve(problem).phasesRad;
            problem.surfaces = {{elements, {bits}}};
            rounded += SolveAt(problem, continuous).sumRate;
            searched += PimSolve(problem).sumRate;
            restarted += SolveWithStarts(problem, 16).sumRate;
            best += SearchExhaustively(problem, 1 << bits);
        }
        NS_TEST_EXPECT_MSG_GT(searched, rounded, bits << " bits");
        PIM_EXPECT_NEAR(restarted / best, 1, 0.005, bits << " bits");
    }
}

PIM_TEST(g_suite, Starts, "the seed fixes the starts, and the threads change nothing")
{
    pim::SolverDrops random;
    int improved = 0;
    int reseeded = 0;
    for (int trial = 0; trial < 24; ++trial)
    {
        PimProblem problem = DrawProblem(random, trial % 2 == 0 ? ZF : WMMSE);
        problem.maxSinrs.clear();
        if (trial % 3 == 0)
        {
            DrawHardware(problem, random, 2);
        }
        PimSolverOptions options;
        options.seed = random.DrawSeed();
        const PimSolution cold = PimSolve(problem, options);
        NS_TEST_EXPECT_MSG_EQ((cold.phasesRad == PimSolve(problem).phasesRad),
                              true,
                              "one start needs no seed");
        options.starts = 5;
        const PimSolution serial = PimSolve(problem, options);
        const double gain = GetWeightedRate(problem, serial) - GetWeightedRate(problem, cold);
        NS_TEST_EXPECT_MSG_GT(gain, -1e-6, "the first start is among them");
        improved += gain > 0;
        options.threads = 3;
        const PimSolution parallel = PimSolve(problem, options);
        const bool isSame = serial.phasesRad == parallel.phasesRad &&
                            serial.precoders == parallel.precoders &&
                            serial.iterations == parallel.iterations;
        NS_TEST_EXPECT_MSG_EQ(isSame, true, "trial " << trial);
        ++options.seed;
        reseeded += PimSolve(problem, options).phasesRad != serial.phasesRad;
    }
    NS_TEST_EXPECT_MSG_GT(std::min(improved, reseeded), 12, "other starts find other optima");

    const auto fail = [](size_t job, size_t) {
        if (job >= 7)
        {
            throw PimError("job ", job, " failed");
        }
    };
    PIM_EXPECT_ERROR(pim::ParallelFor(100, 3, fail), "job 7 failed");
}

PIM_TEST(g_suite, WarmStart, "a warm start is never made worse, and saves steps")
{
    pim::SolverDrops random;
    uint32_t coldSteps = 0;
    uint32_t warmSteps = 0;
    for (int trial = 0; trial < 40; ++trial)
    {
        PimProblem problem =
            MakeProblem(random.DrawHops(6, 8, 24), 10, trial % 2 == 0 ? ZF : WMMSE);
        const uint32_t bits = trial % 5;
        problem.surfaces = {{24, {bits}}};
        PimSolverOptions warm;
        warm.startPhasesRad = SolveWithStarts(problem, 4).phasesRad;
        Transform(problem.subbands[0].h2,
                  [&](auto gain) { return gain + 0.01 * random.DrawMatrix(1, 1)(0, 0); });
        const PimSolution solution = PimSolve(problem, warm);
        NS_TEST_EXPECT_MSG_GT(solution.sumRate,
                              SolveAt(problem, warm.startPhasesRad).sumRate - 1e-6,
                              "trial " << trial);
        warmSteps += bits == 0 ? solution.iterations : 0;
        coldSteps += bits == 0 ? PimSolve(problem).iterations : 0;
    }
    NS_TEST_EXPECT_MSG_LT(2 * warmSteps, coldSteps, "steps to the end");
}

PIM_TEST(g_suite, Saturated, "when every user has its maximum SINR, the phases lower the power")
{
    pim::SolverDrops random;
    for (const auto precoder : {ZF, WMMSE})
    {
        // One user needs maxSinr/|H|², which is least when all paths are in phase.
        PimProblem problem = MakeProblem(random.DrawHops(1, 1, 30), 30, precoder);
        problem.maxSinrs = {10};
        double aligned = 0;
        for (size_t n = 0; n < 30; ++n)
        {
            aligned += std::abs(problem.subbands[0].h1(n, 0) * problem.subbands[0].h2(0, n));
        }
        PIM_EXPECT_NEAR(GetPowerW(PimSolve(problem).precoders[0]) * aligned * aligned,
                        10,
                        0.01,
                        "one user");

        problem.subbands = {random.DrawHops(4, 6, 30)};
        problem.maxSinrs = {10, 20, 30, 40};
        const PimSolution solution = PimSolve(problem);
        PIM_EXPECT_NEAR(solution.sumRate, std::log2(11 * 21 * 31 * 41), 1e-9, "four users");
        NS_TEST_EXPECT_MSG_LT(GetPowerW(solution.precoders[0]),
                              GetPowerW(SolveAt(problem, {}).precoders[0]) / 3,
                              "their power");
    }
}

PIM_TEST(g_suite, Groups, "a group acts as one element with the sum of its paths")
{
    pim::SolverDrops random;
    PimProblem problem = MakeProblem(random.DrawHops(1, 1, 60), 0);
    std::complex<double> sums[7];
    for (size_t n = 0; n < 60; ++n)
    {
        problem.groups.push_back(n % 7);
        sums[n % 7] += problem.subbands[0].h1(n, 0) * problem.subbands[0].h2(0, n);
    }
    const double aligned = std::accumulate(sums, sums + 7, 0.0, [](double sum, auto path) {
        return sum + std::abs(path);
    });
    PIM_EXPECT_NEAR(GetGain(problem, PimSolve(problem)) / (aligned * aligned), 1, 1e-3, "the gain");
}

/** An element whose phase is its nominal phase times the frequency. */
struct Dispersive : PimElementResponse
{
    Dispersive()
        : PimElementResponse({}, 1)
    {
    }

    std::complex<double> Reflect(double phaseRad, double frequencyHz) const override
    {
        return std::polar(0.6, frequencyHz * phaseRad);
    }
};

PIM_TEST(g_suite, Response, "the solver follows a user's own response over frequency")
{
    // At the states θ, the paths of subband f add in phase if their gains are exp(−j·f·θ). Each
    // element has a lesser optimum at θ + π, so this takes many starts.
    const std::vector<double> statesRad{M_PI / 4, M_PI / 2, 0, 7 * M_PI / 4};
    const auto response = std::make_shared<Dispersive>();
    PimProblem problem;
    problem.frequenciesHz = {1, 2};
    for (const double frequencyHz : problem.frequenciesHz)
    {
        PimHops& hops = problem.subbands.emplace_back(PimHops{{4, 1}, {1, 4}, {1, 1}});
        hops.hd(0, 0) = 1;
        for (size_t n = 0; n < 4; ++n)
        {
            hops.h1(n, 0) = 1;
            hops.h2(0, n) = std::polar(1.0, -frequencyHz * statesRad[n]);
        }
    }
    for (const uint32_t bits : {0, 3})
    {
        problem.surfaces = {{4, {bits, {1.0}, response}}};
        PIM_EXPECT_NEAR(SolveWithStarts(problem, 64).sumRate,
                        std::log2(1 + 3.4 * 3.4),
                        1e-4,
                        bits << " bits");
    }
    problem.frequenciesHz.clear();
    PIM_EXPECT_ERROR(PimSolve(problem), "0 frequencies for 2 subbands");
}

PIM_TEST(g_suite, MeanGain, "one Rayleigh channel gains its closed form on average")
{
    pim::SolverDrops random;
    constexpr int DROPS = 4000;
    for (const double n : {4, 32})
    {
        double mean = 0;
        double square = 0;
        for (int drop = 0; drop < DROPS; ++drop)
        {
            const PimProblem problem = MakeProblem(random.DrawHops(1, 1, n), 0);
            const double gain = GetGain(problem, PimSolve(problem));
            mean += gain / DROPS;
            square += gain * gain / DROPS;
        }
        PIM_EXPECT_NEAR(mean,
                        n + n * (n - 1) * M_PI * M_PI / 16,
                        3.5 * std::sqrt((square - mean * mean) / DROPS),
                        "N=" << n);
    }
}

PIM_TEST(g_suite,
         HardwareLosses,
         "real hardware loses the published amounts, and less if optimised for")
{
    pim::SolverDrops random;
    constexpr uint32_t ELEMENTS = 8192;
    constexpr int DROPS = 8;
    const std::pair<PimElement, double> cases[] = {{{1}, 3.92},
                                                   {{2}, 0.91},
                                                   {{3}, 0.22},
                                                   {MakeLossyElement(), 5.51}};
    for (const auto& [element, lossDb] : cases)
    {
        double blindDb = 0;
        double awareDb = 0;
        for (int drop = 0; drop < DROPS; ++drop)
        {
            PimProblem problem = MakeProblem(random.DrawHops(1, 1, ELEMENTS), -60);
            const PimSolution ideal = PimSolve(problem);
            problem.surfaces = {{ELEMENTS, element}};
            blindDb +=
                10 * std::log10(ideal.sinrs[0][0] / SolveAt(problem, ideal.phasesRad).sinrs[0][0]) /
                DROPS;
            awareDb += 10 * std::log10(ideal.sinrs[0][0] / PimSolve(problem).sinrs[0][0]) / DROPS;
        }
        PIM_EXPECT_NEAR(blindDb, lossDb, 0.1, "phases chosen as if ideal");
        NS_TEST_EXPECT_MSG_LT(awareDb,
                              blindDb - (element.bits == 0 ? 0.5 : -1e-9),
                              "phases chosen for the hardware");
    }
}

PIM_TEST(g_suite,
         LossyUsers,
         "optimising for the amplitude beats optimising as if ideal in every drop")
{
    pim::SolverDrops random;
    for (int trial = 0; trial < 20; ++trial)
    {
        PimProblem problem = MakeProblem(random.DrawHops(4, 8, 64), 0, trial % 2 == 0 ? ZF : WMMSE);
        problem.subbands[0].hd = random.DrawMatrix(4, 8);
        const auto asIfIdeal = PimSolve(problem).phasesRad;
        problem.surfaces = {{64, MakeLossyElement()}};
        NS_TEST_EXPECT_MSG_GT(PimSolve(problem).sumRate,
                              SolveAt(problem, asIfIdeal).sumRate + 1,
                              "trial " << trial);
    }
}

PIM_TEST(g_suite, Paper, "the paper's scenario gives the rates of an independent SciPy solver")
{
    struct Row
    {
        size_t users;
        size_t size;
        double snrDb;
        int drops;
        double error; //!< The standard error of the rates below, which are means of 500 drops.
        double rates[3];
        double feasible[3];
    };

    // No mirror, random phases, optimised.
    const Row rows[] = {{16, 32, 0, 50, 0.15, {16.7, 66.8, 80.0}, {1, 1, 1}},
                        {16, 32, 20, 50, 0.15, {107.2, 171.6, 185.5}, {1, 1, 1}},
                        {8, 8, 20, 500, 0.7, {25.6, 22.3, 36.8}, {0.55, 0.34, 0.86}}};
    pim::SolverDrops random;
    for (const Row& row : rows)
    {
        for (int arm = 0; arm < 3; ++arm)
        {
            double rate = 0;
            double feasible = 0;
            for (int drop = 0; drop < row.drops; ++drop)
            {
                const PimHops hops = arm == 0
                                         ? PimHops{{}, {}, random.DrawMatrix(row.users, row.size)}
                                         : random.DrawHops(row.users, row.size, row.size);
                PimProblem problem = MakeProblem(hops, row.snrDb);
                PimSolverOptions options;
                options.method = arm == 2 ? PimMethod::MM : PimMethod::NONE;
                rate += PimSolve(problem, options).sumRate / row.drops;
                problem.minRates.assign(row.users,
                                        std::log2(1 + problem.maxPowerW / (2 * row.users)));
                feasible += (PimSolve(problem, options).status == PimStatus::OK) * 1.0 / row.drops;
            }
            const double spread = 3 * std::sqrt(1 + 500.0 / row.drops);
            const double share = row.feasible[arm];
            PIM_EXPECT_NEAR(rate,
                            row.rates[arm],
                            spread * row.error,
                            "K=" << row.users << ", arm " << arm);
            PIM_EXPECT_NEAR(feasible,
                            share,
                            spread * std::sqrt(share * (1 - share) / 500) + 1e-9,
                            "feasible, arm " << arm);
        }
    }
}

} // namespace

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-benchmark.h"
#include "pim-solver-drops.h"

#include "ns3/pim-kernels.h"
#include "ns3/pim-solver.h"

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <sstream>

#ifdef __GLIBC__
#if __GLIBC_PREREQ(2, 33)
#include <malloc.h>
#define PIM_HAVE_MALLINFO2
#endif
#endif

namespace ns3
{

namespace pim
{

namespace
{

struct Size
{
    size_t users;
    size_t antennas;
    size_t elements;
    double snrDb;
    size_t drops;
};

/** @return the bytes in use on the heap, or NaN where the C library does not tell */
double
GetHeapBytes()
{
#ifdef PIM_HAVE_MALLINFO2
    const auto heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
#else
    return NAN;
#endif
}

double
GetMedian(std::vector<double> values)
{
    std::sort(values.begin(), values.end());
    return (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
}

PimProblem
DrawProblem(const Size& size, SolverDrops& random)
{
    PimProblem problem;
    problem.subbands.push_back(random.DrawHops(size.users, size.antennas, size.elements));
    problem.maxPowerW = std::pow(10, size.snrDb / 10);
    return problem;
}

/** @return the least of a few runs' seconds, since other work can only add to them */
double
TimeSolve(const PimProblem& problem, const PimSolverOptions& options, PimSolution& solution)
{
    double seconds = INFINITY;
    for (int run = 0; run < 3; ++run)
    {
        const double beganS = GetCpuSeconds();
        solution = PimSolve(problem, options);
        seconds = std::min(seconds, GetCpuSeconds() - beganS);
    }
    return seconds;
}

/** @return the bytes that the channel and the solver hold during a search */
double
MeasureMemory(const Size& size, SolverDrops& random)
{
    const double before = GetHeapBytes();
    double bytes = NAN;
    PimSolverOptions options;
    options.maxIterations = 1;
    options.onIteration = [&](double, const std::vector<double>&) {
        bytes = GetHeapBytes() - before;
    };
    PimSolve(DrawProblem(size, random), options);
    return bytes;
}

Json
MeasureSize(const Size& size, std::ostream& table)
{
    SolverDrops random;
    PimSolverOptions fixed;
    fixed.method = PimMethod::NONE;
    double solveS = 0;
    double fixedS = 0;
    double steps = 0;
    double sumRate = 0;
    for (size_t drop = 0; drop < size.drops; ++drop)
    {
        const PimProblem problem = DrawProblem(size, random);
        PimSolution solution;
        fixedS += TimeSolve(problem, fixed, solution) / size.drops;
        solveS += TimeSolve(problem, {}, solution) / size.drops;
        steps += 1.0 * solution.iterations / size.drops;
        sumRate += solution.sumRate / size.drops;
    }
    // A solve with fixed phases does all the work of a search but its steps.
    const double stepS = (solveS - fixedS) / steps;
    const double bytes = MeasureMemory(size, random);
    table << std::setw(4) << size.users << std::setw(4) << size.antennas << std::setw(7)
          << size.elements << std::setprecision(3) << std::setw(12) << solveS * 1e3
          << std::setprecision(1) << std::setw(7) << steps << std::setw(11) << stepS * 1e6
          << std::setprecision(2) << std::setw(13) << bytes / 1e6 << "\n";
    return {{"users", size.users},
            {"antennas", size.antennas},
            {"elements", size.elements},
            {"snrDb", size.snrDb},
            {"sumRate", sumRate},
            {"solveSeconds", solveS},
            {"steps", steps},
            {"stepSeconds", stepS},
            {"bytes", bytes}};
}

/** @return the sum rate at the start and after each step */
std::vector<double>
TraceRates(const PimProblem& problem, PimSolverOptions options)
{
    options.method = PimMethod::NONE;
    std::vector<double> rates{PimSolve(problem, options).sumRate};
    options.method = PimMethod::MM;
    options.onIteration = [&](double rate, const std::vector<double>&) { rates.push_back(rate); };
    const size_t unreported = PimSolve(problem, options).iterations + 1 - rates.size();
    // A cold start's first steps are on an easier problem. They count, but show no progress.
    rates.insert(rates.begin(), unreported, double{rates.front()});
    return rates;
}

/** Counts the steps to come within 0.3% of a cold start's final rate, after H2 has changed a
 * little. */
Json
MeasureWarmStarts(const Size& size, std::ostream& table)
{
    constexpr double CORRELATION = 0.99;
    SolverDrops random;
    std::vector<double> coldSteps;
    std::vector<double> warmSteps;
    for (size_t drop = 0; drop < size.drops; ++drop)
    {
        PimProblem problem = DrawProblem(size, random);
        PimSolverOptions warm;
        warm.startPhasesRad = PimSolve(problem).phasesRad;
        const PimMatrix change = random.DrawMatrix(size.users, size.elements);
        auto* h2 = problem.subbands[0].h2.GetData();
        for (size_t i = 0; i < size.users * size.elements; ++i)
        {
            h2[i] = CORRELATION * h2[i] +
                    std::sqrt(1 - CORRELATION * CORRELATION) * change.GetData()[i];
        }
        const auto coldRates = TraceRates(problem, {});
        const auto countSteps =
            [mark = 0.997 * coldRates.back()](const std::vector<double>& rates) -> double {
            const auto reached = std::lower_bound(rates.begin(), rates.end(), mark);
            return reached == rates.end() ? HUGE_VAL : reached - rates.begin();
        };
        coldSteps.push_back(countSteps(coldRates));
        warmSteps.push_back(countSteps(TraceRates(problem, warm)));
    }
    const double cold = GetMedian(coldSteps);
    const double warm = GetMedian(warmSteps);
    table << std::setprecision(1)
          << "Median steps to within 0.3% of a cold start's final rate, after H2 changes with "
             "correlation 0.99\n(K="
          << size.users << ", M=N=" << size.elements << "): " << cold << " cold, " << warm
          << " warm\n";
    return {{"coldSteps", cold}, {"warmSteps", warm}};
}

} // namespace

Json
BenchmarkSolver(std::ostream& table, bool quick)
{
    const size_t drops = quick ? 1 : 4;
    const Size paper{16, 32, 32, 20, quick ? 3U : 201U};
    const Size small{8, 16, quick ? 128U : 1024U, 0, 2 * drops};
    const Size large{8, 16, 10 * small.elements, 0, drops};
    const Size largest{8, 16, quick ? 2048U : 65536U, 0, 1};

    std::ostringstream text; // Keeps the number formats out of the caller's stream.
    const char* instructions = GetKernels().name;
    text << std::fixed << "Solver: accelerated MM, zero forcing, one start, one thread, "
         << instructions << " kernels\n"
         << "   K   M      N  Solve (ms)  Steps  Step (µs)  Memory (MB)\n";
    Json sizes;
    for (const Size& size : {Size{8, 8, 8, 20, paper.drops}, paper, small, large, largest})
    {
        sizes.push_back(MeasureSize(size, text));
    }
    const auto getGrowth = [&](const char* name) {
        return sizes[3][name].get<double>() / sizes[2][name].get<double>();
    };
    text << std::setprecision(1) << "Ten times the elements: " << getGrowth("stepSeconds")
         << " times the time for a step, " << getGrowth("bytes") << " times the memory\n";
    const Json warmStart = MeasureWarmStarts(paper, text);
    table << text.str();
    return {{"kernels", instructions},
            {"sizes", sizes},
            {"stepGrowth", getGrowth("stepSeconds")},
            {"memoryGrowth", getGrowth("bytes")},
            {"warmStart", warmStart}};
}

} // namespace pim

} // namespace ns3

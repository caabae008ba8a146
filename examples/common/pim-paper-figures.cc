// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-paper.h"
#include "pim-solver-drops.h"

#include "ns3/pim-parallel.h"
#include "ns3/pim-statistics.h"

#include <array>
#include <cmath>
#include <cstdio>

namespace ns3
{

namespace pim
{

namespace paper
{

namespace
{

enum Arm
{
    OFF,
    RANDOM,
    OPTIMIZED,
    MANY_STARTS,
    ARMS
};

/** All that is random about one turn of one drop. */
struct Draw
{
    PimHops hops;
    PimMatrix direct; //!< For the arm without a mirror.
    std::vector<double> phasesRad;
    uint64_t seed;
};

/** @return each turn of each drop; the same again for the same sizes */
std::vector<Draw>
DrawDrops(const Point& point, const Settings& settings)
{
    SolverDrops mirror(0);
    SolverDrops direct(2);
    std::vector<Draw> draws;
    while (draws.size() < settings.drops * point.turns)
    {
        draws.push_back({mirror.DrawHops(point.users, point.antennas, point.elements),
                         direct.DrawMatrix(point.users, point.antennas),
                         mirror.DrawPhases(point.elements),
                         mirror.DrawSeed()});
    }
    return draws;
}

PimProblem
MakeProblem(const Point& point, const PimHops& hops, bool holdsMinRates)
{
    PimProblem problem;
    problem.subbands = {hops};
    problem.maxPowerW = std::pow(10, point.snrDb / 10);
    problem.minRates.assign(point.users, holdsMinRates ? point.minRate * point.turns : 0);
    return problem;
}

PimSolution
Solve(const Point& point, const Draw& draw, int arm, bool holdsMinRates, uint32_t starts)
{
    PimSolverOptions options;
    options.starts = arm == MANY_STARTS ? starts : 1;
    options.seed = draw.seed;
    if (arm == RANDOM)
    {
        options.method = PimMethod::NONE;
        options.startPhasesRad = draw.phasesRad;
    }
    const PimHops hops = arm == OFF ? PimHops{{}, {}, draw.direct} : draw.hops;
    return PimSolve(MakeProblem(point, hops, holdsMinRates), options);
}

/** Adds the samples' mean and its 95% interval to a curve. @return the mean */
double
AddPoint(Json& curve, double x, const std::vector<double>& samples)
{
    const double mean = GetMean(samples);
    curve["x"].push_back(x);
    curve["y"].push_back(mean);
    curve["ci95"].push_back(GetCi95(samples));
    return mean;
}

Json
MakeFigure(const std::string& name,
           const std::string& title,
           const std::string& xLabel,
           const std::string& yLabel)
{
    return {{"name", name},
            {"title", title},
            {"xLabel", xLabel},
            {"yLabel", yLabel},
            {"xScale", "linear"},
            {"yScale", "linear"}};
}

/** @return the mean of ‖φ(t+1) − φ(t)‖²/‖φ(t)‖² under plain MM; a run that has ended adds 0 */
Json
TraceConvergence(const Point& point, const Settings& settings)
{
    constexpr size_t ITERATIONS = 100;
    const auto draws = DrawDrops(point, settings);
    std::vector<std::array<double, ITERATIONS>> errors(draws.size());
    ParallelFor(draws.size(), settings.threads, [&](size_t run, size_t) {
        PimSolverOptions options;
        options.method = PimMethod::PLAIN_MM;
        options.maxIterations = ITERATIONS;
        options.startPhasesRad = draws[run].phasesRad;
        options.onIteration =
            [last = options.startPhasesRad,
             error = errors[run].begin()](double, const std::vector<double>& phasesRad) mutable {
                for (size_t n = 0; n < last.size(); ++n)
                {
                    *error += std::norm(std::polar(1.0, phasesRad[n]) - std::polar(1.0, last[n])) /
                              last.size();
                }
                last = phasesRad;
                ++error;
            };
        PimSolve(MakeProblem(point, draws[run].hops, settings.holdsMinRates), options);
    });
    Json curve{{"label", "N=" + std::to_string(point.elements)}};
    std::printf("%12zu", point.elements);
    for (size_t t = 0; t < ITERATIONS; ++t)
    {
        double mean = 0;
        for (const auto& error : errors)
        {
            mean += error[t] / errors.size();
        }
        curve["x"].push_back(t + 1);
        curve["y"].push_back(mean > 0 ? mean : NAN);
        if (t == 0 || (t + 1) % 25 == 0)
        {
            std::printf("%10.1e", mean);
        }
    }
    std::printf("\n");
    return curve;
}

} // namespace

void
AddRateFigures(const std::string& name,
               const std::string& title,
               const std::string& xLabel,
               const std::vector<Point>& points,
               const Settings& settings,
               Json& figures)
{
    const std::string labels[] = {"No mirror",
                                  "Random phases",
                                  "Optimised",
                                  "Best of " + std::to_string(settings.starts) + " starts"};
    Json rateFigure = MakeFigure("rate-" + name,
                                 title + (settings.holdsMinRates ? ", with floors" : ", no floors"),
                                 xLabel,
                                 "Sum rate (bit/s/Hz)");
    Json shareFigure = MakeFigure("feasible-" + name,
                                  title,
                                  xLabel,
                                  "Share of drops that meet the paper's floors");
    std::printf("\n%s: mean sum rate in bit/s/Hz (share of drops that can meet the floors)\n%12s",
                title.c_str(),
                xLabel.c_str());
    for (int arm = 0; arm < ARMS; ++arm)
    {
        rateFigure["curves"][arm]["label"] = shareFigure["curves"][arm]["label"] = labels[arm];
        std::printf("%19s", labels[arm].c_str());
    }
    std::printf("%8s\n", "Gain");
    for (const Point& point : points)
    {
        const auto draws = DrawDrops(point, settings);
        std::array<double, ARMS> means;
        std::printf("%12g", point.x);
        // More starts include the first, so they keep a drop feasible.
        std::vector<double> feasible(settings.drops);
        for (int arm = 0; arm < ARMS; ++arm)
        {
            std::vector<double> rates(settings.drops);
            ParallelFor(settings.drops, settings.threads, [&](size_t drop, size_t) {
                const bool mustCheck =
                    settings.holdsMinRates || arm != MANY_STARTS || feasible[drop] == 0;
                feasible[drop] = 1;
                for (size_t turn = 0; turn < point.turns; ++turn)
                {
                    const Draw& draw = draws[drop * point.turns + turn];
                    const auto held =
                        mustCheck ? Solve(point, draw, arm, true, settings.starts) : PimSolution{};
                    feasible[drop] *= held.status == PimStatus::OK;
                    rates[drop] +=
                        (settings.holdsMinRates ? held
                                                : Solve(point, draw, arm, false, settings.starts))
                            .sumRate /
                        point.turns;
                }
                rates[drop] *= settings.holdsMinRates ? feasible[drop] : 1;
            });
            means[arm] = AddPoint(rateFigure["curves"][arm], point.x, rates);
            std::printf("%12.1f (%.2f)",
                        means[arm],
                        AddPoint(shareFigure["curves"][arm], point.x, feasible));
        }
        if (means[OFF] > 0)
        {
            std::printf("%7.0f%%", 100 * (means[OPTIMIZED] / means[OFF] - 1));
        }
        std::printf("\n");
        std::fflush(stdout);
    }
    figures.push_back(rateFigure);
    figures.push_back(shareFigure);
}

void
AddConvergenceFigure(const std::string& title,
                     const std::vector<Point>& points,
                     const Settings& settings,
                     Json& figures)
{
    std::printf("\n%s: MSE between successive iterations of plain MM\n%12s%10d%10d%10d%10d%10d\n",
                title.c_str(),
                "N \\ step",
                1,
                25,
                50,
                75,
                100);
    Json convergence = MakeFigure("mse-iteration",
                                  "Plain MM, " + title,
                                  "Iteration",
                                  "MSE between successive iterations");
    convergence["yScale"] = "log";
    for (const Point& point : points)
    {
        convergence["curves"].push_back(TraceConvergence(point, settings));
    }
    figures.push_back(convergence);
}

} // namespace paper

} // namespace pim

} // namespace ns3

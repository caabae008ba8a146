// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The three figures of Huang, Zappone, Debbah and Yuen, "Achievable Rate Maximization by Passive
// Intelligent Mirrors" (ICASSP 2018). The manual says where they differ from the printed ones.

#include "ns3/pim-parallel.h"
#include "ns3/pim-result.h"
#include "ns3/pim-solver-drops.h"
#include "ns3/pim-solver.h"
#include "ns3/pim-statistics.h"

#include <array>
#include <cmath>
#include <cstdio>

using namespace ns3;
using pim::Json;

namespace
{

struct Settings
{
    uint32_t drops{500};
    uint32_t starts{8};
    uint32_t threads{1};
    bool floors{false};
};

/** One point of a curve. The users of one turn are served together, and the turns share time. */
struct Point
{
    double x;
    size_t turns;
    size_t users; //!< In each turn.
    size_t antennas;
    size_t elements;
    double snrDb;
    double floor; //!< The paper's minimum rate, as a mean over time.
};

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
    pim::SolverDrops mirror(0);
    pim::SolverDrops direct(2);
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

PimSolution
Solve(const Point& point, const Draw& draw, int arm, bool floors, uint32_t starts)
{
    PimProblem problem;
    problem.subbands = {arm == OFF ? PimHops{{}, {}, draw.direct} : draw.hops};
    problem.maxPowerW = std::pow(10, point.snrDb / 10);
    problem.minRates.assign(point.users, floors ? point.floor * point.turns : 0);
    PimSolverOptions options;
    options.starts = arm == MANY_STARTS ? starts : 1;
    options.seed = draw.seed;
    if (arm == RANDOM)
    {
        options.method = PimMethod::NONE;
        options.startPhasesRad = draw.phasesRad;
    }
    return PimSolve(problem, options);
}

/** Adds the samples' mean and its 95% interval to a curve. @return the mean */
double
AddPoint(Json& curve, double x, const std::vector<double>& samples)
{
    const double mean = pim::GetMean(samples);
    curve["x"].push_back(x);
    curve["y"].push_back(mean);
    curve["ci95"].push_back(pim::GetCi95(samples));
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

/** Prints a table, and adds the figures of the sum rate and of the share of feasible drops. */
void
Sweep(const std::string& name,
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
                                 title + (settings.floors ? ", with floors" : ", no floors"),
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
            pim::ParallelFor(settings.drops, settings.threads, [&](size_t drop, size_t) {
                const bool mustCheck = settings.floors || arm != MANY_STARTS || feasible[drop] == 0;
                feasible[drop] = 1;
                for (size_t turn = 0; turn < point.turns; ++turn)
                {
                    const Draw& draw = draws[drop * point.turns + turn];
                    const auto held =
                        mustCheck ? Solve(point, draw, arm, true, settings.starts) : PimSolution{};
                    feasible[drop] *= held.status == PimStatus::OK;
                    rates[drop] +=
                        (settings.floors ? held : Solve(point, draw, arm, false, settings.starts))
                            .sumRate /
                        point.turns;
                }
                rates[drop] *= settings.floors ? feasible[drop] : 1;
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

/** @return the mean of ‖φ(t+1) − φ(t)‖²/‖φ(t)‖² under plain MM; a run that has ended adds 0 */
Json
TraceConvergence(const Point& point, const Settings& settings)
{
    constexpr size_t ITERATIONS = 100;
    const auto draws = DrawDrops(point, settings);
    std::vector<std::array<double, ITERATIONS>> errors(draws.size());
    pim::ParallelFor(draws.size(), settings.threads, [&](size_t run, size_t) {
        PimProblem problem;
        problem.subbands = {draws[run].hops};
        problem.maxPowerW = std::pow(10, point.snrDb / 10);
        problem.minRates.assign(point.users, settings.floors ? point.floor * point.turns : 0);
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
        PimSolve(problem, options);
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

int
main(int argc, char* argv[])
{
    Settings settings;
    std::string output = "pim-paper.json";
    PimCommandLine cmd(__FILE__, "Reproduces the three figures of the paper, without packets.");
    cmd.AddCount("drops", "Channel draws for each point", settings.drops, 1, 10000);
    cmd.AddCount("starts", "Starts for the many-starts curve", settings.starts, 1, 1000);
    cmd.AddSwitch("floors",
                  "Hold the paper's minimum rates; an infeasible drop counts as 0",
                  settings.floors);
    cmd.AddCount("threads",
                 "Threads; 0 is all cores. The results are the same",
                 settings.threads,
                 0,
                 1024);
    cmd.AddOutput("output", "The JSON file for the curves", output);
    cmd.Parse(argc, argv);

    std::printf(
        "%u i.i.d. drops without path loss. Gain is Optimised (one start) over No mirror.\n",
        settings.drops);
    Json figures;
    for (const auto& [users, size] : {std::pair<size_t, size_t>{16, 32}, {8, 8}})
    {
        std::vector<Point> points;
        for (double snrDb = 0; snrDb <= 30; snrDb += 5)
        {
            const double floor = std::log2(1 + std::pow(10, snrDb / 10) / (2 * users));
            points.push_back({snrDb, 1, users, size, size, snrDb, floor});
        }
        const std::string k = std::to_string(users);
        Sweep("snr-k" + k,
              "K=" + k + ", M=N=" + std::to_string(size),
              "SNR (dB)",
              points,
              settings,
              figures);
    }

    // Eight antennas cannot null sixteen users, so two groups of eight take turns.
    const auto inTurns = [](size_t elements) {
        return Point{1.0 * elements, 2, 8, 8, elements, 20, 2};
    };
    const std::string title = "K=16 in two turns, M=8, 20 dB";
    std::vector<Point> points;
    for (const size_t elements : {8, 12, 16, 24, 32, 40, 48, 64})
    {
        points.push_back(inTurns(elements));
    }
    Sweep("elements", title, "Elements N", points, settings, figures);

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
    for (const size_t elements : {16, 32, 64})
    {
        convergence["curves"].push_back(TraceConvergence(inTurns(elements), settings));
    }
    figures.push_back(convergence);

    pim::WriteResult(output, cmd, {{"figures", figures}});
    std::printf("\nTo draw the figures: utils/plot %s\n", output.c_str());
    return 0;
}

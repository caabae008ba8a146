// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// How fast is it? Times the solver, a packet beside ns-3's own links, and the street scenario.

#include "common/pim-benchmark.h"

#include "ns3/pim-experiment.h"

#include <iomanip>
#include <iostream>

using namespace ns3;

namespace
{

pim::Json
BenchmarkStreet(Time duration)
{
    std::cout << "\nstreet: elements     mirror  CPU s for a simulated second\n";
    pim::Json rows;
    for (const uint32_t elements : {1024, 10240})
    {
        pim::Experiment experiment;
        experiment.scenario = "street";
        experiment.elements = elements;
        PimComparison comparison;
        comparison.drops = 1;
        comparison.duration = duration;
        experiment.Resolve(comparison);
        for (const char* mirror : {"off", "random", "optimized"})
        {
            const double beganS = pim::GetCpuSeconds();
            comparison.RunArm(mirror, [&](const PimDrop& drop) { experiment.Build(drop); });
            const double seconds = (pim::GetCpuSeconds() - beganS) / duration.GetSeconds();
            std::cout << std::setw(16) << elements << std::setw(11) << mirror << std::setw(8)
                      << seconds << std::endl;
            rows.push_back({{"elements", elements}, {"mirror", mirror}, {"seconds", seconds}});
        }
    }
    return rows;
}

} // namespace

int
main(int argc, char* argv[])
{
    std::string part = "all";
    bool quick = false;
    std::string output;
    PimCommandLine cmd(__FILE__,
                       "Measures the CPU time of the solver, of a packet and of the street.");
    cmd.AddChoice("part", "What to measure", part, {"all", "solver", "packets", "street"});
    cmd.AddSwitch("quick", "Run briefly, too briefly to quote", quick);
    cmd.AddOutput("output", "Write the results to this JSON file", output);
    cmd.Parse(argc, argv);

    const Time duration = quick ? MilliSeconds(20) : Seconds(1);
    pim::Json result;
    if (part == "all" || part == "solver")
    {
        result["solver"] = pim::BenchmarkSolver(std::cout, quick);
    }
    std::cout << std::right << std::fixed << std::setprecision(2);
    if (part == "all" || part == "packets")
    {
        result["packets"] = pim::BenchmarkPackets(duration);
    }
    if (part == "all" || part == "street")
    {
        result["street"] = BenchmarkStreet(duration);
    }
    pim::WriteResult(output, cmd, result);
    return 0;
}

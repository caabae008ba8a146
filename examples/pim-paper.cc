// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The three figures of Huang, Zappone, Debbah and Yuen, "Achievable Rate Maximization by Passive
// Intelligent Mirrors" (ICASSP 2018). The manual says where they differ from the printed ones.

#include "common/pim-paper.h"

#include <cmath>
#include <cstdio>

using namespace ns3;
using namespace ns3::pim::paper;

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
                  settings.holdsMinRates);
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
    pim::Json figures;
    for (const auto& [users, size] : {std::pair<size_t, size_t>{16, 32}, {8, 8}})
    {
        std::vector<Point> points;
        for (double snrDb = 0; snrDb <= 30; snrDb += 5)
        {
            const double minRate = std::log2(1 + std::pow(10, snrDb / 10) / (2 * users));
            points.push_back({snrDb, 1, users, size, size, snrDb, minRate});
        }
        const std::string k = std::to_string(users);
        AddRateFigures("snr-k" + k,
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
    AddRateFigures("elements", title, "Elements N", points, settings, figures);

    AddConvergenceFigure(title, {inTurns(16), inTurns(32), inTurns(64)}, settings, figures);

    pim::WriteResult(output, cmd, {{"figures", figures}});
    std::printf("\nTo draw the figures: utils/plot %s\n", output.c_str());
    return 0;
}

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Solves channels without packets: the phases, the precoder and the rates of each drop.

#include "common/pim-solve-report.h"
#include "common/pim-solve-settings.h"
#include "common/pim-solver-drops.h"

#include "ns3/pim-channel-report.h"
#include "ns3/pim-direct-path.h"
#include "ns3/pim-limits.h"
#include "ns3/pim-parallel.h"
#include "ns3/pim-problem-check.h"
#include "ns3/pim-result.h"
#include "ns3/pim-warning.h"

#include <chrono>
#include <iomanip>
#include <iostream>

using namespace ns3;

int
main(int argc, char* argv[])
{
    std::string path;
    std::string layout;
    std::string mirror = "optimized";
    std::string output;
    uint32_t userAntennas = 1;
    pim::SolveModel model;
    pim::SolverFlags flags;
    PimCommandLine cmd(__FILE__, "Solves channels without packets.");
    cmd.AddFiles("channels",
                 "A NumPy, MATLAB, HDF5 or CSV file, which may be repeated; else 10 drops of the "
                 "paper's scenario",
                 path);
    cmd.AddText("layout", "How the file differs from the documented one, as H1=G,H2=Hr'", layout);
    cmd.AddCount("userAntennas",
                 "Antennas of each user, who has so many consecutive rows of H2 and Hd",
                 userAntennas,
                 1,
                 pim::MAX_ANTENNAS);
    cmd.AddChoice("mirror",
                  "The mirror's setting; a plate is a mirror without power",
                  mirror,
                  {"off", "plate", "flat", "random", "optimized"});
    model.AddTo(cmd);
    flags.AddTo(cmd);
    cmd.AddOutput("output", "The JSON file for each drop's answer", output);
    cmd.Parse(argc, argv);

    pim::SolverDrops random;
    pim::ChannelSet channels;
    if (!path.empty())
    {
        channels = pim::ReadChannels(path, layout, cmd.WasGiven("userAntennas") ? userAntennas : 0);
        userAntennas = channels.userAntennas;
    }
    for (const std::string& warning : channels.report.warnings)
    {
        pim::Warn(warning);
    }
    while (path.empty() && channels.drops.size() < 10)
    {
        channels.drops.push_back({random.DrawHops(16 * userAntennas, 32, 32)});
    }
    model.ResolveSnr(cmd, channels);
    const PimHops& first = channels.drops[0][0];
    const uint32_t elements = first.h1.GetRows();
    const size_t rows = std::max(first.h2.GetRows(), first.hd.GetRows());
    const size_t users = pim::solver::CountUsers(rows, userAntennas);
    const size_t antennas = std::max(first.h1.GetColumns(), first.hd.GetColumns());
    const bool hasDirectPath = pim::HasDirectPath(channels);

    PimProblem common = model.MakeProblem(channels, users, flags.bits);
    common.precoder = pim::GetPrecoder(flags);
    common.userAntennas = userAntennas;
    common.weights = flags.weights;
    common.minRates.assign(users, flags.minRate);
    pim::WarnOfUnusedSettings(
        {channels, common, model, flags, mirror, !path.empty(), !layout.empty()});
    if (PimSurface& surface = common.surfaces[0]; mirror == "off")
    {
        surface.elements = 0;
    }
    else if (mirror == "plate")
    {
        surface.element = surface.element.GetUnpowered();
        common.powerModel.elementPowerW = 0;
    }
    std::vector<std::vector<PimMatrix>> mirrorHops;
    if (!model.mirrorHop.empty() && mirror != "off")
    {
        mirrorHops = model.ReadMirrorHops(channels, common);
    }

    const std::string hint =
        path.empty() || common.surfaces[0].element.IsActive() || !mirrorHops.empty()
            ? ""
            : pim::HintAtSnr(channels, model.snrDb);

    // The draws come first, so that the threads cannot change their order.
    const size_t drops = channels.drops.size();
    const bool splitsDrops = drops >= pim::CountThreads(flags.starts, flags.threads);
    std::vector<PimSolverOptions> options(drops);
    for (auto& option : options)
    {
        option.method = mirror == "optimized" ? pim::GetMethod(flags) : PimMethod::NONE;
        option.starts = flags.starts;
        option.threads = splitsDrops ? 1 : flags.threads;
        option.seed = random.DrawSeed();
        if (mirror == "flat" || mirror == "random")
        {
            option.startPhasesRad =
                mirror == "flat" ? std::vector<double>(elements) : random.DrawPhases(elements);
        }
    }

    std::vector<pim::Answer> answers(drops);
    pim::ParallelFor(drops, splitsDrops ? flags.threads : 1, [&](size_t drop, size_t) {
        PimProblem problem = common;
        problem.subbands = std::move(channels.drops[drop]);
        if (!mirrorHops.empty())
        {
            problem.mirrorHops = {{0, 1, std::move(mirrorHops[drop])}};
        }
        for (size_t s = 0; mirror == "off" && s < problem.subbands.size(); ++s)
        {
            problem.subbands[s] = {{},
                                   {},
                                   hasDirectPath ? problem.subbands[s].hd
                                                 : PimMatrix(rows, antennas)};
        }
        const auto began = std::chrono::steady_clock::now();
        answers[drop].solution = PimSolve(problem, options[drop]);
        answers[drop].seconds =
            std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
    });

    std::cout << "Channels        " << (path.empty() ? "the paper's i.i.d. scenario" : path)
              << "\n";
    for (const auto& [title, text] : pim::DescribeReport(channels.report))
    {
        std::cout << std::left << std::setw(16) << title << text << "\n";
    }
    std::cout << "Size            K=" << users << " users"
              << (userAntennas > 1 ? " of R=" + std::to_string(userAntennas) + " antennas" : "")
              << ", M=" << antennas << " antennas, N=" << elements << " elements, "
              << answers[0].solution.sinrs.size() << " subband(s), " << (hasDirectPath ? "a" : "no")
              << " direct path\n"
              << "Setting         " << model.snrDb << " dB, mirror " << mirror << ", precoder "
              << flags.precoder << ", objective " << model.objective << "\n";
    if (const PimElement& element = common.surfaces[0].element;
        element.response || element.kind != PimSurfaceKind::PASSIVE)
    {
        std::cout << "Surface         " << (mirror == "plate" ? "passive" : model.surface) << ", "
                  << element.GetReach().Describe() << "\n";
    }
    if (mirror == "off" && !hasDirectPath)
    {
        std::cout << "With the mirror off and no direct path (Hd), nothing reaches the users.\n";
    }
    else
    {
        pim::PrintSummary(common, answers);
    }
    std::cout << hint << (hint.empty() ? "" : "\n");
    pim::Json result;
    if (!path.empty())
    {
        result["channels"] = pim::ToJson(channels.report);
        result["notes"] = channels.report.warnings;
    }
    if (!hint.empty())
    {
        result["notes"].push_back(hint);
    }
    for (size_t drop = 0; drop < drops && !output.empty(); ++drop)
    {
        result["drops"].push_back(pim::ToJson(answers[drop]));
    }
    pim::WriteResult(output, cmd, result);
    return 0;
}

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Where does a larger mirror, or a faster user, stop paying? Runs the street with channels that
// are known for free, and with channels that are estimated from pilots and a frame old. Each kind
// of knowledge has its own curve without a mirror, so that like is compared with like.

#include "ns3/config.h"
#include "ns3/pim-arm.h"
#include "ns3/pim-defaults.h"
#include "ns3/pim-limits.h"
#include "ns3/pim-result.h"
#include "ns3/pim-training.h"
#include "ns3/pim-warning-filter.h"

#include <iomanip>
#include <iostream>

using namespace ns3;

namespace
{

struct Curve
{
    const char* label;
    const char* mirror;
    bool estimated;
    uint32_t groupSize;
};

template <typename Number>
pim::Json
Sweep(pim::Experiment experiment,
      Number pim::Experiment::*swept,
      const std::vector<double>& values,
      const std::vector<Curve>& curves)
{
    std::cout << std::setw(30) << "";
    for (const Number value : values)
    {
        std::cout << std::setw(8) << value;
    }
    pim::Json drawn = pim::Json::array();
    bool hasGaps = false;
    for (const Curve& curve : curves)
    {
        Config::SetDefault("ns3::PimController::EstimationDelay",
                           TimeValue(MilliSeconds(curve.estimated ? 1 : 0)));
        experiment.knowledge = curve.estimated ? "estimated" : "perfect";
        experiment.groupSize = curve.groupSize;
        std::cout << '\n' << std::left << std::setw(30) << curve.label << std::right;
        pim::Json points{{"label", curve.label}};
        const bool isFlat = curve.groupSize == 0 && std::is_integral_v<Number>; // No elements.
        std::vector<double> mbps;
        for (const Number value : values)
        {
            experiment.*swept = value;
            if (!pim::DoesTrainingFit(experiment, curve.mirror))
            {
                std::cout << std::setw(8) << "-";
                hasGaps = true;
                continue;
            }
            if (mbps.empty() || !isFlat)
            {
                mbps = pim::RunArm(experiment, curve.mirror).dropThroughputsMbps;
            }
            points["x"].push_back(value);
            points["y"].push_back(pim::GetMean(mbps));
            points["ci95"].push_back(pim::GetCi95(mbps));
            std::cout << std::setw(8) << pim::GetMean(mbps) << std::flush;
        }
        if (points.contains("x"))
        {
            drawn.push_back(points);
        }
    }
    std::cout << (hasGaps ? "\nAt a dash, training is longer than --tuningInterval.\n" : "\n");
    return drawn;
}

} // namespace

int
main(int argc, char* argv[])
{
    pim::Experiment experiment;
    experiment.scenario = "street";
    experiment.users = 4;
    experiment.antennas = 8;
    experiment.subbands = 1;
    experiment.txPowerDbm = 10;
    experiment.drops = 6;
    experiment.tuningInterval = MilliSeconds(200);
    experiment.duration = MilliSeconds(400);
    std::vector<double> speedsMps{0, 1, 2, 5, 10, 20};
    std::vector<double> sizes{16, 64, 256, 576, 1024, 2304, 4096};
    std::string output = "pim-mobility.json";
    PimCommandLine cmd(__FILE__,
                       "Plots throughput against the users' speed and the mirror's size.");
    cmd.AddNumber("txPowerDbm",
                  "The base station's power",
                  experiment.txPowerDbm,
                  -100,
                  100,
                  "dBm");
    cmd.AddTime("tuningInterval",
                "How often the mirror is tuned",
                experiment.tuningInterval,
                MilliSeconds(1));
    cmd.AddList("speeds", "The first figure's speeds in m/s, as a,b,...", speedsMps, 0, 100);
    cmd.AddList("sizes", "The second figure's numbers of elements", sizes, 1, pim::MAX_ELEMENTS);
    cmd.AddChoice("precoder",
                  "Zero forcing or weighted MMSE",
                  experiment.solver.precoder,
                  {"zf", "wmmse"});
    cmd.AddCount("drops", "Independent runs for each point", experiment.drops, 1, 1000000);
    cmd.AddTime("duration", "Simulated time of each drop", experiment.duration, MilliSeconds(10));
    cmd.AddOutput("output", "Write the results to this JSON file", output);
    cmd.Parse(argc, argv);
    pim::RefuseOverruled({{"ns3::PimController", "ChannelKnowledge", nullptr},
                          {"ns3::PimController", "EstimationDelay", nullptr},
                          {"ns3::PimController", "GroupSize", nullptr},
                          {"ns3::PimController", "TuningInterval", "tuningInterval"}});
    for (const double size : sizes)
    {
        if (size != std::floor(size))
        {
            throw PimError("--sizes has ", size, ". Give whole numbers.");
        }
    }
    experiment.Resolve();
    const pim::WarningFilter once;

    const Curve offKnown{"no mirror, known", "off", false, 0};
    const Curve offEstimated{"no mirror, estimated", "off", true, 0};
    const Curve known{"mirror, known", "optimized", false, 1};
    const Curve single{"mirror, estimated singly", "optimized", true, 1};
    const Curve grouped{"mirror, estimated in fours", "optimized", true, 4};

    std::cout << std::fixed << std::setprecision(1) << experiment.Describe()
              << "\n\nMbit/s against speed in m/s\n";
    const auto bySpeed = Sweep<double>(experiment,
                                       &pim::Experiment::speedMps,
                                       speedsMps,
                                       {offKnown, offEstimated, known, single});
    std::cout << "\nMbit/s against elements, walking\n";
    const auto bySize = Sweep<uint32_t>(experiment,
                                        &pim::Experiment::elements,
                                        sizes,
                                        {offKnown, offEstimated, known, single, grouped});

    const auto describe = [](const char* name, const char* title, const char* xLabel) {
        return pim::Json{{"name", name},
                         {"title", title},
                         {"xLabel", xLabel},
                         {"yLabel", "Throughput (Mbit/s)"}};
    };
    pim::Json figures = {describe("speed", "Street, 1,024 elements", "Speed (m/s)"),
                         describe("elements", "Street, walking users", "Elements N")};
    figures[0]["curves"] = bySpeed;
    figures[1]["curves"] = bySize;
    figures[1]["xScale"] = "log";
    pim::WriteResult(output, cmd, {{"figures", figures}});
    std::cout << "\nTo draw the figures: utils/plot " << output << '\n';
    return 0;
}

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Where does a larger mirror, or a faster user, stop paying? Runs the street with channels that
// are known for free, and with channels that are estimated from pilots and a frame old. Each kind
// of knowledge has its own curve without a mirror, so that like is compared with like. Phases from
// statistics go with the estimated channels, and need no training for each element.

#include "ns3/core-module.h"
#include "ns3/pim-module.h"

#include <iomanip>
#include <iostream>
#include <nlohmann/json.hpp>

using namespace ns3;
using Json = nlohmann::ordered_json;

namespace
{

struct Curve
{
    const char* label;
    std::string arm;
    bool isEstimated;
    uint32_t groupSize;
    int64_t tuningsInInterval{1};
};

struct Study
{
    PimComparison comparison;
    double txPowerDbm{10};
    Time tuningInterval{MilliSeconds(200)};
    std::string precoder{"zf"};

    void Build(const PimDrop& drop, const PimStreet& street, const Curve& curve) const
    {
        const auto baseStation = CreateObject<Node>();
        const NodeContainer users(4);
        const NodeContainer mirrors(drop.hasMirrors ? 1 : 0);
        PimHelper pim;
        street.Install(pim, baseStation, users, mirrors, drop.stream);
        pim.SetPhyAttribute("BaseStationTxPowerDbm", DoubleValue(txPowerDbm));
        pim.SetArrayAttribute("NumRows", UintegerValue(1));
        pim.SetArrayAttribute("NumColumns", UintegerValue(8));
        pim.SetRateModel("ns3::PimMcsRateModel");
        pim.SetControllerAttribute("TuningInterval",
                                   TimeValue(tuningInterval / curve.tuningsInInterval));
        pim.SetControllerAttribute("GroupSize", UintegerValue(curve.groupSize));
        if (curve.isEstimated)
        {
            pim.SetControllerAttribute("ChannelKnowledge", StringValue("Estimated"));
            pim.SetControllerAttribute("EstimationDelay", TimeValue(MilliSeconds(1)));
        }
        if (precoder == "wmmse")
        {
            pim.SetControllerAttribute("Precoder", StringValue("Wmmse"));
        }
        pim.Install(baseStation, users, mirrors);
    }

    /** Prints a row for each curve, against one member of the street. @return the curves */
    template <typename Number>
    Json Sweep(Number PimStreet::*swept,
               const std::vector<double>& values,
               const std::vector<Curve>& curves)
    {
        std::cout << std::setw(32) << "";
        for (const Number value : values)
        {
            std::cout << std::setw(8) << value;
        }
        Json drawn = Json::array();
        bool hasGaps = false;
        for (const Curve& curve : curves)
        {
            std::cout << '\n' << std::left << std::setw(32) << curve.label << std::right;
            Json points{{"label", curve.label}};
            const bool isFlat = curve.arm == "off" && std::is_integral_v<Number>; // No elements.
            PimArmResult result;
            for (const Number value : values)
            {
                PimStreet street;
                street.*swept = value;
                try
                {
                    if (!isFlat || !points.contains("x"))
                    {
                        result = comparison.RunArm(curve.arm, [&](const PimDrop& drop) {
                            Build(drop, street, curve);
                        });
                    }
                    points["x"].push_back(value);
                    points["y"].push_back(result.throughputMbps);
                    points["ci95"].push_back(result.ci95Mbps);
                    std::cout << std::setw(8) << result.throughputMbps << std::flush;
                }
                catch (const PimTrainingError&)
                {
                    std::cout << std::setw(8) << "-";
                    hasGaps = true;
                }
            }
            if (points.contains("x"))
            {
                drawn.push_back(points);
            }
        }
        std::cout << (hasGaps ? "\nAt a dash, training is longer than --tuningInterval.\n" : "\n");
        return drawn;
    }
};

} // namespace

int
main(int argc, char* argv[])
{
    Study study;
    PimComparison& comparison = study.comparison;
    comparison.drops = 6;
    comparison.duration = MilliSeconds(400);
    std::vector<double> speedsMps{0, 1, 2, 5, 10, 20};
    std::vector<double> sizes{16, 64, 256, 576, 1024, 2304, 4096};
    std::string output = "pim-mobility.json";
    PimCommandLine cmd(__FILE__,
                       "Plots throughput against the users' speed and the mirror's size.");
    cmd.AddNumber("txPowerDbm", "The base station's power", study.txPowerDbm, -100, 100, "dBm");
    cmd.AddTime("tuningInterval",
                "How often the mirror is tuned",
                study.tuningInterval,
                MilliSeconds(1));
    cmd.AddList("speeds", "The first figure's speeds in m/s, as a,b,...", speedsMps, 0, 100);
    cmd.AddList("sizes", "The second figure's numbers of elements", sizes, 1, 1 << 20);
    cmd.AddChoice("precoder", "Zero forcing or weighted MMSE", study.precoder, {"zf", "wmmse"});
    cmd.AddCount("drops", "Independent runs for each point", comparison.drops, 1, 1000000);
    cmd.AddTime("duration", "Simulated time of each drop", comparison.duration, MilliSeconds(10));
    cmd.AddOutput("output", "Write the results to this JSON file", output);
    cmd.ReserveAttribute("ns3::PimPhy::BaseStationTxPowerDbm", "txPowerDbm");
    cmd.ReserveAttribute("ns3::PimController::TuningInterval", "tuningInterval");
    for (const char* own : {"PimController::ChannelKnowledge",
                            "PimController::EstimationDelay",
                            "PimController::GroupSize",
                            "PimController::MirrorMode",
                            "PimMirror::Rows",
                            "PimMirror::Columns",
                            "PimPhy::Frequency",
                            "PimLinkModel::Frequency",
                            "UniformPlanarArray::NumRows",
                            "UniformPlanarArray::NumColumns"})
    {
        cmd.ReserveAttribute(std::string("ns3::") + own);
    }
    cmd.Parse(argc, argv);
    for (const double size : sizes)
    {
        if (size != std::floor(size))
        {
            throw PimError("--sizes has ", size, ". Give whole numbers.");
        }
    }

    const Curve offKnown{"no mirror, known", "off", false, 1};
    const Curve offEstimated{"no mirror, estimated", "off", true, 1};
    const Curve known{"mirror, known", "optimized", false, 1};
    const Curve single{"mirror, estimated singly", "optimized", true, 1};
    const Curve grouped{"mirror, estimated in fours", "optimized", true, 4};
    const Curve statistics{"mirror, statistics", "statistics", true, 1};
    const Curve tracking{"mirror, statistics 10x as often", "statistics", true, 1, 10};
    std::cout << "street: K=4, M=8, " << study.txPowerDbm << " dBm, " << comparison.drops
              << " drops of " << comparison.duration.GetSeconds()
              << " s\n\nMbit/s against speed in m/s, N=1024\n"
              << std::fixed << std::setprecision(1);
    const Json bySpeed{
        {"name", "speed"},
        {"title", "Street, 1,024 elements"},
        {"xLabel", "Speed (m/s)"},
        {"yLabel", "Throughput (Mbit/s)"},
        {"curves",
         study.Sweep(&PimStreet::speedMps,
                     speedsMps,
                     {offKnown, offEstimated, known, single, statistics, tracking})}};
    std::cout << "\nMbit/s against elements, walking\n";
    const Json bySize{{"name", "elements"},
                      {"title", "Street, walking users"},
                      {"xLabel", "Elements N"},
                      {"yLabel", "Throughput (Mbit/s)"},
                      {"curves",
                       study.Sweep(&PimStreet::elements,
                                   sizes,
                                   {offKnown, offEstimated, known, single, grouped, tracking})},
                      {"xScale", "log"}};
    cmd.WriteResult(output, Json{{"figures", {bySpeed, bySize}}}.dump());
    std::cout << "\nTo draw the figures: utils/plot " << output << '\n';
    return 0;
}

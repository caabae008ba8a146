// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Maps of the SINR in the street, with and without the mirror. No packet is sent: a node is put at
// each place in turn, a PimChannelProbe reads its channel, and PimSolve tunes the mirror to it.

#include "ns3/building-list.h"
#include "ns3/building.h"
#include "ns3/constant-position-mobility-model.h"
#include "ns3/pim-module.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cstdio>
#include <nlohmann/json.hpp>
#include <sstream>

using namespace ns3;
using Json = nlohmann::ordered_json;

namespace
{

/** Along the ground. The street's path loss holds from here on: TR 38.901, Table 7.4.1-1. */
constexpr double LEAST_DISTANCE_M = 10;

/** The SINR of a user who has the base station's whole power. It is NaN where the map is blank. */
struct Sinrs
{
    double withoutDb{NAN};
    double withDb{NAN};
};

Sinrs
Solve(const PimProblem& problem)
{
    // Without a mirror, the best beam collects the power of each antenna's direct path.
    const PimMatrix& direct = problem.subbands[0].hd;
    double gain = 0;
    for (size_t antenna = 0; antenna < direct.GetColumns(); ++antenna)
    {
        gain += std::norm(direct(0, antenna));
    }
    return {10 * std::log10(gain * problem.maxPowerW / problem.noisePowerW),
            10 * std::log10(PimSolve(problem).sinrs[0][0])};
}

Vector
GetPosition(Ptr<Node> node)
{
    return node->GetObject<MobilityModel>()->GetPosition();
}

/** @return whether a place is indoors, or too near to one of the nodes */
bool
IsBlank(const Vector& place, const NodeContainer& nodes)
{
    const auto contains = [&](Ptr<Building> building) { return building->IsInside(place); };
    const auto isNear = [&](Ptr<Node> node) {
        const Vector apart = place - GetPosition(node);
        return std::hypot(apart.x, apart.y) < LEAST_DISTANCE_M;
    };
    return std::any_of(BuildingList::Begin(), BuildingList::End(), contains) ||
           std::any_of(nodes.Begin(), nodes.End(), isNear);
}

/** @return the middles of the steps that fit between two ends */
std::vector<double>
MakeAxis(double from, double to, double step)
{
    std::vector<double> axis;
    while (from + (axis.size() + 1) * step <= to)
    {
        axis.push_back(from + (axis.size() + 0.5) * step);
    }
    return axis;
}

/** @return the nodes, as utils/plot marks them on a map */
Json
Mark(const std::string& label, const NodeContainer& nodes)
{
    Json marker{{"label", label}};
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        marker["x"].push_back(GetPosition(*node).x);
        marker["y"].push_back(GetPosition(*node).y);
    }
    return marker;
}

Json
OutlineBuildings(double yMin)
{
    Json rectangles = Json::array();
    for (auto building = BuildingList::Begin(); building != BuildingList::End(); ++building)
    {
        const Box box = (*building)->GetBoundaries();
        rectangles.push_back({{"label", "Building"},
                              {"xMin", box.xMin},
                              {"xMax", box.xMax},
                              {"yMin", std::max(box.yMin, yMin)},
                              {"yMax", box.yMax}});
    }
    return rectangles;
}

} // namespace

int
main(int argc, char* argv[])
{
    PimStreet street;
    street.frequencyHz = 28e9;
    street.elements = 4096;
    street.speedMps = 0;
    street.fading = false;
    uint32_t mirrorCount = 1;
    uint32_t userCount = 8;
    double stepM = 2.5;
    std::string output = "pim-coverage.json";
    PimCommandLine cmd(__FILE__, "Maps of the SINR in the street, with and without the mirror.");
    cmd.AddNumber("frequency", "The carrier", street.frequencyHz, 0.5e9, 100e9, "Hz");
    cmd.AddCount("elements", "Elements over all mirrors", street.elements, 1, 1 << 20);
    cmd.AddCount("mirrors", "Mirrors that share the elements", mirrorCount, 1, 16);
    cmd.AddCount("users", "Users to place and list", userCount, 1, 4096);
    cmd.AddNumber("step", "Between the points of the map", stepM, 0.25, 20, "m");
    cmd.AddOutput("output", "The JSON file to write", output);
    cmd.ReserveAttribute("ns3::PimMirror::Rows", "elements");
    cmd.ReserveAttribute("ns3::PimMirror::Columns", "elements");
    cmd.ReserveAttribute("ns3::PimLinkModel::Frequency", "frequency");
    cmd.ReserveAttribute("ns3::PimPhy::Frequency", "frequency");
    cmd.ReserveAttribute("ns3::PimPhy::Bandwidth");
    cmd.ReserveAttribute("ns3::PimPhy::BaseStationTxPowerDbm");
    cmd.ReserveAttribute("ns3::PimPhy::UserNoiseFigureDb");
    cmd.Parse(argc, argv);

    const auto baseStation = CreateObject<Node>();
    const NodeContainer users(userCount);
    const NodeContainer mirrors(mirrorCount);
    PimHelper pim;
    const int64_t streams = street.Install(pim, baseStation, users, mirrors, 0);
    pim.AssignStreams(pim.Install(baseStation, users, mirrors), streams);

    const auto surveyor = CreateObject<Node>();
    surveyor->AggregateObject(CreateObject<ConstantPositionMobilityModel>());
    const PimChannelProbe probe(pim.GetChannel(), baseStation, surveyor, {street.frequencyHz});
    const double powerW = std::pow(10, street.GetTxPowerDbm() / 10 - 3);
    const double noiseW = 1.380649e-23 * 290 * street.GetBandwidthHz() * // kTB
                          std::pow(10, PimStreet::USER_NOISE_FIGURE_DB / 10);
    const auto measure = [&](const Vector& place) {
        surveyor->GetObject<MobilityModel>()->SetPosition(place);
        return Solve(probe.GetProblem(mirrors, powerW, noiseW));
    };

    std::printf("SINR in dB of one user at a time, with the mirror tuned to it, without fading\n"
                "   x m     y m  No mirror  Mirror   Gain\n");
    Json result;
    for (auto user = users.Begin(); user != users.End(); ++user)
    {
        const Vector place = GetPosition(*user);
        const auto [withoutDb, withDb] = measure(place);
        std::printf("%6.1f  %6.1f", place.x, place.y);
        std::printf("  %9.1f  %6.1f  %5.1f\n", withoutDb, withDb, withDb - withoutDb);
        result["users"].push_back({{"x", place.x},
                                   {"y", place.y},
                                   {"offSinrDb", withoutDb},
                                   {"optimizedSinrDb", withDb}});
    }

    const std::vector<double> xs = MakeAxis(-5, 120, stepM);
    const std::vector<double> ys = MakeAxis(-10, 60, stepM);
    Json without{{"title", "No mirror"}};
    Json with{{"title", "Mirror tuned to each place"}};
    Json gain = with;
    for (size_t row = 0; row < ys.size(); ++row)
    {
        for (const double x : xs)
        {
            const Vector place(x, ys[row], PimStreet::USER_HEIGHT_M);
            const Sinrs sinrs =
                IsBlank(place, NodeContainer(baseStation, mirrors)) ? Sinrs{} : measure(place);
            without["values"][row].push_back(sinrs.withoutDb);
            with["values"][row].push_back(sinrs.withDb);
            gain["values"][row].push_back(sinrs.withDb - sinrs.withoutDb);
        }
    }

    const auto addFigure = [&](const char* name,
                               const char* title,
                               const char* unit,
                               const Json& maps) {
        std::ostringstream caption;
        caption << title << ", " << street.frequencyHz / 1e9 << " GHz, " << street.elements
                << " elements";
        result["figures"].push_back(
            {{"name", name},
             {"title", caption.str()},
             {"colorLabel", unit},
             {"x", xs},
             {"y", ys},
             {"maps", maps},
             {"markers",
              {Mark("Base station", baseStation), Mark("Mirror", mirrors), Mark("Users", users)}},
             {"rectangles", OutlineBuildings(-10)}});
    };
    addFigure("sinr", "SINR of a single user", "SINR (dB)", {without, with});
    addFigure("gain", "What the mirror adds", "Gain (dB)", Json::array({gain}));
    cmd.WriteResult(output, result.dump());
    if (!output.empty())
    {
        std::printf("The maps are blank within %g m of the base station and of a mirror, where the "
                    "path loss model does not hold.\n",
                    LEAST_DISTANCE_M);
        std::printf("To draw the maps: utils/plot '%s'\n", output.c_str());
    }
    Simulator::Destroy();
    return 0;
}

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Maps of the SINR in the street, with and without the mirror.

#include "ns3/building-list.h"
#include "ns3/building.h"
#include "ns3/constant-position-mobility-model.h"
#include "ns3/pim-defaults.h"
#include "ns3/pim-limits.h"
#include "ns3/pim-paths.h"
#include "ns3/pim-result.h"
#include "ns3/pim-solver.h"
#include "ns3/pim-street.h"
#include "ns3/pim-true-channel.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cstdio>

using namespace ns3;
using pim::Json;

namespace
{

/** Along the ground. The street's path loss holds from here on: TR 38.901, Table 7.4.1-1. */
constexpr double LEAST_DISTANCE_M = 10;

/** The SINR in dB of a user who has the base station's whole power, without and with the mirrors.
 */
struct Spot
{
    double withoutDb{NAN};
    double withDb{NAN};
};

/** A user that can be put anywhere. */
class Probe
{
  public:
    Probe(const PimStreet& street, Ptr<PimSpectrumLossModel> loss, Ptr<Node> baseStation)
        : m_loss(loss)
    {
        const auto node = CreateObject<Node>();
        node->AggregateObject(m_mobility);
        m_paths = loss->GetTrueChannel().GetPaths(baseStation, node, {street.frequencyHz});
        m_problem.maxPowerW = std::pow(10, street.GetTxPowerDbm() / 10 - 3);
        m_problem.noisePowerW = 1.380649e-23 * 290 * street.GetBandwidthHz() *
                                std::pow(10, street.USER_NOISE_FIGURE_DB / 10);
        for (const Ptr<PimMirror>& mirror : loss->GetMirrors())
        {
            m_problem.surfaces.push_back({mirror->GetElementCount(), mirror->GetElement()});
        }
    }

    /** @return the SINRs at a place, with the mirrors tuned to it; none inside a building */
    Spot Measure(double x, double y)
    {
        const Vector position(x, y, PimStreet::USER_HEIGHT_M);
        if (std::any_of(BuildingList::Begin(), BuildingList::End(), [&](auto building) {
                return building->IsInside(position);
            }))
        {
            return {};
        }
        m_mobility->SetPosition(position);
        m_problem.subbands =
            *m_paths->GetHops(m_loss->GetMirrors(), m_loss->GetTrueChannel().GetMirrorStates());
        const PimMatrix& direct = m_problem.subbands[0].hd;
        double gain = 0;
        for (size_t antenna = 0; antenna < direct.GetColumns(); ++antenna)
        {
            gain += std::norm(direct(0, antenna));
        }
        return {10 * std::log10(gain * m_problem.maxPowerW / m_problem.noisePowerW),
                10 * std::log10(PimSolve(m_problem).sinrs[0][0])};
    }

  private:
    Ptr<PimSpectrumLossModel> m_loss;
    Ptr<MobilityModel> m_mobility{CreateObject<ConstantPositionMobilityModel>()};
    std::shared_ptr<pim::Paths> m_paths;
    PimProblem m_problem;
};

bool
IsTooNear(const NodeContainer& nodes, double x, double y)
{
    return std::any_of(nodes.Begin(), nodes.End(), [=](Ptr<Node> node) {
        const Vector position = node->GetObject<MobilityModel>()->GetPosition();
        return std::hypot(x - position.x, y - position.y) < LEAST_DISTANCE_M;
    });
}

Json
Mark(const std::string& label, const NodeContainer& nodes)
{
    Json marker{{"label", label}};
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        const Vector position = (*node)->GetObject<MobilityModel>()->GetPosition();
        marker["x"].push_back(position.x);
        marker["y"].push_back(position.y);
    }
    return marker;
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

} // namespace

int
main(int argc, char* argv[])
{
    PimStreet street{28e9, 4096, 0, false};
    uint32_t mirrorCount = 1;
    uint32_t userCount = 8;
    double stepM = 2.5;
    std::string output = "pim-coverage.json";
    PimCommandLine cmd(__FILE__, "Maps of the SINR in the street, with and without the mirror.");
    cmd.AddNumber("frequency", "The carrier", street.frequencyHz, 0.5e9, 100e9, "Hz");
    cmd.AddCount("elements", "Elements over all mirrors", street.elements, 1, pim::MAX_ELEMENTS);
    cmd.AddCount("mirrors", "Mirrors that share the elements", mirrorCount, 1, 16);
    cmd.AddCount("users", "Users to place and list", userCount, 1, pim::MAX_USERS);
    cmd.AddNumber("step", "Between the points of the map", stepM, 0.25, 20, "m");
    cmd.AddOutput("output", "The JSON file to write", output);
    cmd.Parse(argc, argv);
    pim::RefuseOverruled({{"ns3::PimMirror", "Rows", "elements"},
                          {"ns3::PimMirror", "Columns", "elements"},
                          {"ns3::PimLinkModel", "Frequency", "frequency"},
                          {"ns3::PimPhy", "Frequency", "frequency"},
                          {"ns3::PimPhy", "Bandwidth", nullptr},
                          {"ns3::PimPhy", "BaseStationTxPowerDbm", nullptr},
                          {"ns3::PimPhy", "UserNoiseFigureDb", nullptr}});

    const auto baseStation = CreateObject<Node>();
    NodeContainer users;
    NodeContainer mirrors;
    users.Create(userCount);
    mirrors.Create(mirrorCount);
    PimHelper pim;
    const int64_t streams = street.Install(pim, baseStation, users, mirrors, 0);
    pim.AssignStreams(pim.Install(baseStation, users, mirrors), streams);
    Probe probe(street, pim.GetChannel()->GetLossModel(), baseStation);

    std::printf("SINR in dB of one user at a time, with the mirror tuned to it, without fading\n"
                "   x m     y m  No mirror  Mirror   Gain\n");
    const Json userMarker = Mark("Users", users);
    Json list = Json::array();
    for (uint32_t user = 0; user < userCount; ++user)
    {
        const double x = userMarker["x"][user];
        const double y = userMarker["y"][user];
        const auto [withoutDb, withDb] = probe.Measure(x, y);
        std::printf("%6.1f  %6.1f  %9.1f  %6.1f  %5.1f\n",
                    x,
                    y,
                    withoutDb,
                    withDb,
                    withDb - withoutDb);
        list.push_back({{"x", x}, {"y", y}, {"offSinrDb", withoutDb}, {"optimizedSinrDb", withDb}});
    }

    const std::vector<double> xs = MakeAxis(-5, 120, stepM);
    const std::vector<double> ys = MakeAxis(-10, 60, stepM);
    const NodeContainer sites(baseStation, mirrors);
    Json without{{"title", "No mirror"}};
    Json with{{"title", "Mirror tuned to each place"}};
    Json gain{{"title", "Mirror tuned to each place"}};
    for (size_t row = 0; row < ys.size(); ++row)
    {
        for (double x : xs)
        {
            const Spot spot = IsTooNear(sites, x, ys[row]) ? Spot{} : probe.Measure(x, ys[row]);
            without["values"][row].push_back(spot.withoutDb);
            with["values"][row].push_back(spot.withDb);
            gain["values"][row].push_back(spot.withDb - spot.withoutDb);
        }
    }
    Json buildings = Json::array();
    for (auto building = BuildingList::Begin(); building != BuildingList::End(); ++building)
    {
        const Box box = (*building)->GetBoundaries();
        buildings.push_back({{"label", "Building"},
                             {"xMin", box.xMin},
                             {"xMax", box.xMax},
                             {"yMin", std::max(box.yMin, -10.0)},
                             {"yMax", box.yMax}});
    }
    const auto draw = [&](const char* name, const char* title, const char* unit, const Json& maps) {
        char caption[128];
        std::snprintf(caption,
                      sizeof(caption),
                      "%s, %g GHz, %u elements",
                      title,
                      street.frequencyHz / 1e9,
                      street.elements);
        return Json{
            {"name", name},
            {"title", caption},
            {"colorLabel", unit},
            {"x", xs},
            {"y", ys},
            {"maps", maps},
            {"markers", {Mark("Base station", baseStation), Mark("Mirror", mirrors), userMarker}},
            {"rectangles", buildings}};
    };
    const Json figures{draw("sinr", "SINR of a single user", "SINR (dB)", {without, with}),
                       draw("gain", "What the mirror adds", "Gain (dB)", Json::array({gain}))};
    pim::WriteResult(output, cmd, {{"users", list}, {"figures", figures}});
    if (!output.empty())
    {
        std::printf("The maps are blank within %g m of the base station and of a mirror, where the "
                    "path loss model does not hold.\n",
                    LEAST_DISTANCE_M);
        std::printf("To draw the maps: utils/plot '%s'\n", output.c_str());
    }
    Simulator::Destroy();
}

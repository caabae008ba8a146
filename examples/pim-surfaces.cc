// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// What should stand on this corner: a passive, a STAR or an active surface, or a relay? Each gets
// the same place, users and radiated power. There is no fading, so a budget can check each number.

#include "ns3/core-module.h"
#include "ns3/mobility-module.h"
#include "ns3/pim-module.h"

#include <array>
#include <iomanip>
#include <iostream>

using namespace ns3;

/** @return a new node that stands still. Positions are in metres: east, north, up. */
static Ptr<Node>
MakeNodeAt(const Vector& position)
{
    const auto node = CreateObject<Node>();
    node->AggregateObject(CreateObject<ConstantPositionMobilityModel>());
    node->GetObject<MobilityModel>()->SetPosition(position);
    return node;
}

int
main(int argc, char* argv[])
{
    uint32_t side = 16;
    double totalDbm = 10;
    PimComparison comparison;
    comparison.drops = 1;
    comparison.duration = MilliSeconds(200);
    PimCommandLine cmd(__FILE__, "Compares three surfaces and a relay at equal total power.");
    cmd.AddCount("side", "Rows, and columns, of each surface", side, 1, 256);
    cmd.AddNumber("totalPowerDbm", "What all transmitters radiate", totalDbm, -100, 100, "dBm");
    cmd.AddTime("duration", "Simulated time of each run", comparison.duration, MilliSeconds(1));
    for (const char* attribute : {"PimMirror::Rows", "PimMirror::Columns"})
    {
        cmd.ReserveAttribute(std::string("ns3::") + attribute, "side");
    }
    for (const char* attribute : {"PimPhy::BaseStationTxPowerDbm", "PimMirror::AmplifierPowerDbm"})
    {
        cmd.ReserveAttribute(std::string("ns3::") + attribute, "totalPowerDbm");
    }
    for (const char* attribute : {"PimMirror::Kind",
                                  "PimMirror::Normal",
                                  "PimMirror::AmplifierMaxGainDb",
                                  "PimMirror::AmplifierNoiseFigureDb",
                                  "PimPhy::UserNoiseFigureDb"})
    {
        cmd.ReserveAttribute(std::string("ns3::") + attribute);
    }
    cmd.Parse(argc, argv);

    // The surface stands at the origin and faces west, toward a base station 100 m away.
    const auto build = [&](const std::vector<Vector>& places, const std::string& kind) {
        const Ptr<Node> baseStation = MakeNodeAt({-87, 50, 10});
        NodeContainer users;
        for (const Vector& place : places)
        {
            users.Add(MakeNodeAt(place));
        }
        // 3.5 GHz, 20 MHz and 4 x 4 antennas in free space, but the direct path loses 40 dB more.
        PimHelper pim;
        pim.SetLinkModel(
            "ns3::PimGeometricLinkModel",
            "DirectLossModel",
            StringValue("ns3::LogDistancePropagationLossModel[Exponent=2|ReferenceLoss=83.3]"));
        pim.SetPhyAttribute("UserNoiseFigureDb", DoubleValue(7));
        // An active surface takes half of the power. A relay shares it as suits each frame.
        const DoubleValue powerDbm(totalDbm - (kind == "Active" ? 10 * std::log10(2) : 0));
        pim.SetPhyAttribute("BaseStationTxPowerDbm", powerDbm);
        if (kind == "Active")
        {
            pim.SetMirrorAttribute("AmplifierPowerDbm", powerDbm);
            pim.SetMirrorAttribute("AmplifierMaxGainDb", DoubleValue(60));
            pim.SetMirrorAttribute("AmplifierNoiseFigureDb", DoubleValue(5)); // As the relay's.
        }
        NodeContainer mirrors;
        if (!kind.empty())
        {
            mirrors.Add(MakeNodeAt({0, 0, 3}));
            pim.SetMirrorAttribute("Rows", UintegerValue(side));
            pim.SetMirrorAttribute("Columns", UintegerValue(side));
            pim.SetMirrorAttribute("Normal", VectorValue({-1, 0, 0}));
            pim.SetMirrorAttribute("Kind", StringValue(kind));
        }
        pim.Install(baseStation, users, mirrors);
    };

    const std::vector<std::pair<const char*, std::vector<Vector>>> cases{
        {"One user near the surface", {{-3, -1, 1.5}}},
        {"One user far from it", {{-80, -60, 1.5}}},
        {"A user on each side of it", {{-4, -2, 1.5}, {4, -2, 1.5}}}};
    // The arm relay puts a relay in the place of the mirror.
    const std::vector<std::array<std::string, 3>> rivals{{"nothing", "off", ""},
                                                         {"passive", "optimized", "Passive"},
                                                         {"STAR", "optimized", "StarCoupled"},
                                                         {"active", "optimized", "Active"},
                                                         {"relay", "relay", "Passive"}};
    std::cout << "            all users  worst user   radiated      drawn     energy\n"
              << "               Mbit/s      Mbit/s        dBm          W     Mbit/J\n"
              << std::fixed << std::setprecision(2);
    for (const auto& [title, places] : cases)
    {
        std::cout << title << "\n";
        for (const auto& [name, arm, kind] : rivals)
        {
            const PimArmResult result =
                comparison.RunArm(arm,
                                  [&, &at = places, &as = kind](const PimDrop&) { build(at, as); });
            double worstMbps = result.throughputMbps;
            for (const PimUserResult& user : result.dropUsers[0])
            {
                worstMbps = std::min(worstMbps, user.throughputMbps);
            }
            std::cout << "  " << std::left << std::setw(8) << name << std::right << std::setw(11)
                      << result.throughputMbps << std::setw(12) << worstMbps << std::setw(11)
                      << result.radiatedPowerDb << std::setw(11) << result.meanPowerW
                      << std::setw(11) << result.bitsPerJoule / 1e6 << "\n";
        }
    }
    return 0;
}

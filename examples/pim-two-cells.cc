// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// What do two cells on one channel do to each other? Each tunes its own mirror, and each one's
// signal bounces off both.

#include "ns3/constant-position-mobility-model.h"
#include "ns3/pim-module.h"
#include "ns3/simulator.h"
#include "ns3/uinteger.h"

#include <iostream>
#include <memory>

using namespace ns3;

namespace
{

Ptr<Node>
MakeNodeAt(const Vector& position)
{
    const auto node = CreateObject<Node>();
    node->AggregateObject(CreateObject<ConstantPositionMobilityModel>());
    node->GetObject<MobilityModel>()->SetPosition(position);
    return node;
}

/** A base station at x, two users further along the street, and a mirror on a wall beside them. */
NetDeviceContainer
InstallCell(const PimHelper& pim, double x)
{
    const auto mirror = MakeNodeAt({x + 30, 12, 5});
    NodeContainer users;
    users.Add(MakeNodeAt({x + 28, 8, 1.5}));
    users.Add(MakeNodeAt({x + 35, -6, 1.5}));
    return pim.Install(MakeNodeAt({x, 0, 10}), users, mirror);
}

} // namespace

int
main(int argc, char* argv[])
{
    double distanceM = 100;
    Time duration = MilliSeconds(200);
    PimCommandLine cmd(__FILE__, "Runs two cells with a mirror each, alone and on one channel.");
    cmd.AddNumber("distance", "Between the base stations, in m", distanceM, 1, 1e5);
    cmd.AddTime("duration", "Simulated time", duration, MilliSeconds(1));
    cmd.Parse(argc, argv);

    for (const bool both : {false, true})
    {
        PimHelper pim;
        pim.SetLinkModel("ns3::PimGeometricLinkModel");
        pim.SetRateModel("ns3::PimMcsRateModel");
        pim.SetMirrorAttribute("Rows", UintegerValue(16));
        pim.SetMirrorAttribute("Columns", UintegerValue(16));
        pim.SetMirrorAttribute("Normal", VectorValue({0, -1, 0}));
        const NetDeviceContainer west = InstallCell(pim, 0);
        const NetDeviceContainer east = InstallCell(pim, distanceM);
        pim.AssignStreams(NetDeviceContainer(west, east), 0);

        const PimTraffic westTraffic(west);
        const auto eastTraffic = both ? std::make_unique<PimTraffic>(east) : nullptr;
        PimTraffic::Run(duration);
        std::cout << (both ? "both send:  " : "west alone: ") << "west "
                  << westTraffic.GetThroughputMbps() << " Mbit/s";
        if (both)
        {
            std::cout << ", east " << eastTraffic->GetThroughputMbps() << " Mbit/s";
        }
        std::cout << '\n';
        Simulator::Destroy();
    }
    return 0;
}

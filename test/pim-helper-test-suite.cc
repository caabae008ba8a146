// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// What PimHelper refuses.

#include "pim-test-cell.h"
#include "pim-test-folder.h"

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-helper");

PIM_TEST(g_suite, ExportClashes, "An export replaces neither an input nor another export")
{
    const PimTestFolder folder;
    const std::string channels =
        folder.Write("in.plans.csv", "link,row,col,re,im\nH1,0,0,1,0\nH2,0,0,1,0\n");
    const std::string table = folder.Write("table.csv", "phaseDeg,amplitude\n0,0.5\n180,1\n");
    // The second simulation may replace the export of the first.
    for (int simulation = 0; simulation < 2; ++simulation)
    {
        PimHelper pim;
        pim.SetLinkModel("ns3::PimFileLinkModel", "FileName", StringValue(channels));
        NodeContainer nodes;
        nodes.Create(3);
        pim.InstallMirror(nodes.Get(2),
                          "Rows",
                          UintegerValue(1),
                          "Columns",
                          UintegerValue(1),
                          "AmplitudeTable",
                          StringValue(table));
        pim.SetArrayAttribute("NumRows", UintegerValue(1));
        pim.SetArrayAttribute("NumColumns", UintegerValue(1));
        const auto devices = pim.Install(nodes.Get(0), nodes.Get(1), nodes.Get(2));
        pim.EnableExport(folder.GetPath("out.csv"), devices.Get(0));
        for (const char* name : {"in.plans.csv", "in.csv", "table.csv", "./out.csv"})
        {
            PIM_EXPECT_ERROR(pim.EnableExport(folder.GetPath(name), devices.Get(0)),
                             "would overwrite");
        }
        devices.Get(0)->Send(Create<Packet>(100), devices.Get(1)->GetAddress(), 0x0800);
        Simulator::Stop(MilliSeconds(5));
        Simulator::Run();
        Simulator::Destroy();
    }
}

PIM_TEST(g_suite, Misuse, "The helper refuses what cannot work")
{
    PimHelper pim;
    const NodeContainer nodes(6);
    PIM_EXPECT_ERROR(pim.Install(nodes.Get(0), {}), "0 users");
    PIM_EXPECT_ERROR(pim.Install(nodes.Get(0), nodes), "given twice");
    PIM_EXPECT_ERROR(pim.SetRateModel("ns3::PimShanon"), "ns3::PimShannonRateModel");
    PIM_EXPECT_ERROR(pim.InstallLink(nodes.Get(0), nodes.Get(1), nodes.Get(2), {5e9}), "geometry");
    const auto devices = pim.Install(nodes.Get(0), nodes.Get(1), nodes.Get(2));
    PIM_EXPECT_ERROR(pim.Install(nodes.Get(3), nodes.Get(4), nodes.Get(2)),
                     "has a controller already");
    PIM_EXPECT_ERROR(pim.SetLinkModel("ns3::PimGeometricLinkModel"), "after installing");
    PIM_EXPECT_ERROR(pim.EnableExport("channels.txt", devices.Get(0)), ".npz");
    PIM_EXPECT_ERROR(pim.InstallEnergyModel(nodes.Get(0)), "EnergySource");
}

} // namespace

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// PimHelper, and the comparison that is built on it.

#include "pim-test-cell.h"
#include "pim-test-folder.h"

#include "ns3/pim-comparison.h"

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-helper");

pim::Experiment
MakeSmall()
{
    pim::Experiment experiment;
    experiment.users = 3;
    experiment.antennas = 4;
    experiment.elements = 8;
    experiment.bandwidthHz = 1e6;
    experiment.drops = 2;
    experiment.duration = MilliSeconds(40);
    return experiment;
}

pim::Json
Compare(pim::Experiment experiment, const std::vector<std::string>& mirrors)
{
    experiment.Resolve();
    std::vector<pim::Arm> arms;
    arms.reserve(mirrors.size());
    for (const std::string& mirror : mirrors)
    {
        arms.push_back(pim::RunArm(experiment, mirror));
    }
    return pim::DescribeArms(arms);
}

PIM_TEST(g_suite, Repeatable, "One RngRun gives one result, whatever ran before")
{
    for (const char* scenario : {"paper", "street"})
    {
        pim::Experiment experiment = MakeSmall();
        experiment.scenario = scenario;
        experiment.link = "mcs";
        experiment.knowledge = "estimated";
        RngSeedManager::SetRun(1);
        const pim::Json first = Compare(experiment, {"random", "optimized"});
        NS_TEST_EXPECT_MSG_EQ(Compare(experiment, {"optimized", "random"})[0].dump(),
                              first[1].dump(),
                              "in another order");
        pim::Experiment firstDrop = experiment;
        firstDrop.drops = 1;
        NS_TEST_EXPECT_MSG_GT(
            std::abs(Compare(firstDrop, {"optimized"})[0]["sinrDb"].get<double>() -
                     first[1]["sinrDb"].get<double>()),
            1e-6,
            "drops differ");
        RngSeedManager::SetRun(2);
        NS_TEST_EXPECT_MSG_NE(Compare(experiment, {"optimized"})[0]["sinrDb"].dump(),
                              first[1]["sinrDb"].dump(),
                              "another run");
    }
}

PIM_TEST(g_suite, PaperRates, "The paper's scenario carries the reference sum rates")
{
    pim::Experiment experiment;
    experiment.bandwidthHz = 1e6;
    experiment.drops = 1;
    experiment.duration = MilliSeconds(300);
    const pim::Json arms = Compare(experiment, {"off", "random", "optimized"});
    const double sumRates[] = {107.2, 171.6, 185.5}; // From an independent SciPy solver.
    for (size_t arm = 0; arm < 3; ++arm)
    {
        PIM_EXPECT_NEAR(arms[arm]["throughputMbps"].get<double>() / sumRates[arm],
                        1400.0 / 1432,
                        0.02,
                        "arm " << arm);
    }
}

PIM_TEST(g_suite, ExportImport, "An export played as a time series reproduces the SINRs")
{
    for (const char* extension : {".csv", ".npz", ".mat"})
    {
        pim::Experiment street = MakeSmall();
        street.scenario = "street";
        street.elements = 128;
        street.mirrors = 2;
        street.subbands = 3;
        street.drops = 1;
        street.link = "shannon";
        street.scheduler = "rr";
        street.exportPath = CreateTempDirFilename(std::string("street") + extension);
        const pim::Json exported = Compare(street, {"optimized"})[0];

        pim::Experiment replay;
        replay.channelsPath = street.exportPath;
        replay.timeSeries = true;
        replay.bandwidthHz = street.bandwidthHz;
        replay.duration = street.duration;
        const pim::Json imported = Compare(replay, {"optimized"})[0];
        for (size_t user = 0; user < 3; ++user)
        {
            PIM_EXPECT_NEAR(imported["users"][user]["sinrDb"].get<double>(),
                            exported["users"][user]["sinrDb"].get<double>(),
                            0.01,
                            extension);
        }
    }
}

PIM_TEST(g_suite,
         NoDirectPath,
         "A file without Hd gives the off arm nothing, and the table says why")
{
    pim::Experiment experiment;
    experiment.channels =
        std::make_shared<pim::ChannelSet>(pim::ChannelSet{{{DrawHops(2, 2, 4)}}, {}, {}, {}, {}});
    experiment.duration = MilliSeconds(20);
    experiment.Resolve();
    const pim::Json arms = Compare(experiment, {"off", "optimized"});
    NS_TEST_EXPECT_MSG_EQ(arms[0]["throughputMbps"].get<double>(), 0, "off");
    NS_TEST_EXPECT_MSG_EQ(arms[0]["users"][0]["sinrDb"].dump(), "null", "never served");
    NS_TEST_EXPECT_MSG_EQ(arms[1]["ci95Mbps"].dump(), "null", "one drop");
    std::ostringstream table;
    pim::PrintArms(table, experiment, arms);
    pim::PrintNotes(table, pim::FindNotes(experiment, arms));
    NS_TEST_EXPECT_MSG_NE(table.str().find("no direct path"), std::string::npos, table.str());
    NS_TEST_EXPECT_MSG_EQ(table.str().find("nan"), std::string::npos, table.str());

    experiment.users = 3;
    PIM_EXPECT_ERROR(experiment.Resolve(), "--users=3 does not match the 2");
}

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

PIM_TEST(g_suite, Contradictions, "Settings that contradict each other are refused")
{
    pim::Experiment experiment;
    experiment.speedMps = 3;
    PIM_EXPECT_ERROR(experiment.Resolve(), "--speed applies only");
    experiment = {};
    experiment.solver.weights = {1, 2};
    PIM_EXPECT_ERROR(experiment.Resolve(), "each of the 16 users");
    PIM_EXPECT_ERROR(pim::ParseArms("off,best", experiment), "\"best\"");
    Config::SetDefault("ns3::PimPhy::SnrDb", DoubleValue(3));
    PIM_EXPECT_ERROR(pim::Experiment().Resolve(), "Use --snrDb");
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

PIM_TEST(g_suite, Statistics, "Intervals, quantiles and fairness")
{
    PIM_EXPECT_NEAR(pim::GetCi95({1, 2, 3, 4, 5}),
                    2.776 * std::sqrt(0.5),
                    1e-3,
                    "t = 2.776 for 4 degrees of freedom");
    PIM_EXPECT_NEAR(pim::GetFairness({1, 1, 0, 0}), 0.5, 1e-12, "half are served");
    PimHistogram histogram(0.5);
    for (int value = 1; value <= 200; ++value)
    {
        histogram.Add(value);
    }
    PIM_EXPECT_NEAR(histogram.GetQuantile(0.99), 198, 0.25, "p99");
    PIM_EXPECT_NEAR(histogram.GetMean(), 100.5, 1e-12, "mean");
}

} // namespace

} // namespace ns3

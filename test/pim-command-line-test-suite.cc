// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-test-folder.h"
#include "pim-test-tools.h"

#include "ns3/object-factory.h"
#include "ns3/pim-command-line.h"
#include "ns3/pim-result.h"
#include "ns3/pointer.h"
#include "ns3/random-variable-stream.h"

using namespace ns3;

namespace
{

PimTestSuite g_suite("pim-command-line");

/** A program with one flag of each kind. */
struct Program
{
    explicit Program(std::vector<std::string> arguments)
    {
        cmd.AddCount("users", "", users, 1, 4096);
        cmd.AddCount("elements", "", elements, 1, 1 << 20);
        cmd.AddNumber("snrDb", "", snrDb, -100, 200, "dB");
        cmd.AddNumber("bandwidth", "", bandwidthHz, 1, 1e12, "Hz");
        cmd.AddNumber("load", "", loadBps, 0, 1e12, "bps");
        cmd.AddList("weights", "", weights, 0, 10);
        cmd.AddTime("duration", "", duration, MicroSeconds(1));
        cmd.AddVector("tx", "", tx);
        cmd.AddChoice("mirror", "", mirror, {"off", "random", "64"});
        cmd.AddText("channels", "", channels);
        cmd.AddOutput("output", "", output);
        cmd.AddSwitch("pcap", "", pcap);
        arguments.insert(arguments.begin(), "program");
        std::vector<char*> argv;
        for (auto& argument : arguments)
        {
            argv.push_back(argument.data());
        }
        cmd.Parse(argv.size(), argv.data());
    }

    uint32_t users{16};
    uint32_t elements{0};
    double snrDb{20};
    double bandwidthHz{1e6};
    double loadBps{NAN};
    std::vector<double> weights{1};
    Time duration{Seconds(1)};
    Vector tx;
    std::string mirror{"off"};
    std::string channels;
    std::string output;
    bool pcap{false};
    PimCommandLine cmd{"examples/pim-trial.cc", ""};
};

PIM_TEST(g_suite, MeansWhatWasMeant, "units, exponents and spaces mean what the user meant")
{
    const Program p({"--bandwidth=5.21GHz",
                     "--elements=1e3",
                     "--snrDb=-3 dB",
                     "--load=1.5Mb/s",
                     "--weights=1, 2.5",
                     "--duration=250ms",
                     "--tx=1:-2:3e1",
                     "--mirror=Random",
                     "--channels=my file=2.csv",
                     "--pcap"});
    PIM_EXPECT_NEAR(p.bandwidthHz, 5.21e9, 0, "bandwidth");
    PIM_EXPECT_NEAR(p.elements, 1000, 0, "elements");
    PIM_EXPECT_NEAR(p.snrDb, -3, 0, "SNR");
    PIM_EXPECT_NEAR(p.loadBps, 1.5e6, 0, "load");
    NS_TEST_EXPECT_MSG_EQ((p.weights == std::vector{1.0, 2.5}), true, "weights");
    NS_TEST_EXPECT_MSG_EQ(p.duration, MilliSeconds(250), "duration");
    NS_TEST_EXPECT_MSG_EQ(p.tx, Vector(1, -2, 30), "position");
    NS_TEST_EXPECT_MSG_EQ(p.mirror, "random", "choice");
    NS_TEST_EXPECT_MSG_EQ(p.channels, "my file=2.csv", "text");
    NS_TEST_EXPECT_MSG_EQ(p.pcap, true, "switch");
    NS_TEST_EXPECT_MSG_EQ((p.cmd.WasGiven("elements") && !p.cmd.WasGiven("users")), true, "given");
    PIM_EXPECT_NEAR(Program({"--bandwidth=20MHz"}).bandwidthHz, 20e6, 0, "MHz");
    NS_TEST_EXPECT_MSG_EQ(Program({"--duration=2"}).duration, Seconds(2), "bare seconds");
    NS_TEST_EXPECT_MSG_EQ(Program({"--duration=2min"}).duration, Seconds(120), "minutes");
}

PIM_TEST(g_suite, RefusesBadValues, "a bad argument is named, with the remedy")
{
    const std::vector<std::pair<std::string, std::string>> cases{
        {"--users=0", "whole number from 1 to 4096"},
        {"--users=-1", "whole number"},
        {"--users=2.5", "whole number"},
        {"--users=4294967312", "whole number"},
        {"--users=0x10", "whole number"},
        {"--users", "needs a value"},
        {"--snrDb=20x", "in dB"},
        {"--snrDb=20dBm", "in dB"},
        {"--snrDb=nan", "a number"},
        {"--snrDb=1,5", "a number"},
        {"--bandwidth=-1", "from 1 to"},
        {"--bandwidth=1e999", "from 1 to"},
        {"--bandwidth=20000mhz", "MHz"},
        {"--load=10MBps", "Mbps"},
        {"--weights=1,,2", "entry 2"},
        {"--weights=11", "entry 1"},
        {"--duration=0", "at least 1e-06s"},
        {"--duration=1sec", "such as 2s"},
        {"--duration=1Ms", "such as 2s"},
        {"--duration=1e30", "such as 2s"},
        {"--tx=1,2,3", "x:y:z"},
        {"--tx=1:2:inf", "x:y:z"},
        {"--mirror=on", "one of off, random"},
        {"--pcap=maybe", "true or false"},
        {"--snrdb=3", "did you mean --snrDb?"},
        {"--colour=red", "--help lists them"},
        {"file.csv", "--name=value"},
        {"--", "--name=value"},
        {"--RngRun=-1", "whole number"},
        {"--RngRun=1.5", "whole number"},
        {"--RngSeed=0", "from 1 to"},
        {"--ns3::Nothing::Max=1", "no class ns3::Nothing"},
        {"--ns3::UniformRandomVariable::max=1", "it has Min, Max"},
        {"--ns3::UniformRandomVariable::Max=20x", "a number"},
        {"--ns3::Ipv4L3Protocol::DefaultTtl=300", "255"},
        {"--ns3::OnOffApplication::MaxBytes=-1", "whole number"},
        {"--ns3::OnOffApplication::DataRate=-5Mbps", "from 0 to"},
        {"--ns3::PimController::MinRate=150", "from 0 to 100"},
        {"--ns3::PimMirror::Spacing=-1", "of at least 0"},
        {"--ns3::PimMac::FrameDuration=0", "a time from"},
        {"--ns3::PimController::Precoder=mrt", "one of Zf, Wmmse"},
        {"--ns3::PimEnergyModel::TotalEnergyJ=1", "leave it out"},
        {"--ns3::PimController::Scheduler=ns3::PimScheduler", "subclasses"},
        {"--ns3::PimController::Optimizer=ns3::PimMmOptimizer[", "Class[Attribute=value"},
        {"--ns3::PimController::Optimizer=ns3::PimMmOptimizer[Starts=0]", "from 1 to"},
        {"--ns3::PimController::Optimizer=ns3::PimMmOptimizer[Start=2]", "it has Method"},
        {"--ns3::ArpCache::AliveTimeout=soon", "such as 2s"}};
    for (const auto& [argument, remedy] : cases)
    {
        PIM_EXPECT_ERROR(Program({argument}), argument + ": ");
        PIM_EXPECT_ERROR(Program({argument}), remedy);
    }
}

PIM_TEST(g_suite,
         TakesDefaultsBack,
         "values are taken in the forms in which SEM hands defaults back")
{
    const Program p({"--users=8.0",
                     "--elements=",
                     "--load=",
                     "--weights=",
                     "--pcap=False",
                     "--mirror=64.0",
                     "--bandwidth=20000000.0",
                     "--tx="});
    NS_TEST_EXPECT_MSG_EQ(p.users, 8, "a count as a float");
    NS_TEST_EXPECT_MSG_EQ(p.mirror, "64", "a choice as a float");
    NS_TEST_EXPECT_MSG_EQ((p.elements == 0 && std::isnan(p.loadBps) && p.weights.size() == 1),
                          true,
                          "unchanged");
    NS_TEST_EXPECT_MSG_EQ((p.cmd.WasGiven("elements") || p.pcap), false, "not given");
}

PIM_TEST(g_suite, SetsAttributes, "attributes and the run number reach ns-3")
{
    const Program parsed(
        {"--RngRun=18446744073709551615",
         "--ns3::OnOffApplication::PacketSize=1e3",
         "--ns3::OnOffApplication::DataRate=2kB/s",
         "--ns3::OnOffApplication::OnTime=ns3::UniformRandomVariable[Min=3|Max=3|Stream=1]"});
    const auto getDefault = [](const char* name) {
        TypeId::AttributeInformation info;
        TypeId::LookupByName("ns3::OnOffApplication").LookupAttributeByName(name, &info);
        return info.initialValue->SerializeToString(info.checker);
    };
    NS_TEST_EXPECT_MSG_EQ(RngSeedManager::GetRun(), UINT64_MAX, "run");
    NS_TEST_EXPECT_MSG_EQ(getDefault("PacketSize"), "1000", "count");
    NS_TEST_EXPECT_MSG_EQ(getDefault("DataRate"), "16000bps", "one of ns-3's own units");
    PointerValue onTime;
    ObjectFactory("ns3::OnOffApplication").Create()->GetAttribute("OnTime", onTime);
    PIM_EXPECT_NEAR(onTime.Get<RandomVariableStream>()->GetValue(), 3, 0, "an object's attributes");
}

PIM_TEST(g_suite, Reserved, "a new default for an attribute that the program sets is refused")
{
    const auto parse = [](const std::string& attribute, const std::string& flag) {
        PimCommandLine cmd("pim-trial.cc", "");
        cmd.ReserveAttribute(attribute, flag);
        char argument[] = "--ns3::PimMirror::Rows=3";
        char* argv[] = {argument, argument};
        cmd.Parse(2, argv);
    };
    parse("ns3::PimMirror::Columns", "columns");
    PIM_EXPECT_ERROR(parse("ns3::PimMirror::Rows", "rows"), "Rows itself. Use --rows instead");
    PIM_EXPECT_ERROR(parse("ns3::PimMirror::Rows", ""), "Leave it out");
    PIM_EXPECT_ERROR(parse("ns3::PimMirror::Row", ""), "no attribute");
    PIM_EXPECT_ERROR(parse("Rows", ""), "no attribute");
}

PIM_TEST(g_suite, WritesResults, "a result has every parameter, full precision, and null for NaN")
{
    const PimTestFolder folder;
    PIM_EXPECT_ERROR(Program({"--output=" + folder.GetPath("no/a.json")}), "folder does not exist");
    PIM_EXPECT_ERROR(Program({"--output=" + folder.GetPath("")}), "it is a folder");

    Program p({"--output=" + folder.GetPath("a.json"),
               "--RngRun=7",
               "--duration=100ms",
               "--channels=caf\xE9",
               "--ns3::UniformRandomVariable::Max=2"});
    NS_TEST_EXPECT_MSG_EQ(folder.CountFiles(), 0, "Parse leaves nothing behind");
    p.elements = 32;
    PIM_EXPECT_ERROR(p.cmd.WriteResult(p.output, R"({"sum": nan})"), "no JSON object");
    PIM_EXPECT_ERROR(p.cmd.WriteResult(p.output, "[1]"), "no JSON object");
    PIM_EXPECT_ERROR(p.cmd.WriteResult(p.output, R"({"parameters": 1})"), "Rename it");
    NS_TEST_EXPECT_MSG_EQ(folder.CountFiles(), 0, "nor does a result that is refused");
    p.cmd.WriteResult(p.output, pim::Json{{"sum", 0.1 + 0.2}, {"undefined", NAN}}.dump());
    auto result = pim::Json::parse(ReadWholeFile(p.output));
    NS_TEST_EXPECT_MSG_EQ(folder.CountFiles(), 1, "no draft is left");
    NS_TEST_EXPECT_MSG_EQ(result["formatVersion"], 1, "version");
    NS_TEST_EXPECT_MSG_EQ(result["program"], "pim-trial", "program");
    NS_TEST_EXPECT_MSG_EQ(result["parameters"]["elements"], 32, "as the program filled it in");
    NS_TEST_EXPECT_MSG_EQ(result["parameters"]["duration"], 0.1, "seconds");
    NS_TEST_EXPECT_MSG_EQ(result["parameters"]["RngRun"], 7, "run");
    NS_TEST_EXPECT_MSG_EQ(result["parameters"]["ns3::UniformRandomVariable::Max"],
                          "2",
                          "attribute");
    NS_TEST_EXPECT_MSG_EQ(result["sum"], 0.30000000000000004, "precision");
    NS_TEST_EXPECT_MSG_EQ(result["undefined"].is_null(), true, "NaN");
}

} // namespace

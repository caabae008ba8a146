// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Exports as they are streamed, foreseen and given up. test_exports.py has their memory and full
// disks, and pim-channel-file the round trips.

#include "pim-test-folder.h"
#include "pim-test-leaks.h"
#include "pim-test-scene.h"

#include "ns3/boolean.h"
#include "ns3/pim-array-writer.h"
#include "ns3/pim-channel-probe.h"
#include "ns3/pim-channel-writer.h"
#include "ns3/pim-comparison.h"
#include "ns3/pim-controller-parts.h"
#include "ns3/pim-helper.h"
#include "ns3/pim-mac.h"
#include "ns3/pim-street.h"
#include "ns3/string.h"

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-export");

const std::string RELEASED = NS_TEST_SOURCEDIR "/data/channels-v1";

/** @return the base station of a street with 8 users, 16 antennas and 4 subbands */
Ptr<NetDevice>
InstallStreet(PimHelper& pim, uint32_t elements, double speedMps)
{
    const auto baseStation = CreateObject<Node>();
    const NodeContainer users(8);
    const NodeContainer mirrors(1);
    pim.SetPhyAttribute("Bandwidth", DoubleValue(20e6));
    pim.SetPhyAttribute("Subbands", UintegerValue(4));
    pim.SetArrayAttribute("NumRows", UintegerValue(1));
    pim.SetArrayAttribute("NumColumns", UintegerValue(16));
    PimStreet{3.5e9, elements, speedMps}.Install(pim, baseStation, users, mirrors, 1);
    return pim.Install(baseStation, users, mirrors).Get(0);
}

/** A comparison on the street of 1,024 elements, which ends where its real run would begin. */
struct Foresight
{
    PimComparison comparison;
    std::string arm{"random"};
    std::string name{"run.mat"};
    double speedMps{1};
    bool hasWarned{false};

    void Run(Time duration)
    {
        const PimTestFolder folder;
        const pim::CapturedWarnings warnings;
        comparison.arms = arm;
        comparison.duration = duration;
        comparison.Run(PimCommandLine(__FILE__, ""), [&](const PimDrop& drop) {
            if (!drop.isTrial)
            {
                hasWarned = warnings.Has("may be lost");
                throw PimError("The run began, with ", folder.CountFiles(), " files.");
            }
            PimHelper pim;
            pim.EnableExport(folder.GetPath(name), InstallStreet(pim, 1024, speedMps));
        });
    }
};

constexpr char BEGAN[] = "The run began, with 0 files.";

PIM_TEST(g_suite, Boundary, "an export is refused before the run exactly when it would not open")
{
    // A channel has 4·(1024·(16 + 8) + 8·16) = 98,816 gains. 2^28 of them are 2,716 channels, which
    // are those of 0 to 2,715 ms.
    Foresight street;
    if (std::filesystem::space(std::filesystem::temp_directory_path()).available < 9e9)
    {
        PIM_EXPECT_ERROR(street.Run(Seconds(20)), "but its disk has");
        return;
    }
#ifdef PIM_HAVE_HDF5
    PIM_EXPECT_ERROR(street.Run(MilliSeconds(2715)), BEGAN);
    PIM_EXPECT_ERROR(street.Run(MilliSeconds(2716)), "at most 268435456 gains");
    street.comparison.warmUp = MilliSeconds(100);
    PIM_EXPECT_ERROR(street.Run(MilliSeconds(19900)),
                     "about 31.6 GB and could not be opened again, since a file holds at most "
                     "268435456 gains (4.3 GB). Use --duration=2615ms or less, or "
                     "--ns3::PimLinkModel::UpdatePeriod=8ms");
    Config::SetDefault("ns3::PimLinkModel::UpdatePeriod", TimeValue(MilliSeconds(8)));
    PIM_EXPECT_ERROR(street.Run(MilliSeconds(19900)), BEGAN);
    Config::Reset();

    // A cell whose estimates age also looks in the middle of each frame.
    street.comparison.warmUp = Time(0);
    Config::SetDefault("ns3::PimController::ChannelKnowledge", StringValue("Estimated"));
    PIM_EXPECT_ERROR(street.Run(MilliSeconds(1357)), BEGAN);
    PIM_EXPECT_ERROR(street.Run(MilliSeconds(1359)), "ms or less, or fewer elements");
#else
    PIM_EXPECT_ERROR(street.Run(MilliSeconds(2715)), "without libhdf5-dev");
#endif
}

PIM_TEST(g_suite, FewChannels, "a long run is let through if its channel is seldom new or used")
{
    Foresight still;
    still.speedMps = 0;
    PIM_EXPECT_ERROR(still.Run(Seconds(5)), BEGAN);

    // Each user gets a packet of 11,200 bits in 1.12 s.
    Foresight light;
    light.comparison.loadBps = 1e4;
    PIM_EXPECT_ERROR(light.Run(Seconds(10)), BEGAN);
    PIM_EXPECT_ERROR(light.Run(Seconds(500)), "would take about");

    light.comparison.traffic = "ftp";
    light.comparison.loadBps = 4e5;
    PIM_EXPECT_ERROR(light.Run(Seconds(5)), BEGAN);
    PIM_EXPECT_ERROR(light.Run(Seconds(2000)), "would take about");
}

PIM_TEST(g_suite,
         UnsureTraffic,
         "an export that only may be too large is let through, with a warning")
{
    // Each case has a CSV, which holds 155 to 198 channels.
    if (std::filesystem::space(std::filesystem::temp_directory_path()).available < 3e9)
    {
        return;
    }
    Foresight street;
    street.name = "run.csv";
    const auto expectStart = [&](int ms, bool warns, const char* what) {
        PIM_EXPECT_ERROR(street.Run(MilliSeconds(ms)), BEGAN);
        NS_TEST_EXPECT_MSG_EQ(street.hasWarned, warns, what);
    };
    street.comparison.traffic = "ftp";
    street.comparison.fileBytes = 100000000;
    expectStart(150, false, "it fits even if each frame has data");
    expectStart(400, true, "a file would fill the run, but comes only once in 25 s");

    street.comparison = PimComparison();
    street.comparison.traffic = "tcp";
    PIM_EXPECT_ERROR(street.Run(MilliSeconds(400)), "would take about");
    Config::SetDefault("ns3::PimController::ChannelKnowledge", StringValue("Estimated"));
    expectStart(70, true, "acknowledgements add a third channel to a frame");
    Config::Reset();
    Config::SetDefault("ns3::PimPhy::UserTxPowerDbm", DoubleValue(-80));
    expectStart(400, true, "TCP waits for acknowledgements that never come");
    Config::Reset();
}

PIM_TEST(g_suite,
         Switching,
         "the channel that a search sees counts, also if no frame follows on it")
{
    // The mirror switches for the whole first frame of two, and the search has looked at that one.
    Foresight street;
    street.name = "run.csv";
    street.arm = "optimized";
    Config::SetDefault("ns3::PimMirror::SwitchingDelay", TimeValue(MicroSeconds(1500)));
    Config::SetDefault("ns3::PimController::TuningInterval", TimeValue(MilliSeconds(2)));
    PIM_EXPECT_ERROR(street.Run(MilliSeconds(200)), "would take about");
    Config::Reset();
}

PIM_TEST(g_suite, LongText, "a CSV is refused by its bytes")
{
    // A line has 55 to 70 bytes, so 2^30 of them hold 155 to 198 channels of 98,816 gains.
    Foresight street;
    street.name = "run.csv";
    if (std::filesystem::space(std::filesystem::temp_directory_path()).available > 3e9)
    {
        PIM_EXPECT_ERROR(street.Run(MilliSeconds(150)), BEGAN);
        PIM_EXPECT_ERROR(street.Run(MilliSeconds(200)), "a CSV holds at most 1.1 GB");
    }
}

PIM_TEST(g_suite, AgainstProbe, "each time has the hops that a probe sees, and no file shows early")
{
    const PimTestFolder folder;
    PimHelper pim;
    pim.SetControllerAttribute("MirrorMode", StringValue("Random"));
    const Ptr<NetDevice> baseStation = InstallStreet(pim, 6, 10);
    const auto cell = DynamicCast<PimNetDevice>(baseStation)->GetMac()->GetCell();
    pim.EnableExport(folder.GetPath("run.mat"), baseStation);
    const PimChannelProbe probe(pim.GetChannel(),
                                cell->baseStation,
                                cell->users,
                                cell->frequenciesHz);
    const NodeContainer mirror(cell->mirrors[0]->GetObject<Node>());
    const Address user = cell->users.Get(0)->GetDevice(0)->GetAddress();
    std::vector<std::vector<PimHops>> seen;
    for (int ms = 0; ms < 5; ++ms)
    {
        Simulator::Schedule(MilliSeconds(ms),
                            [&] { baseStation->Send(Create<Packet>(100), user, 0x0800); });
        Simulator::Schedule(MicroSeconds(1000 * ms + 500),
                            [&] { seen.push_back(probe.GetProblem(mirror, 1, 1).subbands); });
    }
    Simulator::Stop(MicroSeconds(4900));
    Simulator::Run();
    NS_TEST_EXPECT_MSG_EQ(folder.CountFiles(), 0, "an interrupt would leave these behind");
    Simulator::Destroy();

    const pim::ChannelSet read = pim::ReadChannels(folder.GetPath("run.mat"));
    NS_TEST_ASSERT_MSG_EQ(read.drops.size(), 5, "channels");
    for (size_t ms = 0; ms < 5; ++ms)
    {
        PIM_EXPECT_NEAR(read.timesS[ms], ms / 1e3, 1e-12, "time");
        for (size_t subband = 0; subband < 4; ++subband)
        {
            const PimHops& own = read.drops[ms][subband];
            const PimHops& right = seen[ms][subband];
            NS_TEST_EXPECT_MSG_EQ((own.h1 == right.h1 && own.h2 == right.h2 && own.hd == right.hd),
                                  true,
                                  ms << " ms, subband " << subband);
        }
    }
}

PIM_TEST(g_suite,
         PastTheLimit,
         "a script's export that outgrows a file warns, and ends only itself")
{
    // 1,024 channels of 4,096 subbands are the most that open.
    const PimTestFolder folder;
    PimHelper pim;
    pim.SetLinkModel("ns3::PimIidLinkModel",
                     "DirectPath",
                     BooleanValue(true),
                     "CoherenceTime",
                     TimeValue(MilliSeconds(1)));
    pim.SetPhyAttribute("Subbands", UintegerValue(4096));
    pim.SetArrayAttribute("NumRows", UintegerValue(1));
    pim.SetArrayAttribute("NumColumns", UintegerValue(1));
    const NetDeviceContainer devices = pim.Install(CreateObject<Node>(), NodeContainer(1));
    const std::string path = folder.Write("run.mat", "old");
    pim.EnableExport(path, devices.Get(0));
    // Frames with so many subbands are slow, so only the export hears of them.
    const auto& parts = DynamicCast<PimNetDevice>(devices.Get(0))->GetController()->GetParts();
    for (int ms = 0; ms < 1030; ++ms)
    {
        Simulator::Schedule(MilliSeconds(ms), [&] { parts.channelUseCallbacks.front()(); });
    }
    const pim::CapturedWarnings warnings;
    Simulator::Run();
    PIM_EXPECT_NEAR(Simulator::Now().GetSeconds(), 1.029, 1e-9, "the run went on");
    for (const char* text : {"is lost if the run goes past about 1.024 s", "is given up"})
    {
        NS_TEST_EXPECT_MSG_EQ(warnings.Has(text), true, text);
    }
    PIM_EXPECT_ERROR(Simulator::Destroy(), "at 1.024 s it became too large to open again");
    NS_TEST_EXPECT_MSG_EQ(ReadWholeFile(path), "old", "the old file");
    NS_TEST_EXPECT_MSG_EQ(folder.CountFiles(), 1, "files");
}

PIM_TEST(g_suite, FailedRun, "a run that fails does not replace the old export with half of one")
{
    const IgnoredLeaks leaks;
    const PimTestFolder folder;
    const std::string path = folder.Write("run.csv", "old");
    PimComparison comparison;
    comparison.duration = MilliSeconds(10);
    const auto build = [&](const PimDrop& drop) {
        PimHelper pim;
        pim.EnableExport(
            path,
            pim.Install(CreateObject<Node>(), NodeContainer(1), NodeContainer(1)).Get(0));
        Simulator::Schedule(MilliSeconds(5),
                            [index = drop.index] { throw PimError("drop ", index); });
    };
    PIM_EXPECT_ERROR(comparison.RunArm("random", build), "drop 0");
    NS_TEST_EXPECT_MSG_EQ(ReadWholeFile(path), "old", "the old file");
    NS_TEST_EXPECT_MSG_EQ(folder.CountFiles(), 1, "files");
}

PIM_TEST(g_suite, ReleasedBytes, "channels are written with the bytes of the first release")
{
    const PimTestFolder folder;
    const pim::ChannelSet channels = pim::ReadChannels(RELEASED + ".csv");
    for (const auto& [extension, end] : {std::pair{".csv", "pimEnd"}, {".mat", "timesS"}})
    {
        const std::string path = folder.GetPath("a") + extension;
        pim::WriteChannels(path, channels);
        const std::string released = ReadWholeFile(RELEASED + extension);
        const size_t size = released.find(end);
        NS_TEST_EXPECT_MSG_EQ((ReadWholeFile(path).substr(0, size) == released.substr(0, size)),
                              true,
                              extension);
    }
}

#ifdef PIM_HAVE_HDF5

PIM_TEST(g_suite, Version73, "the format of a large .mat holds MATLAB's axes")
{
    const PimTestFolder folder;
    const std::string path = folder.GetPath("a.mat");
    pim::Array hd{{2, 3, 500}, {}, true, true};
    for (int i = 0; i < 3000; ++i)
    {
        hd.values.emplace_back(i, -0.5 * i);
    }
    pim::SpooledArrays arrays = pim::SpoolArrays(path, {{"Hd", hd}, {"snrDb", {{}, {7.0}, false}}});
    pim::WriteMat73(path, arrays);
    NS_TEST_EXPECT_MSG_EQ(ReadWholeFile(path).substr(0, 10), "MATLAB 7.3", "header");
    NS_TEST_EXPECT_MSG_EQ(folder.CountFiles(), 1, "files");
    const pim::ChannelSet read = pim::ReadChannels(path);
    NS_TEST_ASSERT_MSG_EQ(read.drops.size(), 500, "drops");
    NS_TEST_EXPECT_MSG_EQ(read.drops[499][0].hd(0, 2),
                          std::complex(2998.0, -1499.0),
                          "Hd(1,3,500)");
    NS_TEST_EXPECT_MSG_EQ(read.snrDb.value_or(0), 7, "snrDb");
}

#endif

} // namespace

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-test-folder.h"
#include "pim-test-tools.h"

#include "ns3/pim-array-file.h"
#include "ns3/pim-array-writer.h"
#include "ns3/pim-channel-file.h"

#include <cstring>

using namespace ns3;
using namespace ns3::pim;

namespace
{

PimTestSuite g_suite("pim-channel-file");

const std::string DATA = NS_TEST_SOURCEDIR "/data/";

const std::vector<std::string> EXTENSIONS{
    ".csv",
#ifdef PIM_HAVE_ZIP
    ".npz",
#endif
    ".mat",
};

/** @return channels in which each gain tells where it belongs: hop, drop, subband, row, column */
ChannelSet
MakeChannels(size_t drops, size_t subbands, size_t k = 2, size_t m = 3, size_t n = 4)
{
    ChannelSet set;
    set.drops.assign(drops, std::vector(subbands, PimHops{{n, m}, {k, n}, {k, m}}));
    for (size_t i = 0; i < drops * subbands; ++i)
    {
        auto& [h1, h2, hd] = set.drops[i / subbands][i % subbands];
        double hop = 0;
        for (PimMatrix* matrix : {&h1, &h2, &hd})
        {
            ++hop;
            for (size_t row = 0; row < matrix->GetRows(); ++row)
            {
                for (size_t column = 0; column < matrix->GetColumns(); ++column)
                {
                    const size_t drop = i / subbands;
                    (*matrix)(row, column) = {100 * hop + 10 * drop + i % subbands,
                                              (10.0 * row + column + 1) / 3};
                }
            }
        }
    }
    return set;
}

/** @return what test/data/channels-v1.* hold */
ChannelSet
MakeFullChannels()
{
    ChannelSet set = MakeChannels(3, 2);
    set.timesS = {0, 0.1, 0.25};
    set.mirrorElements = {1, 3};
    set.snrDb = -7.5;
    return set;
}

/** Compares bits, so that -0 is not 0. */
bool
AreSame(const PimMatrix& a, const PimMatrix& b)
{
    return a == b &&
           (a.IsEmpty() ||
            std::memcmp(a.GetData(), b.GetData(), 16 * a.GetRows() * a.GetColumns()) == 0);
}

bool
AreSame(const ChannelSet& a, const ChannelSet& b)
{
    const auto sameHops = [](const PimHops& x, const PimHops& y) {
        return AreSame(x.h1, y.h1) && AreSame(x.h2, y.h2) && AreSame(x.hd, y.hd);
    };
    const auto sameDrops = [&sameHops](const auto& x, const auto& y) {
        return std::equal(x.begin(), x.end(), y.begin(), y.end(), sameHops);
    };
    return std::equal(a.drops.begin(), a.drops.end(), b.drops.begin(), b.drops.end(), sameDrops) &&
           a.timesS == b.timesS && a.mirrorElements == b.mirrorElements && a.snrDb == b.snrDb;
}

PIM_TEST(g_suite, RoundTrip, "an export comes back bit for bit, whichever axes have length one")
{
    std::vector<ChannelSet> sets(4, MakeFullChannels());
    sets[1].drops[0][0].h1(0, 0) = {-0.0, 5e-324};
    sets[1].drops[0][0].h1(0, 1) = {1.7976931348623157e308, 0.1 + 0.2};
    sets[2] = MakeChannels(1, 1);
    sets[2].drops[0][0].hd = {};
    sets[3] = MakeChannels(1, 1);
    sets[3].drops[0][0].h1 = sets[3].drops[0][0].h2 = {};
    for (size_t ones = 0; ones < 32; ++ones)
    {
        const auto length = [ones](int axis) { return ones >> axis & 1 ? 1 : 2; };
        sets.push_back(MakeChannels(length(0), length(1), length(2), length(3), length(4)));
    }
    const PimTestFolder folder;
    for (const auto& extension : EXTENSIONS)
    {
        for (size_t i = 0; i < sets.size(); ++i)
        {
            const auto path = folder.GetPath(std::to_string(i) + extension);
            WriteChannels(path, sets[i]);
            NS_TEST_EXPECT_MSG_EQ(AreSame(ReadChannels(path), sets[i]), true, path);
        }
    }
}

PIM_TEST(g_suite, OldFiles, "files of format version 1 stay readable")
{
    for (const auto& extension : EXTENSIONS)
    {
        NS_TEST_EXPECT_MSG_EQ(
            AreSame(ReadChannels(DATA + "channels-v1" + extension), MakeFullChannels()),
            true,
            extension);
    }
}

PIM_TEST(g_suite, CutFiles, "an export that is cut anywhere is refused or complete")
{
    const PimTestFolder folder;
    const ChannelSet set = MakeChannels(2, 1, 1, 1, 1);
    for (const auto& extension : EXTENSIONS)
    {
        WriteChannels(folder.GetPath("whole" + extension), set);
        const std::string bytes = ReadWholeFile(folder.GetPath("whole" + extension));
        for (size_t size = 0; size < bytes.size(); ++size)
        {
            try
            {
                const auto read =
                    ReadChannels(folder.Write("cut" + extension, bytes.substr(0, size)));
                NS_TEST_EXPECT_MSG_EQ(AreSame(read, set), true, extension << " cut to " << size);
            }
            catch (const PimError& error)
            {
                NS_TEST_EXPECT_MSG_EQ(std::string(error.what()).find(folder.GetPath("cut")),
                                      0,
                                      error.what());
            }
        }
    }
}

PIM_TEST(g_suite, PlansInCsv, "the plans of a CSV export go to a file beside it")
{
    const PimTestFolder folder;
    PlanRecord plan{0.5, {1.5}, {PimMatrix(2, 1)}, {{8}}};
    plan.precoders[0](1, 0) = {3, -4};
    WriteChannels(folder.GetPath("run.csv"), MakeChannels(1, 1, 1, 2, 1), {plan});
    NS_TEST_EXPECT_MSG_EQ(ReadWholeFile(folder.GetPath("run.plans.csv")),
                          "plan,timeS,subband,quantity,row,col,re,im\n"
                          "0,0.5,0,phaseRad,0,0,1.5,0\n"
                          "0,0.5,0,precoder,0,0,0,0\n"
                          "0,0.5,0,precoder,1,0,3,-4\n"
                          "0,0.5,0,sinr,0,0,8,0\n",
                          "plans");
}

PIM_TEST(g_suite, BadExports, "a refused export leaves the old file and nothing else")
{
    for (const auto& extension : EXTENSIONS)
    {
        const PimTestFolder folder;
        const auto path = folder.Write("old" + extension, "old");
        std::vector<ChannelSet> sets(4, MakeFullChannels());
        sets[0].drops[2][1].hd(1, 1) = NAN;
        sets[1].drops[1][0].h2 = {2, 5};
        sets[2].timesS[2] = 0.1;
        sets[3].mirrorElements = {2, 3};
        PIM_EXPECT_ERROR(WriteChannels(path, sets[0]), "not finite");
        PIM_EXPECT_ERROR(WriteChannels(path, sets[1]), "shapes");
        PIM_EXPECT_ERROR(WriteChannels(path, sets[2]), "rising");
        PIM_EXPECT_ERROR(WriteChannels(path, sets[3]), "add up");
        PIM_EXPECT_ERROR(WriteChannels(path, {}), "no channels");
        PIM_EXPECT_ERROR(WriteChannels(path, MakeFullChannels(), {{0, {1.0}, {}, {}}}),
                         "one phase for each");
        PIM_EXPECT_ERROR(CheckExportPath(folder.GetPath("a.txt")), ".csv, .npz or .mat");
        NS_TEST_EXPECT_MSG_EQ(ReadWholeFile(path), "old", extension);
        NS_TEST_EXPECT_MSG_EQ(folder.CountFiles(), 1, extension);
    }
}

PIM_TEST(g_suite, BadRequests, "a missing file and a bad layout are named")
{
    PIM_EXPECT_ERROR(ReadChannels("no such file.mat"), "no such file.mat: cannot open it");
    PIM_EXPECT_ERROR(ReadChannels(DATA), "it is a folder");
    const std::string path = DATA + "channels-v1.csv";
    PIM_EXPECT_ERROR(ReadChannels(path, "G=H1"), "NAME is one of H1, H2, Hd");
    PIM_EXPECT_ERROR(ReadChannels(path, "H1=a,H1=b"), "gives H1 twice");
    PIM_EXPECT_ERROR(ReadChannels(path, "H1='"), "name a variable");
    PIM_EXPECT_ERROR(ReadChannels(path, "drops=middle"), "drops=first or drops=last");
    PIM_EXPECT_ERROR(ReadChannels(path, "Hd=D"), "it has no \"D\"");
    PIM_EXPECT_ERROR(ReadChannels(path, "timesS=t"), "it has no \"t\"");
    PIM_EXPECT_ERROR(ReadChannels(path, "H1=H1.static"), "not static");
#ifndef PIM_HAVE_ZIP
    PIM_EXPECT_ERROR(ReadChannels(DATA + "channels-v1.npz"), "libzip-dev");
#endif
}

#ifdef PIM_HAVE_ZIP

/** Reads a .npz with these shapes, in which every value is 1. */
ChannelSet
ReadShapes(const std::map<std::string, Shape>& shapes, const std::string& layout = "")
{
    NamedArrays arrays;
    for (const auto& [name, shape] : shapes)
    {
        const uint64_t entries = CountEntries(shape);
        arrays.push_back(
            {name, {shape, std::vector<std::complex<double>>(entries < 1000 ? entries : 1, 1)}});
    }
    const PimTestFolder folder;
    WriteNpz(folder.GetPath("a.npz"), arrays);
    return ReadChannels(folder.GetPath("a.npz"), layout);
}

PIM_TEST(g_suite, ShapesGetAdvice, "another shape or name gets the layout to use, never a guess")
{
    PIM_EXPECT_ERROR(ReadShapes({{"G", {4, 3}}, {"Hr", {2, 4}}}), "fit --layout=H1=G,H2=Hr (");
    PIM_EXPECT_ERROR(ReadShapes({{"G", {4, 3}}, {"Hr", {4, 2}}, {"Hd", {2, 3}}}),
                     "fit --layout=H1=G,H2=Hr.T (");
    PIM_EXPECT_ERROR(ReadShapes({{"A", {4, 3}}, {"B", {2, 4}}, {"Hd", {2, 3}}}),
                     "\"A\" may be meant");
    PIM_EXPECT_ERROR(ReadShapes({{"H1", {4, 3}}, {"H2", {2, 4}}, {"h_d", {2, 3}}}),
                     "fit --layout=Hd=h_d (");
    PIM_EXPECT_ERROR(ReadShapes({{"H1", {4, 3, 5}}, {"H2", {2, 4, 5}}}),
                     "fit --layout=drops=last (");
    PIM_EXPECT_ERROR(ReadShapes({{"H1", {4, 3}}, {"H2", {5, 2, 4}}}),
                     "fit --layout=H1=H1.static (");
    PIM_EXPECT_ERROR(ReadShapes({{"H1", {4, 3}}, {"H2", {2, 4}}, {"Hd", {2, 5}}}),
                     "H1 and H2 need 2x3");
    PIM_EXPECT_ERROR(ReadShapes({{"H1", {4}}, {"H2", {4}}}), "needs rows and columns");
    PIM_EXPECT_ERROR(ReadShapes({{"H1", {4, 3}}}), "it has no H2");
    PIM_EXPECT_ERROR(ReadShapes({{"Hd", {4, 3}}, {"snrDb", {7}}}), "--layout=snrDb=none");
    PIM_EXPECT_ERROR(ReadShapes({{"Hd", {2, 4, 3}}, {"timesS", {2}}}), "must rise");
    PIM_EXPECT_ERROR(ReadShapes({{"Hd", {2, 4, 3}}, {"timesS", {1}}}), "1 entries for 2 drop");
    PIM_EXPECT_ERROR(ReadShapes({{"H1", {4, 3}}, {"H2", {2, 4}}, {"mirrorElements", {2}}}),
                     "adds up to 2");

    const auto set = ReadShapes({{"G", {4, 3}}, {"Hr", {5, 4, 2}}, {"hd", {2, 3}}},
                                "H1=G.static,H2=Hr.T,Hd=none");
    NS_TEST_ASSERT_MSG_EQ(set.drops.size(), 5, "drops");
    NS_TEST_EXPECT_MSG_EQ(set.drops[4][0].h1(3, 2), 1.0, "the static hop is in every drop");
    NS_TEST_EXPECT_MSG_EQ(set.drops[4][0].h2.GetRows(), 2, "users");
    NS_TEST_EXPECT_MSG_EQ(set.drops[4][0].hd.IsEmpty(), true, "no direct path");
}

PIM_TEST(g_suite, Limits, "a header that claims too much is refused before the values are read")
{
    PIM_EXPECT_ERROR(ReadShapes({{"H1", {1000000000, 1}}, {"H2", {1, 1000000000}}}),
                     "too many mirror elements");
    PIM_EXPECT_ERROR(ReadShapes({{"Hd", {5000, 1}}}), "too many users");
    PIM_EXPECT_ERROR(ReadShapes({{"Hd", {1, 5000}}}), "too many antennas");
    PIM_EXPECT_ERROR(ReadShapes({{"Hd", {1, 5000, 1, 1}}}), "too many subbands");
    PIM_EXPECT_ERROR(ReadShapes({{"Hd", {1ULL << 62, 4, 1, 1}}}), "too many drops");
    PIM_EXPECT_ERROR(ReadShapes({{"Hd", {1000, 1000, 1000}}}), "too many channel gains");
    PIM_EXPECT_ERROR(ReadShapes({{"Hd", {200, 1000, 1000}}}), "cut short or damaged");
    PIM_EXPECT_ERROR(ReadShapes({{"Hd", {100, 100}}}), "claims 100x100 entries, but it holds 1");
}

#endif

#ifdef PIM_HAVE_ZLIB

PIM_TEST(g_suite, OctaveFile, "a file from Octave with other names, transposed and conjugated")
{
    // It holds G = H1, Hr = H2', Ht = H2.' and D = conj(Hd), among variables of other classes.
    const std::string path = DATA + "octave-v7.mat";
    for (const char* layout :
         {"H1=G,H2=Hr',Hd=conj(D)", "H1=G, H2=Hr.H, Hd=D.conj", "H1=G,H2=Ht.',Hd=D.H.T"})
    {
        NS_TEST_EXPECT_MSG_EQ(AreSame(ReadChannels(path, layout), MakeChannels(2, 1)),
                              true,
                              layout);
    }
    PIM_EXPECT_ERROR(ReadChannels(path), "it has no H1 and H2");
    PIM_EXPECT_ERROR(ReadChannels(path, "H1=G,H2=c"), "c is a cell array");
    PIM_EXPECT_ERROR(ReadChannels(path, "H1=s"), "s is a struct");
    PIM_EXPECT_ERROR(ReadChannels(PimTestFolder().Write("a.mat", "# Created by Octave\n")),
                     "save -v7");
}

PIM_TEST(g_suite,
         WrongLengths,
         "a MATLAB header that claims more than its variable holds is refused")
{
    const PimTestFolder folder;
    WriteMat(folder.GetPath("a.mat"),
             {{"Hd", {{2, 1}, {1, 2}, false, true}}, {"x", {{1, 1}, {3}}}});
    std::string bytes = ReadWholeFile(folder.GetPath("a.mat"));
    const uint32_t rows = 3;
    std::memcpy(&bytes[160], &rows, sizeof(rows)); // After the header, three tags and the flags.
    PIM_EXPECT_ERROR(ReadChannels(folder.Write("b.mat", bytes)), "claims 3 entries");
}

PIM_TEST(g_suite,
         DamagedBits,
         "a wrong bit in a compressed variable is never read as another number")
{
    const PimTestFolder folder;
    const std::string bytes = ReadWholeFile(DATA + "octave-v7.mat");
    const auto whole = ReadChannels(DATA + "octave-v7.mat", "H1=none,H2=none,Hd=D");
    for (size_t i = bytes.size() - 100; i < bytes.size(); ++i) // Within D, which is last.
    {
        std::string damaged = bytes;
        damaged[i] ^= 1;
        try
        {
            const auto read = ReadChannels(folder.Write("a.mat", damaged), "H1=none,H2=none,Hd=D");
            NS_TEST_EXPECT_MSG_EQ(AreSame(read, whole), true, "byte " << i);
        }
        catch (const PimError& error)
        {
            NS_TEST_EXPECT_MSG_NE(std::string(error.what()).find("a.mat: "),
                                  std::string::npos,
                                  error.what());
        }
    }
}

#endif

} // namespace

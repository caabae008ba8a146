// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-test-folder.h"
#include "pim-test-tools.h"

#include "ns3/pim-element-file.h"
#include "ns3/pim-mirror.h"
#include "ns3/pim-touchstone.h"
#include "ns3/string.h"

using namespace ns3;
using namespace ns3::pim;

namespace
{

PimTestSuite g_suite("pim-element-file");

const std::string VERSION_2 = "! a comment\n[Version] 2.0\n# MHz S RI R 50\n[Number of Ports] 1\n"
                              "[Number of Frequencies] 2\n[Network Data]\n3000 0 0.5\n"
                              "4000 -0.6 0\n[End]\n";

std::string
Change(std::string text, const std::string& from, const std::string& to)
{
    return text.replace(text.find(from), from.size(), to);
}

PIM_TEST(g_suite, TouchstoneForms, "each form of the specification gives the same reflections")
{
    // S11 is j/2 at 3 GHz and -0.6 at 4 GHz. So Z/R = (1 + S)/(1 - S) is 0.6 + 0.8j, and 0.25.
    const std::string head = "[Version] 2.1\n";
    const std::string counts = "[Number of Ports] 1\n[Number of Frequencies] 2\n";
    for (const std::string& text : std::vector<std::string>{
             "#\n3 0.5 90\n4 0.6 180\n",
             "!# Hz\r\n\r\n#khz ri\r\n3e6\t0 +.5 ! 1 2 3\r\n 4E6 -0.6 0!\r\n",
             "# R 75 dB Hz s\n3e9 -6.020599913 -270\n# GHz RI\n4e9 -4.436974992 180 ",
             "# GHZ Z RI R 377\n3 0.6 0.8\n4 0.25 0\n",
             "# Y MA R 75\n3 1 -53.13010235\n4 4 0\n",
             VERSION_2,
             head + "# Z RI\n" + counts + "[Network Data]\n3 30 40\n4\n12.5\n0\n[End]",
             head + "# Y RI R 50\n" + counts +
                 "[reference]\n100\n[Matrix Format] Upper\n[Begin Information]\n[Any] 7\n"
                 "[End Information]\n[NETWORK DATA]\n3 0.006 -0.008\n4 0.04 0\n[End]\n! over\n"})
    {
        const PimMeasuredState state = ReadStates(PimTestFolder().Write("a,b.S1P", text)).at(0);
        NS_TEST_ASSERT_MSG_EQ((state.frequenciesHz == std::vector{3e9, 4e9}), true, text);
        PIM_EXPECT_NEAR(std::abs(state.coefficients[0] - std::complex(0.0, 0.5)), 0, 1e-9, text);
        PIM_EXPECT_NEAR(std::abs(state.coefficients[1] + 0.6), 0, 1e-9, text);
    }
    PIM_EXPECT_NEAR(std::abs(ParseTouchstone("# RI\n1 0.7072 0.7071\n").reflections[0]),
                    1,
                    1e-15,
                    "rounding gives no gain");
}

PIM_TEST(g_suite, TouchstoneFaults, "a fault in a Touchstone file is named with its line")
{
    const std::vector<std::pair<std::string, std::string>> cases{
        {"", "no data"},
        {"3 0.5 90\n", "line 1: \"3 0.5 90\" precedes the option line"},
        {"#\n3 0.5 90\n4 0.5\n", "line 3: expected a frequency and one pair"},
        {"#\n3 0.5 90\n4 0.5 1", "line 3: the last number has no line end"},
        {"#\n3 0.5 90 0 0 0 0 0.5 90\n", "at one port"},
        {"#\n3 0.5 90\n3 0.5 90\n", "line 3: the frequency is 3"},
        {"#\n3 1.01 90\n", "line 2: the amplitude of the reflection is 1.01"},
        {"# DB\n3 0.5 90\n", "a passive element has at most 1"},
        {"# Z RI\n3 -1 0\n", "a passive element has at most 1"},
        {"#\n3 -2 90\n", "put DB on the option line"},
        {"#\n3 0,5 90\n", "\"0,5\" is no finite number"},
        {"# THz\n", "the option \"thz\""},
        {"# H\n", "the option \"h\""},
        {"# MA RI\n", "the format twice"},
        {"# R\n", "one positive number of ohms"},
        {"# R 0\n", "one positive number of ohms"},
        {"#\n[Number of Ports] 1\n", "needs [Version] 2.0"},
        {Change(VERSION_2, "2.0", "3.0"), "expected 2.0 or 2.1"},
        {Change(VERSION_2, "Ports] 1", "Ports] 2"), "line 4: the [Number of Ports]"},
        {Change(VERSION_2, "cies] 2", "cies] 3"), "is 3, but it has 2"},
        {Change(VERSION_2, "[Number of Frequencies] 2", ""), "must precede [Network Data]"},
        {Change(VERSION_2, "[End]", "[Noise Data]"), "expected [End]"},
        {VERSION_2 + VERSION_2, "line 11: text follows [End]"}};
    for (const auto& [text, message] : cases)
    {
        PIM_EXPECT_ERROR(ParseTouchstone(text), message);
    }
    for (size_t length = 0; length + 1 < VERSION_2.size(); ++length)
    {
        std::string message;
        try
        {
            ParseTouchstone(VERSION_2.substr(0, length));
        }
        catch (const PimError& error)
        {
            message = error.what();
        }
        NS_TEST_EXPECT_MSG_NE(message, "", "cut after " << length << " bytes");
    }
}

PIM_TEST(g_suite, StateFiles, "states come from a table, a list or a folder, in their order")
{
    const PimTestFolder folder;
    const std::string ten = folder.Write("bias10.s1p", "#\n3 0.1 0\n4 0.1 0\n");
    const std::string two = folder.Write("bias2.s1p", "#\n3.5 0.2 0\n5 0.2 0\n");
    const std::string table = folder.Write("table.csv", "phaseDeg,amplitude\n180,0.7\n90,0.9\n");
    PIM_EXPECT_NEAR(ReadStates(folder.GetPath("")).at(1).coefficients[0].real(), 0.1, 0, "folder");
    PIM_EXPECT_NEAR(ReadStates(ten + ", " + two).at(1).coefficients[0].real(), 0.2, 0, "list");
    PIM_EXPECT_NEAR(ReadStates(table).at(1).coefficients.at(0).imag(), 0.9, 1e-15, "table");

    const auto readWith = [&](const std::string& text) {
        return ReadStates(ten + "," + folder.Write("other.s1p", text));
    };
    PIM_EXPECT_ERROR(ReadStates(ten + "," + ten), "the state repeats that of");
    PIM_EXPECT_ERROR(ReadStates(ten + "," + table), "Give one table, or only Touchstone");
    PIM_EXPECT_ERROR(ReadStates(PimTestFolder().GetPath("")), "it has 0 Touchstone files");
    PIM_EXPECT_ERROR(ReadStates("none.s1p"), "none.s1p: cannot open");
    PIM_EXPECT_ERROR(readWith("# MHz\n3 0.3 0\n4 0.3 0\n"), "shares no frequency");
    PIM_EXPECT_ERROR(readWith("# R 377\n3 0.3 0\n"), "its reference is 377");
    PIM_EXPECT_ERROR(readWith("#\n3 0.3\n"), "other.s1p: line 2");
    PIM_EXPECT_ERROR(ReadStates(folder.Write("t.csv", "phaseDeg,amplitude\n0,1\n90,1\n360,1\n")),
                     "line 4: the state's phase repeats that of line 2");
    PIM_EXPECT_ERROR(ReadStates(folder.Write("t.csv", "phaseDeg,amplitude\n0,1\n90,1.2\n")),
                     "line 3: the amplitude is 1.2");
}

PIM_TEST(g_suite, Gaps, "only a gap of more than twice every other step is out of reach")
{
    const auto read = [](const std::vector<int>& degrees) {
        std::string text = "phaseDeg,amplitude\n";
        for (const int each : degrees)
        {
            text += std::to_string(each) + ",0.5\n";
        }
        return ReadElementTable(PimTestFolder().Write("table.csv", text));
    };
    const auto reaches = [&](const std::vector<int>& degrees, const std::string& range) {
        const auto response = read(degrees).response;
        return response && DescribeLimitedTable("", *response).find(range) != std::string::npos;
    };
    NS_TEST_EXPECT_MSG_EQ(reaches({0, 20, 40, 60, 80, 100}, "from 0 to 100 "), true, "a range");
    NS_TEST_EXPECT_MSG_EQ(reaches({40, 320, 0}, "from -40 to 40 "), true, "across 0");
    NS_TEST_EXPECT_MSG_EQ(reaches({170, -170}, "from 170 to 190 "), true, "across 180");
    NS_TEST_EXPECT_MSG_EQ(reaches({0, 89, 178}, "from 0 to 178 "), true, "just over twice");
    NS_TEST_EXPECT_MSG_EQ(read({0, 90, 180}).GetReach().IsFull(), true, "exactly twice");
    NS_TEST_EXPECT_MSG_EQ(read({0, 10, 180, 190}).GetReach().IsFull(), true, "two gaps");
    NS_TEST_EXPECT_MSG_EQ(read({30}).GetReach().IsFull(), true, "one point");
}

PIM_TEST(g_suite,
         IdleColumns,
         "a setting's column that the mirror's kind has no use for is refused")
{
    const auto read = [](const char* kind, const std::string& column) {
        const auto mirror = CreateObject<PimMirror>();
        mirror->SetAttribute("Rows", StringValue("1"));
        mirror->SetAttribute("Columns", StringValue("1"));
        mirror->SetAttribute("Kind", StringValue(kind));
        return mirror->ReadSetting(
            PimTestFolder().Write("setting.csv", "phaseDeg," + column + "\n0,1\n"));
    };
    PIM_EXPECT_ERROR(read("Passive", "transmittedShare"), "only a STAR mirror");
    PIM_EXPECT_ERROR(read("Active", "transmittedPhaseDeg"), "only a STAR mirror");
    PIM_EXPECT_ERROR(read("StarCoupled", "gainDb"), "only an active mirror");
    NS_TEST_EXPECT_MSG_EQ(read("StarSwitched", "transmittedShare").transmittedShares.at(0), 1, "");
    PIM_EXPECT_NEAR(read("ActiveCommon", "gainDb").gains.at(0), 1.122, 1e-3, "1 dB");
}

PIM_TEST(g_suite, Settings, "a setting is read in order or by place, as phases or as states")
{
    const auto read = [](const std::string& text) {
        return ReadSetting(PimTestFolder().Write("setting.csv", text), 1, 2, {0.5, 2});
    };
    NS_TEST_EXPECT_MSG_EQ((read("phaseDeg\n180\n-90\n") == PimSetting{{M_PI, -M_PI_2}}),
                          true,
                          "order");
    NS_TEST_EXPECT_MSG_EQ((read("col,row,state\n1,0,0\n0,0,1\n") == PimSetting{{2, 0.5}}),
                          true,
                          "place");
    NS_TEST_EXPECT_MSG_EQ(
        (read("phaseRad,transmittedShare,transmittedPhaseDeg,gainDb\n1,0,90,0\n2,1,0,20\n") ==
         PimSetting{{1, 2}, {0, 1}, {M_PI_2, 0}, {1, 10}}),
        true,
        "all lists");
    PIM_EXPECT_ERROR(read("state\n0\n2\n"), "setting.csv: line 3: there is no state 2");
    PIM_EXPECT_ERROR(read("state\n0\n"), "it sets 1 elements");
    PIM_EXPECT_ERROR(read("state\n0\n0\n0\n"), "line 4: more lines");
    PIM_EXPECT_ERROR(read("row,col,state\n0,1,0\n0,1,0\n"), "repeats that of line 2");
    PIM_EXPECT_ERROR(read("row,col,state\n1,1,0\n"), "count both from 0");
    PIM_EXPECT_ERROR(read("state,transmittedShare\n0,0\n0,2\n"), "transmitted share");
}

} // namespace

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Containers, written byte by byte. test_array_files.py has those that NumPy, SciPy and h5py write.

#include "pim-test-folder.h"
#include "pim-test-mat-bytes.h"
#include "pim-test-tools.h"

#include "ns3/pim-array-file.h"
#include "ns3/pim-rehearsal.h"

#include <csignal>

using namespace ns3;
using namespace ns3::pim;

namespace
{

PimTestSuite g_suite("pim-array-file");

const MatBytes MAT;

std::unique_ptr<ArrayFile>
Open(const std::string& bytes, const std::string& name = "a.mat")
{
    return OpenArrays(PimTestFolder().Write(name, bytes));
}

/** @return the shape and the values in the stored order, as "1x2: 3 4+5i", or why there are none */
std::string
Show(ArrayFile& file, const std::string& name)
{
    const ArrayFile::Variable* variable = file.Find(name);
    if (!variable || !variable->unusable.empty())
    {
        return variable ? variable->unusable : "absent";
    }
    std::ostringstream text;
    text << FormatShape(variable->shape) << ':';
    for (const auto& value : file.Read(name).values)
    {
        text << ' ' << value.real();
        if (value.imag() != 0)
        {
            text << '+' << value.imag() << 'i';
        }
    }
    return text.str();
}

#define EXPECT_SHOWN(name, text) NS_TEST_EXPECT_MSG_EQ(Show(*file, name), text, name)

#define EXPECT_UNUSABLE(name, text) PIM_EXPECT_ERROR(file->Read(name), text)

std::string
Row(double first, double second)
{
    return MAT.Numbers("", {1, 2}, {first, second});
}

PIM_TEST(g_suite, Version4, "MAT version 4 is read in either byte order")
{
    for (const MatBytes mat : {MatBytes{false}, MatBytes{true}})
    {
        // A sparse matrix is a table of rows, columns and values, which ends with the shape.
        const auto file =
            Open(mat.Version4("note", 1, 1, 1, {65}) + mat.Version4("H", 0, 1, 1, {9}) +
                 mat.Version4("S", 2, 3, 3, {2, 1, 2, 1, 3, 3, 7, 8, 0}) +
                 mat.Version4("H", 0, 2, 1, {1, 2, 3, 4}));
        NS_TEST_EXPECT_MSG_EQ(file->hasMatlabAxes, true, "axes");
        EXPECT_SHOWN("H", "2x1: 1+3i 2+4i");
        EXPECT_SHOWN("S", "2x3: 0 7 0 0 8 0");
        EXPECT_SHOWN("note", "is text");
    }
}

PIM_TEST(g_suite,
         Workspace,
         "numbers behind objects are found, and all else is listed with a reason")
{
    for (const MatBytes mat : {MatBytes{false}, MatBytes{true}})
    {
        const std::string shorts = mat.Element(3, mat.Pack(std::vector<int16_t>{-3, 300}));
        const auto file = Open(mat.File(
            mat.Numbers("H", {1, 1}, {9}) + mat.Object("when", "datetime") +
            mat.Matrix(16, "f", {1, 1}, mat.Struct("", {1, 1}, {}, "")) +
            mat.Struct("s",
                       {1, 1},
                       {"title", "unset", "H"},
                       mat.Object("", "string") + mat.Element(14, "") +
                           mat.Numbers("", {1, 1}, {5}, {6})) +
            mat.Matrix(0x406, "H", {2, 1}, shorts) + // A global double, stored in a smaller type.
            mat.Matrix(0x209, "mask", {1, 2}, mat.Element(2, {1, 0})) +
            mat.Numbers("none", {0, 3}, {}) +
            mat.Sparse("S", {2, 3}, {1, 0}, {0, 1, 1, 2}, {7, 8}) +
            mat.Sparse("octave", {2, 1}, {0, 1}, {0, 2}, {1, 1}, 0x209) +
            mat.Matrix(9, "", {1, 1}, mat.Element(2, "x")))); // The subsystem.
        NS_TEST_EXPECT_MSG_EQ(file->variables.size(), 11, "names");
        EXPECT_SHOWN("H", "2x1: -3 300");
        EXPECT_SHOWN("s.H", "1x1: 5+6i");
        EXPECT_SHOWN("s.unset", "0x0:");
        EXPECT_SHOWN("mask", "1x2: 1 0");
        EXPECT_SHOWN("none", "0x3:");
        EXPECT_SHOWN("S", "2x3: 0 7 0 0 8 0");
        EXPECT_SHOWN("octave", "2x1: 1 1");
        EXPECT_SHOWN("s.title", "is text");
        EXPECT_SHOWN("f", "is a function handle");
        EXPECT_UNUSABLE("when", "class \"datetime\"");
        EXPECT_UNUSABLE("s", "name a field");
    }
}

PIM_TEST(g_suite, Subscripts, "cells and struct arrays take MATLAB's subscripts")
{
    const auto file =
        Open(MAT.File(MAT.Cell("A", {2, 2}, Row(1, 2) + Row(3, 4) + Row(5, 6) + Row(7, 8)) +
                      MAT.Struct("s", {1, 2}, {"H"}, Row(1, 2) + MAT.Cell("", {1, 1}, Row(3, 4)))));
    for (const char* name : {"A{1,2}", "A{3}", "A{ 1, 2 }", "A{1,2,1}"})
    {
        EXPECT_SHOWN(name, "1x2: 5 6");
    }
    NS_TEST_EXPECT_MSG_EQ(file->Find("A{3}")->parts.at(0), "A{1,2}", "the key");
    EXPECT_SHOWN("s(1).H", "1x2: 1 2");
    EXPECT_SHOWN("s(1,2).H{1}", "1x2: 3 4");
    for (const char* name : {"A{0}",
                             "A{5}",
                             "A{3,1}",
                             "A(1)",
                             "A{1",
                             "A{}",
                             "A{1x}",
                             "s.H",
                             "s(:).H{1}",
                             "vertcat(A{1})",
                             ""})
    {
        EXPECT_SHOWN(name, "absent");
    }
    NS_TEST_EXPECT_MSG_EQ(GetStackName("s2(13).A1{1,20}"), "s2(:).A1{:,:}", "stack");
}

PIM_TEST(g_suite, Stacks, "cells are stacked as by MATLAB's cat")
{
    const std::string square = MAT.Numbers("", {2, 2}, {3, 5, 4, 6}, {1, 0, 0, 0});
    const std::string pair = MAT.Cell("", {1, 2}, Row(1, 2) + Row(3, 4));
    const auto file = Open(MAT.File(
        MAT.Cell("A", {2, 2}, Row(1, 2) + Row(3, 4) + Row(5, 6) + Row(7, 8)) +
        MAT.Cell("B", {1, 2}, Row(1, 2) + square) +
        MAT.Cell("C", {1, 2}, Row(1, 2) + MAT.Element(14, "")) +
        MAT.Cell("D", {1, 2}, Row(1, 2) + MAT.Object("", "string")) +
        MAT.Cell("E", {1, 2}, pair + MAT.Cell("", {1, 1}, Row(5, 6))) +
        MAT.Struct("s", {3, 1}, {"h"}, pair + pair + MAT.Cell("", {1, 2}, Row(5, 6) + Row(7, 8)))));
    EXPECT_SHOWN("A{:}", "1x2x4: 1 2 3 4 5 6 7 8");
    EXPECT_SHOWN("A{:,:}", "1x2x2x2: 1 2 3 4 5 6 7 8");
    EXPECT_SHOWN("A{2,:}", "1x2x2: 3 4 7 8");
    EXPECT_SHOWN("vertcat(A{:})", "4x2: 1 3 5 7 2 4 6 8");
    EXPECT_SHOWN("horzcat(A{:,2})", "1x4: 5 6 7 8");
    EXPECT_SHOWN("vertcat(A{:,:})", "2x2x2: 1 3 2 4 5 7 6 8");
    EXPECT_SHOWN("vertcat(B{:})", "3x2: 1 3+1i 5 2 4 6");
    EXPECT_SHOWN("s(:).h{:}", "1x2x2x3: 1 2 3 4 1 2 3 4 5 6 7 8");
    EXPECT_SHOWN("vertcat(s(:).h{:})", "2x2x3: 1 3 2 4 1 3 2 4 5 7 6 8");
    EXPECT_SHOWN("E{2}{:}", "1x2: 5 6");
    EXPECT_UNUSABLE("B{:}", "B{2} is 2x2, but B{1} is 1x2");
    EXPECT_UNUSABLE("horzcat(B{:})", "B{2} is 2x2");
    EXPECT_UNUSABLE("vertcat(C{:})", "C{2} is 0x0");
    EXPECT_UNUSABLE("D{:}", "D{2} is text");
    EXPECT_UNUSABLE("E{:}{:}", "E{2} holds 1 entries, but E{1} holds 2");
}

PIM_TEST(g_suite, Limits, "a variable above a limit is unusable, and the others are read")
{
    std::string deep = Row(1, 2);
    for (int level = 0; level < 200; ++level)
    {
        deep = MAT.Cell("", {1, 1}, deep);
    }
    const auto file = Open(MAT.File(
        MAT.Numbers("H", {1, 1}, {1}) + MAT.Cell("deep", {1, 1}, deep) +
        MAT.Cell("many", {1, 2}, Row(1, 2) + MAT.Cell("", {1000, 1000}, "")) +
        MAT.Sparse("sparse", {100000000, 1}, {}, {0, 0}, {}) +
        MAT.Numbers("vast", {65536, 65536}, {}) + MAT.Sparse("astray", {2, 1}, {2}, {0, 1}, {1})));
    EXPECT_SHOWN("H", "1x1: 1");
    EXPECT_SHOWN("many{1}", "absent");
    EXPECT_UNUSABLE("many", "limit of 262144 cells");
    EXPECT_UNUSABLE("deep", "nested so deeply");
    EXPECT_UNUSABLE("sparse", "limit of 16777216");
    EXPECT_UNUSABLE("vast", "limit of 268435456");
    EXPECT_UNUSABLE("astray", "damaged");
}

PIM_TEST(g_suite, Cuts, "a MATLAB file that is cut within a variable is refused")
{
    for (const std::string& bytes : {MAT.Version4("H", 0, 2, 1, {1, 2, 3, 4}),
                                     MAT.File(MAT.Cell("A", {1, 2}, Row(1, 2) + Row(3, 4)))})
    {
        for (size_t size = 20; size < bytes.size(); size += size == 127 ? 2 : 1)
        {
            PIM_EXPECT_ERROR(Open(bytes.substr(0, size)), "cut short");
        }
    }
}

PIM_TEST(g_suite, Signatures, "the first bytes count for more than the extension")
{
    const auto file = Open(MAT.File(MAT.Numbers("H", {1, 1}, {1})), "a.h5");
    EXPECT_SHOWN("H", "1x1: 1");
    PIM_EXPECT_ERROR(Open("version https://git-lfs.github.com/spec/v1\n"), "git lfs pull");
    PIM_EXPECT_ERROR(Open("\n\n<!DOCTYPE html>", "a.npz"), "web page");
    PIM_EXPECT_ERROR(Open("\x80\x04\x95", "a.pkl"), "pickle");
    PIM_EXPECT_ERROR(Open("Octave-1-L"), "save -v7");
    PIM_EXPECT_ERROR(Open("1 2 3\n4 5 6\n7 8 9\n10 11 12\n"), "not a MATLAB file");
    PIM_EXPECT_ERROR(Open("link,row", "a.h5"), "not an HDF5 file");
    PIM_EXPECT_ERROR(Open("link,row", "a.npy"), "NumPy header");
#ifdef PIM_HAVE_HDF5
    PIM_EXPECT_ERROR(Open("\x89HDF\r\n\x1A\n", "a.dat"), "cut short");
#else
    PIM_EXPECT_ERROR(Open("\x89HDF\r\n\x1A\n", "a.dat"), "libhdf5-dev");
#endif
}

PIM_TEST(g_suite, Rehearsal, "a library that dies on a file gives an error")
{
    struct Dying : ArrayFile
    {
        Array Read(const std::string&) override
        {
            std::raise(SIGKILL);
            return {};
        }
    };

    const auto file = OpenRehearsed([] { return std::make_unique<Dying>(); }, 60);
    PIM_EXPECT_ERROR(file->Read("H"), "probably damaged");
    const auto open = [] {
        Dying().Read("H");
        return std::make_unique<Dying>();
    };
    PIM_EXPECT_ERROR(OpenRehearsed(open, 60), "probably damaged");
}

} // namespace

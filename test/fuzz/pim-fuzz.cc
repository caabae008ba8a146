// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// libFuzzer targets, one for each parser. utils/fuzz builds this and chooses one with
// --target=NAME. A parser may throw PimError; anything else that goes wrong is a fault.

#include "../pim-test-folder.h"

#include "ns3/pim-channel-file.h"
#include "ns3/pim-element-file.h"
#include "ns3/pim-error.h"
#include "ns3/pim-flag-values.h"
#include "ns3/pim-mat-framing.h"
#include "ns3/pim-npy.h"
#include "ns3/pim-touchstone.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <sstream>

using namespace ns3;
using namespace ns3::pim;

namespace
{

const PimTestFolder g_folder;
void (*g_target)(const std::string&);

void
Check(bool condition)
{
    if (!condition)
    {
        std::abort();
    }
}

template <typename Action>
void
AllowRefusal(const Action& action)
{
    try
    {
        action();
    }
    catch (const PimError& error)
    {
        Check(*error.what() != '\0');
    }
}

/** Whatever is accepted must be consistent enough to be exported, and to come back the same. */
void
CheckRoundTrip(const ChannelSet& channels)
{
    try
    {
        WriteChannels(g_folder.GetPath("out.csv"), channels);
        const ChannelSet again = ReadChannels(g_folder.GetPath("out.csv"));
        const PimHops& a = channels.drops.back().back();
        const PimHops& b = again.drops.back().back();
        Check(a.h1 == b.h1 && a.h2 == b.h2 && a.hd == b.hd && again.timesS == channels.timesS);
    }
    catch (const PimError& error)
    {
        throw std::logic_error(error.what());
    }
}

void
FuzzCsv(const std::string& bytes)
{
    CheckRoundTrip(ReadChannels(g_folder.Write("in.csv", bytes)));
}

/** Whatever is accepted must be a passive element at every phase. */
void
CheckElement(const PimElement& element, double frequencyHz)
{
    const PimSetting setting = element.Realize({{0, 1, 2, 3, 4, 5, 6}});
    for (const std::complex<double> coefficient : element.GetCoefficients(setting, frequencyHz))
    {
        Check(std::abs(coefficient) <= 1 + 1e-9);
    }
}

void
FuzzTable(const std::string& bytes)
{
    const PimElement element = ReadElementTable(g_folder.Write("in.csv", bytes));
    for (const double amplitude : element.amplitudes)
    {
        Check(amplitude >= 0 && amplitude <= 1);
    }
    CheckElement(element, 0);
}

void
FuzzStates(const std::string& bytes)
{
    CheckElement({0, {1}, PimMakeStateResponse(ReadStates(g_folder.Write("in.csv", bytes)))}, 0);
}

void
FuzzTouchstone(const std::string& bytes)
{
    const OnePort port = ParseTouchstone(bytes);
    const std::vector<double>& frequenciesHz = port.frequenciesHz;
    Check(port.reflections.size() == frequenciesHz.size() &&
          std::is_sorted(frequenciesHz.begin(), frequenciesHz.end()));
    CheckElement(
        {0, {1}, PimMakeStateResponse({{port.reflections, frequenciesHz}}, frequenciesHz.back())},
        frequenciesHz.front() / 2 + frequenciesHz.back() / 2);
}

void
FuzzSetting(const std::string& bytes)
{
    Check(ReadSetting(g_folder.Write("in.csv", bytes), 1, 2, {0, 1}).phasesRad.size() == 2);
}

void
FuzzLayout(const std::string& bytes)
{
    static const std::string path = g_folder.Write(
        "layout.csv",
        "drop,link,row,col,re,im\n0,G,0,0,1,1\n0,G,1,0,2,1\n0,Hr,0,0,3,1\n0,Hr,1,0,4,1\n"
        "1,Hr,0,0,5,1\n1,Hr,1,0,6,1\n0,D,0,0,2,0\n0,t,0,0,1,0\n1,t,0,0,2,0\n");
    CheckRoundTrip(ReadChannels(path, bytes));
}

void
FuzzNpy(const std::string& bytes)
{
    std::istringstream stream(bytes);
    const auto source = [&stream](char* buffer, size_t size) {
        if (!stream.read(buffer, size))
        {
            throw PimError("cut short");
        }
    };
    NpyReader reader(source, bytes.size());
    if (reader.GetVariable().unusable.empty())
    {
        const Array array = reader.Read();
        Check(array.values.size() == CountEntries(array.shape));
    }
}

void
FuzzMat(const std::string& bytes)
{
    std::istringstream stream(bytes);
    const MatFraming framing(stream);
    for (size_t i = 0; i < framing.CountVariables(); ++i)
    {
        // The sizes of the seeds' variables.
        for (const uint64_t entries : {1, 24, 72})
        {
            AllowRefusal([&] { framing.CheckVariable(i, entries, entries > 1); });
        }
    }
}

void
FuzzFlags(const std::string& bytes)
{
    AllowRefusal([&] { Check(ReadCount(bytes, 1, 4096) - 1 < 4096); });
    AllowRefusal([&] { Check(ReadTime(bytes, Seconds(0)) >= Seconds(0)); });
    AllowRefusal([&] { Check(std::isfinite(ReadVector(bytes).z)); });
    AllowRefusal([&] { ReadSwitch(bytes); });
    for (const char* unit : {"", "dB", "Hz", "bps", "m"})
    {
        AllowRefusal([&] { Check(std::abs(ReadQuantity(bytes, -1e12, 1e12, unit)) <= 1e12); });
    }
}

} // namespace

extern "C" int
LLVMFuzzerInitialize(int*, char*** argv)
{
    const std::map<std::string, decltype(g_target)> targets{{"--target=csv", FuzzCsv},
                                                            {"--target=table", FuzzTable},
                                                            {"--target=states", FuzzStates},
                                                            {"--target=touchstone", FuzzTouchstone},
                                                            {"--target=setting", FuzzSetting},
                                                            {"--target=layout", FuzzLayout},
                                                            {"--target=npy", FuzzNpy},
                                                            {"--target=mat", FuzzMat},
                                                            {"--target=flags", FuzzFlags}};
    g_target = targets.at((*argv)[1] ? (*argv)[1] : "");
    return 0;
}

extern "C" int
LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    AllowRefusal([=] { g_target(std::string(data, data + size)); });
    return 0;
}

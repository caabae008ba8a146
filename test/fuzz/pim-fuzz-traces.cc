// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The readers of ray-traced paths. An input is the names of the points to read, and then the files,
// with a | between them. Arrays are given as text, since their containers have targets of their
// own.

#include "../pim-test-memory-arrays.h"
#include "pim-fuzz.h"

#include "ns3/pim-trace-reader.h"

#include <cmath>
#include <sstream>

using namespace ns3;
using namespace ns3::pim;

namespace
{

std::vector<std::string>
SplitParts(const std::string& bytes, size_t count)
{
    std::vector<std::string> parts(count);
    std::istringstream stream(bytes);
    for (std::string& part : parts)
    {
        std::getline(stream, part, '|');
    }
    return parts;
}

/** Writes the parts after the first to these files, and removes those whose part is empty. */
void
WriteParts(const std::vector<std::string>& parts, const std::vector<std::string>& names)
{
    for (size_t i = 0; i < names.size(); ++i)
    {
        const std::filesystem::path path = GetFuzzFolder().GetPath(names[i]);
        std::filesystem::create_directories(path.parent_path());
        if (parts[i + 1].empty())
        {
            std::filesystem::remove(path);
        }
        else
        {
            GetFuzzFolder().Write(names[i], parts[i + 1]);
        }
    }
}

/** Each line is a name, flags, the lengths, a colon, and values that repeat to fill the array. */
PimMemoryArrays
ParseArrays(const std::string& text)
{
    PimMemoryArrays arrays;
    std::istringstream lines(text);
    for (std::string line; std::getline(lines, line);)
    {
        std::istringstream words(line);
        std::string name;
        std::string word;
        int flags = 0;
        words >> name >> flags;
        Array array{{}, {}, (flags & 1) != 0, (flags & 2) != 0};
        arrays.hasMatlabAxes = (flags & 4) != 0;
        while (words >> word && word != ":")
        {
            array.shape.push_back(std::strtoull(word.c_str(), nullptr, 10));
        }
        std::vector<double> values;
        while (words >> word)
        {
            values.push_back(std::strtod(word.c_str(), nullptr));
        }
        const bool isUsable = !values.empty() && CountEntries(array.shape) <= 1000;
        for (size_t i = 0; isUsable && i < CountEntries(array.shape); ++i)
        {
            array.values.emplace_back(values[i % values.size()]);
        }
        arrays.Set(name, array);
        arrays.variables[name].unusable = isUsable ? "" : "is text";
    }
    return arrays;
}

void
CheckPath(const TracedPath& path)
{
    Check(std::abs(path.gain) > 0 && std::abs(path.gain) < 1.001);
    Check(path.delayS > 0 && path.delayS < 1);
    for (const Coordinates& unit : {path.fromDirection, path.toDirection})
    {
        Check(std::abs(std::hypot(unit[0], unit[1], unit[2]) - 1) < 1e-9);
    }
}

void
CheckScene(const TracedScene& scene)
{
    Check(scene.timesS.empty() || scene.timesS.size() == scene.steps);
    for (const TracedPoint& point : scene.points)
    {
        Check(point.positionsM.size() == scene.steps);
    }
    Check(scene.FindPoints(scene.points.back().names.back()).front() == scene.points.size() - 1);
    for (const auto& [pair, steps] : scene.hops)
    {
        Check(pair.first != pair.second && std::max(pair.first, pair.second) < scene.points.size());
        Check(steps.size() == scene.steps);
        for (const TracedPath& path : scene.GetPaths(pair.second, pair.first, scene.steps - 1))
        {
            CheckPath(path);
        }
    }
}

void
FuzzSionna(const std::string& bytes)
{
    const std::vector<std::string> parts = SplitParts(bytes, 3);
    std::vector<std::unique_ptr<TraceReader>> readers;
    for (size_t i = 1; i < parts.size() && (i == 1 || !parts[i].empty()); ++i)
    {
        readers.push_back(OpenSionna("paths.npz", [&](const std::string&) {
            return std::make_unique<PimMemoryArrays>(ParseArrays(parts[i]));
        }));
    }
    CheckScene(AssembleTracedScene(readers, {{}, parts[0]}));
}

void
FuzzDeepMimo(const std::string& bytes)
{
    [[maybe_unused]] static const bool isListed = [] {
        WriteParts(std::vector<std::string>(5, "0"),
                   {"dm/a/power_t0_tx0_r1.npy",
                    "dm/a/power_t0_tx1_r1.npy",
                    "dm/b/power_t0_tx0_r1.npy",
                    "dm/b/power_t0_tx1_r1.npy"});
        return true;
    }();
    const std::vector<std::string> parts = SplitParts(bytes, 4);
    WriteParts(parts, {"dm/a/params.json"});
    const PimMemoryArrays first = ParseArrays(parts[2]);
    const PimMemoryArrays second = ParseArrays(parts[2] + "\n" + parts[3]);
    std::vector<std::unique_ptr<TraceReader>> readers;
    readers.push_back(OpenDeepMimo(GetFuzzFolder().GetPath(parts[3].empty() ? "dm/a" : "dm"),
                                   [&](const std::string& path) {
                                       return std::make_unique<PimMemoryArrays>(
                                           path.find("dm/b/") == std::string::npos ? first
                                                                                   : second);
                                   }));
    CheckScene(AssembleTracedScene(readers, {{}, parts[0]}));
}

void
FuzzFolder(const std::string& bytes, const std::string& folder, std::vector<std::string> names)
{
    for (std::string& name : names)
    {
        name.insert(0, folder + "/");
    }
    const std::vector<std::string> parts = SplitParts(bytes, names.size() + 1);
    WriteParts(parts, names);
    CheckScene(ReadTracedScene({{GetFuzzFolder().GetPath(folder)}, parts[0], 3e9}));
}

void
FuzzQd(const std::string& bytes)
{
    FuzzFolder(bytes,
               "qd",
               {"paraCfgCurrent.txt",
                "qdOutput.json",
                "NodePositions.json",
                "PAAPosition.json",
                "Tx0Rx1.txt",
                "NodePosition0.dat",
                "NodePosition1.dat",
                "NodeRotation1.dat"});
}

void
FuzzInSite(const std::string& bytes)
{
    FuzzFolder(bytes,
               "insite",
               {"a.paths.t001_01.r002.p2m",
                "a.pl.t001_01.r002.p2m",
                "a.paths.t001_02.r001.p2m",
                "AP_pos.txt",
                "RIS_pos.txt",
                "UE_pos.txt",
                "Info_BR.txt",
                "Info_RM.txt",
                "Info_BM.txt"});
}

/** @return one time step of Sionna's, with receivers 3, 6 and 9 m above the transmitter */
std::string
MakeSionnaStep(const std::string& end, const std::string& a)
{
    return "a" + end + a + "\ntau" + end + " 0 3 1 2 : 1e-8 -1 2e-8 5e-8 3e-8 -1\ntheta_t" + end +
           " 2 3 1 2 : 0\nphi_t" + end + " 0 3 2 : 1\ntheta_r" + end +
           " 0 3 1 1 1 2 : 3.14\nphi_r" + end + " 0 3 1 2 : -2\nsources" + end +
           " 0 1 3 : 0\ntargets" + end + " 0 3 3 : 0 0 3 0 0 6 0 0 9\n";
}

const FuzzTarget g_sionna(
    "sionna",
    FuzzSionna,
    {"tx,rx:0-1|frequency 0 : 3e9\n" + MakeSionnaStep("", " 0 2 3 1 1 1 2 : 0.003 0.001"),
     "|frequency 0 1 : 3e9\ntimes 0 2 : 0 1\n" + MakeSionnaStep("_0", " 1 3 1 2 : 0.003") +
         MakeSionnaStep("_1", " 3 3 1 2 : 0.001") + "|" + MakeSionnaStep("", " 1 3 2 : 0.002")});

constexpr char DEEPMIMO_ARRAYS[] =
    "tx_pos 0 1 3 : 0\ntx_pos_t0_tx1_r1 0 3 : 0 0 0.0001\nrx_pos 0 3 3 : 0 0 3 0 0 6 0 0 9\n"
    "power 0 3 2 : -51 nan -57 -70 -61 nan\nphase 2 3 2 : 10\ndelay 0 3 2 : 1e-8 nan 2e-8 5e-8 "
    "3e-8 nan\n"
    "aod_el 0 3 2 : 0\naod_az 0 3 2 : 20\naoa_el 0 3 2 : 180\naoa_az 0 3 2 : -90\n";

const FuzzTarget g_deepMimo(
    "deepmimo",
    FuzzDeepMimo,
    {std::string(R"(t0:0,r1:1-2|{"rt_params":{"frequency":3e9,"x":NaN,"y":"\""}}|)") +
         DEEPMIMO_ARRAYS,
     std::string(
         R"(|{"rt_params":{"frequency":3e9,"raytracer_name":"Sionna"},"scene":{"num_scenes":2}}|)") +
         DEEPMIMO_ARRAYS + "|rx_pos 0 3 3 : 0 0 2"});

const FuzzTarget g_qd(
    "qd",
    FuzzQd,
    {"node:0-1|ParameterName\tParameterValue\ncarrierFrequency\t3e9\nenablePhaseOutput\t1\n|"
     R"({"TX":0,"RX":1,"PAA_TX":0,"PAA_RX":0,"Delay":[[1e-8,4e-8],2e-8],"Gain":[[-51,-70],-57],)"
     R"("Phase":[[0,3],0],"AODEL":[[0,9],0],"AODAZ":[[0,9],0],"AOAEL":[[180,9],180],"AOAAZ":[[0,9],0]}|)"
     R"({"Node":0,"Position":[0,0,0]})"
     "\n"
     R"({"Node":1,"Position":[[0,0,3],[0,0,6]],"Rotation":[[1,0,0],[2,0,0]]}|)"
     R"({"Node":0,"PAA":0,"Orientation":[1,0,0],"Position":[[0,0,0]]})",
     "|ParameterName\tParameterValue\nnumberOfTimeDivisions\t2\ntotalTimeDuration\t4\n||||"
     "2\n1e-8,4e-8\n-77,-90\n0,3\n0,9\n0,9\n180,9\n0,9\n0\n|0,0,0|0,0,3\n0,0,6|1,0,0"});

const FuzzTarget g_inSite(
    "insite",
    FuzzInSite,
    {"t1,r2:1-2|# paths\n2\n1 1\n-51 1e-8 0\n1 0 -51 0 1e-8 180 0 0 0\nTx-Rx\n0 0 0\n0 0 3\n2 0\n|"
     "1 0 0 3 3 51\n2 0 0 6 6 250\n|1\n1 1\n-60 1 0\n1 1 -60 9 5e-8 9 9 9 9\nTx-R-Rx\n0 0 3\n1 1 "
     "1\n0 0 0",
     "||||AP\r\n0 0 0|0 0 3|UE\n0 0 6\n0 0 9|0 1e-8 -21 0 -90 0 90|0 1e-8 -21 0 -90 0 90\n<ue>\n|"
     "0 2e-8 -27 0 -90 0 90\n<ue>\n0 3e-8 -31 0 -90 0 90\n9 5e-8 -50 9 9 9 9"});

} // namespace

// SPDX-License-Identifier: GPL-2.0-only

// Uses the public interface for several channel files and absolute powers, by name. It must keep
// building and passing unchanged in every later release: add to it, and never edit what it has.

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/pim-module.h"
#include "ns3/simulator.h"

#include <cmath>
#include <filesystem>
#include <fstream>

using namespace ns3;

int
main()
{
    const std::string mirrorPath = "pim-files-interface-mirror.csv";
    const std::string directPath = "pim-files-interface-direct.csv";
    std::ofstream(mirrorPath) << "link,row,col,re,im\nG,0,0,2,0\nHr,0,0,0,3\n";
    std::ofstream(directPath) << "link,row,col,re,im\nHd,0,0,5,0\n";

    std::string paths;
    PimCommandLine cmd(__FILE__, "Reads two channel files.");
    cmd.AddFiles("channels", "The files", paths);
    std::string words[] = {"program", "--channels=" + mirrorPath, "--channels=" + directPath};
    char* arguments[] = {words[0].data(), words[1].data(), words[2].data()};
    cmd.Parse(3, arguments);
    cmd.ProtectInputs("channels", {mirrorPath, directPath});

    PimFileChannels channels(paths, "H1=G*db2mag(-20),H2=Hr.H*sqrt(4),Hd=Hd*1e-6");
    const PimHops& hops = channels.GetSubbands(0).at(0);
    bool holds = paths == mirrorPath + "," + directPath &&
                 std::abs(hops.h2(0, 0) * hops.h1(0, 0) - std::complex<double>(0, -1.2)) < 1e-12 &&
                 std::abs(hops.hd(0, 0) - 5e-6) < 1e-18;

    channels.SetPowers(30, -90);
    PimHelper pim;
    const auto model = channels.Install(pim, NodeContainer(1), 0);
    BooleanValue isAbsolute;
    DoubleValue noiseW;
    model->GetAttribute("AbsoluteGains", isAbsolute);
    model->GetAttribute("NoisePowerW", noiseW);
    holds = holds && isAbsolute.Get() && std::abs(noiseW.Get() / 1e-12 - 1) < 1e-9;
    Simulator::Destroy();
    std::filesystem::remove(mirrorPath);
    std::filesystem::remove(directPath);
    return holds ? 0 : 1;
}

// SPDX-License-Identifier: GPL-2.0-only

// Uses the public interface of ray-traced scenes, by name. It must keep building and passing
// unchanged in every later release: add to it, and never edit what it has.

#include "ns3/double.h"
#include "ns3/pim-module.h"
#include "ns3/simulator.h"
#include "ns3/string.h"

#include <filesystem>
#include <fstream>

using namespace ns3;

int
main(int argc, char* argv[])
{
    const std::filesystem::path folder = "pim-scene-interface-files";
    std::filesystem::create_directory(folder);
    std::ofstream(folder / "AP_pos.txt") << "AP positions (x y z)\n0 0 1\n";
    std::ofstream(folder / "RIS_pos.txt") << "RIS positions (x y z)\n5 5 1\n";
    std::ofstream(folder / "UE_pos.txt") << "UE positions (x y z)\n10 0 1\n";
    std::ofstream(folder / "Info_BR.txt") << "10 1e-7 -50 270 0 90 0\n";
    std::ofstream(folder / "Info_RM.txt") << "20 1e-7 -50 90 0 270 0\n";
    std::ofstream(folder / "Info_BM.txt") << "30 1e-7 -50 90 0 90 0\n";

    PimRayScene scene;
    scene.path = folder.string();
    scene.baseStationPoints = "ap:0";
    scene.mirrorPoints = "ris";
    scene.userPoints = "ue:0";
    scene.normals = "0:-1:0";
    scene.frequencyHz = 28e9;
    scene.powerDbm = 30;
    scene.firstStep = 0;
    scene.stepDuration = Time(0);
    PimCommandLine cmd(__FILE__, "Uses a ray-traced scene.");
    scene.AddFlags(cmd);
    cmd.Parse(argc, argv);
    scene.Read();
    bool holds = scene.Read(cmd, {}) && !scene.Describe().empty() && scene.GetWarnings().empty() &&
                 scene.GetFrequency() == 28e9 && scene.GetTopSpeed() == 0 &&
                 scene.DrawUsers(1, 0) == std::vector<std::string>{"ue:0"};

    const NodeContainer baseStations(scene.GetBaseStationCount());
    const NodeContainer users(scene.GetUserCount());
    const NodeContainer mirrors(scene.GetMirrorCount());
    PimHelper placed;
    scene.Install(placed, baseStations, users, mirrors, 0);
    placed.Install(baseStations.Get(0), users, mirrors);

    PimHelper named;
    named.SetLinkModel("ns3::PimTracedLinkModel",
                       "FileName",
                       StringValue(scene.path),
                       "SceneFrequency",
                       DoubleValue(28e9),
                       "MaxOffset",
                       DoubleValue(0.1),
                       "UntracedHops",
                       StringValue("NoPath"));
    const PimChannelProbe probe(named.GetChannel(), baseStations.Get(0), users, {28e9});
    holds = holds && std::abs(probe.GetGains()[0](0, 0) - std::polar(1e-4, M_PI / 6)) < 1e-10;
    Simulator::Destroy();
    std::filesystem::remove_all(folder);
    return holds ? 0 : 1;
}

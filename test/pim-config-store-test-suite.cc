// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// ns-3's ConfigStore records every attribute, and a run can be repeated from its file.

#include "pim-test-cell.h"
#include "pim-test-folder.h"
#include "pim-test-scene.h"

#include "ns3/basic-energy-source-helper.h"
#include "ns3/config-store.h"
#include "ns3/pim-compat.h"

#include <set>
#include <sstream>

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-config-store");

using pim::MakeNodeAt;

/** The types that a scene is made of. ConfigStore records attributes, but not these choices. */
struct Kinds
{
    std::string linkModel;
    std::string rateModel;
    std::string scheduler;
};

const std::vector<Kinds> SCENES{
    {"ns3::PimGeometricLinkModel", "ns3::PimMcsRateModel", "ns3::PimProportionalFairScheduler"},
    {"ns3::PimThreeGppLinkModel", "ns3::PimShannonRateModel", "ns3::PimRoundRobinScheduler"},
    {"ns3::PimIidLinkModel", "ns3::PimShannonRateModel", "ns3::PimRoundRobinScheduler"},
    {"ns3::PimFileLinkModel", "ns3::PimMcsRateModel", "ns3::PimProportionalFairScheduler"}};

bool
HasGeometry(const Kinds& kinds)
{
    return kinds.linkModel == SCENES[0].linkModel || kinds.linkModel == SCENES[1].linkModel;
}

/** Sets defaults, of which the cell cannot change most once it is installed. */
void
SetDefaults(const PimTestFolder& folder)
{
    const std::string channels = folder.Write("channels.csv",
                                              "link,row,col,re,im\n"
                                              "H1,0,0,1,0\nH1,0,1,0,1\nH1,1,0,2,0\nH1,1,1,1,1\n"
                                              "H2,0,0,1,0\nH2,0,1,0,2\nH2,1,0,-1,0\nH2,1,1,1,0\n");
    for (const auto& [name, value] :
         std::vector<std::pair<std::string, std::string>>{{"PimFileLinkModel::FileName", channels},
                                                          {"UniformPlanarArray::NumRows", "1"},
                                                          {"UniformPlanarArray::NumColumns", "2"},
                                                          {"PimMirror::Rows", "1"},
                                                          {"PimMirror::Columns", "2"},
                                                          {"PimMirror::PhaseBits", "2"},
                                                          {"PimPhy::Bandwidth", "2e6"},
                                                          {"PimMac::FrameDuration", "500us"},
                                                          {"PimController::Precoder", "Wmmse"},
                                                          {"PimMcsRateModel::Table", "2"},
                                                          {"PimShannonRateModel::GapDb", "3"}})
    {
        Config::SetDefault("ns3::" + name, StringValue(value));
    }
}

/** Sets attributes of single objects. */
void
SetValues(const Kinds& kinds)
{
    const std::string device = "/DeviceList/0/$ns3::PimNetDevice/";
    const bool geometry = HasGeometry(kinds);
    Config::Set("/NodeList/1" + device + (geometry ? "Phy/UserTxPowerDbm" : "Phy/SnrDb"),
                DoubleValue(geometry ? -5 : 5));
    Config::Set("/NodeList/2" + device + "Phy/UserNoiseFigureDb", DoubleValue(9));
    Config::Set("/NodeList/0" + device + "Mac/MaxUplinkShare", DoubleValue(0.25));
    Config::Set("/NodeList/0" + device + "Mac/Array/AntennaHorizontalSpacing",
                DoubleValue(geometry ? 0.75 : 0.5));
    Config::Set("/NodeList/3/$ns3::PimMirror/ReflectionLossDb", DoubleValue(2));
    Config::Set("/NodeList/0/$ns3::PimNodeParts/EnergyModelList/0/StaticPowerW", DoubleValue(0.7));
}

/** A cell with a mirror and an energy model, and with geometry a stock link's controller too. */
struct Scene
{
    explicit Scene(const Kinds& kinds)
    {
        NodeContainer nodes;
        for (const Vector& place : {Vector(30, 5, 10), {40, -30, 1.5}, {90, 40, 1.5}, {0, 0, 5}})
        {
            nodes.Add(MakeNodeAt(place));
        }
        if (kinds.linkModel == "ns3::PimThreeGppLinkModel")
        {
            nodes.Get(1)->AggregateObject(ObjectFactory("ns3::PimSiting").Create());
            pim.SetArrayAttribute("AntennaElement", StringValue("ns3::PimColumnAntennaModel"));
        }
        pim.SetLinkModel(kinds.linkModel);
        pim.SetRateModel(kinds.rateModel);
        pim.SetScheduler(kinds.scheduler);
        devices =
            pim.Install(nodes.Get(0), NodeContainer(nodes.Get(1), nodes.Get(2)), nodes.Get(3));
        energy = pim.InstallEnergyModel(BasicEnergySourceHelper().Install(nodes.Get(0)).Get(0));
        if (HasGeometry(kinds))
        {
            pim.InstallLink(nodes.Get(0), nodes.Get(2), MakeNodeAt({0, 9, 5}), {3.5e9});
        }
        pim.AssignStreams(devices, 0);
    }

    ~Scene()
    {
        Simulator::Destroy();
        Config::Reset();
    }

    /** @return every transport block of both directions and the energy, to the last digit */
    std::string Run() const
    {
        BlockLog log;
        log.Listen(devices);
        for (int packet = 0; packet < 20; ++packet)
        {
            const Ptr<NetDevice> user = devices.Get(1 + packet % 2);
            devices.Get(0)->Send(Create<Packet>(1000), user->GetAddress(), 0x88b5);
            user->Send(Create<Packet>(1000), devices.Get(0)->GetAddress(), 0x88b5);
        }
        PimTraffic::Run(MilliSeconds(30));
        std::ostringstream result;
        result.precision(17);
        for (const auto* blocks : {&log.downlink, &log.uplink})
        {
            for (const PimBlock& block : *blocks)
            {
                result << block.user << " " << block.bytes << " " << block.sinrDb << "\n";
            }
        }
        DoubleValue totalJ;
        energy->GetAttribute("TotalEnergyJ", totalJ);
        result << totalJ.Get();
        return result.str();
    }

    PimHelper pim;
    NetDeviceContainer devices;
    Ptr<Object> energy;
};

/** Saves or loads the defaults, the values of objects, or both. */
void
UseStore(const std::string& mode, const std::string& path, bool defaults, bool values)
{
    Config::SetDefault("ns3::ConfigStore::Mode", StringValue(mode));
    Config::SetDefault("ns3::ConfigStore::Filename", StringValue(path));
    ConfigStore store;
    if (defaults)
    {
        store.ConfigureDefaults();
    }
    if (values)
    {
        store.ConfigureAttributes();
    }
}

/** @return the file without other modules' lines, which differ from one ns-3 tree to another */
std::string
ReadOwnLines(const std::string& path)
{
    std::string own;
    std::istringstream lines(ReadWholeFile(path));
    for (std::string line; std::getline(lines, line);)
    {
        if (line.find("ns3::Pim") != std::string::npos ||
            line.find("ns3::UniformPlanarArray") != std::string::npos)
        {
            own += line + "\n";
        }
    }
    return own;
}

/** @return Class::Attribute for each saved value, under its object's class and all the parents */
std::set<std::string>
ListValues(const std::string& text)
{
    std::set<std::string> names;
    std::istringstream lines(text);
    for (std::string kind, path, value; lines >> kind >> path && std::getline(lines, value);)
    {
        if (kind == "value")
        {
            const size_t object = path.rfind('$') + 1;
            const size_t slash = path.rfind('/');
            for (TypeId type = TypeId::LookupByName(path.substr(object, slash - object));
                 type.HasParent();
                 type = type.GetParent())
            {
                names.insert(type.GetName() + "::" + path.substr(slash + 1));
            }
        }
    }
    return names;
}

PIM_TEST(g_suite, Complete, "Each attribute is saved as a default, and as its object's value")
{
    const PimTestFolder folder;
    const std::string path = folder.GetPath("saved.txt");
    std::string saved;
    for (const Kinds& kinds : SCENES)
    {
        SetDefaults(folder);
        const Scene scene(kinds);
        if (HasGeometry(kinds))
        {
            const auto cell = scene.pim.InstallCell(MakeNodeAt({300, 0, 10}));
            scene.pim.InstallUsers(CreateObject<Node>(), cell, MakeNodeAt({350, 0, 1.5}));
            if (kinds.scheduler == "ns3::PimProportionalFairScheduler")
            {
                PimHelper::InstallRelay(MakeNodeAt({330, 9, 5}), cell);
            }
            scene.pim.InstallLinks(MakeNodeAt({9, 0, 3}),
                                   MakeNodeAt({9, 9, 3}),
                                   MakeNodeAt({0, 5, 3}),
                                   {3.5e9});
        }
        UseStore("Save", path, true, true);
        saved += ReadOwnLines(path);
    }
    PimHelper().SetLinkModel("ns3::PimTracedLinkModel"); // It reads its files only when it is used.
    UseStore("Save", path, true, true);
    saved += ReadOwnLines(path);
    const std::set<std::string> values = ListValues(saved);
    size_t checked = 0;
    for (uint16_t i = 0; i < TypeId::GetRegisteredN(); ++i)
    {
        const TypeId type = TypeId::GetRegistered(i);
        for (size_t j = 0; type.GetName().rfind("ns3::Pim", 0) == 0 && j < type.GetAttributeN();
             ++j)
        {
            const TypeId::AttributeInformation info = type.GetAttribute(j);
            const std::string name = type.GetName() + "::" + info.name;
            NS_TEST_EXPECT_MSG_EQ(info.accessor->HasGetter(), true, name);
            // ConfigStore follows a pointer to its object, and leaves out what can only be read.
            if (!DynamicCast<const PointerValue>(info.originalInitialValue) &&
                (info.flags & (TypeId::ATTR_SET | TypeId::ATTR_CONSTRUCT)))
            {
                NS_TEST_EXPECT_MSG_NE(saved.find("default " + name + " "), std::string::npos, name);
                NS_TEST_EXPECT_MSG_EQ(values.count(name), 1, name);
                ++checked;
            }
        }
    }
    NS_TEST_EXPECT_MSG_GT(checked, 60, "the module's attributes were found");
    NS_TEST_EXPECT_MSG_NE(saved.find("/ControllerList/0/$ns3::PimController/MirrorMode"),
                          std::string::npos,
                          "the controller of a stock link");
}

PIM_TEST(g_suite, Repeated, "Loading the file gives the run's result, without a warning")
{
    const PimTestFolder folder;
    const std::string path = folder.GetPath("saved.txt");
    for (const Kinds& kinds : SCENES)
    {
        const pim::CapturedWarnings warnings;
        std::string original;
        {
            SetDefaults(folder);
            const Scene scene(kinds);
            SetValues(kinds);
            UseStore("Save", path, true, true);
            original = scene.Run();
        }
        folder.Write("saved.txt", ReadOwnLines(path));
        for (const bool values : {true, false})
        {
            UseStore("Load", path, true, false);
            const Scene scene(kinds);
            UseStore("Load", path, false, values);
            NS_TEST_EXPECT_MSG_EQ((scene.Run() == original),
                                  values,
                                  kinds.linkModel << (values ? "" : ", by the defaults alone"));
        }
        NS_TEST_EXPECT_MSG_EQ(warnings.Has("Warning"), false, kinds.linkModel);
    }
}

} // namespace

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// A setting that has no effect gets a warning, and one that has does not.

#include "pim-test-cell.h"
#include "pim-test-scene.h"

#include "ns3/basic-energy-source-helper.h"
#include "ns3/propagation-delay-model.h"

#include <functional>
#include <tuple>

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-settings");

using Step = std::function<void(PimHelper&)>;

const Step NOTHING = [](PimHelper&) {};

/** @return whether a frame of a cell with a mirror gives a warning that contains the text */
bool
Warns(const std::string& text, bool geometry, const Step& before, const Step& after = NOTHING)
{
    const pim::CapturedWarnings warnings;
    PimHelper pim;
    if (geometry)
    {
        pim.SetLinkModel("ns3::PimGeometricLinkModel");
    }
    before(pim);
    const auto baseStation = pim::MakeNodeAt({20, 5, 3});
    const auto user = pim::MakeNodeAt({20, -5, 3});
    const auto devices = pim.Install(baseStation, user, pim::MakeNodeAt({0, 0, 3}));
    after(pim);
    devices.Get(0)->Send(Create<Packet>(100), devices.Get(1)->GetAddress(), 0x88b5);
    PimTraffic::Run(MilliSeconds(1));
    Simulator::Destroy();
    Config::Reset();
    return warnings.Has(text);
}

PIM_TEST(g_suite, Geometry, "Settings for the other kind of link model are named")
{
    struct Case
    {
        void (PimHelper::*set)(const std::string&, const AttributeValue&);
        std::string type;
        std::string name;
        std::string value;
        bool needsGeometry;
    };

    const auto phy = &PimHelper::SetPhyAttribute;
    const auto array = &PimHelper::SetArrayAttribute;
    const auto mirror = &PimHelper::SetMirrorAttribute;
    for (const Case& each : std::vector<Case>{
             {phy, "PimPhy", "SnrDb", "21", false},
             {phy, "PimPhy", "BaseStationTxPowerDbm", "31", true},
             {phy, "PimPhy", "UserTxPowerDbm", "10", true},
             {phy, "PimPhy", "UserNoiseFigureDb", "9", true},
             {array, "UniformPlanarArray", "DowntiltAngle", "0.2", true},
             {array, "UniformPlanarArray", "AntennaVerticalSpacing", "0.8", true},
             {array, "PhasedArrayModel", "AntennaElement", "ns3::ThreeGppAntennaModel", true},
             {mirror, "PimMirror", "Normal", "1:0.1:0", true},
             {mirror, "PimMirror", "Spacing", "0.01", true},
             {mirror, "PimMirror", "ElementModel", "Isotropic", true}})
    {
        const std::string name = "::" + each.name;
        const Step byHelper = [&](PimHelper& pim) {
            (pim.*each.set)(each.name, StringValue(each.value));
        };
        const Step byDefault = [&](PimHelper&) {
            Config::SetDefault("ns3::" + each.type + name, StringValue(each.value));
        };
        for (const Step& step : {byHelper, byDefault})
        {
            NS_TEST_EXPECT_MSG_EQ(Warns(name, !each.needsGeometry, step), true, name);
            NS_TEST_EXPECT_MSG_EQ(Warns("Warning", each.needsGeometry, step), false, name);
        }
    }
    const Step scalarLoss = [](PimHelper& pim) {
        pim.GetChannel()->GetLossModel()->SetAttribute(
            "PropagationLossModel",
            StringValue("ns3::FriisPropagationLossModel"));
    };
    NS_TEST_EXPECT_MSG_EQ(Warns("PropagationLossModel has no", true, scalarLoss), true, "with");
    NS_TEST_EXPECT_MSG_EQ(Warns("Warning", false, scalarLoss), false, "without");
}

PIM_TEST(g_suite, NoPath, "The default link model says when a cell has no path")
{
    for (const bool direct : {false, true})
    {
        const pim::CapturedWarnings warnings;
        Config::SetDefault("ns3::PimIidLinkModel::DirectPath", BooleanValue(direct));
        PimHelper().Install(CreateObject<Node>(), NodeContainer(2));
        NS_TEST_EXPECT_MSG_EQ(warnings.Has("no path at all"), !direct, "without a mirror");
    }
    const Step loose = [](PimHelper& pim) { pim.InstallMirror(pim::MakeNodeAt({0, 9, 3})); };
    NS_TEST_EXPECT_MSG_EQ(Warns("in no cell", false, loose), true, "a mirror that is left out");
    NS_TEST_EXPECT_MSG_EQ(Warns("Warning", true, loose), false, "reflects only with geometry");
}

PIM_TEST(g_suite, TooLate, "A setting after the last installation is named")
{
    for (const auto& [name, step] : std::vector<std::pair<std::string, Step>>{
             {"PimPhy::Subbands",
              [](PimHelper& pim) { pim.SetPhyAttribute("Subbands", UintegerValue(2)); }},
             {"PimMirror::PhaseBits",
              [](PimHelper& pim) { pim.SetMirrorAttribute("PhaseBits", UintegerValue(2)); }},
             {"SetScheduler",
              [](PimHelper& pim) { pim.SetScheduler("ns3::PimRoundRobinScheduler"); }},
             {"SetRateModel", [](PimHelper& pim) { pim.SetRateModel("ns3::PimMcsRateModel"); }}})
    {
        NS_TEST_EXPECT_MSG_EQ(Warns(name + " has no effect", false, NOTHING, step), true, name);
        NS_TEST_EXPECT_MSG_EQ(Warns("Warning", false, step), false, name);
    }
}

PIM_TEST(g_suite, StockLink, "InstallLink uses the controller's settings, and not the PHY's")
{
    const pim::CapturedWarnings warnings;
    PimHelper pim;
    pim.SetLinkModel("ns3::PimGeometricLinkModel");
    pim.SetPhyAttribute("Frequency", DoubleValue(5e9));
    pim.SetControllerAttribute("MirrorMode", StringValue("Random"));
    pim.InstallLink(pim::MakeNodeAt({20, 5, 3}),
                    pim::MakeNodeAt({20, -5, 3}),
                    pim::MakeNodeAt({0, 0, 3}),
                    {5e9});
    PimTraffic::Run(MilliSeconds(1));
    NS_TEST_EXPECT_MSG_EQ(warnings.Has("PimPhy::Frequency has no effect"), true, "the PHY");
    NS_TEST_EXPECT_MSG_EQ(warnings.Has("MirrorMode"), false, "the controller");
}

PIM_TEST(g_suite, Overruled, "A setting that another overrules, or that nothing reads, is named")
{
    for (const auto& [text, step] : std::vector<std::pair<std::string, Step>>{
             {"PimMirror::Frequency",
              [](PimHelper& pim) {
                  pim.SetMirrorAttribute("Spacing", DoubleValue(0.01));
                  pim.SetMirrorAttribute("Frequency", DoubleValue(3e9));
              }},
             {"PimMirror::AmplitudeExponent",
              [](PimHelper& pim) { pim.SetMirrorAttribute("AmplitudeExponent", DoubleValue(2)); }},
             {"SetOptimizer has no effect",
              [](PimHelper& pim) {
                  pim.SetOptimizer("ns3::PimMmOptimizer");
                  pim.SetControllerAttribute("Optimizer", StringValue("ns3::PimMmOptimizer"));
              }},
             {"MaxLossDb",
              [](PimHelper& pim) { pim.GetChannel()->SetAttribute("MaxLossDb", DoubleValue(99)); }},
             {"PropagationDelayModel",
              [](PimHelper& pim) {
                  pim.GetChannel()->SetPropagationDelayModel(
                      CreateObject<ConstantSpeedPropagationDelayModel>());
              }},
             {"since it has a Source",
              [](PimHelper& pim) {
                  CreateObjectWithAttributes<PimSpectrumLossModel>(
                      "LinkModel",
                      StringValue("ns3::PimIidLinkModel"),
                      "Source",
                      PointerValue(pim.GetChannel()->GetLossModel()));
              }},
             {"StaticPowerW", [](PimHelper& pim) {
                  const auto node = pim::MakeNodeAt({0, 9, 3});
                  pim.InstallMirror(node);
                  pim.InstallEnergyModel(BasicEnergySourceHelper().Install(node).Get(0),
                                         "StaticPowerW",
                                         DoubleValue(1));
              }}})
    {
        NS_TEST_EXPECT_MSG_EQ(Warns(text, true, step), true, text);
    }
}

/** @return a step that sets an attribute of some nodes' devices during the first frame */
Step
SetDuringRun(const std::string& nodes, const std::string& path, const std::string& value)
{
    return [=](PimHelper&) {
        Simulator::Schedule(MicroSeconds(500), [=] {
            Config::Set("/NodeList/" + nodes + "/DeviceList/0/$ns3::PimNetDevice/" + path,
                        StringValue(value));
        });
    };
}

PIM_TEST(g_suite, WrongDevice, "A power that is set where it does not count is named")
{
    const std::string baseStation = "0";
    const std::string user = "1";
    for (const std::string name : {"BaseStationTxPowerDbm",
                                   "BaseStationNoiseFigureDb",
                                   "UserTxPowerDbm",
                                   "UserNoiseFigureDb"})
    {
        const bool ofUser = name[0] == 'U';
        const auto warns = [&](const std::string& text, const std::string& nodes) {
            return Warns(text, true, NOTHING, SetDuringRun(nodes, "Phy/" + name, "7"));
        };
        NS_TEST_EXPECT_MSG_EQ(warns(name + " has no effect on", ofUser ? baseStation : user),
                              true,
                              name);
        NS_TEST_EXPECT_MSG_EQ(warns("Warning", ofUser ? user : baseStation), false, name);
        NS_TEST_EXPECT_MSG_EQ(warns("Warning", "*"), false, name << " on all devices");
    }
    for (const auto& [text, geometry, nodes, name] :
         {std::tuple{"has geometry", true, "*", "SnrDb"},
          {"has no geometry", false, "1", "UserTxPowerDbm"},
          {"does not lower the SNR", false, "*", "UserNoiseFigureDb"}})
    {
        const Step step = SetDuringRun(nodes, std::string("Phy/") + name, "7");
        NS_TEST_EXPECT_MSG_EQ(Warns(text, geometry, NOTHING, step), true, name);
    }
    const Step ownNoise = SetDuringRun(user, "Phy/UserNoiseFigureDb", "7");
    NS_TEST_EXPECT_MSG_EQ(Warns("Warning", false, NOTHING, ownNoise), false, "a user's own noise");
}

PIM_TEST(g_suite, Fixed, "What cannot change after installing warns of a new value, not of its own")
{
    for (const auto& [path, present, other] : {std::tuple{"Phy/Frequency", "3.5e9", "3.6e9"},
                                               {"Phy/Bandwidth", "1e6", "1000001"},
                                               {"Phy/Subbands", "1", "2"},
                                               {"Mac/FrameDuration", "1ms", "2ms"},
                                               {"Mac/TargetBlockErrorRate", "0.1", "0.2"},
                                               {"Mac/RateModel/Table", "4", "1"},
                                               {"Mac/RateModel/GapDb", "0", "3"},
                                               {"TxQueue/MaxBytes", "16000", "9000"}})
    {
        TestCell cell(1, 1, 0);
        if (std::string(path) == "Mac/RateModel/Table")
        {
            cell.pim.SetRateModel("ns3::PimMcsRateModel");
        }
        cell.Install();
        const std::string whole =
            std::string("/NodeList/*/DeviceList/0/$ns3::PimNetDevice/") + path;
        const pim::CapturedWarnings warnings;
        const std::string warning = whole.substr(whole.rfind('/') + 1) + " cannot change from";
        Config::Set(whole, StringValue(present));
        NS_TEST_EXPECT_MSG_EQ(warnings.Has(warning), false, path);
        Config::Set(whole, StringValue(other));
        NS_TEST_EXPECT_MSG_EQ(warnings.Has(warning), true, path);
    }
}

} // namespace

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-test-cell.h"
#include "pim-test-scene.h"

#include "ns3/basic-energy-harvester-helper.h"
#include "ns3/energy-source.h"
#include "ns3/pim-compat.h"
#include "ns3/simple-device-energy-model.h"

namespace ns3
{

namespace
{

PimTestSuite g_suite("pim-energy");

constexpr double MIRROR_W = 1024 * 0.005;

bool
Exists(const std::string& type)
{
    TypeId tid;
    return TypeId::LookupByNameFailSafe(type, &tid);
}

/** @return the TypeId's name of an energy source, or nothing if this release lacks it */
std::string
FindSource(const std::string& name)
{
    return Exists("ns3::energy::" + name) ? "ns3::energy::" + name
           : Exists("ns3::" + name)       ? "ns3::" + name
                                          : "";
}

template <typename... Attributes>
Ptr<EnergySource>
MakeSource(Ptr<Node> node, const std::string& name, const Attributes&... attributes)
{
    const auto source =
        ObjectFactory(FindSource(name), attributes...).template Create<EnergySource>();
    source->SetNode(node);
    Simulator::ScheduleDestroy(&Object::Dispose, source);
    return source;
}

/** @return those of the sources that count joules which this release has */
std::vector<std::string>
GetCountingSources()
{
    std::vector<std::string> names{"BasicEnergySource"};
    if (!FindSource("LiIonEnergySource").empty())
    {
        names.emplace_back("LiIonEnergySource");
    }
    return names;
}

double
GetDrawnJ(Ptr<Object> model)
{
    DoubleValue drawnJ;
    model->GetAttribute("TotalEnergyJ", drawnJ);
    return drawnJ.Get();
}

void
RunFor(double seconds)
{
    Simulator::Stop(Seconds(seconds));
    Simulator::Run();
}

/** A mirror of 1,024 elements on a battery. */
struct PoweredMirror
{
    template <typename... Attributes>
    explicit PoweredMirror(const std::string& name, const Attributes&... attributes)
    {
        mirror = pim.InstallMirror(node, "Rows", UintegerValue(32), "Columns", UintegerValue(32));
        source = MakeSource(node, name, attributes...);
        model = pim.InstallEnergyModel(source);
        mirror->TraceConnectWithoutContext("Switched", MakeCallback(&PoweredMirror::Note, this));
    }

    PoweredMirror(const std::string& name, double joules)
        : PoweredMirror(name, name + "InitialEnergyJ", DoubleValue(joules))
    {
    }

    ~PoweredMirror()
    {
        Simulator::Destroy();
    }

    void Harvest(double powerW) const
    {
        BasicEnergyHarvesterHelper harvesters;
        harvesters.Set(
            "HarvestablePower",
            StringValue("ns3::ConstantRandomVariable[Constant=" + std::to_string(powerW) + "]"));
        Simulator::ScheduleNow(&Object::Initialize, harvesters.Install(source).Get(0));
    }

    void Note(bool /* on */)
    {
        switchedS.push_back(Simulator::Now().GetSeconds());
    }

    double GetSwitchS(size_t number) const
    {
        return number < switchedS.size() ? switchedS[number] : NAN;
    }

    PimHelper pim;
    Ptr<Node> node{CreateObject<Node>()};
    Ptr<PimMirror> mirror;
    Ptr<EnergySource> source;
    Ptr<Object> model;
    std::vector<double> switchedS;
};

PIM_TEST(g_suite, Threshold, "A mirror goes off at the instant when 10% of its battery is left")
{
    for (const std::string& name : GetCountingSources())
    {
        for (double joules : {0.3, 100.0})
        {
            PoweredMirror scene(name, joules);
            RunFor(60);
            PIM_EXPECT_NEAR(scene.GetSwitchS(0), 0.9 * joules / MIRROR_W, 1e-6, name);
            NS_TEST_EXPECT_MSG_EQ(scene.switchedS.size(), 1, name);
            NS_TEST_EXPECT_MSG_EQ(scene.mirror->GetState()->coefficients.size(), 0, name);
            Simulator::Destroy();
            PIM_EXPECT_NEAR(GetDrawnJ(scene.model), 0.9 * joules, 1e-6, name);
        }
    }
}

PIM_TEST(g_suite, Empty, "Without a threshold a battery is emptied, and never overdrawn")
{
    for (double joules : {0.0, 1e-9, 0.3})
    {
        PoweredMirror scene("BasicEnergySource", joules);
        scene.source->SetAttribute("BasicEnergyLowBatteryThreshold", DoubleValue(0));
        RunFor(2);
        PIM_EXPECT_NEAR(GetDrawnJ(scene.model), joules, 1e-7, "drawn");
        NS_TEST_EXPECT_MSG_GT_OR_EQ(scene.source->GetRemainingEnergy(), 0, "left");
        NS_TEST_EXPECT_MSG_EQ(scene.mirror->IsEnabled(), false, "off");
    }
    PIM_EXPECT_ERROR(
        PoweredMirror("BasicEnergySource", "BasicEnergySupplyVoltageV", DoubleValue(0)),
        "voltage of 0 V");
}

PIM_TEST(g_suite, Diffusion, "An RV battery lasts as long as Rakhmatov and Vrudhula's formula says")
{
    constexpr double capacityMaMin = 2000;
    PoweredMirror scene("RvBatteryModel", "RvBatteryModelAlphaValue", DoubleValue(capacityMaMin));
    RunFor(600);
    const double minutes = scene.GetSwitchS(0) / 60;
    double effectiveMinutes = minutes;
    for (int m = 1; m <= 10; ++m)
    {
        const double rate = std::pow(0.637 * m, 2);
        effectiveMinutes += 2 * -std::expm1(-rate * minutes) / rate;
    }
    PIM_EXPECT_NEAR(1e3 * MIRROR_W / 3.55 * effectiveMinutes, 0.9 * capacityMaMin, 0.01, "charge");
    NS_TEST_EXPECT_MSG_GT(scene.source->GetRemainingEnergy(),
                          0.5 * scene.source->GetInitialEnergy(),
                          "it recovers at rest");
    NS_TEST_EXPECT_MSG_EQ(scene.switchedS.size(), 1, "which restarts nothing");

    scene.Harvest(1);
    RunFor(2);
    NS_TEST_EXPECT_MSG_GT(scene.switchedS.size(), 1, "but a harvester does");
}

/** A source that is drained at a charge that it does not disclose, and says so at every update. */
class SecretiveSource : public EnergySource
{
  public:
    double GetSupplyVoltage() const override
    {
        return 2;
    }

    double GetInitialEnergy() const override
    {
        return 1;
    }

    double GetRemainingEnergy() override
    {
        UpdateEnergySource();
        return m_leftJ;
    }

    double GetEnergyFraction() override
    {
        return GetRemainingEnergy();
    }

    void UpdateEnergySource() override
    {
        m_leftJ -= 2 * CalculateTotalCurrent() * (Simulator::Now() - m_updatedAt).GetSeconds();
        m_updatedAt = Simulator::Now();
        m_leftJ > 0.4 ? NotifyEnergyRecharged() : NotifyEnergyDrained();
    }

  private:
    double m_leftJ{1};
    Time m_updatedAt;
};

PIM_TEST(g_suite, OtherSources, "A source without a known threshold is asked often enough")
{
    {
        PimHelper pim;
        const auto source = CreateObject<SecretiveSource>();
        source->SetNode(CreateObject<Node>());
        pim.InstallMirror(source->GetNode(), "Rows", UintegerValue(100));
        const auto model = pim.InstallEnergyModel(source);
        RunFor(5);
        PIM_EXPECT_NEAR(GetDrawnJ(model), 0.6, 0.4e-3, "within 0.1% of what is left");
        Simulator::Destroy();
    }
    if (!FindSource("GenericBatteryModel").empty())
    {
        PoweredMirror scene("GenericBatteryModel");
        RunFor(8000);
        NS_TEST_EXPECT_MSG_EQ(scene.switchedS.size(), 1, "it goes off, once");
        NS_TEST_EXPECT_MSG_LT(GetDrawnJ(scene.model), scene.source->GetInitialEnergy(), "in time");
    }
}

PIM_TEST(g_suite, Harvester, "A harvester that gives less than the mirror takes makes it cycle")
{
    for (const std::string& name : GetCountingSources())
    {
        PoweredMirror scene(name, 1.0);
        scene.Harvest(1);
        RunFor(10);
        const double firstS = 0.9 / (MIRROR_W - 1);
        PIM_EXPECT_NEAR(scene.GetSwitchS(0), firstS, 1e-6, name << " off at 10%");
        PIM_EXPECT_NEAR(scene.GetSwitchS(1), firstS + 0.05, 1e-6, name << " on at 15%");
        PIM_EXPECT_NEAR(scene.GetSwitchS(2), firstS + 0.05 + 0.05 / (MIRROR_W - 1), 1e-6, name);
        PIM_EXPECT_NEAR(GetDrawnJ(scene.model), 10 + 0.875, 0.0251, name << " in all");
    }
}

PIM_TEST(g_suite, Balance, "A harvester that nearly keeps up costs few events")
{
    PoweredMirror scene("BasicEnergySource", 0.01);
    scene.Harvest(MIRROR_W - 0.1);
    RunFor(0.0901);
    PIM_EXPECT_NEAR(scene.GetSwitchS(0), 0.009 / 0.1, 1e-6, "off");
    NS_TEST_EXPECT_MSG_LT(Simulator::GetEventCount(), 5000, "events");
}

PIM_TEST(g_suite, UsersWord, "A recharge does not undo SetEnabled, nor SetEnabled a depletion")
{
    PoweredMirror scene("BasicEnergySource", 1.0);
    scene.Harvest(0.01);
    RunFor(1);
    scene.mirror->SetEnabled(true);
    NS_TEST_EXPECT_MSG_EQ(scene.mirror->IsEnabled(), false, "no power");
    scene.mirror->SetEnabled(false);
    const double drawnJ = GetDrawnJ(scene.model);
    RunFor(10);
    NS_TEST_EXPECT_MSG_EQ(scene.switchedS.size(), 1, "it stays off through the recharge");
    PIM_EXPECT_NEAR(GetDrawnJ(scene.model), drawnJ, 0, "and draws nothing");
    scene.mirror->SetEnabled(true);
    NS_TEST_EXPECT_MSG_EQ(scene.mirror->IsEnabled(), true, "until it is told");
}

PIM_TEST(g_suite, BetweenRuns, "A switch between two runs is billed at its instant")
{
    for (const std::string& name : GetCountingSources())
    {
        PoweredMirror scene(name, 100.0);
        RunFor(0.5);
        scene.mirror->SetEnabled(false);
        double leftJ = NAN;
        Simulator::Schedule(Seconds(2), [&] { leftJ = scene.source->GetRemainingEnergy(); });
        RunFor(3);
        PIM_EXPECT_NEAR(leftJ, 100 - 0.5 * MIRROR_W, 1e-6, name);
    }
}

PIM_TEST(g_suite, SharedSource, "Models of any kind share a source by their powers")
{
    PoweredMirror scene("BasicEnergySource", 1.0);
    const auto second =
        scene.pim.InstallEnergyModel(scene.source, "ElementPowerW", DoubleValue(0.01));
    const auto other = CreateObject<SimpleDeviceEnergyModel>();
    other->SetEnergySource(scene.source);
    other->SetNode(scene.node);
    scene.source->AppendDeviceEnergyModel(other);
    // 30 W at 3 V, from 10 ms until the mirror goes off.
    Simulator::Schedule(MilliSeconds(10), [&] {
        scene.source->UpdateEnergySource();
        other->SetCurrentA(10);
    });
    const double offS = 0.01 + (0.9 - 0.01 * 3 * MIRROR_W) / (3 * MIRROR_W + 30);
    RunFor(offS + 1e-4);
    PIM_EXPECT_NEAR(scene.GetSwitchS(0), offS, 1e-6, "off");
    PIM_EXPECT_NEAR(GetDrawnJ(scene.model), MIRROR_W * offS, 1e-6, "the first");
    PIM_EXPECT_NEAR(GetDrawnJ(second), 2 * MIRROR_W * offS, 1e-6, "the second");
    Simulator::Destroy();
    other->Dispose();
}

PIM_TEST(g_suite, BaseStation, "A base station sends until its battery is drained")
{
    for (const std::string& name : GetCountingSources())
    {
        TestCell cell(MakeDiagonalHops({1e-6}));
        // The whole power, kTB × 10^(SNR/10), is 1 W.
        cell.pim.SetPhyAttribute("SnrDb", DoubleValue(-10 * std::log10(1.380649e-23 * 290 * 1e6)));
        cell.Install();
        const auto source =
            MakeSource(cell.baseStation, name, name + "InitialEnergyJ", DoubleValue(0.1));
        const auto model = cell.pim.InstallEnergyModel(source);
        cell.Run(MilliSeconds(100));
        PIM_EXPECT_NEAR(GetDrawnJ(model), 0.09, 1e-6, name);
        NS_TEST_EXPECT_MSG_EQ(cell.devices.Get(0)->IsLinkUp(), false, name);
        PIM_EXPECT_NEAR(cell.blocks.downlink.size(), 90 / (0.1 + 1 / 0.5), 1, name << " frames");
    }
}

PIM_TEST(g_suite, WholeNode, "One model covers every device of its node, and the mirror")
{
    PimHelper pim;
    pim.SetLinkModel("ns3::PimGeometricLinkModel");
    const auto node = pim::MakeNodeAt({0, 0, 10});
    pim.Install(pim::MakeNodeAt({50, 0, 10}), node);
    pim.InstallMirror(node);
    const auto model = pim.InstallEnergyModel(MakeSource(node, "BasicEnergySource"));
    pim.SetPhyAttribute("Frequency", DoubleValue(3.6e9));
    pim.Install(node, pim::MakeNodeAt({0, 50, 1.5}));
    RunFor(2);
    PIM_EXPECT_NEAR(GetDrawnJ(model), 2 * (2 * 0.1 + 32 * 0.005), 1e-9, "joules");
}

PIM_TEST(g_suite, SecondModel, "A second model for a node gets a warning, whichever its source")
{
    for (const bool sharesSource : {true, false})
    {
        const pim::CapturedWarnings warnings;
        PoweredMirror scene("BasicEnergySource", 100.0);
        const PoweredMirror neighbour("BasicEnergySource", 100.0);
        NS_TEST_EXPECT_MSG_EQ(warnings.Has("counted twice"), false, "one model for each node");
        scene.pim.InstallEnergyModel(sharesSource ? scene.source
                                                  : MakeSource(scene.node, "BasicEnergySource"));
        NS_TEST_EXPECT_MSG_EQ(warnings.Has("counted twice"), true, "shared: " << sharesSource);
    }
}

PIM_TEST(g_suite, ChangedDraw, "An attribute that changes during a run counts from that instant")
{
    const pim::CapturedWarnings warnings;
    const PoweredMirror scene("BasicEnergySource", 100.0);
    const std::string path = "/NodeList/0/$ns3::PimNodeParts/EnergyModelList/0/";
    Simulator::Schedule(Seconds(0.3),
                        [&] { Config::Set(path + "ElementPowerW", DoubleValue(0.01)); });
    RunFor(0.5);
    const double drawnJ = 0.3 * MIRROR_W + 0.2 * 2 * MIRROR_W;
    PIM_EXPECT_NEAR(GetDrawnJ(scene.model), drawnJ, 1e-9, "the model");
    PIM_EXPECT_NEAR(100 - scene.source->GetRemainingEnergy(), drawnJ, 1e-6, "its source");
    NS_TEST_EXPECT_MSG_EQ(warnings.Has("Warning"), false, "it has an effect");
    Config::Set(path + "StaticPowerW", DoubleValue(1));
    RunFor(0.1);
    NS_TEST_EXPECT_MSG_EQ(warnings.Has("StaticPowerW has no effect"), true, "without a device");
}

} // namespace

} // namespace ns3

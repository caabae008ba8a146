// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-energy-model.h"

#include "pim-phy.h"

#include "ns3/double.h"
#include "ns3/simulator.h"

#include <set>

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(PimEnergyModel);

namespace
{

/** Once for each connected model. A node does not know the sources that were made by hand. */
std::multiset<const Node*>&
GetCoveredNodes()
{
    // Never freed, since a static object's destructor may call Simulator::Destroy.
    static auto* nodes = new std::multiset<const Node*>;
    return *nodes;
}

} // namespace

TypeId
PimEnergyModel::GetTypeId()
{
    // The defaults are those of Björnson, Özdogan and Larsson, IEEE WCL 2020.
    constexpr uint32_t fixedOnceMade = TypeId::ATTR_GET | TypeId::ATTR_CONSTRUCT;
    static TypeId tid =
        TypeId("ns3::PimEnergyModel")
            .SetParent<DeviceEnergyModel>()
            .SetGroupName("Pim")
            .AddConstructor<PimEnergyModel>()
            .AddAttribute("StaticPowerW",
                          "What a device draws at all times.",
                          fixedOnceMade,
                          DoubleValue(0.1),
                          MakeDoubleAccessor(&PimEnergyModel::m_staticPowerW),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("AmplifierEfficiency",
                          "The share of the amplifier's power that is radiated.",
                          fixedOnceMade,
                          DoubleValue(0.5),
                          MakeDoubleAccessor(&PimEnergyModel::m_amplifierEfficiency),
                          MakeDoubleChecker<double>(1e-6, 1))
            .AddAttribute("ElementPowerW",
                          "What each element of a mirror draws.",
                          fixedOnceMade,
                          DoubleValue(0.005),
                          MakeDoubleAccessor(&PimEnergyModel::m_elementPowerW),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("TotalEnergyJ",
                          "The energy drawn so far.",
                          TypeId::ATTR_GET,
                          DoubleValue(0),
                          MakeDoubleAccessor(&PimEnergyModel::GetTotalEnergyConsumption),
                          MakeDoubleChecker<double>());
    return tid;
}

void
PimEnergyModel::DoDispose()
{
    Disconnect();
    DeviceEnergyModel::DoDispose();
}

bool
PimEnergyModel::Covers(Ptr<const Node> node)
{
    return GetCoveredNodes().count(PeekPointer(node)) > 0;
}

void
PimEnergyModel::SetEnergySource(Ptr<EnergySource> source)
{
    m_source = PeekPointer(source);
    m_node = PeekPointer(source->GetNode());
    GetCoveredNodes().insert(m_node);
    const auto first = DynamicCast<PimEnergyModel>(
        source->FindDeviceEnergyModels(PimEnergyModel::GetTypeId()).Get(0));
    m_monitor = first->m_monitor ? first->m_monitor : Create<pim::EnergyMonitor>(m_source);
    Simulator::ScheduleDestroy(&PimEnergyModel::Disconnect, Ptr<PimEnergyModel>(this));
    m_monitor->Add(this);
}

void
PimEnergyModel::Disconnect()
{
    if (m_node)
    {
        SetDraw(0);
        m_monitor->Remove(this);
        GetCoveredNodes().erase(GetCoveredNodes().find(m_node));
        m_node = nullptr;
    }
}

void
PimEnergyModel::FindConsumers()
{
    for (; m_devicesSeen < m_node->GetNDevices(); ++m_devicesSeen)
    {
        if (const auto device = DynamicCast<PimNetDevice>(m_node->GetDevice(m_devicesSeen)))
        {
            m_devices.push_back(PeekPointer(device));
            device->m_phy->TraceConnectWithoutContext(
                "TxPowerW",
                MakeCallback(&PimEnergyModel::OnTxPower, Ptr<PimEnergyModel>(this)));
        }
    }
    if (const auto mirror = m_mirror ? nullptr : m_node->GetObject<PimMirror>())
    {
        m_mirror = PeekPointer(mirror);
        mirror->TraceConnectWithoutContext(
            "Switched",
            MakeCallback(&PimEnergyModel::OnSwitched, Ptr<PimEnergyModel>(this)));
    }
}

void
PimEnergyModel::OnTxPower(double /* beforeW */, double /* radiatedW */)
{
    m_monitor->Update();
}

void
PimEnergyModel::OnSwitched(bool /* enabled */)
{
    m_monitor->Update();
}

double
PimEnergyModel::GetDemandW()
{
    FindConsumers();
    double demandW = 0;
    for (const PimNetDevice* device : m_devices)
    {
        demandW += m_staticPowerW + device->m_phy->GetTxPowerW() / m_amplifierEfficiency;
    }
    if (m_mirror && (m_mirror->IsEnabled() || !m_powered))
    {
        demandW += m_elementPowerW * m_mirror->GetElementCount();
    }
    return demandW;
}

double
PimEnergyModel::Supply(bool drained)
{
    const bool powered = m_switchedOn && !drained;
    if (!powered || !m_powered)
    {
        m_powered = powered;
        for (PimNetDevice* device : m_devices)
        {
            device->SetLinkUp(powered);
        }
        if (m_mirror)
        {
            m_mirror->SetPowered(powered);
        }
    }
    SetDraw(powered ? GetDemandW() : 0);
    return m_drawW;
}

void
PimEnergyModel::SetDraw(double drawW)
{
    m_settledJ = GetTotalEnergyConsumption();
    m_settledAt = Simulator::Now();
    m_drawW = drawW;
}

double
PimEnergyModel::GetTotalEnergyConsumption() const
{
    return m_settledJ + (m_drawW > 0 ? m_drawW * (Simulator::Now() - m_settledAt).GetSeconds() : 0);
}

double
PimEnergyModel::DoGetCurrentA() const
{
    // GenericBatteryModel has no voltage before its first update.
    return m_drawW > 0 ? m_drawW / m_source->GetSupplyVoltage() : 0;
}

void
PimEnergyModel::ChangeState(int newState)
{
    m_switchedOn = newState != 0;
    m_monitor->Update();
}

void
PimEnergyModel::HandleEnergyDepletion()
{
    m_monitor->SetDrained(true);
}

void
PimEnergyModel::HandleEnergyRecharged()
{
    m_monitor->SetDrained(false);
}

void
PimEnergyModel::HandleEnergyChanged()
{
    m_monitor->UpdateSoon(); // Another kind of model may be about to draw more.
}

} // namespace ns3

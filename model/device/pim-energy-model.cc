// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-energy-model.h"

#include "pim-node-parts.h"
#include "pim-phy.h"

#include "ns3/double.h"
#include "ns3/log.h"
#include "ns3/node-list.h"
#include "ns3/pim-attributes.h"
#include "ns3/pim-warning.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <iterator>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimEnergyModel");

NS_OBJECT_ENSURE_REGISTERED(PimEnergyModel);

TypeId
PimEnergyModel::GetTypeId()
{
    const auto makeAccessor = [](double PimEnergyModel::*member) {
        return pim::NotifyOfChange(MakeDoubleAccessor(member),
                                   [](Object& model, const std::string& attribute) {
                                       static_cast<PimEnergyModel&>(model).OnAttributeChange(
                                           attribute);
                                   });
    };
    // The defaults are those of Björnson, Özdogan and Larsson, IEEE WCL 2020, but for the extras.
    static TypeId tid =
        TypeId("ns3::PimEnergyModel")
            .SetParent<DeviceEnergyModel>()
            .SetGroupName("Pim")
            .AddConstructor<PimEnergyModel>()
            .AddAttribute("StaticPowerW",
                          "What a device draws at all times.",
                          DoubleValue(0.1),
                          makeAccessor(&PimEnergyModel::m_staticPowerW),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("AmplifierEfficiency",
                          "The share of the amplifier's power that is radiated.",
                          DoubleValue(0.5),
                          makeAccessor(&PimEnergyModel::m_amplifierEfficiency),
                          MakeDoubleChecker<double>(1e-6, 1))
            .AddAttribute("ElementPowerW",
                          "What each element of a mirror draws.",
                          DoubleValue(0.005),
                          makeAccessor(&PimEnergyModel::m_elementPowerW),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("StarExtraPowerW",
                          "What each element of a STAR mirror draws besides, to split its power.",
                          DoubleValue(0.005),
                          makeAccessor(&PimEnergyModel::m_starExtraPowerW),
                          MakeDoubleChecker<double>(0))
            .AddAttribute(
                "ActiveExtraPowerW",
                "What each element of an active mirror draws besides, to bias its amplifier.",
                DoubleValue(0.005),
                makeAccessor(&PimEnergyModel::m_activeExtraPowerW),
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

const PimEnergyModel*
PimEnergyModel::Find(Ptr<Node> node)
{
    if (const auto parts = node->GetObject<PimNodeParts>())
    {
        for (const Ptr<PimEnergyModel>& model : parts->energyModels)
        {
            if (model->m_node)
            {
                return PeekPointer(model);
            }
        }
    }
    return nullptr;
}

bool
PimEnergyModel::Covers(Ptr<Node> node)
{
    return Find(node) != nullptr;
}

PimPowerModel
PimEnergyModel::DescribeCell(const PimPhy& baseStation)
{
    Ptr<PimEnergyModel> defaults;
    const auto findOrMake = [&defaults](Ptr<Node> node) {
        const PimEnergyModel* model = Find(node);
        defaults = model || defaults ? defaults : CreateObject<PimEnergyModel>();
        return model ? model : PeekPointer(defaults);
    };
    const pim::CellSetup& cell = *baseStation.cell;
    const PimEnergyModel& own = *findOrMake(cell.baseStation);
    double idleW = own.GetIdleW(baseStation);
    for (const Ptr<PimMirror>& mirror : cell.mirrors)
    {
        idleW += mirror->IsEnabled() ? findOrMake(mirror->GetObject<Node>())->GetIdleW(*mirror) : 0;
    }
    for (auto node = cell.users.Begin(); node != cell.users.End(); ++node)
    {
        if (const PimEnergyModel* model = Find(*node))
        {
            for (const PimNetDevice* device : model->m_devices)
            {
                const PimPhy& phy = *device->GetPhy();
                idleW +=
                    phy.cell == baseStation.cell && model->m_powered ? model->GetIdleW(phy) : 0;
            }
        }
    }
    return {own.m_amplifierEfficiency, idleW, 0, 0};
}

double
PimEnergyModel::GetIdleW(const PimPhy& phy) const
{
    return m_staticPowerW + phy.GetRfChainsPowerW();
}

double
PimEnergyModel::GetIdleW(const PimMirror& mirror) const
{
    const double extraW = mirror.IsStar()     ? m_starExtraPowerW
                          : mirror.IsActive() ? m_activeExtraPowerW
                                              : 0;
    return (m_elementPowerW + extraW) * mirror.GetElementCount();
}

void
PimEnergyModel::SetEnergySource(Ptr<EnergySource> source)
{
    m_source = PeekPointer(source);
    m_node = PeekPointer(source->GetNode());
    PimNodeParts::Get(m_node)->energyModels.emplace_back(this);
    const auto first = DynamicCast<PimEnergyModel>(
        source->FindDeviceEnergyModels(PimEnergyModel::GetTypeId()).Get(0));
    m_monitor = first->m_monitor ? first->m_monitor : Create<pim::EnergyMonitor>(m_source);
    Simulator::ScheduleDestroy(&PimEnergyModel::Disconnect, Ptr<PimEnergyModel>(this));
    m_monitor->Add(this);
    Initialize();
    // A default is meant for all nodes, so only what was given for this one counts.
    const auto defaults = CreateObject<PimEnergyModel>();
    for (const char* attribute : {"StaticPowerW",
                                  "AmplifierEfficiency",
                                  "ElementPowerW",
                                  "StarExtraPowerW",
                                  "ActiveExtraPowerW"})
    {
        if (pim::GetNumber(*this, attribute) != pim::GetNumber(*defaults, attribute))
        {
            OnAttributeChange(attribute);
        }
    }
}

void
PimEnergyModel::OnAttributeChange(const std::string& attribute)
{
    if (m_node)
    {
        m_monitor->UpdateSoon();
        // Not at once, since other nodes may be about to get the same value.
        Simulator::ScheduleNow(&PimEnergyModel::WarnIfUnused, Ptr<PimEnergyModel>(this), attribute);
    }
}

bool
PimEnergyModel::Uses(const std::string& attribute) const
{
    return attribute == "ElementPowerW"       ? m_mirror != nullptr
           : attribute == "StarExtraPowerW"   ? m_mirror && m_mirror->IsStar()
           : attribute == "ActiveExtraPowerW" ? m_mirror && m_mirror->IsActive()
                                              : !m_devices.empty();
}

void
PimEnergyModel::WarnIfUnused(const std::string& attribute) const
{
    if (Uses(attribute))
    {
        return;
    }
    // A value that many nodes were given gets one warning, and none if any of them uses it.
    std::vector<Ptr<PimEnergyModel>> alike;
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        if (const auto parts = (*node)->GetObject<PimNodeParts>())
        {
            std::copy_if(parts->energyModels.begin(),
                         parts->energyModels.end(),
                         std::back_inserter(alike),
                         [&](const Ptr<PimEnergyModel>& model) {
                             return pim::GetNumber(*model, attribute) ==
                                    pim::GetNumber(*this, attribute);
                         });
        }
    }
    if (m_node && !alike.empty() && PeekPointer(alike.front()) == this &&
        std::none_of(alike.begin(), alike.end(), [&](const Ptr<PimEnergyModel>& model) {
            return model->Uses(attribute);
        }))
    {
        pim::Warn("PimEnergyModel::",
                  attribute,
                  " has no effect on node ",
                  m_node->GetId(),
                  !m_mirror ? ", which has no mirror."
                  : attribute.find("Extra") != std::string::npos
                      ? ", whose mirror is of another Kind."
                      : ", which has no device.");
    }
}

void
PimEnergyModel::Disconnect()
{
    if (m_node)
    {
        SetDraw(0);
        m_monitor->Remove(this);
        m_node = nullptr;
    }
}

void
PimEnergyModel::FindConsumers()
{
    for (; m_devicesSeen < m_node->GetNDevices(); ++m_devicesSeen)
    {
        const auto device = DynamicCast<PimNetDevice>(m_node->GetDevice(m_devicesSeen));
        if (device && device->GetPhy()) // A gateway has no radio.
        {
            m_devices.push_back(PeekPointer(device));
            device->GetPhy()->TraceConnectWithoutContext(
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
        mirror->TraceConnectWithoutContext(
            "OutputPowerW",
            MakeCallback(&PimEnergyModel::OnTxPower, Ptr<PimEnergyModel>(this)));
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
        const PimPhy& phy = *device->GetPhy();
        demandW += GetIdleW(phy) + phy.GetTxPowerW() / m_amplifierEfficiency;
    }
    if (m_mirror && (m_mirror->IsEnabled() || !m_powered))
    {
        const double outputW = m_mirror->GetOutputPowerW();
        demandW +=
            GetIdleW(*m_mirror) +
            (outputW > 0 ? outputW / m_mirror->GetState()->element->amplifiers.efficiency : 0);
    }
    return demandW;
}

double
PimEnergyModel::Supply(bool drained)
{
    const bool powered = m_switchedOn && !drained;
    if (!powered || !m_powered)
    {
        if (powered != m_powered)
        {
            NS_LOG_INFO("Node " << m_node->GetId()
                                << (powered        ? " has power again"
                                    : m_switchedOn ? " goes off, since its source is drained"
                                                   : " goes off, since ChangeState said so")
                                << ", after " << GetTotalEnergyConsumption() << " J");
        }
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

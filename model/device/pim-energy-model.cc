// SPDX-License-Identifier: GPL-2.0-only

#include "pim-energy-model.h"

#include "pim-phy.h"

#include "ns3/double.h"
#include "ns3/simulator.h"

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(PimEnergyModel);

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
PimEnergyModel::Attach(Ptr<PimNetDevice> device)
{
    m_device = PeekPointer(device);
    device->m_phy->TraceConnectWithoutContext(
        "TxPowerW",
        MakeCallback(&PimEnergyModel::OnTxPower, Ptr<PimEnergyModel>(this)));
    Update();
}

void
PimEnergyModel::Attach(Ptr<PimMirror> mirror)
{
    m_mirror = PeekPointer(mirror);
    mirror->TraceConnectWithoutContext(
        "Switched",
        MakeCallback(&PimEnergyModel::OnEnabled, Ptr<PimEnergyModel>(this)));
    Update();
}

void
PimEnergyModel::OnTxPower(double /* beforeW */, double radiatedW)
{
    m_radiatedW = radiatedW;
    Update();
}

void
PimEnergyModel::OnEnabled(bool /* enabled */)
{
    Update();
}

void
PimEnergyModel::Update()
{
    m_source->UpdateEnergySource();
    m_settledJ = GetTotalEnergyConsumption();
    m_settledAt = Simulator::Now();
    m_drawW = m_drained  ? 0
              : m_device ? m_staticPowerW + m_radiatedW / m_amplifierEfficiency
                         : m_elementPowerW * m_mirror->GetElementCount() * m_mirror->IsEnabled();
}

void
PimEnergyModel::SetEnergySource(Ptr<EnergySource> source)
{
    m_source = PeekPointer(source);
}

double
PimEnergyModel::GetTotalEnergyConsumption() const
{
    return m_settledJ + m_drawW * (Simulator::Now() - m_settledAt).GetSeconds();
}

double
PimEnergyModel::DoGetCurrentA() const
{
    return m_drawW / m_source->GetSupplyVoltage();
}

void
PimEnergyModel::ChangeState(int newState)
{
    m_drained = newState == 0;
    if (m_device)
    {
        m_device->SetLinkUp(!m_drained);
    }
    else
    {
        m_mirror->SetEnabled(!m_drained);
    }
    Update();
}

void
PimEnergyModel::HandleEnergyDepletion()
{
    ChangeState(0);
}

void
PimEnergyModel::HandleEnergyRecharged()
{
    ChangeState(1);
}

void
PimEnergyModel::HandleEnergyChanged()
{
    // The draw does not depend on the charge.
}

} // namespace ns3

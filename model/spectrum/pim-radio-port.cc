// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-radio-port.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/net-device.h"
#include "ns3/pim-error.h"
#include "ns3/spectrum-channel.h"

namespace ns3
{

namespace pim
{

Ptr<MobilityModel>
RequireMobility(const SpectrumPhy& phy)
{
    if (const Ptr<MobilityModel> mobility = phy.GetMobility())
    {
        return mobility;
    }
    const Ptr<Node> node = phy.GetDevice() ? phy.GetDevice()->GetNode() : nullptr;
    throw PimError("A PHY",
                   node ? " of node " + std::to_string(node->GetId()) : "",
                   " has no MobilityModel, and the channel needs its position for signals from or "
                   "to stock PHYs. Install one with MobilityHelper before the device.");
}

Ptr<RadioPort>
RadioPort::Make(Ptr<Radio> radio)
{
    const auto port = CreateObject<RadioPort>();
    port->m_radio = radio;
    port->AggregateObject(CreateObject<ConstantPositionMobilityModel>());
    return port;
}

const Radio*
RadioPort::FindRadio(const MobilityModel& mobility)
{
    const auto port = DynamicCast<RadioPort>(mobility.GetObject<SpectrumPhy>());
    return port ? PeekPointer(port->m_radio) : nullptr;
}

Ptr<MobilityModel>
RadioPort::GetMobility() const
{
    const auto own = GetObject<MobilityModel>();
    own->SetPosition(RequireMobility(*m_radio)->GetPosition());
    return own;
}

void
RadioPort::SetDevice(Ptr<NetDevice> device)
{
    m_radio->SetDevice(device);
}

Ptr<NetDevice>
RadioPort::GetDevice() const
{
    return m_radio->GetDevice();
}

void
RadioPort::SetMobility(Ptr<MobilityModel> mobility)
{
    m_radio->SetMobility(mobility);
}

void
RadioPort::SetChannel(Ptr<SpectrumChannel> channel)
{
    m_radio->SetChannel(channel);
}

Ptr<const SpectrumModel>
RadioPort::GetRxSpectrumModel() const
{
    return m_radio->GetRxSpectrumModel();
}

Ptr<Object>
RadioPort::GetAntenna() const
{
    return m_radio->GetAntenna();
}

void
RadioPort::StartRx(Ptr<SpectrumSignalParameters> params)
{
    m_radio->StartRx(params);
}

} // namespace pim

} // namespace ns3

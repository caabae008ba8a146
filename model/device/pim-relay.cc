// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-relay.h"

#include "pim-mac.h"
#include "pim-phy.h"
#include "pim-tx-queue.h"

#include "ns3/double.h"
#include "ns3/enum.h"
#include "ns3/log.h"
#include "ns3/object-factory.h"
#include "ns3/pim-attributes.h"
#include "ns3/pim-compat.h"
#include "ns3/pim-error.h"
#include "ns3/pim-true-channel.h"
#include "ns3/pim-warning.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <cmath>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimRelay");
NS_OBJECT_ENSURE_REGISTERED(PimRelay);

namespace
{

constexpr double DEFAULT_RELAY_POWER_DBM = 30;

/** Throws unless a node can become a relay in the cell of a device. */
void
CheckRelayPlace(Ptr<Node> node, Ptr<PimNetDevice> baseStation)
{
    if (!node || !baseStation || !baseStation->GetPhy() || !baseStation->GetPhy()->isBaseStation)
    {
        throw PimError("A relay needs a node and a base station's device. Pass the first device "
                       "that Install returned, or that of InstallCell.");
    }
    for (uint32_t i = 0; i < node->GetNDevices(); ++i)
    {
        if (DynamicCast<PimNetDevice>(node->GetDevice(i)))
        {
            throw PimError("Node ",
                           node->GetId(),
                           " has a PimNetDevice already. Give each relay a node of its own.");
        }
    }
}

/** @return one isotropic element, by which link models give a relay the hops of a mirror */
Ptr<PimMirror>
MakeRelayStandIn(Ptr<const PimMirror> replaced)
{
    const auto element = CreateObjectWithAttributes<PimMirror>("Rows",
                                                               UintegerValue(1),
                                                               "Columns",
                                                               UintegerValue(1),
                                                               "ElementModel",
                                                               StringValue("Isotropic"),
                                                               "Polarization",
                                                               StringValue("Vertical"),
                                                               "Kind",
                                                               StringValue("Passive"));
    if (replaced)
    {
        element->SetAttribute("Normal", VectorValue(replaced->GetNormal()));
        element->SetAttribute("Up", VectorValue(replaced->GetUp()));
    }
    return element;
}

/** @return a PHY in the band of a base station's, with one RF chain like those of that */
Ptr<PimPhy>
MakeRelayPhy(const PimPhy& baseStation)
{
    const auto phy = CreateObject<PimPhy>();
    for (const char* attribute : {"Frequency", "Bandwidth"})
    {
        phy->SetAttribute(attribute, DoubleValue(pim::GetNumber(baseStation, attribute)));
    }
    phy->SetAttribute("Subbands", UintegerValue(baseStation.cell->frequenciesHz.size()));
    phy->SetAttribute("UserRfChainPowerW",
                      DoubleValue(pim::GetNumber(baseStation, "RfChainPowerW")));
    phy->SetSpectrumModel(baseStation.GetRxSpectrumModel());
    phy->SetChannel(baseStation.GetChannel());
    phy->Initialize();
    return phy;
}

} // namespace

TypeId
PimRelay::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::PimRelay")
            .SetParent<Object>()
            .SetGroupName("Pim")
            .AddConstructor<PimRelay>()
            .AddAttribute("PowerBudget",
                          "Shared: in each frame, the sender and the relay together radiate on "
                          "average at most the sender's power, and neither more than twice that. "
                          "Own: the relay has TxPowerDbm in addition.",
                          EnumValue(SHARED),
                          pim::MakeEnumMemberAccessor(&PimRelay::m_powerBudget),
                          MakeEnumChecker(SHARED, "Shared", OWN, "Own"))
            .AddAttribute("TxPowerDbm",
                          "With a PowerBudget of its own: the most that it sends.",
                          DoubleValue(DEFAULT_RELAY_POWER_DBM),
                          MakeDoubleAccessor(&PimRelay::m_txPowerDbm),
                          MakeDoubleChecker<double>(-200, 200))
            .AddAttribute("AntennaGainDb",
                          "The gain of its antenna, toward the base station and every user.",
                          DoubleValue(5),
                          MakeDoubleAccessor(&PimRelay::m_antennaGainDb),
                          MakeDoubleChecker<double>(-100, 100))
            .AddAttribute("NoiseFigureDb",
                          "Its noise above thermal noise at 290 K.",
                          DoubleValue(5),
                          MakeDoubleAccessor(&PimRelay::m_noiseFigureDb),
                          MakeDoubleChecker<double>(0, 200))
            .AddAttribute("FirstHopShare",
                          "The share of the time in which it receives. 0 chooses the best share "
                          "in each frame, and 0.5 gives the equal halves of the literature.",
                          DoubleValue(0),
                          MakeDoubleAccessor(&PimRelay::m_firstHopShare),
                          MakeDoubleChecker<double>(0, 0.99))
            .AddTraceSource("RxBlock",
                            "A transport block has ended at the relay. Its powers are those "
                            "before the antenna's gain.",
                            MakeTraceSourceAccessor(&PimRelay::m_blockTrace),
                            "ns3::PimNetDevice::BlockTracedCallback");
    return tid;
}

void
PimRelay::DoDispose()
{
    m_device = nullptr;
    m_blockTrace = {};
    Object::DoDispose();
}

void
PimRelay::Install(Ptr<Node> node, Ptr<NetDevice> baseStation)
{
    const auto hub = DynamicCast<PimNetDevice>(baseStation);
    CheckRelayPlace(node, hub);
    const auto channel = DynamicCast<PimChannel>(hub->GetPhy()->GetChannel());
    pim::TrueChannel& trueChannel = channel->GetLossModel()->GetTrueChannel();
    if (!trueChannel.GetLinkModel()->HasGeometry())
    {
        throw PimError("A relay needs a link model with geometry, and ",
                       trueChannel.GetLinkModel()->GetInstanceTypeId().GetName(),
                       " has none, so its hops say nothing of the power that a relay would "
                       "receive. Use ns3::PimGeometricLinkModel or ns3::PimThreeGppLinkModel.");
    }
    pim::CellRelays::CheckCell(*hub->GetMac());

    const auto mirror = node->GetObject<PimMirror>();
    NS_LOG_INFO("Node " << node->GetId() << " is a relay of node " << hub->GetNode()->GetId()
                        << (mirror ? ", in place of its mirror" : ""));
    if (mirror)
    {
        mirror->SetAttribute("WhenOff", StringValue("Absent"));
        mirror->SetEnabled(false);
    }
    trueChannel.AddRelay(node, MakeRelayStandIn(mirror));
    m_device = CreateObject<PimNetDevice>();
    m_device->Setup(MakeRelayPhy(*hub->GetPhy()), nullptr);
    node->AddDevice(m_device);
    node->AggregateObject(this);
    hub->GetMac()->AddRelay(this);
    channel->AddRx(m_device->GetPhy());
}

PimRelay::Settings
PimRelay::Update()
{
    if (m_powerBudget == SHARED && m_txPowerDbm != DEFAULT_RELAY_POWER_DBM && !m_hasWarned)
    {
        m_hasWarned = true;
        pim::Warn("PimRelay::TxPowerDbm has no effect while its PowerBudget is Shared. Set that "
                  "to Own.");
    }
    // The channel has an isotropic antenna here, so the gain counts as more power and less noise.
    PimPhy& phy = *m_device->GetPhy();
    phy.antennaGain = std::pow(10, m_antennaGainDb / 10);
    phy.noiseW = pim::THERMAL_NOISE_W_PER_HZ * phy.cell->bandwidthHz *
                 std::pow(10, m_noiseFigureDb / 10) / phy.antennaGain;
    return {m_powerBudget == SHARED,
            std::pow(10, m_txPowerDbm / 10 - 3),
            phy.antennaGain,
            m_firstHopShare};
}

Ptr<PimNetDevice>
PimRelay::GetDevice() const
{
    return m_device;
}

uint64_t
PimRelay::GetForwardedBytes() const
{
    return m_forwardedBytes;
}

void
PimRelay::NoteReceived(const PimBlock& block)
{
    m_blockTrace(block);
}

void
PimRelay::NoteForwarded(const PimBlock& block)
{
    m_forwardedBytes += block.lost ? 0 : block.bytes;
}

} // namespace ns3

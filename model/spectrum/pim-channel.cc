// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-channel.h"

#include "pim-interference.h"
#include "pim-radio-port.h"
#include "pim-wraparound.h"

#include "ns3/log.h"
#include "ns3/net-device.h"
#include "ns3/pim-error.h"
#include "ns3/pim-true-channel.h"
#include "ns3/pointer.h"
#include "ns3/spectrum-model.h"

#include <algorithm>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimChannel");

NS_OBJECT_ENSURE_REGISTERED(PimChannel);

TypeId
PimChannel::GetTypeId()
{
    static TypeId tid = TypeId("ns3::PimChannel")
                            .SetParent<MultiModelSpectrumChannel>()
                            .SetGroupName("Pim")
                            .AddConstructor<PimChannel>()
                            .AddAttribute("LossModel",
                                          "The model of the direct path and the mirrors.",
                                          TypeId::ATTR_GET,
                                          PointerValue(),
                                          MakePointerAccessor(&PimChannel::GetLossModel),
                                          MakePointerChecker<PimSpectrumLossModel>());
    return tid;
}

PimChannel::PimChannel()
    : m_lossModel(CreateObject<PimSpectrumLossModel>())
{
    AddSpectrumPropagationLossModel(m_lossModel);
}

PimChannel::~PimChannel() = default;

void
PimChannel::DoDispose()
{
    m_interference.reset();
    m_stockReceivers.clear();
    m_ports.clear();
    m_lossModel->Dispose();
    m_lossModel = nullptr;
    MultiModelSpectrumChannel::DoDispose();
}

Ptr<PimSpectrumLossModel>
PimChannel::GetLossModel() const
{
    return m_lossModel;
}

void
PimChannel::AddRx(Ptr<SpectrumPhy> phy)
{
    if (const auto radio = DynamicCast<pim::Radio>(phy))
    {
        MultiModelSpectrumChannel::AddRx(
            m_ports.try_emplace(phy, pim::RadioPort::Make(radio)).first->second);
        return;
    }
    MultiModelSpectrumChannel::AddRx(phy);
    if (std::find(m_stockReceivers.begin(), m_stockReceivers.end(), phy) == m_stockReceivers.end())
    {
        m_stockReceivers.push_back(phy);
    }
}

void
PimChannel::RemoveRx(Ptr<SpectrumPhy> phy)
{
    const auto port = m_ports.find(phy);
    MultiModelSpectrumChannel::RemoveRx(port == m_ports.end() ? phy : port->second);
    m_stockReceivers.erase(std::remove(m_stockReceivers.begin(), m_stockReceivers.end(), phy),
                           m_stockReceivers.end());
}

void
PimChannel::WarnOfIgnoredSettings()
{
    if (pim::IsChanged(*this, "MaxLossDb"))
    {
        pim::Warn("PimChannel::MaxLossDb leaves out no weak path, since ns-3 applies it before the "
                  "loss model that gives the whole gain.");
    }
    if (m_propagationDelay && !m_ports.empty())
    {
        pim::Warn("The channel's PropagationDelayModel has no effect on the cells, whose streams "
                  "arrive at once. It delays only what stock PHYs send or receive.");
    }
}

void
PimChannel::CheckReceivers(const SpectrumSignalParameters& params) const
{
    const auto hears = [&params](const SpectrumPhy& phy) {
        return !phy.GetRxSpectrumModel()->IsOrthogonal(*params.psd->GetSpectrumModel());
    };
    const auto getNode = [](const SpectrumPhy& phy) {
        return phy.GetDevice() ? phy.GetDevice()->GetNode() : nullptr;
    };
    const Ptr<Node> sender = getNode(*params.txPhy);
    const auto checkNode = [&](const SpectrumPhy& phy) {
        if (sender && getNode(phy) == sender && hears(phy))
        {
            m_lossModel->GetTrueChannel().WarnOfFullDuplex(*sender);
        }
    };
    pim::RequireMobility(*params.txPhy);
    const bool fromRadio = m_ports.count(params.txPhy) > 0;
    for (const Ptr<SpectrumPhy>& phy : m_stockReceivers)
    {
        if (!phy->GetMobility() && hears(*phy))
        {
            pim::RequireMobility(*phy);
        }
        if (fromRadio)
        {
            checkNode(*phy);
        }
    }
    for (auto port = m_ports.begin(); port != m_ports.end() && !fromRadio; ++port)
    {
        checkNode(*port->first);
    }
}

void
PimChannel::StartTx(Ptr<SpectrumSignalParameters> params)
{
    if (m_propagationLoss || m_phasedArraySpectrumPropagationLoss ||
        PeekPointer(m_spectrumPropagationLoss) != PeekPointer(m_lossModel))
    {
        throw PimError(
            "A second loss model was added to the PimChannel, and ns-3 cannot add it to the "
            "mirror's path coherently. Remove it, and give it to the link model instead.");
    }
    if (!m_checkedSettings)
    {
        pim::RefuseWraparound(*this);
        WarnOfIgnoredSettings();
        m_checkedSettings = true;
    }
    const auto signal = DynamicCast<pim::AddressedSignal>(params);
    if (signal)
    {
        pim::TrueChannel& trueChannel = m_lossModel->GetTrueChannel();
        if (!m_interference) // Not earlier, since the loss model may yet be given a Source.
        {
            m_interference = std::make_unique<pim::Interference>(trueChannel.shared_from_this());
        }
        signal->mirrorStates = trueChannel.GetMirrorStates();
        m_interference->Start(signal);
    }
    // The parent makes an event for every PHY, so it is spared when only radios of ours listen.
    const bool viaParent = !signal || !m_stockReceivers.empty();
    NS_LOG_DEBUG(
        "A " << (signal ? "precoded" : "stock") << " signal of " << params->duration.As(Time::US)
             << " begins, and " << m_stockReceivers.size() << " stock PHYs listen, so "
             << (viaParent ? "each PHY gets its spectrum" : "only its streams are delivered"));
    if (viaParent)
    {
        CheckReceivers(*params);
        MultiModelSpectrumChannel::StartTx(params);
    }
    else
    {
        m_txSigParamsTrace(params);
    }
}

} // namespace ns3

// SPDX-License-Identifier: GPL-2.0-only

#include "pim-channel.h"

#include "pim-air.h"

#include "ns3/pim-error.h"
#include "ns3/pointer.h"

namespace ns3
{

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
    : m_lossModel(CreateObject<PimSpectrumLossModel>()),
      m_air(std::make_unique<pim::Air>(m_lossModel))
{
    AddSpectrumPropagationLossModel(m_lossModel);
}

PimChannel::~PimChannel() = default;

void
PimChannel::DoDispose()
{
    m_air.reset();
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
    MultiModelSpectrumChannel::AddRx(phy);
    if (!DynamicCast<pim::Radio>(phy))
    {
        m_stockReceivers.insert(PeekPointer(phy));
    }
}

void
PimChannel::RemoveRx(Ptr<SpectrumPhy> phy)
{
    MultiModelSpectrumChannel::RemoveRx(phy);
    m_stockReceivers.erase(PeekPointer(phy));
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
    const auto signal = DynamicCast<pim::AddressedSignal>(params);
    if (signal)
    {
        signal->mirrorStates = m_lossModel->GetMirrorStates();
        m_air->Start(signal);
    }
    // The parent makes an event for every PHY, so it is spared when only radios of ours listen.
    if (!signal || !m_stockReceivers.empty())
    {
        MultiModelSpectrumChannel::StartTx(params);
    }
    else
    {
        m_txSigParamsTrace(params);
    }
}

} // namespace ns3

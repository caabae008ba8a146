// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-spectrum-loss-model.h"

#include "pim-radio-port.h"
#include "pim-stock-links.h"
#include "pim-stock-radios.h"
#include "pim-wraparound.h"

#include "ns3/boolean.h"
#include "ns3/channel-list.h"
#include "ns3/double.h"
#include "ns3/log.h"
#include "ns3/net-device.h"
#include "ns3/pim-error.h"
#include "ns3/pim-true-channel.h"
#include "ns3/pointer.h"
#include "ns3/spectrum-channel.h"
#include "ns3/spectrum-phy.h"

#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimSpectrumLossModel");

NS_OBJECT_ENSURE_REGISTERED(PimSpectrumLossModel);

namespace
{

Ptr<Node>
GetNode(Ptr<const MobilityModel> mobility, const char* role)
{
    const Ptr<Node> node = mobility ? mobility->GetObject<Node>() : nullptr;
    if (!node)
    {
        throw PimError("A ",
                       role,
                       " PHY has no MobilityModel that is aggregated to a Node, and the channel "
                       "needs its position. Install one with MobilityHelper before the device.");
    }
    return node;
}

} // namespace

TypeId
PimSpectrumLossModel::GetTypeId()
{
    using Model = PimSpectrumLossModel;
    static TypeId tid =
        TypeId("ns3::PimSpectrumLossModel")
            .SetParent<SpectrumPropagationLossModel>()
            .SetGroupName("Pim")
            .AddConstructor<PimSpectrumLossModel>()
            .AddAttribute("LinkModel",
                          "Where the hops come from.",
                          PointerValue(),
                          MakePointerAccessor(&Model::SetLinkModel, &Model::GetLinkModel),
                          MakePointerChecker<PimLinkModel>())
            .AddAttribute("PropagationLossModel",
                          "With a link model without geometry, the loss between nodes other than a "
                          "base station and its users.",
                          PointerValue(),
                          MakePointerAccessor(&Model::SetScalarLoss, &Model::GetScalarLoss),
                          MakePointerChecker<PropagationLossModel>())
            .AddAttribute(
                "NegligibleShare",
                "Paths of other cells and their mirrors are left out, averaged or "
                "refreshed less often, as far as that changes a receiver's signal, or its "
                "interference and noise, by less than this share each. 0 computes all.",
                DoubleValue(0.01),
                MakeDoubleAccessor(&Model::SetNegligibleShare, &Model::GetNegligibleShare),
                MakeDoubleChecker<double>(0, 0.5))
            .AddAttribute("TwoBounces",
                          "Whether signals also go over two mirrors in a row, if these are in the "
                          "same cell or both in none. No weak path is then left out.",
                          BooleanValue(false),
                          MakeBooleanAccessor(&Model::SetTwoBounces, &Model::HasTwoBounces),
                          MakeBooleanChecker())
            .AddAttribute("Source",
                          "Another instance, whose models, cells and mirrors this one shares.",
                          PointerValue(),
                          MakePointerAccessor(&Model::SetSource, &Model::GetSource),
                          MakePointerChecker<PimSpectrumLossModel>())
            .AddAttribute("FrequencyResolution",
                          "For a stock signal, the gain is computed at most this many Hz apart and "
                          "interpolated. At 0 it is computed in every band.",
                          DoubleValue(500e3),
                          MakeDoubleAccessor(&Model::m_resolutionHz),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("ArrayTolerance",
                          "Between the phased arrays of stock PHYs, a path is interpolated in "
                          "frequency and time as long as the error has less than this share of the "
                          "power. At 0 it is computed in every band and UpdatePeriod.",
                          DoubleValue(1e-3),
                          MakeDoubleAccessor(&Model::m_arrayTolerance),
                          MakeDoubleChecker<double>(0, 1));
    return tid;
}

PimSpectrumLossModel::PimSpectrumLossModel()
    : m_trueChannel(std::make_shared<pim::TrueChannel>()),
      m_stockLinks(std::make_unique<pim::StockLinks>()),
      m_stockRadios(std::make_unique<pim::StockRadios>())
{
}

PimSpectrumLossModel::~PimSpectrumLossModel() = default;

void
PimSpectrumLossModel::DoDispose()
{
    *m_stockLinks = {};
    *m_stockRadios = {};
    m_trueChannel = std::make_shared<pim::TrueChannel>();
    m_source = nullptr;
    SpectrumPropagationLossModel::DoDispose();
}

pim::TrueChannel&
PimSpectrumLossModel::GetTrueChannel() const
{
    return m_source ? m_source->GetTrueChannel() : *m_trueChannel;
}

pim::StockRadios&
PimSpectrumLossModel::GetStockRadios() const
{
    return m_source ? m_source->GetStockRadios() : *m_stockRadios;
}

double
PimSpectrumLossModel::GetArrayTolerance() const
{
    return GetNegligibleShare() > 0 ? m_arrayTolerance : 0;
}

void
PimSpectrumLossModel::SetSource(Ptr<PimSpectrumLossModel> source)
{
    for (Ptr<PimSpectrumLossModel> model = source; model; model = model->m_source)
    {
        if (PeekPointer(model) == this)
        {
            throw PimError("A PimSpectrumLossModel cannot be its own Source. Name another one.");
        }
    }
    if (source && m_trueChannel->GetLinkModel() &&
        m_trueChannel->GetLinkModel() != source->GetLinkModel())
    {
        pim::Warn("The LinkModel of a PimSpectrumLossModel has no effect, since it has a Source. "
                  "Set the source's LinkModel instead.");
    }
    m_source = source;
    *m_stockLinks = {};
}

Ptr<PimSpectrumLossModel>
PimSpectrumLossModel::GetSource() const
{
    return m_source;
}

void
PimSpectrumLossModel::SetLinkModel(Ptr<PimLinkModel> model)
{
    GetTrueChannel().SetLinkModel(model);
}

Ptr<PimLinkModel>
PimSpectrumLossModel::GetLinkModel() const
{
    return GetTrueChannel().GetLinkModel();
}

void
PimSpectrumLossModel::SetScalarLoss(Ptr<PropagationLossModel> model)
{
    GetTrueChannel().SetScalarLoss(model);
}

Ptr<PropagationLossModel>
PimSpectrumLossModel::GetScalarLoss() const
{
    return GetTrueChannel().GetScalarLoss();
}

void
PimSpectrumLossModel::SetNegligibleShare(double share)
{
    GetTrueChannel().SetNegligibleShare(share);
}

double
PimSpectrumLossModel::GetNegligibleShare() const
{
    return GetTrueChannel().GetNegligibleShare();
}

void
PimSpectrumLossModel::SetTwoBounces(bool isOn)
{
    GetTrueChannel().SetTwoBounces(isOn);
}

bool
PimSpectrumLossModel::HasTwoBounces() const
{
    return GetTrueChannel().HasTwoBounces();
}

const std::vector<Ptr<PimMirror>>&
PimSpectrumLossModel::GetMirrors() const
{
    return GetTrueChannel().GetMirrors();
}

int64_t
PimSpectrumLossModel::AssignStreams(int64_t stream)
{
    return DoAssignStreams(stream);
}

int64_t
PimSpectrumLossModel::DoAssignStreams(int64_t stream)
{
    return m_source ? 0 : m_trueChannel->AssignStreams(stream);
}

void
PimSpectrumLossModel::CheckAlone(Ptr<const SpectrumSignalParameters> params,
                                 Ptr<const MobilityModel> a,
                                 Ptr<const MobilityModel> b) const
{
    // Not every release shows a chain of models. The last of a chain decides the result, so a probe
    // tells whether a chain ends with this one.
    const auto endsHere = [&](const SpectrumPropagationLossModel& first) {
        m_probe = params->psd->Copy();
        const Ptr<SpectrumValue> answer = first.CalcRxPowerSpectralDensity(params, a, b);
        return answer == std::exchange(m_probe, nullptr);
    };
    bool second = !endsHere(*this);
    bool found = false;
    std::vector<Ptr<SpectrumPropagationLossModel>> others;
    for (auto i = ChannelList::Begin(); i != ChannelList::End(); ++i)
    {
        const Ptr<SpectrumChannel> channel = DynamicCast<SpectrumChannel>(*i);
        const auto first = channel ? channel->GetSpectrumPropagationLossModel() : nullptr;
        if (PeekPointer(first) == this)
        {
            found = true;
            pim::RefuseWraparound(*channel);
            second |= channel->GetPropagationLossModel() ||
                      channel->GetPhasedArraySpectrumPropagationLossModel();
        }
        else if (first && !DynamicCast<PimSpectrumLossModel>(first))
        {
            others.push_back(first);
        }
    }
    for (size_t i = 0; i < others.size() && !found && !second && params->txPhy; ++i)
    {
        second = endsHere(*others[i]);
    }
    if (second)
    {
        throw PimError(
            "A channel has a second loss model beside PimSpectrumLossModel, which already gives "
            "the whole gain. Remove it, and set each hop's loss on the link model.");
    }
    m_knownAlone = true;
}

Ptr<SpectrumValue>
PimSpectrumLossModel::DoCalcRxPowerSpectralDensity(Ptr<const SpectrumSignalParameters> params,
                                                   Ptr<const MobilityModel> a,
                                                   Ptr<const MobilityModel> b) const
{
    if (m_probe)
    {
        return m_probe;
    }
    const auto* sender = dynamic_cast<const pim::Radio*>(PeekPointer(params->txPhy));
    const pim::Radio* receiver = b ? pim::RadioPort::FindRadio(*b) : nullptr;
    if (sender && receiver)
    {
        return params->psd; // Unused: the channel accounts for it antenna by antenna.
    }
    GetTrueChannel().RefuseActiveMirrors("A stock PHY");
    // A stock PHY has one antenna, whatever arrays its node has. A caller that is no PHY means the
    // base station, and so does a PHY on its node if there is no geometry to tell them apart.
    const auto find = [&](Ptr<Node> node) {
        const bool stock = params->txPhy && GetLinkModel() && GetLinkModel()->HasGeometry();
        return stock ? pim::Endpoint{node, nullptr} : GetTrueChannel().GetFirstEndpoint(node);
    };
    const pim::Endpoint from = sender ? sender->GetEndpoint() : find(GetNode(a, "sending"));
    // A radio map listens at places that belong to no node.
    const bool isPlace = !receiver && b && !b->GetObject<Node>();
    const pim::Endpoint to =
        receiver  ? receiver->GetEndpoint()
        : isPlace ? m_stockLinks->PlaceListener(GetTrueChannel(), *from.node, b->GetPosition())
                  : find(GetNode(b, "receiving"));
    if (!m_knownAlone)
    {
        CheckAlone(params, a, b);
    }
    if (!sender && !GetMirrors().empty())
    {
        GetStockRadios().CheckAntenna(*from.node, *params);
        GetStockRadios().NoteSignal(from, to, *params);
    }
    const Ptr<SpectrumValue> psd =
        m_stockLinks->Receive(GetTrueChannel(), *params, from, to, m_resolutionHz);
    NS_LOG_DEBUG("Node " << from.node->GetId() << " sends " << Integral(*params->psd)
                         << " W, and node " << to.node->GetId() << " receives " << Integral(*psd)
                         << " W");
    return psd;
}

} // namespace ns3

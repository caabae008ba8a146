// SPDX-License-Identifier: GPL-2.0-only

#include "pim-spectrum-loss-model.h"

#include "pim-scene.h"
#include "pim-stock-links.h"

#include "ns3/channel-list.h"
#include "ns3/double.h"
#include "ns3/net-device.h"
#include "ns3/pim-error.h"
#include "ns3/pointer.h"
#include "ns3/spectrum-channel.h"
#include "ns3/spectrum-phy.h"

#include <utility>

namespace ns3
{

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
                          MakeDoubleChecker<double>(0));
    return tid;
}

PimSpectrumLossModel::PimSpectrumLossModel()
    : m_scene(std::make_shared<pim::Scene>()),
      m_stockLinks(std::make_unique<pim::StockLinks>())
{
}

PimSpectrumLossModel::~PimSpectrumLossModel() = default;

void
PimSpectrumLossModel::DoDispose()
{
    *m_stockLinks = {};
    m_scene = std::make_shared<pim::Scene>();
    m_source = nullptr;
    SpectrumPropagationLossModel::DoDispose();
}

pim::Scene&
PimSpectrumLossModel::GetScene() const
{
    return m_source ? m_source->GetScene() : *m_scene;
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
    GetScene().SetLinkModel(model);
}

Ptr<PimLinkModel>
PimSpectrumLossModel::GetLinkModel() const
{
    return GetScene().GetLinkModel();
}

void
PimSpectrumLossModel::SetScalarLoss(Ptr<PropagationLossModel> model)
{
    GetScene().SetScalarLoss(model);
}

Ptr<PropagationLossModel>
PimSpectrumLossModel::GetScalarLoss() const
{
    return GetScene().GetScalarLoss();
}

void
PimSpectrumLossModel::AddMirror(Ptr<PimMirror> mirror)
{
    GetScene().AddMirror(mirror);
}

const std::vector<Ptr<PimMirror>>&
PimSpectrumLossModel::GetMirrors() const
{
    return GetScene().GetMirrors();
}

void
PimSpectrumLossModel::AddCell(Ptr<Node> baseStation,
                              Ptr<PhasedArrayModel> array,
                              const NodeContainer& users,
                              const std::vector<Ptr<PimMirror>>& mirrors)
{
    GetScene().AddCell(baseStation, array, users, mirrors);
}

std::vector<std::shared_ptr<const PimMirrorState>>
PimSpectrumLossModel::GetMirrorStates() const
{
    return GetScene().GetMirrorStates();
}

std::shared_ptr<pim::Paths>
PimSpectrumLossModel::GetPaths(Ptr<Node> from,
                               const NodeContainer& to,
                               const std::vector<double>& frequenciesHz)
{
    return GetScene().GetPaths(from, to, frequenciesHz);
}

int64_t
PimSpectrumLossModel::AssignStreams(int64_t stream)
{
    return DoAssignStreams(stream);
}

int64_t
PimSpectrumLossModel::DoAssignStreams(int64_t stream)
{
    return m_source ? 0 : m_scene->AssignStreams(stream);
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
    const Ptr<Node> from = GetNode(a, "sending");
    const Ptr<Node> to = GetNode(b, "receiving");
    if (!m_knownAlone)
    {
        CheckAlone(params, a, b);
    }
    return m_stockLinks->Receive(GetScene(), *params, from, to, m_resolutionHz);
}

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-phased-array-loss-model.h"

#include "pim-stock-radios.h"
#include "pim-wraparound.h"

#include "ns3/log.h"
#include "ns3/mobility-model.h"
#include "ns3/pim-compat.h"
#include "ns3/pim-error.h"
#include "ns3/pim-kernels.h"
#include "ns3/pim-true-channel.h"
#include "ns3/simulator.h"
#include "ns3/spectrum-phy.h"
#include "ns3/three-gpp-channel-model.h"

#include <algorithm>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimPhasedArrayLossModel");

NS_OBJECT_ENSURE_REGISTERED(PimPhasedArrayLossModel);

namespace
{

/** A ChannelMatrix has the gains of at most this many bands in place of clusters. */
constexpr size_t MATRIX_PAGES = 8;

/** @return a row for each port, with the beam's weight for each of the array's antennas */
template <typename Array>
PimMatrix
GetPortWeights(const Array& array, const Node& node, bool conjugate)
{
    const auto beam = array.GetBeamformingVector();
    const size_t antennas = pim::CountAntennas(array);
    if (pim::CountWeights(beam) != antennas)
    {
        throw PimError("An array of node ",
                       node.GetId(),
                       " has ",
                       antennas,
                       " antennas, and a beam of ",
                       pim::CountWeights(beam),
                       " weights. Call SetBeamformingVector before it sends or receives.");
    }
    const auto getWeight = [&](size_t i) { return conjugate ? std::conj(beam[i]) : beam[i]; };
    if constexpr (pim::HAS_ANTENNA_PORTS)
    {
        if (const uint16_t ports = array.GetNumPorts(); ports > 1)
        {
            // Every port has the weights of the first: the sub-array partition of TR 36.897, 5.2.2.
            std::vector<size_t> starts(ports);
            for (uint16_t port = 0; port < ports; ++port)
            {
                starts[port] = array.ArrayIndexFromPortIndex(port, 0);
            }
            PimMatrix weights(ports, antennas);
            for (size_t i = 0; i < antennas / ports; ++i)
            {
                const size_t offset = array.ArrayIndexFromPortIndex(0, i);
                for (uint16_t port = 0; port < ports; ++port)
                {
                    weights(port, starts[port] + offset) = getWeight(offset);
                }
            }
            return weights;
        }
    }
    PimMatrix weights(1, antennas);
    for (size_t i = 0; i < antennas; ++i)
    {
        weights(0, i) = getWeight(i);
    }
    return weights;
}

/** Gains between ports or antennas as an ArrayLink gives them, seen from either of its ends. */
struct DirectedGains
{
    const PimMatrix& gains;
    size_t receiving;
    size_t sending;
    bool isReversed;

    std::complex<double> operator()(size_t rx, size_t tx, size_t band) const
    {
        return gains(isReversed ? tx * receiving + rx : rx * sending + tx, band);
    }
};

/** @return the power gain of a band, summed over the streams and the receiving ports */
template <typename Weight>
double
GetPrecodedGain(const DirectedGains& gains, size_t band, size_t streams, Weight getWeight)
{
    double power = 0;
    for (size_t stream = 0; stream < streams; ++stream)
    {
        for (size_t rx = 0; rx < gains.receiving; ++rx)
        {
            std::complex<double> sum = 0;
            for (size_t tx = 0; tx < gains.sending; ++tx)
            {
                sum += pim::Multiply(gains(rx, tx, band), getWeight(tx, stream));
            }
            power += std::norm(sum);
        }
    }
    return power;
}

double
GetUnprecodedGain(const DirectedGains& gains, size_t band)
{
    return pim::SENDS_ON_ALL_PORTS
               ? GetPrecodedGain(gains, band, 1, [](size_t, size_t) { return 1.0; }) / gains.sending
               : std::norm(gains(0, 0, band));
}

/** @return what arrives of a signal, in the form of the release */
template <typename Params>
auto
Deliver(const Params& sent, const DirectedGains& gains)
{
    const size_t bands = gains.gains.GetColumns();
    if constexpr (pim::HAS_ANTENNA_PORTS)
    {
        const auto& precoder = sent.precodingMatrix;
        if (precoder &&
            (precoder->GetNumRows() != gains.sending || precoder->GetNumPages() != bands))
        {
            throw PimError("A signal has a precoder for ",
                           precoder->GetNumRows(),
                           " ports in ",
                           precoder->GetNumPages(),
                           " bands, and is sent from ",
                           gains.sending,
                           " ports to a PHY with ",
                           bands,
                           " bands. Give it a row for each port, and all PHYs the same bands.");
        }
        const auto received = sent.Copy();
        const auto matrix =
            Create<std::decay_t<decltype(*precoder)>>(gains.receiving, gains.sending, bands);
        auto density = received->psd->ValuesBegin();
        for (size_t band = 0; band < bands; ++band, ++density)
        {
            if (*density == 0)
            {
                continue;
            }
            const double amplitude = std::sqrt(*density);
            std::complex<double>* entry = matrix->GetPagePtr(band); // Column by column.
            for (size_t tx = 0; tx < gains.sending; ++tx)
            {
                for (size_t rx = 0; rx < gains.receiving; ++rx)
                {
                    *entry++ = amplitude * gains(rx, tx, band);
                }
            }
            const auto getWeight = [&](size_t tx, size_t stream) {
                return precoder->Elem(tx, stream, band);
            };
            *density *= precoder ? GetPrecodedGain(gains, band, precoder->GetNumCols(), getWeight)
                                 : GetUnprecodedGain(gains, band);
        }
        received->spectrumChannelMatrix = matrix;
        return received;
    }
    else
    {
        const auto psd = sent.psd->Copy();
        for (size_t band = 0; band < bands; ++band)
        {
            (*psd)[band] *= GetUnprecodedGain(gains, band);
        }
        return psd;
    }
}

/** Throws unless a channel has just these loss models. */
void
CheckLossModels(Ptr<SpectrumChannel> channel,
                Ptr<PropagationLossModel> scalar,
                Ptr<PhasedArraySpectrumPropagationLossModel> phased)
{
    pim::RefuseWraparound(*channel);
    if (channel->GetPropagationLossModel() != scalar || (scalar && scalar->GetNext()) ||
        channel->GetSpectrumPropagationLossModel() ||
        channel->GetPhasedArraySpectrumPropagationLossModel() != phased)
    {
        throw PimError(
            "A channel has another loss model beside that of InstallLossModel, which "
            "gives the whole gain. Use a channel without any, such as 5G-LENA's "
            "AssignChannelsToBands(bands, 0) makes, and set the loss on the link model.");
    }
}

} // namespace

/** What 5G-LENA finds when it looks into the loss model for a ThreeGppChannelModel. */
class PimPhasedArrayLossModel::ChannelModel : public ThreeGppChannelModel
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid =
            TypeId("ns3::PimPhasedArrayChannelModel")
                .SetParent<ThreeGppChannelModel>()
                .SetGroupName("Pim")
                .AddAttribute("IsCopyable",
                              "Reading it is an error. That stops 5G-LENA's radio map, which reads "
                              "all attributes in order to copy the model, before it crashes.",
                              TypeId::ATTR_GET,
                              BooleanValue(false),
                              MakeBooleanAccessor(&ChannelModel::RefuseCopy),
                              MakeBooleanChecker());
        return tid;
    }

    explicit ChannelModel(const PimPhasedArrayLossModel& owner)
        : m_owner(owner)
    {
    }

    /** Serves realistic beamforming, which adds its errors to gains with a mean power of 1. */
    Ptr<const ChannelMatrix> GetChannel(Ptr<const MobilityModel> aMobility,
                                        Ptr<const MobilityModel> bMobility,
                                        Ptr<const PhasedArrayModel> aArray,
                                        Ptr<const PhasedArrayModel> bArray) override
    {
        const pim::Endpoint a = m_owner.FindEndpoint(aMobility, aArray);
        const pim::Endpoint b = m_owner.FindEndpoint(bMobility, bArray);
        const auto [low, high] = std::minmax({a.GetKey(), b.GetKey()});
        const auto found = m_owner.m_links.lower_bound({low, high, 0});
        if (found == m_owner.m_links.end() || std::get<0>(found->first) != low ||
            std::get<1>(found->first) != high)
        {
            throw PimError(
                "The channel matrix between nodes ",
                a.node->GetId(),
                " and ",
                b.node->GetId(),
                " was asked for before their band is known. Ask after their first signal.");
        }
        Link& link = found->second;
        m_owner.m_source->GetStockRadios().NoteBeam(*a.node, aArray, b, true);
        m_owner.Update(link, a, b, true);
        const PimMatrix& all = link.gains.GetGains();
        const DirectedGains gains{all,
                                  pim::CountAntennas(*bArray),
                                  pim::CountAntennas(*aArray),
                                  link.from != a.GetKey()};
        const size_t pages = std::min(MATRIX_PAGES, all.GetColumns());
        const double power = pim::SquaredNorm(all) / (all.GetRows() * all.GetColumns());
        const double scale = power > 0 ? 1 / std::sqrt(power * pages) : 0;

        const auto matrix = Create<ChannelMatrix>();
        matrix->m_generatedTime = Simulator::Now();
        matrix->m_antennaPair = {aArray->GetId(), bArray->GetId()};
        matrix->m_nodeIds = {a.node->GetId(), b.node->GetId()};
        pim::FillPages(matrix->m_channel,
                       {gains.receiving, gains.sending, pages},
                       [&](size_t rx, size_t tx, size_t page) {
                           return scale *
                                  gains(rx, tx, (2 * page + 1) * all.GetColumns() / (2 * pages));
                       });
        return matrix;
    }

    Ptr<const ChannelParams> GetParams(Ptr<const MobilityModel>,
                                       Ptr<const MobilityModel>) const override
    {
        throw PimError("A channel with mirrors has no clusters for GetParams to describe. Read its "
                       "gains with a PimChannelProbe.");
    }

  private:
    bool RefuseCopy() const
    {
        throw PimError("NrRadioEnvironmentMapHelper works on copies of the 3GPP model, which have "
                       "no mirrors. Map the gains with a PimChannelProbe, as pim-coverage does.");
    }

    const PimPhasedArrayLossModel& m_owner;
};

TypeId
PimPhasedArrayLossModel::GetTypeId()
{
    static TypeId tid = TypeId("ns3::PimPhasedArrayLossModel")
                            .SetParent<ThreeGppSpectrumPropagationLossModel>()
                            .SetGroupName("Pim");
    return tid;
}

void
PimPhasedArrayLossModel::Install(Ptr<SpectrumChannel> channel, Ptr<PimSpectrumLossModel> source)
{
    CheckLossModels(channel, nullptr, nullptr);
    m_source = source;
    SetChannelModel(CreateObject<ChannelModel>(*this));

    // 5G-LENA uses a channel's scalar loss model without looking whether there is one.
    const auto lossless = CreateObject<MatrixPropagationLossModel>();
    lossless->SetDefaultLoss(0);
    channel->AddPropagationLossModel(lossless);
    channel->AddPhasedArraySpectrumPropagationLossModel(this);
    Simulator::ScheduleNow([channel, lossless, self = Ptr<PimPhasedArrayLossModel>(this)] {
        CheckLossModels(channel, lossless, self);
    });
    // The channels of some releases do not dispose of their phased-array model.
    Simulator::ScheduleDestroy([self = Ptr<PimPhasedArrayLossModel>(this)] { self->Dispose(); });
}

void
PimPhasedArrayLossModel::DoDispose()
{
    m_links.clear();
    m_source = nullptr;
    ThreeGppSpectrumPropagationLossModel::DoDispose();
}

pim::Endpoint
PimPhasedArrayLossModel::FindEndpoint(Ptr<const MobilityModel> mobility,
                                      Ptr<const PhasedArrayModel> array) const
{
    const Ptr<Node> node = mobility ? mobility->GetObject<Node>() : nullptr;
    if (!m_source)
    {
        throw PimError("A loss model was used after Simulator::Destroy. Install a new one.");
    }
    if (!node || !array)
    {
        throw PimError("A PHY on a channel of InstallLossModel has no ",
                       node ? "PhasedArrayModel" : "MobilityModel that is aggregated to a Node",
                       ". Give it one.");
    }
    return m_source->GetStockRadios().FindEndpoint(node, array);
}

PimPhasedArrayLossModel::Link&
PimPhasedArrayLossModel::GetLink(const pim::Endpoint& a,
                                 const pim::Endpoint& b,
                                 const SpectrumModel& bands) const
{
    const auto [low, high] = std::minmax({a.GetKey(), b.GetKey()});
    const LinkKey key{low, high, bands.GetUid()};
    if (const auto found = m_links.find(key); found != m_links.end())
    {
        return found->second;
    }
    std::vector<double> frequenciesHz;
    for (auto band = bands.Begin(); band != bands.End(); ++band)
    {
        frequenciesHz.push_back(band->fc);
    }
    m_source->GetStockRadios().NoteArrays(a, b, false);
    const bool isFromA = pim::CountAntennas(*a.array) >= pim::CountAntennas(*b.array);
    const pim::Endpoint& from = isFromA ? a : b;
    Link link{{from, isFromA ? b : a, frequenciesHz}, from.GetKey(), a.GetKey()};
    return m_links.emplace(key, std::move(link)).first->second;
}

void
PimPhasedArrayLossModel::Update(Link& link,
                                const pim::Endpoint& a,
                                const pim::Endpoint& b,
                                bool isScan) const
{
    pim::TrueChannel& trueChannel = m_source->GetTrueChannel();
    if (!trueChannel.GetLinkModel() || !trueChannel.GetLinkModel()->HasGeometry())
    {
        throw PimError("The link model of a channel with phased arrays has no geometry. Keep the "
                       "one that it had at InstallLossModel.");
    }
    trueChannel.RefuseActiveMirrors("A stock PHY with a phased array");
    if (trueChannel.HasTwoBounces() && trueChannel.GetMirrors().size() > 1)
    {
        throw PimError("A stock PHY with a phased array cannot be used with TwoBounces, since its "
                       "paths are kept for one mirror each. Turn TwoBounces off.");
    }
    pim::MirrorStates states = trueChannel.GetMirrorStates();
    if (isScan)
    {
        m_source->GetStockRadios().NoteArrays(a, b, true);
        m_source->GetStockRadios().PrepareScan(*a.node, *b.node, states);
    }
    link.gains.Update(trueChannel, states, m_source->GetArrayTolerance());
}

PimPhasedArrayLossModel::Received
PimPhasedArrayLossModel::DoCalcRxPowerSpectralDensity(Ptr<const SpectrumSignalParameters> params,
                                                      Ptr<const MobilityModel> aMobility,
                                                      Ptr<const MobilityModel> bMobility,
                                                      Ptr<const PhasedArrayModel> aArray,
                                                      Ptr<const PhasedArrayModel> bArray) const
{
    const pim::Endpoint a = FindEndpoint(aMobility, aArray);
    const pim::Endpoint b = FindEndpoint(bMobility, bArray);
    Link& link = GetLink(a, b, *params->psd->GetSpectrumModel());
    m_source->GetStockRadios().NoteSignal(a, b, *params);
    const bool isScan = !params->txPhy; // What no PHY sends is a trial of two beams.
    m_source->GetStockRadios().NoteBeam(*a.node, aArray, b, isScan);
    Update(link, a, b, isScan);

    const auto getWeights = [&link](const PhasedArrayModel& array, const pim::Endpoint& end) {
        const bool conjugate = pim::CONJUGATES_FIRST_RECEIVER && end.GetKey() != link.firstSender;
        return GetPortWeights(array, *end.node, conjugate);
    };
    const PimMatrix sending = getWeights(*aArray, a);
    const PimMatrix receiving = getWeights(*bArray, b);
    const bool isReversed = link.from != a.GetKey();
    const PimMatrix gains = isReversed ? link.gains.GetPortGains(receiving, sending)
                                       : link.gains.GetPortGains(sending, receiving);
    const Received received =
        Deliver(*params, {gains, receiving.GetRows(), sending.GetRows(), isReversed});
    NS_LOG_DEBUG("Node " << a.node->GetId() << (isScan ? " tries a beam with " : " sends ")
                         << Integral(*params->psd) << " W, and node " << b.node->GetId()
                         << " receives " << Integral(*pim::GetPsd(received)) << " W");
    return received;
}

} // namespace ns3

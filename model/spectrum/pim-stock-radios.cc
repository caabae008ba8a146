// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-stock-radios.h"

#include "pim-radio.h"

#include "ns3/isotropic-antenna-model.h"
#include "ns3/pim-compat.h"
#include "ns3/pim-vector.h"
#include "ns3/simulator.h"
#include "ns3/spectrum-phy.h"
#include "ns3/spectrum-value.h"

#include <algorithm>
#include <utility>

namespace ns3
{

namespace pim
{

namespace
{

/** A mirror that is tuned this close to a band, as a share of the frequency, counts as tuned for
 * it. */
constexpr double CARRIER_TOLERANCE = 0.01;

/** The -82 dBm below which ns-3's Wi-Fi detects no preamble. */
constexpr double WIFI_SENSITIVITY_W = 6.31e-12;

bool
AreAlike(const PhasedArrayModel& a, const PhasedArrayModel& b)
{
    const size_t last = CountAntennas(a) - 1;
    const Angles oblique(1, 2);
    return CountAntennas(b) == last + 1 && CountPolarisations(a) == CountPolarisations(b) &&
           AreEqual(a.GetElementLocation(last), b.GetElementLocation(last)) &&
           GetFieldPattern(a, oblique, 0) == GetFieldPattern(b, oblique, 0);
}

} // namespace

Endpoint
StockRadios::FindEndpoint(Ptr<Node> node, Ptr<const PhasedArrayModel> array)
{
    const Ptr<PhasedArrayModel> given = ConstCast<PhasedArrayModel>(array);
    auto& known = m_arrays[{node->GetId(), array->GetId()}];
    auto found = std::find(known.begin(), known.end(), given);
    if (found == known.end())
    {
        found = std::find_if(known.begin(), known.end(), [&](const auto& other) {
            return AreAlike(*other, *given);
        });
    }
    return {node, found == known.end() ? known.emplace_back(given) : *found};
}

void
StockRadios::NoteArrays(const Endpoint& a, const Endpoint& b, bool isScan)
{
    for (const auto& [own, peer] : {std::pair(&a, &b), std::pair(&b, &a)})
    {
        auto& [inUse, hasListened] = m_arraysInUse[{own->node->GetId(), peer->node->GetId()}];
        if (inUse != own->array && (!inUse || (isScan && !hasListened)))
        {
            inUse = own->array;
            ++m_revision;
        }
    }
}

void
StockRadios::NoteBeam(const Node& sender,
                      Ptr<const PhasedArrayModel> array,
                      const Endpoint& user,
                      bool isScan)
{
    Service& service = m_services[user.GetKey()];
    if (isScan && service.lastScanner != array)
    {
        service = {array, std::nullopt};
    }
    else if (!isScan && service.lastScanner == array)
    {
        service.baseStation = sender.GetId();
    }
}

bool
StockRadios::IsServedElsewhere(const Node& user, const Node& baseStation) const
{
    bool isElsewhere = false;
    for (auto each = m_services.lower_bound({user.GetId(), nullptr});
         each != m_services.end() && each->first.first == user.GetId();
         ++each)
    {
        if (each->second.baseStation == baseStation.GetId())
        {
            return false;
        }
        isElsewhere |= each->second.baseStation.has_value();
    }
    return isElsewhere;
}

Endpoint
StockRadios::GetEndpoint(Ptr<Node> node, const Node& peer) const
{
    const auto found = m_arraysInUse.find({node->GetId(), peer.GetId()});
    return {node, found == m_arraysInUse.end() ? nullptr : found->second.array};
}

uint64_t
StockRadios::GetRevision() const
{
    return m_revision;
}

void
StockRadios::Watch(const Node& baseStation,
                   const NodeContainer& users,
                   const std::vector<double>& carriersHz,
                   std::weak_ptr<ScanHook> hook)
{
    m_senders.try_emplace(baseStation.GetId());
    m_hooks.push_back(std::move(hook));
    for (auto user = users.Begin(); user != users.End(); ++user)
    {
        std::vector<double>& tunedHz =
            m_carriersHz[std::minmax({baseStation.GetId(), (*user)->GetId()})];
        tunedHz.insert(tunedHz.end(), carriersHz.begin(), carriersHz.end());
    }
}

void
StockRadios::CheckAntenna(const Node& sender, const SpectrumSignalParameters& params)
{
    if (params.txAntenna && !DynamicCast<IsotropicAntennaModel>(params.txAntenna))
    {
        m_warn("antenna",
               "Node ",
               sender.GetId(),
               " has an ",
               params.txAntenna->GetInstanceTypeId().GetName(),
               ". ns-3 gives all of a signal that antenna's gain along the direct path, which is "
               "wrong for the path over a mirror. Give stock PHYs isotropic antennas.");
    }
}

void
StockRadios::CheckBand(const Node& sender, const Node& receiver, const SpectrumModel& bands)
{
    const auto found = m_carriersHz.find(std::minmax({sender.GetId(), receiver.GetId()}));
    const double lowHz = bands.Begin()->fl;
    const double highHz = std::prev(bands.End())->fh;
    const auto isNear = [=](double hz) {
        return hz > lowHz * (1 - CARRIER_TOLERANCE) && hz < highHz * (1 + CARRIER_TOLERANCE);
    };
    if (found != m_carriersHz.end() &&
        std::none_of(found->second.begin(), found->second.end(), isNear))
    {
        m_warn("band",
               "Node ",
               sender.GetId(),
               " sends to node ",
               receiver.GetId(),
               " at ",
               (lowHz + highHz) / 2e6,
               " MHz, for which their mirror is not tuned. Add that carrier to InstallLinks.");
    }
}

void
StockRadios::NotePanel(const Endpoint& baseStation, const Endpoint& user)
{
    if (GetEndpoint(baseStation.node, *user.node).array == baseStation.array)
    {
        ArrayInUse& inUse = m_arraysInUse[{user.node->GetId(), baseStation.node->GetId()}];
        m_revision += inUse.array != user.array;
        inUse = {user.array, true};
    }
}

void
StockRadios::NoteSignal(const Endpoint& from,
                        const Endpoint& to,
                        const SpectrumSignalParameters& params)
{
    if (!params.txPhy)
    {
        return;
    }
    CheckBand(*from.node, *to.node, *params.psd->GetSpectrumModel());
    const auto found = m_senders.find(from.node->GetId());
    if (found != m_senders.end() && from.array)
    {
        NotePanel(from, to);
    }
    if (found == m_senders.end() || found->second.seenAt == Simulator::Now())
    {
        return;
    }
    const SpectrumValue& psd = *params.psd;
    const double peak = *std::max_element(psd.ConstValuesBegin(), psd.ConstValuesEnd());
    if (peak > 0)
    {
        const bool isWifi =
            params.txPhy->GetInstanceTypeId().GetName().find("Wifi") != std::string::npos;
        // With a usual noise figure, thermal noise is about the least that LTE and NR can decode.
        const double gain =
            isWifi ? WIFI_SENSITIVITY_W / Integral(psd) : THERMAL_NOISE_W_PER_HZ / peak;
        auto& [minGain, seenAt] = found->second;
        minGain = minGain > 0 ? std::min(minGain, gain) : gain;
        seenAt = Simulator::Now();
    }
}

double
StockRadios::GetMinGain(const Node& sender) const
{
    return m_senders.at(sender.GetId()).minGain;
}

void
StockRadios::PrepareScan(const Node& a, const Node& b, MirrorStates& states) const
{
    for (const std::weak_ptr<ScanHook>& weak : m_hooks)
    {
        if (const auto hook = weak.lock())
        {
            (*hook)(a.GetId(), b.GetId(), states);
        }
    }
}

} // namespace pim

} // namespace ns3

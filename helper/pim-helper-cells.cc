// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The cells, gateways and users that PimHelper builds. Its settings are in pim-helper.cc.

#include "pim-helper.h"
#include "pim-settings.h"

#include "ns3/log.h"
#include "ns3/pim-compat.h"
#include "ns3/pim-error.h"
#include "ns3/pim-handover.h"
#include "ns3/pim-limits.h"
#include "ns3/pim-mac.h"
#include "ns3/pim-phy.h"
#include "ns3/pim-queue-gate.h"
#include "ns3/pim-sharing.h"
#include "ns3/pim-true-channel.h"
#include "ns3/pim-tx-queue.h"
#include "ns3/queue-item.h"
#include "ns3/simulator.h"
#include "ns3/spectrum-model.h"
#include "ns3/string.h"

#include <algorithm>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimHelperCells");

namespace
{

Ptr<SpectrumModel>
MakeSpectrumModel(const pim::CellSetup& cell)
{
    const double halfHz = cell.bandwidthHz / cell.frequenciesHz.size() / 2;
    Bands bands;
    for (double centreHz : cell.frequenciesHz)
    {
        bands.push_back({centreHz - halfHz, centreHz, centreHz + halfHz});
    }
    return Create<SpectrumModel>(bands);
}

std::string
GetText(Ptr<Object> object, const std::string& attribute)
{
    StringValue value;
    object->GetAttribute(attribute, value);
    return value.Get();
}

/** In 64 bits, since an array's own count of an absurd size would overflow. */
uint64_t
CountPlannedAntennas(Ptr<PhasedArrayModel> array)
{
    return std::stoull(GetText(array, "NumRows")) * std::stoull(GetText(array, "NumColumns")) *
           pim::CountPolarisations(*array);
}

/** @return the PHY with which a node is a user on a channel, or null */
Ptr<PimPhy>
FindUserPhy(const Node& node, Ptr<const SpectrumChannel> channel)
{
    for (uint32_t i = 0; i < node.GetNDevices(); ++i)
    {
        const auto device = DynamicCast<PimNetDevice>(node.GetDevice(i));
        const Ptr<PimPhy> phy = device ? device->GetPhy() : nullptr;
        if (phy && !phy->isBaseStation && phy->GetChannel() == channel)
        {
            return phy;
        }
    }
    return nullptr;
}

/** @return the symbols that a queue is sized for: a frame's, for each pair of a user's streams */
double
GetQueueSymbols(const PimMac& mac, const pim::TrueChannel& trueChannel, Ptr<Node> user)
{
    const Ptr<PhasedArrayModel> array = trueChannel.GetUserEndpoint(user).array;
    const size_t streams =
        array ? std::min(pim::CountAntennas(*array), pim::CountAntennas(*mac.GetCell()->array)) : 1;
    return mac.GetFrameSymbols() * std::max(streams / 2.0, 1.0);
}

void
CheckUserCount(const char* owner, uint32_t users)
{
    if (users == 0 || users > pim::MAX_USERS)
    {
        throw PimError(owner,
                       " cannot have ",
                       users,
                       " users. Give it 1 to ",
                       pim::MAX_USERS,
                       " users.");
    }
}

} // namespace

Ptr<PimNetDevice>
PimHelper::MakeDevice(Ptr<Node> node,
                      Ptr<const SpectrumModel> band,
                      bool isHub,
                      size_t queues,
                      double frameSymbols) const
{
    const auto device = CreateObject<PimNetDevice>();
    const Ptr<PimPhy> phy = band ? m_phys.Create<PimPhy>() : nullptr;
    const Ptr<PimTxQueue> queue = queues > 0 ? m_queues.Create<PimTxQueue>() : nullptr;
    device->Setup(phy, queue);
    device->SetAddress(Mac48Address::Allocate());
    if (queue)
    {
        // A hub has one gate more, never stopped, for what is not for one user. A user has no users
        // to find, so it always takes its gate 0.
        const auto gates =
            PimQueueGate::MakeInterface(queues + isHub,
                                        [own = PeekPointer(device)](Ptr<QueueItem> item) {
                                            return own->FindUser(Mac48Address::ConvertFrom(
                                                StaticCast<QueueDiscItem>(item)->GetAddress()));
                                        });
        queue->Setup(queues, gates, frameSymbols);
        queue->Initialize();
        device->AggregateObject(gates);
    }
    if (phy)
    {
        phy->SetSpectrumModel(band);
        phy->SetChannel(m_channel);
        phy->Initialize();
    }
    node->AddDevice(device);
    if (phy)
    {
        m_channel->AddRx(phy);
    }
    return device;
}

NetDeviceContainer
PimHelper::MakeUsers(Ptr<PimNetDevice> hub,
                     const NodeContainer& users,
                     Ptr<const SpectrumModel> band,
                     double frameSymbols) const
{
    NetDeviceContainer devices(hub);
    std::vector<Ptr<PimNetDevice>> own;
    for (auto user = users.Begin(); user != users.End(); ++user)
    {
        own.push_back(MakeDevice(*user, band, false, 1, frameSymbols));
        own.back()->GetPhy()->userArray =
            m_channel->GetLossModel()->GetTrueChannel().GetUserEndpoint(*user).array;
        devices.Add(own.back());
    }
    hub->SetUsers(own);
    m_settings->NoteUse(pim::Settings::USER);
    return devices;
}

void
PimHelper::MakeUserArrays(const NodeContainer& users) const
{
    pim::TrueChannel& trueChannel = m_channel->GetLossModel()->GetTrueChannel();
    for (auto user = users.Begin(); user != users.End(); ++user)
    {
        const auto array =
            m_userArrays.IsTypeIdSet() ? m_userArrays.Create<PhasedArrayModel>() : nullptr;
        const uint64_t antennas = array ? CountPlannedAntennas(array) : 1;
        if (antennas > pim::MAX_USER_ANTENNAS)
        {
            throw PimError("A user cannot have ",
                           antennas,
                           " antennas. Give it at most ",
                           pim::MAX_USER_ANTENNAS,
                           " antennas.");
        }
        // A user of several cells keeps the array that it got in the first.
        const Ptr<PimPhy> earlier = FindUserPhy(**user, m_channel);
        if (earlier && (!earlier->userArray != !array || earlier->CountAntennas() != antennas))
        {
            throw PimError("Node ",
                           (*user)->GetId(),
                           " is a user already, with other antennas than it would get now. Call "
                           "SetUserArrayAttribute before its first cell is installed.");
        }
        if (array && !earlier)
        {
            trueChannel.SetUserArray(*user, array);
        }
    }
}

Ptr<PimMac>
PimHelper::MakeCell(Ptr<Node> baseStation,
                    const NodeContainer& users,
                    const NodeContainer& mirrors) const
{
    CheckDistinct(NodeContainer(NodeContainer(baseStation), users, mirrors));
    const auto array = m_arrays.Create<PhasedArrayModel>();
    const uint64_t antennas = CountPlannedAntennas(array);
    if (antennas > pim::MAX_ANTENNAS)
    {
        throw PimError("A cell cannot have ",
                       antennas,
                       " antennas. Give it at most ",
                       pim::MAX_ANTENNAS,
                       " antennas.");
    }
    const auto linkModel = GetLinkModel();
    auto cell = std::make_shared<pim::CellSetup>(m_phys.Create<PimPhy>()->DescribeBand());
    cell->baseStation = baseStation;
    cell->array = array;
    MakeUserArrays(users);
    cell->mirrors = ClaimMirrors(mirrors);
    m_channel->GetLossModel()->GetTrueChannel().AddCell(baseStation, array, users, cell->mirrors);
    for (const Ptr<PimMirror>& mirror : cell->mirrors)
    {
        mirror->SetBand(pim::GetMiddleHz(cell->frequenciesHz), cell->bandwidthHz);
    }
    m_settings->CheckCell(*linkModel, !cell->mirrors.empty());
    m_settings->NoteUse(pim::Settings::CELL);
    NS_LOG_INFO("Node " << baseStation->GetId() << " is a base station with " << antennas
                        << " antennas, " << users.GetN() << " users and " << mirrors.GetN()
                        << " mirrors, on " << linkModel->GetInstanceTypeId().GetName());

    const auto rateModel = m_rateModels.Create<PimRateModel>();
    pim::Unshare(*rateModel, PimRateModel::GetTypeId(), m_settings->warn);
    rateModel->Initialize();
    const auto mac = m_macs.Create<PimMac>();
    mac->Setup(cell, linkModel, MakeController(), rateModel);
    mac->Initialize();
    return mac;
}

NetDeviceContainer
PimHelper::Install(Ptr<Node> baseStation,
                   const NodeContainer& users,
                   const NodeContainer& mirrors) const
{
    CheckUserCount("A cell", users.GetN());
    const Ptr<PimMac> mac = MakeCell(baseStation, users, mirrors);
    const auto band = MakeSpectrumModel(*mac->GetCell());
    pim::TrueChannel& trueChannel = m_channel->GetLossModel()->GetTrueChannel();
    const double symbols = GetQueueSymbols(*mac, trueChannel, users.Get(0));
    const auto hub = MakeDevice(baseStation, band, true, users.GetN(), symbols);
    mac->SetBaseStation(hub);
    NetDeviceContainer devices = MakeUsers(hub, users, band, symbols);
    for (const Ptr<PimNetDevice>& user : hub->GetUsers())
    {
        mac->AddUser(user);
    }
    mac->Start(trueChannel);
    return devices;
}

Ptr<NetDevice>
PimHelper::InstallCell(Ptr<Node> baseStation, const NodeContainer& mirrors) const
{
    if (!GetLinkModel()->HasGeometry())
    {
        throw PimError("Users choose their cells by received power, which needs a link model with "
                       "geometry, and ",
                       GetLinkModel()->GetInstanceTypeId().GetName(),
                       " has none. Call SetLinkModel(\"ns3::PimGeometricLinkModel\") first, or "
                       "use Install.");
    }
    const Ptr<PimMac> mac = MakeCell(baseStation, {}, mirrors);
    const auto device = MakeDevice(baseStation, MakeSpectrumModel(*mac->GetCell()), false, 0, 0);
    mac->SetBaseStation(device);
    return device;
}

std::vector<Ptr<PimNetDevice>>
PimHelper::CheckCells(const NetDeviceContainer& cells) const
{
    if (cells.GetN() == 0)
    {
        throw PimError("InstallUsers got no cell. Pass the devices that InstallCell returned.");
    }
    const pim::CellSetup band = m_phys.Create<PimPhy>()->DescribeBand();
    std::vector<Ptr<PimNetDevice>> checked;
    for (auto device = cells.Begin(); device != cells.End(); ++device)
    {
        const auto own = DynamicCast<PimNetDevice>(*device);
        if (!own || own->GetHub() || own->GetPhy()->GetChannel() != m_channel ||
            std::find(checked.begin(), checked.end(), own) != checked.end())
        {
            throw PimError("Device ",
                           checked.size(),
                           " of those given to InstallUsers is no cell that still lacks a gateway. "
                           "Pass each device of this helper's InstallCell once, and all users in "
                           "one call.");
        }
        const pim::CellSetup& cell = *own->GetMac()->GetCell();
        if (cell.frequenciesHz != band.frequenciesHz || cell.bandwidthHz != band.bandwidthHz)
        {
            throw PimError("The cell of node ",
                           cell.baseStation->GetId(),
                           " has another band than the users would get. Keep PimPhy's Frequency, "
                           "Bandwidth and Subbands the same for a gateway's cells and users.");
        }
        checked.push_back(own);
    }
    return checked;
}

NetDeviceContainer
PimHelper::InstallUsers(Ptr<Node> gateway,
                        const NetDeviceContainer& cells,
                        const NodeContainer& users) const
{
    CheckUserCount("A gateway", users.GetN());
    CheckDistinct(NodeContainer(NodeContainer(gateway), users));
    const std::vector<Ptr<PimNetDevice>> baseStations = CheckCells(cells);
    for (const Ptr<PimNetDevice>& device : baseStations)
    {
        NodeContainer nodes(NodeContainer(device->GetNode()), users);
        for (const Ptr<PimMirror>& mirror : device->GetMac()->GetCell()->mirrors)
        {
            nodes.Add(mirror->GetObject<Node>());
        }
        CheckDistinct(nodes);
    }
    NS_LOG_INFO("Node " << gateway->GetId() << " is the gateway of " << cells.GetN()
                        << " cells and " << users.GetN() << " users");
    MakeUserArrays(users);
    pim::TrueChannel& trueChannel = m_channel->GetLossModel()->GetTrueChannel();
    double frameSymbols = 0;
    for (const Ptr<PimNetDevice>& device : baseStations)
    {
        frameSymbols =
            std::max(frameSymbols, GetQueueSymbols(*device->GetMac(), trueChannel, users.Get(0)));
    }
    const auto hub = MakeDevice(gateway, nullptr, true, users.GetN(), frameSymbols);
    const auto band = baseStations.front()->GetPhy()->GetRxSpectrumModel();
    NetDeviceContainer devices = MakeUsers(hub, users, band, frameSymbols);

    const auto handover = m_handovers.Create<PimHandover>();
    m_settings->NoteUse(pim::Settings::GATEWAY);
    handover->Setup(baseStations, hub->GetUsers(), trueChannel.shared_from_this());
    hub->SetHandover(handover);
    for (const Ptr<PimNetDevice>& device : baseStations)
    {
        device->GetMac()->Start(trueChannel);
    }
    // Not at once, since the script may yet assign streams, which redraws the shadowing.
    Simulator::ScheduleWithContext(gateway->GetId(), Time(0), &PimHandover::Associate, handover);
    return devices;
}

} // namespace ns3

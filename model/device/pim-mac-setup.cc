// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The half of PimMac that builds a cell. Its frames are in pim-mac.cc.

#include "pim-mac.h"
#include "pim-phy.h"
#include "pim-queue-gate.h"
#include "pim-tx-queue.h"

#include "ns3/double.h"
#include "ns3/pim-error.h"
#include "ns3/queue-item.h"
#include "ns3/spectrum-model.h"

#include <cmath>

namespace ns3
{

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

std::vector<pim::Flow*>
GetPointers(std::vector<pim::MacFlow>& flows)
{
    std::vector<pim::Flow*> pointers;
    pointers.reserve(flows.size());
    for (pim::MacFlow& flow : flows)
    {
        pointers.push_back(&flow);
    }
    return pointers;
}

} // namespace

NS_OBJECT_ENSURE_REGISTERED(PimMac);

TypeId
PimMac::GetTypeId()
{
    constexpr uint32_t fixedOnceMade = TypeId::ATTR_GET | TypeId::ATTR_CONSTRUCT;
    static TypeId tid =
        TypeId("ns3::PimMac")
            .SetParent<Object>()
            .SetGroupName("Pim")
            .AddConstructor<PimMac>()
            .AddAttribute("FrameDuration",
                          "Frames begin at multiples of this, in every cell.",
                          fixedOnceMade,
                          TimeValue(MilliSeconds(1)),
                          MakeTimeAccessor(&PimMac::m_frame),
                          MakeTimeChecker(MicroSeconds(1)))
            .AddAttribute(
                "MaxUplinkShare",
                "The most of a frame that the uplink takes while the downlink has data to send.",
                DoubleValue(0.5),
                MakeDoubleAccessor(&PimMac::m_maxUplinkShare),
                MakeDoubleChecker<double>(0.01, 0.99))
            .AddAttribute("TargetBlockErrorRate",
                          "The share of lost blocks that link adaptation aims at.",
                          fixedOnceMade,
                          DoubleValue(0.1),
                          MakeDoubleAccessor(&PimMac::m_targetErrorRate),
                          MakeDoubleChecker<double>(1e-6, 0.9));
    return tid;
}

void
PimMac::DoDispose()
{
    if (m_controller)
    {
        m_controller->Dispose();
    }
    m_controller = nullptr;
    m_cell = nullptr;
    m_rateModel = nullptr;
    m_blocks.clear();
    m_downlinks.clear();
    m_uplinks.clear();
    m_awake = true; // For good: nothing may schedule another frame.
    Object::DoDispose();
}

Ptr<PimNetDevice>
PimMac::MakeDevice(Ptr<Node> node,
                   size_t lanes,
                   const ObjectFactory& phys,
                   const ObjectFactory& queues)
{
    auto device = CreateObject<PimNetDevice>();
    device->SetAddress(Mac48Address::Allocate());
    device->m_mac = this;
    device->m_phy = phys.Create<PimPhy>();
    device->m_phy->SetDevice(device);
    device->m_queue = queues.Create<PimTxQueue>();

    // The base station has one queue more, never stopped, for what is not for one user.
    const bool isBaseStation = node == m_cell->baseStation;
    const auto flowControl =
        PimQueueGate::MakeInterface(lanes + isBaseStation, [this](Ptr<QueueItem> item) {
            return FindUser(
                Mac48Address::ConvertFrom(StaticCast<QueueDiscItem>(item)->GetAddress()));
        });
    device->m_phy->isBaseStation = isBaseStation;
    device->m_queue->Setup(lanes, flowControl, GetSymbols(m_frame));
    device->AggregateObject(flowControl);
    node->AddDevice(device);
    return device;
}

NetDeviceContainer
PimMac::Install(std::shared_ptr<const pim::CellSetup> cell,
                Ptr<PimChannel> channel,
                Ptr<PimController> controller,
                Ptr<PimRateModel> rateModel,
                const ObjectFactory& phys,
                const ObjectFactory& queues)
{
    m_cell = cell;
    m_controller = controller;
    m_rateModel = rateModel;
    if (GetSymbols(m_frame) < 100)
    {
        throw PimError("A frame of ",
                       m_frame.GetSeconds() * 1e3,
                       " ms has only ",
                       GetSymbols(m_frame),
                       " symbols at ",
                       cell->bandwidthHz,
                       " Hz, too few for a block. Raise the bandwidth or PimMac's FrameDuration to "
                       "give it 100.");
    }
    const double symbols = GetSymbols(m_frame);
    const pim::LinkAdaptation adaptation(rateModel, m_targetErrorRate);

    const auto model = MakeSpectrumModel(*cell);
    NetDeviceContainer devices;
    const auto add = [&](Ptr<Node> node, size_t lanes) {
        const auto device = MakeDevice(node, lanes, phys, queues);
        device->m_phy->SetChannel(channel);
        device->m_phy->Join(cell, model);
        devices.Add(device);
        return PeekPointer(device);
    };
    PimNetDevice* baseStation = add(cell->baseStation, cell->users.GetN());
    const auto onReception = [this](const pim::Reception& reception) { Receive(reception); };
    baseStation->m_phy->onReception = onReception;
    for (uint32_t user = 0; user < cell->users.GetN(); ++user)
    {
        PimNetDevice* device = add(cell->users.Get(user), 1);
        device->m_phy->user = user;
        device->m_phy->onReception = onReception;
        m_downlinks.emplace_back(baseStation,
                                 device,
                                 PeekPointer(baseStation->m_queue),
                                 user,
                                 adaptation,
                                 symbols);
        m_uplinks.emplace_back(device,
                               baseStation,
                               PeekPointer(device->m_queue),
                               0,
                               adaptation,
                               symbols);
        m_downlinks.back().txPowerW = cell->downlinkPowerW;
        m_downlinks.back().noiseW = cell->downlinkNoiseW;
        m_uplinks.back().txPowerW = cell->uplinkPowerW;
        m_uplinks.back().noiseW = cell->uplinkNoiseW;
    }
    controller->Attach(cell,
                       channel->GetLossModel()->GetTrueChannel(),
                       m_frame,
                       GetPointers(m_downlinks),
                       GetPointers(m_uplinks));
    LearnAddresses();
    if (controller->NeedsIdleFrames())
    {
        Wake();
    }
    return devices;
}

Ptr<PimController>
PimMac::GetController() const
{
    return m_controller;
}

std::shared_ptr<const pim::CellSetup>
PimMac::GetCell() const
{
    return m_cell;
}

size_t
PimMac::FindUser(Mac48Address address) const
{
    const auto found = m_users.find(address);
    return found == m_users.end() ? m_downlinks.size() : found->second;
}

void
PimMac::LearnAddresses()
{
    m_users.clear();
    for (const pim::MacFlow& flow : m_downlinks)
    {
        m_users[flow.receiver->m_address] = flow.lane;
    }
}

int64_t
PimMac::AssignStreams(int64_t stream)
{
    m_errors->SetStream(stream);
    return 1 + m_controller->AssignStreams(stream + 1);
}

} // namespace ns3

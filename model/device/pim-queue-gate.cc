// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-queue-gate.h"

#include "ns3/queue-item.h"
#include "ns3/simulator.h"
#include "ns3/uinteger.h"

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(PimQueueGate);

TypeId
PimQueueGate::GetTypeId()
{
    static TypeId tid = TypeId("ns3::PimQueueGate")
                            .SetParent<NetDeviceQueue>()
                            .SetGroupName("Pim")
                            .AddConstructor<PimQueueGate>();
    return tid;
}

Ptr<NetDeviceQueueInterface>
PimQueueGate::MakeInterface(size_t queues, NetDeviceQueueInterface::SelectQueueCallback select)
{
    const auto interface =
        CreateObjectWithAttributes<NetDeviceQueueInterface>("TxQueuesType",
                                                            TypeIdValue(GetTypeId()),
                                                            "NTxQueues",
                                                            UintegerValue(queues));
    using KeptIndex = decltype(std::declval<QueueDiscItem>().GetTxQueueIndex());
    std::vector<PimQueueGate*> gates;
    for (size_t i = 0; i < queues; ++i)
    {
        gates.push_back(PeekPointer(StaticCast<PimQueueGate>(interface->GetTxQueue(i))));
        gates[i]->m_asked = gates[static_cast<KeptIndex>(i)];
    }
    interface->SetSelectQueueCallback([gates, select = std::move(select)](Ptr<QueueItem> item) {
        const size_t index = select(item);
        gates[index]->TakeTurn();
        return index;
    });
    return interface;
}

void
PimQueueGate::TakeTurn()
{
    m_asked->m_asking = this;
    m_asked->m_askingEvent = Simulator::GetEventCount();
}

bool
PimQueueGate::IsStopped() const
{
    const bool forOther = m_asking != this && m_askingEvent == Simulator::GetEventCount();
    return (forOther ? m_asking : this)->NetDeviceQueue::IsStopped();
}

void
PimQueueGate::SetWakeCallback(WakeCallback callback)
{
    m_wake = callback;
    NetDeviceQueue::SetWakeCallback(callback.IsNull() ? callback
                                                      : MakeCallback(&PimQueueGate::OnWake, this));
}

void
PimQueueGate::OnWake()
{
    TakeTurn();
    m_wake();
    m_asked->m_asking = m_asked;
}

} // namespace ns3

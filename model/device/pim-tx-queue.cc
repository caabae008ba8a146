// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-tx-queue.h"

#include "ns3/simulator.h"
#include "ns3/uinteger.h"

#include <algorithm>

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(PimTxQueue);

TypeId
PimTxQueue::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::PimTxQueue")
            .SetParent<Object>()
            .SetGroupName("Pim")
            .AddConstructor<PimTxQueue>()
            .AddAttribute("MaxBytes",
                          "The bytes at which one user's queue is full. 0 is one frame at 48 "
                          "bit/s/Hz, and at least 16,000.",
                          TypeId::ATTR_GET | TypeId::ATTR_CONSTRUCT,
                          UintegerValue(0),
                          MakeUintegerAccessor(&PimTxQueue::m_limitBytes),
                          MakeUintegerChecker<uint32_t>())
            .AddAttribute(
                "MaxRetransmissions",
                "How often in a row a part of a packet is sent again before the packet is dropped.",
                UintegerValue(4),
                MakeUintegerAccessor(&PimTxQueue::m_maxRetransmissions),
                MakeUintegerChecker<uint32_t>(0, 1000))
            .AddTraceSource("Drop",
                            "A packet met a full queue, had no known receiver or one out of reach, "
                            "or ran out of retransmissions.",
                            MakeTraceSourceAccessor(&PimTxQueue::m_dropTrace),
                            "ns3::Packet::TracedCallback");
    return tid;
}

void
PimTxQueue::DoDispose()
{
    m_lanes.clear();
    m_dropTrace = {};
    Object::DoDispose();
}

void
PimTxQueue::Setup(size_t lanes, Ptr<NetDeviceQueueInterface> flowControl, double frameSymbols)
{
    m_lanes.resize(lanes);
    for (size_t lane = 0; lane < lanes; ++lane)
    {
        m_lanes[lane].gate = flowControl->GetTxQueue(lane);
    }
    if (m_limitBytes == 0)
    {
        m_limitBytes = std::max(frameSymbols * 48 / 8, 16000.0);
    }
}

uint64_t
PimTxQueue::GetLimitBytes() const
{
    return m_limitBytes;
}

bool
PimTxQueue::Enqueue(size_t lane, const pim::Frame& frame, bool flowControlled)
{
    Lane& own = m_lanes[lane];
    // Flow control keeps a busy lane full, so what bypasses it needs room beyond the limit.
    if (own.bytes >=
        m_limitBytes + (flowControlled ? 0 : std::max<uint64_t>(m_limitBytes, 0x10000)))
    {
        Drop(frame.packet);
        return false;
    }
    const uint32_t airBytes = frame.packet->GetSize() + PACKET_OVERHEAD_BYTES;
    own.frames.push_back(
        {frame.packet, frame.from, frame.to, frame.protocol, airBytes, 0, Simulator::Now()});
    own.arrivedBytes += airBytes;
    own.bytes += airBytes;
    own.gate->NotifyQueuedBytes(airBytes);
    if (own.bytes >= m_limitBytes)
    {
        own.gate->Stop();
    }
    own.wasStopped = own.wasStopped || IsFull(lane);
    return true;
}

void
PimTxQueue::Drop(Ptr<const Packet> packet)
{
    m_dropTrace(packet);
}

uint64_t
PimTxQueue::GetBytes(size_t lane) const
{
    return m_lanes[lane].bytes - m_lanes[lane].sentBytes;
}

size_t
PimTxQueue::GetPacketCount(size_t lane) const
{
    return m_lanes[lane].frames.size();
}

uint64_t
PimTxQueue::GetArrivedBytes(size_t lane) const
{
    return m_lanes[lane].arrivedBytes;
}

bool
PimTxQueue::IsFull(size_t lane) const
{
    // The gate's own state: a PimQueueGate may be answering for another lane.
    return m_lanes[lane].bytes >= m_limitBytes || m_lanes[lane].gate->NetDeviceQueue::IsStopped();
}

Time
PimTxQueue::GetHeadOfLineDelay(size_t lane) const
{
    const auto& frames = m_lanes[lane].frames;
    return frames.empty() ? Time(0) : Simulator::Now() - frames.front().queuedAt;
}

void
PimTxQueue::Flush(size_t lane)
{
    Lane& own = m_lanes[lane];
    const size_t count = own.frames.size();
    for (size_t i = 0; i < count; ++i)
    {
        Drop(own.frames[i].packet);
    }
    own.sentBytes = 0;
    Pop(own, count);
}

void
PimTxQueue::Acknowledge(size_t lane, uint64_t bytes)
{
    Lane& own = m_lanes[lane];
    uint64_t left = own.sentBytes + bytes;
    size_t count = 0;
    Read(lane, bytes, [&](const pim::Frame& frame) {
        left -= frame.airBytes;
        ++count;
    });
    own.sentBytes = left;
    Pop(own, count);
    for (size_t i = 0; i < own.frames.size() && own.frames[i].failures > 0; ++i)
    {
        own.frames[i].failures = 0;
    }
}

void
PimTxQueue::Reject(size_t lane, uint64_t bytes)
{
    Lane& own = m_lanes[lane];
    size_t spent = 0;
    uint64_t start = 0;
    for (size_t i = 0; i < own.frames.size() && start < own.sentBytes + bytes; ++i)
    {
        start += own.frames[i].airBytes;
        // An earlier packet has failed at least as often, so the spent ones come first.
        if (++own.frames[i].failures > m_maxRetransmissions)
        {
            Drop(own.frames[i].packet);
            ++spent;
        }
    }
    if (spent > 0)
    {
        own.sentBytes = 0;
        Pop(own, spent);
    }
}

void
PimTxQueue::Pop(Lane& lane, size_t count)
{
    const uint64_t before = lane.bytes;
    for (size_t i = 0; i < count; ++i)
    {
        lane.bytes -= lane.frames.front().airBytes;
        lane.frames.pop_front();
    }
    lane.gate->NotifyTransmittedBytes(before - lane.bytes);
    if (count > 0 && lane.wasStopped)
    {
        // A queue disc sends at most 64 packets for one waking, and then waits for the next. From
        // ns-3.38 it sends them at once, so the lane may be full again before the loop ends.
        for (size_t waking = 0; waking <= count / 32 && lane.bytes < m_limitBytes; ++waking)
        {
            lane.gate->Stop();
            lane.gate->Wake();
        }
    }
}

} // namespace ns3

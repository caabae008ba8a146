// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-traffic.h"

#include "pim-defaults.h"

#include "ns3/arp-cache.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/pim-error.h"
#include "ns3/pim-tx-queue.h"
#include "ns3/pointer.h"
#include "ns3/simulator.h"
#include "ns3/tcp-socket-factory.h"
#include "ns3/traffic-control-helper.h"
#include "ns3/traffic-control-layer.h"
#include "ns3/udp-socket-factory.h"
#include "ns3/uinteger.h"

#include <cmath>

namespace ns3
{

namespace pim
{
namespace
{

constexpr uint16_t PORT = 9;
constexpr uint32_t UDP_PAYLOAD_BYTES = 1400;
constexpr uint32_t UDP_HEADER_BYTES = 28; //!< IP's included.
constexpr uint32_t TCP_PAYLOAD_BYTES = 1448;
constexpr uint32_t TCP_HEADER_BYTES = 52; //!< IP's and the timestamps included.

/** Whose packet this is, and when IP took it. */
class FlowTag : public Tag
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("ns3::PimFlowTag")
                                .SetParent<Tag>()
                                .SetGroupName("Pim")
                                .AddConstructor<FlowTag>();
        return tid;
    }

    TypeId GetInstanceTypeId() const override
    {
        return GetTypeId();
    }

    uint32_t GetSerializedSize() const override
    {
        return sizeof(user) + sizeof(sentStep);
    }

    void Serialize(TagBuffer buffer) const override
    {
        buffer.WriteU32(user);
        buffer.WriteU64(sentStep);
    }

    void Deserialize(TagBuffer buffer) override
    {
        user = buffer.ReadU32();
        sentStep = buffer.ReadU64();
    }

    void Print(std::ostream& out) const override
    {
        out << "user=" << user;
    }

    uint32_t user{0};
    uint64_t sentStep{0};
};

/** Spares the flows ARP's first round trip, in which it would drop all but three packets. */
void
AddNeighbor(const Ipv4InterfaceContainer& interfaces, uint32_t own, uint32_t other)
{
    const auto [ip, index] = interfaces.Get(own);
    const auto [otherIp, otherIndex] = interfaces.Get(other);
    ArpCache::Entry* entry =
        ip->GetObject<Ipv4L3Protocol>()->GetInterface(index)->GetArpCache()->Add(
            interfaces.GetAddress(other));
    entry->SetMacAddress(otherIp->GetNetDevice(otherIndex)->GetAddress());
    entry->MarkPermanent();
}

/** @return the packets in a queue disc, with one that it took out and the device had no room for */
uint64_t
CountHeld(Ptr<QueueDisc> disc)
{
    const QueueDisc::Stats& stats = disc->GetStats();
    return disc->GetNPackets() + stats.nTotalDequeuedPackets - stats.nTotalSentPackets -
           stats.nTotalDroppedPacketsAfterDequeue;
}

} // namespace

void
FlowCounts::Add(const FlowCounts& other)
{
    sent += other.sent;
    received += other.received;
    dropped += other.dropped;
    inFlight += other.inFlight;
    payloadBits += other.payloadBits;
    predictedBits += other.predictedBits;
    delaySumS += other.delaySumS;
    logDelays.Add(other.logDelays);
    sinrsDb.Add(other.sinrsDb);
    mcsIndices.Add(other.mcsIndices);
    lostBlocks += other.lostBlocks;
}

/** One user's source, sink and counts. */
class Traffic::Flow
{
  public:
    Flow(Ptr<NetDevice> from, Ptr<NetDevice> to, bool tcp, Ptr<PimTxQueue> queue, uint32_t user)
        : m_tcp(tcp),
          m_payloadBytes(tcp ? TCP_PAYLOAD_BYTES : UDP_PAYLOAD_BYTES),
          m_queue(queue),
          m_user(user)
    {
        const TypeId factory = tcp ? TcpSocketFactory::GetTypeId() : UdpSocketFactory::GetTypeId();
        m_source = Socket::CreateSocket(from->GetNode(), factory);
        const auto sink = Socket::CreateSocket(to->GetNode(), factory);
        sink->Bind(InetSocketAddress(Ipv4Address::GetAny(), PORT));
        sink->SetRecvCallback(MakeCallback(&Flow::Drain, this));
        if (tcp)
        {
            // ns-3's defaults suit no fast link.
            for (const auto& socket : {m_source, sink})
            {
                Prefer(socket, "SegmentSize", UintegerValue(TCP_PAYLOAD_BYTES));
                Prefer(socket, "SndBufSize", UintegerValue(4 * queue->GetLimitBytes()));
                Prefer(socket, "RcvBufSize", UintegerValue(4 * queue->GetLimitBytes()));
            }
            UintegerValue segmentBytes;
            m_source->GetAttribute("SegmentSize", segmentBytes);
            m_payloadBytes = segmentBytes.Get();
            sink->Listen();
            sink->SetAcceptCallback(MakeNullCallback<bool, Ptr<Socket>, const Address&>(),
                                    MakeCallback(&Flow::Accept, this));
        }
        if (GetIpBytes() > from->GetMtu())
        {
            throw PimError("Packets of ",
                           GetIpBytes(),
                           " bytes would be fragmented at an MTU of ",
                           from->GetMtu(),
                           ", and could not be counted. Raise PimNetDevice's Mtu, or lower TCP's "
                           "SegmentSize.");
        }
        to->GetNode()->GetObject<Ipv4L3Protocol>()->TraceConnectWithoutContext(
            "LocalDeliver",
            MakeCallback(&Flow::OnDelivered, this));
        to->TraceConnectWithoutContext("RxBlock", MakeCallback(&Flow::OnBlock, this));
    }

    /**
     * @param gate the device's flow control for this user
     * @param phase where in its first period a paced source begins, from 0 to 1
     */
    void Start(Ipv4Address to, Ptr<NetDeviceQueue> gate, double loadBps, double phase)
    {
        m_source->Bind();
        m_source->Connect(InetSocketAddress(to, PORT));
        if (loadBps > 0)
        {
            m_periodS = 8 * m_payloadBytes / loadBps;
            m_nextS = Simulator::Now().GetSeconds() + phase * m_periodS;
            Simulator::Schedule(Seconds(phase * m_periodS), &Flow::Pace, this);
        }
        else if (m_tcp)
        {
            m_source->SetSendCallback(MakeCallback(&Flow::FillSocket, this));
        }
        else
        {
            gate->SetWakeCallback(MakeCallback(&Flow::FillQueue, this));
            FillQueue();
        }
    }

    FlowCounts counts;

  private:
    uint32_t GetIpBytes() const
    {
        return m_payloadBytes + (m_tcp ? TCP_HEADER_BYTES : UDP_HEADER_BYTES);
    }

    void Pace()
    {
        m_source->Send(Create<Packet>(m_payloadBytes));
        m_nextS += m_periodS;
        Simulator::Schedule(std::max(Seconds(m_nextS) - Simulator::Now(), Time(0)),
                            &Flow::Pace,
                            this);
    }

    void FillSocket(Ptr<Socket> socket, uint32_t roomBytes)
    {
        if (roomBytes >= m_payloadBytes)
        {
            socket->Send(Create<Packet>(roomBytes - roomBytes % m_payloadBytes));
        }
    }

    void FillQueue()
    {
        while (!m_queue->IsFull(m_user) && m_retry.IsExpired())
        {
            const size_t queued = m_queue->GetPacketCount(m_user);
            m_source->Send(Create<Packet>(m_payloadBytes));
            if (m_queue->GetPacketCount(m_user) == queued)
            {
                // A queue that refuses packets never fills, and so never wakes its source.
                m_retry = Simulator::Schedule(MilliSeconds(1), &Flow::FillQueue, this);
            }
        }
    }

    void Accept(Ptr<Socket> socket, const Address& /* from */)
    {
        socket->SetRecvCallback(MakeCallback(&Flow::Drain, this));
    }

    void Drain(Ptr<Socket> socket)
    {
        for (auto packet = socket->Recv(); packet && packet->GetSize() > 0; packet = socket->Recv())
        {
            counts.payloadBits += 8.0 * packet->GetSize();
        }
    }

    void OnDelivered(const Ipv4Header& /* header */,
                     Ptr<const Packet> packet,
                     uint32_t /* interface */)
    {
        if (FlowTag tag; packet->PeekPacketTag(tag))
        {
            const double delayS = (Simulator::Now() - TimeStep(tag.sentStep)).GetSeconds();
            ++counts.received;
            counts.delaySumS += delayS;
            counts.logDelays.Add(std::log(delayS));
        }
    }

    void OnBlock(const PimBlock& block)
    {
        const double packetBytes = GetIpBytes() + PimTxQueue::PACKET_OVERHEAD_BYTES;
        counts.predictedBits +=
            std::max(block.predictedBits - 8 * PimTxQueue::BLOCK_OVERHEAD_BYTES, 0.0) *
            m_payloadBytes / packetBytes;
        counts.sinrsDb.Add(block.sinrDb);
        counts.mcsIndices.Add(block.format.index);
        counts.lostBlocks += block.lost;
    }

    bool m_tcp;
    uint32_t m_payloadBytes;
    Ptr<Socket> m_source;
    Ptr<PimTxQueue> m_queue;
    uint32_t m_user;
    EventId m_retry;
    double m_periodS{0};
    double m_nextS{0};
};

Traffic::Traffic(const NetDeviceContainer& devices, bool tcp, double loadBps)
    : m_baseStation(DynamicCast<PimNetDevice>(devices.Get(0)))
{
    InternetStackHelper stack;
    stack.SetIpv6StackInstall(false);
    stack.SetRoutingHelper(Ipv4StaticRoutingHelper());
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        stack.Install((*device)->GetNode());
    }
    const Ptr<Node> node = m_baseStation->GetNode();
    const auto interfaces =
        Ipv4AddressHelper(Ipv4Address((10 << 24) + (node->GetId() % 2048 << 13)), "/19")
            .Assign(devices);
    m_firstUser = interfaces.GetAddress(1);

    // TCP keeps ns-3's FqCoDel, whose drops UDP would ignore. A saturating UDP source needs no
    // queue disc, since it sends whenever the device has room.
    const auto flowControl = m_baseStation->GetObject<NetDeviceQueueInterface>();
    if (!tcp)
    {
        TrafficControlHelper discs;
        discs.Uninstall(m_baseStation);
        if (loadBps > 0)
        {
            const uint16_t root = discs.SetRootQueueDisc("ns3::MqQueueDisc");
            discs.AddChildQueueDiscs(
                root,
                discs.AddQueueDiscClasses(root, flowControl->GetNTxQueues(), "ns3::QueueDiscClass"),
                "ns3::FifoQueueDisc");
            discs.Install(m_baseStation);
        }
    }
    m_queueDisc = node->GetObject<TrafficControlLayer>()->GetRootQueueDiscOnDevice(m_baseStation);
    if (m_queueDisc)
    {
        m_queueDisc->TraceConnectWithoutContext("Drop",
                                                MakeCallback(&Traffic::OnQueueDiscDropped, this));
    }
    PointerValue queue;
    m_baseStation->GetAttribute("TxQueue", queue);
    queue.Get<PimTxQueue>()->TraceConnectWithoutContext("Drop",
                                                        MakeCallback(&Traffic::OnDropped, this));
    node->GetObject<Ipv4L3Protocol>()->TraceConnectWithoutContext(
        "SendOutgoing",
        MakeCallback(&Traffic::OnSent, this));

    const uint32_t users = devices.GetN() - 1;
    for (uint32_t user = 0; user < users; ++user)
    {
        AddNeighbor(interfaces, 0, user + 1);
        AddNeighbor(interfaces, user + 1, 0);
        m_flows.push_back(std::make_unique<Flow>(m_baseStation,
                                                 devices.Get(user + 1),
                                                 tcp,
                                                 queue.Get<PimTxQueue>(),
                                                 user));
        Simulator::ScheduleWithContext(node->GetId(),
                                       Time(0),
                                       &Flow::Start,
                                       m_flows.back().get(),
                                       interfaces.GetAddress(user + 1),
                                       flowControl->GetTxQueue(user),
                                       loadBps,
                                       static_cast<double>(user) / users);
    }
}

Traffic::~Traffic() = default;

void
Traffic::Run(Time duration)
{
    Simulator::Stop(duration + TimeStep(1));
    Simulator::Run();
}

void
Traffic::OnSent(const Ipv4Header& header, Ptr<const Packet> packet, uint32_t /* interface */)
{
    FlowTag tag;
    tag.user = header.GetDestination().Get() - m_firstUser.Get();
    tag.sentStep = Simulator::Now().GetTimeStep();
    if (tag.user < m_flows.size())
    {
        packet->AddPacketTag(tag);
        ++m_flows[tag.user]->counts.sent;
    }
}

void
Traffic::OnDropped(Ptr<const Packet> packet)
{
    if (FlowTag tag; packet->PeekPacketTag(tag))
    {
        ++m_flows[tag.user]->counts.dropped;
    }
}

void
Traffic::OnQueueDiscDropped(Ptr<const QueueDiscItem> item)
{
    OnDropped(item->GetPacket());
}

std::vector<FlowCounts>
Traffic::GetCounts() const
{
    std::vector<FlowCounts> counts;
    for (uint32_t user = 0; user < m_flows.size(); ++user)
    {
        counts.push_back(m_flows[user]->counts);
        counts.back().inFlight = m_baseStation->GetQueuedPackets(user);
        if (m_queueDisc)
        {
            counts.back().inFlight +=
                CountHeld(m_queueDisc->GetQueueDiscClass(user)->GetQueueDisc());
        }
    }
    return counts;
}

double
Traffic::GetThroughputMbps() const
{
    double bits = 0;
    for (const auto& flow : m_flows)
    {
        bits += flow->counts.payloadBits;
    }
    return bits / Simulator::Now().GetSeconds() / 1e6;
}

} // namespace pim

} // namespace ns3

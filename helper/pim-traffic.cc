// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-traffic.h"

#include "pim-addresses.h"
#include "pim-defaults.h"

#include "ns3/ipv4-l3-protocol.h"
#include "ns3/log.h"
#include "ns3/mq-queue-disc.h"
#include "ns3/pim-error.h"
#include "ns3/pim-mac.h"
#include "ns3/pim-net-device.h"
#include "ns3/pim-phy.h"
#include "ns3/pim-tx-queue.h"
#include "ns3/pim-warning.h"
#include "ns3/simulator.h"
#include "ns3/socket.h"
#include "ns3/tcp-l4-protocol.h"
#include "ns3/tcp-socket-factory.h"
#include "ns3/traffic-control-helper.h"
#include "ns3/traffic-control-layer.h"
#include "ns3/udp-socket-factory.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <deque>
#include <map>
#include <set>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimTraffic");

namespace
{

constexpr uint32_t UDP_PAYLOAD_BYTES = 1400;
constexpr uint32_t UDP_HEADER_BYTES = 28; //!< IP's included.
constexpr uint32_t TCP_PAYLOAD_BYTES = 1448;
constexpr uint32_t TCP_HEADER_BYTES = 52; //!< IP's and the timestamps included.

/** Those that have traffic, until Simulator::Destroy. */
std::set<const NetDevice*> g_loadedBaseStations;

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

/** @return the packets in a queue disc, with one that it took out and the device had no room for */
uint64_t
CountHeld(Ptr<QueueDisc> disc)
{
    const QueueDisc::Stats& stats = disc->GetStats();
    return disc->GetNPackets() + stats.nTotalDequeuedPackets - stats.nTotalSentPackets -
           stats.nTotalDroppedPacketsAfterDequeue;
}

/** A node that has started does not look for the stack and the queue discs that it gets later. */
void
InitializeLate(Ptr<NetDevice> device)
{
    const Ptr<Node> node = device->GetNode();
    if (node->IsInitialized())
    {
        const auto layer = node->GetObject<TrafficControlLayer>();
        if (layer->IsInitialized())
        {
            layer->ScanDevices();
        }
        node->Initialize();
        if (const Ptr<QueueDisc> disc = layer->GetRootQueueDiscOnDevice(device))
        {
            disc->Initialize();
        }
    }
}

/** One user's source, sink and statistics. */
class Flow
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
        // An ephemeral port leaves the usual ones to the script's own applications.
        sink->Bind();
        // A site's sectors may share a subnet, and routing would then choose the first for all.
        m_source->BindToNetDevice(from);
        sink->BindToNetDevice(to);
        Address bound;
        sink->GetSockName(bound);
        m_port = InetSocketAddress::ConvertFrom(bound).GetPort();
        sink->SetRecvCallback(MakeCallback(&Flow::Drain, this));
        if (tcp)
        {
            // ns-3's defaults suit no fast link.
            for (const auto& socket : {m_source, sink})
            {
                pim::Prefer(socket, "SegmentSize", UintegerValue(TCP_PAYLOAD_BYTES));
                pim::Prefer(socket, "SndBufSize", UintegerValue(4 * queue->GetLimitBytes()));
                pim::Prefer(socket, "RcvBufSize", UintegerValue(4 * queue->GetLimitBytes()));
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
        const auto ip = to->GetNode()->GetObject<Ipv4L3Protocol>();
        m_interface = ip->GetInterfaceForDevice(to);
        ip->TraceConnectWithoutContext("LocalDeliver", MakeCallback(&Flow::OnDelivered, this));
        to->TraceConnectWithoutContext("RxBlock", MakeCallback(&Flow::OnBlock, this));
    }

    /**
     * @param gate the device's flow control for this user
     * @param phase where in its first period a paced source begins, from 0 to 1
     */
    void Start(Ipv4Address to, Ptr<NetDeviceQueue> gate, double loadBps, double phase)
    {
        m_source->Bind();
        m_source->Connect(InetSocketAddress(to, m_port));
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

    /** @return whether a packet toward this user, from its transport header on, is of this flow */
    bool Owns(const Ipv4Header& header, const Packet& packet) const
    {
        uint8_t ports[4]{}; // UDP's and TCP's headers begin alike.
        packet.CopyData(ports, sizeof(ports));
        return (header.GetProtocol() == TcpL4Protocol::PROT_NUMBER) == m_tcp &&
               (ports[2] << 8 | ports[3]) == m_port;
    }

    PimFlowStats stats;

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
                NS_LOG_DEBUG("The queue of user " << m_user
                                                  << " refused a packet; next try in 1 ms");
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
            stats.payloadBits += 8.0 * packet->GetSize();
        }
    }

    void OnDelivered(const Ipv4Header& /* header */, Ptr<const Packet> packet, uint32_t interface)
    {
        if (FlowTag tag; interface == m_interface && packet->PeekPacketTag(tag))
        {
            ++stats.received;
            stats.delaysS.Add((Simulator::Now() - TimeStep(tag.sentStep)).GetSeconds());
        }
    }

    void OnBlock(const PimBlock& block)
    {
        const double packetBytes = GetIpBytes() + PimTxQueue::PACKET_OVERHEAD_BYTES;
        stats.predictedBits +=
            std::max(block.predictedBits - 8 * PimTxQueue::BLOCK_OVERHEAD_BYTES, 0.0) *
            m_payloadBytes / packetBytes;
        stats.sinrsDb.Add(block.sinrDb);
        stats.mcsIndices.Add(block.format.index);
        stats.lostBlocks += block.lost;
    }

    bool m_tcp;
    uint32_t m_payloadBytes;
    Ptr<Socket> m_source;
    Ptr<PimTxQueue> m_queue;
    uint32_t m_user;
    uint32_t m_interface{0}; //!< The user's.
    uint16_t m_port{0};
    EventId m_retry;
    double m_periodS{0};
    double m_nextS{0};
};

/** @return the devices cell by cell */
std::vector<NetDeviceContainer>
SplitIntoCells(const NetDeviceContainer& devices)
{
    std::vector<NetDeviceContainer> cells;
    uint32_t next = 0;
    do
    {
        const auto baseStation =
            next < devices.GetN() ? DynamicCast<PimNetDevice>(devices.Get(next)) : nullptr;
        const uint32_t size = baseStation && baseStation->GetPhy()->isBaseStation
                                  ? 1 + baseStation->GetMac()->GetCell()->users.GetN()
                                  : 0;
        bool isWhole = size > 0 && next + size <= devices.GetN();
        NetDeviceContainer& cell = cells.emplace_back(baseStation);
        for (uint32_t user = 0; isWhole && user + 1 < size; ++user)
        {
            const auto device = DynamicCast<PimNetDevice>(devices.Get(next + 1 + user));
            isWhole = device && device->GetMac() == baseStation->GetMac() &&
                      device->GetNode() == baseStation->GetMac()->GetCell()->users.Get(user);
            cell.Add(device);
        }
        if (!isWhole)
        {
            throw PimError("PimTraffic found no whole cell from device ",
                           next,
                           " of its ",
                           devices.GetN(),
                           " on. Pass what PimHelper::Install returned: each base station's "
                           "device, then all of its users'.");
        }
        next += size;
    } while (next < devices.GetN());
    return cells;
}

} // namespace

void
PimFlowStats::Add(const PimFlowStats& other)
{
    sent += other.sent;
    received += other.received;
    discarded += other.discarded;
    inFlight += other.inFlight;
    payloadBits += other.payloadBits;
    predictedBits += other.predictedBits;
    lostBlocks += other.lostBlocks;
    delaysS.Add(other.delaysS);
    sinrsDb.Add(other.sinrsDb);
    mcsIndices.Add(other.mcsIndices);
}

/** The flows of one base station. */
class PimTraffic::Cell
{
  public:
    Cell(const NetDeviceContainer& devices, const PimTrafficOptions& options);

    /** Appends each user's. */
    void GetStats(std::vector<PimFlowStats>& stats) const;

    /** The simulation is being destroyed. */
    void Release();

  private:
    void InstallQueueDisc(const PimTrafficOptions& options);
    void OnSent(const Ipv4Header& header, Ptr<const Packet> packet, uint32_t interface);
    void OnDiscarded(Ptr<const Packet> packet);
    void OnQueueDiscDiscarded(Ptr<const QueueDiscItem> item);

    Ptr<PimNetDevice> m_baseStation;
    Ptr<QueueDisc> m_queueDisc;
    std::map<Ipv4Address, uint32_t> m_users;
    std::deque<Flow> m_flows; //!< Callbacks point into it.
};

PimTraffic::Cell::Cell(const NetDeviceContainer& devices, const PimTrafficOptions& options)
    : m_baseStation(StaticCast<PimNetDevice>(devices.Get(0)))
{
    const Ptr<Node> node = m_baseStation->GetNode();
    if (g_loadedBaseStations.count(PeekPointer(m_baseStation)) > 0)
    {
        throw PimError(
            "The cell of node ",
            node->GetId(),
            " has a PimTraffic already. Give it only one. A PimComparison makes its own.");
    }
    const Ipv4InterfaceContainer interfaces = pim::ConnectByIpv4(devices);
    InstallQueueDisc(options);
    std::for_each(devices.Begin(), devices.End(), InitializeLate);
    const Ptr<PimTxQueue> queue = m_baseStation->GetQueue();

    const bool tcp = options.protocol == PimProtocol::TCP;
    const uint32_t users = devices.GetN() - 1;
    NS_LOG_INFO("Node " << node->GetId() << " at " << interfaces.GetAddress(0) << " sends "
                        << (tcp ? "TCP" : "UDP") << " to " << users << " users, at "
                        << options.loadBps << " bit/s each (0: full buffer), "
                        << (m_queueDisc ? "with" : "without") << " a queue disc");
    for (uint32_t user = 0; user < users; ++user)
    {
        m_users[interfaces.GetAddress(user + 1)] = user;
        Flow& flow = m_flows.emplace_back(m_baseStation, devices.Get(user + 1), tcp, queue, user);
        Simulator::ScheduleWithContext(
            node->GetId(),
            Time(0),
            &Flow::Start,
            &flow,
            interfaces.GetAddress(user + 1),
            m_baseStation->GetObject<NetDeviceQueueInterface>()->GetTxQueue(user),
            options.loadBps,
            static_cast<double>(user) / users);
    }
    if (m_queueDisc)
    {
        m_queueDisc->TraceConnectWithoutContext("Drop",
                                                MakeCallback(&Cell::OnQueueDiscDiscarded, this));
    }
    queue->TraceConnectWithoutContext("Drop", MakeCallback(&Cell::OnDiscarded, this));
    node->GetObject<Ipv4L3Protocol>()->TraceConnectWithoutContext(
        "SendOutgoing",
        MakeCallback(&Cell::OnSent, this));
    g_loadedBaseStations.insert(PeekPointer(m_baseStation));
}

void
PimTraffic::Cell::InstallQueueDisc(const PimTrafficOptions& options)
{
    const Ptr<Node> node = m_baseStation->GetNode();
    const auto layer = node->GetObject<TrafficControlLayer>();
    m_queueDisc = layer->GetRootQueueDiscOnDevice(m_baseStation);
    const bool isPerUser = m_queueDisc && DynamicCast<MqQueueDisc>(m_queueDisc);
    if (options.protocol == PimProtocol::TCP)
    {
        if (m_queueDisc && !isPerUser)
        {
            throw PimError(
                "Node ",
                node->GetId(),
                " has one ",
                m_queueDisc->GetInstanceTypeId().GetName(),
                " for all users, in which a slow user would hold up the others. Put one for each "
                "of the device's queues under an ns3::MqQueueDisc.");
        }
        return;
    }
    // UDP would ignore FqCoDel's signals.
    TrafficControlHelper discs;
    if (m_queueDisc)
    {
        const Ptr<QueueDisc> first =
            isPerUser ? m_queueDisc->GetQueueDiscClass(0)->GetQueueDisc() : m_queueDisc;
        if (const std::string type = first->GetInstanceTypeId().GetName();
            type != "ns3::FqCoDelQueueDisc")
        {
            pim::Warn("The ",
                      type,
                      " of node ",
                      node->GetId(),
                      " has no effect, since PimTraffic chooses the queue disc for UDP itself.");
        }
        discs.Uninstall(m_baseStation);
    }
    if (options.loadBps > 0)
    {
        const uint16_t root = discs.SetRootQueueDisc("ns3::MqQueueDisc");
        const size_t queues = m_baseStation->GetObject<NetDeviceQueueInterface>()->GetNTxQueues();
        discs.AddChildQueueDiscs(root,
                                 discs.AddQueueDiscClasses(root, queues, "ns3::QueueDiscClass"),
                                 "ns3::FifoQueueDisc");
        discs.Install(m_baseStation);
    }
    m_queueDisc = layer->GetRootQueueDiscOnDevice(m_baseStation);
}

void
PimTraffic::Cell::OnSent(const Ipv4Header& header,
                         Ptr<const Packet> packet,
                         uint32_t /* interface */)
{
    if (const auto user = m_users.find(header.GetDestination());
        user != m_users.end() && m_flows[user->second].Owns(header, *packet))
    {
        FlowTag tag;
        tag.user = user->second;
        tag.sentStep = Simulator::Now().GetTimeStep();
        packet->AddPacketTag(tag);
        ++m_flows[tag.user].stats.sent;
    }
}

void
PimTraffic::Cell::OnDiscarded(Ptr<const Packet> packet)
{
    if (FlowTag tag; packet->PeekPacketTag(tag))
    {
        ++m_flows[tag.user].stats.discarded;
    }
}

void
PimTraffic::Cell::OnQueueDiscDiscarded(Ptr<const QueueDiscItem> item)
{
    OnDiscarded(item->GetPacket());
}

void
PimTraffic::Cell::GetStats(std::vector<PimFlowStats>& stats) const
{
    if (!m_baseStation)
    {
        throw PimError(
            "PimTraffic's flows have ended. Read their statistics before Simulator::Destroy.");
    }
    for (uint32_t user = 0; user < m_flows.size(); ++user)
    {
        PimFlowStats& own = stats.emplace_back(m_flows[user].stats);
        own.inFlight = m_baseStation->GetQueuedPackets(user);
        if (m_queueDisc)
        {
            own.inFlight += CountHeld(m_queueDisc->GetQueueDiscClass(user)->GetQueueDisc());
        }
    }
}

void
PimTraffic::Cell::Release()
{
    g_loadedBaseStations.erase(PeekPointer(m_baseStation));
    m_baseStation = nullptr;
}

PimTraffic::PimTraffic(const NetDeviceContainer& devices, const PimTrafficOptions& options)
    : m_start(Simulator::Now())
{
    if (!(options.loadBps == 0 || (options.loadBps >= 1 && options.loadBps <= 1e12)))
    {
        throw PimError("The load is ",
                       options.loadBps,
                       " bit/s. Give one from 1 to 1e12, or 0 for a full buffer.");
    }
    for (const NetDeviceContainer& own : SplitIntoCells(devices))
    {
        auto cell = m_cells.emplace_back(std::make_shared<Cell>(own, options));
        // The event keeps the cell alive for the callbacks that point to it.
        Simulator::ScheduleDestroy([cell] { cell->Release(); });
    }
}

void
PimTraffic::Run(Time duration)
{
    Simulator::Stop(duration + TimeStep(1));
    Simulator::Run();
}

std::vector<PimFlowStats>
PimTraffic::GetStats() const
{
    std::vector<PimFlowStats> stats;
    for (const auto& cell : m_cells)
    {
        cell->GetStats(stats);
    }
    return stats;
}

double
PimTraffic::GetThroughputMbps() const
{
    double bits = 0;
    for (const PimFlowStats& user : GetStats())
    {
        bits += user.payloadBits;
    }
    return bits > 0 ? bits / (Simulator::Now() - m_start).GetSeconds() / 1e6 : 0;
}

} // namespace ns3

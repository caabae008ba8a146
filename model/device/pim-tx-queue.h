// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TX_QUEUE_H
#define PIM_TX_QUEUE_H

#include "ns3/mac48-address.h"
#include "ns3/net-device-queue-interface.h"
#include "ns3/nstime.h"
#include "ns3/packet.h"
#include "ns3/traced-callback.h"

#include <deque>

namespace ns3
{

namespace pim
{

/** A packet with its link-layer addresses. */
struct Frame
{
    Ptr<const Packet> packet;
    Mac48Address from;
    Mac48Address to;
    uint16_t protocol{0};
    uint32_t airBytes{0}; //!< Set by the queue, which so need not touch the packet again.
    uint32_t failures{0}; //!< Lost blocks in a row that held a part of it.
    Time queuedAt{};      //!< Set by the queue.
};

} // namespace pim

/**
 * A device's transmit queues: a lane for each peer, bounded in bytes, with flow control.
 *
 * A block takes the next bytes of a lane, wherever packets begin and end. They stay until the
 * block is acknowledged, so a lost block is cut anew at the next rate, and order is kept.
 */
class PimTxQueue : public Object
{
  public:
    static constexpr uint32_t PACKET_OVERHEAD_BYTES = 4; //!< Length and protocol.
    static constexpr uint32_t BLOCK_OVERHEAD_BYTES = 4;  //!< Offset and checksum.

    static TypeId GetTypeId();

    /**
     * @param flowControl its first queues belong to the lanes
     * @param frameSymbols bandwidth × frame duration
     */
    void Setup(size_t lanes, Ptr<NetDeviceQueueInterface> flowControl, double frameSymbols);

    /** @return the bytes at which a lane stops taking packets */
    uint64_t GetLimitBytes() const;

    /**
     * @param flowControlled false for broadcast copies and relayed packets
     * @return false if the lane was full, and the packet is dropped
     */
    bool Enqueue(size_t lane, const pim::Frame& frame, bool flowControlled = true);

    /** Counts and traces a packet as dropped. */
    void Drop(Ptr<const Packet> packet);

    /** @return what is left to send, with the packets' overhead */
    uint64_t GetBytes(size_t lane) const;

    size_t GetPacketCount(size_t lane) const;

    /** @return the bytes that a lane has taken since it was made */
    uint64_t GetArrivedBytes(size_t lane) const;

    /** @return whether a lane holds back or refuses packets, so that more may wait above it */
    bool IsFull(size_t lane) const;

    /** @return how long a lane's first packet has waited */
    Time GetHeadOfLineDelay(size_t lane) const;

    /** Drops all that a lane holds. No block of it may be on the air. */
    void Flush(size_t lane);

    /** Calls deliver for each packet that a block of these bytes completes. */
    template <typename Deliver>
    void Read(size_t lane, uint64_t bytes, Deliver deliver) const
    {
        const Lane& own = m_lanes[lane];
        uint64_t left = bytes + own.sentBytes;
        for (size_t i = 0; i < own.frames.size() && own.frames[i].airBytes <= left; ++i)
        {
            left -= own.frames[i].airBytes;
            deliver(own.frames[i]);
        }
    }

    /** A block of these bytes has arrived. */
    void Acknowledge(size_t lane, uint64_t bytes);

    /** It was lost. Drops the packets that have had their retransmissions. */
    void Reject(size_t lane, uint64_t bytes);

  protected:
    void DoDispose() override;

  private:
    struct Lane
    {
        std::deque<pim::Frame> frames;
        uint64_t bytes{0};     //!< Of all frames.
        uint64_t sentBytes{0}; //!< Of the first.
        uint64_t arrivedBytes{0};
        Ptr<NetDeviceQueue> gate;
        bool wasStopped{false}; //!< Ever.
    };

    /** Removes the first packets, and lets the layer above fill the room. */
    void Pop(Lane& lane, size_t count);

    std::vector<Lane> m_lanes;
    uint64_t m_limitBytes{0};
    uint32_t m_maxRetransmissions{0};
    TracedCallback<Ptr<const Packet>> m_dropTrace;
};

} // namespace ns3

#endif // PIM_TX_QUEUE_H

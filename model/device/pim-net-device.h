// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_NET_DEVICE_H
#define PIM_NET_DEVICE_H

#include "pim-rate-model.h"

#include "ns3/mac48-address.h"
#include "ns3/net-device.h"
#include "ns3/pim-controller.h"
#include "ns3/traced-callback.h"

#include <map>
#include <vector>

namespace ns3
{

class PimHandover;
class PimMac;
class PimPhy;
class PimTxQueue;

namespace pim
{
struct Pdu;
}

/**
 * @ingroup pim
 * One transport block, as its receiver met it: what a user's streams carried in one frame. The
 * trace RxBlock of PimNetDevice reports it. Powers are means over the subbands and the streams,
 * behind each stream's combiner. The SINRs also count the transmitter's distortion, whose power is
 * signalW times the square of its EVM.
 */
struct PimBlock
{
    uint32_t user{0}; //!< Its place among the users that Install or InstallUsers was given.
    bool uplink{false};
    bool lost{false};
    uint32_t bytes{0};
    PimFormat format;          //!< The MCS, which is the same on each stream.
    double sinrDb{0};          //!< The flat SINR that has the same capacity as those met.
    double predictedSinrDb{0}; //!< The same, from the plan.
    double predictedBits{0};   //!< What the plan's SINR would carry of the queue.
    double signalW{0};
    double ownCellW{0}; //!< The cell's other streams, and the noise of its mirrors' amplifiers.
    double foreignW{0}; //!< Interference from everything else.
    double noiseW{0};
    uint32_t streams{1};
    std::vector<double> streamSinrsDb{}; //!< sinrDb for each stream; empty if there is only one.
};

/**
 * @ingroup pim
 * The base station's or a user's device. PimHelper::Install makes it. Its attributes Phy and
 * TxQueue lead to its own parts, and Mac and Controller to those that its cell shares. Set its
 * transmit power and noise figure on its Phy, also during a run.
 *
 * The cell is one broadcast segment: the base station relays between its users, and sends a copy of
 * a broadcast to each. In a network (PimHelper::InstallUsers) a gateway's device does so for the
 * users of all cells. It has their downlink queues and the attribute Handover, but no Phy, Mac or
 * Controller. The base stations' devices then have no TxQueue, and take no packets from above.
 */
class PimNetDevice : public NetDevice
{
  public:
    using BlockTracedCallback = void (*)(const PimBlock& block);

    static TypeId GetTypeId();
    PimNetDevice();
    ~PimNetDevice() override;

    /**
     * @return the base station's device of this device's cell. A user that is handed over has its
     * former cell until the interruption ends. Null on a gateway, and on its users until the
     * simulation starts.
     */
    Ptr<PimNetDevice> GetBaseStation() const;

    /** @return that cell's controller, or null likewise */
    Ptr<PimController> GetController() const;

    /** @return the packets that wait in the device, for a user or from it */
    size_t GetQueuedPackets(uint32_t user) const;

    /** @internal Gives the device its own parts; either may be null. */
    void Setup(Ptr<PimPhy> phy, Ptr<PimTxQueue> queue);

    /** @internal Makes this device the hub of these users: the one with their downlink queues. */
    void SetUsers(const std::vector<Ptr<PimNetDevice>>& users);

    /** @internal Makes a hub without a PHY the gateway of the handover's cells. */
    void SetHandover(Ptr<PimHandover> handover);

    /** @internal @return a hub's users in the order of its queues; none on other devices */
    const std::vector<Ptr<PimNetDevice>>& GetUsers() const;

    /** @internal @return the hub's user with this address, or the number of users */
    size_t FindUser(Mac48Address address) const;

    /** @internal @return the gateway, or else the base station; null on a cell that awaits
     * InstallUsers */
    Ptr<PimNetDevice> GetHub() const;

    uint32_t GetUserIndex() const;        //!< @internal A user's, at its hub.
    Ptr<PimHandover> GetHandover() const; //!< @internal Null but on a gateway.

    /** @internal Makes the device send through the cell of this MAC. */
    void SetMac(Ptr<PimMac> mac);

    Ptr<PimMac> GetMac() const;       //!< @internal
    Ptr<PimPhy> GetPhy() const;       //!< @internal
    Ptr<PimTxQueue> GetQueue() const; //!< @internal

    /** @internal Takes a transport block, whose bytes are the next of one of the sender's queues.
     */
    void Receive(const PimBlock& block, const PimTxQueue& sender, size_t index);

    /** @internal The device has gained or lost its power. */
    void SetLinkUp(bool up);

    void SetIfIndex(const uint32_t index) override;
    uint32_t GetIfIndex() const override;

    /**
     * @return the PimChannel. Once global routing has found several subnets on that, it is a
     * channel with this cell's devices alone. A gateway and its users always have one of their own.
     */
    Ptr<Channel> GetChannel() const override;
    void SetAddress(Address address) override;
    Address GetAddress() const override;
    bool SetMtu(const uint16_t mtu) override;
    uint16_t GetMtu() const override;
    bool IsLinkUp() const override;
    void AddLinkChangeCallback(Callback<void> callback) override;
    bool IsBroadcast() const override;
    Address GetBroadcast() const override;
    bool IsMulticast() const override;
    Address GetMulticast(Ipv4Address group) const override;
    Address GetMulticast(Ipv6Address group) const override;
    bool IsBridge() const override;
    bool IsPointToPoint() const override;
    bool Send(Ptr<Packet> packet, const Address& to, uint16_t protocol) override;
    bool SendFrom(Ptr<Packet> packet,
                  const Address& from,
                  const Address& to,
                  uint16_t protocol) override;
    Ptr<Node> GetNode() const override;
    void SetNode(Ptr<Node> node) override;
    bool NeedsArp() const override;
    void SetReceiveCallback(ReceiveCallback callback) override;
    void SetPromiscReceiveCallback(PromiscReceiveCallback callback) override;
    bool SupportsSendFrom() const override;

  protected:
    void DoDispose() override;

  private:
    /** The hub chooses the receiver's queue, or copies the PDU to every user's. */
    bool Enqueue(const pim::Pdu& pdu);

    /** Makes sure that a frame follows in the device's cell, if it has one. */
    void Wake() const;

    /** Reads the users' addresses again. */
    void LearnAddresses();

    /** Takes a whole PDU from the air. A network's base station passes it to the gateway. */
    void Deliver(const pim::Pdu& pdu);

    /** Passes a whole PDU up the stack, relays it, or both. */
    void ForwardUp(const pim::Pdu& pdu);
    void Sniff(const pim::Pdu& pdu);

    Ptr<Node> m_node;
    Ptr<PimPhy> m_phy;
    Ptr<PimMac> m_mac;
    Ptr<PimTxQueue> m_queue;
    Ptr<PimHandover> m_handover;
    PimNetDevice* m_hub{nullptr}; //!< Its node owns it.
    uint32_t m_userIndex{0};
    std::vector<Ptr<PimNetDevice>> m_users;
    std::map<Mac48Address, size_t> m_usersByAddress;
    Ptr<Channel> m_cellChannel; //!< Null unless global routing needs it, or there is a gateway.
    Mac48Address m_address;
    uint32_t m_ifIndex{0};
    uint16_t m_mtu{0};
    bool m_linkUp{true};
    ReceiveCallback m_receive;
    PromiscReceiveCallback m_promiscuousReceive;
    TracedCallback<> m_linkChanges;
    TracedCallback<Ptr<const Packet>> m_macTxTrace;
    TracedCallback<Ptr<const Packet>> m_macRxTrace;
    TracedCallback<Ptr<const Packet>> m_snifferTrace;
    TracedCallback<const PimBlock&> m_blockTrace;
};

} // namespace ns3

#endif // PIM_NET_DEVICE_H

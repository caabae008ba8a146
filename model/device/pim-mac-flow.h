// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_MAC_FLOW_H
#define PIM_MAC_FLOW_H

#include "pim-link-adaptation.h"
#include "pim-net-device.h"

#include "ns3/pim-flow.h"
#include "ns3/pim-radio.h"
#include "ns3/pim-stream-plan.h"
#include "ns3/random-variable-stream.h"

#include <optional>
#include <utility>

namespace ns3
{

namespace pim
{

class MacFlow;

/** What the streams of one user carry in a frame. */
struct TransportBlock : public PimBlock
{
    MacFlow* flow{nullptr};
    double symbols{0};         //!< That carry data, over all streams.
    double bandShare{1};       //!< On which its power is concentrated.
    bool couldBeFaster{false}; //!< A lower margin might have sent more.
};

/**
 * One direction of one user: its queue and its link adaptation.
 *
 * The controller counts all symbols, and SINRs without the transmitter's distortion. The flow takes
 * the overhead and the EVM into account in what it answers, so the controller need not know them.
 */
class MacFlow : public Flow
{
  public:
    /**
     * @param user the index of its downlink queue, at the base station or the gateway
     * @param hasFixedAirtime whether its blocks last equally long, whatever they carry. They then
     *        take the slowest MCS that empties the queue, and a part of the band if all is too
     * much.
     */
    MacFlow(PimNetDevice& sender,
            PimNetDevice& receiver,
            uint32_t user,
            bool uplink,
            Ptr<PimRateModel> rateModel,
            double targetErrorRate,
            double frameSymbols,
            bool hasFixedAirtime);

    bool HasData() const override;
    Backlog GetBacklog() const override;
    double GetTxPowerW() const override;
    double GetNoiseW() const override;
    double GetRate(const std::vector<double>& sinrs, double symbols) const override;
    double GetSufficientSinr(double rate, double symbols) const override;
    double GetMinSinr() const override;
    double GetMargin() const override;
    void RelaxMargin() override;
    void Flush() override;
    double GetOverheadBits() const override;
    PimPowerModel GetPowerModel() const override;

    /** Goes on after a handover, with the margin of the former cell. */
    void Resume(double margin);

    PimNetDevice& GetSender() const;
    PimNetDevice& GetReceiver() const;

    // The PHYs of those two devices, unless this is a hop to or from a relay.
    PimPhy& GetSenderPhy() const;
    PimPhy& GetReceiverPhy() const;

    // The life of a transport block, in this order.

    /** Chooses its MCS for the predicted SINRs, and fills it from the queue. */
    TransportBlock Fill(const UserStreams& streams, double streamSymbols);

    /**
     * Decides whether it survives the powers that it met, and hands it to the receiving device.
     * @return what the controller learns of it, but for the time and the user
     */
    StreamReport Receive(TransportBlock& block,
                         const Reception& reception,
                         UniformRandomVariable& random) const;

    /** Tells link adaptation and the queue of its fate. */
    void Acknowledge(const TransportBlock& block);

  protected:
    /** @return the bytes that wait, if both ends have power */
    virtual uint64_t GetBytes() const;

    /** @return the bytes of the queue that lie before those of the next transport block */
    virtual uint64_t GetSkippedBytes() const;

    /** Hands a transport block to its receiver, whether it is lost or not. */
    virtual void Deliver(const TransportBlock& block) const;

    /** Tells the queue of a transport block's fate. */
    virtual void Settle(const TransportBlock& block);

    // Plain pointers, here and below: the devices own the MAC, which owns this flow.
    PimPhy* m_senderPhy;
    PimPhy* m_receiverPhy;
    PimTxQueue* m_queue; //!< The sender's, or its gateway's.
    size_t m_index;      //!< In m_queue.
    LinkAdaptation m_adaptation;

  private:
    /** @return the fastest MCS, and the widest share of the band on which there is one */
    std::pair<PimFormat, double> SelectFastest(const std::vector<double>& sinrs,
                                               double dataSymbols) const;

    /** Gives a block the slowest MCS that still empties the queue, which is the most robust. */
    void Spread(TransportBlock& block) const;

    /** @return the bits of a transport block that empties the queue */
    double GetBitsToEmpty() const;

    /** @return whether external signals left an SINR that no margin would have saved */
    bool WasJammed(const PimBlock& block) const;

    /** @return the two nodes, for the log */
    std::string GetName() const;

    PimNetDevice* m_sender;
    PimNetDevice* m_receiver;
    uint32_t m_user;
    bool m_uplink;

    Ptr<PimRateModel> m_rateModel;
    double m_dataShare; //!< Of the symbols.
    double m_frameSymbols;
    bool m_hasFixedAirtime;
    mutable std::optional<double> m_minSinr; //!< Without the margin.
    bool m_wasFull{false};                   //!< The queue, when its last transport block ended.
};

} // namespace pim

} // namespace ns3

#endif // PIM_MAC_FLOW_H

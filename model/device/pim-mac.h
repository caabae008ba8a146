// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_MAC_H
#define PIM_MAC_H

#include "pim-mac-flow.h"

#include "ns3/net-device-container.h"
#include "ns3/object-factory.h"
#include "ns3/pim-channel.h"
#include "ns3/pim-radio.h"
#include "ns3/pim-stream-plan.h"

#include <map>

namespace ns3
{

/**
 * Runs the TDD frames of one cell: pilots, then the downlink, then as much uplink as is needed.
 *
 * Buffer reports, grants and acknowledgements are ideal, so one object serves the whole cell.
 */
class PimMac : public Object
{
  public:
    static TypeId GetTypeId();

    /** Makes the cell's devices. @return the base station's, then the users' */
    NetDeviceContainer Install(std::shared_ptr<const pim::CellSetup> cell,
                               Ptr<PimChannel> channel,
                               Ptr<PimController> controller,
                               Ptr<PimRateModel> rateModel,
                               const ObjectFactory& phys,
                               const ObjectFactory& queues);

    Ptr<PimController> GetController() const;
    std::shared_ptr<const pim::CellSetup> GetCell() const;

    /** @return the user with this address, or the number of users */
    size_t FindUser(Mac48Address address) const;

    /** Reads the devices' addresses again. */
    void LearnAddresses();

    /** There is data: makes sure that a frame follows. */
    void Wake();

    int64_t AssignStreams(int64_t stream);

  protected:
    void DoDispose() override;

  private:
    /** What one stream carries in a frame. */
    struct TransportBlock
    {
        pim::MacFlow* flow;
        PimBlock trace;
        double symbols;
        bool couldBeFaster; //!< A lower margin might have sent more.
    };

    Ptr<PimNetDevice> MakeDevice(Ptr<Node> node,
                                 size_t lanes,
                                 const ObjectFactory& phys,
                                 const ObjectFactory& queues);
    double GetSymbols(Time duration) const;

    void BeginFrame();
    void BeginDownlink();
    void BeginUplink(Time duration, bool ages);
    void EndFrame();

    /** Fills a transport block for each stream of a plan, and sends them. */
    void Transmit(bool uplink,
                  const std::shared_ptr<const pim::StreamPlan>& plan,
                  Time duration,
                  bool ages);
    TransportBlock Fill(bool uplink, const pim::Stream& stream, Time duration);
    void Receive(const pim::Reception& reception);

    /** Ends the transport blocks that were on the air. */
    void Acknowledge();

    Time m_frame;
    double m_maxUplinkShare{0};
    double m_targetErrorRate{0};

    std::shared_ptr<const pim::CellSetup> m_cell;
    Ptr<PimController> m_controller;
    Ptr<PimRateModel> m_rateModel;
    Ptr<UniformRandomVariable> m_errors{CreateObject<UniformRandomVariable>()};
    std::vector<pim::MacFlow> m_downlinks;
    std::vector<pim::MacFlow> m_uplinks;
    std::map<Mac48Address, size_t> m_users;
    std::vector<TransportBlock> m_blocks;     //!< Of each stream that is on the air.
    std::vector<pim::StreamReport> m_reports; //!< Of this frame.
    Time m_frameEnd;
    bool m_awake{false};
};

} // namespace ns3

#endif // PIM_MAC_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TRAFFIC_H
#define PIM_TRAFFIC_H

#include "pim-statistics.h"

#include "ns3/ipv4-header.h"
#include "ns3/net-device-container.h"
#include "ns3/pim-net-device.h"
#include "ns3/queue-disc.h"
#include "ns3/socket.h"

namespace ns3
{

namespace pim
{

/** What one user's downlink flow met. The four packet counts are counted each on its own. */
struct FlowCounts
{
    uint64_t sent{0};
    uint64_t received{0};
    uint64_t dropped{0}; //!< By the queue disc or the device, for whatever reason.
    uint64_t inFlight{0};
    double payloadBits{0};   //!< At the sink.
    double predictedBits{0}; //!< The payload of the plans' rates.
    double delaySumS{0};
    Histogram logDelays{0.005}; //!< Of ln(delay in s).
    Histogram sinrsDb{0.05};    //!< One for each block.
    Histogram mcsIndices{1};    //!< Likewise.
    uint64_t lostBlocks{0};

    void Add(const FlowCounts& other);
};

/** Gives a cell IPv4 and one downlink flow for each user, and measures them. It must outlive the
 * run. */
class Traffic
{
  public:
    /**
     * @param devices as PimHelper::Install returns them
     * @param loadBps the payload offered to each user; 0 keeps its queue full
     */
    explicit Traffic(const NetDeviceContainer& devices, bool tcp = false, double loadBps = 0);
    ~Traffic();

    /** Runs the simulation to the end of the frame that ends at this time. */
    static void Run(Time duration);

    /** @return each user's counts so far */
    std::vector<FlowCounts> GetCounts() const;

    /** @return the payload at all sinks over the time so far */
    double GetThroughputMbps() const;

  private:
    class Flow;

    void OnSent(const Ipv4Header& header, Ptr<const Packet> packet, uint32_t interface);
    void OnDropped(Ptr<const Packet> packet);
    void OnQueueDiscDropped(Ptr<const QueueDiscItem> item);

    Ptr<PimNetDevice> m_baseStation;
    Ptr<QueueDisc> m_queueDisc;
    Ipv4Address m_firstUser;
    std::vector<std::unique_ptr<Flow>> m_flows;
};

} // namespace pim

} // namespace ns3

#endif // PIM_TRAFFIC_H

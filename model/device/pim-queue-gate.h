// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_QUEUE_GATE_H
#define PIM_QUEUE_GATE_H

#include "ns3/net-device-queue-interface.h"

namespace ns3
{

/**
 * The flow control of one user's queue, which stays its own beyond 256 queues.
 *
 * ns-3 finds a packet's queue disc by the whole index, but keeps only 8 bits of it in the packet.
 * The disc of queue 257 therefore asks queue 1 whether it may send. So while that disc runs, queue
 * 1 answers for queue 257.
 */
class PimQueueGate : public NetDeviceQueue
{
  public:
    static TypeId GetTypeId();

    /** @param select gives the index of a packet's queue */
    static Ptr<NetDeviceQueueInterface> MakeInterface(
        size_t queues,
        NetDeviceQueueInterface::SelectQueueCallback select);

    bool IsStopped() const override;
    void SetWakeCallback(WakeCallback callback) override;

  private:
    /** This queue's disc is about to run. */
    void TakeTurn();
    void OnWake();

    WakeCallback m_wake;
    PimQueueGate* m_asked{this};        //!< The one that this queue's disc asks.
    const PimQueueGate* m_asking{this}; //!< The one that this one answers for,
    uint64_t m_askingEvent{0};          //!< during this event.
};

} // namespace ns3

#endif // PIM_QUEUE_GATE_H

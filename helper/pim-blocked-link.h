// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_BLOCKED_LINK_H
#define PIM_BLOCKED_LINK_H

#include "pim-command-line.h"
#include "pim-helper.h"

#include "ns3/ipv4-address.h"
#include "ns3/packet-sink.h"

#include <functional>

namespace ns3
{

namespace pim
{

/**
 * What the examples with stock devices share: two nodes with a building between them, a mirror that
 * sees both, UDP in both directions, and a link budget to hold their PHYs' traces against.
 */
class BlockedLink
{
  public:
    /** One direction, from node 0 to node 1 or back. */
    struct Direction
    {
        double carrierHz;
        double txPowerDbm;
        double loadBps;
    };

    struct Settings
    {
        double distanceM;
        double blockageLossDb;
        double bandwidthHz; //!< The part of a channel that the signal occupies.
        std::vector<Direction> directions;
        uint32_t rows{32};
        uint32_t columns{32};
        Time duration{MilliSeconds(300)};
    };

    /**
     * Reads the flags, runs with the mirror on and off, and prints and writes the results.
     * @param install gives the nodes their devices, and calls StartTraffic
     * @return the exit status: 1 unless each traced power is within 0.1 dB of the link budget
     */
    static int Compare(PimCommandLine& cmd,
                       int argc,
                       char* argv[],
                       Settings settings,
                       const std::function<void(BlockedLink&)>& install);

    /** Starts a direction's flow between any two nodes with an IP stack. */
    void StartTraffic(size_t direction, Ptr<Node> from, Ptr<Node> to, Ipv4Address address);

    /** Notes a power that the receiving PHY has traced. */
    void NotePower(size_t direction, double powerW);

    const Settings settings;
    NodeContainer ends;
    NodeContainer mirrors;
    PimHelper pim;

  private:
    struct Measurement
    {
        Ptr<PacketSink> sink;
        double powerSumW{0};
        uint64_t powerCount{0};
    };

    BlockedLink(const Settings& settings, bool mirrorOn);

    /** @return the mean gain over a band, from the positions and the phases, without the link model
     */
    double GetBudgetDb(double carrierHz) const;

    Ptr<PimMirror> m_mirror;
    std::vector<Measurement> m_measurements;
};

} // namespace pim

} // namespace ns3

#endif // PIM_BLOCKED_LINK_H

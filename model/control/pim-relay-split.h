// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_RELAY_SPLIT_H
#define PIM_RELAY_SPLIT_H

#include "pim-flow.h"

#include <array>
#include <vector>

namespace ns3
{

namespace pim
{

/** One of the two hops over a relay. Rates are in bit/s/Hz, and powers are those radiated. */
struct RelayHop
{
    Flow* flow{nullptr};
    std::vector<double> snrsPerW; //!< In each subband, with all of the base station's antennas.
    double maxPowerW{0};

    std::vector<double> GetSnrs(double powerW) const;

    double GetRate(double powerW, double symbols) const;

    /** @param rate at most that of the greatest power */
    double GetLeastPowerW(double rate, double symbols) const;
};

/** The way from a sender over a half-duplex relay to a receiver. */
struct RelayLink
{
    std::array<RelayHop, 2> hops; //!< To the relay, and from it.
    double meanPowerW{INFINITY};  //!< The most that both together may radiate, on average.
    double firstShare{0};         //!< Of the time, for the first hop. 0 leaves it open.
    double wantedBits{0};         //!< Of the transport block that would empty the sender's queue.
    double heldBits{0};           //!< Of those, what the relay has decoded already.

    /** @return the first hop's share of the time in which hops of these rates carry most */
    double Balance(double firstRate, double secondRate, double symbols) const;

    /** @return what hops of these rates carry from end to end, if the first has this share */
    double Combine(double share, double firstRate, double secondRate, double symbols) const;

    /** @return the rate with the greatest power on both hops, whatever the queue holds */
    double GetPeakRate(double symbols) const;
};

/** How time and power are divided between the two hops. */
struct RelaySplit
{
    double rate{0}; //!< From end to end, over the time of both.
    double firstShare{0.5};
    std::array<double, 2> powersW{}; //!< While each hop is on the air.

    double GetMeanPowerW() const
    {
        return firstShare * powersW[0] + (1 - firstShare) * powersW[1];
    }
};

/**
 * @param symbols of both hops together
 * @return the split that carries most or, if several empty the queue, the one with the least power
 */
RelaySplit SplitHops(const RelayLink& link, double symbols);

} // namespace pim

} // namespace ns3

#endif // PIM_RELAY_SPLIT_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_CHANNEL_PROBE_H
#define PIM_CHANNEL_PROBE_H

#include "ns3/node-container.h"
#include "ns3/pim-channel.h"
#include "ns3/pim-solver.h"

#include <memory>
#include <vector>

namespace ns3
{

namespace pim
{
class Paths;
class TrueChannel;
} // namespace pim

/**
 * @ingroup pim
 * Reads the true channel from one node to others, without sending anything: as a whole, or hop by
 * hop as a problem for PimSolve. It has no settings; the link model and the mirrors decide the
 * gains.
 *
 * Each call gives the channel that a signal would meet at that moment. A column is an antenna of
 * the transmitter, and the rows are the receivers' antennas in order. A base station has the array
 * of its first cell, a user its own, and any other node one isotropic antenna. The way back is the
 * transpose.
 *
 * The nodes need no devices. But a hop that no signal uses is made for the probe alone, and may
 * take random numbers from a loss model, which changes that model's later draws.
 */
class PimChannelProbe
{
  public:
    /**
     * @param channel as PimHelper::GetChannel gives it, once the cells are installed
     * @param transmitter one node
     * @param receivers other nodes
     * @param frequenciesHz the carrier, or the middle of each subband
     */
    PimChannelProbe(Ptr<PimChannel> channel,
                    Ptr<Node> transmitter,
                    const NodeContainer& receivers,
                    const std::vector<double>& frequenciesHz);

    /**
     * An active mirror has the gains that are set, since no signal loads its amplifiers.
     * @return the amplitude gains at each frequency: the direct path plus all mirrors as they are
     * set
     */
    std::vector<PimMatrix> GetGains() const;

    /**
     * @param mirrors those whose phases are sought, in the order of their elements in the problem.
     * They count as switched on. The other mirrors are part of the direct path, as they are set,
     * without their noise. With TwoBounces, list all mirrors of a cell or none.
     * @param txPowerW over all frequencies
     * @param noisePowerW at each receiver, over all frequencies. An active mirror that is in no
     * cell takes it for the thermal noise.
     * @return the hops at each frequency, the mirrors' hardware, the receivers' sides, the two
     * powers, and the antennas of each receiver, which must be equally many
     */
    PimProblem GetProblem(const NodeContainer& mirrors, double txPowerW, double noisePowerW) const;

  private:
    /** @return the true channel. Throws unless it knows amplitudes and phases for each receiver. */
    std::shared_ptr<pim::TrueChannel> GetTrueChannel() const;

    NodeContainer m_receivers;
    std::vector<double> m_frequenciesHz;
    std::weak_ptr<pim::TrueChannel> m_trueChannel;
    std::shared_ptr<pim::Paths> m_paths;
};

} // namespace ns3

#endif // PIM_CHANNEL_PROBE_H

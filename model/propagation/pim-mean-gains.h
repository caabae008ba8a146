// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_MEAN_GAINS_H
#define PIM_MEAN_GAINS_H

#include "pim-hop.h"

#include "ns3/pim-tiling.h"

#include <unordered_map>

namespace ns3
{

namespace pim
{

class RayLinkModel;
class TrueChannel;

/**
 * How strong a true channel's paths are on average, which is known without their matrices. The
 * figures are taken anew when an end has moved by STEP_M. They hold for one layout.
 */
class MeanGains
{
  public:
    static constexpr double STEP_M = 0.1;

    /** @param mirrors the ends of all mirrors of the channel, in its order */
    MeanGains(TrueChannel& trueChannel,
              Ptr<RayLinkModel> model,
              std::vector<const EndpointState*> mirrors);
    ~MeanGains();

    /** Is called when an end has a new position, at a new revision of the true channel. */
    void NoteMove(EndpointState& state);

    /** Is called when a coherence block begins, in which hops at rest have other rays too. */
    void NoteBlock(uint64_t revision);

    /** @return a number that grows whenever a figure for these two ends may have changed */
    uint64_t GetRevision(const EndpointState& a, const EndpointState& b) const;

    /** @return a hop's power gain between one antenna or element at each end; 0 for null */
    double GetPowerGain(Hop* hop);

    /**
     * The product of two ends' entries bounds the amplitude gain between two of their antennas over
     * that mirror, whatever its phases. With two polarisations, it is their root mean square.
     * @return for each mirror, √(elements × power gain × largest gain of an element), or more
     */
    const std::vector<double>& GetAmplitudes(EndpointState& state,
                                             const std::vector<double>& frequenciesHz);

    /**
     * Only the lines of sight add up in phase: phases that fit the scattered rays too hold for one
     * frequency and one instant.
     * @return the power gain over a mirror that is tuned for these two ends, or 0 if that is
     * certainly below the least
     */
    double GetTunedGain(EndpointState& a,
                        EndpointState& b,
                        size_t mirror,
                        const std::vector<double>& frequenciesHz,
                        double least,
                        const Tiling& tiling);

  private:
    struct Amplitudes
    {
        uint64_t revision{0};
        std::vector<double> byMirror;
    };

    TrueChannel& m_trueChannel;
    Ptr<RayLinkModel> m_model;
    std::vector<const EndpointState*> m_mirrors;
    uint64_t m_mirrorsRevision; //!< The latest of the mirrors' steps, the blocks and the layout.
    std::unordered_map<const EndpointState*, Amplitudes> m_amplitudes;
};

} // namespace pim

} // namespace ns3

#endif // PIM_MEAN_GAINS_H

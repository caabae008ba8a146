// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ARRAY_LINK_H
#define PIM_ARRAY_LINK_H

#include "ns3/nstime.h"
#include "ns3/pim-endpoint.h"
#include "ns3/pim-hop.h"
#include "ns3/pim-paths.h"

#include <deque>

namespace ns3
{

namespace pim
{

class TrueChannel;

/**
 * The gains between the antennas of two arrays in each of many bands, kept between signals.
 *
 * A path over a mirror costs a product over all its elements for each band and each step of the
 * ends. But most of its change with frequency and motion is the phase of its length, which is
 * known. So each path is computed at a few frequencies and places, and the rest is interpolated or
 * held, as long as its samples show that the error stays within a tolerance.
 */
class ArrayLink
{
  public:
    /** @param from should be the end with more antennas, which is quicker */
    ArrayLink(Endpoint from, Endpoint to, std::vector<double> frequenciesHz);

    /** @param tolerance the error's power, as a share of that of the path and the direct one */
    void Update(TrueChannel& trueChannel, const MirrorStates& states, double tolerance);

    /** @return a row for each pair of antennas, where `from` counts faster, and a column for each
     * band */
    const PimMatrix& GetGains() const;

    /**
     * @param fromWeights a row for each port, and a column for each antenna
     * @return the same as GetGains, between ports
     */
    PimMatrix GetPortGains(const PimMatrix& fromWeights, const PimMatrix& toWeights);

  private:
    using State = std::shared_ptr<const PimMirrorState>;

    /** One path with its mirror in one state. */
    struct Samples
    {
        State state;
        PimMatrix gains;  //!< As GetGains, in all bands or at the coarse frequencies.
        double power{0};  //!< The mean of those gains.
        double slackM{0}; //!< So much motion changes little but the path's length.
        Time usedAt{};

        // As they were when the gains were computed.
        uint64_t revision{0};
        int64_t coherenceBlock{0};
        std::vector<HopPositions> positions{};
        double lengthM{0};
    };

    /** The direct path, or that over one mirror. */
    struct Path
    {
        std::optional<size_t> mirror;
        std::vector<Hop*> hops; //!< At the coarse frequencies.

        /** The newest first. A mirror that serves links in turn repeats its states. */
        std::deque<Samples> kept{};
    };

    void Bind(TrueChannel& trueChannel);

    /** @return the hops of a path; none if it does not exist */
    std::vector<Hop*> GetHops(TrueChannel& trueChannel,
                              std::optional<size_t> mirror,
                              const std::vector<double>& frequenciesHz) const;

    /** @return whether a mirror could not matter beside the direct path even if it were aimed */
    bool IsNegligible(TrueChannel& trueChannel, size_t mirror) const;

    const Samples& GetSamples(TrueChannel& trueChannel, Path& path, const State& state);

    /**
     * @param like earlier samples of the path; may be null
     * @return the gains and power at the coarse frequencies if they describe it, or in all bands
     */
    Samples Compute(TrueChannel& trueChannel,
                    const Path& path,
                    const State& state,
                    const Samples* like) const;

    /** @return how far new samples can be held, by how much old ones have erred over some motion */
    double FindSlackM(const Samples& samples, const Samples& old, double movedM) const;

    /** @return the path from its hops as they are, at their frequencies */
    PimMatrix SamplePath(const std::vector<Hop*>& hops, const State& state) const;

    /** @return the power that an error in a path may have */
    double GetAllowedError(const Samples& samples) const;

    /** @return whether a path stays within the tolerance even with the opposite phase */
    bool IsFaint(const Samples& samples) const;
    const std::vector<double>& GetFrequencies(const PimMatrix& gains) const;

    /** Adds samples to the gains, for the length that their path has now. */
    void Add(const Path& path, const Samples& samples);

    Endpoint m_from;
    Endpoint m_to;
    std::vector<double> m_bandsHz;
    std::vector<double> m_coarseHz;
    PimMatrix m_interpolation; //!< From the coarse frequencies to the bands.

    uint64_t m_layout{0};
    std::vector<EndpointState*> m_ends;
    std::vector<Path> m_paths; //!< The direct one first.

    // What the gains were computed for.
    uint64_t m_revision{0};
    MirrorStates m_states;
    double m_tolerance{0};
    double m_directPower{0};
    PimMatrix m_gains;

    PimMatrix m_toWeights; //!< Empty if the next member is out of date.
    PimMatrix m_atPorts;   //!< The gains between the antennas of `from` and the ports of `to`.
};

} // namespace pim

} // namespace ns3

#endif // PIM_ARRAY_LINK_H

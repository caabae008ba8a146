// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_AMPLIFIERS_H
#define PIM_AMPLIFIERS_H

#include "pim-transmission.h"

#include "ns3/pim-hop.h"

#include <map>

namespace ns3
{

namespace pim
{

/**
 * The amplifiers of a channel's active mirrors: what they give out, and their noise.
 *
 * All signals on the air load them. If the output would exceed a mirror's budget, all its gains
 * fall by one factor. A signal keeps the gains that it met when it began.
 */
class Amplifiers
{
  public:
    explicit Amplifiers(std::shared_ptr<TrueChannel> trueChannel);

    /**
     * Takes a signal that begins now. Its mirrors' states get the limited gains, and so do those of
     * the other signals of this instant.
     * @return whether it meets any amplifier
     */
    bool Start(const std::shared_ptr<const Transmission>& transmission);

    /** Adds the amplifiers' noise to the receptions of a signal. */
    void AddNoise(const Transmission& transmission);

  private:
    /** What one signal draws from one mirror. */
    struct Load
    {
        std::shared_ptr<const Transmission> transmission;
        Time start;
        std::shared_ptr<const PimMirrorState> state; //!< As it was set, before any limit.
        double signalW;                              //!< The output with that state.
        double noiseW;
    };

    /** @return the hop between a radio and a mirror, brought up to date; null if it has no path */
    const Hop* GetHop(const Radio& radio, size_t mirror, const std::vector<double>& band);

    /**
     * @param powerW that a radio sends, or that it hears of each element's noise without any gain
     * @return whether that stays far below a level, once a mirror of another cell has amplified it
     */
    bool IsNegligible(const Radio& radio,
                      size_t mirror,
                      const std::vector<double>& band,
                      double powerW,
                      double levelW);

    Load GetLoad(const std::shared_ptr<const Transmission>& transmission, size_t mirror);

    /** Forgets the signals that have ended, and sets a mirror's output and gains for the rest. */
    void Limit(size_t mirror);

    std::shared_ptr<TrueChannel> m_trueChannel;
    std::map<size_t, std::vector<Load>> m_loads; //!< By mirror.
};

} // namespace pim

} // namespace ns3

#endif // PIM_AMPLIFIERS_H

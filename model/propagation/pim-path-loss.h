// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_PATH_LOSS_H
#define PIM_PATH_LOSS_H

#include "pim-draws.h"
#include "pim-link-model.h"

#include "ns3/channel-condition-model.h"
#include "ns3/propagation-loss-model.h"

namespace ns3
{

namespace pim
{

/**
 * What ns-3's condition and loss models last said about one hop.
 *
 * Such models draw for all pairs from one sequence. Their streams are set anew for each question,
 * so that a hop's answer does not depend on which other hops exist.
 */
class PathLoss
{
  public:
    explicit PathLoss(Draws draws)
        : m_draws(draws)
    {
    }

    /** @return whether the ends have moved by a thousandth of the hop's length since Ask */
    bool IsStale(const PimHopEnd& from, const PimHopEnd& to) const;

    /** @return the hop's condition; line of sight without a model */
    Ptr<ChannelCondition> AskCondition(Ptr<ChannelConditionModel> model,
                                       const PimHopEnd& from,
                                       const PimHopEnd& to);

    /** Asks for the gain between the centres. The model may be null. */
    void Ask(Ptr<PropagationLossModel> model, const PimHopEnd& from, const PimHopEnd& to);

    /** @return the model's amplitude gain times the distance, which stays the same in free space */
    double GetAmplitudeAt1m() const;

  private:
    Draws m_draws;
    Vector m_from;
    Vector m_to;
    double m_distanceM{0};
    double m_amplitudeAt1m{0};
};

/** The gain of a mirror's elements, as an amplitude. */
class ElementPattern
{
  public:
    ElementPattern(const PimMirror& mirror, double carrierHz);

    /** @return the gain at the carrier, toward a point at a height above the front */
    double GetAmplitude(double heightM, double lengthM) const
    {
        if (heightM <= 1e-12 * lengthM) // From the back or, but for rounding, along the surface.
        {
            return 0;
        }
        return m_broadsideGain > 0 ? std::sqrt(m_broadsideGain * heightM / lengthM) : 1;
    }

  private:
    double m_broadsideGain{0}; //!< 0 for isotropic elements.
};

} // namespace pim

} // namespace ns3

#endif // PIM_PATH_LOSS_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_LINK_PHASES_H
#define PIM_LINK_PHASES_H

// How one setting of the mirrors is chosen for links that use it at different times or frequencies.

#include "ns3/pim-element.h"
#include "ns3/pim-matrix.h"

#include <functional>

namespace ns3
{

namespace pim
{

/** A reflection coefficient for each element. */
using Reflections = std::vector<std::complex<double>>;

/** One link on one carrier, between the few beams of its two ends that face the mirrors. */
struct BeamGains
{
    PimMatrix byElement;  //!< A row for each pair of beams.
    PimMatrix direct;     //!< One column, with the same rows.
    double otherPower{0}; //!< Of the direct path, outside those beams.
    size_t carrier{0};
    std::vector<PimSide> sides{}; //!< Of each element; empty without a STAR mirror.

    PimSide GetSide(size_t element) const
    {
        return sides.empty() ? PimSide::REFLECTED : sides[element];
    }

    /** @return the amplitude between each pair of beams */
    PimMatrix GetAmplitudes(const Reflections& reflections) const;

    /** @return the power gain, summed over all pairs of antennas; without the mirrors if empty */
    double GetPower(const Reflections& reflections) const;
};

/** Turns hops into BeamGains. It keeps the base station's beams, which all its links share. */
class BeamFinder
{
  public:
    BeamGains Reduce(const PimHops& hops);

  private:
    PimMatrix m_h1;
    PimMatrix m_beams;    //!< A column for each.
    PimMatrix m_incident; //!< A row for each beam.
};

/** A link on one carrier, and how much it counts. */
struct LinkTerm
{
    const BeamGains* gains;
    double weight;
};

/**
 * Proportional fairness: the weighted sum of log(rate), where a rate is log(1 + gain / minGain).
 * It falls without bound when a link gets nothing, and hardly rises for one that is strong already.
 */
struct LinkFairness
{
    std::vector<LinkTerm> terms;
    double minGain;

    double Evaluate(const Reflections& reflections) const;

    /** The same where the terms meet different coefficients. */
    double EvaluateBy(const std::function<double(const BeamGains&)>& getPower) const;

    /** @return the derivative by a term's power gain at its amplitudes, but for a common factor */
    double GetSlope(const LinkTerm& term, const PimMatrix& amplitudes) const;

    /**
     * Climbs by gradient ascent from the sum of the links' own beams, or from the last answer.
     * @param last may be empty. It is returned if nothing clearly better is found.
     * @return coefficients of size 1
     */
    Reflections Maximize(const Reflections& last) const;
};

/**
 * Shares time in proportion to the weights, less what each link gets outside its turns anyway. That
 * maximises the weighted sum of log(mean rate).
 * @return each link's share; all are 0 if no link gains
 */
std::vector<double> ShareTurns(const std::vector<double>& weights,
                               const std::vector<double>& ratesInTurn,
                               const std::vector<double>& ratesOutOfTurn);

} // namespace pim

} // namespace ns3

#endif // PIM_LINK_PHASES_H

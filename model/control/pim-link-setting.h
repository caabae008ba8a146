// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_LINK_SETTING_H
#define PIM_LINK_SETTING_H

#include "pim-cascade.h"
#include "pim-link-phases.h"

#include <array>

namespace ns3
{

namespace pim
{

/** The coefficients of one setting, on each carrier and for each side. */
class LinkCoefficients
{
  public:
    /** @param hardware any link's cascade, whose subbands are the carriers */
    LinkCoefficients(const Cascade& hardware, const PimSetting& setting);

    /** @return those that a link meets on one carrier */
    Reflections Get(const BeamGains& gains) const;

    double GetPower(const BeamGains& gains) const;

  private:
    std::vector<std::array<Reflections, 2>> m_byCarrier;
};

/**
 * Fits the coefficients that ideal elements would take to hardware that may lack some phases,
 * depend on frequency, or split its power between two sides.
 */
PimSetting FitLinkSetting(const Cascade& hardware,
                          const LinkFairness& fairness,
                          const Reflections& ideal);

} // namespace pim

} // namespace ns3

#endif // PIM_LINK_SETTING_H

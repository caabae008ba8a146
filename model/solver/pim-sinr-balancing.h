// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SINR_BALANCING_H
#define PIM_SINR_BALANCING_H

#include "pim-dual-uplink.h"
#include "pim-equal-rates.h"

namespace ns3
{

namespace pim::solver
{

/**
 * The best linear precoder for the max-min rate, or for the least power at given SINRs (Schubert
 * and Boche, 2004). With the filters fixed, the powers for any SINRs solve a linear system. Better
 * filters for those powers then only raise the SINRs, and a few such rounds converge.
 */
class SinrBalancing : public DualUplink
{
  public:
    SinrBalancing(const Shape& shape, const Demands& demands);

    Outcome Assess() override;
    SubbandSolution Finish() override;
    void Restart(const std::vector<double>& shares) override;
    void Accept() override;

  private:
    /** Computes m_noiseCosts and m_leaks for the present filters. */
    void ComputeCoupling();

    /** Sets m_needs to the powers for these SINRs. @return their sum, or infinity if none do */
    double ComputeNeeds(const std::vector<double>& sinrs);

    /** Chooses the powers for the present filters, and then the filters for those powers. */
    Outcome Balance();

    EqualRates m_equalRates;
    Outcome m_outcome;
    SplitMatrix m_filters;
    SplitMatrix m_leaks;  //!< Entry (k, j): the interference from a unit of q_j, over k's own gain.
    SplitMatrix m_system; //!< (I − diag(SINRs)·leaks)⁻¹
    std::vector<double> m_noiseCosts; //!< The noise behind each filter, over its user's own gain.
    std::vector<double> m_needs;
    std::vector<double> m_marginalCosts;
};

} // namespace pim::solver

} // namespace ns3

#endif // PIM_SINR_BALANCING_H

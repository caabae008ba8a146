// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_EQUAL_RATES_H
#define PIM_EQUAL_RATES_H

#include "pim-water-filling.h"

#include <functional>

namespace ns3
{

namespace pim::solver
{

/**
 * Spends a budget of 1 on the greatest level λ at which every user has the rate λ·ω_k, clipped to
 * its minimum and maximum SINRs.
 */
class EqualRates
{
  public:
    /** @return the power that some SINRs take, which is infinite if none reaches them */
    using PowerFunction = std::function<double(const std::vector<double>& sinrs)>;

    explicit EqualRates(const Demands& demands);

    /**
     * @param costs the power for each unit of a user's SINR, if there were no interference
     * @param getPower with interference
     * @return if INFEASIBLE, the power is 1 ÷ the share of the minimum SINRs that the budget pays
     */
    Outcome Fill(const std::vector<double>& costs, const PowerFunction& getPower);

    /** @return the SINRs of the last outcome, which the budget always pays for */
    const std::vector<double>& GetSinrs() const
    {
        return m_sinrs;
    }

    /**
     * @param marginalCosts the power that one more unit of each of those SINRs would take
     * @return what the last outcome gains for each unit of power saved
     */
    double GetWorth(const std::vector<double>& marginalCosts) const;

  private:
    void SetLevel(double level);

    /** @return the level at which every user has its maximum SINR, or one takes the whole budget */
    double BoundLevel(const std::vector<double>& costs) const;

    const Demands& m_demands;
    std::vector<double> m_sinrs;
    Outcome m_outcome;
};

} // namespace pim::solver

} // namespace ns3

#endif // PIM_EQUAL_RATES_H

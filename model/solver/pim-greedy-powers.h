// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_GREEDY_POWERS_H
#define PIM_GREEDY_POWERS_H

#include "pim-water-filling.h"

#include "ns3/pim-split-matrix.h"

namespace ns3
{

namespace pim::solver
{

/**
 * Zero forcing to a subset of the users, which grows by the user that adds most to the water-filled
 * rate. It gives WMMSE a start that does not spend a spatial dimension on a user with a low maximum
 * SINR.
 */
class GreedyPowers
{
  public:
    explicit GreedyPowers(const Demands& demands);

    /**
     * @param gram H·Hᴴ
     * @param filling for the same demands
     * @return the weighted rate, in nats
     */
    double Select(const SplitMatrix& gram, WaterFilling& filling);

    /** @return the transmit powers of the last selection; 0 for the users left out */
    const std::vector<double>& GetPowers() const
    {
        return m_powers;
    }

  private:
    /** Sets m_costs to those of the selected users together with a candidate. */
    void ComputeCosts(size_t candidate);

    /** Selects a user, by a Gauss-Jordan step on its row and column. */
    void Add(size_t user);

    const Demands& m_demands;

    /** H·Hᴴ, inverted among the selected users. The rest of the diagonal is gain after nulling. */
    SplitMatrix m_partialInverse;

    std::vector<char> m_isSelected;
    std::vector<double> m_costs;
    std::vector<double> m_powers;
};

} // namespace pim::solver

} // namespace ns3

#endif // PIM_GREEDY_POWERS_H

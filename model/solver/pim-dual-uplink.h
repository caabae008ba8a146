// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_DUAL_UPLINK_H
#define PIM_DUAL_UPLINK_H

#include "pim-precoding.h"

namespace ns3
{

namespace pim::solver
{

/**
 * A precoder that is found in the dual uplink, which reaches the same SINRs with the same total
 * power. There the best filters have a closed form, R = (H·Hᴴ + Q⁻¹)⁻¹ and MSE_k = R_kk/q_k, so
 * only K powers q_k are left to search.
 */
class DualUplink : public Precoding
{
  public:
    DualUplink(const Shape& shape, const Demands& demands);

    SubbandSolution Finish() override;
    std::vector<double> GetPowers() const override;

  protected:
    static constexpr double OFF = 1e-30; //!< The power of a user not served; Q⁻¹ must exist.

    /** Keeps R computable where the SNR exceeds 130 dB. */
    static constexpr double DIAGONAL_LOADING = 1e-13;

    void ComputePrices() override;

    /** Computes R and the SINRs for m_powers. */
    void ComputeFilters();

    std::vector<double> m_accepted;
    std::vector<double> m_powers; //!< q
    std::vector<double> m_sinrs;
    std::vector<double> m_rates;
    std::vector<double> m_costs;   //!< q_k/SINR_k
    std::vector<double> m_weights; //!< For the gradient: what the outcome gains for a user's nat.
};

} // namespace pim::solver

} // namespace ns3

#endif // PIM_DUAL_UPLINK_H

// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_WMMSE_H
#define PIM_WMMSE_H

#include "pim-precoding.h"

namespace ns3
{

namespace pim::solver
{

/**
 * The precoder that minimises Σ ω_k·log MSE_k, which is minus the weighted sum rate.
 *
 * It is found in the dual uplink, which reaches the same SINRs with the same total power. There the
 * best filters have a closed form, R = (H·Hᴴ + Q⁻¹)⁻¹ and MSE_k = R_kk/q_k, so only K powers q_k
 * are left to search.
 */
class Wmmse : public Precoding
{
  public:
    Wmmse(const Shape& shape, const Demands& demands);

    Outcome Assess() override;
    Beams Finish() override;
    void Restart(const std::vector<double>& shares) override;

    void Accept() override;

  private:
    static constexpr double OFF = 1e-30; //!< The power of a user not served; Q⁻¹ must exist.
    static constexpr double CAP_MARGIN = 1e-4; //!< Aiming this far above a cap gets there in time.

    static double Sum(const std::vector<double>& values);

    /** Scales powers so that they spend the budget. */
    static void Normalize(std::vector<double>& powers);

    void ComputePrices() override;

    /** Computes R and the SINRs for m_powers. */
    void Filter();

    /** Computes what a unit of each user's power costs the others, at the effective weights. */
    void ComputeHarms();

    /** @return the power that takes a user just above its cap, if the others keep theirs */
    double GetCapPower(size_t user) const;

    /** Sets m_proposal to the best powers at a price for power. @return their sum */
    double Respond(double price);

    /** Sets m_proposal by water-filling with the harms as extra prices. @return the price */
    double Propose();

    /** @return the rate at the effective weights, less the price of the power */
    double GetLagrangian(double price) const;

    /** Updates the effective weights. @return whether they changed */
    bool Reweigh(double price);

    /** Moves m_powers toward a proposal. @return false if they have settled */
    bool Step();

    /** @return the weighted rate, up to the caps */
    double GetRate() const;

    /** @return whether every user has its cap */
    bool IsSaturated() const;

    /** Improves m_powers until they settle. @param weights a guess at the effective weights */
    Outcome Settle(const std::vector<double>& weights);

    /** Settles from simple allocations that beat the outcome, and so leaves a poor optimum. */
    Outcome Challenge(Outcome outcome);

    /** @return the derivative of a user's cost by another's power */
    double GetCoupling(size_t user, size_t other) const;

    /**
     * Sets m_proposal to the least powers that keep the SINRs, up to the caps. Column k of
     * m_responses is what all must add to keep them if user k adds a unit, and m_harms[k] is that
     * column's sum.
     * @return whether they could be computed
     */
    bool ComputeResponses();

    /** Adds spare power to m_proposal for the user that gains most, at no loss to the others. */
    void Donate(double spare);

    /** Takes back the power above the caps, and donates it. @return whether to do so again */
    bool Reclaim();

    WaterFilling m_filling;

    bool m_isCold{true}; //!< No powers were given or accepted.
    std::vector<double> m_accepted;
    std::vector<double> m_acceptedWeights;
    std::vector<double> m_powers; //!< q
    std::vector<double> m_previous;
    std::vector<double> m_best;
    std::vector<double> m_proposal;
    std::vector<double> m_sinrs;
    std::vector<double> m_rates;
    std::vector<double> m_costs; //!< q_k/SINR_k
    std::vector<double> m_harms;
    std::vector<double> m_weights; //!< Effective: ω_k, or less for a user at its cap.
    SplitMatrix m_responses;
};

} // namespace pim::solver

} // namespace ns3

#endif // PIM_WMMSE_H

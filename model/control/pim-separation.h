// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SEPARATION_H
#define PIM_SEPARATION_H

#include "pim-scheduler.h"

namespace ns3
{

namespace pim
{

/**
 * Grows a set of users one by one, and knows what zero forcing would cost with any other added.
 *
 * Gram-Schmidt splits a candidate's row into h = a·H + e over the chosen rows H. Adding it costs
 * 1/‖e‖² for itself and |a_i|²/‖e‖² more for chosen user i. Indices count the candidates.
 */
class Separation
{
  public:
    /** The arguments are those of PimScheduler::Schedule, and outlive this object. */
    Separation(const std::vector<PimCandidate>& candidates, const std::vector<PimMatrix>& gains);

    /** @return whether the candidate has any channel at all */
    bool IsReachable(size_t index) const;

    /** @return whether an equal share of the power would give it all the SINR that it can use */
    bool IsContent(size_t index) const;

    /** @return whether it is independent of the chosen users in every subband */
    bool IsSeparable(size_t index);

    /** @return the least share of a separable candidate's power that the chosen users leave it */
    double GetResidualShare(size_t index) const;

    /** @return about what a separable candidate's stream gains, less what its null costs the others
     */
    double EstimateGain(size_t index, const std::vector<double>& weights) const;

    /** Adds a candidate that IsSeparable has just accepted. */
    void Choose(size_t index);

    /** @return the chosen users' weighted sum rate with equal powers, in nats over all subbands */
    double GetWeightedRate(const std::vector<double>& weights) const;

  private:
    /** One candidate in one subband. */
    struct Split
    {
        std::complex<double>* residual;     //!< e
        std::complex<double>* coefficients; //!< a
        double power;                       //!< ‖h‖²
        double residualPower;               //!< ‖e‖²
        double cost;                        //!< Once chosen.
    };

    double GetSinr(size_t index, double cost, size_t streams) const;

    const std::vector<PimCandidate>& m_candidates;
    size_t m_antennas;
    std::vector<std::complex<double>> m_storage;
    std::vector<std::vector<Split>> m_splits; //!< [subband][candidate]
    std::vector<size_t> m_projected;          //!< On how many of the chosen, for each candidate.
    std::vector<size_t> m_chosen;
    std::vector<bool> m_isChosen;
};

} // namespace pim

} // namespace ns3

#endif // PIM_SEPARATION_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_WMMSE_H
#define PIM_WMMSE_H

#include "pim-dual-uplink.h"
#include "pim-greedy-powers.h"

#include <optional>

namespace ns3
{

namespace pim::solver
{

/**
 * The precoder that minimises Σ ω_k·log MSE_k, which is minus the weighted sum rate.
 *
 * Maximum SINRs are handled by an active set. A *pinned* user is held exactly at its maximum SINR;
 * the others are *free*.
 */
class Wmmse : public DualUplink
{
  public:
    Wmmse(const Shape& shape, const Demands& demands);

    Outcome Assess() override;
    void Restart(const std::vector<double>& shares) override;
    void Accept() override;
    void Resume(const std::vector<double>& powers) override;

  private:
    /** @return the weighted rate up to the maximum SINRs, less the price of the power */
    double GetValue() const;

    /** @return whether every user has its maximum SINR */
    bool IsSaturated() const;

    /** Improves m_powers until they converge. */
    Outcome Converge();

    /** Converges from other powers than the accepted ones. */
    Outcome ConvergeFrom(const std::vector<double>& powers);

    /**
     * Sets m_proposal to the powers of zero forcing toward everyone, with which the MMSE filters
     * give each user at least zero forcing's SINR. Overwrites what ComputeFilters computed.
     * @return zero forcing's value, or 0 if it cannot separate the users
     */
    double FillZeroForcing();

    /** @return whether some user forgoes more than twice what a pinned user gets */
    bool IsUserCrowdedOut() const;

    /** Leaves a poor optimum if zero forcing to one, some or all users beats the outcome. */
    Outcome TrySimplePowers(Outcome outcome);

    /** @return the power that takes a user just above its maximum SINR, all else equal */
    double GetPowerForMaxSinr(size_t user) const;

    bool HasPinnedUser() const;

    /** Computes the weighted rate that a unit of each user's power takes from the free users. */
    void ComputeInterferencePrices();

    /** Computes m_sensitivities. @return false if no powers give the pinned users their SINRs */
    bool ComputeSensitivities();

    /**
     * Computes what each user's power costs, with the pinned users' response included.
     * @return whether the budget pays for the pinned users
     */
    bool PricePowers();

    /** @return the weighted rate that a unit of a user's power costs, in budget and interference */
    double GetPrice(size_t user, double budgetPrice) const;

    /**
     * Sets the free users' m_proposal to their best powers at a price, and m_spent.
     * @return how fast m_spent falls with the price
     */
    double ProposeAt(double budgetPrice);

    /** Proposes at the price that spends m_freeBudget, or at 0 if none does. @return the price */
    double FindBudgetPrice();

    /** FindBudgetPrice's slow and safe way, without the proposal. */
    double BracketBudgetPrice();

    /** Frees the pinned users that are below their maximum SINRs or, if there are none, all. */
    void UnpinUnaffordable();

    /**
     * Sets m_weights, and frees the users whose maximum SINRs cost more than they bring.
     * @return whether all stayed pinned
     */
    bool ComputeMultipliers(double budgetPrice);

    /** Pins users at their maximum SINRs where that pays, and proposes the others' powers. */
    void ChoosePinnedUsers();

    /** Sets m_proposal and m_reachesMaxSinr. @return false if the powers have converged */
    bool Propose();

    /** Moves m_powers toward a proposal. @return false if they have converged */
    bool Step();

    WaterFilling m_filling;
    std::optional<GreedyPowers>
        m_greedy; //!< If there are maximum SINRs, and more users than antennas.

    bool m_isCold{true}; //!< No powers were given or accepted.
    std::vector<double> m_best;
    std::vector<double> m_proposal;
    std::vector<double> m_changes;     //!< Scratch.
    std::vector<double> m_totalPowers; //!< The budget that a unit of q_k takes, with the response.
    std::vector<double> m_interferencePrices;
    double m_freeBudget{1};     //!< What the pinned users leave while the free ones are silent.
    double m_spent{0};          //!< What the free users' proposal takes of that.
    bool m_leavesBudget{false}; //!< Whether the price of power limits it, rather than the budget.

    // Flags, as bytes: vector<bool> is slow to copy and compare.
    std::vector<char> m_wasPinned; //!< With the accepted powers.
    std::vector<char> m_isPinned;
    std::vector<char> m_reachesMaxSinr; //!< Under the proposal.

    /** Column k is what each user adds to its power when user k adds a unit. */
    SplitMatrix m_sensitivities;
};

} // namespace pim::solver

} // namespace ns3

#endif // PIM_WMMSE_H

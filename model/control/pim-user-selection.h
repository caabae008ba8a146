// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_USER_SELECTION_H
#define PIM_USER_SELECTION_H

#include "pim-eigenmodes.h"
#include "pim-scheduler.h"

namespace ns3
{

namespace pim
{

/** @return the factor on a user's weight that acts as the Lagrange multiplier of its minimum rate
 */
double GetShortfallFactor(const PimCandidate& candidate);

/**
 * A user's weight falls during its turn of the mirror. Without this factor on their weights, others
 * would take the rest of that turn at rates far below those of their own turns.
 */
double GetBeamFactor(const PimCandidate& candidate);

/**
 * Greedy user selection: grows a set one user at a time, and knows its rates with any other added.
 *
 * Gram-Schmidt splits a candidate's row into h = a·H + e over the chosen rows H. Under zero forcing
 * a unit of received power then costs 1/‖e‖² for itself, and |a_i|²/‖e‖² more for chosen user i. In
 * the uplink each row gets a 1 in a dimension of its own, and 1/cost − 1 is the MMSE receiver's
 * SINR. Indices count the candidates, and there is a weight for each.
 *
 * A candidate with several streams offers one row after the other, up to the rank that is best for
 * it alone. Each is the combination of its remaining modes that the chosen rows leave most of,
 * since the planner will align the streams. So it can be chosen several times, and what is said of
 * chosen users holds for streams.
 */
class UserSelection
{
  public:
    /** The arguments are those of PimScheduler::Schedule, and outlive this object. */
    UserSelection(const std::vector<PimCandidate>& candidates, const std::vector<PimMatrix>& gains);

    /** @return whether it is independent of the chosen users in every subband */
    bool IsSeparable(size_t index);

    /** @return whether, with a separable candidate added, some powers let every stream carry data
     */
    bool CanAllCarry(size_t index) const;

    /** @return the SINRs of each chosen user, and last of a separable candidate, if that is added
     */
    std::vector<std::vector<double>> GetSinrs(size_t index,
                                              const std::vector<double>& weights) const;

    /** @return the power that an SINR of 1 takes for each of those, as a mean over the subbands in
     * dB */
    std::vector<double> GetMeanCosts(size_t index) const;

    /** Adds a candidate that IsSeparable has just accepted. */
    void Choose(size_t index);

    /** Adds candidates for as long as the weighted sum rate grows. */
    void AddGreedily(const std::vector<double>& weights);

    /** Chooses every candidate, and then further streams for as long as the weighted sum grows. */
    void AddStreamsToAll(const std::vector<double>& weights);

    /**
     * Goes on with the candidates whose full weight is above their weight, and gives them that.
     * @param loss the share of their weighted rate that the users chosen before may lose
     */
    void AddAtLittleCost(std::vector<double>& weights,
                         const std::vector<double>& fullWeights,
                         double loss);

    std::vector<PimGrant> GetGrants(const std::vector<double>& weights) const;

  private:
    /** One stream of a candidate in one subband. */
    struct Split
    {
        std::complex<double>* residual;     //!< e
        std::complex<double>* coefficients; //!< a
        double power;                       //!< ‖h‖²
        double residualPower;               //!< ‖e‖²
        double cost;                        //!< Once chosen.
    };

    /** Where a candidate stands. */
    struct Progress
    {
        Rank alone{1, 0};     //!< The best for it alone. The rate is known only if it is above 1.
        uint32_t offered{1};  //!< The streams that it may still reach.
        uint32_t chosen{0};   //!< The streams that it has.
        size_t split{0};      //!< Of the stream that it offers now.
        size_t projected{0};  //!< On how many of the chosen its remaining modes are.
        double efficiency{0}; //!< Its rate on one stream alone, over its capacity.
    };

    /** What adding streams one by one has reached. */
    struct Growth
    {
        std::vector<std::vector<double>> sinrs; //!< Of the chosen.
        double firstRate{0};                    //!< Weighted, of the first alone.
    };

    /** @param idle how many of the chosen carry nothing already, and may go on so */
    Growth Grow(const std::vector<double>& weights, size_t idle);

    /** Splits a row over the chosen rows from this one on. */
    void Project(Split& own, const std::vector<Split>& splits, size_t firstStep) const;

    /** Mixes some consecutive rows of one candidate so that the first has the greatest residual. */
    void TurnToResidual(Split* rows, size_t count) const;

    /** Cuts the set back to one user. */
    void KeepOnly(size_t index, size_t streams);

    /** @return how many streams member i's candidate has among the members */
    size_t CountStreams(const std::vector<size_t>& members, size_t i) const;

    /** @return the rate model's rate for member i's candidate, shared equally by its streams */
    double GetExactRate(const std::vector<size_t>& members,
                        const std::vector<std::vector<double>>& sinrs,
                        size_t i) const;

    /** @return the chosen users, and last the candidate */
    std::vector<size_t> GetMembers(size_t index) const;

    /** @return the cost of each of those in one subband */
    std::vector<double> GetCosts(size_t index, const std::vector<Split>& splits) const;

    /** @return the SINR of each of those in one subband of the uplink */
    std::vector<double> GetUplinkSinrs(const std::vector<size_t>& members,
                                       std::vector<double> costs) const;

    /**
     * The steps between MCSs would end the search early, so it uses a smooth curve for each user:
     * the capacity, scaled to meet the rate that the user has alone. Several streams of a user
     * share one MCS, so a weak one can cost more than it brings, and they get their exact rate.
     * @return the rates at what GetSinrs gave for a candidate
     */
    std::vector<double> GetRates(size_t index, const std::vector<std::vector<double>>& sinrs) const;

    /** @return about what a separable candidate gains, less what it costs the others, for ranking
     */
    double EstimateGain(size_t index, const std::vector<double>& weights) const;

    /** @return the weighted sum of the first rates, which are those of the first chosen users */
    double Weigh(const std::vector<double>& rates,
                 size_t count,
                 const std::vector<double>& weights) const;

    const std::vector<PimCandidate>& m_candidates;
    size_t m_antennas;
    bool m_uplink;
    std::vector<std::complex<double>> m_storage;
    std::vector<std::vector<Split>> m_splits; //!< In each subband, one candidate after the other.
    std::vector<Progress> m_progress;         //!< Of each candidate.
    std::vector<size_t> m_chosen;             //!< The candidate of each chosen stream.
    std::vector<size_t> m_chosenSplits;
    bool m_isClosed{false};   //!< The set was cut back, and cannot grow again.
    double m_weightedRate{0}; //!< That AddGreedily reached.
};

} // namespace pim

} // namespace ns3

#endif // PIM_USER_SELECTION_H

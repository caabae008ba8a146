// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_OBJECTIVE_H
#define PIM_OBJECTIVE_H

#include "pim-active-subband.h"

#include <memory>

namespace ns3
{

namespace pim::solver
{

/** How good some phases are: first the worst subband's regime, then a value within it. */
struct Score
{
    Regime regime{Regime::SINGULAR};
    double value{0}; //!< If LIMITED, the objective's. Otherwise minus the logarithm of the power.
    double rate{0};  //!< Weighted, in bit/s/Hz.

    bool operator>(const Score& other) const
    {
        // A few streams at their maximum SINRs can carry less than more streams do below them.
        if (std::max(regime, other.regime) == Regime::SATURATED &&
            std::min(regime, other.regime) >= Regime::LIMITED &&
            std::abs(rate - other.rate) > 1e-9 * rate)
        {
            return rate > other.rate;
        }
        return regime != other.regime ? regime > other.regime : value > other.value;
    }

    /** @return this score with another value, as a bar for others to pass */
    Score WithValue(double bar) const
    {
        return {regime, bar, rate};
    }

    /** @return whether this beats an earlier score by more than a relative tolerance */
    bool Gains(const Score& earlier, double tolerance) const
    {
        const double scale = regime == Regime::LIMITED ? std::abs(value) : 1;
        return *this > earlier.WithValue(earlier.value + tolerance * scale);
    }
};

/**
 * The score as a function of the phases, with the best powers for each. For users with one antenna
 * and single passive mirrors, Evaluate and Differentiate do not allocate.
 */
class Objective
{
  public:
    explicit Objective(const ScaledProblem& problem);

    const PhaseMap& GetMap() const
    {
        return m_problem.map;
    }

    const ScaledProblem& GetProblem() const
    {
        return m_problem;
    }

    /** See SubbandSolver::Restart. */
    void Restart(const std::vector<double>& shares);

    /** Eases the problem, for the early stages of a search, or restores it. */
    void Relax(bool flatAmplitudes, bool heldPowers);

    /** @return whether the elements are taken to be ideal */
    bool IsRelaxed() const
    {
        return m_flatAmplitudes;
    }

    /** @return whether the users' powers, and the amplifiers' gains, stay as they began */
    bool HoldsPowers() const
    {
        return m_holdsPowers;
    }

    /** See ActiveSubband. While its balance is held, the sum rate stands in for the efficiency. */
    void HoldBalance(bool hold);

    /** See ActiveSubband. */
    bool Rebalance();

    /** @param phases the map's variables */
    Score Evaluate(const PaddedVector& phases);

    /** Makes the last evaluation the one that later ones start from. */
    void Accept();

    /** See SubbandSolver::ReviseStreams. */
    void ReviseStreams();

    /** The derivatives of the last Evaluate's value; see PhaseMap::PullBack. */
    void Differentiate(PaddedVector& slopes, PaddedVector& radial);

    /** Turns the phases toward those that make one user's channel strongest. */
    void Aim(size_t user, PaddedVector& phases);

    /** Turns them toward those that make the path over one hop between mirrors strongest. */
    void AimOver(size_t hop, PaddedVector& phases);

    /** Keeps the last evaluation's channels for EvaluateChange. */
    void KeepChannels();

    /**
     * @param kept the phases of the kept channels
     * @param changed the same, but for variables that act on the paths of one
     * @param variable that one
     * @return the score, without the cost of combining all paths again
     */
    Score EvaluateChange(const PaddedVector& kept, const PaddedVector& changed, size_t variable);

    /** @return the answer for a setting that the hardware can take */
    PimSolution Finish(PimSetting setting);

  private:
    /** A coefficient of the kept channels, which EvaluateChange has overwritten. */
    struct Replaced
    {
        size_t frequency;
        size_t path;
        std::complex<double> value;
    };

    /** Scores the subbands' channels as they stand, and sets m_factors. */
    Score Assess();

    /** The same, at one price of power. */
    Score AssessAt(double price);

    /** Turns the phases of ideal elements up the gradient that a function adds for each subband. */
    void TurnUphill(PaddedVector& phases, const std::function<void(size_t)>& addDerivative);

    /** Adds m_changes to one path's coefficient, in every channel. */
    void ChangePath(size_t path);

    /** Sets a subband's channel from m_reflections. @return the channel */
    SplitMatrix& Combine(size_t subband);

    void ClearDerivatives();

    /** Adds a derivative by a subband's channel to m_byReflection. */
    void AddDerivative(size_t subband, const SplitMatrix& byChannel);

    const ScaledProblem& m_problem;
    std::vector<std::unique_ptr<SubbandSolver>> m_subbands;
    std::vector<ActiveSubband*> m_activeSubbands; //!< The same ones, if a surface is active.
    std::vector<Outcome> m_outcomes;
    std::vector<double> m_factors; //!< What each subband's derivative counts for.
    std::vector<SplitMatrix> m_keptChannels;
    std::vector<Replaced> m_replaced;
    std::vector<std::complex<double>> m_changes; //!< For each frequency.
    bool m_flatAmplitudes{false};
    bool m_holdsPowers{false};
    bool m_holdsBalance{false};
    double m_price{0};
    double m_acceptedPrice{0};
    SplitMatrix m_phasors;
    std::vector<SplitMatrix> m_reflections;  //!< For each frequency.
    std::vector<SplitMatrix> m_byReflection; //!< Likewise.
    SplitMatrix m_scratch;
};

} // namespace pim::solver

} // namespace ns3

#endif // PIM_OBJECTIVE_H

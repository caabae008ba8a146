// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_PRECODING_H
#define PIM_PRECODING_H

#include "pim-scaled-hops.h"
#include "pim-water-filling.h"

namespace ns3
{

namespace pim::solver
{

/** One subband's share of the answer, for a budget and a noise of 1. */
struct SubbandSolution
{
    Regime regime;
    SplitMatrix precoder;             //!< M×K
    std::vector<double> sinrs;        //!< What the precoder gives on the channel.
    std::vector<double> minRateCosts; //!< The power that each minimum rate takes.
};

/**
 * Chooses one subband's precoder for its channel H.
 *
 * Both kinds have the directions Hᴴ·R, with R = (H·Hᴴ + a diagonal)⁻¹, and an outcome that depends
 * on H through the diagonal of R alone. Only Finish allocates.
 */
class Precoding
{
  public:
    Precoding(const Shape& shape, const Demands& demands);
    virtual ~Precoding() = default;

    /** @return H, for the caller to fill */
    SplitMatrix& GetChannel()
    {
        return m_channel;
    }

    /** Chooses the powers for H as it stands. */
    virtual Outcome Assess() = 0;

    /**
     * Differentiates the last outcome: its rate if LIMITED, and otherwise minus its power.
     * @return factor × ∂/∂H
     */
    const SplitMatrix& Differentiate(double factor);

    /** Builds the precoder for H as it stands. */
    virtual SubbandSolution Finish() = 0;

    /** Forgets earlier powers. @param shares which users to begin with, as 0 or 1; empty: all */
    virtual void Restart(const std::vector<double>& shares);

    /** Keeps the powers at Restart's shares, whatever the minimum SINRs, or lets them move. */
    void HoldPowers(bool hold)
    {
        m_isHeld = hold;
    }

    /** Makes the last powers the start of later assessments, where that matters. */
    virtual void Accept()
    {
    }

  protected:
    /** Computes m_gram = H·Hᴴ, and m_adjoint on the way. */
    void ComputeGram();

    /** Fills m_prices: how much the outcome loses for each unit of R_kk. */
    virtual void ComputePrices() = 0;

    /**
     * While the powers are held, a maximum SINR is a smooth bend, so that no user stops pulling on
     * the phases.
     * @return the user's weighted rate, and its derivative by log(1 + SINR)
     */
    std::pair<double, double> GetHeldRate(size_t user, double sinr) const;

    /** @return a·b */
    static SplitMatrix Multiply(const SplitMatrix& a, const SplitMatrix& b);

    /** @return each column's squared norm */
    static std::vector<double> GetColumnPowers(const SplitMatrix& a);

    /** Multiplies each column's squared norm by a gain. */
    static void Amplify(SplitMatrix& a, const std::vector<double>& powerGains);

    /** @return the precoder, kept within the budget, with the SINRs that it then gives */
    SubbandSolution Measure(Regime regime, SplitMatrix precoder) const;

    /** A user whose SNR is below this, with all the power, has no channel. */
    static constexpr double MIN_SNR = 1e-60;

    const size_t m_users;
    const Demands& m_demands;
    SplitMatrix m_channel;
    SplitMatrix m_adjoint;
    SplitMatrix m_gram;
    SplitMatrix m_inverse; //!< R
    std::vector<double> m_prices;
    std::vector<double> m_shares; //!< Transmit powers that add up to 1.
    bool m_isHeld{false};

  private:
    std::vector<double> m_zeros;
    SplitMatrix m_pricedInverse;
    SplitMatrix m_byGram;
    SplitMatrix m_derivative;
};

} // namespace pim::solver

} // namespace ns3

#endif // PIM_PRECODING_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_PRECODING_H
#define PIM_PRECODING_H

#include "pim-solver.h"
#include "pim-subband-solver.h"

#include <memory>

namespace ns3
{

namespace pim::solver
{

/**
 * Chooses one subband's precoder for users with one antenna each.
 *
 * Both kinds have the directions Hᴴ·R, with R = (H·Hᴴ + a diagonal)⁻¹, and an outcome that depends
 * on H through the diagonal of R alone. Assess and Differentiate do not allocate.
 */
class Precoding : public SubbandSolver
{
  public:
    Precoding(const Shape& shape, const Demands& demands);

    const SplitMatrix& Differentiate(double factor) override;
    void Restart(const std::vector<double>& shares) override;

    /** Makes later assessments start from these transmit powers, where that matters. */
    virtual void Resume(const std::vector<double>& /* powers */)
    {
    }

    /** @return the last outcome's transmit powers, those of the dual uplink under WMMSE */
    virtual std::vector<double> GetPowers() const = 0;

    /** @return the last outcome's R */
    const SplitMatrix& GetInverse() const
    {
        return m_inverse;
    }

    /** @return how much the last outcome loses for each unit of R_kk */
    const std::vector<double>& GetPrices()
    {
        ComputePrices();
        return m_prices;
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
    SplitMatrix m_adjoint;
    SplitMatrix m_gram;
    SplitMatrix m_inverse; //!< R
    std::vector<double> m_prices;
    std::vector<double> m_shares; //!< Transmit powers that add up to 1.

  private:
    std::vector<double> m_zeros;
    SplitMatrix m_pricedInverse;
    SplitMatrix m_byGram;
    SplitMatrix m_derivative;
};

/** @return a precoding of that kind, which refers to the demands */
std::unique_ptr<Precoding> MakePrecoding(PimPrecoder kind,
                                         PimObjective objective,
                                         const Shape& shape,
                                         const Demands& demands);

} // namespace pim::solver

} // namespace ns3

#endif // PIM_PRECODING_H

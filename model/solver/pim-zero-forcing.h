// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ZERO_FORCING_H
#define PIM_ZERO_FORCING_H

#include "pim-equal-rates.h"
#include "pim-precoding.h"

namespace ns3
{

namespace pim::solver
{

/**
 * W = H⁺·P^½, with powers that are water-filled or give equal rates. R is S = (H·Hᴴ)⁻¹, and the
 * costs are its diagonal.
 */
class ZeroForcing : public Precoding
{
  public:
    ZeroForcing(const Shape& shape, const Demands& demands, bool equalizes);

    Outcome Assess() override;
    SubbandSolution Finish() override;
    std::vector<double> GetPowers() const override;

  private:
    void ComputePrices() override;

    /** Computes S and the costs. @return whether the users can be separated */
    bool ComputeCosts();

    /** Chooses the powers for the costs. */
    Outcome Fill();

    const std::vector<double>& GetReceived() const
    {
        return m_equalRates ? m_equalRates->GetSinrs() : m_filling.GetReceived();
    }

    WaterFilling m_filling;
    std::optional<EqualRates> m_equalRates;
    std::vector<double> m_costs;
    double m_worstLoss{0}; //!< The most that nulling the others multiplies a user's cost by.
    Regime m_regime{Regime::SINGULAR};
};

} // namespace pim::solver

} // namespace ns3

#endif // PIM_ZERO_FORCING_H

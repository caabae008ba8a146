// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SUBBAND_SOLVER_H
#define PIM_SUBBAND_SOLVER_H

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
    SplitMatrix precoder;             //!< M×streams
    std::vector<double> sinrs;        //!< What the precoder gives each stream on the channel.
    std::vector<double> minRateCosts; //!< The power that each user's minimum rate takes.

    // Only where users have several antennas:
    std::vector<uint32_t> streamUsers{};
    PimMatrix combiners{}; //!< R×streams
};

/** Chooses all but the phases in one subband, for its channel H. */
class SubbandSolver
{
  public:
    explicit SubbandSolver(const Shape& shape)
        : m_channel(shape.rows, shape.antennas)
    {
    }

    virtual ~SubbandSolver() = default;

    /** @return H, for the caller to fill */
    SplitMatrix& GetChannel()
    {
        return m_channel;
    }

    /** Chooses the powers for H as it stands. */
    virtual Outcome Assess() = 0;

    /**
     * Differentiates the last outcome: its value if LIMITED, and otherwise minus its power.
     * @return factor × ∂/∂H
     */
    virtual const SplitMatrix& Differentiate(double factor) = 0;

    /** Builds the precoder for H as it stands. */
    virtual SubbandSolution Finish() = 0;

    /** Forgets earlier powers. @param shares which rows to begin with, as 0 or 1; empty: all */
    virtual void Restart(const std::vector<double>& shares) = 0;

    /** Keeps the powers at Restart's shares, whatever the minimum SINRs, or lets them move. */
    void HoldPowers(bool hold)
    {
        m_isHeld = hold;
    }

    /** Sets the nats that a unit of power must bring, or else stay unspent. */
    void SetPrice(double price)
    {
        m_price = price;
    }

    /** Makes the last powers the start of later assessments, where that matters. */
    virtual void Accept()
    {
    }

    /** Lets assessments choose the users' numbers of streams again, until one is accepted. */
    virtual void ReviseStreams()
    {
    }

  protected:
    SplitMatrix m_channel;
    bool m_isHeld{false};
    double m_price{0};
};

} // namespace pim::solver

} // namespace ns3

#endif // PIM_SUBBAND_SOLVER_H

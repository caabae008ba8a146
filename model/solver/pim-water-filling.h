// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_WATER_FILLING_H
#define PIM_WATER_FILLING_H

#include <cstddef>
#include <optional>
#include <vector>

namespace ns3
{

namespace pim::solver
{

/** What the users ask for. The noise is 1, so a received power is an SINR. */
struct Demands
{
    std::vector<double> weights;  //!< The largest is 1.
    std::vector<double> minSinrs; //!< Those of the minimum rates.
    std::vector<double> maxSinrs; //!< Not below the minimum. Infinite: none.

    bool HasMaxSinrs() const;

    /** @return a user's weighted rate at an SINR, up to its maximum SINR, in nats */
    double GetRate(size_t user, double sinr) const;
};

/** How well a subband, or all of them, can be served. A later regime beats an earlier one. */
enum class Regime
{
    SINGULAR,   //!< The users cannot be separated.
    INFEASIBLE, //!< The minimum SINRs cost more than the budget.
    LIMITED,    //!< The budget limits the rate.
    SATURATED   //!< Every user has its maximum SINR.
};

/** What a choice of powers gives in one subband. */
struct Outcome
{
    Regime regime{Regime::SINGULAR};
    double rate{0};  //!< Weighted, in nats.
    double power{0}; //!< What is spent or, if INFEASIBLE, what the minimum SINRs would cost.
    std::optional<double> level{}; //!< Under max-min, the common rate ÷ weight.

    /** @return what a LIMITED outcome maximises, if a unit of power has this price in nats */
    double GetValue(double price) const
    {
        return level.value_or(rate - price * power);
    }
};

/** Shares a budget of 1 among streams that do not interfere: p_k = clip(α·ω_k/c_k − 1). */
class WaterFilling
{
  public:
    explicit WaterFilling(const Demands& demands);

    /**
     * @param costs c_k, the transmit power for each unit that user k receives
     * @param price in nats. Power that brings less is not spent, and the outcome is never
     * SATURATED.
     */
    Outcome Fill(const std::vector<double>& costs, double price = 0);

    /** @return the received powers p_k; the minimum SINRs if those are infeasible */
    const std::vector<double>& GetReceived() const
    {
        return m_received;
    }

    /** @return α, if the budget limits the rate */
    double GetLevel() const
    {
        return m_level;
    }

  private:
    /** Fills to the level 1/price. @return the outcome, if the budget pays for it */
    std::optional<Outcome> FillToPrice(const std::vector<double>& costs, double price);

    /** Sorts the levels at which each user leaves its minimum SINR and reaches its maximum. */
    void SortBreakpoints(const std::vector<double>& costs);

    /** Raises the level from one breakpoint to the next until the spare power is spent. */
    void RaiseLevel(const std::vector<double>& costs, double spare);

    /** The level at which a user starts or stops taking power. */
    struct Breakpoint
    {
        double level;
        size_t user;
        bool isMax;
    };

    const Demands& m_demands;
    std::vector<Breakpoint> m_breakpoints;
    std::vector<double>
        m_slopes; //!< Power for each unit of level: ω_k between a user's breakpoints.
    std::vector<double> m_received;
    double m_level{0};
};

} // namespace pim::solver

} // namespace ns3

#endif // PIM_WATER_FILLING_H

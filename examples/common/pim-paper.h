// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_PAPER_H
#define PIM_PAPER_H

#include "ns3/pim-result.h"
#include "ns3/pim-solver.h"

#include <string>
#include <vector>

namespace ns3
{

namespace pim
{

namespace paper
{

/** pim-paper's flags. */
struct Settings
{
    uint32_t drops{500};
    uint32_t starts{8};
    uint32_t threads{1};
    bool holdsMinRates{false};
};

/** One point of a curve. The users of one turn are served together, and the turns share time. */
struct Point
{
    double x;
    size_t turns;
    size_t users; //!< In each turn.
    size_t antennas;
    size_t elements;
    double snrDb;
    double minRate; //!< The paper's, in bit/s/Hz, as a mean over time.
};

/** Prints a table, and adds the figures of the sum rate and of the share of feasible drops. */
void AddRateFigures(const std::string& name,
                    const std::string& title,
                    const std::string& xLabel,
                    const std::vector<Point>& points,
                    const Settings& settings,
                    Json& figures);

/** Prints a table, and adds the figure of plain MM's convergence, with a curve for each point. */
void AddConvergenceFigure(const std::string& title,
                          const std::vector<Point>& points,
                          const Settings& settings,
                          Json& figures);

} // namespace paper

} // namespace pim

} // namespace ns3

#endif // PIM_PAPER_H

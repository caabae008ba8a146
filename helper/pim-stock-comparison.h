// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_STOCK_COMPARISON_H
#define PIM_STOCK_COMPARISON_H

#include "pim-comparison.h"

namespace ns3
{

/**
 * @ingroup pim
 *
 * Measures what mirrors gain for stock devices, such as those of Wi-Fi, LTE or 5G-LENA. It runs the
 * arms off and optimized on the same drops, and prints the table of a PimComparison.
 *
 * Your function builds one drop from nothing, sends its own traffic, runs the simulation, and
 * returns what each user got. It must fill in PimFlowStats::payloadBits, and may fill in delaysS.
 * Random variables that it makes in the same order draw the same numbers in both arms, and other
 * numbers in each drop. Assign the streams of the channel and the devices from PimDrop::stream.
 */
class PimStockComparison
{
  public:
    using Runner = std::function<std::vector<PimFlowStats>(const PimDrop&)>;

    uint32_t drops{5};         //!< For each arm.
    Time duration{Seconds(1)}; //!< The time over which your function counts the payload.
    std::string output;        //!< The result file. Empty for none.

    /** Adds --drops, --duration and --output, whose defaults are the members' values now. */
    void AddFlags(PimCommandLine& cmd);

    /**
     * Runs both arms, prints the table and each user's throughput, and writes the result file.
     * @return the arms off and optimized
     */
    std::vector<PimArmResult> Run(const PimCommandLine& cmd, const Runner& run) const;
};

} // namespace ns3

#endif // PIM_STOCK_COMPARISON_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_BUILT_IN_COMPARISON_H
#define PIM_BUILT_IN_COMPARISON_H

#include "pim-comparison.h"

#include <memory>

namespace ns3
{

namespace pim
{
struct Experiment;
}

/**
 * @ingroup pim
 *
 * A PimComparison on the module's own scenarios: the paper's fading, the street, the network, a
 * channel file or a traced scene. It is configured by pim-compare's flags alone. Use it to run
 * those scenarios in a program that registers a model of your own, or that works on with the
 * results.
 */
class PimBuiltInComparison
{
  public:
    /** Adds the flags. The command line must outlive this object. */
    explicit PimBuiltInComparison(PimCommandLine& cmd);
    ~PimBuiltInComparison();

    /** As PimComparison::Run. Call it once, after PimCommandLine::Parse. */
    std::vector<PimArmResult> Run();

  private:
    const PimCommandLine& m_cmd;
    PimComparison m_comparison;
    std::unique_ptr<pim::Experiment> m_experiment;
};

} // namespace ns3

#endif // PIM_BUILT_IN_COMPARISON_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_EXPERIMENT_H
#define PIM_EXPERIMENT_H

#include "pim-command-line.h"
#include "pim-solver-flags.h"

#include "ns3/pim-channel-file.h"

#include <cmath>
#include <memory>

namespace ns3
{

namespace pim
{

/**
 * One cell with downlink traffic, to be run with several mirror settings on the same draws.
 * The members are pim-compare's flags. Those that are 0, NaN or empty are left to the scenario.
 */
struct Experiment
{
    std::string scenario{"paper"};
    uint32_t users{0};
    uint32_t antennas{0};
    uint32_t elements{0};
    uint32_t mirrors{0};
    uint32_t subbands{0};
    double bandwidthHz{0};
    double snrDb{NAN};
    double frequencyHz{0};
    double txPowerDbm{NAN};
    double speedMps{NAN};
    std::string channelsPath;
    std::string layout;
    bool timeSeries{false};
    uint32_t drops{0};
    Time duration{Seconds(1)};
    double loadBps{0}; //!< For each user. 0 saturates.
    std::string traffic{"udp"};
    std::string link;
    std::string scheduler;
    std::string knowledge;
    uint32_t groupSize{0};
    Time tuningInterval;
    SolverFlags solver;
    std::string exportPath;
    std::string pcapPrefix;

    std::shared_ptr<const ChannelSet> channels; //!< The file's, once resolved.
    std::string chosenTraining; //!< The flags that ChooseTraining set, each after a space.

    void AddTo(PimCommandLine& cmd);

    /** Reads the channel file, fills in what is left to the scenario, and refuses contradictions.
     */
    void Resolve();

    bool WasGiven(const std::string& flag) const;
    bool IsStreet() const;

    // These count the attributes' defaults as well as the flags.
    bool IsEstimated() const;
    bool IsZeroForcing() const;
    bool HasMinRate() const;
    static Time GetFrameDuration();

    /** @return one line that says what is run */
    std::string Describe() const;

    /** @return one line with the scheduler, the precoder and what the base station knows */
    std::string DescribeControl() const;

  private:
    void ResolveFile();
    void RefuseOverruledAttributes() const;

    const PimCommandLine* m_cmd{nullptr};
};

} // namespace pim

} // namespace ns3

#endif // PIM_EXPERIMENT_H

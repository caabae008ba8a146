// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-baseline.h"

#include "pim-arm.h"
#include "pim-warning-filter.h"

namespace ns3
{

namespace pim
{
namespace
{

constexpr uint32_t TRIAL_DROPS = 5;
constexpr int64_t TRIAL_MS = 100;

/** Block errors alone move the throughput of a trial by about 1%. */
constexpr double CLEAR_GAIN = 0.03;

double
MeasureMbps(const Experiment& trial, const std::string& mirror)
{
    const WarningFilter quiet(true);
    return GetMean(RunArm(trial, mirror).dropThroughputsMbps);
}

} // namespace

std::optional<BetterBaseline>
FindBetterBaseline(const Experiment& experiment,
                   const std::string& mirror,
                   std::vector<double> dropThroughputsMbps)
{
    if (!experiment.IsZeroForcing() || experiment.users == 1)
    {
        return std::nullopt;
    }
    Experiment trial = experiment;
    const Time frame = Experiment::GetFrameDuration();
    const int64_t frames = MilliSeconds(TRIAL_MS).GetTimeStep() / frame.GetTimeStep();
    trial.duration = std::min(experiment.duration, frame * std::max<int64_t>(frames, 1));
    trial.drops = std::min(experiment.drops, TRIAL_DROPS);
    trial.traffic = "udp"; // TCP would still be starting.
    trial.exportPath.clear();
    trial.pcapPrefix.clear();
    dropThroughputsMbps.resize(trial.drops);
    const bool wasRun =
        trial.duration == experiment.duration && trial.traffic == experiment.traffic;
    const double zeroForcingMbps =
        wasRun ? GetMean(dropThroughputsMbps) : MeasureMbps(trial, mirror);

    // Proportional fair comes first: without it, WMMSE may gain by starving the weak users.
    std::vector<std::string> schedulers{"pf"};
    if (experiment.scheduler != "pf")
    {
        schedulers.push_back(experiment.scheduler);
    }
    trial.solver.precoder = "wmmse";
    for (const std::string& scheduler : schedulers)
    {
        trial.scheduler = scheduler;
        const double mbps = MeasureMbps(trial, mirror);
        if (mbps > (1 + CLEAR_GAIN) * zeroForcingMbps)
        {
            return BetterBaseline{scheduler == experiment.scheduler
                                      ? "--precoder=wmmse"
                                      : "--precoder=wmmse --scheduler=pf",
                                  zeroForcingMbps > 0 ? mbps / zeroForcingMbps - 1 : INFINITY,
                                  trial.drops,
                                  trial.duration};
        }
    }
    return std::nullopt;
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-baseline.h"

#include "pim-statistics.h"
#include "pim-warning-filter.h"

#include "ns3/log.h"

#include <numeric>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimBaselineTrial");

namespace pim
{
namespace
{

constexpr uint32_t TRIAL_DROPS = 5;
constexpr int64_t TRIAL_MS = 100;

/** A network has samples enough in one short drop, and its start is slow. */
constexpr size_t NETWORK_CELLS = 6;
constexpr int64_t NETWORK_TRIAL_MS = 20;

/** Block errors alone move the throughput of a trial by about 1%. */
constexpr double CLEAR_GAIN = 0.03;

PimComparison
Shorten(PimComparison settings, const Arm& baseline)
{
    const bool isNetwork = baseline.dropCells.front() >= NETWORK_CELLS;
    int64_t step = 1; // Every cell's frames end at its multiples.
    for (const CellFacts& cell : baseline.cells)
    {
        step = std::lcm(step, cell.frame.GetTimeStep());
    }
    const int64_t steps = std::max<int64_t>(
        MilliSeconds(isNetwork ? NETWORK_TRIAL_MS : TRIAL_MS).GetTimeStep() / step,
        1);
    settings.duration = std::min(settings.duration, TimeStep(step * steps));
    settings.drops = std::min(settings.drops, isNetwork ? 1 : TRIAL_DROPS);
    settings.loadBps = HasFiles(settings) ? 0 : settings.loadBps; // Few files would arrive.
    settings.traffic = "udp";                                     // TCP would still be starting.
    return settings;
}

std::optional<BaselineTrial>
RunTrial(const PimComparison& settings, const Scenario& scenario, const Arm& baseline)
{
    const WarningFilter quiet(nullptr);
    const PimComparison trial = Shorten(settings, baseline);
    ArmTask task{trial, scenario, baseline.arm};
    task.isTrial = true;
    const auto firstMbps = baseline.dropThroughputsMbps.begin();
    const double zeroForcingMbps =
        trial.duration == settings.duration && trial.traffic == settings.traffic
            ? GetMean({firstMbps, firstMbps + trial.drops})
            : RunArm(task).throughputMbps;

    // Proportional fair comes first: without it, WMMSE may gain by starving the weak users.
    task.triesWmmse = true;
    std::vector<bool> changes{false};
    if (AnyCell(baseline.cells, std::not_fn(&CellFacts::IsProportionalFair)))
    {
        changes = {true, false};
    }
    for (const bool changesScheduler : changes)
    {
        task.triesProportionalFair = changesScheduler;
        const Arm arm = RunArm(task);
        if (AnyCell(arm.cells, &CellFacts::isZeroForcing))
        {
            return BaselineTrial{"The scenario sets the Precoder itself."};
        }
        NS_LOG_INFO("The arm " << baseline.arm << " carried " << zeroForcingMbps
                               << " Mbit/s with zero forcing, and " << arm.throughputMbps
                               << " with " << DescribeControl(arm.cells));
        if (arm.throughputMbps > (1 + CLEAR_GAIN) * zeroForcingMbps)
        {
            return BaselineTrial{"",
                                 zeroForcingMbps > 0 ? arm.throughputMbps / zeroForcingMbps - 1
                                                     : INFINITY,
                                 changesScheduler,
                                 trial.drops,
                                 trial.duration};
        }
    }
    return std::nullopt;
}

} // namespace

std::optional<BaselineTrial>
TryBaseline(const PimComparison& settings, const Scenario& scenario, const Arm& baseline)
{
    if (!AnyCell(baseline.cells,
                 [](const CellFacts& cell) { return cell.isZeroForcing && cell.users > 1; }))
    {
        NS_LOG_INFO("No trial, since no cell of the arm " << baseline.arm
                                                          << " separates users by zero forcing");
        return std::nullopt;
    }
    if (AnyCell(baseline.cells, std::not_fn(&CellFacts::SeeksSumRate)))
    {
        NS_LOG_INFO("No trial, since the objective is not the throughput");
        return std::nullopt;
    }
    if (AnyCell(baseline.cells, &CellFacts::hasMinRate))
    {
        NS_LOG_INFO("No trial, since WMMSE cannot hold a minimum rate");
        return std::nullopt;
    }
    try
    {
        return RunTrial(settings, scenario, baseline);
    }
    catch (const PimError& error)
    {
        // The comparison itself has run, and its result must not be lost.
        return BaselineTrial{error.what()};
    }
}

} // namespace pim

} // namespace ns3

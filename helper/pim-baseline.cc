// SPDX-License-Identifier: GPL-2.0-only

#include "pim-baseline.h"

#include "pim-arm.h"

#include <iostream>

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

/** Hides the warnings of a trial, which are not about the user's run. */
class QuietErrors
{
  public:
    QuietErrors() = default;
    QuietErrors(const QuietErrors&) = delete;
    QuietErrors& operator=(const QuietErrors&) = delete;

    ~QuietErrors()
    {
        std::cerr.rdbuf(m_buffer);
    }

  private:
    std::streambuf* m_buffer{std::cerr.rdbuf(nullptr)};
};

double
MeasureMbps(const Experiment& trial, const std::string& mirror)
{
    try
    {
        const QuietErrors quiet;
        return GetMean(RunArm(trial, mirror).dropThroughputsMbps);
    }
    catch (...)
    {
        throw; // Without a handler the stack is not unwound, and the error would be hidden too.
    }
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

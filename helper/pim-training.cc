// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-training.h"

#include "pim-defaults.h"

#include "ns3/pim-controller.h"
#include "ns3/pim-training-time.h"
#include "ns3/pim-vector.h"
#include "ns3/uinteger.h"

#include <algorithm>

namespace ns3
{

namespace pim
{
namespace
{

constexpr const char* CONTROLLER = "ns3::PimController";
constexpr double AFFORDABLE_SHARE = 0.1;
constexpr int64_t USUAL_INTERVAL_MS = 10;

/** @return zero if the user has left it open */
Time
GetGivenInterval(const Experiment& experiment)
{
    return experiment.tuningInterval.IsZero() ? GetDefault<TimeValue>(CONTROLLER, "TuningInterval")
                                              : experiment.tuningInterval;
}

/** @return the airtime in which each user sends a symbol in each subband */
double
GetPilotsS(const Experiment& experiment)
{
    const Time pilot = GetDefault<TimeValue>(CONTROLLER, "PilotDuration");
    return pilot.GetSeconds() * CountPilotDurations(experiment.users,
                                                    experiment.subbands,
                                                    experiment.bandwidthHz,
                                                    pilot);
}

/** @return the airtime before a tuning frame's data, if no tile is cut by the mirror's edge */
double
GetTrainingS(const Experiment& experiment, const std::string& mirror)
{
    double patterns = 0;
    if (mirror == "codebook")
    {
        patterns = 1 + std::min<uint64_t>(GetDefault<UintegerValue>(CONTROLLER, "BeamsPerSweep"),
                                          experiment.elements);
    }
    else if (mirror == "optimized" && experiment.IsEstimated())
    {
        const double groupSize = experiment.groupSize > 0
                                     ? experiment.groupSize
                                     : GetDefault<UintegerValue>(CONTROLLER, "GroupSize");
        patterns = 1 + std::ceil(experiment.elements / groupSize);
    }
    const double switchS =
        mirror == "off" ? 0
                        : GetDefault<TimeValue>("ns3::PimMirror", "SwitchingDelay").GetSeconds();
    const double pilotsS = GetPilotsS(experiment);
    return GetTuningAirtimeS(patterns, pilotsS, switchS) + experiment.IsEstimated() * pilotsS;
}

/** Takes the smallest square tiles, since larger ones narrow the angles that the mirror reaches. */
void
ChooseGroupSize(Experiment& street)
{
    double limitS = AFFORDABLE_SHARE * GetGivenInterval(street).GetSeconds();
    if (limitS == 0)
    {
        // A drop must hold an interval, and the first pilot is of no use once the users have moved
        // by half a wavelength.
        limitS = AFFORDABLE_SHARE * street.duration.GetSeconds();
        if (street.speedMps > 0)
        {
            limitS = std::min(limitS, LIGHT_SPEED_MPS / street.frequencyHz / 2 / street.speedMps);
        }
        limitS = std::max(limitS, AFFORDABLE_SHARE * USUAL_INTERVAL_MS / 1e3);
    }
    street.groupSize = 1;
    while (street.groupSize < street.elements && GetTrainingS(street, "optimized") > limitS)
    {
        street.groupSize *= 4;
    }
    street.chosenTraining += " --groupSize=" + std::to_string(street.groupSize);
}

/** Takes the first of 10, 20, 50, 100, ... ms, which divide the usual durations. */
void
ChooseInterval(Experiment& street, double trainingS)
{
    for (int64_t decadeMs = USUAL_INTERVAL_MS;; decadeMs *= 10)
    {
        for (const int64_t ms : {decadeMs, 2 * decadeMs, 5 * decadeMs})
        {
            if (AFFORDABLE_SHARE * ms / 1e3 >= trainingS)
            {
                street.tuningInterval = MilliSeconds(ms);
                street.chosenTraining += " --tuningInterval=" + std::to_string(ms) + "ms";
                return;
            }
        }
    }
}

/** @return whether the pilots of each frame take this share of it, whatever the mirror does */
bool
DoPilotsTake(const Experiment& experiment, double share)
{
    return experiment.IsEstimated() &&
           GetPilotsS(experiment) >= share * Experiment::GetFrameDuration().GetSeconds();
}

} // namespace

bool
DoesTrainingFit(const Experiment& street, const std::string& mirror)
{
    const Time given = GetGivenInterval(street);
    const Time interval = given.IsZero() ? MilliSeconds(USUAL_INTERVAL_MS) : given;
    return GetTrainingS(street, mirror) <
           std::max(interval, Experiment::GetFrameDuration()).GetSeconds();
}

void
ChooseTraining(Experiment& experiment, const std::vector<std::string>& mirrors)
{
    const auto findLongest = [&] {
        return *std::max_element(mirrors.begin(), mirrors.end(), [&](auto& a, auto& b) {
            return GetTrainingS(experiment, a) < GetTrainingS(experiment, b);
        });
    };
    if (!experiment.IsStreet() || mirrors.empty() || DoPilotsTake(experiment, 1) ||
        DoesTrainingFit(experiment, findLongest()))
    {
        return;
    }
    if (findLongest() == "optimized" && experiment.IsEstimated() && experiment.groupSize == 0 &&
        !IsDefaultChanged(PimController::GetTypeId(), "GroupSize"))
    {
        ChooseGroupSize(experiment);
    }
    if (GetGivenInterval(experiment).IsZero())
    {
        ChooseInterval(experiment, GetTrainingS(experiment, findLongest()));
    }
}

std::string
AdviseOnTraining(const Experiment& experiment, const std::string& mirror)
{
    if (mirror == "off" || DoPilotsTake(experiment, 0.5))
    {
        return "Lower --users or --subbands, or raise --bandwidth.";
    }
    const std::string raise = GetGivenInterval(experiment) > experiment.duration
                                  ? "Raise --duration to hold a whole interval, or raise"
                                  : "Raise";
    if (mirror == "optimized" && experiment.IsEstimated())
    {
        return raise + " --tuningInterval or --groupSize.";
    }
    return raise + " --tuningInterval, or lower " +
           (mirror == "codebook" ? "--ns3::PimController::BeamsPerSweep."
                                 : "--ns3::PimMirror::SwitchingDelay.");
}

} // namespace pim

} // namespace ns3

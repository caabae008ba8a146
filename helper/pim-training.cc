// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-training.h"

#include "pim-defaults.h"
#include "pim-drop.h"
#include "pim-experiment.h"
#include "pim-practical.h"

#include "ns3/pim-controller.h"
#include "ns3/pim-limits.h"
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

Time
GetFrameDuration()
{
    return GetDefault<TimeValue>("ns3::PimMac", "FrameDuration");
}

/** @return zero if the user has left it open */
Time
GetGivenInterval(const Experiment& experiment)
{
    return experiment.tuningInterval.IsZero() ? GetDefault<TimeValue>(CONTROLLER, "TuningInterval")
                                              : experiment.tuningInterval;
}

/** @return the airtime in which each user's antenna sends a symbol in each subband */
double
GetPilotsS(const Experiment& experiment)
{
    const Time pilot = experiment.IsPractical() && experiment.IsEstimated()
                           ? GetPracticalPilotDuration(experiment.GetImpairments().frequencyHz)
                           : GetDefault<TimeValue>(CONTROLLER, "PilotDuration");
    return pilot.GetSeconds() *
           CountPilotDurations(size_t{experiment.users} * experiment.userAntennas,
                               experiment.subbands,
                               experiment.bandwidthHz,
                               pilot);
}

/** @return the airtime before a tuning frame's data, if no tile is cut by the mirror's edge */
double
GetTrainingS(const Experiment& experiment, const std::string& arm)
{
    double rounds = 0;
    if (arm == "codebook")
    {
        rounds = 1 + std::min<uint64_t>(GetDefault<UintegerValue>(CONTROLLER, "BeamsPerSweep"),
                                        experiment.CountCellElements());
    }
    else if (arm == "optimized" && experiment.IsEstimated())
    {
        const double groupSize = experiment.groupSize > 0
                                     ? experiment.groupSize
                                     : GetDefault<UintegerValue>(CONTROLLER, "GroupSize");
        rounds = 1 + std::ceil(experiment.CountCellElements() / groupSize);
    }
    else if (arm == "statistics" && experiment.IsEstimated())
    {
        rounds = CountTrackingRounds(experiment.users,
                                     experiment.mirrors,
                                     experiment.CountCellElements());
    }
    const double switchS =
        !FindArmKind(arm).Tunes()
            ? 0
            : GetDefault<TimeValue>("ns3::PimMirror", "SwitchingDelay").GetSeconds();
    const double pilotsS = GetPilotsS(experiment);
    return GetTuningAirtimeS(rounds, pilotsS, switchS) + (experiment.IsEstimated() ? pilotsS : 0);
}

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
    street.groupSize =
        ChooseTiles(street.CountCellElements(), 4, limitS, [&street](double groupSize) {
            street.groupSize = groupSize;
            return GetTrainingS(street, "optimized");
        });
}

/** @return whether the pilots of each frame take this share of it, whatever the mirror does */
bool
DoPilotsTake(const Experiment& experiment, double share)
{
    return experiment.IsEstimated() &&
           GetPilotsS(experiment) >= share * GetFrameDuration().GetSeconds();
}

/** @return whether an arm's training ends within the tuning interval */
bool
DoesTrainingFit(const Experiment& street, const std::string& arm)
{
    const Time given = GetGivenInterval(street);
    const Time interval = given.IsZero() ? MilliSeconds(USUAL_INTERVAL_MS) : given;
    return GetTrainingS(street, arm) < std::max(interval, GetFrameDuration()).GetSeconds();
}

} // namespace

uint32_t
ChooseTiles(uint32_t elements,
            uint32_t growth,
            double limitS,
            const std::function<double(double)>& getTrainingS)
{
    uint64_t groupSize = 1;
    while (groupSize < std::min<uint64_t>(elements, MAX_ELEMENTS) &&
           getTrainingS(groupSize) > limitS)
    {
        groupSize *= growth;
    }
    return std::min<uint64_t>(groupSize, MAX_ELEMENTS);
}

Time
RoundUpInterval(double leastS)
{
    for (int64_t decadeMs = USUAL_INTERVAL_MS;; decadeMs *= 10)
    {
        for (const int64_t ms : {decadeMs, 2 * decadeMs, 5 * decadeMs})
        {
            if (ms / 1e3 >= leastS)
            {
                return MilliSeconds(ms);
            }
        }
    }
}

std::string
ChooseTraining(Experiment& experiment)
{
    const auto& arms = experiment.arms;
    const auto findLongest = [&] {
        return *std::max_element(arms.begin(), arms.end(), [&](auto& a, auto& b) {
            return GetTrainingS(experiment, a) < GetTrainingS(experiment, b);
        });
    };
    if (!experiment.HasGeometry() || DoPilotsTake(experiment, 1) ||
        DoesTrainingFit(experiment, findLongest()))
    {
        return "";
    }
    std::string chosen;
    if (experiment.HasArm("optimized") && !DoesTrainingFit(experiment, "optimized") &&
        (findLongest() == "optimized" || findLongest() == "statistics") &&
        experiment.IsEstimated() && experiment.groupSize == 0 &&
        !IsDefaultChanged(PimController::GetTypeId(), "GroupSize"))
    {
        ChooseGroupSize(experiment);
        chosen += " --groupSize=" + std::to_string(experiment.groupSize);
    }
    if (GetGivenInterval(experiment).IsZero())
    {
        experiment.tuningInterval =
            RoundUpInterval(GetTrainingS(experiment, findLongest()) / AFFORDABLE_SHARE);
        chosen +=
            " --tuningInterval=" + std::to_string(experiment.tuningInterval.GetMilliSeconds()) +
            "ms";
    }
    return chosen;
}

std::string
AdviseOnTraining(const Experiment& experiment, const std::string& arm)
{
    if (!FindArmKind(arm).Tunes() || DoPilotsTake(experiment, 0.5))
    {
        return std::string("Lower --users") +
               (experiment.userAntennas > 1 ? ", --userAntennas" : "") +
               " or --subbands, or raise --bandwidth.";
    }
    const std::string raise = GetGivenInterval(experiment) > experiment.duration
                                  ? "Raise --duration to hold a whole interval, or raise"
                                  : "Raise";
    if (arm == "optimized" && experiment.IsEstimated())
    {
        return raise + " --tuningInterval or --groupSize.";
    }
    if (arm == "statistics" && experiment.IsEstimated())
    {
        return raise + " --tuningInterval, or lower --users.";
    }
    return raise + " --tuningInterval, or lower " +
           (arm == "codebook" ? "--ns3::PimController::BeamsPerSweep."
                              : "--ns3::PimMirror::SwitchingDelay.");
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The attributes of a PimController, and their checks. Its frames are in pim-controller.cc.

#include "pim-controller-parts.h"
#include "pim-controller.h"
#include "pim-sharing.h"
#include "pim-training-time.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/pim-attributes.h"
#include "ns3/pim-compat.h"
#include "ns3/pim-error.h"
#include "ns3/pim-limits.h"
#include "ns3/pim-text.h"
#include "ns3/pim-tiling.h"
#include "ns3/pointer.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <cmath>
#include <limits>
#include <utility>

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(PimController);

namespace
{

constexpr int64_t DEFAULT_PILOT_NS = 35714;
constexpr uint32_t DEFAULT_BEAMS_PER_SWEEP = 64;

void
WarnIfIdle(pim::WarnOnce& warn, bool isIdle, const char* setting, const char* condition)
{
    if (isIdle)
    {
        warn(setting, "PimController's ", setting, " has no effect unless ", condition, ".");
    }
}

std::vector<double>
ParseList(const std::string& text, const char* attribute)
{
    std::vector<double> values;
    if (pim::Trim(text).empty())
    {
        return values;
    }
    for (const std::string& part : pim::Split(text, ','))
    {
        const std::optional<double> value = pim::ParseNumber(part);
        if (!value)
        {
            throw PimError("PimController's ",
                           attribute,
                           " holds ",
                           pim::Quote(part),
                           ". Give a number for each user, with commas between them.");
        }
        values.push_back(*value);
    }
    return values;
}

/** Throws unless there are no values or so many, and each is at least the least. */
void
CheckPerUser(const std::vector<double>& values, size_t users, const char* what, double least)
{
    if (!values.empty() && values.size() != users)
    {
        throw PimError("There are ",
                       values.size(),
                       " ",
                       what,
                       ". Give one for each of the ",
                       users,
                       " users.");
    }
    for (double value : values)
    {
        if (!std::isfinite(value) || value < least)
        {
            throw PimError("One of the ",
                           what,
                           " is ",
                           value,
                           ". Give finite numbers that are ",
                           least > 0 ? "positive." : "not negative.");
        }
    }
}

} // namespace

TypeId
PimController::GetTypeId()
{
    const auto fixOnceStarted = [](Ptr<const AttributeAccessor> accessor) {
        return pim::WatchChanges(accessor, [](const pim::AttributeChange& change) {
            auto& controller = static_cast<PimController&>(change.object);
            if (controller.m_parts && controller.m_parts->hasStarted)
            {
                change.WarnOfNoEffect("the first frame has begun");
                return;
            }
            change.apply();
            controller.RemakeParts();
        });
    };
    static TypeId tid =
        TypeId("ns3::PimController")
            .SetParent<Object>()
            .SetGroupName("Pim")
            .AddConstructor<PimController>()
            .AddAttribute("MirrorMode",
                          "Where the phases come from. A change retunes the mirrors at once.",
                          EnumValue(OPTIMIZED),
                          pim::MakeEnumMethodAccessor(&PimController::SetMirrorMode,
                                                      &PimController::GetMirrorMode),
                          MakeEnumChecker(OPTIMIZED,
                                          "Optimized",
                                          RANDOM,
                                          "Random",
                                          CODEBOOK,
                                          "Codebook",
                                          FIXED,
                                          "Fixed",
                                          STATISTICS,
                                          "Statistics"))
            .AddAttribute("TuningInterval",
                          "How often the mirrors are tuned. 0 is the link model's coherence time, "
                          "or 10 ms where it has none.",
                          TimeValue(Time(0)),
                          fixOnceStarted(MakeTimeAccessor(&PimController::m_tuningInterval)),
                          MakeTimeChecker(Time(0)))
            .AddAttribute("Precoder",
                          "Zero forcing or weighted MMSE.",
                          EnumValue(ZF),
                          fixOnceStarted(pim::MakeEnumMemberAccessor(&PimController::m_precoder)),
                          MakeEnumChecker(ZF, "Zf", WMMSE, "Wmmse"))
            .AddAttribute("Objective",
                          "What the downlink's users, powers and phases are chosen for. MinPower "
                          "gives each user its MinRate.",
                          EnumValue(SUM_RATE),
                          fixOnceStarted(pim::MakeEnumMemberAccessor(&PimController::m_objective)),
                          MakeEnumChecker(SUM_RATE,
                                          "SumRate",
                                          MAX_MIN,
                                          "MaxMin",
                                          MIN_POWER,
                                          "MinPower",
                                          EFFICIENCY,
                                          "Efficiency"))
            .AddAttribute(
                "MinRate",
                "Each user's minimum downlink rate, in bit/s/Hz.",
                DoubleValue(0),
                MakeDoubleAccessor(&PimController::SetMinRate, &PimController::GetMinRate),
                MakeDoubleChecker<double>(0, 100))
            .AddAttribute(
                "MinRates",
                "A minimum downlink rate for each user, such as 2,0,0.5. Empty is MinRate for all.",
                StringValue(""),
                MakeStringAccessor(&PimController::SetMinRatesText,
                                   &PimController::GetMinRatesText),
                MakeStringChecker())
            .AddAttribute(
                "Weights",
                "A positive weight for each user, such as 2,1,1. Empty is 1 for all.",
                StringValue(""),
                MakeStringAccessor(&PimController::SetWeightsText, &PimController::GetWeightsText),
                MakeStringChecker())
            .AddAttribute(
                "AveragingWindow",
                "The span of average rates, and the longest that a user may stay behind its "
                "minimum rate.",
                TimeValue(MilliSeconds(100)),
                fixOnceStarted(MakeTimeAccessor(&PimController::m_averagingWindow)),
                MakeTimeChecker(MicroSeconds(1)))
            .AddAttribute("UnreachableTimeout",
                          "How long a user may be out of reach before its packets are discarded.",
                          TimeValue(MilliSeconds(100)),
                          fixOnceStarted(MakeTimeAccessor(&PimController::m_unreachableTimeout)),
                          MakeTimeChecker(Time(0)))
            .AddAttribute("ChannelKnowledge",
                          "Whether the channels are known or estimated from pilots.",
                          EnumValue(PERFECT),
                          fixOnceStarted(pim::MakeEnumMemberAccessor(&PimController::m_knowledge)),
                          MakeEnumChecker(PERFECT, "Perfect", ESTIMATED, "Estimated"))
            .AddAttribute(
                "EstimationDelay",
                "The age of what the controller knows when it plans, rounded up to frames.",
                TimeValue(Time(0)),
                fixOnceStarted(MakeTimeAccessor(&PimController::m_estimationDelay)),
                MakeTimeChecker(Time(0)))
            .AddAttribute("PilotDuration",
                          "The shortest round of pilots: one OFDM symbol.",
                          TimeValue(NanoSeconds(DEFAULT_PILOT_NS)),
                          fixOnceStarted(MakeTimeAccessor(&PimController::m_pilotDuration)),
                          MakeTimeChecker(NanoSeconds(1)))
            .AddAttribute("PilotBoostDb",
                          "A pilot's power above the user's transmit power.",
                          DoubleValue(0),
                          fixOnceStarted(MakeDoubleAccessor(&PimController::m_pilotBoostDb)),
                          MakeDoubleChecker<double>(-200, 200))
            .AddAttribute("GroupSize",
                          "Elements that share a phase and are estimated as one.",
                          UintegerValue(1),
                          fixOnceStarted(MakeUintegerAccessor(&PimController::m_groupSize)),
                          MakeUintegerChecker<uint32_t>(1, pim::MAX_ELEMENTS))
            .AddAttribute("ColumnTiles",
                          "A group is as tall as possible, and not as square. The mirror then "
                          "steers sideways as well as without groups.",
                          BooleanValue(false),
                          fixOnceStarted(MakeBooleanAccessor(&PimController::m_columnTiles)),
                          MakeBooleanChecker())
            .AddAttribute("BeamsPerSweep",
                          "Beams of the codebook that one tuning tries.",
                          UintegerValue(DEFAULT_BEAMS_PER_SWEEP),
                          fixOnceStarted(MakeUintegerAccessor(&PimController::m_beamsPerSweep)),
                          MakeUintegerChecker<uint32_t>(1, pim::MAX_ELEMENTS))
            .AddAttribute(
                "Optimizer",
                "Chooses the phases.",
                PointerValue(),
                MakePointerAccessor(&PimController::SetOptimizer, &PimController::GetOptimizer),
                MakePointerChecker<PimOptimizer>())
            .AddAttribute(
                "Scheduler",
                "Chooses the downlink's users.",
                PointerValue(),
                MakePointerAccessor(&PimController::SetScheduler, &PimController::GetScheduler),
                MakePointerChecker<PimScheduler>())
            .AddTraceSource("Plan",
                            "A new downlink plan.",
                            MakeTraceSourceAccessor(&PimController::m_planTrace),
                            "ns3::PimController::PlanTracedCallback")
            .AddTraceSource("Outage",
                            "A user does not get its minimum rate in this frame.",
                            MakeTraceSourceAccessor(&PimController::m_outageTrace),
                            "ns3::PimController::OutageTracedCallback");
    return tid;
}

void
PimController::Start()
{
    m_parts->hasStarted = true;
    pim::CheckObjective(m_parts->setup,
                        *m_scheduler,
                        m_minRates.empty() ? std::vector{m_minRate} : m_minRates);
    StoreMinRates(m_minRate, m_minRates);
    CheckMode(m_mirrorMode, m_phaseCallback);
    WarnOfIdleSettings();
}

void
PimController::CheckMode(MirrorMode mode, const PhaseCallback& callback) const
{
    if (!m_parts)
    {
        return;
    }
    const pim::ControlSetup& setup = m_parts->setup;
    if (setup.isStockLink && (mode == CODEBOOK || m_knowledge == ESTIMATED))
    {
        throw PimError("Stock devices give no airtime for pilots. With InstallLink, use Perfect "
                       "ChannelKnowledge and a MirrorMode other than Codebook.");
    }
    if (mode == STATISTICS)
    {
        m_parts->statistics.CheckLinkModel();
    }
    if (!m_parts->hasStarted)
    {
        return; // The mirrors and the callback may yet be set.
    }
    m_parts->tuning.CheckHardware({mode, callback, m_optimizer});
    const double pilotsS = m_parts->estimator.GetFramePilotTime().GetSeconds();
    const double tuningS =
        pim::GetTuningAirtimeS(m_parts->tuning.CountTrainingRounds({mode, callback, m_optimizer}),
                               m_parts->estimator.GetPilotTime().GetSeconds(),
                               m_parts->bank.GetSwitchingDelay().GetSeconds());
    const double frameS = setup.frame.GetSeconds();
    const double intervalS = std::max(setup.tuningInterval.GetSeconds(), frameS);
    constexpr auto remedy = "Raise PimController's TuningInterval or GroupSize, or lower its "
                            "PilotDuration or BeamsPerSweep.";
    if (pilotsS + tuningS >= intervalS * (1 - 1e-12) || pilotsS >= frameS)
    {
        throw pim::TrainingTooLong(PimError("Pilots and switching take ",
                                            (pilotsS + tuningS) * 1e3,
                                            " ms of each ",
                                            setup.tuningInterval.GetSeconds() * 1e3,
                                            " ms interval, and pilots ",
                                            pilotsS * 1e3,
                                            " ms of each ",
                                            frameS * 1e3,
                                            " ms frame, which leaves no time for data. "),
                                   remedy);
    }
    const double dataShare = (1 - tuningS / intervalS) * (1 - pilotsS / frameS);
    if (dataShare < 0.5)
    {
        m_parts->warn("airtime of mode " + std::to_string(mode),
                      "Pilots, training and switching take ",
                      std::round(100 * (1 - dataShare)),
                      "% of the airtime. ",
                      remedy);
    }
}

void
PimController::WarnOfIdleSettings() const
{
    // A script often gives the same settings to a baseline without a mirror, where they do no harm.
    const bool hasMirror = m_parts->bank.GetElementCount() > 0;
    const bool hasCallback = !m_phaseCallback.IsNull();
    const bool sweeps = m_mirrorMode == CODEBOOK && !hasCallback;
    WarnIfIdle(m_parts->warn,
               m_pilotBoostDb != 0 && m_knowledge == PERFECT,
               "PilotBoostDb",
               "ChannelKnowledge is Estimated");
    WarnIfIdle(m_parts->warn,
               m_pilotDuration != NanoSeconds(DEFAULT_PILOT_NS) && m_knowledge == PERFECT &&
                   !sweeps,
               "PilotDuration",
               "ChannelKnowledge is Estimated or MirrorMode is Codebook");
    WarnIfIdle(m_parts->warn,
               hasMirror && m_beamsPerSweep != DEFAULT_BEAMS_PER_SWEEP && !sweeps,
               "BeamsPerSweep",
               "MirrorMode is Codebook");
    WarnIfIdle(m_parts->warn,
               hasMirror && m_groupSize != GetTiling().groupSize,
               "GroupSize",
               "the optimizer chooses the phases");
    WarnIfIdle(m_parts->warn, !hasMirror && hasCallback, "phase callback", "the cell has a mirror");
    const pim::Tiling tiling = GetTiling();
    for (const Ptr<PimMirror>& mirror : m_parts->cell->mirrors)
    {
        if (const uint32_t height = tiling.GetHeight(*mirror);
            m_columnTiles && height < tiling.groupSize)
        {
            m_parts->warn(
                "ColumnTiles",
                "Tiles of ",
                tiling.groupSize,
                " elements do not fit into a column of ",
                mirror->GetRows(),
                ", so they are ",
                tiling.groupSize / height,
                " wide and steer poorly sideways. Lower GroupSize, or give the mirror more rows.");
        }
    }
}

void
PimController::SetMirrorMode(MirrorMode mode)
{
    if (mode == m_mirrorMode)
    {
        return;
    }
    CheckMode(mode, m_phaseCallback);
    m_mirrorMode = mode;
    if (m_parts && m_parts->hasStarted)
    {
        WarnIfIdle(m_parts->warn,
                   m_parts->cell->mirrors.empty() || !m_phaseCallback.IsNull(),
                   "MirrorMode",
                   "the cell has a mirror and no phase callback");
    }
    NoteNewMethod();
}

PimController::MirrorMode
PimController::GetMirrorMode() const
{
    return m_mirrorMode;
}

void
PimController::SetPhaseCallback(PhaseCallback callback)
{
    if (callback.IsNull())
    {
        CheckMode(m_mirrorMode, callback);
    }
    m_phaseCallback = callback;
    if (m_parts && m_parts->hasStarted)
    {
        WarnOfIdleSettings();
    }
}

void
PimController::SetOptimizer(Ptr<PimOptimizer> optimizer)
{
    if (optimizer != m_optimizer)
    {
        m_optimizer = m_parts
                          ? StaticCast<PimOptimizer>(
                                pim::Replace(m_optimizer, optimizer, "Optimizer", m_parts->warn))
                          : optimizer;
        NoteNewMethod();
    }
}

Ptr<PimOptimizer>
PimController::GetOptimizer() const
{
    return m_optimizer;
}

void
PimController::SetScheduler(Ptr<PimScheduler> scheduler)
{
    if (scheduler != m_scheduler)
    {
        if (scheduler && m_parts && m_parts->hasStarted)
        {
            pim::CheckObjective(m_parts->setup, *scheduler, {});
        }
        m_scheduler = m_parts
                          ? StaticCast<PimScheduler>(
                                pim::Replace(m_scheduler, scheduler, "Scheduler", m_parts->warn))
                          : scheduler;
        NoteNewMethod();
    }
}

Ptr<PimScheduler>
PimController::GetScheduler() const
{
    return m_scheduler;
}

void
PimController::SetWeights(const std::vector<double>& weights)
{
    const size_t users = m_parts ? m_parts->setup.installedUsers : weights.size();
    CheckPerUser(weights, users, "weights", std::numeric_limits<double>::min());
    if (m_parts)
    {
        m_parts->state.SetWeights(m_parts->setup.SelectOwn(weights, 1));
    }
    m_weights = weights;
}

void
PimController::SetWeightsText(std::string text)
{
    SetWeights(ParseList(text, "Weights"));
}

std::string
PimController::GetWeightsText() const
{
    return pim::FormatList(m_weights);
}

void
PimController::StoreMinRates(double minRate, std::vector<double> minRates)
{
    const size_t users = m_parts ? m_parts->setup.installedUsers : minRates.size();
    CheckPerUser({minRate}, 1, "minimum rates", 0);
    CheckPerUser(minRates, users, "minimum rates", 0);
    // Until the first frame, the rate model that they are converted with may yet be set.
    if (m_parts && m_parts->hasStarted)
    {
        m_parts->deficits.SetMinRates(m_parts->setup.SelectOwn(minRates, minRate));
    }
    m_minRate = minRate;
    m_minRates = std::move(minRates);
}

void
PimController::SetMinRates(const std::vector<double>& minRates)
{
    StoreMinRates(m_minRate, minRates);
}

void
PimController::SetMinRatesText(std::string text)
{
    SetMinRates(ParseList(text, "MinRates"));
}

std::string
PimController::GetMinRatesText() const
{
    return pim::FormatList(m_minRates);
}

void
PimController::SetMinRate(double minRate)
{
    if (m_parts && minRate != m_minRate)
    {
        WarnIfIdle(m_parts->warn, !m_minRates.empty(), "MinRate", "MinRates is empty");
    }
    StoreMinRates(minRate, m_minRates);
}

double
PimController::GetMinRate() const
{
    return m_minRate;
}

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-controller.h"

#include "pim-beam-sweep.h"
#include "pim-channel-estimator.h"
#include "pim-mirror-tuner.h"
#include "pim-scheduler-state.h"

#include "ns3/double.h"
#include "ns3/object-factory.h"
#include "ns3/pim-compat.h"
#include "ns3/pim-error.h"
#include "ns3/pim-limits.h"
#include "ns3/pim-link-model.h"
#include "ns3/pim-true-channel.h"
#include "ns3/pim-warning.h"
#include "ns3/pointer.h"
#include "ns3/uinteger.h"

#include <cmath>
#include <limits>

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(PimController);

namespace
{

constexpr int64_t DEFAULT_PILOT_NS = 35714;
constexpr uint32_t DEFAULT_BEAMS_PER_SWEEP = 64;

} // namespace

TypeId
PimController::GetTypeId()
{
    constexpr uint32_t fixedOnceMade = TypeId::ATTR_GET | TypeId::ATTR_CONSTRUCT;
    static TypeId tid =
        TypeId("ns3::PimController")
            .SetParent<Object>()
            .SetGroupName("Pim")
            .AddConstructor<PimController>()
            .AddAttribute("MirrorMode",
                          "Where the phases come from.",
                          fixedOnceMade,
                          EnumValue(OPTIMIZED),
                          pim::MakeEnumMemberAccessor(&PimController::m_mirrorMode),
                          MakeEnumChecker(OPTIMIZED,
                                          "Optimized",
                                          RANDOM,
                                          "Random",
                                          CODEBOOK,
                                          "Codebook",
                                          FIXED,
                                          "Fixed"))
            .AddAttribute("TuningInterval",
                          "How often the mirrors are tuned. 0 is the link model's coherence time, "
                          "or 10 ms where it has none.",
                          fixedOnceMade,
                          TimeValue(Time(0)),
                          MakeTimeAccessor(&PimController::m_tuningInterval),
                          MakeTimeChecker(Time(0)))
            .AddAttribute("Precoder",
                          "Zero forcing or weighted MMSE.",
                          fixedOnceMade,
                          EnumValue(ZF),
                          pim::MakeEnumMemberAccessor(&PimController::m_precoder),
                          MakeEnumChecker(ZF, "Zf", WMMSE, "Wmmse"))
            .AddAttribute("MinRate",
                          "Each user's minimum downlink rate, in bit/s/Hz.",
                          fixedOnceMade,
                          DoubleValue(0),
                          MakeDoubleAccessor(&PimController::m_minRate),
                          MakeDoubleChecker<double>(0, 100))
            .AddAttribute(
                "AveragingWindow",
                "The span of average rates, and the longest that a minimum rate may be owed.",
                fixedOnceMade,
                TimeValue(MilliSeconds(100)),
                MakeTimeAccessor(&PimController::m_averagingWindow),
                MakeTimeChecker(MicroSeconds(1)))
            .AddAttribute("UnreachableTimeout",
                          "How long a user may be out of reach before its packets are dropped.",
                          fixedOnceMade,
                          TimeValue(MilliSeconds(100)),
                          MakeTimeAccessor(&PimController::m_unreachableTimeout),
                          MakeTimeChecker(Time(0)))
            .AddAttribute("ChannelKnowledge",
                          "Whether the channels are known or estimated from pilots.",
                          fixedOnceMade,
                          EnumValue(PERFECT),
                          pim::MakeEnumMemberAccessor(&PimController::m_knowledge),
                          MakeEnumChecker(PERFECT, "Perfect", ESTIMATED, "Estimated"))
            .AddAttribute(
                "EstimationDelay",
                "The age of what the controller knows when it plans, rounded up to frames.",
                fixedOnceMade,
                TimeValue(Time(0)),
                MakeTimeAccessor(&PimController::m_estimationDelay),
                MakeTimeChecker(Time(0)))
            .AddAttribute("PilotDuration",
                          "The shortest round of pilots: one OFDM symbol.",
                          fixedOnceMade,
                          TimeValue(NanoSeconds(DEFAULT_PILOT_NS)),
                          MakeTimeAccessor(&PimController::m_pilotDuration),
                          MakeTimeChecker(NanoSeconds(1)))
            .AddAttribute("PilotBoostDb",
                          "A pilot's power above the user's transmit power.",
                          fixedOnceMade,
                          DoubleValue(0),
                          MakeDoubleAccessor(&PimController::m_pilotBoostDb),
                          MakeDoubleChecker<double>(-200, 200))
            .AddAttribute("GroupSize",
                          "Elements that share a phase and are estimated as one.",
                          fixedOnceMade,
                          UintegerValue(1),
                          MakeUintegerAccessor(&PimController::m_groupSize),
                          MakeUintegerChecker<uint32_t>(1, pim::MAX_ELEMENTS))
            .AddAttribute("BeamsPerSweep",
                          "Beams of the codebook that one tuning tries.",
                          fixedOnceMade,
                          UintegerValue(DEFAULT_BEAMS_PER_SWEEP),
                          MakeUintegerAccessor(&PimController::m_beamsPerSweep),
                          MakeUintegerChecker<uint32_t>(1, pim::MAX_ELEMENTS))
            .AddAttribute("Optimizer",
                          "Chooses the phases.",
                          PointerValue(),
                          MakePointerAccessor(&PimController::m_optimizer),
                          MakePointerChecker<PimOptimizer>())
            .AddAttribute("Scheduler",
                          "Chooses the downlink's users.",
                          PointerValue(),
                          MakePointerAccessor(&PimController::m_scheduler),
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

PimController::PimController()
    : m_randomPhases(CreateObject<UniformRandomVariable>()),
      m_estimationErrors(CreateObject<NormalRandomVariable>())
{
}

PimController::~PimController() = default;

void
PimController::DoDispose()
{
    if (m_started)
    {
        WarnOfStarvedUsers();
    }
    m_sweep.reset();
    m_tuner.reset();
    m_state.reset();
    m_estimator.reset();
    m_bank.reset();
    m_cell = nullptr;
    m_onReady = nullptr;
    m_downlink = m_uplink = nullptr;
    m_fairUplink = m_roundRobinUplink = nullptr;
    m_channelUseTrace = {};
    m_optimizer = nullptr;
    m_scheduler = nullptr;
    m_phaseCallback.Nullify();
    m_planTrace = {};
    m_outageTrace = {};
    Object::DoDispose();
}

void
PimController::Attach(std::shared_ptr<const pim::CellSetup> cell,
                      pim::TrueChannel& trueChannel,
                      Time frame,
                      const std::vector<pim::Flow*>& downlinks,
                      const std::vector<pim::Flow*>& uplinks)
{
    m_cell = cell;
    m_users = cell->users.GetN();
    m_hasGeometry = trueChannel.GetLinkModel()->HasGeometry();
    m_fairUplink = ObjectFactory("ns3::PimProportionalFairScheduler").Create<PimScheduler>();
    m_roundRobinUplink = ObjectFactory("ns3::PimRoundRobinScheduler").Create<PimScheduler>();
    const Time coherenceTime = trueChannel.GetLinkModel()->GetCoherenceTime();
    m_interval = !m_tuningInterval.IsZero() ? m_tuningInterval
                 : coherenceTime.IsZero()   ? MilliSeconds(10)
                                            : coherenceTime;
    m_frame = frame.IsZero() ? m_interval : frame;
    if (coherenceTime.IsStrictlyPositive() && coherenceTime < frame)
    {
        pim::Warn("The channel changes every ",
                  coherenceTime.GetSeconds() * 1e3,
                  " ms, but a block in a frame of ",
                  frame.GetSeconds() * 1e3,
                  " ms meets only one of its states. Lower PimMac's FrameDuration.");
    }
    const auto paths = cell->GetPaths(trueChannel);
    m_bank = std::make_unique<pim::MirrorBank>(cell->mirrors,
                                               trueChannel.shared_from_this(),
                                               m_groupSize);
    m_estimator = std::make_unique<pim::ChannelEstimator>(
        cell,
        paths,
        pim::ChannelEstimator::Settings{m_knowledge == ESTIMATED,
                                        m_estimationDelay,
                                        m_pilotDuration,
                                        m_pilotBoostDb},
        m_estimationErrors);
    m_state =
        std::make_unique<pim::SchedulerState>(pim::SchedulerState::Settings{cell->bandwidthHz,
                                                                            m_frame,
                                                                            m_interval,
                                                                            m_averagingWindow,
                                                                            m_unreachableTimeout},
                                              downlinks,
                                              uplinks);
    m_tuner = std::make_unique<pim::MirrorTuner>(*m_bank, GetPrecoder());
    m_sweep = std::make_unique<pim::BeamSweep>(*m_bank, paths, m_users);
}

void
PimController::Start()
{
    m_started = true;
    m_weights.resize(m_users, 1);
    m_minRates.resize(m_users, m_minRate);
    m_state->SetShares(m_weights, m_minRates);
    CheckAirtime();
    WarnOfIdleSettings();
}

void
PimController::CheckAirtime() const
{
    // In seconds, since a sum of absurd Times would overflow.
    const double pilotsS = GetFramePilotTime().GetSeconds();
    const double switchingS = m_bank->GetSwitchingDelay().GetSeconds();
    const double tuningS =
        (m_estimator->GetPilotTime().GetSeconds() + switchingS) * GetTrainingRounds() + switchingS;
    const double frameS = m_frame.GetSeconds();
    const double intervalS = std::max(m_interval.GetSeconds(), frameS);
    constexpr auto remedy = "Raise PimController's TuningInterval or GroupSize, or lower its "
                            "PilotDuration or BeamsPerSweep.";
    if (pilotsS + tuningS >= intervalS * (1 - 1e-12) || pilotsS >= frameS)
    {
        throw PimError("Pilots and switching take ",
                       (pilotsS + tuningS) * 1e3,
                       " ms of each ",
                       m_interval.GetSeconds() * 1e3,
                       " ms interval, and pilots ",
                       pilotsS * 1e3,
                       " ms of each ",
                       frameS * 1e3,
                       " ms frame, which leaves no time for data. ",
                       remedy);
    }
    const double dataShare = (1 - tuningS / intervalS) * (1 - pilotsS / frameS);
    if (dataShare < 0.5)
    {
        pim::Warn("Pilots, training and switching take ",
                  std::round(100 * (1 - dataShare)),
                  "% of the airtime. ",
                  remedy);
    }
}

void
PimController::WarnOfIdleSettings() const
{
    const auto warnIf = [](bool isIdle, const char* attribute, const char* condition) {
        if (isIdle)
        {
            pim::Warn("PimController's ", attribute, " has no effect unless ", condition, ".");
        }
    };
    // A script often gives the same settings to a baseline without a mirror, where they do no harm.
    const bool hasMirror = m_bank->GetElementCount() > 0;
    const bool hasCallback = !m_phaseCallback.IsNull();
    const bool sweeps = m_mirrorMode == CODEBOOK && !hasCallback;
    warnIf(m_pilotBoostDb != 0 && m_knowledge == PERFECT,
           "PilotBoostDb",
           "ChannelKnowledge is Estimated");
    warnIf(m_pilotDuration != NanoSeconds(DEFAULT_PILOT_NS) && m_knowledge == PERFECT && !sweeps,
           "PilotDuration",
           "ChannelKnowledge is Estimated or MirrorMode is Codebook");
    warnIf(hasMirror && m_beamsPerSweep != DEFAULT_BEAMS_PER_SWEEP && !sweeps,
           "BeamsPerSweep",
           "MirrorMode is Codebook");
    warnIf(hasMirror && m_groupSize > 1 && (m_mirrorMode != OPTIMIZED || hasCallback),
           "GroupSize",
           "the optimizer chooses the phases");
    warnIf(!hasMirror && hasCallback, "phase callback", "the cell has a mirror");
}

void
PimController::WarnOfStarvedUsers() const
{
    constexpr size_t mostListed = 10;
    for (const bool uplink : {false, true})
    {
        const std::vector<uint32_t> users = m_state->GetStarvedUsers(uplink);
        std::string list;
        for (size_t i = 0; i < std::min(users.size(), mostListed); ++i)
        {
            list += (i > 0 ? ", " : "") + std::to_string(users[i]);
        }
        if (!users.empty())
        {
            pim::Warn("In the cell of node ",
                      m_cell->baseStation->GetId(),
                      ", data waited in the ",
                      uplink ? "uplink" : "downlink",
                      " and nothing was ever delivered for user",
                      users.size() > 1 ? "s " : " ",
                      list,
                      users.size() > mostListed ? " and more" : "",
                      ". Such a user is out of reach, was given no power, or never had its turn.");
        }
    }
}

Time
PimController::GetTuningInterval() const
{
    return m_interval;
}

Time
PimController::GetFramePilotTime() const
{
    return m_knowledge == ESTIMATED ? m_estimator->GetPilotTime() : Time(0);
}

bool
PimController::EstimatesAge() const
{
    return m_estimator->Ages();
}

bool
PimController::NeedsIdleFrames() const
{
    return m_estimationDelay.IsStrictlyPositive();
}

void
PimController::AddChannelUseCallback(Callback<void> callback)
{
    m_channelUseTrace.ConnectWithoutContext(callback);
}

PimPrecoder
PimController::GetPrecoder() const
{
    return m_precoder == ZF ? PimPrecoder::ZF : PimPrecoder::WMMSE;
}

void
PimController::CheckPerUser(const std::vector<double>& values, const char* what, double least) const
{
    if (m_started)
    {
        throw PimError("The ",
                       what,
                       " were set after the first frame. Set them before Simulator::Run.");
    }
    if (values.size() != m_users)
    {
        throw PimError("There are ",
                       values.size(),
                       " ",
                       what,
                       ". Give one for each of the ",
                       m_users,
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

void
PimController::SetWeights(const std::vector<double>& weights)
{
    CheckPerUser(weights, "weights", std::numeric_limits<double>::min());
    m_weights = weights;
}

void
PimController::SetMinRates(const std::vector<double>& minRates)
{
    CheckPerUser(minRates, "minimum rates", 0);
    m_minRates = minRates;
}

void
PimController::SetPhaseCallback(PhaseCallback callback)
{
    m_phaseCallback = callback;
}

uint64_t
PimController::GetOutageCount() const
{
    return m_outages;
}

double
PimController::GetOutageShare() const
{
    return m_demands > 0 ? static_cast<double>(m_outages) / m_demands : 0;
}

double
PimController::GetTrainingShare() const
{
    return m_busyAirtime.IsZero() ? 0 : m_trainingAirtime.GetDouble() / m_busyAirtime.GetDouble();
}

int64_t
PimController::AssignStreams(int64_t stream)
{
    m_randomPhases->SetStream(stream);
    m_estimationErrors->SetStream(stream + 1);
    return 2 + (m_optimizer ? m_optimizer->AssignStreams(stream + 2) : 0);
}

} // namespace ns3

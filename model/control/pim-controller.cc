// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The steps of a PimController in each frame. Its attributes are in pim-controller-settings.cc.

#include "pim-controller.h"

#include "pim-controller-parts.h"
#include "pim-unserved.h"

#include "ns3/log.h"
#include "ns3/pim-link-model.h"
#include "ns3/pim-true-channel.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimController");

namespace
{

/** @return a downlink plan in the form of the Plan trace */
PimPlan
ToPimPlan(const pim::StreamPlan& plan, const pim::ControlSetup& setup)
{
    PimPlan traced{{}, plan.precoders, std::vector<std::vector<double>>(plan.precoders.size())};
    for (const pim::UserStreams& own : plan.users)
    {
        traced.users.insert(traced.users.end(), own.count, setup.userNumbers[own.user]);
        for (size_t i = 0; i < own.sinrs.size(); ++i)
        {
            traced.sinrs[i % traced.sinrs.size()].push_back(own.sinrs[i]);
        }
    }
    return traced;
}

} // namespace

PimController::Parts::Parts(PimController& controller,
                            pim::ControlSetup controlSetup,
                            std::shared_ptr<const pim::CellSetup> cellSetup,
                            pim::TrueChannel& channel)
    : setup(std::move(controlSetup)),
      cell(std::move(cellSetup)),
      trueChannel(channel),
      paths(cell->GetPaths(trueChannel)),
      bank(cell->mirrors,
           trueChannel.shared_from_this(),
           controller.m_groupSize,
           controller.m_columnTiles),
      estimator(cell,
                paths,
                setup.flows[1],
                {controller.m_knowledge == ESTIMATED,
                 controller.m_estimationDelay,
                 controller.m_pilotDuration,
                 controller.m_pilotBoostDb},
                controller.m_estimationErrors),
      statistics(cell, trueChannel, controller.m_estimationDelay, setup.tuningInterval),
      tuning(
          {setup, bank, estimator, statistics, state, reach, turns},
          paths,
          controller.m_randomPhases,
          [&controller] { controller.NotifyChannelUse(); },
          [&controller](const pim::TuningProcedure::Result& result) {
              controller.EndTuning(result.setting, result.reason, result.users);
          })
{
}

void
PimController::Parts::EstimateGains()
{
    const bool needsSetting = estimator.Ages() || bank.CountActive() > 0;
    estimator.EstimateGains(bank.GetAllStates(), needsSetting ? bank.GetSetting() : PimSetting());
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
    if (m_parts)
    {
        m_parts->reach.WarnOfStarvedUsers();
    }
    m_parts.reset();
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
                      const std::vector<pim::Flow*>& uplinks,
                      size_t installedUsers)
{
    const Time coherenceTime = trueChannel.GetLinkModel()->GetCoherenceTime();
    if (coherenceTime.IsStrictlyPositive() && coherenceTime < frame)
    {
        pim::Warn("The channel changes every ",
                  coherenceTime.GetSeconds() * 1e3,
                  " ms, but a transport block in a frame of ",
                  frame.GetSeconds() * 1e3,
                  " ms meets only one of its states. Lower PimMac's FrameDuration.");
    }
    pim::ControlSetup setup;
    setup.flows = {downlinks, uplinks};
    setup.userNumbers.resize(downlinks.size());
    std::iota(setup.userNumbers.begin(), setup.userNumbers.end(), 0);
    setup.installedUsers = installedUsers;
    setup.isStockLink = frame.IsZero();
    setup.baseStationId = cell->baseStation->GetId();
    setup.userAntennas = cell->userAntennas;
    setup.hasUserArrays = !cell->userArrays.empty();
    setup.hasGeometry = trueChannel.GetLinkModel()->HasGeometry();
    setup.frequenciesHz = cell->frequenciesHz;
    setup.bandwidthHz = cell->bandwidthHz;
    setup.frame = frame;
    MakeParts(std::move(setup), std::move(cell), trueChannel);
}

void
PimController::MakeParts(pim::ControlSetup setup,
                         std::shared_ptr<const pim::CellSetup> cell,
                         pim::TrueChannel& trueChannel)
{
    const Time coherenceTime = trueChannel.GetLinkModel()->GetCoherenceTime();
    setup.tuningInterval = !m_tuningInterval.IsZero() ? m_tuningInterval
                           : coherenceTime.IsZero()   ? MilliSeconds(10)
                                                      : coherenceTime;
    if (setup.isStockLink)
    {
        setup.frame = setup.tuningInterval; // A link of stock devices has no frames of its own.
    }
    setup.averagingWindow = m_averagingWindow;
    setup.unreachableTimeout = m_unreachableTimeout;
    setup.precoder = m_precoder == ZF ? PimPrecoder::ZF : PimPrecoder::WMMSE;
    setup.objective = static_cast<PimObjective>(m_objective);
    setup.beamsPerSweep = m_beamsPerSweep;
    m_parts = std::make_unique<Parts>(*this, std::move(setup), std::move(cell), trueChannel);
    CheckMode(m_mirrorMode, m_phaseCallback);
    SetWeights(m_weights);
    StoreMinRates(m_minRate, m_minRates);
}

void
PimController::RemakeParts()
{
    if (m_parts)
    {
        auto callbacks = m_parts->channelUseCallbacks;
        MakeParts(m_parts->setup, m_parts->cell, m_parts->trueChannel);
        m_parts->channelUseCallbacks = std::move(callbacks);
    }
}

void
PimController::ChangeUsers(const std::vector<uint32_t>& numbers,
                           const std::vector<pim::Flow*>& downlinks,
                           const std::vector<pim::Flow*>& uplinks)
{
    Parts& parts = *m_parts;
    const std::vector<uint32_t> former = std::exchange(parts.setup.userNumbers, numbers);
    pim::UserChange change;
    change.userAntennas = parts.setup.userAntennas;
    change.formerIndices.resize(numbers.size());
    for (size_t user = 0; user < numbers.size(); ++user)
    {
        const auto found = std::lower_bound(former.begin(), former.end(), numbers[user]);
        if (found != former.end() && *found == numbers[user])
        {
            change.formerIndices[user] = found - former.begin();
        }
    }
    NS_LOG_INFO("Cell " << parts.setup.baseStationId << ": its users, counted from 0, are now the "
                        << "gateway's " << (numbers.empty() ? "none" : pim::NameUsers(numbers)));
    parts.setup.flows = {downlinks, uplinks};
    parts.setup.hasUserArrays = !parts.cell->userArrays.empty();
    parts.paths = parts.cell->GetPaths(parts.trueChannel);
    parts.estimator.ChangeUsers(change, parts.paths, uplinks, parts.bank.GetAllStates());
    parts.statistics.Forget();
    parts.reach.ChangeUsers(change);
    parts.deficits.ChangeUsers(change);
    parts.state.ChangeUsers(change);
    parts.turns.ChangeUsers(change);
    parts.planner.ForgetPlans();
    parts.tuning.ChangeUsers(change, parts.paths);
    m_scheduler->ChangeUsers(change.formerIndices);
    SetWeights(m_weights);
    StoreMinRates(m_minRate, m_minRates);
    CheckMode(m_mirrorMode, m_phaseCallback); // More users need more pilots.
}

const PimController::Parts&
PimController::GetParts() const
{
    return *m_parts;
}

bool
PimController::AimsMirrors() const
{
    return (m_mirrorMode != RANDOM && m_mirrorMode != FIXED) || !m_phaseCallback.IsNull();
}

pim::Tiling
PimController::GetTiling() const
{
    const bool hasTiles =
        (m_mirrorMode == OPTIMIZED || m_mirrorMode == STATISTICS) && m_phaseCallback.IsNull();
    return {hasTiles ? m_groupSize : 1, m_columnTiles};
}

Time
PimController::GetTuningInterval() const
{
    return m_parts->setup.tuningInterval;
}

bool
PimController::NeedsIdleFrames() const
{
    return m_estimationDelay.IsStrictlyPositive();
}

void
PimController::AddChannelUseCallback(Callback<void> callback)
{
    m_parts->channelUseCallbacks.push_back(callback);
}

void
PimController::NotifyChannelUse() const
{
    for (const Callback<void>& callback : m_parts->channelUseCallbacks)
    {
        callback();
    }
}

bool
PimController::BeginFrame(std::function<void()> onReady)
{
    Parts& parts = *m_parts;
    if (!parts.hasStarted)
    {
        Start();
    }
    parts.estimator.Observe(parts.bank.GetAllStates());
    if (m_mirrorMode == STATISTICS && NeedsIdleFrames() && parts.bank.IsEnabled())
    {
        parts.statistics.Observe();
    }
    parts.reach.BeginFrame();
    if (!parts.setup.HasData(false) && !parts.setup.HasData(true))
    {
        NS_LOG_INFO("Cell " << parts.setup.baseStationId
                            << ": no user is served and the mirror is not retuned: no data");
        return false;
    }
    parts.state.BeginFrame();
    parts.onReady = std::move(onReady);
    const Time now = parts.frameStart = Simulator::Now();
    if (now >= parts.nextTuning || parts.isMethodNew)
    {
        const Time elapsed =
            std::max(now - std::exchange(parts.intervalStart, now), parts.setup.frame);
        parts.feedback = parts.state.CloseInterval(elapsed);
        parts.reach.CloseInterval(elapsed);
        parts.turns.CloseInterval();
        BeginTuning();
    }
    else
    {
        NS_LOG_DEBUG("Cell " << parts.setup.baseStationId
                             << ": the mirror is not retuned: the next tuning is due at "
                             << parts.nextTuning.As(Time::MS));
        // An event of its own, so that other cells' mirrors are set before it.
        Simulator::ScheduleNow(&PimController::EstimateGains, this);
    }
    return true;
}

void
PimController::BeginTuning()
{
    Parts& parts = *m_parts;
    const Time interval = parts.setup.tuningInterval;
    parts.nextTuning = interval * (Simulator::Now().GetTimeStep() / interval.GetTimeStep() + 1);
    if (std::exchange(parts.isMethodNew, false))
    {
        NS_LOG_INFO("Cell " << parts.setup.baseStationId
                            << ": tuning now, since MirrorMode, Optimizer or Scheduler is new");
        parts.tuning.Reset();
    }
    if (m_mirrorMode == FIXED && m_phaseCallback.IsNull())
    {
        parts.bank.Release();
    }
    parts.state.SetScheduler(m_scheduler);
    parts.tuning.Begin({m_mirrorMode, m_phaseCallback, m_optimizer}, parts.feedback);
    if (parts.tuning.IsTraining())
    {
        NS_LOG_INFO("Cell " << parts.setup.baseStationId
                            << ": no user is served until the mirror's training ends");
    }
}

void
PimController::NoteNewMethod()
{
    if (!m_parts || !m_parts->hasStarted)
    {
        return;
    }
    m_parts->isMethodNew = true;
    m_parts->statistics.Forget();
    if (m_parts->tuning.IsTraining())
    {
        // A training can last for many frames, and would end in phases of the old method.
        m_parts->tuning.CancelTraining();
        Simulator::ScheduleWithContext(m_parts->setup.baseStationId,
                                       Time(0),
                                       &PimController::BeginTuning,
                                       this);
    }
}

void
PimController::EndTuning(const PimSetting& setting,
                         const char* reason,
                         const std::vector<uint32_t>& users)
{
    NS_LOG_INFO("Cell " << m_parts->setup.baseStationId << ": the mirror is "
                        << (setting.phasesRad.empty() ? "not retuned" : "retuned")
                        << (users.empty() ? "" : " for " + pim::NameUsers(users)) << ": "
                        << reason);
    const Time switching = setting.phasesRad.empty() ? Time(0) : m_parts->bank.SetSetting(setting);
    Simulator::Schedule(switching, &PimController::EstimateGains, this);
}

void
PimController::EstimateGains()
{
    Parts& parts = *m_parts;
    NotifyChannelUse();
    parts.EstimateGains();
    const Time frame = parts.setup.frame;
    const Time pilots = parts.estimator.GetFramePilotTime();
    const Time overhead = Simulator::Now() + pilots - parts.frameStart;
    m_trainingAirtime += overhead;
    m_busyAirtime += frame * (overhead.GetTimeStep() / frame.GetTimeStep() + 1);
    if (pilots.IsZero())
    {
        std::exchange(parts.onReady, nullptr)();
    }
    else
    {
        Simulator::Schedule(pilots, [&parts] { std::exchange(parts.onReady, nullptr)(); });
    }
}

pim::FramePlan
PimController::PlanFrame(Time available, double maxUplinkShare, Time fixedUplink)
{
    Parts& parts = *m_parts;
    pim::FramePlan frame = parts.planner.Plan(parts.estimator.GetGains(),
                                              available,
                                              maxUplinkShare,
                                              fixedUplink,
                                              parts.tuning.GetUntunedUsers());
    frame.ages = parts.estimator.Ages();
    for (const pim::Amplifier& amplifier : parts.estimator.GetAmplifiers())
    {
        if (amplifier.idleOutputW >= amplifier.budgetW)
        {
            parts.warn("amplifier noise",
                       "In the cell of node ",
                       parts.setup.baseStationId,
                       ", an active mirror's own noise takes its whole budget, so the devices send "
                       "almost nothing towards it. Lower its gains, or raise AmplifierPowerDbm.");
        }
    }
    std::vector<uint32_t> outages;
    for (const bool uplink : {true, false})
    {
        const pim::Schedule& schedule = parts.planner.GetSchedule(uplink);
        for (const pim::Allocation& allocation : schedule.allocations)
        {
            const bool isOutOfReach = parts.reach.NoteAllocation(uplink, allocation);
            if (!uplink && parts.deficits.NoteAllocation(allocation, *schedule.plan, isOutOfReach))
            {
                outages.push_back(allocation.user);
            }
        }
        if (!parts.state.TakesTrials())
        {
            parts.turns.NotePlan(schedule);
        }
    }
    LogUnservedUsers();

    if (parts.planner.IsDownlinkNew() && !m_planTrace.IsEmpty())
    {
        m_planTrace(ToPimPlan(*frame.downlink, parts.setup));
    }
    m_waitingUsers += parts.planner.GetSchedule(false).allocations.size();
    for (uint32_t user : outages)
    {
        ++m_outages;
        m_outageTrace(parts.setup.userNumbers[user]);
    }
    if (frame.downlink && frame.ages)
    {
        MeasureAging(false, frame.downlinkDuration);
    }
    return frame;
}

void
PimController::LogUnservedUsers() const
{
    if (!g_log.IsEnabled(LOG_INFO))
    {
        return;
    }
    const Parts& parts = *m_parts;
    const pim::ControlSetup& setup = parts.setup;
    for (uint32_t user = 0; user < setup.GetUserCount(); ++user)
    {
        const auto log = [&](const char* where, const std::string& why) {
            NS_LOG_INFO("Cell " << setup.baseStationId << ": user " << user << " (node "
                                << parts.cell->users.Get(user)->GetId() << ") is not served"
                                << where << ": " << why);
        };
        if (!setup.flows[0][user]->HasData() && !setup.flows[1][user]->HasData())
        {
            log("", "no data, or no energy to send it");
        }
        for (const bool uplink : {false, true})
        {
            const pim::Schedule& schedule = parts.planner.GetSchedule(uplink);
            if (setup.flows[uplink][user]->HasData() &&
                !(schedule.plan && pim::HasStream(*schedule.plan, user)))
            {
                log(uplink ? " in the uplink" : " in the downlink",
                    pim::ExplainUnserved(setup,
                                         parts.reach,
                                         schedule,
                                         parts.estimator.UsesPilots(),
                                         user));
            }
        }
    }
}

std::shared_ptr<const pim::StreamPlan>
PimController::BeginUplink(Time duration)
{
    Parts& parts = *m_parts;
    const pim::Schedule& uplink = parts.planner.GetSchedule(true);
    if (uplink.plan && parts.estimator.Ages())
    {
        MeasureAging(true, duration);
    }
    else if (uplink.plan)
    {
        parts.EstimateGains();
        parts.planner.RefreshUplink(parts.estimator.GetGains());
    }
    return uplink.plan;
}

void
PimController::MeasureAging(bool uplink, Time duration)
{
    Simulator::Schedule(TimeStep(duration.GetTimeStep() / 2), [this, uplink] {
        m_parts->estimator.MeasureError(uplink, m_parts->bank.GetTrueStates());
        NotifyChannelUse();
    });
}

void
PimController::EndFrame(const std::vector<pim::StreamReport>& reports)
{
    Parts& parts = *m_parts;
    for (const pim::StreamReport& report : reports)
    {
        parts.state.NoteReport(report);
        parts.deficits.NoteReport(report);
        parts.reach.NoteReport(report);
    }
    parts.reach.EndFrame();
    parts.turns.EndFrame();
}

uint64_t
PimController::GetOutageCount() const
{
    return m_outages;
}

double
PimController::GetOutageShare() const
{
    return m_waitingUsers > 0 ? static_cast<double>(m_outages) / m_waitingUsers : 0;
}

double
PimController::GetTrainingShare() const
{
    return m_busyAirtime.IsZero() ? 0 : m_trainingAirtime.GetDouble() / m_busyAirtime.GetDouble();
}

void
PimController::ResetCounts()
{
    m_outages = m_waitingUsers = 0;
    m_trainingAirtime = m_busyAirtime = Time(0);
}

uint64_t
PimController::GetWaitingCount() const
{
    return m_waitingUsers;
}

Time
PimController::GetBusyAirtime() const
{
    return m_busyAirtime;
}

int64_t
PimController::AssignStreams(int64_t stream)
{
    m_randomPhases->SetStream(stream);
    m_estimationErrors->SetStream(stream + 1);
    return 2 + (m_optimizer ? m_optimizer->AssignStreams(stream + 2) : 0);
}

} // namespace ns3

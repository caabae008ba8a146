// SPDX-License-Identifier: GPL-2.0-only

#include "pim-control.h"

#include "pim-algebra.h"

#include "ns3/object-factory.h"
#include "ns3/pim-arithmetic.h"
#include "ns3/pim-error.h"
#include "ns3/pim-link-model.h"
#include "ns3/pim-warning.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace ns3
{

namespace pim
{
namespace
{

constexpr double UNLIMITED = std::numeric_limits<double>::infinity();
constexpr double WARM_CORRELATION = 0.5;
constexpr size_t MAX_TUNINGS = 32;

double
GetRowPower(const PimMatrix& matrix, size_t row)
{
    return SquaredNorm(&matrix(row, 0), matrix.GetColumns());
}

/** @return a rate in coarse steps, so that a steady load does not look new at each tuning */
double
RoundUpRate(double rate)
{
    return rate > 16 ? UNLIMITED : std::exp2(std::ceil(std::log2(rate)) + 1);
}

} // namespace

Control::Control(Ptr<PimController> controller,
                 std::shared_ptr<const CellSetup> cell,
                 Ptr<PimSpectrumLossModel> lossModel,
                 Time frame,
                 LinkNeeds needs)
    : m_controller(controller),
      m_cell(cell),
      m_paths(lossModel->GetPaths(*cell)),
      m_frame(frame),
      m_interval(controller->m_tuningInterval),
      m_needs(std::move(needs)),
      m_bank(cell->mirrors, lossModel, controller->m_groupSize),
      m_knowledge(cell,
                  m_paths,
                  {controller->m_knowledge == PimController::ESTIMATED,
                   controller->m_estimationDelay,
                   controller->m_pilotDuration,
                   controller->m_pilotBoostDb},
                  controller->m_estimationErrors),
      m_leakageW(m_knowledge.GetErrorVariance() * cell->downlinkPowerW),
      m_uplinkScheduler(ObjectFactory("ns3::PimRoundRobinScheduler").Create<PimScheduler>()),
      m_uplinkForeignW(cell->frequenciesHz.size()),
      m_neededRates(cell->users.GetN())
{
    controller->m_users = cell->users.GetN();
    const Time coherenceTime = lossModel->GetLinkModel()->GetCoherenceTime();
    if (m_interval.IsZero())
    {
        m_interval = coherenceTime.IsZero() ? MilliSeconds(10) : coherenceTime;
    }
    if (m_frame.IsZero())
    {
        m_frame = m_interval;
    }
    else if (coherenceTime.IsStrictlyPositive() && coherenceTime < m_frame)
    {
        Warn("The channel changes every ",
             coherenceTime.GetSeconds() * 1e3,
             " ms, but a frame of ",
             m_frame.GetSeconds() * 1e3,
             " ms meets only its first state. Lower PimMac's FrameDuration.");
    }
}

Time
Control::GetTuningInterval() const
{
    return m_interval;
}

bool
Control::NeedsIdleFrames() const
{
    return m_controller->m_estimationDelay.IsStrictlyPositive();
}

void
Control::Start()
{
    PimController& settings = *m_controller;
    settings.m_started = true;
    settings.m_weights.resize(settings.m_users, 1);
    settings.m_minRates.resize(settings.m_users, settings.m_minRate);
    std::vector<double> minRates;
    for (double rate : settings.m_minRates)
    {
        if (rate > m_needs.topRate)
        {
            throw PimError("A minimum rate of ",
                           rate,
                           " bit/s/Hz is above the link's fastest format. Ask for at most ",
                           m_needs.topRate,
                           ".");
        }
        minRates.push_back(rate > 0 ? std::log2(1 + m_needs.toSinr(rate)) : 0);
    }
    m_ledger.emplace(settings.m_weights,
                     minRates,
                     settings.m_averagingWindow.GetDouble() / m_frame.GetDouble());

    const Time pilots =
        settings.m_knowledge == PimController::ESTIMATED ? m_knowledge.GetPilotTime() : Time(0);
    const Time overhead = pilots + GetTrainingTime() + m_bank.GetSwitchingDelay();
    if (overhead >= std::max(m_interval, m_frame) || pilots >= m_frame)
    {
        throw PimError("Pilots and switching take ",
                       overhead.GetSeconds() * 1e3,
                       " ms of each ",
                       m_interval.GetSeconds() * 1e3,
                       " ms interval, and pilots ",
                       pilots.GetSeconds() * 1e3,
                       " ms of each ",
                       m_frame.GetSeconds() * 1e3,
                       " ms frame, which leaves no time for data. Raise PimController's "
                       "TuningInterval or GroupSize, or lower its PilotDuration or BeamsPerSweep.");
    }
}

Time
Control::GetTrainingTime() const
{
    const PimController& settings = *m_controller;
    if (!m_bank.IsEnabled() || !settings.m_phaseCallback.IsNull())
    {
        return Time(0);
    }
    int64_t patterns = 0;
    if (settings.m_mirrorMode == PimController::CODEBOOK)
    {
        patterns = 1 + std::min<size_t>(settings.m_beamsPerSweep, m_bank.GetElementCount());
    }
    else if (settings.m_mirrorMode == PimController::OPTIMIZED &&
             settings.m_knowledge == PimController::ESTIMATED)
    {
        patterns = 1 + m_bank.GetGroups().size();
    }
    return patterns > 0 ? (m_knowledge.GetPilotTime() + m_bank.GetSwitchingDelay()) * patterns
                        : Time(0);
}

Time
Control::BeginFrame(const std::vector<double>& neededRates)
{
    if (!m_ledger)
    {
        Start();
    }
    m_knowledge.Observe(m_bank.GetAllStates());
    if (*std::max_element(neededRates.begin(), neededRates.end()) == 0)
    {
        return Time(0);
    }
    m_ledger->Age();
    for (size_t user = 0; user < neededRates.size(); ++user)
    {
        m_neededRates[user] = std::max(m_neededRates[user], neededRates[user]);
    }
    Time airtime = m_controller->m_knowledge == PimController::ESTIMATED
                       ? m_knowledge.GetPilotTime()
                       : Time(0);
    if (Simulator::Now() >= m_nextTuning)
    {
        m_nextTuning = m_interval * (Simulator::Now().GetTimeStep() / m_interval.GetTimeStep() + 1);
        airtime += GetTrainingTime();
        airtime += Tune();
        m_neededRates.assign(m_neededRates.size(), 0);
    }
    m_controller->m_trainingAirtime += airtime;
    m_controller->m_busyAirtime += m_frame * (airtime.GetTimeStep() / m_frame.GetTimeStep() + 1);
    return airtime;
}

Time
Control::Tune()
{
    const PimController& settings = *m_controller;
    PimFeedback feedback = m_ledger->CloseInterval();
    if (!std::exchange(m_uplinkReported, false))
    {
        m_uplinkForeignW.assign(m_uplinkForeignW.size(), 0); // As the ledger does for the downlink.
    }
    // A user with little data must not capture the mirror, however large its weight.
    std::vector<double> maxSinrs;
    for (double rate : m_neededRates)
    {
        maxSinrs.push_back(rate > 0 ? m_needs.toSinr(RoundUpRate(rate)) : 0);
    }
    Measure();
    const auto schedule = [&](bool newInterval) {
        return Schedule(*settings.m_scheduler,
                        m_ledger->GetCandidates(maxSinrs),
                        GetScaledGains(),
                        newInterval);
    };
    const Service service = schedule(true);
    if (!m_bank.IsEnabled())
    {
        return Time(0);
    }

    std::vector<double> phasesRad(m_bank.GetElementCount());
    if (!settings.m_phaseCallback.IsNull())
    {
        feedback.phasesRad = m_bank.GetPhases();
        phasesRad = settings.m_phaseCallback(feedback);
        CheckPhases(phasesRad, m_bank.GetElementCount(), "The phase callback");
    }
    else if (settings.m_mirrorMode == PimController::RANDOM)
    {
        std::generate(phasesRad.begin(), phasesRad.end(), [&settings] {
            return settings.m_randomPhases->GetValue(0, 2 * M_PI);
        });
    }
    else if (settings.m_mirrorMode == PimController::FIXED || service.grants.empty())
    {
        return Time(0);
    }
    else
    {
        phasesRad = settings.m_mirrorMode == PimController::CODEBOOK
                        ? Sweep(schedule(false))
                        : Optimize(service, schedule(false));
    }
    return m_bank.SetPhases(phasesRad);
}

std::vector<double>
Control::Optimize(Service service, const Service& present)
{
    const Hops hops = m_knowledge.GetHops(m_bank.GetAllStates(), m_bank.GetGroups());
    std::vector<double> scales;
    for (size_t subband = 0; subband < hops->size(); ++subband)
    {
        for (uint32_t user = 0; user < m_cell->users.GetN(); ++user)
        {
            scales.push_back(GetScale(user, subband));
        }
    }
    for (const auto& mirror : m_cell->mirrors)
    {
        scales.push_back(mirror->IsEnabled());
    }
    // Phases that were tuned for another channel or other users are a worse start than a cold one.
    std::vector<double> startRad;
    if (!m_tunings.empty() &&
        GetCorrelation(m_tunedHops->front().h2, hops->front().h2) >= WARM_CORRELATION &&
        2 * service.KeepThoseOf(m_tunings.front().service).grants.size() > service.grants.size())
    {
        startRad = m_tunings.front().phasesRad;
    }
    if (hops != m_tunedHops || scales != m_tunedScales)
    {
        m_tunings.clear();
        m_tunedHops = hops;
        m_tunedScales = scales;
    }
    const auto known =
        std::find_if(m_tunings.begin(), m_tunings.end(), [&service](const Tuning& tuning) {
            return tuning.service == service;
        });
    if (known != m_tunings.end())
    {
        std::rotate(m_tunings.begin(), known, known + 1);
        return m_tunings.front().phasesRad;
    }
    m_tunings.resize(std::min(m_tunings.size(), MAX_TUNINGS - 1));
    Tuning& tuning = m_tunings.emplace_front(Tuning{service, {}, {}});

    std::vector<PimHops> scaled = *hops;
    auto scale = scales.begin();
    for (PimHops& subband : scaled)
    {
        m_bank.Mute(subband.h2);
        for (size_t user = 0; user < m_cell->users.GetN(); ++user, ++scale)
        {
            ScaleRow(subband.h2, user, *scale);
            ScaleRow(subband.hd, user, *scale);
        }
    }
    PimProblem shape = m_bank.DescribeHardware();
    shape.precoder = m_controller->GetPrecoder();
    PimOptimizer& optimizer = *m_controller->m_optimizer;
    Service fewer = service.KeepThoseOf(present);
    const bool hasChoice = !fewer.grants.empty() && fewer.grants.size() < service.grants.size();
    std::vector<double> phasesRad = TunePhases(optimizer, shape, scaled, service, startRad);
    if (hasChoice)
    {
        // Only trying shows whether the mirror can part the users that the channel now cannot.
        const auto otherRad = TunePhases(optimizer, shape, scaled, fewer, startRad);
        if (GetWeightedRate(shape, scaled, fewer, otherRad) >
            GetWeightedRate(shape, scaled, service, phasesRad))
        {
            phasesRad = otherRad;
            service = fewer;
        }
    }
    for (const PimGrant& grant : tuning.service.grants)
    {
        if (!service.Has(grant.user))
        {
            tuning.leftOut.push_back(grant.user);
        }
    }
    return tuning.phasesRad = phasesRad;
}

std::vector<double>
Control::Sweep(const Service& service)
{
    // A user reports nothing but the power that it receives.
    const auto score = [&](const MirrorStates& states) {
        const Gains gains = m_paths->GetGains(states);
        double rate = 0;
        for (const PimGrant& grant : service.grants)
        {
            double snr = 0;
            for (size_t subband = 0; subband < gains->size(); ++subband)
            {
                snr += GetRowPower((*gains)[subband], grant.user) *
                       std::pow(GetScale(grant.user, subband), 2);
            }
            rate += grant.weight * std::log1p(snr / (gains->size() * service.grants.size()));
        }
        return rate;
    };
    return m_bank.Sweep(std::min<size_t>(m_controller->m_beamsPerSweep, m_bank.GetElementCount()),
                        score);
}

void
Control::Measure()
{
    onChannelUse();
    m_gains = m_knowledge.GetGains(m_bank.GetAllStates(), m_bank.GetOwnStates());
}

double
Control::GetScale(uint32_t user, size_t subband) const
{
    return std::sqrt(m_cell->downlinkPowerW /
                     (m_cell->downlinkNoiseW + m_leakageW + m_ledger->GetForeignW(user, subband)));
}

std::vector<PimMatrix>
Control::GetScaledGains() const
{
    std::vector<PimMatrix> gains = *m_gains;
    for (size_t subband = 0; subband < gains.size(); ++subband)
    {
        for (uint32_t user = 0; user < m_cell->users.GetN(); ++user)
        {
            ScaleRow(gains[subband], user, GetScale(user, subband));
        }
    }
    return gains;
}

std::shared_ptr<const PimPlan>
Control::PlanUplink(const std::vector<bool>& backlogged)
{
    std::vector<PimCandidate> candidates;
    for (uint32_t user = 0; user < backlogged.size(); ++user)
    {
        if (backlogged[user])
        {
            candidates.push_back({user, 1, 0, UNLIMITED});
        }
    }
    if (candidates.empty())
    {
        return std::make_shared<PimPlan>();
    }
    std::vector<PimMatrix> gains = *m_gains;
    const size_t streams = std::min(candidates.size(), gains.front().GetColumns());
    const double leakageW = m_knowledge.GetErrorVariance() * m_cell->uplinkPowerW * streams;
    for (size_t subband = 0; subband < gains.size(); ++subband)
    {
        const double noiseW = m_cell->uplinkNoiseW + leakageW + m_uplinkForeignW[subband];
        for (const PimCandidate& candidate : candidates)
        {
            ScaleRow(gains[subband], candidate.user, std::sqrt(m_cell->uplinkPowerW / noiseW));
        }
    }
    return std::make_shared<PimPlan>(
        pim::PlanUplink(gains, Schedule(*m_uplinkScheduler, candidates, gains, true)));
}

std::shared_ptr<const PimPlan>
Control::PlanDownlink(const std::vector<double>& maxSinrs)
{
    PimController& controller = *m_controller;
    std::vector<PimMatrix> gains = GetScaledGains();
    std::vector<PimCandidate> candidates = m_ledger->GetCandidates(maxSinrs);
    for (PimCandidate& candidate : candidates)
    {
        // A cap that is out of reach must not make an unchanged plan look new.
        if (std::all_of(gains.begin(), gains.end(), [&](const PimMatrix& subband) {
                return GetRowPower(subband, candidate.user) < candidate.maxSinr;
            }))
        {
            candidate.maxSinr = UNLIMITED;
        }
    }
    const Service service = Schedule(*controller.m_scheduler, candidates, gains, false);
    if (!(m_planned.plan && service == m_planned.service && gains == m_planned.gains))
    {
        auto plan = std::make_shared<PimPlan>(pim::PlanDownlink(
            controller.GetPrecoder(),
            gains,
            service,
            m_tunings.empty() ? std::vector<uint32_t>() : m_tunings.front().leftOut));
        for (PimMatrix& precoder : plan->precoders)
        {
            for (size_t antenna = 0; antenna < precoder.GetRows(); ++antenna)
            {
                ScaleRow(precoder, antenna, std::sqrt(m_cell->downlinkPowerW));
            }
        }
        m_planned = {std::move(gains), service, plan};
        controller.m_planTrace(*plan);
    }
    controller.m_demands += candidates.size();
    for (uint32_t user : m_ledger->Book(candidates, service.grants, *m_planned.plan))
    {
        ++controller.m_outages;
        controller.m_outageTrace(user);
    }
    return m_planned.plan;
}

void
Control::Report(uint32_t user,
                bool uplink,
                const Reception& reception,
                double sinr,
                double deliveredBits)
{
    if (uplink)
    {
        m_uplinkForeignW = reception.foreignW;
        m_uplinkReported = true;
        m_ledger->Credit(user, deliveredBits / (m_cell->bandwidthHz * m_frame.GetSeconds()));
    }
    else
    {
        m_ledger->Report(user, reception.foreignW, sinr, deliveredBits);
    }
}

} // namespace pim

} // namespace ns3

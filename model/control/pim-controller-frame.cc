// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The steps of a PimController in each frame. Those that tune the mirrors are in
// pim-controller-tuning.cc.

#include "pim-algebra.h"
#include "pim-channel-estimator.h"
#include "pim-controller.h"
#include "pim-mirror-tuner.h"
#include "pim-scheduler-state.h"

#include "ns3/log.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimControllerFrame");

namespace
{

/** A user with less than this share of the rate of a beam of its own is outside the beam. */
constexpr double OFF_BEAM_SHARE = 0.5;

/** @return whether a direction's users are all outside the beam, while the other has a frame's data
 * in it */
bool
WaitsForMirror(const pim::Demand& own, const pim::Demand& other)
{
    const auto isInBeam = [](const PimCandidate& candidate) {
        return candidate.beamShare >= OFF_BEAM_SHARE;
    };
    return !own.candidates.empty() &&
           std::none_of(own.candidates.begin(), own.candidates.end(), isInBeam) &&
           std::any_of(other.candidates.begin(),
                       other.candidates.end(),
                       [&](const PimCandidate& candidate) {
                           return isInBeam(candidate) && candidate.urgency == 1;
                       });
}

} // namespace

struct PimController::Planned
{
    std::vector<PimMatrix> gains;
    pim::Demand demand;
    pim::ScheduledSet set;
    std::shared_ptr<const PimPlan> plan;
    double symbols{0};
};

bool
PimController::BeginFrame(std::function<void()> onReady)
{
    if (!m_started)
    {
        Start();
    }
    m_estimator->Observe(m_bank->GetAllStates());
    if (!m_state->BeginFrame())
    {
        return false;
    }
    m_onReady = std::move(onReady);
    m_frameStart = Simulator::Now();
    m_tuningGrants.clear();
    if (m_frameStart >= m_nextTuning)
    {
        m_nextTuning = m_interval * (m_frameStart.GetTimeStep() / m_interval.GetTimeStep() + 1);
        BeginTuning();
    }
    else
    {
        // An event of its own, so that other cells' mirrors are set before it.
        Simulator::ScheduleNow(&PimController::EstimateGains, this);
    }
    return true;
}

void
PimController::EstimateGains()
{
    m_channelUseTrace();
    m_estimator->EstimateGains(m_bank->GetAllStates(),
                               NeedsIdleFrames() ? m_bank->GetCoefficients()
                                                 : std::vector<std::complex<double>>());
    const Time pilots = GetFramePilotTime();
    const Time overhead = Simulator::Now() + pilots - m_frameStart;
    m_trainingAirtime += overhead;
    m_busyAirtime += m_frame * (overhead.GetTimeStep() / m_frame.GetTimeStep() + 1);
    if (pilots.IsZero())
    {
        std::exchange(m_onReady, nullptr)();
    }
    else
    {
        Simulator::Schedule(pilots, [this] { std::exchange(m_onReady, nullptr)(); });
    }
}

pim::Demand
PimController::MakeDemand(bool uplink,
                          const std::vector<PimMatrix>& gains,
                          std::optional<double> symbols) const
{
    pim::Demand demand;
    demand.uplink = uplink;
    demand.scheduler = PeekPointer(uplink ? GetUplinkScheduler() : m_scheduler);
    const double powerW = uplink ? m_cell->uplinkPowerW : m_cell->downlinkPowerW;
    const double noiseW = uplink ? m_cell->uplinkNoiseW : m_cell->downlinkNoiseW;
    std::vector<double> leakages(m_users);
    demand.scales.assign(gains.size(), leakages);
    for (uint32_t user = 0; user < m_users; ++user)
    {
        const double usefulShare = symbols ? m_estimator->GetUsefulShare(uplink, user) : 1;
        for (size_t subband = 0; subband < gains.size(); ++subband)
        {
            const double snr = powerW / (noiseW + m_state->GetExternalW(uplink, user, subband));
            demand.scales[subband][user] = std::sqrt(usefulShare * snr);
            leakages[user] += m_estimator->GetLeakageGain(uplink, user) * snr / gains.size();
        }
    }
    m_state->AddCandidates(demand, gains, symbols);
    for (PimCandidate& candidate : demand.candidates)
    {
        candidate.leakage = leakages[candidate.user];
    }
    return demand;
}

double
PimController::GetUplinkShare(double symbols, double usualShare) const
{
    const pim::Demand downlink = MakeDemand(false, m_estimator->GetGains(), symbols);
    const pim::Demand uplink = MakeDemand(true, m_estimator->GetGains(), symbols);
    return downlink.candidates.empty() || WaitsForMirror(downlink, uplink) ? 1
           : WaitsForMirror(uplink, downlink)                              ? 0
                                                                           : usualShare;
}

Ptr<PimScheduler>
PimController::GetUplinkScheduler() const
{
    return m_scheduler->TakesTrials() ? m_fairUplink : m_roundRobinUplink;
}

std::shared_ptr<const PimPlan>
PimController::PlanUplink(double symbols)
{
    m_uplink = std::make_shared<Planned>();
    auto& [gains, demand, set, plan, blockSymbols] = *m_uplink;
    demand = MakeDemand(true, m_estimator->GetGains(), symbols);
    gains = demand.Scale(m_estimator->GetGains());
    if (!demand.candidates.empty())
    {
        set = pim::MakeScheduledSet(*demand.scheduler,
                                    GetUplinkScheduler()->Schedule(demand.candidates, gains, true),
                                    demand.candidates,
                                    gains.front().GetColumns());
    }
    plan = std::make_shared<PimPlan>(pim::MakePlan(demand, GetPrecoder(), gains, set));
    std::vector<uint32_t> outage;
    m_state->NotePlan(demand, set, *plan, outage);
    return plan;
}

std::shared_ptr<const PimPlan>
PimController::UpdateUplinkPlan()
{
    auto& [gains, demand, set, plan, blockSymbols] = *m_uplink;
    if (!EstimatesAge())
    {
        m_estimator->EstimateGains(m_bank->GetAllStates(), {});
        if (auto fresh = demand.Scale(m_estimator->GetGains()); fresh != gains)
        {
            const auto isIdle = [&users = plan->users](const PimCandidate& member) {
                return !std::binary_search(users.begin(), users.end(), member.user);
            };
            set.erase(std::remove_if(set.begin(), set.end(), isIdle), set.end());
            plan = std::make_shared<PimPlan>(pim::MakePlan(demand, GetPrecoder(), fresh, set));
        }
    }
    return plan;
}

std::vector<PimGrant>
PimController::GrantDownlink(const pim::Demand& demand, const std::vector<PimMatrix>& gains)
{
    const PimCandidate* overdue =
        m_overdueUser ? pim::Find(demand.candidates, *m_overdueUser) : nullptr;
    const std::vector<PimCandidate> candidates =
        overdue ? std::vector{*overdue} : demand.candidates;
    std::vector<PimGrant> grants;
    std::copy_if(
        m_tuningGrants.begin(),
        m_tuningGrants.end(),
        std::back_inserter(grants),
        [&](const PimGrant& grant) { return pim::Find(candidates, grant.user) != nullptr; });
    if (grants.empty() && !candidates.empty())
    {
        grants = m_scheduler->Schedule(candidates, gains, std::exchange(m_isIntervalNew, false));
    }
    return grants;
}

std::shared_ptr<const PimPlan>
PimController::PlanDownlink(double symbols)
{
    pim::Demand demand = MakeDemand(false, m_estimator->GetGains(), symbols);
    std::vector<PimMatrix> gains = demand.Scale(m_estimator->GetGains());
    pim::ScheduledSet set = pim::MakeScheduledSet(*m_scheduler,
                                                  GrantDownlink(demand, gains),
                                                  demand.candidates,
                                                  gains.front().GetColumns());
    if (m_scheduler->TakesTrials())
    {
        set = pim::NarrowWeights(set, gains);
    }
    const auto stillHolds = [&](const Planned& last) {
        const PimPlan& plan = *last.plan;
        // A user who was left out may fit now, if only because its margin has fallen.
        bool holds = pim::AreAlike(set, last.set) && gains == last.gains;
        if (holds && plan.users.size() < set.size())
        {
            holds = last.symbols == symbols &&
                    std::equal(set.begin(),
                               set.end(),
                               last.set.begin(),
                               [](const auto& a, const auto& b) { return a.margin == b.margin; });
        }
        for (size_t stream = 0; holds && stream < plan.users.size(); ++stream)
        {
            holds = demand.canCarry(plan.users[stream], pim::GetSinrs(plan, stream));
        }
        return holds;
    };
    if (!m_downlink || !stillHolds(*m_downlink))
    {
        auto plan = std::make_shared<PimPlan>(
            pim::MakePlan(demand, GetPrecoder(), gains, set, m_tuner->GetLeftOut()));
        for (PimMatrix& precoder : plan->precoders)
        {
            for (size_t antenna = 0; antenna < precoder.GetRows(); ++antenna)
            {
                pim::ScaleRow(precoder, antenna, std::sqrt(m_cell->downlinkPowerW));
            }
        }
        m_downlink = std::make_shared<Planned>(Planned{std::move(gains), {}, set, plan, symbols});
        m_planTrace(*plan);
    }
    NS_LOG_LOGIC("Of " << demand.candidates.size() << " candidates, " << set.size()
                       << " are granted and " << m_downlink->plan->users.size() << " get a stream");
    std::vector<uint32_t> outage;
    m_demands += m_state->NotePlan(demand, set, *m_downlink->plan, outage);
    for (uint32_t user : outage)
    {
        ++m_outages;
        m_outageTrace(user);
    }
    return m_downlink->plan;
}

void
PimController::MeasureAging(bool uplink)
{
    m_estimator->MeasureError(uplink, m_bank->GetTrueStates());
    m_channelUseTrace();
}

void
PimController::Report(bool uplink,
                      uint32_t user,
                      const std::vector<double>& externalW,
                      double sinr,
                      double deliveredBits)
{
    m_state->Report(uplink, user, externalW, sinr, deliveredBits);
}

void
PimController::EndFrame()
{
    m_state->EndFrame();
}

} // namespace ns3

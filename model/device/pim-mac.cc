// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-mac.h"

#include "pim-phy.h"
#include "pim-tx-queue.h"

#include "ns3/pim-planner.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

namespace
{

/** @return the first multiple of step that is not before time */
Time
RoundUp(Time time, Time step)
{
    return step * ((time.GetTimeStep() + step.GetTimeStep() - 1) / step.GetTimeStep());
}

/** @return the flat SINR with the same capacity */
double
Flatten(const std::vector<double>& sinrs)
{
    return std::expm1(M_LN2 * pim::GetCapacity(sinrs));
}

bool
HasData(const std::vector<pim::MacFlow>& flows)
{
    return std::any_of(flows.begin(), flows.end(), std::mem_fn(&pim::MacFlow::HasData));
}

} // namespace

double
PimMac::GetSymbols(Time duration) const
{
    return m_cell->bandwidthHz * duration.GetSeconds();
}

void
PimMac::Wake()
{
    if (!m_awake)
    {
        m_awake = true;
        const Time start = std::max(RoundUp(Simulator::Now(), m_frame), m_frameEnd);
        // The second step lets every sender of this instant go first.
        Simulator::ScheduleWithContext(
            m_cell->baseStation->GetId(),
            start - Simulator::Now(),
            [this] { Simulator::ScheduleNow(&PimMac::BeginFrame, this); });
    }
}

void
PimMac::BeginFrame()
{
    if (!m_controller->BeginFrame([this] { BeginDownlink(); }))
    {
        m_awake = false;
        if (m_controller->NeedsIdleFrames())
        {
            m_frameEnd = Simulator::Now() + m_frame;
            Wake();
        }
    }
}

Time
PimMac::GetUplinkNeed(Time available) const
{
    const double most = GetSymbols(available);
    double symbols = 0;
    for (size_t stream = 0; stream < m_uplinkPlan->users.size(); ++stream)
    {
        // The MCS depends on the block's length, so a second pass corrects the first.
        const pim::MacFlow& flow = m_uplinks[m_uplinkPlan->users[stream]];
        const std::vector<double> sinrs = pim::GetSinrs(*m_uplinkPlan, stream);
        double needed = most;
        for (int pass = 0; pass < 2; ++pass)
        {
            const double rate = flow.GetRate(sinrs, needed);
            needed = rate > 0 ? std::min(flow.GetBitsToEmpty() / rate, most) : most;
        }
        symbols = std::max(symbols, flow.GetRate(sinrs, needed) > 0 ? needed : most);
    }
    return symbols > 0 ? std::min(available, Seconds(symbols / m_cell->bandwidthHz) + TimeStep(1))
                       : Time(0);
}

void
PimMac::BeginDownlink()
{
    // Training may outlast a frame; data then takes the rest of the one in which it ends.
    m_frameEnd = RoundUp(Simulator::Now() + TimeStep(1), m_frame);
    const Time available = m_frameEnd - Simulator::Now();
    const bool hasDownlink = HasData(m_downlinks);
    Time uplink;
    m_uplinkPlan = m_downlinkPlan = nullptr;
    if (HasData(m_uplinks))
    {
        const double share =
            hasDownlink ? m_controller->GetUplinkShare(GetSymbols(available), m_maxUplinkShare) : 1;
        if (const Time most = TimeStep(available.GetDouble() * share); most.IsStrictlyPositive())
        {
            m_uplinkPlan = m_controller->PlanUplink(GetSymbols(most));
            uplink = GetUplinkNeed(most);
        }
    }
    const Time downlink = available - uplink;
    if (hasDownlink)
    {
        m_downlinkPlan = m_controller->PlanDownlink(GetSymbols(downlink));
        std::vector<pim::Reception> receptions(m_downlinkPlan->users.size());
        for (size_t stream = 0; stream < receptions.size(); ++stream)
        {
            pim::MacFlow& flow = m_downlinks[m_downlinkPlan->users[stream]];
            Fill(flow, *m_downlinkPlan, stream, downlink);
            receptions[stream].receiver = PeekPointer(flow.receiver->m_phy);
            receptions[stream].stream = stream;
            receptions[stream].ages = m_controller->EstimatesAge();
        }
        if (!receptions.empty())
        {
            m_downlinks.front().sender->m_phy->Send({m_downlinkPlan, &m_downlinkPlan->precoders},
                                                    std::move(receptions),
                                                    downlink);
        }
        MeasureAging(false, downlink);
    }
    Simulator::Schedule(downlink, &PimMac::BeginUplink, this, uplink);
}

void
PimMac::BeginUplink(Time duration)
{
    if (m_downlinkPlan)
    {
        Acknowledge(m_downlinks, *m_downlinkPlan);
    }
    if (m_uplinkPlan)
    {
        m_uplinkPlan = m_controller->UpdateUplinkPlan();
        PimMatrix amplitude(1, 1);
        amplitude(0, 0) = std::sqrt(m_cell->uplinkPowerW);
        const auto precoders =
            std::make_shared<std::vector<PimMatrix>>(m_cell->frequenciesHz.size(), amplitude);
        for (size_t stream = 0; stream < m_uplinkPlan->users.size(); ++stream)
        {
            pim::MacFlow& flow = m_uplinks[m_uplinkPlan->users[stream]];
            Fill(flow, *m_uplinkPlan, stream, duration);
            if (flow.block.bytes > 0)
            {
                pim::Reception reception;
                reception.receiver = PeekPointer(flow.receiver->m_phy);
                reception.combiners = {m_uplinkPlan, &m_uplinkPlan->precoders};
                reception.combiner = stream;
                reception.ages = m_controller->EstimatesAge();
                flow.sender->m_phy->Send(precoders, {reception}, duration);
            }
        }
        MeasureAging(true, duration);
    }
    Simulator::Schedule(duration, &PimMac::EndFrame, this);
}

void
PimMac::MeasureAging(bool uplink, Time duration)
{
    if (m_controller->EstimatesAge())
    {
        Simulator::Schedule(TimeStep(duration.GetTimeStep() / 2),
                            &PimController::MeasureAging,
                            m_controller,
                            uplink);
    }
}

void
PimMac::EndFrame()
{
    if (m_uplinkPlan)
    {
        Acknowledge(m_uplinks, *m_uplinkPlan);
    }
    m_controller->EndFrame();
    // After the queue discs that the acknowledgements woke.
    Simulator::ScheduleNow(&PimMac::BeginFrame, this);
}

void
PimMac::Fill(pim::MacFlow& flow, const PimPlan& plan, size_t stream, Time duration)
{
    const std::vector<double> sinrs = pim::GetSinrs(plan, stream);
    const uint64_t backlog = flow.GetBytes();
    PimBlock& block = flow.block;
    const double symbols =
        std::max(GetSymbols(duration), 1.0); // Rate models need not cope with none.
    flow.blockSymbols = symbols;
    block.format = flow.adaptation.Select(sinrs, symbols);
    const double room =
        std::floor(block.format.rate * GetSymbols(duration) / 8) - PimTxQueue::BLOCK_OVERHEAD_BYTES;
    block.bytes = std::clamp<double>(room, 0, backlog);
    block.lost = false;
    block.predictedSinrDb = 10 * std::log10(Flatten(sinrs));
    block.predictedBits =
        std::min(m_rateModel->SelectFormat(sinrs, symbols).rate * symbols, flow.GetBitsToEmpty());
    flow.couldBeFaster = block.bytes < backlog &&
                         Flatten(sinrs) < 0.99 * m_rateModel->GetSufficientSinr(INFINITY, symbols);
}

void
PimMac::Receive(pim::MacFlow& flow, const pim::Reception& reception)
{
    PimBlock& block = flow.block;
    const size_t subbands = reception.wantedW.size();
    block.noiseW = block.uplink ? m_cell->uplinkNoiseW : m_cell->downlinkNoiseW;
    block.signalW = block.ownCellW = block.foreignW = 0;
    std::vector<double> sinrs(subbands);
    for (size_t subband = 0; subband < subbands; ++subband)
    {
        sinrs[subband] = reception.wantedW[subband] /
                         (reception.ownCellW[subband] + reception.foreignW[subband] + block.noiseW);
        block.signalW += reception.wantedW[subband] / subbands;
        block.ownCellW += reception.ownCellW[subband] / subbands;
        block.foreignW += reception.foreignW[subband] / subbands;
    }
    const double sinr = Flatten(sinrs);
    if (block.bytes > 0)
    {
        // The floor keeps a channel of exactly zero from making a mean in dB infinite.
        block.sinrDb = 10 * std::log10(std::max(sinr, 1e-30));
        block.lost = m_errors->GetValue() <
                     flow.adaptation.GetErrorProbability(block.format, sinrs, flow.blockSymbols);
        flow.receiver->m_blockTrace(block);
    }
    m_controller->Report(block.uplink,
                         block.user,
                         reception.foreignW,
                         sinr,
                         block.lost ? 0 : 8.0 * block.bytes);
    if (!block.lost)
    {
        flow.queue->Read(flow.lane, block.bytes, [&flow](const pim::Frame& frame) {
            flow.receiver->Receive(frame);
        });
    }
}

void
PimMac::Acknowledge(std::vector<pim::MacFlow>& flows, const PimPlan& plan)
{
    for (uint32_t user : plan.users)
    {
        pim::MacFlow& flow = flows[user];
        if (flow.block.bytes == 0)
        {
            continue;
        }
        flow.wasFull = flow.queue->IsFull(flow.lane);
        if (!flow.WasJammed())
        {
            flow.adaptation.Update(flow.block.lost, flow.couldBeFaster);
        }
        if (flow.block.lost)
        {
            flow.queue->Reject(flow.lane, flow.block.bytes);
        }
        else
        {
            flow.queue->Acknowledge(flow.lane, flow.block.bytes);
        }
    }
}

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-mac.h"

#include "pim-phy.h"
#include "pim-tx-queue.h"

#include "ns3/pim-algebra.h"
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

void
PimMac::BeginDownlink()
{
    // Training may outlast a frame; data then takes the rest of the one in which it ends.
    m_frameEnd = RoundUp(Simulator::Now() + TimeStep(1), m_frame);
    const pim::FramePlan frame =
        m_controller->PlanFrame(m_frameEnd - Simulator::Now(), m_maxUplinkShare);
    if (frame.downlink)
    {
        Transmit(false, frame.downlink, frame.downlinkDuration, frame.ages);
    }
    Simulator::Schedule(frame.downlinkDuration,
                        &PimMac::BeginUplink,
                        this,
                        frame.uplinkDuration,
                        frame.ages);
}

void
PimMac::BeginUplink(Time duration, bool ages)
{
    Acknowledge();
    if (const auto plan = m_controller->BeginUplink(duration))
    {
        Transmit(true, plan, duration, ages);
    }
    Simulator::Schedule(duration, &PimMac::EndFrame, this);
}

void
PimMac::EndFrame()
{
    Acknowledge();
    m_controller->EndFrame(m_reports);
    m_reports.clear();
    // After the queue discs that the acknowledgements woke.
    Simulator::ScheduleNow(&PimMac::BeginFrame, this);
}

void
PimMac::Transmit(bool uplink,
                 const std::shared_ptr<const pim::StreamPlan>& plan,
                 Time duration,
                 bool ages)
{
    for (const pim::Stream& stream : plan->streams)
    {
        m_blocks.push_back(Fill(uplink, stream, duration));
    }
    // The streams of one transmitter follow each other, and make one signal.
    for (uint32_t next = 0; next < m_blocks.size();)
    {
        PimNetDevice* sender = m_blocks[next].flow->sender;
        std::vector<uint32_t> streams;
        std::vector<pim::Reception> receptions;
        bool hasBytes = false;
        for (; next < m_blocks.size() && m_blocks[next].flow->sender == sender; ++next)
        {
            pim::Reception& reception = receptions.emplace_back();
            reception.receiver = PeekPointer(m_blocks[next].flow->receiver->m_phy);
            reception.stream = streams.size();
            reception.combiners = {plan, &plan->combiners};
            reception.combiner = next;
            reception.ages = ages;
            streams.push_back(next);
            hasBytes = hasBytes || m_blocks[next].trace.bytes > 0;
        }
        pim::Gains precoders{plan, &plan->precoders};
        if (streams.size() < m_blocks.size())
        {
            auto own = std::make_shared<std::vector<PimMatrix>>();
            for (const PimMatrix& subband : plan->precoders)
            {
                own->push_back(pim::SelectColumns(subband, streams));
            }
            precoders = own;
        }
        if (hasBytes || !uplink)
        {
            sender->m_phy->Send(precoders, std::move(receptions), duration);
        }
    }
}

PimMac::TransportBlock
PimMac::Fill(bool uplink, const pim::Stream& stream, Time duration)
{
    pim::MacFlow& flow = (uplink ? m_uplinks : m_downlinks)[stream.user];
    const std::vector<double>& sinrs = stream.sinrs;
    const uint64_t backlog = flow.GetBytes();
    PimBlock block{stream.user, uplink};
    const double symbols =
        std::max(GetSymbols(duration), 1.0); // Rate models need not cope with none.
    block.format = flow.adaptation.Select(sinrs, symbols);
    const double room =
        std::floor(block.format.rate * GetSymbols(duration) / 8) - PimTxQueue::BLOCK_OVERHEAD_BYTES;
    block.bytes = std::clamp<double>(room, 0, backlog);
    block.predictedSinrDb = 10 * std::log10(Flatten(sinrs));
    block.predictedBits =
        std::min(m_rateModel->SelectFormat(sinrs, symbols).rate * symbols, flow.GetBitsToEmpty());
    const bool couldBeFaster =
        block.bytes < backlog &&
        Flatten(sinrs) < 0.99 * m_rateModel->GetSufficientSinr(INFINITY, symbols);
    return {&flow, block, symbols, couldBeFaster};
}

void
PimMac::Receive(const pim::Reception& reception)
{
    TransportBlock& sent = m_blocks[reception.combiner];
    pim::MacFlow& flow = *sent.flow;
    PimBlock& block = sent.trace;
    const size_t subbands = reception.wantedW.size();
    block.noiseW = flow.GetNoiseW();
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
                     flow.adaptation.GetErrorProbability(block.format, sinrs, sent.symbols);
        flow.receiver->m_blockTrace(block);
    }
    m_reports.push_back({Simulator::Now(),
                         block.uplink,
                         block.user,
                         reception.foreignW,
                         sinr,
                         block.lost ? 0 : 8.0 * block.bytes});
    if (!block.lost)
    {
        flow.queue->Read(flow.lane, block.bytes, [&flow](const pim::Frame& frame) {
            flow.receiver->Receive(frame);
        });
    }
}

void
PimMac::Acknowledge()
{
    for (const TransportBlock& sent : m_blocks)
    {
        pim::MacFlow& flow = *sent.flow;
        const PimBlock& block = sent.trace;
        if (block.bytes == 0)
        {
            continue;
        }
        flow.wasFull = flow.queue->IsFull(flow.lane);
        if (!flow.WasJammed(block))
        {
            flow.adaptation.Update(block.lost, sent.couldBeFaster);
        }
        if (block.lost)
        {
            flow.queue->Reject(flow.lane, block.bytes);
        }
        else
        {
            flow.queue->Acknowledge(flow.lane, block.bytes);
        }
    }
    m_blocks.clear();
}

} // namespace ns3

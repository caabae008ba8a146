// SPDX-License-Identifier: GPL-2.0-only

#include "pim-mac.h"

#include "pim-phy.h"
#include "pim-tx-queue.h"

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

std::vector<double>
GetSinrs(const PimPlan& plan, size_t stream)
{
    std::vector<double> sinrs;
    sinrs.reserve(plan.sinrs.size());
    for (const auto& subband : plan.sinrs)
    {
        sinrs.push_back(subband[stream]);
    }
    return sinrs;
}

/** @return the flat SINR with the same capacity */
double
Flatten(const std::vector<double>& sinrs)
{
    double nats = 0;
    for (double sinr : sinrs)
    {
        nats += std::log1p(sinr);
    }
    return std::expm1(nats / sinrs.size());
}

/** @return the bits of a block that empties a queue, with a byte to spare for rounding */
double
GetBitsToEmpty(uint64_t backlogBytes)
{
    return 8.0 * (backlogBytes + PimTxQueue::BLOCK_OVERHEAD_BYTES + 1);
}

} // namespace

uint64_t
PimMac::Link::GetBacklog() const
{
    return sender->m_linkUp && receiver->m_linkUp ? sender->m_queue->GetBytes(lane) : 0;
}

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
    std::vector<double> neededRates(m_downlinks.size());
    bool idle = true;
    for (size_t user = 0; user < neededRates.size(); ++user)
    {
        if (const uint64_t backlog = m_downlinks[user].GetBacklog() + m_uplinks[user].GetBacklog())
        {
            neededRates[user] = GetBitsToEmpty(backlog) / GetSymbols(m_frame);
            idle = false;
        }
    }
    if (idle && !m_control->NeedsIdleFrames())
    {
        m_awake = false;
        return;
    }
    // Training may outlast a frame; data then takes the rest of the one in which it ends.
    const Time training = m_control->BeginFrame(neededRates);
    m_frameEnd = RoundUp(Simulator::Now() + training + TimeStep(1), m_frame);
    // An event of its own even without training, so that other cells' mirrors are set before it.
    Simulator::Schedule(training, &PimMac::BeginDownlink, this);
}

Time
PimMac::GetUplinkNeed(Time available) const
{
    double symbols = 0;
    for (size_t stream = 0; stream < m_uplinkPlan->users.size(); ++stream)
    {
        // The format depends on the block's length, so a second pass corrects the first.
        const Link& link = m_uplinks[m_uplinkPlan->users[stream]];
        double needed = GetSymbols(available);
        for (int pass = 0; pass < 2; ++pass)
        {
            const double rate =
                link.adaptation.Select(GetSinrs(*m_uplinkPlan, stream), needed).rate;
            if (rate * GetSymbols(available) < 8 * (PimTxQueue::BLOCK_OVERHEAD_BYTES + 1))
            {
                // A user that cannot send one byte must not take the downlink's airtime.
                needed = pass * GetSymbols(available);
                break;
            }
            needed = std::min(GetBitsToEmpty(link.GetBacklog()) / rate, GetSymbols(available));
        }
        symbols = std::max(symbols, needed);
    }
    return symbols > 0 ? std::min(available, Seconds(symbols / m_cell->bandwidthHz) + TimeStep(1))
                       : Time(0);
}

void
PimMac::BeginDownlink()
{
    const size_t users = m_downlinks.size();
    std::vector<bool> uplinkBacklog(users);
    bool downlinkBacklog = false;
    for (size_t user = 0; user < users; ++user)
    {
        uplinkBacklog[user] = m_uplinks[user].GetBacklog() > 0;
        downlinkBacklog = downlinkBacklog || m_downlinks[user].GetBacklog() > 0;
    }
    m_control->Measure();
    m_uplinkPlan = m_control->PlanUplink(uplinkBacklog);
    const Time available = m_frameEnd - Simulator::Now();
    const Time uplink = GetUplinkNeed(
        downlinkBacklog ? TimeStep(available.GetDouble() * m_maxUplinkShare) : available);
    const Time downlink = available - uplink;

    m_downlinkPlan = nullptr;
    if (downlinkBacklog)
    {
        const double symbols = GetSymbols(downlink);
        std::vector<double> maxSinrs(users);
        for (size_t user = 0; user < users; ++user)
        {
            if (const uint64_t backlog = m_downlinks[user].GetBacklog())
            {
                maxSinrs[user] =
                    m_downlinks[user].adaptation.GetMaxSinr(GetBitsToEmpty(backlog) / symbols,
                                                            symbols);
            }
        }
        m_downlinkPlan = m_control->PlanDownlink(maxSinrs);

        std::vector<pim::Reception> receptions(m_downlinkPlan->users.size());
        for (size_t stream = 0; stream < receptions.size(); ++stream)
        {
            Link& link = m_downlinks[m_downlinkPlan->users[stream]];
            Fill(link, *m_downlinkPlan, stream, downlink);
            receptions[stream].receiver = PeekPointer(link.receiver->m_phy);
            receptions[stream].stream = stream;
        }
        if (!receptions.empty())
        {
            m_downlinks.front().sender->m_phy->Send({m_downlinkPlan, &m_downlinkPlan->precoders},
                                                    std::move(receptions),
                                                    downlink);
        }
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
    PimMatrix amplitude(1, 1);
    amplitude(0, 0) = std::sqrt(m_cell->uplinkPowerW);
    const auto precoders =
        std::make_shared<std::vector<PimMatrix>>(m_cell->frequenciesHz.size(), amplitude);
    for (size_t stream = 0; stream < m_uplinkPlan->users.size(); ++stream)
    {
        Link& link = m_uplinks[m_uplinkPlan->users[stream]];
        Fill(link, *m_uplinkPlan, stream, duration);
        if (link.block.bytes > 0)
        {
            pim::Reception reception;
            reception.receiver = PeekPointer(link.receiver->m_phy);
            reception.combiners = {m_uplinkPlan, &m_uplinkPlan->precoders};
            reception.combiner = stream;
            link.sender->m_phy->Send(precoders, {reception}, duration);
        }
    }
    Simulator::Schedule(duration, &PimMac::EndFrame, this);
}

void
PimMac::EndFrame()
{
    Acknowledge(m_uplinks, *m_uplinkPlan);
    // After the queue discs that the acknowledgements woke.
    Simulator::ScheduleNow(&PimMac::BeginFrame, this);
}

void
PimMac::Fill(Link& link, const PimPlan& plan, size_t stream, Time duration)
{
    const std::vector<double> sinrs = GetSinrs(plan, stream);
    const uint64_t backlog = link.GetBacklog();
    PimBlock& block = link.block;
    link.symbols = std::max(GetSymbols(duration), 1.0); // Rate models need not cope with none.
    block.format = link.adaptation.Select(sinrs, link.symbols);
    const double room =
        std::floor(block.format.rate * GetSymbols(duration) / 8) - PimTxQueue::BLOCK_OVERHEAD_BYTES;
    block.bytes = std::clamp<double>(room, 0, backlog);
    block.lost = false;
    block.predictedSinrDb = 10 * std::log10(Flatten(sinrs));
    block.predictedBits =
        std::min(m_rateModel->SelectFormat(sinrs, link.symbols).rate * link.symbols,
                 GetBitsToEmpty(backlog));
    link.couldBeFaster =
        block.bytes < backlog &&
        Flatten(sinrs) < 0.99 * m_rateModel->GetSufficientSinr(INFINITY, link.symbols);
    if (block.bytes == 0 && Flatten(sinrs) > 0)
    {
        link.adaptation.Update(false, false); // Or a margin too large to send at would stay.
    }
}

void
PimMac::Receive(Link& link, const pim::Reception& reception)
{
    PimBlock& block = link.block;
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
                     link.adaptation.GetErrorProbability(block.format, sinrs, link.symbols);
        link.receiver->m_blockTrace(block);
    }
    m_control->Report(block.user,
                      block.uplink,
                      reception,
                      sinr,
                      block.lost ? 0 : 8.0 * block.bytes);
    if (!block.lost)
    {
        link.sender->m_queue->Read(link.lane, block.bytes, [&link](const pim::Frame& frame) {
            link.receiver->Receive(frame);
        });
    }
}

void
PimMac::Acknowledge(std::vector<Link>& links, const PimPlan& plan)
{
    for (uint32_t user : plan.users)
    {
        Link& link = links[user];
        if (link.block.bytes == 0)
        {
            continue;
        }
        link.adaptation.Update(link.block.lost, link.couldBeFaster);
        if (link.block.lost)
        {
            link.sender->m_queue->Reject(link.lane, link.block.bytes);
        }
        else
        {
            link.sender->m_queue->Acknowledge(link.lane, link.block.bytes);
        }
    }
}

} // namespace ns3

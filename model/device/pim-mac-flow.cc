// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-mac-flow.h"

#include "pim-energy-model.h"
#include "pim-phy.h"
#include "pim-tx-queue.h"

#include "ns3/log.h"
#include "ns3/node.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimMacFlow");

namespace pim
{

namespace
{

/** On a narrower part of 20 MHz, the slowest MCS would hold no more than a block's header. */
constexpr double LEAST_BAND_SHARE = 1.0 / 16;

/** @return the SINRs of the same power on a share of the band, which hops over all of it */
std::vector<double>
Concentrate(std::vector<double> sinrs, double bandShare)
{
    for (double& sinr : sinrs)
    {
        sinr /= bandShare;
    }
    return sinrs;
}

/** @return the flat SINR with the same capacity */
double
GetEffectiveSinr(const std::vector<double>& sinrs)
{
    return std::expm1(M_LN2 * GetCapacity(sinrs));
}

double
GetEffectiveSinrInDb(const std::vector<double>& sinrs)
{
    // The lower bound keeps a channel of exactly zero from making a mean in dB infinite.
    return 10 * std::log10(std::max(GetEffectiveSinr(sinrs), 1e-30));
}

} // namespace

MacFlow::MacFlow(PimNetDevice& sender,
                 PimNetDevice& receiver,
                 uint32_t user,
                 bool uplink,
                 Ptr<PimRateModel> rateModel,
                 double targetErrorRate,
                 double frameSymbols,
                 bool hasFixedAirtime)
    : m_senderPhy(PeekPointer(sender.GetPhy())),
      m_receiverPhy(PeekPointer(receiver.GetPhy())),
      m_queue(PeekPointer(uplink ? sender.GetQueue() : sender.GetHub()->GetQueue())),
      m_index(uplink ? 0 : user),
      m_adaptation(rateModel, targetErrorRate, sender.GetPhy()->GetEvm(uplink)),
      m_sender(&sender),
      m_receiver(&receiver),
      m_user(user),
      m_uplink(uplink),
      m_rateModel(rateModel),
      m_dataShare(sender.GetPhy()->GetDataShare(uplink)),
      m_frameSymbols(frameSymbols),
      m_hasFixedAirtime(hasFixedAirtime)
{
}

void
MacFlow::Resume(double margin)
{
    m_adaptation.SetMargin(margin);
    m_queue->ForgetFailures(m_index);
}

PimNetDevice&
MacFlow::GetSender() const
{
    return *m_sender;
}

PimNetDevice&
MacFlow::GetReceiver() const
{
    return *m_receiver;
}

PimPhy&
MacFlow::GetSenderPhy() const
{
    return *m_senderPhy;
}

PimPhy&
MacFlow::GetReceiverPhy() const
{
    return *m_receiverPhy;
}

std::string
MacFlow::GetName() const
{
    return "Node " + std::to_string(m_senderPhy->GetDevice()->GetNode()->GetId()) + " to node " +
           std::to_string(m_receiverPhy->GetDevice()->GetNode()->GetId());
}

uint64_t
MacFlow::GetBytes() const
{
    return m_sender->IsLinkUp() && m_receiver->IsLinkUp() ? m_queue->GetBytes(m_index) : 0;
}

uint64_t
MacFlow::GetSkippedBytes() const
{
    return 0;
}

double
MacFlow::GetBitsToEmpty() const
{
    return 8.0 * (GetBytes() + PimTxQueue::BLOCK_OVERHEAD_BYTES + 1); // A byte for rounding.
}

bool
MacFlow::HasData() const
{
    return GetBytes() > 0;
}

Flow::Backlog
MacFlow::GetBacklog() const
{
    // A source without a queue disc has not yet refilled the room that the last frame left.
    const bool isFull = HasData() && (m_queue->IsFull(m_index) ||
                                      (m_wasFull && 2 * GetBytes() > m_queue->GetLimitBytes()));
    return {HasData() ? GetBitsToEmpty() : 0,
            8.0 * m_queue->GetArrivedBytes(m_index),
            isFull,
            m_queue->GetHeadOfLineDelay(m_index)};
}

double
MacFlow::GetTxPowerW() const
{
    return m_senderPhy->maxTxPowerW;
}

double
MacFlow::GetNoiseW() const
{
    return m_receiverPhy->noiseW;
}

std::pair<PimFormat, double>
MacFlow::SelectFastest(const std::vector<double>& sinrs, double dataSymbols) const
{
    double bandShare = 1;
    const auto select = [&] {
        return m_adaptation.Select(Concentrate(sinrs, bandShare),
                                   std::max(bandShare * dataSymbols, 1.0));
    };
    PimFormat format = select();
    while (m_hasFixedAirtime && format.rate == 0 && bandShare > LEAST_BAND_SHARE)
    {
        bandShare /= 2;
        format = select();
    }
    return {format, bandShare};
}

void
MacFlow::Spread(TransportBlock& block) const
{
    const double neededRate = GetBitsToEmpty() / block.symbols;
    if (neededRate < block.format.rate)
    {
        const double sinr = m_adaptation.GetSufficientSinr(neededRate, block.symbols);
        const PimFormat slowest = m_adaptation.Select({sinr * GetMargin()}, block.symbols);
        if (slowest.rate < block.format.rate &&
            slowest.rate * block.symbols >= GetBitsToEmpty() - 4) // Half of the spare byte.
        {
            block.format = slowest;
        }
    }
}

double
MacFlow::GetRate(const std::vector<double>& sinrs, double symbols) const
{
    const auto [format, bandShare] = SelectFastest(sinrs, m_dataShare * symbols);
    const double rate = m_dataShare * bandShare * format.rate;
    return rate * symbols >= 8 * (PimTxQueue::BLOCK_OVERHEAD_BYTES + 1) ? rate : 0;
}

double
MacFlow::GetSufficientSinr(double rate, double symbols) const
{
    return m_adaptation.GetMaxSinr(rate / m_dataShare, m_dataShare * symbols);
}

double
MacFlow::GetMinSinr() const
{
    if (!m_minSinr)
    {
        // A rate model need not have an inverse, so bisection finds the threshold to 0.001 dB.
        double low = 1e-12;
        double high = 1e12;
        while (high > 1.0002 * low)
        {
            const double middle = std::sqrt(low * high);
            (GetRate({middle * GetMargin()}, m_frameSymbols) > 0 ? high : low) = middle;
        }
        m_minSinr = high;
    }
    return *m_minSinr * GetMargin();
}

double
MacFlow::GetMargin() const
{
    return m_adaptation.GetMargin();
}

void
MacFlow::RelaxMargin()
{
    m_adaptation.Update(false, false);
}

void
MacFlow::Flush()
{
    m_queue->Flush(m_index);
}

double
MacFlow::GetOverheadBits() const
{
    return 8 * (PimTxQueue::BLOCK_OVERHEAD_BYTES + 0.5); // Half a byte is lost to rounding.
}

PimPowerModel
MacFlow::GetPowerModel() const
{
    return PimEnergyModel::DescribeCell(*m_sender->GetPhy());
}

TransportBlock
MacFlow::Fill(const UserStreams& streams, double streamSymbols)
{
    const std::vector<double>& sinrs = streams.sinrs;
    const double symbols = streams.count * streamSymbols;
    const uint64_t backlog = GetBytes();
    const auto [fastest, bandShare] = SelectFastest(sinrs, m_dataShare * symbols);
    const double dataSymbols = bandShare * m_dataShare * symbols;
    const std::vector<double> distorted = m_adaptation.Distort(Concentrate(sinrs, bandShare));
    TransportBlock block;
    block.flow = this;
    block.user = m_user;
    block.uplink = m_uplink;
    block.streams = streams.count;
    block.symbols = std::max(dataSymbols, 1.0); // Rate models need not cope with none.
    block.bandShare = bandShare;
    block.format = fastest;
    if (m_hasFixedAirtime)
    {
        Spread(block);
    }
    const double room =
        std::floor(block.format.rate * dataSymbols / 8) - PimTxQueue::BLOCK_OVERHEAD_BYTES;
    block.bytes = std::clamp<double>(room, 0, backlog);
    block.predictedSinrDb = 10 * std::log10(GetEffectiveSinr(distorted));
    block.predictedBits =
        std::min(m_rateModel->SelectFormat(distorted, block.symbols).rate * block.symbols,
                 GetBitsToEmpty());
    block.couldBeFaster =
        block.bytes < backlog && !streams.hasChosenRate &&
        GetEffectiveSinr(sinrs) < 0.99 * m_adaptation.GetSufficientSinr(INFINITY, block.symbols);
    NS_LOG_DEBUG(GetName() << " sends " << block.bytes << " of " << backlog << " bytes at "
                           << block.format.rate << " bit/s/Hz in " << block.streams
                           << " streams on " << bandShare
                           << " of the band, for a predicted SINR of " << block.predictedSinrDb
                           << " dB and a margin of " << 10 * std::log10(GetMargin()) << " dB");
    if (block.bytes > 0)
    {
        m_queue->Transmit(m_index, GetSkippedBytes() + block.bytes);
    }
    return block;
}

StreamReport
MacFlow::Receive(TransportBlock& block,
                 const Reception& reception,
                 UniformRandomVariable& random) const
{
    const double noiseW = GetNoiseW();
    const size_t count = reception.wantedW.size();
    block.noiseW = noiseW;
    std::vector<double> sinrs(count);
    for (size_t i = 0; i < count; ++i)
    {
        sinrs[i] = reception.wantedW[i] / (reception.ownCellW[i] + reception.externalW[i] + noiseW);
        block.signalW += reception.wantedW[i] / count;
        block.ownCellW += reception.ownCellW[i] / count;
        block.foreignW += reception.externalW[i] / count;
    }
    sinrs = Concentrate(std::move(sinrs), block.bandShare);
    if (block.bytes > 0)
    {
        const std::vector<double> distorted = m_adaptation.Distort(sinrs);
        block.sinrDb = GetEffectiveSinrInDb(distorted);
        const size_t subbands = count / block.streams;
        for (auto first = distorted.begin(); block.streams > 1 && first != distorted.end();
             first += subbands)
        {
            block.streamSinrsDb.push_back(GetEffectiveSinrInDb({first, first + subbands}));
        }
        const double errorProbability =
            m_adaptation.GetErrorProbability(block.format, sinrs, block.symbols);
        block.lost = random.GetValue() < errorProbability;
        NS_LOG(block.lost ? LOG_INFO : LOG_DEBUG,
               GetName() << (block.lost ? " loses " : " delivers ") << block.bytes
                         << " bytes: the SINR is " << block.sinrDb << " dB where "
                         << block.predictedSinrDb << " dB was predicted, for an error "
                         << "probability of " << errorProbability << " (signal " << block.signalW
                         << " W, own cell " << block.ownCellW << " W, external " << block.foreignW
                         << " W, noise " << noiseW << " W)");
        Deliver(block);
    }
    StreamReport report;
    report.uplink = m_uplink;
    report.externalW = reception.externalW;
    report.sinr = GetEffectiveSinr(sinrs);
    report.deliveredBits = block.lost ? 0 : 8.0 * block.bytes;
    report.streams = block.streams;
    if (block.streams > 1)
    {
        report.sinrs = std::move(sinrs);
    }
    for (size_t subband = 0; block.foreignW > 0 && subband < reception.arrivals.size(); ++subband)
    {
        report.externalCovariances.push_back(reception.arrivals[subband].external);
    }
    return report;
}

void
MacFlow::Deliver(const TransportBlock& block) const
{
    m_receiver->Receive(block, *m_queue, m_index);
}

bool
MacFlow::WasJammed(const PimBlock& block) const
{
    const double minSinr = block.lost ? GetMinSinr() / GetMargin() : 0;
    const double ownW = block.noiseW + block.ownCellW;
    return block.signalW < minSinr * (ownW + block.foreignW) && block.signalW >= minSinr * ownW;
}

void
MacFlow::Acknowledge(const TransportBlock& block)
{
    if (block.bytes == 0)
    {
        return;
    }
    m_wasFull = m_queue->IsFull(m_index);
    if (WasJammed(block))
    {
        NS_LOG_INFO(GetName() << " keeps its margin, since no MCS would have survived "
                              << block.foreignW << " W of external interference");
    }
    else
    {
        m_adaptation.Update(block.lost, block.couldBeFaster);
    }
    Settle(block);
}

void
MacFlow::Settle(const TransportBlock& block)
{
    if (block.lost)
    {
        m_queue->Reject(m_index, block.bytes);
    }
    else
    {
        m_queue->Acknowledge(m_index, block.bytes);
    }
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-mac-flow.h"

#include "pim-tx-queue.h"

namespace ns3
{

namespace pim
{

MacFlow::MacFlow(PimNetDevice* sender,
                 PimNetDevice* receiver,
                 PimTxQueue* queue,
                 size_t lane,
                 const LinkAdaptation& adaptation,
                 double frameSymbols)
    : sender(sender),
      receiver(receiver),
      queue(queue),
      lane(lane),
      adaptation(adaptation),
      m_frameSymbols(frameSymbols)
{
}

uint64_t
MacFlow::GetBytes() const
{
    return sender->IsLinkUp() && receiver->IsLinkUp() ? queue->GetBytes(lane) : 0;
}

double
MacFlow::GetBitsToEmpty() const
{
    return 8.0 * (GetBytes() + PimTxQueue::BLOCK_OVERHEAD_BYTES + 1); // A byte for rounding.
}

bool
MacFlow::WasJammed(const PimBlock& block) const
{
    const double minSinr = block.lost ? GetMinSinr() / GetMargin() : 0;
    const double ownW = block.noiseW + block.ownCellW;
    return block.signalW < minSinr * (ownW + block.foreignW) && block.signalW >= minSinr * ownW;
}

bool
MacFlow::HasData() const
{
    return GetBytes() > 0;
}

Flow::Backlog
MacFlow::GetBacklog() const
{
    // A source without a queue disc has not yet refilled the room that the last block left.
    const bool isFull =
        HasData() && (queue->IsFull(lane) || (wasFull && 2 * GetBytes() > queue->GetLimitBytes()));
    return {HasData() ? GetBitsToEmpty() : 0,
            8.0 * queue->GetArrivedBytes(lane),
            isFull,
            queue->GetHeadOfLineDelay(lane)};
}

double
MacFlow::GetTxPowerW() const
{
    return txPowerW;
}

double
MacFlow::GetNoiseW() const
{
    return noiseW;
}

double
MacFlow::GetRate(const std::vector<double>& sinrs, double symbols) const
{
    const double rate = adaptation.Select(sinrs, std::max(symbols, 1.0)).rate;
    return rate * symbols >= 8 * (PimTxQueue::BLOCK_OVERHEAD_BYTES + 1) ? rate : 0;
}

double
MacFlow::GetSufficientSinr(double rate, double symbols) const
{
    return adaptation.GetMaxSinr(rate, symbols);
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
    return adaptation.GetMargin();
}

void
MacFlow::RelaxMargin()
{
    adaptation.Update(false, false);
}

void
MacFlow::Flush()
{
    queue->Flush(lane);
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-relay-flow.h"

#include "pim-phy.h"
#include "pim-tx-queue.h"

#include <algorithm>

namespace ns3
{

namespace pim
{

namespace
{

/** A hop that interference has put out of use is tried again after some tens of frames. */
constexpr double KEPT_INTERFERENCE = 0.95;

} // namespace

RelayFlow::RelayFlow(const MacFlow& direct, PimRelay& relay, const RelayFlow* first)
    : MacFlow(direct),
      externalW(m_senderPhy->cell->frequenciesHz.size()),
      m_relay(&relay),
      m_first(first)
{
    (first ? m_senderPhy : m_receiverPhy) = PeekPointer(relay.GetDevice()->GetPhy());
    m_adaptation.SetMargin(1);
}

uint64_t
RelayFlow::GetDepartedBytes() const
{
    return m_queue->GetArrivedBytes(m_index) - m_queue->GetBytes(m_index);
}

uint64_t
RelayFlow::GetHeldBytes() const
{
    const uint64_t departed = GetDepartedBytes();
    return std::max((m_first ? m_first : this)->m_decodedUntil, departed) - departed;
}

uint64_t
RelayFlow::GetSkippedBytes() const
{
    return m_first ? 0 : GetHeldBytes();
}

uint64_t
RelayFlow::GetBytes() const
{
    const uint64_t bytes = m_relay->GetDevice()->IsLinkUp() ? MacFlow::GetBytes() : 0;
    const uint64_t held = std::min(GetHeldBytes(), bytes);
    return m_first ? held : bytes - held;
}

void
RelayFlow::RelaxMargin()
{
    MacFlow::RelaxMargin();
    for (double& powerW : externalW)
    {
        powerW *= KEPT_INTERFERENCE;
    }
}

void
RelayFlow::Deliver(const TransportBlock& block) const
{
    if (m_first)
    {
        m_relay->NoteForwarded(block);
        MacFlow::Deliver(block);
    }
    else
    {
        m_relay->NoteReceived(block);
    }
}

void
RelayFlow::Settle(const TransportBlock& block)
{
    if (m_first)
    {
        MacFlow::Settle(block);
    }
    else if (!block.lost)
    {
        m_decodedUntil = GetDepartedBytes() + GetHeldBytes() + block.bytes;
    }
}

} // namespace pim

} // namespace ns3

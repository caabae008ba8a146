// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-channel-streams.h"

#include "ns3/channel-list.h"
#include "ns3/pim-channel.h"

namespace ns3
{

namespace pim
{
namespace
{

constexpr int64_t STREAMS_PER_CHANNEL = 1000;

const ChannelStreams* g_building = nullptr;

} // namespace

ChannelStreams::ChannelStreams(int64_t first)
    : m_first(first)
{
    g_building = this;
}

ChannelStreams::~ChannelStreams()
{
    g_building = nullptr;
}

int64_t
ChannelStreams::Assign() const
{
    int64_t stream = m_first;
    int64_t next = m_first;
    for (auto channel = ChannelList::Begin(); channel != ChannelList::End(); ++channel)
    {
        if (const auto own = DynamicCast<PimChannel>(*channel))
        {
            next = stream + own->GetLossModel()->AssignStreams(stream);
            stream = std::max(next, stream + STREAMS_PER_CHANNEL);
        }
    }
    return next;
}

void
ChannelStreams::AssignIfBuilding()
{
    if (g_building)
    {
        g_building->Assign();
    }
}

} // namespace pim

} // namespace ns3

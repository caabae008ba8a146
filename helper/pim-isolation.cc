// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-isolation.h"

#include "ns3/building-list.h"
#include "ns3/channel-list.h"
#include "ns3/integer.h"
#include "ns3/names.h"
#include "ns3/node-list.h"
#include "ns3/pim-error.h"
#include "ns3/random-variable-stream.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/simulator.h"

namespace ns3
{

namespace pim
{
namespace
{

/**
 * A default for RandomVariableStream::Stream that gives each new variable the next number, since an
 * object copies each default once when it is made. ns-3's own automatic numbers run on from one
 * simulation to the next. Later releases can reset them, but only to 0, which would make all drops
 * alike.
 */
class NextStream : public IntegerValue
{
  public:
    explicit NextStream(int64_t first)
        : IntegerValue(-1),
          m_next(first)
    {
    }

    Ptr<AttributeValue> Copy() const override
    {
        return Create<IntegerValue>(m_next++);
    }

  private:
    mutable int64_t m_next;
};

} // namespace

Isolation::Isolation(int64_t firstStream)
    : m_seed(RngSeedManager::GetSeed()),
      m_run(RngSeedManager::GetRun())
{
    if (const char* found = NodeList::GetNNodes() > 0           ? "A node"
                            : BuildingList::GetNBuildings() > 0 ? "A building"
                            : ChannelList::GetNChannels() > 0   ? "A PimHelper or a channel"
                            : !Simulator::IsFinished()          ? "An event"
                                                                : nullptr)
    {
        throw PimError(
            found,
            " was made before the comparison, and would be in its first drop only. Make it in "
            "the scenario's function, or call Simulator::Destroy first.");
    }
    TypeId variables = RandomVariableStream::GetTypeId();
    for (uint16_t index = 0; index < TypeId::GetRegisteredN(); ++index)
    {
        const TypeId type = TypeId::GetRegistered(index);
        auto& defaults = m_defaults.emplace_back();
        for (size_t i = 0; i < type.GetAttributeN(); ++i)
        {
            defaults.push_back(type.GetAttribute(i).initialValue);
        }
    }
    for (size_t i = 0; i < variables.GetAttributeN(); ++i)
    {
        if (variables.GetAttribute(i).name == "Stream")
        {
            variables.SetAttributeInitialValue(i, Create<NextStream>(firstStream));
        }
    }
}

Isolation::~Isolation()
{
    // After an exception there may be a simulation left. That exception says what went wrong, so
    // others on the way are passed over; each try goes on from the event that threw.
    for (bool isDestroyed = false; !isDestroyed;)
    {
        try
        {
            Simulator::Destroy();
            isDestroyed = true;
        }
        catch (const std::exception&)
        {
        }
    }
    Names::Clear();
    for (uint16_t index = 0; index < TypeId::GetRegisteredN(); ++index)
    {
        TypeId type = TypeId::GetRegistered(index);
        for (size_t i = 0; i < type.GetAttributeN(); ++i)
        {
            // A type may register itself as late as at its first use.
            const bool isKnown = index < m_defaults.size() && i < m_defaults[index].size();
            type.SetAttributeInitialValue(i,
                                          isKnown ? m_defaults[index][i]
                                                  : type.GetAttribute(i).originalInitialValue);
        }
    }
    RngSeedManager::SetSeed(m_seed);
    RngSeedManager::SetRun(m_run);
}

void
Isolation::CheckSeed() const
{
    if (RngSeedManager::GetSeed() != m_seed || RngSeedManager::GetRun() != m_run)
    {
        throw PimError(
            "The scenario has changed RngSeed or RngRun, so --RngRun would no longer give "
            "independent results. Leave both alone: each drop has streams of its own.");
    }
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-true-channel-paths.h"

#include "pim-link.h"
#include "pim-true-channel.h"

#include "ns3/pim-error.h"
#include "ns3/pim-limits.h"
#include "ns3/pim-solver.h"

#include <algorithm>
#include <cmath>
#include <deque>

namespace ns3
{

namespace pim
{

namespace
{

/** Signals in flight and the controller's trials use other states than the mirrors have now. */
constexpr size_t KEPT_GAINS = 4;

class TrueChannelPaths : public Paths
{
  public:
    TrueChannelPaths(std::weak_ptr<TrueChannel> trueChannel,
                     const Endpoint& from,
                     const std::vector<Endpoint>& to,
                     const std::vector<double>& frequenciesHz)
        : m_trueChannel(std::move(trueChannel)),
          m_from(from),
          m_to(to),
          m_frequenciesHz(frequenciesHz)
    {
    }

    void UpdatePositions() override;
    Gains GetGains(const MirrorStates& states) override;
    Hops GetHops(const std::vector<Ptr<PimMirror>>& mirrors, const MirrorStates& states) override;
    std::vector<PimSide> GetSides(Ptr<PimMirror> mirror) override;
    std::vector<PimMirrorHop> GetMirrorHops(const std::vector<Ptr<PimMirror>>& mirrors,
                                            const MirrorStates& states) override;
    bool IsScalar(size_t receiver) override;

  private:
    struct Receiver
    {
        const EndpointState* endpoint;
        size_t firstRow;
        Hop* direct;                //!< Null on the sender's own node.
        std::vector<Hop*> mirrors;  //!< Null where a mirror does not reach it.
        std::unique_ptr<Link> link; //!< For the mirrors that may be left out; null if none may.
    };

    /** Forgets what is out of date. @return the true channel */
    std::shared_ptr<TrueChannel> Refresh();
    void Bind(TrueChannel& trueChannel);

    /** @return the direct path plus the mirrors whose states are not null */
    std::vector<PimMatrix> Sum(TrueChannel& trueChannel, const MirrorStates& states);

    /** @return the hops from a mirror to the receivers that it reaches, brought up to date */
    std::vector<ReflectedHop> GetReflected(TrueChannel& trueChannel, size_t mirror) const;

    /** @return the hop to a mirror, brought up to date; null if there is no path */
    const Hop* GetIncident(TrueChannel& trueChannel, size_t mirror) const;

    std::weak_ptr<TrueChannel> m_trueChannel;
    Endpoint m_from;
    std::vector<Endpoint> m_to;
    const std::vector<double>& m_frequenciesHz;

    uint64_t m_layout{0};
    uint64_t m_channelRevision{0};
    uint64_t m_revision{0}; //!< The latest of the hops'.
    EndpointState* m_sender{nullptr};
    size_t m_rows{0};
    size_t m_columns{0};
    std::vector<Hop*> m_incident;
    std::vector<bool> m_mayLeaveOut; //!< By mirror.
    bool m_hasOtherMirrors{false};   //!< Any that may be left out.
    std::vector<Receiver> m_receivers;
    std::vector<const Hop*> m_allHops;
    std::vector<EndpointState*> m_arrays; //!< The ends that have one.

    std::deque<std::pair<MirrorStates, Gains>> m_gains; //!< The newest first.
    std::vector<Ptr<PimMirror>> m_hopsMirrors;
    MirrorStates m_hopsStates;
    Hops m_hops;
};

void
CheckSize(uint64_t entries)
{
    if (entries > MAX_ENTRIES)
    {
        throw PimError("A channel of ",
                       entries,
                       " gains is too large. The limit is ",
                       MAX_ENTRIES,
                       "; use fewer elements, users or subbands.");
    }
}

void
CheckStates(const TrueChannel& trueChannel, const MirrorStates& states)
{
    const std::vector<Ptr<PimMirror>>& mirrors = trueChannel.GetMirrors();
    if (states.size() != mirrors.size())
    {
        throw PimError("The channel has ",
                       mirrors.size(),
                       " mirrors and was given the states of ",
                       states.size(),
                       ". Add all mirrors before the first signal.");
    }
    for (size_t i = 0; i < states.size(); ++i)
    {
        if (states[i])
        {
            CheckState(*mirrors[i], *states[i]);
        }
    }
}

size_t
FindOnChannel(const TrueChannel& trueChannel, Ptr<PimMirror> mirror)
{
    const size_t number = trueChannel.FindMirror(mirror);
    if (number == trueChannel.GetMirrors().size())
    {
        throw PimError(
            "A mirror is not on this channel. Install it with this channel's PimHelper.");
    }
    return number;
}

void
TrueChannelPaths::Bind(TrueChannel& trueChannel)
{
    m_incident.clear();
    m_mayLeaveOut.clear();
    m_receivers.clear();
    m_allHops.clear();
    m_rows = 0;
    EndpointState& sender = trueChannel.GetState(m_from);
    m_sender = &sender;
    m_columns = sender.GetSize();
    m_arrays.assign(m_from.array ? 1 : 0, &sender);
    const size_t mirrors = trueChannel.GetMirrors().size();
    for (size_t mirror = 0; mirror < mirrors; ++mirror)
    {
        m_incident.push_back(trueChannel.GetMirrorHop(sender, mirror, m_frequenciesHz));
        m_mayLeaveOut.push_back(trueChannel.MayLeaveOut(sender, mirror));
    }
    m_hasOtherMirrors = std::count(m_mayLeaveOut.begin(), m_mayLeaveOut.end(), true) > 0;
    m_allHops.assign(m_incident.begin(), m_incident.end());
    for (const Endpoint& endpoint : m_to)
    {
        EndpointState& state = trueChannel.GetState(endpoint);
        Receiver receiver{&state,
                          m_rows,
                          trueChannel.GetDirectHop(sender, state, m_frequenciesHz),
                          {},
                          nullptr};
        if (m_hasOtherMirrors)
        {
            receiver.link = std::make_unique<Link>(trueChannel, sender, state, m_frequenciesHz);
        }
        for (size_t mirror = 0; mirror < mirrors; ++mirror)
        {
            receiver.mirrors.push_back(
                !receiver.direct || receiver.direct->scalar
                    ? nullptr
                    : trueChannel.GetMirrorHop(state, mirror, m_frequenciesHz));
        }
        if (endpoint.array)
        {
            m_arrays.push_back(&state);
        }
        m_allHops.push_back(receiver.direct);
        m_receivers.push_back(std::move(receiver));
        m_rows += state.GetSize();
    }
    m_allHops.erase(std::remove(m_allHops.begin(), m_allHops.end(), nullptr), m_allHops.end());
    m_layout = trueChannel.GetLayout();
}

std::shared_ptr<TrueChannel>
TrueChannelPaths::Refresh()
{
    const std::shared_ptr<TrueChannel> trueChannel = m_trueChannel.lock();
    if (!trueChannel)
    {
        throw PimError("A channel was used after its loss model was disposed of.");
    }
    const auto catchUp = [&] {
        const uint64_t revision = trueChannel->Refresh();
        if (m_layout != trueChannel->GetLayout())
        {
            Bind(*trueChannel);
        }
        return revision;
    };
    uint64_t channelRevision = catchUp();
    if (trueChannel->NoticeTurns(m_arrays))
    {
        channelRevision = catchUp();
    }
    if (channelRevision != m_channelRevision)
    {
        // A receiver's motion shows in its direct hop, and a mirror's in its incident hop.
        uint64_t revision = m_layout;
        for (const Hop* hop : m_allHops)
        {
            revision = std::max(revision, trueChannel->GetRevision(*hop));
        }
        if (revision != m_revision)
        {
            m_gains.clear();
            m_hops = nullptr;
        }
        m_revision = revision;
        m_channelRevision = channelRevision;
    }
    return trueChannel;
}

void
TrueChannelPaths::UpdatePositions()
{
    if (const std::shared_ptr<TrueChannel> trueChannel = m_trueChannel.lock())
    {
        trueChannel->UpdatePositions();
    }
}

bool
TrueChannelPaths::IsScalar(size_t receiver)
{
    Refresh();
    const Hop* direct = m_receivers.at(receiver).direct;
    return direct && direct->scalar;
}

const Hop*
TrueChannelPaths::GetIncident(TrueChannel& trueChannel, size_t mirror) const
{
    Hop* hop = m_incident[mirror];
    if (hop)
    {
        trueChannel.Update(*hop);
    }
    return hop && !hop->gains.empty() ? hop : nullptr;
}

std::vector<ReflectedHop>
TrueChannelPaths::GetReflected(TrueChannel& trueChannel, size_t mirror) const
{
    std::vector<ReflectedHop> hops;
    for (const Receiver& receiver : m_receivers)
    {
        Hop* hop = receiver.mirrors[mirror];
        if (hop)
        {
            trueChannel.Update(*hop);
            hops.push_back({hop, receiver.firstRow});
        }
    }
    return hops;
}

std::vector<PimMatrix>
TrueChannelPaths::Sum(TrueChannel& trueChannel, const MirrorStates& states)
{
    CheckSize(uint64_t{m_rows} * m_columns * m_frequenciesHz.size());
    std::vector<PimMatrix> sums(m_frequenciesHz.size(), PimMatrix(m_rows, m_columns));
    for (const Receiver& receiver : m_receivers)
    {
        if (receiver.direct)
        {
            trueChannel.Update(*receiver.direct);
            AddDirect(*receiver.direct, *receiver.endpoint, sums, receiver.firstRow);
        }
    }
    MirrorStates others(m_hasOtherMirrors ? states.size() : 0);
    for (size_t mirror = 0; mirror < states.size() && m_rows > 0; ++mirror)
    {
        if (m_mayLeaveOut[mirror])
        {
            others[mirror] = states[mirror];
            continue;
        }
        const size_t elements = states[mirror] ? states[mirror]->coefficients.size() : 0;
        if (const Hop* incident = elements > 0 ? GetIncident(trueChannel, mirror) : nullptr)
        {
            CheckSize(uint64_t{m_rows} * elements);
            AddBounce(*incident, *states[mirror], GetReflected(trueChannel, mirror), sums);
        }
        TwoBounces* twoBounces = elements > 0 ? trueChannel.GetTwoBounces() : nullptr;
        if (const Hop* incident =
                twoBounces ? twoBounces->GetIncident(*m_sender, mirror, states, m_frequenciesHz)
                           : nullptr)
        {
            AddBounce(*incident, *states[mirror], GetReflected(trueChannel, mirror), sums);
        }
    }
    for (Receiver& receiver : m_receivers)
    {
        if (Link* link = receiver.link.get())
        {
            const double error =
                trueChannel.GetNegligibleShare() / 2 * std::sqrt(link->GetBudget().direct);
            link->AddBounces(others, error, sums, receiver.firstRow);
        }
    }
    return sums;
}

Gains
TrueChannelPaths::GetGains(const MirrorStates& states)
{
    const std::shared_ptr<TrueChannel> trueChannel = Refresh();
    for (const auto& [keptStates, gains] : m_gains)
    {
        if (keptStates == states)
        {
            return gains;
        }
    }
    CheckStates(*trueChannel, states);
    m_gains.emplace_front(states,
                          std::make_shared<std::vector<PimMatrix>>(Sum(*trueChannel, states)));
    m_gains.resize(std::min(m_gains.size(), KEPT_GAINS));
    return m_gains.front().second;
}

Hops
TrueChannelPaths::GetHops(const std::vector<Ptr<PimMirror>>& mirrors, const MirrorStates& states)
{
    const std::shared_ptr<TrueChannel> trueChannel = Refresh();
    CheckStates(*trueChannel, states);
    const std::vector<Ptr<PimMirror>>& all = trueChannel->GetMirrors();
    MirrorStates others = states;
    std::vector<size_t> numbers;
    size_t elements = 0;
    for (const Ptr<PimMirror>& mirror : mirrors)
    {
        numbers.push_back(FindOnChannel(*trueChannel, mirror));
        if (auto& state = others[numbers.back()]; state && !state->isPlate)
        {
            state = nullptr;
        }
        elements += mirror->GetElementCount();
    }
    if (m_hops && mirrors == m_hopsMirrors && others == m_hopsStates)
    {
        return m_hops;
    }

    CheckSize(uint64_t{m_rows + m_columns} * elements * m_frequenciesHz.size());
    std::vector<PimMatrix> rest = Sum(*trueChannel, others);
    auto subbands = std::make_shared<std::vector<PimHops>>(rest.size());
    std::vector<std::vector<ReflectedHop>> reflected(all.size());
    for (size_t mirror : numbers)
    {
        reflected[mirror] = GetReflected(*trueChannel, mirror);
    }
    for (size_t frequency = 0; frequency < rest.size(); ++frequency)
    {
        PimHops& hops = (*subbands)[frequency];
        hops.hd = std::move(rest[frequency]);
        if (elements > 0)
        {
            hops.h1 = PimMatrix(elements, m_columns);
            hops.h2 = PimMatrix(m_rows, elements);
        }
        size_t first = 0;
        for (size_t mirror : numbers)
        {
            const size_t count = all[mirror]->GetElementCount();
            if (const Hop* incident = GetIncident(*trueChannel, mirror))
            {
                std::copy_n(incident->At(frequency).GetData(),
                            count * m_columns,
                            &hops.h1(first, 0));
            }
            CopyReflected(reflected[mirror], frequency, hops.h2, first);
            first += count;
        }
    }
    m_hopsMirrors = mirrors;
    m_hopsStates = std::move(others);
    m_hops = subbands;
    return m_hops;
}

std::vector<PimSide>
TrueChannelPaths::GetSides(Ptr<PimMirror> mirror)
{
    if (!mirror->IsStar())
    {
        return {};
    }
    const std::shared_ptr<TrueChannel> trueChannel = Refresh();
    const size_t number = FindOnChannel(*trueChannel, mirror);
    const Hop* incident = GetIncident(*trueChannel, number);
    std::vector<PimSide> sides(m_receivers.size(), PimSide::REFLECTED);
    for (size_t i = 0; i < sides.size() && incident; ++i)
    {
        if (Hop* reflected = m_receivers[i].mirrors[number])
        {
            trueChannel->Update(*reflected);
            sides[i] = GetSide(*incident, *reflected);
        }
    }
    return sides;
}

std::vector<PimMirrorHop>
TrueChannelPaths::GetMirrorHops(const std::vector<Ptr<PimMirror>>& mirrors,
                                const MirrorStates& states)
{
    const std::shared_ptr<TrueChannel> trueChannel = Refresh();
    TwoBounces* twoBounces = trueChannel->GetTwoBounces();
    const auto isOn = [&states](size_t number) {
        const auto& state = states.at(number);
        return !state || (!state->coefficients.empty() && !state->isPlate);
    };
    std::vector<PimMirrorHop> hops;
    for (uint32_t from = 0; from < mirrors.size() && twoBounces; ++from)
    {
        const size_t first = FindOnChannel(*trueChannel, mirrors[from]);
        for (uint32_t to = 0; to < mirrors.size(); ++to)
        {
            const size_t second = FindOnChannel(*trueChannel, mirrors[to]);
            if (!twoBounces->ArePartners(first, second) || !isOn(first) || !isOn(second))
            {
                continue;
            }
            if (auto gains = twoBounces->GetGains(first, second, m_frequenciesHz); !gains.empty())
            {
                hops.push_back({from, to, std::move(gains)});
            }
        }
    }
    return hops;
}

} // namespace

std::shared_ptr<Paths>
MakePaths(std::weak_ptr<TrueChannel> trueChannel,
          const Endpoint& from,
          const std::vector<Endpoint>& to,
          const std::vector<double>& frequenciesHz)
{
    return std::make_shared<TrueChannelPaths>(std::move(trueChannel), from, to, frequenciesHz);
}

} // namespace pim

} // namespace ns3

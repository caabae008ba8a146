// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-true-channel-paths.h"

#include "pim-true-channel.h"

#include "ns3/pim-error.h"
#include "ns3/pim-kernels.h"
#include "ns3/pim-limits.h"
#include "ns3/pim-state-coefficients.h"

#include <algorithm>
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
    bool IsScalar(size_t receiver) override;

  private:
    struct Receiver
    {
        const EndpointState* endpoint;
        size_t firstRow;
        Hop* direct;               //!< Null on the sender's own node.
        std::vector<Hop*> mirrors; //!< Null where a mirror does not reach it.
    };

    /** Forgets what is out of date. @return the true channel */
    std::shared_ptr<TrueChannel> Refresh();
    void Bind(TrueChannel& trueChannel);

    /** @return the direct path plus the mirrors whose states are not null */
    std::vector<PimMatrix> Sum(TrueChannel& trueChannel, const MirrorStates& states);
    void AddDirect(TrueChannel& trueChannel, std::vector<PimMatrix>& sums) const;
    void AddBounce(TrueChannel& trueChannel,
                   size_t mirror,
                   const PimMirrorState& state,
                   std::vector<PimMatrix>& sums);

    /** Writes the hops from a mirror to the receivers into h2, from a column on. */
    void CopyReflected(TrueChannel& trueChannel,
                       size_t mirror,
                       size_t frequency,
                       PimMatrix& h2,
                       size_t firstColumn) const;

    /** @return the hop to a mirror, brought up to date; null if there is no path */
    const Hop* GetIncident(TrueChannel& trueChannel, size_t mirror) const;

    std::weak_ptr<TrueChannel> m_trueChannel;
    Endpoint m_from;
    std::vector<Endpoint> m_to;
    const std::vector<double>& m_frequenciesHz;

    uint64_t m_layout{0};
    uint64_t m_channelRevision{0};
    uint64_t m_revision{0}; //!< The latest of the hops'.
    size_t m_rows{0};
    size_t m_columns{0};
    std::vector<Hop*> m_incident;
    std::vector<Receiver> m_receivers;
    std::vector<const Hop*> m_allHops;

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
        if (states[i] && states[i]->phasesRad.size() != mirrors[i]->GetElementCount())
        {
            throw PimError("A mirror of ",
                           mirrors[i]->GetElementCount(),
                           " elements has a state for ",
                           states[i]->phasesRad.size(),
                           ". Do not resize a mirror that is in use.");
        }
    }
}

void
TrueChannelPaths::Bind(TrueChannel& trueChannel)
{
    m_incident.clear();
    m_receivers.clear();
    m_allHops.clear();
    m_rows = 0;
    EndpointState& sender = trueChannel.GetState(m_from);
    m_columns = sender.GetSize();
    const size_t mirrors = trueChannel.GetMirrors().size();
    for (size_t mirror = 0; mirror < mirrors; ++mirror)
    {
        m_incident.push_back(trueChannel.GetMirrorHop(sender, mirror, m_frequenciesHz));
    }
    m_allHops.assign(m_incident.begin(), m_incident.end());
    for (const Endpoint& endpoint : m_to)
    {
        EndpointState& state = trueChannel.GetState(endpoint);
        Receiver receiver{&state,
                          m_rows,
                          trueChannel.GetDirectHop(sender, state, m_frequenciesHz),
                          {}};
        for (size_t mirror = 0; mirror < mirrors; ++mirror)
        {
            receiver.mirrors.push_back(
                !receiver.direct || receiver.direct->scalar
                    ? nullptr
                    : trueChannel.GetMirrorHop(state, mirror, m_frequenciesHz));
        }
        m_allHops.push_back(receiver.direct);
        m_allHops.insert(m_allHops.end(), receiver.mirrors.begin(), receiver.mirrors.end());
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
    const uint64_t channelRevision = trueChannel->Refresh();
    if (channelRevision != m_channelRevision)
    {
        if (m_layout != trueChannel->GetLayout())
        {
            Bind(*trueChannel);
        }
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

void
TrueChannelPaths::AddDirect(TrueChannel& trueChannel, std::vector<PimMatrix>& sums) const
{
    for (const Receiver& receiver : m_receivers)
    {
        if (!receiver.direct)
        {
            continue;
        }
        Hop& hop = *receiver.direct;
        trueChannel.Update(hop);
        const bool reversed = hop.to != receiver.endpoint;
        for (size_t frequency = 0; frequency < sums.size() && !hop.gains.empty(); ++frequency)
        {
            const PimMatrix& gains = hop.At(frequency);
            for (size_t row = 0; row < receiver.endpoint->GetSize(); ++row)
            {
                for (size_t column = 0; column < m_columns; ++column)
                {
                    sums[frequency](receiver.firstRow + row, column) +=
                        reversed ? gains(column, row) : gains(row, column);
                }
            }
        }
    }
}

void
TrueChannelPaths::CopyReflected(TrueChannel& trueChannel,
                                size_t mirror,
                                size_t frequency,
                                PimMatrix& h2,
                                size_t firstColumn) const
{
    for (const Receiver& receiver : m_receivers)
    {
        Hop* hop = receiver.mirrors[mirror];
        if (hop)
        {
            trueChannel.Update(*hop);
        }
        if (hop && !hop->gains.empty())
        {
            const PimMatrix& gains = hop->At(frequency);
            for (size_t antenna = 0; antenna < gains.GetColumns(); ++antenna)
            {
                for (size_t element = 0; element < gains.GetRows(); ++element)
                {
                    h2(receiver.firstRow + antenna, firstColumn + element) =
                        gains(element, antenna);
                }
            }
        }
    }
}

void
TrueChannelPaths::AddBounce(TrueChannel& trueChannel,
                            size_t mirror,
                            const PimMirrorState& state,
                            std::vector<PimMatrix>& sums)
{
    const size_t elements = state.coefficients.size();
    const Hop* incident = elements > 0 ? GetIncident(trueChannel, mirror) : nullptr;
    if (!incident)
    {
        return;
    }
    CheckSize(uint64_t{m_rows} * elements);
    PimMatrix reflected(m_rows, elements); // A row without a path stays zero at every frequency.
    std::vector<std::complex<double>> scratch;
    for (size_t frequency = 0; frequency < sums.size(); ++frequency)
    {
        CopyReflected(trueChannel, mirror, frequency, reflected, 0);
        const auto& coefficients =
            GetCoefficients(state, m_frequenciesHz[frequency], Side::FRONT, scratch);
        for (size_t row = 0; row < m_rows; ++row)
        {
            for (size_t element = 0; element < elements; ++element)
            {
                reflected(row, element) = Multiply(reflected(row, element), coefficients[element]);
            }
        }
        MultiplyAdd(reflected.GetData(),
                    incident->At(frequency).GetData(),
                    sums[frequency].GetData(),
                    m_rows,
                    elements,
                    m_columns);
    }
}

std::vector<PimMatrix>
TrueChannelPaths::Sum(TrueChannel& trueChannel, const MirrorStates& states)
{
    CheckSize(uint64_t{m_rows} * m_columns * m_frequenciesHz.size());
    std::vector<PimMatrix> sums(m_frequenciesHz.size(), PimMatrix(m_rows, m_columns));
    AddDirect(trueChannel, sums);
    for (size_t mirror = 0; mirror < states.size(); ++mirror)
    {
        if (states[mirror])
        {
            AddBounce(trueChannel, mirror, *states[mirror], sums);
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
        numbers.push_back(trueChannel->FindMirror(mirror));
        if (numbers.back() == all.size())
        {
            throw PimError(
                "A mirror is not on this channel. Install it with this channel's PimHelper.");
        }
        others[numbers.back()] = nullptr;
        elements += mirror->GetElementCount();
    }
    if (m_hops && mirrors == m_hopsMirrors && others == m_hopsStates)
    {
        return m_hops;
    }

    CheckSize(uint64_t{m_rows + m_columns} * elements * m_frequenciesHz.size());
    std::vector<PimMatrix> rest = Sum(*trueChannel, others);
    auto subbands = std::make_shared<std::vector<PimHops>>(rest.size());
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
            CopyReflected(*trueChannel, mirror, frequency, hops.h2, first);
            first += count;
        }
    }
    m_hopsMirrors = mirrors;
    m_hopsStates = std::move(others);
    m_hops = subbands;
    return m_hops;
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

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-interference.h"

#include "ns3/log.h"
#include "ns3/net-device.h"
#include "ns3/pim-error.h"
#include "ns3/pim-true-channel.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <cmath>
#include <optional>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimInterference");

namespace pim
{
namespace
{

/** @return whether two cells share their subbands; throws if they share only some of the band */
bool
ShareBand(const CellSetup& a, const CellSetup& b)
{
    if (&a == &b || (a.frequenciesHz == b.frequenciesHz && a.bandwidthHz == b.bandwidthHz))
    {
        return true;
    }
    if (std::abs(GetMiddleHz(a.frequenciesHz) - GetMiddleHz(b.frequenciesHz)) <
        (a.bandwidthHz + b.bandwidthHz) / 2 - 1)
    {
        throw PimError(
            "The cells of nodes ",
            a.baseStation->GetId(),
            " and ",
            b.baseStation->GetId(),
            " overlap in frequency but differ in their bands. Give them the same Frequency, "
            "Bandwidth and Subbands, or bands that do not overlap.");
    }
    return false;
}

/** @param firstWanted among the signal's streams, if it is the reception's own */
void
AddArrivals(const std::vector<std::complex<double>>& amplitudes,
            const Overlap& overlap,
            std::optional<uint32_t> firstWanted,
            Arrivals& arrivals)
{
    if (firstWanted)
    {
        const size_t streams = overlap.source->signal->precoders->front().GetColumns();
        arrivals.firstWanted = arrivals.ownCell.size() * streams / amplitudes.size() + *firstWanted;
    }
    const double scale = std::sqrt(overlap.share);
    for (const std::complex<double>& amplitude : amplitudes)
    {
        arrivals.ownCell.push_back(scale * amplitude);
    }
}

} // namespace

Interference::Interference(std::shared_ptr<TrueChannel> trueChannel)
    : m_trueChannel(std::move(trueChannel)),
      m_interCell(m_trueChannel),
      m_amplifiers(m_trueChannel)
{
}

void
Interference::Start(Ptr<AddressedSignal> signal)
{
    const Time now = Simulator::Now();
    m_active.erase(std::remove_if(m_active.begin(),
                                  m_active.end(),
                                  [now](const Active& other) { return other->end <= now; }),
                   m_active.end());

    const auto added = std::make_shared<const Transmission>(signal);
    for (Reception& reception : *signal->receptions)
    {
        reception.wantedW.assign(signal->precoders->size(), 0);
        reception.ownCellW = reception.externalW = reception.wantedW;
        if (!added->cell->userArrays.empty())
        {
            reception.arrivals.resize(signal->precoders->size());
        }
        reception.receiver->BeginReception(signal->duration);
        Simulator::ScheduleWithContext(reception.receiver->GetDevice()->GetNode()->GetId(),
                                       signal->duration,
                                       [keep = signal->receptions, ended = &reception] {
                                           ended->receiver->EndReception(*ended);
                                       });
    }
    m_isAmplified = m_amplifiers.Start(added);
    Couple(added, added);
    for (const Active& other : m_active)
    {
        const bool interfere = ShareBand(*added->cell, *other->cell);
        NS_LOG_DEBUG(
            "The signals of nodes "
            << added->sender->GetEndpoint().node->GetId() << " and "
            << other->sender->GetEndpoint().node->GetId() << " overlap for "
            << (std::min(added->end, other->end) - now).As(Time::US)
            << (interfere ? " in one band, so they interfere" : ", but in different bands"));
        if (interfere)
        {
            Couple(added, other);
            Couple(other, added);
        }
    }
    m_active.push_back(added);
}

void
Interference::Couple(const Active& source, const Active& victim)
{
    const Time shared = std::min(source->end, victim->end) - Simulator::Now();
    const Overlap overlap{source, shared.GetDouble() / victim->signal->duration.GetDouble()};
    const std::vector<Reception>& receptions = *victim->signal->receptions;
    if (source->cell != victim->cell)
    {
        m_interCell.Add(overlap, victim);
    }
    else if (!receptions.empty() && !receptions.front().ages && m_isAmplified)
    {
        // The other signals of this instant may yet lower the amplifiers' gains.
        Simulator::ScheduleNow([this, overlap, victim] { AddPowers(overlap, *victim); });
    }
    else if (!receptions.empty() && !receptions.front().ages)
    {
        AddPowers(overlap, *victim);
    }
    else if (!receptions.empty())
    {
        // A cell's own streams are nulled, so for them the very instant matters.
        Simulator::Schedule(TimeStep(shared.GetTimeStep() / 2), [this, overlap, victim] {
            m_trueChannel->UpdatePositions();
            AddPowers(overlap, *victim);
        });
    }
}

void
Interference::AddPowers(const Overlap& overlap, const Transmission& victim)
{
    const Transmission& source = *overlap.source;
    const Gains gains = GetPaths(*source.cell).GetGains(source.signal->mirrorStates);
    for (Reception& reception : *victim.signal->receptions)
    {
        const size_t row =
            size_t{source.cell->userAntennas} *
            (source.sender->isBaseStation ? reception.receiver : source.sender)->user;
        for (size_t subband = 0; subband < gains->size(); ++subband)
        {
            if (!reception.arrivals.empty())
            {
                AddArrivals(m_amplitudes.GetAtAntennas((*gains)[subband],
                                                       row,
                                                       source,
                                                       *reception.receiver,
                                                       subband),
                            overlap,
                            &source == &victim ? std::optional(reception.stream) : std::nullopt,
                            reception.arrivals[subband]);
                continue;
            }
            const auto& amplitudes =
                m_amplitudes.Get((*gains)[subband], row, source, reception, subband);
            for (size_t stream = 0; stream < amplitudes.size(); ++stream)
            {
                const bool isWanted = &source == &victim && stream == reception.stream;
                (isWanted ? reception.wantedW : reception.ownCellW)[subband] +=
                    overlap.share * std::norm(amplitudes[stream]);
            }
        }
    }
    if (&source == &victim)
    {
        m_amplifiers.AddNoise(victim);
    }
}

Paths&
Interference::GetPaths(const CellSetup& cell)
{
    auto& [revision, paths] = m_paths[&cell];
    if (!paths || revision != cell.usersRevision)
    {
        revision = cell.usersRevision;
        paths = cell.GetPaths(*m_trueChannel);
    }
    return *paths;
}

} // namespace pim

} // namespace ns3

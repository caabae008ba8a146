// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-interference.h"

#include "ns3/log.h"
#include "ns3/net-device.h"
#include "ns3/pim-error.h"
#include "ns3/pim-kernels.h"
#include "ns3/pim-true-channel.h"
#include "ns3/simulator.h"
#include "ns3/spectrum-value.h"

#include <algorithm>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimInterference");

namespace pim
{
namespace
{

using Row = std::vector<std::complex<double>>;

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

/** Sets row to the gain from each of the sender's antennas to the output of a reception. */
void
GetRow(const PimMatrix& gains,
       const Radio& sender,
       const Reception& reception,
       size_t subband,
       Row& row)
{
    const size_t columns = gains.GetColumns();
    if (!reception.receiver->isBaseStation)
    {
        const auto* first = &gains(reception.receiver->user, 0);
        row.assign(first, first + columns);
        return;
    }
    const PimMatrix& combiners = (*reception.combiners)[subband];
    row.assign(sender.isBaseStation ? columns : 1, 0.0);
    for (size_t antenna = 0; antenna < combiners.GetRows(); ++antenna)
    {
        for (size_t i = 0; i < row.size(); ++i)
        {
            // From a user, the gains are the downlink's: reciprocity is the transpose.
            row[i] += combiners(antenna, reception.combiner) *
                      (sender.isBaseStation ? gains(antenna, i) : gains(sender.user, antenna));
        }
    }
}

} // namespace

Interference::Interference(std::shared_ptr<TrueChannel> trueChannel)
    : m_trueChannel(std::move(trueChannel))
{
}

void
Interference::Start(Ptr<AddressedSignal> signal)
{
    const Time now = Simulator::Now();
    m_active.erase(std::remove_if(m_active.begin(),
                                  m_active.end(),
                                  [now](const Active& other) { return other.end <= now; }),
                   m_active.end());

    const Active added{signal,
                       static_cast<const Radio*>(PeekPointer(signal->txPhy)),
                       now + signal->duration};
    for (Reception& reception : *signal->receptions)
    {
        reception.wantedW.assign(signal->precoders->size(), 0);
        reception.ownCellW = reception.externalW = reception.wantedW;
        reception.receiver->BeginReception(signal->duration);
        Simulator::ScheduleWithContext(reception.receiver->GetDevice()->GetNode()->GetId(),
                                       signal->duration,
                                       [keep = signal->receptions, ended = &reception] {
                                           ended->receiver->EndReception(*ended);
                                       });
    }
    Couple(added, added);
    for (const Active& other : m_active)
    {
        const bool interfere = ShareBand(*added.sender->cell, *other.sender->cell);
        NS_LOG_DEBUG(
            "The signals of nodes "
            << added.sender->GetEndpoint().node->GetId() << " and "
            << other.sender->GetEndpoint().node->GetId() << " overlap for "
            << (std::min(added.end, other.end) - now).As(Time::US)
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
    const Time shared = std::min(source.end, victim.end) - Simulator::Now();
    const double overlap = shared.GetDouble() / victim.signal->duration.GetDouble();
    const std::vector<Reception>& receptions = *victim.signal->receptions;
    if (source.sender->cell != victim.sender->cell || receptions.empty() ||
        !receptions.front().ages)
    {
        AddPowers(source, victim, overlap);
        return;
    }
    // Only a cell's own streams are nulled, so only for them does the instant matter.
    Simulator::Schedule(TimeStep(shared.GetTimeStep() / 2), [this, source, victim, overlap] {
        GetPaths(*source.sender, *victim.signal->receptions->front().receiver).UpdatePositions();
        AddPowers(source, victim, overlap);
    });
}

void
Interference::AddPowers(const Active& source, const Active& victim, double overlap)
{
    const Radio& sender = *source.sender;
    const bool sameSignal = source.signal == victim.signal;
    const bool sameCell = sender.cell == victim.sender->cell;
    const auto& precoders = *source.signal->precoders;

    const bool scalar = !sameCell && !m_trueChannel->GetLinkModel()->HasGeometry();

    Gains gains;
    Row row;
    Row amplitudes;
    for (Reception& reception : *victim.signal->receptions)
    {
        if (!sameCell && reception.receiver->GetEndpoint().node == sender.GetEndpoint().node)
        {
            m_trueChannel->WarnOfFullDuplex(*sender.GetEndpoint().node);
            continue;
        }
        if (scalar)
        {
            const auto psd = m_scalarLinks.Receive(*m_trueChannel,
                                                   *source.signal,
                                                   sender.GetEndpoint(),
                                                   reception.receiver->GetEndpoint(),
                                                   0);
            for (size_t subband = 0; subband < precoders.size(); ++subband)
            {
                reception.externalW[subband] +=
                    overlap * (*psd)[subband] * sender.cell->bandwidthHz;
            }
            continue;
        }
        if (!gains)
        {
            gains = GetPaths(sender, *reception.receiver).GetGains(source.signal->mirrorStates);
        }
        for (size_t subband = 0; subband < precoders.size(); ++subband)
        {
            GetRow((*gains)[subband], sender, reception, subband, row);
            amplitudes.assign(precoders[subband].GetColumns(), 0.0);
            MultiplyAdd(row.data(),
                        precoders[subband].GetData(),
                        amplitudes.data(),
                        1,
                        row.size(),
                        amplitudes.size());
            for (size_t stream = 0; stream < amplitudes.size(); ++stream)
            {
                auto& powersW = !sameCell                                  ? reception.externalW
                                : sameSignal && stream == reception.stream ? reception.wantedW
                                                                           : reception.ownCellW;
                powersW[subband] += overlap * std::norm(amplitudes[stream]);
            }
        }
    }
}

Paths&
Interference::GetPaths(const Radio& from, const Radio& to)
{
    const bool uplink = to.isBaseStation && !from.isBaseStation;
    const Radio& source = uplink ? to : from;
    const Radio& sink = uplink ? from : to;
    auto& paths = m_paths[{&source, sink.cell.get(), sink.isBaseStation}];
    if (!paths)
    {
        paths = m_trueChannel->GetPaths(source.GetEndpoint(),
                                        sink.isBaseStation ? std::vector{sink.GetEndpoint()}
                                                           : sink.cell->GetUserEndpoints(),
                                        sink.cell->frequenciesHz);
    }
    return *paths;
}

} // namespace pim

} // namespace ns3

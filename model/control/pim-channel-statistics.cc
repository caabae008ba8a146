// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-channel-statistics.h"

#include "pim-algebra.h"

#include "ns3/pim-error.h"
#include "ns3/pim-ray-link-model.h"
#include "ns3/pim-true-channel.h"
#include "ns3/simulator.h"

#include <algorithm>

namespace ns3
{

namespace pim
{
namespace
{

constexpr size_t LEAST_SAMPLES = 8;

/** @return a hop that has only the line of sight of another */
Hop
GetSight(TrueChannel& trueChannel, RayLinkModel& model, const Hop* hop)
{
    if (!hop)
    {
        return {};
    }
    trueChannel.PrepareToAsk(*hop);
    Hop sight{hop->from, hop->to, hop->frequenciesHz};
    sight.gains = model.GetSightHop(hop->from->end, hop->to->end, *hop->frequenciesHz);
    return sight;
}

double
GetScatteredPower(RayLinkModel& model, const PimHopEnd& from, const PimHopEnd& to)
{
    const PowerGains whole = model.GetMeanPowerGains(from, to);
    const PowerGains sight = model.GetSightPowerGains(from, to);
    return std::max(whole[0] + whole[1] - sight[0] - sight[1], 0.0) / CountPolarisations(to);
}

} // namespace

ChannelStatistics::ChannelStatistics(std::shared_ptr<const CellSetup> cell,
                                     TrueChannel& trueChannel,
                                     Time delay,
                                     Time interval)
    : m_cell(std::move(cell)),
      m_trueChannel(trueChannel),
      m_delay(delay),
      m_interval(interval)
{
}

void
ChannelStatistics::CheckLinkModel() const
{
    if (const Ptr<PimLinkModel> model = m_trueChannel.GetLinkModel();
        !DynamicCast<RayLinkModel>(model))
    {
        throw PimError("The MirrorMode Statistics needs each hop's line of sight, which ",
                       model->GetInstanceTypeId().GetName(),
                       " does not give. Use ns3::PimGeometricLinkModel, "
                       "ns3::PimThreeGppLinkModel or a traced scene, or another MirrorMode.");
    }
}

void
ChannelStatistics::Observe()
{
    const uint64_t revision = m_trueChannel.Refresh();
    if (std::exchange(m_revision, revision) != revision || m_history.empty())
    {
        m_history.emplace_back(Simulator::Now(), TakeSnapshot());
    }
    while (m_history.size() > 1 && m_history[1].first + m_delay <= Simulator::Now())
    {
        m_history.pop_front();
    }
}

void
ChannelStatistics::Forget()
{
    m_history.clear();
}

std::shared_ptr<ChannelStatistics::Snapshot>
ChannelStatistics::TakeSnapshot() const
{
    RayLinkModel& model = *StaticCast<RayLinkModel>(m_trueChannel.GetLinkModel());
    const std::vector<double>& band = m_trueChannel.GetBand(m_cell->frequenciesHz);
    EndpointState& baseStation = m_trueChannel.GetState(m_cell->GetBaseStationEndpoint());
    const size_t rows = m_cell->CountUserAntennas();
    const size_t antennas = baseStation.GetSize();
    auto snapshot = std::make_shared<Snapshot>();

    std::vector<EndpointState*> users;
    std::vector<PimMatrix> direct(band.size(), PimMatrix(rows, antennas));
    for (const Endpoint& endpoint : m_cell->GetUserEndpoints())
    {
        EndpointState& user = m_trueChannel.GetState(endpoint);
        const Hop sight =
            GetSight(m_trueChannel, model, m_trueChannel.GetDirectHop(baseStation, user, band));
        AddDirect(sight, user, direct, users.size() * m_cell->userAntennas);
        users.push_back(&user);
        snapshot->scatteredPowers.push_back(
            GetScatteredPower(model, sight.from->end, sight.to->end));
        snapshot->speedsMps.push_back(
            endpoint.node->GetObject<MobilityModel>()->GetVelocity().GetLength());
    }

    size_t elements = 0;
    for (const Ptr<PimMirror>& mirror : m_cell->mirrors)
    {
        elements += mirror->GetElementCount();
    }
    for (PimMatrix& hd : direct)
    {
        snapshot->sight.push_back(
            {PimMatrix(elements, antennas), PimMatrix(rows, elements), std::move(hd)});
    }
    size_t first = 0;
    for (const Ptr<PimMirror>& mirror : m_cell->mirrors)
    {
        const auto getSight = [&](EndpointState& end) {
            const size_t place = m_trueChannel.FindMirror(mirror);
            return GetSight(m_trueChannel, model, m_trueChannel.GetMirrorHop(end, place, band));
        };
        const Hop incident = getSight(baseStation);
        for (size_t subband = 0; subband < band.size() && !incident.gains.empty(); ++subband)
        {
            std::copy_n(incident.At(subband).GetData(),
                        mirror->GetElementCount() * antennas,
                        &snapshot->sight[subband].h1(first, 0));
        }
        for (size_t user = 0; user < users.size(); ++user)
        {
            const Hop reflected = getSight(*users[user]);
            for (size_t subband = 0; subband < band.size(); ++subband)
            {
                CopyReflected({{&reflected, user * m_cell->userAntennas}},
                              subband,
                              snapshot->sight[subband].h2,
                              first);
            }
        }
        first += mirror->GetElementCount();
    }
    return snapshot;
}

Hops
ChannelStatistics::GetSamples()
{
    Observe();
    Snapshot& known = *m_history.front().second;
    if (!known.samples)
    {
        known.samples = std::make_shared<const std::vector<PimHops>>(Draw(known));
    }
    return known.samples;
}

std::vector<PimHops>
ChannelStatistics::Draw(const Snapshot& snapshot) const
{
    const size_t subbands = snapshot.sight.size();
    const size_t repeats =
        subbands >= LEAST_SAMPLES ? 1 : 2 * ((LEAST_SAMPLES / 2 + subbands - 1) / subbands);
    const size_t count = repeats * subbands;
    const double wavelengthM = LIGHT_SPEED_MPS / GetMiddleHz(m_cell->frequenciesHz);
    std::vector<PimHops> samples;
    samples.reserve(count);
    for (size_t i = 0; i < count; ++i)
    {
        PimHops& sample = samples.emplace_back(snapshot.sight[i % subbands]);
        for (size_t row = 0; row < sample.hd.GetRows(); ++row)
        {
            // Scattering comes in pairs of opposite signs, so that no phases can be fitted to it.
            const size_t user = row / m_cell->userAntennas;
            const size_t repeat = i / subbands;
            Draws draws(SplitMix::Hash(row << 32 | (repeat / 2 * subbands + i % subbands)));
            const double amplitude =
                (repeat % 2 ? -1 : 1) * std::sqrt(snapshot.scatteredPowers[user]);
            for (size_t antenna = 0; antenna < sample.hd.GetColumns(); ++antenna)
            {
                sample.hd(row, antenna) += amplitude * draws.GetGaussian();
            }

            // While a user moves, its paths turn against each other, by up to a turn in each half
            // wavelength. The samples span that turn, so that no beam counts on adding to another.
            const double span =
                std::min(2 * snapshot.speedsMps[user] * m_interval.GetSeconds() / wavelengthM, 1.0);
            std::complex<double>* gain = &sample.h2(row, 0);
            for (size_t mirror = 0; mirror < m_cell->mirrors.size() && span > 0; ++mirror)
            {
                const std::complex<double> turn =
                    Phasor((mirror + 1) * span * ((i + 0.5) / count - 0.5));
                const size_t elements = m_cell->mirrors[mirror]->GetElementCount();
                gain = std::transform(gain, gain + elements, gain, [turn](const auto& value) {
                    return turn * value;
                });
            }
        }
    }
    return samples;
}

} // namespace pim

} // namespace ns3

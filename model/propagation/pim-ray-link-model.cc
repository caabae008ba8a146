// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-ray-link-model.h"

#include "pim-endpoint-state.h"

#include "ns3/log.h"
#include "ns3/pim-kernels.h"

#include <algorithm>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimRayLinkModel");

namespace pim
{

namespace
{

/**
 * A draw takes up to 70 kB, so only hops that are expanded keep theirs. This many others wait a
 * while, in case the site's next sector asks for them.
 */
constexpr size_t RECENT_DRAWS = 2048;

/** So many hops keep the steering vectors of their specular rays, which take 100 kB or more. */
constexpr long STEERED_HOPS = 4096;

/** The antennas' mean gain is worked out on a grid whose pitch is this share of the hop's length.
 */
constexpr double VIEW_PITCH_SHARE = 0.03;

/** @return the ends' nearest places on that grid */
HopPositions
FindViewPositions(const HopPositions& drawn, const HopQuery& hop)
{
    const double pitchM = VIEW_PITCH_SHARE * CalculateDistance(drawn.from, drawn.to);
    return {SnapToGrid(hop.from.position, drawn.from, pitchM),
            SnapToGrid(hop.to.position, drawn.to, pitchM)};
}

/** @return a vector that changes when an end is turned or gets another pattern */
Vector
GetOrientation(const HopPositions& drawn, const HopQuery& hop)
{
    const Vector between = drawn.to - drawn.from;
    const Vector fields(GetFields(hop.from, between, Slant::KEEP)[0].theta,
                        GetFields(hop.to, Scale(between, -1), Slant::KEEP)[0].theta,
                        0);
    return fields + hop.from.offsets.front() + hop.to.offsets.front() +
           ElementPattern(hop.to, hop.carrierHz).GetBroadside();
}

/** @return the mean power gains of the rays and antennas alone */
PowerGains
GetMeanAntennaGains(const RayExpansion& rays, const HopQuery& hop)
{
    const auto [first, second] = rays.GetMeanPowerGains(hop, {1});
    const double pathGain = std::pow(GetAmplitude(hop, {1}), 2);
    return {first / pathGain, second / pathGain};
}

void
AddShare(PowerGains& sum, double share, const PowerGains& part)
{
    sum = {sum[0] + share * part[0], sum[1] + share * part[1]};
}

double
AveragePolarisations(const PowerGains& gains, const PimHopEnd& end)
{
    return (gains[0] + gains[1]) / CountPolarisations(end);
}

void
AddHop(std::vector<PimMatrix>& sum, std::vector<PimMatrix> part)
{
    if (sum.empty())
    {
        sum = std::move(part);
        return;
    }
    for (size_t f = 0; f < sum.size(); ++f)
    {
        std::complex<double>* gains = sum[f].GetData();
        const size_t entries = sum[f].GetRows() * sum[f].GetColumns();
        std::transform(gains, gains + entries, part[f].GetData(), gains, std::plus<>());
    }
}

/** Multiplies a hop by what its path gain has beyond an amplitude and the straight line's delay. */
void
ApplySharedFactors(const HopQuery& hop,
                   const PathGain& gain,
                   const std::vector<double>& frequenciesHz,
                   std::vector<PimMatrix>& matrices)
{
    const bool turns = gain.phaseRad != 0 || gain.delayS != 0;
    for (size_t f = 0; (turns || gain.followsFrequency) && f < matrices.size(); ++f)
    {
        const std::complex<double> factor =
            (gain.followsFrequency ? frequenciesHz[f] / hop.carrierHz : 1) *
            Phasor(gain.phaseRad / (2 * M_PI) - (frequenciesHz[f] - hop.carrierHz) * gain.delayS);
        std::for_each_n(matrices[f].GetData(),
                        matrices[f].GetRows() * matrices[f].GetColumns(),
                        [&factor](auto& entry) { entry = Multiply(entry, factor); });
    }
}

/**
 * @return the rays without the scattered ones. A trace's reflections last as its line of sight
 * does, so on a mirror's hop the path that is strongest at the elements stands for that.
 */
Rays
KeepSight(const Rays& rays, const HopQuery& hop)
{
    Rays sight{rays.positions, rays.lineOfSightGain, {}, rays.kind};
    if (rays.kind != Rays::TRACED || !hop.to.mirror)
    {
        return sight;
    }
    const ElementPattern from(hop.from, hop.carrierHz);
    const ElementPattern to(hop.to, hop.carrierHz);
    const Vector forth = hop.to.position - hop.from.position;
    const Vector back = Scale(forth, -1);
    double strongest = rays.lineOfSightGain * from.GetAmplitude(forth) * to.GetAmplitude(back);
    for (const Ray& ray : rays.scattered)
    {
        const double amplitude = std::abs(ray.gains[0][0]) *
                                 from.GetFaceAmplitude(ray.fromDirection, forth) *
                                 to.GetFaceAmplitude(ray.toDirection, back);
        if (amplitude > strongest)
        {
            strongest = amplitude;
            sight.lineOfSightGain = 0;
            sight.scattered = {ray};
        }
    }
    return sight;
}

} // namespace

/** A hop whose `from` has been taken to its nearest image. */
class RayLinkModel::Query
{
  public:
    Query(RayLinkModel& model, const PimHopEnd& from, const PimHopEnd& to)
        : m_image(MakeImage(from, model.GetImageShift(from.position, to.position))),
          m_hop{m_image ? *m_image : from,
                to,
                model.GetFrequency(),
                model.m_warn,
                m_image ? &from : nullptr}
    {
        if (m_image)
        {
            CheckApart(*m_image, to);
        }
    }

    Query(const Query&) = delete;
    Query& operator=(const Query&) = delete;

    const HopQuery& Get() const
    {
        return m_hop;
    }

  private:
    static std::optional<PimHopEnd> MakeImage(const PimHopEnd& end, const Vector& shift)
    {
        std::optional<PimHopEnd> image;
        if (!AreEqual(shift, Vector()))
        {
            image.emplace(end).position = end.position + shift;
        }
        return image;
    }

    std::optional<PimHopEnd> m_image;
    HopQuery m_hop;
};

void
RayLinkModel::DoDispose()
{
    m_memory.clear();
    m_recentRays.clear();
    PimLinkModel::DoDispose();
}

int64_t
RayLinkModel::AssignStreams(int64_t stream)
{
    m_memory.clear();
    m_recentRays.clear();
    return m_draws.AssignStreams(stream);
}

bool
RayLinkModel::HasHopsBetweenMirrors() const
{
    return true;
}

bool
RayLinkModel::IsInUse() const
{
    return !m_memory.empty();
}

bool
RayLinkModel::IsSmooth() const
{
    return false;
}

Vector
RayLinkModel::GetImageShift(const Vector&, const Vector&) const
{
    return {};
}

void
RayLinkModel::CheckBand(const std::vector<double>&) const
{
}

RayLinkModel::Memory&
RayLinkModel::Recall(const HopQuery& hop)
{
    const HopKey site = GetSiteKey(hop.from, hop.to);
    auto found = m_memory.find(site);
    if (found == m_memory.end())
    {
        found = m_memory.emplace(site, Memory{MakeSupplier(hop, m_draws)}).first;
    }
    return found->second;
}

PathGain
RayLinkModel::Update(Memory& memory, const HopQuery& hop)
{
    const PathGain gain = memory.supplier->Update(hop);
    if (gain.amplitudeAt1m == 0)
    {
        return gain;
    }
    std::vector<Drawn> draws;
    for (const RayDraw& draw : memory.supplier->ListDraws(hop))
    {
        const auto kept =
            std::find_if(memory.draws.begin(), memory.draws.end(), [&draw](const Drawn& old) {
                return old.draw.label == draw.label && old.draw.positions == draw.positions;
            });
        draws.push_back(kept == memory.draws.end() ? Drawn{draw} : std::move(*kept));
        draws.back().draw = draw;
    }
    memory.draws = std::move(draws);
    return gain;
}

std::shared_ptr<const Rays>
RayLinkModel::GetRays(const Memory& memory, Drawn& drawn, const HopQuery& hop)
{
    std::shared_ptr<const Rays> rays = drawn.rays.lock();
    if (rays)
    {
        return rays;
    }
    drawn.rays = rays = std::make_shared<const Rays>(memory.supplier->GetRays(hop, drawn.draw));
    drawn.sight = KeepSight(*rays, hop);
    if (rays->kind != Rays::TRACED) // Their supplier has them.
    {
        m_recentRays.push_back(rays);
    }
    if (m_recentRays.size() > RECENT_DRAWS)
    {
        m_recentRays.pop_front();
    }
    NS_LOG_INFO(rays->scattered.size()
                << " scattered rays are drawn for " << hop.Describe()
                << ", since none are kept for its place and condition. With them, its mean gain is "
                << 10 * std::log10(AveragePolarisations(
                            RayExpansion(rays).GetMeanPowerGains(hop, memory.supplier->Update(hop)),
                            hop.to))
                << " dB");
    return rays;
}

const Rays&
RayLinkModel::GetSight(const Memory& memory, Drawn& drawn, const HopQuery& hop)
{
    if (!drawn.sight)
    {
        GetRays(memory, drawn, hop);
    }
    return *drawn.sight;
}

RayLinkModel::Sector&
RayLinkModel::GetExpanded(const Memory& memory, Drawn& drawn, const HopQuery& hop)
{
    Sector& sector = drawn.sectors[{hop.from.id, hop.to.id}];
    if (!sector.expansion)
    {
        sector.expansion = std::make_unique<RayExpansion>(GetRays(memory, drawn, hop));
    }
    if (!sector.steeringPermit && m_steeringPermit.use_count() <= STEERED_HOPS)
    {
        sector.steeringPermit = m_steeringPermit;
    }
    return sector;
}

void
RayLinkModel::Forget(const PimHopEnd& from, const PimHopEnd& to)
{
    const auto found = m_memory.find(GetSiteKey(from, to));
    for (size_t i = 0; found != m_memory.end() && i < found->second.draws.size(); ++i)
    {
        Sector& sector = found->second.draws[i].sectors[{from.id, to.id}];
        sector.expansion.reset();
        sector.steeringPermit.reset();
    }
}

PowerGains
RayLinkModel::GetAntennaGains(const Memory& memory, Drawn& drawn, const HopQuery& hop)
{
    Sector& sector = drawn.sectors[{hop.from.id, hop.to.id}];
    if (!sector.view && GetRays(memory, drawn, hop)->kind == Rays::DIFFUSE)
    {
        // These are few, and all have the gain along the line of sight.
        return GetMeanAntennaGains(*GetExpanded(memory, drawn, hop).expansion, hop);
    }
    const View view{FindViewPositions(drawn.draw.positions, hop),
                    GetOrientation(drawn.draw.positions, hop),
                    {hop.from.shapeRevision, hop.to.shapeRevision}};
    if (!(sector.view && sector.view->positions == view.positions &&
          AreEqual(sector.view->orientation, view.orientation) &&
          sector.view->shapeRevisions == view.shapeRevisions))
    {
        PimHopEnd from = hop.from;
        PimHopEnd to = hop.to;
        from.position = view.positions.from;
        to.position = view.positions.to;
        const bool apart = CalculateDistance(from.position, to.position) > 1e-3;
        sector.antennaGains =
            GetMeanAntennaGains(RayExpansion(GetRays(memory, drawn, hop)),
                                apart ? HopQuery{from, to, hop.carrierHz, hop.warn} : hop);
        sector.view = view;
    }
    return sector.antennaGains;
}

double
RayLinkModel::GetPathGain(const PimHopEnd& from, const PimHopEnd& to)
{
    const Query query(*this, from, to);
    const HopQuery& hop = query.Get();
    return std::pow(GetAmplitude(hop, Recall(hop).supplier->Update(hop)), 2);
}

double
RayLinkModel::GetMeanPowerGain(const PimHopEnd& from, const PimHopEnd& to)
{
    return AveragePolarisations(GetMeanPowerGains(from, to), to);
}

PowerGains
RayLinkModel::GetMeanPowerGains(const PimHopEnd& from, const PimHopEnd& to)
{
    const Query query(*this, from, to);
    const HopQuery& hop = query.Get();
    Memory& memory = Recall(hop);
    const PathGain gain = Update(memory, hop);
    if (gain.amplitudeAt1m == 0)
    {
        return {};
    }
    PowerGains antennaGains{};
    for (Drawn& drawn : memory.draws)
    {
        AddShare(antennaGains, drawn.draw.powerShare, GetAntennaGains(memory, drawn, hop));
    }
    const double pathGain = std::pow(GetAmplitude(hop, gain), 2);
    return {antennaGains[0] * pathGain, antennaGains[1] * pathGain};
}

PowerGains
RayLinkModel::GetSightPowerGains(const PimHopEnd& from, const PimHopEnd& to)
{
    const Query query(*this, from, to);
    const HopQuery& hop = query.Get();
    Memory& memory = Recall(hop);
    const PathGain gain = Update(memory, hop);
    PowerGains powers{};
    for (size_t i = 0; i < memory.draws.size() && gain.amplitudeAt1m != 0; ++i)
    {
        Drawn& drawn = memory.draws[i];
        AddShare(powers,
                 drawn.draw.powerShare,
                 RayExpansion(GetSight(memory, drawn, hop)).GetMeanPowerGains(hop, gain));
    }
    return powers;
}

std::vector<PimMatrix>
RayLinkModel::GetSightHop(const PimHopEnd& from,
                          const PimHopEnd& to,
                          const std::vector<double>& frequenciesHz)
{
    const Query query(*this, from, to);
    const HopQuery& hop = query.Get();
    Memory& memory = Recall(hop);
    const PathGain gain = Update(memory, hop);
    Rays straight{{hop.from.position, hop.to.position}, 0, {}};
    for (size_t i = 0; i < memory.draws.size() && gain.amplitudeAt1m != 0; ++i)
    {
        const Rays& sight = GetSight(memory, memory.draws[i], hop);
        const double weight = std::sqrt(memory.draws[i].draw.powerShare);
        straight.lineOfSightGain =
            std::hypot(straight.lineOfSightGain, weight * sight.lineOfSightGain);
        straight.scattered = sight.scattered;
        straight.kind = sight.kind;
    }
    std::vector<PimMatrix> matrices;
    if (straight.lineOfSightGain > 0 || !straight.scattered.empty())
    {
        matrices = RayExpansion(straight).Expand(hop, gain, frequenciesHz);
        ApplySharedFactors(hop, gain, frequenciesHz, matrices);
    }
    return matrices;
}

std::vector<PimMatrix>
RayLinkModel::GetHop(const PimHopEnd& from,
                     const PimHopEnd& to,
                     const std::vector<double>& frequenciesHz)
{
    CheckBand(frequenciesHz);
    const Query query(*this, from, to);
    const HopQuery& hop = query.Get();
    Memory& memory = Recall(hop);
    const PathGain gain = Update(memory, hop);
    std::vector<PimMatrix> matrices;
    if (gain.amplitudeAt1m == 0)
    {
        return matrices;
    }
    const auto add = [&](RayExpansion& rays, double weight) {
        const PathGain part{weight * gain.amplitudeAt1m, gain.followsWavelength};
        AddHop(matrices, rays.Expand(hop, part, frequenciesHz));
    };
    double sightAmplitude = 0;
    double sightPower = 0;
    for (Drawn& drawn : memory.draws)
    {
        const Sector& sector = GetExpanded(memory, drawn, hop);
        RayExpansion& rays = *sector.expansion;
        const double weight = std::sqrt(drawn.draw.powerShare);
        add(rays, weight);
        if (!sector.steeringPermit && rays.GetRays().kind == Rays::SPECULAR)
        {
            rays.Shrink();
        }
        sightAmplitude += weight * rays.GetRays().lineOfSightGain;
        sightPower += std::pow(weight * rays.GetRays().lineOfSightGain, 2);
    }
    // The scattered rays of two draws add up in power, but their lines of sight are one and the
    // same, and have added up in amplitude. Without this, a fade would gain up to 3 dB.
    if (const double excess = sightAmplitude - std::sqrt(sightPower); excess > 1e-12)
    {
        RayExpansion straight(Rays{{hop.from.position, hop.to.position}, 1, {}});
        add(straight, -excess);
    }
    ApplySharedFactors(hop, gain, frequenciesHz, matrices);
    return matrices;
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// What the antennas and elements make of a RayExpansion's rays, one by one and on average.

#include "pim-ray-expansion.h"

#include "ns3/pim-kernels.h"

namespace ns3
{

namespace pim
{

namespace
{

/** The patterns of a hop's two ends, for rays that each have a direction of their own. */
class EndPatterns
{
  public:
    EndPatterns(const HopQuery& hop, const Rays& rays)
        : m_from(hop.from, rays.GetSlant()),
          m_to(hop.to, rays.GetSlant()),
          m_fromElement(hop.from, hop.carrierHz),
          m_toElement(hop.to, hop.carrierHz),
          m_isTraced(rays.kind == Rays::TRACED),
          m_forth(hop.to.position - hop.from.position),
          m_back(Scale(m_forth, -1))
    {
    }

    /** @return a specular or traced ray's gains between the polarisations of the ends */
    Coupling CoupleRay(const Ray& ray, const Vector& fromDirection, const Vector& toDirection) const
    {
        Coupling gains =
            Couple(m_to.GetFields(toDirection), ray.gains, m_from.GetFields(fromDirection));
        // The path loss counts all the power that arrives, and a wall keeps it in front. So a drawn
        // ray from behind counts as its image in front, which has the same phases.
        const double amplitude = m_isTraced
                                     ? m_fromElement.GetFaceAmplitude(fromDirection, m_forth) *
                                           m_toElement.GetFaceAmplitude(toDirection, m_back)
                                     : m_fromElement.GetFoldedAmplitude(fromDirection) *
                                           m_toElement.GetFoldedAmplitude(toDirection);
        for (auto& [first, second] : gains)
        {
            first *= amplitude;
            second *= amplitude;
        }
        return gains;
    }

  private:
    FieldPattern m_from;
    FieldPattern m_to;
    ElementPattern m_fromElement;
    ElementPattern m_toElement;
    bool m_isTraced;
    Vector m_forth;
    Vector m_back;
};

/** @return one gain between any two polarisations */
Coupling
CoupleAlike(std::complex<double> gain)
{
    return {{{gain, gain}, {gain, gain}}};
}

} // namespace

std::optional<FacingFields>
RayExpansion::GetDiffuseFields(const HopQuery& hop) const
{
    if (m_rays->kind == Rays::DIFFUSE && !m_rays->scattered.empty() &&
        (IsPolarised(hop.from) || IsPolarised(hop.to)))
    {
        return FacingFields(hop.from, hop.to, m_rays->GetSlant());
    }
    return std::nullopt;
}

PowerGains
RayExpansion::GetMeanPowerGains(const HopQuery& hop, const PathGain& gain) const
{
    const double senders = CountPolarisations(hop.from);
    const auto getPowers = [senders](const Coupling& gains, double factor) {
        return PowerGains{SquaredNorm(gains[0].data(), 2) / senders * factor,
                          SquaredNorm(gains[1].data(), 2) / senders * factor};
    };
    PowerGains powers{};
    const auto add = [&powers](const PowerGains& part, double share) {
        powers = {powers[0] + part[0] * share, powers[1] + part[1] * share};
    };
    const double elementGain = std::pow(
        ElementPattern(hop.to, hop.carrierHz).GetAmplitude(hop.from.position - hop.to.position) *
            ElementPattern(hop.from, hop.carrierHz)
                .GetAmplitude(hop.to.position - hop.from.position),
        2);
    const PowerGains inSight =
        getPowers(CoupleInSight({hop.from, hop.to, m_rays->GetSlant()}), elementGain);
    add(inSight, std::pow(m_rays->lineOfSightGain, 2));

    const EndPatterns patterns(hop, *m_rays);
    const std::optional<FacingFields> fields = GetDiffuseFields(hop);
    const std::vector<Path> paths = Follow({hop.from.position, hop.to.position});
    for (size_t i = 0; i < paths.size(); ++i)
    {
        const Ray& ray = m_rays->scattered[i];
        if (m_rays->kind != Rays::DIFFUSE)
        {
            add(getPowers(patterns.CoupleRay(ray, paths[i].fromDirection, paths[i].toDirection), 1),
                1);
        }
        else if (fields)
        {
            add(getPowers(Couple(fields->to, ray.gains, fields->from), elementGain), 1);
        }
        else
        {
            add(inSight, std::norm(ray.gains[0][0]));
        }
    }
    const double pathGain = std::pow(GetAmplitude(hop, gain), 2);
    return {powers[0] * pathGain, powers[1] * pathGain};
}

void
RayExpansion::CoupleRays(const HopQuery& hop)
{
    const EndPatterns patterns(hop, *m_rays);
    const std::optional<FacingFields>& fields = m_steering->fields;
    m_steering->gains.reserve(m_rays->scattered.size());
    for (size_t i = 0; i < m_rays->scattered.size(); ++i)
    {
        const Ray& ray = m_rays->scattered[i];
        const Path& path = m_steering->paths[i];
        m_steering->gains.push_back(
            m_rays->kind != Rays::DIFFUSE
                ? patterns.CoupleRay(ray, path.fromDirection, path.toDirection)
                : (fields ? Couple(fields->to, ray.gains, fields->from)
                          : CoupleAlike(ray.gains[0][0])));
    }
}

} // namespace pim

} // namespace ns3

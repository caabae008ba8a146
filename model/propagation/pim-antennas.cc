// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-antennas.h"

#include <algorithm>

namespace ns3
{

namespace pim
{

uint8_t
CountPolarisations(const PimHopEnd& end)
{
    if (end.mirror)
    {
        return end.mirror->GetPolarizationCount();
    }
    return end.array ? CountPolarisations(*end.array) : 1;
}

std::vector<uint8_t>
GetPolarisations(const PimHopEnd& end)
{
    std::vector<uint8_t> polarisations(end.offsets.size());
    const bool isDual = CountPolarisations(end) == 2;
    for (size_t i = 0; isDual && i < polarisations.size(); ++i)
    {
        polarisations[i] = end.mirror ? i % 2 : GetPolarisation(*end.array, i);
    }
    return polarisations;
}

bool
IsPolarised(const PimHopEnd& end)
{
    if (end.mirror)
    {
        return end.mirror->GetPolarization() != PimMirror::VERTICAL;
    }
    return end.array && (end.keepsSlant || !end.isBaseStation);
}

FieldPattern::FieldPattern(const PimHopEnd& end, Slant slant)
    : m_array(PeekPointer(end.array)),
      m_polarisations(CountPolarisations(end)),
      m_isMadeVertical(slant == Slant::MAKE_VERTICAL && m_polarisations == 1 && !IsPolarised(end))
{
    if (end.mirror && IsPolarised(end))
    {
        const double slantRad = end.mirror->GetPolarizationSlantRad();
        m_mirrorUp = end.mirror->GetUp();
        m_mirrorField = {std::cos(slantRad), std::sin(slantRad)};
        m_starNormal = end.mirror->IsStar() ? end.mirror->GetNormal() : Vector();
    }
}

Fields
FieldPattern::GetFields(const Vector& direction) const
{
    // An element that leans to the right when seen from the front leans to the left from behind.
    const double sign = m_mirrorUp && Dot(direction, m_starNormal) < 0 ? -1 : 1;
    Fields fields{m_mirrorUp ? GetMirrorField(direction, sign) : Field{1, 0}};
    if (m_mirrorUp && m_polarisations == 2)
    {
        std::tie(fields[1].phi, fields[1].theta) =
            GetCrossedField({sign * fields[0].phi, sign * fields[0].theta});
    }
    for (uint8_t i = 0; m_array && i < m_polarisations; ++i)
    {
        std::tie(fields[i].phi, fields[i].theta) = GetFieldPattern(*m_array, Angles(direction), i);
    }
    if (m_array && m_isMadeVertical)
    {
        fields[0] = {std::hypot(fields[0].phi, fields[0].theta), 0};
    }
    return fields;
}

Field
FieldPattern::GetMirrorField(const Vector& direction, double phiSign) const
{
    const Field own{m_mirrorField.theta, phiSign * m_mirrorField.phi};
    // The scene's θ and φ are the mirror's own, turned by the angle ψ of TR 38.901, 7.1-11.
    const Vector radial = Unit(direction);
    const Vector phi =
        radial.x == 0 && radial.y == 0 ? Vector(0, 1, 0) : Unit({-radial.y, radial.x, 0});
    const Vector ownPhi = Cross(*m_mirrorUp, radial);
    const double cosine = Dot(ownPhi, phi);
    const double sine = -Dot(ownPhi, Cross(phi, radial));
    const double length = std::sqrt(cosine * cosine + sine * sine);
    if (length == 0) // Along the surface, where nothing is reflected.
    {
        return own;
    }
    return {(cosine * own.theta - sine * own.phi) / length,
            (sine * own.theta + cosine * own.phi) / length};
}

FacingFields::FacingFields(const PimHopEnd& fromEnd, const PimHopEnd& toEnd, Slant slant)
{
    Vector forth = toEnd.position - fromEnd.position;
    Vector back = fromEnd.position - toEnd.position;
    if (forth.x == 0 && forth.y == 0) // Even straight up, the two must have opposite azimuths.
    {
        forth.x = 1e-100;
        back.x = -forth.x;
    }
    from = GetFields(fromEnd, forth, slant);
    to = GetFields(toEnd, back, slant);
}

bool
FacingFields::operator==(const FacingFields& other) const
{
    const auto areEqual = [](const Field& a, const Field& b) {
        return a.theta == b.theta && a.phi == b.phi;
    };
    return std::equal(from.begin(), from.end(), other.from.begin(), areEqual) &&
           std::equal(to.begin(), to.end(), other.to.begin(), areEqual);
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ANTENNAS_H
#define PIM_ANTENNAS_H

#include "pim-link-model.h"

#include "ns3/pim-compat.h"
#include "ns3/pim-vector.h"

#include <array>
#include <complex>

namespace ns3
{

namespace pim
{

/** An antenna's amplitude gain in one direction, along θ and φ (TR 38.901, 7.1). */
struct Field
{
    double theta{0};
    double phi{0};

    /** @return whether it is over 0.5 dB weaker at a vertical antenna than at a matched one */
    bool IsSlanted() const
    {
        return std::abs(phi) > 0.35 * std::abs(theta);
    }
};

/** One for each polarisation of an end. The second is zero unless its array has two. */
using Fields = std::array<Field, 2>;

/** Gains between two polarisations at each end of a hop, as [to][from]. */
using Coupling = std::array<std::array<std::complex<double>, 2>, 2>;

/** A power gain to one antenna or element of each polarisation of an end, as in Fields. */
using PowerGains = std::array<double, 2>;

/** What becomes of a base station's array with one polarisation, unless the end keeps its slant. */
enum class Slant
{
    KEEP,
    MAKE_VERTICAL
};

/** @return how many polarisations an end has */
uint8_t CountPolarisations(const PimHopEnd& end);

/** @return for each of an end's antennas or elements, its index in Fields */
std::vector<uint8_t> GetPolarisations(const PimHopEnd& end);

/**
 * @return false for a single antenna, a mirror of the default kind, and a base station that does
 * not keep its slant. Between two of those, diffuse rays keep their polarisation.
 */
bool IsPolarised(const PimHopEnd& end);

/** An end's fields in any direction. A mirror's have length 1, and ElementPattern has its gain. */
class FieldPattern
{
  public:
    FieldPattern(const PimHopEnd& end, Slant slant);

    Fields GetFields(const Vector& direction) const;

  private:
    /** @return the field of a mirror's first polarisation, with its own φ multiplied by a sign */
    Field GetMirrorField(const Vector& direction, double phiSign) const;

    const PhasedArrayModel* m_array;
    uint8_t m_polarisations;
    bool m_isMadeVertical;
    std::optional<Vector> m_mirrorUp; //!< Only if the polarisation turns with the mirror.
    Field m_mirrorField;              //!< In the mirror's own θ and φ, whose pole is Up.
    Vector m_starNormal;              //!< Zero unless the mirror has two sides.
};

/** @return an end's fields in one direction. A single antenna is vertical and isotropic. */
inline Fields
GetFields(const PimHopEnd& end, const Vector& direction, Slant slant)
{
    return FieldPattern(end, slant).GetFields(direction);
}

/** The fields of a hop's two ends toward each other. */
struct FacingFields
{
    FacingFields(const PimHopEnd& fromEnd, const PimHopEnd& toEnd, Slant slant);

    bool operator==(const FacingFields& other) const;

    Fields from;
    Fields to;
};

/** @return the gains between two ends' polarisations, from a path's between θ and φ:
 * TR 38.901, 7.5-22 */
inline Coupling
Couple(const Fields& toFields, const Coupling& path, const Fields& fromFields)
{
    Coupling gains;
    for (size_t i = 0; i < 4; ++i)
    {
        const Field& heard = toFields[i / 2];
        const Field& sent = fromFields[i % 2];
        gains[i / 2][i % 2] = heard.theta * (path[0][0] * sent.theta + path[0][1] * sent.phi) +
                              heard.phi * (path[1][0] * sent.theta + path[1][1] * sent.phi);
    }
    return gains;
}

/** @return the same along the line of sight, where they are real: TR 38.901, 7.5-29 */
inline Coupling
CoupleInSight(const FacingFields& fields)
{
    return Couple(fields.to, {{{1, 0}, {0, -1}}}, fields.from);
}

/** The gain of a mirror's elements, as an amplitude at the carrier. It is 1 for any other end. */
class ElementPattern
{
  public:
    ElementPattern(const PimHopEnd& end, double carrierHz)
        : m_isMirror(end.mirror && !end.isRelay),
          m_hasTwoSides(m_isMirror && end.mirror->IsStar()),
          m_normal(m_isMirror ? end.mirror->GetNormal() : Vector())
    {
        if (m_isMirror && end.mirror->GetElementModel() == PimMirror::APERTURE)
        {
            const double spacingM = end.mirror->GetSpacing(carrierHz);
            m_broadsideGain = 4 * M_PI * std::pow(spacingM * carrierHz / LIGHT_SPEED_MPS, 2);
        }
    }

    /** @return the gain toward a point, whose place and distance are taken from the element */
    double GetAmplitude(double x, double y, double z, double lengthM) const
    {
        return GetAmplitudeAt(x * m_normal.x + y * m_normal.y + z * m_normal.z, lengthM);
    }

    double GetAmplitude(const Vector& toward) const
    {
        return GetAmplitude(toward.x, toward.y, toward.z, toward.GetLength());
    }

    /** @return the gain along a unit vector or, if that points behind, along its image in front */
    double GetFoldedAmplitude(const Vector& direction) const
    {
        return GetAmplitudeAt(std::abs(Dot(direction, m_normal)), 1);
    }

    /**
     * A hop reaches one face of a STAR mirror: that toward its other end.
     * @return the gain along a unit vector, which is 0 at the other face
     */
    double GetFaceAmplitude(const Vector& direction, const Vector& towardOtherEnd) const
    {
        const double height = Dot(direction, m_normal);
        return m_hasTwoSides && (height < 0) != (Dot(towardOtherEnd, m_normal) < 0)
                   ? 0
                   : GetAmplitudeAt(height, 1);
    }

    /** @return the normal times the gain along it, which describes the whole pattern */
    Vector GetBroadside() const
    {
        return Scale(m_normal, GetAmplitudeAt(1, 1));
    }

  private:
    double GetAmplitudeAt(double heightM, double lengthM) const
    {
        heightM = m_hasTwoSides ? std::abs(heightM) : heightM;
        // From the back or, but for rounding, along the surface.
        if (m_isMirror && heightM <= 1e-12 * lengthM)
        {
            return 0;
        }
        return m_broadsideGain > 0 ? std::sqrt(m_broadsideGain * heightM / lengthM) : 1;
    }

    bool m_isMirror;
    bool m_hasTwoSides;
    Vector m_normal;
    double m_broadsideGain{0}; //!< 0 for isotropic elements.
};

} // namespace pim

} // namespace ns3

#endif // PIM_ANTENNAS_H

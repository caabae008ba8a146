// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ANTENNAS_H
#define PIM_ANTENNAS_H

#include "pim-link-model.h"

#include "ns3/pim-compat.h"
#include "ns3/pim-vector.h"

#include <array>

namespace ns3
{

namespace pim
{

/** An antenna's amplitude gain in one direction, along the unit vectors θ and φ (TR 38.901, 7.1).
 */
struct Field
{
    double theta{0};
    double phi{0};
};

/** One for each polarisation of an end. The second is zero unless its array has two. */
using Fields = std::array<Field, 2>;

/** @return an end's fields in a direction. Without an array it is vertical and isotropic. */
inline Fields
GetFields(const PimHopEnd& end, const Vector& direction)
{
    Fields fields{Field{1, 0}};
    for (uint8_t i = 0; end.array && i < CountPolarisations(*end.array); ++i)
    {
        std::tie(fields[i].phi, fields[i].theta) =
            GetFieldPattern(*end.array, Angles(direction), i);
    }
    return fields;
}

/** @return for each of an end's antennas or elements, its index in Fields */
inline std::vector<uint8_t>
GetPolarisations(const PimHopEnd& end)
{
    std::vector<uint8_t> polarisations(end.offsets.size());
    for (size_t i = 0; end.array && i < polarisations.size(); ++i)
    {
        polarisations[i] = GetPolarisation(*end.array, i);
    }
    return polarisations;
}

/** The gain of a mirror's elements, as an amplitude. */
class ElementPattern
{
  public:
    ElementPattern(const PimMirror& mirror, double carrierHz)
    {
        if (mirror.GetElementModel() == PimMirror::APERTURE)
        {
            m_broadsideGain =
                4 * M_PI * std::pow(mirror.GetSpacing(carrierHz) * carrierHz / LIGHT_SPEED_MPS, 2);
        }
    }

    /** @return the gain at the carrier, toward a point at a height above the front */
    double GetAmplitude(double heightM, double lengthM) const
    {
        if (heightM <= 1e-12 * lengthM) // From the back or, but for rounding, along the surface.
        {
            return 0;
        }
        return m_broadsideGain > 0 ? std::sqrt(m_broadsideGain * heightM / lengthM) : 1;
    }

  private:
    double m_broadsideGain{0}; //!< 0 for isotropic elements.
};

} // namespace pim

} // namespace ns3

#endif // PIM_ANTENNAS_H

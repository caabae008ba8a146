// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SCATTERING_H
#define PIM_SCATTERING_H

#include "pim-draws.h"
#include "pim-link-model.h"

#include <complex>
#include <vector>

namespace ns3
{

namespace pim
{

/**
 * The scattered part of a hop, of unit mean power: a sum of plane waves with random phases.
 *
 * Across an array or a mirror their directions are uniform on the sphere, which gives the
 * correlation sinc(2d/λ). For a node's motion they are uniform on the horizon, which gives J0.
 *
 * The waves come in rings. Those of one ring make the same angle with a mirror's columns, so they
 * are added along one row first, and an element costs one product for each ring, not for each wave.
 */
class Scattering
{
  public:
    Scattering(Draws draws, uint32_t rings, double delaySpreadS, double carrierHz);

    /** Follows the ends to where they are now. */
    void Move(const PimHopEnd& from, const PimHopEnd& to);

    /** @return the field at a frequency, in the shape of a hop */
    PimMatrix GetField(double frequencyHz) const;

  private:
    using Complex = std::complex<double>;

    struct Wave
    {
        double turns;
        double delayS;
        Vector fromDirection;
        Vector toDirection; //!< Along a mirror's normal, rows and columns.
        Vector fromHeading;
        Vector toHeading;
        double turnsNow; //!< With the ends' positions.
    };

    /** Computes each wave's phase at each antenna and element. */
    void Steer(const PimHopEnd& from, const PimHopEnd& to);

    size_t m_rings;
    double m_carrierHz;
    std::vector<Wave> m_waves; //!< Ring by ring.
    double m_flightS{0};

    std::vector<double> m_shape; //!< What the phases below were computed for.
    PimMatrix m_atAntenna;       //!< Antennas of `from` × waves.
    PimMatrix m_atRow;           //!< Rows of `to` × rings. An array counts as one row.
    PimMatrix m_atColumn;        //!< Waves × columns of `to`.
};

} // namespace pim

} // namespace ns3

#endif // PIM_SCATTERING_H

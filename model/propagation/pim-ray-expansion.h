// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_RAY_EXPANSION_H
#define PIM_RAY_EXPANSION_H

#include "pim-hop-condition.h"
#include "pim-rays.h"

#include <complex>
#include <memory>
#include <optional>
#include <vector>

namespace ns3
{

namespace pim
{

/** @return the amplitude gain between isotropic antennas at the centres, at the carrier */
double GetAmplitude(const HopQuery& hop, const PathGain& gain);

/** @return a path gain that changes with the frequency as that of free space does */
PathGain SpreadAsFreeSpace(const HopQuery& hop, double amplitudeAt1m);

/**
 * Turns rays into a hop's matrices, for any positions, arrays and frequencies.
 *
 * The line of sight has the exact distance between each antenna and each element. Every other ray
 * is a plane wave across each end. The result depends on where the ends are, and not on the steps
 * by which they came there.
 */
class RayExpansion
{
  public:
    explicit RayExpansion(Rays rays);

    /** The sectors of a site have the same rays. */
    explicit RayExpansion(std::shared_ptr<const Rays> rays);

    const Rays& GetRays() const;

    /**
     * @return the power gain between the ends' centres at the carrier, as the mean over the rays'
     * phases and the polarisations of `from`. Its cost does not grow with the antennas or elements.
     */
    PowerGains GetMeanPowerGains(const HopQuery& hop, const PathGain& gain) const;

    /** @return what PimLinkModel::GetHop does */
    std::vector<PimMatrix> Expand(const HopQuery& hop,
                                  const PathGain& gain,
                                  const std::vector<double>& frequenciesHz);

    /** Frees the steering vectors, which are most of its size. The next Expand is slower. */
    void Shrink();

  private:
    /** A ray, for ends at some positions. */
    struct Path
    {
        Vector fromDirection;
        Vector toDirection;
        double lengthM;
        double stretchM; //!< Since the ray was drawn.
    };

    /**
     * All that follows from the rays' directions, which change far more slowly than their phases.
     *
     * A ray's gain is a product of three factors: one for the frequency, one for the row of `to`,
     * and one for the place in that row and the antenna of `from`. An array is one row or column.
     * The rays of a tap share the first factor, and those of a ring the second. So they are added
     * up before that factor is applied, and an entry costs a product for each tap or for each ring.
     */
    struct Steering
    {
        HopPositions anchor;
        Vector broadside; //!< A mirror's normal, times its elements' gain along it.
        std::pair<uint64_t, uint64_t> shapeRevisions;
        std::optional<FacingFields> fields; //!< Only for diffuse rays that mix polarisations.
        std::vector<Vector> fromOffsets;
        std::vector<Vector> toOffsets;

        std::vector<Path> paths{};        //!< At the anchor.
        std::vector<Coupling> gains{};    //!< There, with the antennas' and elements' patterns.
        std::vector<size_t> ringStarts{}; //!< Empty if taps are cheaper.
        PimMatrix atRow{};                //!< Rows × rings, or else rows × rays.
        PimMatrix inRow{};                //!< Rays × the entries of one row, with all the gains.
    };

    std::vector<Path> Follow(const HopPositions& positions) const;

    /** @return the fields that all rays have, if they are diffuse and their polarisation counts */
    std::optional<FacingFields> GetDiffuseFields(const HopQuery& hop) const;

    /** Brings m_steering up to date. Steering vectors that it lacks are made for steeringHz. */
    void Steer(const HopQuery& hop,
               const std::optional<FacingFields>& fields,
               size_t frequencies,
               double steeringHz);
    void CoupleRays(const HopQuery& hop);
    void SteerRows(const std::vector<Vector>& rows, double steeringHz, size_t frequencies);
    void SteerInRow(const HopQuery& hop, const std::vector<Vector>& columns, double steeringHz);

    /** @return how much longer each ray is now than when it was drawn, for its carrier's phase */
    std::vector<double> GetStretchesM(const HopQuery& hop) const;

    /** @return the length of each tap now, for its delay */
    std::vector<double> GetTapLengthsM(const HopQuery& hop,
                                       const std::vector<double>& stretchesM) const;

    /** Adds the scattered rays to each frequency's matrix of zeros, without the path gain. */
    void AddScattered(const HopQuery& hop,
                      const std::vector<double>& frequenciesHz,
                      std::vector<PimMatrix>& matrices) const;

    /** The same, with steering vectors for each frequency. */
    void AddSquinted(const HopQuery& hop,
                     const std::vector<double>& frequenciesHz,
                     std::vector<PimMatrix>& matrices);

    std::shared_ptr<const Rays> m_rays;
    std::vector<size_t> m_tapStarts; //!< Places in the rays, and then their number.
    std::optional<Steering> m_steering;
};

} // namespace pim

} // namespace ns3

#endif // PIM_RAY_EXPANSION_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-rays.h"

#include "pim-antennas.h"
#include "pim-line-of-sight.h"

#include "ns3/pim-kernels.h"

#include <algorithm>

namespace ns3
{

namespace pim
{

namespace
{

using Complex = std::complex<double>;

/** A direction with its unit vectors θ and φ. */
struct Basis
{
    Basis(const Vector& direction, double phiSign)
        : radial(direction)
    {
        const double level = std::sqrt(direction.x * direction.x + direction.y * direction.y);
        const Vector east =
            level > 0 ? Vector(-direction.y / level, direction.x / level, 0) : Vector(0, 1, 0);
        theta = Cross(east, direction);
        phi = Scale(east, phiSign);
    }

    Vector Combine(double r, double t, double p) const
    {
        return {r * radial.x + t * theta.x + p * phi.x,
                r * radial.y + t * theta.y + p * phi.y,
                r * radial.z + t * theta.z + p * phi.z};
    }

    Vector radial;
    Vector theta;
    Vector phi;
};

/** An end's offsets as sums of a row's and a column's, so that a plane wave's phases factorise. */
struct Grid
{
    explicit Grid(const PimHopEnd& end)
        : rows(1),
          columns(end.offsets)
    {
        const size_t width = end.mirror ? end.mirror->GetColumns() : 0;
        if (width == 0 || end.offsets.size() % width != 0)
        {
            return;
        }
        std::vector<Vector> shifts;
        for (size_t first = 0; first < end.offsets.size(); first += width)
        {
            const Vector shift = end.offsets[first] - end.offsets[0];
            for (size_t column = 1; column < width; ++column)
            {
                const Vector& here = end.offsets[first + column];
                const Vector& below = end.offsets[column];
                if (std::abs(here.x - below.x - shift.x) + std::abs(here.y - below.y - shift.y) +
                        std::abs(here.z - below.z - shift.z) >
                    1e-9)
                {
                    return; // A user's own layout: one long row will do.
                }
            }
            shifts.push_back(shift);
        }
        rows = shifts;
        columns.resize(width);
    }

    std::vector<Vector> rows;
    std::vector<Vector> columns;
};

/** @return a plane wave's phasor at each offset */
std::vector<Complex>
GetSteeringVector(const Vector& direction, const std::vector<Vector>& offsets, double carrierHz)
{
    std::vector<double> metres(offsets.size());
    for (size_t i = 0; i < offsets.size(); ++i)
    {
        metres[i] = Dot(direction, offsets[i]);
    }
    return MakePhasors(metres, carrierHz / LIGHT_SPEED_MPS);
}

/** @return a ray's gain between each polarisation of `to` and of `from`: TR 38.901, 7.5-22 */
std::array<std::array<Complex, 2>, 2>
Couple(const Ray& ray, const Fields& toFields, const Fields& fromFields)
{
    std::array<std::array<Complex, 2>, 2> gains;
    for (size_t i = 0; i < 4; ++i)
    {
        const Field& heard = toFields[i / 2];
        const Field& sent = fromFields[i % 2];
        gains[i / 2][i % 2] =
            heard.theta * (ray.gains[0][0] * sent.theta + ray.gains[0][1] * sent.phi) +
            heard.phi * (ray.gains[1][0] * sent.theta + ray.gains[1][1] * sent.phi);
    }
    return gains;
}

/**
 * @return the positions at which directions are taken: the nearest on a lattice around those of the
 * draw. From one point to the next, the directions turn by at most a milliradian, and no phase
 * steps by more than about a hundredth of a turn.
 */
HopPositions
FindAnchor(const HopPositions& drawn, const HopQuery& hop)
{
    const double wavelengthM = LIGHT_SPEED_MPS / hop.carrierHz;
    const double distanceM = CalculateDistance(drawn.from, drawn.to);
    const double radiusM = std::max(
        {hop.from.offsets[0].GetLength(), hop.to.offsets[0].GetLength(), 10 * wavelengthM});
    const double pitchM =
        std::min(0.01 * wavelengthM * distanceM / radiusM, std::sqrt(wavelengthM * distanceM) / 20);
    const auto snap = [pitchM](const Vector& origin, const Vector& position) {
        const Vector steps = Scale(position - origin, 1 / pitchM);
        return origin + Scale({std::rint(steps.x), std::rint(steps.y), std::rint(steps.z)}, pitchM);
    };
    return {snap(drawn.from, hop.from.position), snap(drawn.to, hop.to.position)};
}

} // namespace

RayExpansion::RayExpansion(Rays rays)
    : m_rays(std::move(rays))
{
    const std::vector<Ray>& scattered = m_rays.scattered;
    for (size_t i = 0; i < scattered.size(); ++i)
    {
        if (i == 0 || scattered[i].delayS != scattered[i - 1].delayS)
        {
            m_tapStarts.push_back(i);
        }
    }
    m_tapStarts.push_back(scattered.size());
}

const Rays&
RayExpansion::GetRays() const
{
    return m_rays;
}

std::vector<RayExpansion::Path>
RayExpansion::Follow(const HopPositions& positions) const
{
    const Vector fromMoved = positions.from - m_rays.positions.from;
    const Vector toMoved = positions.to - m_rays.positions.to;
    const double straightM = CalculateDistance(m_rays.positions.from, m_rays.positions.to);
    std::vector<Path> paths;
    paths.reserve(m_rays.scattered.size());
    for (const Ray& ray : m_rays.scattered)
    {
        // Two ends that face each other share θ, and have opposite φ.
        const Basis atFrom(ray.fromDirection, 1);
        const Basis atTo(ray.toDirection, ray.flipped ? 1 : -1);
        const double drawnM = straightM + ray.delayS * LIGHT_SPEED_MPS;
        const double r = drawnM - Dot(atFrom.radial, fromMoved) - Dot(atTo.radial, toMoved);
        const double t = Dot(atTo.theta, toMoved) - Dot(atFrom.theta, fromMoved);
        const double p = Dot(atTo.phi, toMoved) - Dot(atFrom.phi, fromMoved);
        const double lengthM = std::sqrt(r * r + t * t + p * p);
        const double unit = 1 / lengthM;
        paths.push_back({atFrom.Combine(r * unit, t * unit, p * unit),
                         atTo.Combine(r * unit, -t * unit, -p * unit),
                         lengthM,
                         lengthM - drawnM});
    }
    return paths;
}

void
RayExpansion::Steer(const HopQuery& hop)
{
    const PimHopEnd& from = hop.from;
    const PimHopEnd& to = hop.to;
    const HopPositions anchor = FindAnchor(m_rays.positions, hop);
    std::optional<ElementPattern> pattern;
    Vector normal;
    if (to.mirror)
    {
        pattern.emplace(*to.mirror, hop.carrierHz);
        normal = to.mirror->GetNormal();
    }
    std::vector<Vector> shape{Scale(normal, pattern ? pattern->GetAmplitude(1, 1) : 0)};
    shape.insert(shape.end(), from.offsets.begin(), from.offsets.end());
    shape.insert(shape.end(), to.offsets.begin(), to.offsets.end());
    if (m_steering && AreEqual(anchor.from, m_steering->anchor.from) &&
        AreEqual(anchor.to, m_steering->anchor.to) &&
        std::equal(shape.begin(),
                   shape.end(),
                   m_steering->shape.begin(),
                   m_steering->shape.end(),
                   AreEqual))
    {
        return;
    }

    const Grid grid(to);
    const size_t rays = m_rays.scattered.size();
    const size_t antennas = from.offsets.size();
    const std::vector<uint8_t> fromPolarisations = GetPolarisations(from);
    const std::vector<uint8_t> toPolarisations = GetPolarisations(to);
    m_steering = {anchor,
                  std::move(shape),
                  Follow(anchor),
                  PimMatrix(rays, grid.rows.size()),
                  PimMatrix(rays, grid.columns.size() * antennas)};
    for (size_t ray = 0; ray < rays; ++ray)
    {
        const Path& path = m_steering->paths[ray];
        // The path loss counts all the power that arrives, and a wall keeps it in front. So a ray
        // from behind counts as its image in front, which has the same phases.
        const double gain =
            pattern ? pattern->GetAmplitude(std::abs(Dot(path.toDirection, normal)), 1) : 1;
        const auto gains = Couple(m_rays.scattered[ray],
                                  GetFields(to, path.toDirection),
                                  GetFields(from, path.fromDirection));
        const auto atAntenna = GetSteeringVector(path.fromDirection, from.offsets, hop.carrierHz);
        const auto atColumn = GetSteeringVector(path.toDirection, grid.columns, hop.carrierHz);
        const auto atRow = GetSteeringVector(path.toDirection, grid.rows, hop.carrierHz);
        std::copy(atRow.begin(), atRow.end(), &m_steering->atRow(ray, 0));
        for (size_t column = 0; column < atColumn.size(); ++column)
        {
            for (size_t m = 0; m < antennas; ++m)
            {
                m_steering->inRow(ray, column * antennas + m) =
                    Multiply(gain * gains[toPolarisations[column]][fromPolarisations[m]],
                             Multiply(atColumn[column], atAntenna[m]));
            }
        }
    }
}

std::vector<PimMatrix>
RayExpansion::Scatter(const HopQuery& hop,
                      double amplitude,
                      const std::vector<double>& frequenciesHz) const
{
    const auto& [anchor, shape, paths, atRow, inRow] = *m_steering;
    const Vector fromMoved = hop.from.position - anchor.from;
    const Vector toMoved = hop.to.position - anchor.to;
    std::vector<double> stretchesM(paths.size());
    for (size_t ray = 0; ray < paths.size(); ++ray)
    {
        stretchesM[ray] = paths[ray].stretchM - Dot(paths[ray].fromDirection, fromMoved) -
                          Dot(paths[ray].toDirection, toMoved);
    }
    const auto doppler = MakePhasors(stretchesM, -hop.carrierHz / LIGHT_SPEED_MPS);

    const size_t rows = atRow.GetColumns();
    PimMatrix taps(m_tapStarts.size() - 1, rows * inRow.GetColumns());
    std::vector<double> tapLengthsM(taps.GetRows());
    std::vector<Complex> weights; // Rows × the tap's rays.
    for (size_t tap = 0; tap < taps.GetRows(); ++tap)
    {
        const size_t first = m_tapStarts[tap];
        const size_t count = m_tapStarts[tap + 1] - first;
        weights.resize(rows * count);
        for (size_t ray = first; ray < first + count; ++ray)
        {
            tapLengthsM[tap] += paths[ray].lengthM - paths[ray].stretchM + stretchesM[ray];
            const Complex weight = amplitude * doppler[ray];
            for (size_t row = 0; row < rows; ++row)
            {
                weights[row * count + ray - first] = Multiply(weight, atRow(ray, row));
            }
        }
        tapLengthsM[tap] /= count;
        MultiplyAdd(weights.data(),
                    &inRow(first, 0),
                    &taps(tap, 0),
                    rows,
                    count,
                    inRow.GetColumns());
    }

    std::vector<PimMatrix> matrices;
    for (double frequencyHz : frequenciesHz)
    {
        const auto delays =
            MakePhasors(tapLengthsM, (hop.carrierHz - frequencyHz) / LIGHT_SPEED_MPS);
        MultiplyAdd(delays.data(),
                    taps.GetData(),
                    matrices.emplace_back(hop.to.offsets.size(), hop.from.offsets.size()).GetData(),
                    1,
                    taps.GetRows(),
                    taps.GetColumns());
    }
    return matrices;
}

std::vector<PimMatrix>
RayExpansion::Expand(const HopQuery& hop,
                     double amplitudeAt1m,
                     const std::vector<double>& frequenciesHz)
{
    const double distanceM = std::max(CalculateDistance(hop.from.position, hop.to.position),
                                      LIGHT_SPEED_MPS / hop.carrierHz);
    Steer(hop);
    std::vector<PimMatrix> matrices = Scatter(hop, amplitudeAt1m / distanceM, frequenciesHz);
    if (m_rays.positions.GetMotionM(hop.from, hop.to) == 0)
    {
        m_steering.reset(); // It is large, and a hop at rest is not asked for again.
    }
    if (m_rays.lineOfSightGain > 0)
    {
        LineOfSight straight(hop, amplitudeAt1m * m_rays.lineOfSightGain, LineOfSight::KEEP_SLANT);
        const std::vector<double>& amplitudes = straight.GetAmplitudes();
        for (size_t f = 0; f < frequenciesHz.size(); ++f)
        {
            const std::vector<Complex>& phasors = straight.GetPhasors(frequenciesHz[f]);
            for (size_t i = 0; i < phasors.size(); ++i)
            {
                matrices[f].GetData()[i] += amplitudes[i] * phasors[i];
            }
        }
    }
    return matrices;
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-ray-expansion.h"

#include "pim-line-of-sight.h"

#include "ns3/log.h"
#include "ns3/pim-kernels.h"

#include <algorithm>
#include <cstring>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimRayExpansion");

namespace pim
{

namespace
{

using Complex = std::complex<double>;

/** A product is three times as quick with a multiple of this many rows as with one. */
constexpr size_t ROWS_AT_ONCE = 4;

/** A hop is made in parts of about this many entries, so that their taps stay in the cache. */
constexpr size_t ENTRIES_AT_ONCE = 512;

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
        if (!end.mirror && end.offsets.size() >= ROWS_AT_ONCE && CountPolarisations(end) == 1)
        {
            rows.swap(columns); // A row for each antenna takes the least memory.
            return;
        }
        const size_t width =
            end.mirror ? end.mirror->GetColumns() * end.mirror->GetPolarizationCount() : 0;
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

/** @return where each run of alike neighbours begins in a list, and then the list's length */
template <typename Item, typename Predicate>
std::vector<size_t>
FindRuns(const std::vector<Item>& items, Predicate areAlike)
{
    std::vector<size_t> starts;
    for (size_t i = 0; i < items.size(); ++i)
    {
        if (i == 0 || !areAlike(items[i - 1], items[i]))
        {
            starts.push_back(i);
        }
    }
    starts.push_back(items.size());
    return starts;
}

/** @return the phasor of each plane wave at each offset, wave by wave */
std::vector<Complex>
GetSteeringVectors(const std::vector<Vector>& directions,
                   const std::vector<Vector>& offsets,
                   double carrierHz)
{
    std::vector<double> metres(directions.size() * offsets.size());
    double* next = metres.data();
    for (const Vector& direction : directions)
    {
        for (const Vector& offset : offsets)
        {
            *next++ = Dot(direction, offset);
        }
    }
    return MakePhasors(metres, carrierHz / LIGHT_SPEED_MPS);
}

/** A large mirror has its offsets compared at each update, so this goes by their bytes. */
bool
AreIdentical(const std::vector<Vector>& a, const std::vector<Vector>& b)
{
    return a.size() == b.size() && std::memcmp(a.data(), b.data(), a.size() * sizeof(Vector)) == 0;
}

/**
 * Adds up the rays of each tap or ring, in several ways at once.
 * @param getWeight gives the weight of a ray in one of the sums, as getWeight(sum, ray)
 * @return a row for each tap or ring, which holds its weighted sums of inRow one after the other
 */
template <typename Weight>
PimMatrix
SumRuns(const std::vector<size_t>& starts, const PimMatrix& inRow, size_t sums, Weight getWeight)
{
    PimMatrix runs(starts.size() - 1, sums * inRow.GetColumns());
    std::vector<Complex> weights;
    for (size_t run = 0; run < runs.GetRows(); ++run)
    {
        const size_t first = starts[run];
        const size_t count = starts[run + 1] - first;
        weights.resize(sums * count);
        Complex* weight = weights.data();
        for (size_t sum = 0; sum < sums; ++sum)
        {
            for (size_t ray = first; ray < first + count; ++ray)
            {
                *weight++ = getWeight(sum, ray);
            }
        }
        MultiplyAdd(weights.data(),
                    &inRow(first, 0),
                    &runs(run, 0),
                    sums,
                    count,
                    inRow.GetColumns());
    }
    return runs;
}

/**
 * Sets some entries of each frequency's matrix to the sum of the taps.
 * @param delays a row for each frequency, with a phasor for each tap
 */
void
DelayTaps(const PimMatrix& taps,
          const PimMatrix& delays,
          size_t firstEntry,
          std::vector<PimMatrix>& matrices)
{
    const size_t entries = taps.GetColumns();
    const size_t step = ROWS_AT_ONCE * (1 + ENTRIES_AT_ONCE / entries);
    for (size_t first = 0; first < matrices.size(); first += step)
    {
        PimMatrix sums(std::min(step, matrices.size() - first), entries);
        MultiplyAdd(&delays(first, 0),
                    taps.GetData(),
                    sums.GetData(),
                    sums.GetRows(),
                    taps.GetRows(),
                    entries);
        for (size_t i = 0; i < sums.GetRows(); ++i)
        {
            std::copy_n(&sums(i, 0), entries, matrices[first + i].GetData() + firstEntry);
        }
    }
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
    return {SnapToGrid(hop.from.position, drawn.from, pitchM),
            SnapToGrid(hop.to.position, drawn.to, pitchM)};
}

} // namespace

double
GetAmplitude(const HopQuery& hop, const PathGain& gain)
{
    return gain.amplitudeAt1m / std::max(CalculateDistance(hop.from.position, hop.to.position),
                                         LIGHT_SPEED_MPS / hop.carrierHz);
}

PathGain
SpreadAsFreeSpace(const HopQuery& hop, double amplitudeAt1m)
{
    // Between isotropic ends, amplitude follows the wavelength. Each aperture's gain divides by it.
    const auto isAperture = [](const PimHopEnd& end) {
        return end.mirror && end.mirror->GetElementModel() == PimMirror::APERTURE;
    };
    const int apertures = isAperture(hop.from) + isAperture(hop.to);
    return {amplitudeAt1m, apertures == 0, apertures == 2};
}

RayExpansion::RayExpansion(Rays rays)
    : RayExpansion(std::make_shared<const Rays>(std::move(rays)))
{
}

RayExpansion::RayExpansion(std::shared_ptr<const Rays> rays)
    : m_rays(std::move(rays)),
      m_tapStarts(FindRuns(m_rays->scattered,
                           [](const Ray& a, const Ray& b) { return a.delayS == b.delayS; }))
{
}

const Rays&
RayExpansion::GetRays() const
{
    return *m_rays;
}

std::vector<RayExpansion::Path>
RayExpansion::Follow(const HopPositions& positions) const
{
    const Vector fromMoved = positions.from - m_rays->positions.from;
    const Vector toMoved = positions.to - m_rays->positions.to;
    const double straightM = CalculateDistance(m_rays->positions.from, m_rays->positions.to);
    std::vector<Path> paths;
    paths.reserve(m_rays->scattered.size());
    for (const Ray& ray : m_rays->scattered)
    {
        const double drawnM = straightM + ray.delayS * LIGHT_SPEED_MPS;
        if (m_rays->kind == Rays::DIFFUSE)
        {
            paths.push_back({ray.fromDirection, ray.toDirection, drawnM, 0});
            continue;
        }
        // Two ends that face each other share θ, and have opposite φ.
        const Basis atFrom(ray.fromDirection, 1);
        const Basis atTo(ray.toDirection, ray.flipped ? 1 : -1);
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
RayExpansion::Steer(const HopQuery& hop,
                    const std::optional<FacingFields>& fields,
                    size_t frequencies,
                    double steeringHz)
{
    const HopPositions anchor =
        m_rays->kind == Rays::DIFFUSE ? m_rays->positions : FindAnchor(m_rays->positions, hop);
    const Vector broadside = ElementPattern(hop.to, hop.carrierHz).GetBroadside();
    const std::pair revisions(hop.from.shapeRevision, hop.to.shapeRevision);
    if (!(m_steering && anchor == m_steering->anchor &&
          AreEqual(broadside, m_steering->broadside) && revisions == m_steering->shapeRevisions &&
          fields == m_steering->fields && AreIdentical(hop.from.offsets, m_steering->fromOffsets) &&
          AreIdentical(hop.to.offsets, m_steering->toOffsets)))
    {
        m_steering = Steering{anchor,
                              broadside,
                              revisions,
                              fields,
                              hop.from.offsets,
                              hop.to.offsets,
                              Follow(anchor)};
        CoupleRays(hop);
    }
    if (!m_steering->inRow.IsEmpty())
    {
        return;
    }
    const Grid grid(hop.to);
    SteerRows(grid.rows, steeringHz, frequencies);
    SteerInRow(hop, grid.columns, steeringHz);
    const bool byTaps = m_steering->ringStarts.empty();
    NS_LOG_DEBUG("The " << m_rays->scattered.size() << " rays of " << hop.Describe()
                        << " get steering vectors. They are cheapest to add up as "
                        << (byTaps ? m_tapStarts : m_steering->ringStarts).size() - 1
                        << (byTaps ? " taps" : " rings"));
}

void
RayExpansion::Shrink()
{
    if (m_steering)
    {
        m_steering->atRow = PimMatrix();
        m_steering->inRow = PimMatrix();
    }
}

void
RayExpansion::SteerRows(const std::vector<Vector>& rows, double steeringHz, size_t frequencies)
{
    const std::vector<Path>& paths = m_steering->paths;
    std::vector<size_t> starts = FindRuns(paths, [&rows](const Path& a, const Path& b) {
        return std::all_of(rows.begin(), rows.end(), [&](const Vector& row) {
            return std::abs(Dot(a.toDirection, row) - Dot(b.toDirection, row)) < 1e-12;
        });
    });
    const size_t productsByRings = frequencies * (paths.size() + (starts.size() - 1) * rows.size());
    const size_t productsByTaps =
        rows.size() * (paths.size() + (m_tapStarts.size() - 1) * frequencies);
    const bool byRings = productsByRings < productsByTaps;

    std::vector<Vector> directions(byRings ? starts.size() - 1 : paths.size());
    for (size_t i = 0; i < directions.size(); ++i)
    {
        directions[i] = paths[byRings ? starts[i] : i].toDirection;
    }
    // The phase is symmetric in direction and offset, so swapping them gives it row by row.
    const std::vector<Complex> phasors = GetSteeringVectors(rows, directions, steeringHz);
    m_steering->atRow = PimMatrix(rows.size(), directions.size());
    std::copy(phasors.begin(), phasors.end(), m_steering->atRow.GetData());
    if (byRings)
    {
        m_steering->ringStarts = std::move(starts);
    }
}

void
RayExpansion::SteerInRow(const HopQuery& hop, const std::vector<Vector>& columns, double steeringHz)
{
    const std::vector<Path>& paths = m_steering->paths;
    std::vector<Vector> fromDirections;
    std::vector<Vector> toDirections;
    fromDirections.reserve(paths.size());
    toDirections.reserve(paths.size());
    for (const Path& path : paths)
    {
        fromDirections.push_back(path.fromDirection);
        toDirections.push_back(path.toDirection);
    }
    const auto atAntenna = GetSteeringVectors(fromDirections, hop.from.offsets, steeringHz);
    const auto atColumn = GetSteeringVectors(toDirections, columns, steeringHz);
    const std::vector<uint8_t> fromPolarisations = GetPolarisations(hop.from);
    const std::vector<uint8_t> toPolarisations = GetPolarisations(hop.to);
    const size_t antennas = hop.from.offsets.size();
    m_steering->inRow = PimMatrix(paths.size(), columns.size() * antennas);
    Complex* entry = m_steering->inRow.GetData();
    for (size_t i = 0; i < paths.size(); ++i)
    {
        const Coupling& gains = m_steering->gains[i];
        for (size_t column = 0; column < columns.size(); ++column)
        {
            for (size_t m = 0; m < antennas; ++m)
            {
                *entry++ = Multiply(
                    gains[toPolarisations[column]][fromPolarisations[m]],
                    Multiply(atColumn[i * columns.size() + column], atAntenna[i * antennas + m]));
            }
        }
    }
}

std::vector<double>
RayExpansion::GetStretchesM(const HopQuery& hop) const
{
    const Vector fromMoved = hop.from.position - m_steering->anchor.from;
    const Vector toMoved = hop.to.position - m_steering->anchor.to;
    const bool diffuse = m_rays->kind == Rays::DIFFUSE;
    std::vector<double> stretchesM(m_rays->scattered.size());
    for (size_t i = 0; i < stretchesM.size(); ++i)
    {
        const Ray& ray = m_rays->scattered[i];
        const Path& path = m_steering->paths[i];
        stretchesM[i] = path.stretchM -
                        Dot(diffuse ? ray.fromHeading : path.fromDirection, fromMoved) -
                        Dot(diffuse ? ray.toHeading : path.toDirection, toMoved);
    }
    return stretchesM;
}

std::vector<double>
RayExpansion::GetTapLengthsM(const HopQuery& hop, const std::vector<double>& stretchesM) const
{
    const double straightM = CalculateDistance(hop.from.position, hop.to.position);
    std::vector<double> lengthsM(m_tapStarts.size() - 1);
    for (size_t tap = 0; tap < lengthsM.size(); ++tap)
    {
        const size_t first = m_tapStarts[tap];
        const size_t last = m_tapStarts[tap + 1];
        if (m_rays->kind == Rays::DIFFUSE)
        {
            lengthsM[tap] = straightM + m_rays->scattered[first].delayS * LIGHT_SPEED_MPS;
            continue;
        }
        for (size_t i = first; i < last; ++i)
        {
            const Path& path = m_steering->paths[i];
            lengthsM[tap] += path.lengthM - path.stretchM + stretchesM[i];
        }
        lengthsM[tap] /= last - first;
    }
    return lengthsM;
}

void
RayExpansion::AddScattered(const HopQuery& hop,
                           const std::vector<double>& frequenciesHz,
                           std::vector<PimMatrix>& matrices) const
{
    const std::vector<size_t>& ringStarts = m_steering->ringStarts;
    const PimMatrix& atRow = m_steering->atRow;
    const PimMatrix& inRow = m_steering->inRow;
    const std::vector<double> stretchesM = GetStretchesM(hop);
    const std::vector<double> tapLengthsM = GetTapLengthsM(hop, stretchesM);
    const std::vector<Complex> doppler = MakePhasors(stretchesM, -hop.carrierHz / LIGHT_SPEED_MPS);
    PimMatrix delays(frequenciesHz.size(), tapLengthsM.size());
    for (size_t f = 0; f < frequenciesHz.size(); ++f)
    {
        GetKernels().toComplexPhasors(tapLengthsM.data(),
                                      (hop.carrierHz - frequenciesHz[f]) / LIGHT_SPEED_MPS,
                                      &delays(f, 0),
                                      tapLengthsM.size());
    }

    if (ringStarts.empty())
    {
        const size_t width = inRow.GetColumns();
        const size_t step = ROWS_AT_ONCE * (1 + ENTRIES_AT_ONCE / (ROWS_AT_ONCE * width + 1));
        for (size_t first = 0; first < atRow.GetRows(); first += step)
        {
            const size_t rows = std::min(step, atRow.GetRows() - first);
            const PimMatrix taps = SumRuns(m_tapStarts, inRow, rows, [&](size_t row, size_t ray) {
                return Multiply(doppler[ray], atRow(first + row, ray));
            });
            DelayTaps(taps, delays, first * width, matrices);
        }
        return;
    }
    for (size_t f = 0; f < matrices.size(); ++f)
    {
        size_t tap = 0; // The rays come in order.
        const PimMatrix rings = SumRuns(ringStarts, inRow, 1, [&](size_t, size_t ray) {
            tap += ray == m_tapStarts[tap + 1];
            return Multiply(doppler[ray], delays(f, tap));
        });
        MultiplyAdd(atRow.GetData(),
                    rings.GetData(),
                    matrices[f].GetData(),
                    atRow.GetRows(),
                    rings.GetRows(),
                    rings.GetColumns());
    }
}

void
RayExpansion::AddSquinted(const HopQuery& hop,
                          const std::vector<double>& frequenciesHz,
                          std::vector<PimMatrix>& matrices)
{
    std::vector<PimMatrix> one(1);
    for (size_t f = 0; f < frequenciesHz.size(); ++f)
    {
        Steer(hop, std::nullopt, 1, frequenciesHz[f]);
        std::swap(one[0], matrices[f]);
        AddScattered(hop, {frequenciesHz[f]}, one);
        std::swap(one[0], matrices[f]);
        Shrink();
    }
}

std::vector<PimMatrix>
RayExpansion::Expand(const HopQuery& hop,
                     const PathGain& gain,
                     const std::vector<double>& frequenciesHz)
{
    std::vector<PimMatrix> matrices;
    matrices.reserve(frequenciesHz.size());
    while (matrices.size() < frequenciesHz.size())
    {
        matrices.emplace_back(hop.to.offsets.size(), hop.from.offsets.size());
    }
    const std::optional<FacingFields> fields = GetDiffuseFields(hop);
    if (!m_rays->scattered.empty() && m_rays->kind == Rays::TRACED)
    {
        AddSquinted(hop, frequenciesHz, matrices);
    }
    else if (!m_rays->scattered.empty())
    {
        Steer(hop, fields, frequenciesHz.size(), hop.carrierHz);
        AddScattered(hop, frequenciesHz, matrices);
        if (m_rays->positions.GetMotionM(hop.from, hop.to) == 0)
        {
            m_steering.reset(); // It is large, and a hop at rest is not asked for again.
        }
    }

    const bool diffuse = m_rays->kind == Rays::DIFFUSE;
    const bool inSight = m_rays->lineOfSightGain > 0;
    std::optional<LineOfSight> straight;
    if ((diffuse && !fields) || inSight)
    {
        straight.emplace(hop,
                         gain.amplitudeAt1m,
                         CoupleInSight({hop.from, hop.to, m_rays->GetSlant()}));
    }
    const double* amplitudes = straight ? straight->GetAmplitudes().data() : nullptr;
    // Diffuse rays have the straight path's amplitudes, but for any fields that they have already.
    std::optional<LineOfSight> withoutFields;
    const double* diffuseAmplitudes =
        fields ? withoutFields.emplace(hop, gain.amplitudeAt1m, Coupling{{{1, 1}, {1, 1}}})
                     .GetAmplitudes()
                     .data()
               : amplitudes;
    const size_t entries = hop.to.offsets.size() * hop.from.offsets.size();
    for (size_t f = 0; f < frequenciesHz.size(); ++f)
    {
        const double scale = gain.followsWavelength ? hop.carrierHz / frequenciesHz[f] : 1;
        const double scattered = diffuse ? scale : scale * GetAmplitude(hop, gain);
        const double direct = scale * m_rays->lineOfSightGain;
        const Complex* phasors = inSight ? straight->GetPhasors(frequenciesHz[f]).data() : nullptr;
        Complex* gains = matrices[f].GetData();
        if (diffuse && inSight && !fields) // The commonest case, in one pass.
        {
            for (size_t i = 0; i < entries; ++i)
            {
                gains[i] = amplitudes[i] * (direct * phasors[i] + scattered * gains[i]);
            }
            continue;
        }
        if (!diffuse && inSight)
        {
            for (size_t i = 0; i < entries; ++i)
            {
                gains[i] = scattered * gains[i] + direct * amplitudes[i] * phasors[i];
            }
            continue;
        }
        for (size_t i = 0; i < entries; ++i)
        {
            gains[i] *= diffuse ? scattered * diffuseAmplitudes[i] : scattered;
        }
        for (size_t i = 0; inSight && i < entries; ++i)
        {
            gains[i] += direct * amplitudes[i] * phasors[i];
        }
    }
    return matrices;
}

} // namespace pim

} // namespace ns3

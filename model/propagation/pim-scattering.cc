// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-scattering.h"

#include "ns3/pim-kernels.h"

namespace ns3
{

namespace pim
{

namespace
{

/** @return a unit vector of a given height and a random azimuth */
Vector
DrawDirection(Draws& draws, double z)
{
    const std::complex<double> level = std::sqrt(1 - z * z) * Phasor(draws.GetUniform());
    return {level.real(), level.imag(), z};
}

/** @return a vector in the coordinates of a mirror: along its normal, its rows and its columns */
Vector
InMirror(const Vector& vector, const Vector& normal, const Vector& across)
{
    return {Dot(vector, normal), Dot(vector, across), Dot(vector, Cross(normal, across))};
}

/** @return numbers that change whenever an end is resized or turned */
std::vector<double>
DescribeShape(const PimHopEnd& from, const PimHopEnd& to)
{
    std::vector<double> shape;
    for (const std::vector<Vector>* offsets : {&from.offsets, &to.offsets})
    {
        const Vector& first = offsets->front();
        const Vector& second = (*offsets)[1 % offsets->size()];
        shape.insert(shape.end(),
                     {static_cast<double>(offsets->size()),
                      first.x,
                      first.y,
                      first.z,
                      second.x,
                      second.y,
                      second.z});
    }
    return shape;
}

} // namespace

Scattering::Scattering(Draws draws, uint32_t rings, double delaySpreadS, double carrierHz)
    : m_rings(rings),
      m_carrierHz(carrierHz)
{
    for (uint32_t ring = 0; ring < rings; ++ring)
    {
        // Height is uniform on a sphere, so each ring takes an equal slice of it.
        const double z = 2 * (ring + draws.GetUniform()) / rings - 1;
        for (uint32_t i = 0; i < rings; ++i)
        {
            Wave& wave = m_waves.emplace_back();
            wave.turns = draws.GetUniform();
            wave.delayS = -delaySpreadS * std::log(draws.GetUniform());
            wave.fromDirection = DrawDirection(draws, 2 * draws.GetUniform() - 1);
            wave.toDirection = DrawDirection(draws, z);
            wave.fromHeading = DrawDirection(draws, 0);
            wave.toHeading = DrawDirection(draws, 0);
        }
    }
}

void
Scattering::Steer(const PimHopEnd& from, const PimHopEnd& to)
{
    const double turnsPerMetre = m_carrierHz / LIGHT_SPEED_MPS;
    const size_t rows = to.mirror ? to.mirror->GetRows() : 1;
    const size_t columns = to.offsets.size() / rows;
    const double spacingM = to.mirror ? to.mirror->GetSpacing(m_carrierHz) : 0;
    m_atAntenna = PimMatrix(from.offsets.size(), m_waves.size());
    m_atRow = PimMatrix(rows, m_rings);
    m_atColumn = PimMatrix(m_waves.size(), columns);
    for (size_t i = 0; i < m_waves.size(); ++i)
    {
        const Wave& wave = m_waves[i];
        for (size_t antenna = 0; antenna < from.offsets.size(); ++antenna)
        {
            m_atAntenna(antenna, i) =
                Phasor(turnsPerMetre * Dot(wave.fromDirection, from.offsets[antenna]));
        }
        for (size_t column = 0; column < columns; ++column)
        {
            const Vector offset = to.mirror
                                      ? Vector(0, spacingM * (column - (columns - 1) / 2.0), 0)
                                      : to.offsets[column];
            m_atColumn(i, column) = Phasor(turnsPerMetre * Dot(wave.toDirection, offset));
        }
        for (size_t row = 0; row < rows && i % m_rings == 0; ++row)
        {
            const double heightM = spacingM * (row - (rows - 1) / 2.0);
            m_atRow(row, i / m_rings) =
                Phasor(turnsPerMetre * wave.toDirection.z * heightM) / static_cast<double>(m_rings);
        }
    }
}

void
Scattering::Move(const PimHopEnd& from, const PimHopEnd& to)
{
    if (std::vector<double> shape = DescribeShape(from, to); shape != m_shape)
    {
        Steer(from, to);
        m_shape = std::move(shape);
    }
    // A mirror's centre lies in the same waves as its elements, so that two halves make one whole.
    const Vector centre =
        to.mirror ? InMirror(to.position, to.mirror->GetNormal(), to.mirror->GetAcross())
                  : to.position;
    for (Wave& wave : m_waves)
    {
        const double metres = Dot(wave.fromHeading, from.position) +
                              Dot(to.mirror ? wave.toDirection : wave.toHeading, centre);
        wave.turnsNow = wave.turns + metres * m_carrierHz / LIGHT_SPEED_MPS;
    }
    m_flightS = CalculateDistance(from.position, to.position) / LIGHT_SPEED_MPS;
}

PimMatrix
Scattering::GetField(double frequencyHz) const
{
    const size_t antennas = m_atAntenna.GetRows();
    const size_t rows = m_atRow.GetRows();
    const size_t columns = m_atColumn.GetColumns();
    std::vector<double> turns;
    turns.reserve(m_waves.size());
    for (const Wave& wave : m_waves)
    {
        turns.push_back(wave.turnsNow - (frequencyHz - m_carrierHz) * (m_flightS + wave.delayS));
    }
    const std::vector<Complex> gains = MakePhasors(turns, 1);

    PimMatrix ringSums(m_rings, columns * antennas);
    std::vector<Complex> weights(m_rings);
    std::vector<Complex> sum(columns);
    for (size_t ring = 0; ring < m_rings; ++ring)
    {
        const size_t first = ring * m_rings;
        for (size_t antenna = 0; antenna < antennas; ++antenna)
        {
            const Complex* atAntenna = &m_atAntenna(antenna, first);
            for (size_t i = 0; i < m_rings; ++i)
            {
                weights[i] = Multiply(gains[first + i], atAntenna[i]);
            }
            if (columns == 1) // Too short for the kernel to pay.
            {
                Complex total;
                for (size_t i = 0; i < m_rings; ++i)
                {
                    total += Multiply(weights[i], m_atColumn.GetData()[first + i]);
                }
                ringSums(ring, antenna) = total;
                continue;
            }
            sum.assign(columns, 0);
            MultiplyAdd(weights.data(), &m_atColumn(first, 0), sum.data(), 1, m_rings, columns);
            for (size_t column = 0; column < columns; ++column)
            {
                ringSums(ring, column * antennas + antenna) = sum[column];
            }
        }
    }
    PimMatrix field(rows * columns, antennas);
    MultiplyAdd(m_atRow.GetData(),
                ringSums.GetData(),
                field.GetData(),
                rows,
                m_rings,
                columns * antennas);
    return field;
}

} // namespace pim

} // namespace ns3

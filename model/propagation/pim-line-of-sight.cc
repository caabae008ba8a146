// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-line-of-sight.h"

#include "pim-antennas.h"

#include "ns3/pim-kernels.h"

#include <optional>

namespace ns3
{

namespace pim
{

namespace
{

Fields
GetFieldsToward(const PimHopEnd& end, const PimHopEnd& other, LineOfSight::Slant slant)
{
    Fields fields = GetFields(end, other.position - end.position);
    if (slant == LineOfSight::MAKE_VERTICAL && end.array && CountPolarisations(*end.array) == 1)
    {
        fields[0] = {std::hypot(fields[0].phi, fields[0].theta), 0};
    }
    return fields;
}

} // namespace

LineOfSight::LineOfSight(const HopQuery& hop, double amplitudeAt1m, Slant slant)
{
    const PimHopEnd& from = hop.from;
    const PimHopEnd& to = hop.to;
    const double wavelengthM = LIGHT_SPEED_MPS / hop.carrierHz;
    std::optional<ElementPattern> pattern;
    if (to.mirror)
    {
        pattern.emplace(*to.mirror, hop.carrierHz);
    }

    // By the polarisation of `to`, and the antenna of `from`: equation 7.5-29 of TR 38.901.
    std::array<std::vector<double>, 2> amplitudesAt1m;
    const Fields fromFields = GetFieldsToward(from, to, slant);
    const Fields toFields = GetFieldsToward(to, from, slant);
    for (const uint8_t polarisation : GetPolarisations(from))
    {
        const Field& field = fromFields[polarisation];
        for (size_t i = 0; i < toFields.size(); ++i)
        {
            amplitudesAt1m[i].push_back(
                amplitudeAt1m * (field.theta * toFields[i].theta - field.phi * toFields[i].phi));
        }
    }

    const size_t antennas = from.offsets.size();
    m_lengthsM.resize(to.offsets.size() * antennas);
    m_amplitudes.resize(m_lengthsM.size());
    const std::vector<uint8_t> toPolarisations = GetPolarisations(to);
    const Vector between = from.position - to.position;
    const Vector normal = to.mirror ? to.mirror->GetNormal() : Vector();
    double shortestM = wavelengthM;
    for (size_t n = 0; n < to.offsets.size(); ++n)
    {
        const Vector& target = to.offsets[n];
        const std::vector<double>& at1m = amplitudesAt1m[toPolarisations[n]];
        for (size_t m = 0; m < antennas; ++m)
        {
            // In scalars, because each of Vector's operators is a call into ns-3.
            const Vector& source = from.offsets[m];
            const double x = between.x + source.x - target.x;
            const double y = between.y + source.y - target.y;
            const double z = between.z + source.z - target.z;
            const double lengthM = std::sqrt(x * x + y * y + z * z);
            const double gain =
                pattern ? pattern->GetAmplitude(x * normal.x + y * normal.y + z * normal.z, lengthM)
                        : 1;
            m_lengthsM[n * antennas + m] = lengthM;
            m_amplitudes[n * antennas + m] = at1m[m] * gain / std::max(lengthM, wavelengthM);
            shortestM = std::min(shortestM, lengthM);
        }
    }
    if (shortestM < wavelengthM * (1 - 1e-9))
    {
        hop.warn("wavelength",
                 "The ends of ",
                 hop.Describe(),
                 " are closer than a wavelength, where the model does not hold. The gain "
                 "at one wavelength is used.");
    }
}

const std::vector<double>&
LineOfSight::GetAmplitudes() const
{
    return m_amplitudes;
}

const std::vector<std::complex<double>>&
LineOfSight::GetPhasors(double frequencyHz)
{
    if (m_phasors.empty())
    {
        m_phasors = MakePhasors(m_lengthsM, -frequencyHz / LIGHT_SPEED_MPS);
        m_frequencyHz = frequencyHz;
        return m_phasors;
    }
    if (m_steps.empty() || std::abs(m_frequencyHz + m_stepHz - frequencyHz) > 1e-14 * frequencyHz)
    {
        m_stepHz = frequencyHz - m_frequencyHz;
        m_steps = MakePhasors(m_lengthsM, -m_stepHz / LIGHT_SPEED_MPS);
    }
    m_frequencyHz += m_stepHz;
    for (size_t i = 0; i < m_phasors.size(); ++i)
    {
        m_phasors[i] = Multiply(m_phasors[i], m_steps[i]);
    }
    return m_phasors;
}

} // namespace pim

} // namespace ns3

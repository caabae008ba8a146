// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-line-of-sight.h"

#include "ns3/pim-kernels.h"

#include <algorithm>

namespace ns3
{

namespace pim
{

LineOfSight::LineOfSight(const HopQuery& hop, double amplitudeAt1m, const Coupling& coupling)
{
    const PimHopEnd& from = hop.from;
    const PimHopEnd& to = hop.to;
    const double wavelengthM = LIGHT_SPEED_MPS / hop.carrierHz;
    const ElementPattern pattern(to, hop.carrierHz);

    // By the polarisation of `to`, and the antenna of `from`.
    std::array<std::vector<double>, 2> amplitudesAt1m;
    for (const uint8_t polarisation : GetPolarisations(from))
    {
        for (size_t i = 0; i < coupling.size(); ++i)
        {
            amplitudesAt1m[i].push_back(amplitudeAt1m * coupling[i][polarisation].real());
        }
    }

    const size_t antennas = from.offsets.size();
    m_lengthsM.resize(to.offsets.size() * antennas);
    m_amplitudes.resize(m_lengthsM.size());
    const std::vector<uint8_t> toPolarisations = GetPolarisations(to);
    const Vector between = from.position - to.position;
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
            const double gain = pattern.GetAmplitude(x, y, z, lengthM);
            m_lengthsM[n * antennas + m] = lengthM;
            m_amplitudes[n * antennas + m] = at1m[m] * gain / std::max(lengthM, wavelengthM);
            shortestM = std::min(shortestM, lengthM);
        }
    }
    if (from.mirror) // Apart from the loop above, which every moving user's hops run.
    {
        const ElementPattern fromPattern(from, hop.carrierHz);
        for (size_t i = 0; i < m_amplitudes.size(); ++i)
        {
            const Vector& source = from.offsets[i % antennas];
            const Vector& target = to.offsets[i / antennas];
            m_amplitudes[i] *= fromPattern.GetAmplitude(target.x - source.x - between.x,
                                                        target.y - source.y - between.y,
                                                        target.z - source.z - between.z,
                                                        m_lengthsM[i]);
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

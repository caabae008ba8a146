// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// How a PimMirror makes its elements from its attributes.

#include "pim-mirror.h"
#include "pim-vector.h"

#include "ns3/pim-element-file.h"
#include "ns3/pim-error.h"
#include "ns3/pim-limits.h"
#include "ns3/pim-text.h"

#include <cmath>

namespace ns3
{

namespace
{

/** A multiple of every number of phase levels, so that each level is a sample. */
constexpr size_t AMPLITUDE_SAMPLES = 1024;

/** @return the amplitudes of Abeywickrama, Zhang, Wu and Yuen's model */
std::vector<double>
SampleAmplitudeFormula(double minAmplitude, double exponent, double offsetRad)
{
    std::vector<double> amplitudes(AMPLITUDE_SAMPLES);
    for (size_t i = 0; i < AMPLITUDE_SAMPLES; ++i)
    {
        const double sine = std::sin(2 * M_PI * i / AMPLITUDE_SAMPLES - offsetRad);
        amplitudes[i] = (1 - minAmplitude) * std::pow((sine + 1) / 2, exponent) + minAmplitude;
    }
    return amplitudes;
}

} // namespace

void
PimMirror::NoteNewHardware()
{
    ++m_hardwareRevision;
    m_element = nullptr;
    RebuildStates();
}

uint64_t
PimMirror::GetHardwareRevision() const
{
    return m_hardwareRevision;
}

void
PimMirror::SetAmplitudeTable(std::string path)
{
    if (!path.empty() || !m_tablePath.empty())
    {
        m_table = path.empty() ? PimElement() : pim::ReadElementTable(path);
        m_tablePath = path;
        NoteNewHardware();
    }
}

void
PimMirror::SetStates(std::string source)
{
    if (!source.empty() || !m_statesSource.empty())
    {
        m_states = source.empty() ? std::vector<PimMeasuredState>() : pim::ReadStates(source);
        m_statesSource = source;
        NoteNewHardware();
    }
}

void
PimMirror::SetResponse(std::shared_ptr<const PimElementResponse> response)
{
    m_ownResponse = std::move(response);
    NoteNewHardware();
}

void
PimMirror::SetUsersBehind(std::string list)
{
    std::vector<uint32_t> users;
    for (const std::string& item :
         list.empty() ? std::vector<std::string>() : pim::Split(list, ','))
    {
        const double user = pim::ParseNumber(item).value_or(-1);
        if (user < 0 || user >= pim::MAX_USERS || user != std::floor(user))
        {
            throw PimError("A mirror's UsersBehind is ",
                           pim::Quote(list),
                           ". Give the users' places in the cell, from 0, as in 1,3.");
        }
        users.push_back(static_cast<uint32_t>(user));
    }
    m_shapeRevision += users != m_usersBehind;
    m_usersBehind = std::move(users);
    m_usersBehindList = list;
}

const std::vector<uint32_t>&
PimMirror::GetUsersBehind() const
{
    return m_usersBehind;
}

void
PimMirror::SetCarrier(double carrierHz)
{
    const bool isNew = carrierHz != m_carrierHz;
    m_carrierHz = carrierHz;
    if (isNew && m_frequencyHz == 0 && (m_isCircuit || !m_states.empty()))
    {
        NoteNewHardware();
    }
}

void
PimMirror::SetBand(double middleHz, double bandwidthHz)
{
    m_bandMiddleHz = middleHz;
    m_bandwidthHz = bandwidthHz;
    NoteNewHardware();
}

double
PimMirror::GetDesignFrequencyHz() const
{
    if (m_frequencyHz == 0 && m_carrierHz == 0)
    {
        throw PimError("A mirror's elements depend on frequency, and the carrier is not yet known. "
                       "Set the Frequency of the mirror or of the link model.");
    }
    return m_frequencyHz > 0 ? m_frequencyHz : m_carrierHz;
}

void
PimMirror::CheckOneResponse() const
{
    std::vector<std::string> given;
    for (const auto& [isGiven, name] :
         {std::pair(m_minAmplitude < 1, "MinAmplitude = " + pim::FormatNumber(m_minAmplitude)),
          std::pair(!m_tablePath.empty(), "the AmplitudeTable " + m_tablePath),
          std::pair(!m_states.empty(), "the States " + m_statesSource),
          std::pair(m_isCircuit, std::string("the Circuit")),
          std::pair(m_ownResponse != nullptr, std::string("a response from SetResponse"))})
    {
        if (isGiven)
        {
            given.push_back(name);
        }
    }
    if (given.size() > 1)
    {
        throw PimError("A mirror has both ",
                       given[0],
                       " and ",
                       given[1],
                       ". Set only one of them.");
    }
}

PimElement
PimMirror::BuildElement() const
{
    CheckOneResponse();
    PimElement element = m_table;
    if (m_minAmplitude < 1)
    {
        element.amplitudes =
            SampleAmplitudeFormula(m_minAmplitude, m_amplitudeExponent, m_amplitudeOffsetRad);
    }
    else if (!m_states.empty())
    {
        const bool isFlat = m_states[0].frequenciesHz.empty();
        element.response = PimMakeStateResponse(m_states, isFlat ? 0 : GetDesignFrequencyHz());
    }
    else if (m_isCircuit)
    {
        PimCircuit circuit = PimCircuit::ScaledTo(
            m_circuitFrequencyHz > 0 ? m_circuitFrequencyHz : GetDesignFrequencyHz());
        circuit.resistanceOhm = m_circuitResistanceOhm;
        element.response = PimMakeCircuitResponse(circuit, GetDesignFrequencyHz());
    }
    else if (m_ownResponse)
    {
        element.response = m_ownResponse;
    }
    const double loss = std::pow(10, -m_reflectionLossDb / 20);
    for (double& amplitude : element.amplitudes)
    {
        amplitude *= loss;
    }
    element.bits = m_phaseBits;
    element.kind = GetKind();
    if (IsActive())
    {
        element.amplifiers = {std::pow(10, (m_amplifierPowerDbm - 30) / 10),
                              GetAmplifierNoiseW(m_bandwidthHz),
                              GetMaxGain(),
                              m_amplifierEfficiency};
    }
    // The subbands' centres alone would miss a band whose edges were not measured.
    for (const double frequencyHz :
         {0.0, m_bandMiddleHz - m_bandwidthHz / 2, m_bandMiddleHz + m_bandwidthHz / 2})
    {
        element.Check(frequencyHz);
    }
    return element;
}

PimElement
PimMirror::GetElement() const
{
    return *GetSharedElement();
}

PimSurfaceKind
PimMirror::GetKind() const
{
    return static_cast<PimSurfaceKind>(m_kind);
}

bool
PimMirror::IsStar() const
{
    return GetKind() != PimSurfaceKind::PASSIVE && !IsActive();
}

bool
PimMirror::IsActive() const
{
    return GetKind() == PimSurfaceKind::ACTIVE || GetKind() == PimSurfaceKind::ACTIVE_COMMON;
}

double
PimMirror::GetMaxGain() const
{
    return IsActive() ? std::pow(10, m_amplifierMaxGainDb / 20) : 1;
}

double
PimMirror::GetAmplifierNoiseW(double bandwidthHz) const
{
    return IsActive() ? pim::THERMAL_NOISE_W_PER_HZ * bandwidthHz *
                            std::pow(10, m_amplifierNoiseFigureDb / 10)
                      : 0;
}

PimSetting
PimMirror::ReadSetting(const std::string& path) const
{
    std::vector<double> statesRad = GetSharedElement()->GetReach().statesRad;
    for (size_t i = 0; i < m_states.size(); ++i) // In the user's order, and not by their phases.
    {
        const double designHz = m_states[i].frequenciesHz.empty() ? 0 : GetDesignFrequencyHz();
        statesRad[i] = PimMakeStateResponse({m_states[i]}, designHz)->GetReach().statesRad[0];
    }
    PimSetting setting = pim::ReadSetting(path, m_rows, GetElementCount() / m_rows, statesRad);
    if (!IsStar() && !(setting.transmittedShares.empty() && setting.transmittedPhasesRad.empty()))
    {
        throw PimError(path,
                       ": it sets a transmission, which only a STAR mirror has; change the "
                       "mirror's Kind, or remove the transmitted share and phase");
    }
    if (!IsActive() && !setting.gains.empty())
    {
        throw PimError(path,
                       ": it sets gains, which only an active mirror has; change the mirror's "
                       "Kind, or remove the column gainDb");
    }
    return setting;
}

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-mirror.h"

#include "pim-mirror-name.h"
#include "pim-vector.h"

#include "ns3/log.h"
#include "ns3/pim-error.h"
#include "ns3/pim-limits.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimMirror");
NS_OBJECT_ENSURE_REGISTERED(PimMirror);

void
PimMirror::DoDispose()
{
    m_pending.clear();
    m_phasesTrace = {};
    m_settingTrace = {};
    m_switchedTrace = {};
    m_outputTrace = {};
    Object::DoDispose();
}

uint32_t
PimMirror::GetRows() const
{
    return m_rows;
}

uint32_t
PimMirror::GetColumns() const
{
    return m_columns;
}

uint32_t
PimMirror::GetElementCount() const
{
    if (uint64_t{m_rows} * m_columns * GetPolarizationCount() > pim::MAX_ELEMENTS)
    {
        throw PimError("A mirror of ",
                       m_rows,
                       " x ",
                       m_columns,
                       m_polarization == DUAL ? " x 2" : "",
                       " elements is too large. The limit is ",
                       pim::MAX_ELEMENTS,
                       " elements.");
    }
    return m_rows * m_columns * GetPolarizationCount();
}

PimMirror::Polarization
PimMirror::GetPolarization() const
{
    return m_polarization;
}

uint32_t
PimMirror::GetPolarizationCount() const
{
    return m_polarization == DUAL ? 2 : 1;
}

double
PimMirror::GetPolarizationSlantRad() const
{
    return m_polarizationSlantRad;
}

PimMirror::ElementModel
PimMirror::GetElementModel() const
{
    return m_elementModel;
}

double
PimMirror::GetSpacing(double carrierHz) const
{
    const double designHz = m_frequencyHz > 0 ? m_frequencyHz : carrierHz;
    return m_spacingM > 0 ? m_spacingM : pim::LIGHT_SPEED_MPS / designHz / 2;
}

Vector
PimMirror::GetNormal() const
{
    return m_normal;
}

Vector
PimMirror::GetAcross() const
{
    // On a ceiling, Up is along the normal and says nothing. The rows are then stacked along y.
    for (const Vector& up : {m_up, Vector(0, 1, 0)})
    {
        const Vector across = pim::Cross(up, m_normal);
        if (across.GetLength() > 1e-9)
        {
            return pim::Unit(across);
        }
    }
    return pim::Unit(pim::Cross(Vector(0, 0, 1), m_normal));
}

Vector
PimMirror::GetUp() const
{
    return pim::Cross(m_normal, GetAcross());
}

uint64_t
PimMirror::GetShapeRevision() const
{
    return m_shapeRevision;
}

const std::shared_ptr<const PimElement>&
PimMirror::GetSharedElement() const
{
    if (!m_element)
    {
        m_element = std::make_shared<const PimElement>(BuildElement());
        [[maybe_unused]] const std::vector<double>& amplitudes = m_element->amplitudes;
        NS_LOG_DEBUG(
            pim::NameMirror(*this)
            << " has " << (m_phaseBits > 0 ? std::to_string(m_phaseBits) + "-bit" : "continuous")
            << " phases, and amplitudes from "
            << *std::min_element(amplitudes.begin(), amplitudes.end()) << " to "
            << *std::max_element(amplitudes.begin(), amplitudes.end())
            << (m_element->response ? ", times a response with " + m_element->GetReach().Describe()
                                    : ""));
    }
    return m_element;
}

double
PimMirror::GetOutputPowerW() const
{
    return m_outputW;
}

void
PimMirror::SetOutputPower(double outputW)
{
    if (outputW != m_outputW)
    {
        m_outputTrace(std::exchange(m_outputW, outputW), outputW);
    }
}

Time
PimMirror::GetSwitchingDelay() const
{
    return m_switchingDelay;
}

std::shared_ptr<const PimMirrorState>
PimMirror::MakeState(const std::vector<double>& phasesRad) const
{
    return MakeStateFor({phasesRad});
}

std::shared_ptr<const PimMirrorState>
PimMirror::MakeStateFor(const PimSetting& setting) const
{
    setting.Check(GetElementCount());
    auto state = std::make_shared<PimMirrorState>();
    state->element = GetSharedElement();
    state->setting = state->element->Realize(setting);
    state->phasesRad = state->setting.phasesRad;
    if (IsEnabled())
    {
        state->coefficients = state->element->GetCoefficients(state->setting, 0);
        if (IsStar())
        {
            state->transmittedCoefficients =
                state->element->GetCoefficients(state->setting, 0, PimSide::TRANSMITTED);
        }
    }
    else if (m_whenOff == PLATE)
    {
        state->isPlate = true;
        state->element = std::make_shared<const PimElement>(state->element->GetUnpowered());
        state->coefficients.assign(GetElementCount(), state->element->Reflect(M_PI));
    }
    return state;
}

std::shared_ptr<const PimMirrorState>
PimMirror::SetPhases(const std::vector<double>& phasesRad)
{
    return SetSetting({phasesRad});
}

std::shared_ptr<const PimMirrorState>
PimMirror::SetSetting(const PimSetting& setting)
{
    const State current = GetState();
    const State latest = m_pending.empty() ? current : m_pending.back().second;
    const State state = MakeStateFor(setting);
    if (state->setting == latest->setting)
    {
        NS_LOG_DEBUG(pim::NameMirror(*this) << " keeps its phases: the new ones round to the same");
        return latest;
    }
    const Time due = Simulator::Now() + m_switchingDelay;
    while (!m_pending.empty() && m_pending.back().first >= due)
    {
        NS_LOG_DEBUG(pim::NameMirror(*this)
                     << " discards the phases due at " << m_pending.back().first.As(Time::S)
                     << ": newer ones are due no later");
        m_pending.pop_back();
    }
    NS_LOG_INFO(pim::NameMirror(*this) << " takes new phases at " << due.As(Time::S));
    m_pending.emplace_back(due, state);
    if (m_switchingDelay.IsZero())
    {
        ApplyDueStates();
    }
    else
    {
        Simulator::Schedule(m_switchingDelay, &PimMirror::ApplyDueStates, Ptr<PimMirror>(this));
    }
    return state;
}

void
PimMirror::ApplyDueStates() const
{
    while (!m_pending.empty() && m_pending.front().first <= Simulator::Now())
    {
        const State state = m_pending.front().second;
        m_pending.pop_front();
        m_state = state;
        m_phasesTrace(state->phasesRad);
        m_settingTrace(state->setting);
    }
}

std::shared_ptr<const PimMirrorState>
PimMirror::GetState() const
{
    ApplyDueStates(); // The order of events at one instant must not decide which state a signal
                      // meets.
    if (!m_state)
    {
        m_state = MakeState(std::vector<double>(GetElementCount()));
    }
    return m_state;
}

void
PimMirror::RebuildStates()
{
    if (m_state)
    {
        m_state = MakeStateFor(m_state->setting);
    }
    for (auto& [due, state] : m_pending)
    {
        state = MakeStateFor(state->setting);
    }
}

void
PimMirror::SetOn(bool enabled, bool powered)
{
    const bool wasOn = IsEnabled();
    m_enabled = enabled;
    m_powered = powered;
    if (IsEnabled() != wasOn)
    {
        NS_LOG_INFO(pim::NameMirror(*this) << (!enabled   ? " is off: it was disabled"
                                               : !powered ? " is off: its energy source is drained"
                                                          : " is on"));
        RebuildStates();
        SetOutputPower(0);
        m_switchedTrace(!wasOn);
    }
}

void
PimMirror::SetEnabled(bool enabled)
{
    SetOn(enabled, m_powered);
}

void
PimMirror::SetPowered(bool powered)
{
    SetOn(m_enabled, powered);
}

bool
PimMirror::IsEnabled() const
{
    return m_enabled && m_powered;
}

} // namespace ns3

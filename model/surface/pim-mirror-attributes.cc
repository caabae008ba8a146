// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// A PimMirror's attributes and trace sources, and what setting each makes out of date.

#include "pim-mirror-name.h"
#include "pim-mirror.h"
#include "pim-vector.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/log.h"
#include "ns3/pim-compat.h"
#include "ns3/pim-error.h"
#include "ns3/pim-limits.h"
#include "ns3/string.h"
#include "ns3/trace-source-accessor.h"
#include "ns3/uinteger.h"

namespace ns3
{

namespace
{

void
CheckDirection(const char* name, const Vector& direction)
{
    if (!pim::IsFinite(direction) || pim::AreEqual(direction, Vector()))
    {
        throw PimError(
            "A mirror's ",
            name,
            " is ",
            direction,
            ", which is no direction. Give a finite vector that is not zero, such as 0:1:0.");
    }
}

} // namespace

template <auto member, typename T>
void
PimMirror::SetShape(T value)
{
    if (this->*member == value)
    {
        return; // A new revision would make the channel compute this mirror's hops again.
    }
    const uint64_t elements = uint64_t{m_rows} * m_columns * GetPolarizationCount();
    this->*member = value;
    ++m_shapeRevision;
    if (elements != uint64_t{m_rows} * m_columns * GetPolarizationCount())
    {
        if (m_state)
        {
            NS_LOG_STATIC_TEMPLATE_DEFINE("PimMirror");
            NS_LOG_INFO(pim::NameMirror(*this)
                        << " now has " << m_rows << " x " << m_columns * GetPolarizationCount()
                        << " elements, so its phases return to 0");
        }
        m_state = nullptr;
        m_pending.clear();
    }
}

template <auto member, typename T>
void
PimMirror::SetHardware(T value)
{
    if (this->*member != value)
    {
        this->*member = value;
        NoteNewHardware();
    }
}

template <auto member, typename T>
void
PimMirror::SetBoth(T value)
{
    m_shapeRevision += this->*member != value;
    SetHardware<member>(value);
}

template <auto member, typename T>
T
PimMirror::Get() const
{
    return this->*member;
}

TypeId
PimMirror::GetTypeId()
{
    using M = PimMirror;
    using Kind = PimSurfaceKind;
    const auto value = [](Kind kind) { return static_cast<KindValue>(kind); };
    static TypeId tid =
        TypeId("ns3::PimMirror")
            .SetParent<Object>()
            .SetGroupName("Pim")
            .AddConstructor<PimMirror>()
            .AddAttribute("Rows",
                          "The number of rows of elements.",
                          UintegerValue(4),
                          MakeUintegerAccessor(&M::SetShape<&M::m_rows, uint32_t>, &M::GetRows),
                          MakeUintegerChecker<uint32_t>(1, pim::MAX_ELEMENTS))
            .AddAttribute(
                "Columns",
                "The number of elements in a row.",
                UintegerValue(8),
                MakeUintegerAccessor(&M::SetShape<&M::m_columns, uint32_t>, &M::GetColumns),
                MakeUintegerChecker<uint32_t>(1, pim::MAX_ELEMENTS))
            .AddAttribute(
                "Spacing",
                "The distance between elements in metres. 0 is half a wavelength at Frequency.",
                DoubleValue(0),
                MakeDoubleAccessor(&M::SetShape<&M::m_spacingM, double>,
                                   &M::Get<&M::m_spacingM, double>),
                MakeDoubleChecker<double>(0))
            .AddAttribute("Frequency",
                          "The design frequency in Hz, for the spacing and the nominal phases. 0 "
                          "is the link model's.",
                          DoubleValue(0),
                          MakeDoubleAccessor(&M::SetBoth<&M::m_frequencyHz, double>,
                                             &M::Get<&M::m_frequencyHz, double>),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("Normal",
                          "The direction that the front faces.",
                          VectorValue(Vector(1, 0, 0)),
                          MakeVectorAccessor(&M::SetNormal, &M::GetNormal),
                          MakeVectorChecker())
            .AddAttribute("Up",
                          "The direction in which the rows are stacked, projected on the surface.",
                          VectorValue(Vector(0, 0, 1)),
                          MakeVectorAccessor(&M::SetUp, &M::Get<&M::m_up, Vector>),
                          MakeVectorChecker())
            .AddAttribute(
                "ElementModel",
                "How much of a wave one element collects.",
                EnumValue(APERTURE),
                pim::MakeEnumMethodAccessor(&M::SetShape<&M::m_elementModel, ElementModel>,
                                            &M::GetElementModel),
                MakeEnumChecker(APERTURE, "Aperture", ISOTROPIC, "Isotropic"))
            .AddAttribute(
                "Polarization",
                "What the elements reflect: the scene's vertical polarisation, a single one that "
                "turns with the mirror, or two, with an element for each at every place.",
                EnumValue(VERTICAL),
                pim::MakeEnumMethodAccessor(&M::SetShape<&M::m_polarization, Polarization>,
                                            &M::GetPolarization),
                MakeEnumChecker(VERTICAL, "Vertical", SINGLE, "Single", DUAL, "Dual"))
            .AddAttribute("PolarizationSlantRad",
                          "The angle from Up to the Single polarisation, or to the first of two.",
                          DoubleValue(0),
                          MakeDoubleAccessor(&M::SetShape<&M::m_polarizationSlantRad, double>,
                                             &M::GetPolarizationSlantRad),
                          MakeDoubleChecker<double>(-M_PI, M_PI))
            .AddAttribute("PhaseBits",
                          "The bits of each phase shifter. 0 is continuous.",
                          UintegerValue(0),
                          MakeUintegerAccessor(&M::SetHardware<&M::m_phaseBits, uint32_t>,
                                               &M::Get<&M::m_phaseBits, uint32_t>),
                          MakeUintegerChecker<uint32_t>(0, pim::MAX_PHASE_BITS))
            .AddAttribute("ReflectionLossDb",
                          "A loss at every phase, on top of the element's own.",
                          DoubleValue(0),
                          MakeDoubleAccessor(&M::SetHardware<&M::m_reflectionLossDb, double>,
                                             &M::Get<&M::m_reflectionLossDb, double>),
                          MakeDoubleChecker<double>(0, 200))
            .AddAttribute(
                "MinAmplitude",
                "min in the amplitude (1 - min) * ((sin(phase - offset) + 1) / 2)^exponent + min. "
                "At 1 the amplitude does not depend on phase.",
                DoubleValue(1),
                MakeDoubleAccessor(&M::SetHardware<&M::m_minAmplitude, double>,
                                   &M::Get<&M::m_minAmplitude, double>),
                MakeDoubleChecker<double>(0, 1))
            .AddAttribute("AmplitudeExponent",
                          "The exponent of the amplitude formula.",
                          DoubleValue(1.6),
                          MakeDoubleAccessor(&M::SetHardware<&M::m_amplitudeExponent, double>,
                                             &M::Get<&M::m_amplitudeExponent, double>),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("AmplitudeOffsetRad",
                          "The offset of the amplitude formula.",
                          DoubleValue(0.43 * M_PI),
                          MakeDoubleAccessor(&M::SetHardware<&M::m_amplitudeOffsetRad, double>,
                                             &M::Get<&M::m_amplitudeOffsetRad, double>),
                          MakeDoubleChecker<double>(-2 * M_PI, 2 * M_PI))
            .AddAttribute(
                "AmplitudeTable",
                "A CSV file of amplitude against phase, in place of the formula.",
                StringValue(""),
                MakeStringAccessor(&M::SetAmplitudeTable, &M::Get<&M::m_tablePath, std::string>),
                MakeStringChecker())
            .AddAttribute(
                "States",
                "The only states that an element has: a CSV file with a row for each, a folder "
                "with a Touchstone file for each, or such files with commas between them.",
                StringValue(""),
                MakeStringAccessor(&M::SetStates, &M::Get<&M::m_statesSource, std::string>),
                MakeStringChecker())
            .AddAttribute("Circuit",
                          "Whether each element is a varactor's resonant circuit, whose response "
                          "depends on frequency.",
                          BooleanValue(false),
                          MakeBooleanAccessor(&M::SetHardware<&M::m_isCircuit, bool>,
                                              &M::Get<&M::m_isCircuit, bool>),
                          MakeBooleanChecker())
            .AddAttribute("CircuitResistanceOhm",
                          "The resistance in the circuit, which causes its loss.",
                          DoubleValue(1),
                          MakeDoubleAccessor(&M::SetHardware<&M::m_circuitResistanceOhm, double>,
                                             &M::Get<&M::m_circuitResistanceOhm, double>),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("CircuitFrequency",
                          "The frequency in Hz to which the circuit's L and C are scaled. 0 is the "
                          "design frequency, and 2.4e9 gives the published values.",
                          DoubleValue(0),
                          MakeDoubleAccessor(&M::SetHardware<&M::m_circuitFrequencyHz, double>,
                                             &M::Get<&M::m_circuitFrequencyHz, double>),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("Kind",
                          "A STAR mirror also transmits: with phases a quarter of a turn apart, "
                          "with any two, or with each element switched to one side. An active one "
                          "amplifies, with a gain for each element or one for all.",
                          EnumValue(value(Kind::PASSIVE)),
                          pim::MakeEnumMethodAccessor(&M::SetBoth<&M::m_kind, KindValue>,
                                                      &M::Get<&M::m_kind, KindValue>),
                          MakeEnumChecker(value(Kind::PASSIVE),
                                          "Passive",
                                          value(Kind::STAR_COUPLED),
                                          "StarCoupled",
                                          value(Kind::STAR_INDEPENDENT),
                                          "StarIndependent",
                                          value(Kind::STAR_SWITCHED),
                                          "StarSwitched",
                                          value(Kind::ACTIVE),
                                          "Active",
                                          value(Kind::ACTIVE_COMMON),
                                          "ActiveCommon"))
            .AddAttribute(
                "UsersBehind",
                "For a STAR mirror on a link model without geometry: the users on its other side "
                "from the base station, by their places in the cell from 0, as in 1,3.",
                StringValue(""),
                MakeStringAccessor(&M::SetUsersBehind, &M::Get<&M::m_usersBehindList, std::string>),
                MakeStringChecker())
            .AddAttribute(
                "AmplifierPowerDbm",
                "The most that an active mirror's elements radiate together, noise included.",
                DoubleValue(10),
                MakeDoubleAccessor(&M::SetHardware<&M::m_amplifierPowerDbm, double>,
                                   &M::Get<&M::m_amplifierPowerDbm, double>),
                MakeDoubleChecker<double>(-200, 200))
            .AddAttribute("AmplifierMaxGainDb",
                          "The largest gain of an active element.",
                          DoubleValue(40),
                          MakeDoubleAccessor(&M::SetBoth<&M::m_amplifierMaxGainDb, double>,
                                             &M::Get<&M::m_amplifierMaxGainDb, double>),
                          MakeDoubleChecker<double>(0, 200))
            .AddAttribute(
                "AmplifierNoiseFigureDb",
                "The noise at the input of an active element, above thermal noise at 290 K.",
                DoubleValue(0),
                MakeDoubleAccessor(&M::SetHardware<&M::m_amplifierNoiseFigureDb, double>,
                                   &M::Get<&M::m_amplifierNoiseFigureDb, double>),
                MakeDoubleChecker<double>(0, 200))
            .AddAttribute("AmplifierEfficiency",
                          "What an active mirror radiates for each watt that its amplifiers draw.",
                          DoubleValue(0.5),
                          MakeDoubleAccessor(&M::SetHardware<&M::m_amplifierEfficiency, double>,
                                             &M::Get<&M::m_amplifierEfficiency, double>),
                          MakeDoubleChecker<double>(1e-6, 1))
            .AddAttribute("SwitchingDelay",
                          "How long the old phases stay after new ones are set.",
                          TimeValue(Time(0)),
                          MakeTimeAccessor(&M::m_switchingDelay),
                          MakeTimeChecker(Time(0)))
            .AddAttribute("Enabled",
                          "A mirror that is off does what WhenOff says.",
                          BooleanValue(true),
                          MakeBooleanAccessor(&M::SetEnabled, &M::IsEnabled),
                          MakeBooleanChecker())
            .AddAttribute("WhenOff",
                          "What the mirror is while it is disabled or has no power: absent, or a "
                          "metal plate.",
                          EnumValue(ABSENT),
                          pim::MakeEnumMethodAccessor(&M::SetHardware<&M::m_whenOff, OffBehavior>,
                                                      &M::Get<&M::m_whenOff, OffBehavior>),
                          MakeEnumChecker(ABSENT, "Absent", PLATE, "Plate"))
            .AddTraceSource("Phases",
                            "New phases have taken effect.",
                            MakeTraceSourceAccessor(&M::m_phasesTrace),
                            "ns3::PimMirror::PhasesTracedCallback")
            .AddTraceSource("Setting",
                            "A new setting has taken effect.",
                            MakeTraceSourceAccessor(&M::m_settingTrace),
                            "ns3::PimMirror::SettingTracedCallback")
            .AddTraceSource("OutputPowerW",
                            "The power that an active mirror's amplifiers radiate.",
                            MakeTraceSourceAccessor(&M::m_outputTrace),
                            "ns3::TracedValueCallback::Double")
            .AddTraceSource("Switched",
                            "The mirror was turned on or off.",
                            MakeTraceSourceAccessor(&M::m_switchedTrace),
                            "ns3::PimMirror::SwitchedTracedCallback");
    return tid;
}

void
PimMirror::SetNormal(Vector normal)
{
    CheckDirection("Normal", normal);
    SetShape<&PimMirror::m_normal>(pim::Unit(normal));
}

void
PimMirror::SetUp(Vector up)
{
    CheckDirection("Up", up);
    SetShape<&PimMirror::m_up>(pim::Unit(up));
}

} // namespace ns3

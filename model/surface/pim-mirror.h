// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_MIRROR_H
#define PIM_MIRROR_H

#include "ns3/nstime.h"
#include "ns3/object.h"
#include "ns3/pim-element.h"
#include "ns3/traced-callback.h"
#include "ns3/vector.h"

#include <deque>
#include <memory>
#include <string>
#include <vector>

namespace ns3
{

/**
 * @ingroup pim
 *
 * One setting of a mirror, as PimMirror::GetState and SetPhases return it. It never changes, so its
 * address identifies it, and a signal in flight keeps the one that it was sent with.
 */
struct PimMirrorState
{
    std::vector<double> phasesRad; //!< One for each element, row by row.

    /** Of the reflection, at the design frequency. Empty while the mirror reflects nothing. */
    std::vector<std::complex<double>> coefficients;

    PimSetting setting{}; //!< The phases again, with the lists that the mirror's kind uses.

    /** The same as the coefficients, for the transmission. Empty unless a STAR mirror is on. */
    std::vector<std::complex<double>> transmittedCoefficients{};

    bool isPlate{false}; //!< The mirror is off, and reflects as a plate whatever its setting.

    /** @internal What gave the coefficients, and gives those at other frequencies. */
    std::shared_ptr<const PimElement> element{};
};

/**
 * @ingroup pim
 *
 * A mirror, or reconfigurable intelligent surface: a flat array of elements, each of which reflects
 * with a phase of its own. It is aggregated to a Node, whose MobilityModel gives its centre;
 * PimHelper does that.
 *
 * The attributes Rows, Columns, Spacing, Normal and Up give its shape and orientation, and
 * Polarization says which waves it reflects. Its elements are ideal, or follow one of the amplitude
 * formula, AmplitudeTable, States, Circuit and SetResponse. PhaseBits, ReflectionLossDb and
 * SwitchingDelay apply on top. Kind makes it a STAR or an active surface. A PimController sets the
 * elements, or a script does with SetPhases or SetSetting.
 */
class PimMirror : public Object
{
  public:
    /** How much of a wave one element collects. Only a STAR mirror has a back that counts. */
    enum ElementModel
    {
        APERTURE, //!< A plate of spacing × spacing, whose gain is 4π·A·cos θ/λ².
        ISOTROPIC //!< A gain of 1.
    };

    /** The polarisation that an element receives and sends back. It does not reflect the other. */
    enum Polarization
    {
        VERTICAL, //!< The scene's vertical, however the mirror is turned.
        SINGLE,   //!< Along Up, turned in the surface by PolarizationSlantRad.
        DUAL      //!< Two elements at each place: that one, and then one across it.
    };

    /** What a mirror does while it is disabled or has no power. */
    enum OffBehavior
    {
        ABSENT, //!< Nothing, as if it were not there.
        PLATE   //!< It reflects as a flat metal plate.
    };

    using SettingTracedCallback = void (*)(const PimSetting& setting);
    using PhasesTracedCallback = void (*)(const std::vector<double>& phasesRad);
    using SwitchedTracedCallback = void (*)(bool enabled);

    static TypeId GetTypeId();

    uint32_t GetRows() const;
    uint32_t GetColumns() const;

    /** @return rows × columns, or twice that for a dual-polarised mirror */
    uint32_t GetElementCount() const;

    Polarization GetPolarization() const;

    /** @return how many elements each place has: 1 or 2 */
    uint32_t GetPolarizationCount() const;

    /** @return the slant of the first polarisation, in the sense of an array's PolSlantAngle */
    double GetPolarizationSlantRad() const;

    /**
     * An element that depends on frequency needs the attribute Frequency, or else the carrier of a
     * channel that is in use. The amplifiers' noise is that in the band of the mirror's cell, and 0
     * without a cell.
     * @return the hardware that the attributes describe
     */
    PimElement GetElement() const;

    PimSurfaceKind GetKind() const;
    bool IsStar() const;
    bool IsActive() const;

    /** Gives the mirror an element of your own. Null returns to what the attributes describe. */
    void SetResponse(std::shared_ptr<const PimElementResponse> response);

    /** @return the noise at the input of each amplifier in a band; 0 unless the mirror is active */
    double GetAmplifierNoiseW(double bandwidthHz) const;

    /** @return what the amplifiers radiate now. It is 0 while no signal is on the air. */
    double GetOutputPowerW() const;

    /** @return how long new phases take to apply */
    Time GetSwitchingDelay() const;

    /**
     * Sets each element to the nearest phase that it can take, after the switching delay.
     * @return the state that the mirror will then have
     */
    std::shared_ptr<const PimMirrorState> SetPhases(const std::vector<double>& phasesRad);

    /** The same for a whole setting. SetPhases leaves all but the phases at their defaults. */
    std::shared_ptr<const PimMirrorState> SetSetting(const PimSetting& setting);

    /** @return the setting in a CSV file, which has a phase or a state for each element */
    PimSetting ReadSetting(const std::string& path) const;

    /** @internal @return the state that these phases would give, without setting them */
    std::shared_ptr<const PimMirrorState> MakeState(const std::vector<double>& phasesRad) const;

    /** @internal The same for a whole setting. */
    std::shared_ptr<const PimMirrorState> MakeStateFor(const PimSetting& setting) const;

    /** @return the state now. A new mirror has the phases that are nearest to 0. */
    std::shared_ptr<const PimMirrorState> GetState() const;

    /** A mirror that is off reflects nothing, or as a plate if the attribute WhenOff says so. */
    void SetEnabled(bool enabled);

    /** @return whether it is on: enabled, and not on a drained energy source */
    bool IsEnabled() const;

    /** @internal A mirror without power is off, and keeps what SetEnabled was last told. */
    void SetPowered(bool powered);

    ElementModel GetElementModel() const;

    /** @return the spacing in metres; the carrier counts if neither Spacing nor Frequency is set */
    double GetSpacing(double carrierHz) const;

    /** @return the unit vector that points out of the front */
    Vector GetNormal() const;

    /** @return the unit vector from one column to the next */
    Vector GetAcross() const;

    /** @return the unit vector from one row to the next */
    Vector GetUp() const;

    /** @internal @return a number that grows whenever the shape or the orientation changes */
    uint64_t GetShapeRevision() const;

    /** @internal @return a number that grows whenever GetElement may give something else */
    uint64_t GetHardwareRevision() const;

    /** @internal @return the largest amplitude gain of an element: 1 unless the mirror is active */
    double GetMaxGain() const;

    /** @internal @return the users of its cell that the attribute UsersBehind lists */
    const std::vector<uint32_t>& GetUsersBehind() const;

    /** @internal The channel's carrier is the design frequency, unless Frequency is set. */
    void SetCarrier(double carrierHz);

    /** @internal Tells the mirror the band of the cell that tunes it. */
    void SetBand(double middleHz, double bandwidthHz);

    /** @internal For the channel, which knows what reaches the amplifiers. */
    void SetOutputPower(double outputW);

  protected:
    void DoDispose() override;

  private:
    using State = std::shared_ptr<const PimMirrorState>;

    /** A PimSurfaceKind for the attribute, since early releases of ns-3 take no scoped enum. */
    enum KindValue : int
    {
    };

    /** Attribute accessors for a member that the shape, the hardware, or both depend on. */
    template <auto member, typename T>
    void SetShape(T value);
    template <auto member, typename T>
    void SetHardware(T value);
    template <auto member, typename T>
    void SetBoth(T value);
    template <auto member, typename T>
    T Get() const;

    void SetNormal(Vector normal);
    void SetUp(Vector up);
    void SetAmplitudeTable(std::string path);
    void SetStates(std::string source);
    void SetUsersBehind(std::string list);

    /** @return the hardware, which is built when it is first needed */
    const std::shared_ptr<const PimElement>& GetSharedElement() const;
    PimElement BuildElement() const;

    /** Throws if more than one attribute says how the elements reflect. */
    void CheckOneResponse() const;

    /** Throws if it is not yet known. */
    double GetDesignFrequencyHz() const;

    /** Drops the hardware that was built, and the states that came from it. */
    void NoteNewHardware();

    /** The mirror is on while it is both enabled and powered. */
    void SetOn(bool enabled, bool powered);

    /** Makes the present and the pending states anew. */
    void RebuildStates();

    /** Applies the settings whose switching delay has passed. */
    void ApplyDueStates() const;

    uint32_t m_rows{1};
    uint32_t m_columns{1};
    double m_spacingM{0};
    double m_frequencyHz{0};
    Vector m_normal{1, 0, 0};
    Vector m_up{0, 0, 1};
    ElementModel m_elementModel{APERTURE};
    Polarization m_polarization{VERTICAL};
    double m_polarizationSlantRad{0};
    uint64_t m_shapeRevision{0};

    uint32_t m_phaseBits{0};
    double m_reflectionLossDb{0};
    double m_minAmplitude{1};
    double m_amplitudeExponent{0};
    double m_amplitudeOffsetRad{0};
    std::string m_tablePath;
    PimElement m_table;
    std::string m_statesSource;
    std::vector<PimMeasuredState> m_states;
    bool m_isCircuit{false};
    double m_circuitResistanceOhm{0};
    double m_circuitFrequencyHz{0};
    std::shared_ptr<const PimElementResponse> m_ownResponse;
    KindValue m_kind{};
    std::string m_usersBehindList;
    std::vector<uint32_t> m_usersBehind;
    double m_amplifierPowerDbm{0};
    double m_amplifierMaxGainDb{0};
    double m_amplifierNoiseFigureDb{0};
    double m_amplifierEfficiency{1};
    double m_carrierHz{0};
    double m_bandMiddleHz{0};
    double m_bandwidthHz{0};
    uint64_t m_hardwareRevision{0};

    OffBehavior m_whenOff{ABSENT};
    double m_outputW{0};
    Time m_switchingDelay;
    bool m_enabled{true};
    bool m_powered{true};

    mutable std::shared_ptr<const PimElement> m_element;  //!< Null until it is needed.
    mutable State m_state;                                //!< Null until it is needed.
    mutable std::deque<std::pair<Time, State>> m_pending; //!< With the time when each applies.
    TracedCallback<const std::vector<double>&> m_phasesTrace;
    TracedCallback<const PimSetting&> m_settingTrace;
    TracedCallback<bool> m_switchedTrace;
    TracedCallback<double, double> m_outputTrace;
};

} // namespace ns3

#endif // PIM_MIRROR_H

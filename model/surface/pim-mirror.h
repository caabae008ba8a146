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
    std::vector<double> phasesRad;                  //!< One for each element, row by row.
    std::vector<std::complex<double>> coefficients; //!< Empty while the mirror is off.

    /** @internal The element's, if it has one. The coefficients are then those of its design. */
    std::shared_ptr<const PimElementResponse> response{};
};

/**
 * @ingroup pim
 *
 * A passive mirror, or reconfigurable intelligent surface: a flat array of elements, each of which
 * reflects with a phase of its own. It is aggregated to a Node, whose MobilityModel gives its
 * centre; PimHelper does that.
 *
 * The attributes Rows, Columns, Spacing, Normal and Up give its shape and orientation, and
 * Polarization says which waves it reflects. PhaseBits, ReflectionLossDb, the amplitude formula or
 * table, and SwitchingDelay describe its hardware. A PimController sets the phases, or a script
 * does with SetPhases.
 */
class PimMirror : public Object
{
  public:
    /** How much of a wave one element collects. Neither reflects from or to the back. */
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

    /** @return the hardware that the attributes describe */
    PimElement GetElement() const;

    /** @return how long new phases take to apply */
    Time GetSwitchingDelay() const;

    /**
     * Sets each element to the nearest phase that it can take, after the switching delay.
     * @return the state that the mirror will then have
     */
    std::shared_ptr<const PimMirrorState> SetPhases(const std::vector<double>& phasesRad);

    /** @internal @return the state that these phases would give, without setting them */
    std::shared_ptr<const PimMirrorState> MakeState(const std::vector<double>& phasesRad) const;

    /** @return the state now. A new mirror has all-zero phases. */
    std::shared_ptr<const PimMirrorState> GetState() const;

    /** A mirror that is off reflects nothing, as if it were not there. */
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

  protected:
    void DoDispose() override;

  private:
    using State = std::shared_ptr<const PimMirrorState>;

    /** Attribute accessors for a member that the shape, or the hardware, depends on. */
    template <auto member, typename T>
    void SetShape(T value);
    template <auto member, typename T>
    void SetHardware(T value);
    template <auto member, typename T>
    T Get() const;

    void SetNormal(Vector normal);
    void SetUp(Vector up);
    void SetAmplitudeTable(std::string path);

    /** The mirror is on while it is both enabled and powered. */
    void SetOn(bool enabled, bool powered);

    /** Makes the present and the pending states anew, for other hardware. */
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
    std::vector<double> m_table;
    Time m_switchingDelay;
    bool m_enabled{true};
    bool m_powered{true};

    mutable PimElement m_element{0, {}};                  //!< No amplitudes until it is needed.
    mutable State m_state;                                //!< Null until it is needed.
    mutable std::deque<std::pair<Time, State>> m_pending; //!< With the time when each applies.
    TracedCallback<const std::vector<double>&> m_phasesTrace;
    TracedCallback<bool> m_switchedTrace;
};

} // namespace ns3

#endif // PIM_MIRROR_H

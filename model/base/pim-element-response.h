// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ELEMENT_RESPONSE_H
#define PIM_ELEMENT_RESPONSE_H

#include <cmath>
#include <complex>
#include <memory>
#include <string>
#include <vector>

namespace ns3
{

/**
 * @ingroup pim
 *
 * The nominal phases that an element can take: all, which is the default, a range, or a list of
 * states.
 */
struct PimReach
{
    double firstRad{0};              //!< Where the range begins.
    double spanRad{2 * M_PI};        //!< How far it goes upward from there.
    std::vector<double> statesRad{}; //!< Rising, in [0, 2π). If there are any, only these.

    /** @return whether every phase is within reach */
    bool IsFull() const;

    /** @return the nearest phase within reach, in [0, 2π) */
    double FindNearest(double phaseRad) const;

    /** @return the same angle, within half a turn of the middle of the range */
    double Unwrap(double phaseRad) const;

    /** @return such words as "phases from 0 to 100 degrees" or "4 states" */
    std::string Describe() const;
};

/**
 * @ingroup pim
 *
 * What an element multiplies a wave by, and how that changes with the element's nominal phase.
 */
struct PimCoefficient
{
    std::complex<double> value;
    std::complex<double> derivative;
};

/**
 * @ingroup pim
 *
 * How a real element reflects. It has one control, such as a bias voltage, and each value of the
 * control is known by its *nominal phase*: the phase of the reflection at the design frequency. The
 * response gives the coefficient for a nominal phase at any frequency.
 *
 * The functions below make the built-in ones. For an element of your own, subclass this and
 * override Reflect. The solver's threads share a response, so it must not change.
 */
class PimElementResponse
{
  public:
    /**
     * @param reach the nominal phases that the element can take
     * @param designFrequencyHz 0 if the response is the same at every frequency
     */
    explicit PimElementResponse(PimReach reach = {}, double designFrequencyHz = 0);

    virtual ~PimElementResponse() = default;

    /**
     * @param phaseRad a nominal phase within reach, in any turn
     * @param frequencyHz of the wave. It may be 0 if the design frequency is.
     * @return the reflection coefficient, with a magnitude of at most 1
     */
    virtual std::complex<double> Reflect(double phaseRad, double frequencyHz) const = 0;

    /**
     * By default this takes finite differences of Reflect. With a list of states, the derivative
     * is 0.
     * @return the coefficient and its derivative
     */
    virtual PimCoefficient Differentiate(double phaseRad, double frequencyHz) const;

    const PimReach& GetReach() const
    {
        return m_reach;
    }

    /** @return 0 if the response does not depend on frequency */
    double GetDesignFrequencyHz() const
    {
        return m_designFrequencyHz;
    }

  private:
    PimReach m_reach;
    double m_designFrequencyHz;
};

/**
 * @ingroup pim
 *
 * An element with a table of amplitude against phase, linear between the rows. A gap between two
 * phases that is more than twice every other step is out of reach.
 * @param phasesRad in any order and any turn, without repeats
 * @param amplitudes one for each phase, from 0 to 1
 */
std::shared_ptr<const PimElementResponse> PimMakeTableResponse(
    const std::vector<double>& phasesRad,
    const std::vector<double>& amplitudes);

/**
 * @ingroup pim
 *
 * The reflection coefficient of one state of an element, as measured.
 */
struct PimMeasuredState
{
    std::vector<std::complex<double>> coefficients; //!< One for each frequency, or only one.
    std::vector<double> frequenciesHz{};            //!< Rising. Empty: the same at every frequency.
    std::string name{};                             //!< For errors: a file's name, or "line 3".
};

/**
 * @ingroup pim
 *
 * An element that has only these states. Between two frequencies, amplitude and phase are linear.
 * A frequency outside a state's band, an amplitude above 1, and two states with the same phase at
 * the design frequency are errors.
 * @param states in any order
 * @param designFrequencyHz needed if some state has frequencies
 */
std::shared_ptr<const PimElementResponse> PimMakeStateResponse(
    const std::vector<PimMeasuredState>& states,
    double designFrequencyHz = 0);

/**
 * @ingroup pim
 *
 * The equivalent circuit of a varactor element, Z = jωL1 ∥ (jωL2 + 1/(jωC) + R), whose control is
 * C. The defaults are for 2.4 GHz (Abeywickrama, Zhang, Wu and Yuen, 2020).
 */
struct PimCircuit
{
    double shuntInductanceH{2.5e-9};  //!< L1
    double seriesInductanceH{0.7e-9}; //!< L2
    double resistanceOhm{1};          //!< R
    double minCapacitanceF{0.47e-12};
    double maxCapacitanceF{2.35e-12};

    /** @return the default circuit, with L and C scaled to act at this frequency as at 2.4 GHz */
    static PimCircuit ScaledTo(double designFrequencyHz);

    /** @return Γ = (Z − Z0)/(Z + Z0), with Z0 = 377 Ω */
    std::complex<double> Reflect(double capacitanceF, double frequencyHz) const;
};

/**
 * @ingroup pim
 *
 * An element with this circuit. A nominal phase stands for the capacitance that gives that phase at
 * the design frequency, so a resistance at which the phase no longer sweeps one way is an error.
 */
std::shared_ptr<const PimElementResponse> PimMakeCircuitResponse(const PimCircuit& circuit,
                                                                 double designFrequencyHz);

} // namespace ns3

#endif // PIM_ELEMENT_RESPONSE_H

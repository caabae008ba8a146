// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ELEMENT_H
#define PIM_ELEMENT_H

#include "pim-element-response.h"
#include "pim-setting.h"

#include <complex>
#include <cstdint>
#include <limits>
#include <memory>
#include <vector>

namespace ns3
{

/**
 * @ingroup pim
 *
 * What a surface does besides turning phases. A STAR surface transmits as well as reflects, and an
 * active one amplifies.
 */
enum class PimSurfaceKind
{
    PASSIVE,          //!< It only reflects.
    STAR_COUPLED,     //!< Each element splits its power, with phases a quarter of a turn apart.
    STAR_INDEPENDENT, //!< Each element splits its power, with any two phases.
    STAR_SWITCHED,    //!< Each element either reflects or transmits.
    ACTIVE,           //!< Each element has a gain of its own.
    ACTIVE_COMMON     //!< All elements have the same gain.
};

/**
 * @ingroup pim
 *
 * How a wave leaves a surface.
 */
enum class PimSide : uint8_t
{
    REFLECTED,  //!< On the side from which it came.
    TRANSMITTED //!< On the other side. Only a STAR surface lets it through.
};

/**
 * @ingroup pim
 *
 * The amplifiers of one active surface. Powers are over the whole band. A coefficient, here,
 * includes the gain.
 */
struct PimAmplifiers
{
    double budgetW{0};     //!< The most that all elements give out together, noise included.
    double noisePowerW{0}; //!< At the input of each.
    double maxGain{std::numeric_limits<double>::infinity()}; //!< As an amplitude.
    double efficiency{0.5}; //!< What they give out for each watt that they consume.

    /**
     * @param coefficients of the elements
     * @param incidentW the power that reaches each element
     * @return what the surface gives out, Σ |φ|²·(incident + noise), before any limit
     */
    double GetOutputW(const std::vector<std::complex<double>>& coefficients,
                      const std::vector<double>& incidentW) const;

    /** @return the factor on every gain, at most 1, that keeps this output within the budget */
    double GetBackOff(double outputW) const;

    /**
     * @param coefficients of the elements
     * @param hop the amplitude gain from each element to a receiver, behind its combiner
     * @return the amplifiers' noise at that receiver, noise·Σ |hop·φ|²
     */
    double GetReceivedNoiseW(const std::vector<std::complex<double>>& coefficients,
                             const std::complex<double>* hop) const;

    bool operator==(const PimAmplifiers& other) const;
};

/**
 * @ingroup pim
 *
 * The hardware of a mirror's elements: the settings that they can take, and the coefficient for
 * each. The default is ideal and passive, with any phase and no loss. PimMirror::GetElement makes
 * one from a mirror's attributes, and a PimSurface hands it to the solver.
 */
struct PimElement
{
    /**
     * The phases are 2πi/2^bits, for 1 to 8 bits. 0 means continuous. In a limited range they lie
     * about its middle, and closer together if they would not fit. A list of states takes no bits.
     */
    uint32_t bits{0};

    /**
     * The amplitude at the phases 2πi/size, losses included, linear in between.
     * One entry is an amplitude that does not depend on phase.
     */
    std::vector<double> amplitudes{1.0};

    /** What the amplitude multiplies. Null: exp(j·phase), at any phase and frequency. */
    std::shared_ptr<const PimElementResponse> response{};

    PimSurfaceKind kind{PimSurfaceKind::PASSIVE};
    PimAmplifiers amplifiers{}; //!< Of the whole surface, if it is active.

    bool IsStar() const;
    bool IsActive() const;
    bool DependsOnFrequency() const;

    /** @return the nominal phases that the response and the bits leave */
    PimReach GetReach() const;

    /** @return the nearest phase that the element can take, in [0, 2π) */
    double Quantize(double phaseRad) const;

    /** @return the reflection coefficient at a phase and the design frequency, without split or
     * gain */
    std::complex<double> Reflect(double phaseRad) const;

    /**
     * @return the nearest setting that a surface of these elements can take. It has the lists that
     * the kind uses, with defaults for those not given, and no others.
     * @throws PimError as PimSetting::Check does
     */
    PimSetting Realize(PimSetting setting) const;

    /**
     * The one interface of a surface: solver, channel and controller take their coefficients here.
     * @param setting as Realize returns it
     * @param frequencyHz of the wave. 0 is the design frequency.
     * @param side on which the wave leaves
     * @return what each element multiplies the wave by
     */
    std::vector<std::complex<double>> GetCoefficients(const PimSetting& setting,
                                                      double frequencyHz,
                                                      PimSide side = PimSide::REFLECTED) const;

    /**
     * @return what is left without power: a passive metal plate, whose only state is −j.
     * It keeps the largest of the amplitudes.
     */
    PimElement GetUnpowered() const;

    /**
     * @param frequencyHz at which the element is to be used. 0 is the design frequency.
     * @throws PimError for values out of range, and for a response that is not passive there
     */
    void Check(double frequencyHz = 0) const;

    /** Responses are equal only if they are the same object. */
    bool operator==(const PimElement& other) const;
};

} // namespace ns3

#endif // PIM_ELEMENT_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-element-response.h"
#include "pim-error.h"
#include "pim-kernels.h"
#include "pim-surface-response.h"

namespace ns3
{

namespace
{

constexpr double FREE_SPACE_OHM = 377;
constexpr double DEFAULT_CIRCUIT_HZ = 2.4e9;

/** At one frequency, Γ = (a·s + b)/(c·s + d) in the elastance s = 1/C. */
struct Bilinear
{
    Bilinear(const PimCircuit& circuit, double frequencyHz)
    {
        // With the branches Z1 and Z2, Γ = (Z2·(Z1 − Z0) − Z0·Z1) / (Z2·(Z1 + Z0) + Z0·Z1).
        const double omega = 2 * M_PI * frequencyHz;
        const std::complex shunt(0.0, omega * circuit.shuntInductanceH);
        const std::complex series(circuit.resistanceOhm, omega * circuit.seriesInductanceH);
        const std::complex perElastance(0.0, -1 / omega);
        a = pim::Multiply(perElastance, shunt - FREE_SPACE_OHM);
        b = pim::Multiply(series, shunt - FREE_SPACE_OHM) - FREE_SPACE_OHM * shunt;
        c = pim::Multiply(perElastance, shunt + FREE_SPACE_OHM);
        d = pim::Multiply(series, shunt + FREE_SPACE_OHM) + FREE_SPACE_OHM * shunt;
    }

    /** @return Γ and its derivative by the elastance */
    PimCoefficient At(double elastance) const
    {
        const std::complex<double> denominator = c * elastance + d;
        const std::complex<double> inverse = std::conj(denominator) / std::norm(denominator);
        const std::complex<double> value = pim::Multiply(a * elastance + b, inverse);
        return {value, pim::Multiply(a - pim::Multiply(value, c), inverse)};
    }

    std::complex<double> a;
    std::complex<double> b;
    std::complex<double> c;
    std::complex<double> d;
};

class CircuitResponse : public PimElementResponse
{
  public:
    CircuitResponse(const PimReach& reach, const PimCircuit& circuit, double designFrequencyHz)
        : PimElementResponse(reach, designFrequencyHz),
          m_circuit(circuit)
    {
        const auto [a, b, c, d] = Bilinear(circuit, designFrequencyHz);
        m_square = a * std::conj(c);
        m_linear = a * std::conj(d) + b * std::conj(c);
        m_constant = b * std::conj(d);
    }

    std::complex<double> Reflect(double phaseRad, double frequencyHz) const override
    {
        return Differentiate(phaseRad, frequencyHz).value;
    }

    PimCoefficient Differentiate(double phaseRad, double frequencyHz) const override
    {
        // Γ has the phase of the polynomial P(s) = (a·s + b)·conj(c·s + d). Of the two roots of
        // Im(P·exp(−jθ)), the one at which it rises has the phase θ, and the other θ + π.
        const std::complex<double> turn = std::polar(1.0, -GetReach().FindNearest(phaseRad));
        const std::complex<double> square = pim::Multiply(m_square, turn);
        const std::complex<double> linear = pim::Multiply(m_linear, turn);
        const std::complex<double> constant = pim::Multiply(m_constant, turn);
        const double rise = std::sqrt(
            std::max(linear.imag() * linear.imag() - 4 * square.imag() * constant.imag(), 0.0));
        const double elastance = linear.imag() > 0 ? -2 * constant.imag() / (linear.imag() + rise)
                                                   : (rise - linear.imag()) / (2 * square.imag());
        const double length = ((square * elastance + linear) * elastance + constant).real();
        const auto [value, byElastance] = Bilinear(m_circuit, frequencyHz).At(elastance);
        return {value, byElastance * (length / rise)};
    }

  private:
    PimCircuit m_circuit;
    std::complex<double> m_square; //!< The coefficients of P, at the design frequency.
    std::complex<double> m_linear;
    std::complex<double> m_constant;
};

void
CheckCircuitValue(const char* name, double value, bool mayBeZero = false)
{
    if (!std::isfinite(value) || value < 0 || (value == 0 && !mayBeZero))
    {
        throw PimError("The circuit's ", name, " is ", value, ". It must be positive and finite.");
    }
}

} // namespace

PimCircuit
PimCircuit::ScaledTo(double designFrequencyHz)
{
    CheckCircuitValue("design frequency in Hz", designFrequencyHz);
    const double scale = DEFAULT_CIRCUIT_HZ / designFrequencyHz;
    PimCircuit circuit;
    circuit.shuntInductanceH *= scale;
    circuit.seriesInductanceH *= scale;
    circuit.minCapacitanceF *= scale;
    circuit.maxCapacitanceF *= scale;
    return circuit;
}

std::complex<double>
PimCircuit::Reflect(double capacitanceF, double frequencyHz) const
{
    CheckCircuitValue("capacitance in F", capacitanceF);
    CheckCircuitValue("frequency in Hz", frequencyHz);
    return Bilinear(*this, frequencyHz).At(1 / capacitanceF).value;
}

std::shared_ptr<const PimElementResponse>
PimMakeCircuitResponse(const PimCircuit& circuit, double designFrequencyHz)
{
    CheckCircuitValue("design frequency in Hz", designFrequencyHz);
    CheckCircuitValue("shunt inductance in H", circuit.shuntInductanceH);
    CheckCircuitValue("series inductance in H", circuit.seriesInductanceH, true);
    CheckCircuitValue("resistance in ohms", circuit.resistanceOhm, true);
    CheckCircuitValue("least capacitance in F", circuit.minCapacitanceF);
    CheckCircuitValue("range of capacitance in F",
                      circuit.maxCapacitanceF - circuit.minCapacitanceF);

    // Γ runs on a circle, which holds the origin as long as R is below the matched resistance.
    const double shuntOhm = 2 * M_PI * designFrequencyHz * circuit.shuntInductanceH;
    const double matchedOhm = FREE_SPACE_OHM / (1 + std::pow(FREE_SPACE_OHM / shuntOhm, 2));
    if (!(circuit.resistanceOhm < matchedOhm))
    {
        throw PimError("With a resistance of ",
                       circuit.resistanceOhm,
                       " ohms, the circuit's phase does not sweep one way with the capacitance. "
                       "Keep it below ",
                       matchedOhm,
                       " ohms, or give the element as a list of states.");
    }
    const double firstRad = std::arg(circuit.Reflect(circuit.maxCapacitanceF, designFrequencyHz));
    const double lastRad = std::arg(circuit.Reflect(circuit.minCapacitanceF, designFrequencyHz));
    return std::make_shared<CircuitResponse>(PimReach{firstRad, pim::WrapPhase(lastRad - firstRad)},
                                             circuit,
                                             designFrequencyHz);
}

} // namespace ns3

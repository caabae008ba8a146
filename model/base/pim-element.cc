// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-element.h"

#include "pim-error.h"
#include "pim-limits.h"
#include "pim-surface-response.h"

#include <cmath>
#include <numeric>

namespace ns3
{

namespace
{

constexpr double MAX_TABLE_AMPLITUDE = 1e6;
constexpr size_t PASSIVITY_SAMPLES = 32;

/** The phases that bits give in a limited range. */
struct RangeGrid
{
    RangeGrid(const PimReach& range, uint32_t bits)
        : levels(1U << bits),
          stepRad(std::min(2 * M_PI / levels, range.spanRad / (levels - 1))),
          firstRad(range.firstRad + (range.spanRad - stepRad * (levels - 1)) / 2)
    {
    }

    double GetPhase(double level) const
    {
        return pim::WrapPhase(firstRad + level * stepRad);
    }

    double levels;
    double stepRad;
    double firstRad;
};

/** @return whether a coupled element's transmission leads its reflection, rather than lags it */
bool
IsLeading(const PimSetting& setting, size_t n)
{
    return std::sin(setting.transmittedPhasesRad[n] - setting.phasesRad[n]) >= 0;
}

/** Gives a STAR surface's setting its shares and transmitted phases. */
void
RealizeTransmission(const PimElement& element, PimSetting& setting)
{
    const size_t count = setting.phasesRad.size();
    const bool isSwitched = element.kind == PimSurfaceKind::STAR_SWITCHED;
    if (setting.transmittedShares.empty())
    {
        setting.transmittedShares.resize((count + 1) / 2, isSwitched ? 0 : 0.5);
        setting.transmittedShares.resize(count, isSwitched ? 1 : 0.5);
    }
    if (setting.transmittedPhasesRad.empty())
    {
        setting.transmittedPhasesRad = setting.phasesRad;
    }
    for (size_t n = 0; n < count; ++n)
    {
        double& share = setting.transmittedShares[n];
        share = isSwitched ? std::round(share) : share;
        double& phaseRad = setting.transmittedPhasesRad[n];
        phaseRad = element.kind == PimSurfaceKind::STAR_COUPLED
                       ? pim::WrapPhase(element.Quantize(setting.phasesRad[n]) +
                                        (IsLeading(setting, n) ? M_PI_2 : -M_PI_2))
                       : element.Quantize(phaseRad);
    }
}

void
RealizeGains(const PimElement& element, PimSetting& setting)
{
    std::vector<double>& gains = setting.gains;
    gains.resize(setting.phasesRad.size(), 1);
    if (element.kind == PimSurfaceKind::ACTIVE_COMMON &&
        std::adjacent_find(gains.begin(), gains.end(), std::not_equal_to()) != gains.end())
    {
        const double power = std::inner_product(gains.begin(), gains.end(), gains.begin(), 0.0);
        gains.assign(gains.size(), std::sqrt(power / gains.size()));
    }
    for (double& gain : gains)
    {
        gain = std::min(gain, element.amplifiers.maxGain);
    }
}

void
CheckAmplifiers(const PimAmplifiers& amplifiers)
{
    const auto require = [](bool holds, const char* name, double value, const char* range) {
        if (!holds)
        {
            throw PimError("An active surface's ",
                           name,
                           " is ",
                           value,
                           ". It must be ",
                           range,
                           ".");
        }
    };
    const auto [budgetW, noiseW, maxGain, efficiency] = amplifiers;
    require(budgetW > 0 && std::isfinite(budgetW), "budget in W", budgetW, "positive and finite");
    require(noiseW >= 0 && std::isfinite(noiseW), "noise in W", noiseW, "finite and not negative");
    require(maxGain > 0, "largest gain", maxGain, "a positive amplitude");
    require(efficiency > 0 && efficiency <= 1, "efficiency", efficiency, "above 0 and at most 1");
}

void
CheckPassive(const PimElementResponse& response, double frequencyHz)
{
    const auto& [firstRad, spanRad, statesRad] = response.GetReach();
    for (size_t i = 0; i < (statesRad.empty() ? PASSIVITY_SAMPLES + 1 : statesRad.size()); ++i)
    {
        const double phaseRad =
            statesRad.empty() ? firstRad + spanRad * i / PASSIVITY_SAMPLES : statesRad[i];
        const double amplitude = std::abs(response.Reflect(phaseRad, frequencyHz));
        if (!(amplitude <= pim::MAX_PASSIVE_AMPLITUDE))
        {
            throw PimError("An element's response has the amplitude ",
                           amplitude,
                           " at the phase ",
                           phaseRad,
                           " rad and ",
                           frequencyHz,
                           " Hz. Keep it at most 1; an active surface adds its gain itself.");
        }
    }
}

} // namespace

std::complex<double>
pim::Reflect(const PimElement& element, double phaseRad, double frequencyHz)
{
    const PimElementResponse* response = element.response.get();
    return GetAmplitude(element.amplitudes, phaseRad).first *
           (response ? response->Reflect(phaseRad, ResolveFrequency(*response, frequencyHz))
                     : std::polar(1.0, phaseRad));
}

double
PimAmplifiers::GetOutputW(const std::vector<std::complex<double>>& coefficients,
                          const std::vector<double>& incidentW) const
{
    double outputW = 0;
    for (size_t n = 0; n < coefficients.size(); ++n)
    {
        outputW += std::norm(coefficients[n]) * (incidentW.at(n) + noisePowerW);
    }
    return outputW;
}

double
PimAmplifiers::GetBackOff(double outputW) const
{
    return outputW > budgetW ? std::sqrt(budgetW / outputW) : 1;
}

double
PimAmplifiers::GetReceivedNoiseW(const std::vector<std::complex<double>>& coefficients,
                                 const std::complex<double>* hop) const
{
    double gain = 0;
    for (size_t n = 0; n < coefficients.size(); ++n)
    {
        gain += std::norm(coefficients[n]) * std::norm(hop[n]);
    }
    return noisePowerW * gain;
}

bool
PimAmplifiers::operator==(const PimAmplifiers& other) const
{
    return budgetW == other.budgetW && noisePowerW == other.noisePowerW &&
           maxGain == other.maxGain && efficiency == other.efficiency;
}

bool
PimElement::IsStar() const
{
    return kind != PimSurfaceKind::PASSIVE && !IsActive();
}

bool
PimElement::IsActive() const
{
    return kind == PimSurfaceKind::ACTIVE || kind == PimSurfaceKind::ACTIVE_COMMON;
}

bool
PimElement::DependsOnFrequency() const
{
    return response && response->GetDesignFrequencyHz() > 0;
}

PimReach
PimElement::GetReach() const
{
    PimReach reach = response ? response->GetReach() : PimReach();
    if (bits == 0 || !reach.statesRad.empty())
    {
        return reach;
    }
    const RangeGrid grid(reach, bits);
    std::vector<double> statesRad(1U << bits);
    for (size_t level = 0; level < statesRad.size(); ++level)
    {
        statesRad[level] = reach.IsFull() ? 2 * M_PI * level / grid.levels : grid.GetPhase(level);
    }
    std::sort(statesRad.begin(), statesRad.end());
    reach.statesRad = std::move(statesRad);
    return reach;
}

double
PimElement::Quantize(double phaseRad) const
{
    if (response && !response->GetReach().IsFull())
    {
        const PimReach& reach = response->GetReach();
        if (bits == 0 || !reach.statesRad.empty())
        {
            return reach.FindNearest(phaseRad);
        }
        const RangeGrid grid(reach, bits);
        const double level = std::round((reach.Unwrap(phaseRad) - grid.firstRad) / grid.stepRad);
        return grid.GetPhase(std::clamp(level, 0.0, grid.levels - 1));
    }
    if (bits == 0)
    {
        return pim::WrapPhase(phaseRad);
    }
    const double levels = 1U << bits;
    return 2 * M_PI * std::fmod(std::round(pim::ToTurns(phaseRad) * levels), levels) / levels;
}

std::complex<double>
PimElement::Reflect(double phaseRad) const
{
    return pim::Reflect(*this, phaseRad, pim::DESIGN_FREQUENCY);
}

PimSetting
PimElement::Realize(PimSetting setting) const
{
    setting.Check(setting.phasesRad.size());
    if (IsStar())
    {
        RealizeTransmission(*this, setting);
    }
    else
    {
        setting.transmittedShares.clear();
        setting.transmittedPhasesRad.clear();
    }
    if (IsActive())
    {
        RealizeGains(*this, setting);
    }
    else
    {
        setting.gains.clear();
    }
    for (double& phaseRad : setting.phasesRad)
    {
        phaseRad = Quantize(phaseRad);
    }
    return setting;
}

std::vector<std::complex<double>>
PimElement::GetCoefficients(const PimSetting& setting, double frequencyHz, PimSide side) const
{
    const auto& [phasesRad, shares, transmittedPhasesRad, gains] = setting;
    const size_t count = phasesRad.size();
    const bool isStar = IsStar();
    const bool isActive = IsActive();
    if ((isStar && (shares.size() != count || transmittedPhasesRad.size() != count)) ||
        (isActive && gains.size() != count))
    {
        throw PimError("A setting lacks the shares, transmitted phases or gains of its surface. "
                       "Pass it through PimElement::Realize first.");
    }
    std::vector<std::complex<double>> coefficients(count);
    for (size_t n = 0; side == PimSide::REFLECTED && n < count; ++n)
    {
        const double scale = isStar ? std::sqrt(1 - shares[n]) : isActive ? gains[n] : 1;
        coefficients[n] = scale * pim::Reflect(*this, phasesRad[n], frequencyHz);
    }
    for (size_t n = 0; side == PimSide::TRANSMITTED && isStar && n < count; ++n)
    {
        // A coupled element keeps its quarter of a turn at every frequency.
        const double scale = std::sqrt(shares[n]);
        coefficients[n] = kind == PimSurfaceKind::STAR_COUPLED
                              ? std::complex(0.0, IsLeading(setting, n) ? scale : -scale) *
                                    pim::Reflect(*this, phasesRad[n], frequencyHz)
                              : scale * pim::Reflect(*this, transmittedPhasesRad[n], frequencyHz);
    }
    return coefficients;
}

PimElement
PimElement::GetUnpowered() const
{
    // The paths over a sheet of elements add up to −j times the image, and metal gives −1 times it.
    static const auto metal = PimMakeStateResponse({PimMeasuredState{{std::complex(0.0, -1.0)}}});
    Check();
    return {0, {*std::max_element(amplitudes.begin(), amplitudes.end())}, metal};
}

void
PimElement::Check(double frequencyHz) const
{
    if (bits > pim::MAX_PHASE_BITS)
    {
        throw PimError("A surface has ",
                       bits,
                       " phase bits. Use 1 to ",
                       pim::MAX_PHASE_BITS,
                       ", or 0 for continuous phases.");
    }
    if (amplitudes.empty())
    {
        throw PimError("A surface has no amplitudes. Give it at least one; 1 is lossless.");
    }
    for (const double amplitude : amplitudes)
    {
        if (!(amplitude >= 0 && amplitude <= MAX_TABLE_AMPLITUDE))
        {
            throw PimError("One of the amplitudes is ",
                           amplitude,
                           ". Each must be a linear amplitude, where 1 is lossless.");
        }
    }
    if (IsActive())
    {
        CheckAmplifiers(amplifiers);
    }
    if (!response)
    {
        return;
    }
    if (bits > 0 && !response->GetReach().statesRad.empty())
    {
        throw PimError("A surface has both ",
                       bits,
                       " phase bits and a list of states. The states are its only settings, so set "
                       "the bits to 0.");
    }
    if (!(frequencyHz >= 0 && std::isfinite(frequencyHz)))
    {
        throw PimError("A frequency is ", frequencyHz, " Hz. It must be positive and finite.");
    }
    CheckPassive(*response, pim::ResolveFrequency(*response, frequencyHz));
}

bool
PimElement::operator==(const PimElement& other) const
{
    return bits == other.bits && amplitudes == other.amplitudes && response == other.response &&
           kind == other.kind && amplifiers == other.amplifiers;
}

} // namespace ns3

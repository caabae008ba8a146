// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-element-response.h"
#include "pim-error.h"
#include "pim-surface-response.h"

#include <numeric>
#include <utility>

namespace ns3
{

namespace
{

/** Points joined by straight lines. */
struct Polyline
{
    std::vector<double> xs; //!< Rising. There are at least two.
    std::vector<double> ys;

    /** @return the value and the slope; beyond an end, those at the end */
    std::pair<double, double> At(double x) const
    {
        const size_t above = std::upper_bound(xs.begin() + 1, xs.end() - 1, x) - xs.begin();
        const double slope = (ys[above] - ys[above - 1]) / (xs[above] - xs[above - 1]);
        return {ys[above - 1] + slope * (std::clamp(x, xs.front(), xs.back()) - xs[above - 1]),
                slope};
    }
};

/** @return the indices of phases in [0, 2π) by rising phase. Throws for two that are the same. */
std::vector<size_t>
OrderByPhase(const std::vector<double>& phasesRad, const std::vector<std::string>& names)
{
    std::vector<size_t> order(phasesRad.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](size_t a, size_t b) {
        return phasesRad[a] < phasesRad[b];
    });
    for (size_t i = 0; order.size() > 1 && i < order.size(); ++i)
    {
        const size_t own = order[i];
        const size_t next = order[(i + 1) % order.size()];
        if (pim::ToTurns(phasesRad[next] - phasesRad[own]) < pim::SAME_PHASE_TURNS)
        {
            throw PimError(names[std::max(own, next)],
                           ": the phase of ",
                           phasesRad[own] * 180 / M_PI,
                           " degrees repeats that of ",
                           names[std::min(own, next)],
                           "; remove one");
        }
    }
    return order;
}

void
CheckPassiveAmplitude(double amplitude, const std::string& name)
{
    if (!(amplitude >= 0 && amplitude <= pim::MAX_PASSIVE_AMPLITUDE))
    {
        throw PimError(name, ": the amplitude is ", amplitude, "; a passive element has 0 to 1");
    }
}

class TableResponse : public PimElementResponse
{
  public:
    /** @param amplitudes against phase, from the beginning of the range to its end */
    TableResponse(const PimReach& reach, Polyline amplitudes)
        : PimElementResponse(reach),
          m_amplitudes(std::move(amplitudes))
    {
    }

    std::complex<double> Reflect(double phaseRad, double frequencyHz) const override
    {
        return Differentiate(phaseRad, frequencyHz).value;
    }

    PimCoefficient Differentiate(double phaseRad, double /* frequencyHz */) const override
    {
        const auto [amplitude, slope] = m_amplitudes.At(GetReach().Unwrap(phaseRad));
        const std::complex<double> phasor = std::polar(1.0, phaseRad);
        return {amplitude * phasor, std::complex(slope, amplitude) * phasor};
    }

  private:
    Polyline m_amplitudes;
};

/** One measured state against frequency. */
class StateCurve
{
  public:
    StateCurve(const PimMeasuredState& state, std::string name)
        : m_name(std::move(name)),
          m_amplitudes{state.frequenciesHz, {}},
          m_phasesRad{state.frequenciesHz, {}}
    {
        const std::vector<double>& frequenciesHz = state.frequenciesHz;
        if (state.coefficients.size() != std::max<size_t>(frequenciesHz.size(), 1))
        {
            throw PimError(m_name,
                           ": there are ",
                           state.coefficients.size(),
                           " coefficients for ",
                           frequenciesHz.size(),
                           " frequencies; give one for each, or one for all");
        }
        for (size_t i = 0; i < frequenciesHz.size(); ++i)
        {
            if (!std::isfinite(frequenciesHz[i]) ||
                (i == 0 ? frequenciesHz[i] < 0 : frequenciesHz[i] <= frequenciesHz[i - 1]))
            {
                throw PimError(m_name,
                               ": the frequency ",
                               frequenciesHz[i],
                               " Hz is out of order; give positive frequencies that rise");
            }
        }
        double phaseRad = 0;
        for (const std::complex<double> coefficient : state.coefficients)
        {
            CheckPassiveAmplitude(std::abs(coefficient), m_name);
            phaseRad += std::remainder(std::arg(coefficient) - phaseRad, 2 * M_PI);
            m_amplitudes.ys.push_back(std::abs(coefficient));
            m_phasesRad.ys.push_back(phaseRad);
        }
        m_first = state.coefficients[0];
    }

    std::complex<double> At(double frequencyHz) const
    {
        const std::vector<double>& band = m_amplitudes.xs;
        if (!band.empty() && !(frequencyHz >= band.front() * (1 - 1e-12) &&
                               frequencyHz <= band.back() * (1 + 1e-12)))
        {
            throw PimError(m_name,
                           ": the frequency ",
                           frequencyHz / 1e9,
                           " GHz is outside the measured band, ",
                           band.front() / 1e9,
                           " to ",
                           band.back() / 1e9,
                           " GHz; keep the carrier and the whole bandwidth inside it");
        }
        return band.size() < 2 ? m_first
                               : m_amplitudes.At(frequencyHz).first *
                                     std::polar(1.0, m_phasesRad.At(frequencyHz).first);
    }

  private:
    std::string m_name;
    Polyline m_amplitudes;
    Polyline m_phasesRad;
    std::complex<double> m_first;
};

class StateResponse : public PimElementResponse
{
  public:
    /** @param curves in the order of the reach's states */
    StateResponse(const PimReach& reach, double designFrequencyHz, std::vector<StateCurve> curves)
        : PimElementResponse(reach, designFrequencyHz),
          m_curves(std::move(curves))
    {
    }

    std::complex<double> Reflect(double phaseRad, double frequencyHz) const override
    {
        return m_curves[pim::FindNearestState(GetReach().statesRad, phaseRad)].At(frequencyHz);
    }

  private:
    std::vector<StateCurve> m_curves;
};

} // namespace

std::shared_ptr<const PimElementResponse>
PimMakeTableResponse(const std::vector<double>& phasesRad, const std::vector<double>& amplitudes)
{
    const size_t count = phasesRad.size();
    if (count == 0 || amplitudes.size() != count)
    {
        throw PimError("A table has ",
                       count,
                       " phases and ",
                       amplitudes.size(),
                       " amplitudes. Give at least one phase, and an amplitude for each.");
    }
    PimSetting{phasesRad}.Check(count);
    std::vector<double> wrappedRad;
    std::vector<std::string> names;
    for (size_t i = 0; i < count; ++i)
    {
        wrappedRad.push_back(pim::WrapPhase(phasesRad[i]));
        names.push_back("row " + std::to_string(i + 1));
        CheckPassiveAmplitude(amplitudes[i], names[i]);
    }
    const std::vector<size_t> order = OrderByPhase(wrappedRad, names);
    const auto getPhase = [&](size_t i) {
        return wrappedRad[order[i % count]] + (i < count ? 0 : 2 * M_PI);
    };
    std::vector<double> stepsRad(count); // From each phase to the next.
    for (size_t i = 0; i < count; ++i)
    {
        stepsRad[i] = getPhase(i + 1) - getPhase(i);
    }
    const size_t widest = std::max_element(stepsRad.begin(), stepsRad.end()) - stepsRad.begin();
    const double gapRad = std::exchange(stepsRad[widest], 0);
    const double otherRad = *std::max_element(stepsRad.begin(), stepsRad.end());
    const bool isLimited = count > 1 && gapRad > 2 * (otherRad + 2 * M_PI * pim::SAME_PHASE_TURNS);

    Polyline line;
    const size_t first = (widest + 1) % count;
    for (size_t i = first; i < first + count + !isLimited; ++i)
    {
        line.xs.push_back(getPhase(i));
        line.ys.push_back(amplitudes[order[i % count]]);
    }
    const PimReach reach{line.xs[0], isLimited ? line.xs.back() - line.xs[0] : 2 * M_PI};
    return std::make_shared<TableResponse>(reach, std::move(line));
}

std::shared_ptr<const PimElementResponse>
PimMakeStateResponse(const std::vector<PimMeasuredState>& states, double designFrequencyHz)
{
    if (states.empty())
    {
        throw PimError("An element has no states. Give at least one.");
    }
    const bool isFlat = std::all_of(states.begin(), states.end(), [](const auto& state) {
        return state.frequenciesHz.empty();
    });
    if (!isFlat && !(designFrequencyHz > 0))
    {
        throw PimError("An element's states depend on frequency, but its design frequency is ",
                       designFrequencyHz,
                       " Hz. Give the carrier's.");
    }
    std::vector<std::string> names;
    std::vector<StateCurve> curves;
    std::vector<double> phasesRad;
    for (const PimMeasuredState& state : states)
    {
        names.push_back(state.name.empty() ? "state " + std::to_string(names.size()) : state.name);
        curves.emplace_back(state, names.back());
        phasesRad.push_back(pim::WrapPhase(std::arg(curves.back().At(designFrequencyHz))));
    }
    PimReach reach;
    std::vector<StateCurve> ordered;
    for (const size_t i : OrderByPhase(phasesRad, names))
    {
        reach.statesRad.push_back(phasesRad[i]);
        ordered.push_back(std::move(curves[i]));
    }
    return std::make_shared<StateResponse>(reach,
                                           isFlat ? 0 : designFrequencyHz,
                                           std::move(ordered));
}

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-link-phases.h"

#include "pim-algebra.h"

#include "ns3/pim-kernels.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace ns3
{

namespace pim
{

namespace
{

/** Enough for two mirrors with two polarisations each. */
constexpr size_t MAX_FACING_BEAMS = 4;

/** A beam that brings the mirrors less than this share of the best one's power is left out. */
constexpr double MIN_BEAM_SHARE = 0.1;

constexpr int MAX_ASCENT_STEPS = 100;

// Rises of the fairness that count as much as this share more gain on all links.
constexpr double SETTLED_RISE = 1e-4;
constexpr double WORTHWHILE_RISE = 5e-3;

/** @return an array's strongest beams as rows, from a hop with a row for each of its antennas */
PimMatrix
FindFacingBeams(const PimMatrix& hop)
{
    const PimMatrix beams = FindStrongestDirections(hop, std::min(hop.GetRows(), MAX_FACING_BEAMS));
    const PimMatrix atElements = MultiplyMatrices(beams, hop);
    std::vector<uint32_t> strong{0};
    while (strong.size() < beams.GetRows() &&
           GetRowPower(atElements, strong.size()) > MIN_BEAM_SHARE * GetRowPower(atElements, 0))
    {
        strong.push_back(strong.size());
    }
    return SelectRows(beams, strong);
}

/** sum += factor · the conjugate of the setting that adds most to these amplitudes */
void
AddConjugateBeam(const BeamGains& gains,
                 const PimMatrix& amplitudes,
                 double factor,
                 Reflections& sum)
{
    Reflections weights(amplitudes.GetRows());
    for (size_t pair = 0; pair < weights.size(); ++pair)
    {
        weights[pair] = factor * std::conj(amplitudes(pair, 0));
    }
    MultiplyAdd(weights.data(),
                gains.byElement.GetData(),
                sum.data(),
                1,
                weights.size(),
                sum.size());
}

/**
 * @param followsOthers Each beam is in phase with what the earlier ones give its link, or else with
 * its direct path. In the second way, beams that overlap, as those of one link on two carriers do,
 * can cancel and leave the ascent on a saddle.
 * @return the sum of the links' own beams
 */
Reflections
AddOwnBeams(const std::vector<LinkTerm>& terms, bool followsOthers)
{
    Reflections sum(terms[0].gains->byElement.GetColumns());
    Reflections setting;
    for (size_t i = 0; i < terms.size(); ++i)
    {
        const auto& [gains, weight] = terms[i];
        PimMatrix aims = gains->GetAmplitudes(setting);
        std::transform(aims.GetData(), aims.GetData() + aims.GetRows(), aims.GetData(), ToUnitSize);
        const double power = SquaredNorm(gains->byElement);
        AddConjugateBeam(*gains, aims, power > 0 ? std::sqrt(weight / power) : 0, sum);
        if (followsOthers || i + 1 == terms.size())
        {
            setting.resize(sum.size());
            std::transform(sum.begin(), sum.end(), setting.begin(), [](std::complex<double> value) {
                return ToUnitSize(std::conj(value));
            });
        }
    }
    return setting;
}

/** @return an SNR that stays above 0, for the logarithms */
double
GetMargin(double power, double minGain)
{
    return std::max(power / minGain, 1e-30);
}

/** @return the direction of steepest ascent, with a mean size of 1; empty where it is flat */
Reflections
GetAscent(const LinkFairness& fairness, const Reflections& reflections)
{
    Reflections slope(reflections.size());
    for (const LinkTerm& term : fairness.terms)
    {
        const PimMatrix amplitudes = term.gains->GetAmplitudes(reflections);
        AddConjugateBeam(*term.gains, amplitudes, fairness.GetSlope(term, amplitudes), slope);
    }
    const double size = std::sqrt(SquaredNorm(slope.data(), slope.size()) / slope.size());
    for (std::complex<double>& value : slope)
    {
        value = std::conj(value) / size;
    }
    return size > 0 ? slope : Reflections();
}

/** Follows the gradient until a full step rises by less than settledRise. @return the fairness */
double
Climb(const LinkFairness& fairness, double settledRise, Reflections& best)
{
    double value = fairness.Evaluate(best);
    Reflections ascent = GetAscent(fairness, best);
    Reflections trial(best.size());
    double step = 1;
    for (int i = 0; i < MAX_ASCENT_STEPS && !ascent.empty() && step > 1e-2; ++i)
    {
        for (size_t element = 0; element < best.size(); ++element)
        {
            trial[element] = ToUnitSize(best[element] + step * ascent[element]);
        }
        const double rise = fairness.Evaluate(trial) - value;
        if (rise > 0)
        {
            best.swap(trial);
            value += rise;
            ascent = GetAscent(fairness, best);
        }
        if (std::abs(rise) < settledRise * std::min(step, 1.0))
        {
            break;
        }
        step = rise > 0 ? std::min(2 * step, 4.0) : step / 4;
    }
    return value;
}

} // namespace

PimMatrix
BeamGains::GetAmplitudes(const Reflections& reflections) const
{
    PimMatrix amplitudes = direct;
    MultiplyAdd(byElement.GetData(),
                reflections.data(),
                amplitudes.GetData(),
                amplitudes.GetRows(),
                reflections.size(),
                1);
    return amplitudes;
}

double
BeamGains::GetPower(const Reflections& reflections) const
{
    return SquaredNorm(GetAmplitudes(reflections)) + otherPower;
}

BeamGains
BeamFinder::Reduce(const PimHops& hops)
{
    if (!(hops.h1 == m_h1))
    {
        m_h1 = hops.h1;
        m_beams = Transpose(FindFacingBeams(Transpose(m_h1)));
        m_incident = Transpose(MultiplyMatrices(m_h1, m_beams));
    }
    const PimMatrix combiners = FindFacingBeams(hops.h2);
    const PimMatrix reflected = MultiplyMatrices(combiners, hops.h2);
    const PimMatrix direct = MultiplyMatrices(MultiplyMatrices(combiners, hops.hd), m_beams);

    const size_t beams = m_incident.GetRows();
    const size_t pairs = reflected.GetRows() * beams;
    BeamGains gains{PimMatrix(pairs, reflected.GetColumns()),
                    PimMatrix(pairs, 1),
                    std::max(SquaredNorm(hops.hd) - SquaredNorm(direct), 0.0)};
    for (size_t pair = 0; pair < pairs; ++pair)
    {
        gains.direct(pair, 0) = direct.GetData()[pair];
        for (size_t element = 0; element < reflected.GetColumns(); ++element)
        {
            gains.byElement(pair, element) =
                Multiply(reflected(pair / beams, element), m_incident(pair % beams, element));
        }
    }
    return gains;
}

double
LinkFairness::Evaluate(const Reflections& reflections) const
{
    return EvaluateBy([&](const BeamGains& gains) { return gains.GetPower(reflections); });
}

double
LinkFairness::GetSlope(const LinkTerm& term, const PimMatrix& amplitudes) const
{
    const double snr = GetMargin(SquaredNorm(amplitudes) + term.gains->otherPower, minGain);
    return term.weight / ((1 + snr) * std::log1p(snr));
}

double
LinkFairness::EvaluateBy(const std::function<double(const BeamGains&)>& getPower) const
{
    double sum = 0;
    double weights = 0;
    for (const auto& [gains, weight] : terms)
    {
        sum += weight * std::log(std::log1p(GetMargin(getPower(*gains), minGain)));
        weights += weight;
    }
    return sum / weights;
}

Reflections
LinkFairness::Maximize(const Reflections& last) const
{
    const std::array starts{AddOwnBeams(terms, false), AddOwnBeams(terms, true)};
    const double startValue = std::max(Evaluate(starts[0]), Evaluate(starts[1]));
    const double lastValue = last.empty() ? -INFINITY : Evaluate(last);
    const bool isFresh = startValue >= lastValue;
    Reflections best = isFresh ? starts[0] : last;
    const double perShare =
        100 * (LinkFairness{terms, minGain / 1.01}.Evaluate(best) - Evaluate(best));
    double value = Climb(*this, SETTLED_RISE * perShare, best);
    if (isFresh && terms.size() > 1)
    {
        Reflections other = starts[1];
        if (const double reached = Climb(*this, SETTLED_RISE * perShare, other); reached > value)
        {
            best.swap(other);
            value = reached;
        }
    }
    return value > lastValue + WORTHWHILE_RISE * perShare ? best : last;
}

std::vector<double>
ShareTurns(const std::vector<double>& weights,
           const std::vector<double>& ratesInTurn,
           const std::vector<double>& ratesOutOfTurn)
{
    // Water-filling: a share is level × weight - floor, where that is positive.
    std::vector<double> floors(weights.size());
    std::vector<size_t> links;
    for (size_t link = 0; link < weights.size(); ++link)
    {
        if (const double gain = ratesInTurn[link] - ratesOutOfTurn[link];
            gain > 0 && weights[link] > 0)
        {
            floors[link] = ratesOutOfTurn[link] / gain;
            links.push_back(link);
        }
    }
    std::sort(links.begin(), links.end(), [&](size_t a, size_t b) {
        return floors[a] / weights[a] < floors[b] / weights[b];
    });
    double water = 1;
    double width = 0;
    size_t count = 0;
    for (; count < links.size() && water * weights[links[count]] > floors[links[count]] * width;
         ++count)
    {
        water += floors[links[count]];
        width += weights[links[count]];
    }
    std::vector<double> shares(weights.size());
    for (size_t i = 0; i < count; ++i)
    {
        shares[links[i]] = water / width * weights[links[i]] - floors[links[i]];
    }
    return shares;
}

} // namespace pim

} // namespace ns3

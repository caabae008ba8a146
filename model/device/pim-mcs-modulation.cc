// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-mcs-modulation.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace ns3
{

namespace pim
{

namespace
{

constexpr double LOWEST_SNR_DB = -30;

struct Moments
{
    double mean{0};
    double variance{0};
};

/** Of the information density on one axis: a PAM of 2^bits levels, in noise of variance 1/2. */
Moments
GetAxisMoments(unsigned bits, double snr)
{
    // The trapezoid rule converges geometrically under a Gaussian weight.
    constexpr double noiseStep = 1.0 / 3;
    constexpr int noiseSteps = 12;

    const int levels = 1 << bits;
    const double spacing = std::sqrt(6 * snr / (levels * levels - 1));
    const int reach =
        1 + static_cast<int>(8 / spacing); // Farther levels are too unlikely to count.
    const auto gray = [](int level) { return level ^ (level >> 1); };

    double weights = 0;
    double first = 0;
    double second = 0;
    for (int sent = 0; sent < levels / 2; ++sent) // The other half is its mirror image.
    {
        for (int step = -noiseSteps; step <= noiseSteps; ++step)
        {
            const double noise = step * noiseStep;
            double all = 0;
            std::array<double, 5> agreeing{};
            for (int level = std::max(0, sent - reach); level < std::min(levels, sent + reach + 1);
                 ++level)
            {
                const double distance = (sent - level) * spacing + noise;
                const double likelihood = std::exp(-distance * distance);
                const int differing = gray(sent) ^ gray(level);
                all += likelihood;
                for (unsigned bit = 0; bit < bits; ++bit)
                {
                    agreeing[bit] += ((differing >> bit) & 1) ? 0 : likelihood;
                }
            }
            double posterior = 1;
            for (unsigned bit = 0; bit < bits; ++bit)
            {
                posterior *= agreeing[bit] / all;
            }
            const double density = bits + std::log2(posterior);
            const double weight = std::exp(-noise * noise);
            weights += weight;
            first += weight * density;
            second += weight * density * density;
        }
    }
    const double mean = first / weights;
    return {mean, std::max(0.0, second / weights - mean * mean)};
}

double
Interpolate(const std::vector<double>& table, double snrDb)
{
    const double position = snrDb - LOWEST_SNR_DB;
    if (position < 0)
    {
        return 0;
    }
    if (position >= static_cast<double>(table.size() - 1))
    {
        return table.back();
    }
    const auto below = static_cast<size_t>(position);
    return table[below] +
           (position - static_cast<double>(below)) * (table[below + 1] - table[below]);
}

} // namespace

const Modulation&
Modulation::Get(unsigned order)
{
    static const std::array<Modulation, 5> all{Modulation(2),
                                               Modulation(4),
                                               Modulation(6),
                                               Modulation(8),
                                               Modulation(10)};
    return all.at(order / 2 - 1);
}

Modulation::Modulation(unsigned order)
{
    while (m_information.empty() || m_information.back() < order - 1e-6)
    {
        const double snrDb = LOWEST_SNR_DB + static_cast<double>(m_information.size());
        const Moments axis = GetAxisMoments(order / 2, std::pow(10, snrDb / 10));
        m_information.push_back(2 * axis.mean);
        m_deviation.push_back(std::sqrt(2 * axis.variance));
    }
}

double
Modulation::GetInformation(double snrDb) const
{
    return Interpolate(m_information, snrDb);
}

double
Modulation::GetSnrDb(double information) const
{
    const auto above =
        std::upper_bound(m_information.begin() + 1, m_information.end() - 1, information);
    const auto below = above - 1;
    return LOWEST_SNR_DB + static_cast<double>(below - m_information.begin()) +
           (information - *below) / (*above - *below);
}

double
Modulation::GetSpreadDb(double snrDb) const
{
    const double bitsPerDb = GetInformation(snrDb + 0.5) - GetInformation(snrDb - 0.5);
    return Interpolate(m_deviation, snrDb) / bitsPerDb;
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-statistics.h"

#include <boost/math/distributions/students_t.hpp>
#include <cmath>
#include <numeric>

namespace ns3
{

namespace pim
{

Histogram::Histogram(double binWidth)
    : m_binWidth(binWidth)
{
}

void
Histogram::Add(double value)
{
    ++m_bins[std::llround(value / m_binWidth)];
    ++m_count;
    m_sum += value;
}

void
Histogram::Add(const Histogram& other)
{
    for (const auto& [bin, count] : other.m_bins)
    {
        m_bins[bin] += count;
    }
    m_count += other.m_count;
    m_sum += other.m_sum;
}

uint64_t
Histogram::GetCount() const
{
    return m_count;
}

double
Histogram::GetMean() const
{
    return m_count > 0 ? m_sum / m_count : NAN;
}

double
Histogram::GetQuantile(double share) const
{
    uint64_t seen = 0;
    for (const auto& [bin, count] : m_bins)
    {
        seen += count;
        if (seen >= share * m_count)
        {
            return bin * m_binWidth;
        }
    }
    return NAN;
}

double
Histogram::GetShareFrom(double value) const
{
    double count = 0;
    for (auto bin = m_bins.lower_bound(std::llround(value / m_binWidth)); bin != m_bins.end();
         ++bin)
    {
        count += bin->second;
    }
    return m_count > 0 ? count / m_count : NAN;
}

double
GetMean(const std::vector<double>& values)
{
    return values.empty() ? NAN
                          : std::accumulate(values.begin(), values.end(), 0.0) / values.size();
}

double
GetCi95(const std::vector<double>& values)
{
    if (values.size() < 2)
    {
        return NAN;
    }
    const double mean = GetMean(values);
    double squares = 0;
    for (double value : values)
    {
        squares += (value - mean) * (value - mean);
    }
    const double freedom = values.size() - 1;
    return quantile(boost::math::students_t(freedom), 0.975) *
           std::sqrt(squares / freedom / values.size());
}

double
GetFairness(const std::vector<double>& values)
{
    const double squares = std::inner_product(values.begin(), values.end(), values.begin(), 0.0);
    return squares > 0 ? std::pow(GetMean(values), 2) * values.size() / squares : NAN;
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-histogram.h"

#include "ns3/pim-error.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

PimHistogram::PimHistogram(double binWidth, Scale scale)
    : m_binWidth(binWidth),
      m_scale(scale)
{
    if (!(std::isfinite(binWidth) && binWidth > 0))
    {
        throw PimError("A histogram's bins cannot be ", binWidth, " wide. Give a positive width.");
    }
}

int64_t
PimHistogram::FindBin(double value) const
{
    constexpr double LAST_BIN = 1e18; // For infinities.
    const double bin = (m_scale == LOGARITHMIC ? std::log(value) : value) / m_binWidth;
    if (std::isnan(bin))
    {
        throw PimError("A histogram cannot hold ",
                       value,
                       ". Give a number, and on a logarithmic scale none below 0.");
    }
    return std::llround(std::clamp(bin, -LAST_BIN, LAST_BIN));
}

void
PimHistogram::Add(double value)
{
    ++m_bins[FindBin(value)];
    ++m_count;
    m_sum += value;
}

void
PimHistogram::Add(const PimHistogram& other)
{
    if (other.m_binWidth != m_binWidth || other.m_scale != m_scale)
    {
        throw PimError("Histograms with different bins cannot be added. Give both the same width "
                       "and scale.");
    }
    for (const auto& [bin, count] : other.m_bins)
    {
        m_bins[bin] += count;
    }
    m_count += other.m_count;
    m_sum += other.m_sum;
}

uint64_t
PimHistogram::GetCount() const
{
    return m_count;
}

double
PimHistogram::GetMean() const
{
    return m_count > 0 ? m_sum / m_count : NAN;
}

double
PimHistogram::GetQuantile(double share) const
{
    if (!(share >= 0 && share <= 1))
    {
        throw PimError("There is no quantile at ", share, ". Give a share from 0 to 1.");
    }
    uint64_t seen = 0;
    for (const auto& [bin, count] : m_bins)
    {
        seen += count;
        if (seen >= share * m_count)
        {
            return m_scale == LOGARITHMIC ? std::exp(bin * m_binWidth) : bin * m_binWidth;
        }
    }
    return NAN;
}

double
PimHistogram::GetShareFrom(double value) const
{
    double count = 0;
    for (auto bin = m_bins.lower_bound(FindBin(value)); bin != m_bins.end(); ++bin)
    {
        count += bin->second;
    }
    return m_count > 0 ? count / m_count : NAN;
}

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_STATISTICS_H
#define PIM_STATISTICS_H

#include <cstdint>
#include <map>
#include <vector>

namespace ns3
{

namespace pim
{

/** Counts values in bins of one width, so that its memory does not grow with their number. */
class Histogram
{
  public:
    explicit Histogram(double binWidth);

    void Add(double value);
    void Add(const Histogram& other);
    uint64_t GetCount() const;

    /** @return the exact mean; NaN without values */
    double GetMean() const;

    /** @return the middle of the bin that holds this share of the values; NaN without values */
    double GetQuantile(double share) const;

    /** @return the share of the values in this value's bin or above; NaN without values */
    double GetShareFrom(double value) const;

  private:
    double m_binWidth;
    std::map<int64_t, uint64_t> m_bins;
    uint64_t m_count{0};
    double m_sum{0};
};

/** @return NaN without values */
double GetMean(const std::vector<double>& values);

/** @return half the width of the mean's 95% interval, by Student's t; NaN for one value */
double GetCi95(const std::vector<double>& values);

/** @return Jain's index; NaN if all are zero */
double GetFairness(const std::vector<double>& values);

} // namespace pim

} // namespace ns3

#endif // PIM_STATISTICS_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_EXPORT_SIZE_H
#define PIM_EXPORT_SIZE_H

#include "pim-array-file.h"

#include "ns3/pim-matrix.h"

namespace ns3
{

namespace pim
{

/** @return the container that the extension names. @throws PimError if exports have none such */
Container GetExportContainer(const std::string& path);

/** @return a size as "3.2 GB" */
std::string FormatBytes(double bytes);

/** Adds up the channels of an export, and holds them against the limits of the reader. */
class ExportSize
{
  public:
    /**
     * @param sample a drop, by subband. All have its shapes, and in a CSV about its digits.
     * @throws PimError if no file may have those shapes
     */
    ExportSize(const std::string& path, const std::vector<PimHops>& sample);

    /** Counts a drop that was written. */
    void Count(uint64_t bytes);

    /** Counts a drop that would be written at this time. */
    void Foresee(double timeS);

    uint64_t GetDrops() const;
    uint64_t GetBytes() const;

    /** @return the most that one plan takes. Plans need disk, but no limit counts them. */
    uint64_t GetPlanBytes() const;

    /** @return the share of the tightest limit that is used. Above 1, the file would not open. */
    double GetFill() const;

    /** @return that limit, as a clause */
    std::string DescribeLimit() const;

    /** @return whether that limit is the size of a CSV, so that another format would hold more */
    bool IsTextTooLong() const;

  private:
    double GetTextFill() const;

    bool m_isText;
    uint64_t m_dropGains{0};
    uint64_t m_dropTextBytes{0}; //!< Without the drop's number and time on each line.
    uint64_t m_planBytes{0};
    uint64_t m_maxDrops;
    std::string m_dropLimit; //!< Why.
    uint64_t m_drops{0};
    uint64_t m_bytes{0};
};

} // namespace pim

} // namespace ns3

#endif // PIM_EXPORT_SIZE_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_EXPORT_FORECAST_H
#define PIM_EXPORT_FORECAST_H

#include "ns3/nstime.h"
#include "ns3/pim-export-size.h"

#include <memory>

namespace ns3
{

class PimComparison;
class PimMac;

namespace pim
{

/**
 * Foresees the size of an export. In a simulation without traffic, it looks whether the cell's
 * channel has changed whenever the controller would look at it. That needs only the nodes' places
 * and the link model's blocks, and no gains. Which frames will have data is not known, so it
 * counts twice: the frames that the traffic surely fills, and all frames.
 */
class ExportForecast
{
  public:
    /**
     * Schedules the first look.
     * @param sample the cell's channel now
     * @param isUpperBound for the second count, which the first makes
     */
    ExportForecast(std::string path,
                   PimMac& mac,
                   const std::vector<PimHops>& sample,
                   const PimComparison& settings,
                   bool isUpperBound = false);
    ExportForecast(const ExportForecast&) = delete;
    ExportForecast& operator=(const ExportForecast&) = delete;

    /** After the run: throws if the export cannot fit, and warns if it may not. */
    void Check() const;

  private:
    void DescribeTraffic(const PimComparison& settings);
    void BeginFrame();
    void LookBeforeData();
    void Look();
    void ScheduleFrame(Time earliest);

    /** @return the revision of the cell's hops, which rises when any changes */
    uint64_t GetRevision() const;

    /** @return the share of the disk's free space that the export needs so far */
    double GetDiskFill() const;

    /** @return how large the export would be, and why that is too much */
    std::string DescribeExcess() const;

    std::string Advise() const;

    std::string m_path;
    PimMac& m_mac;
    ExportSize m_size;
    bool m_isUpperBound;
    std::unique_ptr<ExportForecast> m_upperBound;
    uint64_t m_freeBytes;
    bool m_needsTwiceTheDisk;
    Time m_warmUp;
    Time m_end;
    Time m_frame;
    Time m_training;   //!< Before the data of a frame in which the mirror is tuned.
    Time m_searchLead; //!< From a search's look to the end of the training. 0 if it adds none.
    bool m_hasUplink{false};
    double m_gapS{0};   //!< From one burst of traffic to the next. 0 if the cell is always busy.
    double m_burstS{0}; //!< A burst fills at least one frame.

    Time m_frameStart;
    Time m_burstEnd;
    Time m_nextTuning;
    uint64_t m_revision{0};
    int64_t m_firstBlock{0};
    bool m_hasBlocks{false}; //!< The link model has begun a new one.
    uint64_t m_planBytes{0};
    bool m_isFull{false};
    Time m_lastLook;
    Time m_lastFit; //!< The last look at which the export surely fitted.
};

} // namespace pim

} // namespace ns3

#endif // PIM_EXPORT_FORECAST_H

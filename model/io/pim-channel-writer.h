// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_CHANNEL_WRITER_H
#define PIM_CHANNEL_WRITER_H

#include "pim-channel-file.h"
#include "pim-export-size.h"

#include <memory>

namespace ns3
{

namespace pim
{

class ExportSink;

/**
 * Writes a channel file a drop and a plan at a time, in memory that does not grow. The file appears
 * whole at Commit or not at all, and only if the reader would take it back. After an error, the
 * writer is of no further use.
 */
class ChannelWriter
{
  public:
    /**
     * @param settings gives all but the drops and their times
     * @param sample a drop with the shapes of all, by subband
     */
    ChannelWriter(const std::string& path,
                  const ChannelSet& settings,
                  const std::vector<PimHops>& sample);
    ~ChannelWriter();

    /** @param timeS is given for every drop or for none */
    void AddDrop(const std::vector<PimHops>& drop, std::optional<double> timeS);
    void AddPlan(PlanRecord plan);
    const ExportSize& GetSize() const;
    void Commit();

  private:
    /** The sizes of a drop. Making one checks them. */
    struct Sizes
    {
        explicit Sizes(const std::vector<PimHops>& drop);

        uint64_t subbands;
        uint64_t elements;
        uint64_t antennas;
        uint64_t users; //!< Each of their antennas counts.
        bool hasDirectPath;
    };

    std::string m_path;
    Sizes m_sizes;
    ExportSize m_size;
    std::unique_ptr<ExportSink> m_sink;
    std::optional<double> m_lastTimeS;
    std::optional<size_t> m_phases; //!< Of each plan, once there is one.
};

} // namespace pim

} // namespace ns3

#endif // PIM_CHANNEL_WRITER_H

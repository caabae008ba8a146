// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_EXPORT_SINK_H
#define PIM_EXPORT_SINK_H

#include "pim-array-writer.h"
#include "pim-channel-file.h"

namespace ns3
{

namespace pim
{

/** Puts the drops and plans that a ChannelWriter has checked into one kind of file. */
class ExportSink
{
  public:
    virtual ~ExportSink() = default;

    /** @return the bytes that it adds to the channels */
    virtual uint64_t AddDrop(const std::vector<PimHops>& drop, std::optional<double> timeS) = 0;

    virtual void AddPlan(const PlanRecord& plan) = 0;
    virtual void Commit() = 0;
};

/** For every container but CSV. @param settings the variables that come before the channels */
std::unique_ptr<ExportSink> MakeArraySink(const std::string& path,
                                          Container container,
                                          const NamedArrays& settings);

} // namespace pim

} // namespace ns3

#endif // PIM_EXPORT_SINK_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_READING_REVIEW_H
#define PIM_READING_REVIEW_H

#include "pim-channel-file.h"
#include "pim-channel-fit.h"

namespace ns3
{

namespace pim
{

/**
 * Completes a report whose hops are filled in: the files, the variables that are left over, and
 * warnings of what may have been meant otherwise.
 */
void ReviewReading(const ChannelFitter& fitter,
                   const HopSources& sources,
                   const ChannelFit& fit,
                   ChannelReport& report);

} // namespace pim

} // namespace ns3

#endif // PIM_READING_REVIEW_H

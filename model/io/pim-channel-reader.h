// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_CHANNEL_READER_H
#define PIM_CHANNEL_READER_H

#include "pim-channel-file.h"
#include "pim-file-variables.h"
#include "pim-layout.h"

namespace ns3
{

namespace pim
{

/** Does the work of ReadChannels on files that are open. Its errors omit the paths. */
ChannelSet ReadOpenChannels(FileVariables& variables, const Layout& layout, uint32_t userAntennas);

} // namespace pim

} // namespace ns3

#endif // PIM_CHANNEL_READER_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_CHANNEL_REPORT_H
#define PIM_CHANNEL_REPORT_H

#include "pim-channel-file.h"

namespace ns3
{

namespace pim
{

/** @return a line for each hop and for the unused variables, as a title and its text */
std::vector<std::pair<std::string, std::string>> DescribeReport(const ChannelReport& report);

/** @return the same as lines of the form "title: text", each of which opens with \n */
std::string FormatReport(const ChannelReport& report);

/**
 * @param snrDb the transmit power above the noise
 * @return a hint if no user can be served at that power, or all get an absurd SNR; or nothing
 */
std::string HintAtSnr(const ChannelSet& channels, double snrDb);

} // namespace pim

} // namespace ns3

#endif // PIM_CHANNEL_REPORT_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_EXPORT_H
#define PIM_EXPORT_H

#include "ns3/pim-mac.h"

#include <string>

namespace ns3
{

namespace pim
{

/** Records a cell's true channels and its plans, and writes them at Simulator::Destroy. */
void ExportCell(const std::string& path, PimMac& mac, TrueChannel& trueChannel);

} // namespace pim

} // namespace ns3

#endif // PIM_EXPORT_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_UNSERVED_H
#define PIM_UNSERVED_H

#include "pim-reach-monitor.h"

#include <string>

namespace ns3
{

namespace pim
{

/** @return in words for the log, why a flow with data has no stream in a direction's schedule */
std::string ExplainUnserved(const ControlSetup& setup,
                            const ReachMonitor& reach,
                            const Schedule& schedule,
                            bool usesPilots,
                            uint32_t user);

} // namespace pim

} // namespace ns3

#endif // PIM_UNSERVED_H

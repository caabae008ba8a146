// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TRUE_CHANNEL_PATHS_H
#define PIM_TRUE_CHANNEL_PATHS_H

#include "pim-endpoint.h"
#include "pim-paths.h"

namespace ns3
{

namespace pim
{

class TrueChannel;

/** @return paths that add up the hops of a true channel, which owns the list of frequencies */
std::shared_ptr<Paths> MakePaths(std::weak_ptr<TrueChannel> trueChannel,
                                 const Endpoint& from,
                                 const std::vector<Endpoint>& to,
                                 const std::vector<double>& frequenciesHz);

} // namespace pim

} // namespace ns3

#endif // PIM_TRUE_CHANNEL_PATHS_H

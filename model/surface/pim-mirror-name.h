// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_MIRROR_NAME_H
#define PIM_MIRROR_NAME_H

#include "pim-mirror.h"

#include "ns3/node.h"

namespace ns3
{

namespace pim
{

/** @return how the log names a mirror */
inline std::string
NameMirror(const PimMirror& mirror)
{
    const auto node = mirror.GetObject<Node>();
    return node ? "The mirror of node " + std::to_string(node->GetId()) : "A mirror without a node";
}

} // namespace pim

} // namespace ns3

#endif // PIM_MIRROR_NAME_H

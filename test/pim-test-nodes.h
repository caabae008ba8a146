// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TEST_NODES_H
#define PIM_TEST_NODES_H

#include "ns3/constant-position-mobility-model.h"
#include "ns3/node.h"

namespace ns3
{

namespace pim
{

/** @return a new node that stands still */
inline Ptr<Node>
MakeNodeAt(const Vector& position)
{
    const auto node = CreateObject<Node>();
    node->AggregateObject(CreateObject<ConstantPositionMobilityModel>());
    node->GetObject<MobilityModel>()->SetPosition(position);
    return node;
}

} // namespace pim

} // namespace ns3

#endif // PIM_TEST_NODES_H

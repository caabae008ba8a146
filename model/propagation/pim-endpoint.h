// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ENDPOINT_H
#define PIM_ENDPOINT_H

#include "ns3/node.h"
#include "ns3/phased-array-model.h"

#include <utility>

namespace ns3
{

namespace pim
{

/** Where signals leave or arrive. A node has one endpoint for each array, and one without any. */
struct Endpoint
{
    using Key = std::pair<uint32_t, const PhasedArrayModel*>;

    Ptr<Node> node;
    Ptr<PhasedArrayModel> array; //!< Null is one isotropic antenna.

    Key GetKey() const
    {
        return {node->GetId(), PeekPointer(array)};
    }
};

} // namespace pim

} // namespace ns3

#endif // PIM_ENDPOINT_H

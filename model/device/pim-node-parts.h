// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_NODE_PARTS_H
#define PIM_NODE_PARTS_H

#include "ns3/node.h"

#include <vector>

namespace ns3
{

class PimController;
class PimEnergyModel;

/**
 * @ingroup pim
 * Gives a Config path to the objects of a node that belong to none of its devices. It is aggregated
 * to the node, and lists them in its attributes EnergyModelList and ControllerList.
 */
class PimNodeParts : public Object
{
  public:
    static TypeId GetTypeId();
    PimNodeParts();
    ~PimNodeParts() override;

    /** @return the node's, which is made if it has none */
    static Ptr<PimNodeParts> Get(Ptr<Node> node);

    std::vector<Ptr<PimEnergyModel>> energyModels;
    std::vector<Ptr<PimController>> controllers; //!< Of links between stock devices.
    bool isMirrorTuned{false};                   //!< By a controller of any channel.

  protected:
    void DoDispose() override;
};

} // namespace ns3

#endif // PIM_NODE_PARTS_H

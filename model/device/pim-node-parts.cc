// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-node-parts.h"

#include "pim-energy-model.h"

#include "ns3/object-vector.h"
#include "ns3/pim-controller.h"

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(PimNodeParts);

TypeId
PimNodeParts::GetTypeId()
{
    static TypeId tid = TypeId("ns3::PimNodeParts")
                            .SetParent<Object>()
                            .SetGroupName("Pim")
                            .AddAttribute("EnergyModelList",
                                          "The energy models that draw for this node.",
                                          TypeId::ATTR_GET,
                                          ObjectVectorValue(),
                                          MakeObjectVectorAccessor(&PimNodeParts::energyModels),
                                          MakeObjectVectorChecker<PimEnergyModel>())
                            .AddAttribute("ControllerList",
                                          "The controllers of InstallLink, at its first node.",
                                          TypeId::ATTR_GET,
                                          ObjectVectorValue(),
                                          MakeObjectVectorAccessor(&PimNodeParts::controllers),
                                          MakeObjectVectorChecker<PimController>());
    return tid;
}

PimNodeParts::PimNodeParts() = default;

PimNodeParts::~PimNodeParts() = default;

Ptr<PimNodeParts>
PimNodeParts::Get(Ptr<Node> node)
{
    if (!node->GetObject<PimNodeParts>())
    {
        node->AggregateObject(CreateObject<PimNodeParts>());
    }
    return node->GetObject<PimNodeParts>();
}

void
PimNodeParts::DoDispose()
{
    energyModels.clear();
    controllers.clear();
    Object::DoDispose();
}

} // namespace ns3

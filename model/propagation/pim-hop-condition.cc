// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-hop-condition.h"

#include "ns3/building-list.h"
#include "ns3/buildings-channel-condition-model.h"
#include "ns3/buildings-helper.h"
#include "ns3/mobility-building-info.h"
#include "ns3/pim-error.h"
#include "ns3/pim-vector.h"
#include "ns3/three-gpp-v2v-channel-condition-model.h"

namespace ns3
{

namespace pim
{

namespace
{

/** @return whether a building has the high-loss walls of TR 38.901, as later ns-3 releases judge */
bool
HasHighLossWalls(Ptr<Building> building)
{
    return building && building->GetExtWallsType() != Building::Wood &&
           building->GetExtWallsType() != Building::ConcreteWithWindows;
}

} // namespace

std::string
HopQuery::Describe() const
{
    return "the hop between nodes " + std::to_string(from.node->GetId()) + " and " +
           std::to_string(to.node->GetId());
}

bool
IsKindOf(const Object& model, const std::string& type)
{
    TypeId wanted;
    return TypeId::LookupByNameFailSafe(type, &wanted) &&
           (model.GetInstanceTypeId() == wanted || model.GetInstanceTypeId().IsChildOf(wanted));
}

Ptr<MobilityModel>
GetMobility(const PimHopEnd& end)
{
    const Ptr<MobilityModel> mobility = end.node ? end.node->GetObject<MobilityModel>() : nullptr;
    if (!mobility)
    {
        throw PimError("An end of a hop, at ",
                       end.position,
                       ", lacks a node with a MobilityModel. Give it one.");
    }
    return mobility;
}

Ptr<Building>
LocateInBuildings(const PimHopEnd& end)
{
    const Ptr<MobilityModel> mobility = GetMobility(end);
    const Vector position = mobility->GetPosition();
    Ptr<Building> found;
    for (auto building = BuildingList::Begin(); building != BuildingList::End(); ++building)
    {
        if (!(*building)->IsInside(position))
        {
            continue;
        }
        if (found)
        {
            throw PimError("Node ",
                           end.node->GetId(),
                           " is inside two buildings, at ",
                           position,
                           ". Keep the buildings apart.");
        }
        found = *building;
    }
    // ns-3 counts a node on a wall as indoors, which would block every hop of a mirror on a facade.
    if (found && end.mirror && !found->IsInside(position + Scale(end.mirror->GetNormal(), 1e-6)))
    {
        throw PimError("The mirror on node ",
                       end.node->GetId(),
                       " lies in a building's wall, at ",
                       position,
                       ", where ns-3 counts it as indoors. Move it a little in front of the wall.");
    }
    if (!mobility->GetObject<MobilityBuildingInfo>())
    {
        BuildingsHelper::Install(end.node);
        mobility->GetObject<MobilityBuildingInfo>()->MakeConsistent(mobility);
    }
    return found;
}

bool
IsForSatellites(const Object& model)
{
    return model.GetInstanceTypeId().GetName().rfind("ns3::ThreeGppNTN", 0) == 0;
}

void
CheckSatelliteEnds(const Object& model, const HopQuery& hop)
{
    const char* needed = "ns3::GeocentricConstantPositionMobilityModel";
    if (IsForSatellites(model) &&
        !(IsKindOf(*GetMobility(hop.from), needed) && IsKindOf(*GetMobility(hop.to), needed)))
    {
        throw PimError(model.GetInstanceTypeId().GetName(),
                       " needs an ",
                       needed,
                       " at both ends of ",
                       hop.Describe(),
                       ".");
    }
}

Ptr<ChannelCondition>
AskCondition(const ChannelConditionModel& model, const HopQuery& hop)
{
    CheckSatelliteEnds(model, hop);
    const bool onRoads = dynamic_cast<const ThreeGppV2vUrbanChannelConditionModel*>(&model) ||
                         dynamic_cast<const ThreeGppV2vHighwayChannelConditionModel*>(&model);
    Ptr<Building> fromBuilding;
    Ptr<Building> toBuilding;
    if (onRoads || dynamic_cast<const BuildingsChannelConditionModel*>(&model))
    {
        fromBuilding = LocateInBuildings(hop.from);
        toBuilding = LocateInBuildings(hop.to);
    }
    if (onRoads && (fromBuilding || toBuilding))
    {
        throw PimError(model.GetInstanceTypeId().GetName(),
                       " holds outdoors only, and ",
                       hop.Describe(),
                       " ends in a building. Use ns3::BuildingsChannelConditionModel.");
    }

    const auto answer = model.GetChannelCondition(GetMobility(hop.from), GetMobility(hop.to));
    if (!answer || answer->GetLosCondition() == ChannelCondition::LC_ND)
    {
        throw PimError("The ChannelConditionModel does not say whether ",
                       hop.Describe(),
                       " is in line of sight. Make it set a LosCondition.");
    }
    const auto condition = CreateObject<ChannelCondition>(answer->GetLosCondition(),
                                                          answer->GetO2iCondition(),
                                                          answer->GetO2iLowHighCondition());
    if (fromBuilding != toBuilding)
    {
        // Also from one building into another, where early releases would count no wall at all.
        condition->SetO2iCondition(ChannelCondition::O2I);
    }
    if (condition->GetO2iLowHighCondition() == ChannelCondition::LH_O2I_ND)
    {
        condition->SetO2iLowHighCondition(
            HasHighLossWalls(fromBuilding) || HasHighLossWalls(toBuilding) ? ChannelCondition::HIGH
                                                                           : ChannelCondition::LOW);
    }
    return condition;
}

} // namespace pim

} // namespace ns3

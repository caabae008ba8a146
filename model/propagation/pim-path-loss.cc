// SPDX-License-Identifier: GPL-2.0-only

#include "pim-path-loss.h"

#include "ns3/building-list.h"
#include "ns3/building.h"
#include "ns3/buildings-channel-condition-model.h"
#include "ns3/buildings-helper.h"
#include "ns3/mobility-building-info.h"
#include "ns3/mobility-model.h"
#include "ns3/pim-error.h"

namespace ns3
{

namespace pim
{

namespace
{

/** ns-3 counts a node on a wall as indoors, which would block every hop of a mirror on a facade. */
void
CheckOffWalls(const PimHopEnd& mirror)
{
    const Vector inFront = mirror.position + Scale(mirror.mirror->GetNormal(), 1e-6);
    for (auto building = BuildingList::Begin(); building != BuildingList::End(); ++building)
    {
        if ((*building)->IsInside(mirror.position) && !(*building)->IsInside(inFront))
        {
            throw PimError(
                "The mirror on node ",
                mirror.node->GetId(),
                " lies in a building's wall, at ",
                mirror.position,
                ", where ns-3 counts it as indoors. Move it a little in front of the wall.");
        }
    }
}

} // namespace

bool
PathLoss::IsStale(const PimHopEnd& from, const PimHopEnd& to) const
{
    return CalculateDistance(from.position, m_from) + CalculateDistance(to.position, m_to) >=
           1e-3 * m_distanceM;
}

Ptr<ChannelCondition>
PathLoss::AskCondition(Ptr<ChannelConditionModel> model, const PimHopEnd& from, const PimHopEnd& to)
{
    if (!model)
    {
        return CreateObject<ChannelCondition>(ChannelCondition::LOS);
    }
    if (DynamicCast<BuildingsChannelConditionModel>(model))
    {
        for (const PimHopEnd* end : {&from, &to})
        {
            if (!end->node->GetObject<MobilityBuildingInfo>())
            {
                BuildingsHelper::Install(end->node);
            }
            if (end->mirror)
            {
                CheckOffWalls(*end);
            }
        }
    }
    model->AssignStreams(m_draws.GetStream());
    return model->GetChannelCondition(from.node->GetObject<MobilityModel>(),
                                      to.node->GetObject<MobilityModel>());
}

void
PathLoss::Ask(Ptr<PropagationLossModel> model, const PimHopEnd& from, const PimHopEnd& to)
{
    m_from = from.position;
    m_to = to.position;
    m_distanceM = CalculateDistance(m_from, m_to);
    if (!model)
    {
        return;
    }
    Ptr<MobilityModel> low = from.node->GetObject<MobilityModel>();
    Ptr<MobilityModel> high = to.node->GetObject<MobilityModel>();
    if (m_from.z > m_to.z)
    {
        std::swap(low,
                  high); // ns-3's UMi model takes the first for the user, unless one is at 10 m.
    }
    if (model->AssignStreams(m_draws.GetStream()) > 0)
    {
        // Normal numbers are drawn in pairs. Asking twice leaves none over for the next hop.
        model->CalcRxPower(0, low, high);
    }
    m_amplitudeAt1m =
        std::pow(10, model->CalcRxPower(0, low, high) / 20) * low->GetDistanceFrom(high);
}

double
PathLoss::GetAmplitudeAt1m() const
{
    return m_amplitudeAt1m;
}

ElementPattern::ElementPattern(const PimMirror& mirror, double carrierHz)
{
    if (mirror.GetElementModel() == PimMirror::APERTURE)
    {
        m_broadsideGain =
            4 * M_PI * std::pow(mirror.GetSpacing(carrierHz) * carrierHz / LIGHT_SPEED_MPS, 2);
    }
}

} // namespace pim

} // namespace ns3

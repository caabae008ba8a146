// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-cell-powers.h"

#include "ns3/log.h"
#include "ns3/pim-attributes.h"
#include "ns3/pim-file-link-model.h"
#include "ns3/pim-vector.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimCellPowers");

namespace pim
{

CellPowers::CellPowers(Ptr<const PimLinkModel> linkModel, size_t antennas)
    : m_linkModel(linkModel),
      m_antennas(antennas)
{
}

void
CellPowers::Add(Ptr<PimPhy> phy)
{
    m_phys.push_back(phy);
    m_changed = true;
    phy->onPowerChange = [self = Ptr<CellPowers>(this), phy](const std::string& attribute) {
        self->m_changed = true;
        // Not at once, since a Config::Set with a wildcard may be on its way to the other PHYs.
        Simulator::ScheduleNow([=] { self->WarnIfUnused(phy, attribute); });
    };
}

void
CellPowers::Remove(Ptr<PimPhy> phy)
{
    m_phys.erase(std::find(m_phys.begin(), m_phys.end(), phy));
}

void
CellPowers::Update()
{
    if (!std::exchange(m_changed, false))
    {
        return;
    }
    const double referenceW = m_phys.front()->GetUserNoiseW();
    const size_t uplinkStreams = std::min(m_phys.size() - 1, m_antennas);
    const auto file = DynamicCast<const PimFileLinkModel>(m_linkModel);
    const double aboveThermal =
        file && file->GetNoisePowerW() > 0
            ? file->GetNoisePowerW() /
                  (THERMAL_NOISE_W_PER_HZ * GetNumber(*m_phys.front(), "Bandwidth"))
            : 1;
    for (const Ptr<PimPhy>& phy : m_phys)
    {
        phy->maxTxPowerW =
            HasAbsolutePowers(*m_linkModel)
                ? phy->GetAbsolutePowerW()
                : referenceW * phy->GetSnr() / (phy->isBaseStation ? 1 : uplinkStreams);
        phy->noiseW = phy->GetNoiseW() * aboveThermal;
        NS_LOG_INFO("Node " << phy->GetDevice()->GetNode()->GetId() << " may send "
                            << phy->maxTxPowerW << " W, and has a noise of " << phy->noiseW
                            << " W");
    }
}

std::string
CellPowers::ExplainIfUnused(const std::string& attribute, const PimLinkModel& linkModel)
{
    const std::string since = ", since " + linkModel.GetInstanceTypeId().GetName() + " has ";
    if (HasAbsolutePowers(linkModel))
    {
        return attribute != "SnrDb" ? ""
                                    : " has no effect" + since +
                                          (linkModel.HasGeometry() ? "geometry" : "AbsoluteGains") +
                                          ". Set BaseStationTxPowerDbm and UserTxPowerDbm instead.";
    }
    if (attribute == "BaseStationTxPowerDbm" || attribute == "UserTxPowerDbm")
    {
        return " has no effect" + since + "no geometry. Set SnrDb instead, or " +
               (dynamic_cast<const PimFileLinkModel*>(&linkModel)
                    ? "that model's AbsoluteGains."
                    : "call SetLinkModel(\"ns3::PimGeometricLinkModel\").");
    }
    return attribute != "UserNoiseFigureDb"
               ? ""
               : " does not lower the SNR" + since +
                     "no geometry. All transmit powers rise with it, to stay SnrDb above the "
                     "users' noise.";
}

void
CellPowers::WarnIfUnused(Ptr<PimPhy> phy, const std::string& attribute)
{
    const std::string name = "PimPhy::" + attribute;
    // The powers follow only the base station's UserNoiseFigureDb; a user's own lowers its SNR.
    if (const std::string why = ExplainIfUnused(attribute, *m_linkModel);
        !why.empty() && (phy->isBaseStation || attribute != "UserNoiseFigureDb"))
    {
        m_warn(name, name, why);
        return;
    }
    const auto agrees = [&](const Ptr<PimPhy>& other) {
        return GetNumber(*other, attribute) == GetNumber(*phy, attribute);
    };
    if (phy->isBaseStation ? attribute.rfind("User", 0) == 0 && m_phys.size() > 1 &&
                                 std::none_of(m_phys.begin() + 1, m_phys.end(), agrees)
                           : attribute.rfind("BaseStation", 0) == 0 && !agrees(m_phys.front()))
    {
        m_warn(name,
               name,
               " has no effect on the PHY of node ",
               phy->GetDevice()->GetNode()->GetId(),
               phy->isBaseStation ? ", which is a base station. Set it on the users' PHYs."
                                  : ", which is a user. Set it on the base station's PHY.");
    }
}

} // namespace pim

} // namespace ns3

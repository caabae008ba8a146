// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-settings.h"

#include "ns3/boolean.h"
#include "ns3/pim-cell-powers.h"
#include "ns3/simulator.h"

namespace ns3
{

namespace pim
{

void
Settings::Note(Part part, const std::string& name)
{
    if (m_unused.empty())
    {
        Simulator::ScheduleNow([self = shared_from_this()] { self->WarnOfUnused(); });
    }
    m_given.insert(name);
    m_unused[name] = part;
}

bool
Settings::WasGiven(const std::string& name) const
{
    return m_given.count(name) > 0;
}

void
Settings::Excuse(const std::string& name)
{
    m_unused.erase(name);
}

void
Settings::NoteUse(Part part)
{
    m_made.insert(part);
    for (auto setting = m_unused.begin(); setting != m_unused.end();)
    {
        setting = setting->second == part ? m_unused.erase(setting) : std::next(setting);
    }
}

void
Settings::WarnOfUnused()
{
    for (const auto& [name, part] : m_unused)
    {
        // A script may leave its mirrors out for a baseline, or install everything later.
        if (m_made.count(part == MIRROR ? MIRROR : CONTROLLER) > 0)
        {
            warn(name,
                 name,
                 " has no effect, since it applies to a ",
                 part == MIRROR       ? "mirror"
                 : part == GATEWAY    ? "gateway"
                 : part == CONTROLLER ? "cell or link"
                                      : "cell",
                 " that is installed after it is set, and none was. Set it before installing.");
        }
    }
    m_unused.clear();
}

void
Settings::WarnIfGiven(const std::string& type,
                      std::initializer_list<const char*> attributes,
                      const std::string& why)
{
    const TypeId tid = TypeId::LookupByName("ns3::" + type);
    for (const char* attribute : attributes)
    {
        const std::string name = type + "::" + attribute;
        // By value, since loading a ConfigStore file sets every default.
        if (TypeId::AttributeInformation info;
            tid.LookupAttributeByName(attribute, &info) &&
            (WasGiven(name) || info.initialValue->SerializeToString(info.checker) !=
                                   info.originalInitialValue->SerializeToString(info.checker)))
        {
            warn(name, name, why);
        }
    }
}

void
Settings::CheckCell(const PimLinkModel& linkModel, bool hasMirrors)
{
    const std::string model = linkModel.GetInstanceTypeId().GetName();
    WarnIfGiven("UniformPlanarArray",
                {"NumVerticalPorts", "NumHorizontalPorts"},
                " has no effect, since the precoder drives each antenna on its own.");
    for (const char* attribute :
         {"SnrDb", "BaseStationTxPowerDbm", "UserTxPowerDbm", "UserNoiseFigureDb"})
    {
        if (const std::string why = CellPowers::ExplainIfUnused(attribute, linkModel); !why.empty())
        {
            WarnIfGiven("PimPhy", {attribute}, why);
        }
    }
    if (linkModel.HasGeometry())
    {
        return;
    }
    const auto placing = {"AntennaHorizontalSpacing",
                          "AntennaVerticalSpacing",
                          "BearingAngle",
                          "DowntiltAngle",
                          "PolSlantAngle",
                          "AntennaElement"};
    const std::string why =
        " has no effect, since " + model + " has no geometry. Only the number of antennas counts.";
    WarnIfGiven("UniformPlanarArray", placing, why);
    for (const char* attribute : placing)
    {
        if (const std::string name = USER_ARRAY + std::string(attribute); WasGiven(name))
        {
            warn(name, name, why);
        }
    }
    if (BooleanValue direct;
        !hasMirrors && linkModel.GetAttributeFailSafe("DirectPath", direct) && !direct.Get())
    {
        warn("DirectPath",
             "A cell has no path at all, so it will deliver nothing: it has no mirror, and ",
             model,
             " has no direct path. Pass a mirror to Install, set that model's DirectPath, or call "
             "SetLinkModel(\"ns3::PimGeometricLinkModel\").");
    }
}

} // namespace pim

} // namespace ns3

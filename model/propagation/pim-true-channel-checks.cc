// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// What a TrueChannel warns of in its cells and mirrors.

#include "pim-file-link-model.h"
#include "pim-traced-link-model.h"
#include "pim-true-channel.h"

#include "ns3/pim-element-file.h"
#include "ns3/pim-vector.h"
#include "ns3/string.h"

#include <algorithm>

namespace ns3
{

namespace pim
{

namespace
{

/** Warns of those of a mirror's attributes that are set, and have no effect for this reason. */
void
WarnIfIgnored(WarnOnce& warn,
              const PimHopEnd& end,
              std::initializer_list<const char*> names,
              const std::string& why)
{
    for (const char* name : names)
    {
        if (IsChanged(*end.mirror, name))
        {
            warn(name, "PimMirror::", name, " has no effect on node ", end.node->GetId(), why);
        }
    }
}

} // namespace

void
TrueChannel::WarnOfHardware(const EndpointState& state)
{
    const PimHopEnd& end = state.end;
    const PimMirror& mirror = *end.mirror;
    const PimElement element = mirror.GetElement();
    const std::string model = m_linkModel->GetInstanceTypeId().GetName();
    StringValue table;
    mirror.GetAttribute("AmplitudeTable", table);
    if (element.response && !table.Get().empty())
    {
        m_warn("range of " + table.Get(), DescribeLimitedTable(table.Get(), *element.response));
    }
    if (!IsChanged(mirror, "Circuit") &&
        !(IsChanged(mirror, "States") && element.DependsOnFrequency()) &&
        (!m_hasGeometry || IsChanged(mirror, "Spacing")))
    {
        WarnIfIgnored(m_warn,
                      end,
                      {"Frequency"},
                      m_hasGeometry ? ", since it only stands in for a Spacing of 0."
                                    : ", since " + model + " has no geometry.");
    }
    if (!IsChanged(mirror, "MinAmplitude"))
    {
        WarnIfIgnored(m_warn,
                      end,
                      {"AmplitudeExponent", "AmplitudeOffsetRad"},
                      " while MinAmplitude is 1.");
    }
    if (!IsChanged(mirror, "Circuit"))
    {
        WarnIfIgnored(m_warn,
                      end,
                      {"CircuitResistanceOhm", "CircuitFrequency"},
                      " without Circuit.");
    }
    if (!mirror.IsActive())
    {
        WarnIfIgnored(m_warn,
                      end,
                      {"AmplifierPowerDbm",
                       "AmplifierMaxGainDb",
                       "AmplifierNoiseFigureDb",
                       "AmplifierEfficiency"},
                      ", since its Kind is not active.");
    }
    else if (!HasAbsolutePowers(*m_linkModel))
    {
        m_warn(
            "active without geometry",
            "The mirror on node ",
            end.node->GetId(),
            " is active, and ",
            model,
            " has no path loss. The base station sends only SnrDb above the users' noise, so set "
            "AmplifierPowerDbm on that scale.");
    }
    if (!mirror.IsStar() || m_hasGeometry)
    {
        WarnIfIgnored(m_warn,
                      end,
                      {"UsersBehind"},
                      mirror.IsStar() ? ", since the positions say who is behind it."
                                      : ", since its Kind is not STAR.");
    }
    else if (mirror.GetUsersBehind().empty())
    {
        m_warn("nobody behind",
               "All users are in front of the STAR mirror on node ",
               end.node->GetId(),
               ", since ",
               model,
               " has no geometry. List those behind it in PimMirror::UsersBehind.");
    }
}

void
TrueChannel::WarnOfIgnoredSettings()
{
    const std::string model = m_linkModel->GetInstanceTypeId().GetName();
    if (m_hasGeometry && m_scalarLoss)
    {
        m_warn("PropagationLossModel",
               "PimSpectrumLossModel::PropagationLossModel has no effect, since ",
               model,
               " has geometry and gives the loss between any two nodes. Set the loss there.");
    }
    if (m_hasTwoBounces && !m_twoBounces && !m_mirrors.empty())
    {
        m_warn("TwoBounces",
               "PimSpectrumLossModel::TwoBounces has no effect, since no two mirrors are in the "
               "same cell, or both in none.");
    }
    for (const auto& [number, state] : m_mirrorEnds)
    {
        const PimMirror& mirror = *state.end.mirror;
        const uint32_t node = state.end.node->GetId();
        if (!m_hasGeometry)
        {
            WarnIfIgnored(m_warn,
                          state.end,
                          {"Spacing", "Normal", "Up", "ElementModel"},
                          ", since " + model + " has no geometry.");
        }
        if (!m_meanGains && mirror.GetPolarization() != PimMirror::VERTICAL)
        {
            m_warn("Polarization",
                   "The mirror on node ",
                   node,
                   " has a Polarization, which only the geometric, 3GPP and traced models apply. "
                   "Unless ",
                   model,
                   " does so itself, Single has no effect, and Dual only doubles the elements.");
        }
        if (mirror.GetPolarization() == PimMirror::VERTICAL)
        {
            WarnIfIgnored(m_warn,
                          state.end,
                          {"PolarizationSlantRad"},
                          " while its Polarization is Vertical.");
        }
        WarnOfHardware(state);
        if (!m_hasGeometry && !state.cell)
        {
            m_warn("mirror in no cell",
                   "The mirror on node ",
                   node,
                   " has no effect, since it is in no cell and ",
                   model,
                   " has no geometry. Pass its node to Install.");
        }
    }
}

void
TrueChannel::CheckLink(Ptr<Node> a, Ptr<Node> b, const std::vector<Ptr<PimMirror>>& mirrors)
{
    Refresh();
    Cell link{GetFirstEndpoint(a), NodeContainer(b), {}};
    for (const auto& mirror : mirrors)
    {
        link.mirrors.push_back(FindMirror(mirror));
    }
    CheckPlaces(link);
}

void
TrueChannel::CheckPlaces(const Cell& cell)
{
    std::vector<EndpointState*> ends{&GetState(cell.baseStation)};
    for (auto user = cell.users.Begin(); user != cell.users.End(); ++user)
    {
        ends.push_back(&GetState(GetUserEndpoint(*user)));
    }
    for (size_t mirror : cell.mirrors)
    {
        ends.push_back(&m_mirrorEnds[mirror]);
    }
    for (size_t i = 0; i < ends.size(); ++i)
    {
        Follow(*ends[i]);
        for (size_t j = 0; j < i; ++j)
        {
            CheckApart(ends[j]->end, ends[i]->end);
        }
    }
    for (size_t number : cell.mirrors)
    {
        const PimHopEnd& mirror = m_mirrorEnds[number].end;
        const auto inFront = [&mirror](const EndpointState* state) {
            return mirror.mirror->IsStar() ||
                   Dot(state->end.position - mirror.position, mirror.mirror->GetNormal()) > 0;
        };
        const auto users = ends.begin() + 1;
        const auto mirrors = users + cell.users.GetN();
        const bool seesBase = inFront(ends[0]);
        const bool seesUser = users == mirrors || std::any_of(users, mirrors, inFront);
        // With two bounces, another mirror can take the place of either.
        if (m_twoBounces && (seesBase || seesUser) && std::any_of(mirrors, ends.end(), inFront))
        {
            continue;
        }
        if (!(seesBase && seesUser))
        {
            m_warn("facing " + std::to_string(number),
                   "The mirror on node ",
                   mirror.node->GetId(),
                   " faces away from ",
                   seesBase ? "all users" : "the base station",
                   DynamicCast<PimTracedLinkModel>(m_linkModel)
                       ? ", so only paths that the scene reflects can reach its front"
                       : ", so it reflects nothing between them",
                   ". Check its Normal, ",
                   mirror.mirror->GetNormal(),
                   ".");
        }
    }
}

} // namespace pim

} // namespace ns3

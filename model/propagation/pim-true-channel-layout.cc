// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// How a TrueChannel makes and checks the stations of its cells.

#include "pim-true-channel.h"

#include "ns3/double.h"
#include "ns3/pim-error.h"
#include "ns3/pim-vector.h"

#include <algorithm>

namespace ns3
{

namespace pim
{

namespace
{

/** In the order in which a hop's ends are sorted. */
enum class Role : uint64_t
{
    BASE_STATION,
    USER,
    STRANGER,
    CELL_MIRROR,
    LOOSE_MIRROR
};

uint64_t
MakeId(Role role, uint64_t cell, uint32_t number)
{
    return static_cast<uint64_t>(role) << 60 | cell << 32 | number;
}

} // namespace

void
TrueChannel::LayOut()
{
    if (!m_linkModel)
    {
        throw PimError("PimSpectrumLossModel has no link model. Set its LinkModel attribute.");
    }
    if (m_linkModel->GetFrequency() == 0)
    {
        m_linkModel->SetAttribute("Frequency", DoubleValue(m_firstCarrierHz));
    }
    m_laidOut = false;
    m_hasGeometry = m_linkModel->HasGeometry();
    m_layout = m_blockBeganAt = ++m_revision;
    m_hops.clear();
    m_followed.clear();
    m_shaped.clear();
    m_stations.clear();
    m_mirrorStations.clear();
    for (size_t mirror = 0; mirror < m_mirrors.size(); ++mirror)
    {
        Station& station = m_mirrorStations[mirror];
        station.end.node = m_mirrors[mirror]->GetObject<Node>();
        station.end.mirror = m_mirrors[mirror];
        station.end.id = MakeId(Role::LOOSE_MIRROR, 0, mirror);
        station.Shape(m_linkModel->GetFrequency());
        m_shaped.push_back(&station);
    }
    for (uint32_t cell = 0; cell < m_cells.size(); ++cell)
    {
        LayOutCell(cell);
    }
    WarnOfIgnoredSettings();
    m_laidOut = true;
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
    for (const auto& [number, station] : m_mirrorStations)
    {
        const PimMirror& mirror = *station.end.mirror;
        const uint32_t node = station.end.node->GetId();
        const auto ignored = [&](std::initializer_list<const char*> names, const std::string& why) {
            for (const char* name : names)
            {
                if (IsChanged(mirror, name))
                {
                    m_warn(name, "PimMirror::", name, " has no effect on node ", node, why);
                }
            }
        };
        if (!m_hasGeometry)
        {
            ignored({"Spacing", "Frequency", "Normal", "Up", "ElementModel"},
                    ", since " + model + " has no geometry.");
        }
        if (IsChanged(mirror, "Spacing"))
        {
            ignored({"Frequency"}, ", since it only stands in for a Spacing of 0.");
        }
        if (!IsChanged(mirror, "MinAmplitude"))
        {
            ignored({"AmplitudeExponent", "AmplitudeOffsetRad"}, " while MinAmplitude is 1.");
        }
        if (!m_hasGeometry && !station.cell)
        {
            m_warn("loose mirror",
                   "The mirror on node ",
                   node,
                   " has no effect, since it is in no cell and ",
                   model,
                   " has no geometry. Pass its node to Install.");
        }
    }
}

void
TrueChannel::LayOutCell(uint32_t number)
{
    const Cell& cell = m_cells[number];
    const auto enrol = [&](Station& station, Role role, uint32_t place, uint32_t index) {
        if (!station.cell)
        {
            station.cell = number;
            station.end.id = MakeId(role, number, place);
            station.end.index = index;
        }
        else if (!m_hasGeometry)
        {
            throw PimError("Node ",
                           station.end.node->GetId(),
                           " has the same role in two cells, which a link model without geometry "
                           "cannot describe. Give each cell its own users and mirrors.");
        }
    };

    Station& base = GetStation(cell.baseStation);
    enrol(base, Role::BASE_STATION, 0, 0);
    base.end.isBaseStation = true;
    if (const Station& first = GetStation(GetFirstEndpoint(base.end.node)); &first != &base)
    {
        base.end.siteId = first.end.id;
    }
    for (uint32_t user = 0; user < cell.users.GetN(); ++user)
    {
        enrol(GetStation({cell.users.Get(user), nullptr}), Role::USER, user, user);
    }
    std::vector<uint32_t> elements;
    uint64_t total = 0;
    for (size_t mirror : cell.mirrors)
    {
        enrol(m_mirrorStations[mirror], Role::CELL_MIRROR, elements.size(), total);
        elements.push_back(m_mirrorStations[mirror].GetSize());
        total += elements.back();
    }
    m_linkModel->CheckCell(number, base.GetSize(), cell.users.GetN(), elements);
    if (m_hasGeometry)
    {
        CheckPlaces(cell);
    }
}

void
TrueChannel::CheckPlaces(const Cell& cell)
{
    std::vector<Station*> stations{&GetStation(cell.baseStation)};
    for (auto user = cell.users.Begin(); user != cell.users.End(); ++user)
    {
        stations.push_back(&GetStation({*user, nullptr}));
    }
    for (size_t mirror : cell.mirrors)
    {
        stations.push_back(&m_mirrorStations[mirror]);
    }
    for (size_t i = 0; i < stations.size(); ++i)
    {
        Follow(*stations[i]);
        for (size_t j = 0; j < i; ++j)
        {
            CheckApart(stations[j]->end, stations[i]->end);
        }
    }
    for (size_t number : cell.mirrors)
    {
        const PimHopEnd& mirror = m_mirrorStations[number].end;
        const auto inFront = [&mirror](const Station* station) {
            return Dot(station->end.position - mirror.position, mirror.mirror->GetNormal()) > 0;
        };
        const auto users = stations.begin() + 1;
        const bool seesBase = inFront(stations[0]);
        const bool seesUser =
            cell.users.GetN() == 0 || std::any_of(users, users + cell.users.GetN(), inFront);
        if (!(seesBase && seesUser))
        {
            m_warn("facing " + std::to_string(number),
                   "The mirror on node ",
                   mirror.node->GetId(),
                   " faces away from ",
                   seesBase ? "all users" : "the base station",
                   ", so it reflects nothing between them. Check its Normal, ",
                   mirror.mirror->GetNormal(),
                   ".");
        }
    }
}

Station&
TrueChannel::GetStation(const Endpoint& endpoint)
{
    Station& station = m_stations[endpoint.GetKey()];
    if (!station.end.node)
    {
        station.end.node = endpoint.node;
        station.end.array = endpoint.array;
        station.end.id = MakeId(Role::STRANGER, 0, endpoint.node->GetId());
        station.Shape(m_linkModel->GetFrequency());
        if (endpoint.array)
        {
            m_shaped.push_back(&station);
        }
    }
    return station;
}

} // namespace pim

} // namespace ns3

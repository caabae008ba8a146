// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// How a TrueChannel registers and makes the ends of its cells.

#include "pim-ray-link-model.h"
#include "pim-true-channel.h"

#include "ns3/double.h"
#include "ns3/log.h"
#include "ns3/pim-compat.h"
#include "ns3/pim-error.h"
#include "ns3/pim-limits.h"

#include <algorithm>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimTrueChannelLayout");

namespace pim
{

namespace
{

/** In the order in which a hop's ends are sorted. */
enum class Role : uint64_t
{
    BASE_STATION,
    USER,
    EXTERNAL,
    CELL_MIRROR,
    EXTERNAL_MIRROR,
    RELAY
};

uint64_t
MakeId(Role role, uint64_t cell, uint32_t number)
{
    return static_cast<uint64_t>(role) << 60 | cell << 32 | number;
}

std::pair<uint32_t, const Object*>
GetIdentityKey(const PimHopEnd& end)
{
    const Object* array = PeekPointer(end.array);
    return {end.node->GetId(), end.mirror ? PeekPointer(end.mirror) : array};
}

} // namespace

void
TrueChannel::AddMirror(Ptr<PimMirror> mirror)
{
    if (!mirror || !mirror->GetObject<Node>())
    {
        throw PimError("A mirror must be aggregated to a Node before it is added to a channel.");
    }
    if (FindMirror(mirror) == m_mirrors.size())
    {
        m_mirrors.push_back(mirror);
        AnnounceCarrier();
        m_laidOut = false;
    }
}

void
TrueChannel::AnnounceCarrier() const
{
    const double statedHz = m_linkModel ? m_linkModel->GetFrequency() : 0;
    const double carrierHz = statedHz > 0 ? statedHz : m_firstCarrierHz;
    for (size_t i = 0; i < m_mirrors.size() && carrierHz > 0; ++i)
    {
        m_mirrors[i]->SetCarrier(carrierHz);
    }
}

void
TrueChannel::RefuseActiveMirrors(const char* what) const
{
    for (const Ptr<PimMirror>& mirror : m_mirrors)
    {
        if (mirror->IsActive())
        {
            throw PimError(
                what,
                " cannot be used with the active mirror on node ",
                mirror->GetObject<Node>()->GetId(),
                ", since its amplifiers' noise and power limit would be missing. Set the "
                "mirror's Kind to Passive.");
        }
    }
}

void
TrueChannel::AddRelay(Ptr<Node> node, Ptr<PimMirror> antenna)
{
    m_relays[node->GetId()] = antenna;
    m_laidOut = false;
}

void
TrueChannel::SetUserArray(Ptr<Node> user, Ptr<PhasedArrayModel> array)
{
    if (!user || !array)
    {
        throw PimError("A user's array or its node is null. Give both.");
    }
    if (CountAntennas(*array) > MAX_ANTENNAS)
    {
        throw PimError("A user's array of ",
                       CountAntennas(*array),
                       " antennas is too large. The limit is ",
                       MAX_ANTENNAS,
                       ".");
    }
    if (m_userArrays.try_emplace(user->GetId(), array).first->second != array)
    {
        throw PimError("Node ",
                       user->GetId(),
                       " is a user with an array already, and can have only one on a channel. Give "
                       "the second array a node of its own.");
    }
    m_laidOut = false;
}

Endpoint
TrueChannel::GetUserEndpoint(Ptr<Node> user) const
{
    const auto found = m_userArrays.find(user->GetId());
    return {user, found == m_userArrays.end() ? nullptr : found->second};
}

void
TrueChannel::AddBaseStation(Ptr<Node> node)
{
    if (!node)
    {
        throw PimError("A base station's node is null. Give a node.");
    }
    if (m_stockBaseStations.insert(node->GetId()).second)
    {
        m_laidOut = false;
    }
}

void
TrueChannel::AddCell(Ptr<Node> baseStation,
                     Ptr<PhasedArrayModel> array,
                     const NodeContainer& users,
                     const std::vector<Ptr<PimMirror>>& mirrors)
{
    const size_t antennas = array ? CountAntennas(*array) : 1;
    if (users.GetN() > MAX_USERS || antennas > MAX_ANTENNAS)
    {
        throw PimError("A cell of ",
                       users.GetN(),
                       " users and ",
                       antennas,
                       " antennas is too large. The limits are ",
                       MAX_USERS,
                       " and ",
                       MAX_ANTENNAS,
                       ".");
    }
    std::set<Ptr<Node>> nodes(users.Begin(), users.End());
    nodes.insert(baseStation);
    if (nodes.size() != users.GetN() + 1 || nodes.count(nullptr) > 0 ||
        std::set<Ptr<PimMirror>>(mirrors.begin(), mirrors.end()).size() != mirrors.size())
    {
        throw PimError("A cell has a null node, or one node or mirror twice. List each once.");
    }
    Cell cell{{baseStation, array}, users, {}};
    for (const Ptr<PimMirror>& mirror : mirrors)
    {
        AddMirror(mirror);
        cell.mirrors.push_back(FindMirror(mirror));
    }
    m_cells.push_back(cell);
    Identify(cell);
    NS_LOG_INFO("Cell " << m_cells.size() - 1 << " is node " << baseStation->GetId() << " with "
                        << antennas << " antennas, " << users.GetN() << " users and "
                        << mirrors.size() << " mirrors");
    m_laidOut = false;
}

Endpoint
TrueChannel::GetFirstEndpoint(Ptr<Node> node) const
{
    const auto cell = std::find_if(m_cells.begin(), m_cells.end(), [node](const Cell& each) {
        return each.baseStation.node == node;
    });
    return cell == m_cells.end() ? GetUserEndpoint(node) : cell->baseStation;
}

void
TrueChannel::Identify(const Cell& cell)
{
    const auto identify = [this](const Node& node, const Object* part, Role role, uint32_t place) {
        const Identity identity{MakeId(role, m_cells.size() - 1, place), std::nullopt};
        return m_identities.try_emplace({node.GetId(), part}, identity);
    };
    const Endpoint& base = cell.baseStation;
    const auto [sector, isNew] =
        identify(*base.node, PeekPointer(base.array), Role::BASE_STATION, 0);
    if (const Endpoint first = GetFirstEndpoint(base.node); isNew && first.array != base.array)
    {
        const Identity& site = m_identities.at(first.GetKey());
        sector->second.siteId = site.siteId.value_or(site.id);
    }
    for (uint32_t user = 0; user < cell.users.GetN(); ++user)
    {
        const Endpoint endpoint = GetUserEndpoint(cell.users.Get(user));
        identify(*endpoint.node, PeekPointer(endpoint.array), Role::USER, user);
    }
    for (uint32_t place = 0; place < cell.mirrors.size(); ++place)
    {
        const Ptr<PimMirror> mirror = m_mirrors[cell.mirrors[place]];
        identify(*mirror->GetObject<Node>(), PeekPointer(mirror), Role::CELL_MIRROR, place);
    }
}

void
TrueChannel::KeepIdentity(const PimHopEnd& end)
{
    m_identities.try_emplace(GetIdentityKey(end), Identity{end.id, end.siteId});
}

void
TrueChannel::Name(PimHopEnd& end, const Identity& provisional) const
{
    const auto kept = m_identities.find(GetIdentityKey(end));
    const Identity& identity = kept == m_identities.end() ? provisional : kept->second;
    end.id = identity.id;
    end.siteId = identity.siteId;
}

TrueChannel::Identity
TrueChannel::MakeExternalIdentity(const Endpoint& endpoint)
{
    const uint32_t node = endpoint.node->GetId();
    if (!endpoint.array && m_relays.count(node) > 0) // It draws as the mirror in its place does.
    {
        const auto mirror = m_mirrorEnds.find(FindMirror(endpoint.node->GetObject<PimMirror>()));
        return {MakeId(Role::RELAY, 0, node),
                mirror == m_mirrorEnds.end() ? std::nullopt
                                             : std::optional(mirror->second.end.GetDrawId())};
    }
    Identity identity{MakeId(Role::EXTERNAL, 0, node), std::nullopt};
    if (endpoint.array)
    {
        const uint32_t number =
            m_externalArrays.try_emplace(endpoint.GetKey(), m_externalArrays.size() + 1)
                .first->second;
        identity = {MakeId(Role::EXTERNAL, number, node), identity.id};
    }
    // A stock PHY's single antenna on a base station is not one of its sectors.
    const Endpoint first =
        endpoint.array ? GetFirstEndpoint(endpoint.node) : GetUserEndpoint(endpoint.node);
    const auto kept = m_identities.find(first.GetKey());
    if (first.array != endpoint.array && kept != m_identities.end())
    {
        identity.siteId = kept->second.siteId.value_or(kept->second.id);
    }
    return identity;
}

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
    AnnounceCarrier();
    m_laidOut = false;
    m_hasGeometry = m_linkModel->HasGeometry();
    m_layout = m_coherenceBlockBeganAt = ++m_revision;
    m_meanGains.reset();
    m_twoBounces.reset();
    m_hops.clear();
    m_followed.clear();
    m_shaped.clear();
    m_arrays.clear();
    m_endpoints.clear();
    m_mirrorEnds.clear();
    for (size_t mirror = 0; mirror < m_mirrors.size(); ++mirror)
    {
        EndpointState& state = m_mirrorEnds[mirror];
        state.end.node = m_mirrors[mirror]->GetObject<Node>();
        state.end.mirror = m_mirrors[mirror];
        Name(state.end, {MakeId(Role::EXTERNAL_MIRROR, 0, mirror), std::nullopt});
        state.Shape(m_linkModel->GetFrequency());
        state.end.shapeRevision = m_layout;
        m_shaped.push_back(&state);
    }
    const std::vector<const EndpointState*> mirrorEnds = m_shaped;
    if (const auto model = DynamicCast<RayLinkModel>(m_linkModel))
    {
        m_meanGains.emplace(*this, model, mirrorEnds);
    }
    for (uint32_t cell = 0; cell < m_cells.size(); ++cell)
    {
        LayOutCell(cell);
    }
    if (m_hasTwoBounces && !m_twoBounces.emplace(*this, mirrorEnds).HasPairs())
    {
        m_twoBounces.reset();
    }
    for (size_t cell = 0; cell < m_cells.size() && m_hasGeometry; ++cell)
    {
        CheckPlaces(m_cells[cell]);
    }
    WarnOfIgnoredSettings();
    m_laidOut = true;
}

void
TrueChannel::LayOutCell(uint32_t number)
{
    const Cell& cell = m_cells[number];
    const auto enrol = [&](EndpointState& state, uint32_t index) {
        if (!state.cell)
        {
            state.cell = number;
            state.end.index = index;
        }
        else if (!m_hasGeometry)
        {
            throw PimError("Node ",
                           state.end.node->GetId(),
                           " has the same role in two cells, which a link model without geometry "
                           "cannot describe. Give each cell its own users and mirrors.");
        }
    };

    EndpointState& base = GetState(cell.baseStation);
    enrol(base, 0);
    base.end.isBaseStation = true;
    if (base.end.array)
    {
        m_shaped.push_back(&base);
    }
    for (uint32_t user = 0; user < cell.users.GetN(); ++user)
    {
        enrol(GetState(GetUserEndpoint(cell.users.Get(user))), user);
    }
    std::vector<uint32_t> elements;
    uint64_t total = 0;
    for (size_t mirror : cell.mirrors)
    {
        enrol(m_mirrorEnds[mirror], total);
        elements.push_back(m_mirrorEnds[mirror].GetSize());
        total += elements.back();
        const std::vector<uint32_t>& behind = m_mirrors[mirror]->GetUsersBehind();
        if (const auto last = std::max_element(behind.begin(), behind.end());
            last != behind.end() && *last >= cell.users.GetN() && !m_hasGeometry)
        {
            throw PimError("A mirror's UsersBehind lists user ",
                           *last,
                           ", and its cell has ",
                           cell.users.GetN(),
                           " users. Count them from 0.");
        }
    }
    m_linkModel->CheckCell(number, base.GetSize(), cell.users.GetN(), elements);
}

EndpointState&
TrueChannel::GetState(const Endpoint& endpoint)
{
    EndpointState& state = m_endpoints[endpoint.GetKey()];
    if (!state.end.node)
    {
        state.end.node = endpoint.node;
        state.end.array = endpoint.array;
        if (const auto relay = m_relays.find(endpoint.node->GetId());
            relay != m_relays.end() && !endpoint.array)
        {
            state.end.mirror = relay->second;
            state.end.isRelay = true;
        }
        state.Shape(m_linkModel->GetFrequency());
        state.end.shapeRevision = m_layout;
        state.end.isBaseStation = m_stockBaseStations.count(endpoint.node->GetId()) > 0;
        state.end.keepsSlant = state.end.isBaseStation || !m_userArrays.empty();
        if (endpoint.array)
        {
            m_arrays.push_back(&state);
        }
        Name(state.end, MakeExternalIdentity(endpoint));
    }
    return state;
}

} // namespace pim

} // namespace ns3

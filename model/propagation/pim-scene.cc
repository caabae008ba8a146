// SPDX-License-Identifier: GPL-2.0-only

#include "pim-scene.h"

#include "pim-scene-paths.h"
#include "pim-vector.h"
#include "pim-warning.h"

#include "ns3/double.h"
#include "ns3/pim-compat.h"
#include "ns3/pim-error.h"
#include "ns3/pim-limits.h"
#include "ns3/simulator.h"

#include <algorithm>
#include <set>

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

void
CheckGains(const Hop& hop, const PimLinkModel& model)
{
    const auto refuse = [&](const auto&... fault) {
        throw PimError("For the hop from node ",
                       hop.from->end.node->GetId(),
                       " to node ",
                       hop.to->end.node->GetId(),
                       ", ",
                       model.GetInstanceTypeId().GetName(),
                       " returned ",
                       fault...);
    };
    if (hop.gains.size() > 1 && hop.gains.size() != hop.frequenciesHz->size())
    {
        refuse(hop.gains.size(),
               " matrices. Return none, one, or one for each of the ",
               hop.frequenciesHz->size(),
               " frequencies.");
    }
    for (const PimMatrix& gains : hop.gains)
    {
        if (gains.GetRows() != hop.to->GetSize() || gains.GetColumns() != hop.from->GetSize())
        {
            refuse("a matrix of ",
                   gains.GetRows(),
                   " x ",
                   gains.GetColumns(),
                   ". Return ",
                   hop.to->GetSize(),
                   " x ",
                   hop.from->GetSize(),
                   ".");
        }
        if (!std::all_of(
                gains.GetData(),
                gains.GetData() + gains.GetRows() * gains.GetColumns(),
                [](std::complex<double> gain) { return std::isfinite(gain.real() + gain.imag()); }))
        {
            refuse("a gain that is not finite. Check the model and its loss models.");
        }
    }
}

} // namespace

void
Scene::SetLinkModel(Ptr<PimLinkModel> model)
{
    m_linkModel = model;
    m_laidOut = false;
}

Ptr<PimLinkModel>
Scene::GetLinkModel() const
{
    return m_linkModel;
}

void
Scene::SetScalarLoss(Ptr<PropagationLossModel> model)
{
    m_scalarLoss = model;
    m_laidOut = false;
}

Ptr<PropagationLossModel>
Scene::GetScalarLoss() const
{
    return m_scalarLoss;
}

int64_t
Scene::AssignStreams(int64_t stream)
{
    m_laidOut = false;
    const int64_t used = m_linkModel ? m_linkModel->AssignStreams(stream) : 0;
    return used + (m_scalarLoss ? m_scalarLoss->AssignStreams(stream + used) : 0);
}

void
Scene::AddMirror(Ptr<PimMirror> mirror)
{
    if (!mirror || !mirror->GetObject<Node>())
    {
        throw PimError("A mirror must be aggregated to a Node before it is added to a channel.");
    }
    if (std::find(m_mirrors.begin(), m_mirrors.end(), mirror) == m_mirrors.end())
    {
        m_mirrors.push_back(mirror);
        m_laidOut = false;
    }
}

const std::vector<Ptr<PimMirror>>&
Scene::GetMirrors() const
{
    return m_mirrors;
}

MirrorStates
Scene::GetMirrorStates() const
{
    MirrorStates states;
    states.reserve(m_mirrors.size());
    for (const Ptr<PimMirror>& mirror : m_mirrors)
    {
        states.push_back(mirror->GetState());
    }
    return states;
}

void
Scene::AddCell(Ptr<Node> baseStation,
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
    Cell cell{baseStation, array, users, {}};
    for (const Ptr<PimMirror>& mirror : mirrors)
    {
        AddMirror(mirror);
        cell.mirrors.push_back(std::find(m_mirrors.begin(), m_mirrors.end(), mirror) -
                               m_mirrors.begin());
    }
    m_cells.push_back(cell);
    m_laidOut = false;
}

std::shared_ptr<Paths>
Scene::GetPaths(Ptr<Node> from, const NodeContainer& to, const std::vector<double>& frequenciesHz)
{
    if (frequenciesHz.empty() ||
        !std::all_of(frequenciesHz.begin(), frequenciesHz.end(), [](double frequencyHz) {
            return std::isfinite(frequencyHz) && frequencyHz > 0;
        }))
    {
        throw PimError(
            "A channel needs at least one frequency, and each must be finite and above 0 Hz.");
    }
    if (m_bands.empty())
    {
        m_firstCarrierHz = (frequenciesHz.front() + frequenciesHz.back()) / 2;
    }
    std::vector<uint32_t> nodes{from->GetId()};
    for (auto node = to.Begin(); node != to.End(); ++node)
    {
        nodes.push_back((*node)->GetId());
    }
    auto& [band, pathsByNodes] = *m_bands.try_emplace(frequenciesHz).first;
    std::shared_ptr<Paths>& paths = pathsByNodes[nodes];
    if (!paths)
    {
        paths = MakeScenePaths(weak_from_this(), from, to, band);
    }
    return paths;
}

void
Scene::LayOut()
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
    m_laidOut = true;
}

void
Scene::LayOutCell(uint32_t number)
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
                           " is in two cells, which a link model without geometry cannot describe. "
                           "Give each cell its own nodes and mirrors.");
        }
    };

    Station& base = GetStation(cell.baseStation);
    enrol(base, Role::BASE_STATION, 0, 0);
    base.end.isBaseStation = true;
    if (cell.array && cell.array != base.end.array)
    {
        if (base.end.array)
        {
            throw PimError("Node ",
                           cell.baseStation->GetId(),
                           " has two antenna arrays. Give each array a node of its own.");
        }
        base.end.array = cell.array;
        base.Shape(m_linkModel->GetFrequency());
        m_shaped.push_back(&base);
    }
    for (uint32_t user = 0; user < cell.users.GetN(); ++user)
    {
        enrol(GetStation(cell.users.Get(user)), Role::USER, user, user);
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
Scene::CheckPlaces(const Cell& cell)
{
    std::vector<Station*> stations{&GetStation(cell.baseStation)};
    for (auto user = cell.users.Begin(); user != cell.users.End(); ++user)
    {
        stations.push_back(&GetStation(*user));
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
        if (!(seesBase && seesUser) && m_warned.insert(number).second)
        {
            Warn("The mirror on node ",
                 mirror.node->GetId(),
                 " faces away from ",
                 seesBase ? "all users" : "the base station",
                 ", so it reflects nothing between them. Check its Normal, ",
                 mirror.mirror->GetNormal(),
                 ".");
        }
    }
}

void
Scene::Follow(Station& station)
{
    if (!station.IsFollowed())
    {
        station.Follow(m_courseChanged);
        m_followed.push_back(&station);
        station.Locate(m_periodStart);
    }
}

uint64_t
Scene::Refresh()
{
    if (m_linkModel)
    {
        const int64_t period = m_linkModel->GetUpdatePeriod().GetTimeStep();
        const Time start = TimeStep(Simulator::Now().GetTimeStep() / period * period);
        m_courseChanged |= start != m_periodStart;
        m_periodStart = start;
    }
    if (!m_laidOut || std::any_of(m_shaped.begin(), m_shaped.end(), [](const Station* station) {
            return station->IsReshaped();
        }))
    {
        LayOut();
    }
    if (const int64_t block = m_linkModel->GetBlock(); block != m_block)
    {
        m_block = block;
        m_blockBeganAt = ++m_revision;
    }
    if (m_courseChanged)
    {
        for (Station* station : m_followed)
        {
            if (station->Locate(m_periodStart))
            {
                station->movedAt = ++m_revision;
            }
        }
        m_courseChanged = false;
    }
    return m_revision;
}

uint64_t
Scene::GetLayout() const
{
    return m_layout;
}

Station&
Scene::GetStation(Ptr<Node> node)
{
    Station& station = m_stations[node->GetId()];
    if (!station.end.node)
    {
        station.end.node = node;
        station.end.id = MakeId(Role::STRANGER, 0, node->GetId());
        station.Shape(m_linkModel->GetFrequency());
    }
    return station;
}

Hop&
Scene::GetDirectHop(Station& a, Station& b, const std::vector<double>& frequenciesHz)
{
    Station& from = a.end.id < b.end.id ? a : b;
    Station& to = a.end.id < b.end.id ? b : a;
    const bool inCell = from.end.isBaseStation && !to.end.isBaseStation && from.cell == to.cell;
    return GetHop(from, to, frequenciesHz, !m_hasGeometry && !inCell);
}

Hop*
Scene::GetMirrorHop(Station& station, size_t mirror, const std::vector<double>& frequenciesHz)
{
    Station& to = m_mirrorStations[mirror];
    const bool inCell = station.cell && station.cell == to.cell;
    return m_hasGeometry || inCell ? &GetHop(station, to, frequenciesHz, false) : nullptr;
}

Hop&
Scene::GetHop(Station& from, Station& to, const std::vector<double>& frequenciesHz, bool scalar)
{
    if (scalar && !m_scalarLoss)
    {
        throw PimError(m_linkModel->GetInstanceTypeId().GetName(),
                       " has no geometry, so it does not know the gain between nodes ",
                       from.end.node->GetId(),
                       " and ",
                       to.end.node->GetId(),
                       ". Set the PropagationLossModel attribute of PimSpectrumLossModel.");
    }
    if (uint64_t{from.GetSize()} * to.GetSize() * frequenciesHz.size() > MAX_ENTRIES)
    {
        throw PimError("A hop of ",
                       to.GetSize(),
                       " x ",
                       from.GetSize(),
                       " gains at ",
                       frequenciesHz.size(),
                       " frequencies is too large. The limit is ",
                       MAX_ENTRIES,
                       " gains.");
    }
    const double carrierHz = m_linkModel->GetFrequency();
    const auto isNear = [carrierHz](double hz) { return std::abs(hz / carrierHz - 1) < 0.2; };
    if (m_hasGeometry && !m_warnedOfCarrier &&
        std::none_of(frequenciesHz.begin(), frequenciesHz.end(), isNear))
    {
        m_warnedOfCarrier = true;
        Warn("A signal at ",
             frequenciesHz.front(),
             " Hz is far from the link model's Frequency, ",
             carrierHz,
             " Hz, for which its arrays, loss models and fading are made. Set that attribute, or "
             "give each band a channel of its own.");
    }
    if (scalar || m_hasGeometry)
    {
        Follow(from);
        Follow(to);
    }
    return m_hops
        .try_emplace({from.end.id, to.end.id, &frequenciesHz},
                     Hop{&from, &to, &frequenciesHz, scalar, 0, {}})
        .first->second;
}

uint64_t
Scene::GetRevision(const Hop& hop) const
{
    const uint64_t movedAt =
        hop.scalar || m_hasGeometry ? std::max(hop.from->movedAt, hop.to->movedAt) : 0;
    return std::max(movedAt, m_blockBeganAt);
}

std::vector<PimMatrix>
Scene::ComputeScalar(const PimHopEnd& from, const PimHopEnd& to) const
{
    const double gainDb = m_scalarLoss->CalcRxPower(0,
                                                    from.node->GetObject<MobilityModel>(),
                                                    to.node->GetObject<MobilityModel>());
    const double amplitude = std::pow(10, gainDb / 20);
    if (!std::isfinite(amplitude))
    {
        throw PimError("The PropagationLossModel gives a gain of ",
                       gainDb,
                       " dB between nodes ",
                       from.node->GetId(),
                       " and ",
                       to.node->GetId(),
                       ". Check its attributes.");
    }
    PimMatrix gains(to.offsets.size(), from.offsets.size());
    std::fill_n(gains.GetData(), to.offsets.size() * from.offsets.size(), amplitude);
    return {gains};
}

void
Scene::Update(Hop& hop)
{
    const uint64_t revision = GetRevision(hop);
    if (hop.revision == revision)
    {
        return;
    }
    if (hop.scalar || m_hasGeometry)
    {
        CheckApart(hop.from->end, hop.to->end);
    }
    if (hop.scalar)
    {
        hop.gains = ComputeScalar(hop.from->end, hop.to->end);
    }
    else
    {
        hop.gains = m_linkModel->GetHop(hop.from->end, hop.to->end, *hop.frequenciesHz);
        CheckGains(hop, *m_linkModel);
    }
    hop.revision = revision;
}

} // namespace pim

} // namespace ns3

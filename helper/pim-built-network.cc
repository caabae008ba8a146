// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-built-network.h"

#include "pim-blocked-mirrors.h"
#include "pim-helper.h"

#include "ns3/basic-energy-source-helper.h"
#include "ns3/double.h"
#include "ns3/energy-source-container.h"
#include "ns3/log.h"
#include "ns3/mobility-model.h"
#include "ns3/node-list.h"
#include "ns3/pim-algebra.h"
#include "ns3/pim-compat.h"
#include "ns3/pim-file-link-model.h"
#include "ns3/pim-handover.h"
#include "ns3/pim-node-parts.h"
#include "ns3/pim-phy.h"
#include "ns3/pim-siting.h"
#include "ns3/pim-true-channel.h"
#include "ns3/pim-warning.h"
#include "ns3/pointer.h"
#include "ns3/simulator.h"
#include "ns3/string.h"

#include <algorithm>
#include <map>
#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimBuiltNetwork");

namespace pim
{
namespace
{

Vector
FindPlace(const Object& node)
{
    const auto mobility = node.GetObject<MobilityModel>();
    return mobility ? mobility->GetPosition() : Vector();
}

/**
 * @return the azimuth of an array's sector, to a degree; NaN if it radiates alike all round. Early
 * releases of ns-3 cannot be asked for their BearingAngle.
 */
double
FindBearingDeg(const PhasedArrayModel& array)
{
    std::complex<double> pull;
    double total = 0;
    for (int degrees = 0; degrees < 360; ++degrees)
    {
        const double azimuthRad = degrees * M_PI / 180;
        const auto [phi, theta] = GetFieldPattern(array, Angles(azimuthRad, M_PI / 2), 0);
        pull += std::polar(phi * phi + theta * theta, azimuthRad);
        total += phi * phi + theta * theta;
    }
    return std::abs(pull) > 0.01 * total ? std::round(std::arg(pull) * 180 / M_PI) : NAN;
}

/** @return the power gain of each user's direct path in the first subband, summed over the antennas
 */
std::vector<double>
ReadDirectGains(const CellSetup& cell, TrueChannel& channel)
{
    const auto paths = cell.GetPaths(channel);
    MirrorStates off = channel.GetMirrorStates();
    for (auto& state : off)
    {
        state = std::make_shared<PimMirrorState>(PimMirrorState{state->phasesRad, {}});
    }
    const std::vector<PimMatrix> firstSubband{paths->GetGains(off)->front()};
    std::vector<double> powerGains;
    for (size_t user = 0; user < cell.users.GetN(); ++user)
    {
        powerGains.push_back(GetUserPower(firstSubband, user, cell.userAntennas));
    }
    return powerGains;
}

uint64_t
CountHandovers(const PimNetDevice& user)
{
    const auto handover = user.GetHub()->GetHandover();
    return handover ? handover->GetHandoverCount(user.GetUserIndex()) : 0;
}

} // namespace

BuiltNetwork::BuiltNetwork()
{
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        AddNode(*node);
    }
    if (m_hubs.empty())
    {
        throw PimError("The scenario has built no cell with users, so there is nothing to send "
                       "traffic over. Call "
                       "PimHelper::Install or InstallUsers in its function, and leave the "
                       "simulation to the comparison.");
    }
    // Addresses are handed out in the order of installing.
    for (auto* devices : {&m_baseStations, &m_hubs})
    {
        std::stable_sort(devices->begin(), devices->end(), [](const auto& a, const auto& b) {
            return a->GetAddress() < b->GetAddress();
        });
    }
    for (const auto& hub : m_hubs)
    {
        m_users.insert(m_users.end(), hub->GetUsers().begin(), hub->GetUsers().end());
    }
    m_earlierHandovers.resize(m_users.size());
}

void
BuiltNetwork::AddNode(Ptr<Node> node)
{
    for (uint32_t i = 0; i < node->GetNDevices(); ++i)
    {
        const auto device = DynamicCast<PimNetDevice>(node->GetDevice(i));
        if (device && device->GetPhy() && device->GetPhy()->isBaseStation)
        {
            NS_LOG_DEBUG("Node " << node->GetId() << " has a cell");
            m_baseStations.push_back(device);
        }
        if (device && !device->GetUsers().empty())
        {
            m_hubs.push_back(device);
        }
    }
    if (node->GetObject<PimRelay>())
    {
        m_relays.Add(node);
    }
    else if (node->GetObject<PimMirror>())
    {
        m_mirrors.Add(node);
    }
    if (node->GetNApplications() > 0)
    {
        Warn("The scenario has applications of its own. Their packets take airtime, but the "
             "table counts only the comparison's own flow to each user.");
    }
}

Ptr<PimSpectrumLossModel>
BuiltNetwork::GetLossModel(const PimNetDevice& device)
{
    return DynamicCast<PimChannel>(device.GetPhy()->GetChannel())->GetLossModel();
}

std::vector<CellFacts>
BuiltNetwork::GetFacts() const
{
    std::vector<CellFacts> cells;
    for (const auto& baseStation : m_baseStations)
    {
        CellFacts& cell = cells.emplace_back(*baseStation);
        if (const auto hub = baseStation->GetHub(); hub && hub->GetHandover())
        {
            const size_t shares = hub->GetHandover()->GetCells().size();
            cell.users = (hub->GetUsers().size() + shares - 1) / shares;
            cell.tuningInterval = baseStation->GetController()->GetTuningInterval();
        }
    }
    return cells;
}

bool
BuiltNetwork::HasGateway() const
{
    return std::any_of(m_hubs.begin(), m_hubs.end(), [](const auto& hub) {
        return bool(hub->GetHandover());
    });
}

Time
BuiltNetwork::GetEarliestHandover() const
{
    Time earliest;
    for (const auto& hub : m_hubs)
    {
        if (const auto handover = hub->GetHandover())
        {
            TimeValue period;
            TimeValue trigger;
            handover->GetAttribute("MeasurementPeriod", period);
            handover->GetAttribute("TimeToTrigger", trigger);
            const double periods = std::ceil(trigger.Get().GetDouble() / period.Get().GetDouble());
            const Time own = period.Get() * static_cast<int64_t>(1 + periods);
            earliest = earliest.IsZero() ? own : std::min(earliest, own);
        }
    }
    return earliest;
}

void
BuiltNetwork::CheckMirrors(const ArmKind& arm) const
{
    if (!arm.hasMirrors && m_mirrors.GetN() > 0)
    {
        throw PimError("Node ",
                       m_mirrors.Get(0)->GetId(),
                       " is a mirror in the arm ",
                       arm.name,
                       ". Install mirrors, and pass their nodes to PimHelper::Install, only if "
                       "drop.hasMirrors.");
    }
    size_t tuned = 0;
    for (const auto& baseStation : m_baseStations)
    {
        tuned += baseStation->GetMac()->GetCell()->mirrors.size();
    }
    if (arm.hasMirrors && tuned == 0 && !(arm.use == ArmKind::RELAYS && m_relays.GetN() > 0))
    {
        throw PimError("No cell has a mirror in the arm ",
                       arm.name,
                       ". Pass the mirrors' nodes to PimHelper::Install if drop.hasMirrors.");
    }
    if (tuned < m_mirrors.GetN())
    {
        Warn("Only ",
             tuned,
             " of the ",
             m_mirrors.GetN(),
             " mirrors belong to a cell. No cell tunes the others, in any arm. Pass their nodes to "
             "PimHelper::Install.");
    }
}

void
BuiltNetwork::UseMirrors(const ArmKind& arm)
{
    m_hasPlates = arm.use == ArmKind::PLATES;
    for (const auto& baseStation : m_baseStations)
    {
        for (const Ptr<PimMirror>& mirror : baseStation->GetMac()->GetCell()->mirrors)
        {
            const auto node = mirror->GetObject<Node>();
            if (m_hasPlates)
            {
                mirror->SetAttribute("WhenOff", StringValue("Plate"));
                mirror->SetEnabled(false);
            }
            else if (arm.use == ArmKind::RELAYS && !node->GetObject<PimRelay>())
            {
                PimHelper::InstallRelay(node, baseStation);
                m_relays.Add(node);
            }
        }
    }
    const NodeContainer all = std::exchange(m_mirrors, {});
    for (auto node = all.Begin(); node != all.End(); ++node)
    {
        if (!(*node)->GetObject<PimRelay>())
        {
            m_mirrors.Add(*node);
        }
    }
    for (const auto* devices : {&m_baseStations, &m_users})
    {
        for (size_t i = 0; m_relays.GetN() > 0 && i < devices->size(); ++i)
        {
            (*devices)[i]->TraceConnectWithoutContext("RxBlock",
                                                      MakeCallback(&BuiltNetwork::NoteBlock, this));
        }
    }
}

void
BuiltNetwork::NoteBlock(const PimBlock& block)
{
    m_arrivedBytes += block.lost ? 0 : block.bytes;
}

uint64_t
BuiltNetwork::CountForwardedBytes() const
{
    uint64_t bytes = 0;
    for (auto node = m_relays.Begin(); node != m_relays.End(); ++node)
    {
        bytes += (*node)->GetObject<PimRelay>()->GetForwardedBytes();
    }
    return bytes;
}

double
BuiltNetwork::GetRelayedShare() const
{
    const double forwardedBytes = CountForwardedBytes() - m_earlierForwardedBytes;
    return m_arrivedBytes > 0 ? forwardedBytes / m_arrivedBytes : 0;
}

void
BuiltNetwork::WarnOfBlockedMirrors(bool namesEach) const
{
    BlockedMirrors blocked;
    for (const auto& baseStation : m_baseStations)
    {
        blocked.Check(*baseStation->GetMac()->GetCell(),
                      GetLossModel(*baseStation)->GetTrueChannel());
    }
    blocked.Report(m_mirrors.GetN(), namesEach);
}

void
BuiltNetwork::UseProportionalFair() const
{
    for (const auto& baseStation : m_baseStations)
    {
        baseStation->GetController()->SetAttribute(
            "Scheduler",
            PointerValue(ObjectFactory("ns3::PimProportionalFairScheduler").Create()));
    }
}

void
BuiltNetwork::AssignStreams(int64_t stream) const
{
    for (const auto& baseStation : m_baseStations)
    {
        stream += baseStation->GetMac()->AssignStreams(stream);
    }
}

void
BuiltNetwork::MeterEnergy()
{
    std::map<uint32_t, Ptr<Node>> nodes; // A node with sectors counts once.
    for (const auto& baseStation : m_baseStations)
    {
        nodes[baseStation->GetNode()->GetId()] = baseStation->GetNode();
    }
    const NodeContainer sites(m_mirrors, m_relays);
    for (auto node = sites.Begin(); node != sites.End(); ++node)
    {
        nodes[(*node)->GetId()] = *node;
    }
    BasicEnergySourceHelper mains;
    mains.Set("BasicEnergySourceInitialEnergyJ", DoubleValue(1e15));
    for (const auto& [id, node] : nodes)
    {
        if (PimEnergyModel::Covers(node))
        {
            NS_LOG_DEBUG("Node " << id << " keeps the energy model that the scenario gave it");
        }
        else
        {
            const Ptr<EnergySource> source = mains.Install(node).Get(0);
            const auto model = CreateObject<PimEnergyModel>();
            source->AppendDeviceEnergyModel(model);
            model->SetEnergySource(source);
        }
        const auto& models = PimNodeParts::Get(node)->energyModels;
        m_energyModels.insert(m_energyModels.end(), models.begin(), models.end());
    }
}

void
BuiltNetwork::MeterRadiation()
{
    const auto note = MakeCallback(&BuiltNetwork::NoteRadiation, this);
    for (const auto& baseStation : m_baseStations)
    {
        baseStation->GetPhy()->TraceConnectWithoutContext("TxPowerW", note);
    }
    for (auto node = m_relays.Begin(); node != m_relays.End(); ++node)
    {
        (*node)->GetObject<PimRelay>()->GetDevice()->GetPhy()->TraceConnectWithoutContext(
            "TxPowerW",
            note);
    }
    for (auto node = m_mirrors.Begin(); node != m_mirrors.End(); ++node)
    {
        (*node)->GetObject<PimMirror>()->TraceConnectWithoutContext("OutputPowerW", note);
    }
}

void
BuiltNetwork::NoteRadiation(double beforeW, double nowW)
{
    const Time now = Simulator::Now();
    m_radiatedJ += m_radiatingW * (now - std::exchange(m_radiationChangedAt, now)).GetSeconds();
    m_radiatingW = std::max(m_radiatingW - beforeW, 0.0) + nowW;
}

double
BuiltNetwork::GetRadiatedEnergy() const
{
    const PimNetDevice& first = *m_baseStations.front();
    const double unitW = HasAbsolutePowers(*GetLossModel(first)->GetLinkModel())
                             ? 1e-3
                             : first.GetPhy()->GetUserNoiseW();
    return (m_radiatedJ + m_radiatingW * (Simulator::Now() - m_radiationChangedAt).GetSeconds()) /
           unitW;
}

double
BuiltNetwork::GetEnergyJ() const
{
    double energyJ = m_energyModels.empty() ? NAN : 0;
    for (const auto& model : m_energyModels)
    {
        energyJ += model->GetTotalEnergyConsumption();
    }
    return energyJ;
}

NetDeviceContainer
BuiltNetwork::GetDevices() const
{
    NetDeviceContainer devices;
    for (const auto& hub : m_hubs)
    {
        devices.Add(hub);
        for (const auto& user : hub->GetUsers())
        {
            devices.Add(user);
        }
    }
    return devices;
}

std::vector<Ptr<Object>>
BuiltNetwork::GetObjects() const
{
    const NetDeviceContainer devices = GetDevices();
    std::vector<Ptr<Object>> objects(devices.Begin(), devices.End());
    for (const auto& baseStation : m_baseStations)
    {
        objects.emplace_back(baseStation);
        objects.emplace_back(GetLossModel(*baseStation));
    }
    for (auto node = m_mirrors.Begin(); node != m_mirrors.End(); ++node)
    {
        objects.emplace_back((*node)->GetObject<PimMirror>());
    }
    for (auto node = m_relays.Begin(); node != m_relays.End(); ++node)
    {
        objects.emplace_back((*node)->GetObject<PimRelay>());
    }
    return objects;
}

bool
BuiltNetwork::HasLostPower() const
{
    const auto isOff = [](const auto& device) { return !device->IsLinkUp(); };
    return std::any_of(m_baseStations.begin(), m_baseStations.end(), isOff) ||
           std::any_of(m_users.begin(), m_users.end(), isOff) ||
           std::any_of(m_relays.Begin(),
                       m_relays.End(),
                       [&](const Ptr<Node>& node) {
                           return isOff(node->GetObject<PimRelay>()->GetDevice());
                       }) ||
           std::any_of(m_mirrors.Begin(), m_mirrors.End(), [this](const Ptr<Node>& node) {
               return !m_hasPlates && !node->GetObject<PimMirror>()->IsEnabled();
           });
}

std::vector<Vector>
BuiltNetwork::GetPlaces() const
{
    std::vector<Vector> places;
    for (const auto* devices : {&m_baseStations, &m_users})
    {
        for (const auto& device : *devices)
        {
            places.push_back(FindPlace(*device->GetNode()));
        }
    }
    return places;
}

DropLayout
BuiltNetwork::GetLayout() const
{
    DropLayout layout;
    for (uint32_t index = 0; index < m_baseStations.size(); ++index)
    {
        const CellSetup& cell = *m_baseStations[index]->GetMac()->GetCell();
        layout.baseStations.push_back(
            {FindPlace(*cell.baseStation), cell.array ? FindBearingDeg(*cell.array) : NAN});
        for (const auto& mirror : cell.mirrors)
        {
            layout.mirrors.push_back({FindPlace(*mirror), mirror->GetNormal(), index});
        }
    }
    return layout;
}

std::vector<PimUserResult>
BuiltNetwork::GetUsers() const
{
    std::vector<PimUserResult> users;
    for (size_t index = 0; index < m_users.size(); ++index)
    {
        const PimNetDevice& device = *m_users[index];
        PimUserResult& user = users.emplace_back();
        user.cell =
            std::find(m_baseStations.begin(), m_baseStations.end(), device.GetBaseStation()) -
            m_baseStations.begin();
        user.handovers = CountHandovers(device) - m_earlierHandovers[index];
        if (const auto siting = device.GetNode()->GetObject<PimSiting>())
        {
            user.isIndoors = siting->GetWall() != PimSiting::NONE;
        }
    }
    return users;
}

void
BuiltNetwork::ResetCounts()
{
    for (const auto& baseStation : m_baseStations)
    {
        baseStation->GetController()->ResetCounts();
    }
    for (size_t index = 0; index < m_users.size(); ++index)
    {
        m_earlierHandovers[index] = CountHandovers(*m_users[index]);
    }
    m_radiatedJ = 0;
    m_radiationChangedAt = Simulator::Now();
    m_arrivedBytes = 0;
    m_earlierForwardedBytes = CountForwardedBytes();
}

std::vector<double>
BuiltNetwork::GetDirectGains() const
{
    constexpr size_t GATEWAY_USERS = 16;
    std::vector<double> powerGains;
    for (const auto& hub : m_hubs)
    {
        const auto handover = hub->GetHandover();
        const PimNetDevice& baseStation = handover ? *handover->GetCells().front() : *hub;
        CellSetup cell = *baseStation.GetMac()->GetCell();
        if (handover)
        {
            // The arms' cells have different users, and to draw every hop would take long.
            cell.users = {};
            cell.userArrays.clear();
            for (size_t user = 0; user < std::min(hub->GetUsers().size(), GATEWAY_USERS); ++user)
            {
                const PimNetDevice& device = *hub->GetUsers()[user];
                cell.users.Add(device.GetNode());
                cell.userArrays.push_back(device.GetPhy()->userArray);
            }
        }
        const std::vector<double> own =
            ReadDirectGains(cell, GetLossModel(baseStation)->GetTrueChannel());
        powerGains.insert(powerGains.end(), own.begin(), own.end());
    }
    return powerGains;
}

double
BuiltNetwork::GetTrainingShare() const
{
    Time busy;
    for (const auto& baseStation : m_baseStations)
    {
        busy += baseStation->GetController()->GetBusyAirtime();
    }
    if (busy.IsZero())
    {
        return 0;
    }
    double share = 0;
    for (const auto& baseStation : m_baseStations)
    {
        const PimController& controller = *baseStation->GetController();
        share += controller.GetBusyAirtime().GetDouble() / busy.GetDouble() *
                 controller.GetTrainingShare();
    }
    return share;
}

void
BuiltNetwork::ReadOutages(DropResult& result) const
{
    double waiting = 0;
    for (const auto& baseStation : m_baseStations)
    {
        result.outages += baseStation->GetController()->GetOutageCount();
        waiting += baseStation->GetController()->GetWaitingCount();
    }
    result.outageShare = waiting > 0 ? result.outages / waiting : 0;
}

} // namespace pim

} // namespace ns3

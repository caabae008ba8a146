// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-built-network.h"

#include "pim-blocked-mirrors.h"

#include "ns3/basic-energy-source-helper.h"
#include "ns3/double.h"
#include "ns3/energy-source-container.h"
#include "ns3/log.h"
#include "ns3/mobility-model.h"
#include "ns3/node-list.h"
#include "ns3/pim-algebra.h"
#include "ns3/pim-compat.h"
#include "ns3/pim-node-parts.h"
#include "ns3/pim-phy.h"
#include "ns3/pim-true-channel.h"
#include "ns3/pim-warning.h"
#include "ns3/pointer.h"

#include <algorithm>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimBuiltNetwork");

namespace pim
{

BuiltNetwork::BuiltNetwork()
{
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        for (uint32_t i = 0; i < (*node)->GetNDevices(); ++i)
        {
            const auto device = DynamicCast<PimNetDevice>((*node)->GetDevice(i));
            if (device && device->GetPhy()->isBaseStation)
            {
                NS_LOG_DEBUG("Node " << (*node)->GetId() << " has a cell");
                m_baseStations.push_back(device);
            }
            else if (device)
            {
                m_users[{device->GetMac(), *node}] = device;
            }
        }
        if ((*node)->GetObject<PimMirror>())
        {
            m_mirrors.Add(*node);
        }
        if ((*node)->GetNApplications() > 0)
        {
            Warn("The scenario has applications of its own. Their packets take airtime, but the "
                 "table counts only the comparison's own flow to each user.");
        }
    }
    if (m_baseStations.empty())
    {
        throw PimError(
            "The scenario has built no cell, so there is nothing to send traffic over. Call "
            "PimHelper::Install in its function, and leave the simulation to the comparison.");
    }
    // Addresses are handed out in the order of installing.
    std::stable_sort(
        m_baseStations.begin(),
        m_baseStations.end(),
        [](const auto& a, const auto& b) { return a->GetAddress() < b->GetAddress(); });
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
        cells.emplace_back(*baseStation);
    }
    return cells;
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
    if (arm.hasMirrors && tuned == 0)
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
BuiltNetwork::WarnOfBlockedMirrors() const
{
    for (const auto& baseStation : m_baseStations)
    {
        pim::WarnOfBlockedMirrors(*baseStation->GetMac()->GetCell(),
                                  GetLossModel(*baseStation)->GetTrueChannel());
    }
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
    for (auto node = m_mirrors.Begin(); node != m_mirrors.End(); ++node)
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
    for (const auto& baseStation : m_baseStations)
    {
        devices.Add(baseStation);
        const NodeContainer& users = baseStation->GetMac()->GetCell()->users;
        for (auto user = users.Begin(); user != users.End(); ++user)
        {
            devices.Add(m_users.at({baseStation->GetMac(), *user}));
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
        objects.emplace_back(GetLossModel(*baseStation));
    }
    for (auto node = m_mirrors.Begin(); node != m_mirrors.End(); ++node)
    {
        objects.emplace_back((*node)->GetObject<PimMirror>());
    }
    return objects;
}

bool
BuiltNetwork::HasLostPower() const
{
    const NetDeviceContainer devices = GetDevices();
    return std::any_of(devices.Begin(),
                       devices.End(),
                       [](const auto& device) { return !device->IsLinkUp(); }) ||
           std::any_of(m_mirrors.Begin(), m_mirrors.End(), [](const Ptr<Node>& node) {
               return !node->GetObject<PimMirror>()->IsEnabled();
           });
}

std::vector<Vector>
BuiltNetwork::GetPlaces() const
{
    std::vector<Vector> places;
    const NetDeviceContainer devices = GetDevices();
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        const auto mobility = (*device)->GetNode()->GetObject<MobilityModel>();
        places.push_back(mobility ? mobility->GetPosition() : Vector());
    }
    return places;
}

std::vector<double>
BuiltNetwork::GetDirectGains() const
{
    std::vector<double> powerGains;
    for (const auto& baseStation : m_baseStations)
    {
        TrueChannel& channel = GetLossModel(*baseStation)->GetTrueChannel();
        const auto paths = baseStation->GetMac()->GetCell()->GetPaths(channel);
        MirrorStates off = channel.GetMirrorStates();
        for (auto& state : off)
        {
            state = std::make_shared<PimMirrorState>(PimMirrorState{state->phasesRad, {}});
        }
        const Gains gains = paths->GetGains(off);
        const PimMatrix& direct = gains->front();
        for (size_t user = 0; user < direct.GetRows(); ++user)
        {
            powerGains.push_back(GetRowPower(direct, user));
        }
    }
    return powerGains;
}

double
BuiltNetwork::GetTrainingShare() const
{
    double sum = 0;
    for (const auto& baseStation : m_baseStations)
    {
        sum += baseStation->GetController()->GetTrainingShare();
    }
    return sum / m_baseStations.size();
}

void
BuiltNetwork::ReadOutages(DropResult& result) const
{
    for (const auto& baseStation : m_baseStations)
    {
        const double users = baseStation->GetMac()->GetCell()->users.GetN();
        result.outages += baseStation->GetController()->GetOutageCount();
        result.outageShare +=
            users / m_users.size() * baseStation->GetController()->GetOutageShare();
    }
}

} // namespace pim

} // namespace ns3

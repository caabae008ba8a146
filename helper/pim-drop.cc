// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-drop.h"

#include "pim-isolation.h"

#include "ns3/basic-energy-source-helper.h"
#include "ns3/config.h"
#include "ns3/double.h"
#include "ns3/energy-source-container.h"
#include "ns3/log.h"
#include "ns3/node-list.h"
#include "ns3/pim-compat.h"
#include "ns3/pim-energy-model.h"
#include "ns3/pim-mac.h"
#include "ns3/pim-node-parts.h"
#include "ns3/pim-phy.h"
#include "ns3/pim-training-time.h"
#include "ns3/pim-true-channel.h"
#include "ns3/pim-warning.h"
#include "ns3/pointer.h"
#include "ns3/simulator.h"
#include "ns3/string.h"

#include <map>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimDrop");

namespace pim
{
namespace
{

constexpr ArmKind ARM_KINDS[] = {{"off", false, "Fixed"},
                                 {"random", true, "Random"},
                                 {"codebook", true, "Codebook"},
                                 {"optimized", true, "Optimized"}};

// Drops differ by their streams and not by RngRun, so that two RngRuns share no drop. The first
// half of a drop's streams is for the channels and cells, and the second for the scenario.
constexpr int64_t STREAMS_PER_DROP = 1000000;

// Variables that are given no stream take theirs from far above.
constexpr int64_t FIRST_AUTOMATIC_STREAM = int64_t{1} << 62;
constexpr int64_t AUTOMATIC_STREAMS_PER_DROP = int64_t{1} << 32;

/** The cells and mirrors that a scenario has built, in the order of their nodes. */
class Network
{
  public:
    Network();

    std::vector<CellFacts> GetFacts() const;

    /** Throws unless the mirrors are as the arm needs them. */
    void CheckMirrors(const ArmKind& arm) const;
    void UseProportionalFair() const;
    void AssignStreams(int64_t stream) const;

    /** Gives the base stations and mirrors an energy model, unless they have one. */
    void MeterEnergy();

    /** @return each cell's devices, as PimHelper::Install returned them */
    NetDeviceContainer GetDevices() const;
    std::vector<Vector> GetPlaces() const;
    std::vector<double> GetDirectGains() const;
    double GetTrainingShare() const;
    void ReadOutages(DropResult& result) const;

    /** @return NaN unless it is metered */
    double GetEnergyJ() const;

  private:
    static Ptr<PimSpectrumLossModel> GetLossModel(const PimNetDevice& device);

    std::vector<Ptr<PimNetDevice>> m_baseStations;
    std::map<std::pair<Ptr<PimMac>, Ptr<Node>>, Ptr<PimNetDevice>> m_users;
    NodeContainer m_mirrors;
    std::vector<Ptr<PimEnergyModel>> m_energyModels;
};

Network::Network()
{
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        for (uint32_t i = 0; i < (*node)->GetNDevices(); ++i)
        {
            const auto device = DynamicCast<PimNetDevice>((*node)->GetDevice(i));
            if (device && device->GetPhy()->isBaseStation)
            {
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
                 "table "
                 "counts only the comparison's own flow to each user.");
        }
    }
    if (m_baseStations.empty())
    {
        throw PimError(
            "The scenario has built no cell, so there is nothing to send traffic over. Call "
            "PimHelper::Install in its function, and leave the simulation to the comparison.");
    }
}

Ptr<PimSpectrumLossModel>
Network::GetLossModel(const PimNetDevice& device)
{
    return DynamicCast<PimChannel>(device.GetPhy()->GetChannel())->GetLossModel();
}

std::vector<CellFacts>
Network::GetFacts() const
{
    std::vector<CellFacts> cells;
    for (const auto& baseStation : m_baseStations)
    {
        cells.emplace_back(*baseStation);
    }
    return cells;
}

void
Network::CheckMirrors(const ArmKind& arm) const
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
Network::UseProportionalFair() const
{
    for (const auto& baseStation : m_baseStations)
    {
        baseStation->GetController()->SetAttribute(
            "Scheduler",
            PointerValue(ObjectFactory("ns3::PimProportionalFairScheduler").Create()));
    }
}

void
Network::AssignStreams(int64_t stream) const
{
    std::set<Ptr<PimSpectrumLossModel>> done;
    for (const auto& baseStation : m_baseStations)
    {
        if (const auto lossModel = GetLossModel(*baseStation); done.insert(lossModel).second)
        {
            stream += lossModel->AssignStreams(stream);
        }
    }
    for (const auto& baseStation : m_baseStations)
    {
        stream += baseStation->GetMac()->AssignStreams(stream);
    }
}

void
Network::MeterEnergy()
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
Network::GetEnergyJ() const
{
    double energyJ = m_energyModels.empty() ? NAN : 0;
    for (const auto& model : m_energyModels)
    {
        energyJ += model->GetTotalEnergyConsumption();
    }
    return energyJ;
}

NetDeviceContainer
Network::GetDevices() const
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

std::vector<Vector>
Network::GetPlaces() const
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
Network::GetDirectGains() const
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
            double& sum = powerGains.emplace_back(0);
            for (size_t antenna = 0; antenna < direct.GetColumns(); ++antenna)
            {
                sum += std::norm(direct(user, antenna));
            }
        }
    }
    return powerGains;
}

double
Network::GetTrainingShare() const
{
    double sum = 0;
    for (const auto& baseStation : m_baseStations)
    {
        sum += baseStation->GetController()->GetTrainingShare();
    }
    return sum / m_baseStations.size();
}

void
Network::ReadOutages(DropResult& result) const
{
    for (const auto& baseStation : m_baseStations)
    {
        const double users = baseStation->GetMac()->GetCell()->users.GetN();
        result.outages += baseStation->GetController()->GetOutageCount();
        result.outageShare +=
            users / m_users.size() * baseStation->GetController()->GetOutageShare();
    }
}

void
CheckCells(const std::vector<CellFacts>& cells, const ArmKind& arm, Time duration)
{
    for (const CellFacts& cell : cells)
    {
        if (cell.mirrors > 0 && cell.mirrorMode != arm.mirrorMode)
        {
            throw PimError("The scenario sets MirrorMode to ",
                           cell.mirrorMode,
                           " in the arm ",
                           arm.name,
                           ". Leave it to the comparison, and choose with --arms.");
        }
        if (duration.GetTimeStep() % cell.frame.GetTimeStep() != 0)
        {
            throw PimError("--duration=",
                           duration.GetSeconds(),
                           " would cut off a frame. Give a multiple of ",
                           cell.frame.GetSeconds(),
                           " s.");
        }
    }
}

/** Runs what the scenario has built, and leaves the simulation to be destroyed. */
DropResult
Measure(const ArmTask& task, uint32_t index)
{
    const PimComparison& settings = task.settings;
    Network network;
    network.CheckMirrors(FindArmKind(task.arm));
    if (task.triesProportionalFair)
    {
        network.UseProportionalFair();
    }
    DropResult result;
    result.cells = network.GetFacts();
    CheckCells(result.cells, FindArmKind(task.arm), settings.duration);
    NS_LOG_INFO("Drop " << index << " of the arm " << task.arm
                        << (task.isPreview ? ", as a preview," : task.isTrial ? ", as a trial," : "") << " has " << result.cells.size()
                        << " cells: " << DescribeSize(result.cells) << ", "
                        << DescribeMirrors(result.cells) << ". Its streams begin at "
                        << index * STREAMS_PER_DROP);
    network.AssignStreams(index * STREAMS_PER_DROP);
    if (task.isPreview)
    {
        PimTraffic::Run(Time(0));
        result.draws = {network.GetPlaces(), {}, network.GetDirectGains()};
        result.users.resize(result.draws.directGains.size());
        return result;
    }
    if (!AnyCell(result.cells, std::not_fn(&CellFacts::hasGeometry)))
    {
        network.MeterEnergy();
    }
    const PimTraffic traffic(
        network.GetDevices(),
        {settings.traffic == "tcp" ? PimProtocol::TCP : PimProtocol::UDP, settings.loadBps});
    // Some mobility models choose their first place when the simulation starts.
    Simulator::ScheduleNow([&] { result.draws.firstPlaces = network.GetPlaces(); });
    // Before the next frame begins, whose training would count without its interval's data.
    Simulator::Schedule(settings.duration,
                        [&] { result.trainingShare = network.GetTrainingShare(); });
    PimTraffic::Run(settings.duration);
    if (Simulator::Now() != settings.duration + TimeStep(1))
    {
        throw PimError("The drop ended at ",
                       Simulator::Now().GetSeconds(),
                       " s, and its duration is ",
                       settings.duration.GetSeconds(),
                       " s. Leave Simulator::Run and Simulator::Stop to the comparison.");
    }
    result.users = traffic.GetStats();
    network.ReadOutages(result);
    result.energyJ = network.GetEnergyJ();
    result.draws.lastPlaces = network.GetPlaces();
    return result;
}

} // namespace

const ArmKind&
FindArmKind(const std::string& name)
{
    for (const ArmKind& kind : ARM_KINDS)
    {
        if (kind.name == name)
        {
            return kind;
        }
    }
    throw PimError("--arms has \"",
                   name,
                   "\". List any of off, random, codebook and optimized, with commas.");
}

DropResult
RunDrop(const ArmTask& task, uint32_t index)
{
    const ArmKind& arm = FindArmKind(task.arm);
    const Isolation isolation(FIRST_AUTOMATIC_STREAM + index * AUTOMATIC_STREAMS_PER_DROP);
    // As defaults, these reach whichever PimHelper the scenario makes.
    Config::SetDefault("ns3::PimController::MirrorMode", StringValue(arm.mirrorMode));
    if (task.triesWmmse)
    {
        Config::SetDefault("ns3::PimController::Precoder", StringValue("Wmmse"));
    }
    try
    {
        const int64_t stream = index * STREAMS_PER_DROP + STREAMS_PER_DROP / 2;
        task.scenario.build({task.arm, arm.hasMirrors, index, stream, task.isTrial || task.isPreview});
        isolation.CheckSeed();
        DropResult result = Measure(task, index);
        if (!task.isPreview)
        {
            // It writes the exports, and so may throw. A preview has nothing to export.
            Simulator::Destroy();
        }
        return result;
    }
    catch (const TrainingTooLong& error)
    {
        const auto& advise = task.scenario.adviseOnTraining;
        throw PimTrainingError(advise ? error.WithRemedy(advise(task.arm)).what() : error.what());
    }
}

} // namespace pim

} // namespace ns3

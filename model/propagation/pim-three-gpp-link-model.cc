// SPDX-License-Identifier: GPL-2.0-only

#include "pim-arithmetic.h"
#include "pim-link-model.h"
#include "pim-path-loss.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/mobility-model.h"
#include "ns3/object-factory.h"
#include "ns3/pim-compat.h"
#include "ns3/pim-error.h"
#include "ns3/pointer.h"
#include "ns3/string.h"
#include "ns3/three-gpp-channel-model.h"
#include "ns3/three-gpp-propagation-loss-model.h"
#include "ns3/uinteger.h"
#include "ns3/uniform-planar-array.h"

#include <map>

namespace ns3
{

namespace
{

/** The names of one scenario's models in ns-3. */
struct Scenario
{
    const char* name;
    const char* lossModel;
    const char* conditionModel;
};

constexpr Scenario SCENARIOS[] = {
    {"UMi-StreetCanyon", "UmiStreetCanyon", "UmiStreetCanyon"},
    {"UMa", "Uma", "Uma"},
    {"RMa", "Rma", "Rma"},
    {"InH-OfficeOpen", "IndoorOffice", "IndoorOpenOffice"},
    {"InH-OfficeMixed", "IndoorOffice", "IndoorMixedOffice"},
};

/** The labels of a hop's random sequences. */
enum Purpose : uint64_t
{
    PATH_LOSS,
    CLUSTERS
};

/** Gives a hop's loss and channel models the one condition that the hop has now. */
class KnownCondition : public ChannelConditionModel
{
  public:
    Ptr<ChannelCondition> GetChannelCondition(Ptr<const MobilityModel>,
                                              Ptr<const MobilityModel>) const override
    {
        return condition;
    }

    int64_t AssignStreams(int64_t) override
    {
        return 0;
    }

    Ptr<ChannelCondition> condition;
};

/** A mirror or a single antenna, as an array of vertically polarised isotropic antennas. */
class PointArray : public UniformPlanarArray
{
  public:
    Vector GetElementLocation(uint64_t index) const override
    {
        return locations[index];
    }

    std::vector<Vector> locations; //!< In wavelengths.
};

Ptr<PhasedArrayModel>
GetArray(const PimHopEnd& end, double carrierHz)
{
    if (end.array)
    {
        return end.array;
    }
    const Ptr<PointArray> array = CreateObject<PointArray>();
    array->SetAttribute("NumRows", UintegerValue(1));
    array->SetAttribute("NumColumns", UintegerValue(end.offsets.size()));
    // Defaults that a script has set for its base stations are not meant for these.
    array->SetAttribute("AntennaElement", StringValue("ns3::IsotropicAntennaModel"));
    for (const char* angle : {"BearingAngle", "DowntiltAngle", "PolSlantAngle"})
    {
        array->SetAttribute(angle, DoubleValue(0));
    }
    array->SetAttributeFailSafe("IsDualPolarized", BooleanValue(false));
    for (const Vector& offset : end.offsets)
    {
        array->locations.push_back(pim::Scale(offset, carrierHz / pim::LIGHT_SPEED_MPS));
    }
    return array;
}

Vector
ToDirection(double azimuthDeg, double zenithDeg)
{
    const double azimuth = DegreesToRadians(azimuthDeg);
    const double zenith = DegreesToRadians(zenithDeg);
    return {std::sin(zenith) * std::cos(azimuth),
            std::sin(zenith) * std::sin(azimuth),
            std::cos(zenith)};
}

} // namespace

/** Each hop from ns-3's TR 38.901 models: condition, path loss, shadowing and clusters. */
class PimThreeGppLinkModel : public PimLinkModel
{
  public:
    static TypeId GetTypeId();

    std::vector<PimMatrix> GetHop(const PimHopEnd& from,
                                  const PimHopEnd& to,
                                  const std::vector<double>& frequenciesHz) override;
    int64_t AssignStreams(int64_t stream) override;

  protected:
    void DoDispose() override;

  private:
    struct Cluster
    {
        double delayS;
        Vector fromDirection;
        Vector toDirection;
    };

    /** Each hop has ns-3 models of its own, so that its draws do not depend on the other hops. */
    struct Memory
    {
        pim::PathLoss pathLoss;
        pim::Draws clusterDraws;
        Ptr<ChannelConditionModel> conditionModel{};
        Ptr<KnownCondition> known{CreateObject<KnownCondition>()};
        Ptr<ThreeGppPropagationLossModel> lossModel{};

        std::vector<Cluster> clusters{};
        PimMatrix gains{};             //!< Clusters × the entries of the hop.
        std::vector<Vector> drawnAt{}; //!< The two positions, and the first offset of each.
    };

    void SetScenario(std::string name);
    std::string GetScenario() const;
    Memory& Recall(const PimHopEnd& from, const PimHopEnd& to);
    void DrawClusters(Memory& memory, const PimHopEnd& from, const PimHopEnd& to) const;

    const Scenario* m_scenario{SCENARIOS};
    Ptr<ChannelConditionModel> m_conditionModel;
    bool m_shadowing{true};
    double m_redrawDistanceM{0};

    pim::DrawSource m_draws;
    std::map<std::pair<uint64_t, uint64_t>, Memory> m_memory;
};

NS_OBJECT_ENSURE_REGISTERED(PimThreeGppLinkModel);

TypeId
PimThreeGppLinkModel::GetTypeId()
{
    using Model = PimThreeGppLinkModel;
    static TypeId tid =
        TypeId("ns3::PimThreeGppLinkModel")
            .SetParent<PimLinkModel>()
            .SetGroupName("Pim")
            .AddConstructor<PimThreeGppLinkModel>()
            .AddAttribute("Scenario",
                          "UMi-StreetCanyon, UMa, RMa, InH-OfficeOpen or InH-OfficeMixed.",
                          StringValue(SCENARIOS[0].name),
                          MakeStringAccessor(&Model::SetScenario, &Model::GetScenario),
                          MakeStringChecker())
            .AddAttribute(
                "ChannelConditionModel",
                "Says which hops are blocked. Null is the scenario's own, which is random.",
                PointerValue(),
                MakePointerAccessor(&Model::m_conditionModel),
                MakePointerChecker<ChannelConditionModel>())
            .AddAttribute("ShadowingEnabled",
                          "Whether the path loss has shadow fading.",
                          BooleanValue(true),
                          MakeBooleanAccessor(&Model::m_shadowing),
                          MakeBooleanChecker())
            .AddAttribute(
                "RedrawDistance",
                "A hop's clusters are drawn anew when its ends have moved this many metres.",
                DoubleValue(10),
                MakeDoubleAccessor(&Model::m_redrawDistanceM),
                MakeDoubleChecker<double>(0));
    return tid;
}

void
PimThreeGppLinkModel::SetScenario(std::string name)
{
    std::string names;
    for (const Scenario& scenario : SCENARIOS)
    {
        if (name == scenario.name)
        {
            m_scenario = &scenario;
            return;
        }
        names += std::string(names.empty() ? "" : ", ") + scenario.name;
    }
    throw PimError("There is no 3GPP scenario \"", name, "\". Choose one of ", names, ".");
}

std::string
PimThreeGppLinkModel::GetScenario() const
{
    return m_scenario->name;
}

void
PimThreeGppLinkModel::DoDispose()
{
    m_conditionModel = nullptr;
    m_memory.clear();
    PimLinkModel::DoDispose();
}

int64_t
PimThreeGppLinkModel::AssignStreams(int64_t stream)
{
    m_memory.clear();
    return m_draws.AssignStreams(stream);
}

PimThreeGppLinkModel::Memory&
PimThreeGppLinkModel::Recall(const PimHopEnd& from, const PimHopEnd& to)
{
    if (const auto found = m_memory.find({from.id, to.id}); found != m_memory.end())
    {
        return found->second;
    }
    if (GetFrequency() < 0.5e9 || GetFrequency() > 100e9)
    {
        throw PimError("The 3GPP model holds from 0.5 to 100 GHz, and the carrier is ",
                       GetFrequency(),
                       " Hz. Use PimGeometricLinkModel.");
    }
    Memory memory{pim::PathLoss(m_draws.Get({PATH_LOSS, from.id, to.id})),
                  m_draws.Get({CLUSTERS, from.id, to.id})};
    const std::string prefix = "ns3::ThreeGpp";
    memory.conditionModel =
        m_conditionModel
            ? m_conditionModel
            : ObjectFactory(prefix + m_scenario->conditionModel + "ChannelConditionModel")
                  .Create<ChannelConditionModel>();
    memory.lossModel = ObjectFactory(prefix + m_scenario->lossModel + "PropagationLossModel")
                           .Create<ThreeGppPropagationLossModel>();
    memory.lossModel->SetFrequency(GetFrequency());
    memory.lossModel->SetAttribute("ShadowingEnabled", BooleanValue(m_shadowing));
    memory.lossModel->SetChannelConditionModel(memory.known);
    return m_memory.emplace(std::pair(from.id, to.id), memory).first->second;
}

void
PimThreeGppLinkModel::DrawClusters(Memory& memory, const PimHopEnd& from, const PimHopEnd& to) const
{
    const auto model = CreateObject<ThreeGppChannelModel>();
    model->SetFrequency(GetFrequency());
    model->SetScenario(m_scenario->name);
    model->SetChannelConditionModel(memory.known);
    model->AssignStreams(memory.clusterDraws.GetStream());
    const Ptr<MobilityModel> sender = from.node->GetObject<MobilityModel>();
    const Ptr<MobilityModel> receiver = to.node->GetObject<MobilityModel>();
    const auto matrix = model->GetChannel(sender,
                                          receiver,
                                          GetArray(from, GetFrequency()),
                                          GetArray(to, GetFrequency()));
    const auto params = model->GetParams(sender, receiver);

    const size_t antennas = from.offsets.size();
    memory.clusters.clear();
    memory.gains = PimMatrix(pim::CountClusters(matrix->m_channel), to.offsets.size() * antennas);
    for (size_t i = 0; i < memory.gains.GetRows(); ++i)
    {
        using Angle = MatrixBasedChannelModel;
        const auto& angles = params->m_angle;
        Cluster cluster{
            params->m_delay.at(i),
            ToDirection(angles[Angle::AOD_INDEX].at(i), angles[Angle::ZOD_INDEX].at(i)),
            ToDirection(angles[Angle::AOA_INDEX].at(i), angles[Angle::ZOA_INDEX].at(i))};
        if (params->m_nodeIds.first != from.node->GetId())
        {
            std::swap(cluster.fromDirection, cluster.toDirection);
        }
        memory.clusters.push_back(cluster);
        for (size_t entry = 0; entry < memory.gains.GetColumns(); ++entry)
        {
            memory.gains(i, entry) =
                pim::GetClusterGain(matrix->m_channel, entry / antennas, entry % antennas, i);
        }
    }
    memory.drawnAt = {from.position, to.position, from.offsets[0], to.offsets[0]};
}

std::vector<PimMatrix>
PimThreeGppLinkModel::GetHop(const PimHopEnd& from,
                             const PimHopEnd& to,
                             const std::vector<double>& frequenciesHz)
{
    Memory& memory = Recall(from, to);
    const size_t entries = to.offsets.size() * from.offsets.size();
    const std::vector<Vector>& drawnAt = memory.drawnAt;
    bool redraw =
        memory.gains.GetColumns() != entries || !pim::AreEqual(from.offsets[0], drawnAt[2]) ||
        !pim::AreEqual(to.offsets[0], drawnAt[3]) ||
        CalculateDistance(from.position, drawnAt[0]) + CalculateDistance(to.position, drawnAt[1]) >
            m_redrawDistanceM;
    if (memory.pathLoss.IsStale(from, to))
    {
        const Ptr<ChannelCondition> before = memory.known->condition;
        const Ptr<ChannelCondition> now =
            memory.pathLoss.AskCondition(memory.conditionModel, from, to);
        redraw = redraw || !now->IsEqual(before->GetLosCondition(), before->GetO2iCondition());
        if (now->IsO2i() && now->GetO2iLowHighCondition() == ChannelCondition::LH_O2I_ND)
        {
            now->SetO2iLowHighCondition(
                ChannelCondition::LOW); // ns-3 aborts if the wall is unknown.
        }
        memory.known->condition = now;
        memory.pathLoss.Ask(memory.lossModel, from, to);
    }

    const double distanceM = CalculateDistance(from.position, to.position);
    double amplitude = memory.pathLoss.GetAmplitudeAt1m() / distanceM;
    if (to.mirror)
    {
        const double heightM = pim::Dot(from.position - to.position, to.mirror->GetNormal());
        amplitude *=
            pim::ElementPattern(*to.mirror, GetFrequency()).GetAmplitude(heightM, distanceM);
    }
    if (amplitude == 0)
    {
        memory.gains = {};
        return {};
    }
    if (redraw)
    {
        DrawClusters(memory, from, to);
    }

    // ns-3's matrix leaves out the delays, and the Doppler term of equation 7.5-22.
    const Vector fromMoved = from.position - drawnAt[0];
    const Vector toMoved = to.position - drawnAt[1];
    std::vector<PimMatrix> hop;
    for (double frequencyHz : frequenciesHz)
    {
        std::vector<std::complex<double>> weights;
        for (const Cluster& cluster : memory.clusters)
        {
            const double closerM =
                pim::Dot(cluster.fromDirection, fromMoved) + pim::Dot(cluster.toDirection, toMoved);
            const double delayS = distanceM / pim::LIGHT_SPEED_MPS + cluster.delayS;
            weights.push_back(amplitude *
                              pim::Phasor(GetFrequency() * closerM / pim::LIGHT_SPEED_MPS -
                                          (frequencyHz - GetFrequency()) * delayS));
        }
        PimMatrix& gains = hop.emplace_back(to.offsets.size(), from.offsets.size());
        pim::MultiplyAdd(weights.data(),
                         memory.gains.GetData(),
                         gains.GetData(),
                         1,
                         weights.size(),
                         entries);
    }
    return hop;
}

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-antennas.h"
#include "pim-link-model.h"
#include "pim-path-loss.h"
#include "pim-three-gpp-loss.h"
#include "pim-three-gpp-rays.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/object-factory.h"
#include "ns3/pim-error.h"
#include "ns3/pointer.h"
#include "ns3/string.h"

#include <map>

namespace ns3
{

/** Each hop from ns-3's TR 38.901 models: condition, path loss, shadowing and rays. */
class PimThreeGppLinkModel : public PimLinkModel
{
  public:
    static TypeId GetTypeId();

    std::vector<PimMatrix> GetHop(const PimHopEnd& from,
                                  const PimHopEnd& to,
                                  const std::vector<double>& frequenciesHz) override;
    int64_t AssignStreams(int64_t stream) override;

    bool IsInUse() const;

  protected:
    void DoDispose() override;

  private:
    /** Each hop has ns-3 models of its own, so that its draws do not depend on the other hops. The
     * sectors of a site share them. */
    struct Memory
    {
        pim::PathLoss pathLoss;
        pim::Draws clusterDraws;
        Ptr<ChannelConditionModel> conditionModel{};
        Ptr<ThreeGppPropagationLossModel> lossModel{};
        std::map<pim::HopKey, pim::RayExpansion> sectors{}; //!< All of the same rays.
    };

    void SetScenario(std::string name);
    std::string GetScenario() const;
    Memory& Recall(const PimHopEnd& from, const PimHopEnd& to);

    const pim::ThreeGppScenario* m_scenario{nullptr};
    Ptr<ChannelConditionModel> m_conditionModel;
    bool m_shadowing{true};
    double m_redrawDistanceM{0};

    pim::DrawSource m_draws;
    std::map<pim::HopKey, Memory> m_memory;
    pim::WarnOnce m_warn;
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
            .AddAttribute(
                "Scenario",
                "UMi-StreetCanyon, UMa, RMa, InH-OfficeOpen, InH-OfficeMixed, "
                "V2V-Highway or V2V-Urban.",
                StringValue("UMi-StreetCanyon"),
                pim::MakeEarly<Model>(MakeStringAccessor(&Model::SetScenario, &Model::GetScenario)),
                MakeStringChecker())
            .AddAttribute(
                "ChannelConditionModel",
                "Says which hops are blocked. Null is the scenario's own, which is random.",
                PointerValue(),
                pim::MakeEarly<Model>(MakePointerAccessor(&Model::m_conditionModel)),
                MakePointerChecker<ChannelConditionModel>())
            .AddAttribute("ShadowingEnabled",
                          "Whether the path loss has shadow fading.",
                          BooleanValue(true),
                          pim::MakeEarly<Model>(MakeBooleanAccessor(&Model::m_shadowing)),
                          MakeBooleanChecker())
            .AddAttribute(
                "RedrawDistance",
                "A hop's clusters are drawn anew when its ends have moved this many metres.",
                DoubleValue(10),
                pim::MakeEarly<Model>(MakeDoubleAccessor(&Model::m_redrawDistanceM)),
                MakeDoubleChecker<double>(0));
    return tid;
}

void
PimThreeGppLinkModel::SetScenario(std::string name)
{
    m_scenario = &pim::GetThreeGppScenario(name);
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

bool
PimThreeGppLinkModel::IsInUse() const
{
    return !m_memory.empty();
}

PimThreeGppLinkModel::Memory&
PimThreeGppLinkModel::Recall(const PimHopEnd& from, const PimHopEnd& to)
{
    if (const auto found = m_memory.find(pim::GetSiteKey(from, to)); found != m_memory.end())
    {
        return found->second;
    }
    if (GetFrequency() < 0.5e9 || GetFrequency() > 100e9)
    {
        throw PimError("The 3GPP model holds from 0.5 to 100 GHz, and the carrier is ",
                       GetFrequency(),
                       " Hz. Use PimGeometricLinkModel.");
    }
    Memory memory{pim::PathLoss(m_draws, from, to),
                  m_draws.Get({pim::FADING, from.GetDrawId(), to.GetDrawId()})};
    memory.conditionModel =
        m_conditionModel
            ? m_conditionModel
            : ObjectFactory(m_scenario->conditionModel).Create<ChannelConditionModel>();
    memory.lossModel = ObjectFactory(m_scenario->lossModel).Create<ThreeGppPropagationLossModel>();
    memory.lossModel->SetFrequency(GetFrequency());
    memory.lossModel->SetAttribute("ShadowingEnabled", BooleanValue(m_shadowing));
    return m_memory.emplace(pim::GetSiteKey(from, to), memory).first->second;
}

std::vector<PimMatrix>
PimThreeGppLinkModel::GetHop(const PimHopEnd& from,
                             const PimHopEnd& to,
                             const std::vector<double>& frequenciesHz)
{
    Memory& memory = Recall(from, to);
    const pim::HopQuery hop{from, to, GetFrequency(), m_warn};
    if (memory.pathLoss.IsStale(from, to) &&
        memory.pathLoss.Ask(memory.conditionModel, memory.lossModel, hop))
    {
        memory.sectors.clear();
    }
    if (to.mirror &&
        pim::ElementPattern(*to.mirror, GetFrequency())
                .GetAmplitude(pim::Dot(from.position - to.position, to.mirror->GetNormal()),
                              CalculateDistance(from.position, to.position)) == 0)
    {
        return {};
    }
    auto& sectors = memory.sectors;
    const pim::HopKey key(from.id, to.id);
    if (sectors.empty() ||
        sectors.begin()->second.GetRays().positions.GetMotionM(from, to) > m_redrawDistanceM)
    {
        sectors.clear();
        sectors.try_emplace(key,
                            pim::DrawThreeGppRays(m_scenario->name,
                                                  memory.pathLoss.GetCondition(),
                                                  hop,
                                                  memory.clusterDraws));
    }
    pim::RayExpansion& rays =
        sectors.try_emplace(key, sectors.begin()->second.GetRays()).first->second;
    return rays.Expand(hop, memory.pathLoss.GetAmplitudeAt1m(), frequenciesHz);
}

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-ray-link-model.h"
#include "pim-three-gpp-loss.h"
#include "pim-three-gpp-rays.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/log.h"
#include "ns3/object-factory.h"
#include "ns3/pim-error.h"
#include "ns3/pointer.h"
#include "ns3/string.h"

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimThreeGppLinkModel");

/**
 * @ingroup pim
 * Takes each hop's condition, path loss, shadowing and rays from ns-3's TR 38.901 models.
 *
 * Scenario chooses the report's tables. Whether a hop is blocked is random, as in the report,
 * unless a ChannelConditionModel is given.
 */
class PimThreeGppLinkModel : public pim::RayLinkModel
{
  public:
    static TypeId GetTypeId();

  protected:
    void DoDispose() override;

  private:
    class Supplier;

    std::unique_ptr<pim::RaySupplier> MakeSupplier(const pim::HopQuery& hop,
                                                   pim::DrawSource& draws) override;
    void SetScenario(std::string name);
    std::string GetScenario() const;

    const pim::ThreeGppScenario* m_scenario{nullptr};
    Ptr<ChannelConditionModel> m_conditionModel;
    bool m_shadowing{true};
    double m_redrawDistanceM{0};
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
    RayLinkModel::DoDispose();
}

/** Each hop has ns-3 models of its own, so that its draws do not depend on the other hops. */
class PimThreeGppLinkModel::Supplier : public pim::RaySupplier
{
  public:
    Supplier(const PimThreeGppLinkModel& model, const pim::HopQuery& hop, pim::DrawSource& draws)
        : m_model(model),
          m_pathLoss(draws, hop.from, hop.to),
          m_fading(draws.Get({pim::FADING, hop.from.GetDrawId(), hop.to.GetDrawId()})),
          m_conditionModel(model.m_conditionModel ? model.m_conditionModel
                                                  : ObjectFactory(model.m_scenario->conditionModel)
                                                        .Create<ChannelConditionModel>()),
          m_lossModel(
              ObjectFactory(model.m_scenario->lossModel).Create<ThreeGppPropagationLossModel>())
    {
        m_lossModel->SetFrequency(hop.carrierHz);
        m_lossModel->SetAttribute("ShadowingEnabled", BooleanValue(model.m_shadowing));
    }

    pim::PathGain Update(const pim::HopQuery& hop) override
    {
        if (m_pathLoss.IsStale(hop.from, hop.to))
        {
            m_isNewCondition |= m_pathLoss.Ask(m_conditionModel, m_lossModel, hop);
        }
        if (pim::ElementPattern(hop.to, hop.carrierHz)
                .GetAmplitude(hop.from.position - hop.to.position) == 0)
        {
            NS_LOG_DEBUG("There is no path on " << hop.Describe()
                                                << ", since the first is behind the mirror");
            return {};
        }
        return {m_pathLoss.GetAmplitudeAt1m()};
    }

    const char* FindStaleness(const pim::Rays& rays, const pim::HopQuery& hop) const override
    {
        if (m_isNewCondition)
        {
            return "its condition has changed";
        }
        const bool far = rays.positions.GetMotionM(hop.from, hop.to) > m_model.m_redrawDistanceM;
        return far ? "its ends have moved beyond RedrawDistance" : nullptr;
    }

    pim::Rays GetRays(const pim::HopQuery& hop) override
    {
        m_isNewCondition = false;
        return pim::DrawThreeGppRays(m_model.m_scenario->name,
                                     m_pathLoss.GetCondition(),
                                     hop,
                                     m_fading);
    }

  private:
    const PimThreeGppLinkModel& m_model;
    pim::PathLoss m_pathLoss;
    pim::Draws m_fading;
    Ptr<ChannelConditionModel> m_conditionModel;
    Ptr<ThreeGppPropagationLossModel> m_lossModel;
    bool m_isNewCondition{false}; //!< Since the rays were drawn.
};

std::unique_ptr<pim::RaySupplier>
PimThreeGppLinkModel::MakeSupplier(const pim::HopQuery& hop, pim::DrawSource& draws)
{
    if (!pim::THREE_GPP_CARRIER_HZ.Contains(hop.carrierHz))
    {
        throw PimError("The 3GPP model holds from 0.5 to 100 GHz, and the carrier is ",
                       GetFrequency(),
                       " Hz. Use PimGeometricLinkModel.");
    }
    return std::make_unique<Supplier>(*this, hop, draws);
}

} // namespace ns3

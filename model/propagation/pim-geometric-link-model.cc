// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-ray-link-model.h"
#include "pim-siting.h"

#include "ns3/double.h"
#include "ns3/log.h"
#include "ns3/pim-kernels.h"
#include "ns3/pointer.h"
#include "ns3/uinteger.h"

#include <algorithm>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimGeometricLinkModel");

/**
 * @ingroup pim
 * Hops from the exact distance between each antenna and each element, in the near and far field
 * alike, with Rician scattering around them.
 *
 * By default it is free space without scattering. Its attributes give each kind of hop a path loss
 * model, say which hops are blocked, and set the Rician factor, the delay spread and the
 * cross-polarisation ratio.
 */
class PimGeometricLinkModel : public pim::RayLinkModel
{
  public:
    static TypeId GetTypeId();

  protected:
    void DoDispose() override;

  private:
    class Supplier;

    std::unique_ptr<pim::RaySupplier> MakeSupplier(const pim::HopQuery& hop,
                                                   pim::DrawSource& draws) override;
    Ptr<PropagationLossModel> GetLossModel(const pim::HopQuery& hop) const;
    void WarnOfIdleSettings(pim::WarnOnce& warn, bool lossIncludesObstruction) const;
    void WarnOfIgnoredPolarisation(const pim::HopQuery& hop) const;

    /** @return rays with this share of the power scattered */
    pim::Rays DrawRays(const pim::HopQuery& hop, double scatteredShare, pim::Draws draws) const;

    Ptr<PropagationLossModel> m_directLoss;
    Ptr<PropagationLossModel> m_incidentLoss;
    Ptr<PropagationLossModel> m_reflectedLoss;
    Ptr<ChannelConditionModel> m_conditionModel;
    double m_blockageLossDb{0};
    double m_ricianFactorDb{0};
    Time m_delaySpread;
    double m_crossPolarisationRatioDb{0};
    uint32_t m_rings{0};
};

NS_OBJECT_ENSURE_REGISTERED(PimGeometricLinkModel);

namespace
{

constexpr double NO_SCATTERING_DB = 100;

/** A gain this far above that of free space is beyond any likely shadowing or fading. */
constexpr double IMPLAUSIBLE_GAIN_DB = 30;

/** @return a unit vector of a given height and a random azimuth */
Vector
DrawDirection(pim::Draws& draws, double z)
{
    const std::complex<double> level = std::sqrt(1 - z * z) * pim::Phasor(draws.GetUniform());
    return {level.real(), level.imag(), z};
}

/** Gives each ray its other three gains, from that between θ and θ: TR 38.901, 7.5-22. */
void
DrawPolarisations(std::vector<pim::Ray>& rays, double ratioDb, pim::Draws& draws)
{
    std::vector<double> turns(3 * rays.size());
    std::generate(turns.begin(), turns.end(), [&draws] { return draws.GetUniform(); });
    const std::vector<std::complex<double>> phasors = pim::MakePhasors(turns, 1);
    const double crossed = std::pow(10, -ratioDb / 20);
    for (size_t i = 0; i < rays.size(); ++i)
    {
        pim::Coupling& gains = rays[i].gains;
        gains[0][1] = crossed * pim::Multiply(gains[0][0], phasors[3 * i]);
        gains[1][0] = crossed * pim::Multiply(gains[0][0], phasors[3 * i + 1]);
        gains[1][1] = pim::Multiply(gains[0][0], phasors[3 * i + 2]);
    }
}

} // namespace

TypeId
PimGeometricLinkModel::GetTypeId()
{
    using Model = PimGeometricLinkModel;
    static TypeId tid =
        TypeId("ns3::PimGeometricLinkModel")
            .SetParent<PimLinkModel>()
            .SetGroupName("Pim")
            .AddConstructor<PimGeometricLinkModel>()
            .AddAttribute("DirectLossModel",
                          "The loss of a hop without a mirror. Null is free space.",
                          PointerValue(),
                          pim::MakeEarly<Model>(MakePointerAccessor(&Model::m_directLoss)),
                          MakePointerChecker<PropagationLossModel>())
            .AddAttribute("IncidentLossModel",
                          "The loss between a base station and a mirror. Null is free space.",
                          PointerValue(),
                          pim::MakeEarly<Model>(MakePointerAccessor(&Model::m_incidentLoss)),
                          MakePointerChecker<PropagationLossModel>())
            .AddAttribute("ReflectedLossModel",
                          "The loss between a mirror and any other node. Null is free space.",
                          PointerValue(),
                          pim::MakeEarly<Model>(MakePointerAccessor(&Model::m_reflectedLoss)),
                          MakePointerChecker<PropagationLossModel>())
            .AddAttribute("ChannelConditionModel",
                          "Says which hops are blocked. If null, a 3GPP loss model's own does, and "
                          "other hops are in line of sight.",
                          PointerValue(),
                          pim::MakeEarly<Model>(MakePointerAccessor(&Model::m_conditionModel)),
                          MakePointerChecker<ChannelConditionModel>())
            .AddAttribute(
                "BlockageLossDb",
                "The further loss of a blocked hop. It is not added to a loss model that includes "
                "obstruction, such as 3GPP's or Hata's.",
                DoubleValue(30),
                pim::MakeEarly<Model>(MakeDoubleAccessor(&Model::m_blockageLossDb)),
                MakeDoubleChecker<double>(0))
            .AddAttribute("RicianFactorDb",
                          "Line-of-sight power over scattered power. A blocked hop is all "
                          "scattered. At 100 or more nothing is scattered, on any hop.",
                          DoubleValue(NO_SCATTERING_DB),
                          pim::MakeEarly<Model>(MakeDoubleAccessor(&Model::m_ricianFactorDb)),
                          MakeDoubleChecker<double>())
            .AddAttribute("DelaySpread",
                          "The root mean square delay spread of the scattered rays.",
                          TimeValue(NanoSeconds(50)),
                          pim::MakeEarly<Model>(MakeTimeAccessor(&Model::m_delaySpread)),
                          MakeTimeChecker(Time(0)))
            .AddAttribute(
                "CrossPolarizationRatioDb",
                "The power that a scattered ray keeps in its polarisation, over the power "
                "that it has in the other.",
                DoubleValue(8),
                pim::MakeEarly<Model>(MakeDoubleAccessor(&Model::m_crossPolarisationRatioDb)),
                MakeDoubleChecker<double>(0))
            .AddAttribute("WaveRings",
                          "A hop's scattering is this many rings of this many rays.",
                          UintegerValue(8),
                          pim::MakeEarly<Model>(MakeUintegerAccessor(&Model::m_rings)),
                          MakeUintegerChecker<uint32_t>(1, 64));
    return tid;
}

void
PimGeometricLinkModel::DoDispose()
{
    m_directLoss = m_incidentLoss = m_reflectedLoss = nullptr;
    m_conditionModel = nullptr;
    RayLinkModel::DoDispose();
}

Ptr<PropagationLossModel>
PimGeometricLinkModel::GetLossModel(const pim::HopQuery& hop) const
{
    if (!hop.to.mirror)
    {
        return m_directLoss;
    }
    return hop.from.isBaseStation ? m_incidentLoss : m_reflectedLoss;
}

void
PimGeometricLinkModel::WarnOfIdleSettings(pim::WarnOnce& warn, bool lossIncludesObstruction) const
{
    if (lossIncludesObstruction)
    {
        pim::WarnIfSet(warn,
                       *this,
                       "BlockageLossDb",
                       "on hops with a 3GPP loss model, or another that includes obstruction");
    }
    else if (!m_conditionModel)
    {
        pim::WarnIfSet(warn, *this, "BlockageLossDb", "without a ChannelConditionModel");
    }
    if (m_ricianFactorDb >= NO_SCATTERING_DB)
    {
        for (const char* attribute : {"DelaySpread", "CrossPolarizationRatioDb", "WaveRings"})
        {
            pim::WarnIfSet(warn, *this, attribute, "unless RicianFactorDb is below 100");
        }
    }
}

void
PimGeometricLinkModel::WarnOfIgnoredPolarisation(const pim::HopQuery& hop) const
{
    if (!hop.from.array || pim::IsPolarised(hop.from))
    {
        return;
    }
    if (!pim::IsPolarised(hop.to))
    {
        pim::WarnIfSet(hop.warn,
                       *this,
                       "CrossPolarizationRatioDb",
                       "toward a single antenna or a Vertical mirror while no user has an array");
        return;
    }
    const pim::Field field = pim::FacingFields(hop.from, hop.to, pim::Slant::KEEP).from[0];
    if (pim::CountPolarisations(hop.from) == 1 && field.IsSlanted())
    {
        hop.warn("slant",
                 "The slanted array of node ",
                 hop.from.node->GetId(),
                 " counts as vertical, since no user has an array. Give the users arrays, even of "
                 "one antenna, to model its slant.");
    }
}

pim::Rays
PimGeometricLinkModel::DrawRays(const pim::HopQuery& hop,
                                double scatteredShare,
                                pim::Draws draws) const
{
    pim::Rays rays{{hop.from.position, hop.to.position},
                   std::sqrt(1 - scatteredShare),
                   {},
                   pim::Rays::DIFFUSE};
    // The rings lie around a mirror's columns, which makes them cheap to expand.
    const Ptr<PimMirror> mirror = hop.to.mirror;
    const Vector front = mirror ? mirror->GetNormal() : Vector(1, 0, 0);
    const Vector across = mirror ? mirror->GetAcross() : Vector(0, 1, 0);
    const Vector up = pim::Cross(front, across);
    for (uint32_t ring = 0; ring < m_rings && scatteredShare > 0; ++ring)
    {
        // Directions that are uniform on the sphere give the correlation sinc(2d/λ) across an end.
        // Their height is uniform too, so each ring takes an equal slice of it.
        const double z = 2 * (ring + draws.GetUniform()) / m_rings - 1;
        for (uint32_t i = 0; i < m_rings; ++i)
        {
            pim::Ray& ray = rays.scattered.emplace_back();
            const double turns = draws.GetUniform();
            ray.delayS = -m_delaySpread.GetSeconds() * std::log(draws.GetUniform());
            ray.fromDirection = DrawDirection(draws, 2 * draws.GetUniform() - 1);
            const Vector local = DrawDirection(draws, z);
            ray.toDirection =
                pim::Scale(front, local.x) + pim::Scale(across, local.y) + pim::Scale(up, local.z);
            // Headings that are uniform on the horizon give the correlation J0 in time (Clarke).
            // A mirror's centre lies in the same waves as its elements, so two halves make a whole.
            ray.fromHeading = DrawDirection(draws, 0);
            const Vector heading = DrawDirection(draws, 0);
            ray.toHeading = mirror ? ray.toDirection : heading;
            // The phase is that at the origin, so it does not matter where the rays are drawn.
            const double metres = pim::Dot(ray.fromHeading, hop.from.position) +
                                  pim::Dot(ray.toHeading, hop.to.position);
            ray.gains[0][0] = std::sqrt(scatteredShare) / m_rings *
                              pim::Phasor(turns + metres * hop.carrierHz / pim::LIGHT_SPEED_MPS);
        }
    }
    DrawPolarisations(rays.scattered, m_crossPolarisationRatioDb, draws);
    return rays;
}

class PimGeometricLinkModel::Supplier : public pim::RaySupplier
{
  public:
    Supplier(const PimGeometricLinkModel& model, const pim::HopQuery& hop, pim::DrawSource& draws)
        : m_model(model),
          m_pathLoss(draws, hop.from, hop.to),
          // All mirrors lie in one field of waves from each node.
          m_fading(draws.Get({pim::FADING,
                              hop.from.GetDrawId(),
                              (hop.to.mirror ? hop.from : hop.to).GetDrawId()})),
          m_firstPositions{hop.from.position, hop.to.position}
    {
        model.WarnOfIgnoredPolarisation(hop);
        if (hop.from.node->GetObject<PimSiting>() || hop.to.node->GetObject<PimSiting>())
        {
            hop.warn("PimSiting",
                     "A node's PimSiting has no effect, since only ns3::PimThreeGppLinkModel reads "
                     "it. Give this model a ChannelConditionModel.");
        }
    }

    pim::PathGain Update(const pim::HopQuery& hop) override
    {
        const Ptr<PropagationLossModel> loss = m_model.GetLossModel(hop);
        if (m_pathLoss.IsStale(hop.from, hop.to))
        {
            AskLoss(loss, hop);
        }
        // A loss model has one frequency of its own.
        return loss ? pim::PathGain{m_amplitudeAt1m} : pim::SpreadAsFreeSpace(hop, m_amplitudeAt1m);
    }

    std::vector<pim::RayDraw> ListDraws(const pim::HopQuery&) const override
    {
        return {{std::hash<double>()(m_scatteredShare), m_firstPositions}};
    }

    pim::Rays GetRays(const pim::HopQuery& hop, const pim::RayDraw&) const override
    {
        return m_model.DrawRays(hop, m_scatteredShare, m_fading);
    }

  private:
    void AskLoss(Ptr<PropagationLossModel> loss, const pim::HopQuery& hop);

    const PimGeometricLinkModel& m_model;
    pim::PathLoss m_pathLoss;
    const pim::Draws m_fading; //!< Each draw starts here, so the waves outlast a new condition.
    const pim::HopPositions m_firstPositions;
    double m_amplitudeAt1m{0}; //!< With the blockage.
    double m_scatteredShare{0};
};

void
PimGeometricLinkModel::Supplier::AskLoss(Ptr<PropagationLossModel> loss, const pim::HopQuery& hop)
{
    const bool isNewCondition = m_pathLoss.Ask(m_model.m_conditionModel, loss, hop);
    m_amplitudeAt1m = m_pathLoss.GetAmplitudeAt1m();
    const double excessDb =
        20 * std::log10(m_amplitudeAt1m * 4 * M_PI * hop.carrierHz / pim::LIGHT_SPEED_MPS);
    if (excessDb > IMPLAUSIBLE_GAIN_DB)
    {
        hop.warn("too little loss",
                 loss->GetInstanceTypeId().GetName(),
                 " gives ",
                 hop.Describe(),
                 " ",
                 std::round(excessDb),
                 " dB less loss than free space. That is used all the same.");
    }
    const bool inSight = m_pathLoss.GetCondition().IsLos();
    const double blockageDb =
        inSight || m_pathLoss.IncludesObstruction() ? 0 : m_model.m_blockageLossDb;
    m_amplitudeAt1m *= std::pow(10, -blockageDb / 20);
    if (m_model.m_ricianFactorDb < NO_SCATTERING_DB)
    {
        m_scatteredShare = inSight ? 1 / (1 + std::pow(10, m_model.m_ricianFactorDb / 10)) : 1;
    }
    if (isNewCondition)
    {
        m_model.WarnOfIdleSettings(hop.warn, m_pathLoss.IncludesObstruction());
        NS_LOG_INFO("A share of " << m_scatteredShare << " is scattered on " << hop.Describe()
                                  << ", and " << blockageDb << " dB are added to its loss, since "
                                  << (inSight ? "it is in line of sight"
                                      : m_pathLoss.IncludesObstruction()
                                          ? "it is blocked and its loss model includes that"
                                          : "it is blocked"));
    }
}

std::unique_ptr<pim::RaySupplier>
PimGeometricLinkModel::MakeSupplier(const pim::HopQuery& hop, pim::DrawSource& draws)
{
    return std::make_unique<Supplier>(*this, hop, draws);
}

} // namespace ns3

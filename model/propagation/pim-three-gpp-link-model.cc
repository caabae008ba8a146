// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-gaussian-field.h"
#include "pim-ray-link-model.h"
#include "pim-three-gpp-large-scale.h"
#include "pim-three-gpp-rays.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/log.h"
#include "ns3/pim-error.h"
#include "ns3/pointer.h"
#include "ns3/string.h"

#include <algorithm>
#include <cstring>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimThreeGppLinkModel");

/**
 * @ingroup pim
 * The channel of 3GPP TR 38.901: each hop's condition, path loss and shadowing, and the rays of
 * ns-3's model of the report. All of them change smoothly as the ends move.
 *
 * Scenario chooses the report's tables. Whether a hop is blocked is random, as in the report,
 * unless a ChannelConditionModel is given. WrapAround repeats a hexagonal network without end.
 */
class PimThreeGppLinkModel : public pim::RayLinkModel
{
  public:
    static TypeId GetTypeId();

    int64_t AssignStreams(int64_t stream) override;
    Vector GetImageShift(const Vector& from, const Vector& to) const override;
    bool IsSmooth() const override;

  protected:
    void DoDispose() override;

  private:
    class Supplier;

    std::unique_ptr<pim::RaySupplier> MakeSupplier(const pim::HopQuery& hop,
                                                   pim::DrawSource& draws) override;
    void SetScenario(std::string name);
    std::string GetScenario() const;
    void SetWrapAround(Vector period);
    Vector GetWrapAround() const;

    const pim::ThreeGppScenario* m_scenario{nullptr};
    Ptr<ChannelConditionModel> m_conditionModel;
    bool m_shadowing{true};
    double m_redrawDistanceM{0};
    std::complex<double> m_period; //!< WrapAround, as x + jy.
    std::unique_ptr<pim::LargeScaleSetup> m_setup;
};

NS_OBJECT_ENSURE_REGISTERED(PimThreeGppLinkModel);

namespace
{

/** The share of RedrawDistance over which new rays replace the old ones. */
constexpr double RAY_FADE_SHARE = 0.1;

/** Between two mirrors, each of some 25 taps needs a matrix of this many entries for a moment. */
constexpr size_t MAX_ELEMENT_PAIRS = 1 << 20;

/**
 * Moves the draws along one axis of one end, by the whole steps that it has gone from its first
 * place. Just beyond a step, each draw is split into an old one and a new one.
 */
void
StepDraws(std::vector<pim::RayDraw>& draws,
          Vector pim::HopPositions::*end,
          double Vector::*axis,
          double movedM,
          double stepM)
{
    const auto move = [&](pim::RayDraw draw, double byM, double share) {
        byM += 0.0; // Turns -0 into 0.
        uint64_t bits = 0;
        std::memcpy(&bits, &byM, sizeof(bits));
        draw.label = pim::Draws(draw.label ^ bits).GetBits();
        draw.positions.*end.*axis += byM;
        draw.powerShare *= share;
        return draw;
    };
    const double steps = stepM > 0 ? std::trunc(movedM / stepM) : 0;
    const double faded =
        steps == 0 ? 1 : pim::GetFadedShare(std::abs(movedM / stepM - steps) / RAY_FADE_SHARE);
    for (size_t i = 0, count = draws.size(); i < count; ++i)
    {
        if (faded < 1)
        {
            draws.push_back(move(draws[i], (steps - std::copysign(1, steps)) * stepM, 1 - faded));
        }
        draws[i] = move(draws[i], stepM > 0 ? steps * stepM : movedM, faded);
    }
}

} // namespace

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
                "A hop's clusters are drawn anew each time that an end has moved this many metres "
                "along an axis. The new ones fade in over a tenth of it.",
                DoubleValue(10),
                pim::MakeEarly<Model>(MakeDoubleAccessor(&Model::m_redrawDistanceM)),
                MakeDoubleChecker<double>(0))
            .AddAttribute(
                "WrapAround",
                "The horizontal vector from the network to a copy of it, or zero for none. Turning "
                "it by 60 degrees gives the next copy. Each hop takes the nearest one.",
                VectorValue(Vector()),
                pim::MakeEarly<Model>(
                    MakeVectorAccessor(&Model::SetWrapAround, &Model::GetWrapAround)),
                MakeVectorChecker());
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
PimThreeGppLinkModel::SetWrapAround(Vector period)
{
    const double lengthM = period.GetLength();
    if (!pim::IsFinite(period) || period.z != 0 || (lengthM > 0 && lengthM < 1))
    {
        throw PimError("WrapAround is ",
                       period,
                       ". Give a horizontal vector of at least 1 m, or 0:0:0 for none.");
    }
    m_period = {period.x, period.y};
}

Vector
PimThreeGppLinkModel::GetWrapAround() const
{
    return {m_period.real(), m_period.imag(), 0};
}

Vector
PimThreeGppLinkModel::GetImageShift(const Vector& from, const Vector& to) const
{
    if (m_period == 0.0)
    {
        return {};
    }
    // In periods, the copies lie at i + j·turn. The nearest is a corner of the rhombus around `to`.
    const std::complex<double> turn(0.5, std::sqrt(0.75));
    const std::complex<double> target =
        std::complex<double>(to.x - from.x, to.y - from.y) / m_period;
    const double rows = target.imag() / turn.imag();
    const double i = std::floor(target.real() - rows / 2);
    const double j = std::floor(rows);
    const std::complex<double> shift =
        m_period *
        std::min(
            {i + j * turn, i + 1 + j * turn, i + (j + 1) * turn, i + 1 + (j + 1) * turn},
            [target](auto a, auto b) { return std::norm(a - target) < std::norm(b - target); });
    return {shift.real(), shift.imag(), 0};
}

bool
PimThreeGppLinkModel::IsSmooth() const
{
    // A condition model that is really asked reads the nodes' own positions. Roads ask about
    // buildings.
    // And rays that are replaced within a wavelength change faster than any Doppler shift.
    return m_setup && m_setup->sightScenario &&
           m_scenario->setting != pim::ThreeGppScenario::ROAD &&
           RAY_FADE_SHARE * m_redrawDistanceM * GetFrequency() >= pim::LIGHT_SPEED_MPS;
}

int64_t
PimThreeGppLinkModel::AssignStreams(int64_t stream)
{
    const int64_t used = RayLinkModel::AssignStreams(stream);
    m_setup.reset();
    return used;
}

void
PimThreeGppLinkModel::DoDispose()
{
    RayLinkModel::DoDispose();
    m_setup.reset();
    m_conditionModel = nullptr;
}

/**
 * The rays are drawn on a grid of places around each end's first one. So they depend on where the
 * ends are, and not on how often the hop was asked for on the way.
 */
class PimThreeGppLinkModel::Supplier : public pim::RaySupplier
{
  public:
    Supplier(const PimThreeGppLinkModel& model, const pim::HopQuery& hop, pim::DrawSource& draws)
        : m_model(model),
          m_largeScale(*model.m_setup, hop, draws),
          m_seed(draws.Get({pim::FADING, hop.from.GetDrawId(), hop.to.GetDrawId()}).GetBits())
    {
    }

    pim::PathGain Update(const pim::HopQuery& hop) override
    {
        m_largeScale.Update(hop);
        const auto isHidden = [&hop](const PimHopEnd& end, const PimHopEnd& other) {
            return pim::ElementPattern(end, hop.carrierHz)
                       .GetAmplitude(other.position - end.position) == 0;
        };
        if (isHidden(hop.to, hop.from) || (hop.from.mirror && isHidden(hop.from, hop.to)))
        {
            NS_LOG_DEBUG("There is no path on " << hop.Describe()
                                                << ", since one is behind the other's mirror");
            return {};
        }
        return {m_largeScale.GetAmplitudeAt1m()};
    }

    std::vector<pim::RayDraw> ListDraws(const pim::HopQuery& hop) const override;

    pim::Rays GetRays(const pim::HopQuery& hop, const pim::RayDraw& draw) const override
    {
        using Condition = ChannelCondition;
        const Condition conditions[pim::LargeScale::STATES] = {{Condition::LOS, Condition::O2O},
                                                               {Condition::NLOS, Condition::O2O},
                                                               {Condition::NLOSv, Condition::O2O},
                                                               {Condition::NLOS, Condition::O2I},
                                                               {Condition::LOS, Condition::O2I}};
        return pim::DrawThreeGppRays(m_model.m_setup->scenario.name,
                                     conditions[draw.state],
                                     hop,
                                     draw.positions,
                                     pim::Draws(draw.label));
    }

  private:
    const PimThreeGppLinkModel& m_model;
    pim::LargeScale m_largeScale;
    uint64_t m_seed;
};

std::vector<pim::RayDraw>
PimThreeGppLinkModel::Supplier::ListDraws(const pim::HopQuery& hop) const
{
    const pim::HopPositions first = m_largeScale.GetFirstPositions();
    const pim::HopPositions now{hop.GetOriginalFrom().position, hop.to.position};
    std::vector<pim::RayDraw> draws;
    for (uint32_t state = 0; state < pim::LargeScale::STATES; ++state)
    {
        const double share = m_largeScale.GetShare(static_cast<pim::LargeScale::State>(state));
        if (share > 0)
        {
            draws.push_back({m_seed + state, first, share, state});
        }
    }
    for (const auto end : {&pim::HopPositions::from, &pim::HopPositions::to})
    {
        for (const auto axis : {&Vector::x, &Vector::y, &Vector::z})
        {
            StepDraws(draws,
                      end,
                      axis,
                      now.*end.*axis - first.*end.*axis,
                      m_model.m_redrawDistanceM);
        }
    }
    draws.erase(std::remove_if(draws.begin(),
                               draws.end(),
                               [](const pim::RayDraw& draw) { return draw.powerShare == 0; }),
                draws.end());
    const Vector shift = m_model.GetImageShift(now.from, now.to);
    for (pim::RayDraw& draw : draws)
    {
        auto& [from, to] = draw.positions;
        from = from + shift;
        if (CalculateDistance(from, to) < 1e-3) // Two ends in one place would have no directions.
        {
            to.x += 1;
        }
    }
    return draws;
}

std::unique_ptr<pim::RaySupplier>
PimThreeGppLinkModel::MakeSupplier(const pim::HopQuery& hop, pim::DrawSource& draws)
{
    if (!pim::THREE_GPP_CARRIER_HZ.Contains(hop.carrierHz))
    {
        throw PimError("The 3GPP model holds from 0.5 to 100 GHz, and the carrier is ",
                       GetFrequency(),
                       " Hz. Use PimGeometricLinkModel.");
    }
    if (hop.from.mirror && hop.from.offsets.size() * hop.to.offsets.size() > MAX_ELEMENT_PAIRS)
    {
        throw PimError("For TwoBounces, the 3GPP model takes at most ",
                       MAX_ELEMENT_PAIRS,
                       " pairs of elements, and ",
                       hop.Describe(),
                       " has ",
                       hop.from.offsets.size() * hop.to.offsets.size(),
                       ". Use smaller mirrors, or PimGeometricLinkModel.");
    }
    if (!m_setup)
    {
        m_setup = std::make_unique<pim::LargeScaleSetup>(*m_scenario,
                                                         m_conditionModel,
                                                         m_shadowing,
                                                         hop.warn);
    }
    return std::make_unique<Supplier>(*this, hop, draws);
}

} // namespace ns3

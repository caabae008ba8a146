// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-traced-link-model.h"

#include "pim-traced-rays.h"

#include "ns3/double.h"
#include "ns3/enum.h"
#include "ns3/log.h"
#include "ns3/pim-error.h"
#include "ns3/pim-text.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <filesystem>
#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimTracedLinkModel");

NS_OBJECT_ENSURE_REGISTERED(PimTracedLinkModel);

namespace
{

/** A signal may lie this share of the scene's carrier away from it. */
constexpr double TRACED_BAND_SHARE = 0.2;

/** A carrier that differs by more than this share from the scene's gets a warning. */
constexpr double TRACED_CARRIER_SHARE = 0.01;

/** A node this near to a point is taken to be at it, with no search for a nearer one. */
constexpr double AT_POINT_M = 1e-6;

pim::TracedPath
MakeFreeSpacePath(const Vector& from, const Vector& to, double carrierHz)
{
    const double wavelengthM = pim::LIGHT_SPEED_MPS / carrierHz;
    const double lengthM = CalculateDistance(from, to);
    const Vector forth = pim::Unit(to - from);
    return {wavelengthM / (4 * M_PI * lengthM) * pim::Phasor(-lengthM / wavelengthM),
            lengthM / pim::LIGHT_SPEED_MPS,
            {forth.x, forth.y, forth.z},
            {-forth.x, -forth.y, -forth.z}};
}

} // namespace

TypeId
PimTracedLinkModel::GetTypeId()
{
    using Model = PimTracedLinkModel;
    static TypeId tid =
        TypeId("ns3::PimTracedLinkModel")
            .SetParent<PimLinkModel>()
            .SetGroupName("Pim")
            .AddConstructor<PimTracedLinkModel>()
            .AddAttribute("FileName",
                          "A ray tracer's file or folder, or several with commas between them.",
                          StringValue(""),
                          pim::MakeEarly<Model>(MakeStringAccessor(&Model::m_fileName)),
                          MakeStringChecker())
            .AddAttribute("Points",
                          "The points to read, as in tx:0,rx:10-19. Empty is all.",
                          StringValue(""),
                          pim::MakeEarly<Model>(MakeStringAccessor(&Model::m_points)),
                          MakeStringChecker())
            .AddAttribute("SceneFrequency",
                          "The carrier of the trace in Hz. 0 leaves it to the files.",
                          DoubleValue(0),
                          pim::MakeEarly<Model>(MakeDoubleAccessor(&Model::m_sceneFrequencyHz)),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("ScenePowerDbm",
                          "The power that Wireless InSite sent. -1000 is the format's usual one.",
                          DoubleValue(USUAL_POWER_DBM),
                          pim::MakeEarly<Model>(MakeDoubleAccessor(&Model::m_scenePowerDbm)),
                          MakeDoubleChecker<double>(USUAL_POWER_DBM, 1000))
            .AddAttribute("FirstStep",
                          "The scene's time step that is played at time 0, counted from 0.",
                          UintegerValue(0),
                          pim::MakeEarly<Model>(MakeUintegerAccessor(&Model::m_firstStep)),
                          MakeUintegerChecker<uint32_t>())
            .AddAttribute("StepDuration",
                          "From one time step to the next. 0 holds the first step, and a negative "
                          "time leaves it to the files.",
                          TimeValue(Seconds(-1)),
                          pim::MakeEarly<Model>(MakeTimeAccessor(&Model::m_stepDuration)),
                          MakeTimeChecker())
            .AddAttribute("MaxOffset",
                          "How many metres a node may be from the nearest of the scene's points.",
                          DoubleValue(0.01),
                          pim::MakeEarly<Model>(MakeDoubleAccessor(&Model::m_maxOffsetM)),
                          MakeDoubleChecker<double>(AT_POINT_M))
            .AddAttribute(
                "UntracedHops",
                "What a hop is that the scene lacks: an error, no path, or free space.",
                EnumValue(REFUSED),
                pim::MakeEarly<Model>(pim::MakeEnumMemberAccessor(&Model::m_untraced)),
                MakeEnumChecker(REFUSED, "Refused", NO_PATH, "NoPath", FREE_SPACE, "FreeSpace"));
    return tid;
}

std::shared_ptr<const pim::TracedScene>
PimTracedLinkModel::ReadScene() const
{
    if (m_fileName.empty())
    {
        throw PimError("PimTracedLinkModel has no scene. Set its FileName attribute.");
    }
    std::error_code ignored;
    pim::TraceRequest request{std::filesystem::exists(m_fileName, ignored)
                                  ? std::vector{m_fileName}
                                  : pim::Split(m_fileName, ','),
                              m_points};
    if (m_sceneFrequencyHz > 0)
    {
        request.carrierHz = m_sceneFrequencyHz;
    }
    if (m_scenePowerDbm != USUAL_POWER_DBM)
    {
        request.sentPowerDbm = m_scenePowerDbm;
    }
    auto scene = std::make_shared<pim::TracedScene>(pim::ReadTracedScene(request));
    if (!scene->carrierHz && !request.carrierHz)
    {
        throw PimError(m_fileName,
                       " does not state the carrier for which it was traced. Give that as "
                       "--sceneFrequency, or in a script as the SceneFrequency.");
    }
    scene->carrierHz = scene->carrierHz.value_or(m_sceneFrequencyHz);
    if (request.carrierHz && std::abs(*request.carrierHz / *scene->carrierHz - 1) > 1e-6)
    {
        throw PimError(m_fileName,
                       " says that it was traced at ",
                       *scene->carrierHz / 1e9,
                       " GHz, and not at ",
                       m_sceneFrequencyHz / 1e9,
                       " GHz. Leave out --sceneFrequency, or in a script the SceneFrequency.");
    }
    for (const std::string& warning : scene->warnings)
    {
        pim::Warn(warning);
    }
    return scene;
}

void
PimTracedLinkModel::SetScene(std::shared_ptr<const pim::TracedScene> scene)
{
    m_scene = std::move(scene);
}

const pim::TracedMotion&
PimTracedLinkModel::GetMotion() const
{
    if (!m_motion)
    {
        m_motion.emplace(m_scene ? m_scene : ReadScene(), m_firstStep, m_stepDuration);
        for (size_t i = 0; !m_scene && i < m_motion->GetScene().notes.size(); ++i)
        {
            std::clog << m_motion->GetScene().notes[i] << std::endl;
        }
    }
    return *m_motion;
}

bool
PimTracedLinkModel::IsInUse() const
{
    return m_motion.has_value();
}

int64_t
PimTracedLinkModel::GetBlock() const
{
    const pim::TracedMotion& motion = GetMotion();
    const std::vector<Time>& times = motion.GetTimes();
    if (times.size() > 1 &&
        Simulator::Now() - times.back() > (times.back() - times[times.size() - 2]) / 2)
    {
        m_warnOfScene("last step",
                      "The run outlasts the scene, whose last time step is reached after ",
                      times.back().GetSeconds(),
                      " s. From then on its nodes stand still, and its paths stay.");
    }
    return motion.GetNearestStep(Simulator::Now()) - motion.GetFirstStep();
}

void
PimTracedLinkModel::CheckBand(const std::vector<double>& frequenciesHz) const
{
    const double tracedHz = *GetMotion().GetScene().carrierHz;
    for (const double frequencyHz : {frequenciesHz.front(), frequenciesHz.back(), GetFrequency()})
    {
        if (std::abs(frequencyHz / tracedHz - 1) > TRACED_BAND_SHARE)
        {
            throw PimError("The scene was traced at ",
                           tracedHz / 1e9,
                           " GHz, and its paths do not hold at ",
                           frequencyHz / 1e9,
                           " GHz. Keep the signals and the link model's Frequency within ",
                           100 * TRACED_BAND_SHARE,
                           "% of it, or trace the scene anew.");
        }
    }
    if (std::abs(GetFrequency() / tracedHz - 1) > TRACED_CARRIER_SHARE)
    {
        m_warnOfScene("carrier",
                      "The scene was traced at ",
                      tracedHz / 1e9,
                      " GHz, and is used at ",
                      GetFrequency() / 1e9,
                      " GHz. Its materials are taken to reflect alike at both.");
    }
}

uint32_t
PimTracedLinkModel::FindPoint(const PimHopEnd& end)
{
    const pim::TracedMotion& motion = GetMotion();
    const std::vector<pim::TracedPoint>& points = motion.GetScene().points;
    // The end's own position is that of the UpdatePeriod's start.
    const Vector position = pim::GetMobility(end)->GetPosition();
    const Time now = Simulator::Now();
    uint32_t& nearest = m_lastPoints[end.node->GetId()];
    double offsetM = CalculateDistance(position, motion.GetPosition(nearest, now));
    for (uint32_t point = 0; point < points.size() && offsetM > AT_POINT_M; ++point)
    {
        if (const double otherM = CalculateDistance(position, motion.GetPosition(point, now));
            otherM < offsetM)
        {
            nearest = point;
            offsetM = otherM;
        }
    }
    if (offsetM > m_maxOffsetM)
    {
        throw PimError("After ",
                       now.GetSeconds(),
                       " s, node ",
                       end.node->GetId(),
                       " is at ",
                       position,
                       ", where nothing was traced. The nearest point is ",
                       points[nearest].names.front(),
                       " at ",
                       motion.GetPosition(nearest, now),
                       ". Let PimRayScene place the node, or raise PimTracedLinkModel's MaxOffset "
                       "above ",
                       offsetM,
                       " m.");
    }
    return nearest;
}

std::vector<pim::TracedPath>
PimTracedLinkModel::GetPaths(const pim::HopQuery& hop,
                             uint32_t from,
                             uint32_t to,
                             uint32_t step) const
{
    const pim::TracedMotion& motion = GetMotion();
    const pim::TracedScene& scene = motion.GetScene();
    const std::string& fromName = scene.points[from].names.front();
    const std::string& toName = scene.points[to].names.front();
    if (pim::AreEqual(motion.GetTracedPosition(from, step), motion.GetTracedPosition(to, step)))
    {
        throw PimError("Both ends of ",
                       hop.Describe(),
                       " take their paths from the place of ",
                       fromName,
                       ". Give each node a point of its own.");
    }
    if (scene.IsTraced(from, to))
    {
        return scene.GetPaths(from, to, step);
    }
    if (m_untraced == REFUSED)
    {
        throw PimError("The scene has no trace between ",
                       fromName,
                       " and ",
                       toName,
                       ", which ",
                       hop.Describe(),
                       " needs. Trace that pair too, or say what such hops are with "
                       "ns3::PimTracedLinkModel::UntracedHops: NoPath or FreeSpace.");
    }
    const std::string kind = hop.to.mirror            ? "to a mirror"
                             : hop.from.isBaseStation ? "from a base station"
                                                      : "between two users";
    m_warnOfScene(kind,
                  "The scene lacks hops ",
                  kind,
                  ", such as that between ",
                  fromName,
                  " and ",
                  toName,
                  ". As UntracedHops says, they ",
                  m_untraced == NO_PATH ? "have no path." : "are free space.");
    if (m_untraced == NO_PATH)
    {
        return {};
    }
    return {MakeFreeSpacePath(motion.GetTracedPosition(from, step),
                              motion.GetTracedPosition(to, step),
                              *scene.carrierHz)};
}

class PimTracedLinkModel::Supplier : public pim::RaySupplier
{
  public:
    explicit Supplier(PimTracedLinkModel& model)
        : m_model(model)
    {
    }

    pim::PathGain Update(const pim::HopQuery& hop) override
    {
        const uint32_t step = m_model.GetMotion().GetNearestStep(Simulator::Now());
        if (step != m_step ||
            !(m_carried.rays.positions == pim::HopPositions{hop.from.position, hop.to.position}))
        {
            Carry(hop, step);
        }
        pim::PathGain gain = pim::SpreadAsFreeSpace(hop, m_carried.amplitudeAt1m);
        gain.phaseRad = m_carried.phaseRad;
        gain.delayS = m_carried.delayS;
        return gain;
    }

    std::vector<pim::RayDraw> ListDraws(const pim::HopQuery&) const override
    {
        return {{*m_step, m_carried.rays.positions}};
    }

    pim::Rays GetRays(const pim::HopQuery&, const pim::RayDraw&) const override
    {
        return m_carried.rays;
    }

  private:
    void Carry(const pim::HopQuery& hop, uint32_t step)
    {
        const pim::TracedMotion& motion = m_model.GetMotion();
        const uint32_t from = m_model.FindPoint(hop.from);
        const uint32_t to = m_model.FindPoint(hop.to);
        const pim::TracedHop traced{
            m_model.GetPaths(hop, from, to, step),
            {motion.GetTracedPosition(from, step), motion.GetTracedPosition(to, step)},
            *motion.GetScene().carrierHz};
        m_carried = pim::CarryPaths(traced, hop);
        if (std::exchange(m_step, step) != step)
        {
            pim::WarnOfUnfitEnds(m_carried.rays, hop);
            NS_LOG_INFO("From " << motion.GetScene().points[from].names.front() << " to "
                                << motion.GetScene().points[to].names.front() << ", time step "
                                << step << " gives " << hop.Describe() << " " << traced.paths.size()
                                << " paths, "
                                << (m_carried.rays.lineOfSightGain > 0 ? "one" : "none")
                                << " of which is the line of sight");
        }
    }

    PimTracedLinkModel& m_model;
    std::optional<uint32_t> m_step;
    pim::TracedRays m_carried;
};

std::unique_ptr<pim::RaySupplier>
PimTracedLinkModel::MakeSupplier(const pim::HopQuery&, pim::DrawSource&)
{
    return std::make_unique<Supplier>(*this);
}

} // namespace ns3

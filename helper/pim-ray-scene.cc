// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-ray-scene.h"

#include "pim-defaults.h"
#include "pim-drop-streams.h"
#include "pim-outdoor-setup.h"
#include "pim-scene-roles.h"
#include "pim-settings.h"

#include "ns3/double.h"
#include "ns3/log.h"
#include "ns3/pim-error.h"
#include "ns3/pim-traced-link-model.h"
#include "ns3/random-variable-stream.h"
#include "ns3/simulator.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"
#include "ns3/waypoint-mobility-model.h"

#include <algorithm>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimRayScene");

/** What Read has found. */
struct PimRayScene::Cast
{
    ObjectFactory models;
    std::shared_ptr<const pim::TracedScene> scene;
    pim::TracedMotion motion;
    pim::SceneRoles roles;

    /** @return the points of DrawUsers */
    std::vector<uint32_t> DrawUsers(uint32_t users, uint32_t drop) const;

    /** Puts a node at each point, and has it follow that. @param what the points are */
    void Place(const NodeContainer& nodes,
               const std::vector<uint32_t>& points,
               const char* what) const;
};

std::vector<uint32_t>
PimRayScene::Cast::DrawUsers(uint32_t users, uint32_t drop) const
{
    std::vector<uint32_t> points = roles.users;
    if (users == 0 || users > points.size())
    {
        throw PimError("A drop cannot have ",
                       users,
                       " users, since the scene has ",
                       points.size(),
                       " points for them. Ask for 1 to ",
                       points.size(),
                       ".");
    }
    if (users == points.size())
    {
        return points;
    }
    const uint32_t turn = drop % (points.size() / users);
    const auto uniform = CreateObject<UniformRandomVariable>();
    uniform->SetStream((int64_t{drop} - turn + 1) * pim::STREAMS_PER_DROP - 1);
    const uint32_t end = (turn + 1) * users;
    for (uint32_t i = 0; i < end; ++i)
    {
        std::swap(points[i], points[uniform->GetInteger(i, points.size() - 1)]);
    }
    return {points.begin() + (end - users), points.begin() + end};
}

void
PimRayScene::Cast::Place(const NodeContainer& nodes,
                         const std::vector<uint32_t>& points,
                         const char* what) const
{
    if (nodes.GetN() != points.size())
    {
        throw PimError("The scene has ",
                       points.size(),
                       " points for ",
                       what,
                       "s, and the program has ",
                       nodes.GetN(),
                       " nodes for them. Name as many with --",
                       what,
                       "Points.");
    }
    for (uint32_t i = 0; i < nodes.GetN(); ++i)
    {
        const auto getPosition = [&](Time time) { return motion.GetPosition(points[i], time); };
        const std::vector<Time>& times = motion.GetTimes();
        const Vector start = getPosition(Time(0));
        NS_LOG_INFO("Node " << nodes.Get(i)->GetId() << " is a " << what << " at the point "
                            << scene->points[points[i]].names.front());
        if (std::all_of(times.begin(), times.end(), [&](Time time) {
                return pim::AreEqual(getPosition(time), start);
            }))
        {
            pim::Place(nodes.Get(i), start);
            continue;
        }
        if (!Simulator::Now().IsZero())
        {
            throw PimError("A scene whose points move begins at time 0. Install it before the "
                           "simulation runs.");
        }
        const auto track = CreateObject<WaypointMobilityModel>();
        pim::Place(nodes.Get(i), start, track);
        for (const Time& time : times)
        {
            track->AddWaypoint({time, getPosition(time)});
        }
    }
}

void
PimRayScene::AddFlags(PimCommandLine& cmd)
{
    cmd.AddFiles("scene", "The file or folder of a ray tracer's paths; may be repeated", path);
    cmd.AddText("baseStationPoints",
                "For a scene, as in tx:0: the points that only transmit",
                baseStationPoints);
    cmd.AddText("mirrorPoints",
                "For a scene, as in rx:0, or none: the points that transmit and receive",
                mirrorPoints);
    cmd.AddText("userPoints",
                "For a scene, as in rx:3,rx:10-19: the other points that receive",
                userPoints);
    cmd.AddText("normals", "For a scene, where each mirror faces, as in 0:-1:0,1:0:0", normals);
    cmd.AddNumber("sceneFrequency",
                  "The carrier of a scene whose files do not state it",
                  frequencyHz,
                  1e6,
                  1e13,
                  "Hz");
    cmd.AddNumber("scenePowerDbm",
                  "The power that Wireless InSite sent: the format's usual one",
                  powerDbm,
                  -300,
                  300,
                  "dBm");
    cmd.AddCount("firstStep", "The scene's time step at time 0", firstStep, 0, UINT32_MAX);
    cmd.AddTime("stepDuration",
                "From one of a scene's time steps to the next, or 0 to hold the first: the files'",
                stepDuration,
                Time(0));
    for (const auto& [attribute, flag] : {std::pair("FileName", "scene"),
                                          {"Points", "userPoints"},
                                          {"SceneFrequency", "sceneFrequency"},
                                          {"ScenePowerDbm", "scenePowerDbm"},
                                          {"FirstStep", "firstStep"},
                                          {"StepDuration", "stepDuration"}})
    {
        cmd.ReserveAttribute(std::string("ns3::PimTracedLinkModel::") + attribute, flag);
    }
}

void
PimRayScene::Read()
{
    if (path.empty())
    {
        throw PimError("A PimRayScene has no path. Give it a ray tracer's file or folder.");
    }
    // Only then can the rest of a large grid stay unread.
    const bool namesAll =
        !baseStationPoints.empty() && !mirrorPoints.empty() && !userPoints.empty();
    const std::string points =
        baseStationPoints + (mirrorPoints == "none" ? "" : "," + mirrorPoints) + "," + userPoints;
    ObjectFactory models("ns3::PimTracedLinkModel");
    models.Set("FileName", StringValue(path));
    models.Set("Points", StringValue(namesAll ? points : ""));
    models.Set("SceneFrequency", DoubleValue(frequencyHz));
    models.Set("ScenePowerDbm",
               DoubleValue(std::isnan(powerDbm) ? PimTracedLinkModel::USUAL_POWER_DBM : powerDbm));
    models.Set("FirstStep", UintegerValue(firstStep));
    models.Set("StepDuration", TimeValue(stepDuration));
    const auto scene = models.Create<PimTracedLinkModel>()->ReadScene();
    const pim::TracedMotion motion(scene, firstStep, stepDuration);
    if (scene->steps == 1 && stepDuration.IsStrictlyPositive())
    {
        throw PimError("--stepDuration needs several time steps, and ",
                       path,
                       " has one. Leave it out.");
    }
    m_cast = std::make_shared<Cast>(Cast{models, scene, motion, {*this, motion}});
}

bool
PimRayScene::Read(const PimCommandLine& cmd, const std::vector<std::string>& replacedFlags)
{
    if (path.empty())
    {
        for (const std::string flag : {"baseStationPoints",
                                       "mirrorPoints",
                                       "userPoints",
                                       "normals",
                                       "sceneFrequency",
                                       "scenePowerDbm",
                                       "firstStep",
                                       "stepDuration"})
        {
            // SEM gives every default that is not empty.
            if (cmd.WasGiven(flag) && (flag != "firstStep" || firstStep != 0))
            {
                throw PimError("--", flag, " applies only to --scene. Leave it out.");
            }
        }
        return false;
    }
    if (pim::IsDefaultChanged(PimMirror::GetTypeId(), "Normal"))
    {
        throw PimError("A scene sets ns3::PimMirror::Normal itself. Use --normals instead.");
    }
    Read();
    cmd.ProtectInputs("scene", m_cast->scene->files);
    for (const std::string& flag : replacedFlags)
    {
        if (cmd.WasGiven(flag))
        {
            pim::Warn("--", flag, " has no effect here. It needs a run without --scene.");
        }
    }
    return true;
}

const PimRayScene::Cast&
PimRayScene::GetCast() const
{
    if (!m_cast)
    {
        throw PimError("A PimRayScene has not been read. Set its path, and call Read.");
    }
    return *m_cast;
}

std::string
PimRayScene::Describe() const
{
    return path + ": " + GetCast().roles.Describe(GetCast().motion);
}

const std::vector<std::string>&
PimRayScene::GetWarnings() const
{
    return GetCast().scene->warnings;
}

double
PimRayScene::GetFrequency() const
{
    return *GetCast().scene->carrierHz;
}

uint32_t
PimRayScene::GetBaseStationCount() const
{
    return GetCast().roles.baseStations.size();
}

uint32_t
PimRayScene::GetMirrorCount() const
{
    return GetCast().roles.mirrors.size();
}

uint32_t
PimRayScene::GetUserCount() const
{
    return GetCast().roles.users.size();
}

double
PimRayScene::GetTopSpeed() const
{
    return GetCast().roles.FindTopSpeed(GetCast().motion);
}

std::vector<std::string>
PimRayScene::DrawUsers(uint32_t users, uint32_t drop) const
{
    std::vector<std::string> names;
    for (const uint32_t point : GetCast().DrawUsers(users, drop))
    {
        names.push_back(GetCast().scene->points[point].names.front());
    }
    return names;
}

Ptr<PimLinkModel>
PimRayScene::Install(PimHelper& pim,
                     const NodeContainer& baseStations,
                     const NodeContainer& users,
                     const NodeContainer& mirrors,
                     std::optional<uint32_t> drop) const
{
    const Cast& cast = GetCast();
    const auto model = cast.models.Create<PimTracedLinkModel>();
    model->SetScene(cast.scene);
    pim::Prefer(model, "Frequency", DoubleValue(GetFrequency()));
    pim.SetLinkModel(model);
    if (!pim.GetSettings().WasGiven("PimPhy::Frequency"))
    {
        pim::PreferForPhy(pim, "Frequency", GetFrequency());
        pim.GetSettings().Excuse("PimPhy::Frequency"); // Stock devices have their own.
    }

    cast.Place(baseStations, cast.roles.baseStations, "baseStation");
    cast.Place(users, drop ? cast.DrawUsers(users.GetN(), *drop) : cast.roles.users, "user");
    if (mirrors.GetN() > 0)
    {
        cast.Place(mirrors, cast.roles.mirrors, "mirror");
    }
    for (uint32_t i = 0; i < mirrors.GetN(); ++i)
    {
        pim.InstallMirror(mirrors.Get(i), "Normal", VectorValue(cast.roles.normals[i]));
    }
    return model;
}

} // namespace ns3

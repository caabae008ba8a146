// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-scene-roles.h"

#include "pim-flag-values.h"
#include "pim-ray-scene.h"

#include "ns3/pim-error.h"
#include "ns3/pim-point-names.h"
#include "ns3/pim-text.h"
#include "ns3/pim-vector.h"

#include <algorithm>
#include <iomanip>
#include <sstream>
#include <utility>

namespace ns3
{

namespace pim
{
namespace
{

/** @return the points' first names, as in "rx:3-9, tx:0" */
std::string
NameScenePoints(const TracedScene& scene, const std::vector<uint32_t>& points)
{
    std::map<std::string, std::vector<uint32_t>> numbers;
    for (const uint32_t point : points)
    {
        const std::string& name = scene.points[point].names.front();
        const size_t colon = name.rfind(':');
        numbers[name.substr(0, colon)].push_back(std::stoul(name.substr(colon + 1)));
    }
    std::vector<NumberedGroup> groups;
    for (auto& [group, members] : numbers)
    {
        std::sort(members.begin(), members.end());
        groups.emplace_back(group, &members);
    }
    return DescribePointGroups(groups);
}

std::vector<Vector>
ReadNormals(const std::string& text)
{
    std::vector<Vector> normals;
    for (const std::string& part : text.empty() ? std::vector<std::string>() : Split(text, ','))
    {
        try
        {
            normals.push_back(ReadVector(part));
        }
        catch (const PimError& error)
        {
            throw PimError("--normals has ", Quote(part), ": ", error.what());
        }
        if (AreEqual(normals.back(), Vector()))
        {
            throw PimError("--normals has 0:0:0. Give the direction in which the mirror faces.");
        }
    }
    return normals;
}

/** @return how many users have no path to any of some points, at any step that is played */
size_t
CountUnreached(const TracedMotion& motion,
               const std::vector<uint32_t>& users,
               const std::vector<uint32_t>& sources)
{
    const TracedScene& scene = motion.GetScene();
    return std::count_if(users.begin(), users.end(), [&](uint32_t user) {
        return std::none_of(sources.begin(), sources.end(), [&](uint32_t source) {
            for (size_t i = 0; i < motion.GetTimes().size() && scene.IsTraced(source, user); ++i)
            {
                if (!scene.GetPaths(source, user, motion.GetFirstStep() + i).empty())
                {
                    return true;
                }
            }
            return false;
        });
    });
}

/** @return the longest way that a point goes from the step before to one that is played */
double
GetStrideM(const TracedMotion& motion, const std::vector<uint32_t>& points, size_t played)
{
    const uint32_t step = motion.GetFirstStep() + played;
    double strideM = 0;
    for (const uint32_t point : points)
    {
        strideM = std::max(strideM,
                           CalculateDistance(motion.GetTracedPosition(point, step - 1),
                                             motion.GetTracedPosition(point, step)));
    }
    return strideM;
}

std::string
DescribeSteps(const TracedMotion& motion, const std::vector<uint32_t>& points)
{
    const std::vector<Time>& times = motion.GetTimes();
    const uint32_t steps = motion.GetScene().steps;
    if (steps == 1)
    {
        return "";
    }
    std::ostringstream text;
    text << "\n  time steps: " << motion.GetFirstStep();
    if (times.size() == 1)
    {
        text << " is held, of 0 to " << steps - 1;
        return text.str();
    }
    double strideM = 0;
    for (size_t played = 1; played < times.size(); ++played)
    {
        strideM = std::max(strideM, GetStrideM(motion, points, played));
    }
    text << " to " << steps - 1 << " take " << times.back().GetSeconds() << " s; a node goes up to "
         << std::setprecision(3) << strideM
         << " m from one to the next, with the paths of the nearer";
    return text.str();
}

} // namespace

SceneRoles::SceneRoles(const PimRayScene& settings, const TracedMotion& motion)
    : normals(ReadNormals(settings.normals))
{
    const TracedScene& scene = motion.GetScene();
    std::vector<const char*> flags(scene.points.size());
    const auto take = [&](const std::string& names, const char* flag) {
        std::vector<uint32_t> points =
            names.empty() ? std::vector<uint32_t>() : scene.FindPoints(names);
        for (const uint32_t point : points)
        {
            if (const char* earlier = std::exchange(flags[point], flag))
            {
                throw PimError(earlier,
                               " and ",
                               flag,
                               " both name the point ",
                               Join(scene.points[point].names, " = "),
                               ". Give it one role.");
            }
        }
        return points;
    };
    baseStations = take(settings.baseStationPoints, "--baseStationPoints");
    mirrors = take(settings.mirrorPoints == "none" ? "" : settings.mirrorPoints, "--mirrorPoints");
    users = take(settings.userPoints, "--userPoints");
    std::vector<uint32_t> all;
    for (uint32_t place = 0; place < scene.points.size(); ++place)
    {
        all.push_back(place);
        const TracedPoint& point = scene.points[place];
        if (flags[place])
        {
            continue;
        }
        if (settings.baseStationPoints.empty() && !point.receives && point.transmits)
        {
            baseStations.push_back(place);
        }
        else if (settings.mirrorPoints.empty() && point.receives && point.transmits)
        {
            mirrors.push_back(place);
        }
        else if (settings.userPoints.empty() && point.receives)
        {
            users.push_back(place);
        }
    }
    if (baseStations.empty() || users.empty())
    {
        throw PimError(settings.path,
                       " does not show which points are ",
                       baseStations.empty() ? "base stations" : "users",
                       ". Share out ",
                       NameScenePoints(scene, all),
                       " with --baseStationPoints, --mirrorPoints and --userPoints.");
    }
    if (normals.size() != mirrors.size())
    {
        throw PimError("A trace does not say where a mirror faces. --normals has ",
                       normals.size(),
                       " directions, and the scene's mirrors are ",
                       mirrors.empty() ? "none" : NameScenePoints(scene, mirrors),
                       ". Give one x:y:z for each, with commas between them, or name the mirrors "
                       "with --mirrorPoints.");
    }
}

std::vector<uint32_t>
SceneRoles::ListAll() const
{
    std::vector<uint32_t> points = baseStations;
    points.insert(points.end(), mirrors.begin(), mirrors.end());
    points.insert(points.end(), users.begin(), users.end());
    return points;
}

double
SceneRoles::FindTopSpeed(const TracedMotion& motion) const
{
    const std::vector<Time>& times = motion.GetTimes();
    const std::vector<uint32_t> points = ListAll();
    double speedMps = 0;
    for (size_t played = 1; played < times.size(); ++played)
    {
        speedMps = std::max(speedMps,
                            GetStrideM(motion, points, played) /
                                (times[played] - times[played - 1]).GetSeconds());
    }
    return speedMps;
}

std::string
SceneRoles::Describe(const TracedMotion& motion) const
{
    const TracedScene& scene = motion.GetScene();
    const uint32_t step = motion.GetFirstStep();
    std::ostringstream text;
    text << scene.format << ", traced at " << *scene.carrierHz / 1e9 << " GHz";
    for (const uint32_t point : baseStations)
    {
        text << "\n  base station: " << Join(scene.points[point].names, " = ") << " at "
             << motion.GetTracedPosition(point, step);
    }
    for (size_t i = 0; i < mirrors.size(); ++i)
    {
        text << "\n  mirror: " << Join(scene.points[mirrors[i]].names, " = ") << " at "
             << motion.GetTracedPosition(mirrors[i], step) << ", facing " << normals[i];
    }
    text << "\n  users: " << NameScenePoints(scene, users);
    for (const auto& [sources, what] :
         {std::pair(&baseStations, "base station"), {&mirrors, "mirror"}})
    {
        if (const size_t count = CountUnreached(motion, users, *sources);
            count > 0 && !sources->empty())
        {
            text << "; " << count << " with no path from a " << what;
        }
    }
    std::vector<uint32_t> used = ListAll();
    std::sort(used.begin(), used.end());
    std::vector<uint32_t> unused;
    for (uint32_t point = 0; point < scene.points.size(); ++point)
    {
        if (!std::binary_search(used.begin(), used.end(), point))
        {
            unused.push_back(point);
        }
    }
    text << (unused.empty() ? "" : "\n  unused points: " + NameScenePoints(scene, unused))
         << DescribeSteps(motion, used);
    for (const std::string& note : scene.notes)
    {
        text << "\n  " << note;
    }
    return text.str();
}

} // namespace pim

} // namespace ns3

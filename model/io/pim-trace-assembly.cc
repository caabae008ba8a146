// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Makes one scene of the readers' points and paths.

#include "pim-csv-table.h"
#include "pim-point-names.h"
#include "pim-text.h"
#include "pim-trace-checks.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace ns3
{

namespace pim
{

namespace
{

using TraceReaders = std::vector<std::unique_ptr<TraceReader>>;

constexpr double SAME_PLACE_M = 1e-3;

/** Gives the scene the carrier and the time steps, on which all readers must agree. */
void
JoinTraceSettings(const TraceReaders& readers, TracedScene& scene)
{
    const auto isNear = [](double a, double b) { return std::abs(a - b) <= 1e-6 * std::abs(a); };
    std::vector<std::string> formats;
    for (const auto& reader : readers)
    {
        const TracedScene& part = reader->scene;
        if (std::find(formats.begin(), formats.end(), part.format) == formats.end())
        {
            formats.push_back(part.format);
        }
        if (scene.carrierHz && part.carrierHz && !isNear(*scene.carrierHz, *part.carrierHz))
        {
            throw PimError(reader->path,
                           ": it was traced at ",
                           *part.carrierHz,
                           " Hz and an earlier file at ",
                           *scene.carrierHz,
                           "; trace all at one carrier");
        }
        scene.carrierHz = scene.carrierHz ? scene.carrierHz : part.carrierHz;
        if (part.steps == 1)
        {
            continue;
        }
        if ((scene.steps > 1 && scene.steps != part.steps) ||
            (!scene.timesS.empty() && !part.timesS.empty() &&
             !std::equal(part.timesS.begin(), part.timesS.end(), scene.timesS.begin(), isNear)))
        {
            throw PimError(reader->path,
                           ": its ",
                           part.steps,
                           " time steps are not the ",
                           scene.steps,
                           " of an earlier file; trace all at the same times, or at one");
        }
        scene.steps = part.steps;
        scene.timesS = scene.timesS.empty() ? part.timesS : scene.timesS;
    }
    scene.format = Join(formats, " and ");
}

/** Makes the scene's points from those of the readers' groups. */
class PointJoiner
{
  public:
    PointJoiner(std::vector<const PointGroup*> groups, TracedScene& scene)
        : m_groups(std::move(groups)),
          m_scene(scene)
    {
        for (const PointGroup* group : m_groups)
        {
            places.emplace_back(group->numbers.size(), PathSink::UNCHOSEN);
        }
    }

    /** Adds a point to the scene, unless it is there under another name. */
    void Choose(size_t group, size_t point)
    {
        if (JoinChosen(group, point))
        {
            return;
        }
        if ((m_scene.points.size() + 1) * m_scene.steps > MAX_TRACED_POSITIONS)
        {
            throw PimError("the chosen points have more than the limit of ",
                           MAX_TRACED_POSITIONS,
                           " positions over all steps; choose fewer points");
        }
        const uint32_t place = m_scene.points.size();
        std::vector<Coordinates>& positionsM = m_scene.points.emplace_back().positionsM;
        for (uint32_t step = 0; step < m_scene.steps; ++step)
        {
            positionsM.push_back(m_groups[group]->GetPosition(point, step));
        }
        m_chosen.emplace(Project(positionsM.front()), place);
        Name(place, group, point);
    }

    /** Finds the chosen points under their other names, since those have further hops. */
    void JoinOthers()
    {
        for (size_t group = 0; group < places.size(); ++group)
        {
            for (size_t point = 0; point < places[group].size(); ++point)
            {
                if (places[group][point] == PathSink::UNCHOSEN)
                {
                    JoinChosen(group, point);
                }
            }
        }
    }

    std::vector<std::vector<uint32_t>> places; //!< In the scene, by [group][point].

  private:
    /** @return the position along a line that no grid follows, which sets most points apart */
    static double Project(const Coordinates& position)
    {
        return 0.7548776662 * position[0] + 0.5698402910 * position[1] + 0.3247179572 * position[2];
    }

    /** @return whether it is at a chosen point's place at every step. A group's points stay apart.
     */
    bool JoinChosen(size_t group, size_t point)
    {
        const double key = Project(m_groups[group]->GetPosition(point, 0));
        for (auto chosen = m_chosen.lower_bound(key - SAME_PLACE_M);
             chosen != m_chosen.end() && chosen->first <= key + SAME_PLACE_M;
             ++chosen)
        {
            const uint32_t place = chosen->second;
            bool isSame = m_members.count({place, group}) == 0;
            for (uint32_t step = 0; isSame && step < m_scene.steps; ++step)
            {
                isSame = GetSeparationM(m_scene.points[place].positionsM[step],
                                        m_groups[group]->GetPosition(point, step)) <= SAME_PLACE_M;
            }
            if (isSame)
            {
                Name(place, group, point);
                return true;
            }
        }
        return false;
    }

    void Name(uint32_t place, size_t group, size_t point)
    {
        places[group][point] = place;
        m_members.emplace(place, group);
        TracedPoint& named = m_scene.points[place];
        named.names.push_back(m_groups[group]->GetPointName(point));
        named.transmits = named.transmits || m_groups[group]->transmits;
        named.receives = named.receives || m_groups[group]->receives;
    }

    std::vector<const PointGroup*> m_groups;
    TracedScene& m_scene;
    std::multimap<double, uint32_t> m_chosen;
    std::set<std::pair<uint32_t, size_t>> m_members; //!< The groups that each place is in.
};

/** Fills the scene's points. @return their places by [group][point], over all readers' groups */
std::vector<std::vector<uint32_t>>
ChooseTracedPoints(const TraceReaders& readers, const std::string& names, TracedScene& scene)
{
    std::vector<const PointGroup*> groups;
    std::vector<NumberedGroup> numbered;
    std::vector<std::string> all;
    for (size_t i = 0; i < readers.size(); ++i)
    {
        for (PointGroup& group : readers[i]->groups)
        {
            group.name.insert(0, i == 0 ? "" : std::to_string(i + 1) + ".");
            groups.push_back(&group);
            numbered.emplace_back(group.name, &group.numbers);
            all.push_back(group.name);
        }
    }
    PointJoiner joiner(groups, scene);
    for (const auto& [group, point] :
         ResolvePointNames(names.empty() ? Join(all) : names, numbered))
    {
        joiner.Choose(group, point);
    }
    joiner.JoinOthers();
    return std::move(joiner.places);
}

/** Adds what one reader has found. */
void
AddTraceToScene(TraceReader& reader, decltype(TracedScene::hops)& hops, TracedScene& scene)
{
    size_t repeated = 0;
    for (auto& [pair, steps] : hops)
    {
        if (steps.size() < scene.steps)
        {
            steps = TracedScene::Steps(scene.steps, steps.front());
        }
        repeated += scene.hops.emplace(pair, std::move(steps)).second ? 0 : 1;
    }
    if (repeated > 0)
    {
        reader.scene.warnings.push_back("an earlier file has " + std::to_string(repeated) +
                                        " of its hops too, and those are used instead.");
    }
    for (const std::string& note : reader.scene.notes)
    {
        scene.notes.push_back(reader.path + ": " + note);
    }
    for (const std::string& warning : reader.scene.warnings)
    {
        scene.warnings.push_back(reader.path + ": " + warning);
    }
    const std::set<std::string> files(reader.scene.files.begin(), reader.scene.files.end());
    scene.files.insert(scene.files.end(), files.begin(), files.end());
}

} // namespace

TracedScene
AssembleTracedScene(const TraceReaders& readers, const TraceRequest& request)
{
    TracedScene scene;
    JoinTraceSettings(readers, scene);
    std::vector<std::vector<uint32_t>> places = ChooseTracedPoints(readers, request.points, scene);
    auto first = std::make_move_iterator(places.begin());
    uint64_t paths = 0;
    std::vector<HopsOfReader> traces;
    for (const auto& reader : readers)
    {
        const auto last = first + reader->groups.size();
        PathSink sink(scene, {first, last}, reader->scene.steps, paths);
        first = last;
        reader->ReadPaths(sink);
        traces.push_back({reader.get(), std::move(sink.hops)});
    }
    CompleteTracedHops(traces, scene.points, scene.carrierHz ? scene.carrierHz : request.carrierHz);
    for (auto& [reader, hops] : traces)
    {
        AddTraceToScene(*reader, hops, scene);
    }
    return scene;
}

} // namespace pim

} // namespace ns3

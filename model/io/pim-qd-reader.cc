// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The paths of NIST's Q-D: qdOutput.json, or a text file for each pair of nodes.

#include "pim-json-text.h"
#include "pim-qd-scenario.h"
#include "pim-text-rows.h"
#include "pim-text.h"
#include "pim-trace-reader.h"

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>
#include <cmath>
#include <filesystem>
#include <set>

namespace ns3
{

namespace pim
{

namespace
{

constexpr std::string_view QD_OUTPUT_NAME = "qdOutput.json";
constexpr std::string_view QD_TEXT_PATTERN = "Tx#Rx#.txt";

/** In the order of the rows of a text file. */
constexpr std::array<const char*, 7> QD_FIELDS =
    {"Delay", "Gain", "Phase", "AODEL", "AODAZ", "AOAEL", "AOAAZ"};

/** One time step of a pair, as [field][path]. */
using QdColumns = std::array<std::vector<double>, QD_FIELDS.size()>;

/** @return a number, a list of numbers, or null for none */
std::vector<double>
GetQdNumbers(const nlohmann::json& value, const char* name)
{
    if (!value.is_array())
    {
        return value.is_null() ? std::vector<double>()
                               : std::vector<double>(1, GetJsonNumber(value, name));
    }
    std::vector<double> numbers;
    for (const nlohmann::json& entry : value)
    {
        numbers.push_back(GetJsonNumber(entry, name));
    }
    return numbers;
}

class QdReader : public TraceReader
{
  public:
    /** @param names one JSON file, or text files */
    QdReader(const std::string& given, const std::string& folder, std::vector<std::string> names)
        : TraceReader(given, "NIST Q-D"),
          m_folder(folder),
          m_names(std::move(names))
    {
        const std::string& name = m_names.front();
        m_scenario = ReadQdScenario(folder,
                                    boost::ends_with(name, QD_OUTPUT_NAME)
                                        ? name.substr(0, name.size() - QD_OUTPUT_NAME.size())
                                        : "");
        scene.files = m_scenario.files;
        scene.carrierHz = m_scenario.carrierHz;
        phases =
            m_scenario.writesPhases ? PhaseConvention::CONJUGATE : PhaseConvention::WITHOUT_CARRIER;
        ReadNamed(path, [&](const std::string&) { AddNodes(); });
    }

    void ReadPaths(PathSink& sink) override
    {
        for (const std::string& name : m_names)
        {
            const std::vector<uint32_t> ends = MatchNumbers(name, QD_TEXT_PATTERN);
            ReadRows(Use(m_folder + "/" + name), [&](TextRows& rows) {
                if (ends.empty())
                {
                    ReadJsonLines(rows, sink);
                }
                else
                {
                    ReadText(rows, ends[0], ends[1], sink);
                }
            });
        }
        if (m_hasOtherArrays)
        {
            scene.notes.emplace_back("only the paths of each node's first antenna array are used.");
        }
        if (m_hasOtherSteps)
        {
            scene.notes.emplace_back("the nodes stand still, so only the first time step is used.");
        }
    }

  private:
    void AddNodes()
    {
        // In text, Q-D writes a single step for nodes that stand still.
        const bool isText = !MatchNumbers(m_names.front(), QD_TEXT_PATTERN).empty();
        SetSteps(isText && m_scenario.isStill ? 1 : m_scenario.steps);
        PointGroup& group = AddGroup("node", m_scenario.nodes.size(), true, true);
        if (group.numbers.size() * scene.steps > MAX_TRACED_POSITIONS)
        {
            throw PimError("it has more than the limit of ",
                           MAX_TRACED_POSITIONS,
                           " positions; trace fewer nodes or steps");
        }
        const double durationS = m_scenario.durationS.value_or(0);
        for (size_t step = 0; step < scene.steps; ++step)
        {
            std::vector<Coordinates> positionsM;
            for (const QdNode& node : m_scenario.nodes)
            {
                positionsM.push_back(node.positionsM[std::min(step, node.positionsM.size() - 1)]);
            }
            AddPositions(group, std::move(positionsM));
            if (durationS >= 1e-9 && durationS <= 1e9)
            {
                scene.timesS.push_back(durationS * step / scene.steps);
            }
        }
    }

    void AddPair(uint32_t tx, uint32_t rx)
    {
        if (std::max(tx, rx) >= m_scenario.nodes.size())
        {
            throw PimError("node ", std::max(tx, rx), " has no position; use the files of one run");
        }
        if (!m_pairs.emplace(tx, rx).second)
        {
            throw PimError("the paths from node ",
                           tx,
                           " to node ",
                           rx,
                           " come twice; use the files of one run");
        }
    }

    /** @param mayRepeat whether the paths can have more steps than the one of the scene */
    void CheckSteps(size_t steps, bool mayRepeat)
    {
        m_hasOtherSteps = m_hasOtherSteps || steps > scene.steps;
        if (steps != scene.steps && !(mayRepeat && scene.steps == 1 && steps > 1))
        {
            throw PimError("the paths have ",
                           steps,
                           " time steps and the positions ",
                           scene.steps,
                           "; use the files of one run, and JSON if a node has several arrays");
        }
    }

    void AddStep(uint32_t tx, uint32_t rx, uint32_t step, const QdColumns& columns, PathSink& sink)
    {
        if (!sink.Open({0, tx}, {0, rx}, step))
        {
            return;
        }
        for (size_t field = 0; field < columns.size(); ++field)
        {
            if (columns[field].size() != columns[0].size())
            {
                throw PimError("step ",
                               step,
                               " has ",
                               columns[0].size(),
                               " values of Delay and ",
                               columns[field].size(),
                               " of ",
                               QD_FIELDS[field],
                               "; each path needs both");
            }
        }
        for (size_t i = 0; i < columns[0].size(); ++i)
        {
            TracedPath traced = PathInDegrees{columns[1][i],
                                              columns[2][i] * 180 / M_PI,
                                              columns[0][i],
                                              columns[3][i],
                                              columns[4][i],
                                              columns[5][i],
                                              columns[6][i]}
                                    .Convert();
            traced.fromDirection = m_scenario.nodes[tx].TurnToScene(traced.fromDirection, step);
            traced.toDirection = m_scenario.nodes[rx].TurnToScene(traced.toDirection, step);
            sink.Add(traced);
        }
    }

    void AddJsonSteps(uint32_t tx, uint32_t rx, const nlohmann::json& line, PathSink& sink)
    {
        // MATLAB may write no brackets around a single path or a single step.
        std::array<const nlohmann::json*, QD_FIELDS.size()> values{};
        std::array<bool, QD_FIELDS.size()> hasSteps{};
        for (size_t field = 0; field < values.size(); ++field)
        {
            const nlohmann::json& value = GetJsonMember(line, QD_FIELDS[field]);
            const auto isList = [](const nlohmann::json& entry) { return entry.is_array(); };
            values[field] = &value;
            hasSteps[field] = value.is_array() &&
                              (scene.steps > 1 || std::any_of(value.begin(), value.end(), isList));
            CheckSteps(hasSteps[field] ? value.size() : 1, true);
        }
        for (uint32_t step = 0; step < scene.steps; ++step)
        {
            QdColumns columns;
            for (size_t field = 0; field < columns.size(); ++field)
            {
                const nlohmann::json& value = *values[field];
                columns[field] =
                    GetQdNumbers(hasSteps[field] ? value[step] : value, QD_FIELDS[field]);
            }
            AddStep(tx, rx, step, columns, sink);
        }
    }

    void ReadJsonLines(TextRows& rows, PathSink& sink)
    {
        rows.Expect("the paths of a pair of nodes");
        do
        {
            const nlohmann::json line = ParseJsonObject(rows.GetText());
            const auto getNumber = [&](const char* name) {
                return ToWholeNumber(GetJsonNumber(GetJsonMember(line, name), name), name);
            };
            const auto isOtherArray = [&](const char* name) {
                return FindJsonMember(line, name) && getNumber(name) != 0;
            };
            const uint32_t tx = getNumber("TX");
            const uint32_t rx = getNumber("RX");
            if (isOtherArray("PAA_TX") || isOtherArray("PAA_RX"))
            {
                m_hasOtherArrays = true;
                continue;
            }
            AddPair(tx, rx);
            AddJsonSteps(tx, rx, line, sink);
        } while (rows.Next());
    }

    void ReadText(TextRows& rows, uint32_t tx, uint32_t rx, PathSink& sink)
    {
        AddPair(tx, rx);
        uint32_t step = 0;
        for (; rows.Next(); ++step)
        {
            const uint32_t paths =
                ToWholeNumber(rows.GetNumbers(1, "the number of paths")[0], "the number of paths");
            QdColumns columns;
            for (size_t field = 0; paths > 0 && field < columns.size(); ++field)
            {
                rows.Expect(QD_FIELDS[field]);
                columns[field] = rows.GetNumbers(paths, QD_FIELDS[field]);
            }
            if (step < scene.steps)
            {
                AddStep(tx, rx, step, columns, sink);
            }
        }
        CheckSteps(step, m_scenario.isStill && step == m_scenario.steps);
    }

    std::string m_folder;
    std::vector<std::string> m_names;
    QdScenario m_scenario;
    std::set<std::pair<uint32_t, uint32_t>> m_pairs;
    bool m_hasOtherArrays{false};
    bool m_hasOtherSteps{false};
};

/** @return the files of paths in a folder */
std::vector<std::string>
ListQdFiles(const std::string& folder)
{
    std::vector<std::string> jsons;
    std::vector<std::string> texts;
    for (const std::string& name : ListFolder(folder))
    {
        if (boost::ends_with(name, QD_OUTPUT_NAME))
        {
            jsons.push_back(name);
        }
        else if (!MatchNumbers(name, QD_TEXT_PATTERN).empty())
        {
            texts.push_back(name);
        }
    }
    if (jsons.size() > 1)
    {
        throw PimError(folder, ": it has several runs of Q-D; give one of ", Join(jsons));
    }
    return jsons.empty() ? texts : jsons;
}

} // namespace

std::unique_ptr<TraceReader>
OpenQd(const std::string& path)
{
    const std::filesystem::path given(path);
    if (given.extension() == ".json")
    {
        return std::make_unique<QdReader>(path,
                                          given.has_parent_path() ? given.parent_path().string()
                                                                  : ".",
                                          std::vector{given.filename().string()});
    }
    for (const char* place : {"", "/Output/Ns3/QdFiles", "/Ns3/QdFiles", "/QdFiles"})
    {
        std::vector<std::string> names = ListQdFiles(path + place);
        if (!names.empty())
        {
            return std::make_unique<QdReader>(path, path + place, std::move(names));
        }
    }
    return nullptr;
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-qd-scenario.h"

#include "pim-json-text.h"
#include "pim-text-rows.h"
#include "pim-text.h"
#include "pim-trace-checks.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

namespace pim
{

namespace
{

Coordinates
TurnByEulerAngles(Coordinates vector, const EulerAnglesRad& angles)
{
    const auto turn = [](double& a, double& b, double angleRad) {
        const std::complex<double> turned = std::complex<double>(a, b) * std::polar(1.0, angleRad);
        a = turned.real();
        b = turned.imag();
    };
    turn(vector[2], vector[0], angles[2]);
    turn(vector[1], vector[2], angles[1]);
    turn(vector[0], vector[1], angles[0]);
    return vector;
}

/** @return a member that is a list of three numbers, or a list of such lists */
std::vector<Coordinates>
GetJsonTriples(const nlohmann::json& object, const char* name)
{
    const auto convert = [name](const nlohmann::json& triple) -> Coordinates {
        if (!triple.is_array() || triple.size() != 3)
        {
            throw PimError("\"", name, "\" must have three numbers for each time step");
        }
        return {GetJsonNumber(triple[0], name),
                GetJsonNumber(triple[1], name),
                GetJsonNumber(triple[2], name)};
    };
    const nlohmann::json& member = GetJsonMember(object, name);
    if (!member.is_array() || member.empty() || !member.front().is_array())
    {
        return {convert(member)};
    }
    std::vector<Coordinates> triples;
    std::transform(member.begin(), member.end(), std::back_inserter(triples), convert);
    return triples;
}

class QdScenarioReader
{
  public:
    QdScenarioReader(const std::string& folder, const std::string& prefix)
        : m_folder(folder),
          m_prefix(prefix)
    {
        ReadSettings();
        if (const auto file = Find("NodePositions.json"))
        {
            ReadNodes(*file);
        }
        else
        {
            ReadInputs();
        }
        ReadArrays();
        ReadNamed(folder, [&](const std::string&) { CountSteps(); });
    }

    QdScenario scenario;

  private:
    std::optional<std::string> Find(const std::string& name)
    {
        for (const char* place : {"/", "/../../Visualizer/", "/../../../Input/"})
        {
            const std::string file = m_folder + place + m_prefix + name;
            if (PathExists(file))
            {
                return scenario.files.emplace_back(file);
            }
        }
        return std::nullopt;
    }

    void ReadSettings()
    {
        const auto file = Find("paraCfgCurrent.txt");
        if (!file)
        {
            return;
        }
        // With Q-D's defaults.
        std::map<std::string, double, std::less<>> settings = {{"carrierFrequency", 60e9},
                                                               {"totalTimeDuration", 1},
                                                               {"numberOfTimeDivisions", 10},
                                                               {"enablePhaseOutput", 0}};
        ReadRows(*file, [&](TextRows& rows) {
            bool hasHeader = false;
            while (rows.Next())
            {
                const std::vector<std::string_view> words = rows.GetWords();
                const std::string_view name = words.empty() ? "" : words[0];
                hasHeader = hasHeader || name == "ParameterName";
                const auto setting = settings.find(name);
                if (setting == settings.end())
                {
                    continue;
                }
                const auto value = words.size() == 2 ? ParseNumber(words[1]) : std::nullopt;
                if (!value)
                {
                    throw PimError(Quote(rows.GetText()), " must be a name and one number");
                }
                setting->second = *value;
            }
            if (!hasHeader)
            {
                throw PimError("it lacks the header ParameterName; use the file that Q-D read");
            }
            CheckTracedCarrier(settings["carrierFrequency"]);
            m_divisions = ToWholeNumber(settings["numberOfTimeDivisions"], "numberOfTimeDivisions");
        });
        scenario.carrierHz = settings["carrierFrequency"];
        scenario.durationS = settings["totalTimeDuration"];
        scenario.writesPhases = settings["enablePhaseOutput"] != 0;
    }

    void ReadNodes(const std::string& file)
    {
        ReadRows(file, [&](TextRows& rows) {
            while (rows.Next())
            {
                const nlohmann::json node = ParseJsonObject(rows.GetText());
                if (GetJsonNumber(GetJsonMember(node, "Node"), "Node") != scenario.nodes.size())
                {
                    throw PimError("\"Node\" must be ",
                                   scenario.nodes.size(),
                                   ", since they count from 0");
                }
                scenario.nodes.push_back({GetJsonTriples(node, "Position"),
                                          node.contains("Rotation")
                                              ? GetJsonTriples(node, "Rotation")
                                              : std::vector<EulerAnglesRad>(1)});
            }
        });
    }

    /** @return the rows of one of Q-D's input files, as far as it used them */
    std::vector<Coordinates> ReadInput(const std::string& file) const
    {
        std::vector<Coordinates> triples;
        ReadRows(file, [&](TextRows& rows) {
            rows.Expect("three numbers");
            do
            {
                const std::vector<double> row = rows.GetNumbers(3, "those of one time step");
                triples.push_back({row[0], row[1], row[2]});
            } while (triples.size() != m_divisions && rows.Next());
        });
        return triples;
    }

    /** Q-D writes NodePositions.json only on request. */
    void ReadInputs()
    {
        const auto find = [&](const char* stem) {
            return Find(stem + std::to_string(scenario.nodes.size()) + ".dat");
        };
        while (const auto positions = find("NodePosition"))
        {
            const auto rotations = find("NodeRotation");
            scenario.nodes.push_back(
                {ReadInput(*positions),
                 rotations ? ReadInput(*rotations) : std::vector<EulerAnglesRad>(1)});
        }
        // Around nodes that stand still, a sensed target may move.
        const auto hasOneRow = [](const QdNode& node) {
            return node.positionsM.size() == 1 && node.rotations.size() == 1;
        };
        if (std::all_of(scenario.nodes.begin(), scenario.nodes.end(), hasOneRow))
        {
            scenario.steps = std::max<size_t>(m_divisions, 1);
        }
    }

    void ReadArrays()
    {
        const auto file = Find("PAAPosition.json");
        if (!file)
        {
            CheckArraysArePlain();
            return;
        }
        ReadRows(*file, [&](TextRows& rows) {
            while (rows.Next())
            {
                const nlohmann::json array = ParseJsonObject(rows.GetText());
                const uint32_t node =
                    ToWholeNumber(GetJsonNumber(GetJsonMember(array, "Node"), "Node"), "\"Node\"");
                if (node >= scenario.nodes.size())
                {
                    throw PimError("node ", node, " has no position; use the files of one run");
                }
                if (GetJsonNumber(GetJsonMember(array, "PAA"), "PAA") == 0)
                {
                    scenario.nodes[node].positionsM = GetJsonTriples(array, "Position");
                    scenario.nodes[node].arrayOrientation =
                        GetJsonTriples(array, "Orientation").front();
                }
            }
        });
    }

    void CheckArraysArePlain()
    {
        for (size_t node = 0; node < scenario.nodes.size(); ++node)
        {
            if (const auto file = Find("NodePaa" + std::to_string(node) + ".dat"))
            {
                throw PimError(*file,
                               ": a node's own arrays need PAAPosition.json; run Q-D with "
                               "switchSaveVisualizerFiles 1");
            }
        }
    }

    void CountSteps()
    {
        if (scenario.nodes.empty())
        {
            throw PimError("the nodes' positions are missing; put ",
                           m_prefix,
                           "NodePositions.json beside the paths, or keep Q-D's folders Input and "
                           "Output together");
        }
        for (const QdNode& node : scenario.nodes)
        {
            for (const size_t steps : {node.positionsM.size(), node.rotations.size()})
            {
                if (steps > 1 && scenario.steps > 1 && steps != scenario.steps)
                {
                    throw PimError("one node has ",
                                   scenario.steps,
                                   " time steps and another ",
                                   steps,
                                   "; give each the same number, or one");
                }
                scenario.steps = std::max(scenario.steps, steps);
            }
        }
        const auto isConstant = [](const std::vector<Coordinates>& values) {
            return std::equal(values.begin() + 1, values.end(), values.begin());
        };
        scenario.isStill =
            std::all_of(scenario.nodes.begin(), scenario.nodes.end(), [&](const QdNode& node) {
                return isConstant(node.positionsM) && isConstant(node.rotations);
            });
    }

    std::string m_folder;
    std::string m_prefix;
    size_t m_divisions{0}; //!< The time steps that the settings ask for, or 0.
};

} // namespace

Coordinates
QdNode::TurnToScene(const Coordinates& direction, size_t step) const
{
    return TurnByEulerAngles(TurnByEulerAngles(direction, arrayOrientation),
                             rotations[std::min(step, rotations.size() - 1)]);
}

QdScenario
ReadQdScenario(const std::string& folder, const std::string& prefix)
{
    return QdScenarioReader(folder, prefix).scenario;
}

} // namespace pim

} // namespace ns3

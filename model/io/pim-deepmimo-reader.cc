// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The folder of a DeepMIMO v4 scenario, with a subfolder for each time step if it is dynamic.

#include "pim-csv-table.h"
#include "pim-json-text.h"
#include "pim-text.h"
#include "pim-trace-checks.h"

#include <algorithm>
#include <cmath>
#include <filesystem>

namespace ns3
{

namespace pim
{

namespace
{

/** The transmitter's set, its number there, and the receivers' set. */
using DeepMimoPair = std::array<uint32_t, 3>;

/** For each pair of a folder, what follows the key in its files' names. */
using DeepMimoEndings = std::map<DeepMimoPair, std::string>;

DeepMimoEndings
ListDeepMimoPairs(const std::string& folder)
{
    DeepMimoEndings endings;
    for (const std::string& name : ListFolder(folder))
    {
        for (const std::string extension : {".mat", ".npz", ".npy"})
        {
            const std::vector<uint32_t> ids = MatchNumbers(name, "power_t#_tx#_r#" + extension);
            if (!ids.empty())
            {
                endings.emplace(DeepMimoPair{ids[0], ids[1], ids[2]}, name.substr(name.find('_')));
            }
        }
    }
    return endings;
}

/** The files of one time step. */
struct DeepMimoStep
{
    std::string folder;
    DeepMimoEndings endings;
};

class DeepMimoReader : public TraceReader
{
  public:
    DeepMimoReader(const std::string& folder, std::vector<DeepMimoStep> steps, ArrayOpener open)
        : TraceReader(folder, "DeepMIMO"),
          m_steps(std::move(steps)),
          m_open(std::move(open))
    {
        ReadNamed(folder, [&](const std::string&) { CheckSteps(); });
        ReadParameters();

        // The last set of receivers gives a transmitter's position: the converter from Sionna
        // writes those between base stations, which come first, under a wrong number.
        std::map<uint32_t, std::map<uint32_t, DeepMimoPair>> transmitters;
        std::map<uint32_t, DeepMimoPair> receivers;
        for (const auto& [pair, ending] : m_steps.front().endings)
        {
            transmitters[pair[0]][pair[1]] = pair;
            receivers.emplace(pair[2], pair);
        }
        for (const auto& [set, pairs] : transmitters)
        {
            AddTransmitters(set, pairs);
        }
        for (const auto& [set, pair] : receivers)
        {
            AddReceivers(set, pair);
        }
    }

    void ReadPaths(PathSink& sink) override
    {
        for (const auto& [pair, ending] : m_steps.front().endings)
        {
            const PointPlace from = m_transmitters.at({pair[0], pair[1]});
            const size_t group = m_receivers.at(pair[2]);
            std::vector<size_t> rows;
            for (size_t row = 0; sink.IsChosen(from) && row < groups[group].numbers.size(); ++row)
            {
                if (sink.IsChosen({group, row}))
                {
                    rows.push_back(row);
                }
            }
            if (rows.empty())
            {
                continue;
            }
            if (GetSeparationM(ReadTransmitter(pair, 0),
                               groups[from.group].GetPosition(from.point, 0)) > 1e-3)
            {
                scene.warnings.push_back("tx_pos" + ending +
                                         " is not where its transmitter's other "
                                         "files put it, so its paths are left out.");
                continue;
            }
            for (uint32_t step = 0; step < scene.steps; ++step)
            {
                ReadPair(pair, step, rows, sink);
            }
        }
    }

  private:
    void CheckSteps()
    {
        SetSteps(m_steps.size());
        const DeepMimoEndings& first = m_steps.front().endings;
        const auto isSamePair = [](const auto& a, const auto& b) { return a.first == b.first; };
        for (const auto& [folder, endings] : m_steps)
        {
            if (!std::equal(first.begin(), first.end(), endings.begin(), endings.end(), isSamePair))
            {
                throw PimError(folder,
                               " has other transmitters or receivers than ",
                               m_steps.front().folder,
                               "; give one of them, or trace the same points at every step");
            }
        }
    }

    void ReadParameters()
    {
        std::string file = path + "/params.json";
        file = PathExists(file) ? file : m_steps.front().folder + "/params.json";
        ReadNamed(Use(file), [&](const std::string&) {
            const nlohmann::json parameters = ParseJsonObject(ReadTextFile(file));
            const nlohmann::json* nested = FindJsonMember(parameters, "rt_params");
            const nlohmann::json& tracing = nested ? *nested : parameters;
            if (const nlohmann::json* carrier = FindJsonMember(tracing, "frequency"))
            {
                SetCarrier(GetJsonNumber(*carrier, "frequency"));
            }

            const nlohmann::json* name = FindJsonMember(tracing, "raytracer_name");
            const std::string tracer =
                name && name->is_string() ? ToLower(name->get<std::string>()) : "";
            if (tracer.find("aerial") != std::string::npos)
            {
                throw PimError("it comes from Aerial Omniverse, whose angles DeepMIMO stores in "
                               "another way; use a scenario from Wireless InSite or Sionna");
            }
            if (tracer.find("sionna") != std::string::npos)
            {
                phases = PhaseConvention::WITHOUT_CARRIER;
            }

            // Without this, a folder of several scenarios would pass for one in motion.
            const nlohmann::json* about = FindJsonMember(parameters, "scene");
            const nlohmann::json* scenes = about ? FindJsonMember(*about, "num_scenes") : nullptr;
            const double count = scenes ? GetJsonNumber(*scenes, "num_scenes") : 1;
            if (m_steps.front().folder != path && count != scene.steps)
            {
                throw PimError(
                    "it states ",
                    count,
                    " scenes, and ",
                    scene.steps,
                    " folders have paths; give the folder of one whole scenario or of one scene");
            }
        });
    }

    /** @return what a reader makes of the file and the name of a key's variable */
    template <typename Reader>
    auto ReadKey(const std::string& key,
                 const DeepMimoPair& pair,
                 uint32_t step,
                 const Reader& read)
    {
        const std::string stem = key + m_steps[step].endings.at(pair);
        return ReadNamed(Use(m_steps[step].folder + "/" + stem), [&](const std::string& file) {
            const std::unique_ptr<ArrayFile> arrays = m_open(file);
            const std::string npyName = stem.substr(0, stem.rfind('.'));
            return read(*arrays, arrays->Find(npyName) ? npyName : key);
        });
    }

    Coordinates ReadTransmitter(const DeepMimoPair& pair, uint32_t step)
    {
        return ReadKey("tx_pos", pair, step, [](ArrayFile& file, const std::string& name) {
            const TraceArray array(file, name, {3, 1, 1, 1}, "x, y and z");
            return Coordinates{array.Get(0).real(), array.Get(1).real(), array.Get(2).real()};
        });
    }

    void AddTransmitters(uint32_t set, const std::map<uint32_t, DeepMimoPair>& pairs)
    {
        PointGroup& group = AddGroup("t" + std::to_string(set), 0, true, false);
        for (const auto& [number, pair] : pairs)
        {
            m_transmitters[{set, number}] = {groups.size() - 1, group.numbers.size()};
            group.numbers.push_back(number);
        }
        for (uint32_t step = 0; step < scene.steps; ++step)
        {
            std::vector<Coordinates> positionsM;
            for (const auto& [number, pair] : pairs)
            {
                positionsM.push_back(ReadTransmitter(pair, step));
            }
            ReadNamed(m_steps[step].folder,
                      [&](const std::string&) { AddPositions(group, positionsM); });
        }
    }

    void AddReceivers(uint32_t set, const DeepMimoPair& pair)
    {
        m_receivers[set] = groups.size();
        for (uint32_t step = 0; step < scene.steps; ++step)
        {
            ReadKey("rx_pos", pair, step, [&](ArrayFile& file, const std::string& name) {
                std::vector<Coordinates> positionsM = ReadPositionArray(file, name);
                if (step == 0)
                {
                    AddGroup("r" + std::to_string(set), positionsM.size(), false, true);
                }
                AddPositions(groups.back(), std::move(positionsM));
            });
        }
    }

    /** Holds one whole array at a time, and keeps only the chosen rows of each. */
    void ReadPair(const DeepMimoPair& pair,
                  uint32_t step,
                  const std::vector<size_t>& rows,
                  PathSink& sink)
    {
        const std::pair<const char*, double PathInDegrees::*> keys[] = {
            {"power", &PathInDegrees::gainDb},
            {"phase", &PathInDegrees::phaseDeg},
            {"delay", &PathInDegrees::delayS},
            {"aod_el", &PathInDegrees::departureZenithDeg},
            {"aod_az", &PathInDegrees::departureAzimuthDeg},
            {"aoa_el", &PathInDegrees::arrivalZenithDeg},
            {"aoa_az", &PathInDegrees::arrivalAzimuthDeg}};
        const size_t group = m_receivers.at(pair[2]);
        const uint64_t receivers = groups[group].numbers.size();
        uint64_t width = 0;
        std::vector<PathInDegrees> paths;
        for (const auto& key : keys)
        {
            ReadKey(key.first, pair, step, [&](ArrayFile& file, const std::string& name) {
                if (&key == keys)
                {
                    width = CountEntries(FindTraceArray(file, name).shape) / receivers;
                }
                if (width > MAX_TRACED_PATHS / rows.size())
                {
                    throw PimError("the chosen receivers have more than the limit of ",
                                   MAX_TRACED_PATHS,
                                   " paths; choose fewer");
                }
                const TraceArray array(file,
                                       name,
                                       {receivers, width, 1, 1},
                                       "the receivers of rx_pos by paths");
                paths.resize(rows.size() * width);
                for (size_t i = 0; i < paths.size(); ++i)
                {
                    paths[i].*key.second = array.Get(rows[i / width], i % width).real();
                }
            });
        }
        ReadNamed(m_steps[step].folder + "/*" + m_steps[step].endings.at(pair),
                  [&](const std::string&) {
                      for (size_t i = 0; i < rows.size(); ++i)
                      {
                          const bool isWanted = sink.Open(m_transmitters.at({pair[0], pair[1]}),
                                                          {group, rows[i]},
                                                          step);
                          for (size_t k = i * width; isWanted && k < (i + 1) * width; ++k)
                          {
                              if (!std::isnan(paths[k].gainDb)) // Padding.
                              {
                                  sink.Add(paths[k].Convert());
                              }
                          }
                      }
                  });
    }

    std::vector<DeepMimoStep> m_steps;
    ArrayOpener m_open;
    std::map<std::pair<uint32_t, uint32_t>, PointPlace> m_transmitters; //!< By set and number.
    std::map<uint32_t, size_t> m_receivers;                             //!< Each set's group.
};

} // namespace

std::unique_ptr<TraceReader>
OpenDeepMimo(const std::string& path, const ArrayOpener& open)
{
    const std::filesystem::path given(path);
    const std::string folder = given.filename() == "params.json"
                                   ? (given.parent_path() / ".").lexically_normal().string()
                                   : path;
    std::vector<DeepMimoStep> steps = {{folder, ListDeepMimoPairs(folder)}};
    if (steps.front().endings.empty())
    {
        steps.clear();
        // So scene_9 comes before scene_10.
        std::vector<std::string> names = ListFolder(folder);
        std::stable_sort(names.begin(), names.end(), [](const auto& a, const auto& b) {
            return a.size() < b.size();
        });
        for (const std::string& name : names)
        {
            DeepMimoStep step{folder + "/" + name, ListDeepMimoPairs(folder + "/" + name)};
            if (!step.endings.empty())
            {
                steps.push_back(std::move(step));
            }
        }
    }
    return steps.empty() ? nullptr
                         : std::make_unique<DeepMimoReader>(folder, std::move(steps), open);
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-trace-reader.h"

#include "pim-trace-checks.h"

#include "ns3/pim-error.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <filesystem>
#include <numeric>

namespace ns3
{

namespace pim
{

namespace
{

constexpr double MAX_COORDINATE_M = 1e8;
constexpr double MAX_TRACED_DELAY_S = 0.01;
constexpr double LEAST_TRACED_GAIN = 1e-30;

template <typename Lengths>
Shape
DropUnitAxes(const Lengths& lengths)
{
    Shape shape(lengths.begin(), lengths.end());
    shape.erase(std::remove(shape.begin(), shape.end(), 1), shape.end());
    return shape;
}

} // namespace

const Coordinates&
PointGroup::GetPosition(size_t point, size_t step) const
{
    return (*positionsM[std::min(step, positionsM.size() - 1)])[point];
}

std::string
PointGroup::GetPointName(size_t point) const
{
    return name + ":" + std::to_string(numbers[point]);
}

TraceReader::TraceReader(const std::string& tracePath, const char* format)
    : path(tracePath)
{
    scene.format = format;
}

PointGroup&
TraceReader::AddGroup(const std::string& name, size_t points, bool transmits, bool receives)
{
    groups.push_back({name, std::vector<uint32_t>(points), transmits, receives});
    std::iota(groups.back().numbers.begin(), groups.back().numbers.end(), 0);
    return groups.back();
}

void
TraceReader::AddPositions(PointGroup& group, std::vector<Coordinates> positionsM)
{
    if (positionsM.size() != group.numbers.size())
    {
        throw PimError("the group ",
                       group.name,
                       " has ",
                       positionsM.size(),
                       " points at step ",
                       group.positionsM.size(),
                       " and ",
                       group.numbers.size(),
                       " before; trace the same points at every step");
    }
    if (!group.positionsM.empty() && *group.positionsM.back() == positionsM)
    {
        group.positionsM.push_back(group.positionsM.back());
        return;
    }
    for (size_t point = 0; point < positionsM.size(); ++point)
    {
        for (const double coordinate : positionsM[point])
        {
            if (!(std::abs(coordinate) <= MAX_COORDINATE_M))
            {
                throw PimError(group.GetPointName(point),
                               " has the coordinate ",
                               coordinate,
                               "; positions are in metres, up to ",
                               MAX_COORDINATE_M);
            }
        }
    }
    m_positions += positionsM.size();
    if (m_positions > MAX_TRACED_POSITIONS)
    {
        throw PimError("it has more than the limit of ",
                       MAX_TRACED_POSITIONS,
                       " positions; trace fewer points or steps");
    }
    group.positionsM.push_back(std::make_shared<std::vector<Coordinates>>(std::move(positionsM)));
}

std::string
TraceReader::Use(const std::string& file)
{
    scene.files.push_back(file);
    return file;
}

void
TraceReader::SetCarrier(double carrierHz)
{
    CheckTracedCarrier(carrierHz);
    scene.carrierHz = carrierHz;
}

void
TraceReader::SetSteps(uint64_t steps)
{
    if (steps < 1 || steps > MAX_TRACED_STEPS)
    {
        throw PimError("it has ", steps, " time steps; trace from 1 to ", MAX_TRACED_STEPS);
    }
    scene.steps = steps;
}

PathSink::PathSink(const TracedScene& scene,
                   std::vector<std::vector<uint32_t>> places,
                   uint32_t steps,
                   uint64_t& paths)
    : m_scene(scene),
      m_places(std::move(places)),
      m_steps(steps),
      m_paths(paths)
{
}

bool
PathSink::IsChosen(PointPlace point) const
{
    return m_places[point.group][point.point] != UNCHOSEN;
}

bool
PathSink::Open(PointPlace from, PointPlace to, uint32_t step)
{
    m_open = nullptr;
    m_pair = {m_places[from.group][from.point], m_places[to.group][to.point]};
    if (!IsChosen(from) || !IsChosen(to) || m_pair.first == m_pair.second)
    {
        return false;
    }
    const std::pair owner(from.group, to.group);
    if (m_owners.emplace(m_pair, owner).first->second != owner)
    {
        return false;
    }
    TracedScene::Steps& steps = hops[m_pair];
    if (steps.empty())
    {
        Count(m_steps);
        steps.resize(m_steps);
    }
    m_step = step;
    m_open = &steps[step];
    m_leastDelayS = GetLeastDelayS(m_scene.points[m_pair.first].positionsM[step],
                                   m_scene.points[m_pair.second].positionsM[step]);
    return true;
}

void
PathSink::Add(const TracedPath& path)
{
    const auto refuse = [this](const auto&... parts) {
        throw PimError("a path from ",
                       m_scene.points[m_pair.first].names.front(),
                       " to ",
                       m_scene.points[m_pair.second].names.front(),
                       m_steps > 1 ? " at step " + std::to_string(m_step) : "",
                       " has ",
                       parts...);
    };
    const double amplitude = std::abs(path.gain);
    if (amplitude < LEAST_TRACED_GAIN)
    {
        return;
    }
    if (!(amplitude <= 1))
    {
        refuse("the amplitude gain ",
               amplitude,
               "; it must be a number up to 1, with the path loss in it");
    }
    if (!(path.delayS <= MAX_TRACED_DELAY_S))
    {
        refuse("the delay ", path.delayS, "; delays are in seconds, up to ", MAX_TRACED_DELAY_S);
    }
    if (path.delayS <= 0 || path.delayS < m_leastDelayS)
    {
        refuse("the delay ",
               path.delayS,
               " s, which is faster than light; save the whole delays, "
               "not normalised ones, and the positions in metres");
    }
    Count(1);
    m_open->push_back(path);
}

void
PathSink::Count(uint64_t paths)
{
    // A trace with one step is repeated for each step of the others.
    m_paths += paths * (m_scene.steps / m_steps);
    if (m_paths > MAX_TRACED_PATHS)
    {
        throw PimError("the chosen points have more than the limit of ",
                       MAX_TRACED_PATHS,
                       " paths over all steps; choose fewer points");
    }
}

TraceArray::TraceArray(ArrayFile& file,
                       const std::string& name,
                       const Lengths& lengths,
                       const char* axes)
{
    const Shape& shape = FindTraceArray(file, name).shape;
    const Shape wanted = DropUnitAxes(lengths);
    if (CountEntries(shape) == 0 && CountEntries(wanted) == 0)
    {
        return;
    }
    if (DropUnitAxes(shape) != wanted)
    {
        throw PimError(name,
                       " is ",
                       FormatShape(shape),
                       " and should be ",
                       FormatShape(wanted),
                       ": ",
                       axes);
    }
    Array array = file.Read(name);
    m_values = std::move(array.values);
    uint64_t stride = 1;
    for (size_t i = 0; i < lengths.size(); ++i)
    {
        const size_t axis = array.isColumnMajor ? i : lengths.size() - 1 - i;
        m_strides[axis] = stride;
        stride *= lengths[axis];
    }
}

std::complex<double>
TraceArray::Get(uint64_t a, uint64_t b, uint64_t c, uint64_t d) const
{
    return m_values[a * m_strides[0] + b * m_strides[1] + c * m_strides[2] + d * m_strides[3]];
}

const ArrayFile::Variable&
FindTraceArray(const ArrayFile& file, const std::string& name)
{
    const ArrayFile::Variable* variable = file.Find(name);
    if (!variable)
    {
        throw PimError("it has no variable ",
                       name,
                       "; the manual's page on ray tracers lists what it needs");
    }
    if (!variable->unusable.empty())
    {
        throw PimError(name, " ", variable->unusable, "; save it as an array of numbers");
    }
    return *variable;
}

std::vector<Coordinates>
ReadPositionArray(ArrayFile& file, const std::string& name)
{
    const uint64_t points =
        std::max<uint64_t>(CountEntries(FindTraceArray(file, name).shape) / 3, 1);
    if (points > MAX_TRACED_POSITIONS)
    {
        throw PimError(name, " has more than the limit of ", MAX_TRACED_POSITIONS, " positions");
    }
    const TraceArray array(file, name, {points, 3, 1, 1}, "a row of x, y and z for each point");
    std::vector<Coordinates> positionsM(points);
    for (uint64_t i = 0; i < points; ++i)
    {
        positionsM[i] = {array.Get(i, 0).real(), array.Get(i, 1).real(), array.Get(i, 2).real()};
    }
    return positionsM;
}

Coordinates
GetTracedDirection(double zenithRad, double azimuthRad)
{
    constexpr double roundingRad = 1e-3;
    if (!(std::abs(zenithRad - M_PI_2) <= M_PI_2 + roundingRad) ||
        !(std::abs(azimuthRad) <= 4 * M_PI))
    {
        throw PimError("a path has a direction ",
                       zenithRad * 180 / M_PI,
                       " degrees from the zenith, at an azimuth of ",
                       azimuthRad * 180 / M_PI,
                       "; check the angles' units, and whether they count from the horizon");
    }
    return {std::sin(zenithRad) * std::cos(azimuthRad),
            std::sin(zenithRad) * std::sin(azimuthRad),
            std::cos(zenithRad)};
}

TracedPath
PathInDegrees::Convert() const
{
    constexpr double degree = M_PI / 180;
    const std::complex<double> turn(std::cos(phaseDeg * degree), std::sin(phaseDeg * degree));
    return {std::pow(10, gainDb / 20) * turn,
            delayS,
            GetTracedDirection(departureZenithDeg * degree, departureAzimuthDeg * degree),
            GetTracedDirection(arrivalZenithDeg * degree, arrivalAzimuthDeg * degree)};
}

std::vector<uint32_t>
MatchNumbers(std::string_view text, std::string_view pattern)
{
    std::vector<uint32_t> numbers;
    const char* at = text.data();
    const char* end = at + text.size();
    for (const char c : pattern)
    {
        if (c == '#')
        {
            const auto result = std::from_chars(at, end, numbers.emplace_back());
            if (result.ec != std::errc())
            {
                return {};
            }
            at = result.ptr;
        }
        else if (at == end || *at++ != c)
        {
            return {};
        }
    }
    return at == end ? numbers : std::vector<uint32_t>();
}

std::vector<std::string>
ListFolder(const std::string& folder)
{
    std::vector<std::string> names;
    std::error_code error;
    for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end;
         entry.increment(error))
    {
        const std::string name = entry->path().filename().string();
        if (name.front() != '.')
        {
            names.push_back(name);
        }
    }
    std::sort(names.begin(), names.end());
    return names;
}

bool
PathExists(const std::string& path)
{
    std::error_code ignored;
    return std::filesystem::exists(path, ignored);
}

} // namespace pim

} // namespace ns3

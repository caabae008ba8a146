// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-element-file.h"

#include "pim-channel-file.h"
#include "pim-csv-table.h"
#include "pim-text.h"
#include "pim-touchstone.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <utility>

namespace ns3
{

namespace pim
{

namespace
{

constexpr size_t PHASE = 0;
constexpr size_t AMPLITUDE = 1;
constexpr size_t MAX_POINTS = 65536;
constexpr size_t MAX_STATES = 4096;
constexpr double SAME_TURNS = 1e-5; //!< Takes 6.2832 for 2π.

struct Point
{
    double turns; //!< As the file has it.
    double share; //!< The same, brought into one turn.
    double amplitude;
    uint32_t line;
};

std::vector<Point>
ReadPoints(const std::string& path)
{
    CsvTable table(path,
                   {{{"phaseDeg", "phaseDegrees", "phaseRad", "phaseRadians"}},
                    {{"amplitude", "amplitudeDb", "magnitude", "magnitudeDb"}}});
    const bool isDegrees = table.GetName(PHASE).find("Deg") != std::string::npos;
    const bool isDb = table.GetName(AMPLITUDE).find("Db") != std::string::npos;
    std::vector<Point> points;
    double widest = 0;
    while (table.Next())
    {
        const double phase = table.GetNumber(PHASE);
        const double value = table.GetNumber(AMPLITUDE);
        const double turns = phase / (isDegrees ? 360 : 2 * M_PI);
        const double amplitude = isDb ? std::pow(10, value / 20) : value;
        if (std::abs(turns) > 2)
        {
            table.Refuse("the phase ",
                         phase,
                         " is more than two turns",
                         isDegrees ? "" : "; for degrees, name the column phaseDeg");
        }
        if (amplitude < 0 || amplitude > 1)
        {
            table.Refuse("the amplitude is ",
                         value,
                         isDb ? " dB; a passive element has at most 0 dB"
                              : "; expected 0 to 1, or a column amplitudeDb");
        }
        if (points.size() == MAX_POINTS)
        {
            table.Refuse("more rows than the limit of ", MAX_POINTS);
        }
        points.push_back(
            {turns, turns - std::floor(turns + SAME_TURNS), amplitude, table.GetLine()});
        widest = std::max(widest, std::abs(phase));
    }
    if (points.empty())
    {
        throw PimError("it has a header but no entries");
    }
    if (isDegrees && points.size() > 1 && widest > 0 && widest < 7)
    {
        throw PimError("no phase is beyond ",
                       widest,
                       " degrees; for radians, name the column phaseRad");
    }
    return points;
}

/**
 * Sorts by phase, and refuses one that is repeated.
 * @param mayClose whether both 0° and 360° may be given, if they agree
 */
std::vector<Point>
Arrange(std::vector<Point> points, bool mayClose)
{
    std::stable_sort(points.begin(), points.end(), [](const Point& a, const Point& b) {
        return a.share < b.share;
    });
    std::vector<Point> distinct{points[0]};
    for (size_t i = 1; i < points.size(); ++i)
    {
        const Point& point = points[i];
        const Point& before = points[i - 1];
        if (point.share - before.share >= SAME_TURNS)
        {
            distinct.push_back(point);
        }
        else if (!mayClose || std::abs(point.turns - before.turns) < 0.5 ||
                 std::abs(point.amplitude - before.amplitude) > 1e-9)
        {
            throw PimError("line ",
                           std::max(point.line, before.line),
                           mayClose ? ": the phase" : ": the state's phase",
                           " repeats that of line ",
                           std::min(point.line, before.line),
                           "; remove one");
        }
    }
    return distinct;
}

/** @return the coarsest even grid that has every phase of the table, or else a fine one */
size_t
ChooseSize(const std::vector<Point>& points)
{
    constexpr size_t finest = 2048;
    for (size_t size = points.size(); size < finest; ++size)
    {
        if (std::all_of(points.begin(), points.end(), [size](const Point& point) {
                return std::abs(std::remainder(point.share * size, 1)) < 1e-9 * size;
            }))
        {
            return size;
        }
    }
    return points.size() == 1 ? 1 : finest;
}

std::vector<double>
Resample(std::vector<Point> points)
{
    std::vector<double> amplitudes(ChooseSize(points));
    points.insert(points.begin(), points.back());
    points.push_back(points[1]);
    points.front().share -= 1;
    points.back().share += 1;
    size_t above = 1;
    for (size_t i = 0; i < amplitudes.size(); ++i)
    {
        const double share = static_cast<double>(i) / amplitudes.size();
        while (points[above].share <= share)
        {
            ++above;
        }
        const Point& low = points[above - 1];
        const Point& high = points[above];
        const double weight = (share - low.share) / (high.share - low.share);
        amplitudes[i] =
            std::clamp(low.amplitude + weight * (high.amplitude - low.amplitude), 0.0, 1.0);
    }
    return amplitudes;
}

std::vector<PimMeasuredState>
ReadStateTable(const std::string& path)
{
    const std::vector<Point> points = ReadPoints(path);
    if (points.size() > MAX_STATES)
    {
        throw PimError("it has more states than the limit of ", MAX_STATES);
    }
    Arrange(points, false);
    std::vector<PimMeasuredState> states;
    states.reserve(points.size());
    for (const Point& point : points)
    {
        states.push_back({{std::polar(point.amplitude, 2 * M_PI * point.turns)},
                          {},
                          path + ", line " + std::to_string(point.line)});
    }
    return states;
}

/** Files of more ports count too, so that they get the parser's message. */
bool
IsTouchstone(const std::filesystem::path& path)
{
    const std::string extension = ToLower(path.extension().string());
    return extension == ".ts" ||
           (extension.size() == 4 && extension[1] == 's' &&
            std::isdigit(static_cast<unsigned char>(extension[2])) && extension[3] == 'p');
}

/** @return a name in which each run of digits has the same length, so that 2 sorts before 10 */
std::string
PadNumbers(const std::string& name)
{
    constexpr size_t width = 20;
    std::string padded;
    for (size_t at = 0; at < name.size();)
    {
        const size_t digits = std::min(name.find_first_not_of("0123456789", at), name.size()) - at;
        padded.append(digits > 0 ? width - std::min(digits, width) : 0, '0');
        padded.append(name, at, std::max<size_t>(digits, 1));
        at += std::max<size_t>(digits, 1);
    }
    return padded;
}

std::vector<PimMeasuredState>
ReadTouchstoneStates(const std::vector<std::string>& paths)
{
    std::vector<PimMeasuredState> states;
    double referenceOhm = 0;
    double lowestHz = 0;
    double highestHz = INFINITY;
    for (const std::string& path : paths)
    {
        if (!IsTouchstone(path))
        {
            throw PimError("The list of states has ",
                           Quote(path),
                           ". Give one table, or only Touchstone files that end in .s1p or .ts.");
        }
        const OnePort port =
            ReadNamed(path, [](const auto& name) { return ParseTouchstone(ReadTextFile(name)); });
        if (!states.empty() && port.referenceOhm != referenceOhm)
        {
            throw PimError(path,
                           ": its reference is ",
                           port.referenceOhm,
                           " ohms, and that of ",
                           paths[0],
                           " is ",
                           referenceOhm,
                           "; save all states with the same");
        }
        referenceOhm = port.referenceOhm;
        for (size_t other = 0; other < states.size(); ++other)
        {
            if (states[other].coefficients == port.reflections)
            {
                throw PimError(path, ": the state repeats that of ", paths[other], "; remove one");
            }
        }
        lowestHz = std::max(lowestHz, port.frequenciesHz.front());
        highestHz = std::min(highestHz, port.frequenciesHz.back());
        if (lowestHz > highestHz)
        {
            throw PimError(path,
                           ": it shares no frequency with the states before it; check the unit on "
                           "its option line, and whether a file is cut short");
        }
        states.push_back({port.reflections, port.frequenciesHz, path});
    }
    return states;
}

} // namespace

PimElement
ReadElementTable(const std::string& path)
{
    const std::vector<Point> points =
        ReadNamed(path, [](const auto& name) { return Arrange(ReadPoints(name), true); });
    std::vector<double> phasesRad;
    std::vector<double> amplitudes;
    for (const Point& point : points)
    {
        phasesRad.push_back(2 * M_PI * point.share);
        amplitudes.push_back(point.amplitude);
    }
    const auto response = PimMakeTableResponse(phasesRad, amplitudes);
    return response->GetReach().IsFull() ? PimElement{0, Resample(points)}
                                         : PimElement{0, {1.0}, response};
}

std::string
DescribeLimitedTable(const std::string& path, const PimElementResponse& response)
{
    return "The element of " + path + " has only the " + response.GetReach().Describe() +
           ". The gap beyond them is more than twice every other step of the table, so it is out "
           "of reach. If the element does reach it, add rows there.";
}

std::vector<double>
ReadAmplitudeTable(const std::string& path)
{
    return Resample(
        ReadNamed(path, [](const auto& name) { return Arrange(ReadPoints(name), true); }));
}

std::vector<std::string>
ListStateFiles(const std::string& source)
{
    std::error_code unreadable;
    if (source.empty())
    {
        return {};
    }
    if (!std::filesystem::is_directory(source, unreadable))
    {
        return std::filesystem::exists(source, unreadable) ? std::vector{source}
                                                           : Split(source, ',');
    }
    std::vector<std::string> paths;
    for (const auto& entry : std::filesystem::directory_iterator(source, unreadable))
    {
        if (IsTouchstone(entry.path()) && entry.path().filename().string()[0] != '.')
        {
            paths.push_back(entry.path().string());
        }
    }
    std::sort(paths.begin(), paths.end(), [](const std::string& a, const std::string& b) {
        return std::pair(PadNumbers(a), a) < std::pair(PadNumbers(b), b);
    });
    return paths;
}

std::vector<PimMeasuredState>
ReadStates(const std::string& source)
{
    const std::vector<std::string> paths = ListStateFiles(source);
    if (paths.empty() || paths.size() > MAX_STATES)
    {
        throw PimError(source,
                       ": it has ",
                       paths.size(),
                       " Touchstone files; give one .s1p for each of 1 to ",
                       MAX_STATES,
                       " states");
    }
    return paths.size() == 1 && !IsTouchstone(paths[0]) ? ReadNamed(paths[0], ReadStateTable)
                                                        : ReadTouchstoneStates(paths);
}

} // namespace pim

} // namespace ns3

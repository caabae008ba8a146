// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-channel-file.h"
#include "pim-csv-table.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

namespace pim
{

namespace
{

constexpr size_t PHASE = 0;
constexpr size_t AMPLITUDE = 1;
constexpr size_t MAX_POINTS = 65536;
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

/** Sorts by phase. Both 0° and 360° may be given, if they agree. */
std::vector<Point>
Arrange(std::vector<Point> points)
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
        else if (std::abs(point.turns - before.turns) < 0.5 ||
                 std::abs(point.amplitude - before.amplitude) > 1e-9)
        {
            throw PimError("line ",
                           std::max(point.line, before.line),
                           ": the phase repeats that of line ",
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

} // namespace

std::vector<double>
ReadAmplitudeTable(const std::string& path)
{
    try
    {
        return Resample(Arrange(ReadPoints(path)));
    }
    catch (const PimError& error)
    {
        throw PimError(path, ": ", error.what());
    }
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-traced-scene.h"

#include "pim-csv-table.h"
#include "pim-point-names.h"
#include "pim-text.h"
#include "pim-trace-checks.h"

#include <cmath>
#include <filesystem>
#include <set>

namespace ns3
{

namespace pim
{

namespace
{

// What the public factory's authors sent, and InSite's own default.
constexpr double LISTS_SENT_POWER_DBM = 30;
constexpr double P2M_SENT_POWER_DBM = 0;

std::unique_ptr<TraceReader>
OpenInSite(const std::string& path, std::optional<double> sentPowerDbm)
{
    double powerDbm = sentPowerDbm.value_or(LISTS_SENT_POWER_DBM);
    std::unique_ptr<TraceReader> reader = OpenInSiteLists(path, powerDbm);
    if (!reader)
    {
        powerDbm = sentPowerDbm.value_or(P2M_SENT_POWER_DBM);
        reader = OpenInSiteP2m(path, powerDbm);
    }
    if (reader)
    {
        reader->scene.notes.push_back("its powers are taken to be those received when " +
                                      FormatNumber(powerDbm) + " dBm is sent.");
    }
    return reader;
}

std::unique_ptr<TraceReader>
OpenTrace(const std::string& path, std::optional<double> sentPowerDbm)
{
    if (!PathExists(path))
    {
        throw PimError(path, ": there is no such file or folder of traced paths");
    }
    std::unique_ptr<TraceReader> reader = OpenInSite(path, sentPowerDbm);
    if (reader)
    {
        return reader;
    }
    reader = OpenDeepMimo(path, OpenArrays);
    if (!reader)
    {
        reader = OpenQd(path);
    }
    std::error_code ignored;
    if (!reader && !std::filesystem::is_directory(path, ignored) &&
        ReadNamed(path, IdentifyContainer) != Container::CSV)
    {
        reader = OpenSionna(path, OpenArrays);
    }
    if (!reader)
    {
        throw PimError(path,
                       ": it holds no traced paths; give a .npz of Sionna's paths, the folder of a "
                       "DeepMIMO v4 scenario, Q-D's qdOutput.json or its folder, or a folder with "
                       "Wireless InSite's Info_BM.txt or .paths files");
    }
    if (sentPowerDbm)
    {
        reader->scene.warnings.emplace_back("it holds gains, so the power sent is not used.");
    }
    return reader;
}

} // namespace

bool
TracedScene::IsTraced(uint32_t from, uint32_t to) const
{
    return hops.count({from, to}) != 0 || hops.count({to, from}) != 0;
}

std::vector<TracedPath>
TracedScene::GetPaths(uint32_t from, uint32_t to, uint32_t step) const
{
    const auto find = [&](uint32_t a, uint32_t b) {
        const auto hop = hops.find({a, b});
        return hop == hops.end() ? std::vector<TracedPath>() : hop->second.at(step);
    };
    std::vector<TracedPath> paths = find(from, to);
    if (!paths.empty())
    {
        return paths;
    }
    // Paths are reciprocal, but a tracer that shoots rays may find them from one end only.
    paths = find(to, from);
    for (TracedPath& path : paths)
    {
        std::swap(path.fromDirection, path.toDirection);
    }
    return paths;
}

std::vector<uint32_t>
TracedScene::FindPoints(const std::string& names) const
{
    std::map<std::string, std::map<uint32_t, uint32_t>> placesByNumber;
    for (uint32_t place = 0; place < points.size(); ++place)
    {
        for (const std::string& name : points[place].names)
        {
            const size_t colon = name.find(':');
            placesByNumber[name.substr(0, colon)][MatchNumbers(name.substr(colon + 1), "#").at(0)] =
                place;
        }
    }
    std::map<std::string, std::vector<uint32_t>> numbers;
    std::vector<NumberedGroup> groups;
    for (const auto& [name, members] : placesByNumber)
    {
        for (const auto& member : members)
        {
            numbers[name].push_back(member.first);
        }
        groups.emplace_back(name, &numbers[name]);
    }
    std::vector<uint32_t> places;
    std::set<uint32_t> taken;
    for (const auto& [group, point] : ResolvePointNames(names, groups))
    {
        const uint32_t place = placesByNumber[groups[group].first][(*groups[group].second)[point]];
        if (taken.insert(place).second)
        {
            places.push_back(place);
        }
    }
    return places;
}

TracedScene
ReadTracedScene(const TraceRequest& request)
{
    if (request.paths.empty())
    {
        throw PimError("no file of traced paths is given; name one");
    }
    if (request.carrierHz)
    {
        CheckTracedCarrier(*request.carrierHz);
    }
    if (!(std::abs(request.sentPowerDbm.value_or(0)) <= 200))
    {
        throw PimError("the power sent is ",
                       *request.sentPowerDbm,
                       "; give it in dBm, from -200 to 200");
    }
    std::vector<std::unique_ptr<TraceReader>> readers;
    for (const std::string& path : request.paths)
    {
        readers.push_back(OpenTrace(path, request.sentPowerDbm));
    }
    return AssembleTracedScene(readers, request);
}

} // namespace pim

} // namespace ns3

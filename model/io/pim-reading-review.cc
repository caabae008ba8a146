// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-reading-review.h"

#include "pim-text.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

namespace ns3
{

namespace pim
{

namespace
{

/** Above this, a hop seems to lack its path loss. */
constexpr double LOSSLESS_GAIN_DB = -10;

constexpr size_t MOST_LOSSES_NAMED = 8;

/** An axis of this length counts drops more often than users. */
constexpr uint64_t LIKELY_DROPS = 100;

bool
SoundsLikePathLoss(const FileVariable& variable)
{
    const std::string name = ToLower(variable.name);
    const std::string last = name.substr(name.rfind('.') + 1);
    return name.find("loss") != std::string::npos || last.rfind("path", 0) == 0 ||
           last.rfind("beta", 0) == 0 || last.rfind("pl_", 0) == 0 ||
           (last.rfind("pl", 0) == 0 && last.size() <= 4 && last != "plot");
}

// Each function below returns its warning, or nothing if it does not apply.

std::string
WarnOfIdleFile(const FileVariables& variables, const FileVariableList& taken, size_t file)
{
    std::vector<std::string> names;
    std::set<size_t> later;
    for (const FileVariable& variable : variables.ListOverridden(taken))
    {
        if (variable.file == file)
        {
            names.push_back(variable.name);
            later.insert(variables.Find(variable.name)->file);
        }
    }
    if (!names.empty())
    {
        return variables.NameFiles(later) + " overrides " + Join(names) + " of the earlier " +
               variables.GetPath(file) + ".";
    }
    const auto isOwn = [file](const FileVariable& variable) { return variable.file == file; };
    return std::none_of(taken.begin(), taken.end(), isOwn)
               ? "Nothing is taken from " + variables.GetPath(file) + "."
               : "";
}

/** The last file alone may be a channel too, and the user may mean only that. */
std::string
WarnOfAddedHops(const FileVariables& variables, const HopSources& sources)
{
    const std::set<size_t> mirror = sources.ListFiles({0, 1, CASCADE_SOURCE});
    const std::set<size_t> direct = sources.ListFiles({DIRECT_SOURCE});
    if (mirror.size() != 1 || direct.size() != 1 || mirror == direct)
    {
        return "";
    }
    const size_t last = std::max(*mirror.begin(), *direct.begin());
    const bool addsDirect = mirror.count(last) > 0;
    return "The earlier " + variables.NameFiles(addsDirect ? direct : mirror) + " adds " +
           (addsDirect ? "Hd" : "the mirror's hops") + " to " + variables.GetPath(last) +
           ", which is a whole channel by itself. Leave the earlier file out if you mean the later "
           "one alone.";
}

std::string
WarnOfPathLosses(const FileVariables& variables,
                 const HopSources& sources,
                 const FileVariableList& unused,
                 const ChannelReport& report)
{
    FileVariableList losses;
    std::copy_if(unused.begin(), unused.end(), std::back_inserter(losses), SoundsLikePathLoss);
    const bool hasLoss = std::any_of(report.hops.begin(), report.hops.end(), [](const auto& hop) {
        return std::isfinite(hop.meanGainDb) && hop.meanGainDb < LOSSLESS_GAIN_DB;
    });
    if (losses.empty() || hasLoss ||
        std::any_of(sources.taken.begin(), sources.taken.end(), SoundsLikePathLoss))
    {
        return "";
    }
    std::vector<std::string> names = variables.Describe(losses);
    names.resize(std::min(names.size(), MOST_LOSSES_NAMED));
    return "The hops seem to have no path loss, and these variables are unused: " + Join(names) +
           ". If they hold it, multiply it in with --layout, as in H2=Hr*sqrt(pathGain).";
}

std::string
WarnOfRealHop(const FileVariables& variables,
              const HopSources& sources,
              const FileVariableList& unused)
{
    const auto isReal = [](const FileVariable& array) {
        return array.IsArray() && !array.about->isComplex;
    };
    for (size_t source = 0; source < SOURCE_NAMES.size(); ++source)
    {
        const auto& expression = sources.expressions[source];
        const FileVariableList own = expression ? expression->ListVariables() : FileVariableList();
        if (own.size() != 1 || !isReal(own[0]))
        {
            continue;
        }
        for (const FileVariable& other : unused)
        {
            if (isReal(other) && other.about->shape == own[0].about->shape &&
                other.name != own[0].name)
            {
                const std::string name = variables.GetName(own[0]);
                return name + " is real, and the unused " + Quote(variables.GetName(other)) +
                       " has its shape. If that is its imaginary part, give " +
                       SOURCE_NAMES[source] + "=complex(" + name + ",...) in --layout.";
            }
        }
    }
    return "";
}

/** Both hops to the users are nearly always stored the same way round. */
std::string
WarnOfSquareHop(const HopSources& sources, const ChannelFit& fit)
{
    const auto isTransposed = [&sources](size_t hop) {
        const auto parts = sources.ListParts(hop);
        return std::any_of(parts.begin(), parts.end(), [](const LayoutExpression* part) {
            return part->kind == LayoutExpression::Kind::TRANSPOSE;
        });
    };
    for (const auto& [hop, other] : {std::pair<size_t, size_t>{1, 2}, {2, 1}})
    {
        if (const auto& term = fit.terms[hop];
            term && !term->hasNamedAxes && term->lengths[ROW_AXIS] == term->lengths[COLUMN_AXIS] &&
            !isTransposed(hop) && isTransposed(other))
        {
            return std::string("--layout transposes ") + HOP_NAMES[other] + " but not " +
                   HOP_NAMES[hop] +
                   ", which is square and so fits either way. Check that it "
                   "has a row for each user and needs no .H or .T.";
        }
    }
    return "";
}

/** One with the very shape is refused, but it may have other drops, or be a single number. */
std::string
WarnOfDirectPath(const ChannelFitter& fitter, const HopSources& sources, const ChannelFit& fit)
{
    if (fit.terms[DIRECT_SOURCE] || sources.layout.stated.count("Hd"))
    {
        return "";
    }
    const auto& [h1, h2, hd] = fit.shapes.hops;
    for (const FileVariable& variable : fitter.ListSpare(sources))
    {
        Shape rest = variable.about->shape;
        const auto take = [&rest](uint64_t length) {
            const auto found = std::find(rest.begin(), rest.end(), length);
            return found != rest.end() && std::exchange(*found, 0) != 0;
        };
        const auto has = [&take](uint64_t length) { return length == 1 || take(length); };
        if (variable.about->isComplex && CountEntries(rest) > 0 && has(h2.lengths[2]) &&
            has(h1.lengths[3]) && !take(h1.lengths[2]))
        {
            return "There is no direct path, but the unused " +
                   Quote(fitter.variables.GetName(variable)) +
                   " is complex and has an entry for each user and antenna. Give it as Hd in "
                   "--layout, or give Hd=none.";
        }
    }
    return "";
}

/** Nothing else shows that a long axis of drops was taken for users or antennas. */
std::string
WarnOfLongAxis(const HopSources& sources, const ChannelFit& fit)
{
    const auto& [h1, h2, hd] = fit.shapes.hops;
    const uint64_t users = std::max(h2.lengths[2], hd.lengths[2]);
    const uint64_t antennas = std::max(h1.lengths[3], hd.lengths[3]);
    const auto& term = fit.terms[sources.HasMirror() ? 1 : DIRECT_SOURCE];
    const auto& stated = sources.layout.stated;
    // Large arrays are common, so the antennas count only where no other hop confirms them.
    const uint64_t longest = sources.HasMirror() ? users : std::max(users, antennas);
    if (!term || term->hasNamedAxes || sources.layout.areDropsFirst ||
        stated.count("H2") + stated.count("Hd") == 0 || longest < LIKELY_DROPS ||
        longest <= fit.shapes.drops)
    {
        return "";
    }
    return "The hops are read as " + std::to_string(users) + " users and " +
           std::to_string(antennas) + " antennas in " + std::to_string(fit.shapes.drops) +
           " drop(s). If the longest axis counts drops, give drops=first or drops=last in "
           "--layout, or name the axes, as in H2=hr.axes(DN).";
}

/** Any array is the cascade of one user or one antenna, so its split does not show a slip. */
std::string
WarnOfCascadeAxes(const ChannelFit& fit)
{
    const auto& term = fit.terms[CASCADE_SOURCE];
    if (!term || term->hasNamedAxes)
    {
        return "";
    }
    const Shape shape = term->GetMatrixShape(true);
    const auto [fewer, more] = std::minmax(shape[0], shape[2]);
    return (fewer == 1 || shape[1] == 1) && more > shape[1]
               ? "The cascade is read as KxNxM = " + FormatShape(shape) +
                     ", which has fewer elements than users or antennas. Name its axes, as in "
                     "cascade=C.axes(KMN)."
               : "";
}

/** @return those of the layout's expressions that apply to these channels */
std::vector<std::string>
ListDoubts(const ChannelFit& fit)
{
    std::vector<std::string> warnings;
    for (const auto& term : fit.terms)
    {
        for (size_t i = 0; term && i < term->doubts.size(); ++i)
        {
            const auto& [warning, count] = term->doubts[i];
            if (count == 0 || count == fit.shapes.drops || count == fit.shapes.subbands)
            {
                warnings.push_back(warning);
            }
        }
    }
    return warnings;
}

} // namespace

void
ReviewReading(const ChannelFitter& fitter,
              const HopSources& sources,
              const ChannelFit& fit,
              ChannelReport& report)
{
    const FileVariables& variables = fitter.variables;
    FileVariableList taken = sources.taken;
    taken.insert(taken.end(), fitter.fields.begin(), fitter.fields.end());
    FileVariableList unused;
    FileVariableList unreadable;
    for (const FileVariable& variable : variables.ListOthers(taken))
    {
        if (!IsExportRecord(variable.name))
        {
            (variable.about->unusable.empty() ? unused : unreadable).push_back(variable);
        }
    }
    report.unused = variables.Describe(unused);
    report.unreadable = variables.Describe(unreadable);

    std::vector<std::string>& warnings = report.warnings;
    const std::vector<std::string> doubts = ListDoubts(fit);
    warnings.insert(warnings.end(), doubts.begin(), doubts.end());
    for (size_t file = 0; file < variables.CountFiles(); ++file)
    {
        report.files.push_back(variables.GetPath(file));
        warnings.push_back(WarnOfIdleFile(variables, taken, file));
    }
    warnings.push_back(WarnOfAddedHops(variables, sources));
    warnings.push_back(WarnOfPathLosses(variables, sources, unused, report));
    warnings.push_back(WarnOfRealHop(variables, sources, unused));
    warnings.push_back(WarnOfSquareHop(sources, fit));
    warnings.push_back(WarnOfDirectPath(fitter, sources, fit));
    warnings.push_back(WarnOfLongAxis(sources, fit));
    warnings.push_back(WarnOfCascadeAxes(fit));
    warnings.erase(std::remove(warnings.begin(), warnings.end(), ""), warnings.end());
}

} // namespace pim

} // namespace ns3

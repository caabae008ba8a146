// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-reading-review.h"

#include "pim-text.h"

#include <algorithm>
#include <cmath>
#include <iterator>

namespace ns3
{

namespace pim
{

namespace
{

/** Above this, a hop seems to lack its path loss. */
constexpr double LOSSLESS_GAIN_DB = -10;

constexpr size_t MOST_LOSSES_NAMED = 8;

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
    const size_t last = variables.CountFiles() - 1;
    if (mirror.size() != 1 || direct.size() != 1 || mirror.count(last) == direct.count(last))
    {
        return "";
    }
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
    for (size_t file = 0; file < variables.CountFiles(); ++file)
    {
        report.files.push_back(variables.GetPath(file));
        warnings.push_back(WarnOfIdleFile(variables, taken, file));
    }
    warnings.push_back(WarnOfAddedHops(variables, sources));
    warnings.push_back(WarnOfPathLosses(variables, sources, unused, report));
    warnings.push_back(WarnOfRealHop(variables, sources, unused));
    warnings.push_back(WarnOfSquareHop(sources, fit));
    warnings.erase(std::remove(warnings.begin(), warnings.end(), ""), warnings.end());
}

} // namespace pim

} // namespace ns3

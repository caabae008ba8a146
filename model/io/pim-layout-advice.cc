// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// The layouts that would fit a file which the given one does not.

#include "pim-channel-fit.h"
#include "pim-text.h"

#include "ns3/pim-error.h"

#include <algorithm>
#include <bitset>

namespace ns3
{

namespace pim
{

namespace
{

constexpr size_t MOST_VARIABLES_LISTED = 40;
constexpr size_t MOST_CANDIDATES_TRIED = 3;

/** A layout that fits. */
struct Suggestion
{
    HopSources sources;
    ChannelFit fit;
    Layout conjugated; //!< The same, with conjugate transposes in place of those that it adds.
};

/** @return the text of a source with more operations */
std::string
Amend(const Layout::Source& source,
      const FileVariables& variables,
      bool transposes,
      bool conjugates,
      bool isStatic)
{
    std::string text = source.text;
    if (const auto plain = variables.Find(source.variable); plain && !plain->about->isContainer)
    {
        text = source.variable;
        transposes = transposes != source.isTransposed;
        conjugates = conjugates != source.isConjugated;
        isStatic = isStatic != source.isStatic;
    }
    else if (text.find_first_of("+-*/") != std::string::npos)
    {
        text = "(" + text + ")";
    }
    const char* operation = transposes ? (conjugates ? ".H" : ".T") : conjugates ? ".conj" : "";
    return text + operation + (isStatic ? ".static" : "");
}

/** @return the sources of a layout, unless it is malformed or names what is not there */
std::optional<HopSources>
TryToParse(const Layout& layout, const FileVariables& variables)
{
    try
    {
        return HopSources(layout, variables);
    }
    catch (const PimError&)
    {
        return std::nullopt;
    }
}

/** @param changes bits 0 to 2 transpose a hop, 3 to 5 make it static, and 6 moves the drops */
std::optional<Suggestion>
TryChanges(const ChannelFitter& fitter, const HopSources& base, std::bitset<7> changes)
{
    Layout trial = base.layout;
    Layout conjugated = trial;
    for (size_t hop = 0; hop < HOP_NAMES.size(); ++hop)
    {
        if (!changes[hop] && !changes[3 + hop])
        {
            continue;
        }
        if (!base.expressions[hop])
        {
            return std::nullopt;
        }
        for (Layout* layout : {&trial, &conjugated})
        {
            layout->stated[HOP_NAMES[hop]] = Layout::Source(Amend(base.layout.Get(HOP_NAMES[hop]),
                                                                  fitter.variables,
                                                                  changes[hop],
                                                                  changes[hop] && layout != &trial,
                                                                  changes[3 + hop]),
                                                            true);
        }
    }
    if (changes[6])
    {
        const bool isMatlab =
            !base.taken.empty() && fitter.variables.HasMatlabAxes(base.taken[0].file);
        conjugated.areDropsFirst = trial.areDropsFirst = !trial.areDropsFirst.value_or(!isMatlab);
    }
    try
    {
        HopSources sources(trial, fitter.variables);
        ChannelFit fit = fitter.Fit(sources);
        return Suggestion{std::move(sources), std::move(fit), std::move(conjugated)};
    }
    catch (const PimError&)
    {
        return std::nullopt;
    }
}

/** Both hops to the users are nearly always stored the same way round, also if one is square. */
std::optional<Suggestion>
TryChangesAlike(const ChannelFitter& fitter, const HopSources& base, std::bitset<7> changes)
{
    auto suggestion = TryChanges(fitter, base, changes);
    const size_t other = changes[1] ? DIRECT_SOURCE : 1;
    if (suggestion && changes[1] != changes[DIRECT_SOURCE] &&
        !base.layout.Get(HOP_NAMES[other]).isTransposed)
    {
        if (auto alike = TryChanges(fitter, base, changes.set(other)))
        {
            return alike;
        }
    }
    return suggestion;
}

/** @return the layouts that fit with the fewest changes */
std::vector<Suggestion>
SearchLayouts(const ChannelFitter& fitter, const Layout& layout)
{
    const auto base = TryToParse(layout, fitter.variables);
    std::vector<Suggestion> found;
    for (size_t count = 0; base && count <= 7 && found.empty(); ++count)
    {
        for (unsigned choice = 0; choice < 128; ++choice)
        {
            if (const std::bitset<7> changes(choice); changes.count() == count)
            {
                if (auto suggestion = TryChangesAlike(fitter, *base, changes))
                {
                    found.push_back(std::move(*suggestion));
                }
            }
        }
    }
    return found;
}

/** Takes a variable with a common name for each hop that is missing. */
Layout
AssignCommonNames(const ChannelFitter& fitter, const HopSources& sources)
{
    Layout layout = sources.layout;
    FileVariableList spare = fitter.ListSpare(sources);
    std::stable_partition(spare.begin(), spare.end(), [](const FileVariable& variable) {
        return variable.about->isComplex;
    });
    for (size_t hop = layout.HasCascade() ? DIRECT_SOURCE : 0; hop < HOP_NAMES.size(); ++hop)
    {
        for (const FileVariable& variable : spare)
        {
            if (variable.IsArray() && IsCommonHopName(hop, variable.name) &&
                !sources.expressions[hop])
            {
                layout.stated.try_emplace(HOP_NAMES[hop], fitter.variables.GetName(variable));
            }
        }
    }
    return layout;
}

std::vector<Suggestion>
SuggestLayouts(const ChannelFitter& fitter, const Layout& layout)
{
    const auto sources = TryToParse(layout, fitter.variables);
    std::vector<Suggestion> found;
    if (sources)
    {
        found = SearchLayouts(fitter, AssignCommonNames(fitter, *sources));
    }
    if (found.empty())
    {
        return found;
    }
    FileVariableList candidates = fitter.ListDirectCandidates(found[0].sources, found[0].fit);
    if (candidates.empty())
    {
        const auto isTheSame = [&layout](const Suggestion& suggestion) {
            return suggestion.sources.layout.ToString() == layout.ToString();
        };
        return isTheSame(found[0]) ? std::vector<Suggestion>() : found;
    }
    std::vector<Suggestion> withDirectPath;
    Layout named = AssignCommonNames(fitter, *sources);
    for (size_t i = 0; i < std::min(candidates.size(), MOST_CANDIDATES_TRIED); ++i)
    {
        named.stated["Hd"] = Layout::Source(fitter.variables.GetName(candidates[i]));
        for (Suggestion& suggestion : SearchLayouts(fitter, named))
        {
            withDirectPath.push_back(std::move(suggestion));
        }
    }
    return withDirectPath;
}

/** @return the flag, as a shell needs it */
std::string
FormatLayoutFlag(const Layout& layout)
{
    const std::string text = layout.ToString();
    const bool needsQuotes = text.find_first_of("(){}[]*' ") != std::string::npos;
    return "--layout=" + (needsQuotes ? '"' + text + '"' : text);
}

/**
 * With one user or one antenna, a hop is often saved without that axis, and then looks like a
 * static matrix.
 * @return the layout that takes the drops from those matrices, if it fits
 */
std::optional<Layout>
TryWithoutUnitAxis(const ChannelFitter& fitter, const Suggestion& suggestion)
{
    Layout layout = suggestion.sources.layout;
    const uint64_t drops = suggestion.fit.shapes.drops;
    bool hasOneAntenna = false;
    for (size_t hop = 0; hop < HOP_NAMES.size() && drops > 1; ++hop)
    {
        const Layout::Source source = layout.Get(HOP_NAMES[hop]);
        const auto variable = fitter.variables.Find(source.variable);
        const Shape shape = source.isStatic && variable ? variable->about->shape : Shape();
        if (shape.size() == 2 && (shape[0] == drops) != (shape[1] == drops))
        {
            hasOneAntenna = hasOneAntenna || hop == 0;
            std::string axes = hop != DIRECT_SOURCE ? "N" : hasOneAntenna ? "K" : "M";
            axes.insert(shape[0] == drops ? 0 : 1, "D");
            layout.stated[HOP_NAMES[hop]] = Layout::Source(source.variable + ".axes(" + axes + ")" +
                                                               (source.isConjugated ? ".conj" : ""),
                                                           true);
        }
    }
    const auto sources = TryToParse(layout, fitter.variables);
    return layout.ToString() != suggestion.sources.layout.ToString() && sources &&
                   TryChanges(fitter, *sources, 0)
               ? std::optional(layout)
               : std::nullopt;
}

/** @return the sizes, by which the owner of a file sees whether a layout is the right one */
std::string
DescribeSizes(const ChannelShapes& shapes, uint64_t userAntennas)
{
    const auto& [h1, h2, hd] = shapes.hops;
    return "K=" + std::to_string(std::max(h2.lengths[2], hd.lengths[2]) / userAntennas) +
           " users, M=" + std::to_string(std::max(h1.lengths[3], hd.lengths[3])) +
           " antennas and N=" + std::to_string(h1.lengths[2]) + " elements in " +
           std::to_string(shapes.drops) + " drop(s)";
}

std::string
DescribeSuggestions(const ChannelFitter& fitter, const std::vector<Suggestion>& suggestions)
{
    std::vector<std::string> plain;
    std::vector<std::string> conjugated;
    for (const Suggestion& suggestion : suggestions)
    {
        plain.push_back(FormatLayoutFlag(suggestion.sources.layout));
        if (const std::string flag = FormatLayoutFlag(suggestion.conjugated); flag != plain.back())
        {
            conjugated.push_back(flag);
        }
    }
    const Layout& first = suggestions[0].sources.layout;
    if (conjugated.size() == plain.size() &&
        (first.Get("H2").isConjugated || first.Get("Hd").isConjugated))
    {
        std::swap(plain, conjugated); // The user has chosen .H for one hop to the users already.
    }
    const ChannelFit& fit = suggestions[0].fit;
    std::string text = "The shapes would fit " + Join(plain, " or ") +
                       " (after a name, .T transposes, .H also conjugates, and .conj only "
                       "conjugates). " +
                       (plain.size() > 1 ? "The first" : "That") + " gives " +
                       DescribeSizes(fit.shapes, std::max(fit.userAntennas, fitter.userAntennas));
    if (!conjugated.empty())
    {
        text += ". The shapes fit " + Join(conjugated, " or ") +
                " just as well, which is another channel. To tell, see how the code that made the "
                "file uses each variable: h' in MATLAB, h.conj().T in NumPy or a superscript H in "
                "the paper needs .H, while h.' or h.T needs .T";
    }
    if (const auto layout = TryWithoutUnitAxis(fitter, suggestions[0]))
    {
        text += ". But if each axis of length " + std::to_string(fit.shapes.drops) +
                " counts drops, for one user or one antenna, give " + FormatLayoutFlag(*layout) +
                " and add .conj where the code uses h'";
    }
    else if (plain[0].find(".static") != std::string::npos)
    {
        text += ". That takes the further axis of the other hops for drops; if it counts users, "
                "name the axes, as in H2=Hr.axes(RNK)";
    }
    for (size_t hop = 0; hop < HOP_NAMES.size(); ++hop)
    {
        if (const auto& term = fit.terms[hop];
            term && term->lengths[ROW_AXIS] == term->lengths[COLUMN_AXIS] &&
            (term->lengths[ROW_AXIS] > 1 || !conjugated.empty()))
        {
            text += std::string(". ") + HOP_NAMES[hop] +
                    " is square, so its shape does not show whether it needs .T or .H";
        }
    }
    return text;
}

} // namespace

std::string
AdviseOnLayout(const ChannelFitter& fitter, const Layout& layout)
{
    const FileVariables& variables = fitter.variables;
    std::vector<std::string> list = variables.Describe(variables.ListOthers({}));
    if (list.size() > MOST_VARIABLES_LISTED)
    {
        const size_t more = list.size() - MOST_VARIABLES_LISTED;
        list.resize(MOST_VARIABLES_LISTED);
        list.push_back("and " + std::to_string(more) + " more");
    }
    const std::string holds = (variables.CountFiles() > 1 ? "The files hold " : "The file holds ") +
                              (list.empty() ? "no variables" : Join(list)) + ". ";
    if (const auto suggestions = SuggestLayouts(fitter, layout); !suggestions.empty())
    {
        return holds + DescribeSuggestions(fitter, suggestions);
    }
    return holds +
           "Expected H1 (NxM), H2 (KxN) and optionally Hd (KxM), with drops on the last axis in "
           "MATLAB and on the first in NumPy. Give other names as in --layout=H1=G,H2=Hr.H, other "
           "axes as in H1=G.axes(DMN), and cascaded channels (KxNxM) as cascade=C" +
           (variables.CountFiles() > 1 ? ". file1.G is the G of the first file" : "");
}

} // namespace pim

} // namespace ns3

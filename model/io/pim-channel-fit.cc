// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-channel-fit.h"

#include "pim-text.h"

#include "ns3/pim-error.h"
#include "ns3/pim-limits.h"

#include <algorithm>
#include <map>
#include <set>

namespace ns3
{

namespace pim
{

namespace
{

constexpr std::array<const char*, 4> SOURCE_LETTERS{"NM", "KN", "KM", "KNM"};

/** Those of a direct path, and one for its real and imaginary parts. */
constexpr size_t MOST_AXES_CUT = 6;

/** @return whether it is an empty variable, as Hd = [], with which MATLAB says there is none */
bool
IsEmptySource(const LayoutExpression& expression)
{
    const auto parts = expression.ListParts();
    return parts.back()->variable && CountEntries(parts.back()->GetShape()) == 0 &&
           std::all_of(parts.begin(), parts.end(), [](const LayoutExpression* part) {
               return part->operands.size() < 2;
           });
}

/** @return the axes of drops and subbands that the variable with the most has, and at least 1 */
size_t
CountOuterAxes(const HopSources& sources, const FileVariables& variables)
{
    size_t count = 1;
    for (size_t source = 0; source < SOURCE_NAMES.size(); ++source)
    {
        const size_t inner = std::string_view(SOURCE_LETTERS[source]).size();
        for (const LayoutExpression* part : sources.ListParts(source))
        {
            if (part->variable && part->axes.empty() &&
                variables.HasMatlabAxes(part->variable->file) &&
                part->GetShape().size() >= inner + 2)
            {
                count = 2;
            }
        }
    }
    return count;
}

void
FitDrops(const HopSources& sources, ChannelFit& fit)
{
    const auto describe = [&](size_t source) {
        return sources.expressions[source]->text + " has " + fit.terms[source]->DescribeDrops();
    };
    for (const size_t axis : {DROP_AXIS, SUBBAND_AXIS})
    {
        std::optional<size_t> first;
        uint64_t& count = axis == DROP_AXIS ? fit.shapes.drops : fit.shapes.subbands;
        for (size_t source = 0; source < SOURCE_NAMES.size(); ++source)
        {
            const auto& term = fit.terms[source];
            if (!term || (term->isStatic && term->lengths[axis] == 1))
            {
                continue;
            }
            if (first && term->lengths[axis] != count)
            {
                throw PimError(describe(*first), " but ", describe(source));
            }
            first = first.value_or(source);
            count = term->lengths[axis];
        }
    }
}

void
FitMatrices(ChannelFit& fit)
{
    auto& [h1, h2, hd] = fit.shapes.hops;
    const auto set = [&fit](HopShape& hop, const LayoutTerm& term, size_t rows, size_t columns) {
        hop.lengths = {fit.shapes.drops,
                       fit.shapes.subbands,
                       term.lengths[rows],
                       term.lengths[columns]};
    };
    for (size_t hop = 0; hop < HOP_NAMES.size(); ++hop)
    {
        if (fit.terms[hop])
        {
            set(fit.shapes.hops[hop], *fit.terms[hop], ROW_AXIS, COLUMN_AXIS);
        }
    }
    const auto& cascade = fit.terms[CASCADE_SOURCE];
    if (cascade)
    {
        set(h1, *cascade, MIDDLE_AXIS, COLUMN_AXIS);
        set(h2, *cascade, ROW_AXIS, MIDDLE_AXIS);
    }
    const auto format = [](const HopShape& hop) {
        return FormatShape({hop.lengths[2], hop.lengths[3]});
    };
    if (h1.lengths[2] != h2.lengths[3])
    {
        throw PimError("H1 (NxM) is ",
                       format(h1),
                       " and H2 (KxN) is ",
                       format(h2),
                       ", so they differ in N");
    }
    if (h1.lengths[2] != 0 && fit.terms[DIRECT_SOURCE] &&
        (hd.lengths[2] != h2.lengths[2] || hd.lengths[3] != h1.lengths[3]))
    {
        throw PimError("Hd (KxM) is ",
                       format(hd),
                       cascade ? ", but the cascade (KxNxM) needs " : ", but H1 and H2 need ",
                       FormatShape({h2.lengths[2], h1.lengths[3]}));
    }
}

/** @return the lengths above one, in rising order */
Shape
ListLongAxes(Shape shape)
{
    shape.erase(std::remove(shape.begin(), shape.end(), 1), shape.end());
    std::sort(shape.begin(), shape.end());
    return shape;
}

/** @return the lengths, but for N, of the variables that a hop joins with vertcat or horzcat */
std::set<uint64_t>
ListJoinedLengths(const HopSources& sources, size_t hop, uint64_t elements)
{
    std::set<uint64_t> lengths;
    for (const LayoutExpression* join : sources.ListParts(hop))
    {
        if (join->kind != LayoutExpression::Kind::VERTCAT &&
            join->kind != LayoutExpression::Kind::HORZCAT)
        {
            continue;
        }
        for (const LayoutExpression* part : join->ListParts())
        {
            const Shape shape = part->GetShape();
            lengths.insert(shape.begin(), shape.end());
            if (shape.size() == 1)
            {
                lengths.insert(1);
            }
        }
    }
    lengths.erase(elements);
    return lengths;
}

/** Tells whether an array could be a channel's direct path, with its axes in any order. */
class DirectPathShapes
{
  public:
    DirectPathShapes(const HopSources& sources, const ChannelFit& fit, uint64_t userAntennas)
    {
        const uint64_t rows = fit.shapes.hops[1].lengths[2];
        const uint64_t antennas = fit.shapes.hops[0].lengths[3];
        m_matrix = ListLongAxes({rows, antennas});
        std::set<Shape> matrices{{rows / userAntennas, userAntennas, antennas}, {rows, antennas}};
        // Where the users or the antennas are in several variables, so is the direct path.
        const uint64_t elements = fit.shapes.hops[0].lengths[2];
        for (const uint64_t length : ListJoinedLengths(sources, 0, elements))
        {
            matrices.insert({rows, length});
        }
        for (const uint64_t length : ListJoinedLengths(sources, 1, elements))
        {
            matrices.insert({length, antennas});
        }
        for (const Shape& matrix : matrices)
        {
            for (const uint64_t drops : {uint64_t{1}, fit.shapes.drops})
            {
                for (const uint64_t subbands : {uint64_t{1}, fit.shapes.subbands})
                {
                    Shape shape = matrix;
                    shape.insert(shape.end(), {drops, subbands});
                    m_shapes.insert(ListLongAxes(shape));
                }
            }
        }
        for (size_t source = 0; source < SOURCE_NAMES.size(); ++source)
        {
            for (const LayoutExpression* part : sources.ListParts(source))
            {
                m_allowsMoreAxes = m_allowsMoreAxes || !part->axes.empty();
                for (size_t axis = 0; axis < part->slices.size(); ++axis)
                {
                    const uint64_t stored = part->variable->about->shape[axis];
                    if (part->slices[axis].count != stored)
                    {
                        m_cuts.emplace(stored, part->slices[axis].count);
                        m_allowsMoreAxes = true;
                    }
                }
            }
        }
    }

    bool Has(const Shape& shape) const
    {
        const Shape axes = ListLongAxes(shape);
        return m_shapes.count(axes) || HasOnceCut(axes) ||
               (m_allowsMoreAxes && m_matrix.size() == 2 &&
                std::includes(axes.begin(), axes.end(), m_matrix.begin(), m_matrix.end()));
    }

  private:
    /** @return whether it fits if some of its axes are cut as those of the hops were */
    bool HasOnceCut(const Shape& axes) const
    {
        for (unsigned choice = 1; axes.size() <= MOST_AXES_CUT && choice >> axes.size() == 0;
             ++choice)
        {
            Shape cut = axes;
            for (size_t axis = 0; axis < axes.size(); ++axis)
            {
                if (const auto found = m_cuts.find(axes[axis]);
                    found != m_cuts.end() && (choice >> axis & 1) != 0)
                {
                    cut[axis] = found->second;
                }
            }
            if (m_shapes.count(ListLongAxes(cut)))
            {
                return true;
            }
        }
        return false;
    }

    Shape m_matrix;
    std::set<Shape> m_shapes;
    std::map<uint64_t, uint64_t> m_cuts; //!< From a stored length to what a hop takes of it.
    bool m_allowsMoreAxes{false}; //!< The hops were cut out or rearranged, and so may this be.
};

[[noreturn]] void
RefuseCandidate(const char* hop, const std::string& name, const char* reason, const char* none)
{
    throw PimError("it has no ",
                   hop,
                   ", but ",
                   Quote(name),
                   reason,
                   " may be meant (--layout=",
                   none,
                   " says that it is not)");
}

} // namespace

void
CheckLimits(const ChannelShapes& shapes)
{
    const auto check = [](uint64_t count, uint64_t limit, const char* what) {
        if (count > limit)
        {
            throw PimError("too many ", what, ": ", count, " is above the limit of ", limit);
        }
    };
    const auto& [h1, h2, hd] = shapes.hops;
    check(h1.lengths[2], MAX_ELEMENTS, "mirror elements");
    check(std::max(h1.lengths[3], hd.lengths[3]), MAX_ANTENNAS, "antennas");
    check(std::max(h2.lengths[2], hd.lengths[2]), MAX_USERS, "users");
    check(shapes.subbands, MAX_SUBBANDS, "subbands");
    check(CountEntries({shapes.drops, shapes.subbands}), MAX_SNAPSHOTS, "drops times subbands");
    uint64_t entries = 0;
    for (const auto& hop : shapes.hops)
    {
        entries += shapes.drops * shapes.subbands * hop.lengths[2] * hop.lengths[3];
    }
    check(entries, MAX_ENTRIES, "channel gains in one file");
}

HopSources::HopSources(const Layout& given, const FileVariables& variables)
    : layout(given)
{
    for (size_t source = 0; source < SOURCE_NAMES.size(); ++source)
    {
        const char* name = SOURCE_NAMES[source];
        const bool isDefault = source == DIRECT_SOURCE || (source < 2 && !layout.HasCascade());
        if (layout.stated.count(name) ? layout.Get(name).text.empty()
                                      : !isDefault || !variables.Find(name))
        {
            continue;
        }
        LayoutExpression expression = ParseLayoutExpression(layout.Get(name), variables);
        const FileVariableList own = expression.ListVariables();
        taken.insert(taken.end(), own.begin(), own.end());
        if (source == CASCADE_SOURCE || !IsEmptySource(expression))
        {
            expressions[source] = std::move(expression);
        }
    }
}

bool
HopSources::HasMirror() const
{
    return expressions[0] || expressions[CASCADE_SOURCE];
}

std::vector<const LayoutExpression*>
HopSources::ListParts(size_t source) const
{
    return expressions[source] ? expressions[source]->ListParts()
                               : std::vector<const LayoutExpression*>();
}

std::set<size_t>
HopSources::ListFiles(const std::vector<size_t>& sources) const
{
    std::set<size_t> files;
    for (const size_t source : sources)
    {
        for (const LayoutExpression* part : ListParts(source))
        {
            if (part->variable)
            {
                files.insert(part->variable->file);
            }
        }
    }
    return files;
}

ChannelFit
ChannelFitter::Fit(const HopSources& sources) const
{
    const auto& [h1, h2, hd, cascade] = sources.expressions;
    if (h1.has_value() != h2.has_value() || (!h1 && !hd && !cascade))
    {
        throw PimError("it has no ", h1 ? "H2" : h2 ? "H1" : "H1 and H2");
    }
    ChannelFit fit;
    TermContext context{variables,
                        "",
                        sources.layout.areDropsFirst,
                        subbands > 1 ? 2 : CountOuterAxes(sources, variables),
                        userAntennas};
    for (size_t source = 0; source < SOURCE_NAMES.size(); ++source)
    {
        const auto& expression = sources.expressions[source];
        if (!expression)
        {
            continue;
        }
        context.letters = SOURCE_LETTERS[source];
        const LayoutTerm& term = fit.terms[source].emplace(MakeLayoutTerm(*expression, context));
        if (!term.isOriented || (term.isList && source == CASCADE_SOURCE))
        {
            throw PimError(expression->text,
                           " is a number or a list, and ",
                           SOURCE_NAMES[source],
                           " needs rows and columns; say what a list runs over, as in h.axes(",
                           source == DIRECT_SOURCE ? "M" : "N",
                           ")");
        }
        if (fit.userAntennas && term.userAntennas && fit.userAntennas != term.userAntennas)
        {
            throw PimError("the hops differ in the length of the axis R");
        }
        fit.userAntennas = std::max(fit.userAntennas, term.userAntennas);
    }
    FitDrops(sources, fit);
    if (subbands != 0 && subbands != fit.shapes.subbands)
    {
        throw PimError("it states ",
                       subbands,
                       " subbands, but the hops have ",
                       fit.shapes.subbands,
                       " (--layout=subbands=none ignores the statement)");
    }
    FitMatrices(fit);
    return fit;
}

FileVariableList
ChannelFitter::ListSpare(const HopSources& sources) const
{
    FileVariableList known = variables.ListOverridden(sources.taken);
    known.insert(known.end(), sources.taken.begin(), sources.taken.end());
    known.insert(known.end(), fields.begin(), fields.end());
    FileVariableList spare = variables.ListOthers(known);
    const std::vector<bool> superseded = FindSupersededFiles(variables, sources);
    const auto isExempt = [&](const FileVariable& variable) {
        return superseded[variable.file] || IsFormatField(variable.name);
    };
    spare.erase(std::remove_if(spare.begin(), spare.end(), isExempt), spare.end());
    return spare;
}

FileVariableList
ChannelFitter::ListDirectCandidates(const HopSources& sources, const ChannelFit& fit) const
{
    if (fit.terms[DIRECT_SOURCE] || sources.layout.stated.count("Hd"))
    {
        return {};
    }
    const DirectPathShapes shapes(sources, fit, fit.userAntennas ? fit.userAntennas : userAntennas);
    const bool isScalar = fit.shapes.hops[1].lengths[2] == 1 && fit.shapes.hops[0].lengths[3] == 1;
    FileVariableList candidates;
    std::set<std::pair<size_t, std::string>> stacks;
    for (const FileVariable& variable : ListSpare(sources))
    {
        const auto fits = [&shapes](const FileVariable& array) {
            return array.IsArray() && shapes.Has(array.about->shape);
        };
        const std::string stackName = GetStackName(variable.name);
        const auto stack =
            stackName != variable.name && stacks.emplace(variable.file, stackName).second
                ? variables.FindIn(variable.file, stackName)
                : std::nullopt;
        const bool isSmall = variable.about->unusable.empty() && !variable.IsArray();
        if (stack && fits(*stack))
        {
            candidates.push_back(*stack);
        }
        else if (fits(variable) || (IsCommonHopName(DIRECT_SOURCE, variable.name) &&
                                    (!isSmall || variable.about->line != 0 ||
                                     (isScalar && CountEntries(variable.about->shape) == 1))))
        {
            candidates.push_back(variable);
        }
    }
    const auto rank = [](const FileVariable& variable) {
        return std::pair{variable.about->isComplex, IsCommonHopName(DIRECT_SOURCE, variable.name)};
    };
    std::stable_sort(candidates.begin(), candidates.end(), [&rank](const auto& a, const auto& b) {
        return rank(a) > rank(b);
    });
    return candidates;
}

void
ChannelFitter::RefuseOverlooked(const HopSources& sources, const ChannelFit& fit) const
{
    for (const FileVariable& candidate : ListDirectCandidates(sources, fit))
    {
        RefuseCandidate("Hd",
                        variables.GetName(candidate),
                        IsCommonHopName(DIRECT_SOURCE, candidate.name) ? "" : " has its shape and",
                        "Hd=none");
    }
    const auto& stated = sources.layout.stated;
    const bool declinesMirror = !sources.HasMirror() && (stated.count("H1") || stated.count("H2"));
    const bool declinesDirect = !fit.terms[DIRECT_SOURCE] && stated.count("Hd");
    for (const FileVariable& variable : ListSpare(sources))
    {
        if (std::count(HOP_NAMES.begin(), HOP_NAMES.end(), variable.name) > 0)
        {
            continue; // It is spare only because the layout says so.
        }
        // Without H1 and H2, N is unknown, and so any array may be one of them.
        if (!sources.HasMirror() && !declinesMirror &&
            (variable.IsArray() ||
             (!variable.about->unusable.empty() &&
              (IsCommonHopName(0, variable.name) || IsCommonHopName(1, variable.name)))))
        {
            RefuseCandidate("H1", variables.GetName(variable), "", "H1=none,H2=none");
        }
        if (variable.about->line != 0 && !declinesMirror && !declinesDirect)
        {
            throw PimError("line ",
                           variable.about->line,
                           " has the link ",
                           Quote(variable.name),
                           ", which is not H1, H2 or Hd");
        }
    }
}

bool
IsCommonHopName(size_t hop, const std::string& name)
{
    static const std::set<std::string> common[] = {
        {"h1", "g", "ht", "hbr", "hbi", "hsr", "forward"},
        {"h2", "hr", "hru", "hiu", "hrd", "backward"},
        {"hd", "hdir", "hdirect", "direct", "hbu", "hsd"}};
    std::string key = ToLower(name.substr(name.rfind('.') + 1));
    key.erase(std::remove(key.begin(), key.end(), '_'), key.end());
    return common[hop].count(key) > 0;
}

std::vector<bool>
FindSupersededFiles(const FileVariables& variables, const HopSources& sources)
{
    std::vector<bool> superseded(variables.CountFiles());
    for (const FileVariable& variable : variables.ListOverridden(sources.taken))
    {
        superseded[variable.file] = true;
    }
    for (const FileVariable& variable : sources.taken)
    {
        superseded[variable.file] = false;
    }
    return superseded;
}

} // namespace pim

} // namespace ns3

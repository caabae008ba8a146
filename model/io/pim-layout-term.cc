// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-layout-term.h"

#include "pim-text.h"

#include "ns3/pim-error.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace ns3
{

namespace pim
{

namespace
{

using TermPlace = LayoutTerm::Place;
using TermValue = std::complex<double>;
using TermKind = LayoutExpression::Kind;

/** An axis that a variable keeps, and the term's axis that it runs along. */
struct AxisUse
{
    size_t stored;
    size_t axis;
    uint64_t length;
    uint64_t period{1}; //!< Where several run along one axis: the entries for each step of this.
    bool wraps{false};  //!< A slower one runs along the same axis.
};

/** Gives the entries of a variable, which it reads when it is first asked. */
class VariableEntries
{
  public:
    VariableEntries(const LayoutExpression& expression,
                    std::vector<AxisUse> uses,
                    FileVariables& variables)
        : m_variable(*expression.variable),
          m_slices(expression.slices),
          m_uses(std::move(uses)),
          m_variables(&variables)
    {
    }

    TermValue operator()(const TermPlace& place)
    {
        if (!m_array)
        {
            Load();
        }
        uint64_t offset = m_firstOffset;
        for (const AxisUse& use : m_uses)
        {
            const uint64_t step = use.period > 1 ? place[use.axis] / use.period : place[use.axis];
            offset += (use.wraps ? step % use.length : step) * m_strides[use.stored];
        }
        const TermValue value = m_array->values[offset];
        if (!std::isfinite(value.real()) || !std::isfinite(value.imag()))
        {
            throw PimError(NameEntry(offset), " is ", value, "; every value must be finite");
        }
        return value;
    }

  private:
    void Load()
    {
        m_array = &m_variables->Read(m_variable);
        const size_t rank = m_slices.size();
        m_strides.resize(rank);
        for (uint64_t i = 0, stride = 1; i < rank; ++i)
        {
            const size_t axis = m_array->isColumnMajor ? i : rank - 1 - i;
            m_strides[axis] = stride;
            m_firstOffset += m_slices[axis].first * stride;
            stride *= m_variable.about->shape[axis];
        }
    }

    /** @return the entry as the file's own language writes it */
    std::string NameEntry(uint64_t offset) const
    {
        const bool isMatlab = m_variables->HasMatlabAxes(m_variable.file);
        const Shape& shape = m_variable.about->shape;
        std::vector<std::string> indices;
        for (size_t axis = 0; axis < shape.size(); ++axis)
        {
            indices.push_back(std::to_string(offset / m_strides[axis] % shape[axis] + isMatlab));
        }
        return m_variable.name + (isMatlab ? "(" : "[") + Join(indices) + (isMatlab ? ")" : "]");
    }

    FileVariable m_variable;
    std::vector<LayoutExpression::Slice> m_slices;
    std::vector<AxisUse> m_uses; //!< Those that are longer than one.
    FileVariables* m_variables;
    const Array* m_array{nullptr};
    Shape m_strides;
    uint64_t m_firstOffset{0};
};

/** @return the first axis that is longer than one, or TERM_AXES */
size_t
FindLongAxis(const LayoutTerm& term)
{
    const auto isLong = [](uint64_t length) { return length > 1; };
    return std::find_if(term.lengths.begin(), term.lengths.end(), isLong) - term.lengths.begin();
}

bool
Orients(const LayoutTerm& term)
{
    return !term.isList || (term.isOriented && FindLongAxis(term) != TERM_AXES);
}

void
SwapAxes(LayoutTerm& term, size_t a, size_t b)
{
    std::swap(term.lengths[a], term.lengths[b]);
    term.get = [get = std::move(term.get), a, b](TermPlace place) {
        std::swap(place[a], place[b]);
        return get(place);
    };
}

double
RequireReal(TermValue value, const std::string& text)
{
    if (value.imag() != 0)
    {
        throw PimError(text, " meets ", value, ", but takes only real numbers");
    }
    return value.real();
}

double
RequirePower(TermValue value, const std::string& text)
{
    if (RequireReal(value, text) < 0)
    {
        throw PimError(text,
                       " meets ",
                       value.real(),
                       ", but a power is not negative; db2mag turns decibels into an amplitude");
    }
    return value.real();
}

TermValue
Calculate(TermKind kind, TermValue a, TermValue b, const std::string& text)
{
    switch (kind)
    {
    case TermKind::CONJUGATE:
        return std::conj(a);
    case TermKind::NEGATE:
        return -a;
    case TermKind::SQRT:
        return std::sqrt(RequirePower(a, text));
    case TermKind::EXP:
        return std::exp(a);
    case TermKind::DB_TO_AMPLITUDE:
        return std::pow(10, RequireReal(a, text) / 20);
    case TermKind::POWER_TO_DB:
        return 10 * std::log10(RequirePower(a, text));
    case TermKind::ADD:
        return a + b;
    case TermKind::SUBTRACT:
        return a - b;
    case TermKind::MULTIPLY:
        return a * b;
    case TermKind::DIVIDE:
        return a / b;
    default:
        return {RequireReal(a, text), RequireReal(b, text)};
    }
}

class TermMaker
{
  public:
    explicit TermMaker(const TermContext& context)
        : m_context(context)
    {
    }

    /** @param isStatic whether .static stands above it */
    LayoutTerm Make(const LayoutExpression& expression, bool isStatic) const
    {
        std::vector<LayoutTerm> terms;
        for (const LayoutExpression& operand : expression.operands)
        {
            terms.push_back(Make(operand, isStatic || expression.kind == TermKind::STATIC));
        }
        switch (expression.kind)
        {
        case TermKind::NUMBER:
            return MakeNumber(expression.number);
        case TermKind::VARIABLE:
            return MakeVariable(expression, isStatic);
        case TermKind::TRANSPOSE:
            return Transpose(std::move(terms[0]), expression);
        case TermKind::STATIC:
            return MakeStatic(std::move(terms[0]), expression.operands[0]);
        case TermKind::VERTCAT:
            return Concatenate(std::move(terms), ROW_AXIS, expression);
        case TermKind::HORZCAT:
            return Concatenate(std::move(terms), COLUMN_AXIS, expression);
        default:
            return Apply(std::move(terms), expression);
        }
    }

  private:
    bool IsCascade() const
    {
        return m_context.letters.size() == 3;
    }

    std::string Describe(const LayoutTerm& term, const LayoutExpression& expression) const
    {
        const bool hasDrops = term.lengths[DROP_AXIS] > 1 || term.lengths[SUBBAND_AXIS] > 1;
        return expression.text + " (" + FormatShape(term.GetMatrixShape(IsCascade())) +
               (hasDrops ? " in " + term.DescribeDrops() : "") + ")";
    }

    static LayoutTerm MakeNumber(TermValue number)
    {
        LayoutTerm term;
        term.get = [number](const TermPlace&) { return number; };
        term.isList = true;
        term.isOriented = false;
        return term;
    }

    LayoutTerm MakeVariable(const LayoutExpression& expression, bool isStatic) const
    {
        std::vector<AxisUse> uses;
        for (size_t stored = 0; stored < expression.slices.size(); ++stored)
        {
            if (const auto& slice = expression.slices[stored]; slice.isKept)
            {
                uses.push_back({stored, ROW_AXIS, slice.count});
            }
        }
        const Shape shape = expression.GetShape();
        const uint64_t entries = CountEntries(shape);
        if (entries == 0)
        {
            throw PimError(expression.text, " is empty");
        }
        LayoutTerm term;
        const bool isVector = entries == 1 || std::count(shape.begin(), shape.end(), entries) > 0;
        if (m_context.letters.empty())
        {
            if (!isVector)
            {
                throw PimError(expression.text, " is ", FormatShape(shape), "; expected a list");
            }
        }
        else if (expression.axes.empty())
        {
            term.isList = isVector && shape.size() <= 2;
            term.isOriented = shape.size() >= 2;
            PlaceByConvention(uses, expression, term.isList, isStatic);
        }
        else
        {
            term.isStatic = term.hasNamedAxes = true;
            term.userAntennas = PlaceByLetters(uses, expression);
        }
        const auto isShort = [](const AxisUse& use) { return use.length == 1; };
        uses.erase(std::remove_if(uses.begin(), uses.end(), isShort), uses.end());
        for (auto use = uses.rbegin(); use != uses.rend(); ++use)
        {
            use->period = term.lengths[use->axis];
            term.lengths[use->axis] = CountEntries({use->period, use->length});
        }
        for (AxisUse& use : uses)
        {
            use.wraps = use.period * use.length < term.lengths[use.axis];
        }
        term.get = VariableEntries(expression, std::move(uses), m_context.variables);
        return term;
    }

    void PlaceByConvention(std::vector<AxisUse>& uses,
                           const LayoutExpression& expression,
                           bool isList,
                           bool isStatic) const
    {
        std::vector<size_t> axes{ROW_AXIS, COLUMN_AXIS};
        if (IsCascade() && !isList)
        {
            axes.insert(axes.begin() + 1, MIDDLE_AXIS);
        }
        if (uses.size() < 2)
        {
            axes = {COLUMN_AXIS};
        }
        else if (uses.size() < axes.size() || uses.size() > axes.size() + 2 ||
                 (IsCascade() && expression.variable->about->line != 0))
        {
            throw PimError(expression.text,
                           " is ",
                           FormatShape(expression.GetShape()),
                           "; expected the axes ",
                           m_context.letters,
                           ", with or without drops and subbands. Name its axes with .axes()",
                           IsCascade() ? ", as in C.axes(NM) for one user" : "");
        }
        else
        {
            // MATLAB omits trailing axes of length one, so there the rank says less than in NumPy.
            const bool isMatlab = m_context.variables.HasMatlabAxes(expression.variable->file);
            const bool isTrimmed = isMatlab && !isStatic && !(IsCascade() && isList);
            const size_t count = isTrimmed ? m_context.matlabOuterAxes : uses.size() - axes.size();
            const size_t outer[] = {DROP_AXIS, SUBBAND_AXIS};
            const bool areFirst = expression.variable->about->line != 0 ||
                                  m_context.areDropsFirst.value_or(!isMatlab);
            for (size_t i = count; i-- > 0;)
            {
                axes.insert(areFirst ? axes.begin() : axes.end(), outer[i]);
            }
        }
        for (size_t i = 0; i < uses.size(); ++i)
        {
            uses[i].axis = axes[i];
        }
    }

    /** Sorts the uses so that the slowest comes first. @return the length of R, or 0 */
    uint64_t PlaceByLetters(std::vector<AxisUse>& uses, const LayoutExpression& expression) const
    {
        const std::string& named = expression.axes;
        for (size_t i = uses.size(); i-- > 0 && uses.size() > named.size();)
        {
            if (uses[i].length == 1)
            {
                uses.erase(uses.begin() + i);
            }
        }
        const bool isMatlab = m_context.variables.HasMatlabAxes(expression.variable->file);
        if (uses.size() > named.size() || (uses.size() < named.size() && !isMatlab))
        {
            throw PimError(expression.text,
                           " names ",
                           named.size(),
                           " axes, but the variable is ",
                           FormatShape(expression.GetShape()));
        }
        const std::string& letters = m_context.letters;
        std::vector<AxisUse> antennas;
        std::vector<AxisUse> others;
        uint64_t userAntennas = named.find('R') == std::string::npos ? 0 : 1;
        for (size_t i = 0; i < uses.size(); ++i)
        {
            const char letter = named[i] == 'R' ? 'K' : named[i];
            if (letter == 'D' || letter == 'S')
            {
                uses[i].axis = letter == 'D' ? DROP_AXIS : SUBBAND_AXIS;
            }
            else if (letters.find(letter) != std::string::npos || uses[i].length == 1)
            {
                uses[i].axis = letter == letters.front()  ? ROW_AXIS
                               : letter == letters.back() ? COLUMN_AXIS
                                                          : MIDDLE_AXIS;
            }
            else
            {
                throw PimError(expression.text,
                               " has the axis ",
                               named[i],
                               ", but this hop's are ",
                               letters,
                               "; take one index of it");
            }
            if (named[i] == 'R')
            {
                userAntennas = CountEntries({userAntennas, uses[i].length});
            }
            (named[i] == 'R' ? antennas : others).push_back(uses[i]);
        }
        uses = std::move(others);
        uses.insert(uses.end(), antennas.begin(), antennas.end());
        return letters.front() == 'K' ? userAntennas : 0;
    }

    LayoutTerm Transpose(LayoutTerm term, const LayoutExpression& expression) const
    {
        if (term.hasNamedAxes || (IsCascade() && !term.isList))
        {
            throw PimError(expression.text,
                           " cannot be transposed: give the order of ",
                           term.hasNamedAxes ? "its axes in .axes() alone"
                                             : "a cascade's axes as in C.axes(NMK)",
                           ", and conjugate with .conj");
        }
        if (!m_context.letters.empty())
        {
            SwapAxes(term, ROW_AXIS, COLUMN_AXIS);
        }
        return term;
    }

    static LayoutTerm MakeStatic(LayoutTerm term, const LayoutExpression& operand)
    {
        if (term.lengths[DROP_AXIS] != 1 || term.lengths[SUBBAND_AXIS] != 1)
        {
            throw PimError(operand.text, " has ", term.DescribeDrops(), ", so it is not static");
        }
        term.isStatic = true;
        return term;
    }

    /** Turns a vector along the axis of the other that it fits. @return whether that is clear */
    static bool Align(LayoutTerm& list, const LayoutTerm& other)
    {
        const size_t own = FindLongAxis(list);
        if (own == TERM_AXES || FindLongAxis(other) == TERM_AXES)
        {
            return true;
        }
        std::vector<size_t> fitting;
        for (size_t axis = 0; axis < TERM_AXES; ++axis)
        {
            if (other.lengths[axis] == list.lengths[own])
            {
                fitting.push_back(axis);
            }
        }
        if (list.isOriented && CountEntries(other.GetMatrixShape(true)) == 1 && own >= ROW_AXIS)
        {
            return fitting.empty(); // It may be the hop itself, and the other its factor.
        }
        // A row says little, since MATLAB and SciPy make every list one. A column was meant.
        if (list.isOriented && own == ROW_AXIS && other.lengths[own] == list.lengths[own])
        {
            return true;
        }
        if (fitting.size() != 1 || (other.isList && list.isOriented && fitting[0] != own))
        {
            return false;
        }
        SwapAxes(list, own, fitting[0]);
        return true;
    }

    /** Repeats what is given for each user over its antennas, if the other has a row for each. */
    void Stretch(LayoutTerm& term, const LayoutTerm& other) const
    {
        const uint64_t antennas = other.userAntennas ? other.userAntennas : m_context.userAntennas;
        if (term.hasNamedAxes && term.userAntennas == 0 && m_context.letters.front() == 'K' &&
            CountEntries({term.lengths[ROW_AXIS], antennas}) == other.lengths[ROW_AXIS])
        {
            term.lengths[ROW_AXIS] = other.lengths[ROW_AXIS];
            term.get = [get = std::move(term.get), antennas](TermPlace place) {
                place[ROW_AXIS] /= antennas;
                return get(place);
            };
        }
    }

    /** Notes in the whole what the axes of one more part say. */
    static void Absorb(LayoutTerm& whole, const LayoutTerm& part, const std::string& text)
    {
        if (whole.userAntennas && part.userAntennas && whole.userAntennas != part.userAntennas)
        {
            throw PimError("the parts of ", text, " differ in the length of the axis R");
        }
        whole.userAntennas = std::max(whole.userAntennas, part.userAntennas);
        whole.hasNamedAxes = whole.hasNamedAxes || part.hasNamedAxes;
        whole.doubts.insert(whole.doubts.end(), part.doubts.begin(), part.doubts.end());
    }

    /** Notes in a what else the operation between the aligned terms could mean. */
    static void Doubt(LayoutTerm& a, const LayoutTerm& b, const LayoutExpression& expression)
    {
        const auto isSquare = [](const LayoutTerm& term) {
            return !term.hasNamedAxes && term.lengths[ROW_AXIS] > 1 &&
                   term.lengths[ROW_AXIS] == term.lengths[COLUMN_AXIS];
        };
        if (expression.kind == TermKind::MULTIPLY && isSquare(a) && isSquare(b) &&
            expression.text.find(".*") == std::string::npos)
        {
            a.doubts.push_back({expression.text +
                                    " multiplies entry by entry, and is no product of matrices. "
                                    "Write .* if you mean that.",
                                0});
        }
        const LayoutTerm& list = a.isList ? a : b;
        if (const size_t axis = FindLongAxis(list);
            a.isList != b.isList && axis >= ROW_AXIS && axis != TERM_AXES)
        {
            const std::string& text = expression.operands[a.isList ? 0 : 1].text;
            a.doubts.push_back({text + " is taken to have a value for each " +
                                    (axis == ROW_AXIS ? "row" : "column") +
                                    ", but there are as many drops or subbands. Say which it is, "
                                    "as in pl.axes(K) or pl.axes(D).",
                                list.lengths[axis]});
        }
    }

    /** Gives a the shape of an operation, entry by entry, between the two. */
    void Broadcast(LayoutTerm& a, LayoutTerm& b, const LayoutExpression& expression) const
    {
        const std::string both =
            Describe(a, expression.operands[0]) + " and " + Describe(b, expression.operands[1]);
        if (expression.kind == TermKind::COMPLEX && a.lengths != b.lengths)
        {
            throw PimError("the two parts ", both, " differ in shape");
        }
        const bool movesFirst = a.isList && (!b.isList || (!a.isOriented && b.isOriented));
        // A number does not make a row or a column of a list.
        const bool isOriented = FindLongAxis(a) == TERM_AXES && FindLongAxis(b) == TERM_AXES
                                    ? a.isOriented || b.isOriented
                                    : Orients(a) || Orients(b);
        bool fits = movesFirst ? Align(a, b) : !b.isList || Align(b, a);
        Doubt(a, b, expression);
        Stretch(a, b);
        Stretch(b, a);
        for (size_t axis = 0; axis < TERM_AXES; ++axis)
        {
            const uint64_t length = b.lengths[axis];
            fits = fits && (a.lengths[axis] == length || a.lengths[axis] == 1 || length == 1);
            a.lengths[axis] = std::max(a.lengths[axis], length);
        }
        if (!fits)
        {
            throw PimError(both,
                           " do not fit entry by entry, or do in more than one way; say what the "
                           "axes are, as in loss.axes(K) for a value for each user, or "
                           "loss.axes(D) for each drop");
        }
        a.isStatic = a.isList == b.isList
                         ? (a.isList ? a.isStatic || b.isStatic : a.isStatic && b.isStatic)
                         : (a.isList ? b : a).isStatic;
        a.isList = a.isList && b.isList;
        a.isOriented = isOriented;
        Absorb(a, b, expression.text);
    }

    /** An operation on each entry of one or two terms. */
    LayoutTerm Apply(std::vector<LayoutTerm> terms, const LayoutExpression& expression) const
    {
        if (terms.size() == 2)
        {
            Broadcast(terms[0], terms[1], expression);
        }
        LayoutTerm term = std::move(terms[0]);
        term.get = [first = std::move(term.get),
                    second = terms.size() == 2 ? std::move(terms[1].get) : nullptr,
                    kind = expression.kind,
                    text = expression.text](const TermPlace& place) {
            const TermValue a = first(place);
            const TermValue value = Calculate(kind, a, second ? second(place) : 0.0, text);
            if (!std::isfinite(value.real()) || !std::isfinite(value.imag()))
            {
                throw PimError(text, " gives ", value, "; every value must be finite");
            }
            return value;
        };
        return term;
    }

    LayoutTerm Concatenate(std::vector<LayoutTerm> parts,
                           size_t axis,
                           const LayoutExpression& expression) const
    {
        axis = m_context.letters.empty() ? size_t{ROW_AXIS} : axis;
        LayoutTerm whole;
        whole.lengths = parts[0].lengths;
        whole.lengths[axis] = 0;
        whole.isStatic = true;
        for (size_t i = 0; i < parts.size(); ++i)
        {
            TermPlace across = parts[i].lengths;
            const uint64_t length = std::exchange(across[axis], whole.lengths[axis]);
            if (across != whole.lengths)
            {
                throw PimError(Describe(parts[0], expression.operands[0]),
                               " and ",
                               Describe(parts[i], expression.operands[i]),
                               " cannot be joined ",
                               axis == ROW_AXIS ? "one above the other" : "side by side");
            }
            whole.lengths[axis] += std::min(length, UINT64_MAX - whole.lengths[axis]);
            whole.isStatic = whole.isStatic && parts[i].isStatic;
            Absorb(whole, parts[i], expression.text);
        }
        const bool isOne = whole.lengths[axis] == 1;
        whole.get = [parts = std::move(parts), axis, isOne](TermPlace place) {
            auto part = parts.begin();
            for (; !isOne && place[axis] >= part->lengths[axis]; ++part)
            {
                place[axis] -= part->lengths[axis];
            }
            return part->get(place);
        };
        return whole;
    }

    const TermContext& m_context;
};

} // namespace

Shape
LayoutTerm::GetMatrixShape(bool isCascade) const
{
    return isCascade ? Shape{lengths[ROW_AXIS], lengths[MIDDLE_AXIS], lengths[COLUMN_AXIS]}
                     : Shape{lengths[ROW_AXIS], lengths[COLUMN_AXIS]};
}

std::string
LayoutTerm::DescribeDrops() const
{
    const uint64_t subbands = lengths[SUBBAND_AXIS];
    return std::to_string(lengths[DROP_AXIS]) + " drop(s)" +
           (subbands == 1 ? "" : " of " + std::to_string(subbands) + " subbands");
}

LayoutTerm
MakeLayoutTerm(const LayoutExpression& expression, const TermContext& context)
{
    return TermMaker(context).Make(expression, false);
}

} // namespace pim

} // namespace ns3

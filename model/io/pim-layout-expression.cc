// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-layout-expression.h"

#include "pim-text.h"

#include "ns3/pim-error.h"

#include <algorithm>
#include <cctype>
#include <cmath>

namespace ns3
{

namespace pim
{

namespace
{

using ExpressionKind = LayoutExpression::Kind;

constexpr size_t MAX_EXPRESSION_LENGTH = 1000;
constexpr size_t MAX_EXPRESSION_DEPTH = 32;
constexpr size_t MAX_NAME_IN_EXPRESSION = 200;

struct LayoutFunction
{
    const char* name;
    ExpressionKind kind;
    size_t arguments; //!< 0 is any number.
};

constexpr LayoutFunction LAYOUT_FUNCTIONS[] = {{"complex", ExpressionKind::COMPLEX, 2},
                                               {"conj", ExpressionKind::CONJUGATE, 1},
                                               {"db2mag", ExpressionKind::DB_TO_AMPLITUDE, 1},
                                               {"exp", ExpressionKind::EXP, 1},
                                               {"horzcat", ExpressionKind::HORZCAT, 0},
                                               {"pow2db", ExpressionKind::POWER_TO_DB, 1},
                                               {"sqrt", ExpressionKind::SQRT, 1},
                                               {"vertcat", ExpressionKind::VERTCAT, 0}};

bool
IsWordCharacter(char c)
{
    return std::isalnum(static_cast<unsigned char>(c)) || c == '_';
}

/** @return the whole of a variable */
LayoutExpression
MakeVariableExpression(const FileVariable& variable, const std::string& text)
{
    if (!variable.about->unusable.empty())
    {
        throw PimError(text, " ", variable.about->unusable);
    }
    LayoutExpression expression{ExpressionKind::VARIABLE, text};
    expression.variable = variable;
    for (const uint64_t length : variable.about->shape)
    {
        expression.slices.push_back({0, length, true});
    }
    return expression;
}

/**
 * A parser by recursive descent. Names may hold any character, so it takes the longest text that
 * is a variable:
 *
 *     sum     = product {("+" | "-") product}
 *     product = factor {("*" | ".*" | "/" | "./") factor}
 *     factor  = "-" factor | primary {".T" | ".'" | ".H" | "'" | ".conj" | ".static"}
 *     primary = number | "(" sum ")" | function "(" sum {"," sum} ")" | variable [index] [axes]
 */
class LayoutParser
{
  public:
    LayoutParser(const std::string& text, const FileVariables& variables)
        : m_text(text),
          m_variables(variables)
    {
    }

    LayoutExpression Parse()
    {
        if (m_text.size() > MAX_EXPRESSION_LENGTH)
        {
            Refuse("at most ", MAX_EXPRESSION_LENGTH, " characters");
        }
        LayoutExpression expression = ParseSum();
        if (SkipBlanks() < m_text.size())
        {
            Refuse("+, -, *, /, .T, .H, .conj, .static or the end",
                   m_text[m_at] == '^' ? "; for 10^(x/20), write db2mag(x)" : "");
        }
        return expression;
    }

  private:
    template <typename... Parts>
    [[noreturn]] void Refuse(const Parts&... expected) const
    {
        throw PimError("--layout has ",
                       Quote(m_text),
                       ": at ",
                       m_at < m_text.size() ? Quote(m_text.substr(m_at)) : "its end",
                       ", expected ",
                       expected...);
    }

    size_t SkipBlanks()
    {
        return m_at = std::min(m_text.find_first_not_of(" \t", m_at), m_text.size());
    }

    /** @return whether a word may end before this place */
    bool IsBoundary(size_t at) const
    {
        return at == m_text.size() || !IsWordCharacter(m_text[at]) ||
               !IsWordCharacter(m_text[at - 1]);
    }

    bool Take(std::string_view token)
    {
        const bool isThere = m_text.compare(SkipBlanks(), token.size(), token) == 0 &&
                             IsBoundary(m_at + token.size());
        m_at += isThere ? token.size() : 0;
        return isThere;
    }

    void Expect(std::string_view token)
    {
        if (!Take(token))
        {
            Refuse(Quote(token));
        }
    }

    std::string GetTextFrom(size_t start) const
    {
        return std::string(Trim(std::string_view(m_text).substr(start, m_at - start)));
    }

    /** Puts an operation above the expression, which began at start. */
    void Wrap(LayoutExpression& expression, ExpressionKind kind, size_t start) const
    {
        LayoutExpression outer{kind, GetTextFrom(start)};
        outer.operands.push_back(std::move(expression));
        expression = std::move(outer);
    }

    void Append(LayoutExpression& left, ExpressionKind kind, LayoutExpression right, size_t start)
    {
        Wrap(left, kind, start);
        left.operands.push_back(std::move(right));
    }

    LayoutExpression ParseSum()
    {
        const size_t start = SkipBlanks();
        LayoutExpression sum = ParseProduct();
        for (bool adds; (adds = Take("+")) || Take("-");)
        {
            Append(sum,
                   adds ? ExpressionKind::ADD : ExpressionKind::SUBTRACT,
                   ParseProduct(),
                   start);
        }
        return sum;
    }

    LayoutExpression ParseProduct()
    {
        const size_t start = SkipBlanks();
        LayoutExpression product = ParseFactor();
        for (bool multiplies; (multiplies = Take("*") || Take(".*")) || Take("/") || Take("./");)
        {
            Append(product,
                   multiplies ? ExpressionKind::MULTIPLY : ExpressionKind::DIVIDE,
                   ParseFactor(),
                   start);
        }
        return product;
    }

    LayoutExpression ParseFactor()
    {
        if (++m_depth > MAX_EXPRESSION_DEPTH)
        {
            Refuse("at most ", MAX_EXPRESSION_DEPTH, " levels of brackets and signs");
        }
        const size_t start = SkipBlanks();
        const bool isNegated = Take("-");
        LayoutExpression factor = isNegated ? ParseFactor() : ParsePrimary();
        if (isNegated)
        {
            Wrap(factor, ExpressionKind::NEGATE, start);
        }
        while (TakeSuffix(factor, start))
        {
        }
        --m_depth;
        return factor;
    }

    bool TakeSuffix(LayoutExpression& factor, size_t start)
    {
        if (Take(".T") || Take(".'"))
        {
            Wrap(factor, ExpressionKind::TRANSPOSE, start);
        }
        else if (Take(".H") || Take("'"))
        {
            Wrap(factor, ExpressionKind::TRANSPOSE, start);
            Wrap(factor, ExpressionKind::CONJUGATE, start);
        }
        else if (Take(".conj()") || Take(".conj"))
        {
            Wrap(factor, ExpressionKind::CONJUGATE, start);
        }
        else if (Take(".static"))
        {
            Wrap(factor, ExpressionKind::STATIC, start);
        }
        else
        {
            return false;
        }
        return true;
    }

    /** @return the length of the longest text from here that passes the test, or 0 */
    template <typename Test>
    size_t FindLongest(const Test& test) const
    {
        size_t length = std::min(m_text.size() - m_at, MAX_NAME_IN_EXPRESSION);
        while (length > 0 && !(IsBoundary(m_at + length) && test(m_text.substr(m_at, length))))
        {
            --length;
        }
        return length;
    }

    static std::optional<std::complex<double>> ParseLiteral(std::string_view text)
    {
        const bool isImaginary = text.back() == 'j' || text.back() == 'i';
        const auto number = ParseNumber(text.substr(0, text.size() - isImaginary));
        if (!number)
        {
            return std::nullopt;
        }
        return isImaginary ? std::complex<double>(0, *number) : *number;
    }

    LayoutExpression ParsePrimary()
    {
        const size_t start = SkipBlanks();
        const size_t nameLength =
            FindLongest([this](const std::string& name) { return m_variables.Find(name); });
        if (const size_t length = FindLongest(ParseLiteral); length > nameLength)
        {
            m_at += length;
            return {ExpressionKind::NUMBER,
                    GetTextFrom(start),
                    {},
                    *ParseLiteral(m_text.substr(start, length))};
        }
        for (const LayoutFunction& function : LAYOUT_FUNCTIONS)
        {
            if (const std::string opening = function.name + std::string("(");
                nameLength < opening.size() && Take(opening))
            {
                return ParseArguments(function, start);
            }
        }
        if (nameLength > 0)
        {
            return ParseVariable(nameLength);
        }
        if (!Take("("))
        {
            RefuseName();
        }
        LayoutExpression sum = ParseSum();
        Expect(")");
        sum.text = GetTextFrom(start);
        return sum;
    }

    [[noreturn]] void RefuseName() const
    {
        const size_t end = std::min(m_text.find_first_of("+-*/,()[]' ", m_at), m_text.size());
        if (end == m_at)
        {
            Refuse("a variable or a number");
        }
        std::string name = Layout::Source(m_text.substr(m_at, end - m_at), true).variable;
        name.erase(name.find_last_not_of('.') + 1); // Of ".*" or ".'".
        std::vector<std::string> functions;
        for (const LayoutFunction& function : LAYOUT_FUNCTIONS)
        {
            functions.emplace_back(function.name);
        }
        throw PimError("it has no ",
                       Quote(name),
                       m_text[end] == '(' ? ", and the functions are " + Join(functions) : "");
    }

    LayoutExpression ParseArguments(const LayoutFunction& function, size_t start)
    {
        LayoutExpression call{function.kind, ""};
        call.operands.push_back(ParseSum());
        while (call.operands.size() < function.arguments || (function.arguments == 0 && !Take(")")))
        {
            Expect(",");
            call.operands.push_back(ParseSum());
        }
        if (function.arguments != 0)
        {
            Expect(")");
        }
        call.text = GetTextFrom(start);
        return call;
    }

    LayoutExpression ParseVariable(size_t length)
    {
        const size_t start = m_at;
        const FileVariable variable = *m_variables.Find(m_text.substr(start, length));
        if (const char next = m_text[start + length];
            variable.about->isContainer && (next == '.' || next == '{'))
        {
            RefuseName();
        }
        m_at += length;
        LayoutExpression expression = MakeVariableExpression(variable, GetTextFrom(start));
        if (Take("("))
        {
            ParseIndices(expression, true);
        }
        else if (Take("["))
        {
            ParseIndices(expression, false);
        }
        if (Take(".axes("))
        {
            while (!Take(")") || expression.axes.empty())
            {
                Take(",");
                const char letter = std::toupper(static_cast<unsigned char>(m_text[SkipBlanks()]));
                if (std::string_view("DSKRNM").find(letter) == std::string_view::npos)
                {
                    Refuse("one of the letters D, S, K, R, N and M for each axis");
                }
                expression.axes += letter;
                ++m_at;
            }
        }
        expression.text = GetTextFrom(start);
        return expression;
    }

    /** One index, or a range whose ends may be left out. */
    struct Subscript
    {
        std::optional<double> first;
        std::optional<double> last;
        bool isRange;
    };

    /** MATLAB's `end` becomes infinity. */
    std::optional<double> TakeIndex(bool isMatlab)
    {
        if (isMatlab && Take("end"))
        {
            return INFINITY;
        }
        const size_t start = SkipBlanks();
        const size_t digits = start + (m_text[start] == '-');
        const size_t end = std::min(m_text.find_first_not_of("0123456789", digits), m_text.size());
        const auto index = ParseNumber(m_text.substr(start, end - start));
        m_at = index ? end : start;
        return index;
    }

    std::vector<Subscript> ParseSubscripts(const Shape& shape, bool isMatlab)
    {
        std::vector<Subscript> subscripts;
        std::optional<size_t> ellipsis;
        do
        {
            if (!isMatlab && !ellipsis && Take("..."))
            {
                ellipsis = subscripts.size();
                continue;
            }
            Subscript& subscript = subscripts.emplace_back();
            subscript.first = TakeIndex(isMatlab);
            subscript.isRange = Take(":");
            subscript.last = subscript.isRange ? TakeIndex(isMatlab) : subscript.first;
            if (!subscript.isRange && !subscript.first)
            {
                Refuse("a whole number, a range such as 1:4, or a colon");
            }
        } while (Take(","));
        Expect(isMatlab ? ")" : "]");

        const Subscript all{{}, {}, true};
        const size_t missing = shape.size() - std::min(shape.size(), subscripts.size());
        const auto longest = std::find(shape.begin(), shape.end(), CountEntries(shape));
        if (!isMatlab)
        {
            subscripts.insert(subscripts.begin() + ellipsis.value_or(subscripts.size()),
                              missing,
                              all);
        }
        else if (subscripts.size() == 1 && longest != shape.end()) // A vector takes one index.
        {
            subscripts.insert(subscripts.begin(), longest - shape.begin(), all);
            subscripts.resize(shape.size(), all);
        }
        return subscripts;
    }

    /** Round brackets index as in MATLAB and square ones as in NumPy, whatever the file. */
    void ParseIndices(LayoutExpression& expression, bool isMatlab)
    {
        const Shape& shape = expression.variable->about->shape;
        const std::vector<Subscript> subscripts = ParseSubscripts(shape, isMatlab);
        const auto refuse = [&](const std::string& problem) {
            throw PimError("--layout has ",
                           Quote(m_text),
                           ", but ",
                           expression.text,
                           " is ",
                           FormatShape(shape),
                           ": ",
                           problem);
        };
        if (subscripts.size() < shape.size() || (subscripts.size() > shape.size() && !isMatlab))
        {
            refuse("give an index or a colon for each of its axes");
        }
        for (size_t axis = 0; axis < subscripts.size(); ++axis)
        {
            // No longer axis can be read, and up to here the doubles are exact.
            const double length = axis < shape.size() ? std::min<double>(shape[axis], 1e15) : 1;
            const auto place = [=](double index) {
                return isMatlab    ? (std::isinf(index) ? length : index) - 1
                       : index < 0 ? index + length
                                   : index;
            };
            const auto& [from, to, isRange] = subscripts[axis];
            const double first = from ? place(*from) : 0;
            const double end = to ? place(*to) + (isMatlab || !isRange) : length;
            if (first < 0 || end <= first || end > length)
            {
                refuse("index number " + std::to_string(axis + 1) +
                       " is outside it or selects nothing; round brackets count from 1, and square "
                       "ones from 0");
            }
            if (axis < shape.size())
            {
                expression.slices[axis] = {static_cast<uint64_t>(first),
                                           static_cast<uint64_t>(end - first),
                                           isMatlab || isRange};
            }
        }
        // MATLAB then omits trailing axes of length one.
        auto& slices = expression.slices;
        const bool trims = isMatlab && m_variables.HasMatlabAxes(expression.variable->file);
        for (size_t axis = slices.size(); trims && axis-- > 2 && slices[axis].count == 1;)
        {
            slices[axis].isKept = false;
        }
    }

    const std::string& m_text;
    const FileVariables& m_variables;
    size_t m_at{0};
    size_t m_depth{0};
};

} // namespace

LayoutExpression
LayoutExpression::Under(Kind operation, const std::string& suffix) const
{
    return {operation, text + suffix, {*this}};
}

std::vector<const LayoutExpression*>
LayoutExpression::ListParts() const
{
    std::vector<const LayoutExpression*> parts{this};
    for (size_t i = 0; i < parts.size(); ++i)
    {
        for (const LayoutExpression& operand : parts[i]->operands)
        {
            parts.push_back(&operand);
        }
    }
    return parts;
}

FileVariableList
LayoutExpression::ListVariables() const
{
    FileVariableList variables;
    for (const LayoutExpression* part : ListParts())
    {
        if (part->variable)
        {
            variables.push_back(*part->variable);
        }
    }
    return variables;
}

Shape
LayoutExpression::GetShape() const
{
    Shape shape;
    for (const Slice& slice : slices)
    {
        if (slice.isKept)
        {
            shape.push_back(slice.count);
        }
    }
    return shape;
}

LayoutExpression
ParseLayoutExpression(const Layout::Source& source, const FileVariables& variables)
{
    const auto variable = variables.Find(source.variable);
    if (!variable || (variable->about->isContainer && source.variable != source.text))
    {
        return LayoutParser(source.text, variables).Parse();
    }
    LayoutExpression expression = MakeVariableExpression(*variable, source.variable);
    if (source.isTransposed)
    {
        expression = expression.Under(ExpressionKind::TRANSPOSE, ".T");
    }
    if (source.isConjugated)
    {
        expression = expression.Under(ExpressionKind::CONJUGATE, ".conj");
    }
    return source.isStatic ? expression.Under(ExpressionKind::STATIC, ".static") : expression;
}

} // namespace pim

} // namespace ns3

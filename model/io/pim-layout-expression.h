// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_LAYOUT_EXPRESSION_H
#define PIM_LAYOUT_EXPRESSION_H

#include "pim-file-variables.h"
#include "pim-layout.h"

namespace ns3
{

namespace pim
{

/** What stands after = in an item of a layout, with its variables looked up. */
struct LayoutExpression
{
    enum class Kind
    {
        NUMBER,
        VARIABLE,
        TRANSPOSE,
        STATIC,
        CONJUGATE,
        NEGATE,
        SQRT,
        EXP,
        DB_TO_AMPLITUDE,
        POWER_TO_DB,
        ADD,
        SUBTRACT,
        MULTIPLY,
        DIVIDE,
        COMPLEX,
        VERTCAT,
        HORZCAT
    };

    /** The part of a variable that is taken along one of its axes. */
    struct Slice
    {
        uint64_t first;
        uint64_t count;
        bool isKept; //!< A single index of NumPy removes its axis.
    };

    /** @return this under an operation, whose text follows this one's */
    LayoutExpression Under(Kind operation, const std::string& suffix) const;

    /** @return this and all that it is made of */
    std::vector<const LayoutExpression*> ListParts() const;

    FileVariableList ListVariables() const;

    /** @return a variable's shape, once it is indexed */
    Shape GetShape() const;

    Kind kind;
    std::string text;
    std::vector<LayoutExpression> operands{};
    std::complex<double> number{};

    // Of a variable.
    std::optional<FileVariable> variable{};
    std::vector<Slice> slices{}; //!< One for each stored axis.
    std::string axes{};          //!< A capital letter for each axis, if the user has named them.
};

/** @throws PimError if the text is malformed, or a variable is missing or not made of numbers */
LayoutExpression ParseLayoutExpression(const Layout::Source& source,
                                       const FileVariables& variables);

} // namespace pim

} // namespace ns3

#endif // PIM_LAYOUT_EXPRESSION_H

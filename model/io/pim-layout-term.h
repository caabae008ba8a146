// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_LAYOUT_TERM_H
#define PIM_LAYOUT_TERM_H

#include "pim-layout-expression.h"

#include <functional>

namespace ns3
{

namespace pim
{

/** The axes of a term. Only a cascade has a middle one, for the elements. */
enum TermAxis
{
    DROP_AXIS,
    SUBBAND_AXIS,
    ROW_AXIS,
    MIDDLE_AXIS,
    COLUMN_AXIS,
    TERM_AXES
};

/** An expression as an array with known axes. It reads no value until one is asked for. */
struct LayoutTerm
{
    using Place = std::array<uint64_t, TERM_AXES>;

    /** An operation that its writer may have meant in another way. */
    struct Doubt
    {
        std::string warning;
        uint64_t count; //!< Unless 0: it applies only to channels of so many drops or subbands.
    };

    Place lengths{1, 1, 1, 1, 1};

    /** Gives an entry. Any index will do on an axis of length one. */
    std::function<std::complex<double>(const Place&)> get{};

    bool isStatic{false};     //!< It may serve more drops and subbands than it has.
    bool isList{false};       //!< A number or a vector, which goes along the axis that it fits.
    bool isOriented{true};    //!< Otherwise it is such a list, and neither a row nor a column.
    bool hasNamedAxes{false}; //!< By .axes(), here or in a part.
    uint64_t userAntennas{0}; //!< The length of an axis that is named R, or 0.
    std::vector<Doubt> doubts{};

    /** @return the shape in one drop and subband */
    Shape GetMatrixShape(bool isCascade) const;

    /** @return as in "3 drop(s) of 2 subbands" */
    std::string DescribeDrops() const;
};

/** What decides the meaning of the variables' axes. */
struct TermContext
{
    FileVariables& variables; //!< Must outlive the term.

    /** The letters of the matrix's axes: NM, KN, KM or KNM. A field is a list, and has none. */
    std::string letters{};

    std::optional<bool> areDropsFirst{};

    /** How many axes of drops and subbands a MATLAB variable has, counting those it omits. */
    size_t matlabOuterAxes{1};

    uint64_t userAntennas{1};
};

/** @throws PimError if the shapes do not go together, or could in more than one way */
LayoutTerm MakeLayoutTerm(const LayoutExpression& expression, const TermContext& context);

} // namespace pim

} // namespace ns3

#endif // PIM_LAYOUT_TERM_H

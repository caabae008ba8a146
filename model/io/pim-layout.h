// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_LAYOUT_H
#define PIM_LAYOUT_H

#include <array>
#include <map>
#include <optional>
#include <string>

namespace ns3
{

namespace pim
{

/** The documented names of the hops, in the order of PimHops. */
constexpr std::array<const char*, 3> HOP_NAMES{"H1", "H2", "Hd"};

/** The product of H2 and H1 for each element, which a layout may give in place of those. */
constexpr char CASCADE_NAME[] = "cascade";

/** How a channel file differs from the documented layout. */
struct Layout
{
    /** Where a documented variable comes from. */
    struct Source
    {
        /** @param isHop whether a transpose and the like may follow the name */
        explicit Source(const std::string& text = "", bool isHop = false);

        std::string text; //!< Empty: the user wants none.

        // The text as one name of any characters, and what is done to it. If the file has no such
        // variable, the text is an expression.
        std::string variable;
        bool isTransposed{false};
        bool isConjugated{false};
        bool isStatic{false}; //!< One matrix for every drop and subband.
    };

    /** Reads text such as "H1=G,H2=Hr.H,drops=first". */
    explicit Layout(const std::string& text);

    /** @return the source of a documented variable: itself, unless the text says otherwise */
    Source Get(const std::string& name) const;

    bool HasCascade() const;

    /** @return text that gives this layout */
    std::string ToString() const;

    std::map<std::string, Source> stated; //!< By documented name.
    std::optional<bool> areDropsFirst;
    std::optional<bool> isSplitNearest; //!< A cascade need not be exactly a product of two hops.
};

} // namespace pim

} // namespace ns3

#endif // PIM_LAYOUT_H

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

/** How a channel file differs from the documented layout. */
struct Layout
{
    /** Where a documented variable comes from. */
    struct Source
    {
        std::string variable; //!< Empty: the user wants none.
        bool isTransposed{false};
        bool isConjugated{false};
        bool isStatic{false}; //!< One matrix for every drop and subband.
    };

    /** Reads text such as "H1=G,H2=Hr.H,drops=first". */
    explicit Layout(const std::string& text);

    /** @return the source of a documented variable: itself, unless the text says otherwise */
    Source Get(const std::string& name) const;

    /** @return text that gives this layout */
    std::string ToString() const;

    std::map<std::string, Source> stated; //!< By documented name.
    std::optional<bool> areDropsFirst;
};

} // namespace pim

} // namespace ns3

#endif // PIM_LAYOUT_H

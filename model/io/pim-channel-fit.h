// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_CHANNEL_FIT_H
#define PIM_CHANNEL_FIT_H

#include "pim-layout-term.h"

namespace ns3
{

namespace pim
{

/** What a layout may take from the files: the three hops in their order, and then a cascade. */
constexpr std::array<const char*, 4> SOURCE_NAMES{"H1", "H2", "Hd", CASCADE_NAME};
constexpr size_t DIRECT_SOURCE = 2;
constexpr size_t CASCADE_SOURCE = 3;

/** One hop of a file, seen as [drop][subband][row][column]. */
struct HopShape
{
    std::array<uint64_t, 4> lengths{}; //!< Zeros if the file has no such hop.
};

/** The sizes of a file's channels. */
struct ChannelShapes
{
    std::array<HopShape, 3> hops;
    uint64_t drops{1};
    uint64_t subbands{1};
};

/** @throws PimError if a size is above the module's limits */
void CheckLimits(const ChannelShapes& shapes);

/** The expressions of a layout's hops. */
struct HopSources
{
    /** @throws PimError if one is malformed, or names what the files lack */
    HopSources(const Layout& layout, const FileVariables& variables);

    bool HasMirror() const;

    /** @return all parts of a source's expression, or none if it has none */
    std::vector<const LayoutExpression*> ListParts(size_t source) const;

    /** @return the files that these sources take from */
    std::set<size_t> ListFiles(const std::vector<size_t>& sources) const;

    Layout layout;
    std::array<std::optional<LayoutExpression>, 4> expressions;
    FileVariableList taken; //!< By the hops, an empty variable that stands for none included.
};

/** How a file's variables make channels. */
struct ChannelFit
{
    ChannelShapes shapes;
    std::array<std::optional<LayoutTerm>, 4> terms; //!< As SOURCE_NAMES.
    uint64_t userAntennas{0};                       //!< If the named axes tell.
};

/** Matches the files' variables to the hops, from their shapes alone. */
struct ChannelFitter
{
    /** @throws PimError if the shapes do not agree */
    ChannelFit Fit(const HopSources& sources) const;

    /** @return the variables that the layout does not take, without those of overridden files */
    FileVariableList ListSpare(const HopSources& sources) const;

    /** @return the spare variables that may be a direct path which the layout lacks */
    FileVariableList ListDirectCandidates(const HopSources& sources, const ChannelFit& fit) const;

    /** Throws if a hop may be left out, which would give plausible results for another channel. */
    void RefuseOverlooked(const HopSources& sources, const ChannelFit& fit) const;

    FileVariables& variables;
    uint64_t subbands{0};      //!< The number that is stated, or 0.
    uint64_t userAntennas{1};  //!< As stated.
    FileVariableList fields{}; //!< What is taken for the optional fields.
};

/** @return whether the literature commonly calls a hop by this name */
bool IsCommonHopName(size_t hop, const std::string& name);

/** @return for each file, whether later ones override some of its hops and it gives none */
std::vector<bool> FindSupersededFiles(const FileVariables& variables, const HopSources& sources);

/** @return what the files hold and the layouts that would fit them, to follow an error */
std::string AdviseOnLayout(const ChannelFitter& fitter, const Layout& layout);

} // namespace pim

} // namespace ns3

#endif // PIM_CHANNEL_FIT_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_CHANNEL_SHAPES_H
#define PIM_CHANNEL_SHAPES_H

#include "pim-array-file.h"
#include "pim-layout.h"

namespace ns3
{

namespace pim
{

enum class FileFormat
{
    CSV,
    NPZ,
    MAT
};

/** @return the format that the extension names. Any other file is taken to be text. */
FileFormat GetFileFormat(const std::string& path);

/** One hop of a file, seen as [drop][subband][row][column]. */
struct HopShape
{
    Layout::Source source; //!< Its variable is empty if the file has no such hop.
    std::array<uint64_t, 4> lengths{};

    /** The file's axis for each of the four. One beyond the variable's last has length 1. */
    std::array<size_t, 4> axes{};
};

/** How a file's variables make channels. */
struct ChannelShapes
{
    std::array<HopShape, 3> hops;
    uint64_t drops{1};
    uint64_t subbands{1};
};

/**
 * Matches a file's variables to the hops, from their shapes alone.
 * @param subbands the number that the file states, or 0
 * @throws PimError that suggests a layout, if they do not fit this one
 */
ChannelShapes FitShapes(const ArrayFile& file,
                        FileFormat format,
                        const Layout& layout,
                        uint64_t subbands);

/** @throws PimError if a size is above the module's limits */
void CheckLimits(const ChannelShapes& shapes);

} // namespace pim

} // namespace ns3

#endif // PIM_CHANNEL_SHAPES_H

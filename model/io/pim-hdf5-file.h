// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_HDF5_FILE_H
#define PIM_HDF5_FILE_H

#include "pim-array-file.h"
#include "pim-byte-reader.h"

namespace ns3
{

namespace pim
{

/** @return whether it has HDF5's signature, perhaps behind a header such as MATLAB's */
bool IsHdf5(const BinaryFile& file);

/**
 * Opens plain HDF5, or what MATLAB 7.3, Octave or Julia's JLD2 store in it. libhdf5 can crash on a
 * damaged file, so OpenArrays puts this behind OpenRehearsed.
 */
std::unique_ptr<ArrayFile> OpenHdf5(const std::string& path);

} // namespace pim

} // namespace ns3

#endif // PIM_HDF5_FILE_H

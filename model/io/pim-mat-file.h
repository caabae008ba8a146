// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_MAT_FILE_H
#define PIM_MAT_FILE_H

#include "pim-array-file.h"
#include "pim-byte-reader.h"

namespace ns3
{

namespace pim
{

// These read MATLAB's formats before 7.3 without matio. It trusts the lengths in a file, and so
// returns zeros or the next variable's bytes for values that are not there. It also loses the names
// of strings, dates and other objects.

/** @return whether it starts with the header of a variable of version 4, which has no signature */
bool IsMat4(const BinaryFile& file);

/** @return whether it has the header of versions 5 to 7 */
bool IsMat5(const BinaryFile& file);

std::unique_ptr<ArrayFile> OpenMat4(const BinaryFile& file);
std::unique_ptr<ArrayFile> OpenMat5(const BinaryFile& file);

} // namespace pim

} // namespace ns3

#endif // PIM_MAT_FILE_H

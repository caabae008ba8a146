// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ARRAY_WRITER_H
#define PIM_ARRAY_WRITER_H

#include "pim-array-file.h"

namespace ns3
{

namespace pim
{

/** Variables to write, in this order. */
using NamedArrays = std::vector<std::pair<std::string, Array>>;

/** @throws PimError that names the package, if the module was built without matio */
void RequireMatio();

/** The arrays must be row-major. */
void WriteNpz(const std::string& path, const NamedArrays& arrays);

/** The arrays must be column-major. */
void WriteMat(const std::string& path, const NamedArrays& arrays);

} // namespace pim

} // namespace ns3

#endif // PIM_ARRAY_WRITER_H

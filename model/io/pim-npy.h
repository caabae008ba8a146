// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_NPY_H
#define PIM_NPY_H

#include "pim-byte-reader.h"
#include "pim-nested-arrays.h"

#include <string_view>

namespace ns3
{

namespace pim
{

constexpr std::string_view NPY_MAGIC = "\x93NUMPY";

/**
 * Adds an array in NumPy's .npy format, versions 1 to 3, or the fields of a structured one.
 * @param open gives the bytes from the start, at each call anew
 */
void AddNpy(NestedArrays& arrays,
            const std::string& name,
            const std::function<ByteReader::Source()>& open,
            uint64_t totalBytes);

std::unique_ptr<ArrayFile> OpenNpy(const std::string& path);

} // namespace pim

} // namespace ns3

#endif // PIM_NPY_H

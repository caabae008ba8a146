// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_ARRAY_WRITER_H
#define PIM_ARRAY_WRITER_H

#include "pim-array-file.h"
#include "pim-spool.h"

#include <list>

namespace ns3
{

namespace pim
{

/** A variable to write, whose values wait on disk. */
struct SpooledArray
{
    std::string name;
    Shape shape;
    bool isComplex;
    Spool values; //!< This machine's doubles. An imaginary part follows its real part.
};

/** Variables to write, in this order. The writers' memory does not depend on their sizes. */
using SpooledArrays = std::list<SpooledArray>;

/** MATLAB reads no larger variable from a file of version 5. */
constexpr uint64_t MAX_MAT5_BYTES = INT32_MAX - 1024;

/** @throws PimError that names the package, if the module was built without HDF5 */
void RequireHdf5Writer();

/** The arrays must be row-major. */
void WriteNpz(const std::string& path, SpooledArrays& arrays);

/** The arrays must be row-major. Complex numbers are those of h5py. */
void WriteHdf5(const std::string& path, SpooledArrays& arrays);

/** The arrays must be column-major. It is of version 5, which SciPy reads, if they fit that. */
void WriteMat(const std::string& path, SpooledArrays& arrays);

/** The same, but always of version 7.3. */
void WriteMat73(const std::string& path, SpooledArrays& arrays);

/** @return the 128 bytes that open a .mat file of version 5 or 7.3 */
std::string FormatMatHeader(bool isHdf5);

/** Variables in memory, in the order of writing. */
using NamedArrays = std::vector<std::pair<std::string, Array>>;

/** @param path of the file that they are for */
SpooledArrays SpoolArrays(const std::string& path, const NamedArrays& arrays);

void WriteNpz(const std::string& path, const NamedArrays& arrays);
void WriteMat(const std::string& path, const NamedArrays& arrays);

} // namespace pim

} // namespace ns3

#endif // PIM_ARRAY_WRITER_H

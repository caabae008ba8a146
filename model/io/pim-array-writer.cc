// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-array-writer.h"

namespace ns3
{

namespace pim
{

SpooledArrays
SpoolArrays(const std::string& path, const NamedArrays& arrays)
{
    SpooledArrays spooled;
    for (const auto& [name, array] : arrays)
    {
        spooled.push_back({name, array.shape, array.isComplex, Spool(path)});
        for (const std::complex<double>& value : array.values)
        {
            spooled.back().values.Append(&value, array.isComplex ? sizeof(value) : sizeof(double));
        }
    }
    return spooled;
}

void
WriteNpz(const std::string& path, const NamedArrays& arrays)
{
    SpooledArrays spooled = SpoolArrays(path, arrays);
    WriteNpz(path, spooled);
}

void
WriteMat(const std::string& path, const NamedArrays& arrays)
{
    SpooledArrays spooled = SpoolArrays(path, arrays);
    WriteMat(path, spooled);
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-array-writer.h"
#include "pim-npy.h"
#include "pim-output-file.h"

#include "ns3/pim-error.h"

#include <cstring>
#include <list>

#ifdef PIM_HAVE_ZIP
#include <zip.h>
#endif

namespace ns3
{

namespace pim
{

#ifdef PIM_HAVE_ZIP

namespace
{

void
AppendLittleEndian(std::string& bytes, uint64_t bits, size_t size)
{
    for (size_t i = 0; i < size; ++i)
    {
        bytes += static_cast<char>(bits >> 8 * i);
    }
}

/** @return a row-major array as the bytes of a .npy file */
std::string
FormatNpy(const Array& array)
{
    std::string header = array.isComplex ? "{'descr': '<c16'" : "{'descr': '<f8'";
    header += ", 'fortran_order': False, 'shape': (";
    for (const uint64_t length : array.shape)
    {
        header += std::to_string(length) + ", ";
    }
    header += "), }";
    header.append(63 - (10 + header.size()) % 64, ' ') +=
        '\n'; // The values start on a multiple of 64.

    std::string bytes(NPY_MAGIC);
    AppendLittleEndian(bytes, 1, 2); // Version 1.0.
    AppendLittleEndian(bytes, header.size(), 2);
    bytes += header;
    bytes.reserve(bytes.size() + array.values.size() * (array.isComplex ? 16 : 8));
    for (const auto& value : array.values)
    {
        uint64_t bits[2];
        std::memcpy(bits, &value, sizeof(bits));
        AppendLittleEndian(bytes, bits[0], 8);
        AppendLittleEndian(bytes, bits[1], array.isComplex ? 8 : 0);
    }
    return bytes;
}

} // namespace

void
WriteNpz(const std::string& path, const NamedArrays& arrays)
{
    OutputFile file(path);
    std::list<std::string> members; // libzip reads them when it closes the archive.
    std::unique_ptr<zip_t, decltype(&zip_discard)> archive(
        zip_open(file.GetDraftPath().c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr),
        zip_discard);
    if (!archive)
    {
        throw PimError("cannot write ", path, ": a .npz must be an ordinary file");
    }
    for (const auto& [name, array] : arrays)
    {
        const std::string& bytes = members.emplace_back(FormatNpy(array));
        zip_source_t* source = zip_source_buffer(archive.get(), bytes.data(), bytes.size(), 0);
        const auto index = zip_file_add(archive.get(), (name + ".npy").c_str(), source, 0);
        if (index < 0)
        {
            zip_source_free(source);
            throw PimError("cannot write ", path, ": ", zip_strerror(archive.get()));
        }
        // Fading does not compress, and a fixed date gives the same run the same bytes.
        zip_set_file_compression(archive.get(), index, ZIP_CM_STORE, 0);
        zip_file_set_mtime(archive.get(), index, 1000000000, 0);
    }
    if (zip_close(archive.get()) != 0)
    {
        throw PimError("cannot write ", path, ": ", zip_strerror(archive.get()));
    }
    static_cast<void>(archive.release()); // zip_close has freed it.
    file.Commit();
}

#else

void
WriteNpz(const std::string&, const NamedArrays&)
{
    RequireZip();
}

#endif

} // namespace pim

} // namespace ns3

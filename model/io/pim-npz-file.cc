// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-npy.h"

#include "ns3/pim-error.h"

#include <set>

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

/** The source must not outlive the archive. */
ByteReader::Source
OpenZipMember(zip_t* archive, zip_uint64_t index)
{
    zip_file_t* opened = zip_fopen_index(archive, index, 0);
    if (!opened)
    {
        throw PimError(zip_strerror(archive));
    }
    return [member = std::shared_ptr<zip_file_t>(opened, zip_fclose)](char* buffer, size_t size) {
        const zip_int64_t count = zip_fread(member.get(), buffer, size);
        if (count < 0) // Also for a wrong checksum, at the end.
        {
            RefuseDamagedFile();
        }
        return static_cast<size_t>(count);
    };
}

} // namespace

void
RequireZip()
{
}

std::unique_ptr<ArrayFile>
OpenNpz(const std::string& path)
{
    const std::shared_ptr<zip_t> archive(zip_open(path.c_str(), ZIP_RDONLY, nullptr), zip_discard);
    if (!archive)
    {
        throw PimError("it is cut short, damaged, or not a .npz file; save it with numpy.savez");
    }
    auto arrays = std::make_unique<NestedArrays>();
    std::set<std::string> members;
    for (zip_int64_t i = 0; i < zip_get_num_entries(archive.get(), 0); ++i)
    {
        zip_stat_t stat;
        if (zip_stat_index(archive.get(), i, 0, &stat) != 0 || *stat.name == '\0')
        {
            RefuseDamagedFile();
        }
        const std::string member = stat.name;
        const bool isNpy = member.size() > 4 && member.substr(member.size() - 4) == ".npy";
        const std::string name = member.substr(0, member.size() - (isNpy ? 4 : 0));
        if (!members.insert(member).second)
        {
            throw PimError("it holds ", name, " twice; save it again with numpy.savez");
        }
        arrays->TryToAdd(name, [&] {
            if (isNpy)
            {
                AddNpy(
                    *arrays,
                    name,
                    [archive, i] { return OpenZipMember(archive.get(), i); },
                    stat.size);
            }
            else if (member.back() != '/')
            {
                arrays->AddUnusable(name, "is not a .npy file");
            }
        });
    }
    return arrays;
}

#else

void
RequireZip()
{
    throw PimError("this build has no .npz support; install libzip (Debian: libzip-dev) and "
                   "build again, or use .csv");
}

std::unique_ptr<ArrayFile>
OpenNpz(const std::string&)
{
    RequireZip();
    return nullptr;
}

#endif

} // namespace pim

} // namespace ns3

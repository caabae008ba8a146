// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-array-file.h"
#include "pim-npy.h"

#include "ns3/pim-error.h"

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

using Archive = std::unique_ptr<zip_t, decltype(&zip_discard)>;

class NpzFile : public ArrayFile
{
  public:
    explicit NpzFile(const std::string& path)
        : m_archive(zip_open(path.c_str(), ZIP_RDONLY, nullptr), zip_discard)
    {
        if (!m_archive)
        {
            throw PimError(
                "it is cut short, damaged, or not a .npz file; save it with numpy.savez");
        }
        for (zip_int64_t i = 0; i < zip_get_num_entries(m_archive.get(), 0); ++i)
        {
            const char* member = zip_get_name(m_archive.get(), i, 0);
            std::string name = member ? member : "";
            if (name.size() <= 4 || name.substr(name.size() - 4) != ".npy")
            {
                continue;
            }
            name.resize(name.size() - 4);
            if (!m_indices.emplace(name, i).second)
            {
                throw PimError("it holds ", name, " twice; save it again with numpy.savez");
            }
            try
            {
                variables[name] = Open(name).GetVariable();
            }
            catch (const PimError& error)
            {
                variables[name].unusable = std::string("cannot be read: ") + error.what();
            }
        }
    }

    Array Read(const std::string& name) override
    {
        Array array = Open(name).Read();
        // libzip compares the checksum when it meets the end.
        if (char extra; zip_fread(m_member.get(), &extra, 1) != 0)
        {
            throw PimError("its checksum is wrong; the file is damaged");
        }
        return array;
    }

  private:
    NpyReader Open(const std::string& name)
    {
        zip_stat_t stat;
        m_member.reset(zip_fopen_index(m_archive.get(), m_indices.at(name), 0));
        if (!m_member || zip_stat_index(m_archive.get(), m_indices.at(name), 0, &stat) != 0)
        {
            throw PimError(zip_strerror(m_archive.get()));
        }
        const auto source = [this](char* buffer, size_t size) {
            if (zip_fread(m_member.get(), buffer, size) != static_cast<zip_int64_t>(size))
            {
                throw PimError("the file is cut short or damaged");
            }
        };
        return {source, stat.size};
    }

    Archive m_archive;
    std::unique_ptr<zip_file_t, decltype(&zip_fclose)> m_member{nullptr, zip_fclose};
    std::map<std::string, zip_uint64_t> m_indices;
};

} // namespace

void
RequireZip()
{
}

std::unique_ptr<ArrayFile>
OpenNpz(const std::string& path)
{
    return std::make_unique<NpzFile>(path);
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

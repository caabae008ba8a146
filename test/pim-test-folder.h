// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TEST_FOLDER_H
#define PIM_TEST_FOLDER_H

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <stdexcept>
#include <string>

namespace ns3
{

/** @return the bytes of a file */
inline std::string
ReadWholeFile(const std::string& path)
{
    std::ifstream stream(path, std::ios::binary);
    return {std::istreambuf_iterator<char>(stream), {}};
}

/** A new folder, with a space in its name, that goes with this object. */
class PimTestFolder
{
  public:
    PimTestFolder()
        : m_path((std::filesystem::temp_directory_path() / "pim test XXXXXX").string())
    {
        if (!mkdtemp(m_path.data()))
        {
            throw std::runtime_error("cannot make " + m_path);
        }
    }

    ~PimTestFolder()
    {
        std::error_code ignored;
        std::filesystem::remove_all(m_path, ignored);
    }

    std::string GetPath(const std::string& name) const
    {
        return m_path + "/" + name;
    }

    /** @return the path of a file that holds these bytes */
    std::string Write(const std::string& name, const std::string& bytes) const
    {
        std::filesystem::remove(
            GetPath(name)); // Overwriting makes some file systems wait for the disk.
        std::ofstream(GetPath(name), std::ios::binary) << bytes;
        return GetPath(name);
    }

    size_t CountFiles() const
    {
        return std::distance(std::filesystem::directory_iterator(m_path), {});
    }

  private:
    std::string m_path;
};

} // namespace ns3

#endif // PIM_TEST_FOLDER_H

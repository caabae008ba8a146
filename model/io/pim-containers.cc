// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-array-file.h"
#include "pim-csv-table.h"
#include "pim-text.h"

#include <filesystem>

namespace ns3
{

namespace pim
{

Container
IdentifyContainer(const std::string& path)
{
    CheckReadable(path);
    const std::string extension = ToLower(std::filesystem::path(path).extension().string());
    return extension == ".npz"   ? Container::NPZ
           : extension == ".mat" ? Container::MAT
                                 : Container::CSV;
}

std::unique_ptr<ArrayFile>
OpenArrays(const std::string& path)
{
    const Container container = IdentifyContainer(path);
    return container == Container::NPZ   ? OpenNpz(path)
           : container == Container::MAT ? OpenMat(path)
                                         : OpenCsv(path);
}

} // namespace pim

} // namespace ns3

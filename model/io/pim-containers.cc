// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-csv-table.h"
#include "pim-hdf5-file.h"
#include "pim-mat-file.h"
#include "pim-npy.h"
#include "pim-rehearsal.h"
#include "pim-text.h"

#include "ns3/pim-error.h"

#include <filesystem>

namespace ns3
{

namespace pim
{

namespace
{

/** Enough for the slowest file within the limits: a minute, and a second for each megabyte. */
constexpr uint64_t REHEARSAL_BASE_S = 60;
constexpr uint64_t REHEARSED_BYTES_PER_S = 1000000;

Container
GetNamedContainer(const std::string& extension)
{
    const std::map<std::string, Container> containers{{".npy", Container::NPY},
                                                      {".npz", Container::NPZ},
                                                      {".mat", Container::MAT},
                                                      {".h5", Container::HDF5},
                                                      {".hdf5", Container::HDF5},
                                                      {".hdf", Container::HDF5}};
    const auto found = containers.find(extension);
    return found == containers.end() ? Container::CSV : found->second;
}

/** @return the name of the first member, if the file is a zip archive */
std::string
PeekZipMember(const BinaryFile& file)
{
    if (file.Peek(0, 4) != "PK\3\4" || file.GetSize() < 30)
    {
        return "";
    }
    return file.Peek(30, ByteReader(file.Slice(26, 2)).ReadBits(2, false));
}

/** Throws for what people take for a file of arrays, though it is none that can be read. */
void
RefuseLookAlikes(const BinaryFile& file, const std::string& extension)
{
    const std::string head = file.Peek(0, 128);
    const std::string text =
        ToLower(Trim(head.substr(std::min(head.find_first_not_of("\r\n"), head.size()))));
    const auto startsWith = [&text](const char* start) { return text.rfind(start, 0) == 0; };
    if (startsWith("version https://git-lfs"))
    {
        throw PimError("it is a Git LFS pointer, not the data; fetch that with git lfs pull");
    }
    if (startsWith("<!doctype html") || startsWith("<html"))
    {
        throw PimError("it is a web page, not the data; download the raw file");
    }
    const bool isPickle = head.size() > 1 && head[0] == '\x80' && head[1] >= 2 && head[1] <= 5;
    if (isPickle || std::filesystem::path(PeekZipMember(file)).extension() == ".pkl")
    {
        throw PimError("it is a pickle or a PyTorch file, which only Python reads; load it there "
                       "and save the arrays with numpy.savez");
    }
    if (startsWith("octave-1-") || (startsWith("# created by octave") && extension != ".csv"))
    {
        throw PimError("it is in Octave's own format; load it there and use save -v7");
    }
    if (startsWith("\x0E\x03\x13\x01"))
    {
        throw PimError("it is HDF4; convert it to HDF5 with h4toh5");
    }
}

std::unique_ptr<ArrayFile>
OpenGuardedHdf5(const std::string& path)
{
    const BinaryFile file(path);
    if (!IsHdf5(file))
    {
        throw PimError("it is cut short, damaged, or not an HDF5 file; name a CSV file .csv");
    }
    return OpenRehearsed([&path] { return OpenHdf5(path); },
                         REHEARSAL_BASE_S + file.GetSize() / REHEARSED_BYTES_PER_S);
}

} // namespace

Container
IdentifyContainer(const std::string& path)
{
    CheckReadable(path);
    const std::string extension = ToLower(std::filesystem::path(path).extension().string());
    const Container named = GetNamedContainer(extension);
    // A look at the first bytes of a pipe would take them away.
    if (!std::filesystem::is_regular_file(path))
    {
        return named;
    }
    const BinaryFile file(path);
    if (file.Peek(0, NPY_MAGIC.size()) == NPY_MAGIC)
    {
        return Container::NPY;
    }
    if (std::filesystem::path(PeekZipMember(file)).extension() == ".npy")
    {
        return Container::NPZ;
    }
    const bool isMatlab = file.Peek(0, 6) == "MATLAB";
    if (isMatlab && IsMat5(file))
    {
        return Container::MAT;
    }
    if (IsHdf5(file))
    {
        return isMatlab ? Container::MAT : Container::HDF5;
    }
    RefuseLookAlikes(file, extension);
    return named;
}

std::unique_ptr<ArrayFile>
OpenMat(const std::string& path)
{
    const BinaryFile file(path);
    if (IsMat5(file))
    {
        return OpenMat5(file);
    }
    if (IsHdf5(file))
    {
        return OpenGuardedHdf5(path);
    }
    if (IsMat4(file))
    {
        return OpenMat4(file);
    }
    if (file.GetSize() == 0 || file.Peek(0, 6) == "MATLAB")
    {
        RefuseDamagedFile();
    }
    throw PimError(
        "it is not a MATLAB file of version 4 to 7.3; in MATLAB or Octave, use save -v7");
}

std::unique_ptr<ArrayFile>
OpenArrays(const std::string& path)
{
    switch (IdentifyContainer(path))
    {
    case Container::NPY:
        return OpenNpy(path);
    case Container::NPZ:
        return OpenNpz(path);
    case Container::HDF5:
        return OpenGuardedHdf5(path);
    case Container::MAT:
        return OpenMat(path);
    case Container::CSV:
        break;
    }
    return OpenCsv(path);
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-array-writer.h"
#include "pim-output-file.h"

#include "ns3/pim-error.h"

#include <algorithm>

#ifdef PIM_HAVE_MATIO
#include <matio.h>
#endif

namespace ns3
{

namespace pim
{

#ifdef PIM_HAVE_MATIO

namespace
{

bool
WriteVariable(mat_t* file, const std::string& name, const Array& array)
{
    std::vector<size_t> lengths(array.shape.begin(), array.shape.end());
    lengths.resize(std::max<size_t>(lengths.size(), 2), 1);
    std::vector<double> re;
    std::vector<double> im;
    for (const auto& value : array.values)
    {
        re.push_back(value.real());
        im.push_back(value.imag());
    }
    mat_complex_split_t parts{re.data(), im.data()};
    const std::unique_ptr<matvar_t, decltype(&Mat_VarFree)> variable(
        Mat_VarCreate(name.c_str(),
                      MAT_C_DOUBLE,
                      MAT_T_DOUBLE,
                      lengths.size(),
                      lengths.data(),
                      array.isComplex ? static_cast<void*>(&parts) : re.data(),
                      MAT_F_DONT_COPY_DATA | (array.isComplex ? MAT_F_COMPLEX : 0)),
        Mat_VarFree);
    return variable && Mat_VarWrite(file, variable.get(), MAT_COMPRESSION_NONE) == 0;
}

/** matio does not notice a full disk, so the file is read again. */
bool
HoldsAll(const std::string& path, const NamedArrays& arrays)
{
    try
    {
        const auto file = OpenMat(path);
        file->Read(arrays.back().first);
        return file->variables.size() == arrays.size();
    }
    catch (const std::exception&)
    {
        return false;
    }
}

} // namespace

void
RequireMatio()
{
}

void
WriteMat(const std::string& path, const NamedArrays& arrays)
{
    // SciPy reads only version 5, in which a variable stays below 2 GiB.
    const bool isLarge = std::any_of(arrays.begin(), arrays.end(), [](const auto& named) {
        return named.second.values.size() * 16 > INT32_MAX - 1024;
    });
    OutputFile file(path);
    Mat_LogInitFunc("pim", [](int, char*) {});
    std::unique_ptr<mat_t, decltype(&Mat_Close)> mat(
        Mat_CreateVer(file.GetDraftPath().c_str(),
                      isLarge ? "MATLAB 7.3 MAT-file, written by pim"
                              : "MATLAB 5.0 MAT-file, written by pim",
                      isLarge ? MAT_FT_MAT73 : MAT_FT_MAT5),
        Mat_Close);
    bool isWritten = mat != nullptr;
    for (const auto& [name, array] : arrays)
    {
        isWritten = isWritten && WriteVariable(mat.get(), name, array);
    }
    mat.reset();
    if (!isWritten || !HoldsAll(file.GetDraftPath(), arrays))
    {
        throw PimError("cannot write ", path, ": matio failed; is the disk full?");
    }
    file.Commit();
}

#else

void
RequireMatio()
{
    throw PimError("this build has no .mat support; install matio (Debian: libmatio-dev) "
                   "and build again, or use .csv");
}

void
WriteMat(const std::string&, const NamedArrays&)
{
    RequireMatio();
}

#endif

} // namespace pim

} // namespace ns3

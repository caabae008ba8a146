// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-array-file.h"
#include "pim-mat-framing.h"
#include "pim-output-file.h"

#include "ns3/pim-error.h"

#include <algorithm>
#include <fstream>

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

using MatHandle = std::unique_ptr<mat_t, decltype(&Mat_Close)>;
using VariableHandle = std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>;

/** matio reports many failures only to its log, and offers no context pointer for it. */
thread_local bool g_hasComplained = false;

void
ListenToMatio()
{
    g_hasComplained = false;
    Mat_LogInitFunc("pim", [](int, char*) { g_hasComplained = true; });
}

template <typename Number>
void
Convert(const matvar_t& variable, std::vector<std::complex<double>>& values)
{
    const auto* parts = static_cast<const mat_complex_split_t*>(variable.data);
    const auto* re = static_cast<const Number*>(variable.isComplex ? parts->Re : variable.data);
    const auto* im = static_cast<const Number*>(variable.isComplex ? parts->Im : nullptr);
    for (size_t i = 0; i < values.size(); ++i)
    {
        values[i] = std::complex<double>(re[i], im ? im[i] : 0);
    }
}

/** @return nullptr for a class that is no full array of numbers */
decltype(&Convert<double>)
GetConverter(matio_classes type)
{
    const std::map<matio_classes, decltype(&Convert<double>)> converters{
        {MAT_C_DOUBLE, Convert<double>},
        {MAT_C_SINGLE, Convert<float>},
        {MAT_C_INT8, Convert<int8_t>},
        {MAT_C_UINT8, Convert<uint8_t>},
        {MAT_C_INT16, Convert<int16_t>},
        {MAT_C_UINT16, Convert<uint16_t>},
        {MAT_C_INT32, Convert<int32_t>},
        {MAT_C_UINT32, Convert<uint32_t>},
        {MAT_C_INT64, Convert<int64_t>},
        {MAT_C_UINT64, Convert<uint64_t>}};
    const auto found = converters.find(type);
    return found == converters.end() ? nullptr : found->second;
}

ArrayFile::Variable
Describe(const matvar_t& variable)
{
    if (GetConverter(variable.class_type) && variable.dims)
    {
        return {Shape(variable.dims, variable.dims + variable.rank), ""};
    }
    switch (variable.class_type)
    {
    case MAT_C_CELL:
        return {{}, "is a cell array; join its matrices with cat(3, c{:})"};
    case MAT_C_STRUCT:
        return {{}, "is a struct; save its fields as variables, with save -struct"};
    case MAT_C_SPARSE:
        return {{}, "is sparse; convert it with full()"};
    case MAT_C_EMPTY:
        return {{},
                "has a class that matio does not know; save it as double with save -v7 or "
                "scipy.io.savemat"};
    default:
        return {{}, "is not an array of numbers; convert it with double()"};
    }
}

class MatFile : public ArrayFile
{
  public:
    explicit MatFile(const std::string& path)
        : m_stream(path, std::ios::binary),
          m_framing(m_stream)
    {
        ListenToMatio();
        m_file.reset(Mat_Open(path.c_str(), MAT_ACC_RDONLY));
        if (!m_file || g_hasComplained)
        {
            throw PimError("matio cannot open it: it is cut short or damaged",
                           m_framing.IsHdf5() ? ", or this matio lacks HDF5 (then use save -v7)"
                                              : "");
        }
        for (size_t i = 0; m_framing.IsHdf5() || i < m_framing.CountVariables(); ++i)
        {
            g_hasComplained = false;
            VariableHandle variable(Mat_VarReadNextInfo(m_file.get()), Mat_VarFree);
            if (!variable && m_framing.IsHdf5() && !g_hasComplained)
            {
                break;
            }
            if (!variable)
            {
                // Stopping here in silence could lose Hd.
                throw PimError(
                    "variable number ",
                    i + 1,
                    " is damaged or of a kind that matio cannot read; save the channels alone");
            }
            const std::string name = variable->name ? variable->name : "";
            if (name.empty() && GetConverter(variable->class_type) && g_hasComplained)
            {
                throw PimError("the name of variable number ",
                               i + 1,
                               " is damaged; save the file again");
            }
            if (!name.empty())
            {
                // As in MATLAB, the last variable of a name counts.
                variables[name] = Describe(*variable);
                m_stored.insert_or_assign(name, Stored{i, std::move(variable)});
            }
        }
    }

    Array Read(const std::string& name) override
    {
        const Stored stored = std::move(m_stored.at(name));
        matvar_t& variable = *stored.variable;
        Array array{variables.at(name).shape, {}, variable.isComplex != 0, true};
        const uint64_t entries = CountEntries(array.shape);
        if (!m_framing.IsHdf5())
        {
            m_framing.CheckVariable(stored.index, entries, array.isComplex);
        }
        g_hasComplained = false;
        if (Mat_VarReadDataAll(m_file.get(), &variable) != 0 || g_hasComplained || !variable.data)
        {
            throw PimError("the file is cut short or damaged; copy or save it again");
        }
        array.values.resize(entries);
        GetConverter(variable.class_type)(variable, array.values);
        return array;
    }

  private:
    struct Stored
    {
        size_t index;
        VariableHandle variable;
    };

    std::ifstream m_stream;
    MatFraming m_framing;
    MatHandle m_file{nullptr, Mat_Close};
    std::map<std::string, Stored> m_stored;
};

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
    const VariableHandle variable(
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
        MatFile file(path);
        file.Read(arrays.back().first);
        return file.variables.size() == arrays.size();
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

std::unique_ptr<ArrayFile>
OpenMat(const std::string& path)
{
    return std::make_unique<MatFile>(path);
}

void
WriteMat(const std::string& path, const NamedArrays& arrays)
{
    // SciPy reads only version 5, in which a variable stays below 2 GiB.
    const bool isLarge = std::any_of(arrays.begin(), arrays.end(), [](const auto& named) {
        return named.second.values.size() * 16 > INT32_MAX - 1024;
    });
    OutputFile file(path);
    ListenToMatio();
    MatHandle mat(Mat_CreateVer(file.GetDraftPath().c_str(),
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

std::unique_ptr<ArrayFile>
OpenMat(const std::string&)
{
    RequireMatio();
    return nullptr;
}

void
WriteMat(const std::string&, const NamedArrays&)
{
    RequireMatio();
}

#endif

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-array-writer.h"
#include "pim-mat-framing.h"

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
        return {Shape(variable.dims, variable.dims + variable.rank),
                "",
                0,
                variable.isComplex != 0};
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
        hasMatlabAxes = true;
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

} // namespace

std::unique_ptr<ArrayFile>
OpenMat(const std::string& path)
{
    return std::make_unique<MatFile>(path);
}

#else

std::unique_ptr<ArrayFile>
OpenMat(const std::string&)
{
    RequireMatio();
    return nullptr;
}

#endif

} // namespace pim

} // namespace ns3

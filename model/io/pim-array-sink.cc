// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-export-sink.h"
#include "pim-layout.h"

namespace ns3
{

namespace pim
{

namespace
{

/**
 * Each variable grows in a spool of its own. Drops and plans are the slowest axis in every format,
 * so a spool has its values in the file's order.
 */
class ArraySink : public ExportSink
{
  public:
    ArraySink(std::string path, Container container, const NamedArrays& settings)
        : m_path(std::move(path)),
          m_container(container),
          m_settings(SpoolArrays(m_path, settings))
    {
    }

    uint64_t AddDrop(const std::vector<PimHops>& drop, std::optional<double> timeS) override
    {
        m_subbands = drop.size();
        uint64_t bytes = 0;
        size_t hop = 0;
        for (const auto member : {&PimHops::h1, &PimHops::h2, &PimHops::hd})
        {
            const char* name = HOP_NAMES[hop++];
            if (const PimMatrix& first = drop[0].*member; !first.IsEmpty())
            {
                Spool& values =
                    Extend(m_channels, name, drop.size(), {first.GetRows(), first.GetColumns()});
                for (const PimHops& hops : drop)
                {
                    bytes += Append(values, hops.*member);
                }
            }
        }
        if (timeS)
        {
            Append(Extend(m_channels, TIMES_NAME, 1, {}), std::vector{*timeS});
        }
        return bytes;
    }

    void AddPlan(const PlanRecord& plan) override
    {
        Append(Extend(m_plans, "planTimesS", 1, {}), std::vector{plan.timeS});
        if (const size_t elements = plan.phasesRad.size(); elements > 0)
        {
            Append(Extend(m_plans, "planPhasesRad", 1, {elements}), plan.phasesRad);
            Append(Extend(m_plans, "planAmplitudes", 1, {elements}),
                   plan.amplitudes.empty() ? std::vector<double>(elements, 1) : plan.amplitudes);
        }
        const size_t subbands = plan.precoders.size();
        const Shape shape{plan.precoders[0].GetRows(), plan.precoders[0].GetColumns()};
        Spool& precoders = Extend(m_plans, "planPrecoders", subbands, shape);
        Spool& sinrs = Extend(m_plans, "planSinrs", subbands, {shape[1]});
        for (size_t subband = 0; subband < subbands; ++subband)
        {
            Append(precoders, plan.precoders[subband]);
            Append(sinrs, plan.sinrs[subband]);
        }
    }

    void Commit() override
    {
        NamedArrays last{{SUBBANDS_NAME, {{}, {static_cast<double>(m_subbands)}, false}}};
        if (IsMatlab())
        {
            last.push_back({END_NAME, {{}, {0.0}, false}});
        }
        SpooledArrays arrays = std::move(m_settings);
        arrays.splice(arrays.end(), m_channels);
        arrays.splice(arrays.end(), m_plans);
        arrays.splice(arrays.end(), SpoolArrays(m_path, last));
        if (IsMatlab())
        {
            WriteMat(m_path, arrays);
        }
        else if (m_container == Container::NPZ)
        {
            WriteNpz(m_path, arrays);
        }
        else
        {
            WriteHdf5(m_path, arrays);
        }
    }

  private:
    bool IsMatlab() const
    {
        return m_container == Container::MAT;
    }

    /**
     * Counts one more drop or plan in a variable, which the first call makes.
     * @param subbands 1 gets no axis
     * @param shape of one item. Matrices are complex, and all else is real.
     */
    Spool& Extend(SpooledArrays& arrays, const char* name, uint64_t subbands, Shape shape)
    {
        for (SpooledArray& array : arrays)
        {
            if (array.name == name)
            {
                ++(IsMatlab() ? array.shape.back() : array.shape.front());
                return array.values;
            }
        }
        const bool isComplex = shape.size() == 2;
        if (subbands > 1)
        {
            shape.insert(IsMatlab() ? shape.end() : shape.begin(), subbands);
        }
        shape.insert(IsMatlab() ? shape.end() : shape.begin(), 1);
        arrays.push_back({name, shape, isComplex, Spool(m_path)});
        return arrays.back().values;
    }

    static void Append(Spool& values, const std::vector<double>& numbers)
    {
        values.Append(numbers.data(), numbers.size() * sizeof(double));
    }

    /** @return the bytes that it takes */
    size_t Append(Spool& values, const PimMatrix& matrix)
    {
        m_columnMajor.clear();
        for (size_t column = 0; column < matrix.GetColumns() && IsMatlab(); ++column)
        {
            for (size_t row = 0; row < matrix.GetRows(); ++row)
            {
                m_columnMajor.push_back(matrix(row, column));
            }
        }
        const size_t bytes = matrix.GetRows() * matrix.GetColumns() * sizeof(std::complex<double>);
        values.Append(IsMatlab() ? m_columnMajor.data() : matrix.GetData(), bytes);
        return bytes;
    }

    std::string m_path;
    Container m_container;
    SpooledArrays m_settings;
    SpooledArrays m_channels;
    SpooledArrays m_plans;
    uint64_t m_subbands{0};
    std::vector<std::complex<double>> m_columnMajor;
};

} // namespace

std::unique_ptr<ExportSink>
MakeArraySink(const std::string& path, Container container, const NamedArrays& settings)
{
    return std::make_unique<ArraySink>(path, container, settings);
}

} // namespace pim

} // namespace ns3

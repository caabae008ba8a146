// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-csv-writer.h"

#include "pim-layout.h"
#include "pim-output-file.h"
#include "pim-text.h"

namespace ns3
{

namespace pim
{

namespace
{

/** Adds one line for each entry: the start, then row, col, re and im. */
template <typename Value>
void
AppendCsvLines(std::string& text,
               const std::string& start,
               const Value* values,
               size_t rows,
               size_t columns = 1)
{
    for (size_t i = 0; i < rows * columns; ++i)
    {
        text.append(start).append(std::to_string(i / columns)) += ',';
        text.append(std::to_string(i % columns)) += ',';
        text.append(FormatNumber(std::real(values[i]))) += ',';
        text.append(FormatNumber(std::imag(values[i]))) += '\n';
    }
}

class CsvSink : public ExportSink
{
  public:
    CsvSink(const std::string& path, NamedArrays settings)
        : m_path(path),
          m_settings(std::move(settings)),
          m_channels(path)
    {
    }

    uint64_t AddDrop(const std::vector<PimHops>& drop, std::optional<double> timeS) override
    {
        const std::string start = FormatCsvDropStart(m_drops, timeS);
        const uint64_t before = m_channels.GetSize();
        if (m_drops++ == 0)
        {
            Begin(start, timeS.has_value(), drop.size() > 1);
        }
        const std::string text = FormatCsvDrop(start, drop);
        m_channels.Append(text.data(), text.size());
        return m_channels.GetSize() - before;
    }

    void AddPlan(const PlanRecord& plan) override
    {
        std::string text;
        if (!m_plans)
        {
            m_plans.emplace(GetPlansPath(m_path));
            text = "plan,timeS,subband,quantity,row,col,re,im\n";
        }
        const std::string start = FormatCsvDropStart(m_planCount++, plan.timeS);
        AppendCsvLines(text, start + "0,phaseRad,", plan.phasesRad.data(), plan.phasesRad.size());
        AppendCsvLines(text,
                       start + "0,amplitude,",
                       plan.amplitudes.data(),
                       plan.amplitudes.size());
        for (size_t subband = 0; subband < plan.precoders.size(); ++subband)
        {
            const std::string place = start + std::to_string(subband);
            const PimMatrix& precoder = plan.precoders[subband];
            const size_t users = precoder.GetColumns();
            AppendCsvLines(text,
                           place + ",precoder,",
                           precoder.GetData(),
                           precoder.GetRows(),
                           users);
            AppendCsvLines(text, place + ",sinr,", plan.sinrs[subband].data(), users);
        }
        m_plans->Append(text.data(), text.size());
    }

    void Commit() override
    {
        OutputFile file(m_path);
        file.Write([this](std::ostream& stream) {
            m_channels.CopyTo(stream);
            stream << m_settingStart << END_NAME << ",0,0,0,0\n";
        });
        if (m_plans)
        {
            OutputFile planFile(GetPlansPath(m_path));
            planFile.Write([this](std::ostream& stream) { m_plans->CopyTo(stream); });
            planFile.Commit();
        }
        file.Commit();
    }

  private:
    /** Writes the header and the settings, whose lines start as those of the first drop. */
    void Begin(const std::string& start, bool hasTimes, bool hasSubbands)
    {
        m_settingStart = start + (hasSubbands ? "0," : "");
        std::string text = std::string("drop,") + (hasTimes ? "timeS," : "") +
                           (hasSubbands ? "subband," : "") + "link,row,col,re,im\n";
        for (const auto& [name, array] : m_settings)
        {
            AppendCsvLines(text,
                           m_settingStart + name + ',',
                           array.values.data(),
                           array.values.size());
        }
        m_channels.Append(text.data(), text.size());
    }

    std::string m_path;
    NamedArrays m_settings;
    std::string m_settingStart;
    Spool m_channels;
    std::optional<Spool> m_plans;
    uint64_t m_drops{0};
    uint64_t m_planCount{0};
};

} // namespace

std::string
FormatCsvDropStart(uint64_t drop, std::optional<double> timeS)
{
    return std::to_string(drop) + ',' + (timeS ? FormatNumber(*timeS) + ',' : "");
}

std::string
FormatCsvDrop(const std::string& start, const std::vector<PimHops>& drop)
{
    std::string text;
    for (size_t subband = 0; subband < drop.size(); ++subband)
    {
        const std::string place = start + (drop.size() > 1 ? std::to_string(subband) + ',' : "");
        size_t hop = 0;
        for (const PimMatrix* matrix : {&drop[subband].h1, &drop[subband].h2, &drop[subband].hd})
        {
            AppendCsvLines(text,
                           place + HOP_NAMES[hop++] + ',',
                           matrix->GetData(),
                           matrix->GetRows(),
                           matrix->GetColumns());
        }
    }
    return text;
}

std::unique_ptr<ExportSink>
MakeCsvSink(const std::string& path, const NamedArrays& settings)
{
    return std::make_unique<CsvSink>(path, settings);
}

} // namespace pim

} // namespace ns3

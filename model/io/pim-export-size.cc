// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-export-size.h"

#include "pim-array-writer.h"
#include "pim-csv-table.h"
#include "pim-csv-writer.h"
#include "pim-text.h"

#include "ns3/pim-error.h"
#include "ns3/pim-limits.h"

#include <algorithm>
#include <iomanip>
#include <tuple>

namespace ns3
{

namespace pim
{

Container
GetExportContainer(const std::string& path)
{
    const std::map<std::string, Container> containers{{".csv", Container::CSV},
                                                      {".npz", Container::NPZ},
                                                      {".mat", Container::MAT},
                                                      {".h5", Container::HDF5},
                                                      {".hdf5", Container::HDF5}};
    const auto found =
        containers.find(ToLower(path.substr(std::min(path.rfind('.'), path.size()))));
    if (found == containers.end())
    {
        throw PimError("cannot write ", path, ": the name must end in .h5, .csv, .npz or .mat");
    }
    return found->second;
}

std::string
FormatBytes(double bytes)
{
    const auto [unit, name] = bytes >= 1e9   ? std::pair{1e9, " GB"}
                              : bytes >= 1e6 ? std::pair{1e6, " MB"}
                                             : std::pair{1e3, " kB"};
    std::ostringstream text;
    text << std::fixed << std::setprecision(1) << bytes / unit << name;
    return text.str();
}

ExportSize::ExportSize(const std::string& path, const std::vector<PimHops>& sample)
    : m_isText(GetExportContainer(path) == Container::CSV),
      m_maxDrops(MAX_SNAPSHOTS / sample.size()),
      m_dropLimit("a file holds at most " + std::to_string(MAX_SNAPSHOTS) + " drops times subbands")
{
    const PimHops& first = sample[0];
    const size_t elements = first.h1.GetRows();
    const size_t antennas = std::max(first.h1.GetColumns(), first.hd.GetColumns());
    const size_t users = std::max(first.h2.GetRows(), first.hd.GetRows());
    for (const auto& [count, most, what] : {std::tuple{elements, MAX_ELEMENTS, "mirror elements"},
                                            {antennas, MAX_ANTENNAS, "antennas"},
                                            {users, MAX_USERS, "antennas of users"},
                                            {sample.size(), MAX_SUBBANDS, "subbands"}})
    {
        if (count > most)
        {
            throw PimError("cannot write ",
                           path,
                           ": it would have ",
                           count,
                           " ",
                           what,
                           ", and a file holds at most ",
                           most);
        }
    }
    const auto limit = [this](uint64_t drops, const std::string& reason) {
        if (drops < m_maxDrops)
        {
            m_maxDrops = drops;
            m_dropLimit = reason;
        }
    };
    for (const PimMatrix* hop : {&first.h1, &first.h2, &first.hd})
    {
        const uint64_t gains = sample.size() * hop->GetRows() * hop->GetColumns();
        m_dropGains += gains;
#ifndef PIM_HAVE_HDF5
        if (gains > 0 && GetExportContainer(path) == Container::MAT)
        {
            limit(MAX_MAT5_BYTES / sizeof(std::complex<double>) / gains,
                  "without libhdf5-dev, a .mat holds at most 2 GiB of each hop");
        }
#endif
    }
    limit(MAX_ENTRIES / m_dropGains,
          "a file holds at most " + std::to_string(MAX_ENTRIES) + " gains (" +
              FormatBytes(MAX_ENTRIES * sizeof(std::complex<double>)) + ")");
    constexpr size_t PLAN_LINE_BYTES = 90;
    const size_t reals = 1 + 2 * elements + sample.size() * users;
    const size_t weights = sample.size() * users * antennas;
    m_planBytes =
        m_isText ? (reals + weights) * PLAN_LINE_BYTES : (reals + 2 * weights) * sizeof(double);
    if (m_isText)
    {
        m_dropTextBytes = FormatCsvDrop("", sample).size();
    }
}

void
ExportSize::Count(uint64_t bytes)
{
    ++m_drops;
    m_bytes += bytes;
}

void
ExportSize::Foresee(double timeS)
{
    Count(m_isText ? m_dropTextBytes + m_dropGains * FormatCsvDropStart(m_drops, timeS).size()
                   : m_dropGains * sizeof(std::complex<double>));
}

uint64_t
ExportSize::GetDrops() const
{
    return m_drops;
}

uint64_t
ExportSize::GetBytes() const
{
    return m_bytes;
}

uint64_t
ExportSize::GetPlanBytes() const
{
    return m_planBytes;
}

double
ExportSize::GetTextFill() const
{
    constexpr double END_BYTES = 256; // Room for the last line.
    return m_isText ? m_bytes / (MAX_CSV_BYTES - END_BYTES) : 0;
}

double
ExportSize::GetFill() const
{
    return std::max(GetTextFill(), m_drops / std::max<double>(m_maxDrops, 0.5));
}

bool
ExportSize::IsTextTooLong() const
{
    return GetTextFill() == GetFill();
}

std::string
ExportSize::DescribeLimit() const
{
    return IsTextTooLong() ? "a CSV holds at most " + FormatBytes(MAX_CSV_BYTES) : m_dropLimit;
}

} // namespace pim

} // namespace ns3

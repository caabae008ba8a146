// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-table.h"

#include "pim-statistics.h"

#include <algorithm>
#include <iomanip>
#include <sstream>

namespace ns3
{

namespace pim
{
namespace
{

std::string
FormatWithInterval(double value, double ci95, int decimals)
{
    return FormatFixed(value, decimals) +
           (std::isfinite(ci95) ? " +- " + FormatFixed(ci95, decimals) : "");
}

std::string
DescribeRun(const PimComparison& settings, const Scenario& scenario, const std::vector<Arm>& arms)
{
    std::vector<CellFacts> all;
    std::vector<CellFacts> withMirrors;
    for (const Arm& arm : arms)
    {
        all.insert(all.end(), arm.cells.begin(), arm.cells.end());
        if (arm.hasMirrors)
        {
            withMirrors.insert(withMirrors.end(), arm.cells.begin(), arm.cells.end());
        }
    }
    const auto [fewest, most] =
        std::minmax_element(arms[0].dropCells.begin(), arms[0].dropCells.end());
    std::ostringstream text;
    text << scenario.name << ": "
         << (*most > 1 ? DescribeRange(*fewest, *most) + " cells, each with " : "")
         << DescribeSize(all) << ", " << DescribeMirrors(withMirrors.empty() ? all : withMirrors)
         << ", " << DescribeRadio(all) << ", ";
    if (settings.loadBps > 0)
    {
        text << settings.loadBps / 1e6 << " Mbit/s of " << settings.traffic << " each, ";
    }
    else
    {
        text << "saturating " << settings.traffic << ", ";
    }
    text << settings.drops << (settings.drops == 1 ? " drop of " : " drops of ")
         << settings.duration.GetSeconds() << " s\n"
         << DescribeControl(all) << scenario.remark;
    return text.str();
}

void
PrintRow(std::ostream& out, const std::vector<std::string>& entries, bool withEnergy)
{
    const int widths[] = {10, 19, 17, 9, 8, 10, 8, 9};
    const size_t columns = entries.size() - !withEnergy;
    for (size_t column = 0; column < columns; ++column)
    {
        out << (column == 0 ? std::left : std::right) << std::setw(widths[column] - 1)
            << entries[column] << (column + 1 < columns ? " " : "\n");
    }
}

} // namespace

std::string
FormatFixed(double value, int decimals)
{
    std::ostringstream text;
    text << std::fixed << std::setprecision(decimals) << value;
    return std::isfinite(value) ? text.str() : "-";
}

void
PrintTable(std::ostream& out,
           const PimComparison& settings,
           const Scenario& scenario,
           const std::vector<Arm>& arms)
{
    out << DescribeRun(settings, scenario, arms) << "\n\n";
    const bool withEnergy = std::isfinite(arms.front().energyJ);
    // Minimum rates that are set during a run show only by their outages.
    const bool withOutage = std::any_of(arms.begin(), arms.end(), [](const Arm& arm) {
        return arm.outages > 0 || AnyCell(arm.cells, &CellFacts::hasMinRate);
    });
    PrintRow(out,
             {"mirror", "throughput", "gain", "delay", "p99", "fairness", "outage", "energy"},
             withEnergy);
    PrintRow(out, {"", "Mbit/s, 95%", "%", "ms", "ms", "Jain", "%", "Mbit/J"}, withEnergy);
    for (const Arm& arm : arms)
    {
        PrintRow(
            out,
            {arm.arm,
             FormatWithInterval(arm.throughputMbps, arm.ci95Mbps, arm.throughputMbps < 10 ? 3 : 1),
             arm.arm == "off" ? "" : FormatWithInterval(arm.gainPercent, arm.gainCi95Percent, 1),
             FormatFixed(1e3 * arm.total.delaysS.GetMean(), 1),
             FormatFixed(1e3 * arm.total.delaysS.GetQuantile(0.99), 1),
             FormatFixed(GetMean(arm.dropFairness), 3),
             withOutage ? FormatFixed(100 * GetMean(arm.dropOutageShares), 1) : "-",
             FormatFixed(arm.GetBitsPerJoule() / 1e6, 1)},
            withEnergy);
    }
    out << std::flush;
}

void
PrintNotes(std::ostream& out, const std::vector<std::string>& notes)
{
    out << (notes.empty() ? "" : "\n");
    for (const std::string& note : notes)
    {
        out << note << "\n";
    }
}

} // namespace pim

} // namespace ns3

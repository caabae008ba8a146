// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-table.h"

#include "pim-statistics.h"
#include "pim-user-statistics.h"

#include "ns3/pim-channel-report.h"

#include <algorithm>
#include <iomanip>
#include <sstream>

namespace ns3
{

namespace pim
{
namespace
{

constexpr size_t HEADING_COLUMNS = 110;

/** Five of them then lie below the 5% user. */
constexpr size_t ENOUGH_USERS = 100;

std::string
FormatWithInterval(double value, double ci95, int decimals)
{
    return FormatFixed(value, decimals) +
           (std::isfinite(ci95) ? " +- " + FormatFixed(ci95, decimals) : "");
}

/** @return the cells, their users and their antennas */
std::string
DescribeCells(const Arm& arm, const std::vector<CellFacts>& cells)
{
    const auto [fewest, most] = std::minmax_element(arm.dropCells.begin(), arm.dropCells.end());
    const std::string count = DescribeRange(*fewest, *most) + " cells";
    const std::string size = DescribeSize(cells);
    if (*most == 1 || !arm.hasGateway)
    {
        return *most == 1 ? size : count + ", each with " + size;
    }
    // How many users a cell has depends on the arm and the time.
    const auto [fewestUsers, mostUsers] =
        std::minmax_element(arm.dropUsers.begin(),
                            arm.dropUsers.end(),
                            [](const auto& a, const auto& b) { return a.size() < b.size(); });
    return DescribeRange(fewestUsers->size(), mostUsers->size()) + " users in " + count +
           ", each cell with " + size.substr(size.find("M="));
}

std::string
DescribeRun(const PimComparison& settings, const Scenario& scenario, const std::vector<Arm>& arms)
{
    std::vector<CellFacts> all;
    std::vector<CellFacts> withMirrors;
    for (const Arm& arm : arms)
    {
        all.insert(all.end(), arm.cells.begin(), arm.cells.end());
        if (AnyCell(arm.cells, &CellFacts::mirrors))
        {
            withMirrors.insert(withMirrors.end(), arm.cells.begin(), arm.cells.end());
        }
    }
    const std::string built = scenario.name + ": " + DescribeCells(arms[0], all) + ", " +
                              DescribeMirrors(withMirrors.empty() ? all : withMirrors) + ", " +
                              DescribeRadio(all);
    std::ostringstream text;
    if (settings.loadBps > 0)
    {
        text << settings.loadBps / 1e6 << " Mbit/s of " << settings.traffic << " each";
        text << (HasFiles(settings)
                     ? " in files of " + std::to_string(settings.fileBytes) + " bytes, "
                     : ", ");
    }
    else
    {
        text << "saturating " << settings.traffic << ", ";
    }
    text << settings.drops << (settings.drops == 1 ? " drop of " : " drops of ")
         << settings.duration.GetSeconds() << " s";
    if (settings.warmUp.IsStrictlyPositive())
    {
        text << " after a warm-up of " << settings.warmUp.GetSeconds() << " s";
    }
    const bool fits = built.size() + 2 + text.str().size() <= HEADING_COLUMNS;
    return built + (fits ? ", " : ",\n") + text.str() + "\n" + DescribeControl(all) +
           scenario.remark + DescribeImpairments(all) +
           (scenario.channels ? FormatReport(*scenario.channels) : "") +
           (scenario.scene.empty() ? "" : "\n" + scenario.scene);
}

/** A column of width 0 is left out. */
void
PrintRow(std::ostream& out, const std::vector<std::string>& entries, const std::vector<int>& widths)
{
    for (size_t column = 0; column < widths.size(); ++column)
    {
        if (widths[column] > 0)
        {
            out << (column == 0 ? "" : " ") << (column == 0 ? std::left : std::right)
                << std::setw(widths[column] - 1) << entries[column];
        }
    }
    out << "\n";
}

int
GetNameWidth(const std::vector<Arm>& arms)
{
    int width = 10;
    for (const Arm& arm : arms)
    {
        width = std::max<int>(width, arm.arm.size() + 1);
    }
    return width;
}

/** @return one, or enough for three digits where every arm has less than 10 Mbit/J */
int
CountEnergyDecimals(const std::vector<Arm>& arms)
{
    double most = 0;
    for (const Arm& arm : arms)
    {
        most = std::max(most, arm.GetBitsPerJoule() / 1e6);
    }
    return most < 1 ? 3 : (most < 10 ? 2 : 1);
}

void
PrintUserTable(std::ostream& out, const PimComparison& settings, const std::vector<Arm>& arms)
{
    const size_t users = ListUserThroughputs(arms[0]).size();
    out << "\nOver " << users << " pairs of a user and a drop"
        << (HasFiles(settings) ? " with a file, by user-perceived throughput" : "")
        << ". Covered: " << settings.coverageBps / 1e6
        << " Mbit/s or more. Helped, harmed: by over " << 100 * CLEAR_USER_GAIN << "%.\n";
    const std::vector<int> widths{GetNameWidth(arms), 8, 15, 9, 15, 9, 15, 8, 7, 7};
    PrintRow(out,
             {"mirror",
              "5% user",
              "gain",
              "median",
              "gain",
              "95% user",
              "gain",
              "covered",
              "helped",
              "harmed"},
             widths);
    PrintRow(out, {"", "Mbit/s", "%", "Mbit/s", "%", "Mbit/s", "%", "%", "%", "%"}, widths);
    for (const Arm& arm : arms)
    {
        const bool isOff = arm.arm == "off";
        std::vector<std::string> row{arm.arm};
        for (const PimUserPercentile* own : {&arm.p5User, &arm.medianUser, &arm.p95User})
        {
            const auto user =
                users >= ENOUGH_USERS || own == &arm.medianUser ? *own : PimUserPercentile();
            row.push_back(FormatFixed(user.throughputMbps, user.throughputMbps < 100 ? 2 : 1));
            row.push_back(isOff ? ""
                                : FormatWithInterval(user.gainPercent, user.gainCi95Percent, 1));
        }
        row.push_back(FormatFixed(100 * arm.coverageShare, 1));
        row.push_back(isOff ? "" : FormatFixed(100 * arm.helpedShare, 1));
        row.push_back(isOff ? "" : FormatFixed(100 * arm.harmedShare, 1));
        PrintRow(out, row, widths);
    }
}

} // namespace

bool
HasUserTable(const PimComparison& settings, const std::vector<Arm>& arms)
{
    return HasFiles(settings) || ListUserThroughputs(arms[0]).size() >= ENOUGH_USERS;
}

std::string
FormatFixed(double value, int decimals)
{
    std::ostringstream text;
    text << std::fixed << std::setprecision(decimals) << value;
    return std::isfinite(value) ? text.str() : "-";
}

void
PrintArms(std::ostream& out, const std::vector<Arm>& arms)
{
    const bool hasEnergy = std::isfinite(arms.front().energyJ);
    const bool withPower = std::any_of(arms.begin(), arms.end(), [](const Arm& arm) {
        return AnyCell(arm.cells, [](const CellFacts& cell) {
            return cell.relays > 0 || cell.addsPower || !cell.SeeksSumRate();
        });
    });
    const std::vector<int> widths{GetNameWidth(arms),
                                  19,
                                  17,
                                  9,
                                  8,
                                  10,
                                  8,
                                  hasEnergy ? 9 : 0,
                                  withPower ? 10 : 0,
                                  withPower && hasEnergy ? 9 : 0};
    // Minimum rates that are set during a run show only by their outages.
    const bool withOutage = std::any_of(arms.begin(), arms.end(), [](const Arm& arm) {
        return arm.outages > 0 || AnyCell(arm.cells, &CellFacts::hasMinRate);
    });
    PrintRow(out,
             {"mirror",
              "throughput",
              "gain",
              "delay",
              "p99",
              "fairness",
              "outage",
              "energy",
              "radiated",
              "drawn"},
             widths);
    PrintRow(
        out,
        {"", "Mbit/s, 95%", "%", "ms", "ms", "Jain", "%", "Mbit/J", hasEnergy ? "dBm" : "dB", "W"},
        widths);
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
             FormatFixed(arm.GetBitsPerJoule() / 1e6, CountEnergyDecimals(arms)),
             FormatFixed(arm.radiatedPowerDb, 1),
             FormatFixed(arm.meanPowerW, 2)},
            widths);
    }
}

void
PrintTable(std::ostream& out,
           const PimComparison& settings,
           const Scenario& scenario,
           const std::vector<Arm>& arms)
{
    out << DescribeRun(settings, scenario, arms) << "\n\n";
    PrintArms(out, arms);
    if (HasUserTable(settings, arms))
    {
        PrintUserTable(out, settings, arms);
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

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-channel-report.h"

#include "pim-text.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

namespace pim
{

namespace
{

constexpr size_t MOST_UNUSED_PRINTED = 200;

/** This carries 0.14 bit/s/Hz, and no MCS. */
constexpr double USELESS_SNR_DB = -10;

/** Far above what any receiver can use, and above the paper's scenario with any mirror. */
constexpr double ABSURD_SNR_DB = 90;

std::string
FormatDecibels(double db)
{
    return FormatNumber(std::round(10 * db) / 10 + 0.0) + " dB"; // The sum turns -0 into 0.
}

std::string
JoinSome(std::vector<std::string> names)
{
    if (const size_t count = names.size(); count > MOST_UNUSED_PRINTED)
    {
        names.resize(MOST_UNUSED_PRINTED);
        names.push_back("and " + std::to_string(count - MOST_UNUSED_PRINTED) + " more");
    }
    return Join(names);
}

std::vector<double>
ListRowNorms(const PimMatrix& matrix)
{
    std::vector<double> norms(matrix.GetRows());
    for (size_t row = 0; row < norms.size(); ++row)
    {
        for (size_t column = 0; column < matrix.GetColumns(); ++column)
        {
            norms[row] += std::norm(matrix(row, column));
        }
        norms[row] = std::sqrt(norms[row]);
    }
    return norms;
}

/** Power gains to one antenna of a user, over all users, drops and subbands. */
struct GainRange
{
    /** With the best beam, each path arrives with at most its norm, and at best all in phase. */
    void Add(const PimHops& hops)
    {
        const std::vector<double> incident = ListRowNorms(hops.h1);
        std::vector<double> direct = ListRowNorms(hops.hd);
        direct.resize(std::max(direct.size(), hops.h2.GetRows()));
        const size_t antennas = std::max(hops.h1.GetColumns(), hops.hd.GetColumns());
        for (size_t k = 0; k < direct.size(); ++k)
        {
            double amplitude = direct[k];
            double power = direct[k] * direct[k];
            for (size_t n = 0; n < incident.size(); ++n)
            {
                const double path = std::sqrt(std::norm(hops.h2(k, n))) * incident[n];
                amplitude += path;
                power += path * path;
            }
            highest = std::max(highest, amplitude * amplitude);
            untunedSum += power / antennas;
            ++count;
        }
    }

    double highest{0};
    double untunedSum{0}; //!< From one antenna, with random phases.
    size_t count{0};
};

} // namespace

std::vector<std::pair<std::string, std::string>>
DescribeReport(const ChannelReport& report)
{
    std::vector<std::pair<std::string, std::string>> lines;
    for (const auto& [name, source, files, shape, meanGainDb] : report.hops)
    {
        const std::string gain =
            meanGainDb == -INFINITY ? "all zeros" : "mean gain " + FormatDecibels(meanGainDb);
        const std::string place = report.files.size() > 1 ? " in " + files : "";
        lines.emplace_back(name,
                           source.empty() ? "none" : source + place + ", " + shape + ", " + gain);
    }
    if (!report.unused.empty())
    {
        lines.emplace_back("Unused", JoinSome(report.unused));
    }
    if (!report.unreadable.empty())
    {
        lines.emplace_back("Not read", JoinSome(report.unreadable));
    }
    return lines;
}

std::string
FormatReport(const ChannelReport& report)
{
    std::string lines;
    for (const auto& [title, text] : DescribeReport(report))
    {
        lines += "\n" + title + ": " + text;
    }
    return lines;
}

std::string
HintAtSnr(const ChannelSet& channels, double snrDb)
{
    GainRange gains;
    for (const auto& subbands : channels.drops)
    {
        for (const PimHops& hops : subbands)
        {
            gains.Add(hops);
        }
    }
    const std::string start =
        "With the transmit power " + FormatDecibels(snrDb) + " above the noise, ";
    if (const double highestDb = snrDb + 10 * std::log10(gains.highest);
        gains.highest > 0 && highestDb < USELESS_SNR_DB)
    {
        return start + "no user's SNR can exceed " + FormatDecibels(highestDb) +
               ", so next to nothing is carried. If the gains include the path loss, give the real "
               "powers, as in --txPowerDbm=30 --noiseDbm=-90. If you did, check that no path loss "
               "counts twice: a factor in --layout is an amplitude, not a power.";
    }
    if (const double meanDb = snrDb + 10 * std::log10(gains.untunedSum / gains.count);
        meanDb > ABSURD_SNR_DB)
    {
        return start + "the users' mean SNR is " + FormatDecibels(meanDb) +
               " before any tuning, which no real link has. If the gains lack the path loss, "
               "multiply it in with --layout, as in H2=Hr*sqrt(pathGain). If they are divided by "
               "the noise already, give --snrDb.";
    }
    return "";
}

} // namespace pim

} // namespace ns3

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-eigenmodes.h"

#include "pim-algebra.h"

#include "ns3/pim-kernels.h"

#include <algorithm>
#include <cmath>

namespace ns3
{

namespace pim
{

namespace
{

/** A mode with less than this share of its user's power is rounding error. */
constexpr double LEAST_MODE_SHARE = 1e-14;

/** No SNR lifts a mode with this share of its user's power above the noise. */
constexpr double EMPTY_MODE_SHARE = 1e-40;

/**
 * A stream may be empty in some subbands only. A row of zeros could not be separated there, so it
 * gets a row of no weight that is orthogonal to the user's stronger modes.
 */
void
MakeEmptyMode(PimMatrix& rows, size_t row, size_t users)
{
    const size_t user = row % users;
    const double firstPower = GetRowPower(rows, user);
    const size_t antennas = rows.GetColumns();
    std::fill_n(&rows(row, 0), antennas, 0.0);
    if (firstPower == 0)
    {
        return;
    }
    // What is left of the antenna that the stronger modes use least.
    std::vector<double> used(antennas);
    for (size_t other = user; other < row; other += users)
    {
        const double power = GetRowPower(rows, other);
        for (size_t antenna = 0; antenna < antennas; ++antenna)
        {
            used[antenna] += std::norm(rows(other, antenna)) / power;
        }
    }
    const size_t least = std::min_element(used.begin(), used.end()) - used.begin();
    rows(row, least) = 1;
    for (size_t other = user; other < row; other += users)
    {
        const std::complex<double> share = std::conj(rows(other, least)) / GetRowPower(rows, other);
        for (size_t antenna = 0; antenna < antennas; ++antenna)
        {
            rows(row, antenna) -= share * rows(other, antenna);
        }
    }
    ScaleRow(rows, row, std::sqrt(EMPTY_MODE_SHARE * firstPower));
}

/** @return gains from the outputs of a whitener at the base station, if there is one */
PimMatrix
WhitenColumns(const PimMatrix& gains, const Gains& whiteners, size_t subband)
{
    return whiteners ? MultiplyMatrices(gains, Transpose((*whiteners)[subband])) : gains;
}

} // namespace

Eigenmodes
ModeFinder::Find(const std::vector<PimMatrix>& gains) const
{
    if (!hasArrays)
    {
        Eigenmodes modes{gains, {}};
        for (size_t subband = 0; baseStationWhiteners && subband < gains.size(); ++subband)
        {
            modes.gains[subband] = WhitenColumns(gains[subband], baseStationWhiteners, subband);
        }
        return modes;
    }
    const size_t users = gains.front().GetRows() / userAntennas;
    const size_t antennas = gains.front().GetColumns();
    const size_t streams = std::min<size_t>(userAntennas, antennas);
    // The edge of Marchenko and Pastur's law: about the strongest mode that errors alone have.
    const double errorEdge = std::pow(std::sqrt(antennas) + std::sqrt(userAntennas), 2);
    Eigenmodes modes;
    PimMatrix own(userAntennas, antennas);
    for (size_t subband = 0; subband < gains.size(); ++subband)
    {
        const PimMatrix all = WhitenColumns(gains[subband], baseStationWhiteners, subband);
        PimMatrix& rows = modes.gains.emplace_back(streams * users, antennas);
        PimMatrix& weights = modes.weights.emplace_back(streams * users, userAntennas);
        for (size_t user = 0; user < users; ++user)
        {
            std::copy_n(&all(user * userAntennas, 0), userAntennas * antennas, own.GetData());
            const PimMatrix* whitener = userWhiteners.empty() || !userWhiteners[user]
                                            ? nullptr
                                            : &(*userWhiteners[user])[subband];
            const PimMatrix directions =
                whitener ? MultiplyMatrices(
                               FindStrongestDirections(MultiplyMatrices(*whitener, own), streams),
                               *whitener)
                         : FindStrongestDirections(own, streams);
            for (size_t stream = 0; stream < streams; ++stream)
            {
                const size_t row = stream * users + user;
                std::copy_n(&directions(stream, 0), userAntennas, &weights(row, 0));
                MultiplyAdd(&weights(row, 0),
                            own.GetData(),
                            &rows(row, 0),
                            1,
                            userAntennas,
                            antennas);
                if (stream > 0)
                {
                    // Noisy pilots would show a second stream in a channel that has only one.
                    const double spurious =
                        errorEdge * errorVariances[user] * GetRowPower(weights, row) +
                        LEAST_MODE_SHARE * GetRowPower(rows, user);
                    const double power = GetRowPower(rows, row);
                    if (power > spurious)
                    {
                        ScaleRow(rows, row, std::sqrt(1 - spurious / power));
                    }
                    else
                    {
                        MakeEmptyMode(rows, row, users);
                    }
                }
            }
        }
    }
    return modes;
}

PimHops
ModeFinder::Project(const PimHops& hops,
                    const Eigenmodes& modes,
                    size_t subband,
                    const std::vector<uint32_t>& rows) const
{
    if (!hasArrays)
    {
        return {hops.h1, SelectRows(hops.h2, rows), SelectRows(hops.hd, rows)};
    }
    const PimMatrix& weights = modes.weights[subband];
    return {WhitenColumns(hops.h1, baseStationWhiteners, subband),
            Weigh(hops.h2, weights, rows),
            WhitenColumns(Weigh(hops.hd, weights, rows), baseStationWhiteners, subband)};
}

PimMatrix
ModeFinder::Weigh(const PimMatrix& antennas,
                  const PimMatrix& weights,
                  const std::vector<uint32_t>& rows) const
{
    const size_t users = antennas.GetRows() / userAntennas;
    PimMatrix sums(rows.size(), antennas.GetColumns());
    for (size_t i = 0; i < rows.size(); ++i)
    {
        MultiplyAdd(&weights(rows[i], 0),
                    &antennas(rows[i] % users * userAntennas, 0),
                    &sums(i, 0),
                    1,
                    userAntennas,
                    sums.GetColumns());
    }
    return sums;
}

std::vector<double>
GetModePowers(const std::vector<PimMatrix>& modes, size_t user, size_t users)
{
    std::vector<double> powers = GetRowPowers(modes, user);
    for (size_t row = user + users; row < modes.front().GetRows(); row += users)
    {
        for (const PimMatrix& subband : modes)
        {
            powers.push_back(GetRowPower(subband, row));
        }
    }
    return powers;
}

} // namespace pim

} // namespace ns3

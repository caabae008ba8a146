// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_CELL_FACTS_H
#define PIM_CELL_FACTS_H

#include "ns3/nstime.h"

#include <algorithm>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace ns3
{

class PimNetDevice;

namespace pim
{

/** How a cell was really built, as plain values that outlast its simulation. */
struct CellFacts
{
    CellFacts() = default;
    explicit CellFacts(const PimNetDevice& baseStation);

    uint32_t users;
    uint32_t antennas;
    uint32_t userAntennas{1};
    uint32_t mirrors{0};  //!< Without those that relays have replaced.
    uint32_t elements{0}; //!< Over its mirrors.
    uint32_t channelId;
    double frequencyHz;
    double bandwidthHz;
    double powerDb; //!< In dBm with absolute powers, and otherwise above the noise.
    bool hasGeometry;
    bool hasAbsolutePowers; //!< With geometry, or a file's absolute gains.
    bool isZeroForcing;
    bool isEstimated;
    bool hasMinRate;
    std::string linkModel; //!< This and the next two are the names of TypeIds.
    std::string rateModel;
    std::string scheduler;
    std::string mirrorMode;
    std::optional<uint32_t> topMcs;
    Time frame;
    double fixedUplinkShare;
    Time estimationDelay;
    Time averagingWindow;
    Time tuningInterval; //!< Zero if it is left to the link model.
    uint32_t groupSize{1};
    bool hasColumnTiles;
    double downlinkOverhead; //!< With the guard bands and the prefix, as is the next.
    double uplinkOverhead;
    double baseStationEvm;
    double userEvm;
    double rfChainPowerW;
    uint32_t phaseBits{0}; //!< This and the next are those of its first mirror.
    double reflectionLossDb{0};
    uint32_t relays{0};
    std::string relay; //!< Its first relay, in words.
    bool addsPower{
        false}; //!< An active mirror or a relay radiates beyond the base station's budget.
    std::string hardware;  //!< Its first mirror's kind and element in words; empty if ideal.
    std::string objective; //!< As the attribute spells it.

    bool IsRoundRobin() const;
    bool IsProportionalFair() const;
    bool SeeksSumRate() const;
};

/** @return whether a member or a function of CellFacts is true for some cell */
template <typename Predicate>
bool
AnyCell(const std::vector<CellFacts>& cells, Predicate predicate)
{
    return std::any_of(cells.begin(), cells.end(), [&](const CellFacts& cell) {
        return std::invoke(predicate, cell);
    });
}

// Each function below gives a part of the heading. Where the cells differ, it gives their range.

/** @return K and M, and R if it is above 1 */
std::string DescribeSize(const std::vector<CellFacts>& cells);

/** @return N, and the number of mirrors */
std::string DescribeMirrors(const std::vector<CellFacts>& cells);

/** @return the carrier, power, bandwidth and rate model */
std::string DescribeRadio(const std::vector<CellFacts>& cells);

/** @return the scheduler or the objective, the precoder and what the base station knows */
std::string DescribeControl(const std::vector<CellFacts>& cells);

/** @return a line each for a fixed TDD split, the radios, the mirrors and the relays, unless they
 * are ideal. Each opens with \n. */
std::string DescribeImpairments(const std::vector<CellFacts>& cells);

/** @return "3", or "2 to 5" */
std::string DescribeRange(double least, double most);

} // namespace pim

} // namespace ns3

#endif // PIM_CELL_FACTS_H

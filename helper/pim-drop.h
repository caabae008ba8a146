// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_DROP_H
#define PIM_DROP_H

#include "pim-attribute-values.h"
#include "pim-cell-facts.h"
#include "pim-export.h"
#include "pim-processes.h"
#include "pim-scenario.h"

#include "ns3/vector.h"

namespace ns3
{

namespace pim
{

/** What sets one arm apart. */
struct ArmKind
{
    const char* name;
    bool hasMirrors; //!< The scenario builds them, even if they are then switched off.
    const char* mirrorMode;
    int effort; //!< The higher, the longer a drop takes.

    enum Use
    {
        TUNED,  //!< As the mode says.
        PLATES, //!< They have no power.
        RELAYS  //!< One takes the place of each.
    } use{TUNED};

    bool Tunes() const
    {
        return hasMirrors && use == TUNED;
    }
};

/** @return "off, random ... and relay", for messages */
std::string ListArmNames();

/** @return the arm of this name. Throws if there is none. */
const ArmKind& FindArmKind(const std::string& name);

/** An arm to be run. */
struct ArmTask
{
    const PimComparison& settings;
    const Scenario& scenario;
    std::string arm;

    bool showsProgress{false};         //!< On standard error.
    bool warnsOfBlockedMirrors{false}; //!< In a preview.
    bool isPreview{false};             //!< The drops are built and looked at, but carry no traffic.
    bool isTrial{false};
    bool triesWmmse{false};
    bool triesProportionalFair{false};
};

/** What a drop must have alike in all arms. */
struct DropDraws
{
    std::vector<Vector> firstPlaces; //!< Of the base stations, then the users; 0 without mobility.
    std::vector<Vector> lastPlaces;

    /**
     * Of each user, or of a gateway's first few, summed over the antennas. Only a preview has them,
     * since a moving user's channel depends a little on when it is asked for.
     */
    std::vector<double> directGains;
};

/** Where a drop's base stations and mirrors stand, for a map. */
struct DropLayout
{
    struct BaseStation
    {
        Vector position;
        double bearingDeg; //!< Of its sector, from the x axis toward y. NaN if it has none.
    };

    struct Mirror
    {
        Vector position;
        Vector normal;
        uint32_t cell;
    };

    std::vector<BaseStation> baseStations; //!< By cell.
    std::vector<Mirror> mirrors;           //!< Those that a cell tunes.
};

/** What one simulation gave. It holds nothing of that simulation, so any process could have run it.
 */
struct DropResult
{
    std::vector<CellFacts> cells;
    DropDraws draws;
    DropLayout layout;
    std::vector<PimFlowStats> flows;
    std::vector<PimUserResult> users; //!< Without their gains.
    bool hasGateway{false};
    Time earliestHandover;      //!< No user can leave its cell before it. Zero without a gateway.
    AttributeValues attributes; //!< Only a preview has them.
    bool lostPower{false};      //!< A device or a mirror was off at the end.
    uint64_t outages{0};
    double outageShare{0}; //!< This and the next are of the sums over the cells.
    double trainingShare{0};
    double radiatedPower{0}; //!< The mean, in the unit of CellFacts::powerDb but not in dB.
    double relayedShare{0};  //!< Of the bytes that arrived, in both directions.
    double energyJ{0};       //!< NaN where powers are only relative to the noise.
    std::vector<ExportReport> exports;
};

/**
 * Builds, runs and destroys one drop. The result does not depend on what was run before.
 * @param onProgress gets rising shares between 0 and 1, and neither of those
 */
DropResult RunDrop(const ArmTask& task, uint32_t index, const ProgressCallback& onProgress);

} // namespace pim

} // namespace ns3

#endif // PIM_DROP_H

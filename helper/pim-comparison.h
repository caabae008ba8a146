// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_COMPARISON_H
#define PIM_COMPARISON_H

#include "pim-command-line.h"
#include "pim-traffic.h"

#include "ns3/pim-error.h"

#include <cmath>
#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace ns3
{

/**
 * @ingroup pim
 *
 * What a PimComparison asks your scenario to build: one drop of one arm. A drop is one random
 * realisation of the scenario, and an arm is one of the mirror settings that are compared.
 */
struct PimDrop
{
    std::string arm; //!< One of PimComparison::arms.
    /**
     * Whether to install the mirrors. Build all else alike in every arm. It is true in the arms
     * plate and relay too, where the comparison switches them off or puts relays in their places.
     */
    bool hasMirrors{false};
    uint32_t index{0}; //!< From 0. Drops of the same index are paired.

    /** The first of 500,000 random streams that are yours to assign, and the same in every arm. */
    int64_t stream{0};

    /** This is a short check of the scenario or the baseline. It is in no result, so record
     * nothing. */
    bool isTrial{false};
};

/**
 * @ingroup pim
 *
 * What one user got in one drop of one arm.
 */
struct PimUserResult
{
    Vector position;               //!< At the start; 0 without a mobility model.
    std::optional<bool> isIndoors; //!< Empty if the scenario does not say.
    uint32_t cell{0};              //!< That serves it at the end, in the order of installing.
    uint32_t handovers{0};
    double throughputMbps{0}; //!< With files it is the user-perceived one, and NaN without a file.
    double sinrDb{NAN};       //!< The mean over its transport blocks.
    double gainPercent{NAN}; //!< Over the arm off. Infinite if it got nothing there, and some here.
};

/**
 * @ingroup pim
 *
 * A percentile of the users' throughputs, over all pairs of a user and a drop.
 */
struct PimUserPercentile
{
    double throughputMbps{NAN};
    double gainPercent{NAN}; //!< Over the same percentile of the arm off, which is another user.
    double gainCi95Percent{NAN};
};

/**
 * @ingroup pim
 *
 * What one arm of a PimComparison gave. Each interval is half the width of a 95% confidence
 * interval over the drops, and NaN for one drop.
 */
struct PimArmResult
{
    std::string arm;
    double throughputMbps{0}; //!< Of all users of all cells, averaged over the drops.
    double ci95Mbps{NAN};
    double gainPercent{NAN}; //!< Over the arm off. NaN if that was not run, or carried nothing.
    double gainCi95Percent{NAN};
    std::vector<double> dropThroughputsMbps;
    std::vector<PimFlowStats> users; //!< Cell by cell, and summed over the drops.

    std::vector<std::vector<PimUserResult>> dropUsers; //!< By drop, and in the order of users.
    PimUserPercentile p5User;
    PimUserPercentile medianUser;
    PimUserPercentile p95User;
    double coverageShare{NAN}; //!< Of the users: those with at least PimComparison::coverageBps.
    double helpedShare{NAN};   //!< Those who got over 10% more than in the arm off.
    double harmedShare{NAN};   //!< Those who got over 10% more in the arm off.

    /** What the base stations, active mirrors and relays radiate on average: in dBm, or without
     * geometry in dB above the users' noise. */
    double radiatedPowerDb{NAN};
    /** What the base stations, mirrors and relays draw. This and the next are NaN without geometry.
     */
    double meanPowerW{NAN};
    double bitsPerJoule{NAN};
    double relayedShare{0}; //!< Of the bytes that arrived: those that a relay forwarded.
};

/**
 * @ingroup pim
 *
 * An arm's pilots and training leave no time for data. A sweep can catch this and skip the point.
 */
class PimTrainingError : public PimError
{
  public:
    using PimError::PimError;
};

/**
 * @ingroup pim
 *
 * Measures what mirrors gain in a scenario of your own. It runs every arm on the same drops, and
 * gives the table, the notes and the result file of pim-compare.
 *
 * Your function builds one drop from nothing: nodes, buildings, a PimHelper, the mirrors if
 * PimDrop::hasMirrors, and the cells. The comparison does the rest. It sets the MirrorMode, fixes
 * the random streams, sends traffic to every user of every cell, runs the simulation and destroys
 * it.
 *
 * Random variables that your function makes draw the same numbers in every arm and other numbers in
 * each drop, as long as they are made in the same order, so make the mirrors last. Arms whose users
 * stand in different places are refused.
 *
 * The public members are the settings. AddFlags gives each a flag, whose default is its value then.
 */
class PimComparison
{
  public:
    using Builder = std::function<void(const PimDrop&)>;

    /** Any of off, plate, random, codebook, statistics, optimized and relay. */
    std::string arms{"off,random,optimized"};
    uint32_t drops{5};          //!< For each arm.
    Time duration{Seconds(1)};  //!< Of each drop: a whole number of frames.
    std::string traffic{"udp"}; //!< udp, tcp, or ftp for files.
    double loadBps{0};          //!< The payload for each user. 0 is a full buffer, or 4e6 for ftp.
    std::string output;         //!< The result file. Empty for none.
    Time warmUp;                //!< Whole frames that each drop runs before its duration counts.
    uint32_t fileBytes{500000}; //!< For ftp.
    double coverageBps{1e6};    //!< The throughput from which a user counts as covered.

    /**
     * How many drops run at once; 0 is one for each core. The results are the same. Unless it is 1,
     * each drop runs in a forked process, so what your function and its callbacks store in
     * variables does not reach your program. Files that they write do.
     */
    uint32_t threads{1};

    /**
     * Adds --arms, --drops, --duration, --traffic, --load, --output, --warmUp, --fileBytes,
     * --coverage and --threads. A flag of the program's own takes the place of one of the last
     * four.
     */
    void AddFlags(PimCommandLine& cmd);

    /**
     * Runs all arms, prints the table and its notes, and writes the result file.
     * @param cmd gives the program's name and parameters to the heading and the file
     * @return the arms in their order
     */
    std::vector<PimArmResult> Run(const PimCommandLine& cmd, const Builder& build);

    /** Runs one arm on the same drops and prints only warnings, for a sweep of your own. */
    PimArmResult RunArm(const std::string& arm, const Builder& build);

  private:
    std::set<std::string> m_warnings; //!< Given already.
};

} // namespace ns3

#endif // PIM_COMPARISON_H

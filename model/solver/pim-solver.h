// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SOLVER_H
#define PIM_SOLVER_H

#include "ns3/pim-element.h"
#include "ns3/pim-matrix.h"

#include <cstdint>
#include <functional>
#include <vector>

namespace ns3
{

/**
 * @ingroup pim
 *
 * How the base station separates its users.
 */
enum class PimPrecoder
{
    ZF,   //!< Zero forcing toward every user of the problem, with water-filled powers.
    WMMSE //!< Weighted minimum mean square error.
};

/**
 * @ingroup pim
 *
 * How the phases are searched.
 */
enum class PimMethod
{
    MM,       //!< Majorisation-minimisation with monotone quasi-Newton acceleration.
    PLAIN_MM, //!< Algorithm 1 of the paper.
    LBFGS,    //!< L-BFGS on the sum rate.
    NONE      //!< The starting setting stays; only the precoder and powers are computed.
};

/**
 * @ingroup pim
 *
 * What the setting and the powers are chosen for.
 */
enum class PimObjective
{
    SUM_RATE,  //!< The greatest weighted sum of the rates.
    MAX_MIN,   //!< The greatest least rate ÷ weight in each subband, among users below maxSinrs.
    MIN_POWER, //!< The least power that gives every user its minimum rate.
    EFFICIENCY //!< The greatest weighted sum rate for each watt consumed.
};

/**
 * @ingroup pim
 *
 * What a cell consumes. The defaults are those of Björnson, Özdogan and Larsson (2020).
 */
struct PimPowerModel
{
    double amplifierEfficiency{0.5}; //!< What the base station sends for each watt that takes.
    double staticPowerW{0.1};    //!< The base station's other needs, and whatever else is fixed.
    double userPowerW{0.1};      //!< For each user of the problem.
    double elementPowerW{0.005}; //!< For each element of the problem.

    /** @return all of that together. An active surface's output comes on top. */
    double GetConsumedW(double transmitPowerW, size_t users, size_t elements) const
    {
        return transmitPowerW / amplifierEfficiency + staticPowerW + users * userPowerW +
               elements * elementPowerW;
    }
};

/**
 * @ingroup pim
 *
 * One mirror of a PimProblem: a run of consecutive elements with the same hardware. For a PimMirror
 * it is {GetElementCount(), GetElement()}.
 */
struct PimSurface
{
    uint32_t elements{0};
    PimElement element;

    /** For each user, TRANSMITTED if the surface lies between it and the base station. Empty: none.
     */
    std::vector<PimSide> userSides{};

    PimSide GetSide(size_t user) const
    {
        return userSides.empty() ? PimSide::REFLECTED : userSides[user];
    }
};

/**
 * @ingroup pim
 *
 * The hop D from one passive surface of a PimProblem to another. It adds the path over both to the
 * channel: H2[to] · diag(φ[to]) · D · diag(φ[from]) · H1[from]. No path has three bounces.
 */
struct PimMirrorHop
{
    uint32_t from{0}; //!< The index in PimProblem::surfaces of the one that the wave meets first.
    uint32_t to{0};
    std::vector<PimMatrix> subbands; //!< D, with a row for each element of `to`.
};

/**
 * @ingroup pim
 *
 * What PimSolve is asked: to choose the mirrors' setting and the precoder for an objective. Only
 * the channels must be filled in; the defaults are the sum rate, zero forcing, equal weights and
 * ideal passive hardware.
 *
 * The subbands share the phases. Each has its own precoder and an equal part of the power and of
 * the noise, and a user's rate is the mean over them. Per-user vectors are empty or have K entries.
 *
 * A user with several antennas can get several streams. Its rate is the sum of theirs, and its
 * weight and minimum rate apply to that sum. Its maximum SINR applies to each stream.
 */
struct PimProblem
{
    std::vector<PimHops> subbands;
    double maxPowerW{1};   //!< Over the whole band.
    double noisePowerW{1}; //!< Over the whole band.
    PimPrecoder precoder{PimPrecoder::ZF};
    std::vector<double> weights; //!< Positive. Empty: all 1.

    /** In bit/s/Hz, held in each subband. Empty: none. WMMSE takes them only for MAX_MIN and
     * MIN_POWER. */
    std::vector<double> minRates;

    /** Linear; no power is spent above, unless a minimum rate needs it. Empty or infinite: none. */
    std::vector<double> maxSinrs;

    /** Their elements add up to N, and at most one is active. Empty: ideal passive hardware. */
    std::vector<PimSurface> surfaces;

    /** For each element its group, counted from 0. A group shares one setting. Empty: no groups. */
    std::vector<uint32_t> groups;

    /** Of each subband. Needed only if an element depends on frequency. */
    std::vector<double> frequenciesHz{};

    /** R. Each user has so many consecutive rows of H2 and Hd, and noisePowerW at each antenna. */
    uint32_t userAntennas{1};

    PimObjective objective{PimObjective::SUM_RATE};
    PimPowerModel powerModel{};
    std::vector<PimMirrorHop> mirrorHops{}; //!< Empty: no path meets two mirrors.
};

/**
 * @ingroup pim
 *
 * How PimSolve searches. The default is one start of accelerated MM. The search is local, so more
 * starts can find a better optimum, and a warm start from the last answer saves iterations.
 */
struct PimSolverOptions
{
    PimMethod method{PimMethod::MM};
    std::vector<double> startPhasesRad; //!< A warm start, N entries. Empty: a fixed cold start.
    uint32_t starts{1};                 //!< The best of this many is kept.
    uint64_t seed{1};                   //!< Fixes the starts after the first.
    uint32_t threads{1};                //!< For the starts; 0 is all cores. The result is the same.
    uint32_t maxIterations{0};          //!< For each start. 0: the method's own limit.

    /**
     * Called after each iteration with the weighted sum rate and the phases. Forces one thread.
     * The steps on easier problems, with which a cold start or a search on a grid begins, are left
     * out.
     */
    std::function<void(double, const std::vector<double>&)> onIteration;

    /**
     * A warm start with more than phases, in place of startPhasesRad. Even with NONE, missing gains
     * get the best common value, and missing shares favour the users' side if they have only one.
     */
    PimSetting startSetting{};
};

/**
 * @ingroup pim
 *
 * Whether a problem has an answer.
 */
enum class PimStatus
{
    OK,
    INFEASIBLE,    //!< The minimum rates cost more than the budget at the best phases found.
    RANK_DEFICIENT //!< Zero forcing cannot separate these users.
};

/**
 * @ingroup pim
 *
 * What PimSolve returns. The SINRs and rates are measured on the returned precoders, combiners and
 * phases. Unless the status is OK, the precoders, SINRs and rates are zero.
 *
 * Every user has at least one stream, so with one antenna each, stream k is that of user k. A
 * stream may have no power in some subbands, and a user's first stream in all of them.
 */
struct PimSolution
{
    PimStatus status{PimStatus::OK};
    std::vector<double> phasesRad; //!< N entries that the hardware can take.

    /** M×streams for each subband, powers included, scaled so that each has ‖W‖² ≤ maxPowerW. */
    std::vector<PimMatrix> precoders;

    std::vector<std::vector<double>> sinrs; //!< Linear, [subband][stream].
    std::vector<double> rates;              //!< Of each user, unweighted, in bit/s/Hz.
    double sumRate{0};                      //!< The sum of the rates.

    /** When INFEASIBLE, the power that each user's minimum rate takes in its costliest subband. */
    std::vector<double> minRateCostsW;

    uint32_t iterations{0}; //!< Over all starts.

    /** The user of each stream, rising. In each subband, a user's streams have falling SINRs. */
    std::vector<uint32_t> streamUsers{};

    /**
     * R×streams for each subband, with columns u of norm 1. A stream is received as uᴴ·y, where y
     * is what its user's antennas hear; no stream is cancelled. Empty if users have one antenna.
     */
    std::vector<PimMatrix> combiners{};

    PimSetting setting{}; //!< The phases again, with the lists that STAR and active surfaces need.

    // Means over the subbands, and 0 unless the status is OK:
    double transmitPowerW{0};   //!< ‖W‖²
    double amplifierOutputW{0}; //!< Of the active surface. It is within budget in every subband.
    double consumedPowerW{0};   //!< By the power model, with that output ÷ its efficiency.

    /**
     * The objective's value, which is higher for a better answer and 0 unless the status is OK: the
     * weighted sum rate, the least rate ÷ weight, 1 ÷ the watts consumed for sending and
     * amplifying, or the weighted sum rate ÷ consumedPowerW.
     */
    double merit{0};
};

/**
 * @ingroup pim
 *
 * Solves a problem. Safe to call from several threads at once.
 * @throws PimError for mismatched shapes and for values out of range
 */
PimSolution PimSolve(const PimProblem& problem, const PimSolverOptions& options = {});

} // namespace ns3

#endif // PIM_SOLVER_H

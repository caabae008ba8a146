// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_SCALED_PROBLEM_H
#define PIM_SCALED_PROBLEM_H

#include "pim-phase-map.h"
#include "pim-scaled-hops.h"
#include "pim-second-bounce.h"
#include "pim-water-filling.h"

namespace ns3
{

namespace pim::solver
{

/** The active surface of a problem, scaled so that both budgets and the users' noise are 1. */
struct ScaledAmplifiers
{
    size_t first;                  //!< Its first element.
    std::vector<PimMatrix> inputs; //!< For each subband, its rows of H1.
    std::vector<PimMatrix>
        outputs;      //!< Its columns of H2 times its noise's amplitude, as a row each.
    double noise;     //!< At each element, as a share of its budget.
    double costRatio; //!< What its whole budget consumes, over what the base station's does.
    double startGain; //!< The common gain that spends its budget if the antennas send evenly.
};

/** A checked problem in the solver's own form. Threads share it. */
struct ScaledProblem
{
    explicit ScaledProblem(const PimProblem& problem);

    /** @return whether every user has a rate to reach, so that none is ever left out */
    bool ServesEveryUser() const
    {
        return objective == PimObjective::MAX_MIN || objective == PimObjective::MIN_POWER;
    }

    double GetStartGain() const
    {
        return amplifiers ? amplifiers->startGain : 1;
    }

    Shape shape;
    size_t userAntennas; //!< R
    size_t users;        //!< K
    PimPrecoder precoder;
    PimObjective objective;
    double maxPowerW;
    double staticPower; //!< What is consumed anyway, over what the whole budgets would consume.
    double largestWeight{1};
    Demands demands;
    PhaseMap map;
    std::vector<ScaledHops> subbands; //!< With a row of H1 and a column of H2 for each path.
    std::vector<std::vector<SecondBounce>> bounces; //!< [hop between mirrors][subband]
    std::optional<ScaledAmplifiers> amplifiers;
};

} // namespace pim::solver

} // namespace ns3

#endif // PIM_SCALED_PROBLEM_H

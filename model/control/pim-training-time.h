// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TRAINING_TIME_H
#define PIM_TRAINING_TIME_H

#include "ns3/nstime.h"
#include "ns3/pim-error.h"

#include <algorithm>
#include <cmath>
#include <string>

namespace ns3
{

namespace pim
{

/** @return how many pilot durations a round takes: each antenna of a user needs a symbol in each
 * subband */
inline int64_t
CountPilotDurations(size_t antennas, size_t subbands, double bandwidthHz, Time pilotDuration)
{
    const double symbols = bandwidthHz * pilotDuration.GetSeconds();
    return static_cast<int64_t>(std::ceil(static_cast<double>(antennas * subbands) / symbols));
}

/**
 * A beam at a user and one beside it on each axis give that line of sight's two angles and phase.
 * @return the rounds of pilots that keep the statistics up to date, with one for the direct paths
 */
inline int64_t
CountTrackingRounds(size_t users, size_t mirrors, size_t elements)
{
    return 1 + std::min(3 * users * mirrors, elements);
}

/**
 * In seconds, since a sum of absurd Times would overflow.
 * @return the airtime of a tuning: a switch and pilots for each round, and the final switch
 */
inline double
GetTuningAirtimeS(double rounds, double pilotsS, double switchingS)
{
    return (pilotsS + switchingS) * rounds + switchingS;
}

/** Pilots, training and switching leave no time for data. */
class TrainingTooLong : public PimError
{
  public:
    TrainingTooLong(const PimError& problem, const char* remedy)
        : PimError(problem.what(), remedy),
          m_problem(problem)
    {
    }

    /** @return the same error with another remedy, such as one that names a program's flags */
    PimError WithRemedy(const std::string& remedy) const
    {
        return PimError(m_problem.what(), remedy);
    }

  private:
    PimError m_problem;
};

} // namespace pim

} // namespace ns3

#endif // PIM_TRAINING_TIME_H

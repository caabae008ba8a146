// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_AMPLIFIER_GAINS_H
#define PIM_AMPLIFIER_GAINS_H

// How a tuning judges and chooses the gains of active mirrors where the solver cannot: in the
// uplink, for beams that are only aimed, and in the modes that know no channel.

#include "pim-cascade.h"

namespace ns3
{

namespace pim
{

struct Demand;

/**
 * @param noiseW of the base station's own antennas
 * @param powerGain is put on every amplifier
 * @return E[eᴴ·e] ÷ noiseW, where the row e is all noise that the base station's antennas hear
 */
PimMatrix GetUplinkNoise(const std::vector<Amplifier>& amplifiers,
                         size_t subband,
                         double noiseW,
                         double powerGain = 1);

/**
 * Gives each active mirror the one gain at which it just keeps within its budget, in whichever
 * direction drives it harder.
 * @param baseStationW all of which is taken to be beamed at the mirror
 * @param rowPowersW what each antenna of each user sends; may be empty
 */
void SpendBudgets(const Cascade& cascade,
                  double baseStationW,
                  const std::vector<double>& rowPowersW,
                  PimSetting& setting);

/**
 * What amplifiers take from a user who is served alone: they add noise, and their budget may leave
 * only a share of the transmit power.
 * @param gains at the amplifiers' setting, with the rows of all the demand's users
 * @return for each subband and row, the factor on its amplitude
 */
std::vector<std::vector<double>> GetAmplifierLosses(const std::vector<Amplifier>& amplifiers,
                                                    const Demand& demand,
                                                    const std::vector<PimMatrix>& gains);

/**
 * Gives the cascade's active mirror the one gain that is best for its users' sum rate.
 * @param users the demand's index of each of the cascade's users. In an uplink all send at once.
 * @return the gains at that setting, with the amplifiers' losses
 */
std::vector<PimMatrix> FitGain(const Cascade& cascade,
                               const Demand& demand,
                               const std::vector<uint32_t>& users,
                               PimSetting& setting);

/**
 * Gains that suit the users whom they were tuned for can force others to send with less power. This
 * lowers all gains together, as far as that raises the product of all candidates' rates.
 * @param demands of the downlink and the uplink
 */
void MakeRoomForSenders(const Cascade& cascade,
                        const std::vector<Demand>& demands,
                        PimSetting& setting);

/**
 * In an uplink the amplifiers' noise meets H1, and their budget H2, which is the other way round
 * than the solver has it. This makes a problem passive instead: the gains go into H1, and the base
 * station's noise is made white.
 * @param user any of the problem's, by the demand's index
 */
void PoseAsPassive(PimProblem& problem,
                   const PimSetting& setting,
                   const Demand& demand,
                   uint32_t user);

} // namespace pim

} // namespace ns3

#endif // PIM_AMPLIFIER_GAINS_H

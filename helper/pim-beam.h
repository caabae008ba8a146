// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_BEAM_H
#define PIM_BEAM_H

#include "ns3/node.h"
#include "ns3/pim-channel.h"
#include "ns3/vector.h"

#include <vector>

namespace ns3
{

/**
 * @ingroup pim
 *
 * Measures a mirror's beam as an antenna range does: one isotropic antenna sends, and another is
 * swung around the mirror's Up. Only the path over that mirror counts, as it is set now. This makes
 * one new node, for the moving antenna.
 *
 * @param channel whose link model has geometry
 * @param transmitter where the sending antenna is
 * @param mirror a node of PimHelper::InstallMirror
 * @param through a point of the circle on which the other antenna moves
 * @param anglesDeg from the mirror's normal toward its higher columns
 * @param frequenciesHz of the wave
 * @return the power gain in dB, as [frequency][angle]; minus infinity without a path
 */
std::vector<std::vector<double>> PimScanBeam(Ptr<PimChannel> channel,
                                             Ptr<Node> transmitter,
                                             Ptr<Node> mirror,
                                             const Vector& through,
                                             const std::vector<double>& anglesDeg,
                                             const std::vector<double>& frequenciesHz);

} // namespace ns3

#endif // PIM_BEAM_H

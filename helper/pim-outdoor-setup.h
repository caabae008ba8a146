// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_OUTDOOR_SETUP_H
#define PIM_OUTDOOR_SETUP_H

// What the street and the network have in common: the radio of TR 38.901, walks, and mirrors.

#include "pim-helper.h"

#include "ns3/mobility-model.h"
#include "ns3/rectangle.h"

#include <map>

namespace ns3
{

namespace pim
{

/** Throws unless TR 38.901 covers the carrier, and the speed is a likely one. */
void CheckCarrierAndSpeed(double frequencyHz, double speedMps);

/** @return the base station's power in Table 7.8-1 */
double GetCalibrationPowerDbm(double frequencyHz, bool isMacrocell);

/** @return the bandwidth that goes with that power */
double GetCalibrationBandwidthHz(double frequencyHz);

/** Sets an attribute of the helper's arrays, unless the user has chosen its default. */
void PreferForArray(PimHelper& pim, const std::string& name, const AttributeValue& value);

/** The same for its PHYs. */
void PreferForPhy(PimHelper& pim, const std::string& name, double value);

/** @return the PHY's attributes for this power and the report's noise figures */
std::map<std::string, double> ListRadioValues(double txPowerDbm, double userNoiseFigureDb);

/** Sets the carrier, and prefers those values. */
void SetRadio(PimHelper& pim, double frequencyHz, double txPowerDbm, double userNoiseFigureDb);

/** @return a walk within an area that turns after each 10 m, or a fixed place at a speed of 0 */
Ptr<MobilityModel> MakeWalk(double speedMps, const Rectangle& area);

/** Gives a node a MobilityModel, by default a fixed place. It must not have one yet. */
void Place(Ptr<Node> node, const Vector& position, Ptr<MobilityModel> mobility = nullptr);

/** @return the rows of the squarest mirror with exactly so many elements */
uint32_t CountSquarestRows(uint32_t elements);

/** @return a new mirror on the node, of the squarest shape with exactly so many elements */
Ptr<PimMirror> InstallSquareMirror(const PimHelper& pim, Ptr<Node> node, uint32_t elements);

} // namespace pim

} // namespace ns3

#endif // PIM_OUTDOOR_SETUP_H

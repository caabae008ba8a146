// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-outdoor-setup.h"

#include "pim-defaults.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/double.h"
#include "ns3/log.h"
#include "ns3/pim-error.h"
#include "ns3/pointer.h"
#include "ns3/random-walk-2d-mobility-model.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <cmath>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("PimOutdoorSetup");

namespace pim
{

namespace
{

/** Between the 6 GHz and the 30 GHz column of Table 7.8-1, on a logarithmic scale. */
constexpr double HIGH_BAND_HZ = 13e9;

constexpr double BASE_STATION_NOISE_FIGURE_DB = 5;

/** Not far below it, the time to a walk's first turn overflows ns-3's Time. */
constexpr double LEAST_SPEED_MPS = 1e-8;

} // namespace

void
CheckCarrierAndSpeed(double frequencyHz, double speedMps)
{
    if (!(frequencyHz >= 0.5e9 && frequencyHz <= 100e9))
    {
        throw PimError("The scenario's path loss holds from 0.5 to 100 GHz, and the carrier is ",
                       frequencyHz,
                       " Hz. Choose one in that range.");
    }
    if (!(speedMps >= 0 && speedMps <= 1000))
    {
        throw PimError("The users' speed is ", speedMps, " m/s. Give one from 0 to 1000.");
    }
}

double
GetCalibrationPowerDbm(double frequencyHz, bool isMacrocell)
{
    return frequencyHz < HIGH_BAND_HZ ? (isMacrocell ? 49 : 44) : 35;
}

double
GetCalibrationBandwidthHz(double frequencyHz)
{
    return frequencyHz < HIGH_BAND_HZ ? 20e6 : 100e6;
}

void
PreferForArray(PimHelper& pim, const std::string& name, const AttributeValue& value)
{
    if (!IsDefaultChanged(TypeId::LookupByName("ns3::UniformPlanarArray"), name))
    {
        pim.SetArrayAttribute(name, value);
    }
}

void
PreferForPhy(PimHelper& pim, const std::string& name, double value)
{
    if (!IsDefaultChanged(TypeId::LookupByName("ns3::PimPhy"), name))
    {
        pim.SetPhyAttribute(name, DoubleValue(value));
    }
}

std::map<std::string, double>
ListRadioValues(double txPowerDbm, double userNoiseFigureDb)
{
    return {{"BaseStationTxPowerDbm", txPowerDbm},
            {"UserNoiseFigureDb", userNoiseFigureDb},
            {"BaseStationNoiseFigureDb", BASE_STATION_NOISE_FIGURE_DB}};
}

void
SetRadio(PimHelper& pim, double frequencyHz, double txPowerDbm, double userNoiseFigureDb)
{
    pim.SetPhyAttribute("Frequency", DoubleValue(frequencyHz));
    for (const auto& [name, value] : ListRadioValues(txPowerDbm, userNoiseFigureDb))
    {
        PreferForPhy(pim, name, value);
    }
}

Ptr<MobilityModel>
MakeWalk(double speedMps, const Rectangle& area)
{
    if (speedMps < LEAST_SPEED_MPS)
    {
        return CreateObject<ConstantPositionMobilityModel>();
    }
    const auto speed =
        CreateObjectWithAttributes<ConstantRandomVariable>("Constant", DoubleValue(speedMps));
    return CreateObjectWithAttributes<RandomWalk2dMobilityModel>("Bounds",
                                                                 RectangleValue(area),
                                                                 "Speed",
                                                                 PointerValue(speed),
                                                                 "Mode",
                                                                 StringValue("Distance"),
                                                                 "Distance",
                                                                 DoubleValue(10));
}

void
Place(Ptr<Node> node, const Vector& position, Ptr<MobilityModel> mobility)
{
    if (node->GetObject<MobilityModel>())
    {
        throw PimError("Node ",
                       node->GetId(),
                       " has a MobilityModel already. The scenario places its nodes itself.");
    }
    if (!mobility)
    {
        mobility = CreateObject<ConstantPositionMobilityModel>();
    }
    node->AggregateObject(mobility);
    mobility->SetPosition(position);
    NS_LOG_DEBUG("Node " << node->GetId() << " starts at " << position);
}

uint32_t
CountSquarestRows(uint32_t elements)
{
    auto rows = static_cast<uint32_t>(std::sqrt(elements));
    while (elements % rows != 0)
    {
        --rows;
    }
    return rows;
}

Ptr<PimMirror>
InstallSquareMirror(const PimHelper& pim, Ptr<Node> node, uint32_t elements)
{
    const uint32_t rows = CountSquarestRows(elements);
    NS_LOG_INFO("The mirror of node " << node->GetId() << " has " << rows << " x "
                                      << elements / rows << " elements, the squarest shape for "
                                      << elements);
    return pim.InstallMirror(node,
                             "Rows",
                             UintegerValue(rows),
                             "Columns",
                             UintegerValue(elements / rows));
}

} // namespace pim

} // namespace ns3

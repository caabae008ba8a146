// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_BUILT_NETWORK_H
#define PIM_BUILT_NETWORK_H

#include "pim-drop.h"

#include "ns3/node-container.h"
#include "ns3/pim-energy-model.h"
#include "ns3/pim-mac.h"
#include "ns3/pim-net-device.h"
#include "ns3/pim-spectrum-loss-model.h"

#include <map>

namespace ns3
{

namespace pim
{

/** The cells and mirrors that a scenario has built. The cells are in the order of installing. */
class BuiltNetwork
{
  public:
    /** Finds them in the NodeList. Throws if there is no cell. */
    BuiltNetwork();

    std::vector<CellFacts> GetFacts() const;

    /** Throws unless the mirrors are as the arm needs them. */
    void CheckMirrors(const ArmKind& arm) const;
    void WarnOfBlockedMirrors() const;
    void UseProportionalFair() const;

    /** Fixes the cells' streams. ChannelStreams has fixed those before them. */
    void AssignStreams(int64_t stream) const;

    /** Gives the base stations and mirrors an energy model, unless they have one. */
    void MeterEnergy();

    /** @return each cell's devices, as PimHelper::Install returned them */
    NetDeviceContainer GetDevices() const;

    /** @return the devices, the mirrors and the loss models */
    std::vector<Ptr<Object>> GetObjects() const;

    // Draws and DropResult say what these give.
    bool HasLostPower() const;
    std::vector<Vector> GetPlaces() const;
    std::vector<double> GetDirectGains() const;
    double GetTrainingShare() const;
    void ReadOutages(DropResult& result) const;

    /** @return NaN unless it is metered */
    double GetEnergyJ() const;

  private:
    static Ptr<PimSpectrumLossModel> GetLossModel(const PimNetDevice& device);

    std::vector<Ptr<PimNetDevice>> m_baseStations;
    std::map<std::pair<Ptr<PimMac>, Ptr<Node>>, Ptr<PimNetDevice>> m_users;
    NodeContainer m_mirrors;
    std::vector<Ptr<PimEnergyModel>> m_energyModels;
};

} // namespace pim

} // namespace ns3

#endif // PIM_BUILT_NETWORK_H

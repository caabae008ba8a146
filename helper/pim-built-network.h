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

namespace ns3
{

namespace pim
{

/** The cells and mirrors that a scenario has built. The cells are in the order of installing, and
 * so are the users: a gateway's keep its order, whichever cells serve them. */
class BuiltNetwork
{
  public:
    /** Finds them in the NodeList. Throws if there is no cell. */
    BuiltNetwork();

    /** A gateway's cells count as having equal shares of its users, whatever the arm. */
    std::vector<CellFacts> GetFacts() const;
    bool HasGateway() const;

    /** Throws unless the mirrors are as the arm needs them. */
    void CheckMirrors(const ArmKind& arm) const;
    /** Switches the mirrors off, or puts relays in their places, if the arm asks for that. */
    void UseMirrors(const ArmKind& arm);

    void WarnOfBlockedMirrors(bool namesEach) const;
    void UseProportionalFair() const;

    /** Fixes the cells' streams. ChannelStreams has fixed those before them. */
    void AssignStreams(int64_t stream) const;

    /** Gives the base stations, mirrors and relays an energy model, unless they have one. */
    void MeterEnergy();

    /** Begins to add up what the base stations, mirrors and relays radiate. */
    void MeterRadiation();

    /** @return that so far, in mJ; without geometry, in seconds times the users' noise */
    double GetRadiatedEnergy() const;

    /** @return the devices as PimHelper::Install and InstallUsers returned them */
    NetDeviceContainer GetDevices() const;

    /** @return the devices, the mirrors, the relays and the loss models */
    std::vector<Ptr<Object>> GetObjects() const;

    // DropDraws and DropResult say what these give.
    bool HasLostPower() const;
    Time GetEarliestHandover() const;
    std::vector<Vector> GetPlaces() const;
    DropLayout GetLayout() const;
    std::vector<double> GetDirectGains() const;
    double GetTrainingShare() const;
    double GetRelayedShare() const;
    void ReadOutages(DropResult& result) const;

    /** @return what the network knows of each user: its cell, its handovers and its wall */
    std::vector<PimUserResult> GetUsers() const;

    /** Counts handovers, outages, training, radiation and relayed bytes from now on. */
    void ResetCounts();

    /** @return NaN unless it is metered */
    double GetEnergyJ() const;

  private:
    void AddNode(Ptr<Node> node);
    void NoteBlock(const PimBlock& block);
    void NoteRadiation(double beforeW, double nowW);
    uint64_t CountForwardedBytes() const;
    static Ptr<PimSpectrumLossModel> GetLossModel(const PimNetDevice& device);

    std::vector<Ptr<PimNetDevice>> m_baseStations;
    std::vector<Ptr<PimNetDevice>> m_hubs; //!< The gateways, and the base stations that have none.
    std::vector<Ptr<PimNetDevice>> m_users;
    std::vector<uint64_t> m_earlierHandovers; //!< By user.
    NodeContainer m_mirrors;                  //!< Without those that relays have replaced.
    NodeContainer m_relays;
    double m_radiatingW{0};
    double m_radiatedJ{0}; //!< Until the next.
    Time m_radiationChangedAt;
    bool m_hasPlates{false};
    uint64_t m_arrivedBytes{0}; //!< Counted only if there are relays.
    uint64_t m_earlierForwardedBytes{0};
    std::vector<Ptr<PimEnergyModel>> m_energyModels;
};

} // namespace pim

} // namespace ns3

#endif // PIM_BUILT_NETWORK_H

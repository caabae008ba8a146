// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TEST_FREE_SPACE_H
#define PIM_TEST_FREE_SPACE_H

#include "pim-test-cell.h"

#include "ns3/non-communicating-net-device.h"
#include "ns3/spectrum-analyzer.h"

#include <deque>

namespace ns3::freespace
{

constexpr double CARRIER_HZ = 3.5e9;
constexpr double NOISE_W = 1.380649e-23 * 290 * 1e6;
constexpr double USER_POWER_W = 0.19952623149688797;

/** @return Friis's gain between isotropic antennas */
inline double
GetFreeSpaceGain(double distanceM, double frequencyHz = CARRIER_HZ)
{
    return std::pow(299792458 / frequencyHz / (4 * M_PI * distanceM), 2);
}

/** Cells of 1 MHz in free space, whose base stations send 1 mW from a row of antennas. */
struct FreeSpace
{
    explicit FreeSpace(uint32_t antennas)
    {
        pim.SetLinkModel("ns3::PimGeometricLinkModel");
        pim.SetPhyAttribute("Bandwidth", DoubleValue(1e6));
        pim.SetPhyAttribute("BaseStationTxPowerDbm", DoubleValue(0));
        pim.SetArrayAttribute("NumRows", UintegerValue(1));
        pim.SetArrayAttribute("NumColumns", UintegerValue(antennas));
    }

    ~FreeSpace()
    {
        Simulator::Destroy();
    }

    /** Makes a cell of one user. */
    void Add(Ptr<Node> baseStation, Ptr<Node> user)
    {
        cells.push_back(pim.Install(baseStation, user));
        logs.emplace_back().Listen(cells.back());
    }

    /** Makes two cells on one node, whose 3GPP elements face east and west, toward their users. */
    void AddSectors(Ptr<Node> site)
    {
        pim.SetArrayAttribute("AntennaElement", StringValue("ns3::ThreeGppAntennaModel"));
        Add(site, pim::MakeNodeAt({100, 0, 10}));
        pim.SetArrayAttribute("BearingAngle", DoubleValue(M_PI));
        Add(site, pim::MakeNodeAt({-200, 0, 10}));
    }

    /** Gives a cell more than a frame can carry. */
    void Fill(size_t cell, bool uplink) const
    {
        for (int packet = 0; packet < 10; ++packet)
        {
            cells[cell].Get(uplink)->Send(Create<Packet>(1400),
                                          cells[cell].Get(!uplink)->GetAddress(),
                                          0x88b5);
        }
    }

    PimHelper pim;
    std::vector<NetDeviceContainer> cells;
    std::deque<BlockLog> logs;
};

inline void
Attach(Ptr<SpectrumPhy> phy, Ptr<Node> node, Ptr<SpectrumChannel> channel)
{
    const auto device = CreateObject<NonCommunicatingNetDevice>();
    node->AddDevice(device);
    device->SetPhy(phy);
    phy->SetDevice(device);
    phy->SetMobility(node->GetObject<MobilityModel>());
    phy->SetChannel(channel);
    Simulator::ScheduleDestroy(&Object::Dispose, phy);
}

inline Ptr<SpectrumModel>
MakeBand()
{
    return Create<SpectrumModel>(Bands{{CARRIER_HZ - 0.5e6, CARRIER_HZ, CARRIER_HZ + 0.5e6}});
}

inline Ptr<SpectrumAnalyzer>
AddAnalyzer(Ptr<Node> node, Ptr<SpectrumChannel> channel)
{
    const auto analyzer =
        CreateObjectWithAttributes<SpectrumAnalyzer>("NoisePowerSpectralDensity", DoubleValue(0));
    analyzer->SetRxSpectrumModel(MakeBand());
    Attach(analyzer, node, channel);
    channel->AddRx(analyzer);
    return analyzer;
}

} // namespace ns3::freespace

#endif // PIM_TEST_FREE_SPACE_H

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Stock Wi-Fi over a blocked link, with the mirror off and on.

#include "ns3/double.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/pim-blocked-link.h"
#include "ns3/spectrum-wifi-helper.h"
#include "ns3/string.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"

using namespace ns3;

namespace
{

constexpr double CARRIER_HZ = 5180e6; // Channel 36.
constexpr double TX_POWER_DBM = 16;

void
NoteFrame(pim::BlockedLink* link,
          size_t direction,
          Ptr<const Packet>,
          uint16_t,
          WifiTxVector,
          MpduInfo,
          SignalNoiseDbm powers,
          uint16_t)
{
    link->NotePower(direction, std::pow(10, powers.signal / 10 - 3));
}

void
InstallWifi(pim::BlockedLink& link)
{
    // These lines are all that Wi-Fi needs, once the helper has a link model and a mirror.
    SpectrumWifiPhyHelper phy;
    phy.SetChannel(link.pim.GetChannel());
    link.pim.InstallLink(link.ends.Get(0), link.ends.Get(1), link.mirrors, {CARRIER_HZ});

    phy.Set("ChannelSettings", StringValue("{36, 20, BAND_5GHZ, 0}"));
    phy.Set("TxPowerStart", DoubleValue(TX_POWER_DBM));
    phy.Set("TxPowerEnd", DoubleValue(TX_POWER_DBM));
    WifiHelper wifi;
    wifi.SetStandard(WIFI_STANDARD_80211ax);
    wifi.SetRemoteStationManager("ns3::IdealWifiManager");
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    const NetDeviceContainer devices = wifi.Install(phy, mac, link.ends);
    InternetStackHelper internet;
    internet.Install(link.ends);
    internet.AssignStreams(link.ends, 100 + wifi.AssignStreams(devices, 100));
    const auto addresses = Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(devices);
    for (const size_t from : {0, 1})
    {
        const size_t to = 1 - from;
        link.StartTraffic(from, link.ends.Get(from), link.ends.Get(to), addresses.GetAddress(to));
        DynamicCast<WifiNetDevice>(devices.Get(to))
            ->GetPhy()
            ->TraceConnectWithoutContext("MonitorSnifferRx",
                                         MakeBoundCallback(&NoteFrame, &link, from));
    }
}

} // namespace

int
main(int argc, char* argv[])
{
    PimCommandLine cmd(__FILE__, "Stock Wi-Fi over a blocked link, with the mirror off and on.");
    const pim::BlockedLink::Direction direction{CARRIER_HZ, TX_POWER_DBM, 60e6};
    return pim::BlockedLink::Compare(cmd,
                                     argc,
                                     argv,
                                     {20, 24, 18.9e6, {direction, direction}},
                                     InstallWifi);
}

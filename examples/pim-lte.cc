// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// Stock LTE over a blocked link, with the mirror off and on. One setting serves both carriers.

#include "ns3/boolean.h"
#include "ns3/config.h"
#include "ns3/double.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/lte-enb-net-device.h"
#include "ns3/lte-enb-phy.h"
#include "ns3/lte-helper.h"
#include "ns3/lte-ue-net-device.h"
#include "ns3/lte-ue-phy.h"
#include "ns3/pim-blocked-link.h"
#include "ns3/point-to-point-epc-helper.h"
#include "ns3/pointer.h"
#include "ns3/simulator.h"

using namespace ns3;

namespace
{

// ns-3's default carriers, and its 25 resource blocks of 12 subcarriers.
constexpr double DOWNLINK_HZ = 2120e6;
constexpr double UPLINK_HZ = 1930e6;
constexpr double SUBCARRIERS = 300;
constexpr double BANDWIDTH_HZ = SUBCARRIERS * 15e3;
constexpr double ENB_POWER_DBM = 30;
constexpr double UE_POWER_DBM = 23;

void
NoteRsrp(pim::BlockedLink* link, uint16_t, uint16_t, double rsrpW, double, uint8_t)
{
    link->NotePower(0, rsrpW * SUBCARRIERS);
}

void
NoteSounding(pim::BlockedLink* link, double noiseFigureDb, uint16_t, uint16_t, double sinr, uint8_t)
{
    link->NotePower(1, sinr * BANDWIDTH_HZ * std::pow(10, (noiseFigureDb - 174 - 30) / 10));
}

void
InstallLte(pim::BlockedLink& link)
{
    const Ptr<Node> enb = link.ends.Get(0);
    const Ptr<Node> ue = link.ends.Get(1);

    // These lines are all that LTE needs, once the helper has a link model and a mirror.
    const auto lte = CreateObject<LteHelper>();
    lte->SetPathlossModelType(PimSpectrumLossModel::GetTypeId());
    lte->SetPathlossModelAttribute("Source", PointerValue(link.pim.GetChannel()->GetLossModel()));
    link.pim.InstallLink(enb, ue, link.mirrors, {DOWNLINK_HZ, UPLINK_HZ});

    // Power control would spend the mirror's gain on a lower transmit power.
    Config::SetDefault("ns3::LteUePhy::EnableUplinkPowerControl", BooleanValue(false));
    Config::SetDefault("ns3::LteUePhy::TxPower", DoubleValue(UE_POWER_DBM));
    Config::SetDefault("ns3::LteEnbPhy::TxPower", DoubleValue(ENB_POWER_DBM));
    const auto epc = CreateObject<PointToPointEpcHelper>();
    lte->SetEpcHelper(epc);
    const NetDeviceContainer enbDevice = lte->InstallEnbDevice(enb);
    const NetDeviceContainer ueDevice = lte->InstallUeDevice(ue);
    InternetStackHelper().Install(ue);
    const Ipv4Address address = epc->AssignUeIpv4Address(ueDevice).GetAddress(0);
    const Ipv4Address gateway = epc->GetUeDefaultGatewayAddress();
    Ipv4StaticRoutingHelper().GetStaticRouting(ue->GetObject<Ipv4>())->SetDefaultRoute(gateway, 1);
    lte->Attach(ueDevice.Get(0), enbDevice.Get(0));
    lte->AssignStreams(NetDeviceContainer(enbDevice, ueDevice), 100);
    link.StartTraffic(0, epc->GetPgwNode(), ue, address);
    link.StartTraffic(1, ue, epc->GetPgwNode(), gateway);

    const auto enbPhy = DynamicCast<LteEnbNetDevice>(enbDevice.Get(0))->GetPhy();
    enbPhy->TraceConnectWithoutContext(
        "ReportUeSinr",
        MakeBoundCallback(&NoteSounding, &link, enbPhy->GetNoiseFigure()));
    DynamicCast<LteUeNetDevice>(ueDevice.Get(0))
        ->GetPhy()
        ->TraceConnectWithoutContext("ReportCurrentCellRsrpSinr",
                                     MakeBoundCallback(&NoteRsrp, &link));
    // The helpers own the channels and the core network, so they must last for the run.
    Simulator::ScheduleDestroy([lte, epc] {
        lte->Dispose();
        epc->Dispose();
    });
}

} // namespace

int
main(int argc, char* argv[])
{
    PimCommandLine cmd(__FILE__, "Stock LTE over a blocked link, with the mirror off and on.");
    return pim::BlockedLink::Compare(
        cmd,
        argc,
        argv,
        {200,
         35,
         BANDWIDTH_HZ,
         {{DOWNLINK_HZ, ENB_POWER_DBM, 20e6}, {UPLINK_HZ, UE_POWER_DBM, 20e6}}},
        InstallLte);
}

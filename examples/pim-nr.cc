// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

// A 5G-LENA cell at 28 GHz whose users stand behind a building, without and with a mirror. It is
// built only in an ns-3 tree that has the module nr.
//
//              mirror
//             /     |\`.
//            / +--+ | \ `.
//         gNB  |  | users
//              +--+

#include "ns3/applications-module.h"
#include "ns3/building.h"
#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/mobility-helper.h"
#include "ns3/multi-model-spectrum-channel.h"
#include "ns3/nr-module.h"
#include "ns3/pim-module.h"

#include <iostream>

using namespace ns3;

namespace
{

constexpr double START_S = 0.05; // The users have attached by then.

struct Settings
{
    double carrierHz{28e9};
    uint32_t users{3};
    uint32_t side{32};
    std::string sharing{"joint"};
    double loadBps{150e6};
    PimStockComparison comparison{3, MilliSeconds(200), ""};
    PimRayScene scene; //!< If it has a path, it takes the place of the building.
};

void
NoteDelay(PimFlowStats* flow,
          Ptr<const Packet>,
          const Address&,
          const Address&,
          const SeqTsSizeHeader& header)
{
    flow->delaysS.Add((Simulator::Now() - header.GetTs()).GetSeconds());
}

/** Turns the mirror to the user whose data is about to go on the air, in either direction. */
void
FollowScheduler(Ptr<PimLinkController> controller,
                const NetDeviceContainer* devices,
                Ptr<SpectrumSignalParameters> signal)
{
    const auto data = DynamicCast<NrSpectrumSignalParametersDataFrame>(signal);
    for (uint32_t user = 0; data && user < devices->GetN(); ++user)
    {
        const Ptr<NrUePhy> phy = NrHelper::GetUePhy(devices->Get(user), 0);
        if (phy->GetCellId() == data->cellId && phy->GetRnti() == data->rnti)
        {
            controller->StartTurn(user);
        }
    }
}

/** Puts a building between the gNB and its users, and a mirror beside it. */
void
BuildStreet(PimHelper& pim,
            const NodeContainer& gnb,
            const NodeContainer& users,
            const NodeContainer& wall)
{
    const auto positions = CreateObject<ListPositionAllocator>();
    positions->Add(Vector(0, 0, 15));
    positions->Add(Vector(20, 20, 4));
    const auto random = CreateObject<UniformRandomVariable>();
    for (uint32_t user = 0; user < users.GetN(); ++user) // Each in its own part of the street.
    {
        positions->Add(Vector(14 + 24 * (user + random->GetValue()) / users.GetN(), 0, 1.5));
    }
    MobilityHelper mobility;
    mobility.SetPositionAllocator(positions);
    mobility.Install(NodeContainer(gnb, wall, users));
    CreateObject<Building>()->SetBoundaries({8, 12, -20, 6, 0, 20});
    pim.SetLinkModel("ns3::PimGeometricLinkModel",
                     "ChannelConditionModel",
                     StringValue("ns3::BuildingsChannelConditionModel"),
                     "BlockageLossDb",
                     DoubleValue(45));
    pim.InstallMirror(wall.Get(0), "Normal", VectorValue({0, -1, 0}));
}

/** @return what each user got in one drop */
std::vector<PimFlowStats>
Run(const Settings& settings, const PimDrop& drop)
{
    const NodeContainer gnb(1);
    const NodeContainer wall(1);
    const NodeContainer users(settings.users);
    PimHelper pim;
    pim.SetMirrorAttribute("Rows", UintegerValue(settings.side));
    pim.SetMirrorAttribute("Columns", UintegerValue(settings.side));
    if (settings.scene.path.empty())
    {
        BuildStreet(pim, gnb, users, wall);
    }
    else
    {
        settings.scene.Install(pim, gnb, users, wall, drop.index);
    }
    wall.Get(0)->GetObject<PimMirror>()->SetEnabled(drop.hasMirrors);
    pim.AssignStreams({}, drop.stream);

    // These lines are all that 5G-LENA needs of the mirror.
    OperationBandInfo band =
        CcBwpCreator().CreateOperationBandContiguousCc({settings.carrierHz, 100e6, 1});
    BandwidthPartInfo& part = *band.GetBwpAt(0, 0);
#if __has_include("ns3/nr-channel-helper.h")
    CreateObject<NrChannelHelper>()->AssignChannelsToBands({band}, 0);
    pim.InstallLossModel(part.GetChannel(), gnb);
#else // 5G-LENA 3
    part.m_channel = CreateObject<MultiModelSpectrumChannel>();
    part.m_3gppChannel = pim.InstallLossModel(part.m_channel, gnb);
#endif
    const auto controller = pim.InstallLinks(gnb.Get(0), users, wall, {settings.carrierHz});
    std::string sharing = settings.sharing;
    sharing[0] = std::toupper(sharing[0]);
    controller->SetAttribute("Sharing", StringValue(sharing));

    const auto nr = CreateObject<NrHelper>();
    const auto epc = CreateObject<NrPointToPointEpcHelper>();
    nr->SetEpcHelper(epc);
    nr->SetBeamformingHelper(CreateObject<IdealBeamformingHelper>()); // Its scan finds the mirror.
    nr->SetGnbAntennaAttribute("NumRows", UintegerValue(4));
    nr->SetGnbAntennaAttribute("NumColumns", UintegerValue(8));
    nr->SetUeAntennaAttribute("NumRows", UintegerValue(2));
    nr->SetUeAntennaAttribute("NumColumns", UintegerValue(2));
    nr->SetGnbPhyAttribute("Numerology", UintegerValue(3));
    nr->SetGnbPhyAttribute("TxPower", DoubleValue(30));
    const BandwidthPartInfoPtrVector parts = CcBwpCreator::GetAllBwps({band});
    const NetDeviceContainer gnbDevice = nr->InstallGnbDevice(gnb, parts);
    const NetDeviceContainer devices = nr->InstallUeDevice(users, parts);
    nr->AssignStreams(NetDeviceContainer(gnbDevice, devices), drop.stream + 100);
#if !__has_include("ns3/nr-channel-helper.h")
    nr->UpdateDeviceConfigs(NetDeviceContainer(gnbDevice, devices));
#endif
    InternetStackHelper().Install(users);
    const Ipv4InterfaceContainer addresses = epc->AssignUeIpv4Address(devices);
    nr->AttachToClosestGnb(devices, gnbDevice);
    if (settings.sharing == "scheduled")
    {
        const auto phy = NrHelper::GetGnbPhy(gnbDevice.Get(0), 0)->GetSpectrumPhy();
        phy->GetSpectrumChannel()->TraceConnectWithoutContext(
            "TxSigParams",
            MakeBoundCallback(&FollowScheduler, controller, &devices));
    }

    ApplicationContainer sinks;
    std::vector<PimFlowStats> flows(settings.users);
    for (uint32_t user = 0; user < settings.users; ++user)
    {
        const InetSocketAddress port(addresses.GetAddress(user), 9000);
        OnOffHelper source("ns3::UdpSocketFactory", port);
        source.SetConstantRate(DataRate(settings.loadBps), 1400);
        source.SetAttribute("EnableSeqTsSizeHeader", BooleanValue(true));
        source.Install(epc->GetPgwNode()).Start(Seconds(START_S));
        PacketSinkHelper sink("ns3::UdpSocketFactory", port);
        sink.SetAttribute("EnableSeqTsSizeHeader", BooleanValue(true));
        sinks.Add(sink.Install(users.Get(user)));
        sinks.Get(user)->TraceConnectWithoutContext("RxWithSeqTsSize",
                                                    MakeBoundCallback(&NoteDelay, &flows[user]));
    }
    Simulator::Stop(Seconds(START_S) + settings.comparison.duration);
    Simulator::Run();
    for (uint32_t user = 0; user < settings.users; ++user)
    {
        flows[user].payloadBits = 8.0 * DynamicCast<PacketSink>(sinks.Get(user))->GetTotalRx();
    }
    Simulator::Destroy();
    return flows;
}

} // namespace

int
main(int argc, char* argv[])
{
    Settings settings;
    PimCommandLine cmd(__FILE__, "Blocked users of 5G-LENA at 28 GHz, without and with a mirror.");
    cmd.AddCount("users", "Users behind the building", settings.users, 1, 16);
    cmd.AddCount("side", "Rows, and columns, of the mirror", settings.side, 1, 256);
    cmd.AddChoice("sharing",
                  "How they share the mirror",
                  settings.sharing,
                  {"joint", "turns", "scheduled"});
    cmd.AddNumber("load", "UDP offered to each user", settings.loadBps, 1e5, 1e10, "bps");
    settings.comparison.AddFlags(cmd);
    settings.scene.AddFlags(cmd);
    cmd.ReserveAttribute("ns3::PimMirror::Rows", "side");
    cmd.ReserveAttribute("ns3::PimMirror::Columns", "side");
    cmd.ReserveAttribute("ns3::PimMirror::Normal");
    cmd.ReserveAttribute("ns3::PimMirror::Enabled");
    cmd.ReserveAttribute("ns3::PimLinkController::Sharing", "sharing");
    cmd.ReserveAttribute("ns3::PimGeometricLinkModel::ChannelConditionModel");
    cmd.ReserveAttribute("ns3::PimGeometricLinkModel::BlockageLossDb");
    Config::SetDefault("ns3::NrRlcUm::MaxTxBufferSize", UintegerValue(200000));
    // 5G-LENA 4.1.1 crashes when blocks on two different beams are retransmitted.
    Config::SetDefault("ns3::NrMacSchedulerNs3::EnableHarqReTx", BooleanValue(false));
    cmd.Parse(argc, argv);
    if (settings.scene.Read(cmd))
    {
        settings.carrierHz = settings.scene.GetFrequency();
        std::cout << settings.scene.Describe() << std::endl;
    }

    settings.comparison.Run(cmd, [&settings](const PimDrop& drop) { return Run(settings, drop); });
    return 0;
}

// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TEST_LOADED_CELL_H
#define PIM_TEST_LOADED_CELL_H

#include "pim-test-scene.h"

#include "ns3/basic-energy-source-helper.h"
#include "ns3/channel-condition-model.h"
#include "ns3/double.h"
#include "ns3/pim-compat.h"
#include "ns3/pim-helper.h"
#include "ns3/pim-tx-queue.h"
#include "ns3/pointer.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <functional>
#include <set>

namespace ns3
{

/** Blocks the paths between the base station and some users, and no others. */
class ListedBlockage : public ChannelConditionModel
{
  public:
    Ptr<ChannelCondition> GetChannelCondition(Ptr<const MobilityModel> a,
                                              Ptr<const MobilityModel> b) const override
    {
        const bool blocked = pairs.count(std::minmax({a->GetObject<Node>()->GetId(),
                                                      b->GetObject<Node>()->GetId()})) > 0;
        return CreateObject<ChannelCondition>(blocked ? ChannelCondition::NLOS
                                                      : ChannelCondition::LOS,
                                              ChannelCondition::O2O);
    }

    int64_t AssignStreams(int64_t /* stream */) override
    {
        return 0;
    }

    std::set<std::pair<uint32_t, uint32_t>> pairs;
};

/** A cell with geometry whose users each have a load of their own. It needs no IP stack. */
struct LoadedCell
{
    static constexpr double BANDWIDTH_HZ = 5e6;
    static constexpr double SATURATED = INFINITY;
    static constexpr uint32_t PACKET_BYTES = 500;

    struct User
    {
        Vector position;
        bool blocked{false};
        double loadBps{SATURATED};
        Vector velocityMps{};
    };

    struct Result
    {
        std::vector<double> throughputsBps;
        uint64_t dropped{0};
        double baseStationJ{0};
    };

    std::vector<User> users;
    std::string linkModel{"ns3::PimGeometricLinkModel"};
    double blockageDb{30};      //!< In the geometric model.
    double ricianFactorDb{100}; //!< Likewise.
    std::string rateModel{"ns3::PimMcsRateModel"};
    uint32_t antennas{4};
    std::vector<Vector> mirrors{{60, 40, 6}}; //!< They face 0:-1:0.
    uint32_t side{16};                        //!< Of each square mirror.
    double txPowerDbm{10};                    //!< Of the base station, and of each user.
    bool uplink{false};
    bool broadcasts{false}; //!< Once at the start, as ARP does.
    bool usersFirst{false}; //!< Their nodes are made before the others.
    Time duration{MilliSeconds(400)};
    std::function<void(PimHelper&)> configure{[](PimHelper&) {}};
    std::function<void(const NetDeviceContainer&)> observe{[](const NetDeviceContainer&) {}};

    /** @return the same cell, in which only one user has data, and as much as it can take */
    LoadedCell WithOnly(size_t user) const
    {
        LoadedCell cell = *this;
        for (size_t other = 0; other < users.size(); ++other)
        {
            cell.users[other].loadBps = other == user ? SATURATED : 0;
        }
        return cell;
    }

    Result Run() const;

  private:
    static Ptr<PimTxQueue> GetQueue(Ptr<NetDevice> device)
    {
        return DynamicCast<PimNetDevice>(device)->GetQueue();
    }

    NetDeviceContainer Install(PimHelper& pim) const;

    /** Hands each device, once a frame, as much of what has been offered as it takes. */
    void Offer(const NetDeviceContainer& devices, std::vector<double> sentBits) const;
};

inline NetDeviceContainer
LoadedCell::Install(PimHelper& pim) const
{
    Ptr<Node> baseStation;
    NodeContainer userNodes;
    NodeContainer mirrorNodes;
    for (const bool makesUsers : {usersFirst, !usersFirst})
    {
        for (size_t user = 0; makesUsers && user < users.size(); ++user)
        {
            userNodes.Add(pim::TestScene::MakeNode(users[user].position, users[user].velocityMps));
        }
        baseStation = makesUsers ? baseStation : pim::TestScene::MakeNode({0, 0, 10});
        for (size_t mirror = 0; !makesUsers && mirror < mirrors.size(); ++mirror)
        {
            mirrorNodes.Add(pim::TestScene::MakeNode(mirrors[mirror]));
        }
    }
    const auto blockage = CreateObject<ListedBlockage>();
    for (size_t user = 0; user < users.size(); ++user)
    {
        if (users[user].blocked)
        {
            blockage->pairs.insert(
                std::minmax({baseStation->GetId(), userNodes.Get(user)->GetId()}));
        }
    }
    ObjectFactory model(linkModel, "ChannelConditionModel", PointerValue(blockage));
    if (linkModel == "ns3::PimGeometricLinkModel")
    {
        model.Set("BlockageLossDb",
                  DoubleValue(blockageDb),
                  "RicianFactorDb",
                  DoubleValue(ricianFactorDb));
    }
    pim.SetLinkModel(model.Create<PimLinkModel>());
    pim.SetRateModel(rateModel);
    pim.SetPhyAttribute("Bandwidth", DoubleValue(BANDWIDTH_HZ));
    pim.SetPhyAttribute("BaseStationTxPowerDbm", DoubleValue(txPowerDbm));
    pim.SetPhyAttribute("UserTxPowerDbm", DoubleValue(txPowerDbm));
    pim.SetArrayAttribute("NumRows", UintegerValue(1));
    pim.SetArrayAttribute("NumColumns", UintegerValue(antennas));
    pim.SetMirrorAttribute("Rows", UintegerValue(side));
    pim.SetMirrorAttribute("Columns", UintegerValue(side));
    pim.SetMirrorAttribute("Normal", VectorValue({0, -1, 0}));
    configure(pim);
    const NetDeviceContainer devices = pim.Install(baseStation, userNodes, mirrorNodes);
    pim.AssignStreams(devices, 0);
    return devices;
}

inline void
LoadedCell::Offer(const NetDeviceContainer& devices, std::vector<double> sentBits) const
{
    for (size_t user = 0; user < users.size(); ++user)
    {
        const Ptr<NetDevice> from = devices.Get(uplink ? user + 1 : 0);
        const Address to = devices.Get(uplink ? 0 : user + 1)->GetAddress();
        const Ptr<PimTxQueue> queue = GetQueue(from);
        const double offeredBits = users[user].loadBps * Simulator::Now().GetSeconds();
        for (;
             sentBits[user] + 8 * PACKET_BYTES <= offeredBits && !queue->IsFull(uplink ? 0 : user);
             sentBits[user] += 8 * PACKET_BYTES)
        {
            from->Send(Create<Packet>(PACKET_BYTES), to, 0x88b5);
        }
    }
    Simulator::Schedule(MilliSeconds(1), &LoadedCell::Offer, this, devices, sentBits);
}

inline LoadedCell::Result
LoadedCell::Run() const
{
    PimHelper pim;
    const NetDeviceContainer devices = Install(pim);
    BasicEnergySourceHelper mains;
    mains.Set("BasicEnergySourceInitialEnergyJ", DoubleValue(1e9));
    const Ptr<Object> energy =
        pim.InstallEnergyModel(mains.Install(devices.Get(0)->GetNode()).Get(0));

    Result result;
    result.throughputsBps.resize(users.size());
    const auto count = +[](Result* result, double seconds, const PimBlock& block) {
        result->throughputsBps[block.user] += block.lost ? 0 : 8.0 * block.bytes / seconds;
    };
    const auto drop = +[](Result* result, Ptr<const Packet> /* packet */) { ++result->dropped; };
    for (auto device = devices.Begin(); device != devices.End(); ++device)
    {
        (*device)->TraceConnectWithoutContext(
            "RxBlock",
            MakeBoundCallback(count, &result, duration.GetSeconds()));
        GetQueue(*device)->TraceConnectWithoutContext("Drop", MakeBoundCallback(drop, &result));
    }
    observe(devices);
    if (broadcasts)
    {
        devices.Get(0)->Send(Create<Packet>(28), devices.Get(0)->GetBroadcast(), 0x88b5);
    }
    Simulator::Schedule(MicroSeconds(999),
                        &LoadedCell::Offer,
                        this,
                        devices,
                        std::vector<double>(users.size()));
    Simulator::Stop(duration);
    Simulator::Run();
    DoubleValue joules;
    energy->GetAttribute("TotalEnergyJ", joules);
    result.baseStationJ = joules.Get();
    Simulator::Destroy();
    return result;
}

} // namespace ns3

#endif // PIM_TEST_LOADED_CELL_H

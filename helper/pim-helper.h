// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_HELPER_H
#define PIM_HELPER_H

#include "ns3/data-rate.h"
#include "ns3/ipv4-interface-container.h"
#include "ns3/net-device-container.h"
#include "ns3/node-container.h"
#include "ns3/object-factory.h"
#include "ns3/pim-channel.h"
#include "ns3/pim-link-controller.h"
#include "ns3/pim-link-model.h"
#include "ns3/pim-net-device.h"
#include "ns3/pim-relay.h"
#include "ns3/trace-helper.h"

#include <memory>
#include <string>
#include <vector>

namespace ns3
{

namespace pim
{
class Settings;
}

/**
 * @ingroup pim
 * Builds mirrors and cells on one PimChannel, and writes their pcap and ASCII traces. Choose the
 * link model first, then set attributes, then install: settings apply to what is installed after
 * them. Attributes are given as name, value, name, value, and so on.
 *
 * An ASCII trace has ns-3's usual lines: + when a packet enters a queue, - when its wait is over,
 * d when it is discarded, and r when it goes up the receiver's stack.
 */
class PimHelper : public PcapHelperForDevice, public AsciiTraceHelperForDevice
{
  public:
    PimHelper();

    /** Sets the channel's link model, before anything is installed. The default is
     * ns3::PimIidLinkModel. */
    template <typename... Args>
    void SetLinkModel(const std::string& type, Args&&... attributes)
    {
        SetLinkModel(MakeFactory(type, PimLinkModel::GetTypeId(), attributes...)
                         .template Create<PimLinkModel>());
    }

    /** The same, for a link model that exists already. */
    template <typename Model>
    void SetLinkModel(Ptr<Model> model)
    {
        UseLinkModel(model);
    }

    /** The default is ns3::PimMmOptimizer. */
    template <typename... Args>
    void SetOptimizer(const std::string& type, Args&&... attributes)
    {
        UseOptimizers(MakeFactory(type, PimOptimizer::GetTypeId(), attributes...));
    }

    /**
     * The default is ns3::PimRoundRobinScheduler without geometry, which serves every user that it
     * can, as the paper does, and ns3::PimProportionalFairScheduler with it.
     */
    template <typename... Args>
    void SetScheduler(const std::string& type, Args&&... attributes)
    {
        UseSchedulers(MakeFactory(type, PimScheduler::GetTypeId(), attributes...));
    }

    /** The default is ns3::PimShannonRateModel. The other is ns3::PimMcsRateModel. */
    template <typename... Args>
    void SetRateModel(const std::string& type, Args&&... attributes)
    {
        UseRateModels(MakeFactory(type, PimRateModel::GetTypeId(), attributes...));
    }

    /** Sets an attribute of the base station's UniformPlanarArray. The default has 4×4 antennas. */
    void SetArrayAttribute(const std::string& name, const AttributeValue& value);

    /**
     * Gives each user that is installed from now on a UniformPlanarArray of its own, which has one
     * antenna unless NumRows, NumColumns or IsDualPolarized say otherwise. Without any call, a user
     * has one isotropic antenna.
     */
    void SetUserArrayAttribute(const std::string& name, const AttributeValue& value);

    void SetMirrorAttribute(const std::string& name, const AttributeValue& value);
    void SetControllerAttribute(const std::string& name, const AttributeValue& value);
    void SetPhyAttribute(const std::string& name, const AttributeValue& value);
    void SetMacAttribute(const std::string& name, const AttributeValue& value);
    void SetQueueAttribute(const std::string& name, const AttributeValue& value);

    /** Sets an attribute of the ns3::PimHandover that InstallUsers makes. */
    void SetHandoverAttribute(const std::string& name, const AttributeValue& value);

    /** @return the channel, for stock PHYs to join */
    Ptr<PimChannel> GetChannel() const;

    /** Makes a node a mirror, which every signal of the channel bounces off. */
    template <typename... Args>
    Ptr<PimMirror> InstallMirror(Ptr<Node> node, Args&&... attributes) const
    {
        ObjectFactory factory = m_mirrors;
        factory.Set(attributes...);
        return AddMirror(node, factory.Create<PimMirror>());
    }

    /**
     * Makes a cell. Its base station gets an array of its own, so a node may be in several cells.
     * @param mirrors that its controller tunes. A node that is no mirror yet becomes one.
     * @return the base station's device, then the users'
     */
    NetDeviceContainer Install(Ptr<Node> baseStation,
                               const NodeContainer& users,
                               const NodeContainer& mirrors = {}) const;

    /**
     * Makes a node a decode-and-forward relay for the users of a cell. If the node has a mirror,
     * the relay takes its place, and the mirror is switched off.
     * @param baseStation the first device that Install returned, or that of InstallCell
     * @param attributes of the PimRelay
     */
    template <typename... Args>
    static Ptr<PimRelay> InstallRelay(Ptr<Node> node,
                                      Ptr<NetDevice> baseStation,
                                      Args&&... attributes)
    {
        const auto relay =
            ObjectFactory("ns3::PimRelay", attributes...).template Create<PimRelay>();
        relay->Install(node, baseStation);
        return relay;
    }

    /**
     * Makes a cell of a network, which gets its users from InstallUsers.
     * @param mirrors as for Install
     * @return the base station's device
     */
    Ptr<NetDevice> InstallCell(Ptr<Node> baseStation, const NodeContainer& mirrors = {}) const;

    /**
     * Joins cells and users to a network. When the simulation starts, each user is associated with
     * the cell that gives it the most power, and from then on it is handed over as it moves. The
     * gateway and the users are one segment, so a handover changes no address or route.
     * @param gateway holds the downlink's queues. It needs no position.
     * @param cells what InstallCell returned, all in one band
     * @return the gateway's device, then the users'
     */
    NetDeviceContainer InstallUsers(Ptr<Node> gateway,
                                    const NetDeviceContainer& cells,
                                    const NodeContainer& users) const;

    /**
     * Connects a node to a gateway or a base station by a point-to-point link. Adds what is missing
     * of IPv4 stacks and addresses, and the ARP entries and static routes between it and the users.
     * @param devices what one call of InstallUsers or Install returned
     * @param delay of the link, in each direction
     * @return the remote host's interface, then the users'
     */
    static Ipv4InterfaceContainer InstallRemoteHost(Ptr<Node> remoteHost,
                                                    const NetDeviceContainer& devices,
                                                    DataRate rate = DataRate("100Gb/s"),
                                                    Time delay = MilliSeconds(5));

    /**
     * Tunes mirrors for the link between two nodes with stock devices, in every interval.
     * @param carriersHz one setting serves them all
     */
    Ptr<PimController> InstallLink(Ptr<Node> a,
                                   Ptr<Node> b,
                                   const NodeContainer& mirrors,
                                   const std::vector<double>& carriersHz) const;

    /**
     * Tunes mirrors for the links between a stock base station or access point and its users. With
     * 5G-LENA, call it before the users attach.
     * @param mirrors as for Install; none for a run to compare with
     * @param carriersHz one setting serves them all
     * @param attributes of the PimLinkController
     */
    template <typename... Args>
    Ptr<PimLinkController> InstallLinks(Ptr<Node> baseStation,
                                        const NodeContainer& users,
                                        const NodeContainer& mirrors,
                                        const std::vector<double>& carriersHz,
                                        Args&&... attributes) const
    {
        return AddLinks(baseStation,
                        users,
                        mirrors,
                        carriersHz,
                        ObjectFactory("ns3::PimLinkController", attributes...));
    }

    /**
     * Gives the link model and the mirrors to a channel whose PHYs have phased arrays, such as that
     * of a bandwidth part of 5G-LENA. Call it before the devices are installed.
     * @param channel must have no loss model
     * @param baseStations the link model treats their hops otherwise than the users'
     * @return the ns3::PimPhasedArrayLossModel that the channel now has
     */
    Ptr<PhasedArraySpectrumPropagationLossModel> InstallLossModel(
        Ptr<SpectrumChannel> channel,
        const NodeContainer& baseStations) const;

    /**
     * Lets the devices and the mirror of an EnergySource's node draw from it.
     * @return the ns3::PimEnergyModel, whose attribute TotalEnergyJ is the energy drawn so far
     */
    template <typename... Args>
    Ptr<Object> InstallEnergyModel(Ptr<Object> energySource, Args&&... attributes) const
    {
        return AddEnergyModel(energySource, ObjectFactory("ns3::PimEnergyModel", attributes...));
    }

    /** Records the channels and plans of a device's cell. Simulator::Destroy writes the file. */
    void EnableExport(const std::string& path, Ptr<NetDevice> device) const;

    /**
     * Fixes the random streams of the channel and of these devices' cells. A device of a network
     * stands for all of its cells.
     * @return how many were used
     */
    int64_t AssignStreams(const NetDeviceContainer& devices, int64_t stream) const;

    /** @internal @return what it has been told so far */
    pim::Settings& GetSettings();

  private:
    template <typename... Args>
    static ObjectFactory MakeFactory(const std::string& type,
                                     TypeId base,
                                     const Args&... attributes)
    {
        CheckType(type, base);
        return ObjectFactory(type, attributes...);
    }

    /** Throws unless the name is that of a subclass that can be made. */
    static void CheckType(const std::string& type, TypeId base);

    /** Throws if a node is null or listed twice. */
    static void CheckDistinct(const NodeContainer& nodes);

    void UseLinkModel(Ptr<PimLinkModel> model) const;
    void UseOptimizers(const ObjectFactory& factory);
    void UseSchedulers(const ObjectFactory& factory);
    void UseRateModels(const ObjectFactory& factory);
    Ptr<PimLinkModel> GetLinkModel() const;
    Ptr<PimMirror> AddMirror(Ptr<Node> node, Ptr<PimMirror> mirror) const;
    std::vector<Ptr<PimMirror>> ClaimMirrors(const NodeContainer& nodes) const;
    Ptr<PimController> MakeController() const;
    void RequireGeometry() const;

    /** Throws unless mirrors can be tuned for stock devices on these nodes and carriers. */
    void CheckLinks(const NodeContainer& nodes, const std::vector<double>& carriersHz) const;
    Ptr<PimLinkController> AddLinks(Ptr<Node> baseStation,
                                    const NodeContainer& users,
                                    const NodeContainer& mirrors,
                                    const std::vector<double>& carriersHz,
                                    const ObjectFactory& factory) const;

    /** Makes the users' arrays, if they are to have any, and tells the channel of them. */
    void MakeUserArrays(const NodeContainer& users) const;

    /** @return the MAC of a cell that has no devices yet */
    Ptr<PimMac> MakeCell(Ptr<Node> baseStation,
                         const NodeContainer& users,
                         const NodeContainer& mirrors) const;

    /**
     * @param band null for a device without a PHY
     * @param queues 0 for a device that takes no packets
     * @return a device on the node, which is in no cell yet
     */
    Ptr<PimNetDevice> MakeDevice(Ptr<Node> node,
                                 Ptr<const SpectrumModel> band,
                                 bool isHub,
                                 size_t queues,
                                 double frameSymbols) const;

    /** Makes the users' devices for a base station or a gateway. @return the hub's, then theirs */
    NetDeviceContainer MakeUsers(Ptr<PimNetDevice> hub,
                                 const NodeContainer& users,
                                 Ptr<const SpectrumModel> band,
                                 double frameSymbols) const;

    /** @return the cells' devices, if they can join a gateway */
    std::vector<Ptr<PimNetDevice>> CheckCells(const NetDeviceContainer& cells) const;
    Ptr<Object> AddEnergyModel(Ptr<Object> energySource, const ObjectFactory& factory) const;

    void EnablePcapInternal(std::string prefix,
                            Ptr<NetDevice> device,
                            bool promiscuous,
                            bool explicitFilename) override;
    void EnableAsciiInternal(Ptr<OutputStreamWrapper> stream,
                             std::string prefix,
                             Ptr<NetDevice> device,
                             bool explicitFilename) override;

    Ptr<PimChannel> m_channel;
    ObjectFactory m_arrays;
    ObjectFactory m_userArrays; //!< Without a type until an attribute is set.
    ObjectFactory m_mirrors;
    ObjectFactory m_controllers;
    ObjectFactory m_optimizers;
    ObjectFactory m_schedulers;
    ObjectFactory m_rateModels;
    ObjectFactory m_phys;
    ObjectFactory m_macs;
    ObjectFactory m_queues;
    ObjectFactory m_handovers;
    mutable std::vector<Ptr<PimMirror>> m_tuned; //!< Mirrors that have a controller.
    std::shared_ptr<pim::Settings> m_settings;
};

} // namespace ns3

#endif // PIM_HELPER_H

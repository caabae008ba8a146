// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-addresses.h"

#include "ns3/arp-cache.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/ipv4-static-routing-helper.h"
#include "ns3/node-list.h"
#include "ns3/pim-error.h"

#include <set>

namespace ns3
{

namespace pim
{
namespace
{

/** A /19 holds the largest cell. */
constexpr uint32_t HOST_BITS = 13;

Ipv4Address
FindFreeNetwork()
{
    std::set<uint32_t> taken;
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        const auto ip = (*node)->GetObject<Ipv4>();
        for (uint32_t interface = 0; ip && interface < ip->GetNInterfaces(); ++interface)
        {
            for (uint32_t i = 0; i < ip->GetNAddresses(interface); ++i)
            {
                taken.insert(ip->GetAddress(interface, i).GetLocal().Get() >> HOST_BITS);
            }
        }
    }
    uint32_t network = Ipv4Address("10.0.0.0").Get() >> HOST_BITS;
    while (taken.count(network) > 0)
    {
        ++network;
    }
    return Ipv4Address(network << HOST_BITS);
}

/** Spares the flows ARP's first round trip, in which it would discard all but three packets. */
void
AddNeighbor(const Ipv4InterfaceContainer& interfaces, uint32_t own, uint32_t other)
{
    const auto [ip, index] = interfaces.Get(own);
    const auto [otherIp, otherIndex] = interfaces.Get(other);
    const Ptr<ArpCache> cache = ip->GetObject<Ipv4L3Protocol>()->GetInterface(index)->GetArpCache();
    if (!cache->Lookup(interfaces.GetAddress(other)))
    {
        ArpCache::Entry* entry = cache->Add(interfaces.GetAddress(other));
        entry->SetMacAddress(otherIp->GetNetDevice(otherIndex)->GetAddress());
        entry->MarkPermanent();
    }
}

} // namespace

Ipv4InterfaceContainer
ConnectByIpv4(const NetDeviceContainer& cell)
{
    InternetStackHelper stack;
    stack.SetIpv6StackInstall(false);
    stack.SetRoutingHelper(Ipv4StaticRoutingHelper());
    Ipv4InterfaceContainer interfaces;
    for (auto device = cell.Begin(); device != cell.End(); ++device)
    {
        const Ptr<Node> node = (*device)->GetNode();
        if (!node->GetObject<Ipv4>())
        {
            stack.Install(node);
        }
        const auto ip = node->GetObject<Ipv4>();
        if (const int32_t index = ip->GetInterfaceForDevice(*device);
            index >= 0 && ip->GetNAddresses(index) > 0)
        {
            interfaces.Add(ip, index);
        }
    }
    if (interfaces.GetN() == 0)
    {
        interfaces = Ipv4AddressHelper(FindFreeNetwork(), "/19").Assign(cell);
    }
    if (interfaces.GetN() != cell.GetN())
    {
        throw PimError("Only ",
                       interfaces.GetN(),
                       " of the ",
                       cell.GetN(),
                       " devices in the cell of node ",
                       cell.Get(0)->GetNode()->GetId(),
                       " have an IPv4 address. Give one to all of them, or to none.");
    }
    const Ipv4InterfaceAddress own =
        interfaces.Get(0).first->GetAddress(interfaces.Get(0).second, 0);
    for (uint32_t user = 1; user < cell.GetN(); ++user)
    {
        if (!own.IsInSameSubnet(interfaces.GetAddress(user)))
        {
            throw PimError("The user at ",
                           interfaces.GetAddress(user),
                           " is not in the subnet of its base station at ",
                           own.GetLocal(),
                           ". Give each cell one subnet that holds all of its devices.");
        }
        AddNeighbor(interfaces, 0, user);
        AddNeighbor(interfaces, user, 0);
    }
    return interfaces;
}

} // namespace pim

} // namespace ns3

// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-host-outage.h"

#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/ipv4-list-routing.h"
#include "ns3/loopback-net-device.h"

namespace ns3::overlay
{

namespace
{

/**
 * Tells those routing protocols that compute routes from a view of the whole network, as they have
 * no other way to learn. The others must not hear of it: static routing would delete its routes,
 * and AODV would never send a hello again.
 */
void
NotifyRouting(Ptr<Ipv4RoutingProtocol> protocol, uint32_t interface, bool up)
{
    if (const auto list = DynamicCast<Ipv4ListRouting>(protocol))
    {
        for (uint32_t i = 0; i < list->GetNRoutingProtocols(); ++i)
        {
            int16_t priority = 0;
            NotifyRouting(list->GetRoutingProtocol(i, priority), interface, up);
        }
        return;
    }
    // By name, as their headers differ between versions and nix-vector routing may not be built.
    const std::string name = protocol ? protocol->GetInstanceTypeId().GetName() : "";
    if (name.find("GlobalRouting") != std::string::npos ||
        name.find("NixVectorRouting") != std::string::npos)
    {
        up ? protocol->NotifyInterfaceUp(interface) : protocol->NotifyInterfaceDown(interface);
    }
}

} // namespace

std::vector<uint32_t>
TakeInterfacesDown(const Node& node)
{
    std::vector<uint32_t> interfaces;
    const auto ipv4 = node.GetObject<Ipv4L3Protocol>();
    for (uint32_t i = 0; ipv4 && i < ipv4->GetNInterfaces(); ++i)
    {
        if (ipv4->IsUp(i) && !DynamicCast<LoopbackNetDevice>(ipv4->GetNetDevice(i)))
        {
            ipv4->GetInterface(i)->SetDown();
            NotifyRouting(ipv4->GetRoutingProtocol(), i, false);
            interfaces.push_back(i);
        }
    }
    return interfaces;
}

void
BringInterfacesUp(const Node& node, const std::vector<uint32_t>& interfaces)
{
    const auto ipv4 = node.GetObject<Ipv4L3Protocol>();
    for (const uint32_t i : interfaces)
    {
        ipv4->GetInterface(i)->SetUp();
        NotifyRouting(ipv4->GetRoutingProtocol(), i, true);
    }
}

} // namespace ns3::overlay

// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-stack.h"

#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/ipv4-static-routing-helper.h"

namespace ns3::overlay
{

void
EnsureStack(Ptr<Node> node)
{
    if (node->GetObject<Ipv4>())
    {
        return;
    }
    InternetStackHelper stack;
    stack.SetIpv6StackInstall(false);
    stack.SetRoutingHelper(Ipv4StaticRoutingHelper());
    stack.Install(node);
    // Least-delay paths through some real backbones have more than the usual 64 hops.
    TypeId::AttributeInformation ttl;
    Ipv4L3Protocol::GetTypeId().LookupAttributeByName("DefaultTtl", &ttl);
    if (ttl.initialValue == ttl.originalInitialValue)
    {
        node->GetObject<Ipv4L3Protocol>()->SetDefaultTtl(255);
    }
}

uint32_t
AddInterface(Ptr<NetDevice> device, Ipv4Address address, Ipv4Mask mask)
{
    const auto ipv4 = device->GetNode()->GetObject<Ipv4>();
    const uint32_t interface = ipv4->AddInterface(device);
    ipv4->AddAddress(interface, Ipv4InterfaceAddress(address, mask));
    ipv4->SetUp(interface);
    return interface;
}

} // namespace ns3::overlay

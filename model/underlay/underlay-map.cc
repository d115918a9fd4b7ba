// SPDX-License-Identifier: GPL-2.0-only

#include "underlay-map.h"

#include "ns3/node-list.h"

namespace ns3::overlay
{

const Node&
NodeAt(Ipv4Address address)
{
    return *NodeList::GetNode(address.Get() - FIRST_HOST_ADDRESS);
}

const UnderlayMap::Host*
UnderlayMap::Find(Ipv4Address address) const
{
    const uint32_t node = address.Get() - FIRST_HOST_ADDRESS;
    return node < hosts.size() && hosts[node].site != NO_SITE ? &hosts[node] : nullptr;
}

std::optional<CloudChannel::Path>
UnderlayMap::EndToEnd(Ipv4Address from, Ipv4Address to) const
{
    const Host* sender = Find(from);
    const Host* receiver = Find(to);
    if (!sender || !receiver || sender->cutOff != receiver->cutOff)
    {
        return std::nullopt;
    }
    auto path = graph ? graph->PathBetween(sender->site, receiver->site)
                      : CloudChannel::Path{delays[size_t{sender->site} * sites + receiver->site]};
    if (path)
    {
        path->delay += sender->accessDelay + receiver->accessDelay;
        path->loss += loss - path->loss * loss;
    }
    return path;
}

std::optional<CloudChannel::Path>
UnderlayMap::Access(Ipv4Address from, Ipv4Address to) const
{
    const Host* sender = Find(from);
    const Host* receiver = Find(to);
    if (!receiver || (sender && sender->cutOff != receiver->cutOff))
    {
        return std::nullopt;
    }
    return sender ? CloudChannel::Path{sender->accessDelay, 0, loss}
                  : CloudChannel::Path{receiver->accessDelay};
}

} // namespace ns3::overlay

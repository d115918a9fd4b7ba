// SPDX-License-Identifier: GPL-2.0-only

#include "underlay-map.h"

#include "ns3/node-list.h"
#include "ns3/overlay-algorithm.h"

#include <map>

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
    if (!sender || !receiver || sender->side != receiver->side || IsUnheard(from, to))
    {
        return std::nullopt;
    }
    auto path = BetweenSites(sender->site, receiver->site);
    if (path)
    {
        path->delay += sender->accessDelay + receiver->accessDelay;
        AddEnds(*path, *sender, *receiver);
    }
    return path;
}

std::optional<CloudChannel::Path>
UnderlayMap::BetweenSites(uint32_t from, uint32_t to) const
{
    const size_t pair = size_t{from} * sites + to;
    return graph ? graph->PathBetween(from, to)
                 : CloudChannel::Path{delays[pair], 0, losses.empty() ? 0 : losses[pair]};
}

uint32_t
UnderlayMap::FindCentre(const std::vector<uint32_t>& candidates) const
{
    std::map<uint32_t, uint32_t> hostsAt;
    for (const Host& host : hosts)
    {
        ++hostsAt[host.site];
    }
    hostsAt.erase(NO_SITE);
    // For each candidate, the hosts that it cannot reach and the sum of the others' round trips.
    std::vector<std::pair<uint64_t, double>> costs(candidates.size());
    for (const auto& [site, count] : hostsAt)
    {
        for (size_t i = 0; i < candidates.size(); ++i)
        {
            const auto there = BetweenSites(candidates[i], site);
            // A graph's links are the same both ways, and asking would work out more routes.
            const auto back = graph ? there : BetweenSites(site, candidates[i]);
            if (!there || !back)
            {
                costs[i].first += count;
                continue;
            }
            const Time inner =
                candidates[i] == site && !traits.empty() ? traits[site].inner.delay : Time(0);
            costs[i].second += count * (there->delay + back->delay + inner * 2).GetDouble();
        }
    }
    return candidates.at(std::min_element(costs.begin(), costs.end()) - costs.begin());
}

void
UnderlayMap::AddEnds(CloudChannel::Path& path, const Host& sender, const Host& receiver) const
{
    const auto lose = [&path](double more) { path.loss += more - path.loss * more; };
    lose(loss);
    if (traits.empty())
    {
        return;
    }
    lose(traits[sender.site].loss);
    lose(traits[receiver.site].loss);
    if (sender.site == receiver.site)
    {
        path.delay += traits[sender.site].inner.delay;
        lose(traits[sender.site].inner.loss);
    }
}

std::optional<CloudChannel::Path>
UnderlayMap::Access(Ipv4Address from, Ipv4Address to) const
{
    const Host* sender = Find(from);
    const Host* receiver = Find(to);
    if (!receiver || (sender && (sender->side != receiver->side || IsUnheard(from, to))))
    {
        return std::nullopt;
    }
    CloudChannel::Path path{(sender ? sender : receiver)->accessDelay};
    if (sender)
    {
        AddEnds(path, *sender, *receiver);
    }
    return path;
}

bool
UnderlayMap::IsUnheard(Ipv4Address from, Ipv4Address to) const
{
    return AnyOf(oneWayPartitions, [from, to](const auto& cutOff) {
        return cutOff->count(from.Get() - FIRST_HOST_ADDRESS) &&
               !cutOff->count(to.Get() - FIRST_HOST_ADDRESS);
    });
}

void
UnderlayMap::ChooseSides()
{
    for (Host& host : hosts)
    {
        host.side = 0;
    }
    uint32_t sides = 1;
    for (const auto& cutOff : partitions)
    {
        // Each partition splits every side that the earlier ones have left.
        std::map<uint32_t, uint32_t> splitFrom;
        for (const uint32_t node : *cutOff)
        {
            const auto [split, added] = splitFrom.emplace(hosts[node].side, sides);
            hosts[node].side = split->second;
            sides += added;
        }
    }
}

} // namespace ns3::overlay

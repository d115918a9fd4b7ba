// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef UNDERLAY_MAP_H
#define UNDERLAY_MAP_H

#include "underlay-graph.h"

#include "ns3/node.h"

#include <set>

namespace ns3::overlay
{

/** The address of a node as a host of a cloud or a topology: 10.0.0.1 plus its id. */
constexpr uint32_t FIRST_HOST_ADDRESS = (10U << 24) + 1;

/** The node that has a host address. */
const Node& NodeAt(Ipv4Address address);

/** Where the hosts of a network are, and what lies between them. Both fidelities read it. */
struct UnderlayMap
{
    static constexpr uint32_t NO_SITE = UINT32_MAX;

    struct Host
    {
        uint32_t site{NO_SITE};
        uint32_t side{0}; //!< the same for hosts that no partition parts
        Time accessDelay;
        uint64_t accessRate{0};
        uint64_t downRate{0};
    };

    /** What a site adds to the paths of its own hosts. */
    struct Site
    {
        double loss{0};           //!< at each end of a path
        CloudChannel::Path inner; //!< between two of them
    };

    /** The host with an address, or null. */
    const Host* Find(Ipv4Address address) const;
    /** From host to host, without the time on their access links' queues. */
    std::optional<CloudChannel::Path> EndToEnd(Ipv4Address from, Ipv4Address to) const;
    /** From a host to its router or, if the sender is no host, from the router to a host. */
    std::optional<CloudChannel::Path> Access(Ipv4Address from, Ipv4Address to) const;

    /** Of some sites, one that reaches the most hosts, with the least mean round trip to them. */
    uint32_t FindCentre(const std::vector<uint32_t>& candidates) const;

    /** Whether a one-way partition drops all that one host sends to another. */
    bool IsUnheard(Ipv4Address from, Ipv4Address to) const;

    /** Works out the hosts' sides. Call it when the partitions have changed. */
    void ChooseSides();

    std::vector<Host> hosts; //!< by node id
    /** Those in force, each as the node ids of the hosts that it cuts off. */
    std::vector<std::shared_ptr<const std::set<uint32_t>>> partitions;
    /** Likewise for those in which the hosts that are cut off still hear the others. */
    std::vector<std::shared_ptr<const std::set<uint32_t>>> oneWayPartitions;
    uint32_t sites{0};
    std::unique_ptr<RouterGraph> graph;
    std::vector<Time> delays;   //!< between sites, if there is no graph
    std::vector<double> losses; //!< empty, or one for each delay
    std::vector<Site> traits;   //!< empty, or one for each site
    double loss{0};             //!< added once to every path

  private:
    std::optional<CloudChannel::Path> BetweenSites(uint32_t from, uint32_t to) const;
    /** Adds what all paths have, and what those of these two hosts' sites have. */
    void AddEnds(CloudChannel::Path& path, const Host& sender, const Host& receiver) const;
};

} // namespace ns3::overlay

#endif // UNDERLAY_MAP_H

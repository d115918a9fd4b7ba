// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_TOPOLOGY_HELPER_H
#define OVERLAY_TOPOLOGY_HELPER_H

#include "ns3/cloud-helper.h"
#include "ns3/data-rate.h"
#include "ns3/overlay-direct-channel.h"
#include "ns3/overlay-topology.h"
#include "ns3/random-variable-stream.h"

#include <memory>
#include <set>

namespace ns3
{

class CloudChannel;
class OverlayImpairments;

namespace overlay
{
class LinkQueues;
class RoutedCore;
struct UnderlayMap;
} // namespace overlay

/**
 * \ingroup overlay-networks
 * Builds a network from an overlay::Topology, attaches hosts to it, and schedules its failures.
 * Make all settings before the first host is attached.
 */
class OverlayTopologyHelper
{
  public:
    /** How much of the network is simulated. Less detail allows more hosts. */
    enum Fidelity
    {
        ROUTERS, //!< ns-3 routers and point-to-point links
        PATHS,   //!< the cloud underlay, with the topology's delays, losses and queues
        DIRECT,  //!< no packets or stacks; see GetDirectChannel
    };

    /**
     * Takes a topology. Nothing is built until it is needed.
     * \param topology as generated, or from overlay::ReadTopology
     * \param fidelity how much of it to simulate
     * \throws overlay::Error if the topology is inconsistent, or ROUTERS is asked of a delay matrix
     */
    OverlayTopologyHelper(overlay::Topology topology, Fidelity fidelity);
    ~OverlayTopologyHelper();

    /**
     * Sets the rates of the hosts' access links. The default is 100 Mbps.
     * \param rate is drawn once for each host, in bits a second
     */
    void SetAccessRate(Ptr<RandomVariableStream> rate);

    /**
     * Gives the hosts' access links a delay, which adds to the topology's.
     * \param delay is drawn once for each host, in seconds
     */
    void SetAccessDelay(Ptr<RandomVariableStream> delay);

    /**
     * Sets the rate of links for which the topology gives none. The default is 10 Gbps.
     * \param rate the rate
     */
    void SetDefaultLinkRate(const DataRate& rate);

    /**
     * Adds packet loss between any two hosts, beside that of the links.
     * \param loss the probability that a packet is lost
     * \throws overlay::Error unless it is from 0 to 1
     */
    void SetLoss(double loss);

    /** \param impairments adds jitter, bursts of loss, broken pairs or firewalls, at every fidelity
     */
    void SetImpairments(Ptr<OverlayImpairments> impairments);

    /**
     * Saves memory with PATHS, by building a host's stack only when its overlay peer first sends or
     * receives. Results stay the same, but other applications, and pcap, find no stack or device
     * before that.
     */
    void DeferStacks()
    {
        m_defer = true;
    }

    /**
     * Fixes the random streams for the hosts' placement, their access links and packet loss.
     * \param stream the first stream to use
     * \return how many streams are used
     */
    int64_t AssignStreams(int64_t stream);

    /**
     * Spreads hosts over the edge routers or sites: evenly, in random order, or else at random by
     * their weights.
     * \param hosts nodes that are not attached yet
     */
    void Install(const NodeContainer& hosts);

    /**
     * Attaches one host at a chosen place.
     * \param host a node that is not attached yet
     * \param router the name of a router or site
     * \return the host's address
     * \throws overlay::Error if the name is unknown
     */
    Ipv4Address Attach(Ptr<Node> host, const std::string& router);

    /**
     * Attaches a server where the mean round trip to the hosts so far is least, of the places that
     * Install() uses. Its access link has the median delay and rates of theirs, and it is behind no
     * firewall. Nothing is drawn, so later hosts get the sites and links that they would without
     * it.
     * \param host a node that is not attached yet
     * \param rate that of its access link, if not the median
     * \return the host's address
     * \throws overlay::Error if there are no hosts yet
     */
    Ipv4Address AttachServer(Ptr<Node> host, std::optional<DataRate> rate = {});

    /**
     * Schedules the failure or recovery of a link. Routes follow at once.
     * \param delay how long from now
     * \param a the name of the router at one end
     * \param b the name of the router at the other
     * \param up false to take the link down, and true to bring it back
     * \throws overlay::Error if there is no such link
     */
    void ScheduleLink(const Time& delay, const std::string& a, const std::string& b, bool up);

    /**
     * Schedules a partition, which replaces any earlier one.
     * \param delay how long from now
     * \param cutOff the hosts that then reach only each other; with none, the network heals
     */
    void SchedulePartition(const Time& delay, const NodeContainer& cutOff);

    /**
     * Schedules a partition beside any others. Two hosts reach each other while none parts them.
     * \param begin how long from now it begins
     * \param end how long from now it heals
     * \param cutOff the hosts that it parts from all others
     */
    void AddPartition(const Time& begin, const Time& end, const NodeContainer& cutOff);

    /**
     * Schedules a partition in which some hosts hear the others, but are not heard by them.
     * \param begin how long from now it begins
     * \param end how long from now it heals
     * \param cutOff the hosts whose packets then reach only each other
     */
    void AddOneWayPartition(const Time& begin, const Time& end, const NodeContainer& cutOff);

    /**
     * Makes a channel that carries messages without packets, for OverlayHelper.
     * \return a channel with this network's delays, failures and partitions
     */
    Ptr<OverlayDirectChannel> GetDirectChannel() const;

    /**
     * Gives a channel that models TCP without packets, for OverlayHelper::UseDirectChannel.
     * \return this network's one such channel, with its delays, rates, loss, failures and
     * partitions
     */
    Ptr<OverlayDirectChannel> GetTcpModelChannel();

    /**
     * Gives the idle network's round-trip times, for OverlayHelper::SetRoundTrips.
     * \return a function of two IPv4 addresses in host order, which gives Time::Max if there is no
     *     path
     */
    std::function<Time(uint32_t from, uint32_t to)> GetRoundTrips() const;

    /**
     * Tells how long the hosts are apart, for OverlayObserver::ExplainLatency.
     * \return a function from two addresses to the one-way delay, or to 0 if there is no path
     */
    std::function<Time(uint32_t, uint32_t)> GetDelays() const;

    /**
     * Tells where a host is attached.
     * \param host the host
     * \return the name of its router or site
     * \throws overlay::Error if it is not attached
     */
    const std::string& GetSiteOf(Ptr<Node> host) const;

    /**
     * Likewise, by a host's address.
     * \param address the host's
     * \return the name of its router or site
     */
    const std::string& GetSiteOf(Ipv4Address address) const;

    /**
     * Bounds the delay from above, for choosing timeouts.
     * \return a time that no one-way delay between the attached hosts exceeds while all links are
     *     up
     */
    Time GetLongestDelay() const;

    /**
     * Bounds the delay from below, for the lookahead of a distributed simulation.
     * \param accessDelay the least that the variable of SetAccessDelay() can draw
     * \return a time that every one-way delay between hosts reaches
     */
    Time GetShortestDelay(const Time& accessDelay) const;

    /**
     * Lets packets, or the model of TCP, pass between the MPI ranks of a distributed simulation.
     * Ranks cannot share a queue, so the simulation throws overlay::Error if a link fills.
     * \param lookahead the least delay of such a packet
     * \internal
     */
    void BridgeRanks(const Time& lookahead);

    /**
     * Finds the slowest link, be it an access link or one between routers.
     * \return its rate
     */
    DataRate GetLowestRate() const;

    /**
     * Gives the hosts' access links, for CloudHelper's EnablePcap.
     * \return their devices; there are none with DIRECT or with deferred stacks
     */
    const NetDeviceContainer& GetHostDevices() const
    {
        return m_hostDevices;
    }

    /**
     * Gives the routers' nodes.
     * \return with ROUTERS, the routers in the topology's order, and else none
     */
    NodeContainer GetRouters() const;

    /**
     * Gives the links between routers, for PointToPointHelper's EnablePcap.
     * \return with ROUTERS, both ends of each link in turn, and else none
     */
    NetDeviceContainer GetLinkDevices() const;

  private:
    void Build();
    void AttachAt(Ptr<Node> host, uint32_t site);
    /** Gives a host that the map has its device. */
    void Connect(Ptr<Node> host);
    Ptr<CloudChannel> ChannelOf(uint32_t site);
    std::shared_ptr<const std::set<uint32_t>> IdsOf(const NodeContainer& hosts) const;
    uint32_t FindRouter(const std::string& name) const;
    DataRate RateOf(const overlay::Topology::Link& link) const;

    overlay::Topology m_topology;
    Fidelity m_fidelity;
    Ptr<RandomVariableStream> m_accessRate;
    Ptr<RandomVariableStream> m_accessDelay;
    DataRate m_defaultRate{"10Gbps"};
    int64_t m_stream{-1};
    std::shared_ptr<overlay::UnderlayMap> m_map;
    std::unique_ptr<overlay::RoutedCore> m_core;
    std::shared_ptr<overlay::LinkQueues> m_linkQueues; //!< of a graph, for what meets no routers
    Ptr<CloudChannel> m_cloud;
    Ptr<OverlayDirectChannel> m_tcpModel;
    std::vector<uint32_t> m_sites;    //!< where Install puts hosts, in turn
    std::vector<double> m_weightSums; //!< of those sites up to each, if the topology has weights
    Ptr<UniformRandomVariable> m_placement;
    Ptr<OverlayImpairments> m_impairments;
    size_t m_installed{0};
    bool m_defer{false};
    NetDeviceContainer m_hostDevices;
};

} // namespace ns3

#endif // OVERLAY_TOPOLOGY_HELPER_H

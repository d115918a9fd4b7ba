// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_POPULATION_H
#define OVERLAY_POPULATION_H

#include "ns3/application-container.h"
#include "ns3/node-container.h"
#include "ns3/overlay-application.h"

#include <deque>
#include <functional>

namespace ns3
{

class OverlayHelper;
class OverlayObserver;

/**
 * The hosts of a running overlay, as a scenario sees them. It picks random members, and finds a
 * host for each joiner: one whose last peer is long gone, or else a new one. In a distributed
 * simulation every rank makes the same calls, and they take effect where the host is.
 */
class OverlayPopulation
{
  public:
    /** Makes a node that is attached to the network. */
    using NodeFactory = std::function<Ptr<Node>()>;

    /**
     * The helper and the observer must outlive the population, and that the run.
     *
     * \param peers what the helper has installed on the hosts
     */
    OverlayPopulation(OverlayHelper& helper,
                      const NodeContainer& hosts,
                      const ApplicationContainer& peers,
                      OverlayObserver& observer,
                      NodeFactory createNode);

    /**
     * The first member's host at or after a point of the list, or null if there is none. The list
     * does not depend on the overlay, so equal shares pick equal hosts throughout a comparison.
     *
     * \param share in [0, 1)
     */
    Ptr<Node> Pick(double share) const;

    /** A host's peer, or null if another rank has it. */
    Ptr<OverlayApplication> PeerOn(Ptr<Node> host) const
    {
        return m_hosts.at(host->GetId()).peer;
    }

    uint32_t CountMembers() const;

    /** The hosts whose peers have come and have not been told to go. */
    const std::vector<Ptr<Node>>& GetHosts() const
    {
        return m_present;
    }

    /**
     * Lets a new peer join through the member at a share.
     * \return its host, or null if none is left
     */
    Ptr<Node> Join(double bootstrap,
                   std::optional<overlay::Key> key,
                   overlay::Completion done = {});

    /** Makes a host's peer leave or crash, unless it has already been told to go. */
    void Depart(Ptr<Node> host, bool graceful, overlay::Completion done = {});

    /** \internal Tells the other ranks which peers have joined, and which hosts are free again. */
    void Synchronize();

  private:
    static constexpr uint32_t ABSENT = UINT32_MAX;

    struct Host
    {
        Ptr<OverlayApplication> peer;
        uint32_t index{ABSENT}; //!< in m_present
        bool joined{false};     //!< as all ranks know
    };

    void Add(Ptr<Node> host);
    bool IsMember(Ptr<Node> host) const;

    OverlayHelper& m_helper;
    OverlayObserver& m_observer;
    NodeFactory m_createNode;
    std::vector<Host> m_hosts; //!< by node id, as are the lists below
    std::vector<Ptr<Node>> m_present;
    std::vector<uint32_t> m_joined;               //!< since the last Synchronize
    std::deque<std::pair<Time, uint32_t>> m_gone; //!< with when they may come back
    std::deque<uint32_t> m_free;
};

} // namespace ns3

#endif // OVERLAY_POPULATION_H

// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_ROUTER_H
#define OVERLAY_ROUTER_H

#include "ns3/overlay-peer-context.h"

namespace ns3::overlay
{

/** Says whether a request may go to a peer: not if it has been there, or found it dead. */
using PeerFilter = std::function<bool(PeerId)>;

/**
 * Is given a link, and whether it is direct. Both ends hold a direct link and keep each other up to
 * date. Any other link merely leads towards its range.
 */
using LinkVisitor = std::function<void(const Link& link, bool direct)>;

/**
 * The part of a peer that differs between overlays: its links, and where peers join.
 *
 * Ownership, storage, replication, crash recovery, retries, range scans and the way round dead
 * peers are common. So a router's links are only hints: wrong ones cost hops, never answers.
 */
class Router
{
  public:
    explicit Router(PeerContext& peer)
        : m_peer(peer)
    {
    }

    virtual ~Router() = default;

    /**
     * The next hop towards a record that this peer does not own. If the filter rejects it, or it is
     * NO_PEER, the request takes the usable link that is nearest to the record.
     */
    virtual PeerId NextHop(const Record& target, const PeerFilter& usable) = 0;
    /** Visits every link that the router holds. */
    virtual void VisitLinks(const LinkVisitor& visit) const = 0;

    /**
     * Where to cut the rest of a read, so that its parts are scanned at the same time. By default
     * that is where the links' ranges begin if ParallelScan is set, else nowhere. Any cut is safe.
     */
    virtual std::vector<Record> SplitRead(const Interval& interval) const;

    /** Admits a joiner or passes it on. By default it joins on this peer's right. */
    virtual void OnJoin(JoinRequest request);

    /** What a joiner that this peer admits to a place needs to know. */
    virtual Bytes Welcome(uint32_t /*group*/, uint64_t /*slot*/)
    {
        return {};
    }

    /** This peer has got a place, and has met its neighbours. */
    virtual void OnPlaced(const Bytes& /*welcome*/)
    {
    }

    /**
     * Is called, again and again, until the peer has handed over its range. By default it departs.
     */
    virtual void Leave()
    {
        m_peer.Depart(RIGHT);
    }

    /**
     * News of a peer, which may have no place any more.
     * \param firstHand whether the peer said so itself
     * \return whether the link is new to the router, which makes this peer greet the other
     */
    virtual bool Learn(const Link& /*link*/, bool /*firstHand*/)
    {
        return false;
    }

    /** A peer did not answer. Only called with repair on. */
    virtual void Forget(PeerId /*peer*/)
    {
    }

    /** Is called once a heartbeat with repair on. */
    virtual void Maintain()
    {
    }

    /** This peer serves a read that came by way of some peers. */
    virtual void OnRead(const std::vector<PeerId>& /*path*/)
    {
    }

    /** The keys of this peer's group, in an overlay that has clusters. */
    virtual Interval GetDomain() const
    {
        return EVERYTHING;
    }

    /** A message from PeerContext::Send or Route. \return false if it is malformed */
    virtual bool OnMessage(PeerId /*from*/, const Bytes& /*message*/)
    {
        return false;
    }

    /** Whether overloaded peers shed records. */
    virtual bool Balances() const
    {
        return false;
    }

    /** Brings a peer with at most this many records here, to be admitted beside this one. */
    virtual void FindHelp(uint64_t /*lightLoad*/)
    {
        m_peer.AbandonHelp(true);
    }

  protected:
    PeerContext& m_peer;
};

} // namespace ns3::overlay

#endif // OVERLAY_ROUTER_H

// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_PEER_CONTEXT_H
#define OVERLAY_PEER_CONTEXT_H

#include "ns3/overlay-link.h"

#include <functional>

namespace ns3::overlay
{

class Peer;

/**
 * What a router may know of its own peer, and ask of it. Ranges and records change hands only
 * through this class, which keeps one owner for each record whatever a router does.
 */
class PeerContext
{
  public:
    /** The place that a joiner gets. */
    struct Admission
    {
        uint32_t group;
        uint64_t slot;
        Side side;                 //!< of this peer
        std::optional<Record> cut; //!< the new border; by default it halves this peer's records
    };

    explicit PeerContext(Peer& peer)
        : m_peer(peer)
    {
    }

    const Link& GetSelf() const;
    /** The peer whose range touches this one's, unless there is none or it has fallen silent. */
    std::optional<Link> GetAdjacent(Side side) const;
    /** The nearest peers in key order on both sides that have not fallen silent. */
    std::vector<Link> GetNeighbours() const;
    uint64_t GetLoad() const;
    Key GetMaxKey() const;

    /** The keys that the router is to serve: all, or those of the cluster that it is part of. */
    Interval GetDomain() const;
    /** How long a peer may stay silent before it counts as unreachable. */
    Time GetTimeout() const;
    /** Whether the peer could hand over records now. */
    bool IsFree() const;
    bool IsLeaving() const;
    bool ScansInParallel() const;
    /** A random integer below bound, from the application's stream. */
    uint32_t Random(uint32_t bound);
    /** Runs a function later, unless the peer has stopped or given up its place by then. */
    void After(const Time& delay, std::function<void()> function);

    /** Sends a message to Router::OnMessage of a peer. */
    void Send(PeerId to, Bytes message);
    /** Sends a message to Router::OnMessage of the owner of a record. It may get lost. */
    void Route(const Record& target, Bytes message);
    /** Tells a peer of this one. It answers if the link is out of date, as version 0 always is. */
    void Greet(const Link& link);
    /** Tells a peer of a third one, which it greets if its router wants the link. */
    void Introduce(PeerId to, const Link& link);
    /** Changes this peer's slot, and tells its neighbours and direct links. */
    void SetSlot(uint64_t slot);

    void ForwardJoin(PeerId to, JoinRequest request);
    /** Passes a join on to the owner of a record. */
    void RouteJoin(const Record& target, JoinRequest request);
    /** Gives a joiner part of this peer's range. \return false if the range cannot be cut there */
    bool Admit(const JoinRequest& request, const Admission& admission);
    /** Gives a joiner this peer's whole range and its place. */
    void Yield(const JoinRequest& request);
    /**
     * Gives the whole range to an adjacent peer: one of the same group, on this side if possible.
     */
    void Depart(Side side);
    /** Departs, and then sends a request for a new place to a peer. */
    void Relocate(PeerId via, JoinRequest request = {});
    /** Gives the adjacent peer on one side everything beyond a cut. */
    void Shift(Side side, const Record& cut);
    /** Ends a Router::FindHelp in vain. \param raiseLimit because no peer is lightly loaded */
    void AbandonHelp(bool raiseLimit);

  private:
    Peer& m_peer;
};

} // namespace ns3::overlay

#endif // OVERLAY_PEER_CONTEXT_H

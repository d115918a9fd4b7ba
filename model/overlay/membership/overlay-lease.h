// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_LEASE_H
#define OVERLAY_LEASE_H

#include "overlay-message.h"

#include "ns3/overlay-link.h"

namespace ns3::overlay
{

class Peer;

/** The peers on whose word an owner may serve its range, or be evicted from it. */
struct WitnessList
{
    Time since{-1};
    std::vector<PeerId> peers;

    OVERLAY_FIELDS(since, peers)
};

struct Heartbeat
{
    enum Mode : uint8_t
    {
        PERIODIC,
        URGENT,
        REPLY
    };

    Mode mode{PERIODIC};
    Link self;
    uint64_t incarnation{0};
    Time sent;
    Time echo;             //!< when the receiver sent the last heartbeat that the sender accepted
    bool watch{false};     //!< the receiver is to acknowledge the sender's heartbeats
    bool holder{false};    //!< the receiver is to hold a copy of the sender's range
    bool holding{false};   //!< the sender holds a complete copy of the receiver's
    PeerId giver{NO_PEER}; //!< of a range that the sender has yet to have confirmed
    WitnessList witnesses;
    std::vector<Link> neighbours;

    OVERLAY_MESSAGE(HEARTBEAT,
                    mode,
                    self,
                    incarnation,
                    sent,
                    echo,
                    watch,
                    holder,
                    holding,
                    giver,
                    witnesses,
                    neighbours)
};

/** Asks a witness whether a peer may be evicted. */
struct Poll
{
    uint64_t serial{0};
    Link suspect;

    OVERLAY_MESSAGE(POLL, serial, suspect)
};

struct Vote
{
    uint64_t serial{0};
    bool evict{false};
    WitnessList witnesses;   //!< the suspect's, as the voter last heard them
    std::vector<Link> links; //!< the suspect's last claim, the voter's, and its neighbours'

    OVERLAY_MESSAGE(VOTE, serial, evict, witnesses, links)
};

/**
 * Heartbeats, with repair on. A peer serves its range only while at least half of a group, itself
 * and its witnesses, have lately acknowledged it. Evicting it takes more than half of that group,
 * each of whom has not heard it for as long. So a peer that is cut off stops before it is replaced.
 */
class Lease
{
  public:
    static constexpr size_t WITNESSES = 4;

    explicit Lease(Peer& peer)
        : m_peer(peer)
    {
    }

    /** Notes a peer that was installed with this one among its witnesses. */
    void Converge(const Link& owner, std::vector<PeerId> witnesses);
    /** Starts as a peer whose neighbours have just acknowledged it. */
    void Converge();
    bool Holds() const;
    /** Whether this peer could vote to evict another. */
    bool HasLostTouch(const Link& link) const;
    std::vector<PeerId> GetContacts() const;

    void Tick();
    /** The witnesses must hear of a larger range before it is served. */
    void OnGrown();
    void OnUnplaced();

    /** The lists on whose word this peer could be evicted. */
    std::vector<WitnessList> GetWitnesses() const;

    /**
     * Has the next growth confirmed by its giver's witnesses too. They could otherwise evict the
     * giver with its old claim, and give the same range to another peer.
     */
    void Inherit(PeerId giver, std::vector<WitnessList> witnesses);
    void OnLearn(const Link& link);
    /** A peer that has left for good will never vote, so no majority needs it. */
    void OnFarewell(PeerId peer);
    void Receive(PeerId from, const Heartbeat& heartbeat);
    void Receive(PeerId from, const Poll& poll);

  private:
    struct Contact
    {
        PeerId peer{NO_PEER};
        Time echo{-1};     //!< this peer's last heartbeat that the contact acknowledged
        Time accepted{-1}; //!< the contact's last heartbeat that this peer acknowledges
        Time heard{-1};
        Time promised; //!< until then this peer has voted against the contact
        bool ward{false};
        Link claim;
        WitnessList witnesses;
    };

    const Contact* Find(PeerId peer) const;
    Contact& FindOrAdd(PeerId peer);
    std::vector<PeerId> Candidates() const;
    /** The peers whose acknowledgements this one wants. */
    std::vector<PeerId> Watchers() const;
    std::vector<PeerId> Fresh(std::vector<PeerId> peers, const Time& since) const;
    bool HasQuorum(const Time& since) const;
    bool IsInheritanceConfirmed() const;
    void EndInheritance();
    bool HasVotedAgainst(PeerId peer) const;
    void ReviseWitnesses();
    void SendHeartbeats(Heartbeat::Mode mode);
    void SendHeartbeat(PeerId to, Heartbeat::Mode mode, bool watch);

    Peer& m_peer;
    std::vector<Contact> m_contacts;
    WitnessList m_witnesses;
    std::optional<WitnessList> m_proposed; //!< until both lists agree on it, both must acknowledge
    PeerId m_giver{NO_PEER};
    std::vector<WitnessList> m_inherited;
    Time m_started;
    Time m_grown;
    Time m_lastHeld;
};

} // namespace ns3::overlay

#endif // OVERLAY_LEASE_H

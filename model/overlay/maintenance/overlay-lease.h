// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_LEASE_H
#define OVERLAY_LEASE_H

#include "ns3/overlay-directory.h"

namespace ns3::overlay
{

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
    Time sent;
    Time echo;         //!< when the receiver sent the last heartbeat that the sender accepted
    bool watch{false}; //!< the receiver is to acknowledge the sender's heartbeats
    CopyReport copies;
    PeerId giver{NO_PEER}; //!< of a range that the sender has yet to have confirmed
    WitnessList witnesses;
    std::vector<Link> neighbours;

    OVERLAY_MESSAGE(HEARTBEAT, mode, self, sent, echo, watch, copies, giver, witnesses, neighbours)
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
class Lease : public Part
{
  public:
    /** The attributes of LeaseMaintenance, which document them. */
    struct Rules
    {
        uint32_t witnesses;
        uint32_t isolationFactor;
    };

    Lease(Runtime& runtime,
          PeerState& state,
          Directory& directory,
          MaintenanceServices& services,
          const Rules& rules)
        : Part(runtime, state, MAINTENANCE_POLICY),
          m_directory(directory),
          m_services(services),
          m_rules(rules)
    {
    }

    /** Notes a peer that was installed with this one among its witnesses. */
    void Converge(PeerId owner, std::vector<PeerId> witnesses);
    /** Starts as a peer whose neighbours have just acknowledged it. */
    void Start();
    bool Holds() const;
    /** Whether this peer could vote to evict another. */
    bool HasLostTouch(const Link& link) const;
    std::vector<PeerId> GetContacts() const;

    void Tick();

    /** The lists on whose word this peer could be evicted. */
    std::vector<WitnessList> GetWitnesses() const;

    /**
     * Has the next growth confirmed by its giver's witnesses too. They could otherwise evict the
     * giver with its old claim, and give the same range to another peer.
     */
    void Inherit(PeerId giver, std::vector<WitnessList> witnesses);

    void Receive(PeerId from, const Heartbeat& heartbeat);
    void Receive(PeerId from, const Poll& poll);

  private:
    struct Contact
    {
        PeerId peer{NO_PEER};
        Time echo{-1};     //!< this peer's last heartbeat that the contact acknowledged
        Time accepted{-1}; //!< the contact's last heartbeat that this peer acknowledges
        Time heard{-1};
        Time promised;       //!< until then this peer has voted against the contact
        bool watched{false}; //!< this peer is one of its witnesses, and acknowledges its heartbeats
        Link claim;
        WitnessList witnesses;
    };

    void OnLearn(const Link& link) override;
    /** A peer that has left for good will never vote, so no majority needs it. */
    void OnFarewell(PeerId peer) override;
    void OnPlaced(uint32_t hops) override;
    /** The witnesses must hear of a larger range before it is served. */
    void OnGrown() override;
    void OnShrunk(bool replicated) override;
    void OnLeft() override;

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

    Directory& m_directory;
    MaintenanceServices& m_services;
    Rules m_rules;
    std::vector<Contact> m_contacts;
    WitnessList m_witnesses;
    std::optional<WitnessList> m_proposed; //!< until both lists agree on it, both must acknowledge
    PeerId m_giver{NO_PEER};
    std::vector<WitnessList> m_inherited;
    Time m_started;
    Time m_grown;
    Time m_lastHeld;
    bool m_held{false}; //!< at the last heartbeat
};

} // namespace ns3::overlay

#endif // OVERLAY_LEASE_H

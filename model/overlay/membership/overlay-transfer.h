// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_TRANSFER_H
#define OVERLAY_TRANSFER_H

#include "overlay-copies.h"
#include "overlay-ownership.h"
#include "overlay-replicator.h"

#include <memory>

namespace ns3::overlay
{

/** Asks a peer to reserve itself for a range. */
struct Offer
{
    uint64_t serial{0};
    Interval part;
    bool newcomer{false}; //!< the receiver is to take a new place, rather than extend its range

    OVERLAY_MESSAGE(OFFER, serial, part, newcomer)
};

struct Acceptance
{
    uint64_t serial{0};
    bool accepted{false};
    Link self;
    uint64_t digest{0}; //!< of what the receiver has of the range already, as a holder of its copy
    std::vector<Piece> pieces{}; //!< of that, from a newcomer, which may have it on its disk
    OVERLAY_MESSAGE(ACCEPTANCE, serial, accepted, self, digest, pieces)
};

/** A long one goes as several, whose snapshots tile the range. The last to arrive completes it. */
struct Handover
{
    uint64_t serial{0};
    Link claim; //!< the range, with a newcomer's place and the least version for it
    uint32_t hops{0};
    uint64_t loadLimit{0};
    Snapshot snapshot;
    std::vector<Link> links;
    Bytes welcome;
    Bytes maintenance{}; //!< from the giver's policy to the receiver's

    uint64_t digest{0}; //!< if not 0, the acceptance's; records that the receiver has are left out
    OVERLAY_MESSAGE(HANDOVER,
                    serial,
                    claim,
                    hops,
                    loadLimit,
                    snapshot,
                    links,
                    welcome,
                    maintenance,
                    digest)
};

/** Asks what became of a handover. If it has not arrived, it will not be taken any more. */
struct Inquiry
{
    uint64_t serial{0};
    uint64_t version{0}; //!< of the receiver's claim when it accepted, which names that life of it

    OVERLAY_MESSAGE(INQUIRY, serial, version)
};

struct Receipt
{
    uint64_t serial{0};
    bool taken{false};
    bool replicated{false};
    Link self;

    OVERLAY_MESSAGE(RECEIPT, serial, taken, replicated, self)
};

/**
 * Moves a range from peer to peer, one at a time at each. The giver stops serving the range when
 * it sends it, but keeps the claim and the records until it knows that they were taken. So a
 * crash or a lost message at any point leaves neither two owners nor none.
 */
class Transfer : public Part
{
  public:
    struct Plan
    {
        PeerId receiver;
        Interval part; //!< at one end of this peer's range, or all of it
        std::optional<JoinRequest> join;
        uint32_t group{0};
        uint64_t slot{0};
    };

    Transfer(Runtime& runtime,
             PeerState& state,
             Store& store,

             Ownership& ownership,
             const Replicator& replicator,
             Copies& copies)
        : Part(runtime, state, SERVICE),
          m_store(store),

          m_ownership(ownership),
          m_replicator(replicator),
          m_copies(copies)
    {
    }

    /** Does nothing unless the peer is free. */
    void Give(Plan plan);
    /**
     * Gives the adjacent peer on one side everything beyond a cut.
     * \return whether that began
     */
    bool Shift(Side side, const Record& cut);

    void OnUnreachable(PeerId peer);
    void Receive(PeerId from, const Offer& offer);
    void Receive(PeerId from, const Acceptance& acceptance);
    void Receive(PeerId from, const Handover& handover);
    void Receive(PeerId from, const Inquiry& inquiry);
    void Receive(PeerId from, const Receipt& receipt);

  private:
    struct Giving
    {
        Plan plan;
        uint64_t serial;
        OperationId cause;
        std::optional<Time> sent;
        std::vector<Link> successors;
        bool hurried{false};    //!< Settle has been called for the sake of a takeover
        bool queued{true};      //!< the handover may not have left this peer yet
        uint64_t acceptedAt{0}; //!< see Inquiry::version
        std::optional<Acceptance> acceptance{}; //!< that waits for ConfirmLead
    };

    struct Reservation
    {
        PeerId giver;
        Offer offer;
        IntervalSet lacking;
        std::vector<Snapshot> arrived{}; //!< kept out of the store until the range is taken
    };

    struct Taken
    {
        PeerId giver;
        uint64_t serial;
        OperationId cause;
        Time time;
        bool confirmed;
    };

    void OnSuccessor(const Link& link) override;
    /** Forgets the transfer under way, as the peer is about to lose its whole range. */
    void OnSuperseded(const Link& link) override;
    /** Sends the receipts that waited for replication. */
    void OnResume() override;
    void OnRecover(const Time& crashed) override;

    /** Lets the other parts see what is being given or taken. */
    void UpdateState();
    void Unreserve();
    bool CanTake(const Offer& offer) const;
    void HandOver(PeerId from, const Acceptance& acceptance);
    /** The parts of a range in which the peer that has accepted it has what this one has. */
    IntervalSet FindShared(const Interval& part, const Acceptance& acceptance) const;
    void Watch(uint64_t serial);
    /**
     * Stops waiting for the receipt, or else asks for it.
     * \return whether the transfer is over
     */
    bool Settle();
    /** \param arrived how many parts of the handover have, so far */
    void Expire(uint64_t serial, size_t arrived = 0);
    void Finish(bool taken, bool replicated);

    Store& m_store;

    Ownership& m_ownership;
    const Replicator& m_replicator;
    Copies& m_copies;
    std::unique_ptr<Giving> m_giving;
    std::unique_ptr<Reservation> m_reserved;
    std::vector<Taken> m_taken;
};

} // namespace ns3::overlay

#endif // OVERLAY_TRANSFER_H

// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_MEMBERSHIP_H
#define OVERLAY_MEMBERSHIP_H

#include "overlay-lazy.h"
#include "overlay-server.h"
#include "overlay-transfer.h"

#include <list>

namespace ns3::overlay
{

struct Join
{
    JoinRequest request;

    OVERLAY_MESSAGE(JOIN, request)
};

/** A peer's way into the overlay and out of it, whatever the router. */
class Membership : public Part
{
  public:
    Membership(Runtime& runtime,
               PeerState& state,
               const Store& store,
               Directory& directory,
               Ownership& ownership,
               const Copies& copies,
               Transfer& transfer)
        : Part(runtime, state, SERVICE),
          m_store(store),
          m_directory(directory),
          m_ownership(ownership),
          m_copies(copies),
          m_transfer(transfer)
    {
    }

    /** \param stagger whether to wait a random moment, as many peers may start at one instant */
    void Join(const std::vector<PeerId>& bootstraps, std::optional<Key> key, bool stagger);
    /** \param stop whether to stop even if the range cannot be handed over */
    void Leave(bool stop);
    /** After a recovery, looks for a place if it has none. */
    void Rejoin(const std::vector<PeerId>& bootstraps);

    // These carry out the functions of PeerContext that have their names.
    bool Admit(const JoinRequest& request, const PeerContext::Admission& admission);
    void Depart(Side side);
    void Relocate(PeerId via, JoinRequest request, std::optional<Side> side = std::nullopt);

    void ForwardJoin(PeerId to, JoinRequest request);

    void Receive(PeerId from, overlay::Join join);
    void Receive(PeerId from, const Dismiss& dismiss);

  private:
    struct Waiting
    {
        Time since;
        OperationId cause;
        JoinRequest request;
    };

    struct Work
    {
        JoinRequest request;           //!< what this peer asks for while it has no place
        std::optional<PeerId> via;     //!< where it asks first, once it has departed
        std::optional<Time> joinBegan; //!< until it has its first place
        std::vector<Dismiss> dismissals;
        std::list<Waiting> waiting; //!< other peers' joins
        EventId timer;
        OperationId leaveCause{MAINTENANCE};
        Time leaveBegan;
        Time lastJoin; //!< when another peer last asked this one for a place
        Time stayUntil;
        bool mustStop{false};
    };

    /** Gives the range up without a transfer, and joins again. */
    void OnSuperseded(const Link& successor) override;
    void OnPlaced(uint32_t hops) override;
    /** Notes peers to come back through, before the router forgets them. */
    void OnShrunk(bool replicated) override;
    void OnTransferEnded(bool taken, uint32_t hops) override;
    void OnJoinRequest(PeerId from, const JoinRequest& request) override;
    /** Goes on with the joins that waited for the peer to be free. */
    void OnResume() override;
    void OnRecover(const Time& crashed) override;

    void SeekPlace();
    void BeginLeaving(bool stagger = false);
    Time Stagger();
    void TryLeavingAfter(const Time& delay);
    void TryLeaving();
    /** Ends the leave, or else seeks a new place. */
    void GoOnWithoutPlace(uint32_t hops);
    void Linger(const Time& since);

    const Store& m_store;
    Directory& m_directory;
    Ownership& m_ownership;
    const Copies& m_copies;
    Transfer& m_transfer;
    Lazy<Work> m_work;
};

} // namespace ns3::overlay

#endif // OVERLAY_MEMBERSHIP_H

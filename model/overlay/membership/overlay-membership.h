// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_MEMBERSHIP_H
#define OVERLAY_MEMBERSHIP_H

#include "overlay-requests.h"

#include "ns3/event-id.h"
#include "ns3/overlay-peer-context.h"

#include <list>

namespace ns3::overlay
{

class Peer;

struct Join
{
    JoinRequest request;

    OVERLAY_MESSAGE(JOIN, request)
};

/** Asks a peer to leave, and to answer when it has. */
struct Dismiss
{
    ReturnAddress reply;
    uint32_t hops{0};
    Interval interval;

    OVERLAY_MESSAGE(DISMISS, reply, hops, interval)
};

/** A peer's way into the overlay and out of it, whatever the router. */
class Membership
{
  public:
    explicit Membership(Peer& peer)
        : m_peer(peer)
    {
    }

    /** \param stagger whether to wait a random moment, as many peers may start at one instant */
    void Join(PeerId bootstrap,
              std::optional<Key> key,
              bool stagger,
              Result result,
              Completion done);
    /** \param stop whether to stop even if the range cannot be handed over */
    void Leave(bool stop, Result result, Completion done);
    /** Gives the range up without a transfer, because a newer claim covers it, and joins again. */
    void Abdicate(const Link& successor);
    /** Ends a join or leave that is under way. */
    void Abort(const std::string& reason);

    // These carry out the functions of PeerContext that have their names.
    bool Admit(const JoinRequest& request, const PeerContext::Admission& admission);
    void Depart(Side side);
    void Relocate(PeerId via, JoinRequest request);

    bool IsLeaving() const
    {
        return m_leaving;
    }

    bool HasLeft() const;
    bool SeeksPlace() const;

    const std::vector<PeerId>& GetBootstraps() const
    {
        return m_bootstraps;
    }

    /** Notes peers to come back through, before the router forgets them. */
    void RememberBootstraps();
    void OnPlaced(uint32_t hops);
    void OnTransferEnded(bool taken, uint32_t hops);
    /** Goes on with what waited for the peer to be free. */
    void Resume();
    void Receive(PeerId from, overlay::Join join);
    void Receive(PeerId from, const Dismiss& dismiss);

  private:
    struct Pending
    {
        Result result;
        Completion done;
    };

    struct Waiting
    {
        Time since;
        OperationId cause;
        JoinRequest request;
    };

    void SeekPlace();
    void BeginLeaving(bool stagger = false);
    Time Stagger();
    void TryLeavingAfter(const Time& delay);
    void TryLeaving();
    void OnUnplaced(uint32_t hops);
    void Linger(const Time& since);
    void End(std::vector<Pending>& operations,
             uint32_t hops,
             const std::string& failure = "",
             bool gone = false);

    Peer& m_peer;
    JoinRequest m_request;            //!< what this peer asks for while it has no place
    std::vector<PeerId> m_bootstraps; //!< where it asks, in turn
    std::optional<PeerId> m_via;      //!< where it asks first, once it has departed
    std::vector<Pending> m_joins;
    std::vector<Pending> m_leaves;
    std::vector<Dismiss> m_dismissals;
    std::list<Waiting> m_waiting; //!< other peers' joins
    EventId m_timer;
    OperationId m_leaveCause{MAINTENANCE};
    Time m_leaveBegan;
    Time m_stayUntil;
    bool m_leaving{false};
    bool m_mustStop{false};
};

} // namespace ns3::overlay

#endif // OVERLAY_MEMBERSHIP_H

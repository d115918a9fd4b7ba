// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_PEER_H
#define OVERLAY_PEER_H

#include "overlay-balancer.h"
#include "overlay-client.h"
#include "overlay-copies.h"
#include "overlay-directory.h"
#include "overlay-forwarder.h"
#include "overlay-membership.h"
#include "overlay-neighbourhood.h"
#include "overlay-replicator.h"
#include "overlay-reunion.h"
#include "overlay-server.h"
#include "overlay-store.h"
#include "overlay-takeover.h"
#include "overlay-transfer.h"
#include "overlay-transport.h"

#include "ns3/overlay-application.h"
#include "ns3/overlay-events.h"
#include "ns3/overlay-version.h"

namespace ns3::overlay
{

/** One life of an OverlayApplication: its claim, and the switchboard between its parts. */
class Peer : private TransportListener
{
  public:
    /** Attributes the messages sent, and the timers set, during its lifetime to an operation. */
    class CauseScope
    {
      public:
        CauseScope(Peer& peer, OperationId cause)
            : m_peer(peer),
              m_outer(std::exchange(peer.m_cause, cause))
        {
        }

        ~CauseScope()
        {
            m_peer.m_cause = m_outer;
        }

        CauseScope(const CauseScope&) = delete;
        CauseScope& operator=(const CauseScope&) = delete;

      private:
        Peer& m_peer;
        OperationId m_outer;
    };

    Peer(OverlayApplication& application, PeerId id);

    /** Takes a place in a converged overlay. */
    void Converge(Builder& builder, const Layout& layout, uint32_t index, const RecordSet& records);
    void Start();
    /** Stops at once, and forgets all records. */
    void Stop(const std::string& reason, bool crash = false);
    /** Stops when the present event is over. */
    void StopSoon();

    bool IsRunning() const
    {
        return m_transport != nullptr;
    }

    bool HasCrashed() const
    {
        return m_crashed;
    }

    bool IsMember() const
    {
        return !m_self.range.IsEmpty();
    }

    /** Whether the peer may begin to change its range. */
    bool IsFree() const
    {
        return transfer.IsIdle() && lease.Holds();
    }

    bool IsDynamic() const
    {
        return m_dynamic;
    }

    bool IsRepairing() const
    {
        return settings.repair && m_dynamic;
    }

    bool IsReceiving() const
    {
        return m_transport->IsReceiving();
    }

    PeerId GetId() const
    {
        return m_self.peer;
    }

    const Link& GetSelf() const
    {
        return m_self;
    }

    /** The version with which the peer took its place, or 0 if it was installed there. */
    uint64_t GetIncarnation() const
    {
        return m_incarnation;
    }

    uint64_t GetLoad() const
    {
        return store.Count(m_self.range);
    }

    OperationId GetCause() const
    {
        return m_cause;
    }

    Router& GetRouter() const
    {
        return *m_router;
    }

    /** Visits the neighbours and the router's links. */
    void VisitLinks(const LinkVisitor& visit) const;

    /** Takes a new place. \param links the giver's neighbours */
    void Place(const Link& claim, const std::vector<Link>& links, const Bytes& welcome);
    void Grow(const Interval& part, uint64_t version, const std::vector<Link>& links = {});
    /** \param replicated whether the new owner has made its copies, so that this peer's can go */
    void Shrink(const Interval& part, const std::vector<Link>& successors, bool replicated);
    void SetSlot(uint64_t slot);
    /** Lets the parts go on with what waited for a change, once for all changes of one instant. */
    void Poke();

    uint32_t Random(uint32_t bound);
    /** From half to one and a half times a delay. */
    Time Jitter(const Time& delay);
    /** Rises, even from one life of the peer to the next. */
    uint64_t NextSerial();

    uint32_t NextSequence()
    {
        return ++m_application.m_sequence;
    }

    /** Begins an operation of the peer's own. */
    std::pair<Result, Completion> BeginOperation(Operation operation);

    void TraceMoved(uint64_t records)
    {
        m_application.m_movedTrace(m_cause, records);
    }

    void CountMalformed()
    {
        m_application.m_malformedTrace();
    }

    /** Sends a message. One to this peer itself is not counted, and arrives at once. */
    template <class Message>
    void Send(PeerId to, const Message& message)
    {
        Transmit(to, Encode(MessageHeader{Message::TYPE, m_cause}, message));
    }

    /** Runs a function later, unless the peer stops first. */
    template <class F>
    EventId After(const Time& delay, F function)
    {
        return m_timers.After(delay, [this, cause = m_cause, f = std::move(function)]() mutable {
            const CauseScope scope(*this, cause);
            f();
        });
    }

    const Settings& settings;
    PeerContext context{*this};
    Store store;
    Client client{*this};
    Forwarder forwarder{*this};
    Server server{*this};
    Replicator replicator{*this};
    Copies copies{*this};
    Neighbourhood neighbourhood;
    Directory directory{*this};
    Lease lease{*this};
    Takeover takeover{*this};
    Reunion reunion{*this};
    Transfer transfer{*this};
    Membership membership{*this};
    Balancer balancer{*this};

  private:
    void OnMessage(PeerId from, const Bytes& message) override;
    void OnUnreachable(PeerId to, const Bytes& message) override;
    void OnResend(PeerId to, const Bytes& message) override;
    void OnBadFrame() override;
    void OnConnect(PeerId to) override;

    void Transmit(PeerId to, Bytes message);
    void TraceSend(PeerId to, const Bytes& message);
    bool Dispatch(PeerId from, MessageType type, Decoder& decoder);
    void SetRange(const Interval& range, uint64_t version);
    void ResetRouter();
    void Tick();

    OverlayApplication& m_application;
    Link m_self;
    uint64_t m_incarnation{0};
    uint64_t m_serial{0};
    OperationId m_cause{MAINTENANCE};
    std::unique_ptr<Transport> m_transport;
    std::unique_ptr<Router> m_router;
    TimerScope m_timers;
    bool m_dynamic{true};
    bool m_poked{false};
    bool m_crashed{false};
};

/**
 * Fills in the latency, and reports a result in an event of its own, as users may stop the peer.
 */
void EndOperation(Result result, Completion done);

} // namespace ns3::overlay

#endif // OVERLAY_PEER_H

// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_SERVER_H
#define OVERLAY_SERVER_H

#include "overlay-hints.h"
#include "overlay-recall.h"

#include "ns3/overlay-directory.h"

#include <list>

namespace ns3::overlay
{

/** Asks a peer to leave, and to answer when it has. */
struct Dismiss
{
    ReturnAddress reply;
    uint32_t hops{0};
    Interval interval;

    OVERLAY_MESSAGE(DISMISS, reply, hops, interval)
};

/** The owner's side of operations. */
class Server : public Part, public RequestServer
{
  public:
    Server(Runtime& runtime,
           PeerState& state,
           Store& store,
           Directory& directory,
           Replicator& replicator,
           const Copies& copies,
           Hints& hints,
           Recall& recall,
           OverlayLookup& lookup)
        : Part(runtime, state, SERVICE),
          m_store(store),
          m_directory(directory),
          m_replicator(replicator),
          m_copies(copies),
          m_hints(hints),
          m_recall(recall),
          m_lookup(lookup),
          m_log(runtime.settings)
    {
        store.SetLog(m_log);
    }

    void Serve(Routed request) override;
    bool ReadCopy(const Routed& request, PeerId owner, const Interval& part) override;
    void AwaitRepair(Routed request) override;

    void OnRestore(const Routed& request) override
    {
        m_recall.OnOffer(request.reply.origin, request.interval);
    }

    Record StandIn(const Routed& request, const Interval& part) override;

  private:
    struct Parked
    {
        uint64_t serial;
        OperationId cause;
        Time since;
        Routed request;
        uint32_t hold;        //!< its tag in a trace
        bool readable{false}; //!< from a copy
    };

    struct AvailableWrite
    {
        ReturnAddress reply;
        uint32_t hops;
        Snapshot writes;
        bool answered{false};
    };

    struct LongRead
    {
        ReturnAddress reply;
        Interval part;
        Time time;
    };

    /** Tries again the requests that came while the range could not be served. */
    void OnResume() override;
    void OnGrown() override;
    void OnPlaced(uint32_t hops) override;
    void OnRecover(const Time& crashed) override;

    /** Gives the rest of a request back to the lookup, which may bring it here again. */
    void PassOn(Routed request, const Record& from);
    bool CanServe(const Interval& part) const;
    /**
     * Passes the rest of a read on, and only then answers, or the rest would queue behind the
     * answer.
     */
    void ReadAndPassOn(Routed request, const Interval& part);

    /**
     * Notes a read with a long answer.
     * \return the attempt that has got that answer before, if any
     */
    std::optional<uint16_t> NoteRead(const Routed& request, const Interval& part);
    void Read(const Routed& request, const Interval& part);
    bool Write(const Routed& request, const Interval& part);
    void SendRecords(const Routed& request,
                     const Interval& part,
                     const Store& store,
                     bool confirmed);
    /**
     * Sends a confirmed answer once the writes that it shows are on all holders. Otherwise a later
     * read, from a copy or after a takeover, could go back to an older value.
     */
    void SendWhenCopied(const Routed& request, Answer answer);
    /** Whether a request for this peer's own range need not wait. */
    bool IsReady(const Routed& request) const;
    /** Whether a dead peer's records can come from another peer, so that reads should wait. */
    bool ExpectsCopies() const;
    /** The silent adjacent peer for which this one could answer a read from its copy, or null. */
    const Link* FindCopied(const Routed& request) const;
    /** Tells a trace why a request cannot be served now, and gives the tag of that hold. */
    uint32_t BeginHold(const Routed& request);
    void Park(Routed request, const Time& limit);
    void Expire(Routed request);

    // The order of writes, in overlay-server-order.cc.

    /** \return whether it has applied the writes. If not, it has parked or refused the request. */
    bool Accept(const Routed& request, Snapshot& writes);
    /**
     * Gives each write a stamp with which it takes effect once, after all that have before.
     * \return false if that takes a new stamp from their origin
     */
    bool Order(const Routed& request, std::vector<overlay::Write>& writes) const;

    // Available requests, in overlay-server-available.cc.

    /** Serves a request for this peer's own range that is not ready, and passes the rest on. */
    void ServeUnconfirmed(Routed request, const Interval& part);
    /** Answers from the store, with the hints applied. */
    void ReadUnconfirmed(const Routed& request, const Interval& part);
    /** Keeps writes as hints, and acknowledges them. */
    void WriteUnconfirmed(const ReturnAddress& reply, uint32_t hops, const Snapshot& writes);
    /** Tries to confirm a write to this peer's own range, but only until a holder is late. */
    void WriteAvailable(const Routed& request, Snapshot writes);
    /** Acknowledges such a write without confirmation, unless its holders are only busy. */
    void WatchWrite(const std::shared_ptr<AvailableWrite>& write);

    Store& m_store;
    Directory& m_directory;
    Replicator& m_replicator;
    const Copies& m_copies;
    Hints& m_hints;
    Recall& m_recall;
    OverlayLookup& m_lookup;
    WriteLog m_log;
    std::list<Parked> m_parked;
    std::vector<LongRead> m_longReads;
    Time m_grown; //!< when the range last grew
    Time m_grownLogically;
};

} // namespace ns3::overlay

#endif // OVERLAY_SERVER_H

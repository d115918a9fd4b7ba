// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_COPIES_H
#define OVERLAY_COPIES_H

#include "overlay-client.h"
#include "overlay-replication-messages.h"
#include "overlay-store.h"

namespace ns3::overlay
{

/**
 * The ranges that this peer stores without owning them. It drops one only when its owner says so,
 * or once it has restored the records to whoever owns them now.
 */
class Copies : public Part
{
  public:
    Copies(Runtime& runtime, PeerState& state, Store& store, Client& client)
        : Part(runtime, state, SERVICE),
          m_store(store),
          m_client(client)
    {
    }

    /** Notes a copy that the peer was installed with. */
    void Converge(const Link& owner);
    /** Owners stop writing to a holder that has lost its place. */
    void MarkIncomplete();

    bool IsComplete(PeerId owner, const Interval& part) const;
    /** The best copy that has a record, however old it is; or an empty interval. */
    Interval FindReadable(const Record& record) const;
    /**
     * Whether a peer that owns an interval, or is about to, has yet to get a copy that is kept
     * here. \param incarnation that peer's, as the copies of its own range are no news to it
     */
    bool HasUnrestored(const Interval& interval, PeerId owner, uint64_t incarnation) const;
    bool IsEmpty() const;
    /** Everything that the peer must store: its range and its copies. */
    std::vector<Interval> GetKept() const;

    /** An owner's heartbeat says whether it still writes to this peer. */
    void OnHeartbeat(PeerId owner, uint64_t incarnation, bool holder, const Time& sent);

    void Receive(PeerId from, Replicate message);
    void Receive(PeerId from, const Release& message);
    void Receive(PeerId from, const Safekeep& message);

    void ListMemory(WorkingSet& set) const
    {
        set.Add(m_copies);
    }

  private:
    /** What a holder has yet to pull, before its copy is complete. */
    struct Filling
    {
        uint64_t serial;
        Interval range;
        IntervalSet lacking;
        std::vector<Unrestored> restored;
    };

    struct Copy
    {
        PeerId owner;
        uint64_t incarnation;
        uint64_t serial{0}; //!< of the owner's latest message
        Interval kept;      //!< empty once released; the entry then only fends off late messages
        Interval complete;  //!< where this peer has all that the owner acknowledged
        Time heard;
        Time updated;
        Time nextRestore;
        bool restoring{false};
        bool restored{false};   //!< the present owner has all of it, though it is still kept
        bool ended{false};      //!< its owner has since moved, or restarted with nothing
        PeerId source{NO_PEER}; //!< the holder that has passed it on, and may send further parts
        std::unique_ptr<Filling> filling;
        std::vector<PeerId> sharedWith; //!< the peers known to keep it while its owner is silent
    };

    /** Keeps a range that this peer loses until its records are safe with the new owner. */
    void OnShrinking(const Interval& part, bool replicated) override;
    void OnShrunk(bool replicated) override;
    void OnGrown() override;
    void OnRecover(const Time& crashed) override;
    /** Restores the copies whose owners have fallen silent. */
    void OnResume() override;

    void Prune();
    Copy& FindOrAdd(PeerId owner, uint64_t incarnation);
    using Fate = OverlayMaintenance::CopyFate;
    Fate FateOf(const Copy& copy) const;
    /** Pulls the next records, or if none is lacking tells the owner so. */
    void Fill(Copy& copy);

    /**
     * Sends a copy to the present owner of its range: first as digests, and then what that lacks,
     * one part after the other.
     * \param lacking empty for the first
     * \param last whether the copy may be dropped afterwards
     */
    void Restore(Copy& copy, const Interval& lacking = {}, bool last = true);
    /** Passes a silent owner's copy to neighbours, in case its holders die before the takeover. */
    void Share(Copy& copy);

    Store& m_store;
    Client& m_client;
    std::vector<Copy> m_copies;
    /** What the disk had. If the peer must join again, much of that need not be fetched. */
    std::vector<Interval> m_spare;
};

} // namespace ns3::overlay

#endif // OVERLAY_COPIES_H

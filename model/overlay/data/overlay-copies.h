// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_COPIES_H
#define OVERLAY_COPIES_H

#include "overlay-replication-messages.h"

namespace ns3::overlay
{

class Peer;

/**
 * The ranges that this peer stores without owning them. It drops one only when its owner says so,
 * or once it has restored the records to whoever owns them now.
 */
class Copies
{
  public:
    explicit Copies(Peer& peer)
        : m_peer(peer)
    {
    }

    /** Notes a copy that the peer was installed with. */
    void Converge(const Link& owner);
    /** Keeps a range that this peer has lost, until its records are restored. */
    void AdoptOrphan(const Interval& range);
    /** Owners stop writing to a holder that has lost its place. */
    void MarkIncomplete();

    bool IsComplete(PeerId owner, const Interval& part) const;
    bool IsEmpty() const;
    /** Everything that the peer must store: its range and its copies. */
    std::vector<Interval> GetKept() const;
    void Prune();

    /** An owner's heartbeat says whether it still writes to this peer. */
    void OnHeartbeat(PeerId owner, uint64_t incarnation, bool holder, const Time& sent);
    /** Restores the copies whose owners have fallen silent. */
    void RestoreOrphans();
    void Receive(PeerId from, const Replicate& message);
    void Receive(PeerId from, const Release& message);

  private:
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
    };

    Copy& FindOrAdd(PeerId owner, uint64_t incarnation);
    void Restore(Copy& copy);

    Peer& m_peer;
    std::vector<Copy> m_copies;
};

} // namespace ns3::overlay

#endif // OVERLAY_COPIES_H

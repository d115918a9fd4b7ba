// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_REPLICATOR_H
#define OVERLAY_REPLICATOR_H

#include "overlay-replication-messages.h"

#include <functional>
#include <list>

namespace ns3::overlay
{

class Peer;

/**
 * Keeps copies of this peer's range on its nearest neighbours. A write is acknowledged only when
 * every peer that may believe its copy complete has it, so any one complete copy can be trusted.
 */
class Replicator
{
  public:
    explicit Replicator(Peer& peer)
        : m_peer(peer)
    {
    }

    /** Notes that the nearest neighbours were installed with their copies. */
    void Converge();
    /**
     * Applies a snapshot here and at all holders.
     * \param done is told whether that succeeded in time
     */
    void Write(const Snapshot& snapshot, std::function<void(bool)> done);
    bool IsHolder(PeerId peer) const;
    std::vector<PeerId> GetHolders() const;
    /** Whether the right peers, and only they, have a complete copy. */
    bool IsSynced() const;

    /** Adapts the holders to the neighbourhood, and repeats what they have not acknowledged. */
    void Refresh();
    void OnRangeChanged(bool grown);
    /** \param release false if the holders are to keep their copies, and restore them */
    void OnUnplaced(bool release);
    /** Lets go of a holder that has lost its place, as its copy is void since. */
    void OnLearn(const Link& link);
    /** A holder says whether it has a complete copy. */
    void OnReport(PeerId holder, bool complete, const Time& sent);
    void Receive(PeerId from, const Replicated& message);

  private:
    enum class State
    {
        COPYING,
        SYNCED,
        RELEASING
    };

    struct Holder
    {
        Link link;
        State state;
        uint64_t serial; //!< of the message whose acknowledgement ends the state
        Time since;
        Time sent;
    };

    struct Pending
    {
        uint64_t serial;
        OperationId cause;
        std::vector<PeerId> awaited;
        std::function<void(bool)> done;
    };

    void Enter(Holder& holder, State state);
    void Prompt(Holder& holder);
    void Complete();

    Peer& m_peer;
    std::vector<Holder> m_holders;
    std::list<Pending> m_pending;
};

} // namespace ns3::overlay

#endif // OVERLAY_REPLICATOR_H

// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_REPLICATOR_H
#define OVERLAY_REPLICATOR_H

#include "overlay-replication-messages.h"
#include "overlay-store.h"

#include "ns3/overlay-part.h"

#include <functional>
#include <list>

namespace ns3::overlay
{

/**
 * Keeps copies of this peer's range on its nearest neighbours. A write is acknowledged only when
 * every peer that may believe its copy complete has it, so any one complete copy can be trusted.
 *
 * The exception is a holder that has fallen silent. Once another peer has a copy in its stead, it
 * is excused: the witnesses are told that its copy is not to be trusted, and writes go on without
 * it.
 */
class Replicator : public Part
{
  public:
    Replicator(Runtime& runtime, PeerState& state, Store& store)
        : Part(runtime, state, STORAGE),
          m_store(store)
    {
    }

    /** Notes that the nearest neighbours were installed with their copies. */
    void Converge();
    /**
     * Applies a snapshot here and at all holders.
     * \param done is told whether that succeeded in time
     */
    void Write(const Snapshot& snapshot, std::function<void(bool)> done);
    /** Likewise for records that the holders may have already, who are sent only what they lack. */
    void Restore(const Snapshot& snapshot, std::function<void(bool)> done);

    /** Whether the store has a write within an interval that a holder may lack. */
    bool IsWriting(const Interval& interval) const;
    /** \param done is told whether the holders have got all such writes in time */
    void AwaitWrites(const Interval& interval, std::function<void(bool)> done);

    bool IsHolder(PeerId peer) const;
    std::vector<PeerId> GetHolders() const;
    std::vector<PeerId> GetExcused() const;
    /** How long the holders may take to acknowledge a write before one of them is late. */
    Time GetPatience() const;
    /** Whether each holder has its copy, and has given a sign of life within some time. */
    bool AreHoldersAtWork(const Time& within) const;
    /** Whether the right peers, and only they, have a complete copy. */
    bool IsSynced() const;

    /** A holder says whether it has a complete copy. */
    void OnReport(PeerId holder, bool complete, const Time& sent);
    void Receive(PeerId from, const Replicated& message);
    void Receive(PeerId from, const Pull& pull);

    void ListMemory(WorkingSet& set) const
    {
        set.Add(m_holders);
    }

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
        std::vector<Unrestored> restored{}; //!< the waits that it may end once it has all records
        std::optional<Time> excused{}; //!< since when, if it has not been brought up to date since
        bool behind{false};            //!< a write has ended without it since its state began
    };

    struct Pending
    {
        uint64_t serial;
        std::function<void(bool)> done;
        std::vector<PeerId> awaited{};
        Interval written{};
        Interval read{}; //!< it ends only after the earlier writes there
        OperationId cause{MAINTENANCE};
        Time since{};
    };

    /** Drops a holder that has lost its place, as it no longer counts its copy as complete. */
    void OnLearn(const Link& link) override;
    void OnPlaced(uint32_t hops) override;
    void OnGrown() override;
    void OnShrunk(bool replicated) override;
    void OnResume() override;
    void OnRecover(const Time& crashed) override;

    /** Adapts the holders to the neighbourhood, and repeats what they have not acknowledged. */
    void Refresh();
    void Enter(Holder& holder, State state);
    /** Sends the message that a holder's state calls for, perhaps again. */
    void Prompt(Holder& holder);

    /** Has a write end when the holders are in step and some of them have acknowledged it. */
    void Await(Pending pending);
    /** Gives a write up if its holders take too long, unless they have said that they are busy. */
    void Watch(uint64_t serial);
    /** While writes wait, tells the maintenance policy of the holders that keep them waiting. */
    void WatchHolders();
    bool IsSilent(const Holder& holder) const;
    /** Whether writes may end without a holder. */
    bool IsPassedOver(const Holder& holder) const;
    void EndCompleteWrites();

    Store& m_store;
    std::vector<Holder> m_holders;
    std::list<Pending> m_pending;
    IntervalSet m_givenUp; //!< where writes have run out of time, until the holders are in step
    uint64_t m_lastRestored{0}; //!< the digest of this peer's range after the last restore
    bool m_watching{false};
    bool m_recovering{false}; //!< the holders may lack the last writes before a crash
};

} // namespace ns3::overlay

#endif // OVERLAY_REPLICATOR_H

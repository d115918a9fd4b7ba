// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef DHT_RECONCILER_H
#define DHT_RECONCILER_H

#include "dht-storage.h"
#include "overlay-recent-set.h"

namespace ns3::overlay
{

/**
 * Anti-entropy: brings each item to the peers that should hold it, and takes it from the others.
 * Items are handed over when a table changes, but by tables that may be incomplete, and in messages
 * that may be lost. This mends what that leaves, long before the next republication would.
 *
 * It works in rounds, which begin with a disturbance and end once all agree. In each, an item's
 * closest holder and each other holder compare one digest of all such items that they share. If
 * that differs twice, they offer each other the items' fingerprints, and ask for those that they
 * lack. A *stray*, an item that belongs elsewhere, is offered to its closest holder, and dropped
 * when that has it.
 */
class DhtReconciler
{
  public:
    DhtReconciler(Runtime& runtime, const DhtTable& table, DhtStorage& storage, bool enabled)
        : m_runtime(runtime),
          m_table(table),
          m_storage(storage),
          m_enabled(enabled)
    {
    }

    /** Items may be missing or misplaced, here or at their other holders. */
    void Disturb();
    /**
     * Any peer's crash may have taken the parent of a node here along. An audit looks for such gaps
     * in the tree, and for strays that a change of the table has made without a word.
     */
    void ScheduleAudits();
    /** A peer that held some of the items has gone, which the others may not have noticed. */
    void OnGone(PeerId peer);
    /** This peer has become a member, and should be given its items. */
    void OnJoined();
    /** This peer has started from its disk, and tells some that are near. */
    void Recover(const std::vector<PeerId>& near);
    /** Another peer has said so. */
    void OnRecovered(PeerId peer);
    /** Whether it has lately, so that comparing copies costs less than sending it all items. */
    bool HasRecovered(PeerId peer) const;
    /** Ends the rounds, as this peer is leaving. */
    void Stop();

    bool IsEnabled() const
    {
        return m_enabled;
    }

    bool IsSettled() const
    {
        return !m_timer.IsRunning();
    }

    void Receive(PeerId from, const DhtExchange& message);
    void Receive(const Replicated& acknowledgement);

  private:
    /** Another holder of some of the items. */
    struct Partner
    {
        uint64_t digest; //!< of those, in the last round
        bool agreed;
    };

    void Schedule(const Time& delay);
    void Audit();
    void Round();
    void EndRoundIfAnswered();
    /** The items that both should hold, with one of them closest, if some peers are dead. */
    std::vector<DhtItem> ListShared(PeerId peer, const std::vector<PeerId>& gone) const;
    void OnDigest(PeerId from, const DhtExchange& message);
    void OnDifference(PeerId from, const DhtExchange& message);
    void OnOffer(PeerId from, const DhtExchange& message);
    void OnWant(PeerId from, const DhtExchange& message);

    Runtime& m_runtime;
    const DhtTable& m_table;
    DhtStorage& m_storage;
    bool m_enabled;
    bool m_new{false};       //!< it has joined, and no round has found all in agreement since
    bool m_besideNew{false}; //!< another has said since that it still expects items
    uint8_t m_audits{0};     //!< that are still due
    uint32_t m_rounds{0};    //!< since the last disturbance
    uint32_t m_round{0};     //!< the number of the last one
    bool m_open{false};      //!< answers to that are awaited
    std::vector<PeerId> m_gone;
    Time m_goneUntil;                   //!< for how long it names those
    RecentSet<PeerId> m_reported;       //!< by others as gone
    std::map<PeerId, Time> m_recovered; //!< until when each counts as such
    std::map<PeerId, Partner> m_partners;
    std::vector<PeerId> m_offered;       //!< that have not answered its offer of strays
    std::vector<uint64_t> m_unconfirmed; //!< the serials of the strays on their way
    std::vector<DhtItem> m_strays;
    EventId m_timer;
    EventId m_auditTimer;
};

} // namespace ns3::overlay

#endif // DHT_RECONCILER_H

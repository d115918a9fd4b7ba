// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_RESTORE_LEDGER_H
#define OVERLAY_RESTORE_LEDGER_H

#include "overlay-peer-view.h"

#include "ns3/overlay-application.h"
#include "ns3/overlay-key-space.h"

#include <list>
#include <map>

namespace ns3::overlay
{

/**
 * Times how long a departed peer's records take to have all their copies again. It follows a sample
 * of them, and looks into the stores of the peers round each, whatever those believe they hold.
 */
class RestoreLedger
{
  public:
    struct Times
    {
        uint64_t departures{0}; //!< of peers some of whose records have survived
        uint64_t unfinished{0}; //!< these count with their time so far
        Time sum;
        Time most;
    };

    /** \param peers all that the observer watches */
    explicit RestoreLedger(const std::vector<Ptr<OverlayApplication>>& peers)
        : m_peers(peers)
    {
    }

    /** A peer crashes, or begins to leave. */
    void OnDeparture(const OverlayApplication& application);

    /** A peer's range has changed, or it has joined a hashed overlay. */
    void OnMoved(const OverlayApplication& peer, const Interval& before);

    /** For how long the latest departure that is not made up for has waited, or Time::Max(). */
    Time GetShortestWait() const;
    Times GetTimes() const;
    /** Counts only the departures from now on. */
    void Reset();

  private:
    struct Departure
    {
        Time time;
        const OverlayApplication* peer;
        std::vector<Record> wanting; //!< those of the sample that may still lack copies
        bool survived{false};
    };

    using Place = std::list<Departure>::iterator;

    void Check(Place departure);

    /** How many of the members round a record have it, and how many should. */
    std::pair<uint32_t, uint32_t> CountCopies(const Record& record) const;

    const std::vector<Ptr<OverlayApplication>>& m_peers;
    /** By where their ranges begin, or by identifier. It is filled at the first departure. */
    std::multimap<Point, const OverlayApplication*> m_order;
    bool m_ordered{false};
    std::list<Departure> m_departures;
    Times m_finished;
    Time m_since;
};

} // namespace ns3::overlay

#endif // OVERLAY_RESTORE_LEDGER_H

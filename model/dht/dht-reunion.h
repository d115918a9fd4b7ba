// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef DHT_REUNION_H
#define DHT_REUNION_H

#include "dht-lookup.h"

namespace ns3::overlay
{

/**
 * Joins up an overlay that a partition has split. Each side drops the other's peers from its
 * tables, and would never write to them again. So a peer remembers some of those that it has given
 * up, and calls one of them now and then. If that answers, it searches for its own identifier from
 * there, as a joiner does, and so meets its neighbours on the other side. Bamboo and FreePastry
 * heal in this way.
 */
class DhtReunion
{
  public:
    /** \param period between two calls, or 0 for none */
    DhtReunion(Runtime& runtime, const DhtTable& table, DhtLookup& lookup, const Time& period)
        : m_runtime(runtime),
          m_table(table),
          m_lookup(lookup),
          m_period(period)
    {
    }

    void OnUnreachable(PeerId peer);
    /** A peer that joins during a partition would otherwise know nobody on the other side. */
    void Inform(PeerId joiner);
    void Receive(const DhtLostPeers& message);
    std::vector<PeerId> GetPeers() const;
    /** This peer has started from its disk. Others may have given it up, so it calls some. */
    void Recover(const std::vector<PeerId>& peers);
    /** Ends the calls, as this peer is leaving. */
    void Stop();

  private:
    void Add(const DhtLostPeers::Entry& lost);
    void CallNext();
    /** \param first whether no other has just answered */
    void Call(PeerId peer, bool first);

    Runtime& m_runtime;
    const DhtTable& m_table;
    DhtLookup& m_lookup;
    Time m_period;
    std::vector<DhtLostPeers::Entry> m_lost; //!< the last is called next
    EventId m_timer;
};

} // namespace ns3::overlay

#endif // DHT_REUNION_H

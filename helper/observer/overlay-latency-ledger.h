// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_LATENCY_LEDGER_H
#define OVERLAY_LATENCY_LEDGER_H

#include "ns3/overlay-observer.h"

namespace ns3::overlay
{

/**
 * Says where each operation's time went. It goes back from the operation's end along the chain of
 * messages and waits that led there. What ran beside that chain delayed nothing and is left out, so
 * the parts add up to the latency.
 */
class LatencyLedger
{
  public:
    /** \param delays the network's, without queues */
    explicit LatencyLedger(OverlayObserver::Delays delays)
        : m_delays(std::move(delays))
    {
    }

    void Begin(OperationId id);
    void Note(const Transit& transit);

    /** \return an operation's parts, after which it is forgotten */
    LatencyParts End(const Result& result);

  private:
    struct Event : Transit
    {
        Time time;
    };

    using Events = std::vector<Event>;

    /**
     * Accounts for a message from its sending to its handling.
     * \return its sending, or the end of the events if that is not among them
     */
    Events::const_reverse_iterator AddFlight(const Events& events,
                                             const Events::const_reverse_iterator& handled,
                                             LatencyParts& parts) const;

    OverlayObserver::Delays m_delays;
    std::unordered_map<OperationId, Events> m_events;
};

} // namespace ns3::overlay

#endif // OVERLAY_LATENCY_LEDGER_H

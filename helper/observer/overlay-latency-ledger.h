// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_LATENCY_LEDGER_H
#define OVERLAY_LATENCY_LEDGER_H

#include "overlay-narration.h"

namespace ns3::overlay
{

/**
 * Says where each operation's time went, and keeps the steps of those that are traced. It has a
 * Timeline only for the operations under way, so its memory does not grow with a run's length.
 */
class LatencyLedger
{
  public:
    /** \param delays the network's, without queues */
    void SetDelays(OverlayObserver::Delays delays)
    {
        m_delays = std::move(delays);
    }

    void Select(TraceSelection selection)
    {
        m_selection = std::move(selection);
    }

    /** Forgets the traces so far. \param zero the time from which later ones count */
    void Reset(const Time& zero);

    /** \param number counts the operations of its kind */
    void Begin(OperationId id, Operation kind, uint64_t number);
    void Note(const Transit& transit);

    /** \return an operation's parts, after which only its trace is kept, if that is wanted */
    LatencyParts End(const Result& result);

    /** \param peer is about to stop */
    void OnStop(Ptr<const OverlayApplication> peer);

    /** In the order in which they began. */
    std::vector<TracedOperation> GetTraces() const;

  private:
    struct Open
    {
        Timeline timeline;
        Operation kind;
        uint64_t number; //!< 0 if it began before Reset
    };

    using Kept = std::shared_ptr<const TracedOperation>;

    void Keep(const Result& result, Open& open, const std::vector<Timeline::Span>& path);

    OverlayObserver::Delays m_delays;
    TraceSelection m_selection;
    Time m_zero;
    std::unordered_map<OperationId, Open> m_open;
    Departures m_departures;
    std::vector<Kept> m_named;
    std::map<std::optional<Operation>, std::multimap<Time, Kept>> m_slowest; //!< by latency
};

} // namespace ns3::overlay

#endif // OVERLAY_LATENCY_LEDGER_H

// SPDX-License-Identifier: GPL-2.0-only
// Internal: not part of the stable interface.

#ifndef OVERLAY_TIMELINE_H
#define OVERLAY_TIMELINE_H

#include "ns3/overlay-observer.h"

namespace ns3::overlay
{

/**
 * All that has happened to one operation, and the stretches of time that this adds up to.
 *
 * The critical path is found by going back from the operation's end: from a message to its sending,
 * from the end of a wait to its beginning, and so on to the start. What ran beside that chain
 * delayed nothing, so its stretches add up to the latency.
 */
class Timeline
{
  public:
    struct Event : Transit
    {
        Time time;
        bool used{false};   //!< a span accounts for it
        bool silent{false}; //!< of a sending, a span shows the wait for its silent receiver
    };

    /** A stretch of time, with the events that explain it. */
    struct Span
    {
        StepKind kind;
        Time start;
        Time end;
        const Event* opening; //!< null only if nothing had happened before at that peer
        const Event* closing; //!< null if nothing says why it ended, or if it never did
        Time path{};          //!< of a message or a handshake, the one-way delay of the path
    };

    /**
     * It begins now.
     * \param delays must outlive it; it may be empty if they are not known
     */
    explicit Timeline(const OverlayObserver::Delays& delays);

    void Add(const Transit& transit);

    /**
     * Ends it now.
     * \param origin the peer at which the operation began
     * \return the critical path, from its last span to its first
     */
    std::vector<Span> End(PeerId origin);

    /** After End, gives the spans that are not on the critical path. */
    std::vector<Span> FindOthers();

    /** The peer that has carried a message between its sender and its receiver, or NO_PEER. */
    PeerId FindRelay(const Span& message) const;

    const Time& GetStart() const
    {
        return m_start;
    }

    const Time& GetEnd() const
    {
        return m_end;
    }

    bool KnowsDelays() const
    {
        return bool(m_delays);
    }

  private:
    using Cursor = std::vector<Event>::reverse_iterator;

    /**
     * Adds the spans that an event ends, the last first.
     * \return the event with which they begin, or the given one if no other does
     */
    Cursor AddSpans(const Cursor& closing, std::vector<Span>& spans);
    Cursor AddFlight(const Cursor& handled, std::vector<Span>& spans);
    /** Whether a peer that was waiting before an event goes on waiting for the same after it. */
    bool IsAside(const Cursor& event) const;

    const OverlayObserver::Delays& m_delays;
    std::vector<Event> m_events;
    Time m_start;
    Time m_end;
};

/** Adds a critical path up. */
LatencyParts SumParts(const std::vector<Timeline::Span>& path);

} // namespace ns3::overlay

#endif // OVERLAY_TIMELINE_H

// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-timeline.h"

#include "ns3/simulator.h"

#include <algorithm>

namespace ns3::overlay
{

namespace
{

/** Room for so many events or spans spares most operations a second allocation. */
constexpr size_t USUAL_EVENTS = 16;

/** After these, their receiver waits for further replies, and does not hold anything back. */
bool
IsReply(MessageType type)
{
    return type == MessageType::ANSWER || type == MessageType::GAP ||
           type == MessageType::PROGRESS || type == MessageType::REFERRAL ||
           type == MessageType::CHOICES || type == MessageType::REPLICATED ||
           type == MessageType::INTRODUCTION;
}

/** What a peer waits for after an event, if all that is known is that it does nothing. */
StepKind
KindOfWaitAfter(const Transit& last)
{
    // A read of a dead peer's copy waits for polls and votes.
    const bool held = last.step == Transit::HELD || last.type == MessageType::POLL ||
                      last.type == MessageType::VOTE ||
                      (last.step == Transit::HANDLED && !IsReply(last.type));
    return held ? StepKind::REPAIR : StepKind::TIMEOUT;
}

/** Whether an event is a certain step of the message that another event is about. */
bool
IsStepOf(const Transit& event, Transit::Step step, const Transit& message)
{
    // HANDLED and STALLED happen at the receiver, and all other steps at the sender.
    const bool across = message.step == Transit::HANDLED && step != Transit::STALLED;
    return event.step == step && event.tag == message.tag && event.bytes == message.bytes &&
           event.here == (across ? message.other : message.here) &&
           event.other == (across ? message.here : message.other);
}

} // namespace

Timeline::Timeline(const OverlayObserver::Delays& delays)
    : m_delays(delays),
      m_start(Simulator::Now())
{
    m_events.reserve(USUAL_EVENTS);
}

void
Timeline::Add(const Transit& transit)
{
    // OPENED says more, as it names every message that has waited for the handshake.
    if (transit.step != Transit::CONNECTED)
    {
        m_events.push_back({transit, Simulator::Now()});
    }
}

std::vector<Timeline::Span>
Timeline::End(PeerId origin)
{
    std::vector<Span> path;
    path.reserve(USUAL_EVENTS);
    PeerId here = origin;
    Time now = m_end = Simulator::Now();
    const Event* note = nullptr; // describes a wait at this peer that lasts until now
    for (auto it = m_events.rbegin(); it != m_events.rend(); ++it)
    {
        if (it->here != here || it->time > now || (it->time < now && IsAside(it)))
        {
            continue;
        }
        if (it->time < now)
        {
            path.push_back({KindOfWaitAfter(*it), it->time, now, &*it, note});
            it->used = it->used || it->step == Transit::HELD;
            now = it->time;
            note = nullptr;
        }
        note = it->step == Transit::WAITED ? &*it : note;
        const size_t before = path.size();
        it = AddSpans(it, path);
        if (path.size() > before)
        {
            here = it->here;
            now = path.back().start;
            note = nullptr;
        }
    }
    if (now > m_start || m_start == m_end)
    {
        const StepKind kind = now == m_start ? StepKind::PROCESSING
                              : note         ? StepKind::QUEUE
                                             : StepKind::REPAIR;
        path.push_back({kind, m_start, now, nullptr, note});
    }
    return path;
}

bool
Timeline::IsAside(const Cursor& event) const
{
    const auto isSending = [](const Event& each, MessageType type) {
        return each.step == Transit::SENT && each.type == type;
    };
    // A client asks its member again and again, which only answers that it is still at work.
    const bool reminder = event->step == Transit::HANDLED && event->type == MessageType::ERRAND &&
                          event.base() != m_events.end() &&
                          isSending(*event.base(), MessageType::PROGRESS);
    return reminder || event->step == Transit::OVERDUE || event->step == Transit::OPENED ||
           event->step == Transit::STALLED || event->type == MessageType::PING ||
           isSending(*event, MessageType::PROGRESS) || isSending(*event, MessageType::RELAY);
}

Timeline::Cursor
Timeline::AddSpans(const Cursor& closing, std::vector<Span>& spans)
{
    Cursor opening = m_events.rend();
    switch (closing->step)
    {
    case Transit::HANDLED:
        opening = AddFlight(closing, spans);
        break;
    case Transit::WORKED:
        spans.push_back({StepKind::PROCESSING,
                         closing->time - closing->processing,
                         closing->time,
                         &*closing,
                         &*closing});
        opening = closing;
        break;
    case Transit::OVERDUE:
        opening = std::find_if(closing, m_events.rend(), [&closing](const Event& each) {
            return IsStepOf(each, Transit::SENT, *closing);
        });
        // A receiver is found late first and unreachable later, which is one wait.
        if (opening != m_events.rend() && !std::exchange(opening->silent, true))
        {
            spans.push_back(
                {StepKind::TIMEOUT, opening->time, closing->time, &*opening, &*closing});
        }
        break;
    case Transit::RESUMED:
        opening = std::find_if(closing, m_events.rend(), [&closing](const Event& each) {
            return each.step == Transit::HELD && each.here == closing->here &&
                   each.tag == closing->tag;
        });
        if (opening != m_events.rend())
        {
            opening->used = true;
            spans.push_back({StepKind::REPAIR, opening->time, closing->time, &*opening, &*closing});
        }
        break;
    default:
        return closing;
    }
    closing->used = true;
    return opening == m_events.rend() ? closing : opening;
}

Timeline::Cursor
Timeline::AddFlight(const Cursor& handled, std::vector<Span>& spans)
{
    Time arrival = handled->time - handled->processing;
    const Time delay = m_delays ? m_delays(handled->other, handled->here) : Time(0);
    const auto findSending = [&](const Time& latest) {
        return std::find_if(handled, m_events.rend(), [&](const Event& each) {
            return IsStepOf(each, Transit::SENT, *handled) && !each.used && each.time <= latest;
        });
    };
    // Of several identical messages, it is the last that can have arrived by then.
    Cursor sent = findSending(arrival - delay);
    sent = sent != m_events.rend() ? sent : findSending(arrival);
    if (sent == m_events.rend())
    {
        return sent;
    }
    sent->used = true;
    if (arrival < handled->time)
    {
        const Time served = handled->time - std::min(handled->service, handled->processing);
        spans.push_back({StepKind::PROCESSING, served, handled->time, &*handled, &*handled});
        spans.push_back({StepKind::QUEUE, arrival, served, &*handled, &*handled});
    }
    const auto findStep = [&](Transit::Step step) {
        return std::find_if(handled, sent, [&](const Event& each) {
            return IsStepOf(each, step, *handled) && each.time <= arrival;
        });
    };
    if (const Cursor stalled = findStep(Transit::STALLED); stalled != sent)
    {
        stalled->used = true;
        spans.push_back({StepKind::QUEUE, stalled->time, arrival, &*stalled, &*handled});
        arrival = stalled->time;
    }
    const Cursor opened = findStep(Transit::OPENED);
    spans.push_back({StepKind::MESSAGE,
                     opened->time,
                     arrival,
                     &*sent,
                     &*handled,
                     std::min(delay, arrival - opened->time)});
    if (opened != sent)
    {
        spans.push_back({StepKind::HANDSHAKE, sent->time, opened->time, &*sent, &*opened, delay});
    }
    return sent;
}

std::vector<Timeline::Span>
Timeline::FindOthers()
{
    std::vector<Span> spans;
    for (auto it = m_events.rbegin(); it != m_events.rend(); ++it)
    {
        if (it->used)
        {
            continue;
        }
        // Whatever ends a sending or a hold comes later, and so has been seen by now.
        if (it->step == Transit::SENT && !it->silent)
        {
            // The receiver's relay takes the envelope off, and reports only what was inside.
            const Time& end = it->type == MessageType::RELAY ? it->time : m_end;
            spans.push_back({StepKind::MESSAGE, it->time, end, &*it, nullptr});
        }
        else if (it->step == Transit::HELD)
        {
            spans.push_back({StepKind::REPAIR, it->time, m_end, &*it, nullptr});
        }
        else if (it->step == Transit::STALLED)
        {
            spans.push_back({StepKind::QUEUE, it->time, m_end, &*it, nullptr});
        }
        AddSpans(it, spans);
    }
    return spans;
}

PeerId
Timeline::FindRelay(const Span& message) const
{
    const Event& sent = *message.opening;
    const Event* const relayed = std::find_if(&sent, message.closing, [&sent](const Event& each) {
        return each.step == Transit::SENT && each.type == MessageType::RELAY &&
               each.here != sent.here && each.other == sent.other && each.bytes > sent.bytes;
    });
    return relayed == message.closing ? NO_PEER : relayed->here;
}

LatencyParts
SumParts(const std::vector<Timeline::Span>& path)
{
    LatencyParts parts;
    for (const Timeline::Span& span : path)
    {
        const Time length = span.end - span.start;
        switch (span.kind)
        {
        case StepKind::MESSAGE:
            parts.propagation += span.path;
            parts.transmission += length - span.path;
            break;
        case StepKind::HANDSHAKE:
            parts.handshakes += length;
            break;
        case StepKind::QUEUE:
        case StepKind::PROCESSING:
            parts.processing += length;
            break;
        case StepKind::TIMEOUT:
            parts.timeouts += length;
            break;
        case StepKind::REPAIR:
            parts.repair += length;
            break;
        }
    }
    return parts;
}

} // namespace ns3::overlay

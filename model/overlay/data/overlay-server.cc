// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-server.h"

#include "ns3/log.h"

#include <algorithm>

namespace ns3::overlay
{

NS_LOG_COMPONENT_DEFINE("OverlayServer");

/** Longer answers go in several messages, so that none nears the limit of a frame. */
constexpr size_t MAX_ANSWER_RECORDS = 1 << 16;

void
Server::Serve(Routed request)
{
    const Interval part = request.interval.Intersect(m_state.self.range);
    NS_LOG_INFO(m_runtime << "serves " << part << " after " << request.hops << " hops");
    Decoder body(request.body);
    bool valid = false;
    switch (request.kind)
    {
    case RequestKind::READ:
    case RequestKind::WRITE:
    case RequestKind::RESTORE:
        if (!CanServe(part))
        {
            Park(std::move(request));
            return;
        }
        valid = request.kind == RequestKind::READ || Write(request, part);
        if (request.kind == RequestKind::READ)
        {
            Read(request, part);
            // The later peers of a range are reached from their adjacents, which tells nothing new.
            if (request.path.size() > 1 || request.hops == 1)
            {
                m_state.router->OnRead(request.path);
            }
        }
        break;
    case RequestKind::JOIN:
        valid = Handle<JoinRequest>(body, [&](JoinRequest& join) {
            join.hops += request.hops;
            Publish(&Part::OnJoinRequest, request.reply.origin, join);
        });
        break;
    case RequestKind::DISMISS:
        valid = Handle<PeerId>(body, [&](PeerId leaver) {
            m_runtime.Send(leaver,
                           Dismiss{request.reply,
                                   request.hops + (leaver != m_runtime.GetId()),
                                   request.interval});
        });
        break;
    case RequestKind::PROBE:
        valid = true;
        if (request.reply.origin != m_runtime.GetId())
        {
            m_directory.Ask(request.reply.origin);
        }
        break;
    case RequestKind::ROUTER:
        valid = m_state.router->OnMessage(request.reply.origin, request.body);
        break;
    }
    if (valid)
    {
        m_lookup.Continue(std::move(request), part.end);
    }
    else
    {
        m_runtime.traces.malformed();
    }
}

bool
Server::CanServe(const Interval& part) const
{
    return m_state.self.range.Intersect(part) == part && !m_state.frozen.Overlaps(part) &&
           m_state.MayServe();
}

bool
Server::ReadCopy(const Routed& request, PeerId owner, const Interval& part)
{
    if (!m_copies.IsComplete(owner, part))
    {
        return false;
    }
    NS_LOG_INFO(m_runtime << "reads " << part << " from its copy, as " << Ipv4Address(owner)
                          << " is silent");
    Read(request, part);
    return true;
}

void
Server::Read(const Routed& request, const Interval& part)
{
    std::vector<Unrestored> unrestored = m_store.GetUnrestored(part);
    std::sort(unrestored.begin(), unrestored.end(), [](const Unrestored& a, const Unrestored& b) {
        return a.interval.begin < b.interval.begin;
    });
    Record from = part.begin;
    for (const Unrestored& wait : unrestored)
    {
        SendRecords(request, {from, wait.interval.begin});
        m_lookup.ReportGap(request, wait.interval, GapReason::UNRESTORED);
        from = std::max(from, wait.interval.end);
    }
    SendRecords(request, {from, part.end});
}

void
Server::SendRecords(const Routed& request, const Interval& part)
{
    Filter filter;
    if (!request.body.empty() && !Decoder(request.body).Finish(filter))
    {
        m_runtime.traces.malformed();
        return;
    }
    for (Interval rest = part; !rest.IsEmpty();)
    {
        const Interval next{rest.begin,
                            m_store.Count(rest) > MAX_ANSWER_RECORDS
                                ? m_store.CutAfter(rest, MAX_ANSWER_RECORDS)
                                : rest.end};
        Answer answer{request.reply.sequence, request.hops, next, {}};
        if (request.body.empty())
        {
            answer.records = m_store.Read(next);
        }
        else
        {
            m_store.Select(next, filter, answer.records, answer.values);
        }
        m_runtime.Send(request.reply.origin, answer);
        rest.begin = next.end;
    }
}

bool
Server::Write(const Routed& request, const Interval& part)
{
    Snapshot snapshot;
    Decoder body(request.body);
    if (!(request.kind == RequestKind::WRITE ? body.Finish(snapshot.writes)
                                             : body.Finish(snapshot)))
    {
        return false;
    }
    m_replicator.Write(
        snapshot.Slice(part),
        [this, reply = request.reply, hops = request.hops, part](bool replicated) {
            // If the range has changed hands meanwhile, its new owner may not have the write.
            if (replicated && CanServe(part))
            {
                m_runtime.Send(reply.origin, Answer{reply.sequence, hops, part, {}});
            }
            else
            {
                m_runtime.Send(reply.origin, Gap{reply, hops, part, GapReason::UNREPLICATED});
            }
        });
    Publish(&Part::OnWritten);
    return true;
}

void
Server::Park(Routed request)
{
    const uint64_t serial = m_runtime.NextSerial();
    NS_LOG_INFO(m_runtime << "may not serve now, and holds the request back");
    m_parked.push_back({serial, m_runtime.GetCause(), std::move(request)});
    m_runtime.After(m_runtime.settings.timeout, [this, serial] {
        OnResume();
        if (m_parked.empty() || m_parked.front().serial != serial)
        {
            return;
        }
        Routed expired = std::move(m_parked.front().request);
        m_parked.pop_front();
        const Interval part = expired.interval.Intersect(m_state.self.range);
        m_lookup.ReportGap(expired, part, GapReason::UNCONFIRMED);
        m_lookup.Continue(std::move(expired), part.end);
    });
}

void
Server::OnResume()
{
    std::list<Parked> ready;
    const Interval& range = m_state.self.range;
    for (auto it = m_parked.begin(); it != m_parked.end();)
    {
        const Interval& asked = it->request.interval;
        if (!range.Contains(asked.begin) || CanServe(asked.Intersect(range)))
        {
            ready.splice(ready.end(), m_parked, it++);
        }
        else
        {
            ++it;
        }
    }
    for (Parked& parked : ready)
    {
        const Runtime::CauseScope scope(m_runtime, parked.cause);
        parked.request.path.clear();
        m_lookup.Route(std::move(parked.request));
    }
}

} // namespace ns3::overlay

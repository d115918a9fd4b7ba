// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-server.h"

#include "overlay-peer.h"

#include <algorithm>

namespace ns3::overlay
{

/** Longer answers go in several messages, so that none nears the limit of a frame. */
constexpr size_t MAX_ANSWER_RECORDS = 1 << 16;

void
Server::Serve(Routed request)
{
    const Interval part = request.interval.Intersect(m_peer.GetSelf().range);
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
                m_peer.GetRouter().OnRead(request.path);
            }
        }
        break;
    case RequestKind::JOIN:
        valid = Handle<JoinRequest>(body, [&](JoinRequest& join) {
            join.hops += request.hops;
            m_peer.membership.Receive(request.reply.origin, Join{std::move(join)});
        });
        break;
    case RequestKind::DISMISS:
        valid = Handle<PeerId>(body, [&](PeerId leaver) {
            m_peer.Send(leaver,
                        Dismiss{request.reply,
                                request.hops + (leaver != m_peer.GetId()),
                                request.interval});
        });
        break;
    case RequestKind::PROBE:
        valid = true;
        if (request.reply.origin != m_peer.GetId())
        {
            m_peer.directory.Ask(request.reply.origin);
        }
        break;
    case RequestKind::ROUTER:
        valid = m_peer.GetRouter().OnMessage(request.reply.origin, request.body);
        break;
    }
    if (valid)
    {
        m_peer.forwarder.Continue(std::move(request), part.end);
    }
    else
    {
        m_peer.CountMalformed();
    }
}

bool
Server::CanServe(const Interval& part) const
{
    return m_peer.GetSelf().range.Intersect(part) == part && !m_peer.transfer.IsFrozen(part) &&
           m_peer.lease.Holds();
}

void
Server::Read(const Routed& request, const Interval& part)
{
    std::vector<Unrestored> unrestored = m_peer.store.GetUnrestored(part);
    std::sort(unrestored.begin(), unrestored.end(), [](const Unrestored& a, const Unrestored& b) {
        return a.interval.begin < b.interval.begin;
    });
    Record from = part.begin;
    for (const Unrestored& wait : unrestored)
    {
        SendRecords(request, {from, wait.interval.begin});
        m_peer.forwarder.ReportGap(request, wait.interval, GapReason::UNRESTORED);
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
        m_peer.CountMalformed();
        return;
    }
    for (Interval rest = part; !rest.IsEmpty();)
    {
        const Interval next{rest.begin,
                            m_peer.store.Count(rest) > MAX_ANSWER_RECORDS
                                ? m_peer.store.CutAfter(rest, MAX_ANSWER_RECORDS)
                                : rest.end};
        Answer answer{request.reply.sequence, request.hops, next, {}};
        if (request.body.empty())
        {
            answer.records = m_peer.store.Read(next);
        }
        else
        {
            m_peer.store.Select(next, filter, answer.records, answer.values);
        }
        m_peer.Send(request.reply.origin, answer);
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
    m_peer.replicator.Write(
        snapshot.Slice(part),
        [this, reply = request.reply, hops = request.hops, part](bool replicated) {
            // If the range has changed hands meanwhile, its new owner may not have the write.
            if (replicated && CanServe(part))
            {
                m_peer.Send(reply.origin, Answer{reply.sequence, hops, part, {}});
            }
            else
            {
                m_peer.Send(reply.origin, Gap{reply, hops, part, GapReason::UNREPLICATED});
            }
        });
    m_peer.balancer.Check();
    return true;
}

void
Server::Park(Routed request)
{
    const uint64_t serial = m_peer.NextSerial();
    m_parked.push_back({serial, m_peer.GetCause(), std::move(request)});
    m_peer.After(m_peer.settings.timeout, [this, serial] {
        Resume();
        if (m_parked.empty() || m_parked.front().serial != serial)
        {
            return;
        }
        Routed expired = std::move(m_parked.front().request);
        m_parked.pop_front();
        const Interval part = expired.interval.Intersect(m_peer.GetSelf().range);
        m_peer.forwarder.ReportGap(expired, part, GapReason::UNCONFIRMED);
        m_peer.forwarder.Continue(std::move(expired), part.end);
    });
}

void
Server::Resume()
{
    std::list<Parked> ready;
    const Interval& range = m_peer.GetSelf().range;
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
        const Peer::CauseScope scope(m_peer, parked.cause);
        parked.request.path.clear();
        m_peer.forwarder.Route(std::move(parked.request));
    }
}

} // namespace ns3::overlay

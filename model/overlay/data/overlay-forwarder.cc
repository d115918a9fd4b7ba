// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-forwarder.h"

#include "overlay-peer.h"

#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-key-space.h"

namespace ns3::overlay
{

void
Forwarder::Route(Routed request)
{
    const Record target = request.interval.begin;
    if (m_peer.GetSelf().range.Contains(target))
    {
        m_peer.server.Serve(std::move(request));
        return;
    }
    const PeerFilter usable = [&request, this](PeerId peer) {
        return peer != NO_PEER && peer != m_peer.GetId() && !Has(request.path, peer) &&
               !Has(request.deadEnds, peer) && !Has(request.silent, peer) &&
               !m_peer.neighbourhood.IsSuspected(peer);
    };
    if (const auto owner = FindOwner(request); owner && !usable(owner->peer))
    {
        Bypass(request, *owner, usable);
        return;
    }
    if (m_peer.IsRepairing() && m_peer.neighbourhood.IsInHole(target))
    {
        // What lies beyond the hole can still be reached.
        const Interval& own = m_peer.GetSelf().range;
        const Record end = target < own.begin
                               ? own.begin
                               : m_peer.neighbourhood.OnSide(RIGHT).front().link.range.begin;
        ReportGap(request, request.interval.Intersect({target, end}), GapReason::NO_ROUTE);
        Continue(std::move(request), end);
        return;
    }
    if (request.path.size() + request.deadEnds.size() + request.silent.size() >=
        m_peer.settings.maxVisits)
    {
        ReportGap(request, request.interval, GapReason::NO_ROUTE);
        return;
    }
    if (const PeerId next = ChooseNext(request, usable); next != NO_PEER)
    {
        Forward(next, std::move(request));
    }
    else
    {
        Backtrack(std::move(request));
    }
}

Routed
Forwarder::MakePost(RequestKind kind, const Record& target, Bytes body)
{
    Routed request;
    request.kind = kind;
    request.reply = {m_peer.GetId(), 0, ++m_posts};
    request.interval = Interval::OfRecord(target);
    request.body = std::move(body);
    return request;
}

void
Forwarder::Post(RequestKind kind, const Record& target, Bytes body)
{
    Routed request = MakePost(kind, target, std::move(body));
    // It may end at this peer, whose router is further up the stack.
    m_peer.After(Time(0),
                 [this, request = std::move(request)]() mutable { Route(std::move(request)); });
}

void
Forwarder::Receive(PeerId from, Routed request)
{
    if (request.interval.IsEmpty())
    {
        m_peer.CountMalformed();
        return;
    }
    if (!request.silent.empty())
    {
        m_repeats = m_repeats ? std::move(m_repeats) : std::make_unique<RepeatFilter>();
        if (m_repeats->IsRepeat(from, request, m_peer.settings.timeout * 64))
        {
            return;
        }
    }
    Route(std::move(request));
}

void
Forwarder::Bypass(Routed request, const Link& owner, const PeerFilter& usable)
{
    const Interval part = request.interval.Intersect(owner.range);
    // With repair, a copy could belong to an owner that was evicted; its successor answers instead.
    if (request.kind == RequestKind::READ && !m_peer.IsRepairing() &&
        m_peer.settings.replicas > 1 && Has(request.silent, owner.peer))
    {
        if (m_peer.copies.IsComplete(owner.peer, part))
        {
            m_peer.server.Read(request, part);
            Continue(std::move(request), part.end);
            return;
        }
        const auto& entries = m_peer.neighbourhood.GetEntries();
        const ptrdiff_t index = m_peer.neighbourhood.Find(owner.peer) - entries.data();
        for (ptrdiff_t distance = 1; distance < m_peer.settings.replicas; ++distance)
        {
            for (const ptrdiff_t holder : {index + distance, index - distance})
            {
                if (holder >= 0 && holder < static_cast<ptrdiff_t>(entries.size()) &&
                    usable(entries[holder].link.peer))
                {
                    Forward(entries[holder].link.peer, std::move(request));
                    return;
                }
            }
        }
    }
    ReportGap(request, part, GapReason::OWNER_SILENT);
    Continue(std::move(request), part.end);
}

void
Forwarder::Forward(PeerId next, Routed request)
{
    request.path.push_back(m_peer.GetId());
    ++request.hops;
    m_peer.Send(next, request);
}

void
Forwarder::Continue(Routed request, const Record& from)
{
    if (from >= request.interval.end)
    {
        return;
    }
    request.interval.begin = from;
    request.path.clear();
    request.deadEnds.clear();
    // The peers found dead last lie nearest, and are the likeliest to be met again.
    const size_t keep = std::min<size_t>(request.silent.size(), m_peer.settings.maxVisits / 4);
    request.silent.erase(request.silent.begin(), request.silent.end() - keep);

    std::vector<Record> cuts;
    if (request.kind == RequestKind::READ && m_peer.IsMember())
    {
        cuts = m_peer.GetRouter().SplitRead(request.interval);
    }
    EraseIf(cuts, [&request](const Record& cut) {
        return cut <= request.interval.begin || cut >= request.interval.end;
    });
    MakeSet(cuts);
    for (const Record& cut : cuts)
    {
        Routed part = request;
        part.interval.end = request.interval.begin = cut;
        Route(std::move(part));
    }
    Route(std::move(request));
}

void
Forwarder::OnUnreachable(PeerId peer, Routed request)
{
    --request.hops;
    if (!request.path.empty() && request.path.back() == m_peer.GetId())
    {
        request.path.pop_back();
    }
    request.silent.push_back(peer);
    if (request.reply.sequence != 0 && request.silent.size() % (Client::PATIENCE - 2) == 0)
    {
        m_peer.Send(request.reply.origin, Progress{request.reply});
    }
    Route(std::move(request));
}

std::optional<Link>
Forwarder::FindOwner(const Routed& request) const
{
    const Record& target = request.interval.begin;
    if (const Neighbourhood::Entry* entry = m_peer.neighbourhood.FindOwner(target);
        entry && m_peer.IsMember())
    {
        return entry->link;
    }
    std::optional<Link> owner;
    // Where nobody takes a dead peer's place, a distant link knows as well that the search is over.
    if (!request.silent.empty() && !m_peer.IsRepairing() && m_peer.settings.replicas == 1)
    {
        m_peer.GetRouter().VisitLinks([&](const Link& link, bool direct) {
            if (direct && link.range.Contains(target) && Has(request.silent, link.peer))
            {
                owner = link;
            }
        });
    }
    return owner;
}

PeerId
Forwarder::ChooseNext(const Routed& request, const PeerFilter& usable)
{
    const Record& target = request.interval.begin;
    const auto adjacent =
        m_peer.neighbourhood.LiveAdjacent(target < m_peer.GetSelf().range.begin ? LEFT : RIGHT);
    if (adjacent && adjacent->range.Contains(target) && usable(adjacent->peer))
    {
        return adjacent->peer;
    }
    if (const PeerId next =
            m_peer.IsMember() ? m_peer.GetRouter().NextHop(target, usable) : NO_PEER;
        usable(next))
    {
        return next;
    }

    PeerId nearest = NO_PEER;
    Point least = 0;
    m_peer.VisitLinks([&](const Link& link, bool) {
        const Point distance = Distance(link.range, target);
        if ((nearest == NO_PEER || distance < least) && usable(link.peer))
        {
            nearest = link.peer;
            least = distance;
        }
    });
    // A peer without a place may know nobody else.
    for (const PeerId bootstrap : m_peer.membership.GetBootstraps())
    {
        nearest = nearest == NO_PEER && usable(bootstrap) ? bootstrap : nearest;
    }
    return nearest;
}

void
Forwarder::Backtrack(Routed request)
{
    if (request.path.empty())
    {
        ReportGap(request, request.interval, GapReason::NO_ROUTE);
        return;
    }
    const PeerId previous = request.path.back();
    request.path.pop_back();
    if (!Has(request.deadEnds, m_peer.GetId()))
    {
        request.deadEnds.push_back(m_peer.GetId());
    }
    ++request.hops;
    m_peer.Send(previous, request);
}

void
Forwarder::ReportGap(const Routed& request, const Interval& interval, GapReason reason)
{
    if (request.reply.sequence != 0)
    {
        m_peer.Send(request.reply.origin, Gap{request.reply, request.hops, interval, reason});
    }
}

} // namespace ns3::overlay

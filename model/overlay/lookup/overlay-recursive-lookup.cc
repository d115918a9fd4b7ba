// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-recursive-lookup.h"

#include "ns3/log.h"
#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-key-space.h"

namespace ns3::overlay
{

NS_LOG_COMPONENT_DEFINE("OverlayRecursiveLookup");

NS_OBJECT_ENSURE_REGISTERED(RecursiveLookup);

TypeId
RecursiveLookup::GetTypeId()
{
    static TypeId tid = TypeId("ns3::OverlayRecursiveLookup")
                            .SetParent<OverlayLookup>()
                            .SetGroupName("ArtOverlay")
                            .AddConstructor<RecursiveLookup>();
    return tid;
}

void
RecursiveLookup::Route(Routed request)
{
    const Record target = request.interval.begin;
    if (m_state->self.range.Contains(target))
    {
        m_server->Serve(std::move(request));
        return;
    }
    const PeerFilter usable = [&request, this](PeerId peer) {
        return peer != NO_PEER && peer != m_runtime->GetId() && !Has(request.path, peer) &&
               !Has(request.deadEnds, peer) && !Has(request.silent, peer) &&
               !m_state->neighbourhood.IsSuspected(peer) &&
               !m_runtime->GetLiveness().IsSuspected(peer);
    };
    if (const auto owner = FindOwner(request); owner && !usable(owner->peer))
    {
        Bypass(request, *owner, usable);
        return;
    }
    if (m_state->maintenance->Repairs() && m_state->neighbourhood.IsInHole(target))
    {
        // What lies beyond the hole can still be reached.
        const Interval& own = m_state->self.range;
        const Record end = target < own.begin
                               ? own.begin
                               : m_state->neighbourhood.OnSide(RIGHT).front().link.range.begin;
        ReportGap(request, request.interval.Intersect({target, end}), GapReason::NO_ROUTE);
        Continue(std::move(request), end);
        return;
    }
    if (request.path.size() + request.deadEnds.size() + request.silent.size() >=
        m_runtime->settings.maxVisits)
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

bool
RecursiveLookup::OnMessage(PeerId from, MessageType type, Decoder& decoder)
{
    Routed request;
    if (type != MessageType::ROUTED || !decoder.Finish(request) || request.interval.IsEmpty())
    {
        return false;
    }
    if (!request.silent.empty() &&
        m_repeats->IsRepeat(from, request, m_runtime->settings.timeout * 64))
    {
        NS_LOG_INFO(*m_runtime << "drops a second copy of a request");
        return true;
    }
    Route(std::move(request));
    return true;
}

void
RecursiveLookup::Bypass(Routed request, const Link& owner, const PeerFilter& usable)
{
    const Interval part = request.interval.Intersect(owner.range);
    // With repair, a copy could belong to an owner that was evicted; its successor answers instead.
    if (request.kind == RequestKind::READ && !m_state->maintenance->Repairs() &&
        m_runtime->settings.replicas > 1 && Has(request.silent, owner.peer))
    {
        if (m_server->ReadCopy(request, owner.peer, part))
        {
            Continue(std::move(request), part.end);
            return;
        }
        const auto& entries = m_state->neighbourhood.GetEntries();
        const ptrdiff_t index = m_state->neighbourhood.Find(owner.peer) - entries.data();
        for (ptrdiff_t distance = 1; distance < m_runtime->settings.replicas; ++distance)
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
RecursiveLookup::Forward(PeerId next, Routed request)
{
    NS_LOG_INFO(*m_runtime << "forwards the request for " << request.interval << " to "
                           << Ipv4Address(next));
    request.path.push_back(m_runtime->GetId());
    ++request.hops;
    m_runtime->Send(next, request);
}

void
RecursiveLookup::OnUnreachable(PeerId to, MessageType type, Decoder& decoder)
{
    Routed request;
    if (type != MessageType::ROUTED || !decoder.Finish(request))
    {
        return;
    }
    NS_LOG_INFO(*m_runtime << "goes round " << Ipv4Address(to));
    --request.hops;
    if (!request.path.empty() && request.path.back() == m_runtime->GetId())
    {
        request.path.pop_back();
    }
    request.silent.push_back(to);
    if (request.reply.sequence != 0 &&
        request.silent.size() % (m_runtime->settings.attemptTimeouts - 2) == 0)
    {
        m_runtime->Send(request.reply.origin, Progress{request.reply});
    }
    Route(std::move(request));
}

std::optional<Link>
RecursiveLookup::FindOwner(const Routed& request) const
{
    const Record& target = request.interval.begin;
    if (const Neighbourhood::Entry* entry = m_state->neighbourhood.FindOwner(target);
        entry && m_state->IsMember())
    {
        return entry->link;
    }
    std::optional<Link> owner;
    // Where nobody takes a dead peer's place, a distant link knows as well that the search is over.
    if (!request.silent.empty() && !m_state->maintenance->Repairs() &&
        m_runtime->settings.replicas == 1)
    {
        m_state->router->VisitLinks([&](const Link& link, bool direct) {
            if (direct && link.range.Contains(target) && Has(request.silent, link.peer))
            {
                owner = link;
            }
        });
    }
    return owner;
}

PeerId
RecursiveLookup::ChooseNext(const Routed& request, const PeerFilter& usable)
{
    const Record& target = request.interval.begin;
    const auto adjacent =
        m_state->neighbourhood.LiveAdjacent(target < m_state->self.range.begin ? LEFT : RIGHT);
    if (adjacent && adjacent->range.Contains(target) && usable(adjacent->peer))
    {
        return adjacent->peer;
    }
    if (const PeerId next =
            m_state->IsMember() ? m_state->router->NextHop(target, usable) : NO_PEER;
        usable(next))
    {
        return next;
    }

    PeerId nearest = NO_PEER;
    Point least = 0;
    m_state->VisitLinks([&](const Link& link, bool) {
        const Point distance = Distance(link.range, target);
        if ((nearest == NO_PEER || distance < least) && usable(link.peer))
        {
            nearest = link.peer;
            least = distance;
        }
    });
    // A peer without a place may know nobody else.
    for (const PeerId bootstrap : m_state->bootstraps)
    {
        nearest = nearest == NO_PEER && usable(bootstrap) ? bootstrap : nearest;
    }
    return nearest;
}

void
RecursiveLookup::Backtrack(Routed request)
{
    if (request.path.empty())
    {
        ReportGap(request, request.interval, GapReason::NO_ROUTE);
        return;
    }
    const PeerId previous = request.path.back();
    NS_LOG_INFO(*m_runtime << "has no way on, and sends the request back to "
                           << Ipv4Address(previous));
    request.path.pop_back();
    if (!Has(request.deadEnds, m_runtime->GetId()))
    {
        request.deadEnds.push_back(m_runtime->GetId());
    }
    ++request.hops;
    m_runtime->Send(previous, request);
}

} // namespace ns3::overlay

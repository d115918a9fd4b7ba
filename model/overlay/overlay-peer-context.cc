// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-peer-context.h"

#include "overlay-peer.h"

namespace ns3::overlay
{

const Link&
PeerContext::GetSelf() const
{
    return m_peer.GetSelf();
}

std::optional<Link>
PeerContext::GetAdjacent(Side side) const
{
    return m_peer.neighbourhood.LiveAdjacent(side);
}

std::vector<Link>
PeerContext::GetNeighbours() const
{
    return m_peer.neighbourhood.Nearest(SIZE_MAX, true);
}

uint64_t
PeerContext::GetLoad() const
{
    return m_peer.GetLoad();
}

Key
PeerContext::GetMaxKey() const
{
    return m_peer.settings.maxKey;
}

Interval
PeerContext::GetDomain() const
{
    return m_peer.GetRouter().GetDomain();
}

Time
PeerContext::GetTimeout() const
{
    return m_peer.settings.timeout;
}

bool
PeerContext::IsFree() const
{
    return m_peer.IsFree();
}

bool
PeerContext::IsLeaving() const
{
    return m_peer.membership.IsLeaving();
}

bool
PeerContext::ScansInParallel() const
{
    return m_peer.settings.parallelScan;
}

uint32_t
PeerContext::Random(uint32_t bound)
{
    return m_peer.Random(bound);
}

void
PeerContext::After(const Time& delay, std::function<void()> function)
{
    m_peer.After(delay,
                 [this, incarnation = m_peer.GetIncarnation(), function = std::move(function)] {
                     if (m_peer.IsMember() && m_peer.GetIncarnation() == incarnation)
                     {
                         function();
                     }
                 });
}

void
PeerContext::Send(PeerId to, Bytes message)
{
    m_peer.Send(to, RouterMessage{std::move(message)});
}

void
PeerContext::Route(const Record& target, Bytes message)
{
    m_peer.forwarder.Post(RequestKind::ROUTER, target, std::move(message));
}

void
PeerContext::Greet(const Link& link)
{
    m_peer.directory.Greet(link);
}

void
PeerContext::Introduce(PeerId to, const Link& link)
{
    m_peer.Send(to, Introduction{link});
}

void
PeerContext::SetSlot(uint64_t slot)
{
    m_peer.SetSlot(slot);
}

void
PeerContext::ForwardJoin(PeerId to, JoinRequest request)
{
    ++request.hops;
    m_peer.Send(to, Join{std::move(request)});
}

void
PeerContext::RouteJoin(const Record& target, JoinRequest request)
{
    m_peer.forwarder.Post(RequestKind::JOIN, target, Encode(request));
}

bool
PeerContext::Admit(const JoinRequest& request, const Admission& admission)
{
    return m_peer.membership.Admit(request, admission);
}

void
PeerContext::Yield(const JoinRequest& request)
{
    m_peer.transfer.Give(
        {request.joiner, GetSelf().range, request, GetSelf().group, GetSelf().slot});
}

void
PeerContext::Depart(Side side)
{
    m_peer.membership.Depart(side);
}

void
PeerContext::Relocate(PeerId via, JoinRequest request)
{
    m_peer.membership.Relocate(via, std::move(request));
}

void
PeerContext::Shift(Side side, const Record& cut)
{
    m_peer.transfer.Shift(side, cut);
}

void
PeerContext::AbandonHelp(bool raiseLimit)
{
    m_peer.balancer.OnHelpAbandoned(raiseLimit);
}

} // namespace ns3::overlay

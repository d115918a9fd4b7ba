// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-peer.h"

#include "overlay-direct-transport.h"
#include "overlay-tcp-transport.h"

#include "ns3/log.h"
#include "ns3/overlay-algorithm.h"

namespace ns3::overlay
{

NS_LOG_COMPONENT_DEFINE("OverlayPeer");

namespace
{

/** Without repair or copies, a peer knows its adjacents alone, as in the papers. */
size_t
NeighbourhoodWidth(const Peer& peer)
{
    const uint32_t replicas = peer.settings.replicas;
    return std::max<size_t>(peer.IsRepairing() ? Lease::WITNESSES : 1, replicas);
}

/** The indexes of a peer and so many of its nearest: a run that stops short at the ends. */
std::pair<uint32_t, uint32_t>
RunAround(uint32_t index, uint32_t others, uint32_t size)
{
    const uint32_t first =
        std::min(index - std::min(index, others / 2), size - std::min(size, others + 1));
    return {first, std::min(size, first + others + 1)};
}

} // namespace

Peer::Peer(OverlayApplication& application, PeerId id)
    : settings(application.GetSettings()),
      m_application(application)
{
    m_self.peer = id;
}

void
Peer::Converge(Builder& builder, const Layout& layout, uint32_t index, const RecordSet& records)
{
    m_dynamic = builder.IsDynamic();
    m_self = builder.Describe(layout, index);
    neighbourhood.SetWidth(NeighbourhoodWidth(*this));
    neighbourhood.SetOwnRange(m_self.range);
    const auto width = static_cast<uint32_t>(neighbourhood.GetWidth());
    Interval stored = m_self.range;
    for (uint32_t other = index - std::min(index, width);
         other <= index + width && other < layout.size;
         ++other)
    {
        const Link link = other == index ? Link() : builder.Describe(layout, other);
        neighbourhood.Learn(link);
        const auto [firstHolder, endOfHolders] =
            RunAround(other, settings.replicas - 1, layout.size);
        if (other != index && index >= firstHolder && index < endOfHolders)
        {
            copies.Converge(link);
            stored = {std::min(stored.begin, link.range.begin),
                      std::max(stored.end, link.range.end)};
        }
        const auto [first, end] = RunAround(other, Lease::WITNESSES, layout.size);
        if (IsRepairing() && other != index && index >= first && index < end)
        {
            std::vector<PeerId> witnesses(layout.peers + first, layout.peers + end);
            Erase(witnesses, link.peer);
            lease.Converge(link, std::move(witnesses));
        }
    }
    store.Load(records, stored);
    replicator.Converge();
    balancer.SetLimit(Balancer::InitialLimit(records.GetSize() / layout.size));
    m_router = builder.Build(context, layout, index);
}

void
Peer::Start()
{
    NS_LOG_INFO(Ipv4Address(GetId()) << " starts with " << m_self.range);
    const Ptr<Node> node = m_application.GetNode();
    TransportListener& listener = *this;
    if (m_application.m_directChannel)
    {
        m_transport = std::make_unique<DirectTransport>(m_application.m_directChannel,
                                                        node->GetId(),
                                                        GetId(),
                                                        settings.timeout,
                                                        listener);
    }
    else
    {
        m_transport = std::make_unique<TcpTransport>(node,
                                                     GetId(),
                                                     TcpTransport::Settings{settings.port,
                                                                            settings.timeout,
                                                                            settings.resends,
                                                                            settings.maxConnections,
                                                                            settings.idleTimeout},
                                                     listener);
    }
    if (!IsMember())
    {
        m_self.version = VersionOfTime(Simulator::Now());
        neighbourhood.SetWidth(NeighbourhoodWidth(*this));
        ResetRouter();
    }
    if (IsRepairing())
    {
        if (IsMember())
        {
            lease.Converge();
        }
        After(Jitter(settings.heartbeat) - settings.heartbeat / 2 + TimeStep(2),
              [this] { Tick(); });
    }
}

void
Peer::Stop(const std::string& reason, bool crash)
{
    if (!IsRunning())
    {
        return;
    }
    NS_LOG_INFO(Ipv4Address(GetId()) << " stops with " << m_self.range << ": " << reason);
    m_crashed = crash;
    m_application.m_stopTrace(Ipv4Address(GetId()));
    client.Abort(reason);
    membership.Abort(reason);
    balancer.Abort(reason);
    m_timers.CancelAll();
    crash ? m_transport->Abort() : m_transport->Close();
    m_transport.reset();
    m_self.range = {};
    store = Store();
}

void
Peer::StopSoon()
{
    After(Time(0), [this] { Stop("the peer stopped"); });
}

void
Peer::Tick()
{
    After(settings.heartbeat, [this] { Tick(); });
    if (!membership.HasLeft())
    {
        lease.Tick();
    }
    takeover.Tick();
    reunion.Tick();
    if (IsMember())
    {
        m_router->Maintain();
    }
    Poke();
}

void
Peer::VisitLinks(const LinkVisitor& visit) const
{
    for (const Neighbourhood::Entry& entry : neighbourhood.GetEntries())
    {
        visit(entry.link, true);
    }
    if (m_router)
    {
        m_router->VisitLinks(visit);
    }
}

void
Peer::Place(const Link& claim, const std::vector<Link>& links, const Bytes& welcome)
{
    m_self.group = claim.group;
    m_self.slot = claim.slot;
    neighbourhood.Clear();
    SetRange(claim.range, claim.version);
    m_incarnation = m_self.version;
    for (const Link& link : links)
    {
        if (link.peer != GetId() && !Supersedes(link, m_self))
        {
            neighbourhood.Learn(link);
        }
    }
    m_router->OnPlaced(welcome);
    for (const Link& link : links)
    {
        if (link.range.Intersect(claim.range) != link.range)
        {
            directory.Learn(link, Directory::INTRODUCED);
        }
    }
    replicator.Refresh();
    lease.OnGrown();
}

void
Peer::Grow(const Interval& part, uint64_t version, const std::vector<Link>& links)
{
    SetRange({std::min(part.begin, m_self.range.begin), std::max(part.end, m_self.range.end)},
             version);
    replicator.OnLearn(m_self);
    lease.OnLearn(m_self);
    directory.Learn(links);
    replicator.OnRangeChanged(true);
    replicator.Refresh();
    lease.OnGrown();
    balancer.Check();
}

void
Peer::Shrink(const Interval& part, const std::vector<Link>& successors, bool replicated)
{
    SetRange(m_self.range.Without(part), 0);
    for (const Link& link : successors)
    {
        directory.Learn(link, Directory::INTRODUCED);
    }
    if (IsMember())
    {
        if (replicated)
        {
            replicator.OnRangeChanged(false);
        }
    }
    else
    {
        replicator.OnUnplaced(replicated);
        lease.OnUnplaced();
        copies.MarkIncomplete();
        membership.RememberBootstraps();
        directory.AnnounceNow();
        // The old router may be further up the stack.
        After(Time(0), [old = std::shared_ptr<Router>(std::move(m_router))] {});
        ResetRouter();
    }
    copies.Prune();
}

void
Peer::SetSlot(uint64_t slot)
{
    m_self.slot = slot;
    ++m_self.version;
    directory.Announce();
}

void
Peer::SetRange(const Interval& range, uint64_t version)
{
    m_self.range = range.IsEmpty() ? Interval() : range;
    m_self.version = std::max(version, m_self.version + 1);
    NS_LOG_INFO(Ipv4Address(GetId()) << " owns " << m_self.range);
    neighbourhood.SetOwnRange(m_self.range);
    directory.Announce();
    Poke();
}

void
Peer::ResetRouter()
{
    m_router = m_application.CreateBuilder()->CreateRouter(context);
}

void
Peer::Poke()
{
    if (std::exchange(m_poked, true))
    {
        return;
    }
    After(Time(0), [this] {
        m_poked = false;
        replicator.Refresh();
        copies.RestoreOrphans();
        transfer.Resume();
        server.Resume();
        membership.Resume();
    });
}

uint32_t
Peer::Random(uint32_t bound)
{
    return m_application.m_random->GetInteger(0, bound - 1);
}

Time
Peer::Jitter(const Time& delay)
{
    return delay / 2 + delay / 1024 * static_cast<int64_t>(Random(1024));
}

uint64_t
Peer::NextSerial()
{
    m_serial = std::max(m_serial + 1, VersionOfTime(Simulator::Now()));
    return m_serial;
}

std::pair<Result, Completion>
Peer::BeginOperation(Operation operation)
{
    Result result = m_application.NewResult(operation, m_self.range);
    result.start = Simulator::Now();
    m_application.m_beginTrace(result);
    return {result, m_application.Traced({})};
}

void
EndOperation(Result result, Completion done)
{
    result.latency = Simulator::Now() - result.start;
    After(Time(0), [result = std::move(result), done = std::move(done)] { done(result); });
}

} // namespace ns3::overlay

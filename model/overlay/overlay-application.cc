// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-application.h"

#include "overlay-deferred-stack.h"
#include "overlay-host-outage.h"
#include "overlay-peer.h"

#include "ns3/ipv4.h"
#include "ns3/node.h"
#include "ns3/overlay-algorithm.h"
#include "ns3/overlay-error.h"

#include <algorithm>

namespace ns3
{

using namespace overlay;

namespace
{

Ipv4Address
FirstAddress(const Node& node)
{
    const Ptr<Ipv4> ipv4 = node.GetObject<Ipv4>();
    for (uint32_t i = 0; ipv4 && i < ipv4->GetNInterfaces(); ++i)
    {
        if (ipv4->GetNAddresses(i) > 0 && !ipv4->GetAddress(i, 0).GetLocal().IsLocalhost())
        {
            return ipv4->GetAddress(i, 0).GetLocal();
        }
    }
    throw Error(Concat("node ",
                       node.GetId(),
                       " has no IPv4 address; assign addresses before installing the overlay"));
}

} // namespace

OverlayApplication::OverlayApplication()
    : m_random(CreateObject<UniformRandomVariable>())
{
}

OverlayApplication::~OverlayApplication() = default;

OperationId
OverlayApplication::Lookup(Key key, Completion done)
{
    return Request(NewResult(Operation::LOOKUP, Interval::OfKeys(key, key)),
                   RequestKind::READ,
                   {},
                   std::move(done));
}

OperationId
OverlayApplication::Range(Key low, Key high, Completion done)
{
    return Request(NewResult(Operation::RANGE, Interval::OfKeys(low, high)),
                   RequestKind::READ,
                   {},
                   std::move(done));
}

OperationId
OverlayApplication::Insert(const Record& record, Completion done)
{
    return Apply({{record, true}}, std::move(done));
}

OperationId
OverlayApplication::Delete(const Record& record, Completion done)
{
    return Apply({{record, false}}, std::move(done));
}

OperationId
OverlayApplication::Apply(std::vector<Change> changes, Completion done)
{
    Require(!changes.empty(), "a write needs at least one change");
    std::sort(changes.begin(), changes.end(), [](const Change& a, const Change& b) {
        return a.record < b.record;
    });
    size_t stored = 0;
    for (size_t i = 0; i < changes.size(); ++i)
    {
        const Record& record = changes[i].record;
        Require(record != END_RECORD, "the record ", record, " is reserved");
        Require(i == 0 || record != changes[i - 1].record,
                "one write changes the record ",
                record,
                " twice");
        stored += changes[i].present;
    }
    Result result =
        NewResult(stored == changes.size() ? Operation::INSERT
                  : stored == 0            ? Operation::DELETE
                                           : Operation::UPDATE,
                  {changes.front().record, Interval::OfRecord(changes.back().record).end});
    result.changes = std::move(changes);
    return Request(std::move(result), RequestKind::WRITE, {}, std::move(done));
}

OperationId
OverlayApplication::Select(std::vector<Interval> parts, const Filter& filter, Completion done)
{
    Interval hull;
    for (const Interval& part : parts)
    {
        hull = hull.IsEmpty()
                   ? part
                   : Interval{std::min(hull.begin, part.begin), std::max(hull.end, part.end)};
    }
    Result result = NewResult(Operation::SELECT, hull);
    result.parts = std::move(parts);
    return Request(std::move(result), RequestKind::READ, Encode(filter), std::move(done));
}

OperationId
OverlayApplication::Request(Result result, RequestKind kind, Bytes body, Completion done)
{
    return Begin(std::move(result),
                 std::move(done),
                 [this, kind, body = std::move(body)](Result begun, Completion end) {
                     GetPeer().client.Begin(std::move(begun), kind, body, std::move(end));
                 });
}

OperationId
OverlayApplication::Join(Ipv4Address bootstrap, std::optional<Key> key, Completion done)
{
    RequireDynamic();
    Require(entrance != GetAddress(), "peer ", entrance, " cannot join through itself");
    m_joinedByCall = m_mayJoin = true;
    return Begin(NewResult(Operation::JOIN, {}),
                 std::move(done),
                 [this, bootstrap, key](Result result, Completion end) {
                     if (GetPeer().IsRunning() && !GetPeer().membership.HasLeft())
                     {
                         result.reason = "the peer has already joined";
                         end(result);
                         return;
                     }
                     GetPeer().Stop("the peer restarted");
                     m_peer.reset();
                     BringInterfacesUp(*GetNode(), std::exchange(m_downInterfaces, {}));
                     GetPeer().Start();
                     GetPeer().membership.Join(bootstrap.Get(),
                                               key,
                                               std::exchange(m_staggerJoin, false),
                                               std::move(result),
                                               std::move(end));
                 });
}

OperationId
OverlayApplication::Leave(Completion done)
{
    RequireDynamic();
    return BeginLeave(false, std::move(done));
}

OperationId
OverlayApplication::BeginLeave(bool stop, Completion done)
{
    return Begin(NewResult(Operation::LEAVE, {}),
                 std::move(done),
                 [this, stop](Result result, Completion end) {
                     GetPeer().membership.Leave(stop, std::move(result), std::move(end));
                 });
}

OperationId
OverlayApplication::Dismiss(Ipv4Address peer, Key key, Completion done)
{
    RequireDynamic();
    return Request(NewResult(Operation::LEAVE, Interval::OfRecord({key, 0})),
                   RequestKind::DISMISS,
                   Encode(peer.Get()),
                   std::move(done));
}

void
OverlayApplication::Crash()
{
    m_joinedByCall = true;
    m_mayJoin = false;
    OverlayDeferredStack::Build(*GetNode());
    if (!m_directChannel && m_downInterfaces.empty())
    {
        m_downInterfaces = TakeInterfacesDown(*GetNode());
    }
    GetPeer().Stop("the peer crashed", true);
}

bool
OverlayApplication::IsMember() const
{
    return GetPeer().IsRunning() && GetPeer().IsMember() && !GetPeer().membership.IsLeaving();
}

void
OverlayApplication::RequireDynamic() const
{
    Require(CreateBuilder()->IsDynamic(),
            GetInstanceTypeId().GetName(),
            " is static: its peers cannot join or leave");
}

Result
OverlayApplication::NewResult(Operation operation, const Interval& interval)
{
    Result result;
    result.id = OperationId{GetPeer().GetId()} << 32 | ++m_sequence;
    result.operation = operation;
    result.interval = interval;
    return result;
}

Completion
OverlayApplication::Traced(Completion done)
{
    return [self = Ptr(this), done = std::move(done)](const Result& result) {
        self->m_endTrace(result);
        if (done)
        {
            done(result);
        }
    };
}

OperationId
OverlayApplication::Begin(Result result, Completion done, Starter start)
{
    const OperationId id = result.id;
    // One time step later, so that it follows the application's start and a write that just ended.
    AfterOnNode(GetNode()->GetId(),
                TimeStep(1),
                [this,
                 result = std::move(result),
                 end = Traced(std::move(done)),
                 start = std::move(start)]() mutable {
                    result.start = Simulator::Now();
                    m_beginTrace(result);
                    // A crash may come between the call to Join and this event.
                    if (GetPeer().IsRunning() || (result.operation == Operation::JOIN && m_mayJoin))
                    {
                        start(std::move(result), std::move(end));
                        return;
                    }
                    result.reason = "the peer is not running";
                    result.originGone = true;
                    result.missing = {result.interval};
                    end(result);
                });
    return id;
}

Ipv4Address
OverlayApplication::GetAddress() const
{
    return Ipv4Address(GetPeer().GetId());
}

Interval
OverlayApplication::GetRange() const
{
    return GetPeer().GetSelf().range;
}

uint64_t
OverlayApplication::GetRecordCount() const
{
    return GetPeer().GetLoad();
}

std::vector<Ipv4Address>
OverlayApplication::GetLinks() const
{
    const Peer& peer = GetPeer();
    std::vector<PeerId> peers = peer.lease.GetContacts();
    peer.VisitLinks([&peers](const Link& link, bool) { peers.push_back(link.peer); });
    for (const auto& more : {peer.replicator.GetHolders(), peer.reunion.GetContacts()})
    {
        peers.insert(peers.end(), more.begin(), more.end());
    }
    MakeSet(peers);
    Erase(peers, peer.GetId());
    std::vector<Ipv4Address> links(peers.size());
    std::transform(peers.begin(), peers.end(), links.begin(), [](PeerId id) {
        return Ipv4Address(id);
    });
    return links;
}

int64_t
OverlayApplication::AssignStreams(int64_t stream)
{
    m_random->SetStream(stream);
    return 1;
}

Peer&
OverlayApplication::GetPeer() const
{
    if (!m_peer)
    {
        Require(GetNode(), "the overlay application is not on a node");
        const Ipv4Address address = m_address.IsAny() ? FirstAddress(*GetNode()) : m_address;
        m_peer = std::make_unique<Peer>(const_cast<OverlayApplication&>(*this), address.Get());
    }
    return *m_peer;
}

void
OverlayApplication::DoDispose()
{
    m_peer.reset();
    m_directChannel = nullptr;
    Application::DoDispose();
}

void
OverlayApplication::StartApplication()
{
    Peer& peer = GetPeer();
    if (m_joinedByCall)
    {
        return;
    }
    if (!peer.IsMember() && !m_bootstrap.IsAny() && m_bootstrap != GetAddress())
    {
        m_staggerJoin = true;
        Join(m_bootstrap, m_joinKey > 0 ? std::optional(m_joinKey) : std::nullopt);
        return;
    }
    if (!peer.IsMember())
    {
        const RecordList none;
        const PeerId self = peer.GetId();
        const auto builder = CreateBuilder();
        peer.Converge(*builder, {&self, builder->Divide(none, 1, *m_random).data(), 1}, 0, none);
    }
    peer.Start();
}

void
OverlayApplication::StopApplication()
{
    if (!GetPeer().IsDynamic())
    {
        GetPeer().Stop("the peer stopped");
    }
    else if (GetPeer().IsRunning() && !GetPeer().membership.HasLeft())
    {
        BeginLeave(true, {});
    }
}

} // namespace ns3
